//! Cases that travel to another machine, and their outcomes on the way back. Both are bytes, and others carry them.
//!
//! A work unit holds the experiment's text and its tables, so a worker needs no disk in common with its client. It
//! holds all the cases that share a reference or a run, so that neither is computed twice.
//!
//! An answer is a list of replies, followed by the bytes of the VTK files that they name. It travels in one piece, so a
//! work unit leaves only if its answer fits the limit on memory.

use std::collections::{BTreeMap, HashMap};
use std::io::{self, Read};
use std::num::NonZeroUsize;
use std::path::PathBuf;

use nlpml_core::{Error, Limits};
use serde::{Deserialize, Serialize};
use tempfile::TempDir;

use super::batch::Job;
use super::execution::{Measured, groups, outcomes};
use super::{Batch, Cache, Means, Options, Progress};
use crate::experiment::{Experiment, ReadOptions};
use crate::measure::{Case, Outcome, Planned, StudyError};
use crate::setup::{TableRows, key_of};
use crate::store::Spooled;
use crate::studies::Output;

/// An executor holds an answer twice for a moment, as it pickles or unpickles it.
const COPIES: f64 = 2.0;
const DAMAGED: &str = "the worker's answer is damaged";

#[derive(Serialize, Deserialize)]
struct WorkUnit {
    file: String,
    text: String,
    tables: TableRows,
    /// The limits on memory and on work.
    limits: [f64; 2],
    /// Each case's study and its number there, in the order of the file.
    cases: Vec<(String, usize)>,
    /// A hash of what the client made of them, which the worker must find too.
    fingerprint: String,
    writes_frames: bool,
}

#[derive(Serialize, Deserialize)]
enum Reply {
    /// An outcome as the cache holds it, and the number and the length of each VTK file that it names.
    Solved(String, Vec<(usize, usize)>),
    /// The errors that a comparison of boundaries reports as findings, and the words of any other.
    Growth(String),
    NotAnalytic(String),
    TooLong,
    Failed(String),
}

/// The jobs of a batch that are on their way.
pub struct Shipment<'a> {
    batch: &'a Batch<'a>,
    caches: &'a [Cache],
    /// The longest comes first.
    work_units: Vec<Contents>,
    /// The limit on memory that would let every work unit leave, if some must stay.
    pub needed_memory: Option<f64>,
}

/// The jobs of one work unit, in rising order, and their estimated seconds.
#[derive(Default)]
struct Contents {
    jobs: Vec<usize>,
    seconds: f64,
    /// The bytes that the VTK files of its answer take on their way.
    memory: f64,
}

/// What a worker has found. Its VTK files stay on the worker's disk until they are [read](Self::read_into).
pub struct Answer {
    replies: Vec<u8>,
    /// The path and the length of each VTK file.
    files: Vec<(PathBuf, usize)>,
    _folder: Option<TempDir>,
}

impl Answer {
    /// The number of its bytes.
    pub fn size(&self) -> usize {
        self.replies.len() + self.files.iter().map(|(_, length)| length).sum::<usize>()
    }

    /// Fills a `buffer` of its [size](Self::size) with its bytes.
    pub fn read_into(&self, mut buffer: &mut [u8]) -> io::Result<()> {
        let mut next = |length: usize| buffer.split_off_mut(..length).ok_or(io::ErrorKind::WriteZero);
        next(self.replies.len())?.copy_from_slice(&self.replies);
        self.files.iter().try_for_each(|(path, length)| std::fs::File::open(path)?.read_exact(next(*length)?))
    }
}

/// The bytes of the values in a `job`'s VTK files. Each holds the displacement and the velocity, and VTK's vectors have
/// three components.
fn frame_bytes(batch: &Batch, job: &Job) -> f64 {
    let nodes = job.plan.as_ref().ok().filter(|_| job.case.keeps_snapshots).and_then(Planned::grid_nodes).unwrap_or(0);
    let components = if batch.setup_of(job.task).physics.space().components() == 1 { 1 } else { 3 };
    (2 * components * size_of::<f64>()) as f64 * nodes as f64 * job.case.times.len() as f64
}

/// The bytes that a `batch` keeps of its outcomes, which leave the rest of the memory to answers.
fn kept_bytes(batch: &Batch) -> f64 {
    batch.tasks.iter().map(|task| task.resources.outcomes).sum()
}

fn fingerprint<'a>(experiment: &Experiment, cases: impl Iterator<Item = &'a Case>) -> String {
    key_of(&[&experiment.setup.physics, &cases.collect::<Vec<_>>()])
}

