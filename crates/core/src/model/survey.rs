//! The extremes of a medium over an interval.

use super::kernel::Kernel;
use super::line::Problem;
use super::profile::Profile;
use super::signed;
use crate::{Error, Result, Setting, peak};

/// A varying medium is examined at this many intervals across the stretch.
const INTERVALS: usize = 64;
/// A piece of the medium this many intervals long is seen by them. Each shorter one gets so many
/// samples of its own, up to about so many in all.
const SEEN: f64 = 4.0;
const SAMPLES_PER_PIECE: usize = 6;
const MOST_SAMPLES: usize = 2048;
/// The density is sampled this often in the domain and in each margin.
const DENSITY_SAMPLES: usize = 256;
/// A kernel that changes sign is searched for growing waves at one sample in so many.
const SIGN_STRIDE: usize = 8;
/// The samples of a short piece are kept if their modulus or their reach is this many times beyond the others'.
const BEYOND: f64 = 1.01;

/// Refuses a `value` at `x` that the density or the damping must not have.
pub fn check_material(setting: Setting, x: f64, value: f64) -> Result<()> {
    let cause = match setting {
        Setting::Density if value <= 0.0 => format!("the density must be positive, and is {value} at x = {x:.4}"),
        Setting::Damping if value < 0.0 => format!("the damping must not be negative, and is {value} at x = {x:.4}"),
        _ => return Ok(()),
    };
    Err(Error::Invalid { setting, cause })
}

/// The kernel's profiles at sample positions along an interval.
#[derive(Clone, Debug)]
pub struct Survey {
    pub(crate) samples: Vec<(f64, Profile)>,
    /// Whether the medium has features too narrow for evenly spaced samples.
    pub(crate) has_narrow_features: bool,
    /// The least density, and the least and the largest on and beyond the ends of the domain.
    pub(crate) least_density: f64,
    pub(crate) outer_densities: [f64; 2],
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
                let depths = depths.flat_map(|depth| problem.extent(depth));
                places.extend(depths.filter(|x| !(left..=right).contains(x)));
            }
        }
        let examine = |x| Ok((x, Profile::new(problem.kernel(), x, problem.width())?));
        let mut samples: Vec<(f64, Profile)> = places.into_iter().map(examine).collect::<Result<_>>()?;

        let pieces = problem.medium_pieces(problem.extent(margin))?;
        let interval = problem.width() / INTERVALS as f64;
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
        for (x, profile) in samples.iter().step_by(SIGN_STRIDE) {
            signed::refuse_growth(problem.kernel(), *x, profile, signed::THOROUGH)?;
        }
        let has_narrow_features = samples.len() > even || pieces.has_shorter_than(0.5 * interval);

        // The ends themselves are left out, since a density may jump there.
        let densities = |[from, to]: [f64; 2]| {
            let x: Vec<f64> =
                (0..DENSITY_SAMPLES).map(|i| from + (to - from) * (i as f64 + 0.5) / DENSITY_SAMPLES as f64).collect();
            let values = problem.density(&x)?;
            x.iter().zip(&values).try_for_each(|(&x, &value)| check_material(Setting::Density, x, value))?;
            Ok::<_, Error>(values)
        };
        let extent = problem.extent(margin.max(interval));
        let mut outer = Vec::new();
        for side in [[extent[0], left], [right, extent[1]]].into_iter().filter(|side| side[0] < side[1]) {
            outer.extend(densities(side)?);
        }
        let least = |values: &[f64]| values.iter().copied().fold(f64::INFINITY, f64::min);
        let least_density = least(&densities([left, right])?).min(least(&outer));
        let outer_densities = [least(&outer), peak(&outer)];
        Ok(Self { samples, has_narrow_features, least_density, outer_densities })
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
        let [lightest, heaviest] = self.outer_densities.map(f64::sqrt);
        [speeds.clone().fold(f64::INFINITY, f64::min) / heaviest, speeds.fold(0.0, f64::max) / lightest]
    }

    /// Whether the kernel is negative anywhere.
    pub(crate) fn changes_sign(&self) -> bool {
        self.samples.iter().any(|(_, profile)| profile.negative_at().is_some())
    }

    /// The largest long-wave speed, which no group velocity exceeds. Where the density varies or the kernel
    /// changes sign, it is a bound on that speed.
    pub fn speed(&self) -> f64 {
        (self.samples.iter().map(|(_, profile)| profile.absolute_moment()).fold(0.0, f64::max) / self.least_density)
            .sqrt()
    }
}
