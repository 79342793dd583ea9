//! All that pushes on the nodes: the source, the point loads and the driven sides.

use std::sync::Arc;

use super::bonds::Bonds;
use super::drives::Drives;
use super::observer::interpolation;
use super::source::Sampled;
use crate::model::pieces::Pieces;
use crate::model::plane::field::Instant;
use crate::model::plane::problem::Problem;
use crate::simd::LINE;
use crate::space::{Load, Runs};
use crate::{Error, Result, peak};

/// A source that keeps its shape is left out where it is under this share of its peak.
const NEGLIGIBLE: f64 = 1e-30;

/// The force f at the nodes.
pub struct Forcing {
    problem: Problem,
    bonds: Arc<Bonds>,
    drives: Arc<Drives>,
    /// For each component of the source; and if it keeps its shape, the entries where it acts, and its values there.
    sources: [Option<Sampled>; 2],
    shapes: [(Runs, Vec<f64>); 2],
    /// For each point load, the places of the entries that it is spread over, with their weights.
    spreads: Vec<Vec<(usize, f64)>>,
    entries: Runs,
    stages: Pieces,
}

impl Forcing {
    pub fn new(
        problem: &Problem,
        bonds: Arc<Bonds>,
        drives: Arc<Drives>,
        sources: [Option<Sampled>; 2],
        stages: Pieces,
    ) -> Result<Self> {
        let grid = &bonds.grid;
        let mut spreads: Vec<Vec<(usize, f64)>> = Vec::new();
        for load in &problem.loads {
            let density = |(index, weight): (_, f64)| {
                let cell = grid.spacing * grid.spacing * grid.present(index);
                Some((grid.entry(bonds.node(index)?, load.component), weight / cell))
            };
            spreads.push(interpolation(&bonds, "load", load.at, 2)?.into_iter().filter_map(density).collect());
        }
        let components = || 0..grid.components;
        let tethered = drives.tethers.iter().flat_map(|tether| components().map(|c| grid.entry(tether.node, c)));
        let single = spreads.iter().flatten().map(|spread| spread.0).chain(tethered).map(|entry| entry..entry + 1);
        let mut shapes: [(Runs, Vec<f64>); 2] = Default::default();
        for (component, ((entries, values), source)) in shapes.iter_mut().zip(&problem.source).enumerate() {
            let (Some(Sampled { nodal, strongest: Some(strongest) }), Some(source)) = (&sources[component], source)
            else {
                continue;
            };
            let shape = nodal.values(grid, &Instant(&**source, strongest.time))?;
            let floor = NEGLIGIBLE * peak(&shape);
            for (node, line) in (0..)
                .step_by(LINE)
                .zip(shape.chunks(LINE))
                .filter(|line| line.1.iter().any(|value| value.abs() > floor))
            {
                entries.push(grid.entry(node, component)..grid.entry(node, component) + LINE);
                values.extend(line);
            }
        }
        let shaped = shapes.iter().flat_map(|shape| shape.0.iter().map(|[entries, _]| entries));
        let driven =
            components().filter(|&component| sources[component].as_ref().is_some_and(|own| own.strongest.is_none()));
        let rows = driven.flat_map(|component| grid.axes[1].domain().map(move |row| grid.start(row, component)));
        // There is always one entry, though every load may lie on a node that is held.
        let entries: Runs = single
            .chain(shaped)
            .chain(rows.map(|start| start..start + grid.row_len()))
            .chain(std::iter::once(0..1))
            .collect();
        spreads.iter_mut().flatten().for_each(|spread| spread.0 = entries.place(spread.0));
        Ok(Self { problem: problem.clone(), bonds, drives, sources, shapes, spreads, entries, stages })
    }
}

impl Load for Forcing {
    fn entries(&self) -> &Runs {
        &self.entries
    }

    fn fill(&mut self, time: f64, out: &mut [f64]) -> Result<()> {
        let (grid, entries) = (&self.bonds.grid, &self.entries);
        out.fill(0.0);
        for (component, (sampled, source)) in self.sources.iter().zip(&self.problem.source).enumerate() {
            let (Some(Sampled { nodal, strongest }), Some(source)) = (sampled, source) else { continue };
            let Some(strongest) = strongest else {
                nodal.add(grid, &Instant(&**source, time), |row| entries.place(grid.start(row, component)), out)?;
                continue;
            };
            let (factor, (runs, shape)) = (strongest.factor(&**source, time)?, &self.shapes[component]);
            for [run, places] in runs.iter() {
                out[entries.place(run.start)..]
                    .iter_mut()
                    .zip(&shape[places])
                    .for_each(|(out, value)| *out = factor * value);
            }
        }
        self.bonds.holes.iter().flat_map(|[hole, _]| entries.among(hole)).for_each(|[_, places]| out[places].fill(0.0));
        for (load, spread) in self.problem.loads.iter().zip(&self.spreads) {
            let mut force = [0.0];
            load.force.fill(&[time], &mut force);
            if !force[0].is_finite() {
                return Err(Error::NotFinite { what: "load", place: format!("t = {time}") });
            }
            spread.iter().for_each(|&(place, weight)| out[place] += weight * force[0]);
        }
        for (tether, pull) in self.drives.pulls(&self.drives.displacements(time)?) {
            (0..grid.components)
                .for_each(|component| out[entries.place(grid.entry(tether.node, component))] += pull[component]);
        }
        Ok(())
    }

    fn stages(&self) -> &Pieces {
        &self.stages
    }
}