impl<'a> Shipment<'a> {
    /// Packs the jobs whose `outcomes` are missing. One that was refused has nothing to compute, and stays. So do
    /// those whose answer would not fit the `limits`.
    pub fn new(batch: &'a Batch<'a>, caches: &'a [Cache], outcomes: &[Option<Measured>], limits: &Limits) -> Self {
        let waiting = (0..outcomes.len()).filter(|&job| outcomes[job].is_none() && batch.jobs[job].plan.is_ok());
        // Each job points to an earlier one of its work unit, and the first to itself.
        let mut earlier: Vec<usize> = (0..outcomes.len()).collect();
        let mut users = HashMap::new();
        let first_of = |earlier: &[usize], job: usize| {
            std::iter::successors(Some(job), |&job| Some(earlier[job]).filter(|&next| next != job))
                .last()
                .unwrap_or(job)
        };
        let mut join = |a: usize, b: usize| {
            let a = first_of(&earlier, a);
            let b = first_of(&earlier, b);
            earlier[a.max(b)] = a.min(b);
        };
        for group in groups(batch, waiting.clone().collect()) {
            group.members.iter().for_each(|member| join(group.leader, member.0));
        }
        for (index, job) in waiting.clone().map(|index| (index, &batch.jobs[index])) {
            if job.case.against.takes_computing() {
                join(index, *users.entry((job.family, job.case.reference_key())).or_insert(index));
            }
        }
        let mut work_units: BTreeMap<usize, Contents> = BTreeMap::new();
        for job in waiting {
            let work_unit = work_units.entry(first_of(&earlier, job)).or_default();
            work_unit.jobs.push(job);
            work_unit.seconds += batch.jobs[job].resources.seconds;
            if !caches.is_empty() {
                work_unit.memory += COPIES * frame_bytes(batch, &batch.jobs[job]);
            }
        }
        let kept = kept_bytes(batch);
        let (mut work_units, staying): (Vec<_>, Vec<_>) =
            work_units.into_values().partition(|work_unit| kept + work_unit.memory <= limits.memory);
        work_units.sort_by(|a, b| b.seconds.total_cmp(&a.seconds));
        let needed_memory = staying.iter().map(|work_unit| kept + work_unit.memory).reduce(f64::max);
        Self { batch, caches, work_units, needed_memory }
    }

    /// The share of the free memory under some `limits` that the answer to each work unit takes. None is over 1.
    pub fn memory_shares(&self, limits: &Limits) -> Vec<f64> {
        let free = (limits.memory - kept_bytes(self.batch)).max(1.0);
        self.work_units.iter().map(|work_unit| work_unit.memory / free).collect()
    }

    /// The bytes of each work unit, whose cases run under some `limits`.
    pub fn pack(&self, limits: &Limits) -> Result<Vec<Vec<u8>>, postcard::Error> {
        let tasks = &self.batch.tasks;
        let all = &self.batch.jobs;
        let pack = |Contents { jobs, .. }: &Contents| {
            let experiment = &self.batch.experiments[tasks[all[jobs[0]].task].experiment];
            let named = |&job: &usize| (tasks[all[job].task].study.name.clone(), job - tasks[all[job].task].jobs.start);
            postcard::to_stdvec(&WorkUnit {
                file: experiment.file.clone(),
                text: experiment.text.clone(),
                tables: experiment.tables.clone(),
                limits: [limits.memory, limits.work],
                cases: jobs.iter().map(named).collect(),
                fingerprint: fingerprint(experiment, jobs.iter().map(|&job| &all[job].case)),
                writes_frames: !self.caches.is_empty(),
            })
        };
        self.work_units.iter().map(pack).collect()
    }

    /// Takes in the `answer` to the work unit with some `number`, or the reason why there is none.
    pub fn receive(
        &self,
        number: usize,
        answer: Result<&[u8], &str>,
        progress: &dyn Progress,
        outcomes: &mut [Option<Measured>],
    ) {
        let Some(work_unit) = self.work_units.get(number) else { return };
        let opened = answer.and_then(|bytes| postcard::take_from_bytes::<Vec<Reply>>(bytes).map_err(|_| DAMAGED));
        let cause = opened.as_ref().err().copied().unwrap_or(DAMAGED);
        let (replies, mut files) = opened.unwrap_or_default();
        let mut replies = replies.into_iter();
        for &index in &work_unit.jobs {
            let job = &self.batch.jobs[index];
            let task = &self.batch.tasks[job.task];
            let cache = self.caches.get(task.experiment);
            let reply = replies.next().unwrap_or_else(|| Reply::Failed(cause.into()));
            let outcome = unpack(reply, &mut files, &job.case, cache);
            if let (Some(cache), Ok(outcome)) = (cache, &outcome) {
                cache.store(&job.case, outcome);
            }
            outcomes[index] = Some(outcome);
            progress.started(&task.study.name, &job.case.label);
        }
        progress.advanced(
            work_unit.seconds / self.work_units.iter().map(|work_unit| work_unit.seconds).sum::<f64>(),
            false,
        );
    }
}

