//! The force of a medium that varies.

use std::collections::BTreeMap;
use std::ops::Range;

use pulp::Arch;

use super::grid::Grid;
use super::medium::Medium;
use crate::simd::plane::{Link, Rows, pull};
use crate::simd::{Aligned, LINE, prefetch_run, zeros};

/// The columns that are taken through several rows before the next ones are, so that the nearest cache holds them.
const STRIP: usize = 64;
/// The rows that are taken together.
pub const BAND: usize = 32;

/// Σ K (sᵢ qᵢ − sⱼ qⱼ) over all bonds, where s is the share of a node that moves.
pub struct Varying {
    links: Vec<Link>,
    /// The rows of s·q within reach of a band, for each component.
    rows: Rows,
    copies: Aligned,
    shares: Vec<f64>,
    /// For each sheet of factors, where the last of its rows starts that the first row of nodes needs.
    leading: Vec<usize>,
    arch: Arch,
}

impl Varying {
    pub fn new(grid: &Grid, medium: &Medium, arch: Arch) -> Self {
        let link = |family: &super::medium::Family| {
            let [a, b] = family.offset.map(|cells| cells as f64);
            let along = if grid.components == 1 { [1.0, 0.0] } else { [a, b].map(|part| part / a.hypot(b)) };
            Link { direction: along.map(|part| part * family.weight.sqrt()), ..Link::default() }
        };
        let mut leading = BTreeMap::new();
        leading.extend(
            medium
                .families
                .iter()
                .filter(|family| family.offset[1] >= 0)
                .map(|family| (family.sheet, medium.place(family, [0; 2]))),
        );
        let leading = leading.into_values().collect();
        let count = grid.components * (BAND + 2 * medium.span);
        let rows = Rows { len: grid.row_len(), margin: medium.span.next_multiple_of(LINE), count };
        let shares = (0..grid.row_len() as isize).map(|i| grid.axes[0].share(i)).collect();
        Self {
            links: medium.families.iter().map(link).collect(),
            copies: zeros(rows.size()),
            rows,
            shares,
            leading,
            arch,
        }
    }

    /// Copies a `row` of `q` into a `slot`.
    fn take(&mut self, grid: &Grid, span: usize, (slot, row): (usize, isize), q: &[f64]) {
        let (axis, share) = (&grid.axes[0], grid.axes[1].share(row));
        for component in 0..grid.components {
            let start = self.rows.start(component * (BAND + 2 * span) + slot);
            let values = &q[component * grid.len() + grid.axes[1].node(row).unwrap_or(0) * axis.len..];
            let copies = self.copies[start..start + axis.len].iter_mut().zip(values).zip(&self.shares);
            copies.for_each(|((copy, value), along)| *copy = share * along * value);
            for beyond in (1..=span).filter(|_| axis.is_periodic()) {
                self.copies[start - beyond] = self.copies[start - beyond + axis.cells];
                self.copies[start + axis.cells + beyond - 1] = self.copies[start + beyond - 1];
            }
        }
    }

    /// Writes some `rows` of the force of `q`, at most a [`BAND`].
    pub fn apply(&mut self, grid: &Grid, medium: &Medium, rows: Range<usize>, q: &[f64], force: &mut [f64]) {
        let (span, first, row_len) = (medium.span, rows.start as isize, grid.row_len());
        let start = |slot: usize, component: usize| self.rows.start(component * (BAND + 2 * span) + slot);
        let own = [0, 1].map(|component| start(span, component));
        for (link, family) in self.links.iter_mut().zip(&medium.families) {
            link.ends = start(span.wrapping_add_signed(family.offset[1]), 0).wrapping_add_signed(family.offset[0]);
            link.factors = medium.place(family, [0, first]);
        }
        (0..rows.len() + 2 * span)
            .for_each(|slot| self.take(grid, span, (slot, first + slot as isize - span as isize), q));
        let (along_x, along_y) = force.split_at_mut(grid.len());
        for (column, row) in (0..row_len).step_by(STRIP).flat_map(|column| rows.clone().map(move |row| (column, row))) {
            let (nodes, later) =
                (row * row_len + column..row * row_len + row_len.min(column + STRIP), row - rows.start);
            let out = [&mut along_x[nodes.clone()], along_y.get_mut(nodes).unwrap_or_default()];
            for start in &self.leading {
                prefetch_run(&medium.factors, start + (row + 2) * medium.row_len() + column, STRIP + LINE);
            }
            let copies = &self.copies[self.rows.start(later) - self.rows.margin + column..];
            pull(self.arch, &self.links, &medium.factors[later * medium.row_len() + column..], copies, own, out);
        }
    }
}
