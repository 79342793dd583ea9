//! Readings on a line: the displacement, the velocity, the strain and the energy.
//!
//! A receiver has the same two weights as a point load, so the scheme is reciprocal.

use std::ops::Range;
use std::sync::{Arc, Mutex};

use super::ends::Ends;
use super::forces::Driver;
use super::grid::{Edge, Grid};
use super::projection::NodalValues;
use super::stiffness::Stiffness;
use crate::parallel::locked;
use crate::space::{Reading, rate};
use crate::{Error, Problem, Result, peak, space};

/// Takes readings on some nodes, or at receivers between them.
pub struct Observer {
    grid: Grid,
    nodes: Range<usize>,
    receivers: Option<Vec<f64>>,
    values: Arc<NodalValues>,
    /// The share of a cell that moves with the first and with the last node.
    shares: [f64; 2],
    drivers: Vec<Driver>,
    /// The stiffness of each node's bonds that cross an open end, which L_h counts and the energy must not.
    leaving: Vec<f64>,
    stiffness: Arc<Mutex<Stiffness>>,
    duration: f64,
}

impl Observer {
    /// Reads the `nodes`, or if there are `receivers`, those from the nodes, in a run of some `duration`.
    pub fn new(
        (problem, grid, ends): (&Problem, &Grid, &Ends),
        values: Arc<NodalValues>,
        stiffness: Arc<Mutex<Stiffness>>,
        nodes: Range<usize>,
        receivers: Option<Vec<f64>>,
        duration: f64,
    ) -> Self {
        let inside: Vec<f64> = (0..grid.len()).map(|node| f64::from(grid.interior().contains(&node))).collect();
        let mut leaving = locked(&stiffness).times(&inside);
        ends.held_sums
            .iter()
            .for_each(|sums| leaving.iter_mut().zip(sums).for_each(|(leaving, held)| *leaving -= held));
        Self {
            grid: *grid,
            nodes,
            receivers,
            values,
            shares: ends.shares,
            drivers: Driver::all(problem, grid, ends),
            leaving,
            stiffness,
            duration,
        }
    }

    /// What the displacement (`which` = 0) or the velocity (1) at a `node` has besides its computed part.
    fn background(&self, which: usize, node: usize, time: f64) -> f64 {
        let [displacement, velocity] =
            self.values.backgrounds.each_ref().map(|far| far.get(node).copied().unwrap_or(0.0));
        if which == 0 { displacement + time * velocity } else { velocity }
    }

    /// The energy in the domain, for one part of the fields: the kinetic energy, and that of every bond that
    /// does not cross an open end.
    fn energy(&self, [q, w]: [&[f64]; 2], is_real: bool) -> f64 {
        let interior = self.grid.interior();
        let len = self.grid.len();
        let first = self.nodes.start;
        let mut inside = vec![0.0; len];
        inside[interior.clone()].copy_from_slice(&q[interior.start - first..interior.end - first]);
        let force = locked(&self.stiffness).times(&inside);
        let share =
            |node: usize| [0, len - 1].iter().position(|&end| end == node).map_or(1.0, |side| self.shares[side]);
        let twice = |i: usize| {
            self.values.density_at(i) * w[i - first].powi(2) + inside[i] * (force[i] - self.leaving[i] * inside[i])
        };
        let mut sum: f64 = interior.clone().map(|node| share(node) * twice(node)).sum();
        for driver in self.drivers.iter().filter(|_| is_real) {
            let bonds = driver
                .sums(|held| held)
                .zip(driver.sums(|held| held * held))
                .filter(|bond| interior.contains(&bond.0.0));
            sum += bonds
                .map(|((node, pull), (_, square))| share(node) * (square - 2.0 * inside[node] * pull))
                .sum::<f64>();
        }
        0.5 * self.grid.spacing * sum
    }

    /// The displacement and the velocity at which each end is held at `time`.
    fn held(&mut self, time: f64) -> Result<[[f64; 2]; 2]> {
        let mut held = [[0.0; 2]; 2];
        for driver in &mut self.drivers {
            let [earlier, later] = rate::instants(time, self.duration);
            let mut displacement = |time: f64| driver.move_to(time).map(|()| driver.values[0]);
            let velocity = (displacement(later)? - displacement(earlier)?) / (later - earlier);
            // The driver is left at this time, for the energy.
            let displacement = displacement(time)?;
            held[driver.side] = [displacement, velocity];
        }
        Ok(held)
    }

