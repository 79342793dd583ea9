//! Turning a problem in the plane into the sizes and settings of a run, or refusing it.

mod assembly;
mod cost;
mod echo;
#[cfg(test)]
mod eigenvalue_tests;
mod features;
mod results;
mod run;
#[cfg(test)]
mod run_tests;
#[cfg(test)]
mod tests;

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use sprs::CsMat;

use self::features::{Data, Material};
pub use self::results::{Frame, Nodes, Outcome, Revision, Traces};
pub use self::run::Control;
use super::final_time;
use crate::boundary::Steps;
use crate::boundary::plane::{Exterior, Site};
use crate::error::{Quantity, Reason, positive};
use crate::model::plane::Point;
use crate::model::plane::defects::Defect;
use crate::model::plane::perforated::Holes;
use crate::model::plane::problem::Problem;
use crate::model::plane::survey::Survey;
use crate::space::line::grid::cells_in;
use crate::space::plane::bonds::images;
use crate::space::plane::dispersion::DiscreteDispersion;
use crate::space::plane::grid::Grid;
use crate::space::plane::medium::Variety;
use crate::space::plane::stiffness::{corner_factor, highest_frequency};
use crate::space::plane::weights::span;
use crate::time::{self, Scales, Stepper};
use crate::{Boundary, Error, InitialForce, Quadrature, Result, Scheme};

/// If the mean bond is shorter than this share of a cell, the sides are those of the local limit.
const LOCAL: f64 = 0.75;

/// A run in the plane that is ready to start. Printing it shows its [`Summary`](crate::Summary).
#[derive(Clone)]
pub struct Plan {
    site: Site,
    times: Vec<f64>,
    grid: Grid,
    /// Of the medium on the whole grid.
    survey: Survey,
    exterior: Exterior,
    data: Data,
    material: Material,
    /// A bound on the highest frequency, unless it [is estimated](Self::is_frequency_estimated).
    frequency: f64,
    /// Whether its cost counts whole frames, or only receivers.
    has_frames: bool,
}

impl Plan {
    /// Plans a run on a square mesh of size `spacing` (h) that records the solution at `times`.
    /// Nodes lie at whole multiples of h from the domain's lower left corner.
    ///
    /// The `boundary` stands beyond the open sides. What can be seen to go wrong beforehand is refused here.
    pub fn new(problem: &Problem, boundary: &Boundary, spacing: f64, times: &[f64], scheme: &Scheme) -> Result<Self> {
        Self::planned(problem, boundary, (spacing, times), scheme, true)
    }

    /// The same, for a run that is only to give [traces](Self::traces). With a fixed step, that takes less memory and time.
    pub fn for_traces(
        problem: &Problem,
        boundary: &Boundary,
        spacing: f64,
        times: &[f64],
        scheme: &Scheme,
    ) -> Result<Self> {
        Self::planned(problem, boundary, (spacing, times), scheme, false)
    }

    fn planned(
        problem: &Problem,
        boundary: &Boundary,
        (spacing, times): (f64, &[f64]),
        scheme: &Scheme,
        has_frames: bool,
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
        let site = Site { problem: problem.clone(), scheme: scheme.clone(), spacing, duration };
        let is_local = scheme.quadrature != Quadrature::Midpoint && inside.lengths[1] < LOCAL * spacing;
        let data = Data::new(&site, &Grid::new(problem, cells, [1; 4], is_local), &inside)?;

        let exterior = Exterior::new(boundary, &site, &inside, || data.on_domain(problem))?;
        let (grid, survey) = lay_out(&site, &exterior, inside, (cells, is_local))?;
        let frequency =
            |sample| DiscreteDispersion::of(problem, sample, spacing, scheme.quadrature).highest_frequency();
        let frequency = corner_factor(&grid) * survey.extremes(problem).map(frequency).fold(0.0, f64::max);
        let material = Material::new(&site, &grid, &survey)?;
        let mut plan =
            Self { site, times: times.to_vec(), grid, survey, exterior, data, material, frequency, has_frames };
        if !plan.is_frequency_estimated() && (problem.density().is_some() || !problem.kernel().is_uniform()) {
            // No uniform medium stands for the place where two meet, so the bonds themselves are asked.
            plan.admit(has_frames)?;
            let density = plan.at_nodes(&plan.material.density, problem.density())?;
            plan.frequency = highest_frequency(&plan.grid, &plan.medium()?, &density);
        }
        time::stability::check_planned(scheme.time_step, plan.frequency, spacing)?;
        plan.admit(has_frames).map(|()| plan)
    }

