//! What watches a run: for its amplitude and for blow-up, to tell its progress, and to save its state.

use std::io;

use super::tiling::CACHE;
use super::{Record, System};
use crate::checkpoint::{Archive, Checkpoints};
use crate::scheme::Stop;
use crate::{Error, Result};

/// Saves or loads what a stepper holds.
pub type State<'a> = &'a mut dyn FnMut(&mut Archive) -> io::Result<()>;

pub struct Monitor<'a> {
    /// The largest displacement inside the domain so far.
    pub amplitude: f64,
    /// The bytes that the run should try to work within.
    pub cache: usize,
    pub checkpoints: Option<&'a dyn Checkpoints>,
    pub stop: Stop,
    duration: f64,
    progress: &'a dyn Fn(f64),
}

impl<'a> Monitor<'a> {
    pub fn new(duration: f64, progress: &'a dyn Fn(f64)) -> Self {
        Self { amplitude: 0.0, cache: CACHE, checkpoints: None, stop: Stop::default(), duration, progress }
    }

    /// Takes in the displacement `q` of a `system` at `time`.
    pub fn observe(&mut self, system: &mut System, time: f64, q: &[f64]) -> Result<()> {
        self.stop.check()?;
        let amplitude = system.observer.amplitude(time, q);
        if !amplitude.is_finite() {
            return Err(Error::BlewUp { time });
        }
        self.amplitude = self.amplitude.max(amplitude);
        system.boundary().observe(time, q, self.amplitude)?;
        (self.progress)((time / self.duration).min(1.0));
        Ok(())
    }

    /// Saves the run, if that is due.
    pub(super) fn save(&mut self, system: &mut System, record: &mut Record, state: State) -> Result<()> {
        if let Some(checkpoints) = self.checkpoints.filter(|checkpoints| checkpoints.is_due()) {
            system.observer.flush()?;
            checkpoints.save(&mut |file| self.transfer(&mut Archive::Saving(file), system, record, state));
        }
        Ok(())
    }

    /// Brings a run that has not begun to where it was last saved, if it was.
    pub(super) fn resume(&mut self, system: &mut System, record: &mut Record, state: State) -> Result<()> {
        let Some(mut file) = self.checkpoints.and_then(|checkpoints| checkpoints.load()) else { return Ok(()) };
        let loaded = self.transfer(&mut Archive::Loading(&mut file), system, record, state);
        loaded.map_err(|error| Error::Checkpoint { cause: error.to_string() })
    }

    fn transfer(
        &mut self,
        archive: &mut Archive,
        system: &mut System,
        record: &mut Record,
        state: State,
    ) -> io::Result<()> {
        archive.value(&mut self.amplitude)?;
        system.boundary().transfer(archive)?;
        record.transfer(archive)?;
        state(archive)
    }
}
