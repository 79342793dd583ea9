//! One run of the solver that saves its state now and then, and goes on from there after it is killed.

use std::io::{self, Read, Write};
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use nlpml_core::Error;
use nlpml_core::plane::{Checkpoints, Control, Frame, Outcome, Plan};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::places::Places;
use crate::lock::locked;
use crate::measure::Context;
use crate::store::checkpoint;

/// The time between two saves is a tenth of the run so far, within these bounds.
const INTERVAL: [Duration; 2] = [Duration::from_secs(2), Duration::from_secs(600)];
const AGE_PER_INTERVAL: u32 = 10;
/// It is also so many times as long as a save takes, which is at first guessed from the bytes a second of a disk.
const INTERVAL_PER_SAVE: u32 = 25;
const DISK: f64 = 1e9;

/// What a caller gathers from the frames of a run. It is saved with the solver's state.
pub trait Gathered: Serialize + DeserializeOwned + Send {
    /// Whether all that it refers to is still there.
    fn is_intact(&self) -> bool {
        true
    }
}

#[derive(Serialize, Deserialize)]
struct Shared<G> {
    gathered: G,
    /// The frames that it has taken in. A resumed run may hand some over again.
    seen: Vec<usize>,
}

/// The checkpoints of one solver: the run's own, or the one that checks it.
struct Saver<'a, G> {
    /// Where its state goes, and what has been gathered.
    paths: [PathBuf; 2],
    shared: &'a Mutex<Shared<G>>,
    resumes: bool,
    started: Instant,
    due: Mutex<Instant>,
}

impl<G: Gathered> Checkpoints for Saver<'_, G> {
    fn is_due(&self) -> bool {
        Instant::now() >= *locked(&self.due)
    }

    /// A checkpoint only saves time, so a failure to write one is passed over.
    fn save(&self, write: &mut dyn FnMut(&mut dyn Write) -> io::Result<()>) {
        let before = Instant::now();
        let shared = locked(self.shared);
        // What was gathered goes first, so that it is never behind a solver's state.
        let gathered = postcard::to_stdvec(&*shared).map_err(io::Error::other);
        let saved = gathered.and_then(|bytes| checkpoint::save(&self.paths[1], |file| file.write_all(&bytes)));
        let _ = saved.and_then(|()| checkpoint::save(&self.paths[0], write));
        let interval = (self.started.elapsed() / AGE_PER_INTERVAL).clamp(INTERVAL[0], INTERVAL[1]);
        *locked(&self.due) = Instant::now() + interval.max(INTERVAL_PER_SAVE * before.elapsed());
    }

    fn load(&self) -> Option<Box<dyn Read + '_>> {
        Some(Box::new(self.resumes.then(|| checkpoint::open(&self.paths[0]))??))
    }
}

impl Context<'_> {
    /// Runs a `plan`, and lets `each` add every frame to what is `gathered`: at the receivers among the `places`, or at
    /// all of the plan's nodes. The `name` tells the runs of one case apart.
    pub(super) fn run<G: Gathered>(
        self,
        (name, plan, places): (&str, &Plan, &Places),
        gathered: G,
        mut each: impl FnMut(&mut G, Frame) -> ControlFlow<()>,
    ) -> Result<(Outcome, G), Error> {
        let paths = ["own", "check", "frames"].map(|part| self.host.state_path(&format!("{name}-{part}")));
        let saved = paths[2].as_deref().and_then(checkpoint::open).and_then(|mut file| {
            let mut bytes = Vec::new();
            file.read_to_end(&mut bytes).ok()?;
            postcard::from_bytes::<Shared<G>>(&bytes).ok().filter(|shared| shared.gathered.is_intact())
        });
        let resumes = saved.is_some();
        let summary = plan.summary();
        let started = Instant::now();
        if !resumes {
            // A solver's state is of no use without the frames before it.
            paths.iter().flatten().for_each(|path| drop(std::fs::remove_file(path)));
        }
        let shared = Mutex::new(saved.unwrap_or(Shared { gathered, seen: Vec::new() }));
        // The state is about half of the memory.
        let first_save = Duration::from_secs_f64((0.5 * summary.likely_memory() / DISK).min(1e3));
        let savers = [0, 1].map(|solver| {
            let due = Mutex::new(started + INTERVAL[0].max(INTERVAL_PER_SAVE * first_save));
            Some(Saver { paths: [paths[solver].clone()?, paths[2].clone()?], shared: &shared, resumes, started, due })
        });

        let mut control = Control::default();
        let progress = self.follow(summary.seconds(), resumes);
        (control.threads, control.progress) = (self.threads, &progress);
        control.checkpoints = savers.each_ref().map(|saver| saver.as_ref().map(|saver| saver as &dyn Checkpoints));
        let mut take = |frame: Frame| {
            let Shared { gathered, seen } = &mut *locked(&shared);
            let Err(place) = seen.binary_search(&frame.index) else { return ControlFlow::Continue(()) };
            let index = frame.index;
            each(gathered, frame)?;
            seen.insert(place, index);
            ControlFlow::Continue(())
        };
        let outcome = match places {
            Places::Nodes(_) => plan.frames_with(take, control)?,
            Places::Receivers(points) => {
                let traces = plan.traces_with(points, control)?;
                traces.frames.into_iter().try_for_each(&mut take).continue_value().ok_or(Error::Stopped)?;
                traces.outcome
            }
        };
        drop(savers);
        Ok((outcome, shared.into_inner().unwrap_or_else(PoisonError::into_inner).gathered))
    }
}
