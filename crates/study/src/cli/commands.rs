//! The commands that take experiments: from files to plans, runs and results.

use std::path::{Path, PathBuf};

use super::bar::Bar;
use super::publish;
use super::tally::Tally;
use super::terminal::{print, say};
use crate::experiment::Experiment;
use crate::input::InputError;
use crate::report::Finished;
use crate::runner::{self, Batch, Budget, Cache, Options, execute};
use crate::store::{Folder, StoreError, page, windows_device};
use crate::studies::{Output, Warnings};

/// Why a command did not succeed.
#[derive(Debug)]
pub enum Failure {
    /// Bad input or usage; no work was started.
    Input(String),
    /// An expectation failed, or a result cannot be trusted or written.
    Untrusted(String),
}

impl From<InputError> for Failure {
    fn from(error: InputError) -> Self {
        Self::Input(error.to_string())
    }
}

/// What to run, and with how much of the machine.
pub struct Request {
    pub files: Vec<PathBuf>,
    pub options: Options,
}

/// Where and how results are written.
pub struct Destination {
    pub out: Option<PathBuf>,
    pub fresh: bool,
    pub figure_data: bool,
    pub index: bool,
}

/// `nlpml check`.
pub fn check(request: &Request) -> Result<(), Failure> {
    let experiments = load(request)?;
    let batch = Batch::plan(&experiments, &request.options, Output::Files, |_| true)?;
    warn_of_names(&batch);
    let mut warnings: Vec<Warnings> = experiments.iter().map(|_| Warnings::default()).collect();
    for task in &batch.tasks {
        print(&format!("{}: {}\n", experiments[task.experiment].file, task.study.name));
        for job in &batch.jobs[task.jobs.clone()] {
            match job.plan.as_ref().map(|plan| plan.summary()) {
                Ok(summary) => {
                    print(&format!("  {}: {summary}\n", job.case.label));
                    for text in summary.warnings {
                        warnings[task.experiment].add(Some(format!("{}: {}", task.study.name, job.case.label)), text);
                    }
                }
                Err(error) => print(&format!("  {}: will not run, since {error}\n", job.case.label)),
            }
        }
    }
    for (experiment, warnings) in experiments.iter().zip(warnings) {
        warnings.iter().for_each(|warning| say(&format!("warning: {}: {warning}", experiment.file)));
    }
    let budget = Budget::new(&batch, request.options.threads.get(), request.options.limits.memory);
    print(&format!(
        "Valid. {} case{}, estimated time {:.2} s on one core and memory {:.1} MB for the whole run.\n",
        batch.jobs.len(),
        if batch.jobs.len() == 1 { "" } else { "s" },
        runner::seconds(&batch),
        budget.likely_peak / 1e6
    ));
    Ok(())
}

/// `nlpml verify`.
pub fn verify(request: &Request) -> Result<(), Failure> {
    let experiments = load(request)?;
    let batch = Batch::plan(&experiments, &request.options, Output::Verdicts, |study| study.is_judged)?;
    if batch.tasks.is_empty() {
        return Err(Failure::Input("none of these studies has an `expect`, so there is nothing to verify".into()));
    }
    let mut tally = Tally::default();
    let judgements = execute(&batch, &request.options, &[], &Bar::new(), |_, findings| Ok(findings.judgement()));
    for (task, findings) in batch.tasks.iter().zip(judgements) {
        tally.add(&experiments[task.experiment], &task.study.name, findings.as_ref().map_err(String::as_str));
    }
    print(&format!("{} passed, {} failed\n", batch.tasks.len() - tally.failed.len(), tally.failed.len()));
    tally.result()
}

