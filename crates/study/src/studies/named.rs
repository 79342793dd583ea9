//! A study of any type under its name: planning it, and making its findings.

use nlpml_core::{Limits, Setting};

use super::{Counts, Findings, Output, Run, Study, StudyResources, outcomes};
use crate::measure::{Against, Case, StudyError, tell_apart};
use crate::setup::Setup;

/// A study of an experiment.
#[derive(Debug)]
pub struct NamedStudy {
    pub name: String,
    /// Whether it has an `expect`.
    pub is_judged: bool,
    pub(super) study: Box<dyn Study>,
}

impl NamedStudy {
    /// Its cases, and what their `output` will take.
    pub fn plan(
        &self,
        setup: &Setup,
        limits: &Limits,
        output: Output,
    ) -> Result<(Vec<Case>, StudyResources), StudyError> {
        let mut cases = self.study.cases(setup, limits)?;
        cases.iter_mut().for_each(|case| case.scheme.limits = *limits);
        tell_apart(&mut cases);
        let counts = Counts::new(setup, &cases);
        Ok((cases, StudyResources::new(counts, self.study.volume(setup, counts)?, output)))
    }

    /// Its tables, figures and verdicts, once its cases have run.
    pub fn findings(&self, setup: &Setup, mut runs: Vec<Run>, limits: &Limits) -> Result<Findings, StudyError> {
        take_fallbacks(setup, &mut runs);
        let mut findings = Findings::default();
        for (case, outcome) in &runs {
            match outcome {
                Ok(outcome) => findings.note_run(case, outcome),
                Err(error) if case.may_fail_with(error) => {}
                Err(error) => return Err(StudyError::Other(format!("{}: {error}", case.label))),
            }
        }
        if setup.physics.is_open() {
            let unmeasured = runs
                .iter()
                .map(|(case, _)| case)
                .find(|case| case.against == Against::Nothing && case.boundary.is_baseline());
            if let Some(case) = unmeasured {
                findings.warn(case.boundary.unmeasured_warning());
            }
        }
        self.study.present(setup, &runs, limits, &mut findings)?;
        if findings.table.width() == 0 {
            return Err(StudyError::Other("this type of study has made no table".into()));
        }
        Ok(findings)
    }

    /// The keys in the file that lead to the cause of an `error`.
    pub fn keys_of(&self, error: &StudyError) -> Vec<String> {
        let setting = match error {
            StudyError::Solver(error) | StudyError::Advised(error, _) => error.setting(),
            StudyError::Memory { .. } => Some(Setting::Spacing),
            _ => None,
        };
        let own = match error {
            StudyError::Key(key, _) => Some(*key),
            _ => {
                setting.and_then(|setting| self.study.key_of(setting).or((setting == Setting::Spacing).then_some("h")))
            }
        };
        let in_study = || ["studies", &self.name].into_iter().chain(own).map(String::from).collect();
        setting.and_then(crate::setup::keys_of).filter(|_| own.is_none()).unwrap_or_else(in_study)
    }
}

/// Where the usual reference has failed one case, all the cases that share it take their fallbacks, so that an order
/// is never found between errors against two references.
fn take_fallbacks(setup: &Setup, runs: &mut [Run]) {
    let failed = outcomes(runs).into_iter().filter(|(_, outcome)| outcome.needs_fallback());
    let families: Vec<String> = failed.map(|(case, _)| case.family(setup)).collect();
    for (_, outcome) in runs.iter_mut().filter(|run| families.contains(&run.0.family(setup))) {
        if let Some(fallback) = outcome.as_mut().ok().and_then(|outcome| outcome.fallback.take()) {
            *outcome = Ok(*fallback);
        }
    }
}
