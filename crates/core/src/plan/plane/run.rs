//! Carrying out a plan, for values at receivers or for whole frames.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::mpsc::sync_channel;
use std::thread::{Builder, scope};

use pulp::Arch;

use super::{Frame, Outcome, Plan, Traces};
use crate::model::plane::Point;
use crate::space::Reading;
use crate::space::plane::bonds::Bonds;
use crate::space::plane::observer::{Target, interpolation};
use crate::time::Monitor;
use crate::{Error, Result, peak};

/// A receiver's value is that of a polynomial through this many nodes each way.
const RECEIVER_NODES: usize = 4;

/// What is told, now and then, the share of the final time that a run has reached.
type Progress<'a> = &'a (dyn Fn(f64) + Sync);

/// The readings of one run, in the order of time, and its outcome.
type Pass = (Vec<Reading>, Outcome);

impl Plan {
    /// Runs the plan, and gives the solution at some `receivers` in the domain.
    pub fn traces(&self, receivers: &[Point]) -> Result<Traces> {
        self.traces_with_progress(receivers, &|_| {})
    }

    /// The same, and tells `progress` now and then what share of the final time has been reached.
    pub fn traces_with_progress(&self, receivers: &[Point], progress: Progress) -> Result<Traces> {
        receivers.iter().try_for_each(|&point| self.site.problem.check_point("receiver", point))?;
        let bonds = Arc::new(self.bonds()?);
        let nodes = receivers.iter().map(|&point| interpolation(&bonds, "receiver", point, RECEIVER_NODES));
        let nodes = nodes.collect::<Result<Vec<_>>>()?;
        let solve = |fixed, progress: Progress| self.solve(&bonds, Target::Receivers(nodes.clone()), fixed, progress);
        let (checks, check) = self.is_checked().then(|| solve(None, &|_| {})).transpose()?.unzip();
        let (readings, outcome) = solve(self.site.scheme.time_step, progress)?;

        let (mut outcome, mut checks) = (check.unwrap_or(outcome), checks.into_iter().flatten());
        let frame = |(index, reading)| self.frame(index, reading, checks.next(), &mut outcome.estimate.scheme);
        let mut frames: Vec<Frame> = self.order().into_iter().zip(readings).map(frame).collect();
        frames.sort_by_key(|frame| frame.index);
        Ok(Traces { frames, outcome })
    }

    /// Runs the plan, and hands the solution at all the [`nodes`](Self::nodes) to `each`, in the order
    /// of rising time. No frame is kept. If `each` breaks, the run ends with [`Error::Stopped`].
    pub fn frames(&self, each: impl FnMut(Frame) -> ControlFlow<()>) -> Result<Outcome> {
        self.frames_with_progress(each, &|_| {})
    }

    /// The same, and tells `progress` now and then what share of the final time has been reached.
    pub fn frames_with_progress(
        &self,
        mut each: impl FnMut(Frame) -> ControlFlow<()>,
        progress: Progress,
    ) -> Result<Outcome> {
        let bonds = &Arc::new(self.bonds()?);
        // Each run has a thread, so that a fixed step and its check can be compared frame by frame.
        scope(|scope| {
            let start = |fixed, tells_progress: bool| {
                let (sender, readings) = sync_channel(0);
                let solve = move || {
                    self.solve(
                        bonds,
                        Target::Frames(self.shown(), sender),
                        fixed,
                        if tells_progress { progress } else { &|_| {} },
                    )
                };
                let thread = Builder::new().spawn_scoped(scope, solve);
                thread
                    .map(|thread| (readings, thread))
                    .map_err(|_| Error::Unsupported("no thread can be started for the run"))
            };
            let (checks, checker) = self.is_checked().then(|| start(None, false)).transpose()?.unzip();
            let ((readings, solver), mut scheme_error) = (start(self.site.scheme.time_step, true)?, 0.0);
            let flow = self.order().into_iter().zip(readings).try_for_each(|(index, reading)| {
                let Ok(check) = checks.as_ref().map(|checks| checks.recv()).transpose() else {
                    return ControlFlow::Break(());
                };
                each(self.frame(index, reading, check, &mut scheme_error))
            });
            drop(checks);
            let join = |thread: std::thread::ScopedJoinHandle<_>| {
                thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            };
            let outcomes: [Option<Result<Pass>>; 2] = [Some(join(solver)), checker.map(join)];
            let mut outcome = Outcome::default();
            for result in outcomes.into_iter().flatten().filter(|result| !matches!(result, Err(Error::Stopped))) {
                outcome = result?.1;
            }
            outcome.estimate.scheme = scheme_error;
            if flow.is_break() { Err(Error::Stopped) } else { Ok(outcome) }
        })
    }

    /// Whether a second run measures the error of fixed steps.
    pub(super) fn is_checked(&self) -> bool {
        self.site.scheme.measures_time_error && self.site.scheme.time_step.is_some()
    }

    /// The places of the plan's times, from the earliest to the latest.
    fn order(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.times.len()).collect();
        order.sort_by(|&a, &b| self.times[a].total_cmp(&self.times[b]));
        order
    }

    /// The frame of a `reading`. Its distance from a `check` raises the `largest` one.
    fn frame(&self, index: usize, reading: Reading, check: Option<Reading>, largest: &mut f64) -> Frame {
        let Reading { displacement, velocity, energy, .. } = reading;
        let checks = check.map(|check| check.displacement).unwrap_or_default();
        let scheme_error: Vec<f64> =
            displacement.iter().zip(checks).map(|(ours, theirs)| (ours - theirs).abs()).collect();
        *largest = largest.max(peak(&scheme_error));
        Frame { index, time: self.times[index], displacement, velocity, energy, scheme_error }
    }

    /// One run, with Verlet steps of the `fixed` size or else the best stepper.
    fn solve(&self, bonds: &Arc<Bonds>, target: Target, fixed: Option<f64>, progress: Progress) -> Result<Pass> {
        let (mut system, scales, stepper) = self.assemble(bonds, target, fixed, Arch::new())?;
        let times: Vec<f64> = self.order().into_iter().map(|index| self.times[index]).collect();
        let mut monitor = Monitor::new(self.site.duration, progress);
        let (readings, mut estimate) = stepper.run(&scales, &mut system, &times, &mut monitor)?;
        estimate.truncation = self.data.spill * monitor.amplitude;
        // A force rounded to ε times the stiffness acts for the whole run, with random signs.
        estimate.rounding += 4.0 * f64::EPSILON * scales.frequency * self.site.duration * monitor.amplitude;
        system.boundary.add_errors(&mut estimate);
        Ok((readings, Outcome { amplitude: monitor.amplitude, estimate }))
    }
}
