//! A study's findings as files: its tables in every format, and its figures.

use polars::prelude::DataFrame;

use crate::measure::StudyError;
use crate::render::figures::Drawn;
use crate::render::{csv, escape, vtk};
use crate::store::{File, SIGNATURE, Spooled};
use crate::studies::Findings;

/// A study's findings, drawn and turned into files.
pub struct Finished {
    /// The tables are among the files, and only their columns are left here.
    pub findings: Findings,
    pub drawings: Vec<Drawn>,
    pub files: Vec<File>,
    /// The VTK files, each with its name among the results.
    pub spooled: Vec<(String, Spooled)>,
}

/// Takes the rows out of a `table`, and leaves its columns.
fn emptied(table: &mut DataFrame) -> DataFrame {
    let columns = table.clear();
    std::mem::replace(table, columns)
}

impl Finished {
    /// The files of the study `name`, in the experiment with this `title`.
    pub fn new(mut findings: Findings, title: &str, name: &str, figure_data: bool) -> Result<Self, StudyError> {
        let mut files = vec![(format!("{name}.csv"), csv(emptied(&mut findings.table))?)];
        if let Some(summary) = findings.summary.as_mut().map(emptied) {
            files.push((format!("{name}.summary.csv"), csv(summary)?));
        }
        let markdown = format!(
            "<!-- {SIGNATURE}. -->\n# {}: {}\n\n{}",
            escape::markdown(title),
            escape::markdown(name),
            findings.text_table.markdown()
        );
        files.push((format!("{name}.md"), markdown.into_bytes()));
        files.push((
            format!("{name}.tex"),
            format!("% {SIGNATURE}.\n{}", findings.text_table.latex(title)).into_bytes(),
        ));

        let frames = std::mem::take(&mut findings.frames);
        let mut spooled = Vec::new();
        spooled
            .extend((0..).zip(&frames).map(|(number, frame)| (format!("{name}.{number:04}.vti"), frame.file.clone())));
        if !frames.is_empty() {
            let entries = frames.iter().zip(&spooled).map(|(frame, (file, _))| vtk::Entry {
                time: frame.time,
                part: (frame.case.0, &frame.case.1),
                file,
            });
            files.push((format!("{name}.pvd"), vtk::collection(entries)));
        }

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
        Ok(Self { findings, drawings, files, spooled })
    }
}
