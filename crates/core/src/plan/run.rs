//! Carrying out a plan: assembly, stepping, and the solution.

use std::sync::Arc;

use pulp::Arch;

use super::Plan;
use crate::boundary::Assembly;
use crate::force::Force;
use crate::parallel::locked;
use crate::space::line::forces::Forces;
use crate::space::line::initial::residue;
use crate::space::line::observer::Observer;
use crate::space::line::spectrum::highest_frequency;
use crate::space::line::stiffness::Stiffness;
use crate::space::{Layout, Load, Locality, LumpedMass, Mass, Reading, Segment, Side, UnitMass};
use crate::time::{Monitor, System, ThreadPool, Worker, stability};
use crate::{Complex64, Frame, InitialForce, Result, Solution, peak};

/// Adds `values` to a `sum`, either of which may be empty for zero.
fn add<T: Copy + Default + std::ops::AddAssign>(sum: &mut Vec<T>, values: &[T]) {
    sum.resize(sum.len().max(values.len()), T::default());
    sum.iter_mut().zip(values).for_each(|(sum, value)| *sum += *value);
}

impl Plan {
    /// Runs the plan.
    pub fn run(&self) -> Result<Solution> {
        self.run_with_progress(&|_| {})
    }

    /// Runs the plan, and tells `progress` now and then what share of the final time has
    /// been reached. A run that takes several passes reports each from 0 to 1.
    pub fn run_with_progress(&self, progress: &dyn Fn(f64)) -> Result<Solution> {
        let automatic = self.automatic.as_ref().map(|plan| plan.run()).transpose()?;
        let mut solution = self.solve(Arch::new(), Monitor::new(self.site.duration, progress))?;
        if let Some(automatic) = automatic {
            solution.estimate = automatic.estimate;
            for (ours, theirs) in solution.frames.iter_mut().zip(&automatic.frames) {
                ours.time_error = theirs.time_error;
                ours.scheme_error =
                    ours.displacement.iter().zip(&theirs.displacement).map(|(a, b)| (a - b).norm()).collect();
                solution.estimate.scheme = solution.estimate.scheme.max(peak(&ours.scheme_error));
            }
        }
        if let Some(stricter) = self.stricter.as_ref().map(|plan| plan.run()).transpose()? {
            for (ours, theirs) in solution.frames.iter().zip(&stricter.frames) {
                let pairs = ours.displacement[solution.interior.clone()]
                    .iter()
                    .zip(&theirs.displacement[stricter.interior.clone()]);
                solution.estimate.echo = pairs.map(|(a, b)| (a - b).norm()).fold(solution.estimate.echo, f64::max);
            }
        }
        Ok(solution)
    }

    /// The semi-discrete system, and its highest frequency.
    pub(super) fn assemble(&self, arch: Arch) -> Result<(System, f64)> {
        let site = &self.site;
        let grid = &self.grid;
        let problem = &self.site.problem;
        let values = &*self.values;
        let force = self.force(arch)?;
        let medium = &*force.medium.clone();
        let ends = &*force.ends.clone();
        let shared = force.stiffness.clone();
        let mut stiffness = locked(&shared);
        let inverses = values.density.iter().map(|density| 1.0 / density).collect();
        let lumped = (!values.density.is_empty()).then(|| Arc::new(LumpedMass(inverses)) as Arc<dyn Mass>);
        let mass = lumped.clone().unwrap_or(Arc::new(UnitMass));

        let mut steady = self.background_forces(&mut stiffness);
        // The exact force at the nodes would miss whatever lies between them.
        if site.scheme.initial_force == InitialForce::Integral
            && values.is_displacement_resolved
            && medium.is_resolved()
        {
            add(&mut steady[0], &residue(problem, grid, medium, &mut stiffness)?);
        }
        steady.iter_mut().filter(|force| !force.is_empty()).for_each(|force| mass.accelerate(0, force));

        let initial_force = &stiffness.times(&values.initial[0]);
        let boundary = self.exterior.treatments(&Assembly { site, grid, medium, ends, values, initial_force, arch })?;
        let frequency = highest_frequency(&mut stiffness, medium, ends, &values.density).max(boundary.frequency);
        drop(stiffness);
        stability::check_assembled(site.scheme.time_step, frequency, grid.spacing)?;
        let forces =
            problem.is_driven().then(|| Forces::new(problem, grid, ends, site.scheme.quadrature, site.duration));
        let locality = force.locality().zip(boundary.bytes_a_node);
        let locality = locality.map(|(own, bytes)| Locality { bytes: own.bytes + bytes, ..own });
        let receivers = self.receivers.clone();
        let observer =
            Observer::new((problem, grid, ends), self.values.clone(), shared, self.shown(), receivers, site.duration);
        let layout = Layout { len: grid.len(), parts: self.size(0.0).parts as usize, row_len: 1 };
        let worker = |boundary| Worker::new(Box::new(force.clone()), boundary, lumped.clone(), arch);
        let system = System {
            layout,
            pool: ThreadPool::new(boundary.each.into_iter().map(worker).collect(), layout, locality, Vec::new()),
            mass,
            load: forces.transpose()?.map(|forces| Box::new(forces) as Box<dyn Load>),
            observer: Box::new(observer),
            damping: boundary.damping,
            averaged: boundary.averaged,
            floor: 0.0,
            initial: values.initial.clone(),
            steady,
            arch,
        };
        Ok((system, frequency))
    }