/// The VTK files that an `outcome` names. Its fallback names the same ones.
fn frame_files(outcome: &mut Outcome) -> impl Iterator<Item = (usize, &mut Spooled)> {
    let pictures = outcome.pictures.iter_mut().chain(outcome.fallback.iter_mut().flat_map(|other| &mut other.pictures));
    pictures.flat_map(|pictures| pictures.files.iter_mut().map(|file| &mut file.1).enumerate())
}

/// What a `reply` says of a `case`. Its VTK files are taken off the front of `files`, and go into the `cache`.
fn unpack(reply: Reply, files: &mut &[u8], case: &Case, cache: Option<&Cache>) -> Measured {
    let other = |error: &dyn std::error::Error| StudyError::Other(error.to_string());
    let (outcome, frames) = match reply {
        Reply::Solved(outcome, frames) => (outcome, frames),
        Reply::Growth(evidence) => return Err(Error::LayerGrowth { evidence }.into()),
        Reply::NotAnalytic(cause) => return Err(Error::NotAnalytic { cause }.into()),
        Reply::TooLong => return Err(Error::TooLongForLayer.into()),
        Reply::Failed(cause) => return Err(StudyError::Other(cause)),
    };
    let contents: Option<Vec<&[u8]>> = frames.iter().map(|&(_, length)| files.split_off(..length)).collect();
    let contents = contents.ok_or_else(|| StudyError::Other(DAMAGED.into()))?;
    let mut outcome: Outcome = serde_json::from_str(&outcome).map_err(|error| other(&error))?;
    let mut written = Vec::new();
    if let Some(cache) = cache {
        for (&(frame, _), bytes) in frames.iter().zip(contents) {
            let file = Spooled::new(cache.frame_path(case, frame), |file| file.write_all(bytes));
            written.push(file.map_err(|error| other(&error))?);
        }
    }
    for (place, file) in frame_files(&mut outcome) {
        let own = written.get(place).filter(|own| own.hash == file.hash);
        *file = own
            .cloned()
            .ok_or_else(|| StudyError::Other("a VTK file was damaged on its way from the worker".into()))?;
    }
    Ok(outcome)
}

