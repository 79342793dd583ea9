//! Whether a kernel can be matched at all.
//!
//! A stretched bond integral equals the unstretched one by Cauchy's theorem, which needs a
//! kernel that is analytic and dies away. A cut-off or a kink breaks the equality, and the
//! size of the break is about the share of a wave that the layer then reflects.

use num_complex::Complex64;

use crate::model::quadrature::gauss;
use crate::{Kernel, Profile};

/// The stretch that is tried: a turn of 17°, which every kernel that a layer can take allows.
const TRIAL_STRETCH: Complex64 = Complex64::new(1.0, 0.3);
const POINTS: usize = 48;

/// The relative change in the second moment at `x` when every bond is stretched.
pub fn mismatch(kernel: &dyn Kernel, x: f64, profile: &Profile) -> f64 {
    let breaks = profile.breaks();
    let density = |r: Complex64| r * r * kernel.value(r, x.into());
    let mut moment = Complex64::ZERO;
    if profile.core_moment() > 0.0 {
        moment = profile.core_moment() * TRIAL_STRETCH * density(TRIAL_STRETCH * breaks[0]) / density(breaks[0].into());
    }
    for piece in breaks.windows(2) {
        let width = piece[1] - piece[0];
        let mean: Complex64 =
            gauss(POINTS).iter().map(|(s, w)| w * density(TRIAL_STRETCH * (piece[0] + s * width))).sum();
        moment += TRIAL_STRETCH * width * mean;
    }
    (moment / profile.second_moment() - 1.0).norm()
}
