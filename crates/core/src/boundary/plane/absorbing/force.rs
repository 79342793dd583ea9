//! The force of the auxiliary variables ψ.
//!
//! A bond's stretch is the mean of two paths along the grid, and ψ takes its part of every step on
//! them. With U the running sum of ψx along x, V that of ψy along y, P = (U + V)/2 and M = (U − V)/2,
//! a bond from (i, j) to (k, l) pulls with its stiffness times P(k, l) − P(i, j) + M(k, j) − M(i, l).
//! This holds for a medium that varies too, since a bond and its mirror image share their midpoint.

use std::ops::Range;

use pulp::Arch;

use super::frame::Frame;
use crate::model::plane::sides::End;
use crate::simd::plane::{Pair, Rows, Table, fold, gather};
use crate::simd::{Aligned, LINE, vectorised, zeros};
use crate::space::plane::bonds::Bonds;
use crate::space::plane::uniform::stencil;
use crate::space::plane::weights::direction;

/// The running sums start anew in each block, of at most so many columns and rows.
const BLOCK: [usize; 2] = [128, 48];

/// Nodes within reach of the layer.
#[derive(Clone, Debug)]
struct Block {
    columns: Range<usize>,
    rows: Range<usize>,
    /// Whether one stencil serves all of them.
    is_uniform: bool,
}

pub struct Force {
    blocks: Vec<Block>,
    /// For each component: the weights of M along the row and then of the rows of P; and those of the rows of M.
    tables: Vec<[Table; 2]>,
    /// The rows of P and of M around a block, one of each in turn.
    sums: Aligned,
    /// One row of ψx, of ψy and of V; and the scratch of the stencils.
    lines: [Vec<f64>; 3],
    folded: Aligned,
    out: Aligned,
    pairs: Vec<Pair>,
    /// For each offset along x, the factor that the sides put on the bond from each column; and a row of ones.
    shares: Vec<Vec<f64>>,
    ones: Vec<f64>,
    arch: Arch,
}

