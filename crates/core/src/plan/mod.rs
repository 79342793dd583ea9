//! Turning a problem into the sizes and settings of a run, or refusing it; and carrying it out.

mod cost;
pub mod plane;
mod run;
mod simulation;
mod stability;
mod summary;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use sprs::CsMat;

pub use self::simulation::Simulation;
pub use self::summary::Summary;
use crate::boundary::{Dirichlet, Exterior, Margin, Site, Steps};
use crate::error::{Quantity, Reason, positive};
use crate::force::{Force, LineBonds};
use crate::model::survey::check_material;
use crate::model::truncation::Footprint;
use crate::space::line::ends::Ends;
use crate::space::line::grid::{Grid, cells_in};
use crate::space::line::medium::Medium;
use crate::space::line::projection::NodalValues;
use crate::time::{self, Scales, Stepper};
use crate::{Boundary, End, Error, InitialForce, Layer, Method, Problem, Result, Scheme, Setting, Survey, peak};

/// A run that is ready to start. Printing it shows its [`Summary`].
#[derive(Clone)]
pub struct Plan {
    site: Site,
    grid: Grid,
    times: Vec<f64>,
    /// The places to record, if not the nodes.
    receivers: Option<Vec<f64>>,
    values: Arc<NodalValues>,
    /// The largest rate of the medium's own damping.
    damping: f64,
    /// The medium on the whole grid.
    survey: Survey,
    /// The highest frequency, as far as it is known before assembly.
    frequency: f64,
    exterior: Arc<dyn Exterior>,
    /// The same run with every choice left open, if the caller fixed the step or the method.
    /// The distance between the two is this run's error.
    automatic: Option<Box<Self>>,
    /// The same run with a boundary that reflects far less, if this one's reflection is measured so.
    stricter: Option<Box<Self>>,
}

impl Plan {
    /// Plans a run on a mesh of size `spacing` (h) that records the solution at `times`.
    ///
    /// The kernel's reach, the quadrature, the contour and the time steps are chosen by
    /// examining the kernel. What can be seen to go wrong beforehand is refused here.
    pub fn new(problem: &Problem, boundary: &Boundary, spacing: f64, times: &[f64], scheme: &Scheme) -> Result<Self> {
        Self::recording(problem, boundary, spacing, (times, None), scheme)?.with_stricter()
    }

    /// Plans the same run, but records it only at some `places` in the domain, which need not be nodes.
    ///
    /// The solution's `x` are those places, and values there are interpolated linearly. The energy is
    /// still the whole domain's, but memory does not grow with the times by the nodes.
    pub fn at_receivers(
        problem: &Problem,
        boundary: &Boundary,
        spacing: f64,
        times: &[f64],
        scheme: &Scheme,
        places: &[f64],
    ) -> Result<Self> {
        places.iter().try_for_each(|&x| problem.place(x, Setting::Receivers, "receiver").map(drop))?;
        Self::recording(problem, boundary, spacing, (times, Some(places.to_vec())), scheme)?.with_stricter()
    }

    fn recording(
        problem: &Problem,
        boundary: &Boundary,
        spacing: f64,
        (times, receivers): (&[f64], Option<Vec<f64>>),
        scheme: &Scheme,
    ) -> Result<Self> {
        scheme.validate()?;
        let boundary = boundary_for(problem, boundary, scheme)?;
        let final_time = final_time(times)?;
        let extent = problem.width() + 2.0 * boundary.layer().map_or(0.0, Layer::thickness);
        cost::admit_mesh(extent / positive(Quantity::Spacing, spacing)?, 1.0, scheme)?;
        let cells = cells_in("domain", problem.width(), spacing)?;
        let spacing = problem.width() / cells as f64;

        check_material_inside(problem)?;
        let inside = Survey::new(problem, 0.0)?;
        cost::admit_mesh(extent / spacing, inside.reach() / spacing, scheme)?;
        let duration = if final_time > 0.0 { final_time } else { spacing / inside.speed() };
        let footprint = Footprint::new(problem, duration, &inside, spacing)?;
        let site = Site { problem: problem.clone(), scheme: scheme.clone(), spacing, duration, footprint };
        let Margin { nodes: padding, survey } = boundary.kind().margin(&site, inside)?;
        cost::admit_mesh(cells as f64 + 2.0 * padding, survey.reach() / spacing, scheme)?;

        // A plain wall stands in for the boundary until the run is known to be stable and affordable.
        let grid = Grid::new(problem, cells, padding as usize);
        let values = Arc::new(NodalValues::new(problem, &grid, scheme.quadrature)?);
        let times = times.to_vec();
        let damping = peak(&values.damping_rates());
        let exterior = Arc::new(Dirichlet);
        let mut plan = Self {
            site,
            grid,
            times,
            receivers,
            values,
            damping,
            survey,
            frequency: 0.0,
            exterior,
            automatic: None,
            stricter: None,
        };
        plan.find_frequency()?;
        time::stability::check_planned(scheme.time_step, plan.frequency, spacing)?;
        plan.admit()?;

        plan.exterior = boundary.kind().plan(&plan.site, &grid, &plan.survey)?;
        if scheme.uses_talbot() && plan.exterior.needs().steps != Steps::Verlet {
            return Err(Error::Unsupported(Reason::TalbotWithoutLayer.words()));
        } else if scheme.measures_time_error && (scheme.uses_talbot() || scheme.time_step.is_some()) {
            let open = Scheme { method: Method::Auto, time_step: None, contour: None, ..scheme.clone() };
            plan.automatic = Some(Box::new(Self::recording(
                problem,
                boundary,
                spacing,
                (&plan.times, plan.receivers.clone()),
                &open,
            )?));
        }
        Ok(plan)
    }