    /// Whether the highest frequency comes from samples of the medium. A kernel that changes its shape everywhere takes
    /// so long to assemble that a plan does so only to check a fixed step.
    fn is_frequency_estimated(&self) -> bool {
        self.material.variety == Variety::ManyShapes && self.site.scheme.time_step.is_none()
    }

    /// The cells of the domain along each axis, and whether its sides are those of the local limit.
    fn mesh(&self) -> ([usize; 2], bool) {
        (self.grid.axes.each_ref().map(|axis| axis.cells), self.grid.axes[0].is_local)
    }

    /// The same plan behind another `exterior`, as far as its cost goes. It is not ready to run.
    fn sketched_behind(&self, exterior: Exterior) -> Self {
        let (cells, is_local) = self.mesh();
        let grid = Grid::new(&self.site.problem, cells, exterior.padding().map(|cells| cells as usize), is_local);
        Self { grid, exterior, ..self.clone() }
    }

    /// The same plan behind another `exterior`.
    fn behind(&self, exterior: Exterior) -> Result<Self> {
        let (grid, survey) = lay_out(&self.site, &exterior, self.survey.clone(), self.mesh())?;
        let material = Material::new(&self.site, &grid, &survey)?;
        Ok(Self { grid, survey, exterior, material, ..self.clone() })
    }

    /// The nodes that a [`Frame`] holds.
    pub fn nodes(&self) -> Nodes {
        let shown = self.shown();
        let axes = &self.grid.axes;
        let [x, y] = [0, 1].map(|i| shown[i].clone().map(|index| axes[i].position(index as f64)).collect());
        Nodes { x, y, domain: [0, 1].map(|i| axes[i].first - shown[i].start..axes[i].last() + 1 - shown[i].start) }
    }

    /// The matrix L_h of ρ q″ + η q′ + L_h q = f, over the [moving nodes](Self::moving_nodes), with the
    /// components of each next to each other. Nodes that are held count as zero.
    ///
    /// It is symmetric, but for the rows of nodes on a fixed or a free side, which stand for half a cell.
    pub fn stiffness(&self) -> Result<CsMat<f64>> {
        /// The bytes of one entry while the matrix is put together.
        const ENTRY: f64 = 48.0;
        let entries = self.grid.len() as f64 * self.bonds_a_node() * self.grid.components.pow(2) as f64;
        self.site.scheme.limits.admit(ENTRY * entries, entries)?;
        Ok(self.bonds()?.matrix())
    }

    /// The positions of the nodes that move, by rising x and then by rising y. Those of a layer or a
    /// large domain are among them, and those inside holes are not.
    pub fn moving_nodes(&self) -> Result<Vec<Point>> {
        Ok(self.bonds()?.unknowns().into_iter().map(|node| self.grid.position(self.grid.index(node))).collect())
    }

    /// The columns and the rows that a frame holds.
    fn shown(&self) -> [Range<usize>; 2] {
        self.grid.axes.each_ref().map(|axis| axis.covered(self.exterior.shows_margin()))
    }

    /// Verlet steps of the `fixed` size or else the best stepper, for a system with this highest `frequency`.
    fn stepper(&self, frequency: f64, fixed: Option<f64>) -> (Scales, Arc<dyn Stepper>) {
        let scales = Scales {
            duration: self.site.duration,
            frequency,
            damping: self.exterior.damping(frequency) + self.material.damping_rate,
            poles: Vec::new(),
            steps: Steps::Any,
            is_boundary_inexact: self.exterior.design().is_some(),
            spacing: self.site.spacing,
            speed: self.survey.speed,
            load: self.site.problem.is_forced().then_some(0.0),
            has_large_fields: true,
            tolerance: self.site.scheme.tolerance,
        };
        let stepper = time::choose(fixed, &scales);
        (scales, stepper)
    }
}

/// The grid of so many `cells` behind an `exterior`, and the survey of the medium on all of it.
fn lay_out(
    site: &Site,
    exterior: &Exterior,
    inside: Survey,
    (cells, is_local): ([usize; 2], bool),
) -> Result<(Grid, Survey)> {
    let Site { problem, scheme, spacing, .. } = site;
    let padding = exterior.padding();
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

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.summary().fmt(f)
    }
}

impl fmt::Debug for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Plan").field(&self.summary()).finish()
    }
}
