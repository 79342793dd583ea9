//! Planning a run in the plane, or refusing it.

use super::cost;
use super::features::{Data, Material};
use super::mesh::{Mesh, Output, Plan};
use crate::boundary::Dirichlet;
use crate::boundary::plane::{Inside, Site, Surroundings};
use crate::error::{Quantity, Reason, positive};
use crate::model::plane::defects::Defect;
use crate::model::plane::perforated::Holes;
use crate::model::plane::problem::Problem;
use crate::model::plane::survey::Survey;
use crate::plan::final_time;
use crate::space::line::grid::cells_in;
use crate::space::plane::bonds::images;
use crate::space::plane::grid::Grid;
use crate::space::plane::weights::span;
use crate::time::stability;
use crate::{Boundary, Error, InitialForce, Quadrature, Result, Scheme};

/// If the mean bond is shorter than this share of a cell, the sides are those of the local limit. Either treatment of the
/// sides is of second order at its own end, δ ≪ h or δ ≫ h. In between, the layer of width δ along a side is not
/// resolved, and the order is 1.
const LOCAL: f64 = 0.75;

impl Plan {
    /// Plans a run on a square mesh of size `spacing` (h) that records the solution at `times`.
    /// Nodes lie at whole multiples of h from the domain's lower left corner.
    ///
    /// The `boundary` stands beyond the open sides. What can be seen to go wrong beforehand is refused here.
    pub fn new(problem: &Problem, boundary: &Boundary, spacing: f64, times: &[f64], scheme: &Scheme) -> Result<Self> {
        Self::planned(problem, boundary, (spacing, times), scheme, Output::Frames)
    }

    /// The same, for a run that is only to give [traces](Self::traces). With a fixed step, that takes less memory and time.
    pub fn for_traces(
        problem: &Problem,
        boundary: &Boundary,
        spacing: f64,
        times: &[f64],
        scheme: &Scheme,
    ) -> Result<Self> {
        Self::planned(problem, boundary, (spacing, times), scheme, Output::Receivers)
    }

    fn planned(
        problem: &Problem,
        boundary: &Boundary,
        (spacing, times): (f64, &[f64]),
        scheme: &Scheme,
        output: Output,
    ) -> Result<Self> {
        problem.validate()?;
        check_scheme(scheme)?;
        let final_time = final_time(times)?;
        let spacing = positive(Quantity::Spacing, spacing)?;
        cost::admit_mesh(problem, spacing, [0.0; 4], 0.0, scheme)?;
        let [width, height] = problem.size();
        let cells = [cells_in("domain's width", width, spacing)?, cells_in("domain's height", height, spacing)?];
        let spacing = width / cells[0] as f64;

        let holes = images(problem, 0.0).into_iter().filter_map(Defect::as_hole).collect();
        let problem = &problem.clone().perforated(Holes { holes, spacing });
        let inside = Survey::new(problem, problem.domain())?;
        cost::admit_mesh(problem, spacing, [0.0; 4], inside.reach, scheme)?;
        if inside.samples.iter().any(|sample| span(sample.profile.reach(), spacing, scheme.quadrature) == 0) {
            let requirement = "at most the kernel's support, or the midpoint rule finds no bond";
            return Err(Error::Argument { name: Quantity::Spacing.words(), requirement, value: spacing });
        }
        let duration = if final_time > 0.0 { final_time } else { spacing / inside.speed };
        let site = Site { problem: problem.clone(), scheme: scheme.clone(), spacing, duration, footprint: () };
        let is_local = scheme.quadrature != Quadrature::Midpoint && inside.lengths[1] < LOCAL * spacing;
        let data = Data::new(&site, &Grid::new(problem, cells, [1; 4], is_local), &inside)?;

        let Surroundings { padding, exterior } = match problem.open_sides().next() {
            Some(_) => {
                boundary.kind().plan_in_plane(&site, &Inside { survey: &inside, data: &|| data.on_domain(problem) })?
            }
            None => Dirichlet::at(0.0),
        };
        let (grid, survey) = lay_out(&site, padding, inside, (cells, is_local))?;
        let material = Material::new(&site, &grid, &survey)?;
        let mesh = Mesh { grid, padding, survey, data, material, output };
        let mut plan = Self { site, times: times.to_vec(), mesh, exterior, frequency: 0.0, free_method: None };
        plan.find_frequency()?;
        stability::check_planned(scheme.time_step, plan.frequency, spacing)?;
        plan.admit().map(|()| plan)
    }

    /// The cells of the domain along each axis, and whether its sides are those of the local limit.
    fn cells(&self) -> ([usize; 2], bool) {
        (self.mesh.grid.axes.each_ref().map(|axis| axis.cells), self.mesh.grid.axes[0].is_local)
    }

    /// The same plan in other `surroundings`, as far as its cost goes. It is not ready to run until it is
    /// [completed](Self::completed).
    pub(super) fn sketched_in(&self, Surroundings { padding, exterior }: Surroundings) -> Self {
        let (cells, is_local) = self.cells();
        let grid = Grid::new(&self.site.problem, cells, padding.map(|cells| cells as usize), is_local);
        let mut sketch = Self { exterior, ..self.clone() };
        sketch.mesh.grid = grid;
        sketch.mesh.padding = padding;
        sketch
    }

    /// A sketch, with the medium examined on all of its grid.
    pub(super) fn completed(mut self) -> Result<Self> {
        let (grid, survey) = lay_out(&self.site, self.mesh.padding, self.mesh.survey.clone(), self.cells())?;
        self.mesh.material = Material::new(&self.site, &grid, &survey)?;
        self.mesh.grid = grid;
        self.mesh.survey = survey;
        Ok(self)
    }
}

/// The grid of so many `cells` and some `padding`, and the survey of the medium on all of it.
fn lay_out(
    site: &Site,
    padding: [f64; 4],
    inside: Survey,
    (cells, is_local): ([usize; 2], bool),
) -> Result<(Grid, Survey)> {
    let Site { problem, scheme, spacing, .. } = site;
    cost::admit_mesh(problem, *spacing, padding, inside.reach, scheme)?;
    let margin = spacing * padding.into_iter().fold(0.0, f64::max);
    let survey = if margin > 0.0 { inside.joined(Survey::new(problem, problem.widened(margin))?) } else { inside };
    cost::admit_mesh(problem, *spacing, padding, survey.reach, scheme)?;
    Ok((Grid::new(problem, cells, padding.map(|cells| cells as usize), is_local), survey))
}

fn check_scheme(scheme: &Scheme) -> Result<()> {
    scheme.validate()?;
    if scheme.uses_talbot() {
        Err(Error::Unsupported(Reason::TalbotWithoutLayer.words()))
    } else if scheme.initial_force != InitialForce::Discrete {
        Err(Error::Unsupported(Reason::IntegralForceInPlane.words()))
    } else {
        Ok(())
    }
}
