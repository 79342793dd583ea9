//! Running a plan in the plane, for values at receivers or for whole frames.

use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use super::mesh::{Output, Plan};
use super::results::{Frame, Nodes, Outcome, Traces};
use crate::Result;
use crate::error::Quantity;
use crate::model::plane::Point;
use crate::model::problem::Plane;
use crate::parallel::with_threads;
use crate::plan::Control;
use crate::space::plane::grid::Grid;
use crate::space::plane::observer::{Target, interpolation};

/// A receiver's value is that of a polynomial through this many nodes each way.
const RECEIVER_NODES: usize = 4;

/// What is told, now and then, the share of a run that is done.
type Progress<'a> = &'a (dyn Fn(f64) + Sync);

/// A run in the plane that the caller steps. [`Plan::start`] makes one.
pub type Simulation = crate::plan::Simulation<Plane>;

impl Simulation {
    /// The nodes that its frames hold.
    pub fn nodes(&self) -> Nodes {
        self.plan.nodes()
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
        self.for_output(Output::Receivers)
            .after_echo_trials(control, |plan, control| plan.run_for_traces(receivers, control))
            .map(|(frames, outcome)| Traces { frames, outcome })
    }

    /// Runs the plan, and hands the solution at all the [`nodes`](Self::nodes) to `each`, in the order
    /// of rising time. No frame is kept. If `each` breaks, the run ends with [`Error::Stopped`](crate::Error::Stopped).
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
        let plan = self.for_output(Output::Frames);
        plan.admit()?;
        let run = |plan: &Self, control: Control| {
            Ok(((), plan.run_for_frames(self.shown_on(&plan.mesh.grid), each, control)?))
        };
        plan.after_echo_trials(control, run).map(|((), outcome)| outcome)
    }

    /// The columns and the rows of a frame, on a `grid` that may reach further than the plan's own.
    fn shown_on(&self, grid: &Grid) -> [Range<usize>; 2] {
        let shown = self.shown();
        [0, 1].map(|axis| {
            let shift = grid.axes[axis].first - self.mesh.grid.axes[axis].first;
            shown[axis].start + shift..shown[axis].end + shift
        })
    }

    /// The same plan for a run that gives this `output`.
    fn for_output(&self, output: Output) -> Self {
        let mut plan = self.clone();
        plan.mesh.output = output;
        plan
    }

    /// Makes any trials that measure the echo, and then lets `run` carry out the plan with the boundary that they chose.
    fn after_echo_trials<T>(
        &self,
        control: Control,
        run: impl FnOnce(&Self, Control) -> Result<(T, Outcome)>,
    ) -> Result<(T, Outcome)> {
        let trying = 1.0 - self.run_cost().work / self.total_cost().work;
        let measured = self.measure_echo(Control { progress: &|done| (control.progress)(trying * done), ..control })?;
        let plan = measured.revised.as_ref().map_or(self, |(plan, _)| plan);
        let progress = |done: f64| (control.progress)(trying + (1.0 - trying) * done);
        let (result, mut outcome) = run(plan, Control { progress: &progress, ..control })?;
        outcome.revision = measured.revised.as_ref().map(|&(_, revision)| revision);
        outcome.estimate.echo = match measured.echo {
            Some(echo) => echo,
            None if self.wants_trials() => outcome.estimate.echo,
            None => self.confirmed_echo(outcome.estimate.echo, outcome.amplitude, control)?,
        };
        Ok((result, outcome))
    }

    fn run_for_traces(&self, receivers: &[Point], control: Control) -> Result<(Vec<Frame>, Outcome)> {
        let bonds = Arc::new(self.bonds()?);
        let nodes = receivers.iter().map(|&point| interpolation(&bonds, Quantity::Receiver, point, RECEIVER_NODES));
        let target = Target::Receivers(nodes.collect::<Result<_>>()?);
        let record = || self.record(&bonds, &target, control.progress, control.checkpoints);
        let compared = with_threads(control.threads.min(self.useful_threads()), record)?;
        let amplitude = compared.check_amplitude.unwrap_or(compared.amplitude);
        Ok((compared.frames, Outcome { amplitude, estimate: compared.estimate, revision: None }))
    }
}
