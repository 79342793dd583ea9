//! One case from its plan to its [`Outcome`]: running it, and measuring its error against a reference.
//!
//! Only `planning` and `sampling` know the dimension. The studies and the runner see cases and outcomes.

mod case;
mod errors;
mod mark;
mod norm;
mod outcome;
mod planning;
mod references;
mod sampling;

pub use self::case::{Against, Case, tell_apart};
pub use self::mark::Mark;
pub use self::norm::Norm;
pub use self::outcome::{Fields, Measurement, Outcome};
pub use self::planning::{CaseDemand, Planned, SharedForecast, Solved, THREAD, VALUE};
pub use self::references::References;
use crate::setup::explain;

/// Why a study has no result.
#[derive(Clone, Debug, thiserror::Error)]
pub enum StudyError {
    #[error("{}", explain(.0))]
    Solver(#[from] nlpml_core::Error),
    #[error("the reference solution: {}", explain_reference(.0))]
    Reference(#[from] nlpml_reference::Error),
    #[error(
        "with its references, tables and figures the run needs about {:.3e} GB of memory, and the limit is {:.3} GB; use \
         a larger h or fewer times or cases, run one study at a time (--study), or raise the limit (--max-memory)",
        needed / 1e9, limit / 1e9
    )]
    Memory { needed: f64, limit: f64 },
    #[error("{0}")]
    Other(String),
}

impl From<polars::error::PolarsError> for StudyError {
    fn from(error: polars::error::PolarsError) -> Self {
        Self::Other(format!("cannot build the table: {error}"))
    }
}

fn explain_reference(error: &nlpml_reference::Error) -> String {
    if let nlpml_reference::Error::Problem(error) = error { explain(error) } else { error.to_string() }
}

/// `count` evenly spaced values from `start` to `end`.
pub fn evenly(start: f64, end: f64, count: usize) -> Vec<f64> {
    (0..count).map(|i| start + (end - start) * (i as f64 / (count - 1) as f64)).collect()
}
