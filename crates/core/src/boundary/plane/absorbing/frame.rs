//! The nodes of the layer, which frame the domain, and where their auxiliary variables lie.

use std::ops::Range;

use super::Design;
use crate::model::plane::sides::End;
use crate::space::plane::grid::{Axis, Grid};

/// The layer along one axis.
#[derive(Clone, Debug)]
pub struct Rates {
    /// σ at each node, and half a cell before it.
    pub nodes: Vec<f64>,
    pub edges: Vec<f64>,
    /// The nodes where both are zero.
    pub calm: Range<usize>,
    /// The last node before the layer at each end, if it has one.
    pub mouths: [Option<usize>; 2],
}

impl Rates {
    fn new(design: &Design, axis: &Axis, gaps: &[usize]) -> Self {
        let mouths = [0, 1].map(|end| {
            (axis.ends[end] == End::Open).then(|| if end == 0 { axis.first - gaps[0] } else { axis.last() + gaps[1] })
        });
        let rate = |at: f64| {
            let depths = [mouths[0].map(|mouth| mouth as f64 - at), mouths[1].map(|mouth| at - mouth as f64)];
            design.layer.absorption().re
                * design.layer.damping(axis.spacing * depths.into_iter().flatten().fold(0.0, f64::max))
        };
        let [nodes, edges] = [0.0, 0.5].map(|back| (0..axis.len).map(|node| rate(node as f64 - back)).collect());
        Self {
            nodes,
            edges,
            calm: mouths[0].map_or(0, |mouth| mouth + 1)..mouths[1].map_or(axis.len, |mouth| mouth + 1),
            mouths,
        }
    }
}

/// Each auxiliary variable has a value for each node of the layer, row after row.
#[derive(Clone, Debug)]
pub struct Frame {
    pub rates: [Rates; 2],
    /// Where each row's values start, and after the last row their number.
    pub starts: Vec<usize>,
}

impl Frame {
    pub fn new(design: &Design, grid: &Grid) -> Self {
        let rates = [0, 1].map(|axis| Rates::new(design, &grid.axes[axis], &design.gaps[2 * axis..]));
        let mut frame = Self { rates, starts: vec![0] };
        for row in 0..grid.axes[1].len {
            frame.starts.push(frame.starts[row] + frame.columns(row).iter().map(Range::len).sum::<usize>());
        }
        frame
    }

    /// The number of nodes.
    pub fn len(&self) -> usize {
        self.starts[self.starts.len() - 1]
    }

    fn columns(&self, row: usize) -> [Range<usize>; 2] {
        let (calm, len) = (&self.rates[0].calm, self.rates[0].nodes.len());
        if self.rates[1].calm.contains(&row) { [0..calm.start, calm.end..len] } else { [0..len, len..len] }
    }

    /// The runs of a `row`: their columns, and the places of their values.
    pub fn runs(&self, row: usize) -> impl Iterator<Item = [Range<usize>; 2]> + use<> {
        let [left, right] = self.columns(row);
        let (start, middle) = (self.starts[row], self.starts[row] + left.len());
        [[left, start..middle], [right, middle..self.starts[row + 1]]].into_iter().filter(|run| !run[0].is_empty())
    }

    /// Writes a variable's `values` into `out`, along a `row` from the column `first` on. Both may lie
    /// beyond the grid, where the variable is zero or periodic.
    #[inline(always)]
    pub fn read(&self, grid: &Grid, values: &[f64], [first, row]: [isize; 2], out: &mut [f64]) {
        let [along, across] = &grid.axes;
        out.fill(0.0);
        let row = if across.is_periodic() {
            across.node(row)
        } else {
            usize::try_from(row).ok().filter(|&row| row < across.len)
        };
        for [columns, places] in row.into_iter().flat_map(|row| self.runs(row)) {
            if along.is_periodic() {
                let value = |column: isize| values[places.start + column.rem_euclid(along.cells as isize) as usize];
                out.iter_mut().zip(first..).for_each(|(out, column)| *out = value(column));
                continue;
            }
            let (from, to) =
                ((columns.start as isize).max(first), (columns.end as isize).min(first + out.len() as isize));
            if from < to {
                let values = &values[places][from as usize - columns.start..to as usize - columns.start];
                out[(from - first) as usize..(to - first) as usize].copy_from_slice(values);
            }
        }
    }
}
