//! Running experiments into their result folders. It prints nothing, and serves the program and Python alike.

mod publish;

use std::path::{Path, PathBuf};

use crate::experiment::Experiment;
use crate::input::InputError;
use crate::report::Finished;
use crate::runner::{Batch, Cache, Means, Options, execute};
use crate::store::{Folder, StoreError, page, windows_device};
use crate::studies::Output;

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

/// Where and how results are written.
pub struct Destination {
    pub out: Option<PathBuf>,
    pub fresh: bool,
    pub figure_data: bool,
    pub index: bool,
    /// What tells this build from others, whose finished cases it must not resume.
    pub build: String,
}

/// What a run has to say.
pub enum Told<'a> {
    /// A note or a warning about its files.
    Note(&'a str),
    /// A study has ended, and its files are about to be written.
    Study(&'a Experiment, &'a str, &'a Result<Finished, String>),
    /// A report has been written, with its tables and figures.
    Wrote(&'a Path),
}

pub type Audience<'a> = &'a mut dyn FnMut(Told);

/// Runs some `experiments` into the folders with their `names`, and returns why any files could not be written.
pub fn run(
    (experiments, names): (&[Experiment], &[String]),
    options: &Options,
    destination: &Destination,
    means: Means,
    audience: Audience,
) -> Result<Vec<String>, Failure> {
    let root = destination.out.clone().unwrap_or_else(|| "results".into());
    let output = if destination.figure_data { Output::FigureData } else { Output::Files };
    let batch = Batch::plan(experiments, options, output, |_| true)?;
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
    warnings_of_names(&batch).for_each(|warning| audience(Told::Note(&warning)));
    let cache = |(folder, own): (&PathBuf, &Experiment)| {
        Cache::new(folder, &own.setup.model, &destination.build, destination.fresh)
    };
    let caches: Vec<Cache> = folders.iter().zip(experiments).map(cache).collect();

    let finished = execute(&batch, options, Means { caches: &caches, ..means }, |task, findings| {
        Finished::new(findings, &experiments[task.experiment].title, &task.study.name, destination.figure_data)
    });
    means.progress.ended();
    options.limits.stop.check().map_err(|error| Failure::Untrusted(error.cause()))?;
    let mut finished: Vec<_> = batch.tasks.iter().zip(finished).collect();

    let (mut unwritten, mut listed) = (Vec::new(), Vec::new());
    for (number, (experiment, folder)) in experiments.iter().zip(folders).enumerate() {
        let own = finished.extract_if(.., |(task, _)| task.experiment == number);
        let outcomes: Vec<(&str, Result<Finished, String>)> =
            own.map(|(task, outcome)| (task.study.name.as_str(), outcome)).collect();
        outcomes.iter().for_each(|(name, outcome)| audience(Told::Study(experiment, name, outcome)));
        let failures = outcomes.iter().filter_map(|(name, outcome)| Some((*name, outcome.as_ref().err()?.clone())));
        let failures: Vec<(&str, String)> = failures.collect();
        let done = outcomes.len() - failures.len();
        if done > 0 {
            unwritten.extend(publish::results(&folder, experiment, outcomes, audience).err());
        }
        caches[number].prune(done == experiment.studies.len());
        listed.push((names[number].as_str(), experiment, failures));
    }
    if destination.index {
        unwritten.extend(publish::index(&root, &listed, audience).err());
    }
    Ok(unwritten.iter().map(ToString::to_string).collect())
}

/// Warnings of studies whose files could not be copied to Windows.
pub fn warnings_of_names(batch: &Batch) -> impl Iterator<Item = String> {
    batch.tasks.iter().filter_map(|task| {
        let (file, name) = (&batch.experiments[task.experiment].file, &task.study.name);
        let device = windows_device(name)?;
        Some(format!(
            "warning: {file}: {name}: Windows cannot store this study's files, since it takes them for the device \
             {device}; rename the study"
        ))
    })
}
