//! A reference solution: the last two of a sequence of finer and finer approximations.

use nlpml_core::{Complex64, Limits, Problem};

use crate::{Error, Result};

/// Each approximation is this many times as fine as the last.
pub(crate) const RATIO: f64 = 1.5;
/// Past the first two approximations, none is made that would take more operations than this.
const PATIENCE: f64 = 1.5e10;
const MOST_LEVELS: i32 = 24;
/// Two approximations are compared at this many points, and at about so many of the times.
const POINTS: usize = 1001;
const FRAMES: usize = 12;

/// A solution at one resolution. Not part of the stable interface.
pub trait Approximation: Send + Sync {
    /// The value at `x` in a `frame`; NaN where there is none.
    fn value(&self, frame: usize, x: f64) -> Complex64;
    /// The memory that it holds.
    fn bytes(&self) -> usize;
    /// The resolution, in words.
    fn describe(&self) -> String;
}

/// A solution that knows its own error. Printing it shows its resolution.
pub struct Reference {
    fine: Box<dyn Approximation>,
    coarse: Box<dyn Approximation>,
    /// What the distance between the two is multiplied by to estimate the error.
    error_factor: f64,
    lacked_memory: bool,
}

/// A reference's values at some points.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Samples {
    /// The displacement at each point.
    pub values: Vec<Complex64>,
    /// An estimate of each value's error.
    pub errors: Vec<f64>,
}

impl Reference {
    /// Whether it reached the tolerance asked for. If not, asking for a smaller one is no use.
    pub fn met_tolerance(&self) -> bool {
        self.error_factor == 1.0
    }

    /// Whether it was the limit on memory that kept it from its tolerance.
    pub fn lacked_memory(&self) -> bool {
        self.lacked_memory
    }

    /// The bytes of memory that it holds.
    pub fn bytes(&self) -> f64 {
        (self.fine.bytes() + self.coarse.bytes()) as f64
    }

    /// The solution at each of `x`, at the time with the index `frame`. It is NaN for a
    /// frame or a point that was not asked for.
    pub fn sample(&self, frame: usize, x: &[f64]) -> Samples {
        let values: Vec<Complex64> = x.iter().map(|&x| self.fine.value(frame, x)).collect();
        let errors = x
            .iter()
            .zip(&values)
            .map(|(&x, value)| self.error_factor * (value - self.coarse.value(frame, x)).norm())
            .collect();
        Samples { values, errors }
    }
}

impl std::fmt::Display for Reference {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.fine.describe())
    }
}

impl std::fmt::Debug for Reference {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Reference").field(&self.fine.describe()).finish()
    }
}

/// A solution at one resolution, and its amplitude.
type Level = (Box<dyn Approximation>, f64);

/// Finer and finer approximations to a solution. Not part of the stable interface.
pub struct Levels<'a> {
    /// What is solved.
    pub problem: &'a Problem,
    /// Where two approximations are compared.
    pub window: [f64; 2],
    /// When they are compared.
    pub times: &'a [f64],
    /// How well they should agree, relative to their amplitude.
    pub tolerance: f64,
    /// What one approximation may take.
    pub limits: &'a Limits,
    /// The largest wavenumber that is resolved at the fineness 1.
    pub wavenumber: f64,
    /// The level before which even a smooth problem seldom settles.
    pub earliest: i32,
    /// The bytes and the operations at a fineness.
    pub cost: &'a dyn Fn(f64) -> (f64, f64),
    /// The solution at a fineness.
    pub approximate: &'a dyn Fn(f64) -> Result<Level>,
}

impl Levels<'_> {
    /// Whether the level after this one would take too much work.
    pub(crate) fn is_last(&self, level: i32) -> bool {
        level == MOST_LEVELS || (self.cost)(RATIO.powi(level + 1)).1 > PATIENCE.min(self.limits.work)
    }

    /// Whether it would take too much memory.
    pub(crate) fn is_largest(&self, level: i32) -> bool {
        self.limits.admit((self.cost)(RATIO.powi(level + 1)).0, 0.0).is_err()
    }

    /// Refines until two approximations agree, or until that becomes too dear.
    pub fn refine(&self) -> Result<Reference> {
        let Self { window, times, tolerance, limits, cost, approximate, .. } = *self;
        if times.is_empty() || !times.iter().all(|time| time.is_finite() && *time >= 0.0) {
            return Err(Error::Argument("the times must be finite and not negative, and there must be one"));
        } else if !(tolerance > 0.0 && window[0] < window[1] && (window[1] - window[0]).is_finite()) {
            return Err(Error::Argument("the tolerance must be positive, and the margin finite"));
        }
        let (memory, work) = cost(RATIO);
        limits.admit(memory, work)?;
        let x: Vec<f64> =
            (0..POINTS).map(|i| window[0] + (window[1] - window[0]) * (i as f64 + 0.5) / POINTS as f64).collect();

        let mut frames: Vec<usize> = (0..times.len()).collect();
        frames.sort_by(|&a, &b| times[b].total_cmp(&times[a]));
        frames = frames.into_iter().step_by(times.len().div_ceil(FRAMES)).collect();

        let mut coarse = approximate(1.0)?.0;
        for level in 1.. {
            let (fine, amplitude) = approximate(RATIO.powi(level))?;
            let mut reference = Reference { fine, coarse, error_factor: 1.0, lacked_memory: false };
            let errors: Vec<f64> = frames.iter().flat_map(|&frame| reference.sample(frame, &x).errors).collect();
            if !errors.iter().all(|error| error.is_finite()) {
                break;
            } else if errors.iter().all(|error| *error <= tolerance * amplitude) {
                return Ok(reference);
            }
            if self.is_last(level) || self.is_largest(level) {
                reference.lacked_memory = !self.is_last(level);
                // A rough problem may converge at only the first order.
                reference.error_factor = 1.0 / (RATIO - 1.0);
                return Ok(reference);
            }
            coarse = reference.fine;
        }
        Err(Error::BrokeDown)
    }
}
