//! A kernel of the plane along its bond length, at one midpoint.

use std::f64::consts::FRAC_PI_2;

use num_complex::Complex64;

use super::Point;
use super::kernel::Kernel;
use crate::error::Reason;
use crate::model::profile::Profile;
use crate::model::quadrature::gauss;
use crate::{Error, Result};

/// Gauss points that integrate one smooth piece of a profile.
const POINTS: usize = 13;

/// The kernel πrγ/2 of the line, which has the same long-wave speed.
struct OnLine<'a>(&'a dyn Kernel, Point);

impl crate::Kernel for OnLine<'_> {
    fn value(&self, r: Complex64, _x: Complex64) -> Complex64 {
        let mut value = [0.0];
        self.fill(&[r.re], &[], &mut value);
        value[0].into()
    }

    fn cutoff(&self, _x: f64) -> Option<f64> {
        self.0.cutoff(self.1)
    }

    fn breaks_in_length(&self, r: [f64; 2], _x: f64) -> Result<Vec<f64>> {
        self.0.breaks_in_length(r, self.1)
    }

    fn fill(&self, r: &[f64], _x: &[f64], out: &mut [f64]) {
        self.0.fill(r, &self.1[..1], &self.1[1..], out);
        out.iter_mut().zip(r).for_each(|(out, r)| *out *= FRAC_PI_2 * r);
    }
}

/// The profile of πrγ/2 at a `midpoint`. Its second moment is ¼ ∫ |ξ|² γ dξ, the modulus of the
/// scalar model's local limit. `length` is any length of the problem.
pub fn profile(kernel: &dyn Kernel, midpoint: Point, length: f64) -> Result<Profile> {
    let mut negative_at = None;
    let profile = Profile::of_any_sign(&OnLine(kernel, midpoint), midpoint[0], length, &mut negative_at);
    if let Some(r) = negative_at {
        return Err(Error::KernelValue { fault: Reason::NegativeKernelInPlane.words(), r, x: midpoint[0] });
    }
    profile.map_err(|error| {
        let reason = match error.reason() {
            Some(Reason::SingularKernel) => Reason::SingularKernelInPlane,
            Some(Reason::LongTail) => Reason::LongTailInPlane,
            _ => return error,
        };
        Error::SecondMoment { x: midpoint[0], cause: reason.words() }
    })
}

/// Rising bond lengths, each with its part of the second moment of the `profile` at a `midpoint`.
/// They integrate functions of r that are smooth between the multiples of `stride`.
pub fn moment_rule(kernel: &dyn Kernel, midpoint: Point, profile: &Profile, stride: f64) -> Vec<(f64, f64)> {
    let mut r = Vec::new();
    let mut weights = Vec::new();
    for piece in profile.breaks().windows(2) {
        for multiple in (piece[0] / stride) as usize..=(piece[1] / stride) as usize {
            let from = piece[0].max(multiple as f64 * stride);
            let to = piece[1].min((multiple + 1) as f64 * stride);
            for (share, weight) in gauss(POINTS).iter().filter(|_| from < to) {
                r.push(from + share * (to - from));
                weights.push(weight * (to - from));
            }
        }
    }
    let mut values = vec![0.0; r.len()];
    crate::Kernel::fill(&OnLine(kernel, midpoint), &r, &[], &mut values);
    let core = (profile.core_moment() > 0.0).then(|| (profile.breaks()[0], profile.core_moment()));
    let parts = r.iter().zip(weights).zip(values).map(|((&r, weight), value)| (r, weight * r * r * value.max(0.0)));
    core.into_iter().chain(parts).collect()
}
