//! A stencil of the plane with mirror symmetries, applied to each row in a single pass.
//!
//! The rows that mirror each other are added or subtracted, and weighed once for each distance a along the row. Those
//! weighted sums are shifted by a lanes both ways within the registers, so every load is aligned and nothing is stored
//! but the result. That needs a span of at most one cache line. [`plane`](super::plane) has the loops for any span, and for
//! processors without vectors.

use std::ops::Range;

use pulp::{Arch, Simd};

pub use self::layout::Symmetry;
use self::layout::{ALONG_X, ALONG_Y, EVEN, Lines, N, Quadrant, STAGGERED};
use self::phases::{Carried, turn};
use super::{LINE, align_stack};

/// Repeats a `body` with a constant that takes each of some values, unless it exceeds `SPAN`. The compiler does not unroll
/// loops as long as these.
macro_rules! unrolled {
    ($index:ident in [$($value:literal)*] $body:block) => {
        $(if const { $value < SPAN + 1 } {
            const $index: usize = $value;
            $body
        })*
    };
}

mod layout;
mod phases;
#[cfg(test)]
mod tests;

/// A stencil, with the loop that is compiled for its span and its shape.
#[derive(Clone)]
pub struct Mirror {
    /// Of the sums, and of the differences.
    weights: [Quadrant; 2],
    apply: fn(Arch, Task),
    arch: Arch,
}

/// Some columns of one row, or of several that lie equally far apart.
#[derive(Clone, Debug)]
pub struct Strip {
    /// They start with a cache line, and are an even number of lines.
    pub columns: Range<usize>,
    /// The column at which the values end that come before those.
    pub preceding: usize,
    /// The distance from one row to the next, in the fields and in the result.
    pub stride: usize,
}

/// One call's work.
struct Task<'a> {
    stencil: &'a Mirror,
    rows: &'a [[&'a [f64]; 2]],
    strip: Strip,
    scale: f64,
    out: &'a mut [f64],
}

vectorised! {
    fn lanes<'a, S>(_, _unused: &'a ()) -> usize {
        S::F64_LANES
    }
}

impl Mirror {
    /// The stencil whose sums and differences have these weights at each offset [a, b], if the `span` fits a line and the
    /// `arch` has vectors.
    pub fn new(arch: Arch, symmetry: Symmetry, span: usize, weights: impl Fn([usize; 2]) -> [f64; 2]) -> Option<Self> {
        if lanes(arch, &()) == 1 || span > LINE {
            return None;
        }
        let weight = |a: usize, b: usize| if a.max(b) <= span { weights([a, b]) } else { [0.0; 2] };
        let weights = [0, 1].map(|i| std::array::from_fn(|a| std::array::from_fn(|b| weight(a, b)[i])));
        let offsets = |range: Range<usize>| range.clone().flat_map(move |a| range.clone().map(move |b| (a, b)));
        let is_disc = offsets(0..span + 1).all(|(a, b)| a * a + b * b <= span * span || weight(a, b) == [0.0; 2]);
        macro_rules! of_span {
            ($($span:literal)*) => {
                match (span, symmetry, is_disc) {
                    $(
                        ($span, Symmetry::Even, true) => dispatch::<$span, EVEN, true>,
                        ($span, Symmetry::Even, false) => dispatch::<$span, EVEN, false>,
                        ($span, Symmetry::AlongX, true) => dispatch::<$span, ALONG_X, true>,
                        ($span, Symmetry::AlongX, false) => dispatch::<$span, ALONG_X, false>,
                        ($span, Symmetry::AlongY, true) => dispatch::<$span, ALONG_Y, true>,
                        ($span, Symmetry::AlongY, false) => dispatch::<$span, ALONG_Y, false>,
                        ($span, Symmetry::Staggered, _) => dispatch::<$span, STAGGERED, false>,
                    )*
                    _ => return None,
                }
            };
        }
        Some(Self { weights, apply: of_span!(1 2 3 4 5 6 7 8), arch })
    }

    /// Adds `scale` times the stencil to a `strip` of each row of `out`.
    ///
    /// `rows` holds both fields from the start of each row on, from a span below the first row to a span above it. They
    /// are of one length, and go on for at least a line beyond the strip's last row.
    pub fn add(&self, rows: &[[&[f64]; 2]], strip: Strip, scale: f64, out: &mut [f64]) {
        (self.apply)(self.arch, Task { stencil: self, rows, strip, scale, out });
    }
}

/// Runs the loop for a `SPAN` and a `SYMMETRY`. If the weights lie in a `DISC`, it leaves out the corners.
fn dispatch<const SPAN: usize, const SYMMETRY: u8, const DISC: bool>(arch: Arch, task: Task) {
    struct Call<'a, const SPAN: usize, const SYMMETRY: u8, const DISC: bool>(Task<'a>);
    impl<const SPAN: usize, const SYMMETRY: u8, const DISC: bool> pulp::WithSimd for Call<'_, SPAN, SYMMETRY, DISC> {
        type Output = ();
        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) {
            if const { S::F64_LANES > 1 } {
                add_rows::<S, SPAN, SYMMETRY, DISC>(simd, self.0);
            }
        }
    }
    arch.dispatch(Call::<SPAN, SYMMETRY, DISC>(task));
}

#[inline(always)]
fn add_rows<S: Simd, const SPAN: usize, const SYMMETRY: u8, const DISC: bool>(simd: S, task: Task) {
    align_stack();
    let Task { stencil, rows, strip: Strip { columns, preceding, stride }, scale, out } = task;
    let scale = simd.splat_f64s(scale);
    let len = rows[0][0].len() / S::F64_LANES;
    let mut lines: Lines<S> = [[[&[]; 2]; LINE + 1]; 2];
    unrolled!(B in [0 1 2 3 4 5 6 7 8] {
        for field in 0..if SYMMETRY == EVEN { 1 } else { 2 } {
            let lower = if SYMMETRY == STAGGERED && field == 1 { SPAN + 1 - B } else { SPAN - B };
            lines[0][B][field] = &S::as_simd_f64s(rows[SPAN + B][field]).0[..len];
            lines[1][B][field] = &S::as_simd_f64s(rows[lower][field]).0[..len];
        }
    });
    let lag = SPAN.div_ceil(S::F64_LANES);
    for (row, out) in out.chunks_mut(stride).enumerate() {
        let [first, preceding] = [columns.start, preceding].map(|column| (row * stride + column) / S::F64_LANES);
        let mut carried = Carried::new(simd);
        // The first turns only fill what is carried.
        for turns in 0..lag {
            let places = [2 * turns, 2 * turns + 1].map(|i| if i < lag { preceding } else { first } + i - lag);
            turn::<S, SPAN, SYMMETRY, DISC>(simd, &stencil.weights, &lines, places, &mut carried);
        }
        let pairs = S::as_mut_simd_f64s(&mut out[columns.clone()]).0.as_chunks_mut::<N>().0;
        for (number, pair) in pairs.iter_mut().enumerate() {
            let places = std::array::from_fn(|n| first + N * number + lag + n);
            let results = turn::<S, SPAN, SYMMETRY, DISC>(simd, &stencil.weights, &lines, places, &mut carried);
            for (out, result) in pair.iter_mut().zip(results) {
                *out = simd.mul_add_e_f64s(scale, result, *out);
            }
        }
    }
}
