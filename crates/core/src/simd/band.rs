//! A real banded matrix, stored by diagonals in tiles of rows.

use std::ops::Range;

use pulp::Arch;

use super::{Aligned, LINE, store, summable, zeros};

/// Vectors of rows held in registers at once.
const VECTORS: usize = 4;
const TILE: usize = VECTORS * LINE;

/// A matrix whose entries lie at most `span` from the diagonal.
pub struct Band {
    span: usize,
    /// For each tile and each diagonal, the entries of the tile's rows.
    entries: Aligned,
    /// How far from the diagonal each tile's entries really lie.
    tile_spans: Vec<usize>,
    arch: Arch,
}

impl Band {
    pub fn new(rows: usize, span: usize, arch: Arch) -> Self {
        let tiles = rows.div_ceil(TILE);
        Self { span, entries: zeros(tiles * (2 * span + 1) * TILE), tile_spans: vec![0; tiles], arch }
    }

    /// Sets the entry in `row` and the column `offset` to the right of the diagonal.
    pub fn set(&mut self, row: usize, offset: isize, value: f64) {
        let tile = row / TILE;
        let diagonal = self.span.wrapping_add_signed(offset);
        self.entries[(tile * (2 * self.span + 1) + diagonal) * TILE + row % TILE] = value;
        self.tile_spans[tile] = self.tile_spans[tile].max(offset.unsigned_abs());
    }

    /// Sets the diagonal so that each row adds up to exactly zero, and returns its largest entry.
    pub fn balance_rows(&mut self) -> f64 {
        let tile_len = (2 * self.span + 1) * TILE;
        let row_sums = |tile: &[f64]| {
            tile.chunks_exact(TILE)
                .fold([0.0; TILE], |sums, entries| std::array::from_fn(|row| sums[row] + entries[row]))
        };
        let largest = self.entries.chunks(tile_len).map(|tile| crate::peak(&row_sums(tile))).fold(0.0, f64::max);
        for tile in self.entries.chunks_mut(tile_len) {
            tile.iter_mut().for_each(|entry| *entry = -summable(-*entry, largest));
            let diagonal = row_sums(tile).map(|sum| -sum);
            tile[self.span * TILE..][..TILE].copy_from_slice(&diagonal);
        }
        largest
    }

    /// Writes some `rows` of the product into `out`, and spoils a few before them. `padded` holds
    /// the operand after `span` ghost nodes, and ends in [`SLACK`](super::SLACK).
    pub fn apply(&self, rows: Range<usize>, padded: &[f64], out: &mut [f64]) {
        multiply(self.arch, self, rows.start, padded, &mut out[..rows.end]);
    }
}

vectorised! {
    fn multiply<'a, S>(simd, band: &'a Band, first: usize, padded: &'a [f64], out: &'a mut [f64]) -> () {
        let rows = VECTORS * S::F64_LANES;
        for (index, out) in out.chunks_mut(rows).enumerate().skip(first / rows) {
            let tile = index * rows / TILE;
            let within = index * rows % TILE;
            let skipped = band.span - band.tile_spans[tile];
            let diagonals = 2 * band.tile_spans[tile] + 1;
            let entries = &band.entries[(tile * (2 * band.span + 1) + skipped) * TILE..][..diagonals * TILE];
            let mut sums = [simd.splat_f64s(0.0); VECTORS];
            for (entries, values) in entries.chunks_exact(TILE).zip(padded[index * rows + skipped..].windows(rows)) {
                let entries = S::as_simd_f64s(&entries[within..within + rows]).0;
                let values = S::as_simd_f64s(values).0;
                for vector in 0..VECTORS {
                    sums[vector] = simd.mul_add_e_f64s(entries[vector], values[vector], sums[vector]);
                }
            }
            store(out, sums);
        }
    }
}
