//! Contours for the inverse Laplace transform, and their quadrature.

use std::f64::consts::PI;

use num_complex::Complex64;

use crate::TalbotContour;

/// A rule for (1/2πi) ∮ F(s) ds ≈ Σ weight · F(pole).
#[derive(Clone, Debug)]
pub struct Contour {
    pub poles: Vec<Complex64>,
    pub weights: Vec<Complex64>,
    /// Whether each node stands for its conjugate too, so that only real parts count.
    pub folded: bool,
}

impl Contour {
    /// The midpoint rule for θ from −π to π, on a `curve` that gives s and ds/dθ.
    fn new(nodes: usize, folded: bool, curve: impl Fn(f64) -> (Complex64, Complex64)) -> Self {
        let node = |j: usize| {
            let (point, tangent) = curve(PI * ((2 * j + 1) as f64 - nodes as f64) / nodes as f64);
            let copies = if folded && 2 * j + 1 != nodes { 2.0 } else { 1.0 };
            (point, copies * tangent / Complex64::new(0.0, nodes as f64))
        };
        let (poles, weights) = (if folded { nodes / 2 } else { 0 }..nodes).map(node).unzip();
        Self { poles, weights, folded }
    }

    pub fn talbot(contour: &TalbotContour, folded: bool) -> Self {
        let TalbotContour { shift, scale, aspect, nodes } = *contour;
        Self::new(nodes, folded, |angle| {
            let cot = 1.0 / angle.tan();
            let (re, slope) = if angle == 0.0 { (1.0, 0.0) } else { (angle * cot, cot - angle / angle.sin().powi(2)) };
            (shift + scale * Complex64::new(re, aspect * angle), scale * Complex64::new(slope, aspect))
        })
    }

    /// The value of a sum over the nodes.
    pub fn value(&self, sum: Complex64) -> Complex64 {
        if self.folded { sum.re.into() } else { sum }
    }

    /// The largest real part of a node. Rounding grows like exp(edge · t).
    pub fn edge(&self) -> f64 {
        self.poles.iter().map(|pole| pole.re).fold(f64::NEG_INFINITY, f64::max)
    }
}

/// An ellipse around the segment from 0 to −z, with one axis along it.
#[derive(Clone, Copy, Debug)]
pub struct Ellipse {
    /// z times the largest σ.
    absorption: Complex64,
    along: f64,
    across: f64,
    margin: f64,
}

impl Ellipse {
    /// An ellipse a distance `margin` outside the region where the stretch 1 + z/s turns
    /// bonds by more than `angle`. That region is two discs through 0 and −z.
    pub fn around(absorption: Complex64, angle: f64, margin: f64) -> Self {
        const SAMPLES: u32 = 64;
        let radius = 0.5 * absorption.norm() / angle.sin();
        let offset = 0.5 * absorption.norm() / angle.tan();
        let along = radius + margin;
        let height_to_hold = |i: u32| {
            let (sin, cos) = (0.5 * PI * f64::from(i) / f64::from(SAMPLES)).sin_cos();
            (offset + radius * sin) / (1.0 - (radius * cos / along).powi(2)).sqrt()
        };
        Self { absorption, along, margin, across: margin + (0..=SAMPLES).map(height_to_hold).fold(0.0, f64::max) }
    }

    pub fn contour(&self, nodes: usize) -> Contour {
        let turn = self.absorption / self.absorption.norm();
        Contour::new(nodes, self.absorption.im == 0.0, |angle| {
            let (sin, cos) = angle.sin_cos();
            let point = Complex64::new(self.along * cos, self.across * sin);
            (turn * point - 0.5 * self.absorption, turn * Complex64::new(-self.along * sin, self.across * cos))
        })
    }

    /// The ellipse drawn in to just inside the bad region, where the memory's own exponents lie.
    pub fn tightened(&self) -> Self {
        let factor = 1.0 - 1.1 * self.margin / self.along;
        Self { along: factor * self.along, across: factor * self.across, margin: 0.0, ..*self }
    }

    /// The larger half-axis.
    pub fn size(&self) -> f64 {
        self.along.max(self.across)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Inverts exp(−1/s)/s + 1/(s + 2), whose original is J₀(2√t) + exp(−2t).
    fn worst_error(contour: &Contour) -> f64 {
        let error = |t: f64| {
            let terms = contour.poles.iter().zip(&contour.weights);
            let sum = terms.map(|(s, weight)| weight * ((-s.inv()).exp() / s + (s + 2.0).inv()) * (s * t).exp()).sum();
            let bessel: f64 =
                (1..40).scan(1.0, |term, k| Some(std::mem::replace(term, *term * -t / f64::from(k * k)))).sum();
            (contour.value(sum) - bessel - (-2.0 * t).exp()).norm()
        };
        [0.5, 1.0, 3.0].map(error).into_iter().fold(0.0, f64::max)
    }

    #[test]
    fn every_contour_inverts_a_known_transform() {
        for (nodes, folded) in [(400, true), (401, true), (400, false)] {
            let talbot = TalbotContour::new(-7.0, 10.0, 1.0, nodes).unwrap();
            assert!(worst_error(&Contour::talbot(&talbot, folded)) < 1e-10);
        }
        for absorption in [Complex64::new(4.0, 0.0), Complex64::new(4.0, 1.0)] {
            assert!(worst_error(&Ellipse::around(absorption, PI / 4.0, 1.0).contour(96)) < 1e-10);
        }
    }
}