/// Solves the cases of a `work_unit` on one thread, and gives the answer. Of the `limits`, only their flag counts.
pub fn perform(work_unit: &[u8], mut limits: Limits) -> Result<Answer, Box<dyn std::error::Error + Send + Sync>> {
    let WorkUnit { file, text, tables, limits: [memory, work], cases, fingerprint: expected, writes_frames } =
        postcard::from_bytes(work_unit)?;
    (limits.memory, limits.work) = (memory, work);
    let experiments = [Experiment::read(&file, &text, ReadOptions { tables: Some(&tables), ..Default::default() })?];
    let options =
        Options { studies: cases.iter().map(|case| case.0.clone()).collect(), threads: NonZeroUsize::MIN, limits };
    let is_picked = |study: &str, number: usize| cases.iter().any(|case| case.0 == study && case.1 == number);
    let batch = Batch::plan_some(&experiments, &options, Output::Verdicts, |_| true, is_picked)?;
    if fingerprint(&experiments[0], batch.jobs.iter().map(|job| &job.case)) != expected {
        return Err("the worker reads the experiment differently from its client; install one build on both".into());
    }
    let folder = writes_frames.then(tempfile::tempdir).transpose()?;
    let caches =
        Vec::from_iter(folder.iter().map(|folder| Cache::new(folder.path(), &experiments[0].setup.physics, "", true)));
    let mut replies = Vec::new();
    let mut files = Vec::new();
    for (job, outcome) in
        batch.jobs.iter().zip(outcomes(&batch, &options, Means { caches: &caches, ..Means::default() }))
    {
        replies.push(match outcome.ok_or(Error::Stopped)? {
            Ok(outcome) => {
                let mut frames = Vec::new();
                for (time, file) in outcome.pictures.iter().flat_map(|pictures| &pictures.files) {
                    let frame = job.case.times.iter().position(|other| other == time).unwrap_or(0);
                    let length = usize::try_from(file.path.metadata()?.len())?;
                    frames.push((frame, length));
                    files.push((file.path.clone(), length));
                }
                Reply::Solved(serde_json::to_string(&outcome)?, frames)
            }
            Err(StudyError::Solver(Error::LayerGrowth { evidence })) => Reply::Growth(evidence),
            Err(StudyError::Solver(Error::NotAnalytic { cause })) => Reply::NotAnalytic(cause),
            Err(StudyError::Solver(Error::TooLongForLayer)) => Reply::TooLong,
            Err(error) => Reply::Failed(error.to_string()),
        });
    }
    Ok(Answer { replies: postcard::to_stdvec(&replies)?, files, _folder: folder })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn answer_to(work_unit: &[u8]) -> Vec<u8> {
        let answer = perform(work_unit, Limits::default()).unwrap();
        let mut bytes = vec![0; answer.size()];
        answer.read_into(&mut bytes).unwrap();
        bytes
    }

    #[test]
    fn the_memory_of_an_answer_is_foreseen_and_one_that_would_not_fit_stays() {
        let text = "
            model: elastic
            kernel: {formula: 9/(pi*delta^3*r), support: delta}
            initial: {displacement: {x: exp(-40*(x^2 + y^2))}}
            domain: {x: [-1, 1], y: [-1, 1]}
            studies: {s: {type: snapshots, times: {to: 0.1, step: 0.01}, delta: 0.15, h: 1/20, reference: none}}";
        let experiments = [Experiment::parse("e.yaml", text).unwrap()];
        let batch = Batch::plan(&experiments, &Options::default(), Output::Files, |_| true).unwrap();
        let folder = tempfile::tempdir().unwrap();
        let caches = [Cache::new(folder.path(), &experiments[0].setup.physics, "", false)];
        let mut limits = Limits::default();
        let shipment = Shipment::new(&batch, &caches, &[None], &limits);
        let answer = perform(&shipment.pack(&limits).unwrap()[0], limits).unwrap();
        let memory = COPIES * (answer.size() - answer.replies.len()) as f64;
        assert!((shipment.work_units[0].memory / memory - 1.0).abs() < 0.01 && shipment.needed_memory.is_none());

        limits.memory = kept_bytes(&batch) + 2.0 * memory;
        assert!((shipment.memory_shares(&limits)[0] - 0.5).abs() < 0.01);
        limits.memory = kept_bytes(&batch) + 0.9 * memory;
        let shipment = Shipment::new(&batch, &caches, &[None], &limits);
        assert!(shipment.work_units.is_empty() && shipment.needed_memory > Some(limits.memory));
    }

    #[test]
    fn cases_travel_together_only_if_they_share_a_reference_and_come_back_as_if_solved_here() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("shape.csv"), "0,2\n1,1\n").unwrap();
        let text = "
            tables: {shape: shape.csv}
            kernel: {formula: shape(r/delta)/delta^3, support: delta}
            initial: {displacement: exp(-40*x^2)}
            domain: [-1, 1]
            studies:
              mesh: {type: h-convergence, time: 0.5, delta: [0.1, 0.2], h: [1/40, 1/80]}
              traces: {type: receivers, at: 0.3, times: [0.5], delta: 0.1, h: [1/40, 1/80], reference: none}";
        let experiments = [Experiment::parse(&folder.path().join("e.yaml").display().to_string(), text).unwrap()];
        drop(folder);
        let options = Options::default();
        let batch = Batch::plan(&experiments, &options, Output::Files, |_| true).unwrap();
        let mut arrived = vec![None; batch.jobs.len()];
        let shipment = Shipment::new(&batch, &[], &arrived, &options.limits);
        let mut jobs: Vec<_> = shipment.work_units.iter().map(|work_unit| work_unit.jobs.clone()).collect();
        jobs.sort();
        // The first case also gives the report's wave, whose reference has other times.
        assert_eq!(jobs, [vec![0], vec![1], vec![2, 3], vec![4], vec![5]]);
        assert!(shipment.work_units.is_sorted_by(|a, b| a.seconds >= b.seconds));
        for (number, work_unit) in shipment.pack(&options.limits).unwrap().iter().enumerate() {
            shipment.receive(number, Ok(&answer_to(work_unit)), &(), &mut arrived);
        }
        assert_eq!(format!("{arrived:?}"), format!("{:?}", outcomes(&batch, &options, Means::default())));
        shipment.receive(0, Ok(&[200, 1]), &(), &mut arrived);
        assert!(
            arrived
                .iter()
                .flatten()
                .any(|outcome| outcome.as_ref().is_err_and(|error| error.to_string().contains("damaged")))
        );
    }
}
