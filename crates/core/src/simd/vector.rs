//! Sums and products of whole vectors.

use num_complex::Complex64;

vectorised! {
    /// The largest magnitude in `values`, or NaN if one of them is NaN.
    pub fn peak<'a, S>(_, values: &'a [f64]) -> f64 {
        // With the sign bit cleared, floats sort as their bits do and NaN sorts last.
        let mut largest = 0;
        for value in values {
            largest = value.abs().to_bits().max(largest);
        }
        f64::from_bits(largest)
    }
}

vectorised! {
    /// sum ← sum + scale·values.
    pub fn add_scaled<'a, S>(_, sum: &'a mut [f64], scale: f64, values: &'a [f64]) -> () {
        for (sum, value) in sum.iter_mut().zip(values) {
            *sum += scale * value;
        }
    }
}

vectorised! {
    /// sum ← sum + Σ a[p]·b[newest − p], entry by entry, for each row p of `a`. Rows are as long
    /// as the sum, a multiple of 16; those of `b` form a ring.
    pub fn add_convolution<'a, S>(simd, sum: &'a mut [Complex64], a: &'a [Complex64], b: &'a [Complex64], newest: usize) -> () {
        let [a, b] = [a, b].map(|rows| S::as_simd_c64s(rows).0.as_chunks::<4>().0);
        let sum = S::as_mut_simd_c64s(sum).0.as_chunks_mut::<4>().0;
        let row_len = sum.len();
        let ring_len = b.len();
        for (column, sum) in sum.iter_mut().enumerate() {
            let mut partial = *sum;
            let mut place = newest * row_len + column;
            for a in a.iter().skip(column).step_by(row_len) {
                for ((partial, a), b) in partial.iter_mut().zip(a).zip(&b[place]) {
                    *partial = simd.mul_add_e_c64s(*a, *b, *partial);
                }
                place = if place < row_len { place + ring_len } else { place } - row_len;
            }
            *sum = partial;
        }
    }
}

vectorised! {
    /// sum ← sum + Σ weight·row, for `rows` that are each as long as the sum.
    pub fn combine<'a, S>(simd, weights: &'a [Complex64], rows: &'a [Complex64], sum: &'a mut [Complex64]) -> () {
        for (&weight, row) in weights.iter().zip(rows.chunks_exact(sum.len())) {
            let (sum, sum_rest) = S::as_mut_simd_c64s(sum);
            let (row, row_rest) = S::as_simd_c64s(row);
            for (sum, value) in sum.iter_mut().zip(row) {
                *sum = simd.mul_add_e_c64s(simd.splat_c64s(weight), *value, *sum);
            }
            for (sum, value) in sum_rest.iter_mut().zip(row_rest) {
                *sum += weight * value;
            }
        }
    }
}

vectorised! {
    /// sum ← Σ weight·row, for `rows` as long as the sum, which is a whole number of cache lines.
    pub fn combine_real<'a, S>(simd, weights: &'a [f64], rows: &'a [f64], sum: &'a mut [f64]) -> () {
        let rows = S::as_simd_f64s(rows).0;
        let sum = S::as_mut_simd_f64s(sum).0;
        let mut column = 0;
        while column < sum.len() {
            column += match sum.len() - column {
                1 => combine_columns::<S, 1>(simd, weights, rows, column, sum),
                2 => combine_columns::<S, 2>(simd, weights, rows, column, sum),
                3 => combine_columns::<S, 3>(simd, weights, rows, column, sum),
                4 | 7 | 8 => combine_columns::<S, 4>(simd, weights, rows, column, sum),
                5 => combine_columns::<S, 5>(simd, weights, rows, column, sum),
                _ => combine_columns::<S, 6>(simd, weights, rows, column, sum),
            };
        }
    }
}

/// Computes `N` vectors of the sum in registers, from the vector `first` on, and returns `N`.
#[inline(always)]
fn combine_columns<S: pulp::Simd, const N: usize>(
    simd: S,
    weights: &[f64],
    rows: &[S::f64s],
    first: usize,
    sum: &mut [S::f64s],
) -> usize {
    let mut partial = [simd.splat_f64s(0.0); N];
    for (&weight, row) in weights.iter().zip(rows.chunks_exact(sum.len())) {
        for (partial, value) in partial.iter_mut().zip(&row[first..first + N]) {
            *partial = simd.mul_add_e_f64s(simd.splat_f64s(weight), *value, *partial);
        }
    }
    sum[first..first + N].copy_from_slice(&partial);
    N
}

/// Σ a·b, without conjugation, for slices of one length.
#[inline(always)]
pub fn dot<S: pulp::Simd>(simd: S, a: &[Complex64], b: &[Complex64]) -> Complex64 {
    let (a, a_rest) = S::as_simd_c64s(a);
    let (b, b_rest) = S::as_simd_c64s(b);
    let mut sums = [simd.splat_c64s(Complex64::ZERO); 4];
    for (a, b) in a.iter().zip(b) {
        sums = [sums[1], sums[2], sums[3], simd.mul_add_e_c64s(*a, *b, sums[0])];
    }
    let rest: Complex64 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    simd.reduce_sum_c64s(simd.add_c64s(simd.add_c64s(sums[0], sums[1]), simd.add_c64s(sums[2], sums[3]))) + rest
}
