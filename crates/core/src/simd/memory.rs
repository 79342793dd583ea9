//! The matrices of the layer's memory: one symmetric banded matrix for each pole, with the
//! poles side by side in the lanes of a vector.
//!
//! A group of [`POLES`] complex poles fills one cache line. Auxiliary variables are laid out
//! by group, then node, then pole. The entries are stored conjugated, so that the real part
//! of their complex product with the variables is a plain dot product.

use std::ops::Range;

use num_complex::Complex64;
use pulp::{Arch, Simd};

use super::{Aligned, LINE, prefetch, zeros};

/// The poles in one group.
pub const POLES: usize = LINE / 2;
/// Rows are taken this many at a time, so that a column's variables are loaded once for all.
const BLOCK: usize = 4;

/// The upper triangles of the matrices. The diagonals are stored halved, as each entry is
/// applied twice.
pub struct MemoryMatrix {
    groups: usize,
    /// How far right of the diagonal any row reaches.
    span: usize,
    /// The first column of each block's storage, counted over all blocks; then the total.
    starts: Vec<usize>,
    /// By group, block, column, row and pole.
    entries: Aligned,
    arch: Arch,
}

impl MemoryMatrix {
    /// Zero matrices for `poles` poles, whose row n reaches `spans[n]` right of the diagonal.
    pub fn new(spans: &[usize], poles: usize, arch: Arch) -> Self {
        let mut starts = vec![0];
        for (block, rows) in spans.chunks(BLOCK).enumerate() {
            let columns = rows.iter().enumerate().map(|(row, span)| row + span + 1).max().unwrap_or(0);
            starts.push(starts[block] + columns.min(spans.len() - block * BLOCK));
        }
        let groups = poles.div_ceil(POLES);
        let entries = zeros(groups * starts[starts.len() - 1] * BLOCK * LINE);
        Self { groups, span: spans.iter().copied().max().unwrap_or(0), starts, entries, arch }
    }

    /// The number of nodes that the auxiliary variables must cover: the rows, rounded up.
    pub fn nodes(&self) -> usize {
        (self.starts.len() - 1) * BLOCK
    }

    /// The bytes in the matrices.
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.entries)
    }

    /// The number of reals in one set of auxiliary variables.
    pub fn variables(&self) -> usize {
        self.groups * self.nodes() * LINE
    }

    /// Adds `scale` times each pole's value to the entry in `row` and `column` ≥ `row`.
    pub fn add(&mut self, row: usize, column: usize, scale: f64, values: &[Complex64]) {
        let block = row / BLOCK;
        let scale = if row == column { 0.5 * scale } else { scale };
        let place = (self.starts[block] + column - block * BLOCK) * BLOCK + row % BLOCK;
        let group_len = self.entries.len() / self.groups;
        for (group, values) in values.chunks(POLES).enumerate() {
            let line = &mut self.entries[group * group_len + place * LINE..][..LINE];
            for (entry, value) in line.chunks_exact_mut(2).zip(values) {
                entry[0] += scale * value.re;
                entry[1] -= scale * value.im;
            }
        }
    }

    /// For each set of auxiliary `variables` p, writes some `rows` of Re Σ_j M_j p_j into that
    /// set's `sums`. These hold a cache line for each node, whose lanes the caller must add up.
    /// The sums of other rows are spoilt.
    pub fn apply(&self, rows: Range<usize>, variables: &[f64], sums: &mut [f64]) {
        if rows.is_empty() {
            return;
        }
        sums.chunks_mut(self.nodes() * LINE).for_each(|sums| sums[rows.start * LINE..rows.end * LINE].fill(0.0));
        let blocks = rows.start.saturating_sub(self.span) / BLOCK..rows.end.div_ceil(BLOCK);
        multiply(self.arch, self, blocks, variables, sums);
    }
}

vectorised! {
    fn multiply<'a, S>(simd, matrix: &'a MemoryMatrix, blocks: Range<usize>, variables: &'a [f64], sums: &'a mut [f64]) -> () {
        let set_len = matrix.variables();
        let sums_len = matrix.nodes() * LINE;
        for (variables, sums) in variables.chunks(2 * set_len).zip(sums.chunks_mut(2 * sums_len)) {
            let (first, second) = variables.split_at(set_len);
            let (first_sums, second_sums) = sums.split_at_mut(sums_len);
            if second.is_empty() {
                multiply_sets(simd, matrix, blocks.clone(), [first], [first_sums]);
            } else {
                multiply_sets(simd, matrix, blocks.clone(), [first, second], [first_sums, second_sums]);
            }
        }
    }
}

