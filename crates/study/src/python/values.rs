//! Results on their way to Python, as dicts of plain values and NumPy arrays.

use nlpml_core::sprs::CsMat;
use numpy::IntoPyArray;
use polars::prelude::DataFrame;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::table::Table;
use crate::measure::whole::Whole;
use crate::report::{self, Finished};
use crate::studies::Findings;

#[derive(Default, IntoPyObject)]
pub struct Study {
    name: String,
    table: Option<Table>,
    summary: Option<Table>,
    text: String,
    verdicts: Vec<(bool, String)>,
    warnings: Vec<String>,
    failure: Option<String>,
    /// Each figure's file name and its bytes.
    figures: Vec<(String, Vec<u8>)>,
    html: String,
}

#[derive(Default, IntoPyObject)]
pub struct Studies {
    pub studies: Vec<Study>,
    /// What the program would say of its files, and why any could not be written.
    pub notes: Vec<String>,
    pub unwritten: Vec<String>,
}

pub struct Solved {
    whole: Whole,
    verdicts: Vec<(bool, String)>,
    warnings: Vec<String>,
}

pub struct Matrix {
    pub entries: CsMat<f64>,
    /// The coordinates of each node in turn, and how many it has.
    pub nodes: Vec<f64>,
    pub dimensions: usize,
}

fn verdicts(findings: &Findings) -> Vec<(bool, String)> {
    findings.verdicts.iter().map(|verdict| (verdict.passed, verdict.text.clone())).collect()
}

fn warnings(findings: &Findings) -> Vec<String> {
    findings.warnings.iter().map(ToString::to_string).collect()
}

impl Study {
    pub fn new(name: &str, outcome: &Result<Finished, String>) -> Self {
        let study = Self { name: name.into(), html: report::excerpt(name, outcome), ..Self::default() };
        let Finished { findings, drawings, files, .. } = match outcome {
            Ok(finished) => finished,
            Err(failure) => return Self { failure: Some(failure.clone()), ..study },
        };
        let table = |ending: &str, columns: &DataFrame| {
            let bytes = files.iter().find(|file| file.0 == format!("{name}.{ending}"))?.1.clone();
            Some(Table::new(bytes, columns))
        };
        Self {
            table: table("csv", &findings.table),
            summary: findings.summary.as_ref().and_then(|summary| table("summary.csv", summary)),
            text: findings.text_table.plain(),
            verdicts: verdicts(findings),
            warnings: warnings(findings),
            figures: drawings.iter().map(|drawn| (drawn.path.clone(), drawn.bytes.clone())).collect(),
            ..study
        }
    }
}

impl Studies {
    /// All that it says in words.
    pub(super) fn messages(&mut self) -> Vec<&mut String> {
        let mut messages: Vec<&mut String> = self.notes.iter_mut().chain(&mut self.unwritten).collect();
        for study in &mut self.studies {
            messages.extend([&mut study.text, &mut study.html]);
            messages.extend(study.verdicts.iter_mut().map(|(_, text)| text));
            messages.extend(study.warnings.iter_mut().chain(&mut study.failure));
        }
        messages
    }
}

impl Solved {
    /// The fields of a `whole` run, with the verdicts and the warnings among its `findings`.
    pub fn new(whole: Whole, findings: &Findings) -> Self {
        Self { whole, verdicts: verdicts(findings), warnings: warnings(findings) }
    }

    /// All that it says in words.
    pub(super) fn messages(&mut self) -> Vec<&mut String> {
        self.verdicts.iter_mut().map(|(_, text)| text).chain(&mut self.warnings).collect()
    }

    pub(super) fn into_dict(self, python: Python<'_>) -> PyResult<Bound<'_, PyDict>> {
        let Self { whole, verdicts, warnings } = self;
        let dict = PyDict::new(python);
        let (energy, uncertainty): (Vec<f64>, Vec<f64>) =
            whole.measurements.iter().map(|one| (one.energy, one.absolute_estimates[0])).unzip();
        for (key, values) in
            [("q", whole.displacement), ("velocity", whole.velocity), ("energy", energy), ("uncertainty", uncertainty)]
        {
            dict.set_item(key, values.into_pyarray(python))?;
        }
        dict.set_item("axes", whole.axes.into_iter().map(|axis| axis.into_pyarray(python)).collect::<Vec<_>>())?;
        dict.set_item("verdicts", verdicts)?;
        dict.set_item("warnings", warnings)?;
        Ok(dict)
    }
}

impl Matrix {
    pub(super) fn into_dict(self, python: Python<'_>) -> PyResult<Bound<'_, PyDict>> {
        let (starts, columns, values) = self.entries.into_csr().into_raw_storage();
        let dict = PyDict::new(python);
        dict.set_item("starts", starts.into_pyarray(python))?;
        dict.set_item("columns", columns.into_pyarray(python))?;
        dict.set_item("values", values.into_pyarray(python))?;
        dict.set_item("nodes", self.nodes.into_pyarray(python))?;
        dict.set_item("dimensions", self.dimensions)?;
        Ok(dict)
    }
}
