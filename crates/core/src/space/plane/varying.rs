//! The force of a medium that varies.

use std::collections::BTreeMap;
use std::ops::Range;

use pulp::Arch;

use super::grid::Grid;
use super::medium::{Family, Medium};
use crate::simd::bonds::{Link, Links, Pull, pull};
use crate::simd::plane::Rows;
use crate::simd::{Aligned, LINE, prefetch_run, zeros};
use crate::space::Stretch;

/// The columns that are taken through several rows before the next ones are, so that the nearest cache holds them.
const STRIP: usize = 64;
/// The rows that are taken together.
pub const BAND: usize = 32;

/// Σ K (sᵢ qᵢ − sⱼ qⱼ) over all bonds, where s is the share of a node that moves.
#[derive(Clone)]
pub struct Varying {
    links: Links,
    /// For each sheet of factors, where the last of its rows starts that the first row of nodes needs.
    leading: Vec<usize>,
    /// The rows of s·q within reach of a band, for each component.
    rows: Rows,
    copies: [Aligned; 2],
    /// The columns that only half move.
    halved: Vec<usize>,
    arch: Arch,
}

impl Varying {
    pub fn new(grid: &Grid, medium: &Medium, arch: Arch) -> Self {
        let (span, mut links) = (medium.span, Links::default());
        let rows = Rows { len: grid.row_len(), margin: span.next_multiple_of(LINE), count: BAND + 2 * span };
        for family in medium.families.iter().filter(|family| family.offset > [0, 0]) {
            let ([a, b], weight) = (family.offset.map(|cells| cells as f64), family.weight);
            let both = [*family, Family { offset: family.offset.map(|cells| -cells), ..*family }];
            let link = Link {
                factors: both.map(|family| medium.place(&family, [0; 2])),
                ends: both.map(|Family { offset: [i, j], .. }| {
                    rows.start(span.wrapping_add_signed(j)).wrapping_add_signed(i)
                }),
                slope: 0.0,
                gains: [weight, 0.0],
            };
            match family.offset {
                _ if grid.components == 1 => links.straight[0].push(link),
                [_, 0] => links.straight[0].push(link),
                [0, _] => links.straight[1].push(link),
                _ => links.slanted.push(Link {
                    slope: b / a,
                    gains: [a, b].map(|part| weight * a * part / (a * a + b * b)),
                    ..link
                }),
            }
        }
        let mut leading = BTreeMap::new();
        for family in &medium.families {
            let last: &mut usize = leading.entry(family.sheet).or_default();
            *last = medium.place(family, [0; 2]).max(*last);
        }
        Self {
            links,
            leading: leading.into_values().collect(),
            copies: [0, 1].map(|component| zeros(if component < grid.components { rows.size() } else { 0 })),
            rows,
            halved: grid.halved_columns(),
            arch,
        }
    }

    /// Copies a `row` of `q` into a `slot`.
    fn take(&mut self, grid: &Grid, span: usize, (slot, row): (usize, isize), (q, held): (&[f64], Stretch)) {
        let (axis, start) = (&grid.axes[0], self.rows.start(slot));
        for (component, copies) in self.copies.iter_mut().enumerate().take(grid.components) {
            let Some(stored) = grid.axes[1].node(row) else {
                copies[start - span..start + axis.len + span].fill(0.0);
                continue;
            };
            let copy = &mut copies[start..start + axis.len];
            copy.copy_from_slice(&q[held.place(grid.start(stored, component))..][..axis.len]);
            self.halved.iter().for_each(|&column| copy[column] *= 0.5);
            if grid.axes[1].share(row) == 0.5 {
                copy.iter_mut().for_each(|value| *value *= 0.5);
            }
            for beyond in (1..=span).filter(|_| axis.is_periodic()) {
                copies[start - beyond] = copies[start - beyond + axis.cells];
                copies[start + axis.cells + beyond - 1] = copies[start + beyond - 1];
            }
        }
    }

    /// Adds `scale` times the force on some `rows`, at most a [`BAND`], to `out`, which holds just those.
    pub fn add(
        &mut self,
        (grid, medium): (&Grid, &Medium),
        rows: Range<usize>,
        q: (&[f64], Stretch),
        scale: f64,
        out: &mut [f64],
    ) {
        let (span, lowest) = (medium.span, rows.start as isize - medium.span as isize);
        (0..rows.len() + 2 * span).for_each(|slot| self.take(grid, span, (slot, lowest + slot as isize), q));
        let len = grid.axes[0].moving.end.next_multiple_of(LINE);
        for (column, later) in
            (0..len).step_by(STRIP).flat_map(|column| (0..rows.len()).map(move |later| (column, later)))
        {
            let factors = &medium.factors[(rows.start + later) * medium.row_len() + column..];
            self.leading.iter().for_each(|start| prefetch_run(factors, start + 2 * medium.row_len(), STRIP + LINE));
            let (shift, columns) =
                (self.rows.start(later) - self.rows.margin + column, column..len.min(column + STRIP));
            let fields = self.copies.each_ref().map(|copies| copies.get(shift..).unwrap_or_default());
            let (along_x, along_y) = out[grid.entries(later..later + 1)].split_at_mut(grid.row_len());
            let out = [&mut along_x[columns.clone()], along_y.get_mut(columns).unwrap_or_default()];
            pull(self.arch, Pull { links: &self.links, factors, fields, own: self.rows.start(span), scale }, out);
        }
    }
}
