//! The layer's memory: its assembly, and its part in each step.

use std::ops::Range;

use num_complex::Complex64;
use pulp::Arch;

use super::design::Design;
use super::evaluator::Evaluator;
use super::stretch::{Side, Stretch};
use crate::boundary::{Treatment, Update};
use crate::discretization::stiffness::Medium;
use crate::discretization::tile::Tile;
use crate::simd::memory::{MemoryMatrix, POLES, advance};
use crate::simd::vector::add_scaled;
use crate::simd::{Aligned, LINE, zeros};

/// A bond that touches the layer, with its ends as a side counts them; `None` is off the grid.
pub struct Bond<'a> {
    pub ends: [Option<usize>; 2],
    /// A bond across the centre of the domain is met from both sides, and counts half.
    pub share: f64,
    /// How far the midpoint is outside the domain.
    pub depth: f64,
    /// M(s) at each node of the contour.
    pub values: &'a [Complex64],
}

/// A side's midpoints, from beyond the wall to the centre of the domain.
fn midpoints(stretch: &Stretch, medium: &Medium) -> Range<isize> {
    let (grid, span) = (stretch.grid, medium.span as isize);
    -span..(grid.len() as isize).min(2 * grid.padding as isize + span)
}

/// Visits every bond of a `side` that touches the layer.
pub fn for_each_bond(
    stretch: &Stretch,
    medium: &Medium,
    side: Side,
    design: &Design,
    arch: Arch,
    mut visit: impl FnMut(Bond),
) {
    let (grid, poles) = (stretch.grid, &design.contour.poles);
    let mut evaluator = Evaluator::new(stretch, poles, arch);
    for midpoint in midpoints(stretch, medium) {
        let profile = medium.profile(side.midpoint(midpoint, grid));
        let bonds = stretch.bonds((side, midpoint), profile, stretch.spans(midpoint, profile), design.resolution, arch);
        let share = if midpoint == grid.len() as isize - 1 { 0.5 } else { 1.0 };
        for (&(span, _), values) in bonds.unstretched.iter().zip(evaluator.entries(&bonds).chunks(poles.len())) {
            visit(Bond { ends: grid.ends(midpoint, span), share, depth: stretch.depth(midpoint), values });
        }
    }
}

/// One set of matrices, and the sides that use it.
struct Block {
    matrix: MemoryMatrix,
    rows: usize,
    /// A side and a part for each set of auxiliary variables. The set for an imaginary part
    /// is driven by −iq, so that it too gives its force as a real part.
    sets: Vec<(Side, usize)>,
}

/// The memory of both layers.
pub struct Memory {
    poles: Vec<Complex64>,
    blocks: Vec<Block>,
    len: usize,
    drive: Vec<Complex64>,
    sums: Aligned,
    arch: Arch,
}

impl Memory {
    pub fn new(stretch: &Stretch, medium: &Medium, design: &Design, arch: Arch) -> Self {
        let distinct = Side::distinct(stretch.kernel);
        let parts = if design.contour.folded { 1 } else { 2 };
        let block = |side: &Side| {
            let users = if distinct.len() == 1 { &[Side::Left, Side::Right] } else { std::slice::from_ref(side) };
            let (matrix, rows) = assemble(stretch, medium, *side, design, arch);
            Block {
                matrix,
                rows,
                sets: users.iter().flat_map(|&side| (0..parts).map(move |part| (side, part))).collect(),
            }
        };
        let blocks: Vec<Block> = distinct.iter().map(block).collect();
        let nodes = blocks.iter().map(|block| block.matrix.nodes()).max().unwrap_or(0);
        let mut poles = design.poles().to_vec();
        poles.resize(poles.len().next_multiple_of(POLES), Complex64::ZERO);
        let sums = zeros(2 * parts * nodes * LINE);
        Self { poles, blocks, len: stretch.grid.len(), drive: vec![Complex64::ZERO; nodes], sums, arch }
    }
}

