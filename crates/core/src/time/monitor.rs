//! What watches a run: for its amplitude and for blow-up, to tell its progress, and to save its state.

use std::io::{self, Read};

use pulp::Arch;

use super::record::transfer_readings;
use super::tiling::CACHE;
use super::{Record, System};
use crate::checkpoint::{Archive, Checkpoints};
use crate::scheme::Stop;
use crate::space::Reading;
use crate::{Error, Result};

/// Saves or loads what a stepper holds.
pub type State<'a> = &'a mut dyn FnMut(&mut Archive) -> io::Result<()>;

/// What a stepper that goes from the start to the end several times keeps of its finished passes.
#[derive(Default)]
pub struct Passes {
    pub done: usize,
    pub readings: Vec<Vec<Reading>>,
}

impl Passes {
    fn transfer(&mut self, archive: &mut Archive) -> io::Result<()> {
        archive.count(&mut self.done)?;
        archive.length(&mut self.readings)?;
        self.readings.iter_mut().try_for_each(|readings| transfer_readings(readings, archive))
    }
}

pub struct Monitor<'a> {
    /// The largest displacement inside the domain so far.
    pub amplitude: f64,
    /// The bytes that the run should try to work within.
    pub cache: usize,
    /// The vector instructions that it should use.
    pub arch: Arch,
    pub passes: Passes,
    /// The shares of the whole run that are done at the start and at the end of the present pass.
    pub shares: [f64; 2],
    checkpoints: Option<&'a dyn Checkpoints>,
    /// The rest of a saved state, until the pass that it belongs to has begun.
    saved: Option<Box<dyn Read + 'a>>,
    pub stop: Stop,
    duration: f64,
    progress: &'a dyn Fn(f64),
}

impl<'a> Monitor<'a> {
    pub fn new(duration: f64, progress: &'a dyn Fn(f64)) -> Self {
        Self {
            amplitude: 0.0,
            cache: CACHE,
            arch: Arch::new(),
            passes: Passes::default(),
            shares: [0.0, 1.0],
            checkpoints: None,
            saved: None,
            stop: Stop::default(),
            duration,
            progress,
        }
    }

    /// Saves the run to some `checkpoints` from now on, and recalls the passes that were finished when it last did.
    pub fn keep(&mut self, checkpoints: &'a dyn Checkpoints) -> Result<()> {
        self.checkpoints = Some(checkpoints);
        self.saved = checkpoints.load();
        let Some(file) = &mut self.saved else { return Ok(()) };
        self.passes.transfer(&mut Archive::Loading(file)).map_err(unreadable)
    }

    /// Takes in the displacement `q` of a `system` at `time`.
    pub fn observe(&mut self, system: &mut System, time: f64, q: &[f64]) -> Result<()> {
        self.stop.check()?;
        let amplitude = system.observer.amplitude(time, q);
        if !amplitude.is_finite() {
            return Err(Error::BlewUp { time });
        }
        self.amplitude = self.amplitude.max(amplitude);
        if let Some(watch) = system.boundary().watch() {
            watch.observe(time, q, self.amplitude)?;
        }
        let [at_start, at_end] = self.shares;
        (self.progress)(at_start + (at_end - at_start) * (time / self.duration).min(1.0));
        Ok(())
    }

    /// Saves the run, if that is due.
    pub(super) fn save(&mut self, system: &mut System, record: &mut Record, state: State) -> Result<()> {
        if let Some(checkpoints) = self.checkpoints.filter(|checkpoints| checkpoints.is_due()) {
            system.observer.flush()?;
            checkpoints.save(&mut |file| {
                let archive = &mut Archive::Saving(file);
                self.passes.transfer(archive)?;
                self.transfer(archive, system, record, state)
            });
        }
        Ok(())
    }

    /// Brings a pass that has just begun to where it was last saved, if it was.
    pub(super) fn resume(&mut self, system: &mut System, record: &mut Record, state: State) -> Result<()> {
        let Some(mut file) = self.saved.take() else { return Ok(()) };
        self.transfer(&mut Archive::Loading(&mut file), system, record, state).map_err(unreadable)
    }

    fn transfer(
        &mut self,
        archive: &mut Archive,
        system: &mut System,
        record: &mut Record,
        state: State,
    ) -> io::Result<()> {
        archive.value(&mut self.amplitude)?;
        system.pool.transfer(archive)?;
        record.transfer(archive)?;
        state(archive)
    }
}

fn unreadable(error: io::Error) -> Error {
    Error::Checkpoint { cause: error.to_string() }
}
