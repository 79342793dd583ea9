//! Carrying out a plan: assembly and time stepping.

mod finish;

use std::ops::Range;

use pulp::Arch;

use crate::boundary::exact::{Iterates, Transparent};
use crate::boundary::pml::memory::Memory;
use crate::boundary::pml::stretch::Stretch;
use crate::boundary::pml::watch::Watch;
use crate::boundary::{Treatment, Wall};
use crate::discretization::bonds::stencil;
use crate::discretization::dispersion::highest_frequency;
use crate::discretization::stiffness::Medium;
use crate::model::spill;
use crate::plan::Stepping;
use crate::time_solvers::chebyshev::Accuracy;
use crate::time_solvers::monitor::Monitor;
use crate::time_solvers::record::Record;
use crate::time_solvers::source_moments::{self, SourceMoments};
use crate::time_solvers::sweep::{CACHE, Sweep};
use crate::time_solvers::system::System;
use crate::time_solvers::talbot::{Matrices, Talbot};
use crate::time_solvers::verlet::{self, Split};
use crate::time_solvers::{chebyshev, richardson};
use crate::{Boundary, Error, Estimate, Plan, Result, Solution, peak};

/// The Chebyshev series converges so fast that it is cheap to take it this far below the
/// scheme's tolerance; and without a contour's error to hide behind, this far.
const SERIES_SHARE: f64 = 1e-2;
const BARE_SERIES_SHARE: f64 = 1e-6;
/// Extrapolation amplifies a source's noise, and aims no closer to it than this factor.
const NOISE_MARGIN: f64 = 1e3;

/// A plan's boundary, assembled.
enum Exterior {
    /// One treatment serves every pass.
    Lasting(Box<dyn Treatment>),
    /// The stencils beyond each end. The exact boundary is built anew for each step size.
    Transparent([Vec<f64>; 2]),
    Talbot(Matrices),
}

/// A plan, assembled and ready to step.
struct Run<'a> {
    plan: &'a Plan,
    system: System<'a>,
    exterior: Exterior,
    monitor: Monitor<'a>,
    /// The empty record, of the plan's times in rising order.
    blank: Record,
    ghosts: usize,
    frequency: f64,
}

pub fn run(plan: &Plan, arch: Arch, progress: &dyn Fn(f64)) -> Result<Solution> {
    let yardstick = plan.yardstick.as_ref().map(|plan| run(plan, arch, &|_| {})).transpose()?;
    let mut run = Run::new(plan, arch, CACHE, progress)?;
    let (record, estimate) = run.step_through()?;
    let mut solution = run.solution(&record, estimate)?;
    if let Some(yardstick) = yardstick {
        solution.estimate = yardstick.estimate;
        for (ours, theirs) in solution.frames.iter_mut().zip(&yardstick.frames) {
            ours.time_error = theirs.time_error;
            ours.scheme_error =
                ours.displacement.iter().zip(&theirs.displacement).map(|(a, b)| (a - b).norm()).collect();
            solution.estimate.scheme = solution.estimate.scheme.max(peak(&ours.scheme_error));
        }
    }
    Ok(solution)
}

/// The nodes that a solution holds.
fn recorded(plan: &Plan) -> Range<usize> {
    if plan.boundary.layer().is_some() { 0..plan.grid.len() } else { plan.grid.interior() }
}

impl<'a> Run<'a> {
    /// Assembles a `plan`, for passes that keep `cache` bytes in use.
    fn new(plan: &'a Plan, arch: Arch, cache: usize, progress: &'a dyn Fn(f64)) -> Result<Self> {
        let (problem, grid, layer) = (&plan.problem, &plan.grid, plan.boundary.layer());
        let medium = Medium::new(problem, grid)?;
        let mut system = System::new(problem, grid, &medium, layer, plan.scheme.initial_force, plan.duration, arch)?;
        if plan.talbot.is_none() && system.stiffness.suits_tiles() && system.source.is_resolved() {
            system.sweep = Sweep::new(grid.len(), medium.span, cache / plan.bytes_a_row());
        }
        let mut frequency = system.stiffness.highest_frequency();

        let exterior = match (layer.zip(plan.design.as_ref()), &plan.boundary) {
            (Some((layer, design)), _) => {
                let stretch = Stretch { kernel: problem.kernel(), layer, grid };
                if plan.talbot.is_some() {
                    // The paper's form leaves the initial force unstretched.
                    let force = system.stiffness.times(&system.displacement);
                    let outside: Vec<f64> =
                        (0..grid.len()).map(|node| if grid.depth(node) > 0.0 { force[node] } else { 0.0 }).collect();
                    spill::judge(
                        "force of the initial displacement",
                        peak(&force),
                        &grid.positions(0..grid.len()),
                        &outside,
                    )?;
                    Exterior::Talbot(Matrices::new(&mut system, &stretch, &medium, design))
                } else {
                    Exterior::Lasting(Box::new(Memory::new(&stretch, &medium, design, arch)))
                }
            }
            (None, Boundary::Exact) => {
                let stencils = [0, grid.len() - 1].map(|node| {
                    stencil(
                        problem.kernel(),
                        grid.position(node as f64),
                        medium.profile(2 * node as isize),
                        grid.spacing,
                    )
                });
                if let Some(side) = stencils.iter().position(|stencil| stencil.len() >= grid.padding) {
                    return Err(Error::NotUniformOutside { x: problem.domain()[side] });
                }
                frequency = frequency.max(highest_frequency(stencils.iter().cloned()));
                Exterior::Transparent(stencils)
            }
            (None, _) => Exterior::Lasting(Box::new(Wall)),
        };
        plan.check_step(frequency)?;

        let mut times = plan.times.clone();
        times.sort_by(f64::total_cmp);
        let watch = layer
            .filter(|_| plan.design.is_some())
            .map(|layer| Watch::new(grid, layer, plan.outer_speeds, plan.duration));
        Ok(Self {
            plan,
            exterior,
            monitor: Monitor::new(grid, watch, plan.duration, progress),
            blank: Record::new(&times, recorded(plan), grid.len(), system.parts, arch),
            system,
            ghosts: medium.span,
            frequency,
        })
    }

