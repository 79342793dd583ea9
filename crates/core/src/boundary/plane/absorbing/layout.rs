//! The nodes of the layer, which surround the domain, and where their auxiliary variables lie.

use std::ops::Range;

use super::Design;
use crate::model::plane::sides::End;
use crate::simd::LINE;
use crate::space::plane::grid::{Axis, Grid};
use crate::space::{Portion, Segment};

/// The layer along one axis.
#[derive(Clone, Debug)]
pub struct Rates {
    /// σ at each node, and half a cell before it.
    pub nodes: Vec<f64>,
    pub edges: Vec<f64>,
    /// The nodes where both are zero.
    pub calm: Range<usize>,
    /// The last node before the layer at each end, if it has one.
    pub interfaces: [Option<usize>; 2],
}

impl Rates {
    pub fn new(design: &Design, axis: &Axis, gaps: &[usize]) -> Self {
        let interfaces = [0, 1].map(|end| {
            (axis.ends[end] == End::Open).then(|| if end == 0 { axis.first - gaps[0] } else { axis.last() + gaps[1] })
        });
        let rate = |at: f64| {
            let depths = [
                interfaces[0].map(|interface| interface as f64 - at),
                interfaces[1].map(|interface| at - interface as f64),
            ];
            design.layer.absorption().re
                * design.layer.damping(axis.spacing * depths.into_iter().flatten().fold(0.0, f64::max))
        };
        let [nodes, edges] = [0.0, 0.5].map(|back| (0..axis.len).map(|node| rate(node as f64 - back)).collect());
        Self {
            nodes,
            edges,
            calm: interfaces[0].map_or(0, |interface| interface + 1)
                ..interfaces[1].map_or(axis.len, |interface| interface + 1),
            interfaces,
        }
    }
}

/// Each auxiliary variable has a value for each node of the layer, and for the others on the same cache lines. They
/// lie row after row, and each row for one variable after another.
#[derive(Clone, Debug)]
pub struct LayerLayout {
    pub rates: [Rates; 2],
    pub variables: usize,
    /// The columns of a row that lies in the layer, and of one that only ends in it.
    columns: [[Range<usize>; 2]; 2],
    /// Where each row's nodes start, and after the last row their number.
    pub starts: Vec<usize>,
}

impl LayerLayout {
    pub fn new(design: &Design, grid: &Grid, variables: usize) -> Self {
        let rates = [0, 1].map(|axis| Rates::new(design, &grid.axes[axis], &design.gaps[2 * axis..]));
        let calm = &rates[0].calm;
        let end = (grid.axes[0].moving.end + 1).next_multiple_of(LINE);
        let left = calm.start.next_multiple_of(LINE).min(end);
        let right = if calm.end < end { left.max(calm.end / LINE * LINE) } else { end };
        let mut layout =
            Self { columns: [[0..end, end..end], [0..left, right..end]], rates, variables, starts: vec![0] };
        for row in 0..grid.axes[1].len {
            layout.starts.push(layout.starts[row] + layout.columns(row).iter().map(Range::len).sum::<usize>());
        }
        layout
    }

    /// The number of nodes.
    pub fn len(&self) -> usize {
        self.starts[self.starts.len() - 1]
    }

    #[inline(always)]
    fn columns(&self, row: usize) -> &[Range<usize>; 2] {
        &self.columns[usize::from(self.rates[1].calm.contains(&row))]
    }

    /// The runs of a `row`: their columns, and how many of the row's nodes come before them.
    #[inline(always)]
    pub fn runs(&self, row: usize) -> impl Iterator<Item = (Range<usize>, usize)> + use<> {
        let [left, right] = self.columns(row).clone();
        [(left.clone(), 0), (right, left.len())].into_iter().filter(|run| !run.0.is_empty())
    }

    /// What a thread holds of the variables, while it works on a `segment`.
    pub fn held(&self, grid: &Grid, segment: Segment) -> Portion {
        Portion {
            origin: self.variables * self.starts[segment.held.origin / grid.stride()],
            len: self.variables * self.len(),
        }
    }

    /// Where a `variable`'s values in a `row` start, among those that are `held`.
    #[inline(always)]
    pub fn place(&self, held: Portion, row: usize, variable: usize) -> usize {
        held.place(self.variables * self.starts[row]) + variable * (self.starts[row + 1] - self.starts[row])
    }

    /// Writes a `variable` into `out`, which holds zeros, along a `row` from the column `first` on. Both may lie
    /// beyond the grid, where the variable is zero or periodic.
    #[inline(always)]
    pub fn read(
        &self,
        grid: &Grid,
        (values, held): (&[f64], Portion),
        variable: usize,
        [first, row]: [isize; 2],
        out: &mut [f64],
    ) {
        let [along, across] = &grid.axes;
        let row = if across.is_periodic() {
            across.node(row)
        } else {
            usize::try_from(row).ok().filter(|&row| row < across.len)
        };
        let Some(row) = row else { return };
        for (columns, before) in self.runs(row) {
            let values = &values[self.place(held, row, variable) + before..];
            let period = if along.is_periodic() { along.cells as isize } else { 0 };
            let (start, end) = if period > 0 { (0, period) } else { (columns.start as isize, columns.end as isize) };
            let mut shift = if period > 0 { first.div_euclid(period) * period } else { 0 };
            loop {
                let from = (start + shift).max(first);
                let to = (end + shift).min(first + out.len() as isize);
                if from < to {
                    let values = &values[(from - start - shift) as usize..(to - start - shift) as usize];
                    out[(from - first) as usize..(to - first) as usize].copy_from_slice(values);
                }
                shift += period;
                if period == 0 || shift >= first + out.len() as isize {
                    break;
                }
            }
        }
    }
}