    /// ∂q/∂x by central differences, and by one-sided ones of the same order where the nodes end.
    fn strain(&self, q: &[f64]) -> Vec<f64> {
        let last = q.len() - 1;
        let is_periodic = self.grid.is_periodic();
        let twice = |i: usize| match (q, i) {
            _ if is_periodic => q[(i + 1) % q.len()] - q[(i + last) % q.len()],
            ([_], _) => 0.0,
            ([left, right], _) => 2.0 * (right - left),
            ([end, next, third, ..], 0) => 4.0 * next - 3.0 * end - third,
            ([.., third, next, end], _) if i == last => 3.0 * end + third - 4.0 * next,
            _ => q[i + 1] - q[i - 1],
        };
        (0..q.len()).map(|i| 0.5 * twice(i) / self.grid.spacing).collect()
    }

    /// A `field` on the nodes or at the receivers. On a wall it has the value `on_wall` of the nearest node.
    fn sampled(&self, field: Vec<f64>, on_wall: impl Fn(usize) -> f64) -> Vec<f64> {
        let Some(receivers) = &self.receivers else { return field };
        let value = |index: isize| match self.grid.node(index) {
            Some(node) => field[node - self.nodes.start],
            None => on_wall(if index < 0 { 0 } else { self.grid.len() - 1 }),
        };
        receivers
            .iter()
            .map(|&x| self.grid.around(x).into_iter().map(|(index, hat)| hat * value(index)).sum())
            .collect()
    }
}

impl space::Observer for Observer {
    fn nodes(&self) -> Range<usize> {
        self.nodes.clone()
    }

    fn reduces(&self) -> bool {
        self.receivers.is_some()
    }

    fn amplitude(&self, time: f64, q: &[f64]) -> f64 {
        if !peak(q).is_finite() {
            return f64::NAN;
        }
        let interior = self.grid.interior();
        let is_bare = self.values.backgrounds.iter().all(Vec::is_empty);
        if is_bare {
            return q.chunks_exact(self.grid.len()).map(|part| peak(&part[interior.clone()])).fold(0.0, f64::max);
        }
        interior.map(|node| (q[node] + self.background(0, node, time)).abs()).fold(0.0, f64::max)
    }

    fn read(&mut self, _frame: usize, time: f64, [q, w]: [&[f64]; 2]) -> Result<Reading> {
        let held = self.held(time)?;
        let len = self.nodes.len();
        let mut reading = Reading::default();
        for (part, (q, w)) in q.chunks_exact(len).zip(w.chunks_exact(len)).enumerate() {
            let real = |value: f64| if part == 0 { value } else { 0.0 };
            let background = |which: usize, node: usize| real(self.background(which, node, time));
            let mut fields = [q.to_vec(), w.to_vec()];
            for (which, field) in
                fields.iter_mut().enumerate().filter(|_| !self.values.backgrounds.iter().all(Vec::is_empty))
            {
                field.iter_mut().zip(self.nodes.clone()).for_each(|(value, node)| *value += background(which, node));
            }
            reading.energy += self.energy([&fields[0], &fields[1]], part == 0);
            // Where less than half a cell moves with a held end's node, the rest of the body's half is held.
            for side in (0..2).filter(|&side| self.grid.edges[side] == Edge::Held) {
                for (field, held) in fields.iter_mut().zip(held[side].map(real)) {
                    field[side * (len - 1)] = held + 2.0 * self.shares[side] * (field[side * (len - 1)] - held);
                }
            }
            let strain = self.strain(&fields[0]);
            let [q, w] = fields;
            let at_walls = [strain[0], strain[len - 1]];
            reading.strain.extend(self.sampled(strain, |node| at_walls[usize::from(node > 0)]));
            reading.displacement.extend(self.sampled(q, |node| background(0, node)));
            reading.velocity.extend(self.sampled(w, |node| background(1, node)));
        }
        if peak(q).is_finite() && reading.energy.is_finite() { Ok(reading) } else { Err(Error::BlewUp { time }) }
    }
}
