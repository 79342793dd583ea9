//! Running a batch's cases side by side, with a progress bar.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering};

use indicatif::{ProgressBar, ProgressStyle};

use super::Request;
use super::batch::{Batch, Job};
use super::cache::Cache;
use super::schedule::in_parallel;
use crate::output::terminal::say;
use crate::studies::references::References;
use crate::studies::{self, Findings, measure};

/// The bar's length. Each case has a share of it in proportion to its work.
const TICKS: f64 = 1e6;

/// The findings of each task. `caches` has one for each experiment, or is empty.
pub fn execute(batch: &Batch, request: &Request, caches: &[Cache]) -> Vec<Result<Findings, String>> {
    let size = |job: &&Job| job.plan.as_ref().map(|plan| plan.summary()).map_or((0.0, 0.0), |summary| (summary.memory, summary.work));
    let total_work: f64 = batch.jobs.iter().map(|job| size(&job).1).sum();
    // Off a terminal the bar draws nothing.
    let style = ProgressStyle::with_template("{elapsed:>4} [{bar:30}] {percent:>3}%  {wide_msg}");
    let bar = ProgressBar::new(TICKS as u64).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> "));
    let references: Vec<References> = batch.experiments.iter().map(|_| References::default()).collect();
    let resumed = AtomicUsize::new(0);

    let outcomes = in_parallel(batch.jobs.iter().collect(), request, size, |job| {
        let (task, case) = (&batch.tasks[job.task], &job.case);
        let (ticks, shown) = (TICKS * size(&job).1 / total_work, Cell::new(0));
        let progress = |share: f64| {
            let reached = ((share * ticks) as u64).max(shown.get());
            bar.inc(reached - shown.replace(reached));
        };
        bar.set_message(format!("{}: {}", task.study.name, case.label));
        let cache = caches.get(task.experiment);
        let outcome = if let Some(outcome) = cache.and_then(|cache| cache.load(case)) {
            resumed.fetch_add(1, Ordering::Relaxed);
            Ok(outcome)
        } else {
            let run = |plan| measure::execute(&batch.experiments[task.experiment], case, plan, &references[task.experiment], &progress);
            job.plan.as_ref().map_err(Clone::clone).and_then(run).inspect(|outcome| cache.iter().for_each(|cache| cache.store(case, outcome)))
        };
        progress(1.0);
        (case, outcome)
    });
    bar.finish_and_clear();
    if let resumed @ 1.. = resumed.into_inner() {
        say(&format!("resumed {resumed} of {} cases from an earlier run; --fresh recomputes them", batch.jobs.len()));
    }

    in_parallel(batch.tasks.iter().collect(), request, |_| (0.0, 1.0), |task| {
        studies::findings(&batch.experiments[task.experiment], task.study, &outcomes[task.jobs.clone()]).map_err(|error| error.to_string())
    })
}
