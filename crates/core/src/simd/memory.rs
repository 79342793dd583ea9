//! The matrices of the layer's memory: one symmetric banded matrix for each pole, with the
//! poles side by side in the lanes of a vector.
//!
//! A group of [`POLES`] complex poles fills one cache line. Auxiliary variables are laid out
//! by group, then node, then pole. The entries are stored conjugated, so that the real part
//! of their complex product with the variables is a plain dot product.

use num_complex::Complex64;
use pulp::Arch;

use super::{Aligned, LINE, zeros};

/// The poles in one group.
pub const POLES: usize = LINE / 2;
/// Rows are taken this many at a time, so that a column's variables are loaded once for all.
const BLOCK: usize = 4;

/// The upper triangles of the matrices. The diagonals are stored halved, as each entry is
/// applied twice.
pub struct MemoryMatrix {
    groups: usize,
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
        Self { groups, starts, entries, arch }
    }

    /// The number of nodes that the auxiliary variables must cover: the rows, rounded up.
    pub fn nodes(&self) -> usize {
        (self.starts.len() - 1) * BLOCK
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

    /// For each set of auxiliary `variables` p, adds Re Σ_j M_j p_j to that set's `sums`. These
    /// hold a cache line for each node, whose lanes the caller must add up.
    pub fn apply(&self, variables: &[f64], sums: &mut [f64]) {
        multiply(self.arch, self, variables, sums);
    }
}

vectorised! {
    fn multiply<'a, S>(simd, matrix: &'a MemoryMatrix, variables: &'a [f64], sums: &'a mut [f64]) -> () {
        let per_line = LINE / S::F64_LANES;
        let (nodes, columns_in_all) = (matrix.nodes(), matrix.starts[matrix.starts.len() - 1]);
        let entries = S::as_simd_f64s(&matrix.entries).0;
        let (variables, sums) = (S::as_simd_f64s(variables).0, S::as_mut_simd_f64s(sums).0);
        for group in 0..matrix.groups {
            for (block, range) in matrix.starts.windows(2).enumerate() {
                let start = (group * columns_in_all + range[0]) * BLOCK * per_line;
                let entries = &entries[start..start + (range[1] - range[0]) * BLOCK * per_line];
                // Every set uses this block while it is in the cache.
                for (set, sums) in sums.chunks_exact_mut(nodes * per_line).enumerate() {
                    let variables = &variables[((set * matrix.groups + group) * nodes + block * BLOCK) * per_line..];
                    let sums = &mut sums[block * BLOCK * per_line..];
                    for lane in 0..per_line {
                        let own: [S::f64s; BLOCK] = std::array::from_fn(|row| variables[row * per_line + lane]);
                        let mut row_sums = [simd.splat_f64s(0.0); BLOCK];
                        let columns = variables.chunks_exact(per_line).zip(sums.chunks_exact_mut(per_line));
                        for (entries, (value, sum)) in entries.chunks_exact(BLOCK * per_line).zip(columns) {
                            let mut column_sum = sum[lane];
                            for row in 0..BLOCK {
                                let entry = entries[row * per_line + lane];
                                row_sums[row] = simd.mul_add_e_f64s(entry, value[lane], row_sums[row]);
                                column_sum = simd.mul_add_e_f64s(entry, own[row], column_sum);
                            }
                            sum[lane] = column_sum;
                        }
                        for row in 0..BLOCK {
                            let sum = &mut sums[row * per_line + lane];
                            *sum = simd.add_f64s(*sum, row_sums[row]);
                        }
                    }
                }
            }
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
        let per_line = POLES / S::C64_LANES;
        let (decay, gain) = (S::as_simd_c64s(factors.1).0, S::as_simd_c64s(factors.2).0);
        let keep = simd.splat_c64s(factors.0.into());
        let current = S::as_simd_c64s(bytemuck::cast_slice(current)).0.chunks_exact(per_line);
        let next = S::as_mut_simd_c64s(bytemuck::cast_slice_mut(next)).0.chunks_exact_mut(per_line);
        for ((current, next), &drive) in current.zip(next).zip(drive) {
            let drive = simd.splat_c64s(drive);
            for lane in 0..per_line {
                let driven = simd.mul_add_e_c64s(gain[lane], drive, simd.mul_e_c64s(keep, next[lane]));
                next[lane] = simd.mul_add_e_c64s(decay[lane], current[lane], driven);
            }
        }
    }
}
