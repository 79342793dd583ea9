//! A run that the caller steps by hand.

use super::{Discretisation, Observation, Plan, Run, Stepping};
use crate::error::Quantity;
use crate::time::{Leapfrog, Monitor, Pace, Record, System};
use crate::{Error, Result};

/// The step that is taken if the scheme fixes none, as a share of the stability limit.
const DEFAULT_STEP: f64 = 0.25;

/// A run in progress, which advances by second-order Verlet steps. [`Plan::start`] makes one.
///
/// It estimates neither its time error nor its boundary's echo. For those, and for more accuracy, let the plan run.
pub struct Simulation<D: Discretisation> {
    pub(super) plan: Plan<D>,
    system: System,
    leapfrog: Leapfrog,
    monitor: Monitor<'static>,
    step: f64,
    /// The number of steps to the plan's final time.
    steps: usize,
}

impl<D: Discretisation> Plan<D> {
    /// Starts a run at time 0, for the caller to step up to the last of the plan's times.
    ///
    /// The step is the scheme's. If that fixes none, it is about a quarter of the stability limit, and
    /// a whole number of steps reach the final time.
    pub fn start(&self) -> Result<Simulation<D>> {
        let stepping = self.site.scheme.time_step.map_or(Stepping::ShareOfLimit(DEFAULT_STEP), Stepping::Fixed);
        let run = Run { plan: self, stepping };
        self.site.scheme.limits.admit(D::cost(run).memory, 0.0)?;
        let monitor = self.monitor(&|_| {}, None)?;
        let (mut system, scales, _) = run.assemble(&D::bonds(self)?, D::default_target(self), monitor.arch)?;
        let step = run.step(scales.frequency).unwrap_or(scales.duration);
        let steps = (scales.duration / step * (1.0 - 1e-9)).ceil() as usize;
        let leapfrog = Leapfrog::new(&scales, &mut system, Pace { step, averages_load: false, is_last: true }, steps);
        let mut simulation = Simulation { plan: self.clone(), system, leapfrog, monitor, step, steps };
        simulation.step()?;
        Ok(simulation)
    }
}

impl<D: Discretisation> Simulation<D> {
    /// Takes one step. It is an error to step on after the run [`is_finished`](Self::is_finished).
    pub fn step(&mut self) -> Result<()> {
        if self.is_finished() {
            let requirement = "before the last of the plan's times, for another step";
            return Err(Error::Argument { name: Quantity::Time.words(), requirement, value: self.time() });
        }
        let mut nothing = Record::new(&[], &self.system);
        self.leapfrog.advance(&mut self.system, self.leapfrog.next, true, &mut nothing, &self.monitor)?;
        let time = self.time();
        self.monitor.observe(&mut self.system, time, &self.leapfrog.q)
    }

    /// Whether the last of the plan's times has been reached.
    pub fn is_finished(&self) -> bool {
        self.leapfrog.next > self.steps
    }

    /// The present time.
    pub fn time(&self) -> f64 {
        (self.leapfrog.next - 1) as f64 * self.step
    }

    /// The present solution. In the plane, its `index` is the number of steps so far.
    pub fn frame(&mut self) -> Result<D::Frame> {
        let times = [self.time()];
        let mut record = Record::new(&times, &self.system);
        record.read_from(1, &mut self.system, [&self.leapfrog.q, &self.leapfrog.velocity])?;
        let reading = record.readings.pop().unwrap_or_default();
        let observation =
            Observation { index: self.leapfrog.next - 1, time: times[0], reading, scheme_error: Vec::new() };
        Ok(D::frame(&self.plan, observation))
    }
}

impl<D: Discretisation> std::fmt::Debug for Simulation<D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Simulation").field("time", &self.time()).field("step", &self.step).finish_non_exhaustive()
    }
}
