//! What every type of study can do.

use nlpml_core::{Limits, Setting};

use super::{Counts, Findings, Volume};
use crate::measure::{Case, Outcome, StudyError};
use crate::setup::Setup;

/// A case, and what came of it.
pub type Run<'a> = (&'a Case, Result<Outcome, StudyError>);

/// A validated study: the cases that it runs, and what it makes of them.
pub trait Study: std::fmt::Debug + Send + Sync {
    /// The solver runs that it needs, after checking what can be checked without them.
    fn cases(&self, setup: &Setup, limits: &Limits) -> Result<Vec<Case>, StudyError>;

    /// About how much it will write, for the budget of memory and time.
    fn volume(&self, setup: &Setup, counts: Counts) -> Result<Volume, StudyError>;

    /// Puts its tables, figures and verdicts into the `findings`. The `runs` are in the order of its cases, and only
    /// one that [may fail](Case::may_fail_with) can have failed.
    fn present(&self, setup: &Setup, runs: &[Run], limits: &Limits, findings: &mut Findings) -> Result<(), StudyError>;

    /// Its own key that gives a `setting` of the solver, if it has one. A refusal is reported there.
    fn key_of(&self, _setting: Setting) -> Option<&'static str> {
        None
    }

    /// Whether it gives the report a wave to play.
    fn has_movie(&self) -> bool {
        false
    }

    /// Asks it for such a wave, because no study of the experiment gives one. It returns whether it will give one.
    fn add_movie(&mut self) -> bool {
        false
    }
}

/// The runs that have an outcome.
pub fn outcomes<'a>(runs: &'a [Run]) -> Vec<(&'a Case, &'a Outcome)> {
    runs.iter().filter_map(|(case, outcome)| Some((*case, outcome.as_ref().ok()?))).collect()
}
