//! Turning a problem into the sizes and settings of a run, or refusing it; and carrying it out.

mod cost;
mod run;
mod simulation;
mod summary;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use sprs::CsMat;

pub use self::simulation::Simulation;
pub use self::summary::Summary;
use crate::boundary::{Dirichlet, Exterior, Margin, Site, Steps};
use crate::error::positive;
use crate::model::spill::Footprint;
use crate::space::line::bonds::stencil;
use crate::space::line::dispersion::highest_frequency;
use crate::space::line::grid::{Grid, cells_in};
use crate::space::line::medium::{Medium, assemble};
use crate::space::line::projection::InitialData;
use crate::space::line::stiffness::Stiffness;
use crate::time::{self, Scales, Stepper};
use crate::{Boundary, Error, Layer, Method, Problem, Result, Scheme, Survey};

/// A run that is ready to start. Printing it shows its [`Summary`].
#[derive(Clone)]
pub struct Plan {
    site: Site,
    grid: Grid,
    times: Vec<f64>,
    /// The medium on the whole grid.
    survey: Survey,
    /// The highest frequency, as far as it is known before assembly.
    frequency: f64,
    exterior: Arc<dyn Exterior>,
    /// The same run with every choice left open, if the caller fixed the step or the method.
    /// The distance between the two is this run's error.
    automatic: Option<Box<Self>>,
}

impl Plan {
    /// Plans a run on a mesh of size `spacing` (h) that records the solution at `times`.
    ///
    /// The kernel's reach, the quadrature, the contour and the time steps are chosen by
    /// examining the kernel. What can be seen to go wrong beforehand is refused here.
    pub fn new(problem: &Problem, boundary: &Boundary, spacing: f64, times: &[f64], scheme: &Scheme) -> Result<Self> {
        scheme.validate()?;
        let final_time = final_time(times)?;
        let extent = problem.width() + 2.0 * boundary.layer().map_or(0.0, Layer::thickness);
        cost::admit_mesh(extent / positive("h", spacing)?, 1.0, scheme)?;
        let cells = cells_in("domain", problem.width(), spacing)?;
        let spacing = problem.width() / cells as f64;

        let inside = Survey::new(problem, 0.0)?;
        cost::admit_mesh(extent / spacing, inside.reach() / spacing, scheme)?;
        let duration = if final_time > 0.0 { final_time } else { spacing / inside.speed() };
        let footprint = Footprint::new(problem, duration, &inside, spacing)?;
        let site = Site { problem: problem.clone(), scheme: scheme.clone(), spacing, duration, footprint };
        let Margin { nodes: padding, survey } = boundary.kind().margin(&site, inside)?;
        cost::admit_mesh(cells as f64 + 2.0 * padding, survey.reach() / spacing, scheme)?;

        // A plain wall stands in for the boundary until the run is known to be stable and affordable.
        let stencils = survey.samples.iter().map(|(x, profile)| stencil(problem.kernel(), *x, profile, spacing));
        let (grid, frequency) =
            (Grid::new(problem.domain()[0], spacing, cells, padding as usize), highest_frequency(stencils));
        let exterior = Arc::new(Dirichlet);
        let mut plan = Self { site, grid, times: times.to_vec(), survey, frequency, exterior, automatic: None };
        if plan.survey.has_narrow_features {
            // No uniform medium stands for a narrow feature, so the operator itself is asked.
            plan.admit()?;
            plan.frequency =
                Stiffness::new(problem, &grid, &Medium::new(problem, &grid)?, pulp::Arch::new()).highest_frequency();
        }
        let (scales, stepper) = plan.stepper(plan.frequency);
        stepper.check(&scales)?;
        plan.admit()?;
        InitialData::new(problem, &grid)?;

        plan.exterior = boundary.kind().plan(&plan.site, &grid, &plan.survey)?;
        if scheme.uses_talbot() && plan.exterior.needs().steps != Steps::Verlet {
            return Err(Error::Unsupported(crate::error::TALBOT_WITHOUT_LAYER));
        } else if scheme.uses_talbot() || scheme.time_step.is_some() {
            let open = Scheme { method: Method::Auto, time_step: None, contour: None, ..scheme.clone() };
            plan.automatic = Some(Box::new(Self::new(problem, boundary, spacing, times, &open)?));
        }
        plan.admit()?;
        Ok(plan)
    }

    /// The positions of the nodes that move, from left to right. They include those that the
    /// boundary adds outside the domain.
    pub fn nodes(&self) -> Vec<f64> {
        self.grid.positions(0..self.grid.len())
    }

    /// L_h of ρq″ + L_h q = f, over the [`nodes`](Self::nodes), with zero displacement beyond them.
    /// It is the definition of the scheme: every faster form of the operator equals it.
    pub fn stiffness(&self) -> Result<CsMat<f64>> {
        /// Bytes for each entry while the matrix is assembled.
        const ENTRY: f64 = 64.0;
        let (problem, size) = (&self.site.problem, self.size(0.0));
        self.site.scheme.limits.admit(ENTRY * size.nodes * (2.0 * size.span + 1.0).min(size.nodes), 0.0)?;
        Ok(assemble(problem.kernel(), &self.grid, &Medium::new(problem, &self.grid)?))
    }

    fn admit(&self) -> Result<()> {
        let cost = self.cost();
        self.site.scheme.limits.admit(cost.memory, cost.work)
    }

    /// The scales of the system if it has this highest `frequency`, and the stepper for them.
    fn stepper(&self, frequency: f64) -> (Scales, Arc<dyn Stepper>) {
        let (Site { problem, scheme, spacing, duration, footprint }, needs) = (&self.site, self.exterior.needs());
        let scales = Scales {
            duration: *duration,
            frequency,
            damping: needs.damping,
            poles: needs.poles,
            steps: needs.steps,
            spacing: *spacing,
            speed: self.survey.speed(),
            load: problem.has_source().then_some(footprint.source_peak),
            tolerance: scheme.tolerance,
        };
        let stepper = time::choose(scheme.time_step, &scales);
        (scales, stepper)
    }

    /// The nodes that a solution holds.
    fn shown(&self) -> std::ops::Range<usize> {
        if self.exterior.needs().shows_margin { 0..self.grid.len() } else { self.grid.interior() }
    }
}

fn final_time(times: &[f64]) -> Result<f64> {
    if let Some(&value) = times.iter().find(|time| !(time.is_finite() && **time >= 0.0)) {
        return Err(Error::Argument { name: "a time", requirement: "finite and not negative", value });
    }
    let last = times.iter().copied().reduce(f64::max);
    last.ok_or(Error::Argument { name: "the number of times", requirement: "at least 1", value: 0.0 })
}
