//! A stencil of the plane with mirror symmetries, applied to each row in a single pass.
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
            if const { S::F64_LANES > 1 && SPAN <= S::F64_LANES } {
                add_rows::<S, SPAN, SYMMETRY, DISC>(simd, self.0);
            }
        }
    }
    arch.dispatch(Call::<SPAN, SYMMETRY, DISC>(task));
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

/// The vectors that are taken together.
const N: usize = 2;

/// Both fields' rows at each distance above the present one, and below it.
type Lines<'a, S> = [[[&'a [<S as Simd>::f64s]; 2]; LINE + 1]; 2];

/// What the last vector sends to the nodes a before it and a after it, and the part of its result that is known.
struct Carried<S: Simd> {
    backward: [S::f64s; LINE + 1],
    forward: [S::f64s; LINE + 1],
    pending: S::f64s,
}

#[inline(always)]
fn add_rows<S: Simd, const SPAN: usize, const SYMMETRY: u8, const DISC: bool>(simd: S, task: Task) {
    align_stack();
    let Task { stencil, rows, strip: Strip { columns, preceding, stride }, scale, out } = task;
    let (zero, scale, len) = (simd.splat_f64s(0.0), simd.splat_f64s(scale), rows[0][0].len() / S::F64_LANES);
    let mut lines: Lines<S> = [[[&[]; 2]; LINE + 1]; 2];
    unrolled!(B, {
        for field in 0..if SYMMETRY == EVEN { 1 } else { 2 } {
            let lower = if SYMMETRY == STAGGERED && field == 1 { SPAN + 1 - B } else { SPAN - B };
            lines[0][B][field] = &S::as_simd_f64s(rows[SPAN + B][field]).0[..len];
            lines[1][B][field] = &S::as_simd_f64s(rows[lower][field]).0[..len];
        }
    });
    for (row, out) in out.chunks_mut(stride).enumerate() {
        let [first, preceding] = [columns.start, preceding].map(|column| (row * stride + column) / S::F64_LANES);
        let mut carried = Carried::<S> { backward: [zero; LINE + 1], forward: [zero; LINE + 1], pending: zero };
        turn::<S, SPAN, SYMMETRY, DISC>(simd, stencil, &lines, [preceding - 1, first], &mut carried);
        let pairs = S::as_mut_simd_f64s(&mut out[columns.clone()]).0.as_chunks_mut::<N>().0;
        for (number, pair) in pairs.iter_mut().enumerate() {
            let places = [first + N * number + 1, first + N * number + 2];
            let results = turn::<S, SPAN, SYMMETRY, DISC>(simd, stencil, &lines, places, &mut carried);
            for (out, result) in pair.iter_mut().zip(results) {
                *out = simd.mul_add_e_f64s(scale, result, *out);
            }
        }
    }
}

/// Takes in the next vectors of the `lines`, which lie at some `places`, and gives the result for the vector before each.
/// They share each weight, since loading the weights would otherwise take longer than the arithmetic.
#[inline(always)]
fn turn<S: Simd, const SPAN: usize, const SYMMETRY: u8, const DISC: bool>(
    simd: S,
    stencil: &Mirror,
    [above, below]: &Lines<S>,
    places: [usize; N],
    carried: &mut Carried<S>,
) -> [S::f64s; N] {
    let mut folded = [[[carried.pending; N]; 2]; LINE + 1];
    unrolled!(B, {
        for (n, &i) in places.iter().enumerate() {
            folded[B][0][n] = if B == 0 { above[0][0][i] } else { simd.add_f64s(above[B][0][i], below[B][0][i]) };
            if SYMMETRY != EVEN {
                folded[B][1][n] = simd.sub_f64s(above[B][1][i], below[B][1][i]);
            }
        }
    });
    // What each vector sends to itself and onwards, and what it sends back. They are summed apart, so that the rounding
    // does not depend on a vector's place in the turn.
    let ([mut onwards, mut backwards], mut sums) = ([[None; N]; 2], [[None; N]; LINE + 2]);
    unrolled!(A, {
        let mut differences = [None; N];
        // A staggered stencil needs the sums of the next distance too.
        const AHEAD: usize = A + 1;
        unrolled!(B, {
            for n in 0..N {
                if const { SYMMETRY != STAGGERED && weighs(SPAN, SYMMETRY, DISC, [A, B])[0] } {
                    sums[A][n] = weighed(simd, sums[A][n], stencil.sums[A][B], folded[B][0][n]);
                }
                if const { SYMMETRY == STAGGERED && A < SPAN && weighs(SPAN, SYMMETRY, DISC, [AHEAD, B])[0] } {
                    sums[AHEAD][n] = weighed(simd, sums[AHEAD][n], stencil.sums[AHEAD.min(LINE)][B], folded[B][0][n]);
                }
                if const { weighs(SPAN, SYMMETRY, DISC, [A, B])[1] } {
                    differences[n] = weighed(simd, differences[n], stencil.differences[A][B], folded[B][1][n]);
                }
            }
        });
        for n in 0..N {
            let [back, mut forth] = both_signs(simd, sums[A][n], differences[n]);
            if SYMMETRY == STAGGERED {
                forth = both_signs(simd, differences[n], sums[AHEAD][n])[1];
            }
            match (back, forth) {
                (_, Some(own)) if A == 0 => onwards[n] = Some(own),
                (Some(back), Some(forth)) => {
                    let earlier = if differences[n].is_some() || SYMMETRY == STAGGERED {
                        carried.forward[A]
                    } else {
                        carried.backward[A]
                    };
                    backwards[n] = both_signs(simd, backwards[n], Some(shifted::<S>(carried.backward[A], back, A)))[0];
                    onwards[n] = both_signs(simd, onwards[n], Some(shifted::<S>(earlier, forth, S::F64_LANES - A)))[0];
                    (carried.backward[A], carried.forward[A]) = (back, forth);
                }
                _ => {}
            }
        }
    });
    let mut results = [simd.splat_f64s(0.0); N];
    for n in 0..N {
        let pending = std::mem::replace(&mut carried.pending, onwards[n].unwrap_or(results[n]));
        results[n] = both_signs(simd, Some(pending), backwards[n])[0].unwrap_or(pending);
    }
    results
}
