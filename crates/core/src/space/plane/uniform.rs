//! The force of a uniform medium, row by row.

use pulp::Arch;

use super::grid::Grid;
use super::medium::Medium;
use super::weights::direction;
use crate::simd::plane::{Pair, Rows, Table, fold, gather, summable};
use crate::simd::{Aligned, LINE, zeros};

/// Σ K (sᵢ qᵢ − sⱼ qⱼ) over all bonds, where s is the share of a node that moves.
pub struct Uniform {
    /// The stencil from each component to itself, and the one from each to the other.
    even: Vec<Table>,
    odd: Table,
    pairs: Vec<Pair>,
    rows: Rows,
    sums: Aligned,
    /// The columns that only half move.
    halved: Vec<usize>,
    arch: Arch,
}

/// The stencil of one `part` of the bonds' tensors, for offsets with no negative part, as it weighs q.
pub fn stencil(medium: &Medium, part: usize) -> impl Fn(usize, usize) -> f64 + use<'_> {
    let total: f64 = medium.envelope.bonds().map(|bond| bond.1).sum();
    let weight = move |[a, b]: [isize; 2]| {
        let stiffness = medium.envelope.get([a.unsigned_abs(), b.unsigned_abs()]);
        summable(stiffness * direction(medium.model, [a.abs(), b.abs()])[part], total)
    };
    let centre = if part == 2 { 0.0 } else { medium.envelope.bonds().map(|bond| weight(bond.0)).sum() };
    move |b, a| if a + b == 0 { centre } else { -weight([a as isize, b as isize]) }
}

impl Uniform {
    pub fn new(grid: &Grid, medium: &Medium, arch: Arch) -> Self {
        let count = medium.span + 1;
        let table = |part: usize| Table::new(count, count, stencil(medium, part));
        let rows = Rows { len: grid.row_len(), margin: medium.span.next_multiple_of(LINE), count };
        Self {
            even: (0..grid.components).map(table).collect(),
            odd: table(2),
            pairs: vec![Pair::default(); count],
            sums: zeros(rows.size()),
            halved: grid.axes[0].moving.clone().filter(|&i| grid.axes[0].share(i as isize) < 1.0).collect(),
            rows,
            arch,
        }
    }

    /// Writes one `row` of each component of the force of `q`.
    pub fn apply(&mut self, grid: &Grid, row: usize, q: &[f64], force: [&mut [f64]; 2]) {
        for (distance, pair) in self.pairs.iter_mut().enumerate() {
            let ends = [row as isize + distance as isize, row as isize - distance as isize];
            let starts = ends.map(|end| grid.axes[1].node(end).unwrap_or(row) * grid.row_len());
            *pair = Pair { starts, scales: ends.map(|end| grid.axes[1].share(end)) };
        }
        self.pairs[0].scales[1] = 0.0;
        for (component, out) in force.into_iter().enumerate().take(grid.components) {
            fold(
                self.arch,
                &q[component * grid.len()..],
                &self.pairs,
                &self.even[component],
                self.rows,
                &mut self.sums,
            );
            self.finish_sums(grid);
            gather(self.arch, &self.sums, self.rows, 1.0, false, out);
            if grid.components == 2 {
                self.pairs.iter_mut().for_each(|pair| pair.scales[1] = -pair.scales[1]);
                fold(self.arch, &q[(1 - component) * grid.len()..], &self.pairs, &self.odd, self.rows, &mut self.sums);
                self.pairs.iter_mut().for_each(|pair| pair.scales[1] = -pair.scales[1]);
                self.finish_sums(grid);
                gather(self.arch, &self.sums, self.rows, -1.0, true, out);
            }
        }
    }

    /// Gives the sums the shares of their columns, and repeats them beyond periodic sides.
    fn finish_sums(&mut self, grid: &Grid) {
        let axis = &grid.axes[0];
        for shift in (0..self.rows.count).filter(|_| axis.is_periodic() || !self.halved.is_empty()) {
            let start = self.rows.start(shift);
            self.halved.iter().for_each(|column| self.sums[start + column] *= 0.5);
            for beyond in (1..=shift).filter(|_| axis.is_periodic()) {
                self.sums[start - beyond] = self.sums[start - beyond + axis.cells];
                self.sums[start + axis.cells + beyond - 1] = self.sums[start + beyond - 1];
            }
        }
    }
}
