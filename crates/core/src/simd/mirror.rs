//! A stencil of the plane with mirror symmetries, applied to one row in a single pass.
//!
//! The rows that mirror each other are added or subtracted, and weighed once for each distance a along the row. Those
//! weighted sums are shifted by a lanes both ways within the registers, so every load is aligned and nothing is stored
//! but the result. That needs a span of at most one vector. [`plane`](super::plane) has the loops for any span, and for
//! processors without vectors.

use std::ops::Range;

use pulp::{Arch, Simd};

use super::{LINE, align_stack, shifted};

/// Weights by the distance along the row, and then across it.
type Quadrant = [[f64; LINE + 1]; LINE + 1];

/// How the weighted sums S of the first field's rows, and the weighted differences D of the second's, make the result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symmetry {
    /// Σₐ Sₐ(i + a) + Sₐ(i − a), with S₀ taken once.
    Even,
    /// The same plus Σₐ Dₐ(i + a) − Dₐ(i − a): the force along x, or along y, of elastic bonds.
    AlongX,
    AlongY,
    /// Σₐ Sₐ(i + a) − Sₐ(i − a + 1) + Dₐ(i + a) + Dₐ(i − a), with D₀ taken once. The fields lie half a cell before
    /// the nodes, along x and along y, so a difference is that of the rows b above and b − 1 below.
    Staggered,
}

const EVEN: u8 = Symmetry::Even as u8;
const ALONG_X: u8 = Symmetry::AlongX as u8;
const ALONG_Y: u8 = Symmetry::AlongY as u8;
const STAGGERED: u8 = Symmetry::Staggered as u8;

/// A stencil, with the loop that is compiled for its span and its shape.
#[derive(Clone)]
pub struct Mirror {
    sums: Quadrant,
    differences: Quadrant,
    apply: fn(Arch, Row),
    arch: Arch,
}

/// Where in its rows a stencil starts.
#[derive(Clone, Copy, Debug)]
pub struct Start {
    /// The first column, at the start of a cache line.
    pub column: usize,
    /// The column at which the values end that come before that. If it is 0, they are zeros.
    pub preceding: usize,
}

/// One row's work.
struct Row<'a> {
    stencil: &'a Mirror,
    rows: &'a [[&'a [f64]; 2]],
    start: Start,
    scale: f64,
    out: &'a mut [f64],
}

vectorised! {
    fn lanes<'a, S>(_, _unused: &'a ()) -> usize {
        S::F64_LANES
    }
}

impl Mirror {
    /// The stencil whose sums and differences have these weights at each offset [a, b], if the `span` fits a vector.
    pub fn new(arch: Arch, symmetry: Symmetry, span: usize, weights: impl Fn([usize; 2]) -> [f64; 2]) -> Option<Self> {
        let lanes = lanes(arch, &());
        if lanes == 1 || span > lanes {
            return None;
        }
        let weight = |a: usize, b: usize| if a.max(b) <= span { weights([a, b]) } else { [0.0; 2] };
        let [sums, differences] = [0, 1].map(|i| std::array::from_fn(|a| std::array::from_fn(|b| weight(a, b)[i])));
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
        Some(Self { sums, differences, apply: of_span!(1 2 3 4 5 6 7 8), arch })
    }

    /// Adds `scale` times the stencil to `out`, which is a whole number of cache lines.
    ///
    /// `rows` holds both fields' rows, from a span below to a span above. They are of one length, and go on for at
    /// least a line beyond `out`.
    pub fn add(&self, rows: &[[&[f64]; 2]], start: Start, scale: f64, out: &mut [f64]) {
        (self.apply)(self.arch, Row { stencil: self, rows, start, scale, out });
    }
}

/// Runs the loop for a `SPAN` and a `SYMMETRY`. If the weights lie in a `DISC`, it leaves out the corners.
fn dispatch<const SPAN: usize, const SYMMETRY: u8, const DISC: bool>(arch: Arch, row: Row) {
    struct Call<'a, const SPAN: usize, const SYMMETRY: u8, const DISC: bool>(Row<'a>);
    impl<const SPAN: usize, const SYMMETRY: u8, const DISC: bool> pulp::WithSimd for Call<'_, SPAN, SYMMETRY, DISC> {
        type Output = ();
        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) {
            if const { S::F64_LANES > 1 && SPAN <= S::F64_LANES } {
                add_row::<S, SPAN, SYMMETRY, DISC>(simd, self.0);
            }
        }
    }
    arch.dispatch(Call::<SPAN, SYMMETRY, DISC>(row));
}

