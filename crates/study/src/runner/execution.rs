//! Running a batch's cases side by side.

use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use super::batch::{Batch, Job, Task};
use super::schedule::{Threads, in_parallel};
use super::{Budget, Cache, Options};
use crate::lock::locked;
use crate::measure::{self, Case, Context, Host, Outcome, References, StudyError};
use crate::studies::{Findings, Run};

/// What is told of a run while it goes on. The unit type ignores it all.
pub trait Progress: Sync {
    /// So many of the `total` of cases were found in the cache.
    fn resumed(&self, _count: usize, _total: usize) {}

    /// A case has started.
    fn started(&self, _study: &str, _case: &str) {}

    /// A further `share` of the time that the cases take has passed, or `was_saved` by a checkpoint.
    fn advanced(&self, _share: f64, _was_saved: bool) {}

    /// Every study has ended.
    fn ended(&self) {}
}

impl Progress for () {}

/// What solves cases elsewhere.
pub trait Cluster: Sync {
    /// Fills in the `outcomes` of a `batch` that are missing, and puts them into the `caches` as they come.
    fn solve(
        &self,
        batch: &Batch,
        options: &Options,
        caches: &[Cache],
        progress: &dyn Progress,
        outcomes: &mut [Option<Measured>],
    );
}

/// Where cases run and are kept, and who hears of them. `caches` has one for each experiment, or is empty.
#[derive(Clone, Copy)]
pub struct Means<'a> {
    pub caches: &'a [Cache],
    pub cluster: Option<&'a dyn Cluster>,
    pub progress: &'a dyn Progress,
}

impl Default for Means<'_> {
    fn default() -> Self {
        Self { caches: &[], cluster: None, progress: &() }
    }
}

pub type Measured = Result<Outcome, StudyError>;

/// What `finish` makes of the findings of each task.
pub fn execute<R: Send>(
    batch: &Batch,
    options: &Options,
    means: Means,
    finish: impl Fn(&Task, Findings) -> Result<R, StudyError> + Sync,
) -> Vec<Result<R, String>> {
    let outcomes = outcomes(batch, options, means);
    let budget = Budget::new(batch, options.threads.get(), options.limits.memory);
    if options.limits.stop.check().is_err() {
        return batch.tasks.iter().map(|_| Err("the run was stopped".into())).collect();
    }
    let mut runs = batch.jobs.iter().map(|job| &job.case).zip(outcomes.into_iter().flatten());
    let tasks = batch.tasks.iter().map(|task| (task, runs.by_ref().take(task.jobs.len()).collect::<Vec<Run>>()));
    in_parallel(
        tasks.collect(),
        budget.presenters,
        |(task, _)| (0, task.resources.seconds),
        |(task, runs)| {
            // Python forks, and polars' thread pool does not survive that. Its tables are made on this thread alone.
            #[cfg(feature = "python")]
            polars_async::executor::ALLOW_RAYON_THREADS.set(false);
            let findings = task.study.findings(&batch.experiments[task.experiment].setup, runs, &options.limits);
            findings.and_then(|findings| finish(task, findings)).map_err(|error| error.to_string())
        },
    )
}

/// The outcome of every job, from the cache or anew. They are all there unless the run was stopped.
pub(super) fn outcomes(
    batch: &Batch,
    options: &Options,
    Means { caches, cluster, progress }: Means,
) -> Vec<Option<Measured>> {
    let load = |job: &Job| caches.get(batch.tasks[job.task].experiment)?.load(&job.case).map(Ok);
    let mut outcomes: Vec<Option<Measured>> = batch.jobs.iter().map(load).collect();
    progress.resumed(outcomes.iter().flatten().count(), outcomes.len());
    cluster.inspect(|cluster| cluster.solve(batch, options, caches, progress, &mut outcomes));
    // A case whose reference outgrows its share of the memory is run again with all of it, so that the
    // results do not depend on the number of threads.
    for side_by_side in [options.threads.get(), 1] {
        let budget = Budget::new(batch, side_by_side, options.limits.memory);
        solve(batch, &budget, options, caches, progress, &mut outcomes);
    }
    outcomes
}

