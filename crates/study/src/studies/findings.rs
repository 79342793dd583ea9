//! All that a study has to show.

use polars::prelude::DataFrame;
use serde::{Deserialize, Serialize};

use super::Warnings;
use crate::measure::{Case, Fields, Outcome};
use crate::render::figures::Figure;
use crate::render::text_table::TextTable;
use crate::store::Spooled;

/// The judgement on an expectation, or on whether a result can be trusted.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Verdict {
    /// Whether it holds.
    pub passed: bool,
    /// What was judged and what was found, in words.
    pub text: String,
}

/// How one case was run.
#[derive(Clone, Debug, Serialize)]
pub struct Settings {
    pub case: String,
    pub solver: String,
    pub reference: String,
}

/// The VTK file of one time.
pub struct FrameFile {
    pub time: f64,
    /// The number of its case in the study, and that case's label.
    pub case: (usize, String),
    pub file: Spooled,
}

/// What a study makes of its cases.
#[derive(Default)]
pub struct Findings {
    /// The table in long form, and a shorter one if the study has that.
    pub table: DataFrame,
    pub summary: Option<DataFrame>,
    /// The table for reading.
    pub text_table: TextTable,
    pub figures: Vec<Figure>,
    pub frames: Vec<FrameFile>,
    pub verdicts: Vec<Verdict>,
    pub warnings: Warnings,
    pub settings: Vec<Settings>,
    /// The largest displacement in any of its runs.
    pub amplitude: f64,
    /// Waves to play, each with its case's label.
    pub movies: Vec<(String, Fields)>,
    /// The name of their reference, if they have one.
    pub movie_reference: Option<&'static str>,
}

impl Findings {
    pub fn judge(&mut self, passed: bool, text: String) {
        self.verdicts.push(Verdict { passed, text });
    }

    pub fn passed(&self) -> bool {
        self.verdicts.iter().all(|verdict| verdict.passed)
    }

    /// Warns of the problem as a whole.
    pub fn warn(&mut self, text: String) {
        self.warnings.add(None, text);
    }

    /// Warns of one case or entry.
    pub fn warn_of(&mut self, subject: String, text: String) {
        self.warnings.add(Some(subject), text);
    }

    pub(super) fn note_run(&mut self, case: &Case, outcome: &Outcome) {
        self.settings.push(Settings {
            case: case.label.clone(),
            solver: outcome.plan.clone(),
            reference: outcome.reference.clone(),
        });
        self.amplitude = self.amplitude.max(outcome.amplitude);
        outcome.warnings.iter().for_each(|warning| self.warn(warning.clone()));
        if let Some(name) = outcome.movie.as_ref().and(outcome.reference_kind.name()) {
            self.movie_reference =
                Some(if self.movie_reference.is_none_or(|other| other == name) { name } else { "reference" });
        }
        self.movies.extend(outcome.movie.clone().map(|movie| (case.label.clone(), movie)));
    }

    /// Only the verdicts and the warnings.
    pub fn judgement(self) -> Self {
        Self { verdicts: self.verdicts, warnings: self.warnings, ..Self::default() }
    }
}
