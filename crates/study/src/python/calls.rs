//! What the engine's thread does for `run`, `solve` and `stiffness`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use pyo3::prelude::*;

use super::event::Event;
use super::values::{Matrix, Solved, Studies, Study};
use super::work::Link;
use crate::delivery::{self, Destination, Failure, Told};
use crate::experiment::{Experiment, ReadOptions};
use crate::measure::whole::{self, Whole};
use crate::measure::{Against, Case, Norm, StudyError};
use crate::report::Finished;
use crate::runner::{Batch, Cluster, Means, Options, execute};
use crate::setup::{Mesh, Physics, keys_of};
use crate::studies::{Concern, Findings, Output};

/// An experiment, and how much of the machine it may take.
#[derive(FromPyObject)]
pub struct Request {
    /// Its file; or if there is a `text`, the name that stands for one.
    file: PathBuf,
    text: Option<String>,
    threads: NonZeroUsize,
    memory: f64,
    work: f64,
}

impl Request {
    fn experiment(&self, needs_studies: bool) -> Result<Experiment, Failure> {
        let (file, text) = match &self.text {
            Some(text) => (self.file.display().to_string(), text.clone()),
            None => Experiment::text_of(&self.file)?,
        };
        // The text of a dict is made for the engine, and its caller never sees it.
        let options = ReadOptions { needs_studies, names_lines: self.text.is_none(), ..ReadOptions::default() };
        Ok(Experiment::read(&file, &text, options)?)
    }

    fn options(&self, studies: Vec<String>, link: &Link) -> Options {
        let mut limits = link.limits();
        (limits.memory, limits.work) = (self.memory, self.work);
        Options { studies, threads: self.threads, limits }
    }

    /// The experiment's problem on one mesh, as a case without a reference.
    fn case(
        &self,
        (horizon, spacing): (Option<f64>, f64),
        times: Vec<f64>,
        link: &Link,
    ) -> Result<(Experiment, Case), Failure> {
        let experiment = self.experiment(false)?;
        if horizon.is_none() && experiment.setup.physics.uses_horizon() {
            return Err(Failure::Input(format!("{}: `delta` is missing, and the problem uses it", experiment.file)));
        }
        let mut case =
            Case::new(&experiment.setup, Mesh { horizon, spacing }, Against::Nothing, Norm::Max, times.into());
        case.scheme.limits = self.options(Vec::new(), link).limits;
        Ok((experiment, case))
    }
}

/// Reports a refusal of a `case` at the key that the user should change.
fn refusal(experiment: &Experiment, case: &Case, error: &StudyError) -> Failure {
    let message = format!("{error}\n    (at {})", case.label);
    let keys = if let StudyError::Solver(error) | StudyError::Advised(error, _) = error {
        error.setting().and_then(keys_of)
    } else {
        None
    };
    Failure::Input(match keys {
        Some(keys) => experiment.error_at(&keys, message).to_string(),
        None => format!("{}: {message}", experiment.file),
    })
}

pub fn run(
    request: &Request,
    studies: Vec<String>,
    destination: Option<Destination>,
    link: &Link,
    spread: bool,
) -> Result<Event, Failure> {
    let experiments = [request.experiment(true)?];
    let options = request.options(studies, link);
    options.check_names(&experiments).map_err(Failure::Input)?;
    let means = Means { cluster: spread.then_some(link as &dyn Cluster), ..Means::default() };
    let mut found = Studies::default();
    if let Some(destination) = destination {
        let mut audience = |told: Told| match told {
            Told::Study(_, name, outcome) => found.studies.push(Study::new(name, outcome)),
            Told::Note(text) => found.notes.push(text.into()),
            Told::Wrote(_) => {}
        };
        found.unwritten =
            delivery::run((&experiments, &[String::new()]), &options, &destination, means, &mut audience)?;
    } else {
        let batch = Batch::plan(&experiments, &options, Output::Files, |_| true)?;
        let finished = execute(&batch, &options, means, |task, findings| {
            Finished::new(findings, &experiments[0].title, &task.study.name, false)
        });
        found.studies =
            batch.tasks.iter().zip(&finished).map(|(task, outcome)| Study::new(&task.study.name, outcome)).collect();
    }
    Ok(Event::Studies(found))
}

pub fn solve(
    request: &Request,
    mesh: (Option<f64>, f64),
    times: Vec<f64>,
    check_step: bool,
    link: &Link,
) -> Result<Event, Failure> {
    let (experiment, mut case) = request.case(mesh, times, link)?;
    if experiment.setup.physics.is_at_rest() {
        return Err(Failure::Input(format!("{}: {}", experiment.file, Physics::AT_REST)));
    }
    case.scheme.measures_time_error = check_step;
    let whole =
        Whole::new(&experiment.setup, &case, request.threads).map_err(|error| refusal(&experiment, &case, &error))?;
    let whole = whole.map_err(|error| Failure::Untrusted(format!("{}: {error}", case.label)))?;
    let mut findings = Findings::default();
    whole.warnings.iter().for_each(|warning| findings.warn(warning.clone()));
    if experiment.setup.physics.is_open() && case.boundary.is_baseline() {
        findings.warn(case.boundary.unmeasured_warning());
    }
    Concern::report_gravest(&case, &whole.measurements, whole.amplitude, &mut findings);
    Ok(Event::Solved(Box::new(Solved::new(whole, &findings))))
}

pub fn stiffness(request: &Request, mesh: (Option<f64>, f64), link: &Link) -> Result<Event, Failure> {
    let (experiment, case) = request.case(mesh, Vec::new(), link)?;
    let (entries, nodes) =
        whole::stiffness(&experiment.setup, &case).map_err(|error| refusal(&experiment, &case, &error))?;
    Ok(Event::Matrix(Box::new(Matrix { entries, nodes, dimensions: experiment.setup.physics.space().dimensions() })))
}
