//! Cases that travel to another machine, and their outcomes on the way back. Both are bytes, and others carry them.
//!
//! A parcel holds the experiment's text and its tables, so a worker needs no disk in common with its client. It holds
//! all the cases that share a reference or a run, so that neither is computed twice.

use std::collections::{BTreeMap, HashMap};
use std::num::NonZeroUsize;

use nlpml_core::{Error, Limits};
use serde::{Deserialize, Serialize};

use super::execution::{Measured, groups, outcomes};
use super::{Batch, Cache, Means, Options, Progress};
use crate::experiment::Experiment;
use crate::measure::{Against, Case, Outcome, StudyError};
use crate::setup::TableRows;
use crate::store::Spooled;
use crate::store::files::hash;
use crate::studies::Output;

#[derive(Serialize, Deserialize)]
struct Parcel {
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
    /// An outcome as the cache holds it, and the number and the bytes of each VTK file that it names.
    Solved(String, Vec<(usize, Vec<u8>)>),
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
    /// The rising jobs of each parcel, with their estimated seconds. The longest comes first.
    parcels: Vec<(Vec<usize>, f64)>,
}

fn fingerprint<'a>(experiment: &Experiment, cases: impl Iterator<Item = &'a Case>) -> String {
    hash(format!("{:?} {:?}", experiment.setup.model, cases.collect::<Vec<_>>()))
}

impl<'a> Shipment<'a> {
    /// Packs the jobs whose `outcomes` are missing. One that was refused has nothing to compute, and stays.
    pub fn new(batch: &'a Batch<'a>, caches: &'a [Cache], outcomes: &[Option<Measured>]) -> Self {
        let waiting = (0..outcomes.len()).filter(|&job| outcomes[job].is_none() && batch.jobs[job].plan.is_ok());
        // Each job points to an earlier one of its parcel, and the first to itself.
        let (mut earlier, mut users): (Vec<usize>, _) = ((0..outcomes.len()).collect(), HashMap::new());
        let first_of = |earlier: &[usize], job: usize| {
            std::iter::successors(Some(job), |&job| Some(earlier[job]).filter(|&next| next != job))
                .last()
                .unwrap_or(job)
        };
        let mut join = |a: usize, b: usize| {
            let (a, b) = (first_of(&earlier, a), first_of(&earlier, b));
            earlier[a.max(b)] = a.min(b);
        };
        for group in groups(batch, waiting.clone().collect()) {
            group.members.iter().for_each(|member| join(group.leader, member.0));
        }
        for (index, job) in waiting.clone().map(|index| (index, &batch.jobs[index])) {
            if !matches!(job.case.against, Against::Nothing | Against::Formula(_) | Against::FreeStep) {
                join(index, *users.entry((job.family, job.case.reference_key())).or_insert(index));
            }
        }
        let mut parcels: BTreeMap<usize, (Vec<usize>, f64)> = BTreeMap::new();
        for job in waiting {
            let parcel = parcels.entry(first_of(&earlier, job)).or_default();
            parcel.0.push(job);
            parcel.1 += batch.jobs[job].demand.seconds;
        }
        let mut parcels: Vec<_> = parcels.into_values().collect();
        parcels.sort_by(|a, b| b.1.total_cmp(&a.1));
        Self { batch, caches, parcels }
    }

    /// The bytes of each parcel, whose cases run under some `limits`.
    pub fn pack(&self, limits: &Limits) -> Result<Vec<Vec<u8>>, postcard::Error> {
        let (tasks, all) = (&self.batch.tasks, &self.batch.jobs);
        let pack = |(jobs, _): &(Vec<usize>, f64)| {
            let experiment = &self.batch.experiments[tasks[all[jobs[0]].task].experiment];
            let named = |&job: &usize| (tasks[all[job].task].study.name.clone(), job - tasks[all[job].task].jobs.start);
            postcard::to_stdvec(&Parcel {
                file: experiment.file.clone(),
                text: experiment.text.clone(),
                tables: experiment.tables.clone(),
                limits: [limits.memory, limits.work],
                cases: jobs.iter().map(named).collect(),
                fingerprint: fingerprint(experiment, jobs.iter().map(|&job| &all[job].case)),
                writes_frames: !self.caches.is_empty(),
            })
        };
        self.parcels.iter().map(pack).collect()
    }

    /// Takes in the `answer` to the parcel with some `number`, or the reason why there is none.
    pub fn receive(
        &self,
        number: usize,
        answer: Result<&[u8], &str>,
        progress: &dyn Progress,
        outcomes: &mut [Option<Measured>],
    ) {
        let Some((jobs, seconds)) = self.parcels.get(number) else { return };
        let damaged = || "the worker's answer is damaged".to_owned();
        let replies = answer
            .map_err(String::from)
            .and_then(|bytes| postcard::from_bytes::<Vec<Reply>>(bytes).map_err(|_| damaged()));
        let mut replies = replies.map(Vec::into_iter);
        for &index in jobs {
            let (job, reply) = (
                &self.batch.jobs[index],
                replies.as_mut().map_err(|cause| cause.clone()).and_then(|replies| replies.next().ok_or_else(damaged)),
            );
            let (task, reply) = (&self.batch.tasks[job.task], reply.unwrap_or_else(Reply::Failed));
            let (cache, outcome) = (self.caches.get(task.experiment), &mut outcomes[index]);
            if let (Some(cache), Ok(outcome)) = (cache, outcome.insert(unpack(reply, &job.case, cache))) {
                cache.store(&job.case, outcome);
            }
            progress.started(&task.study.name, &job.case.label);
        }
        progress.advanced(seconds / self.parcels.iter().map(|parcel| parcel.1).sum::<f64>(), false);
    }
}