/// `nlpml run`.
pub fn run(request: &Request, destination: &Destination) -> Result<(), Failure> {
    let experiments = load(request)?;
    let root = destination.out.clone().unwrap_or_else(|| "results".into());
    let names = folder_names(request, destination)?;
    let output = if destination.figure_data { Output::FigureData } else { Output::Files };
    let batch = Batch::plan(&experiments, &request.options, output, |_| true)?;
    let folders: Vec<PathBuf> = names.iter().map(|name| root.join(name)).collect();
    let refuse = |error| match error {
        StoreError::Foreign(_) | StoreError::Record(_) => {
            Failure::Input(format!("{error}, or choose another folder with --out"))
        }
        _ => Failure::Input(format!("{error}; choose another folder with --out")),
    };
    if destination.index {
        page::check(&root, publish::INDEX).map_err(refuse)?;
    }
    for (number, folder) in folders.iter().enumerate() {
        let studies = batch.tasks.iter().filter(|task| task.experiment == number).map(|task| task.study.name.as_str());
        Folder::open(folder).and_then(|folder| folder.check(studies)).map_err(refuse)?;
        Cache::tidy(folder);
    }
    warn_of_names(&batch);
    let caches = folders.iter().zip(&experiments);
    let caches: Vec<Cache> =
        caches.map(|(folder, own)| Cache::new(folder, &own.setup.model, destination.fresh)).collect();

    let finished = execute(&batch, &request.options, &caches, &Bar::new(), |task, findings| {
        Finished::new(findings, &experiments[task.experiment].title, &task.study.name, destination.figure_data)
    });
    let mut finished: Vec<_> = batch.tasks.iter().zip(finished).collect();

    let (mut tally, mut listed) = (Tally::default(), Vec::new());
    for (number, (experiment, folder)) in experiments.iter().zip(folders).enumerate() {
        let own = finished.extract_if(.., |(task, _)| task.experiment == number);
        let outcomes: Vec<(&str, Result<Finished, String>)> =
            own.map(|(task, outcome)| (task.study.name.as_str(), outcome)).collect();
        for (name, outcome) in &outcomes {
            outcome.iter().for_each(|finished| {
                print(&format!("{}: {name}\n{}\n", experiment.title, finished.findings.sheet.plain()))
            });
            tally.add(experiment, name, outcome.as_ref().map(|finished| &finished.findings).map_err(String::as_str));
        }
        let failures = outcomes.iter().filter_map(|(name, outcome)| Some((*name, outcome.as_ref().err()?.clone())));
        let failures: Vec<(&str, String)> = failures.collect();
        let done = outcomes.len() - failures.len();
        if done > 0 {
            let written = publish::results(&folder, experiment, outcomes);
            tally.failed.extend(written.err().map(|error| error.to_string()));
        }
        caches[number].prune(done == experiment.studies.len());
        listed.push((names[number].as_str(), experiment, failures));
    }
    if destination.index {
        tally.failed.extend(publish::index(&root, &listed).err().map(|error| error.to_string()));
    }
    tally.result()
}

/// Reads every file, and reports the first fault of each.
fn load(request: &Request) -> Result<Vec<Experiment>, Failure> {
    let (mut experiments, mut faults) = (Vec::new(), Vec::new());
    for file in &request.files {
        match Experiment::load(file) {
            Ok(experiment) => experiments.push(experiment),
            Err(error) => faults.push(error.to_string()),
        }
    }
    if !faults.is_empty() {
        return Err(Failure::Input(faults.join("\nerror: ")));
    }
    request.options.check_names(&experiments).map_err(Failure::Input)?;
    Ok(experiments)
}

/// Warns of studies whose files could not be copied to Windows.
fn warn_of_names(batch: &Batch) {
    for task in &batch.tasks {
        let (file, name) = (&batch.experiments[task.experiment].file, &task.study.name);
        if let Some(device) = windows_device(name) {
            say(&format!(
                "warning: {file}: {name}: Windows cannot store this study's files, since it takes them for the device \
                 {device}; rename the study"
            ));
        }
    }
}

/// Each experiment's folder, relative to the root of the results.
fn folder_names(request: &Request, destination: &Destination) -> Result<Vec<String>, Failure> {
    if request.files.len() == 1 && destination.out.is_some() {
        return Ok(vec![String::new()]);
    }
    let mut names: Vec<String> = Vec::new();
    for file in &request.files {
        let stem = Path::file_stem(file).unwrap_or_default().to_string_lossy();
        if stem.trim_matches('.').is_empty() || names.iter().any(|name| name.to_lowercase() == stem.to_lowercase()) {
            return Err(Failure::Input(format!(
                "{} has no result folder of its own; rename it, or run it alone with --out",
                file.display()
            )));
        }
        names.push(stem.into_owned());
    }
    Ok(names)
}
