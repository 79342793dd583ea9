//! The energy in the domain, summed band by band so that it takes no room of a field's size.

use std::ops::Range;
use std::sync::Arc;

use pulp::Arch;

use super::bonds::Bonds;
use super::drives::Drives;
use super::grid::Grid;
use super::stiffness::Stiffness;
use crate::model::plane::sides::End;
use crate::parallel;
use crate::simd::steps::weighted_dot;
use crate::simd::{Aligned, zeros};
use crate::space::{Portion, Segment};

/// A band is at least so many rows and so many bonds high.
const BAND: [usize; 2] = [16, 4];

/// What one thread needs to find the force on a band.
struct Scratch {
    stiffness: Stiffness,
    q: Aligned,
    force: Aligned,
}

/// The kinetic energy of the domain's nodes, plus that in the bonds between them and to held nodes.
pub struct Energy {
    bonds: Arc<Bonds>,
    /// ρ at each node, or nothing if it is 1.
    density: Vec<f64>,
    /// The share of each column that moves and is in the domain.
    shares: Aligned,
    /// The entries of the domain's nodes that have bonds across an open side, each with another
    /// entry and the stiffness that these bonds put between the two.
    leaving: Vec<(usize, usize, f64)>,
    scratches: Vec<Scratch>,
    arch: Arch,
}

impl Energy {
    pub fn new(bonds: Arc<Bonds>, density: Vec<f64>, stiffness: &Stiffness, arch: Arch) -> Self {
        let grid = &bonds.grid;
        let span = bonds.medium.span;
        let [columns, _] = grid.domain();
        let mut shares = zeros(grid.row_len());
        columns.for_each(|column| shares[column] = grid.axes[0].share(column as isize));
        let scratch = |_| {
            let [q, force] = [2 * span, 0].map(|more| zeros(grid.stride() * (height(&bonds) + more)));
            Scratch { stiffness: stiffness.clone(), q, force }
        };
        let mut scratches: Vec<Scratch> = (0..parallel::threads()).map(scratch).collect();
        let mut leaving = Vec::new();
        for component in (0..grid.components).filter(|_| grid.axes.iter().any(|axis| axis.ends.contains(&End::Open))) {
            let [columns, rows] = grid.domain();
            let holes = &bonds.holes;
            let outside = |row: usize, values: &mut [f64]| {
                let start = grid.start(row, component);
                let values = &mut values[component * grid.row_len()..];
                values[grid.axes[0].moving.clone()].fill(1.0);
                values[if rows.contains(&row) { columns.clone() } else { 0..0 }].fill(0.0);
                holes
                    .among(start..start + grid.row_len())
                    .for_each(|[hole, _]| values[hole.start - start..hole.end - start].fill(0.0));
            };
            let found = each_band(&bonds, &mut scratches, outside, |band, force| {
                let mut found = Vec::new();
                let lines = band.flat_map(|row| (0..grid.components).map(move |own| (row, own)));
                for ((row, own), force) in lines.zip(force.chunks_exact(grid.row_len())) {
                    let entry = |column: usize| {
                        (grid.start(row, own) + column, grid.start(row, component) + column, -force[column])
                    };
                    found.extend(columns.clone().filter(|&column| force[column] != 0.0).map(entry));
                }
                found
            });
            leaving.extend(found.into_iter().flatten());
        }
        Self { bonds, density, shares, leaving, scratches, arch }
    }

    /// The energy of a displacement and a velocity whose first entry is the entry `first` of a field, where
    /// the `drives` have these `held` displacements.
    pub fn of(&mut self, [q, w]: [&[f64]; 2], first: usize, drives: &Drives, held: &[[f64; 2]]) -> f64 {
        let grid = &self.bonds.grid;
        let arch = self.arch;
        let [columns, rows] = grid.domain();
        let len = grid.row_len();
        let inside = |row: usize, values: &mut [f64]| {
            for (component, values) in values.chunks_exact_mut(len).enumerate().filter(|_| rows.contains(&row)) {
                values[columns.clone()].copy_from_slice(&q[grid.start(row, component) - first..][columns.clone()]);
            }
        };
        let sums = each_band(&self.bonds, &mut self.scratches, inside, |band, force| {
            let mut sum = 0.0;
            let mut masses = self.shares.clone();
            for (row, force) in band.zip(force.chunks_exact(grid.stride())) {
                let densities = self.shares.iter().zip(self.density.get(row * len..).unwrap_or_default());
                masses.iter_mut().zip(densities).for_each(|(mass, (share, density))| *mass = share * density);
                for (component, force) in force.chunks_exact(len).enumerate() {
                    let [q, w] = [q, w].map(|field| &field[grid.start(row, component) - first..][..len]);
                    let twice = weighted_dot(arch, &masses, w, w) + weighted_dot(arch, &self.shares, q, force);
                    sum += grid.axes[1].share(row as isize) * twice;
                }
            }
            sum
        });
        let mut twice: f64 = sums.into_iter().sum();
        let share = |entry: usize| self.shares[entry % len] * grid.axes[1].share((entry / grid.stride()) as isize);
        for &(entry, other, stiffness) in &self.leaving {
            twice -= share(entry) * stiffness * q[entry - first] * q[other - first];
        }
        for (tether, pull) in drives.pulls(held) {
            let is_inside = self.shares[tether.node % len] > 0.0 && rows.contains(&(tether.node / len));
            let own = |c: usize| if is_inside { q[grid.entry(tether.node, c) - first] } else { 0.0 };
            let work = |c: usize| pull[c] * (held[tether.point][c] - 2.0 * own(c));
            twice += grid.share(grid.index(tether.node)) * (0..grid.components).map(work).sum::<f64>();
        }
        0.5 * grid.spacing * grid.spacing * twice
    }
}

/// The rows of a band.
fn height(bonds: &Bonds) -> usize {
    BAND[0].max(BAND[1] * bonds.medium.span).min(bonds.grid.axes[1].len)
}

/// What `finish` makes of the force on each band of the domain's rows. `fill` writes a moving row of the displacement
/// over zeros.
fn each_band<R: Send>(
    bonds: &Bonds,
    scratches: &mut [Scratch],
    fill: impl Fn(usize, &mut [f64]) + Sync,
    finish: impl Fn(Range<usize>, &[f64]) -> R + Sync,
) -> Vec<R> {
    let grid: &Grid = &bonds.grid;
    let rows = bonds.grid.axes[1].domain();
    let bands: Vec<_> =
        rows.clone().step_by(height(bonds)).map(|first| first..rows.end.min(first + height(bonds))).collect();
    let shares = bands.chunks(bands.len().div_ceil(scratches.len()));
    let results = parallel::each(scratches.iter_mut().zip(shares), |(Scratch { stiffness, q, force }, bands)| {
        let of_band = |band: &Range<usize>| {
            let span = bonds.medium.span;
            let len = grid.axes[1].len;
            let first = if grid.axes[1].is_periodic() {
                (band.start + len - span % len) % len
            } else {
                band.start.saturating_sub(span)
            };
            for (row, values) in (first..).zip(q.chunks_exact_mut(grid.stride())).take(len) {
                values.fill(0.0);
                grid.axes[1].node(row as isize).into_iter().for_each(|row| fill(row, values));
            }
            let Range { start, end } = grid.entries(band.clone());
            let held = Portion { origin: grid.start(first, 0), len: grid.size() };
            force.fill(0.0);
            stiffness.add(Segment { start, end, held }, q, 1.0, &mut force[..end - start]);
            finish(band.clone(), force)
        };
        bands.iter().map(of_band).collect::<Vec<R>>()
    });
    results.into_iter().flatten().collect()
}