    /// One pass of Verlet steps.
    fn verlet(&mut self, step: f64) -> Result<Record> {
        let Self { plan, system, monitor, .. } = self;
        let mut record = self.blank.clone();
        let (is_brief, nodes) =
            (system.source.history.stages.has_shorter_than(source_moments::BRIEF * step), system.forced.len());
        let moments = || SourceMoments::new(nodes, plan.footprint.source_peak);
        let mut transparent;
        let treatment: &mut dyn Treatment = match &mut self.exterior {
            Exterior::Talbot(matrices) => {
                verlet::integrate(
                    system,
                    &mut Talbot::new(system, matrices, step),
                    (step, is_brief.then(moments)),
                    &mut record,
                    monitor,
                )?;
                return Ok(record);
            }
            Exterior::Lasting(treatment) => &mut **treatment,
            Exterior::Transparent(stencils) => {
                let iterates = Iterates { step, sequences: 1, count: record.last_iterate(step) + 1 };
                transparent = Transparent::new(stencils, self.ghosts, iterates, system.arch);
                &mut transparent
            }
        };
        let averaged = is_brief || (plan.stepping == Stepping::Extrapolated && plan.problem.has_source());
        let moments = averaged.then(moments);
        verlet::integrate(system, &mut Split::new(system, treatment, step), (step, moments), &mut record, monitor)?;
        Ok(record)
    }

    fn chebyshev(&mut self) -> Result<(Record, Estimate)> {
        let series = self.plan.series(self.frequency);
        let mut transparent;
        let treatment: &mut dyn Treatment = match &mut self.exterior {
            Exterior::Lasting(treatment) => &mut **treatment,
            Exterior::Transparent(stencils) => {
                transparent = Transparent::new(stencils, self.ghosts, series.iterates(), self.system.arch);
                &mut transparent
            }
            Exterior::Talbot(_) => return Err(Error::Unsupported("Talbot's contour takes Verlet steps only")),
        };
        let share = if self.plan.design.is_some() { SERIES_SHARE } else { BARE_SERIES_SHARE };
        let accuracy = Accuracy {
            tolerance: (share * self.plan.scheme.tolerance).max(self.system.source.noise()),
            source_peak: self.plan.footprint.source_peak,
            source_gap: self.plan.crossing_time(),
        };
        let mut record = self.blank.clone();
        let estimate =
            chebyshev::propagate(&mut self.system, treatment, series, accuracy, &mut record, &mut self.monitor)?;
        Ok((record, estimate))
    }

    fn step_through(&mut self) -> Result<(Record, Estimate)> {
        let (plan, frequency) = (self.plan, self.frequency);
        match plan.stepping {
            Stepping::Chebyshev => return self.chebyshev(),
            Stepping::Fixed(step) => return Ok((self.verlet(step)?, Estimate::default())),
            Stepping::Extrapolated => {}
        }
        let (mut steps, tolerance) = (0.0, plan.scheme.tolerance.max(NOISE_MARGIN * self.system.source.noise()));
        let mut pass = |step: f64| {
            steps += plan.duration / step;
            Ok((self.verlet(step)?, self.monitor.amplitude))
        };
        let record = richardson::extrapolated(&mut pass, plan.coarsest_step(frequency), tolerance)?;
        Ok((record, Estimate { rounding: f64::EPSILON * steps * self.monitor.amplitude, ..Estimate::default() }))
    }
}

#[cfg(test)]
mod tests;
