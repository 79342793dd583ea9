//! Running experiments into their result folders. It prints nothing, and serves the program and Python alike.

mod audience;
mod publish;
mod reproduce;

use std::path::{Path, PathBuf};

pub use self::audience::{Audience, Told};
use self::publish::{Outcomes, Unchanged};
pub use self::reproduce::{Repair, Reproduction, Standing};
use crate::experiment::Experiment;
use crate::input::{Flag, InputError};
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

/// Runs some `experiments` into the folders with their `names`, and returns why any files could not be written.
pub fn run(
    (experiments, names): (&[Experiment], &[String]),
    options: &Options,
    destination: &Destination,
    means: Means,
    audience: Audience,
) -> Result<Vec<String>, Failure> {
    let delivery = Delivery { experiments, names, options, destination };
    let root = delivery.root();
    let batch = delivery.plan()?;
    delivery.check_folders(&batch)?;
    let caches = delivery.caches(&root);
    let computed = delivery.compute(&batch, Means { caches: &caches, ..means }, audience)?;

    let mut unwritten = Vec::new();
    let mut listed = Vec::new();
    for (number, (experiment, outcomes)) in experiments.iter().zip(computed).enumerate() {
        outcomes.iter().for_each(|(name, outcome)| audience(Told::Study(experiment, name, outcome)));
        let failures = failures(&outcomes);
        let done = outcomes.len() - failures.len();
        if done > 0 {
            let folder = root.join(&names[number]);
            unwritten.extend(publish::results(&folder, experiment, outcomes, &Unchanged::default(), audience).err());
        }
        caches[number].prune(done == experiment.studies.len());
        listed.push((names[number].as_str(), experiment, failures));
    }
    if destination.index {
        unwritten.extend(publish::index(&root, &listed, audience).err());
    }
    Ok(unwritten.iter().map(ToString::to_string).collect())
}

/// Experiments, and the folders that their results belong in.
pub struct Delivery<'a> {
    pub experiments: &'a [Experiment],
    /// Each experiment's folder, relative to the root of the results.
    pub names: &'a [String],
    pub options: &'a Options,
    pub destination: &'a Destination,
}

impl<'a> Delivery<'a> {
    /// The folder that holds all the results.
    pub fn root(&self) -> PathBuf {
        self.destination.out.clone().unwrap_or_else(|| "results".into())
    }

    fn plan(&self) -> Result<Batch<'a>, InputError> {
        let output = if self.destination.figure_data { Output::FigureData } else { Output::Files };
        Batch::plan(self.experiments, self.options, output, |_| true)
    }

    /// Refuses folders that the results of a `batch` could not be written to.
    fn check_folders(&self, batch: &Batch) -> Result<(), Failure> {
        let root = self.root();
        let refuse = |error| match error {
            StoreError::Foreign(_) | StoreError::Record(_) => {
                Failure::Input(format!("{error}, or choose another folder with {}", Flag::Out))
            }
            _ => Failure::Input(format!("{error}; choose another folder with {}", Flag::Out)),
        };
        if self.destination.index {
            page::check(&root, publish::INDEX).map_err(refuse)?;
        }
        for (number, name) in self.names.iter().enumerate() {
            let folder = &root.join(name);
            let studies =
                batch.tasks.iter().filter(|task| task.experiment == number).map(|task| task.study.name.as_str());
            Folder::open(folder).and_then(|folder| folder.check(studies)).map_err(refuse)?;
            Cache::tidy(folder);
        }
        Ok(())
    }

    /// A cache for each experiment, in its folder under `root`.
    fn caches(&self, root: &Path) -> Vec<Cache> {
        let cache = |(name, own): (&String, &Experiment)| {
            Cache::new(&root.join(name), &own.setup.physics, &self.destination.build, self.destination.fresh)
        };
        self.names.iter().zip(self.experiments).map(cache).collect()
    }

    /// Runs a `batch`, and returns the outcomes of each experiment.
    fn compute(&self, batch: &Batch<'a>, means: Means, audience: Audience) -> Result<Vec<Outcomes<'a>>, Failure> {
        warnings_of_names(batch).for_each(|warning| audience(Told::Note(&warning)));
        let finished = execute(batch, self.options, means, |task, findings| {
            let title = &self.experiments[task.experiment].title;
            Finished::new(findings, title, &task.study.name, self.destination.figure_data)
        });
        means.progress.ended();
        self.options.limits.stop.check().map_err(|error| Failure::Untrusted(error.cause()))?;

        let mut outcomes: Vec<Outcomes> = self.experiments.iter().map(|_| Vec::new()).collect();
        for (task, outcome) in batch.tasks.iter().zip(finished) {
            outcomes[task.experiment].push((task.study.name.as_str(), outcome));
        }
        Ok(outcomes)
    }
}

/// The studies that failed, with why.
fn failures<'a>(outcomes: &Outcomes<'a>) -> Vec<(&'a str, String)> {
    outcomes.iter().filter_map(|(name, outcome)| Some((*name, outcome.as_ref().err()?.clone()))).collect()
}

/// Warnings of studies whose files could not be copied to Windows.
pub fn warnings_of_names(batch: &Batch) -> impl Iterator<Item = String> {
    batch.tasks.iter().filter_map(|task| {
        let file = &batch.experiments[task.experiment].file;
        let name = &task.study.name;
        let device = windows_device(name)?;
        Some(format!(
            "warning: {file}: {name}: Windows cannot store this study's files, since it takes them for the device \
             {device}; rename the study"
        ))
    })
}
