//! The force of the auxiliary variables ψ, block by block.
//!
//! It is found [bond by bond](super::by_bonds). In a uniform medium that adds up to a [stencil](super::stencil) on ψ.

use std::ops::Range;
use std::sync::Arc;

use pulp::Arch;

use super::by_bonds::{Band, ByBonds};
use super::layout::LayerLayout;
use super::stencil::Stencil;
use crate::model::plane::sides::End;
use crate::simd::{Aligned, LINE, vectorised, zeros};
use crate::space::Portion;
use crate::space::plane::bond_factors::Window;
use crate::space::plane::bonds::Bonds;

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
pub struct LayerForce {
    blocks: Vec<Block>,
    /// For each component.
    stencils: Vec<Stencil>,
    /// ψx and ψy within reach of a band of a block, and the force on it, in rows of one width.
    copies: [Aligned; 2],
    out: Aligned,
    by_bonds: ByBonds,
    arch: Arch,
}

/// The force that is to be added: on which rows, of which auxiliary variables, and with which factor.
pub struct Task<'a> {
    pub bonds: &'a Bonds,
    pub layout: &'a LayerLayout,
    pub rows: Range<usize>,
    pub auxiliary: (&'a [f64], Portion),
    pub scale: f64,
}

vectorised! {
    /// Adds the force on one `component` of a band of a `block` to `force`, which holds the task's rows.
    fn add_band<'a, S>(_, this: &'a mut LayerForce, task: &'a Task<'a>, block: &'a Block, component: usize, force: &'a mut [f64]) -> () {
        let grid = &task.bonds.grid;
        let span = task.bonds.medium.span;
        let margin = if block.is_uniform { span } else { span.next_multiple_of(LINE) };
        let width = (block.columns.len() + 2 * margin).next_multiple_of(LINE);
        let height = block.rows.len();
        for (variable, copy) in (2 * component..).zip(&mut this.copies) {
            let copy = &mut copy[..width * (height + 2 * span)];
            copy.fill(0.0);
            for (row, out) in (block.rows.start as isize - span as isize..).zip(copy.chunks_exact_mut(width)) {
                let first = [block.columns.start as isize - margin as isize, row];
                task.layout.read(grid, task.auxiliary, variable, first, out);
            }
        }
        if block.is_uniform {
            let out = &mut this.out[..(width * height).next_multiple_of(2 * LINE)];
            out.fill(0.0);
            this.stencils[component].add([&this.copies[0], &this.copies[1]], width, out);
        } else {
            let columns = block.columns.clone();
            let rows = block.rows.clone();
            let factors = block.factors.as_deref();
            let band = Band { columns, rows, factors, component, width, margin };
            this.by_bonds.find(task.bonds, &band, this.copies.each_mut().map(|copy| &mut copy[..]), &mut this.out);
        }
        for (row, own) in block.rows.clone().zip(this.out.chunks_exact(width)) {
            let sums = &mut force[grid.start(row - task.rows.start, component)..][block.columns.clone()];
            sums.iter_mut().zip(&own[margin..]).for_each(|(sum, own)| *sum += task.scale * own);
        }
    }
}

impl LayerForce {
    pub fn new(bonds: &Bonds, layout: &LayerLayout, arch: Arch) -> Self {
        let grid = &bonds.grid;
        let medium = &bonds.medium;
        let span = bonds.medium.span;
        // Runs of lines that are alike in whether they feel the layer, and in whether they feel a free side.
        let [columns, rows] = [0, 1].map(|i| {
            let axis = &grid.axes[i];
            let interfaces = layout.rates[i].interfaces;
            let kind = |&line: &usize| {
                let is_near = interfaces[0].is_some_and(|interface| line <= interface + span)
                    || interfaces[1].is_some_and(|interface| line + span >= interface);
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
                factors: medium.factors.as_ref().map(|arrays| Arc::new(arrays.window(columns.clone(), rows.clone()))),
            }));
        }
        let width = WIDEST + 2 * span.next_multiple_of(LINE);
        Self {
            blocks,
            stencils: (0..grid.components).map(|component| Stencil::new(medium, component, width, arch)).collect(),
            copies: [(); 2].map(|()| zeros(width * (BAND + 2 * span) + 2 * LINE)),
            out: zeros(width * BAND),
            by_bonds: ByBonds::new(bonds, width, arch),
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
}
