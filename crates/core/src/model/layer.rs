//! An absorbing layer beyond the ends of the domain.

use std::sync::Arc;

use num_complex::Complex64;

use super::field::Field;
use super::quadrature::gauss;
use crate::Result;
use crate::error::{Error, Quantity, positive};

/// The profile is tabulated as a cubic on each of this many intervals.
const INTERVALS: usize = 2048;

/// An absorbing layer on each side of the domain, ending in a wall.
#[derive(Clone)]
pub struct Layer {
    thickness: f64,
    absorption: Complex64,
    /// For each interval: the integral of σ up to its start, then σ's coefficients in the
    /// interval's own coordinate, from 0 to 1.
    table: Arc<[[f64; 5]]>,
}

/// It leaves the profile out, so two layers may print alike and differ.
impl std::fmt::Debug for Layer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = f.debug_struct("Layer");
        fields.field("thickness", &self.thickness).field("absorption", &self.absorption);
        fields.finish_non_exhaustive()
    }
}

impl Layer {
    /// A layer of the given `thickness` (d_p) and `absorption` (z), with the paper's profile:
    /// σ rises linearly from 0 at the domain to 1 at the wall.
    pub fn new(thickness: f64, absorption: impl Into<Complex64>) -> Result<Self> {
        Self::with_profile(thickness, absorption, &|depth: f64| depth)
    }

    /// A layer whose σ is `profile` of the relative depth, 0 at the domain and 1 at the wall.
    pub fn with_profile(thickness: f64, absorption: impl Into<Complex64>, profile: &dyn Field) -> Result<Self> {
        let absorption = absorption.into();
        positive(Quantity::Thickness, thickness)?;
        positive(Quantity::RealAbsorption, absorption.re)?;
        positive(Quantity::AbsorptionSize, absorption.norm())?;

        let nodes = gauss(4);
        let depths: Vec<f64> =
            (0..INTERVALS).flat_map(|i| nodes.iter().map(move |(s, _)| (i as f64 + s) / INTERVALS as f64)).collect();
        let mut values = vec![0.0; depths.len()];
        profile.fill(&depths, &mut values);
        if let Some(&value) = values.iter().find(|value| !(value.is_finite() && **value >= 0.0)) {
            let name = Quantity::AbsorptionProfile.words();
            let requirement = "finite and non-negative";
            return Err(Error::Argument { name, requirement, value });
        }

        let mut integral = 0.0;
        let table = values
            .chunks_exact(4)
            .map(|values| {
                let [a, b, c, d] = cubic_through(nodes, values);
                let row = [integral, a, b, c, d];
                integral += (a + b / 2.0 + c / 3.0 + d / 4.0) / INTERVALS as f64;
                row
            })
            .collect();
        positive(Quantity::MeanAbsorption, integral)?;
        Ok(Self { thickness, absorption, table })
    }

    /// The same profile and absorption, on another `thickness`.
    pub(crate) fn stretched_to(&self, thickness: f64) -> Self {
        Self { thickness, ..self.clone() }
    }

    /// The thickness d_p.
    pub fn thickness(&self) -> f64 {
        self.thickness
    }

    /// The absorption z.
    pub fn absorption(&self) -> Complex64 {
        self.absorption
    }

    /// σ at a distance `depth` outside the domain. It is 0 inside, and constant past the wall.
    pub fn damping(&self, depth: f64) -> f64 {
        self.damping_and_integral(depth).0
    }

    /// σ, and its integral from the domain's end, at a distance `depth` outside the domain.
    pub(crate) fn damping_and_integral(&self, depth: f64) -> (f64, f64) {
        if depth <= 0.0 {
            return (0.0, 0.0);
        }
        let place = (depth / self.thickness).min(1.0) * INTERVALS as f64;
        let index = (place as usize).min(INTERVALS - 1);
        let s = place - index as f64;
        let [before, a, b, c, d] = self.table[index];
        let damping = a + s * (b + s * (c + s * d));
        let within = s * (a + s * (b / 2.0 + s * (c / 3.0 + s * d / 4.0))) / INTERVALS as f64;
        (damping, (before + within) * self.thickness + damping * (depth - self.thickness).max(0.0))
    }

    /// The largest |z σ|: the layer's fastest rate.
    pub(crate) fn strength(&self) -> f64 {
        let largest = self.table.iter().map(|row| row[1]).fold(self.damping(self.thickness), f64::max);
        self.absorption.norm() * largest
    }

    /// The share of a wave of the given `speed` that survives as far as `depth`.
    pub(crate) fn attenuation(&self, depth: f64, speed: f64) -> f64 {
        (-self.absorption.re * self.damping_and_integral(depth).1 / speed).exp()
    }
}

/// The coefficients, lowest first, of the cubic with the given `values` at four `nodes`.
fn cubic_through(nodes: &[(f64, f64)], values: &[f64]) -> [f64; 4] {
    let mut c: [f64; 4] = std::array::from_fn(|i| values[i]);
    for order in 1..4 {
        for i in (order..4).rev() {
            c[i] = (c[i] - c[i - 1]) / (nodes[i].0 - nodes[i - order].0);
        }
    }
    for order in (0..3).rev() {
        for i in order..3 {
            c[i] -= nodes[order].0 * c[i + 1];
        }
    }
    c
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_reproduces_a_profile_and_its_integral() {
        let layer = Layer::with_profile(2.0, 1.0, &|s: f64| (1.5 * s).sin()).unwrap();
        for depth in [1e-3, 0.37, 1.0, 2.0_f64] {
            let (damping, integral) = layer.damping_and_integral(depth);
            assert!((damping - (0.75 * depth).sin()).abs() < 1e-13);
            assert!((integral - (1.0 - (0.75 * depth).cos()) / 0.75).abs() < 1e-13);
        }
        let beyond = layer.damping_and_integral(3.0);
        let wall = layer.damping_and_integral(2.0);
        assert!((beyond.1 - wall.1 - 1.5_f64.sin()).abs() < 1e-12);
    }
}
