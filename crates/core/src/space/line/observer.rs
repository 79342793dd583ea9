//! Readings on a line: the displacement, the velocity, the strain and the energy.

use std::ops::Range;

use super::grid::Grid;
use super::stiffness::Stiffness;
use crate::space::{Operator, Reading, Segment};
use crate::{Error, Result, peak, space};

/// Takes readings on the nodes of the domain and its layers.
pub struct Observer {
    grid: Grid,
    nodes: Range<usize>,
    /// The stiffness of each node's bonds that leave the domain, which L_h counts and the energy must not.
    leaving: Vec<f64>,
}

impl Observer {
    pub fn new(grid: &Grid, nodes: Range<usize>, stiffness: &mut Stiffness) -> Self {
        let inside: Vec<f64> = (0..grid.len()).map(|node| f64::from(grid.interior().contains(&node))).collect();
        Self { grid: *grid, nodes, leaving: stiffness.times(&inside) }
    }

    /// The kinetic energy in the domain plus that of the bonds within it, for one part of the fields.
    fn energy(&self, [q, w]: [&[f64]; 2], operator: &mut dyn Operator) -> f64 {
        let (interior, len, first) = (self.grid.interior(), self.grid.len(), self.nodes.start);
        let (mut inside, mut force) = (vec![0.0; len], vec![0.0; len]);
        inside[interior.clone()].copy_from_slice(&q[interior.start - first..interior.end - first]);
        operator.apply(Segment::new(0..len, len), &inside, &mut force, &mut |_, _| {});
        let twice = |i: usize| w[i - first].powi(2) + inside[i] * (force[i] - self.leaving[i] * inside[i]);
        0.5 * self.grid.spacing * interior.map(twice).sum::<f64>()
    }

    /// ∂q/∂x by central differences, and by one-sided ones of the same order at the ends.
    fn strain(&self, q: &[f64]) -> impl Iterator<Item = f64> {
        let twice = move |i: usize| match (q, i) {
            ([_], _) => 0.0,
            ([left, right], _) => 2.0 * (right - left),
            ([end, next, third, ..], 0) => 4.0 * next - 3.0 * end - third,
            ([.., third, next, end], _) if i == q.len() - 1 => 3.0 * end + third - 4.0 * next,
            _ => q[i + 1] - q[i - 1],
        };
        (0..q.len()).map(move |i| 0.5 * twice(i) / self.grid.spacing)
    }
}

impl space::Observer for Observer {
    fn nodes(&self) -> Range<usize> {
        self.nodes.clone()
    }

    fn reduces(&self) -> bool {
        false
    }

    fn amplitude(&self, _time: f64, q: &[f64]) -> f64 {
        q.chunks_exact(self.grid.len()).map(|part| peak(&part[self.grid.interior()])).fold(0.0, f64::max)
    }

    fn read(&mut self, time: f64, [q, w]: [&[f64]; 2], operator: &mut dyn Operator) -> Result<Reading> {
        let parts = || q.chunks_exact(self.nodes.len()).zip(w.chunks_exact(self.nodes.len()));
        let energy: f64 = parts().map(|(q, w)| self.energy([q, w], operator)).sum();
        if !(peak(q).is_finite() && energy.is_finite()) {
            return Err(Error::BlewUp { time });
        }
        let strain = parts().flat_map(|(q, _)| self.strain(q)).collect();
        Ok(Reading { displacement: q.to_vec(), velocity: w.to_vec(), strain, energy, error: 0.0 })
    }
}
