//! A run that the caller steps by hand.

use super::Plan;
use crate::error::Quantity;
use crate::time::{Leapfrog, Monitor, Pace, Record, System};
use crate::{Error, Frame, Result};

/// The step that is taken if the scheme fixes none, as a share of the stability limit.
const DEFAULT_STEP: f64 = 0.25;

/// A run in progress, which advances by second-order Verlet steps. [`Plan::start`] makes one.
///
/// It makes no estimate of its time error. For that, and for more accuracy, use [`Plan::run`].
pub struct Simulation {
    plan: Plan,
    system: System,
    leapfrog: Leapfrog,
    monitor: Monitor<'static>,
    step: f64,
    /// The number of steps to the plan's final time.
    steps: usize,
}

impl Plan {
    /// Starts a run at time 0, for the caller to step up to the last of the plan's times.
    ///
    /// The step is the scheme's. If that fixes none, it is about a quarter of the stability limit, and
    /// a whole number of steps reach the final time.
    pub fn start(&self) -> Result<Simulation> {
        let (mut system, frequency) = self.assemble(pulp::Arch::new())?;
        let duration = self.site.duration;
        let (scales, _) = self.stepper(frequency);
        let step = self.site.scheme.time_step.unwrap_or(duration / (0.5 * duration * frequency / DEFAULT_STEP).ceil());
        let steps = (duration / step * (1.0 - 1e-9)).ceil() as usize;
        let cost = self.exterior.cost(self.size(steps as f64));
        self.site.scheme.limits.admit(cost.bytes, cost.setup)?;
        let leapfrog = Leapfrog::new(&scales, &mut system, Pace { step, averages_load: false, is_last: true }, steps);
        let monitor = Monitor::new(duration, &|_| {});
        let mut simulation = Simulation { plan: self.clone(), system, leapfrog, monitor, step, steps };
        simulation.step()?;
        Ok(simulation)
    }
}

impl Simulation {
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

    /// The places of a frame's values, as in [`Solution::x`](crate::Solution::x).
    pub fn x(&self) -> Vec<f64> {
        self.plan.places()
    }

    /// The present displacement, velocity, strain and energy.
    pub fn frame(&mut self) -> Result<Frame> {
        let times = [self.time()];
        let mut record = Record::new(&times, &self.system);
        record.read_from(1, &mut self.system, [&self.leapfrog.q, &self.leapfrog.velocity])?;
        Ok(self.plan.frame(times[0], record.readings.pop().unwrap_or_default(), 0.0))
    }
}

impl std::fmt::Debug for Simulation {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Simulation").field("time", &self.time()).field("step", &self.step).finish_non_exhaustive()
    }
}
