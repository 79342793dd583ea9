//! The reference element [0, 1]: displacements at Lobatto points, stresses at Gauss points.

use std::num::NonZeroUsize;

use gauss_quad::{FiniteAboveNegOneF64, GaussJacobi, GaussLegendre};

use crate::error::{Error, Result};

/// The degree of the displacement on an element.
pub const DEGREE: usize = 10;
/// The highest wavenumber on a mesh of unit elements, rounded up.
pub const HIGHEST_WAVENUMBER: f64 = 72.0;

/// Points and weights of both rules, and the derivative from one to the other.
#[derive(Clone)]
pub struct Element {
    pub lobatto: [(f64, f64); DEGREE + 1],
    pub gauss: [(f64, f64); DEGREE],
    /// For each Lobatto point, the slope of its cardinal polynomial at each Gauss point.
    pub slopes: [[f64; DEGREE]; DEGREE + 1],
}

impl Element {
    pub fn new() -> Result<Self> {
        let count = |points: usize| NonZeroUsize::MIN.saturating_add(points - 1);
        let on_unit_interval = |mut rule: Vec<(f64, f64)>| {
            rule.sort_by(|a, b| a.0.total_cmp(&b.0));
            move |i: usize| (0.5 * (rule[i].0 + 1.0), 0.5 * rule[i].1)
        };
        // Lobatto's inner points are those of Gauss's rule for the weight 1 − x².
        let one = FiniteAboveNegOneF64::new(1.0).ok_or(Error::BrokeDown)?;
        let inner = GaussJacobi::new(count(DEGREE - 1), one, one);
        let ends = [-1.0, 1.0].map(|end| (end, 2.0 / (DEGREE * (DEGREE + 1)) as f64));
        let lobatto = std::array::from_fn(on_unit_interval(
            inner.iter().map(|&(x, w)| (x, w / (1.0 - x * x))).chain(ends).collect(),
        ));
        let gauss = std::array::from_fn(on_unit_interval(GaussLegendre::new(count(DEGREE)).iter().copied().collect()));

        let mut element = Self { lobatto, gauss, slopes: [[0.0; DEGREE]; DEGREE + 1] };
        element.slopes = std::array::from_fn(|node| {
            element.gauss.map(|(s, _)| {
                element.cardinal(node, s) * element.others(node).map(|other| 1.0 / (s - other)).sum::<f64>()
            })
        });
        Ok(element)
    }

    fn others(&self, node: usize) -> impl Iterator<Item = f64> {
        self.lobatto.iter().enumerate().filter(move |(other, _)| *other != node).map(|(_, point)| point.0)
    }

    /// The polynomial that is 1 at a Lobatto `node` and 0 at the others, at `s`.
    pub fn cardinal(&self, node: usize, s: f64) -> f64 {
        self.others(node).map(|other| (s - other) / (self.lobatto[node].0 - other)).product()
    }

    /// The slope at each Gauss point of the polynomial with these Lobatto `values`.
    pub fn slope(&self, values: &[f64]) -> [f64; DEGREE] {
        let terms = self.slopes.iter().zip(values);
        terms
            .fold([0.0; DEGREE], |sum, (slopes, value)| std::array::from_fn(|point| sum[point] + value * slopes[point]))
    }
}