/// The VTK files that an `outcome` names. Its fallback names the same ones.
fn frame_files(outcome: &mut Outcome) -> impl Iterator<Item = (usize, &mut Spooled)> {
    let pictures = outcome.pictures.iter_mut().chain(outcome.fallback.iter_mut().flat_map(|other| &mut other.pictures));
    pictures.flat_map(|pictures| pictures.files.iter_mut().map(|file| &mut file.1).enumerate())
}

/// What a `reply` says of a `case`. Its VTK files go into the `cache`.
fn unpack(reply: Reply, case: &Case, cache: Option<&Cache>) -> Measured {
    let other = |error: &dyn std::error::Error| StudyError::Other(error.to_string());
    let (outcome, frames) = match reply {
        Reply::Solved(outcome, frames) => (outcome, frames),
        Reply::Growth(evidence) => return Err(Error::LayerGrowth { evidence }.into()),
        Reply::NotAnalytic(cause) => return Err(Error::NotAnalytic { cause }.into()),
        Reply::TooLong => return Err(Error::TooLongForLayer.into()),
        Reply::Failed(cause) => return Err(StudyError::Other(cause)),
    };
    let (mut outcome, mut written): (Outcome, _) =
        (serde_json::from_str(&outcome).map_err(|error| other(&error))?, Vec::new());
    for (cache, (frame, bytes)) in cache.into_iter().cycle().zip(frames) {
        written.push(
            Spooled::new(cache.frame_path(case, frame), |file| file.write_all(&bytes))
                .map_err(|error| other(&error))?,
        );
    }
    for (place, file) in frame_files(&mut outcome) {
        let own = written.get(place).filter(|own| own.hash == file.hash);
        *file = own
            .cloned()
            .ok_or_else(|| StudyError::Other("a VTK file was damaged on its way from the worker".into()))?;
    }
    Ok(outcome)
}

/// Solves the cases of a `parcel` on one thread, and gives the answer. Of the `limits`, only their flag counts.
pub fn perform(parcel: &[u8], mut limits: Limits) -> Result<Vec<u8>, Box<dyn std::error::Error + Send + Sync>> {
    let Parcel { file, text, tables, limits: [memory, work], cases, fingerprint: expected, writes_frames } =
        postcard::from_bytes(parcel)?;
    (limits.memory, limits.work) = (memory, work);
    let experiments = [Experiment::read(&file, &text, Some(&tables), true)?];
    let options =
        Options { studies: cases.iter().map(|case| case.0.clone()).collect(), threads: NonZeroUsize::MIN, limits };
    let is_picked = |study: &str, number: usize| cases.iter().any(|case| case.0 == study && case.1 == number);
    let batch = Batch::plan_some(&experiments, &options, Output::Verdicts, |_| true, is_picked)?;
    if fingerprint(&experiments[0], batch.jobs.iter().map(|job| &job.case)) != expected {
        return Err("the worker reads the experiment differently from its client; install one build on both".into());
    }
    let folder = writes_frames.then(tempfile::tempdir).transpose()?;
    let caches =
        Vec::from_iter(folder.iter().map(|folder| Cache::new(folder.path(), &experiments[0].setup.model, "", true)));
    let mut replies = Vec::new();
    for (job, outcome) in
        batch.jobs.iter().zip(outcomes(&batch, &options, Means { caches: &caches, ..Means::default() }))
    {
        replies.push(match outcome.ok_or(Error::Stopped)? {
            Ok(outcome) => {
                let mut frames = Vec::new();
                for (time, file) in outcome.pictures.iter().flat_map(|pictures| &pictures.files) {
                    let frame = job.case.times.iter().position(|other| other == time).unwrap_or(0);
                    frames.push((frame, std::fs::read(&file.path)?));
                }
                Reply::Solved(serde_json::to_string(&outcome)?, frames)
            }
            Err(StudyError::Solver(Error::LayerGrowth { evidence })) => Reply::Growth(evidence),
            Err(StudyError::Solver(Error::NotAnalytic { cause })) => Reply::NotAnalytic(cause),
            Err(StudyError::Solver(Error::TooLongForLayer)) => Reply::TooLong,
            Err(error) => Reply::Failed(error.to_string()),
        });
    }
    Ok(postcard::to_stdvec(&replies)?)
}

#[cfg(test)]
mod tests {
    use super::*;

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
        let shipment = Shipment::new(&batch, &[], &arrived);
        let mut jobs: Vec<_> = shipment.parcels.iter().map(|parcel| parcel.0.clone()).collect();
        jobs.sort();
        // The first case also gives the report's wave, whose reference has other times.
        assert_eq!(jobs, [vec![0], vec![1], vec![2, 3], vec![4], vec![5]]);
        assert!(shipment.parcels.is_sorted_by(|a, b| a.1 >= b.1));
        for (number, parcel) in shipment.pack(&options.limits).unwrap().iter().enumerate() {
            shipment.receive(number, Ok(&perform(parcel, Limits::default()).unwrap()), &(), &mut arrived);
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