/// Fills in the `outcomes` that are missing, except those that more memory for one case would change.
fn solve(
    batch: &Batch,
    budget: &Budget,
    options: &Options,
    caches: &[Cache],
    progress: &dyn Progress,
    outcomes: &mut [Option<Measured>],
) {
    let threads = options.threads;
    let is_stopped = || options.limits.stop.check().is_err();
    let groups = groups(batch, (0..outcomes.len()).filter(|&job| outcomes[job].is_none()).collect());
    let seconds = |group: &Group| batch.jobs[group.leader].resources.seconds;
    let total: f64 = groups.iter().map(seconds).sum();

    // Only the groups hold their family's references, which are thus freed as the last of them ends.
    let mut families = HashMap::new();
    let with_references = |group: Group| {
        let family = families.entry(batch.jobs[group.leader].family);
        (group, Arc::clone(family.or_insert_with(|| Arc::new(References::new(budget.allowance)))))
    };
    let groups: Vec<(Group, Arc<References>)> = groups.into_iter().map(with_references).collect();
    drop(families);

    let rank = |(group, _): &(Group, _)| (batch.jobs[group.leader].family, seconds(group));
    // A case takes the share of the threads that it has of the time, as far as it can use them.
    let threads_of = |group: &Group| {
        let fair =
            ((seconds(group) / total * threads.get() as f64).round() as usize).max(threads.get() / budget.solvers);
        let useful = 1 + batch.jobs[group.leader].resources.further_threads;
        NonZeroUsize::new(fair.min(useful)).unwrap_or(NonZeroUsize::MIN).min(threads)
    };
    let run = |group: &Group, references: &References| {
        if is_stopped() {
            return Vec::new();
        }
        let leader = &batch.jobs[group.leader];
        let task = &batch.tasks[leader.task];
        let cache = caches.get(task.experiment);
        let left = Mutex::new(seconds(group));
        // Each case has a host of its own, so that the checkpoints of their references stay apart.
        let host_of = |job: usize| LocalHost { case: &batch.jobs[job].case, cache, progress, total, left: &left };
        let leader_host = host_of(group.leader);
        let context = Context { setup: batch.setup_of(leader.task), host: &leader_host, threads: threads_of(group) };
        progress.started(&task.study.name, &leader.case.label);
        let started = leader.plan.as_ref().map_err(Clone::clone).and_then(|plan| plan.start(context));

        let finish = |index: usize, run: Result<measure::Run, StudyError>| {
            let job = &batch.jobs[index];
            let context = Context { host: &host_of(index), ..context };
            let run = job.plan.as_ref().map_err(Clone::clone).and(run);
            let outcome = run.and_then(|run| measure::measure(context, &job.case, run, references));
            // A reference that was stopped may pass for one that could not be refined.
            let is_final = !is_stopped() && (budget.solvers == 1 || !references.lacked_memory());
            if let (Some(cache), Ok(outcome), true) = (cache, &outcome, is_final) {
                cache.store(&job.case, outcome);
            }
            if let Some(cache) = cache.filter(|_| !is_stopped()) {
                cache.forget_states(&job.case);
            }
            (index, is_final.then_some(outcome))
        };
        let share = |frames: &[usize]| {
            let part = started.as_ref().map_err(Clone::clone)?.part(frames);
            part.ok_or_else(|| StudyError::Other("a run whose frames are not held cannot be shared".into()))
        };
        let mut measured: Vec<_> = group.members.iter().map(|(job, frames)| finish(*job, share(frames))).collect();
        measured.push(finish(group.leader, started));
        leader_host.advanced(seconds(group), false);
        measured
    };
    let pool = Threads::new(threads.get());
    let finished = in_parallel(groups, budget.solvers, rank, |(group, references)| {
        pool.with(threads_of(&group).get(), || run(&group, &references))
    });
    finished.into_iter().flatten().for_each(|(job, outcome)| outcomes[job] = outcome);
}

/// The files and the progress of a case that runs here.
struct LocalHost<'a> {
    case: &'a Case,
    cache: Option<&'a Cache>,
    progress: &'a dyn Progress,
    /// The estimated seconds of all the cases, and those that are left of its group.
    total: f64,
    left: &'a Mutex<f64>,
}

impl Host for LocalHost<'_> {
    fn frame_path(&self, frame: usize) -> Option<PathBuf> {
        Some(self.cache?.frame_path(self.case, frame))
    }

    fn state_path(&self, name: &str) -> Option<PathBuf> {
        self.cache?.state_path(self.case, name)
    }

    fn advanced(&self, seconds: f64, was_saved: bool) {
        let mut left = locked(self.left);
        let seconds = seconds.min(*left);
        *left -= seconds;
        self.progress.advanced(seconds / self.total, was_saved);
    }
}

/// One run of the solver, and the other jobs that it serves, each with its frames of that run.
pub(super) struct Group {
    pub leader: usize,
    pub members: Vec<(usize, Vec<usize>)>,
}

/// Lets each job join one of its family that takes snapshots of the same run, and leaves the others alone.
pub(super) fn groups(batch: &Batch, waiting: Vec<usize>) -> Vec<Group> {
    let alone = |leader: usize| Group { leader, members: Vec::new() };
    let (leaders, others): (Vec<usize>, Vec<usize>) =
        waiting.into_iter().partition(|&job| batch.jobs[job].case.keeps_snapshots);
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
