//! One turn of the stencil's loop, which takes fewer shifts than a vector has lanes, whatever the span.
//!
//! The result lags behind the fields by whole vectors, so each distance's sum reaches it with some delay. The sums whose
//! delays differ by whole vectors make one *phase*, and are added without a shift. Half of the phases are then delayed
//! into the other half, until one is left.

use pulp::Simd;

use super::layout::{ALONG_X, ALONG_Y, EVEN, Lines, N, Quadrant, STAGGERED};
use crate::simd::{LINE, shifted};

/// The vectors of a turn, unless the stencil has nothing there. The compiler knows which, so that no test is left.
type Vectors<S> = Option<[<S as Simd>::f64s; N]>;

/// The weighted sums of the rows, and their weighted differences, for each distance along them.
type Weighed<S> = [[Vectors<S>; LINE + 2]; 2];

/// The last vector that met each delay: of a whole vector, and of some lanes.
pub struct Carried<S: Simd> {
    vectors: [S::f64s; 2 * LINE + 1],
    lanes: [S::f64s; LINE],
}

impl<S: Simd> Carried<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self { vectors: [simd.splat_f64s(0.0); 2 * LINE + 1], lanes: [simd.splat_f64s(0.0); LINE] }
    }
}

/// Takes in the next vectors of the `lines`, which lie at some `places`, and gives the result a span before each,
/// rounded up to whole vectors. They share each weight, since loading the weights would otherwise take longer than the
/// arithmetic.
#[inline(always)]
pub fn turn<S: Simd, const SPAN: usize, const SYMMETRY: u8, const DISC: bool>(
    simd: S,
    weights: &[Quadrant; 2],
    lines: &Lines<S>,
    places: [usize; N],
    carried: &mut Carried<S>,
) -> [S::f64s; N] {
    let lanes = S::F64_LANES;
    let lag = SPAN.next_multiple_of(S::F64_LANES);
    let mut weighed = [[None; LINE + 2]; 2];
    let mut phases = [None; LINE];
    let mut backwards = [None; LINE + 1];
    // The longest delays come first.
    unrolled!(A in [8 7 6 5 4 3 2 1 0] {
        if const { A == SPAN || (A + 1).is_multiple_of(block::<S>(SYMMETRY)) } {
            weigh::<S, SPAN, SYMMETRY, DISC, A>(simd, weights, lines, places, &mut weighed);
        }
        let [sums, differences] = &weighed;
        let [back, mut forth] = both_signs(simd, sums[A], differences[A]);
        if SYMMETRY == STAGGERED {
            forth = both_signs(simd, differences[A], sums[A + 1])[1];
        }
        phases[A % lanes] = with_delayed(simd, forth, phases[A % lanes], lanes, &mut carried.vectors[lag + A]);
        backwards[A] = back;
    });
    unrolled!(A in [1 2 3 4 5 6 7 8] {
        let phase = &mut phases[(lag - A) % lanes];
        *phase = with_delayed(simd, backwards[A], *phase, lanes, &mut carried.vectors[lag - A]);
    });
    for delay in (0..lag - SPAN).rev() {
        phases[delay] = with_delayed(simd, None, phases[delay], lanes, &mut carried.vectors[delay]);
    }
    for (phase, half) in [(3, 4), (2, 4), (1, 4), (0, 4), (1, 2), (0, 2), (0, 1)] {
        if half < lanes {
            let last = &mut carried.lanes[phase + half];
            phases[phase] = with_delayed(simd, phases[phase], phases[phase + half], half, last);
        }
    }
    phases[0].unwrap_or([simd.splat_f64s(0.0); N])
}

/// The distances that are weighed together: as many as the registers hold.
const fn block<S: Simd>(symmetry: u8) -> usize {
    match (S::REGISTER_COUNT, symmetry) {
        (32.., _) => LINE + 1,
        (_, EVEN) => 5,
        _ => 4,
    }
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

/// Finds what is `weighed` for the block of distances whose longest is `LAST`.
#[inline(always)]
fn weigh<S: Simd, const SPAN: usize, const SYMMETRY: u8, const DISC: bool, const LAST: usize>(
    simd: S,
    weights: &[Quadrant; 2],
    lines: &Lines<S>,
    places: [usize; N],
    weighed: &mut Weighed<S>,
) {
    unrolled!(FIELD in [0 1] {
        unrolled!(B in [8 7 6 5 4 3 2 1 0] {
            if const { FIELD == 0 || (B != 0 && SYMMETRY != EVEN) } {
                let folded = folded::<S, FIELD, B>(simd, lines, places);
                unrolled!(A in [0 1 2 3 4 5 6 7 8] {
                    if const {
                        let is_in_block = A / block::<S>(SYMMETRY) == LAST / block::<S>(SYMMETRY);
                        is_in_block && weighs(SPAN, SYMMETRY, DISC, [A, B])[FIELD]
                    } {
                        add_weighed(simd, &mut weighed[FIELD][A], weights[FIELD][A][B], folded);
                    }
                });
            }
        });
    });
}

/// The sum of the first field's rows at a distance `B`, or the difference of the second's.
#[inline(always)]
fn folded<S: Simd, const FIELD: usize, const B: usize>(
    simd: S,
    [above, below]: &Lines<S>,
    places: [usize; N],
) -> [S::f64s; N] {
    let mut folded = [simd.splat_f64s(0.0); N];
    for (folded, i) in folded.iter_mut().zip(places) {
        *folded = match (FIELD, B) {
            (0, 0) => above[0][0][i],
            (0, _) => simd.add_f64s(above[B][0][i], below[B][0][i]),
            _ => simd.sub_f64s(above[B][1][i], below[B][1][i]),
        };
    }
    folded
}

/// sum ← sum + weight·values, where there may be no sum yet.
#[inline(always)]
fn add_weighed<S: Simd>(simd: S, sum: &mut Vectors<S>, weight: f64, mut values: [S::f64s; N]) {
    for n in 0..N {
        values[n] = match sum {
            Some(sum) => simd.mul_add_e_f64s(simd.splat_f64s(weight), values[n], sum[n]),
            None => simd.mul_f64s(simd.splat_f64s(weight), values[n]),
        };
    }
    *sum = Some(values);
}

/// a + b and a − b, where either may be missing.
#[inline(always)]
fn both_signs<S: Simd>(simd: S, a: Vectors<S>, b: Vectors<S>) -> [Vectors<S>; 2] {
    let Some(b) = b else { return [a, a] };
    let [mut sum, mut difference] = [b; 2];
    for n in 0..N {
        (sum[n], difference[n]) = match a {
            Some(a) => (simd.add_f64s(a[n], b[n]), simd.sub_f64s(a[n], b[n])),
            None => (b[n], simd.neg_f64s(b[n])),
        };
    }
    [Some(sum), Some(difference)]
}

/// `plain` plus `late` with a delay of so many `lanes`, where either may be missing. `last` came before `late`.
#[inline(always)]
fn with_delayed<S: Simd>(simd: S, plain: Vectors<S>, late: Vectors<S>, lanes: usize, last: &mut S::f64s) -> Vectors<S> {
    let Some(mut delayed) = late else { return plain };
    for vector in &mut delayed {
        let before = std::mem::replace(last, *vector);
        *vector = if lanes == S::F64_LANES { before } else { shifted::<S>(before, *vector, S::F64_LANES - lanes) };
    }
    both_signs(simd, plain, Some(delayed))[0]
}
