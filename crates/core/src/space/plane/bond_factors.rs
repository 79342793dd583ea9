//! The factors on the bonds of a medium that varies.

use std::ops::Range;

use pulp::Arch;

use super::grid::{Grid, Index};
use crate::simd::interleave::interleave;
use crate::simd::{Aligned, LINE, zeros};

/// Arrays that each hold one factor for each node, and for those within a margin around the grid. A bond's factor lies
/// at its midpoint, rounded down.
///
/// They lie row after row, and each row for one array after another. The rows are [interleaved](crate::simd::interleave), and each
/// piece has its own margins.
#[derive(Debug)]
pub struct BondFactors {
    pub values: Aligned,
    pub count: usize,
    pub margin: usize,
    /// The columns of the grid in each piece.
    pub piece: usize,
    rows: usize,
}

/// The factors of some nodes' bonds, in plain rows.
#[derive(Debug)]
pub struct Window {
    values: Vec<f64>,
    /// The first row of nodes, and the columns and the rows of an array with its margins.
    first: usize,
    extent: [usize; 2],
    margin: usize,
}

/// The offset from a node to the factor of its bond with some `offset`, within arrays of some `margin`.
fn to_factor(offset: Index, margin: usize) -> [usize; 2] {
    offset.map(|cells| margin.wrapping_add_signed(cells.div_euclid(2)))
}

impl BondFactors {
    /// So many arrays for bonds of some `span`, with no values yet.
    pub fn new(grid: &Grid, span: usize, count: usize) -> Self {
        let margin = span.div_ceil(2);
        let piece = grid.axes[0].moving.end.div_ceil(LINE);
        Self { values: zeros(0), count, margin, piece, rows: grid.axes[1].len + 2 * margin }
    }

    /// The number of values that they need.
    pub fn size(&self) -> f64 {
        self.rows as f64 * self.count as f64 * self.row_len() as f64
    }

    pub fn with_zeros(self) -> Self {
        Self { values: zeros(self.rows * self.stride()), ..self }
    }

    /// The columns and the rows of an array, with the margins.
    pub fn extent(&self) -> [usize; 2] {
        [LINE * self.piece + 2 * self.margin, self.rows]
    }

    /// The values of one array in a row.
    fn row_len(&self) -> usize {
        LINE * (self.piece + 2 * self.margin)
    }

    /// The distance between two rows of an array.
    pub fn stride(&self) -> usize {
        self.count * self.row_len()
    }

    /// Sets a `row` of an `array` to some `values`. Both are counted from the start of the margin.
    pub fn set(&mut self, array: usize, row: usize, values: &[f64]) {
        let start = row * self.stride() + array * self.row_len();
        let len = self.row_len();
        interleave(Arch::new(), values, self.piece, &mut self.values[start..start + len]);
    }

    /// The place in an `array` of the factor on the bond from the moving node at `index` to that at an `offset` from it.
    pub fn place(&self, array: usize, offset: Index, index: Index) -> usize {
        let [i, j] = to_factor(offset, self.margin);
        let [column, row] = index.map(|index| index as usize);
        (row + j) * self.stride() + array * self.row_len() + (column % self.piece + i) * LINE + column / self.piece
    }

    /// A copy of what the bonds of some `columns` and `rows` need.
    pub fn window(&self, columns: Range<usize>, rows: Range<usize>) -> Window {
        let first = rows.start;
        let [columns, rows] = [columns, rows].map(|range| range.start..range.end + 2 * self.margin);
        let in_row = |column: usize| {
            let piece = (column / self.piece).min(LINE - 1);
            (column - piece * self.piece) * LINE + piece
        };
        let places: Vec<usize> = columns.clone().map(in_row).collect();
        let mut values = Vec::new();
        for (array, row) in (0..self.count).flat_map(|array| rows.clone().map(move |row| (array, row))) {
            let row = &self.values[row * self.stride() + array * self.row_len()..];
            values.extend(places.iter().map(|&place| row[place]));
        }
        values.extend([0.0; LINE]);
        Window { values, first, extent: [columns.len(), rows.len()], margin: self.margin }
    }
}

impl Window {
    /// The factors for a `row` of nodes. Whole vectors can be read past the last.
    pub fn row(&self, row: usize) -> &[f64] {
        &self.values[(row - self.first) * self.extent[0]..]
    }

    /// Where, among those of a [row](Self::row), the factors of an `array` start for the bonds with some `offset`.
    pub fn place(&self, array: usize, offset: Index) -> usize {
        let [i, j] = to_factor(offset, self.margin);
        (array * self.extent[1] + j) * self.extent[0] + i
    }
}
