//! The steppers' passes over whole fields.

/// Ahead of a wave, values would turn subnormal, which slows many processors.
#[inline(always)]
fn flushed(value: f64, floor: f64) -> f64 {
    if value.abs() < floor { 0.0 } else { value }
}

vectorised! {
    /// q ← q + step·w, or zero where that is smaller than the `floor`.
    pub fn drift<'a, S>(_, q: &'a mut [f64], step: f64, w: &'a [f64], floor: f64) -> () {
        for (q, w) in q.iter_mut().zip(w) {
            *q = flushed(*q + step * w, floor);
        }
    }
}

/// The numbers that make one term of a series from the two before it.
#[derive(Clone, Copy, Debug)]
pub struct Recurrence {
    pub factor: f64,
    pub shift: f64,
    /// The new term's weight in the sum.
    pub weight: f64,
    pub floor: f64,
}

vectorised! {
    /// Completes the `next` term, whose velocity has felt the forces, from the `current` one, and adds it to the `sum`.
    /// Each is a displacement and a velocity.
    pub fn recur<'a, S>(
        _, by: Recurrence, current: [&'a [f64]; 2], next: [&'a mut [f64]; 2], sum: [&'a mut [f64]; 2]
    ) -> () {
        let [next_q, next_w] = next;
        let [sum_q, sum_w] = sum;
        recur_apart(by, current, next_q, next_w, sum_q, sum_w);
    }
}

/// As arguments of their own, the slices are known not to overlap.
#[inline(always)]
fn recur_apart(
    Recurrence { factor, shift, weight, floor }: Recurrence,
    [q, w]: [&[f64]; 2],
    next_q: &mut [f64],
    next_w: &mut [f64],
    sum_q: &mut [f64],
    sum_w: &mut [f64],
) {
    let nexts = next_q.iter_mut().zip(next_w);
    let sums = sum_q.iter_mut().zip(sum_w);
    for (((next_q, next_w), (sum_q, sum_w)), (q, w)) in nexts.zip(sums).zip(q.iter().zip(w)) {
        let term = [flushed(*next_q + factor * (w + shift * q), floor), *next_w + factor * shift * w];
        (*next_q, *next_w) = (term[0], term[1]);
        (*sum_q, *sum_w) = (*sum_q + weight * term[0], *sum_w + weight * term[1]);
    }
}

vectorised! {
    /// Σ weight·a·b, for slices of one length that is a whole number of cache lines.
    pub fn weighted_dot<'a, S>(simd, weights: &'a [f64], a: &'a [f64], b: &'a [f64]) -> f64 {
        let [weights, a, b] = [weights, a, b].map(|values| S::as_simd_f64s(values).0);
        let mut sums = [simd.splat_f64s(0.0); 2];
        for ((weight, a), b) in weights.iter().zip(a).zip(b) {
            sums = [sums[1], simd.mul_add_e_f64s(simd.mul_f64s(*weight, *a), *b, sums[0])];
        }
        simd.reduce_sum_f64s(simd.add_f64s(sums[0], sums[1]))
    }
}
