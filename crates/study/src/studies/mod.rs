//! The types of study. Each is a file or a folder here, and one line of the list below.

mod comparison;
mod convergence;
mod dispersion;
mod findings;
mod medium;
mod reading;
mod receivers;
mod resources;
mod snapshots;
mod trust;
mod warnings;

use nlpml_core::{Limits, Setting};
use schemars::JsonSchema;
use serde::Deserialize;

pub use self::findings::{Findings, FrameFile, Verdict};
pub use self::reading::read;
use self::reading::{Horizon, StudyReader, Times};
use self::resources::{Counts, Volume};
pub use self::resources::{Output, StudyResources};
#[cfg(feature = "python")]
pub use self::trust::Concern;
pub use self::warnings::Warnings;
use crate::input::Fault;
use crate::measure::{Against, Case, Outcome, StudyError, tell_apart};
use crate::setup::Setup;

/// Defines [`Keys`] from lines of the form `TypeName(its keys)`. The keys have a method `read` that gives a [`Study`].
macro_rules! study_types {
    ($($variant:ident($keys:ty),)*) => {
        /// One table, with its figures. `delta` may be left out if the kernel does not use it.
        #[derive(Debug, Deserialize, JsonSchema)]
        #[serde(rename_all = "kebab-case")]
        #[schemars(tag = "type", rename = "Study")]
        pub enum Keys {
            $($variant($keys),)*
        }

        impl Keys {
            fn read(&self, reader: &mut StudyReader) -> Result<Box<dyn Study>, Fault> {
                Ok(match self {
                    $(Self::$variant(keys) => Box::new(keys.read(reader)?),)*
                })
            }
        }
    };
}

study_types! {
    HConvergence(convergence::SpacingKeys),
    DeltaConvergence(convergence::HorizonKeys),
    TimeConvergence(convergence::StepKeys),
    Snapshots(snapshots::Keys),
    Receivers(receivers::Keys),
    BoundaryComparison(comparison::Keys),
    Dispersion(dispersion::Keys),
    Medium(medium::Keys),
}

/// A case, and what came of it.
pub type Run<'a> = (&'a Case, Result<Outcome, StudyError>);

/// A validated study: the cases that it runs, and what it makes of them.
trait Study: std::fmt::Debug + Send + Sync {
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

    /// Asks it to, since no study does. It returns whether it will.
    fn add_movie(&mut self) -> bool {
        false
    }
}

/// A study of an experiment.
#[derive(Debug)]
pub struct NamedStudy {
    pub name: String,
    /// Whether it has an `expect`.
    pub is_judged: bool,
    study: Box<dyn Study>,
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

/// The runs that have an outcome.
fn outcomes<'a>(runs: &'a [Run]) -> Vec<(&'a Case, &'a Outcome)> {
    runs.iter().filter_map(|(case, outcome)| Some((*case, outcome.as_ref().ok()?))).collect()
}
