//! Solutions of a uniform medium in the plane, as sums of Fourier modes that are exact in time.
//!
//! An open direction gets a period that the waves do not cross. The period and the resolution are
//! refined together until two solutions agree.
//!
//! ```
//! use nlpml_core::Limits;
//! use nlpml_core::plane::{Component, Model, Problem, kernel};
//! use nlpml_reference::plane::{Equation, solve};
//!
//! let gamma = kernel::uniform(|_| 8e4 / std::f64::consts::PI).cut_off_at(0.1);
//! let problem = Problem::new(Model::Scalar, gamma, [[-1.0, 1.0], [-1.0, 1.0]])?
//!     .with_displacement(Component::Scalar, |x: f64, y: f64| (-25.0 * (x * x + y * y)).exp());
//! let reference = solve(&problem, Equation::Nonlocal, &[0.0, 0.5], 1e-8, &Limits::default())?;
//!
//! assert!(reference.has_converged());
//! assert!((reference.at(0, &[[0.0, 0.0]])?.values[0] - 1.0).abs() < 1e-8);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod coverage;
mod dispersion;
mod equation;
mod modes;
mod transform;

use nlpml_core::Limits;
use nlpml_core::plane::{Point, Problem};

pub use self::coverage::covers;
pub use self::dispersion::Dispersion;
pub use self::equation::Equation;
use self::modes::Modes;
use self::transform::Sampling;
use crate::{Error, Result};

/// The first solution samples the domain's longer side this often, and each later one this many times as often.
const FIRST_SAMPLES: f64 = 48.0;
const FINER: f64 = 1.5;
/// No solution takes more samples of one period than this.
const MOST_SAMPLES: f64 = 1e7;
/// The first period exceeds the domain by the distance that waves travel, and by so many reaches and
/// lengths of the domain besides. Each later one adds that again.
const SPARE: [f64; 2] = [2.0, 0.1];
/// Two solutions are compared at this many places each way.
const PROBES: usize = 23;
/// Refining stops if it gains less than this factor twice in a row, as it does for data with a jump.
const SLOW: f64 = 3.0;

/// Values of a reference, each place's components next to each other.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Samples {
    /// The displacement.
    pub values: Vec<f64>,
    /// The distance of each value from that of a coarser solution, which estimates its error.
    pub errors: Vec<f64>,
}

/// A solution that can be sampled anywhere in the domain, at the times that were asked for.
#[derive(Clone, Debug)]
pub struct Reference {
    /// The last solution but one, and the last.
    solutions: [Modes; 2],
    has_converged: bool,
}

/// Solves a `problem` that the reference [`covers`], for some `times`, to within `tolerance` times
/// the amplitude if the `limits` and the smoothness of the data allow.
pub fn solve(
    problem: &Problem,
    equation: Equation,
    times: &[f64],
    tolerance: f64,
    limits: &Limits,
) -> Result<Reference> {
    if times.is_empty()
        || times.iter().any(|time| !(time.is_finite() && *time >= 0.0))
        || tolerance.is_nan()
        || tolerance <= 0.0
    {
        return Err(Error::Argument(
            "a reference needs a positive tolerance, and at least one time, none of them negative",
        ));
    }
    covers(problem)?;
    let final_time = times.iter().copied().fold(0.0, f64::max);
    let length = problem.size()[0].max(problem.size()[1]);
    let long_waves = Dispersion::of(problem, equation, 0.0, limits)?;
    let solve = |level: i32| {
        let spare = f64::from(level + 1) * (SPARE[0] * long_waves.reach() + SPARE[1] * length);
        let sampling = Sampling::new(
            problem,
            length / (FIRST_SAMPLES * FINER.powi(level)),
            long_waves.speed() * final_time + spare,
        );
        let is_affordable = level < 2 || sampling.size() <= MOST_SAMPLES;
        is_affordable.then(|| Modes::new(problem, equation, sampling, (times, tolerance), limits)).transpose()
    };
    let [x, y] = problem.domain().map(|[low, high]| {
        (0..PROBES).map(|i| low + (high - low) * (i as f64 + 0.3) / PROBES as f64).collect::<Vec<_>>()
    });
    let mut order: Vec<usize> = (0..times.len()).collect();
    order.sort_by(|&a, &b| times[a].total_cmp(&times[b]));
    let mut frames = vec![order[0], order[order.len() / 2], order[order.len() - 1]];
    frames.dedup();
    let probe = |modes: &Modes| frames.iter().flat_map(|&frame| modes.on_grid(frame, &x, &y)).collect::<Vec<_>>();

    let too_large = Error::Argument("the period that the waves need is too large");
    let mut solutions = [solve(0)?.ok_or(too_large.clone())?, solve(1)?.ok_or(too_large)?];
    let mut before = probe(&solutions[0]);
    let mut changes = vec![f64::INFINITY; 2];
    for level in 2.. {
        let values = probe(&solutions[1]);
        let amplitude = values.iter().fold(solutions[1].initial_peak, |peak, value| peak.max(value.abs()));
        let change = values.iter().zip(&before).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
        changes.push(change);
        if change <= tolerance * amplitude && !solutions[1].misses_a_peak {
            return Ok(Reference { solutions, has_converged: true });
        } else if level > 4 && changes.windows(2).rev().take(2).all(|pair| SLOW * pair[1] > pair[0]) {
            break;
        }
        match solve(level) {
            Ok(Some(finer)) => solutions[0] = finer,
            Ok(None)
            | Err(Error::Problem(nlpml_core::Error::MemoryLimit { .. } | nlpml_core::Error::WorkLimit { .. })) => break,
            Err(error) => return Err(error),
        }
        solutions.swap(0, 1);
        before = values;
    }
    if solutions[1].misses_a_peak {
        return Err(Error::Argument("the data or the source have a peak too narrow for the reference's Fourier modes"));
    }
    Ok(Reference { solutions, has_converged: false })
}

impl Reference {
    /// Whether the tolerance was met. If not, the errors of the samples tell what was.
    pub fn has_converged(&self) -> bool {
        self.has_converged
    }

    /// The solution at some `points`, at the time with the index `frame`.
    pub fn at(&self, frame: usize, points: &[Point]) -> Result<Samples> {
        self.samples(frame, |modes| modes.at(frame, points))
    }

    /// The solution at each pair of `x` and `y`, by x and then by y, at the time with the index `frame`.
    pub fn on_grid(&self, frame: usize, x: &[f64], y: &[f64]) -> Result<Samples> {
        self.samples(frame, |modes| modes.on_grid(frame, x, y))
    }

    fn samples(&self, frame: usize, sample: impl Fn(&Modes) -> Vec<f64>) -> Result<Samples> {
        if frame >= self.solutions[0].times.len() {
            return Err(Error::Argument("the reference was not asked for so many times"));
        }
        let [coarse, values] = self.solutions.each_ref().map(sample);
        Ok(Samples { errors: values.iter().zip(coarse).map(|(a, b)| (a - b).abs()).collect(), values })
    }
}
