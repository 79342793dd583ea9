//! Running a batch's cases side by side, with a progress bar.

use std::cell::Cell;

use indicatif::{ProgressBar, ProgressStyle};

use super::Request;
use super::batch::{Batch, Job};
use super::cache::Cache;
use super::schedule::in_parallel;
use crate::output::terminal::say;
use crate::studies::outcome::Outcome;
use crate::studies::references::References;
use crate::studies::{self, Findings, Run, StudyError, measure};

/// The bar's length. Each case has a share of it in proportion to its work.
const TICKS: f64 = 1e6;

/// The findings of each task. `caches` has one for each experiment, or is empty.
pub fn execute(batch: &Batch, request: &Request, caches: &[Cache]) -> Vec<Result<Findings, String>> {
    let cache_of = |job: &Job| caches.get(batch.tasks[job.task].experiment);
    let mut outcomes: Vec<Option<Result<Outcome, StudyError>>> =
        batch.jobs.iter().map(|job| cache_of(job)?.load(&job.case).map(Ok)).collect();
    let waiting: Vec<usize> = (0..outcomes.len()).filter(|&job| outcomes[job].is_none()).collect();
    if waiting.len() < outcomes.len() {
        say(&format!(
            "resumed {} of {} cases from an earlier run; --fresh recomputes them",
            outcomes.len() - waiting.len(),
            outcomes.len()
        ));
    }

    let groups = groups(batch, waiting);
    let size = |group: &Group| {
        let leader = &batch.jobs[group.leader];
        (leader.memory, leader.plan.as_ref().map_or(0.0, |plan| plan.summary().work))
    };
    let total_work: f64 = groups.iter().map(|group| size(group).1).sum();
    // Off a terminal the bar draws nothing.
    let style = ProgressStyle::with_template("{elapsed:>4} [{bar:30}] {percent:>3}%  {wide_msg}");
    let bar = ProgressBar::new(TICKS as u64)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> "));
    let references: Vec<References> = batch.experiments.iter().map(|_| References::default()).collect();

    let finished = in_parallel(groups, request, size, |group| {
        let leader = &batch.jobs[group.leader];
        let (task, ticks, shown) = (&batch.tasks[leader.task], TICKS * size(&group).1 / total_work, Cell::new(0));
        let progress = |share: f64| {
            let reached = ((share * ticks) as u64).max(shown.get());
            bar.inc(reached - shown.replace(reached));
        };
        bar.set_message(format!("{}: {}", task.study.name, leader.case.label));
        let solution =
            leader.plan.as_ref().map_err(Clone::clone).and_then(|plan| Ok(plan.run_with_progress(&progress)?));
        progress(1.0);

        let measure = |job: &Job, frames: &[usize]| {
            let (plan, mut solution) = (job.plan.as_ref().map_err(Clone::clone)?, solution.clone()?);
            solution.frames = frames.iter().map(|&frame| solution.frames[frame].clone()).collect();
            let outcome = measure::outcome(
                &batch.experiments[task.experiment],
                &job.case,
                plan,
                solution,
                &references[task.experiment],
            )?;
            cache_of(job).iter().for_each(|cache| cache.store(&job.case, &outcome));
            Ok(outcome)
        };
        group.members.iter().map(|(job, frames)| (*job, measure(&batch.jobs[*job], frames))).collect::<Vec<_>>()
    });
    bar.finish_and_clear();
    finished.into_iter().flatten().for_each(|(job, outcome)| outcomes[job] = Some(outcome));

    let runs: Vec<Run> = batch.jobs.iter().map(|job| &job.case).zip(outcomes.into_iter().flatten()).collect();
    in_parallel(
        batch.tasks.iter().collect(),
        request,
        |_| (0.0, 1.0),
        |task| {
            studies::findings(
                &batch.experiments[task.experiment],
                task.study,
                &runs[task.jobs.clone()],
                &request.limits,
            )
            .map_err(|error| error.to_string())
        },
    )
}

/// One run of the solver, and the jobs that it serves, each with its frames of that run.
struct Group {
    leader: usize,
    members: Vec<(usize, Vec<usize>)>,
}

/// Lets each job join one that takes snapshots of the same run, and leaves the others alone.
fn groups(batch: &Batch, waiting: Vec<usize>) -> Vec<Group> {
    let alone =
        |job: usize| Group { leader: job, members: vec![(job, (0..batch.jobs[job].case.all_times().len()).collect())] };
    let (leaders, others): (Vec<usize>, Vec<usize>) =
        waiting.into_iter().partition(|&job| batch.jobs[job].case.keeps_profiles);
    let mut groups: Vec<Group> = leaders.iter().copied().map(alone).collect();
    let experiment = |job: usize| batch.tasks[batch.jobs[job].task].experiment;
    for job in others {
        let mut candidates = leaders.iter().enumerate().filter(|(_, leader)| experiment(**leader) == experiment(job));
        match candidates
            .find_map(|(group, &leader)| Some((group, batch.jobs[job].case.frames_within(&batch.jobs[leader].case)?)))
        {
            Some((group, frames)) => groups[group].members.push((job, frames)),
            None => groups.push(alone(job)),
        }
    }
    groups
}
