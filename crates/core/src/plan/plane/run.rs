//! Carrying out a plan, for values at receivers or for whole frames.

use std::num::NonZeroUsize;
use std::ops::{ControlFlow, Range};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, sync_channel};
use std::thread::{Builder, scope};

use pulp::Arch;

use super::{Frame, Outcome, Plan, Traces};
use crate::checkpoint::Checkpoints;
use crate::error::{Quantity, Reason};
use crate::model::plane::Point;
use crate::parallel::with_threads;
use crate::space::Reading;
use crate::space::plane::bonds::Bonds;
use crate::space::plane::grid::Grid;
use crate::space::plane::observer::{Delivery, Target, interpolation};
use crate::time::Monitor;
use crate::{Error, Result, peak};

/// A receiver's value is that of a polynomial through this many nodes each way.
const RECEIVER_NODES: usize = 4;

/// What is told, now and then, the share of a run that is done.
type Progress<'a> = &'a (dyn Fn(f64) + Sync);

/// The readings of one run, in the order of time, and its outcome.
type Pass = (Vec<Reading>, Outcome);

/// How a plan is carried out. None of it changes a digit of the result. Start from [`Control::default`] and set fields.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Control<'a> {
    /// The most threads that share the work; by default, one. A small grid takes fewer.
    pub threads: NonZeroUsize,
    /// It is told now and then what share of the work is done.
    pub progress: Progress<'a>,
    /// Where the run saves its state and resumes from, and where the run that checks a fixed step does. Frames from
    /// before a saved state are not handed over again, and do not count in `Estimate::scheme`.
    #[doc(hidden)]
    pub checkpoints: [Option<&'a dyn Checkpoints>; 2],
}

impl Default for Control<'_> {
    fn default() -> Self {
        Self { threads: NonZeroUsize::MIN, progress: &|_| {}, checkpoints: [None; 2] }
    }
}

impl Plan {
    /// Runs the plan, and gives the solution at some `receivers` in the domain.
    pub fn traces(&self, receivers: &[Point]) -> Result<Traces> {
        self.traces_with(receivers, Control::default())
    }

    /// The same, and tells `progress` now and then what share of the work is done.
    pub fn traces_with_progress(&self, receivers: &[Point], progress: Progress) -> Result<Traces> {
        self.traces_with(receivers, Control { progress, ..Control::default() })
    }

    /// The same, under a `control`.
    pub fn traces_with(&self, receivers: &[Point], control: Control) -> Result<Traces> {
        receivers.iter().try_for_each(|&point| self.site.problem.check_point(Quantity::Receiver, point))?;
        self.with_quiet_boundary(false, control, |plan, control| plan.run_for_traces(receivers, control))
            .map(|(frames, outcome)| Traces { frames, outcome })
    }

    /// Settles the boundary, and then lets `run` carry out the plan that has it. The run `has_frames`, or only receivers.
    fn with_quiet_boundary<T>(
        &self,
        has_frames: bool,
        control: Control,
        run: impl FnOnce(&Self, Control) -> Result<(T, Outcome)>,
    ) -> Result<(T, Outcome)> {
        let [settling, _] = self.shares_of_work();
        let settled =
            self.settle(has_frames, Control { progress: &|done| (control.progress)(settling * done), ..control })?;
        let plan = settled.revised.as_ref().map_or(self, |(plan, _)| plan);
        let progress = |done: f64| (control.progress)(settling + (1.0 - settling) * done);
        let (result, mut outcome) = run(plan, Control { progress: &progress, ..control })?;
        outcome.revision = settled.revised.as_ref().map(|&(_, revision)| revision);
        outcome.estimate.echo = match settled.echo {
            Some(echo) => echo,
            None if self.wants_trials() => outcome.estimate.echo,
            None => self.confirmed_echo(outcome.estimate.echo, outcome.amplitude, control)?,
        };
        Ok((result, outcome))
    }

    fn run_for_traces(&self, receivers: &[Point], control: Control) -> Result<(Vec<Frame>, Outcome)> {
        let bonds = Arc::new(self.bonds()?);
        let nodes = receivers.iter().map(|&point| interpolation(&bonds, Quantity::Receiver, point, RECEIVER_NODES));
        let nodes = nodes.collect::<Result<Vec<_>>>()?;
        let [_, checking] = self.shares_of_work();
        let solve = |is_check, progress: Progress| {
            self.solve(&bonds, Target::Receivers(nodes.clone()), is_check, Control { progress, ..control })
        };
        let check = self.is_checked().then(|| solve(true, &|share| (control.progress)(checking * share)));
        let (checks, check) = check.transpose()?.unzip();
        let (readings, outcome) = solve(false, &|share| (control.progress)(checking + (1.0 - checking) * share))?;

        let mut outcome = check.unwrap_or(outcome);
        let mut checks = checks.into_iter().flatten();
        let frame = |(index, reading)| self.frame(index, reading, checks.next(), &mut outcome.estimate.scheme);
        let mut frames: Vec<Frame> = self.order().into_iter().zip(readings).map(frame).collect();
        frames.sort_by_key(|frame| frame.index);
        Ok((frames, outcome))
    }

