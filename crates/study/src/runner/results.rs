//! Running an experiment from a program, with its results as values.

use polars::prelude::DataFrame;

use super::{Batch, Means, Options, execute};
use crate::experiment::Experiment;
use crate::input::InputError;
use crate::studies::{Findings, Output, Verdict};

/// The results of an experiment's studies, in the order of the file.
#[derive(Clone, Debug)]
pub struct Results(Vec<StudyResult>);

/// What one study found.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct StudyResult {
    /// The study's name.
    pub name: String,
    /// The columns of `<name>.csv`. It is empty if there is a [`failure`](Self::failure).
    pub table: DataFrame,
    /// The columns of `<name>.summary.csv`, for the types of study that have it.
    pub summary: Option<DataFrame>,
    /// The table for reading, as the program prints it.
    pub text: String,
    /// The judgements on the expectations, and on entries that cannot be trusted.
    pub verdicts: Vec<Verdict>,
    /// The warnings, each given once.
    pub warnings: Vec<String>,
    /// Why the study has no table, if one of its cases broke off.
    pub failure: Option<String>,
}

impl Experiment {
    /// Runs the studies, with the same checks and numbers as `nlpml run`, but prints and writes nothing.
    ///
    /// What the program refuses with the exit status 2 is an error here. A study that fails leaves the others
    /// standing, so look at [`Results::passed`].
    pub fn run(&self, options: &Options) -> Result<Results, InputError> {
        let experiments = std::slice::from_ref(self);
        options.check_names(experiments).map_err(|message| self.error_at(&["studies"], message))?;
        let batch = Batch::plan(experiments, options, Output::Files, |_| true)?;
        let found = execute(&batch, options, Means::default(), |_, findings| Ok(StudyResult::new(findings)));
        let named = batch.tasks.iter().zip(found).map(|(task, found)| StudyResult {
            name: task.study.name.clone(),
            ..found.unwrap_or_else(|failure| StudyResult { failure: Some(failure), ..StudyResult::default() })
        });
        Ok(Results(named.collect()))
    }
}

impl StudyResult {
    fn new(findings: Findings) -> Self {
        Self {
            table: findings.table,
            summary: findings.summary,
            text: findings.text_table.plain(),
            verdicts: findings.verdicts,
            warnings: findings.warnings.iter().map(ToString::to_string).collect(),
            ..Self::default()
        }
    }

    /// Whether it ran, its expectations hold and its results can be trusted. If not, the program would exit 1.
    pub fn passed(&self) -> bool {
        self.failure.is_none() && self.verdicts.iter().all(|verdict| verdict.passed)
    }
}

impl Results {
    /// The result of the study `name`, if that was run.
    pub fn get(&self, name: &str) -> Option<&StudyResult> {
        self.iter().find(|result| result.name == name)
    }

    /// Every study's result.
    pub fn iter(&self) -> impl Iterator<Item = &StudyResult> {
        self.0.iter()
    }

    /// Whether every study has [passed](StudyResult::passed).
    pub fn passed(&self) -> bool {
        self.iter().all(StudyResult::passed)
    }
}
