//! One run of the solver that saves its state now and then, and goes on from there after it is killed.

use std::io::{self, Read, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use nlpml_core::plane::{Checkpoints, Slots};
use nlpml_core::{Control, Summary};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::Context;
use crate::lock::locked;
use crate::store::checkpoint;

/// The time between two saves is a tenth of the run so far, within these bounds.
const AGE_PER_INTERVAL: u32 = 10;
const SHORTEST_INTERVAL: Duration = Duration::from_secs(2);
const LONGEST_INTERVAL: Duration = Duration::from_secs(600);
/// It is also so many times as long as a save takes, which is at first guessed from the bytes a second of a disk.
const INTERVAL_PER_SAVE: u32 = 25;
const DISK: f64 = 1e9;
/// The environment variable that sets the seconds between two saves, in place of those rules. With 0, a run saves
/// whenever it can.
const INTERVAL_VARIABLE: &str = "NLPML_CHECKPOINT_SECONDS";

/// What a caller gathers from the frames of a run. It is saved with the solver's state.
pub trait Gathered: Serialize + DeserializeOwned + Send {
    /// Whether all that it refers to is still there.
    fn is_intact(&self) -> bool {
        true
    }
}

impl Gathered for () {}

/// What is known of the frames so far.
#[derive(Serialize, Deserialize)]
struct Progress<G> {
    gathered: G,
    /// The frames that it has taken in, in rising order. A resumed run may hand some over again.
    seen: Vec<usize>,
}

impl<G: Gathered> Progress<G> {
    /// What was saved at a `path`, if that is whole.
    fn load(path: &Path) -> Option<Self> {
        let mut bytes = Vec::new();
        checkpoint::open(path)?.read_to_end(&mut bytes).ok()?;
        postcard::from_bytes::<Self>(&bytes).ok().filter(|progress| progress.gathered.is_intact())
    }
}

/// The files of a run's checkpoint.
struct Paths {
    /// The state of the run, that of the run that checks its fixed step, and that of the run that measures its echo.
    states: [PathBuf; 3],
    /// What has been gathered from its frames.
    frames: PathBuf,
}

impl Paths {
    /// Those of the run with some `name`, if it can be resumed.
    fn new(context: Context, name: &str) -> Option<Self> {
        let path = |part: &str| context.host.state_path(&format!("{name}-{part}"));
        Some(Self { states: [path("own")?, path("check")?, path("echo")?], frames: path("frames")? })
    }
}

/// A run with its checkpoints.
pub struct Resumable<'a, G> {
    context: Context<'a>,
    paths: Option<Paths>,
    progress: Mutex<Progress<G>>,
    /// Whether an earlier run has left a checkpoint.
    resumes: bool,
}

impl<'a, G: Gathered> Resumable<'a, G> {
    /// Looks for a checkpoint of the run with this `name`. Without one, the run starts from what is `gathered`.
    pub fn open(context: Context<'a>, name: &str, gathered: G) -> Self {
        let paths = Paths::new(context, name);
        let saved = paths.as_ref().filter(|paths| paths.states.iter().any(|state| state.exists()));
        let saved = saved.and_then(|paths| Progress::load(&paths.frames));
        let resumes = saved.is_some();
        if !resumes && let Some(paths) = &paths {
            // A solver's state is of no use without the frames before it.
            for path in paths.states.iter().chain([&paths.frames]) {
                let _ = std::fs::remove_file(path);
            }
        }
        let progress = Mutex::new(saved.unwrap_or(Progress { gathered, seen: Vec::new() }));
        Self { context, paths, progress, resumes }
    }

    /// Hands `solve` the threads, the progress and the checkpoints for a plan with this `summary`.
    pub fn run<R>(&self, summary: &Summary, solve: impl FnOnce(Control) -> R) -> R {
        // The state is about half of the memory.
        let first_save = Duration::from_secs_f64((0.5 * summary.likely_memory() / DISK).min(1e3));
        let savers = self.paths.as_ref().map(|paths| {
            paths.states.each_ref().map(|state| Saver {
                run: self,
                state,
                frames: &paths.frames,
                started: Instant::now(),
                due: Mutex::new(Instant::now() + interval(Duration::ZERO, first_save)),
            })
        });
        let progress = self.context.follow(summary.seconds(), self.resumes);
        let mut control = Control::default();
        control.threads = self.context.threads;
        control.progress = &progress;
        if let Some([own, check, echo]) = &savers {
            control.checkpoints = Slots { own: Some(own), check: Some(check), echo: Some(echo) };
        }
        solve(control)
    }

    /// Lets `add` take in the frame with this `index`, unless that was done before the checkpoint.
    pub fn add(&self, index: usize, add: impl FnOnce(&mut G) -> ControlFlow<()>) -> ControlFlow<()> {
        let Progress { gathered, seen } = &mut *locked(&self.progress);
        if let Err(place) = seen.binary_search(&index) {
            add(gathered)?;
            seen.insert(place, index);
        }
        ControlFlow::Continue(())
    }

    /// All that was gathered, before the checkpoint and since.
    pub fn into_gathered(self) -> G {
        self.progress.into_inner().unwrap_or_else(PoisonError::into_inner).gathered
    }
}

/// The time until the next save, for a run of this `age` whose last `save` took so long.
fn interval(age: Duration, save: Duration) -> Duration {
    let given = std::env::var(INTERVAL_VARIABLE).ok().and_then(|text| text.parse::<f32>().ok());
    // The bound keeps a huge number from overflowing the clock.
    let given = given.and_then(|seconds| Duration::try_from_secs_f32(seconds.clamp(0.0, 1e9)).ok());
    let by_age = (age / AGE_PER_INTERVAL).clamp(SHORTEST_INTERVAL, LONGEST_INTERVAL);
    given.unwrap_or(by_age.max(INTERVAL_PER_SAVE * save))
}

/// The checkpoints of one solver: the run's own, or the one that checks it.
struct Saver<'a, G> {
    run: &'a Resumable<'a, G>,
    /// Where its state goes, and what has been gathered.
    state: &'a Path,
    frames: &'a Path,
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
        let progress = locked(&self.run.progress);
        // What was gathered goes first, so that it is never behind a solver's state.
        let gathered = postcard::to_stdvec(&*progress).map_err(io::Error::other);
        let saved = gathered.and_then(|bytes| checkpoint::save(self.frames, |file| file.write_all(&bytes)));
        let _ = saved.and_then(|()| checkpoint::save(self.state, write));
        *locked(&self.due) = Instant::now() + interval(self.started.elapsed(), before.elapsed());
    }

    fn load(&self) -> Option<Box<dyn Read + '_>> {
        Some(Box::new(self.run.resumes.then(|| checkpoint::open(self.state))??))
    }
}
