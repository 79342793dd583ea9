//! The force of ψ in a uniform medium.
//!
//! A step along x, on the row b above a node and a columns on, lies on one of the two paths of every bond to that row
//! that is at least a columns long. On the node's own row it also lies on a path of every such bond to any row.

use pulp::Arch;

use crate::simd::mirror::{Mirror, Strip, Symmetry};
use crate::simd::plane::{Pair, Parity, Rows, Table, fold, gather};
use crate::simd::{Aligned, LINE, zeros};
use crate::space::plane::medium::Medium;
use crate::space::plane::uniform::stencil;

#[derive(Clone)]
enum Loop {
    Short(Box<Mirror>),
    /// The weights of ψx and of ψy, and room for their sums.
    Long([Table; 2], Aligned),
}

#[derive(Clone)]
pub struct Stencil {
    span: usize,
    fast: Loop,
    arch: Arch,
}

impl Stencil {
    /// For one `component`, and rows of at most some `width`.
    pub fn new(medium: &Medium, component: usize, width: usize, arch: Arch) -> Self {
        let span = medium.span;
        let stencil = stencil(medium, component);
        // The weight of a step along an `axis`, so many cells along it and across it.
        let weight = |axis: usize, along: usize, across: usize| {
            let bond = |along, across| if axis == 0 { -stencil(across, along) } else { -stencil(along, across) };
            let to_line = |across: usize| (along..=span).map(|along| bond(along, across)).sum::<f64>();
            match (along, across) {
                (0, _) => 0.0,
                (_, 0) => (0..=span).map(to_line).sum(),
                _ => 0.5 * to_line(across),
            }
        };
        let short = Mirror::new(arch, Symmetry::Staggered, span, |[a, b]| [weight(0, a, b), weight(1, b, a)]);
        let long = || {
            let tables = [
                Table::new(span + 1, span + 1, |b, a| weight(0, a, b)),
                Table::new(span + 1, span + 1, |b, a| weight(1, b, a)),
            ];
            Loop::Long(tables, zeros(sums(span, width).size()))
        };
        Self { span, fast: short.map_or_else(long, |short| Loop::Short(Box::new(short))), arch }
    }

    /// Adds the force to `out`. It and both of `psi` are rows of some `width`, of which `psi` has a span more on each
    /// side and then a spare line. All may have a line more, to give `out` an even number.
    /// Within a span of the ends of a row, the result means nothing.
    pub fn add(&mut self, psi: [&[f64]; 2], width: usize, out: &mut [f64]) {
        let span = self.span;
        match &mut self.fast {
            // All the rows are taken as one long one.
            Loop::Short(mirror) => {
                let rows: [_; 2 * LINE + 1] =
                    std::array::from_fn(|row| psi.map(|psi| &psi[row.min(2 * span) * width..][..out.len() + LINE]));
                mirror.add(&rows, Strip { columns: 0..out.len(), preceding: LINE, stride: out.len() }, 1.0, out);
            }
            Loop::Long(tables, folded) => {
                let pairs = |lag: usize, sign: f64| -> Vec<Pair> {
                    let pair = |b: usize| Pair {
                        starts: [span + b, span + lag - b].map(|row| row * width),
                        scales: [1.0, if b > 0 { sign } else { 0.0 }],
                    };
                    (0..=span).map(pair).collect()
                };
                let parts = [(pairs(0, 1.0), Parity::STAGGERED), (pairs(1, -1.0), Parity::EVEN)];
                let rows = sums(span, width);
                for (row, out) in out.chunks_exact_mut(width).enumerate() {
                    for ((psi, table), (pairs, parity)) in psi.iter().zip(&*tables).zip(&parts) {
                        fold(self.arch, &psi[row * width..], pairs, table, rows, folded);
                        gather(self.arch, folded, rows, *parity, 1.0, out);
                    }
                }
            }
        }
    }
}

/// The weighted sums of a row of some `width`.
fn sums(span: usize, width: usize) -> Rows {
    Rows { len: width, margin: span.next_multiple_of(LINE), count: span + 1 }
}
