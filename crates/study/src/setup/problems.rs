//! The solver's problem on a mesh: on a line, and in the plane.

use nlpml_core::plane::{self, Side};
use nlpml_core::{Error, Problem, Setting};

use super::ends::{End, Word};
use super::physics::is_zero;
use super::{Mesh, Physics};
use crate::formula::Variable::Horizon;
use crate::formula::{Formula, FormulaKernel, OfTime};

impl Physics {
    /// The problem on a line that is solved on a `mesh`.
    pub fn problem(&self, mesh: Mesh) -> Result<Problem, Error> {
        self.with_kernel_at(mesh.horizon, mesh)
    }

    /// The problem at a `horizon`, for looking at its medium. Data that use h are undefined in it.
    pub fn problem_at(&self, horizon: Option<f64>) -> Result<Problem, Error> {
        self.problem(Mesh { horizon, spacing: f64::NAN })
    }

    /// The problem of a `mesh`, but with the kernel of another `horizon`.
    pub fn with_kernel_at(&self, horizon: Option<f64>, mesh: Mesh) -> Result<Problem, Error> {
        if self.plane.is_some() {
            return Err(Error::Invalid { setting: Setting::Domain, cause: "the experiment is in the plane".into() });
        }
        let mut problem = Problem::new(self.kernel_at(horizon), self.domain)?
            .with_displacement(mesh.fix(&self.displacement[0]))
            .with_velocity(mesh.fix(&self.velocity[0]))
            .with_ends([0, 1].map(|side| self.ends[side].for_solver(|formula| mesh.fix(formula))))?;
        if !is_zero(&self.source[0]) {
            problem = problem.with_source(mesh.fix(&self.source[0]));
        }
        if let Some(density) = &self.density {
            problem = problem.with_density(mesh.fix(density));
        }
        if let Some(damping) = &self.damping {
            problem = problem.with_damping(mesh.fix(damping));
        }
        self.loads
            .iter()
            .try_fold(problem, |problem, (at, force)| problem.with_load(at[0], OfTime(mesh.fix(&force[0]))))
    }

    /// The problem in the plane on a `mesh`, but with the kernel of this `horizon`.
    pub fn in_the_plane(&self, horizon: Option<f64>, mesh: Mesh) -> Result<plane::Problem, Error> {
        let on_a_line = || Error::Invalid { setting: Setting::Domain, cause: "the experiment is on a line".into() };
        let plane = self.plane.as_ref().ok_or_else(on_a_line)?;
        let parts = |formulas: &[Formula]| -> Vec<_> {
            let all = plane.model.components().iter().zip(formulas);
            all.filter(|part| !is_zero(part.1)).map(|(&component, formula)| (component, mesh.fix(formula))).collect()
        };
        let mut problem = plane::Problem::new(plane.model, self.kernel_at(horizon), plane.domain)?;
        problem = self.density.iter().fold(problem, |problem, density| problem.with_density(mesh.fix(density)));
        problem = self.damping.iter().fold(problem, |problem, damping| problem.with_damping(mesh.fix(damping)));
        problem = plane.cracks.iter().copied().fold(problem, plane::Problem::with_crack);
        problem = plane.holes.iter().copied().fold(problem, plane::Problem::with_hole);
        for (component, formula) in parts(&self.displacement) {
            problem = problem.with_displacement(component, formula);
        }
        for (component, formula) in parts(&self.velocity) {
            problem = problem.with_velocity(component, formula);
        }
        for (component, formula) in parts(&self.source) {
            problem = problem.with_source(component, formula);
        }
        for (at, force) in &self.loads {
            for (component, formula) in parts(force) {
                problem = problem.with_load(*at, component, OfTime(formula));
            }
        }
        for (side, end) in Side::ALL.into_iter().zip(&self.ends) {
            let condition = match end {
                End::Plain(Word::Open) => plane::End::Open,
                End::Plain(Word::Free) => plane::End::Free,
                End::Plain(Word::Periodic) => plane::End::Periodic,
                End::Plain(Word::Fixed) | End::Driven(_) => plane::End::Fixed,
            };
            problem = problem.with_end(side, condition);
            for (component, formula) in parts(end.formulas()) {
                problem = problem.with_driven_side(side, component, formula);
            }
        }
        Ok(problem)
    }

    fn kernel_at(&self, horizon: Option<f64>) -> FormulaKernel {
        let at_horizon = |formula: &Formula| formula.with(Horizon, horizon.unwrap_or(f64::NAN));
        FormulaKernel { formula: at_horizon(&self.kernel), support: self.support.as_ref().map(at_horizon) }
    }
}