    /// Adds the run that measures the boundary's reflection, if it asks for one.
    fn with_stricter(mut self) -> Result<Self> {
        if let Some(boundary) = self.exterior.stricter() {
            let Site { problem, spacing, .. } = &self.site;
            let record = (&self.times[..], self.receivers.clone());
            let scheme = Scheme { measures_time_error: false, ..self.site.scheme.clone() };
            self.stricter = Some(Box::new(Self::recording(problem, &boundary, *spacing, record, &scheme)?));
        }
        self.admit().map(|()| self)
    }

    /// The positions of the nodes that move, from left to right. They include those that the
    /// boundary adds outside the domain.
    pub fn nodes(&self) -> Vec<f64> {
        self.grid.positions(0..self.grid.len())
    }

    /// L_h of ρq″ + L_h q = f, over the [`nodes`](Self::nodes), with zero displacement beyond them.
    /// A node on a closed end has part of a cell, so the matrix is symmetric only once each row is
    /// multiplied by its node's part.
    ///
    /// It is the definition of the scheme: every faster form of the operator equals it.
    pub fn stiffness(&self) -> Result<CsMat<f64>> {
        /// Bytes for each entry while the matrix is assembled.
        const ENTRY: f64 = 64.0;
        let size = self.size(0.0);
        self.site.scheme.limits.admit(ENTRY * size.nodes * (2.0 * size.span + 1.0).min(size.nodes), 0.0)?;
        self.force(pulp::Arch::new())?.matrix().ok_or(Error::Unsupported("the force is not linear"))
    }

    fn discretise(&self) -> Result<(Medium, Ends)> {
        let medium = Medium::new(&self.site.problem, &self.grid, self.site.scheme.quadrature)?;
        Ends::new(&medium).map(|ends| (medium, ends))
    }

    fn force(&self, arch: pulp::Arch) -> Result<LineBonds> {
        self.discretise().map(|(medium, ends)| LineBonds::new(Arc::new(medium), Arc::new(ends), arch))
    }

    fn admit(&self) -> Result<()> {
        let cost = self.cost();
        self.site.scheme.limits.admit(cost.memory, cost.work)
    }

    /// The scales of the system if it has this highest `frequency`, and the stepper for them.
    fn stepper(&self, frequency: f64) -> (Scales, Arc<dyn Stepper>) {
        let Site { problem, scheme, spacing, duration, footprint } = &self.site;
        let needs = self.exterior.needs();
        let scales = Scales {
            duration: *duration,
            frequency,
            damping: needs.damping + self.damping,
            is_boundary_inexact: !needs.poles.is_empty(),
            poles: needs.poles,
            steps: needs.steps,
            spacing: *spacing,
            speed: self.survey.speed(),
            load: problem
                .is_driven()
                .then(|| footprint.source_peak / self.values.density_at(0).max(peak(&self.values.density))),
            has_large_fields: false,
            tolerance: scheme.tolerance,
        };
        let stepper = time::choose(scheme.time_step, &scales);
        (scales, stepper)
    }

    /// The nodes that readings are taken from.
    fn shown(&self) -> std::ops::Range<usize> {
        match self.receivers {
            Some(_) => self.grid.closed_domain(),
            None if self.exterior.needs().shows_margin => 0..self.grid.len(),
            None => self.grid.interior(),
        }
    }

    /// The places of a frame's values.
    fn places(&self) -> Vec<f64> {
        self.receivers.clone().unwrap_or_else(|| self.grid.positions(self.shown()))
    }
}

/// The `boundary`, or a plain wall if no end is open; or why the ends rule the run out.
fn boundary_for<'a>(problem: &Problem, boundary: &'a Boundary, scheme: &Scheme) -> Result<&'a Boundary> {
    let open_ends = problem.ends().iter().filter(|end| End::is_open(end)).count();
    let conflict = |setting, cause| Err(Error::Conflict { settings: [setting, Setting::Ends], cause });
    if open_ends < 2 && scheme.initial_force == InitialForce::Integral {
        conflict(
            Setting::InitialForce,
            "the exact initial force is an integral over the whole line, so it needs both ends open",
        )
    } else if open_ends > 0 {
        Ok(boundary)
    } else if matches!(boundary, Boundary::Exact | Boundary::Dirichlet | Boundary::LargeDomain) {
        Ok(&Boundary::Dirichlet)
    } else {
        conflict(Setting::Boundary, "no end is open, so there is no place for a layer")
    }
}

/// Refuses a density or a damping that is plainly at fault, before a boundary can object to what follows from that.
fn check_material_inside(problem: &Problem) -> Result<()> {
    let x = [0.1, 0.37, 0.9].map(|share| problem.domain()[0] + share * problem.width());
    problem.material().into_iter().try_for_each(|(setting, field)| {
        let mut values = [0.0; 3];
        field.fill(&x, &mut values);
        x.into_iter().zip(values).try_for_each(|(x, value)| check_material(setting, x, value))
    })
}

fn final_time(times: &[f64]) -> Result<f64> {
    if let Some(&value) = times.iter().find(|time| !(time.is_finite() && **time >= 0.0)) {
        return Err(Error::Argument {
            name: Quantity::RecordedTime.words(),
            requirement: "finite and not negative",
            value,
        });
    }
    let last = times.iter().copied().reduce(f64::max);
    last.ok_or(Error::Argument { name: Quantity::TimeCount.words(), requirement: "at least 1", value: 0.0 })
}
