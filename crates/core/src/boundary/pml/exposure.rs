//! Weighing an error in the layer's memory by the field that it acts on.
//!
//! A contour's error grows steeply with the lag, and with the depth in the layer. But the
//! field arrives late and dies away with depth, so the longest lags and the deepest bonds
//! act on almost nothing. Both are therefore tabulated by probe and by lag.
//!
//! Against much tighter runs, the resulting estimate is usually 10 to 100 times too large.

use super::lags::{ByProbeAndLag, LAGS};
use super::probe::Probe;
use crate::model::truncation::Footprint;
use crate::{Layer, Survey};

/// A relative error e in the layer's stiffness changes the field by about this many times e
/// times the field there, since a wave spends some radians in the layer. Slow waves stay for
/// the whole run, so the factor grows by one with each so many units of z·T.
const SENSITIVITY: f64 = 1.0;
const LINGERING: f64 = 40.0;
/// Deep in the layer the field is planned for as if it were at least this share of the wave.
const FAINTEST_FIELD: f64 = 1e-3;
/// Ahead of the wave it is planned for as this share, since a nonlocal wave has no sharp front.
const PRECURSOR: f64 = 1e-7;

impl ByProbeAndLag {
    /// The field to expect, relative to the wave: the data's footprint, carried outwards at
    /// the fastest speed in the `survey`, and attenuated.
    pub fn expected_field(
        probes: &[Probe],
        footprint: &Footprint,
        layer: &Layer,
        survey: &Survey,
        final_time: f64,
    ) -> Self {
        let field = |probe: &Probe| {
            let attenuation = layer
                .attenuation(probe.from_depth, (probe.profile.second_moment() / survey.outer_densities[0]).sqrt())
                .max(FAINTEST_FIELD);
            std::array::from_fn(|index| {
                let travelled =
                    survey.speed() * final_time * (index as f64 + 0.5) / LAGS as f64 + 0.5 * probe.profile.reach();
                attenuation * footprint.within(travelled - probe.from_depth).max(PRECURSOR)
            })
        };
        Self(probes.iter().map(field).collect()).times_sensitivity(layer, final_time)
    }

    /// Turns a field into the error that a relative error of 1 in the stiffness would cause.
    pub fn times_sensitivity(self, layer: &Layer, final_time: f64) -> Self {
        let sensitivity = SENSITIVITY + layer.strength() * final_time / LINGERING;
        Self(self.0.into_iter().map(|field| field.map(|size| sensitivity * size)).collect())
    }

    /// The error in the solution that these relative errors cause in the given `field`.
    pub fn effect(&self, field: &Self) -> f64 {
        let products: Vec<f64> =
            self.0.iter().flatten().zip(field.0.iter().flatten()).map(|(error, field)| error * field).collect();
        let largest = crate::peak(&products);
        if largest.is_nan() { f64::INFINITY } else { largest }
    }

    pub fn plus(&self, other: &Self) -> Self {
        Self(self.0.iter().zip(&other.0).map(|(a, b)| std::array::from_fn(|lag| a[lag] + b[lag])).collect())
    }
}
