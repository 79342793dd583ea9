//! Whole-line solutions of the 1D nonlocal wave equation, by a pseudo-spectral method on a
//! periodic domain that the waves do not cross in time. [`plane`] does the same in two dimensions.
//!
//! It shares the model with [`nlpml_core`], and none of its discretisation. It chooses its
//! own domain and resolution, and refines both until two solutions agree.
//!
//! ```
//! use nlpml_core::{Complex64, Limits, Problem, kernel};
//!
//! let gamma = kernel::uniform(|_| Complex64::from(3e6)).cut_off_at(0.01);
//! let problem = Problem::new(gamma, [-1.0, 1.0])?.with_displacement(|x: f64| (-30.0 * x * x).exp());
//! let reference = nlpml_reference::solve(&problem, 0.0, &[0.8], 1e-8, &Limits::default())?;
//!
//! // Half of the pulse has moved right at about the long-wave speed, 1.
//! assert!((reference.sample(0, &[0.8]).values[0].re - 0.5).abs() < 1e-3);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod dispersion;
mod evolution;
#[doc(hidden)]
pub mod extrapolation;
mod forecast;
mod initial;
mod operator;
mod period;
pub mod plane;
mod refinement;
mod smoothing;
mod whole_line;

pub use dispersion::Dispersion;
#[doc(hidden)]
pub use forecast::{Forecast, is_rough};
#[doc(hidden)]
pub use refinement::{Approximation, Levels};
pub use refinement::{Reference, Samples};
pub use whole_line::solve;
#[doc(hidden)]
pub use whole_line::with_levels;

/// Whether the references can solve a `problem`: one on the whole line, with unit density, no damping,
/// no point load, and data that vanish far away.
pub fn covers(problem: &nlpml_core::Problem) -> bool {
    problem.is_plain()
}

/// Refuses a problem that the references do not [cover](covers). Not part of the stable interface.
#[doc(hidden)]
pub fn require_covered(problem: &nlpml_core::Problem) -> Result<()> {
    let cause =
        "it covers only the whole line, with unit density, no damping, no point load, and data that vanish far away";
    if covers(problem) { Ok(()) } else { Err(Error::Argument(cause)) }
}

/// Why a reference solution could not be computed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The problem itself is at fault, or is too large.
    #[error(transparent)]
    Problem(#[from] nlpml_core::Error),
    /// An argument is outside its range.
    #[error("{0}")]
    Argument(&'static str),
    /// The solution stopped being finite, or the time steps shrank to nothing.
    #[error(
        "the reference solution broke down; check that the source is bounded, and does not oscillate or jump too often"
    )]
    BrokeDown,
}

type Result<T> = std::result::Result<T, Error>;
