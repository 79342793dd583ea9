//! Reading and planning everything, before any of it runs.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use nlpml_core::{Error, Plan};

use super::budget::Budget;
use super::schedule::{in_parallel, side_by_side};
use super::{Failure, Request};
use crate::Experiment;
use crate::experiment::study::Study;
use crate::input::suggestion;
use crate::studies::case::{Against, Case};
use crate::studies::demand::{self, CaseDemand, Output, SharedForecast, StudyDemand};
use crate::studies::{self, StudyError};

/// A study to run, with its share of the jobs.
pub struct Task<'a> {
    pub experiment: usize,
    pub study: &'a Study,
    pub jobs: Range<usize>,
    pub demand: StudyDemand,
}

/// A case, with its plan or with a refusal that its study reports as a finding.
pub struct Job {
    pub task: usize,
    /// The number of its [family](Case::family) in the batch.
    pub family: usize,
    pub case: Case,
    pub plan: Result<Plan, StudyError>,
    pub demand: CaseDemand,
}

pub struct Batch<'a> {
    pub experiments: &'a [Experiment],
    pub tasks: Vec<Task<'a>>,
    pub jobs: Vec<Job>,
}

/// Reads every file, and reports the first fault of each.
pub fn load(request: &Request) -> Result<Vec<Experiment>, Failure> {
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
    let known: Vec<&str> =
        experiments.iter().flat_map(|experiment| &experiment.studies).map(|study| study.name.as_str()).collect();
    if let Some(name) = request.studies.iter().find(|name| !known.contains(&name.as_str())) {
        let hint = suggestion(name, known.clone())
            .map_or(format!("the studies are: {}", known.join(", ")), |near| format!("did you mean `{near}`?"));
        return Err(Failure::Input(format!("there is no study `{name}`; {hint}")));
    }
    Ok(experiments)
}

impl<'a> Batch<'a> {
    /// Plans the requested studies that are `wanted`, and stops at the first refusal.
    pub fn plan(
        experiments: &'a [Experiment],
        request: &Request,
        output: Output,
        wanted: fn(&Study) -> bool,
    ) -> Result<Self, Failure> {
        let (mut batch, mut cases) = (Self { experiments, tasks: Vec::new(), jobs: Vec::new() }, Vec::new());
        for (number, experiment) in experiments.iter().enumerate() {
            let requested =
                |study: &&Study| wanted(study) && (request.studies.is_empty() || request.studies.contains(&study.name));
            for study in experiment.studies.iter().filter(requested) {
                let refuse = |error| refusal(experiment, study, None, &error);
                let own = studies::cases(experiment, study, &request.limits).map_err(refuse)?;
                let demand = StudyDemand::new(experiment, study, &own, output).map_err(refuse)?;
                let first = cases.len();
                cases.extend(own.into_iter().map(|case| (batch.tasks.len(), case)));
                batch.tasks.push(Task { experiment: number, study, jobs: first..cases.len(), demand });
            }
        }
        // Results that would not fit are refused before any time goes into plans.
        batch.admit(request)?;
        batch.jobs = batch.plan_jobs(cases, request)?;
        batch.admit(request)?;
        Ok(batch)
    }

    pub fn experiment_of(&self, task: usize) -> &Experiment {
        &self.experiments[self.tasks[task].experiment]
    }

