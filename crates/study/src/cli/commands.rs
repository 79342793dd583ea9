//! The commands that take experiments: from files to plans, runs and results.

use std::path::{Path, PathBuf};

use super::agreement::{self, Answer};
use super::bar::Bar;
use super::tally::Tally;
use super::terminal::{print, say};
use crate::delivery::{self, Delivery, Destination, Failure, Repair, Told};
use crate::experiment::Experiment;
use crate::runner::{self, Batch, Budget, Cluster, Means, Options, execute};
use crate::studies::{Output, Warnings};

/// What to run, and with how much of the machine.
pub struct Request {
    pub files: Vec<PathBuf>,
    pub options: Options,
}

/// `nlpml check`.
pub fn check(request: &Request) -> Result<(), Failure> {
    let experiments = load(request)?;
    let batch = Batch::plan(&experiments, &request.options, Output::Files, |_| true)?;
    delivery::warnings_of_names(&batch).for_each(|warning| say(&warning));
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
    let judgements =
        execute(&batch, &request.options, Means { progress: &Bar::new(), ..Means::default() }, |_, findings| {
            Ok(findings.judgement())
        });
    for (task, findings) in batch.tasks.iter().zip(judgements) {
        tally.add(&experiments[task.experiment], &task.study.name, findings.as_ref().map_err(String::as_str));
    }
    print(&format!("{} passed, {} failed\n", batch.tasks.len() - tally.failed.len(), tally.failed.len()));
    tally.result()
}

/// `nlpml run`.
pub fn run(request: &Request, destination: &Destination, cluster: Option<&dyn Cluster>) -> Result<(), Failure> {
    let experiments = load(request)?;
    let names = folder_names(request, destination)?;
    let mut tally = Tally::default();
    let mut audience = |told: Told| tell(told, &mut tally);
    let means = Means { cluster, progress: &Bar::new(), ..Means::default() };
    let unwritten = delivery::run((&experiments, &names), &request.options, destination, means, &mut audience)?;
    tally.failed.extend(unwritten);
    tally.result()
}

/// `nlpml reproduce`.
pub fn reproduce(
    request: &Request,
    destination: &Destination,
    cluster: Option<&dyn Cluster>,
    repair: Repair,
) -> Result<Answer, Failure> {
    let experiments = load(request)?;
    let names = folder_names(request, destination)?;
    let delivery = Delivery { experiments: &experiments, names: &names, options: &request.options, destination };
    let mut tally = Tally::default();
    let means = Means { cluster, progress: &Bar::new(), ..Means::default() };
    let reproduction = delivery.reproduce(repair, means, &mut |told| tell(told, &mut tally))?;
    let answer = agreement::tell(&reproduction, &delivery.root(), repair);
    tally.failed.extend(reproduction.unwritten);
    tally.result().map(|()| answer)
}

/// Prints what a run has `told`, and adds a study's verdicts to the `tally`.
fn tell(told: Told, tally: &mut Tally) {
    match told {
        Told::Note(text) => say(text),
        Told::Wrote(report) => say(&format!("wrote {}, with its tables and figures", report.display())),
        Told::Study(experiment, name, outcome) => {
            if let Ok(finished) = outcome {
                print(&format!("{}: {name}\n{}\n", experiment.title, finished.findings.text_table.plain()));
            }
            tally.add(experiment, name, outcome.as_ref().map(|finished| &finished.findings).map_err(String::as_str));
        }
    }
}

/// Reads every file, and reports the first fault of each.
fn load(request: &Request) -> Result<Vec<Experiment>, Failure> {
    let mut experiments = Vec::new();
    let mut faults = Vec::new();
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
