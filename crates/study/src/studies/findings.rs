//! All that a study has to show, and the files that it becomes.

use polars::prelude::DataFrame;
use serde::{Deserialize, Serialize};

use super::case::Case;
use super::outcome::{Fields, Outcome};
use super::{StudyError, Warnings};
use crate::figures::{Drawn, Figure};
use crate::output::sheet::Sheet;
use crate::output::{csv, escape};
use crate::store::{File, SIGNATURE};

/// The judgement on an expectation, or on whether a result can be trusted.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Verdict {
    pub passed: bool,
    pub text: String,
}

/// How one case was run.
#[derive(Clone, Debug, Serialize)]
pub struct Settings {
    pub case: String,
    pub solver: String,
    pub reference: String,
}

#[derive(Default)]
pub struct Findings {
    /// The long-form tables, each with what follows the study's name in its file's.
    pub tables: Vec<(&'static str, DataFrame)>,
    pub sheet: Sheet,
    pub figures: Vec<Figure>,
    pub verdicts: Vec<Verdict>,
    pub warnings: Warnings,
    pub settings: Vec<Settings>,
    /// Waves to play, each with its case's label.
    pub movies: Vec<(String, Fields)>,
}

/// A study's findings, drawn and turned into files.
pub struct Finished {
    pub findings: Findings,
    pub drawings: Vec<Drawn>,
    pub files: Vec<File>,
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
        outcome.warnings.iter().for_each(|warning| self.warn(warning.clone()));
        self.movies.extend(outcome.movie.clone().map(|movie| (case.label.clone(), movie)));
    }

    /// Only the verdicts and the warnings.
    pub fn judgement(self) -> Self {
        Self { verdicts: self.verdicts, warnings: self.warnings, ..Self::default() }
    }

    /// The files of the study `name`, in the experiment with this `title`.
    pub fn finish(mut self, title: &str, name: &str, figure_data: bool) -> Result<Finished, StudyError> {
        let mut files = Vec::new();
        for (suffix, table) in std::mem::take(&mut self.tables) {
            files.push((format!("{name}{suffix}.csv"), csv(table)?));
        }
        let markdown = format!(
            "<!-- {SIGNATURE}. -->\n# {}: {}\n\n{}",
            escape::markdown(title),
            escape::markdown(name),
            self.sheet.markdown()
        );
        files.push((format!("{name}.md"), markdown.into_bytes()));
        files.push((format!("{name}.tex"), format!("% {SIGNATURE}.\n{}", self.sheet.latex(title)).into_bytes()));

        let mut drawings = Vec::new();
        for figure in std::mem::take(&mut self.figures) {
            let stem = format!("figures/{name}.{}", figure.name);
            let drawn =
                figure.draw(&stem).map_err(|error| StudyError::Other(format!("cannot draw {stem}: {error}")))?;
            files.push((drawn.path.clone(), drawn.bytes.clone()));
            if figure_data {
                files.push((format!("{stem}.csv"), csv(figure.data()?)?));
            }
            drawings.push(drawn);
        }
        Ok(Finished { findings: self, drawings, files })
    }
}
