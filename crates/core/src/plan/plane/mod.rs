//! What a plan needs of the plane.

mod assembly;
mod cost;
mod echo;
#[cfg(test)]
mod eigenvalue_tests;
mod features;
mod frames;
mod frequency;
mod mesh;
mod planning;
mod results;
mod run;
#[cfg(test)]
mod run_tests;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use pulp::Arch;

use self::mesh::Mesh;
pub use self::mesh::Plan;
pub use self::results::{Frame, Nodes, Outcome, Revision, Traces};
pub use self::run::Simulation;
use super::summary::ON_END;
use super::{Assembled, Cost, Discretisation, Extremes, Observation, Run};
use crate::Result;
use crate::model::plane::sides::{End, Side};
use crate::model::plane::{Point, place};
use crate::model::problem::Plane;
use crate::space::Reading;
use crate::space::plane::bonds::Bonds;
use crate::space::plane::observer::Target;
use crate::space::plane::stiffness::Stiffness;

impl Discretisation for Plane {
    type Mesh = Mesh;
    type Bonds = Arc<Bonds>;
    type Force = Stiffness;
    type Target = Target;
    type Frame = Frame;

    const HAS_LARGE_FIELDS: bool = true;

    fn extremes(plan: &Plan) -> Extremes {
        let Mesh { grid, survey, data, material, .. } = &plan.mesh;
        Extremes {
            nodes: grid.moving().iter().map(|range| range.len()).product(),
            reach: survey.reach,
            span: plan.span(),
            speed: survey.speed,
            damping: material.damping_rate,
            load: plan.site.problem.is_forced().then_some(0.0),
            truncation: data.truncation,
            is_frequency_estimated: plan.is_frequency_estimated(),
        }
    }

    fn warnings(plan: &Plan) -> Vec<String> {
        [&plan.mesh.data.warnings, &plan.mesh.material.warnings, plan.echo_warning().as_slice()].concat()
    }

    fn held_loads(plan: &Plan) -> Vec<String> {
        let problem = &plan.site.problem;
        let has_walls = plan.mesh.padding == [0.0; 4];
        let holds = |side: Side| problem.end(side) == End::Fixed || (problem.end(side) == End::Open && has_walls);
        let distance = |at: Point, side: Side| (at[side.axis()] - problem.domain()[side.axis()][side.end()]).abs();
        let is_held = |at: &Point| {
            Side::ALL.into_iter().any(|side| holds(side) && distance(*at, side) < ON_END * plan.site.spacing)
        };
        problem.loads.iter().map(|load| load.at).filter(is_held).map(place).collect()
    }

    fn cost(run: Run<Self>) -> Cost {
        let plan = run.plan;
        cost::of(run, plan.times.len(), plan.mesh.output)
    }

    fn echo_cost(plan: &Plan) -> Option<Cost> {
        plan.cost_of_trials()
    }

    fn matrix_cost(plan: &Plan) -> [f64; 2] {
        /// The bytes of one entry while the matrix is put together.
        const ENTRY: f64 = 48.0;
        let grid = &plan.mesh.grid;
        let entries = grid.len() as f64 * plan.bonds_a_node() * grid.components.pow(2) as f64;
        [ENTRY * entries, entries]
    }

    fn bonds(plan: &Plan) -> Result<Arc<Bonds>> {
        plan.bonds().map(Arc::new)
    }

    fn force(_plan: &Plan, bonds: &Arc<Bonds>, arch: Arch) -> Stiffness {
        Stiffness::new(bonds.clone(), arch)
    }

    fn assemble(run: Run<Self>, bonds: &Arc<Bonds>, force: Stiffness, target: Target, arch: Arch) -> Result<Assembled> {
        assembly::assemble(run, bonds, force, target, arch)
    }

    fn default_target(plan: &Plan) -> Target {
        Target::Frames(plan.shown(), None)
    }

    fn frame(_plan: &Plan, Observation { index, time, reading, scheme_error }: Observation) -> Frame {
        let Reading { displacement, velocity, energy, .. } = reading;
        Frame { index, time, displacement, velocity, energy, scheme_error }
    }
}
