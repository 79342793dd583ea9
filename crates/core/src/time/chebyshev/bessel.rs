//! Bessel functions of the first kind, of every integer order at once.

/// An order beyond which J_k(x) is far below rounding.
pub fn negligible_order(x: f64) -> usize {
    (x + 13.0 * x.cbrt()) as usize + 16
}

/// Writes J₀(x), J₁(x), … into `out`, whose length must be at least [`negligible_order`].
///
/// The recurrence is stable downwards, and J₀ + 2J₂ + 2J₄ + … = 1 fixes its scale.
pub fn bessel_sequence(x: f64, out: &mut [f64]) {
    const HEADROOM: usize = 16;
    // Above the order x the functions fall too fast for floating point, so take their ratios.
    let turning = (x as usize + 1).min(out.len() - 1);
    let mut ratio = 0.0;
    for order in (turning + 1..out.len() + HEADROOM).rev() {
        ratio = x / (2.0 * order as f64 - x * ratio);
        if let Some(slot) = out.get_mut(order) {
            *slot = ratio;
        }
    }
    out[turning] = x.min(1.0);
    for order in turning + 1..out.len() {
        out[order] *= out[order - 1];
    }
    let mut above = ratio * out[turning];
    for order in (1..=turning).rev() {
        let scaled = if x < 1.0 { 1.0 } else { out[order] / x };
        out[order - 1] = 2.0 * order as f64 * scaled - above;
        above = out[order];
    }
    let total = 2.0 * out.iter().step_by(2).sum::<f64>() - out[0];
    out.iter_mut().for_each(|value| *value /= total);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn they_are_the_fourier_coefficients_of_a_modulated_wave() {
        for x in [0.0, 1e-200, 0.3, 1.0, 2.404_825_557_695_773, 50.0, 3000.5] {
            let mut values = vec![0.0; negligible_order(x)];
            bessel_sequence(x, &mut values);
            for angle in [0.3_f64, 1.1] {
                let sine: f64 = (0_u32..)
                    .zip(&values)
                    .skip(1)
                    .step_by(2)
                    .map(|(k, j)| 2.0 * j * (f64::from(k) * angle).sin())
                    .sum();
                assert!((sine - (x * angle.sin()).sin()).abs() < 1e-11, "x = {x}");
            }
        }
    }
}
