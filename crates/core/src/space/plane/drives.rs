//! The pull of the medium that is held at a given displacement beyond the driven sides.

use std::collections::{BTreeMap, BTreeSet};

use super::bonds::{Bonds, matrix};
use super::grid::{Grid, Index};
use super::weights::Tensor;
use crate::Result;
use crate::error::Quantity;
use crate::model::plane::field::{Instant, Points};
use crate::model::plane::problem::Problem;
use crate::model::plane::sides::{End, Side};
use crate::space::rate;

/// A bond from a moving node to a held point.
#[derive(Clone, Copy, Debug)]
pub struct Tether {
    pub node: usize,
    pub point: usize,
    pub tensor: Tensor,
}

/// The numbers of some points, each with a side's share in it.
type Shares = Vec<(usize, f64)>;

/// The points that the driven sides hold, and the bonds that end on them.
pub struct Drives {
    problem: Problem,
    /// The length of the run.
    duration: f64,
    /// The number of each point.
    numbers: BTreeMap<Index, usize>,
    /// For each driven side: its points' places, and its shares in them.
    sides: Vec<(Side, Points, Shares)>,
    pub tethers: Vec<Tether>,
}

/// The fixed sides that hold the medium at an `index`. In a corner, two share it.
fn holders(grid: &Grid, index: Index) -> Vec<Side> {
    let depth = |side: &Side| grid.axes[side.axis()].beyond(side.end(), index[side.axis()]).signum();
    let end = |side: &Side| grid.axes[side.axis()].ends[side.end()];
    if Side::ALL.iter().any(|side| end(side) == End::Open && depth(side) > 0) {
        return Vec::new();
    }
    let fixed = Side::ALL.into_iter().filter(|side| end(side) == End::Fixed);
    let deepest = fixed.clone().map(|side| depth(&side)).fold(0, isize::max);
    fixed.filter(|side| depth(side) == deepest).collect()
}

/// The same place, within the domain along a periodic axis.
fn wrapped(grid: &Grid, index: Index) -> Index {
    [0, 1].map(|i| if grid.axes[i].is_periodic() { index[i].rem_euclid(grid.axes[i].cells as isize) } else { index[i] })
}

/// The sides that are held at some displacement.
pub fn driven_sides(problem: &Problem) -> impl Iterator<Item = Side> {
    Side::ALL.into_iter().filter(|&side| problem.drives(side).iter().any(Option::is_some))
}

impl Drives {
    pub fn new(problem: &Problem, bonds: &Bonds, duration: f64) -> Self {
        let grid = &bonds.grid;
        let mut numbers = BTreeMap::new();
        let mut near = BTreeSet::new();
        let mut number = |index: Index| {
            let next = numbers.len();
            *numbers.entry(wrapped(grid, index)).or_insert(next)
        };
        for side in driven_sides(problem) {
            let axis = &grid.axes[side.axis()];
            let mut ranges = grid.domain();
            let edge = [axis.first, axis.last()][side.end()];
            ranges[side.axis()] = edge..edge + 1;
            Grid::indices(ranges).for_each(|index| _ = number(index));
            ranges = grid.moving();
            ranges[side.axis()] = edge.saturating_sub(bonds.medium.span)..edge + bonds.medium.span + 1;
            near.extend(Grid::indices(ranges).filter_map(|index| bonds.node(index)));
        }
        let mut tethers = Vec::new();
        for node in near {
            bonds.each(grid.index(node), |bond| {
                let held = bond.factor * (bond.present - bond.moving);
                if held > 0.0 {
                    tethers.push(Tether { node, point: number(bond.end), tensor: bond.tensor.map(|part| part * held) });
                }
            });
        }
        let held_by = |side: Side| {
            let share = |(&index, &number): (&Index, &usize)| {
                let holders = holders(grid, index);
                holders.contains(&side).then(|| (grid.position(index), (number, 1.0 / holders.len() as f64)))
            };
            let (places, shares): (Vec<_>, _) = numbers.iter().filter_map(share).unzip();
            (side, places.into_iter().collect(), shares)
        };
        Self {
            problem: problem.clone(),
            duration,
            sides: driven_sides(problem).map(held_by).collect(),
            numbers,
            tethers,
        }
    }

    /// The number of the point at an `index`, if there is one.
    pub fn number(&self, grid: &Grid, index: Index) -> Option<usize> {
        self.numbers.get(&wrapped(grid, index)).copied()
    }

    /// The displacement of each point at `time`.
    pub fn displacements(&self, time: f64) -> Result<Vec<[f64; 2]>> {
        let mut held = vec![[0.0; 2]; self.numbers.len()];
        for (side, places, shares) in &self.sides {
            for (component, drive) in self.problem.drives(*side).iter().enumerate() {
                let Some(drive) = drive else { continue };
                let values = places.finite_values(Quantity::Drive, &Instant(&**drive, time))?;
                shares
                    .iter()
                    .zip(values)
                    .for_each(|(&(number, share), value)| held[number][component] += share * value);
            }
        }
        Ok(held)
    }

    /// The velocity of each point at `time`.
    pub fn velocities(&self, time: f64) -> Result<Vec<[f64; 2]>> {
        let [earlier, later] = rate::instants(time, self.duration);
        let moves = self.displacements(earlier)?.into_iter().zip(self.displacements(later)?);
        Ok(moves.map(|(from, to)| [0, 1].map(|axis| (to[axis] - from[axis]) / (later - earlier))).collect())
    }

    /// Each tether's node, with the force that its point's displacement in `held` puts on it.
    pub fn pulls(&self, held: &[[f64; 2]]) -> impl Iterator<Item = (&Tether, [f64; 2])> {
        self.tethers.iter().map(|tether| {
            let [x, y] = held[tether.point];
            (tether, matrix(tether.tensor).map(|row| row[0] * x + row[1] * y))
        })
    }
}
