//! Euler's gamma function.

use std::f64::consts::{PI, TAU};

use nlpml_core::Complex64;

/// B₂ₖ/(2k(2k − 1)), the coefficients of Stirling's series for log Γ.
const STIRLING: [f64; 7] =
    [1.0 / 12.0, -1.0 / 360.0, 1.0 / 1260.0, -1.0 / 1680.0, 1.0 / 1188.0, -691.0 / 360_360.0, 1.0 / 156.0];
/// From this real part on, those terms reach the rounding error.
const STIRLING_FROM: f64 = 10.0;

/// Γ(x). It is not finite at the poles 0, −1, −2, ….
pub fn real(x: f64) -> f64 {
    libm::tgamma(x)
}

/// Γ(z), which equals [`real`] on the real line.
pub fn complex(z: Complex64) -> Complex64 {
    if z.im == 0.0 {
        real(z.re).into()
    } else if z.re < 0.0 {
        // Γ(z) Γ(1 − z) = π/sin πz, where the sine is taken near 0 to stay accurate beside a pole.
        let pole = z.re.round();
        let sine = (PI * (z - pole)).sin() * if pole % 2.0 == 0.0 { 1.0 } else { -1.0 };
        if sine.is_infinite() { Complex64::ZERO } else { (PI.ln() - sine.ln() - logarithm(1.0 - z)).exp() }
    } else {
        logarithm(z).exp()
    }
}

/// A logarithm of Γ(z), in the right half-plane.
fn logarithm(mut z: Complex64) -> Complex64 {
    let mut product = Complex64::ONE;
    while z.re < STIRLING_FROM {
        product *= z;
        z += 1.0;
    }
    let series = STIRLING.iter().rev().fold(Complex64::ZERO, |sum, term| sum / (z * z) + term) / z;
    (z - 0.5) * z.ln() - z + 0.5 * TAU.ln() + series - product.ln()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_continues_the_real_function() {
        let mut random = fastrand::Rng::with_seed(34);
        for _ in 0..1000 {
            let x = 40.0 * random.f64() - 20.0;
            let y = 20.0 * random.f64() - 10.0;
            let z = Complex64::new(x, y);
            assert!((complex(Complex64::new(x, 1e-30)) / real(x) - 1.0).norm() < 1e-12, "{x}");
            // Legendre's duplication formula, and the size on the line through ½.
            let doubled = ((1.0 - 2.0 * z) * 2_f64.ln()).exp() * PI.sqrt() * complex(2.0 * z);
            assert!(((complex(z) * complex(z + 0.5)).fdiv(doubled) - 1.0).norm() < 1e-12, "{z}");
            assert!((complex(Complex64::new(0.5, y)).norm_sqr() * (PI * y).cosh() / PI - 1.0).abs() < 1e-12, "{y}");
        }
        assert!(!real(0.0).is_finite() && !real(-3.0).is_finite());
    }
}
