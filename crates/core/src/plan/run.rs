//! Carrying out a plan in any dimension: one run, and its comparison with its check.

use std::f64::consts::PI;
use std::sync::Arc;

use pulp::Arch;

use super::{Assembled, Discretisation, Observation, Plan, Run, Stepping};
use crate::checkpoint::{Checkpoints, Slots};
use crate::space::Reading;
use crate::time::{self, Monitor, Scales, Stepper, System, stability};
use crate::{Estimate, Result, peak};

/// What one run gives.
pub struct Solved {
    /// In the order of time. The error of each is all of the time solver's.
    pub readings: Vec<Reading>,
    pub amplitude: f64,
    pub estimate: Estimate,
}

/// What a run and its check give together.
pub struct Compared<D: Discretisation> {
    /// In the order of the plan's times.
    pub frames: Vec<D::Frame>,
    /// The amplitude in the run, and in its check if it had one.
    pub amplitude: f64,
    pub check_amplitude: Option<f64>,
    pub estimate: Estimate,
}

impl<D: Discretisation> Run<'_, D> {
    /// The size of its Verlet steps if the system has this highest `frequency`, or `None` if it chooses its own steps.
    pub(super) fn step(self, frequency: f64) -> Option<f64> {
        let duration = self.plan.site.duration;
        match self.stepping {
            Stepping::Free => None,
            Stepping::Fixed(step) => Some(step),
            Stepping::ShareOfLimit(share) => Some(duration / (0.5 * duration * frequency / share).ceil()),
        }
    }

    /// The scales of the system if it has this highest `frequency`, and the stepper for them.
    pub(super) fn stepper(self, frequency: f64) -> (Scales, Arc<dyn Stepper>) {
        let site = &self.plan.site;
        let needs = self.plan.exterior.needs();
        let extremes = D::extremes(self.plan);
        let listening = if needs.listens { frequency / PI } else { 0.0 };
        let scales = Scales {
            duration: site.duration,
            frequency,
            damping: needs.damping.max(listening) + extremes.damping,
            poles: needs.poles,
            steps: needs.steps,
            is_boundary_inexact: needs.is_inexact,
            spacing: site.spacing,
            speed: extremes.speed,
            load: extremes.load,
            tolerance: site.scheme.tolerance,
            has_large_fields: D::HAS_LARGE_FIELDS,
        };
        let stepper = time::choose(self.step(frequency), &scales);
        (scales, stepper)
    }

    /// Its system, its scales and its stepper.
    pub(super) fn assemble(
        self,
        bonds: &D::Bonds,
        target: D::Target,
        arch: Arch,
    ) -> Result<(System, Scales, Arc<dyn Stepper>)> {
        let force = D::force(self.plan, bonds, arch);
        let Assembled { system, frequency, load } = D::assemble(self, bonds, force, target, arch)?;
        stability::check_assembled(self.step(frequency), frequency, self.plan.site.spacing)?;
        let (scales, stepper) = self.stepper(frequency);
        Ok((system, Scales { load, ..scales }, stepper))
    }

    /// Carries it out, and reads the `target` at the rising `times`.
    pub(super) fn solve(
        self,
        bonds: &D::Bonds,
        target: D::Target,
        times: &[f64],
        mut monitor: Monitor,
    ) -> Result<Solved> {
        let (mut system, scales, stepper) = self.assemble(bonds, target, monitor.arch)?;
        let (mut readings, mut estimate) = stepper.run(&scales, &mut system, times, &mut monitor)?;

        let amplitude = monitor.amplitude;
        readings.iter_mut().for_each(|reading| reading.error += estimate.time);
        estimate.time = readings.iter().map(|reading| reading.error).fold(0.0, f64::max);
        estimate.truncation = D::extremes(self.plan).truncation * amplitude;
        // A force rounded to ε times the stiffness acts for the whole run, with random signs.
        estimate.rounding += 4.0 * f64::EPSILON * scales.frequency * scales.duration * amplitude;
        if let Some(watch) = system.boundary().watch() {
            watch.add_errors(&mut estimate);
        }
        Ok(Solved { readings, amplitude, estimate })
    }
}

impl<D: Discretisation> Plan<D> {
    /// What watches one of its runs. It tells `progress` the share that is done, and resumes from any `checkpoints`.
    pub(super) fn monitor<'a>(
        &self,
        progress: &'a dyn Fn(f64),
        checkpoints: Option<&'a dyn Checkpoints>,
    ) -> Result<Monitor<'a>> {
        let mut monitor = Monitor::new(self.site.duration, progress);
        monitor.stop = self.site.scheme.limits.stop;
        if let Some(checkpoints) = checkpoints {
            monitor.keep(checkpoints)?;
        }
        Ok(monitor)
    }

    /// The places of its times among those that it was given, from the earliest to the latest; and those times.
    pub(super) fn rising_times(&self) -> (Vec<usize>, Vec<f64>) {
        let mut times: Vec<(usize, f64)> = self.times.iter().copied().enumerate().collect();
        times.sort_by(|a, b| a.1.total_cmp(&b.1));
        times.into_iter().unzip()
    }

    /// Carries out the check, if there is one, and then the run.
    pub(super) fn record(
        &self,
        bonds: &D::Bonds,
        target: &D::Target,
        progress: &dyn Fn(f64),
        checkpoints: Slots,
    ) -> Result<Compared<D>> {
        let (order, times) = self.rising_times();
        let checking = self.check_run().map_or(0.0, |run| D::cost(run).work / self.run_cost().work);
        let check_progress = |done: f64| progress(checking * done);
        let own_progress = |done: f64| progress(checking + (1.0 - checking) * done);
        let solve = |run: Run<D>, progress: &dyn Fn(f64), checkpoints: Option<&dyn Checkpoints>| {
            run.solve(bonds, target.clone(), &times, self.monitor(progress, checkpoints)?)
        };
        let check = self.check_run().map(|run| solve(run, &check_progress, checkpoints.check)).transpose()?;
        let own = solve(self.own_run(), &own_progress, checkpoints.own)?;
        // A stepper may need fewer passes than it expected.
        progress(1.0);

        let check_amplitude = check.as_ref().map(|check| check.amplitude);
        let mut estimate = check.as_ref().unwrap_or(&own).estimate;
        let mut checks = check.into_iter().flat_map(|check| check.readings);
        let readings = order.into_iter().zip(own.readings);
        let mut observations: Vec<Observation> =
            readings.map(|(index, reading)| self.observation(index, reading, checks.next())).collect();
        observations.sort_by_key(|observation| observation.index);
        estimate.scheme = observations.iter().map(|observation| peak(&observation.scheme_error)).fold(0.0, f64::max);
        let frames = observations.into_iter().map(|observation| D::frame(self, observation)).collect();
        Ok(Compared { frames, amplitude: own.amplitude, check_amplitude, estimate })
    }

    /// What a `reading` and the `check`'s say of the time with some `index`.
    pub(super) fn observation(&self, index: usize, mut reading: Reading, check: Option<Reading>) -> Observation {
        let mut scheme_error = Vec::new();
        if let Some(check) = check {
            let parts = self.parts();
            let len = reading.displacement.len() / parts;
            let difference = |at: usize| reading.displacement[at] - check.displacement[at];
            let distance = |at: usize| match parts {
                1 => difference(at).abs(),
                _ => difference(at).hypot(difference(len + at)),
            };
            scheme_error = (0..len).map(distance).collect();
            reading.error = check.error;
        }
        Observation { index, time: self.times[index], reading, scheme_error }
    }
}
