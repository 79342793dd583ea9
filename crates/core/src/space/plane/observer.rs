//! Reading the solution: at receivers or at every node, with its energy.

use std::ops::Range;
use std::sync::Arc;
use std::sync::mpsc::SyncSender;

use super::bonds::Bonds;
use super::drives::Drives;
use super::grid::{Grid, Index};
use crate::model::plane::sides::End;
use crate::model::plane::{Point, place};
use crate::space::{self, Operator, Reading, Segment};
use crate::{Error, Result, peak};

/// A point this close to a line of nodes, in cells, is on it.
const ON_NODE: f64 = 1e-9;

/// The nodes around a `point`, which is a `what`, with the weights of a polynomial through so `many`
/// each way. Near a defect it is made of the corners of the point's cell that can be seen from there.
pub fn interpolation(bonds: &Bonds, what: &'static str, point: Point, many: usize) -> Result<Vec<(Index, f64)>> {
    let [columns, rows] = [0, 1].map(|i| {
        let axis = &bonds.grid.axes[i];
        let (at, many) = (axis.index(point[i]), many.min(axis.cells + 1) as isize);
        if (at - at.round()).abs() < ON_NODE {
            return vec![(at.round() as isize, 1.0)];
        }
        let mut first = at.floor() as isize + 1 - many / 2;
        if !axis.is_periodic() {
            first = first.clamp(axis.first as isize, axis.last() as isize + 1 - many);
        }
        let others = |own: isize| (first..first + many).filter(move |&other| other != own);
        let weight = |own: isize| others(own).map(|other| (at - other as f64) / (own - other) as f64).product();
        (first..first + many).map(|own| (own, weight(own))).collect::<Vec<(isize, f64)>>()
    });
    let mut nodes: Vec<(Index, f64)> =
        rows.iter().flat_map(|y| columns.iter().map(|x| ([x.0, y.0], x.1 * y.1))).collect();
    let count = nodes.len();
    nodes.retain(|node| bonds.is_clear([point, bonds.grid.position(node.0)]));
    if nodes.len() < count && many > 2 {
        return interpolation(bonds, what, point, 2);
    }
    let total: f64 = nodes.iter().map(|node| node.1).sum();
    if total <= 0.0 {
        return Err(Error::Misplaced {
            what,
            place: place(point),
            fault: "cut off from every node around it by cracks or holes",
        });
    }
    Ok(nodes.into_iter().map(|(index, weight)| (index, weight / total)).collect())
}

/// What a run is asked for.
pub enum Target {
    /// Weighted sums of nodes, which the readings hold.
    Receivers(Vec<Vec<(Index, f64)>>),
    /// The nodes in some ranges, by x and then y. They are sent away, and the readings hold nothing.
    Frames([Range<usize>; 2], SyncSender<Reading>),
}

/// Takes the readings of a run in the plane.
pub struct Observer {
    bonds: Arc<Bonds>,
    drives: Arc<Drives>,
    /// ρ at each node, or nothing if it is 1.
    density: Vec<f64>,
    target: Target,
    /// The entries of the domain's nodes that have bonds across an open side, each with another
    /// entry and the stiffness that these bonds put between the two.
    leaving: Vec<(usize, usize, f64)>,
}

impl Observer {
    pub fn new(
        bonds: Arc<Bonds>,
        drives: Arc<Drives>,
        density: Vec<f64>,
        target: Target,
        operator: &mut dyn Operator,
    ) -> Self {
        let (grid, mut leaving) = (&bonds.grid, Vec::new());
        let len = grid.len();
        for component in (0..grid.components).filter(|_| grid.axes.iter().any(|axis| axis.ends.contains(&End::Open))) {
            let (mut outside, mut force) = (vec![0.0; grid.components * len], vec![0.0; grid.components * len]);
            rows(grid, grid.moving()).for_each(|row| outside[component * len..][row].fill(1.0));
            rows(grid, grid.domain()).for_each(|row| outside[component * len..][row].fill(0.0));
            super::data::clear_holes(&bonds, 0, &mut outside);
            operator.apply(Segment::new(0..len, len), &outside, &mut force, &mut |_, _| {});
            for node in rows(grid, grid.domain()).flatten() {
                let entries = (node..force.len()).step_by(len).filter(|&entry| force[entry] != 0.0);
                leaving.extend(entries.map(|entry| (entry, component * len + node, -force[entry])));
            }
        }
        Self { bonds, drives, density, target, leaving }
    }

