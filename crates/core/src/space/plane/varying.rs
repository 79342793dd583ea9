//! The force of a medium that varies.

use std::collections::BTreeMap;
use std::ops::Range;

use pulp::Arch;

use super::bond_factors::BondFactors;
use super::grid::Grid;
use super::medium::{Family, Medium};
use crate::simd::bonds::{Link, Links, Pull, pull};
use crate::simd::interleave::{add_deinterleaved, interleave};
use crate::simd::plane::Rows;
use crate::simd::{Aligned, LINE, Wanted, prefetch_run, zeros};
use crate::space::Portion;

/// The bytes of factors that the second cache is trusted to hold.
const HELD_BYTES: usize = 1 << 19;

/// Σ K (sᵢ qᵢ − sⱼ qⱼ) over all bonds, where s is the share of a node that moves.
#[derive(Clone)]
pub struct Varying {
    links: Links,
    /// The rows of factors that the cache is asked for: the places at which the first row of nodes starts to read each.
    leading: Vec<Range<usize>>,
    /// One row of s·q with a span beyond each end; and for each component, a ring of the interleaved rows within reach.
    /// The lowest of these is in the slot `lowest`.
    plain: Vec<f64>,
    rows: Rows,
    copies: [Aligned; 2],
    lowest: usize,
    /// The force on one row, interleaved.
    force: Aligned,
    /// The columns that only half move.
    halved: Vec<usize>,
    arch: Arch,
}

impl Varying {
    pub fn new(grid: &Grid, medium: &Medium, arrays: &BondFactors, arch: Arch) -> Self {
        let span = medium.span;
        let rows = Rows { len: LINE * arrays.piece, margin: LINE * span, count: 2 * span + 1 };
        let mut links = Links { own: rows.start(span), ..Links::default() };
        for family in medium.families.iter().filter(|family| family.offset > [0, 0]) {
            let [a, b] = family.offset.map(|cells| cells as f64);
            let weight = family.weight;
            let both = [*family, Family { offset: family.offset.map(|cells| -cells), ..*family }];
            let link = Link {
                factors: both.map(|family| arrays.place(family.array, family.offset, [0; 2])),
                ends: both.map(|Family { offset: [i, j], .. }| {
                    rows.start(span.wrapping_add_signed(j)).wrapping_add_signed(LINE as isize * i)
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
        // An array's lower rows were read for earlier rows of nodes, so the cache has them unless the arrays are many.
        let is_held = size_of::<f64>() * arrays.stride() * span <= HELD_BYTES;
        let mut leading: BTreeMap<_, Range<usize>> = BTreeMap::new();
        for Family { offset: [a, b], array, .. } in &medium.families {
            let [first, last] = [-a.abs(), a.abs()].map(|a| arrays.place(*array, [a, *b], [0; 2]));
            let known = leading.entry((array, (!is_held).then_some(b))).or_default();
            if (first / arrays.stride(), last - first) >= (known.start / arrays.stride(), known.len()) {
                *known = first..last;
            }
        }
        Self {
            links,
            leading: leading.into_values().collect(),
            lowest: 0,
            plain: vec![0.0; grid.row_len() + 2 * span],
            force: zeros(grid.components * rows.len),
            copies: [0, 1].map(|component| zeros(if component < grid.components { rows.size() } else { 0 })),
            rows,
            halved: grid.halved_columns(),
            arch,
        }
    }

    /// Copies a `row` of `q` into the ring, so many slots above the lowest.
    fn take(&mut self, grid: &Grid, span: usize, (above, row): (usize, isize), (q, held): (&[f64], Portion)) {
        let axis = &grid.axes[0];
        let Rows { len, margin, count } = self.rows;
        for (component, copies) in self.copies.iter_mut().enumerate().take(grid.components) {
            let interleaved =
                &mut copies[self.rows.start((self.lowest + above) % count) - margin..][..len + 2 * margin];
            let Some(stored) = grid.axes[1].node(row) else {
                interleaved.fill(0.0);
                continue;
            };
            let copy = &mut self.plain[span..span + axis.len];
            copy.copy_from_slice(&q[held.place(grid.start(stored, component))..][..axis.len]);
            self.halved.iter().for_each(|&column| copy[column] *= 0.5);
            if grid.axes[1].share(row) == 0.5 {
                copy.iter_mut().for_each(|value| *value *= 0.5);
            }
            for beyond in (1..=span).filter(|_| axis.is_periodic()) {
                self.plain[span - beyond] = self.plain[span - beyond + axis.cells];
                self.plain[span + axis.cells + beyond - 1] = self.plain[span + beyond - 1];
            }
            interleave(self.arch, &self.plain, len / LINE, interleaved);
        }
    }

    /// Adds `scale` times the force on some `rows` to `out`, which holds just those.
    pub fn add(
        &mut self,
        (grid, medium): (&Grid, &Medium),
        rows: Range<usize>,
        q: (&[f64], Portion),
        scale: f64,
        out: &mut [f64],
    ) {
        let Some(arrays) = &medium.factors else { return };
        let span = medium.span;
        let ring = self.rows;
        let mut wanted = Vec::new();
        (0..2 * span)
            .for_each(|above| self.take(grid, span, (above, (rows.start + above) as isize - span as isize), q));
        for (row, out) in rows.zip(out.chunks_exact_mut(grid.stride())) {
            self.take(grid, span, (2 * span, (row + span) as isize), q);
            let factors = &arrays.values[row * arrays.stride()..];
            let fields = self.copies.each_ref().map(|copies| &copies[..]);
            // The next row of factors and of the displacement, and the row that takes this force.
            wanted.clear();
            for starts in &self.leading {
                prefetch_run(factors, starts.start + arrays.stride(), starts.len());
                wanted.push(Wanted::at(factors, starts.end + arrays.stride()));
            }
            for start in (0..grid.stride()).step_by(grid.row_len()) {
                wanted.extend([
                    Wanted::at(q.0, q.1.place(grid.start(row + span + 1, 0)) + start),
                    Wanted::at(out, start),
                ]);
            }
            pull(
                self.arch,
                Pull { links: &self.links, factors, fields, wanted: &wanted },
                self.force.split_at_mut(ring.len).into(),
            );
            for (out, force) in out.chunks_exact_mut(grid.row_len()).zip(self.force.chunks_exact(ring.len)) {
                add_deinterleaved(self.arch, out, scale, force);
            }
            self.lowest = (self.lowest + 1) % ring.count;
            self.links.turn(ring.start(1) - ring.margin, ring.size() - ring.margin);
        }
    }
}
