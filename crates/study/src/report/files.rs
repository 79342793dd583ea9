//! A study's findings as files: its tables in every format, and its figures.

use crate::measure::StudyError;
use crate::render::figures::Drawn;
use crate::render::{csv, escape};
use crate::store::{File, SIGNATURE};
use crate::studies::Findings;

/// A study's findings, drawn and turned into files.
pub struct Finished {
    pub findings: Findings,
    pub drawings: Vec<Drawn>,
    pub files: Vec<File>,
}

impl Finished {
    /// The files of the study `name`, in the experiment with this `title`.
    pub fn new(mut findings: Findings, title: &str, name: &str, figure_data: bool) -> Result<Self, StudyError> {
        let mut files = vec![(format!("{name}.csv"), csv(std::mem::take(&mut findings.table))?)];
        if let Some(summary) = findings.summary.take() {
            files.push((format!("{name}.summary.csv"), csv(summary)?));
        }
        let markdown = format!(
            "<!-- {SIGNATURE}. -->\n# {}: {}\n\n{}",
            escape::markdown(title),
            escape::markdown(name),
            findings.sheet.markdown()
        );
        files.push((format!("{name}.md"), markdown.into_bytes()));
        files.push((format!("{name}.tex"), format!("% {SIGNATURE}.\n{}", findings.sheet.latex(title)).into_bytes()));

        let mut drawings = Vec::new();
        for figure in std::mem::take(&mut findings.figures) {
            let stem = format!("figures/{name}.{}", figure.name);
            let drawn =
                figure.draw(&stem).map_err(|error| StudyError::Other(format!("cannot draw {stem}: {error}")))?;
            files.push((drawn.path.clone(), drawn.bytes.clone()));
            if figure_data {
                files.push((format!("{stem}.csv"), csv(figure.data()?)?));
            }
            drawings.push(drawn);
        }
        Ok(Self { findings, drawings, files })
    }
}
