//! The force of the auxiliary variables ψ.
//!
//! A bond's stretch is the mean of two paths along the grid, and ψ takes its part of every step on
//! them. With U the running sum of ψx along x, V that of ψy along y, P = (U + V)/2 and M = (U − V)/2,
//! a bond from (i, j) to (k, l) pulls with its stiffness times P(k, l) − P(i, j) + M(k, j) − M(i, l).
//! This holds for a medium that varies too, since a bond and its mirror image share their midpoint.
//! In a uniform medium it adds up to a [stencil](super::stencil) on ψ.

use std::ops::Range;
use std::sync::Arc;

use pulp::Arch;

use super::frame::Frame;
use super::stencil::Stencil;
use crate::model::plane::sides::End;
use crate::simd::{Aligned, LINE, vectorised, zeros};
use crate::space::Stretch;
use crate::space::plane::bonds::Bonds;
use crate::space::plane::sheets::Window;
use crate::space::plane::weights::direction;

/// The most columns of a block, and the rows of it that are taken together.
const WIDEST: usize = 128;
const BAND: usize = 32;

/// Nodes within reach of the layer.
#[derive(Clone, Debug)]
struct Block {
    columns: Range<usize>,
    rows: Range<usize>,
    /// Whether one stencil serves all of them.
    is_uniform: bool,
    /// The factors on their bonds, if the medium varies.
    factors: Option<Arc<Window>>,
}

#[derive(Clone)]
pub struct Force {
    blocks: Vec<Block>,
    /// For each component.
    stencils: Vec<Stencil>,
    /// ψx and ψy within reach of a band of a block, and the force on it, in rows of one width.
    copies: [Aligned; 2],
    out: Aligned,
    /// The rows of P and of M around one row, one of each in turn.
    sums: Aligned,
    /// For each offset along x, the factor that the sides put on the bond from each column; and a row of ones.
    shares: Vec<Vec<f64>>,
    ones: Vec<f64>,
    arch: Arch,
}

/// The force that is to be added: on which rows, of which auxiliary variables, and with which factor.
pub struct Task<'a> {
    pub bonds: &'a Bonds,
    pub frame: &'a Frame,
    pub rows: Range<usize>,
    pub auxiliary: (&'a [f64], Stretch),
    pub scale: f64,
}

vectorised! {
    /// Adds the force on one `component` of a band of a `block` to `force`, which holds the task's rows.
    fn add_band<'a, S>(_, this: &'a mut Force, task: &'a Task<'a>, block: &'a Block, component: usize, force: &'a mut [f64]) -> () {
        let (grid, span) = (&task.bonds.grid, task.bonds.medium.span);
        let (width, height) = ((block.columns.len() + 2 * span).next_multiple_of(LINE), block.rows.len());
        for (variable, copy) in (2 * component..).zip(&mut this.copies) {
            let copy = &mut copy[..width * (height + 2 * span)];
            copy.fill(0.0);
            for (row, out) in (block.rows.start as isize - span as isize..).zip(copy.chunks_exact_mut(width)) {
                let first = [block.columns.start as isize - span as isize, row];
                task.frame.read(grid, task.auxiliary, variable, first, out);
            }
        }
        let len = (width * height).next_multiple_of(2 * LINE);
        this.out[..len].fill(0.0);
        if block.is_uniform {
            this.stencils[component].add([&this.copies[0], &this.copies[1]], width, &mut this.out[..len]);
        } else {
            this.by_bonds(task.bonds, block, component, width);
        }
        for (row, own) in block.rows.clone().zip(this.out.chunks_exact(width)) {
            let sums = &mut force[grid.start(row - task.rows.start, component)..][block.columns.clone()];
            sums.iter_mut().zip(&own[span..]).for_each(|(sum, own)| *sum += task.scale * own);
        }
    }
}

