//! What each type of study runs, and what it makes of the results.

pub mod case;
mod comparison;
mod convergence;
pub mod demand;
mod dispersion;
mod findings;
pub mod measure;
mod medium;
pub mod outcome;
pub mod references;
mod snapshot_figures;
mod snapshots;
mod warnings;

use nlpml_core::Limits;

use self::case::Case;
pub use self::findings::{Findings, Finished, Verdict};
use self::outcome::Outcome;
pub use self::warnings::Warnings;
use crate::Experiment;
use crate::experiment::study::{Kind, Study};

/// Why a study has no result.
#[derive(Clone, Debug, thiserror::Error)]
pub enum StudyError {
    #[error(transparent)]
    Solver(#[from] nlpml_core::Error),
    #[error("the reference solution: {0}")]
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

/// A case, and what came of it.
pub type Run<'a> = (&'a Case, Result<Outcome, StudyError>);

/// The solver runs that a study needs, after checking what can be checked without them.
pub fn cases(experiment: &Experiment, study: &Study, limits: &Limits) -> Result<Vec<Case>, StudyError> {
    let mut cases = match &study.kind {
        Kind::Convergence(table) => convergence::cases(experiment, &study.name, table)?,
        Kind::Snapshots(study) => snapshots::cases(experiment, study),
        Kind::Comparison(study) => comparison::cases(experiment, study),
        Kind::Dispersion(study) => dispersion::check(experiment, study, limits).map(|()| Vec::new())?,
        Kind::Medium(horizons) => medium::check(experiment, horizons).map(|()| Vec::new())?,
    };
    cases.iter_mut().for_each(|case| case.scheme.limits = *limits);
    case::tell_apart(&mut cases);
    Ok(cases)
}

/// The tables, figures and verdicts of a study whose cases have run.
pub fn findings(experiment: &Experiment, study: &Study, runs: &[Run], limits: &Limits) -> Result<Findings, StudyError> {
    let mut findings = Findings::default();
    let mut outcomes = Vec::new();
    for (case, outcome) in runs {
        match outcome {
            Ok(outcome) => {
                findings.note_run(case, outcome);
                outcomes.push((*case, outcome));
            }
            Err(error) if case.may_fail_with(error) => {}
            Err(error) => return Err(StudyError::Other(format!("{}: {error}", case.label))),
        }
    }
    match &study.kind {
        Kind::Convergence(study) => convergence::present(study, &outcomes, &mut findings)?,
        Kind::Snapshots(study) => snapshots::present(experiment, study, &outcomes, &mut findings)?,
        Kind::Comparison(study) => comparison::present(study, runs, &mut findings)?,
        Kind::Dispersion(study) => dispersion::present(experiment, study, limits, &mut findings)?,
        Kind::Medium(horizons) => medium::present(experiment, horizons, &mut findings)?,
    }
    Ok(findings)
}

/// `count` evenly spaced values from `start` to `end`.
fn evenly(start: f64, end: f64, count: usize) -> Vec<f64> {
    (0..count).map(|i| start + (end - start) * (i as f64 / (count - 1) as f64)).collect()
}
