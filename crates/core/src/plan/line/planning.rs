//! Planning a run on a line, or refusing it.

use std::sync::Arc;

use super::cost;
use super::mesh::{Mesh, Plan};
use crate::boundary::line::{Margin, Site};
use crate::boundary::{Dirichlet, Steps};
use crate::error::{Quantity, Reason, positive};
use crate::model::survey::check_material;
use crate::model::truncation::Footprint;
use crate::plan::final_time;
use crate::space::line::grid::{Grid, cells_in};
use crate::space::line::projection::NodalValues;
use crate::time::stability;
use crate::{Boundary, End, Error, InitialForce, Layer, Method, Problem, Result, Scheme, Setting, Survey, peak};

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
        let damping = peak(&values.damping_rates());
        let mesh = Mesh { grid, values, damping, survey, receivers, stricter: None };
        let exterior = Arc::new(Dirichlet);
        let mut plan = Self { site, times: times.to_vec(), mesh, exterior, frequency: 0.0, free_method: None };
        plan.find_frequency()?;
        stability::check_planned(scheme.time_step, plan.frequency, spacing)?;
        plan.admit()?;

        plan.exterior = boundary.kind().plan(&plan.site, &grid, &plan.mesh.survey)?;
        if scheme.uses_talbot() && plan.exterior.needs().steps != Steps::Verlet {
            return Err(Error::Unsupported(Reason::TalbotWithoutLayer.words()));
        } else if scheme.uses_talbot() && scheme.measures_time_error {
            let free = Scheme { method: Method::Auto, time_step: None, contour: None, ..scheme.clone() };
            plan.free_method = Some(plan.replanned(boundary, &free)?);
        }
        Ok(plan)
    }

    /// Adds the run that measures the boundary's reflection, if it asks for one.
    fn with_stricter(mut self) -> Result<Self> {
        if let Some(layer) = self.exterior.absorbing_layer() {
            let scheme = Scheme { measures_time_error: false, ..self.site.scheme.clone() };
            self.mesh.stricter = Some(self.replanned(&Boundary::Absorbing(layer.stricter.clone()), &scheme)?);
        }
        self.total_cost().admit(&self.site.scheme.limits).map(|()| self)
    }

    /// The plan of the same problem on the same mesh, with another `boundary` or `scheme`.
    fn replanned(&self, boundary: &Boundary, scheme: &Scheme) -> Result<Box<Self>> {
        let recorded = (&self.times[..], self.mesh.receivers.clone());
        Self::recording(&self.site.problem, boundary, self.site.spacing, recorded, scheme).map(Box::new)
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
