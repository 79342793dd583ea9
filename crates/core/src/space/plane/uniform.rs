//! The force of a uniform medium, for bonds of any length.

use std::ops::Range;

use pulp::Arch;

use super::grid::{Axis, Grid};
use super::medium::Medium;
use super::weights::direction;
use crate::simd::plane::{Pair, Parity, Rows, Table, fold, gather, summable};
use crate::simd::{Aligned, LINE, prefetch_run, zeros};
use crate::space::Portion;

/// A strip is so narrow that the rows within reach and their sums take about this many bytes, which the
/// nearest cache holds; but at least this many times as wide as the margins that it repeats.
const STRIP_BYTES: usize = 28 << 10;
const LEAST_MARGINS: usize = 12;

/// Some columns, which are taken through several rows before the next ones are.
#[derive(Clone)]
struct Strip {
    columns: Range<usize>,
    /// The first of the columns that are within reach of those, and the sums of them all.
    first: usize,
    rows: Rows,
    sums: Aligned,
    /// Those that only half move, counted from the first.
    halved: Vec<usize>,
}

/// Σ K (sᵢ qᵢ − sⱼ qⱼ) over all bonds, where s is the share of a node that moves.
#[derive(Clone)]
pub struct Uniform {
    /// The stencil from each component to itself, and the one from each to the other.
    even: Vec<Table>,
    odd: Table,
    /// For each row within reach of the grid: the row that it stands for, and the share of it that moves.
    lines: Vec<(Option<usize>, f64)>,
    /// The rows that mirror each other about the present one, for their sum and for their difference.
    pairs: [Vec<Pair>; 2],
    strips: Vec<Strip>,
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
        let [along, across] = &grid.axes;
        let count = medium.span + 1;
        let margin = medium.span.next_multiple_of(LINE);
        let table = |part: usize| Table::new(count, count, stencil(medium, part));
        let widest = (STRIP_BYTES / (size_of::<f64>() * count * (2 * grid.components + 1))).max(LEAST_MARGINS * margin);
        let width = if along.is_periodic() {
            along.len
        } else {
            along.len.div_ceil(along.len.div_ceil(widest)).next_multiple_of(LINE)
        };
        let strip = |start: usize| {
            let columns = start..along.len.min(start + width);
            let first = start.saturating_sub(margin);
            let end = along.len.min(columns.end + margin);
            let rows = Rows { len: end - first, margin, count };
            let halved = (0..rows.len).filter(|&i| along.share((first + i) as isize) == 0.5).collect();
            Strip { columns, first, rows, sums: zeros(rows.size()), halved }
        };
        let line = |row: isize| (across.node(row), across.share(row));
        Self {
            even: (0..grid.components).map(table).collect(),
            odd: table(2),
            lines: (-(medium.span as isize)..(across.len + medium.span) as isize).map(line).collect(),
            pairs: [(); 2].map(|()| vec![Pair::default(); count]),
            strips: (0..along.len).step_by(width).map(strip).collect(),
            arch,
        }
    }

    /// Adds `scale` times the force on some `rows` to `out`, which holds just those.
    pub fn add(&mut self, grid: &Grid, rows: Range<usize>, (q, held): (&[f64], Portion), scale: f64, out: &mut [f64]) {
        let arch = self.arch;
        let span = self.pairs[0].len() - 1;
        for (strip, row) in (0..self.strips.len()).flat_map(|strip| rows.clone().map(move |row| (strip, row))) {
            let strip = &mut self.strips[strip];
            let [sums, differences] = &mut self.pairs;
            for (distance, (sum, difference)) in sums.iter_mut().zip(differences.iter_mut()).enumerate() {
                let [above, below] = [row + span + distance, row + span - distance].map(|line| {
                    let (line, share) = self.lines[line];
                    (held.place(grid.start(line.unwrap_or(row), 0)), share)
                });
                *sum = Pair { starts: [above.0, below.0], scales: [above.1, if distance > 0 { below.1 } else { 0.0 }] };
                *difference = Pair { scales: [above.1, -below.1], ..*sum };
            }
            for component in 0..grid.components {
                let own = grid.start(row - rows.start, component);
                let next = grid.start(row + 1 + span, component);
                prefetch_run(q, held.place(next) + strip.first, strip.rows.len);
                prefetch_run(out, own + grid.stride() + strip.columns.start, strip.columns.len());
                let out = &mut out[own..][strip.columns.clone()];
                let mut add = |from: usize, pairs: &[Pair], table: &Table, parity: Parity| {
                    fold(arch, &q[from * grid.row_len() + strip.first..], pairs, table, strip.rows, &mut strip.sums);
                    strip.finish_sums(&grid.axes[0]);
                    gather(arch, &strip.sums[strip.columns.start - strip.first..], strip.rows, parity, scale, out);
                };
                add(component, sums, &self.even[component], Parity::EVEN);
                if grid.components == 2 {
                    add(1 - component, differences, &self.odd, Parity::ODD);
                }
            }
        }
    }
}

impl Strip {
    /// Gives the sums the shares of their columns, and repeats them beyond periodic sides.
    #[inline]
    fn finish_sums(&mut self, axis: &Axis) {
        if !axis.is_periodic() && self.halved.is_empty() {
            return;
        }
        for shift in 0..self.rows.count {
            let start = self.rows.start(shift);
            self.halved.iter().for_each(|column| self.sums[start + column] *= 0.5);
            for beyond in (1..=shift).filter(|_| axis.is_periodic()) {
                self.sums[start - beyond] = self.sums[start - beyond + axis.cells];
                self.sums[start + axis.cells + beyond - 1] = self.sums[start + beyond - 1];
            }
        }
    }
}