impl Force {
    pub fn new(bonds: &Bonds, frame: &Frame, arch: Arch) -> Self {
        let (grid, medium, span) = (&bonds.grid, &bonds.medium, bonds.medium.span);
        // Runs of lines that are alike in whether they feel the layer, and in whether they feel a free side.
        let [columns, rows] = [0, 1].map(|i| {
            let (axis, mouths) = (&grid.axes[i], frame.rates[i].mouths);
            let kind = |&line: &usize| {
                let is_near = mouths[0].is_some_and(|mouth| line <= mouth + span)
                    || mouths[1].is_some_and(|mouth| line + span >= mouth);
                (
                    is_near,
                    (0..2)
                        .any(|end| axis.ends[end] == End::Free && axis.beyond(end, line as isize) >= -(span as isize)),
                )
            };
            let lines: Vec<usize> = axis.moving.clone().collect();
            let runs = lines
                .chunk_by(|a, b| kind(a) == kind(b))
                .flat_map(|run| run.chunks(run.len().div_ceil(run.len().div_ceil([WIDEST, usize::MAX][i]))));
            runs.map(|run| (run[0]..run[0] + run.len(), kind(&run[0]))).collect::<Vec<_>>()
        });
        let mut blocks = Vec::new();
        for ((columns, along), (rows, across)) in
            rows.iter().flat_map(|rows| columns.iter().map(move |columns| (columns, rows)))
        {
            let is_uniform = medium.is_uniform() && !along.1 && !across.1;
            blocks.extend((along.0 || across.0).then(|| Block {
                columns: columns.clone(),
                rows: rows.clone(),
                is_uniform,
                factors: medium.sheets.as_ref().map(|sheets| Arc::new(sheets.window(columns.clone(), rows.clone()))),
            }));
        }
        let (width, axis) = ((WIDEST + 2 * span).next_multiple_of(LINE), &grid.axes[0]);
        let shares = |offset: isize| {
            (0..axis.len as isize).map(|i| axis.present(i + offset) * axis.bond_factor(i, i + offset)).collect()
        };
        Self {
            blocks,
            stencils: (0..grid.components).map(|component| Stencil::new(medium, component, width, arch)).collect(),
            copies: [(); 2].map(|()| zeros(width * (BAND + 2 * span) + 2 * LINE)),
            out: zeros(width * BAND),
            sums: zeros(2 * width * (2 * span + 1)),
            shares: (-(span as isize)..=span as isize).map(shares).collect(),
            ones: vec![1.0; WIDEST],
            arch,
        }
    }

    /// Adds the force of a `task` to `force`, which holds just its rows.
    pub fn add(&mut self, task: &Task, force: &mut [f64]) {
        for index in 0..self.blocks.len() {
            let block = self.blocks[index].clone();
            let rows = block.rows.start.max(task.rows.start)..block.rows.end.min(task.rows.end);
            for first in rows.clone().step_by(BAND) {
                let band = Block { rows: first..rows.end.min(first + BAND), ..block.clone() };
                (0..task.bonds.grid.components)
                    .for_each(|component| add_band(self.arch, self, task, &band, component, force));
            }
        }
    }

    /// Finds the force on a band of a `block` one bond after another, from copies in rows of some `width`.
    #[inline(always)]
    fn by_bonds(&mut self, bonds: &Bonds, block: &Block, component: usize, width: usize) {
        let span = bonds.medium.span;
        for along_x in self.copies[0].chunks_exact_mut(width).take(block.rows.len() + 2 * span) {
            let mut before = 0.0;
            // Four at a time, so that each sum waits for fewer others.
            for [a, b, c, d] in along_x.as_chunks_mut().0 {
                let (first, second) = (*a + *b, *c + *d);
                (*a, *b, *c, *d) = (before + *a, before + first, before + (first + *c), before + (first + second));
                before = *d;
            }
        }
        let mut upwards = vec![0.0; width];
        for (later, row) in block.rows.clone().enumerate() {
            // V starts anew for each row, so that its rounding does not depend on where the band does.
            upwards.fill(0.0);
            let [along_x, along_y] = self.copies.each_ref().map(|copy| copy[later * width..].chunks_exact(width));
            for ((sums, along_x), along_y) in
                self.sums.chunks_exact_mut(2 * width).zip(along_x).zip(along_y).take(2 * span + 1)
            {
                let (plus, minus) = sums.split_at_mut(width);
                for i in 0..width {
                    upwards[i] += along_y[i];
                    (plus[i], minus[i]) = (0.5 * (along_x[i] + upwards[i]), 0.5 * (along_x[i] - upwards[i]));
                }
            }
            self.pull(bonds, (block, row), component, width, later * width + span);
        }
    }

    /// Adds the pull of every bond on a `row` of a `block` to the force from the place `at` on.
    #[inline(always)]
    fn pull(&mut self, bonds: &Bonds, (block, row): (&Block, usize), component: usize, width: usize, at: usize) {
        let (out, centre) = (&mut self.out[at..][..block.columns.len()], 2 * width * bonds.medium.span);
        let first = [block.columns.start, row];
        let (medium, axis, len) = (&bonds.medium, &bonds.grid.axes[1], out.len());
        let index = first.map(|index| index as isize);
        for family in &medium.families {
            let [a, b] = family.offset;
            let share = axis.present(index[1] + b) * axis.bond_factor(index[1], index[1] + b);
            let weight = share * family.weight * direction(medium.model, family.offset)[component];
            let factors = block.factors.as_ref().map(|window| window.along(family.sheet, family.offset, index));
            let factors = &factors.unwrap_or(&self.ones)[..len];
            let shares = &self.shares[medium.span.wrapping_add_signed(a)][first[0]..][..len];
            let row = |part: usize, a: isize, b: isize| {
                &self.sums[(centre + part * width + medium.span).wrapping_add_signed(2 * width as isize * b + a)..]
                    [..len]
            };
            let (far, own, beside, above) = (row(0, a, b), row(0, 0, 0), row(1, a, 0), row(1, 0, b));
            for i in 0..len {
                out[i] += weight * factors[i] * shares[i] * ((far[i] - own[i]) + (beside[i] - above[i]));
            }
        }
    }
}