/// One side's matrices, and their number of rows.
fn assemble(stretch: &Stretch, medium: &Medium, side: Side, design: &Design, arch: Arch) -> (MemoryMatrix, usize) {
    let grid = stretch.grid;
    let (mut spans, mut rows) = (vec![0; grid.len()], 1);
    for midpoint in midpoints(stretch, medium) {
        for span in stretch.spans(midpoint, medium.profile(side.midpoint(midpoint, grid))) {
            let ends = grid.ends(midpoint, span);
            rows = ends.iter().flatten().fold(rows, |rows, end| rows.max(end + 1));
            if let [Some(row), Some(_)] = ends {
                spans[row] = spans[row].max(span);
            }
        }
    }

    let poles = design.poles().len();
    let mut matrix = MemoryMatrix::new(&spans[..rows], poles, arch);
    let (mut residues, mut diagonal) = (vec![Complex64::ZERO; poles], vec![Complex64::ZERO; rows * poles]);
    for_each_bond(stretch, medium, side, design, arch, |bond| {
        if let Some(compression) = &design.compression {
            compression.apply(arch, design.zone(side, bond.depth), bond.values, &mut residues);
        } else {
            let products = bond.values.iter().zip(&design.contour.weights).map(|(value, weight)| value * weight);
            residues.iter_mut().zip(products).for_each(|(residue, product)| *residue = product);
        }
        residues.iter_mut().for_each(|residue| *residue *= bond.share);
        for end in bond.ends.into_iter().flatten() {
            diagonal[end * poles..][..poles].iter_mut().zip(&residues).for_each(|(sum, residue)| *sum += residue);
        }
        if let [Some(row), Some(column)] = bond.ends {
            matrix.add(row, column, -1.0, &residues);
        }
    });
    diagonal.chunks(poles).enumerate().for_each(|(row, sums)| matrix.add(row, row, 1.0, sums));
    (matrix, rows)
}

impl Treatment for Memory {
    fn poles(&self) -> &[Complex64] {
        &self.poles
    }

    fn auxiliary_len(&self) -> usize {
        self.blocks.iter().map(|block| block.sets.len() * block.matrix.variables()).sum()
    }

    fn add_force(&mut self, tile: Tile, mut auxiliary: &[f64], force: &mut [f64]) {
        for block in &self.blocks {
            let variables;
            (variables, auxiliary) = auxiliary.split_at(block.sets.len() * block.matrix.variables());
            let (rows, set_len) = (tile.rows(block.rows), block.matrix.nodes() * LINE);
            let sums = &mut self.sums[..block.sets.len() * set_len];
            block.matrix.apply(rows.clone(), variables, sums);
            for (&(side, part), sums) in block.sets.iter().zip(sums.chunks_exact(set_len)) {
                for (row, lanes) in rows.clone().zip(&sums.as_chunks::<LINE>().0[rows.clone()]) {
                    let [a, b, c, d] = std::array::from_fn(|lane| lanes[lane] + lanes[lane + 4]);
                    force[part * self.len + side.node(row, self.len)] += (a + c) + (b + d);
                }
            }
        }
    }

    fn advance(&mut self, tile: Tile, update: &Update, field: &[f64], current: &[f64], next: &mut [f64]) {
        let mut groups = places(&self.blocks, tile);
        for block in &self.blocks {
            let rows = tile.rows(block.rows);
            let drive = &mut self.drive[..rows.len()];
            for &(side, part) in &block.sets {
                for (row, drive) in rows.clone().zip(&mut *drive) {
                    let node = side.node(row, self.len);
                    let (re, im) = (field[node], field.get(self.len + node).copied().unwrap_or(0.0));
                    *drive = if part == 0 { Complex64::new(re, im) } else { Complex64::new(im, -re) };
                }
                for ((decay, gain), at) in update.decay.chunks(POLES).zip(update.gain.chunks(POLES)).zip(&mut groups) {
                    advance(self.arch, (update.keep, decay, gain), drive, &current[at.clone()], &mut next[at]);
                }
            }
        }
    }

    fn add_auxiliary(&self, tile: Tile, sum: &mut [f64], scale: f64, auxiliary: &[f64]) {
        places(&self.blocks, tile).for_each(|at| add_scaled(self.arch, &mut sum[at.clone()], scale, &auxiliary[at]));
    }
}

/// Where a `tile`'s auxiliary variables lie: for each block, each set and each group of poles.
fn places(blocks: &[Block], tile: Tile) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    blocks.iter().flat_map(move |block| {
        let (start, rows) = (end, tile.rows(block.rows));
        end += block.sets.len() * block.matrix.variables();
        let groups = (start..end).step_by(block.matrix.nodes() * LINE);
        groups.map(move |group| group + rows.start * LINE..group + rows.end * LINE)
    })
}
