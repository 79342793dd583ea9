//! Planning everything, before any of it runs.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::Options;
use super::batch::{Batch, Job, Task};
use super::budget::Budget;
use super::schedule::{in_parallel, side_by_side};
use crate::experiment::Experiment;
use crate::input::InputError;
use crate::measure::{Case, Planned, SharedForecast, StudyError, dimension};
use crate::studies::{NamedStudy, Output};

impl<'a> Batch<'a> {
    /// Plans the requested studies that are `wanted`, and stops at the first refusal.
    pub fn plan(
        experiments: &'a [Experiment],
        options: &Options,
        output: Output,
        wanted: fn(&NamedStudy) -> bool,
    ) -> Result<Self, InputError> {
        Self::plan_some(experiments, options, output, wanted, |_, _| true)
    }

    /// The same, with only those of a study's cases that are `picked` by its name and their number in it.
    pub(super) fn plan_some(
        experiments: &'a [Experiment],
        options: &Options,
        output: Output,
        wanted: fn(&NamedStudy) -> bool,
        picked: impl Fn(&str, usize) -> bool,
    ) -> Result<Self, InputError> {
        let mut batch = Self { experiments, tasks: Vec::new(), jobs: Vec::new() };
        let mut cases = Vec::new();
        for (number, experiment) in experiments.iter().enumerate() {
            let requested = |study: &&NamedStudy| {
                wanted(study) && (options.studies.is_empty() || options.studies.contains(&study.name))
            };
            for study in experiment.studies.iter().filter(requested) {
                let refuse = |error| refusal(experiment, study, None, &error);
                let (own, resources) = study.plan(&experiment.setup, &options.limits, output).map_err(refuse)?;
                let first = cases.len();
                let own = own.into_iter().enumerate().filter(|(number, _)| picked(&study.name, *number));
                cases.extend(own.map(|(_, case)| (batch.tasks.len(), case)));
                batch.tasks.push(Task { experiment: number, study, jobs: first..cases.len(), resources });
            }
        }
        // Results that would not fit are refused before any time goes into plans.
        batch.admit(options)?;
        batch.jobs = batch.plan_jobs(cases, options)?;
        batch.admit(options)?;
        Ok(batch)
    }

    fn plan_jobs(&self, cases: Vec<(usize, Case)>, options: &Options) -> Result<Vec<Job>, InputError> {
        let mut families = HashMap::new();
        let mut forecasts = HashMap::new();
        let mut prepared = Vec::new();
        for (task, case) in cases {
            let next = families.len();
            let family =
                *families.entry((self.tasks[task].experiment, case.family(self.setup_of(task)))).or_insert(next);
            let forecast: &mut Arc<SharedForecast> = forecasts.entry((family, task, case.reference_key())).or_default();
            prepared.push((task, family, case, Arc::clone(forecast)));
        }

        // The finest meshes go first, since they are the likeliest to be refused.
        let fineness = |task: usize, case: &Case| {
            let setup = self.setup_of(task);
            dimension(setup).nodes(setup, case)
        };
        let needs = prepared.iter().map(|(task, _, case, _)| {
            let setup = self.setup_of(*task);
            dimension(setup).planning_bytes(setup, case)
        });
        let kept: f64 = self.tasks.iter().map(|task| task.resources.outcomes).sum();
        let workers = side_by_side(needs, options.threads.get(), options.limits.memory - kept).0;
        let refused = AtomicBool::new(false);
        let planned = in_parallel(
            prepared,
            workers,
            |(task, _, case, ..)| (0, fineness(*task, case)),
            |(task, family, case, forecast)| {
                if refused.load(Ordering::Relaxed) {
                    return None;
                }
                let plan = Planned::new(self.setup_of(task), &case, &forecast);
                let resources = plan.as_ref().map(|plan| plan.resources).unwrap_or_default();
                let job = Job { task, family, case, plan, resources };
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
    fn admit(&self, options: &Options) -> Result<(), InputError> {
        let needed = Budget::new(self, 1, options.limits.memory).peak;
        let limit = options.limits.memory;
        let size = |task: &Task| {
            let jobs = self.jobs.get(task.jobs.clone()).unwrap_or_default();
            task.resources.outcomes
                + task.resources.files
                + jobs.iter().map(|job| job.resources.memory).fold(0.0, f64::max)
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
fn refusal(experiment: &Experiment, study: &NamedStudy, case: Option<&Case>, error: &StudyError) -> InputError {
    let context = case.map(|case| format!(", {}", case.label)).unwrap_or_default();
    experiment.error_at(&study.keys_of(error), format!("{error}\n    (in the study `{}`{context})", study.name))
}
