//! Carrying out a plan: assembly, stepping, and the solution.

use pulp::Arch;

use super::Plan;
use crate::boundary::Assembly;
use crate::space::line::initial::residue;
use crate::space::line::medium::Medium;
use crate::space::line::observer::Observer;
use crate::space::line::projection::{InitialData, NodalSource};
use crate::space::line::stiffness::Stiffness;
use crate::space::{Layout, Load, Reading, UnitMass};
use crate::time::{Monitor, System};
use crate::{Complex64, Frame, InitialForce, Result, Solution, peak};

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
        Ok(solution)
    }

    /// The semi-discrete system, and its highest frequency.
    pub(super) fn assemble(&self, arch: Arch) -> Result<(System, f64)> {
        let (site, grid, problem) = (&self.site, &self.grid, &self.site.problem);
        let medium = Medium::new(problem, grid)?;
        let mut stiffness = Stiffness::new(problem, grid, &medium, arch);
        let InitialData { displacement, velocity, is_displacement_resolved } = InitialData::new(problem, grid)?;
        // The exact force at the nodes would miss whatever lies between them.
        let is_exact =
            site.scheme.initial_force == InitialForce::Integral && is_displacement_resolved && medium.is_resolved();
        let constant = if is_exact { residue(problem, grid, &medium, &mut stiffness)? } else { Vec::new() };

        let initial_force = &stiffness.times(&displacement);
        let boundary = self.exterior.treatment(&Assembly { site, grid, medium: &medium, initial_force, arch })?;
        let frequency = stiffness.highest_frequency().max(boundary.frequency());
        let source = problem.has_source().then(|| NodalSource::new(problem, grid, site.duration)).transpose()?;
        let system = System {
            layout: Layout { len: grid.len(), parts: self.size(0.0).parts as usize, row_len: 1 },
            observer: Box::new(Observer::new(grid, self.shown(), &mut stiffness)),
            operator: Box::new(stiffness),
            mass: Box::new(UnitMass),
            damping: boundary.damping(),
            boundary,
            load: source.map(|source| Box::new(source) as Box<dyn Load>),
            initial: [displacement, velocity],
            steady: [constant, Vec::new()],
            arch,
        };
        Ok((system, frequency))
    }

    /// One run with the given vector instructions, without the comparison with an automatic one.
    pub(super) fn solve(&self, arch: Arch, mut monitor: Monitor) -> Result<Solution> {
        let (mut system, frequency) = self.assemble(arch)?;
        let (scales, stepper) = self.stepper(frequency);
        stepper.check(&scales)?;
        let mut order: Vec<usize> = (0..self.times.len()).collect();
        order.sort_by(|&a, &b| self.times[a].total_cmp(&self.times[b]));
        let times: Vec<f64> = order.iter().map(|&frame| self.times[frame]).collect();
        let (readings, mut estimate) = stepper.run(&scales, &mut system, &times, &mut monitor)?;

        let mut readings: Vec<(usize, Reading)> = order.into_iter().zip(readings).collect();
        readings.sort_by_key(|reading| reading.0);
        let frame = |(index, reading): (usize, Reading)| self.frame(self.times[index], reading, estimate.time);
        let frames: Vec<Frame> = readings.into_iter().map(frame).collect();
        estimate.time = frames.iter().map(|frame| frame.time_error).fold(0.0, f64::max);
        estimate.truncation = self.site.footprint.spill * monitor.amplitude;
        // A force rounded to ε times the stiffness acts for the whole run, with random signs.
        estimate.rounding += 4.0 * f64::EPSILON * frequency * self.site.duration * monitor.amplitude;
        system.boundary.add_errors(&mut estimate);

        let (shown, interior) = (self.shown(), self.grid.interior());
        let interior = interior.start - shown.start..interior.end - shown.start;
        Ok(Solution { x: self.grid.positions(shown), interior, frames, amplitude: monitor.amplitude, estimate })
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