    /// The kinetic energy of the domain's nodes, plus that in the bonds between them and to held nodes.
    fn energy(&self, [q, w]: [&[f64]; 2], held: &[[f64; 2]], operator: &mut dyn Operator) -> f64 {
        let (grid, len, recorded) = (&self.bonds.grid, self.bonds.grid.len(), space::Observer::nodes(self));
        let (mut inside, mut force) = (vec![0.0; grid.components * len], vec![0.0; grid.components * len]);
        for (inside, q) in inside.chunks_exact_mut(len).zip(q.chunks_exact(recorded.len())) {
            for row in rows(grid, grid.domain()) {
                inside[row.clone()].copy_from_slice(&q[row.start - recorded.start..][..row.len()]);
            }
        }
        operator.apply(Segment::new(recorded.clone(), len), &inside, &mut force, &mut |_, _| {});
        self.leaving.iter().for_each(|&(entry, other, stiffness)| force[entry] -= stiffness * inside[other]);

        let shares: Vec<f64> = grid.domain()[0].clone().map(|i| grid.axes[0].share(i as isize)).collect();
        let mut twice = 0.0;
        for (component, w) in w.chunks_exact(recorded.len()).enumerate() {
            for row in rows(grid, grid.domain()) {
                let term = |(node, share): (usize, &f64)| {
                    let kinetic = self.density.get(node).unwrap_or(&1.0) * w[node - recorded.start].powi(2);
                    share * (kinetic + inside[component * len + node] * force[component * len + node])
                };
                twice += grid.axes[1].share(grid.index(row.start)[1]) * row.zip(&shares).map(term).sum::<f64>();
            }
        }
        for (tether, pull) in self.drives.pulls(held) {
            let work = |c: usize| pull[c] * (held[tether.point][c] - 2.0 * inside[c * len + tether.node]);
            twice += grid.share(grid.index(tether.node)) * (0..grid.components).map(work).sum::<f64>();
        }
        0.5 * grid.spacing * grid.spacing * twice
    }
}

/// The nodes of each row in some `ranges`.
pub fn rows(grid: &Grid, [columns, rows]: [Range<usize>; 2]) -> impl Iterator<Item = Range<usize>> + use<> {
    let row_len = grid.row_len();
    rows.map(move |row| row * row_len + columns.start..row * row_len + columns.end)
}

impl space::Observer for Observer {
    fn nodes(&self) -> Range<usize> {
        let grid = &self.bonds.grid;
        let rows = if let Target::Frames([_, rows], _) = &self.target { rows.clone() } else { grid.axes[1].domain() };
        rows.start * grid.row_len()..rows.end.min(grid.axes[1].len) * grid.row_len()
    }

    fn reduces(&self) -> bool {
        true
    }

    fn amplitude(&self, _time: f64, q: &[f64]) -> f64 {
        let grid = &self.bonds.grid;
        let parts = q.chunks_exact(grid.len()).flat_map(|part| rows(grid, grid.domain()).map(|row| peak(&part[row])));
        parts.fold(0.0, f64::max)
    }

    fn read(&mut self, time: f64, fields: [&[f64]; 2], operator: &mut dyn Operator) -> Result<Reading> {
        /// The velocity of a held node is a difference over this share of the time.
        const MOMENT: f64 = 1e-6;
        let (grid, recorded, held) = (&self.bonds.grid, self.nodes(), self.drives.displacements(time)?);
        let energy = self.energy(fields, &held, operator);
        if !energy.is_finite() {
            return Err(Error::BlewUp { time });
        }
        let (before, lapse) =
            (self.drives.displacements(time * (1.0 - MOMENT))?, (MOMENT * time).max(f64::MIN_POSITIVE));
        let rates: Vec<[f64; 2]> =
            held.iter().zip(before).map(|(now, then)| [0, 1].map(|c| (now[c] - then[c]) / lapse)).collect();
        let [displacement, velocity] = [(fields[0], &held), (fields[1], &rates)].map(|(field, held)| {
            let value = |index: Index, component: usize| match grid.node(index) {
                Some(node) => field[component * recorded.len() + node - recorded.start],
                None => self.drives.number(grid, index).map_or(0.0, |number| held[number][component]),
            };
            let mut values = Vec::new();
            match &self.target {
                Target::Receivers(receivers) => {
                    for nodes in receivers {
                        let sum = |c: usize| nodes.iter().map(|&(index, weight)| weight * value(index, c)).sum::<f64>();
                        values.extend((0..grid.components).map(sum));
                    }
                }
                Target::Frames([columns, rows], _) => {
                    for [j, i] in Grid::indices([rows.clone(), columns.clone()]) {
                        values.extend((0..grid.components).map(|component| value([i, j], component)));
                    }
                }
            }
            values
        });
        let reading = Reading { displacement, velocity, energy: energy.max(0.0), ..Reading::default() };
        match &self.target {
            Target::Receivers(_) => Ok(reading),
            Target::Frames(_, sender) => sender.send(reading).map(|()| Reading::default()).map_err(|_| Error::Stopped),
        }
    }
}
