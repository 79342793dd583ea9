//! The force of a uniform medium whose bonds are no more cells long than a cache line has values.

use std::ops::Range;

use pulp::Arch;

use super::grid::Grid;
use super::medium::Medium;
use super::uniform::stencil;
use crate::simd::mirror::{Mirror, Strip, Symmetry};
use crate::simd::{Aligned, LINE, zeros};
use crate::space::Portion;

/// A strip of columns is so narrow that its rows within reach take about this many bytes, which the nearest cache holds.
/// Each repeats two lines and cuts the streams that the processor fetches ahead. So the rows are left whole for longer
/// bonds than this, and if it would take more strips than this.
const STRIP_BYTES: usize = 34 << 10;
const LONGEST_IN_STRIPS: usize = 5;
const MOST_STRIPS: usize = 6;

/// Σ K (sᵢ qᵢ − sⱼ qⱼ) over all bonds, where s is the share of a node that moves.
///
/// The loop knows no sides. So for as long as it runs, the displacement itself is halved on the sides, and is
/// repeated beyond periodic ones. Both are undone exactly.
#[derive(Clone)]
pub struct Short {
    /// For each component.
    stencils: Vec<Mirror>,
    span: usize,
    /// The columns that are taken through all the rows before the next ones are.
    strips: Vec<Range<usize>>,
    /// The columns that only half move.
    halved: Vec<usize>,
    /// A row that stands for those beyond the grid.
    nothing: Aligned,
}

impl Short {
    /// `None` if the bonds are too long, or this `arch` has no vectors.
    pub fn new(grid: &Grid, medium: &Medium, arch: Arch) -> Option<Self> {
        let symmetries =
            if grid.components == 1 { &[Symmetry::Even][..] } else { &[Symmetry::AlongX, Symmetry::AlongY] };
        let mirror = |(component, &symmetry)| {
            let own = stencil(medium, component);
            let other = stencil(medium, 2);
            Mirror::new(arch, symmetry, medium.span, |[a, b]| [own(b, a), other(b, a)])
        };
        let len = grid.axes[0].moving.end.next_multiple_of(2 * LINE);
        let column_bytes = size_of::<f64>() * (2 * medium.span + 2) * grid.components;
        let count = (len * column_bytes).div_ceil(STRIP_BYTES);
        let count = if medium.span <= LONGEST_IN_STRIPS && count <= MOST_STRIPS { count } else { 1 };
        let width = len.div_ceil(count).next_multiple_of(2 * LINE);
        Some(Self {
            strips: (0..len).step_by(width).map(|first| first..len.min(first + width)).collect(),
            stencils: symmetries.iter().enumerate().map(mirror).collect::<Option<_>>()?,
            span: medium.span,
            halved: grid.halved_columns(),
            nothing: zeros(grid.row_len()),
        })
    }

    /// Adds `scale` times the force on some `rows` to `out`, which holds just those.
    pub fn add(&self, grid: &Grid, rows: Range<usize>, (q, held): (&mut [f64], Portion), scale: f64, out: &mut [f64]) {
        let across = &grid.axes[1];
        let span = self.span as isize;
        let reached = (rows.start as isize - span..rows.end as isize + span).map(|row| across.node(row));
        let distinct = reached.clone().take(if across.is_periodic() { across.cells } else { usize::MAX }).flatten();
        let entries = |row: usize| held.places(grid.entries(row..row + 1));
        distinct.clone().for_each(|row| self.prepare(grid, row, &mut q[entries(row)], true));

        // Rows whose neighbours all follow each other in the field are taken together, and any other by itself.
        let starts: Vec<Option<usize>> = reached.map(|row| row.map(|row| entries(row).start)).collect();
        let is_plain = |row: usize| {
            starts[row]
                .is_some_and(|lowest| starts[row + 2 * self.span] == Some(lowest + 2 * self.span * grid.stride()))
        };
        let mut first = 0;
        while first < rows.len() {
            let count = (first..rows.len()).take_while(|&row| is_plain(row)).count().max(1);
            let out = &mut out[grid.entries(first..first + count)];
            self.add_evenly(grid, (q, &starts[first..=first + 2 * self.span]), scale, out);
            first += count;
        }
        distinct.for_each(|row| self.prepare(grid, row, &mut q[entries(row)], false));
    }

    /// Adds `scale` times the force to the rows of `out`. The first one's neighbours have these `starts` in `q`, if they
    /// move, and each next one's lie a row further on.
    fn add_evenly(&self, grid: &Grid, (q, starts): (&[f64], &[Option<usize>]), scale: f64, out: &mut [f64]) {
        let stride = grid.stride();
        let len = out.len() - grid.stride() + grid.row_len();
        let lines = [0, 1].map(|own| {
            let mut lines = [[&self.nothing[..]; 2]; 2 * LINE + 1];
            for (line, start) in lines.iter_mut().zip(starts).filter_map(|(line, start)| Some((line, (*start)?))) {
                *line =
                    [own, own + 1].map(|component| &q[start + component % grid.components * grid.row_len()..][..len]);
            }
            lines
        });
        for columns in &self.strips {
            // Before the first column come the ghosts or the zeros at the row's end.
            let preceding = if columns.start == 0 { grid.row_len() } else { columns.start };
            for (component, (stencil, lines)) in self.stencils.iter().zip(&lines).enumerate() {
                let strip = Strip { columns: columns.clone(), preceding, stride };
                stencil.add(lines, strip, scale, &mut out[component * grid.row_len()..]);
            }
        }
    }

    /// Gives the `values` of a `row` their shares and their ghosts if the loop `is_to_run`, and else takes them away.
    fn prepare(&self, grid: &Grid, row: usize, values: &mut [f64], is_to_run: bool) {
        let [along, across] = &grid.axes;
        let factor = if is_to_run { 0.5 } else { 2.0 };
        if across.share(row as isize) == 0.5 {
            values.iter_mut().for_each(|value| *value *= factor);
        }
        for values in values.chunks_exact_mut(along.len) {
            self.halved.iter().for_each(|&column| values[column] *= factor);
            if along.is_periodic() && is_to_run {
                // One at a time, since the row may be shorter than a bond.
                for beyond in 0..self.span {
                    values[along.cells + beyond] = values[beyond];
                    let source = if beyond < along.cells { along.cells } else { along.len + along.cells };
                    values[along.len - 1 - beyond] = values[source - 1 - beyond];
                }
            } else if along.is_periodic() {
                values[along.cells..].fill(0.0);
            }
        }
    }
}
