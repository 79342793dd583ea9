//! The force of a medium that varies, row by row.

use pulp::Arch;

use super::grid::Grid;
use super::medium::Medium;
use crate::simd::plane::{Link, Rows, pull};
use crate::simd::{Aligned, LINE, zeros};

/// Σ K (sᵢ qᵢ − sⱼ qⱼ) over all bonds, where s is the share of a node that moves.
pub struct Varying {
    links: Vec<Link>,
    /// The rows of s·q within reach, in a ring for each component.
    rows: Rows,
    ring: Aligned,
    shares: Vec<f64>,
    arch: Arch,
}

impl Varying {
    pub fn new(grid: &Grid, medium: &Medium, arch: Arch) -> Self {
        let link = |family: &super::medium::Family| {
            let [a, b] = family.offset.map(|cells| cells as f64);
            let along = if grid.components == 1 { [1.0, 0.0] } else { [a, b].map(|part| part / a.hypot(b)) };
            Link { direction: along.map(|part| part * family.weight.sqrt()), ..Link::default() }
        };
        let count = grid.components * (2 * medium.span + 1);
        let rows = Rows { len: grid.row_len(), margin: medium.span.next_multiple_of(LINE), count };
        let shares = (0..grid.row_len() as isize).map(|i| grid.axes[0].share(i)).collect();
        Self { links: medium.families.iter().map(link).collect(), ring: zeros(rows.size()), rows, shares, arch }
    }

    /// Where the ring holds one `component` of a `row`.
    fn start(&self, span: usize, component: usize, row: isize) -> usize {
        self.rows.start(component * (2 * span + 1) + row.rem_euclid(2 * span as isize + 1) as usize)
    }

    /// Copies a `row` of `q` into the ring.
    fn take(&mut self, grid: &Grid, span: usize, row: isize, q: &[f64]) {
        let (axis, share) = (&grid.axes[0], grid.axes[1].share(row));
        for component in 0..grid.components {
            let start = self.start(span, component, row);
            let values = &q[component * grid.len() + grid.axes[1].node(row).unwrap_or(0) * axis.len..];
            let copies = self.ring[start..start + axis.len].iter_mut().zip(values).zip(&self.shares);
            copies.for_each(|((copy, value), along)| *copy = share * along * value);
            for beyond in (1..=span).filter(|_| axis.is_periodic()) {
                self.ring[start - beyond] = self.ring[start - beyond + axis.cells];
                self.ring[start + axis.cells + beyond - 1] = self.ring[start + beyond - 1];
            }
        }
    }

    /// Writes one `row` of each component of the force of `q`. Unless it `is_first`, the row before was the last one written.
    pub fn apply(
        &mut self,
        grid: &Grid,
        medium: &Medium,
        (row, is_first): (usize, bool),
        q: &[f64],
        force: [&mut [f64]; 2],
    ) {
        let (span, row) = (medium.span, row as isize);
        let last = row + span as isize;
        (if is_first { row - span as isize } else { last }..=last).for_each(|row| self.take(grid, span, row, q));
        for (index, family) in medium.families.iter().enumerate() {
            let ends = self.start(span, 0, row + family.offset[1]).wrapping_add_signed(family.offset[0]);
            (self.links[index].factors, self.links[index].ends) = (medium.place(family, [0, row]), ends);
        }
        let own = [0, 1].map(|component| self.start(span, component, row));
        pull(self.arch, &self.links, &medium.factors, &self.ring, own, force);
    }
}
