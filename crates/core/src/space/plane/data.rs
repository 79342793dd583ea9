//! The initial data, the density and the damping at the nodes.

use std::ops::Range;

use super::bonds::images;
use super::grid::Grid;
use super::lattice::Lattice;
use super::projection::{Examined, Projection};
use crate::error::Quantity;
use crate::model::plane::field::Field;
use crate::model::plane::problem::Problem;
use crate::model::plane::sides::End;
use crate::{Quadrature, Result};

/// The way from a function to its values at the nodes.
#[derive(Clone, Debug)]
pub struct Nodal {
    pub projection: Projection,
    /// Whether it takes means, and whether the function is zero beyond the open sides.
    integrates: bool,
    is_confined: bool,
}

impl Nodal {
    /// For a function called `what`, that acts on the domain if it `is_confined`, and else everywhere.
    /// One that is confined serves any grid on that domain.
    pub fn new(what: Quantity, problem: &Problem, grid: &Grid, is_confined: bool, quadrature: Quadrature) -> Self {
        let ranges = grid.axes.each_ref().map(|axis| axis.covered(!is_confined));
        let origin = grid.position(ranges.each_ref().map(|range| range.start as isize));
        let lattice = Lattice { origin, spacing: grid.spacing, counts: ranges.each_ref().map(Range::len) };
        let integrates = quadrature != Quadrature::Midpoint;
        Self { projection: Projection::new(what, lattice).among(images(problem, 0.0)), integrates, is_confined }
    }

    /// See [`Projection::examine`].
    pub fn examine(&mut self, field: &dyn Field, size: f64) -> Result<Examined> {
        self.projection.examine(field, size, self.integrates)
    }

    pub fn warning(&self) -> Option<String> {
        self.projection.warning(self.integrates)
    }

    /// Adds a `field`'s values at the moving nodes to `out`, in which each row begins at its `start`.
    pub fn add(&self, grid: &Grid, field: &dyn Field, start: impl Fn(usize) -> usize, out: &mut [f64]) -> Result<()> {
        let [columns, rows] = [0, 1].map(|i| {
            let axis = &grid.axes[i];
            // A node on a side of the domain takes half of what lies on each side of it.
            let share = |index: isize| match (0..2)
                .find(|&end| axis.beyond(end, index) == 0)
                .map(|end| (end, axis.ends[end]))
            {
                Some((end, End::Periodic)) if !self.integrates => [1.0, 0.0][end],
                Some((_, End::Periodic)) => 0.5,
                Some((_, End::Open)) if self.integrates && self.is_confined => 0.5,
                _ => 1.0,
            };
            axis.covered(!self.is_confined)
                .map(|index| Some((axis.node(index as isize)?, share(index as isize))))
                .collect::<Vec<_>>()
        });
        for (values, row) in self.projection.values(field)?.chunks_exact(columns.len()).zip(rows) {
            let Some((row, across)) = row else { continue };
            let out = &mut out[start(row)..];
            for (value, (column, along)) in
                values.iter().zip(&columns).filter_map(|(value, column)| Some((value, (*column)?)))
            {
                out[column] += across * along * value;
            }
        }
        Ok(())
    }

    /// A `field`'s values at all the nodes, with zeros where they do not move.
    pub fn values(&self, grid: &Grid, field: &dyn Field) -> Result<Vec<f64>> {
        let mut values = vec![0.0; grid.len()];
        self.add(grid, field, |row| row * grid.row_len(), &mut values).map(|()| values)
    }
}