/// One pass over some `blocks` of the matrices, for `N` sets of variables at once.
#[inline(always)]
fn multiply_sets<S: Simd, const N: usize>(
    simd: S,
    matrix: &MemoryMatrix,
    blocks: Range<usize>,
    variables: [&[f64]; N],
    mut sums: [&mut [f64]; N],
) {
    let entries = matrix.entries.as_chunks::<LINE>().0.as_chunks::<BLOCK>().0;
    let group_len = matrix.starts[matrix.starts.len() - 1];
    for group in 0..matrix.groups {
        for (block, range) in blocks.clone().zip(matrix.starts[blocks.start..].windows(2)) {
            let columns = &entries[group * group_len..][range[0]..range[1]];
            let variables = variables.map(|set| &set.as_chunks().0[group * matrix.nodes() + block * BLOCK..]);
            let mut sums = sums.each_mut().map(|set| &mut set.as_chunks_mut().0[block * BLOCK..]);
            for lane in 0..LINE / S::F64_LANES {
                multiply_block(simd, lane, columns, variables, &mut sums);
            }
        }
    }
}

type Line = [f64; LINE];

/// The part of one block of rows, in the vector `lane` of each line.
#[inline(always)]
fn multiply_block<S: Simd, const N: usize>(
    simd: S,
    lane: usize,
    columns: &[[Line; BLOCK]],
    variables: [&[Line]; N],
    sums: &mut [&mut [Line]; N],
) {
    let load = |line: &Line| S::as_simd_f64s(line).0[lane];
    let own: [[S::f64s; BLOCK]; N] = variables.map(|set| std::array::from_fn(|row| load(&set[row])));
    let mut row_sums = [[simd.splat_f64s(0.0); BLOCK]; N];
    for (column, entries) in columns.iter().enumerate() {
        for entry in entries {
            prefetch(entry);
        }
        let entries: [S::f64s; BLOCK] = std::array::from_fn(|row| load(&entries[row]));
        for set in 0..N {
            let value = load(&variables[set][column]);
            let mut column_sum = load(&sums[set][column]);
            for row in 0..BLOCK {
                row_sums[set][row] = simd.mul_add_e_f64s(entries[row], value, row_sums[set][row]);
                column_sum = simd.mul_add_e_f64s(entries[row], own[set][row], column_sum);
            }
            S::as_mut_simd_f64s(&mut sums[set][column]).0[lane] = column_sum;
        }
    }
    for set in 0..N {
        for row in 0..BLOCK {
            S::as_mut_simd_f64s(&mut sums[set][row]).0[lane] = simd.add_f64s(load(&sums[set][row]), row_sums[set][row]);
        }
    }
}

vectorised! {
    /// For one group of poles and every node: next ← keep·next + decay·current + gain·drive.
    pub fn advance<'a, S>(
        simd,
        factors: (f64, &'a [Complex64], &'a [Complex64]),
        drive: &'a [Complex64],
        current: &'a [f64],
        next: &'a mut [f64],
    ) -> () {
        let keep = simd.splat_f64s(factors.0);
        let decay = factors.1;
        let gain = factors.2;
        // In real lanes: each factor's part, and what it multiplies.
        let lanes = |value: &dyn Fn(usize) -> Complex64| -> [f64; LINE] { bytemuck::cast(std::array::from_fn::<_, POLES, _>(value)) };
        let of_current = lanes(&|pole| decay[pole].re * Complex64::new(1.0, 1.0));
        let of_swapped = lanes(&|pole| decay[pole].im * Complex64::new(-1.0, 1.0));
        let of_real = lanes(&|pole| gain[pole]);
        let of_imaginary = lanes(&|pole| gain[pole] * Complex64::I);
        let factors = [&of_current, &of_swapped, &of_real, &of_imaginary].map(|lanes| S::as_simd_f64s(lanes).0);

        for ((current, next), drive) in current.as_chunks::<LINE>().0.iter().zip(next.as_chunks_mut::<LINE>().0).zip(drive) {
            let mut swapped = *current;
            for pair in S::as_mut_simd_c64s(bytemuck::cast_slice_mut(&mut swapped)).0 {
                *pair = simd.swap_re_im_c64s(*pair);
            }
            let current = S::as_simd_f64s(current).0;
            let swapped = S::as_simd_f64s(&swapped).0;
            for (lane, next) in S::as_mut_simd_f64s(next).0.iter_mut().enumerate() {
                let operands = [current[lane], swapped[lane], simd.splat_f64s(drive.re), simd.splat_f64s(drive.im)];
                let mut sum = simd.mul_f64s(keep, *next);
                for (factors, operand) in factors.iter().zip(operands) {
                    sum = simd.mul_add_e_f64s(factors[lane], operand, sum);
                }
                *next = sum;
            }
        }
    }
}
