//! All that pushes on the nodes: the source, the point loads and the driven sides.

use std::sync::Arc;

use super::bonds::Bonds;
use super::drives::Drives;
use super::observer::interpolation;
use super::source::Sampled;
use crate::error::Quantity;
use crate::model::pieces::Pieces;
use crate::model::plane::field::Instant;
use crate::model::plane::problem::Problem;
use crate::simd::LINE;
use crate::space::{Load, Mass, Runs, Shape};
use crate::{Error, Result, peak};

/// A source that keeps its shape is left out where it is under this share of its peak.
const NEGLIGIBLE: f64 = 1e-30;

/// The force f at the nodes.
pub struct Forcing {
    problem: Problem,
    bonds: Arc<Bonds>,
    drives: Arc<Drives>,
    /// For each component of the source.
    sources: [Option<Sampled>; 2],
    /// For each that keeps its shape: that shape, and its amplitude when the source is strongest.
    shapes: Vec<Shape>,
    amplitudes: [f64; 2],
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
        mass: &dyn Mass,
    ) -> Result<Self> {
        let grid = &bonds.grid;
        let mut spreads: Vec<Vec<(usize, f64)>> = Vec::new();
        for load in &problem.loads {
            let density = |(index, weight): (_, f64)| {
                let cell = grid.spacing * grid.spacing * grid.present(index);
                Some((grid.entry(bonds.node(index)?, load.component), weight / cell))
            };
            spreads.push(interpolation(&bonds, Quantity::Load, load.at, 2)?.into_iter().filter_map(density).collect());
        }
        let components = || 0..grid.components;
        let tethered = drives.tethers.iter().flat_map(|tether| components().map(|c| grid.entry(tether.node, c)));
        let single = spreads.iter().flatten().map(|spread| spread.0).chain(tethered).map(|entry| entry..entry + 1);
        let mut shapes = Vec::new();
        let mut amplitudes = [0.0; 2];
        for (component, (sampled, source)) in sources.iter().zip(&problem.source).enumerate() {
            if let (Some(Sampled { nodal, strongest: Some(strongest), .. }), Some(source)) = (sampled, source) {
                let forces = nodal.values(grid, &Instant(&**source, strongest.time))?;
                let (shape, amplitude) = shape(&bonds, mass, component, &forces);
                shapes.push(shape);
                amplitudes[component] = amplitude;
            }
        }
        let driven =
            components().filter(|&component| sources[component].as_ref().is_some_and(|own| own.strongest.is_none()));
        let rows = driven.flat_map(|component| grid.axes[1].domain().map(move |row| grid.start(row, component)));
        // There is always one entry, though every load may lie on a node that is held.
        let entries: Runs =
            single.chain(rows.map(|start| start..start + grid.row_len())).chain(std::iter::once(0..1)).collect();
        spreads.iter_mut().flatten().for_each(|spread| spread.0 = entries.place(spread.0));
        Ok(Self { problem: problem.clone(), bonds, drives, sources, shapes, amplitudes, spreads, entries, stages })
    }
}

/// The shape and the amplitude of the acceleration that some `forces` on every node give one `component`.
fn shape(bonds: &Bonds, mass: &dyn Mass, component: usize, forces: &[f64]) -> (Shape, f64) {
    let mut shape = Shape::default();
    let floor = NEGLIGIBLE * peak(forces);
    let lines = (0..).step_by(LINE).map(|node| bonds.grid.entry(node, component)).zip(forces.chunks(LINE));
    for (entry, line) in lines.filter(|line| line.1.iter().any(|force| force.abs() > floor)) {
        shape.entries.push(entry..entry + LINE);
        shape.values.extend(line);
    }
    let Shape { entries, values } = &mut shape;
    bonds.holes.iter().flat_map(|[hole, _]| entries.among(hole)).for_each(|[_, places]| values[places].fill(0.0));
    entries.iter().for_each(|[entries, places]| mass.accelerate(entries.start, &mut values[places]));
    let amplitude = peak(values);
    values.iter_mut().filter(|_| amplitude > 0.0).for_each(|value| *value /= amplitude);
    (shape, amplitude)
}

impl Load for Forcing {
    fn entries(&self) -> &Runs {
        &self.entries
    }

    fn shapes(&self) -> &[Shape] {
        &self.shapes
    }

    fn fill(&mut self, time: f64, out: &mut [f64]) -> Result<()> {
        let grid = &self.bonds.grid;
        let entries = &self.entries;
        out.fill(0.0);
        let mut next_shape = entries.len();
        for (component, (sampled, source)) in self.sources.iter().zip(&self.problem.source).enumerate() {
            let (Some(Sampled { nodal, strongest, .. }), Some(source)) = (sampled, source) else { continue };
            let Some(strongest) = strongest else {
                nodal.add(grid, &Instant(&**source, time), |row| entries.place(grid.start(row, component)), out)?;
                continue;
            };
            out[next_shape] = self.amplitudes[component] * strongest.factor(&**source, time)?;
            next_shape += 1;
        }
        self.bonds.holes.iter().flat_map(|[hole, _]| entries.among(hole)).for_each(|[_, places]| out[places].fill(0.0));
        for (load, spread) in self.problem.loads.iter().zip(&self.spreads) {
            let mut force = [0.0];
            load.force.fill(&[time], &mut force);
            if !force[0].is_finite() {
                return Err(Error::NotFinite { what: Quantity::Load.words(), place: format!("t = {time}") });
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