/// Repeats a `body` with a constant from 0 up to `SPAN`. The compiler does not unroll loops as long as these.
macro_rules! unrolled {
    ($index:ident, $body:block) => { unrolled!($index, $body, 0 1 2 3 4 5 6 7 8) };
    ($index:ident, $body:block, $($value:literal)*) => {
        $(if const { $value < SPAN + 1 } {
            const $index: usize = $value;
            $body
        })*
    };
}

/// Whether the sums, and whether the differences, can have a weight at the offset [a, b].
const fn weighs(span: usize, symmetry: u8, is_disc: bool, [a, b]: [usize; 2]) -> [bool; 2] {
    match symmetry {
        _ if is_disc && a * a + b * b > span * span => [false; 2],
        ALONG_X => [a > 0 || b == 0, a * b > 0],
        ALONG_Y => [b > 0 || a == 0, a * b > 0],
        STAGGERED => [a > 0, b > 0],
        _ => [true, false],
    }
}

/// sum + weight·value, where there may be no sum yet.
#[inline(always)]
fn weighed<S: Simd>(simd: S, sum: Option<S::f64s>, weight: f64, value: S::f64s) -> Option<S::f64s> {
    Some(match sum {
        Some(sum) => simd.mul_add_e_f64s(simd.splat_f64s(weight), value, sum),
        None => simd.mul_f64s(simd.splat_f64s(weight), value),
    })
}

/// a + b and a − b, where either may be missing.
#[inline(always)]
fn both_signs<S: Simd>(simd: S, a: Option<S::f64s>, b: Option<S::f64s>) -> [Option<S::f64s>; 2] {
    match (a, b) {
        (Some(a), Some(b)) => [Some(simd.add_f64s(a, b)), Some(simd.sub_f64s(a, b))],
        (None, Some(b)) => [Some(b), Some(simd.neg_f64s(b))],
        (a, None) => [a, a],
    }
}

#[inline(always)]
fn add_row<S: Simd, const SPAN: usize, const SYMMETRY: u8, const DISC: bool>(simd: S, row: Row) {
    align_stack();
    let Row { stencil, rows, start, scale, out } = row;
    let (zero, len, out) = (simd.splat_f64s(0.0), rows[0][0].len() / S::F64_LANES, S::as_mut_simd_f64s(out).0);
    let [mut above, mut below] = [[[&[] as &[S::f64s]; 2]; LINE + 1]; 2];
    unrolled!(B, {
        for field in 0..if SYMMETRY == EVEN { 1 } else { 2 } {
            let lower = if SYMMETRY == STAGGERED && field == 1 { SPAN + 1 - B } else { SPAN - B };
            above[B][field] = &S::as_simd_f64s(rows[SPAN + B][field]).0[..len];
            below[B][field] = &S::as_simd_f64s(rows[lower][field]).0[..len];
        }
    });
    // What the last vector sends to the nodes a before it and a after it, and the part of its result that is known.
    let (mut backward, mut forward, mut pending) = ([zero; LINE + 1], [zero; LINE + 1], zero);
    for turn in usize::from(start.preceding == 0)..out.len() + 2 {
        let i = if turn == 0 { start.preceding } else { start.column } / S::F64_LANES + turn - 1;
        let (mut sums, mut differences) = ([None; LINE + 2], [None; LINE + 1]);
        unrolled!(B, {
            let sum = if B == 0 { above[0][0][i] } else { simd.add_f64s(above[B][0][i], below[B][0][i]) };
            let difference = if SYMMETRY == EVEN { zero } else { simd.sub_f64s(above[B][1][i], below[B][1][i]) };
            unrolled!(A, {
                if const { weighs(SPAN, SYMMETRY, DISC, [A, B])[0] } {
                    sums[A] = weighed(simd, sums[A], stencil.sums[A][B], sum);
                }
                if const { weighs(SPAN, SYMMETRY, DISC, [A, B])[1] } {
                    differences[A] = weighed(simd, differences[A], stencil.differences[A][B], difference);
                }
            });
        });
        let mut result = pending;
        unrolled!(A, {
            let [back, mut forth] = both_signs(simd, sums[A], differences[A]);
            if SYMMETRY == STAGGERED {
                forth = both_signs(simd, differences[A], sums[A + 1])[1];
            }
            match (back, forth) {
                (_, Some(own)) if A == 0 => pending = own,
                (Some(back), Some(forth)) => {
                    result = simd.add_f64s(result, shifted::<S>(backward[A], back, A));
                    let earlier = if differences[A].is_some() { forward[A] } else { backward[A] };
                    pending = simd.add_f64s(pending, shifted::<S>(earlier, forth, S::F64_LANES - A));
                    (backward[A], forward[A]) = (back, forth);
                }
                _ => {}
            }
        });
        if let Some(out) = out.get_mut(turn.wrapping_sub(2)) {
            *out = simd.mul_add_e_f64s(simd.splat_f64s(scale), result, *out);
        }
    }
}
