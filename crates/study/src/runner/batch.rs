//! Reading and planning everything, before any of it runs.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use nlpml_core::{Error, Plan};

use super::schedule::in_parallel;
use super::{Failure, Request};
use crate::Experiment;
use crate::experiment::study::Study;
use crate::input::suggestion;
use crate::studies::case::{Against, Case};
use crate::studies::{self, StudyError};

/// A study to run, with its share of the jobs.
pub struct Task<'a> {
    pub experiment: usize,
    pub study: &'a Study,
    pub jobs: Range<usize>,
}

/// A case, with its plan or with a refusal that its study reports as a finding.
pub struct Job {
    pub task: usize,
    pub case: Case,
    pub plan: Result<Plan, StudyError>,
    /// The bytes that it needs, or that the large domain it is compared with does.
    pub memory: f64,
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
    pub fn plan(experiments: &'a [Experiment], request: &Request, wanted: fn(&Study) -> bool) -> Result<Self, Failure> {
        let (mut tasks, mut cases) = (Vec::new(), Vec::new());
        for (number, experiment) in experiments.iter().enumerate() {
            let requested =
                |study: &&Study| wanted(study) && (request.studies.is_empty() || request.studies.contains(&study.name));
            for study in experiment.studies.iter().filter(requested) {
                let own = studies::cases(experiment, study, &request.limits)
                    .map_err(|error| refusal(experiment, study, None, &error))?;
                let first = cases.len();
                cases.extend(own.into_iter().map(|case| (tasks.len(), case)));
                tasks.push(Task { experiment: number, study, jobs: first..cases.len() });
            }
        }

        // The finest meshes go first, since they are the likeliest to be refused.
        let experiment_of = |task: usize| &experiments[tasks[task].experiment];
        let coarseness = |task: usize, case: &Case| {
            case.mesh.spacing / (experiment_of(task).domain[1] - experiment_of(task).domain[0])
        };
        let refused = AtomicBool::new(false);
        let planned = in_parallel(
            cases,
            request,
            |(task, case)| (0.0, -coarseness(*task, case)),
            |(task, case)| {
                if refused.load(Ordering::Relaxed) {
                    return None;
                }
                let job = Job::new(experiment_of(task), task, case);
                refused.fetch_or(job.refusal().is_some(), Ordering::Relaxed);
                Some(job)
            },
        );
        let jobs: Vec<Job> = planned.into_iter().flatten().collect();
        let refusals = jobs.iter().filter_map(|job| Some((job, job.refusal()?)));
        if let Some((job, error)) =
            refusals.min_by(|a, b| coarseness(a.0.task, &a.0.case).total_cmp(&coarseness(b.0.task, &b.0.case)))
        {
            return Err(refusal(experiment_of(job.task), tasks[job.task].study, Some(&job.case), error));
        }
        Ok(Self { experiments, tasks, jobs })
    }
}

impl Job {
    fn new(experiment: &Experiment, task: usize, case: Case) -> Self {
        let (mut plan, mut memory) = (case.plan(experiment).map_err(StudyError::from), 0.0_f64);
        match case.on_large_domain().filter(|_| plan.is_ok()).map(|large| large.plan(experiment)) {
            Some(Err(error)) => {
                plan = Err(StudyError::Other(format!("on the large domain that it is compared with, {error}")))
            }
            Some(Ok(large)) => memory = large.summary().memory,
            None => {}
        }
        memory = plan.iter().map(|plan| plan.summary().memory).fold(memory, f64::max);
        Self { task, case, plan, memory }
    }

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
        _ => &["studies", name],
    };
    let context = case.map(|case| format!(", {}", case.label)).unwrap_or_default();
    Failure::Input(experiment.error_at(keys, format!("{error}\n    (in the study `{name}`{context})")).to_string())
}
