//! All that pushes on the nodes: the source, the point loads and the driven sides.

use std::ops::Range;
use std::sync::Arc;

use super::bonds::Bonds;
use super::data::{Nodal, clear_holes};
use super::drives::Drives;
use super::observer::interpolation;
use crate::model::pieces::Pieces;
use crate::model::plane::field::Instant;
use crate::model::plane::problem::Problem;
use crate::space::Load;
use crate::{Error, Result};

/// The force f at the nodes.
pub struct Forcing {
    problem: Problem,
    bonds: Arc<Bonds>,
    drives: Arc<Drives>,
    /// For each component of the source.
    sources: [Option<Nodal>; 2],
    /// For each point load, the entries that it is spread over, with their weights.
    spreads: Vec<Vec<(usize, f64)>>,
    entries: Range<usize>,
    stages: Pieces,
}

impl Forcing {
    pub fn new(
        problem: &Problem,
        bonds: Arc<Bonds>,
        drives: Arc<Drives>,
        sources: [Option<Nodal>; 2],
        stages: Pieces,
    ) -> Result<Self> {
        let grid = &bonds.grid;
        let mut spreads: Vec<Vec<(usize, f64)>> = Vec::new();
        for load in &problem.loads {
            let density = |(index, weight): (_, f64)| {
                let cell = grid.spacing * grid.spacing * grid.present(index);
                Some((load.component * grid.len() + bonds.node(index)?, weight / cell))
            };
            spreads.push(interpolation(&bonds, "load", load.at, 2)?.into_iter().filter_map(density).collect());
        }
        let mut touched: Vec<usize> = spreads.iter().flatten().map(|spread| spread.0).collect();
        for (component, source) in sources.iter().enumerate().take(grid.components) {
            let rows = &grid.domain()[1];
            let domain = source.iter().flat_map(|_| [rows.start * grid.row_len(), rows.end * grid.row_len() - 1]);
            let tethered = drives.tethers.first().into_iter().chain(drives.tethers.last()).map(|tether| tether.node);
            touched.extend(domain.chain(tethered).map(|node| component * grid.len() + node));
        }
        let entries = touched.iter().min().zip(touched.iter().max()).map_or(0..1, |(&first, last)| first..last + 1);
        Ok(Self { problem: problem.clone(), bonds, drives, sources, spreads, entries, stages })
    }
}

impl Load for Forcing {
    fn entries(&self) -> Range<usize> {
        self.entries.clone()
    }

    fn fill(&mut self, time: f64, out: &mut [f64]) -> Result<()> {
        let (grid, first) = (&self.bonds.grid, self.entries.start);
        out.fill(0.0);
        for (component, (nodal, source)) in self.sources.iter().zip(&self.problem.source).enumerate() {
            if let Some((nodal, source)) = nodal.as_ref().zip(source.as_ref()) {
                let start = component * grid.len();
                nodal.add(
                    grid,
                    &Instant(&**source, time),
                    first.saturating_sub(start),
                    &mut out[start.saturating_sub(first)..],
                )?;
            }
        }
        clear_holes(&self.bonds, first, out);
        for (load, spread) in self.problem.loads.iter().zip(&self.spreads) {
            let mut force = [0.0];
            load.force.fill(&[time], &mut force);
            if !force[0].is_finite() {
                return Err(Error::NotFinite { what: "load", place: format!("t = {time}") });
            }
            spread.iter().for_each(|(entry, weight)| out[entry - first] += weight * force[0]);
        }
        for (tether, pull) in self.drives.pulls(&self.drives.displacements(time)?) {
            (0..grid.components)
                .for_each(|component| out[component * grid.len() + tether.node - first] += pull[component]);
        }
        Ok(())
    }

    fn stages(&self) -> &Pieces {
        &self.stages
    }
}
