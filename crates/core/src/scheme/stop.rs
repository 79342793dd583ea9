//! Stopping runs from another thread.
//!
//! Limits are plain copies that go everywhere, so the signal in them can neither borrow nor own a flag. It points at a
//! counter that lasts for ever, and is raised once that has moved on. A counter then serves the next switch, so there
//! are never more of them than there were switches at one time.

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};

use crate::{Error, Result};

/// The counters that no switch holds.
static SPARE_COUNTERS: Mutex<Vec<&'static AtomicU64>> = Mutex::new(Vec::new());

/// Ends runs early with [`Error::Stopped`], when it is told to or when it is dropped.
///
/// ```
/// use nlpml_core::{Error, Scheme, StopSwitch};
///
/// let switch = StopSwitch::new();
/// let mut scheme = Scheme::default();
/// scheme.limits.stop = switch.signal();
///
/// // Any thread may do this while a run with that scheme is under way.
/// switch.stop();
/// assert_eq!(scheme.limits.stop.check(), Err(Error::Stopped));
/// ```
#[derive(Debug)]
pub struct StopSwitch {
    counter: &'static AtomicU64,
    /// The counter's value until the runs are stopped.
    running: u64,
}

impl StopSwitch {
    /// A switch that has stopped nothing yet.
    pub fn new() -> Self {
        let spare = SPARE_COUNTERS.lock().unwrap_or_else(PoisonError::into_inner).pop();
        let counter = spare.unwrap_or_else(|| Box::leak(Box::default()));
        Self { counter, running: counter.load(Ordering::Relaxed) }
    }

    /// The signal to put into the [`Limits`](crate::Limits) of the runs that it is to stop.
    pub fn signal(&self) -> Stop {
        Stop { counter: Some(self.counter), running: self.running }
    }

    /// Stops every run that has its signal, now or later.
    pub fn stop(&self) {
        self.counter.store(self.running + 1, Ordering::Relaxed);
    }
}

impl Default for StopSwitch {
    fn default() -> Self {
        Self::new()
    }
}

impl Drop for StopSwitch {
    fn drop(&mut self) {
        self.stop();
        SPARE_COUNTERS.lock().unwrap_or_else(PoisonError::into_inner).push(self.counter);
    }
}

/// The signal of a [`StopSwitch`]. The default one belongs to no switch, and never stops a run.
///
/// It is no part of a run's settings, so all are equal and print alike.
#[derive(Clone, Copy, Default)]
pub struct Stop {
    counter: Option<&'static AtomicU64>,
    running: u64,
}

impl Stop {
    /// Fails once its switch has stopped the runs.
    pub fn check(self) -> Result<()> {
        let has_moved_on = self.counter.is_some_and(|counter| counter.load(Ordering::Relaxed) != self.running);
        if has_moved_on { Err(Error::Stopped) } else { Ok(()) }
    }
}

impl PartialEq for Stop {
    fn eq(&self, _other: &Self) -> bool {
        true
    }
}

impl fmt::Debug for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Stop")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_switch_stops_its_own_runs_for_good_and_no_others() {
        let bystander = StopSwitch::new();
        let earlier = StopSwitch::new().signal();
        for _ in 0..3 {
            let switch = StopSwitch::new();
            assert_eq!(switch.signal().check(), Ok(()));
            assert_eq!(earlier.check(), Err(Error::Stopped));
            switch.stop();
            assert_eq!(switch.signal().check(), Err(Error::Stopped));
        }
        assert_eq!(bystander.signal().check(), Ok(()));
        assert_eq!(Stop::default().check(), Ok(()));
    }
}
