//! The extremes of a medium over a stretch of the line.

use super::kernel::Kernel;
use super::problem::Problem;
use super::profile::Profile;
use crate::Result;

/// A varying medium is examined at this many intervals across the stretch.
const INTERVALS: usize = 64;
/// A piece of the medium this many intervals long is seen by them. Each shorter one gets so many
/// samples of its own, up to about so many in all.
const SEEN: f64 = 4.0;
const SAMPLES_PER_PIECE: usize = 6;
const MOST_SAMPLES: usize = 2048;
/// Those are kept if their modulus or their reach is this many times beyond the others'.
const BEYOND: f64 = 1.01;

/// The kernel's profiles at sample positions along a stretch of the line.
#[derive(Clone, Debug)]
pub struct Survey {
    pub(crate) samples: Vec<(f64, Profile)>,
    /// Whether the medium has features too narrow for evenly spaced samples.
    pub(crate) has_narrow_features: bool,
}

impl Survey {
    /// Examines the medium on the domain and for a distance `margin` beyond each end.
    pub fn new(problem: &Problem, margin: f64) -> Result<Self> {
        let [left, right] = problem.domain();
        let mut places = vec![left];
        if !problem.kernel().is_uniform() {
            let share = |i: usize| i as f64 / INTERVALS as f64;
            places.extend((1..=INTERVALS).map(|i| left + problem.width() * share(i)));
            if margin > 0.0 {
                // Closer together near the domain, where a medium is likeliest to change.
                let depths = (4..=INTERVALS).step_by(4).map(|i| margin * share(i).powi(2));
                places.extend(depths.flat_map(|depth| [left - depth, right + depth]));
            }
        }
        let examine = |x| Ok((x, Profile::new(problem.kernel(), x, problem.width())?));
        let mut samples: Vec<(f64, Profile)> = places.into_iter().map(examine).collect::<Result<_>>()?;

        let (pieces, interval) =
            (problem.medium_pieces([left - margin, right + margin])?, problem.width() / INTERVALS as f64);
        let mut probes = pieces.probes((SEEN * interval).max(0.5 * margin), SAMPLES_PER_PIECE);
        probes.retain(|&(x, length)| length < SEEN * interval || !(left..right).contains(&x));
        let even = samples.len();
        for &(x, _) in probes.iter().step_by((probes.len() / MOST_SAMPLES) | 1) {
            let (x, profile) = examine(x)?;
            let is_extreme = |size: fn(&Profile) -> f64| {
                let others = || samples.iter().map(|sample| size(&sample.1));
                others().all(|other| size(&profile) > BEYOND * other)
                    || others().all(|other| BEYOND * size(&profile) < other)
            };
            if is_extreme(Profile::second_moment) || is_extreme(Profile::reach) {
                samples.push((x, profile));
            }
        }
        Ok(Self { has_narrow_features: samples.len() > even || pieces.has_shorter_than(interval), samples })
    }

    /// The longest bond that matters anywhere.
    pub fn reach(&self) -> f64 {
        self.samples.iter().map(|(_, profile)| profile.reach()).fold(0.0, f64::max)
    }

    /// Whether the `kernel` ends with a jump, at a bond length that depends on x.
    pub(crate) fn has_moving_jump(&self, kernel: &dyn Kernel) -> bool {
        /// A jump of r³γ, and a change in its place, count from these relative sizes.
        const NOTICEABLE: f64 = 1e-2;
        let jumps = |(x, profile): &&(f64, Profile)| {
            let r = profile.reach() * (1.0 - 1e-6);
            r.powi(3) * kernel.value(r.into(), x.into()).re > NOTICEABLE * profile.second_moment()
        };
        self.samples.iter().filter(jumps).any(|(_, profile)| profile.reach() < (1.0 - NOTICEABLE) * self.reach())
    }

    /// The least and the largest long-wave speed on and beyond the ends of the `domain`.
    pub(crate) fn speeds_outside(&self, [left, right]: [f64; 2]) -> [f64; 2] {
        let slack = 0.5 * (right - left) / INTERVALS as f64;
        let outside = self.samples.iter().filter(|(x, _)| *x < left + slack || *x > right - slack);
        let speeds = outside.map(|(_, profile)| profile.second_moment().sqrt());
        [speeds.clone().fold(f64::INFINITY, f64::min), speeds.fold(0.0, f64::max)]
    }

    /// The largest long-wave speed, which no group velocity exceeds.
    pub fn speed(&self) -> f64 {
        self.samples.iter().map(|(_, profile)| profile.second_moment()).fold(0.0, f64::max).sqrt()
    }
}
