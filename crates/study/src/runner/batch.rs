//! The studies and the cases of a run, once they are planned.

use std::ops::Range;

use crate::experiment::Experiment;
use crate::measure::{Case, CaseResources, Planned, StudyError};
use crate::setup::Setup;
use crate::studies::{NamedStudy, StudyResources};

/// A study to run, with its share of the jobs.
pub struct Task<'a> {
    pub experiment: usize,
    pub study: &'a NamedStudy,
    pub jobs: Range<usize>,
    pub resources: StudyResources,
}

/// A case, with its plan or with a refusal that its study reports as a finding.
pub struct Job {
    pub task: usize,
    /// The number of its [family](Case::family) in the batch.
    pub family: usize,
    pub case: Case,
    pub plan: Result<Planned, StudyError>,
    pub resources: CaseResources,
}

/// All that one run does.
pub struct Batch<'a> {
    pub experiments: &'a [Experiment],
    pub tasks: Vec<Task<'a>>,
    pub jobs: Vec<Job>,
}

impl Batch<'_> {
    /// The set-up of the `task` with some number.
    pub fn setup_of(&self, task: usize) -> &Setup {
        &self.experiment_of(task).setup
    }

    /// The experiment that it belongs to.
    pub(super) fn experiment_of(&self, task: usize) -> &Experiment {
        &self.experiments[self.tasks[task].experiment]
    }
}
