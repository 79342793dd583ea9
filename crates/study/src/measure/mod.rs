//! One case from its plan to its [`Outcome`]: running it, and measuring its error against a reference.
//!
//! A case is planned in `planning`, gets its reference from `reference`, and is measured by `accuracy` and `recorder`.
//! These serve every dimension. The folders `line` and `plane` hold what differs, behind the traits of `dimension`.

mod accuracy;
mod case;
mod choice;
mod context;
mod dimension;
mod frame;
mod kind;
mod line;
mod mark;
mod measurement;
mod norm;
mod outcome;
mod pick;
mod pictures;
mod places;
mod plane;
mod planning;
mod recorder;
mod reference;
mod resources;
mod resumable;
mod sampling;
mod solver;
#[cfg(feature = "python")]
pub mod whole;

pub use self::accuracy::{VISIBLE, measure};
pub use self::case::{Against, Case, tell_apart};
pub use self::choice::ReferenceChoice;
pub use self::context::{Context, Host};
pub use self::dimension::Relations;
pub use self::kind::ReferenceKind;
pub use self::mark::Mark;
pub use self::norm::Norm;
pub use self::outcome::{Fields, Measurement, Outcome};
pub use self::pick::dimension;
pub use self::pictures::{Picture, Pictures};
pub use self::planning::Planned;
pub use self::reference::References;
pub use self::resources::{CaseResources, SharedForecast, THREAD, VALUE};
pub use self::solver::Run;
use crate::input::Flag;
use crate::setup::{BoundarySetting, Mesh, Setup, advice, explain};

/// Why a study has no result.
#[derive(Clone, Debug, thiserror::Error)]
pub enum StudyError {
    #[error("{}", explain(.0))]
    Solver(#[from] nlpml_core::Error),
    /// An error of the solver, with advice that knows the problem.
    #[error("{}. {}", explain(.0), .1)]
    Advised(nlpml_core::Error, String),
    #[error("the reference solution: {}", explain_reference(.0))]
    Reference(#[from] nlpml_reference::Error),
    #[error(
        "with its references, tables and figures the run needs about {:.3e} GB of memory, and the limit is {:.3} GB; use \
         a larger h or fewer times or cases, run one study at a time ({}), or raise the limit ({})",
        needed / 1e9, limit / 1e9, Flag::Study, Flag::MaxMemory
    )]
    Memory { needed: f64, limit: f64 },
    /// One of the study's keys is at fault.
    #[error("{1}")]
    Key(&'static str, String),
    #[error("{0}")]
    Other(String),
}

impl StudyError {
    /// An `error` of the problem on a `mesh`, with any advice that there is for it.
    pub fn advised(error: nlpml_core::Error, setup: &Setup, mesh: Mesh, boundary: Option<&BoundarySetting>) -> Self {
        match setup.physics.problem(mesh).ok().and_then(|problem| advice(&error, &problem, boundary)) {
            Some(advice) => Self::Advised(error, advice),
            None => Self::Solver(error),
        }
    }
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