    fn plan_jobs(&self, cases: Vec<(usize, Case)>, request: &Request) -> Result<Vec<Job>, Failure> {
        let (mut families, mut forecasts) = (HashMap::new(), HashMap::new());
        let mut prepared = Vec::new();
        for (task, case) in cases {
            let next = families.len();
            let family = *families.entry((self.tasks[task].experiment, case.family())).or_insert(next);
            let forecast: &mut Arc<SharedForecast> = forecasts.entry((family, task, case.movie.is_some())).or_default();
            prepared.push((task, family, case, Arc::clone(forecast)));
        }

        // The finest meshes go first, since they are the likeliest to be refused.
        let fineness = |task: usize, case: &Case| demand::nodes(self.experiment_of(task), case);
        let needs = prepared.iter().map(|(task, _, case, _)| demand::planning(self.experiment_of(*task), case));
        let kept: f64 = self.tasks.iter().map(|task| task.demand.outcomes).sum();
        let workers = side_by_side(needs, request.threads, request.limits.memory - kept).0;
        let refused = AtomicBool::new(false);
        let planned = in_parallel(
            prepared,
            workers,
            |(task, _, case, ..)| (0, fineness(*task, case)),
            |(task, family, case, forecast)| {
                if refused.load(Ordering::Relaxed) {
                    return None;
                }
                let planned = demand::plan(self.experiment_of(task), &case, &forecast);
                let demand = planned.as_ref().map(|planned| planned.1).unwrap_or_default();
                let job = Job { task, family, case, plan: planned.map(|planned| planned.0), demand };
                refused.fetch_or(job.refusal().is_some(), Ordering::Relaxed);
                Some(job)
            },
        );
        let jobs: Vec<Job> = planned.into_iter().flatten().collect();
        let refusals = jobs.iter().filter_map(|job| Some((job, job.refusal()?)));
        match refusals.min_by(|a, b| fineness(b.0.task, &b.0.case).total_cmp(&fineness(a.0.task, &a.0.case))) {
            Some((job, error)) => {
                Err(refusal(self.experiment_of(job.task), self.tasks[job.task].study, Some(&job.case), error))
            }
            None => Ok(jobs),
        }
    }

    /// Refuses a run that would not fit into the memory even on one thread, at the study that needs the most.
    fn admit(&self, request: &Request) -> Result<(), Failure> {
        let (needed, limit) = (Budget::new(self, 1, request.limits.memory).peak, request.limits.memory);
        let size = |task: &Task| {
            let jobs = self.jobs.get(task.jobs.clone()).unwrap_or_default();
            task.demand.outcomes + task.demand.files + jobs.iter().map(|job| job.demand.memory).fold(0.0, f64::max)
        };
        match self.tasks.iter().max_by(|a, b| size(a).total_cmp(&size(b))).filter(|_| needed > limit) {
            Some(task) => Err(refusal(
                &self.experiments[task.experiment],
                task.study,
                None,
                &StudyError::Memory { needed, limit },
            )),
            None => Ok(()),
        }
    }
}

impl Job {
    fn refusal(&self) -> Option<&StudyError> {
        self.plan.as_ref().err().filter(|error| !self.case.may_fail_with(error))
    }
}

/// Reports a refusal at the key that the user should change.
fn refusal(experiment: &Experiment, study: &Study, case: Option<&Case>, error: &StudyError) -> Failure {
    let (name, against) = (study.name.as_str(), case.map(|case| case.against));
    let keys: &[&str] = match error {
        StudyError::Solver(error) => match error {
            Error::KernelValue { .. }
            | Error::SecondMoment { .. }
            | Error::NotAnalytic { .. }
            | Error::NotUniformOutside { .. } => &["kernel", "formula"],
            Error::Argument { name, .. } if name.contains("support") => &["kernel", "support"],
            Error::NotFinite { what, .. } | Error::ReachesOutside { what, .. } | Error::Unresolved { what } => {
                match *what {
                    "kernel" => &["kernel", "formula"],
                    "source" => &["source"],
                    "initial velocity" => &["initial", "velocity"],
                    _ => &["initial", "displacement"],
                }
            }
            Error::ThinLayer { .. } | Error::LayerGrowth { .. } | Error::TooLongForLayer => &["boundary"],
            Error::UnstableStep { .. } if against == Some(Against::FreeStep) => &["studies", name, "time_step"],
            Error::UnstableStep { .. } | Error::Argument { name: "the time step", .. } => &["scheme", "time_step"],
            Error::Contour { .. } => &["scheme", "contour"],
            Error::Unsupported(_) => &["scheme"],
            _ => &["studies", name, "h"],
        },
        StudyError::Memory { .. } => &["studies", name, "h"],
        _ => &["studies", name],
    };
    let context = case.map(|case| format!(", {}", case.label)).unwrap_or_default();
    Failure::Input(experiment.error_at(keys, format!("{error}\n    (in the study `{name}`{context})")).to_string())
}
