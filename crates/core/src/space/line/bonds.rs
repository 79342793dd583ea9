//! The stiffness of the bonds that share one midpoint.
//!
//! The bond that spans d cells has the stiffness
//!
//! ```text
//! a_d = 1/(d h) ∫ φ_d(r) r γ(r, midpoint) dr,
//! ```
//!
//! where φ_d is the hat function at r = d h. Since Σ d h φ_d(r) = r, the stiffnesses keep the
//! second moment exactly, Σ (d h)² a_d = ∫ r²γ dr, however narrow the kernel is.
//!
//! The scheme interpolates (2q(x) − q(x + r) − q(x − r))/r linearly in r. The second derivative of that quotient is O(r),
//! so the error is O(h²) ∫ r²γ dr for any kernel with a second moment, and quadratics are exact. The exception is a jump
//! at a cut-off R(x) that varies. Freezing the midpoint misplaces it by O(R′h), and the hat's slope is 1/h, so an
//! oscillating error of O(hR′²) remains, and the order is 1.

use std::ops::Range;

use crate::model::quadrature::{MAX_POINTS, gauss};
use crate::{Kernel, Profile, Quadrature};

/// A reach this close to a node, in cells, ends on it.
const SLACK: f64 = 1e-9;

/// How finely the integrals over r are resolved.
#[derive(Clone, Copy, Debug)]
pub struct Resolution {
    /// How many times faster than the kernel itself the integrand may vary.
    pub oscillation: f64,
    pub tolerance: f64,
}

impl Resolution {
    /// Enough for the unstretched kernel, to near rounding.
    pub const STATIC: Self = Self { oscillation: 1.0, tolerance: 1e-14 };

    /// The degree of the polynomial that fits the integrand on a `share` of one of the
    /// profile's smooth pieces, at a distance from r = 0 of `clearance` times its own width.
    pub fn degree(&self, share: f64, clearance: f64) -> usize {
        /// A smooth piece holds at most this phase of an oscillation, in each quarter.
        const PHASE: f64 = 3.0;
        // Chebyshev coefficients fall like phaseᵏ/k! for an oscillation, and geometrically
        // for a singularity nearby.
        let phase = PHASE * self.oscillation * share;
        let ratio = share.max(1.0 / (1.0 + clearance)).min(1.0) / 4.0;
        let mut degree = 0;
        let mut wave = phase;
        let mut pole = ratio;
        while wave.max(pole) > self.tolerance && degree < 128 * MAX_POINTS {
            degree += 1;
            wave *= phase / (degree + 1) as f64;
            pole *= ratio;
        }
        degree
    }
}

/// A quadrature rule for some of the bonds at one midpoint: a_d = Σ weight · γ(r).
#[derive(Clone, Debug, Default)]
pub struct BondRule {
    pub r: Vec<f64>,
    pub weight: Vec<f64>,
    pub bonds: Vec<Bond>,
}

/// One bond's part of a rule. Neighbours may share their nodes.
#[derive(Clone, Debug)]
pub struct Bond {
    /// The cells that it spans.
    pub span: usize,
    pub nodes: Range<usize>,
    pub weights: Range<usize>,
}

/// The most cells that a bond of a kernel with this `reach` spans.
pub fn span(reach: f64, spacing: f64) -> usize {
    ((reach / spacing - SLACK).ceil() as usize).max(1)
}

impl BondRule {
    /// The rule for the bonds with the given `spans`, which must rise. Those beyond the
    /// kernel's reach are left out.
    pub fn new(
        kernel: &dyn Kernel,
        (midpoint, profile): (f64, &Profile),
        spacing: f64,
        spans: impl Iterator<Item = usize>,
        resolution: Resolution,
    ) -> Self {
        let mut rule = Self::default();
        let widest = span(profile.reach(), spacing);
        let breaks = profile.breaks();
        for span in spans.take_while(|&span| span <= widest) {
            let first = rule.r.len();
            if span == 1 && profile.core_moment() > 0.0 {
                // One node carries all of the singular core, where φ₁ = r/h.
                let mut value = [0.0];
                kernel.fill(&breaks[..1], &[midpoint], &mut value);
                rule.r.push(breaks[0]);
                rule.weight.push(profile.core_moment() / (value[0] * spacing * spacing));
            }
            let length = span as f64 * spacing;
            for (near, far) in [(length - spacing, length), (length, length + spacing)] {
                let skipped = breaks.partition_point(|&r| r <= near).saturating_sub(1);
                for piece in breaks[skipped..].windows(2).take_while(|piece| piece[0] < far) {
                    let start = piece[0].max(near);
                    let end = piece[1].min(far);
                    let width = end - start;
                    // In the first cell the integrand is r²γ, which the profile has smoothed.
                    let clearance = if span == 1 && far == length { f64::INFINITY } else { start / width };
                    // The hat function adds one to the degree.
                    let points = (resolution.degree(width / (piece[1] - piece[0]), clearance) + 3) / 2;
                    let parts = points.div_ceil(MAX_POINTS);
                    let part_width = width / parts as f64;
                    for part in 0..parts {
                        for (s, weight) in gauss(points.min(MAX_POINTS)) {
                            let r = start + (part as f64 + s) * part_width;
                            let hat = if far == length { r - near } else { far - r } / spacing;
                            rule.r.push(r);
                            rule.weight.push(weight * part_width * hat * r / length);
                        }
                    }
                }
            }
            rule.bonds.push(Bond { span, nodes: first..rule.r.len(), weights: first..rule.r.len() });
        }
        rule
    }

    /// Each bond's span, with its stiffness for the unstretched kernel.
    pub fn stiffnesses(&self, kernel: &dyn Kernel, midpoint: f64) -> impl Iterator<Item = (usize, f64)> {
        let mut values = vec![0.0; self.r.len()];
        kernel.fill(&self.r, &[midpoint], &mut values);
        self.bonds.iter().map(move |bond| {
            (
                bond.span,
                self.weight[bond.weights.clone()]
                    .iter()
                    .zip(&values[bond.nodes.clone()])
                    .map(|(w, value)| w * value)
                    .sum(),
            )
        })
    }
}

impl Quadrature {
    /// The rule for the bonds at a midpoint with the given `spans`, which must rise. Those beyond the
    /// kernel's reach are left out.
    pub(crate) fn rule(
        self,
        kernel: &dyn Kernel,
        at: (f64, &Profile),
        spacing: f64,
        spans: impl Iterator<Item = usize>,
    ) -> BondRule {
        if self == Self::Hat {
            return BondRule::new(kernel, at, spacing, spans, Resolution::STATIC);
        }
        let reach = at.1.reach();
        let mut rule = BondRule::default();
        for (node, span) in spans.take_while(|&count| count <= span(reach, spacing)).enumerate() {
            // A bond as long as the support counts in full, so it is taken just inside.
            rule.r.push((span as f64 * spacing).min(reach * (1.0 - 16.0 * f64::EPSILON)));
            rule.weight.push(if span as f64 <= reach / spacing + SLACK { spacing } else { 0.0 });
            rule.bonds.push(Bond { span, nodes: node..node + 1, weights: node..node + 1 });
        }
        rule
    }

    /// a₁, a₂, … for a medium that is everywhere as it is at `midpoint`.
    pub(crate) fn stencil(self, kernel: &dyn Kernel, midpoint: f64, profile: &Profile, spacing: f64) -> Vec<f64> {
        let rule = self.rule(kernel, (midpoint, profile), spacing, 1..);
        rule.stiffnesses(kernel, midpoint).map(|(_, stiffness)| stiffness).collect()
    }
}