    /// The forces that the backgrounds exert on the rest of the solution: a constant one, and one that
    /// grows like t. Beyond an open end a background goes on as it is.
    fn background_forces(&self, stiffness: &mut Stiffness) -> [Vec<f64>; 2] {
        let len = self.grid.len();
        let backgrounds = &self.values.backgrounds;
        let mut forces = backgrounds.each_ref().map(|background| {
            let (opposite, mut force): (Vec<f64>, Vec<f64>) = background.iter().map(|value| (-value, 0.0)).unzip();
            stiffness.apply(Segment::new(0..len, len), &opposite, &mut force, &mut |side, padded| {
                let ghosts = (padded.len() - len) / 2;
                let (first, nearest) = if side == Side::Left { (0, 0) } else { (ghosts + len, len - 1) };
                padded[first..][..ghosts].fill(opposite[nearest]);
            });
            force
        });
        let drag: Vec<f64> =
            backgrounds[1].iter().zip(&self.values.damping).map(|(velocity, damping)| -damping * velocity).collect();
        add(&mut forces[0], &drag);
        forces
    }

    /// One run with the given vector instructions, without the comparison with an automatic one.
    pub(super) fn solve(&self, arch: Arch, mut monitor: Monitor) -> Result<Solution> {
        monitor.stop = self.site.scheme.limits.stop;
        let (mut system, frequency) = self.assemble(arch)?;
        let (scales, stepper) = self.stepper(frequency);
        let mut order: Vec<usize> = (0..self.times.len()).collect();
        order.sort_by(|&a, &b| self.times[a].total_cmp(&self.times[b]));
        let times: Vec<f64> = order.iter().map(|&frame| self.times[frame]).collect();
        let (readings, mut estimate) = stepper.run(&scales, &mut system, &times, &mut monitor)?;

        let mut readings: Vec<(usize, Reading)> = order.into_iter().zip(readings).collect();
        readings.sort_by_key(|reading| reading.0);
        let frame = |(index, reading): (usize, Reading)| self.frame(self.times[index], reading, estimate.time);
        let frames: Vec<Frame> = readings.into_iter().map(frame).collect();
        estimate.time = frames.iter().map(|frame| frame.time_error).fold(0.0, f64::max);
        estimate.truncation = self.site.footprint.truncation * monitor.amplitude;
        // A force rounded to ε times the stiffness acts for the whole run, with random signs.
        estimate.rounding += 4.0 * f64::EPSILON * frequency * self.site.duration * monitor.amplitude;
        system.boundary().watch().inspect(|watch| watch.add_errors(&mut estimate));

        let shown = self.shown();
        let interior = self.grid.interior();
        let on_nodes = interior.start - shown.start..interior.end - shown.start;
        let interior = self.receivers.as_ref().map_or(on_nodes, |places| 0..places.len());
        Ok(Solution { x: self.places(), interior, frames, amplitude: monitor.amplitude, estimate })
    }

    /// The frame of a `reading`, from a stepper whose error at any time is `time_error`.
    pub(super) fn frame(&self, time: f64, reading: Reading, time_error: f64) -> Frame {
        let joined = |parts: Vec<f64>| {
            let (re, im) = parts.split_at(parts.len() / self.size(0.0).parts as usize);
            re.iter().zip(im.iter().chain(std::iter::repeat(&0.0))).map(|(&re, &im)| Complex64::new(re, im)).collect()
        };
        Frame {
            time,
            displacement: joined(reading.displacement),
            velocity: joined(reading.velocity),
            strain: joined(reading.strain),
            time_error: time_error + reading.error,
            scheme_error: Vec::new(),
            energy: reading.energy.max(0.0),
        }
    }
}
