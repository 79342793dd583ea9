//! exp, sin and cos without branches or tables, so that loops over them become vector code.

use std::f64::consts::{FRAC_2_PI, LOG2_E};

use pulp::Simd;

/// Adding this rounds a number to a whole one, which then sits in the lowest bits.
const ROUNDER: f64 = 6_755_399_441_055_744.0;
/// ln 2 and π/2, in parts whose products with a whole number are exact.
const LN_2: [f64; 2] = [0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10];
const HALF_PI: [f64; 3] = [1.570_796_326_734_125_6, 6.077_100_506_303_966e-11, 2.022_266_248_795_950_6e-21];
/// [`sin_cos`] is accurate for arguments up to this.
pub const LARGEST_ANGLE: f64 = 1e6;

/// 1/k! for k from 0.
const TAYLOR: [f64; 18] = {
    let mut terms = [1.0; 18];
    let mut k = 1;
    while k < terms.len() {
        terms[k] = terms[k - 1] / k as f64;
        k += 1;
    }
    terms
};

/// a·b + c, in one instruction on the processors that have vectors.
#[inline(always)]
fn fused<S: Simd>(a: f64, b: f64, c: f64) -> f64 {
    if S::F64_LANES > 1 { a.mul_add(b, c) } else { a * b + c }
}

/// Σ squareʲ/(first + 2j)!, up to the factorial of `last`.
#[inline(always)]
fn alternate_terms<S: Simd>(square: f64, first: usize, last: usize) -> f64 {
    let mut sum = TAYLOR[last];
    let mut k = last;
    while k > first {
        k -= 2;
        sum = fused::<S>(sum, square, TAYLOR[k]);
    }
    sum
}

/// exp(x), to about two units in the last place. Results below 10⁻³⁰⁷ become 0.
#[inline(always)]
pub fn exp<S: Simd>(x: f64) -> f64 {
    let shifted = fused::<S>(x, LOG2_E, ROUNDER);
    let twos = shifted - ROUNDER;
    let rest = fused::<S>(twos, -LN_2[1], fused::<S>(twos, -LN_2[0], x));
    let square = rest * rest;
    let series =
        1.0 + fused::<S>(rest, alternate_terms::<S>(square, 1, 13), square * alternate_terms::<S>(square, 2, 12));
    // One factor of 2 is kept apart, so that the exponent's bits cannot overflow.
    let value = 2.0 * series * f64::from_bits(shifted.to_bits().wrapping_add(1022) << 52);
    let value = if x < -707.0 { 0.0 } else { value };
    if x > 709.79 { f64::INFINITY } else { value }
}

/// sin x and cos x, for |x| up to [`LARGEST_ANGLE`].
#[inline(always)]
pub fn sin_cos<S: Simd>(x: f64) -> (f64, f64) {
    let shifted = fused::<S>(x, FRAC_2_PI, ROUNDER);
    let quarters = shifted - ROUNDER;
    let turn = shifted.to_bits();
    let rest = fused::<S>(quarters, -HALF_PI[1], fused::<S>(quarters, -HALF_PI[0], x));
    let rest = fused::<S>(quarters, -HALF_PI[2], rest);
    let square = -rest * rest;
    let sin = rest * alternate_terms::<S>(square, 1, 15);
    let cos = alternate_terms::<S>(square, 0, 16);
    let (sin, cos) = if turn & 1 == 0 { (sin, cos) } else { (cos, sin) };
    let signed = |value: f64, turn: u64| f64::from_bits(value.to_bits() ^ ((turn & 2) << 62));
    (signed(sin, turn), signed(cos, turn.wrapping_add(1)))
}

/// Whether [`sin_cos`] can take all of these `angles`.
#[inline(always)]
pub fn are_moderate(angles: &[f64]) -> bool {
    angles.iter().fold(true, |all, angle| all & (angle.abs() <= LARGEST_ANGLE))
}
