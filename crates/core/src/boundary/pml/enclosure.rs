//! Finding an ellipse around all that is bad about a stretched kernel.
//!
//! The bad region is two discs through 0 and −z. Those of a Gaussian reach Re s = 0.207 z.

use num_complex::Complex64;

use super::contour::Ellipse;
use super::probe::Sample;
use crate::{Error, Layer, Result, peak};

/// The angles, in degrees, through which a kernel may let bonds turn: 90° for an exponential,
/// 45° for a Gaussian. The largest that works gives the contour furthest to the left.
const ANGLES: [f64; 7] = [90.0, 60.0, 45.0, 30.0, 22.5, 15.0, 10.0];
/// The ellipse clears the bad region by this share of the layer's strength, since M
/// oscillates wildly close to it; but by at most so many times 1/T, since rounding grows
/// like exp(edge · T).
const CLEARANCE: f64 = 0.2;
const CLEARANCE_IN_TIME: f64 = 8.0;
/// An angle is tried on an ellipse with only this clearance.
const TRIAL_CLEARANCE: f64 = 0.02;
/// Outside the bad region, M stays within this many times the stiffness.
const TAME: f64 = 1e6;
/// The error allowed in Cauchy's formula, which holds only if every singularity is enclosed.
const CAUCHY: f64 = 1e-6;
const NODES: std::ops::RangeInclusive<usize> = 32..=8192;

/// The smallest of the candidate ellipses that will do.
pub fn enclosure(sample: &Sample, layer: &Layer, final_time: f64) -> Result<Ellipse> {
    let strength = layer.strength();
    let absorption = layer.absorption() * (strength / layer.absorption().norm());
    for angle in ANGLES.map(f64::to_radians) {
        let tight = Ellipse::around(absorption, angle, TRIAL_CLEARANCE * strength).contour(*NODES.start());
        let ellipse = Ellipse::around(absorption, angle, (CLEARANCE * strength).min(CLEARANCE_IN_TIME / final_time));
        if peak(&sample.stiffnesses(&tight.poles).sizes()) <= TAME && obeys_cauchy(&ellipse, sample) {
            return Ok(ellipse);
        }
    }
    Err(Error::NotAnalytic { cause: "its stretched form has singularities or jumps that no contour encloses".into() })
}

/// Whether the integral over the `ellipse` gives back M at a point outside it.
fn obeys_cauchy(ellipse: &Ellipse, sample: &Sample) -> bool {
    let outside = Complex64::from(4.0 * ellipse.size());
    let mut nodes = *NODES.start();
    let mut last_error = f64::INFINITY;
    while NODES.contains(&nodes) {
        let contour = ellipse.contour(nodes);
        let factors: Vec<_> =
            contour.poles.iter().zip(&contour.weights).map(|(pole, w)| w / (outside - pole)).collect();
        let defects = sample.stiffnesses(&[&contour.poles[..], &[outside]].concat()).map(|entries| {
            vec![
                contour.value(entries.iter().zip(&factors).map(|(m, factor)| m * factor).sum())
                    - entries[factors.len()],
            ]
        });
        let error = peak(&defects.sizes());
        // An error that more nodes do not change is a singularity's residue.
        if error <= CAUCHY || (error / last_error - 1.0).abs() < 0.01 {
            return error <= CAUCHY;
        }
        (nodes, last_error) = (2 * nodes, error);
    }
    false
}
