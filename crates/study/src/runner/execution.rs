//! Running a batch's cases side by side, with a progress bar.

use std::cell::Cell;
use std::collections::HashMap;
use std::sync::Arc;

use indicatif::{ProgressBar, ProgressStyle};
use nlpml_core::Solution;

use super::Request;
use super::batch::{Batch, Job, Task};
use super::budget::Budget;
use super::cache::Cache;
use super::schedule::in_parallel;
use crate::output::terminal::say;
use crate::studies::outcome::Outcome;
use crate::studies::references::References;
use crate::studies::{self, Findings, Run, StudyError, measure};

/// The bar's length. Each case has a share of it in proportion to its time.
const TICKS: f64 = 1e6;

type Measured = Result<Outcome, StudyError>;

/// What `finish` makes of the findings of each task. `caches` has one for each experiment, or is empty.
pub fn execute<R: Send>(
    batch: &Batch,
    request: &Request,
    caches: &[Cache],
    finish: impl Fn(&Task, Findings) -> Result<R, StudyError> + Sync,
) -> Vec<Result<R, String>> {
    let load = |job: &Job| caches.get(batch.tasks[job.task].experiment)?.load(&job.case).map(Ok);
    let mut outcomes: Vec<Option<Measured>> = batch.jobs.iter().map(load).collect();
    let resumed = outcomes.iter().flatten().count();
    if resumed > 0 {
        say(&format!("resumed {resumed} of {} cases from an earlier run; --fresh recomputes them", outcomes.len()));
    }
    // A case whose reference outgrows its share of the memory is run again with all of it, so that the
    // results do not depend on the number of threads.
    let budgets = [request.threads, 1].map(|threads| Budget::new(batch, threads, request.limits.memory));
    budgets.iter().for_each(|budget| solve(batch, budget, caches, &mut outcomes));

    let mut runs = batch.jobs.iter().map(|job| &job.case).zip(outcomes.into_iter().flatten());
    let tasks = batch.tasks.iter().map(|task| (task, runs.by_ref().take(task.jobs.len()).collect::<Vec<Run>>()));
    in_parallel(
        tasks.collect(),
        budgets[0].presenters,
        |(task, _)| (0, task.demand.seconds),
        |(task, runs)| {
            let findings = studies::findings(&batch.experiments[task.experiment], task.study, &runs, &request.limits);
            drop(runs);
            findings.and_then(|findings| finish(task, findings)).map_err(|error| error.to_string())
        },
    )
}

/// Fills in the `outcomes` that are missing, except those that more memory for one case would change.
fn solve(batch: &Batch, budget: &Budget, caches: &[Cache], outcomes: &mut [Option<Measured>]) {
    let groups = groups(batch, (0..outcomes.len()).filter(|&job| outcomes[job].is_none()).collect());
    let seconds = |group: &Group| batch.jobs[group.leader].demand.seconds;
    let total: f64 = groups.iter().map(seconds).sum();
    // Off a terminal the bar draws nothing.
    let style = ProgressStyle::with_template("{elapsed:>4} [{bar:30}] {percent:>3}%  {wide_msg}");
    let bar = ProgressBar::new(TICKS as u64)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> "));

    // Only the groups hold their family's references, which are thus freed as the last of them ends.
    let mut families = HashMap::new();
    let with_references = |group: Group| {
        let family = families.entry(batch.jobs[group.leader].family);
        (group, Arc::clone(family.or_insert_with(|| Arc::new(References::new(budget.allowance)))))
    };
    let groups: Vec<(Group, Arc<References>)> = groups.into_iter().map(with_references).collect();
    drop(families);

    let rank = |(group, _): &(Group, _)| (batch.jobs[group.leader].family, seconds(group));
    let finished = in_parallel(groups, budget.solvers, rank, |(group, references)| {
        let leader = &batch.jobs[group.leader];
        let (task, ticks, shown) = (&batch.tasks[leader.task], TICKS * seconds(&group) / total, Cell::new(0));
        let progress = |share: f64| {
            let reached = ((share * ticks) as u64).max(shown.get());
            bar.inc(reached - shown.replace(reached));
        };
        bar.set_message(format!("{}: {}", task.study.name, leader.case.label));
        let mut solution =
            leader.plan.as_ref().map_err(Clone::clone).and_then(|plan| Ok(plan.run_with_progress(&progress)?));
        progress(1.0);

        let measure = |index: usize, solution: Result<Solution, StudyError>| {
            let job = &batch.jobs[index];
            let outcome = job.plan.as_ref().map_err(Clone::clone).and_then(|plan| {
                measure::outcome(batch.experiment_of(job.task), &job.case, plan, solution?, &references)
            });
            let is_final = budget.solvers == 1 || !references.lacked_memory();
            if let (Some(cache), Ok(outcome), true) = (caches.get(task.experiment), &outcome, is_final) {
                cache.store(&job.case, outcome);
            }
            (index, is_final.then_some(outcome))
        };
        let mut share =
            |frames: &[usize]| solution.as_mut().map(|whole| part(whole, frames)).map_err(|error| error.clone());
        let mut measured: Vec<_> = group.members.iter().map(|(job, frames)| measure(*job, share(frames))).collect();
        measured.push(measure(group.leader, solution));
        measured
    });
    bar.finish_and_clear();
    finished.into_iter().flatten().for_each(|(job, outcome)| outcomes[job] = outcome);
}

/// A solution with only some `frames` of the `whole`, whose others are not copied.
fn part(whole: &mut Solution, frames: &[usize]) -> Solution {
    let all = std::mem::take(&mut whole.frames);
    let mut part = whole.clone();
    part.frames = frames.iter().map(|&frame| all[frame].clone()).collect();
    whole.frames = all;
    part
}

/// One run of the solver, and the other jobs that it serves, each with its frames of that run.
struct Group {
    leader: usize,
    members: Vec<(usize, Vec<usize>)>,
}

/// Lets each job join one of its family that takes snapshots of the same run, and leaves the others alone.
fn groups(batch: &Batch, waiting: Vec<usize>) -> Vec<Group> {
    let alone = |leader: usize| Group { leader, members: Vec::new() };
    let (leaders, others): (Vec<usize>, Vec<usize>) =
        waiting.into_iter().partition(|&job| batch.jobs[job].case.keeps_profiles);
    let mut groups: Vec<Group> = leaders.iter().copied().map(alone).collect();
    for index in others {
        let job = &batch.jobs[index];
        let mut kin = leaders
            .iter()
            .map(|&leader| &batch.jobs[leader])
            .enumerate()
            .filter(|(_, leader)| leader.family == job.family);
        match kin.find_map(|(group, leader)| Some((group, job.case.frames_within(&leader.case)?))) {
            Some((group, frames)) => groups[group].members.push((index, frames)),
            None => groups.push(alone(index)),
        }
    }
    groups
}