    /// Runs the plan, and hands the solution at all the [`nodes`](Self::nodes) to `each`, in the order
    /// of rising time. No frame is kept. If `each` breaks, the run ends with [`Error::Stopped`].
    pub fn frames(&self, each: impl FnMut(Frame) -> ControlFlow<()>) -> Result<Outcome> {
        self.frames_with(each, Control::default())
    }

    /// The same, and tells `progress` now and then what share of the work is done.
    pub fn frames_with_progress(
        &self,
        each: impl FnMut(Frame) -> ControlFlow<()>,
        progress: Progress,
    ) -> Result<Outcome> {
        self.frames_with(each, Control { progress, ..Control::default() })
    }

    /// The same, under a `control`.
    pub fn frames_with(&self, each: impl FnMut(Frame) -> ControlFlow<()>, control: Control) -> Result<Outcome> {
        self.admit(true)?;
        let run =
            |plan: &Self, control: Control| Ok(((), plan.run_for_frames(self.shown_on(&plan.grid), each, control)?));
        self.with_quiet_boundary(true, control, run).map(|((), outcome)| outcome)
    }

    /// The columns and the rows of a frame, on a `grid` that may reach further than the plan's own.
    fn shown_on(&self, grid: &Grid) -> [Range<usize>; 2] {
        let shown = self.shown();
        [0, 1].map(|axis| {
            let shift = grid.axes[axis].first - self.grid.axes[axis].first;
            shown[axis].start + shift..shown[axis].end + shift
        })
    }

    fn run_for_frames(
        &self,
        shown: [Range<usize>; 2],
        mut each: impl FnMut(Frame) -> ControlFlow<()>,
        control: Control,
    ) -> Result<Outcome> {
        let bonds = &Arc::new(self.bonds()?);
        let order = self.order();
        // Each run has a thread, so that a fixed step and its check can be compared frame by frame.
        scope(|scope| {
            let start = |is_check: bool| {
                let (sender, deliveries) = sync_channel(0);
                // The check is by far the longer of the two, and the other keeps pace with it.
                let control = if is_check == self.is_checked() {
                    control
                } else {
                    Control { checkpoints: control.checkpoints, ..Control::default() }
                };
                let target = Target::Frames(shown.clone(), sender);
                let solve = move || self.solve(bonds, target, is_check, control);
                let thread = Builder::new().spawn_scoped(scope, solve);
                thread.map(|thread| (deliveries, thread)).map_err(|_| Error::Unsupported(Reason::NoThread.words()))
            };
            let (checks, checker) = self.is_checked().then(|| start(true)).transpose()?.unzip();
            let (readings, solver) = start(false)?;
            let mut scheme_error = 0.0;
            let flow = paired(readings, checks).try_for_each(|(number, reading, check)| {
                each(self.frame(order[number], reading, check, &mut scheme_error))
            });
            let join = |thread: std::thread::ScopedJoinHandle<_>| {
                thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            };
            let own: Result<Pass> = join(solver);
            let check: Option<Result<Pass>> = checker.map(join);
            // A run that fails stops the other, which is not to be blamed.
            let mut outcome = match (own, check) {
                (Err(Error::Stopped), Some(Err(error))) | (Err(error), _) | (_, Some(Err(error))) => return Err(error),
                (_, Some(Ok(pass))) | (Ok(pass), None) => pass.1,
            };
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

    /// One run: the plan's own, or the one that checks it.
    fn solve(&self, bonds: &Arc<Bonds>, target: Target, is_check: bool, control: Control) -> Result<Pass> {
        with_threads(control.threads.min(self.useful_threads()), || {
            let fixed = self.site.scheme.time_step.filter(|_| !is_check);
            let (mut system, scales, stepper) = self.assemble(bonds, target, fixed, Arch::new())?;
            let times: Vec<f64> = self.order().into_iter().map(|index| self.times[index]).collect();
            let mut monitor = Monitor::new(self.site.duration, control.progress);
            monitor.stop = self.site.scheme.limits.stop;
            control.checkpoints[usize::from(is_check)].map(|checkpoints| monitor.keep(checkpoints)).transpose()?;
            let (readings, mut estimate) = stepper.run(&scales, &mut system, &times, &mut monitor)?;
            estimate.truncation = self.data.truncation * monitor.amplitude;
            // A force rounded to ε times the stiffness acts for the whole run, with random signs.
            estimate.rounding += 4.0 * f64::EPSILON * scales.frequency * self.site.duration * monitor.amplitude;
            system.boundary().watch().inspect(|watch| watch.add_errors(&mut estimate));
            Ok((readings, Outcome { amplitude: monitor.amplitude, estimate, revision: None }))
        })
    }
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
