//! Handing over whole frames as they are found, so that none need be kept.

use std::ops::{ControlFlow, Range};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, sync_channel};
use std::thread::{Builder, ScopedJoinHandle, scope};

use super::mesh::Plan;
use super::results::{Frame, Outcome};
use crate::error::Reason;
use crate::model::problem::Plane;
use crate::parallel::with_threads;
use crate::plan::run::Solved;
use crate::plan::{Control, Discretisation, Run};
use crate::space::Reading;
use crate::space::plane::observer::{Delivery, Target};
use crate::{Error, Result, peak};

impl Plan {
    /// Hands the columns and the rows that are `shown` to `each`, time after time.
    pub(super) fn run_for_frames(
        &self,
        shown: [Range<usize>; 2],
        mut each: impl FnMut(Frame) -> ControlFlow<()>,
        control: Control,
    ) -> Result<Outcome> {
        let bonds = &Arc::new(self.bonds()?);
        let (order, times) = &self.rising_times();
        // Each run has a thread, so that a fixed step and its check can be compared frame by frame.
        scope(|scope| {
            let start = |run, control, checkpoints| {
                let (sender, deliveries) = sync_channel(0);
                let target = Target::Frames(shown.clone(), Some(sender));
                let Control { threads, progress, .. } = control;
                let solve =
                    move || Run::<Plane>::solve(run, bonds, target, times, self.monitor(progress, checkpoints)?);
                let thread =
                    Builder::new().spawn_scoped(scope, move || with_threads(threads.min(self.useful_threads()), solve));
                thread.map(|thread| (deliveries, thread)).map_err(|_| Error::Unsupported(Reason::NoThread.words()))
            };
            let check = self.check_run().map(|run| start(run, control, control.checkpoints.check));
            let (checks, checker) = check.transpose()?.unzip();
            // The check is by far the longer of the two, and the other keeps pace with it.
            let own_control = if checker.is_some() { Control::default() } else { control };
            let (readings, solver) = start(self.own_run(), own_control, control.checkpoints.own)?;

            let mut scheme_error = 0.0_f64;
            let flow = paired(readings, checks).try_for_each(|(number, reading, check)| {
                let observation = self.observation(order[number], reading, check);
                scheme_error = scheme_error.max(peak(&observation.scheme_error));
                each(Plane::frame(self, observation))
            });
            // A run that fails stops the other, which is not to be blamed.
            let Solved { amplitude, mut estimate, .. } = match (join(solver), checker.map(join)) {
                (Err(Error::Stopped), Some(Err(error))) | (Err(error), _) | (_, Some(Err(error))) => return Err(error),
                (_, Some(Ok(solved))) | (Ok(solved), None) => solved,
            };
            estimate.scheme = scheme_error;
            if flow.is_break() { Err(Error::Stopped) } else { Ok(Outcome { amplitude, estimate, revision: None }) }
        })
    }
}

fn join<T>(thread: ScopedJoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// The number of each frame that both a run and its check deliver, with their readings. If they were resumed, they may
/// start at different frames.
fn paired(
    readings: Receiver<Delivery>,
    checks: Option<Receiver<Delivery>>,
) -> impl Iterator<Item = (usize, Reading, Option<Reading>)> {
    let mut readings = readings.into_iter().flatten();
    let mut checks = checks.map(|checks| checks.into_iter().flatten());
    std::iter::from_fn(move || {
        let Some(checks) = &mut checks else { return readings.next().map(|(number, reading)| (number, reading, None)) };
        let mut own = readings.next();
        let mut check = checks.next();
        loop {
            match own.as_ref()?.0.cmp(&check.as_ref()?.0) {
                std::cmp::Ordering::Less => own = readings.next(),
                std::cmp::Ordering::Greater => check = checks.next(),
                std::cmp::Ordering::Equal => return own.zip(check).map(|(own, check)| (own.0, own.1, Some(check.1))),
            }
        }
    })
}
