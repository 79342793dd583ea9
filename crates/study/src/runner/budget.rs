//! One budget for all the memory that a run holds, and the time that the run takes.
//!
//! A run first solves its cases, and keeps only their outcomes. It then turns these into files, which it
//! keeps until they are written.

use super::batch::Batch;
use super::schedule::side_by_side;

/// The bytes and the seconds that the program takes for itself. The limit leaves them out.
const PROGRAM_BYTES: f64 = 3e7;
const PROGRAM_SECONDS: f64 = 0.02;

/// How a run shares out its memory.
pub struct Budget {
    /// How many cases are solved side by side, and how many studies are turned into files.
    pub solvers: usize,
    pub presenters: usize,
    /// The bytes that the continuous references of one family of cases may take.
    pub allowance: f64,
    /// The bytes that the run cannot do without.
    pub peak: f64,
    /// The bytes that the whole process is likely to take.
    pub likely_peak: f64,
}

impl Budget {
    /// Shares `limit` bytes among at most so many `threads`.
    pub fn new(batch: &Batch, threads: usize, limit: f64) -> Self {
        let tasks = || batch.tasks.iter().map(|task| task.resources);
        let jobs = || batch.jobs.iter().map(|job| job.resources);
        let outcomes: f64 = tasks().map(|task| task.outcomes).sum();
        let files = outcomes + tasks().map(|task| task.files).sum::<f64>();
        let (presenters, presenting) = side_by_side(tasks().map(|task| task.scratch), threads, limit - files);

        // A reference is sure of half of the allowance.
        let least = 2.0 * jobs().map(|job| job.least_reference).fold(0.0, f64::max);
        let needs = || jobs().map(|job| job.memory + least);
        // What the main thread frees serves again for the files, but what the others free may not.
        let largest = needs().fold(0.0, f64::max);
        let room = limit - outcomes.max(files + presenting - largest);
        let (solvers, solving) = side_by_side(needs(), threads, room);
        let allowance = least + (if solvers == 1 { limit - outcomes } else { room } - solving) / solvers as f64;
        let likely = side_by_side(jobs().map(|job| job.likely_memory), solvers, limit).1;
        Self {
            solvers,
            presenters,
            allowance,
            peak: (outcomes + solving).max(files + presenting),
            likely_peak: PROGRAM_BYTES + (outcomes + likely).max(files + presenting).min(limit),
        }
    }
}

/// The seconds that a run is likely to take on one core.
pub fn seconds(batch: &Batch) -> f64 {
    let jobs = batch.jobs.iter().map(|job| job.resources.seconds);
    PROGRAM_SECONDS + batch.tasks.iter().map(|task| task.resources.seconds).chain(jobs).sum::<f64>()
}