vectorised! {
    /// Adds the force on one block, given the component and the width of the block's sums.
    fn add_block<'a, S>(
        _, this: &'a mut Force, place: (&'a Bonds, &'a Frame, &'a Block), sizes: (usize, usize),
        psi: [&'a [f64]; 2], force: &'a mut [f64]
    ) -> () {
        let ((bonds, frame, block), (component, width)) = (place, sizes);
        this.sum(bonds, frame, block, width, psi);
        for row in block.rows.clone() {
            let out = &mut force[row * bonds.grid.row_len()..][block.columns.clone()];
            let centre = 2 * width * (row - block.rows.start + bonds.medium.span);
            if block.is_uniform {
                this.by_stencil(bonds.medium.span, component, [centre, width], out);
            } else {
                this.by_bond(bonds, component, [block.columns.start, row], [centre, width], out);
            }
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
                .flat_map(|run| run.chunks(run.len().div_ceil(run.len().div_ceil(BLOCK[i]))));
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
            }));
        }
        let tables = |component: usize| {
            let stencil = stencil(medium, component);
            let weight = |b: usize, a: usize| if a + b == 0 { 0.0 } else { -stencil(b, a) };
            let total = |weight: &dyn Fn(usize) -> f64| weight(0) + 2.0 * (1..=span).map(weight).sum::<f64>();
            let along =
                |pair: usize, a: usize| if pair == 0 { total(&|b| weight(b, a)) } else { -stencil(pair - 1, a) };
            [Table::new(span + 2, span + 1, along), Table::new(span + 1, 1, |b, _| -total(&|a| weight(b, a)))]
        };
        let (width, axis) = ((BLOCK[0] + 2 * span).next_multiple_of(LINE) + LINE, &grid.axes[0]);
        let shares = |offset: isize| {
            (0..axis.len as isize).map(|i| axis.present(i + offset) * axis.bond_factor(i, i + offset)).collect()
        };
        Self {
            blocks,
            tables: (0..grid.components).map(tables).collect(),
            sums: zeros(2 * width * (BLOCK[1] + 2 * span + 1)),
            lines: [(); 3].map(|()| vec![0.0; width]),
            folded: zeros(width * (span + 2)),
            out: zeros(width),
            pairs: vec![Pair::default(); span + 2],
            shares: (-(span as isize)..=span as isize).map(shares).collect(),
            ones: vec![1.0; BLOCK[0]],
            arch,
        }
    }

    /// Adds to some `rows` of one `component` of the `force` that of its ψx and ψy.
    pub fn add(
        &mut self,
        (bonds, frame): (&Bonds, &Frame),
        rows: &Range<usize>,
        component: usize,
        psi: [&[f64]; 2],
        force: &mut [f64],
    ) {
        for index in 0..self.blocks.len() {
            let mut block = self.blocks[index].clone();
            block.rows = block.rows.start.max(rows.start)..block.rows.end.min(rows.end);
            let width = (block.columns.len() + 2 * bonds.medium.span).next_multiple_of(LINE);
            if block.rows.is_empty() {
                continue;
            }
            add_block(self.arch, self, (bonds, frame, &block), (component, width), psi, force);
        }
    }

    /// Finds P and M within reach of a `block`, in rows of some `width`.
    #[inline(always)]
    fn sum(&mut self, bonds: &Bonds, frame: &Frame, block: &Block, width: usize, psi: [&[f64]; 2]) {
        let [along_x, along_y, upwards] = self.lines.each_mut().map(|line| &mut line[..width]);
        let span = bonds.medium.span as isize;
        upwards.fill(0.0);
        for (row, sums) in (block.rows.start as isize - span..block.rows.end as isize + span)
            .zip(self.sums.chunks_exact_mut(2 * width))
        {
            let first = [block.columns.start as isize - span, row];
            frame.read(&bonds.grid, psi[0], first, along_x);
            frame.read(&bonds.grid, psi[1], first, along_y);
            let mut before = 0.0;
            // Four at a time, so that each sum waits for fewer others.
            for [a, b, c, d] in along_x.as_chunks_mut().0 {
                let (first, second) = (*a + *b, *c + *d);
                (*a, *b, *c, *d) = (before + *a, before + first, before + (first + *c), before + (first + second));
                before = *d;
            }
            let (plus, minus) = sums.split_at_mut(width);
            for i in 0..width {
                upwards[i] += along_y[i];
                (plus[i], minus[i]) = (0.5 * (along_x[i] + upwards[i]), 0.5 * (along_x[i] - upwards[i]));
            }
        }
    }

    /// Adds to `out` the force on the row whose P starts at `centre`.
    #[inline(always)]
    fn by_stencil(&mut self, span: usize, component: usize, [centre, width]: [usize; 2], out: &mut [f64]) {
        self.pairs[0] = Pair { starts: [centre + width; 2], scales: [1.0, 0.0] };
        for (distance, pair) in self.pairs[1..].iter_mut().enumerate() {
            let starts = [centre + 2 * width * distance, centre - 2 * width * distance];
            *pair = Pair { starts, scales: [1.0, f64::from(distance > 0)] };
        }
        let ([along, across], len) = (&self.tables[component], out.len().next_multiple_of(LINE));
        let rows = Rows { len: width, margin: 0, count: span + 1 };
        fold(self.arch, &self.sums, &self.pairs, along, rows, &mut self.folded);
        fold(
            self.arch,
            &self.sums[width + span..],
            &self.pairs[1..],
            across,
            Rows { len, margin: 0, count: 1 },
            &mut self.out,
        );
        gather(self.arch, &self.folded[span..], rows, 1.0, true, &mut self.out[..len]);
        out.iter_mut().zip(&self.out[..len]).for_each(|(out, force)| *out += force);
    }

    /// The same, one bond after another, for the row that starts at the node `first`.
    #[inline(always)]
    fn by_bond(
        &self,
        bonds: &Bonds,
        component: usize,
        first: [usize; 2],
        [centre, width]: [usize; 2],
        out: &mut [f64],
    ) {
        let (medium, axis, len) = (&bonds.medium, &bonds.grid.axes[1], out.len());
        let index = first.map(|index| index as isize);
        for family in &medium.families {
            let [a, b] = family.offset;
            let share = axis.present(index[1] + b) * axis.bond_factor(index[1], index[1] + b);
            let weight = share * family.weight * direction(medium.model, family.offset)[component];
            let factors = if medium.is_uniform() {
                &self.ones[..len]
            } else {
                &medium.factors[medium.place(family, index)..][..len]
            };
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
