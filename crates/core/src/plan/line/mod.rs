//! What a plan needs of a line.

mod assembly;
mod cost;
mod mesh;
mod planning;
mod run;
mod stability;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use pulp::Arch;

use self::mesh::Mesh;
pub use self::mesh::Plan;
pub use self::run::Simulation;
use super::summary::ON_END;
use super::{Assembled, Cost, Discretisation, Extremes, Observation, Run};
use crate::force::LineBonds;
use crate::model::problem::Line;
use crate::space::line::ends::Ends;
use crate::space::line::medium::Medium;
use crate::{Complex64, End, Frame, Result, peak};

/// A kernel that reaches this many times as far as the domain is long earns a warning.
const LONG_TAIL: f64 = 4.0;

impl Discretisation for Line {
    type Mesh = Mesh;
    type Bonds = (Arc<Medium>, Arc<Ends>);
    type Force = LineBonds;
    /// A plan on a line holds its own receivers.
    type Target = ();
    type Frame = Frame;

    const HAS_LARGE_FIELDS: bool = false;

    fn extremes(plan: &Plan) -> Extremes {
        let Mesh { grid, values, damping, survey, .. } = &plan.mesh;
        let footprint = &plan.site.footprint;
        let load = || footprint.source_peak / values.density_at(0).max(peak(&values.density));
        Extremes {
            nodes: grid.len(),
            reach: survey.reach(),
            span: plan.size(0.0).span as usize,
            speed: survey.speed(),
            damping: *damping,
            load: plan.site.problem.is_driven().then(load),
            truncation: footprint.truncation,
            is_frequency_estimated: false,
        }
    }

    fn warnings(plan: &Plan) -> Vec<String> {
        let problem = &plan.site.problem;
        let survey = &plan.mesh.survey;
        let mut warnings = Vec::new();
        if survey.has_moving_jump(problem.kernel()) {
            warnings.push(
                "the kernel jumps at a cut-off that varies with x, so on fine meshes the order in h falls to 1; a kernel \
                 that falls to zero at its cut-off keeps the order 2"
                    .into(),
            );
        }
        if survey.reach() > LONG_TAIL * problem.width() {
            warnings.push(format!(
                "the kernel's tail matters over more than {LONG_TAIL} times the domain, which makes runs slow; a support \
                 would cut it"
            ));
        }
        warnings
    }

    fn held_loads(plan: &Plan) -> Vec<String> {
        let problem = &plan.site.problem;
        let grid = &plan.mesh.grid;
        let holds = |end: &End| matches!(end, End::Fixed | End::Driven(_)) || (end.is_open() && grid.padding == 0);
        let is_held = |x: &f64| {
            let mut ends = problem.domain().into_iter().zip(problem.ends());
            ends.any(|(place, end)| (x - place).abs() < ON_END * grid.spacing && holds(end))
        };
        problem.load_places().into_iter().filter(is_held).map(|x| format!("x = {x:.5}")).collect()
    }

    fn cost(run: Run<Self>) -> Cost {
        cost::of(run)
    }

    fn echo_cost(plan: &Plan) -> Option<Cost> {
        plan.mesh.stricter.as_ref().map(|stricter| stricter.run_cost())
    }

    fn matrix_cost(plan: &Plan) -> [f64; 2] {
        /// Bytes for each entry while the matrix is assembled.
        const ENTRY: f64 = 64.0;
        let size = plan.size(0.0);
        [ENTRY * size.nodes * (2.0 * size.span + 1.0).min(size.nodes), 0.0]
    }

    fn bonds(plan: &Plan) -> Result<Self::Bonds> {
        let medium = Medium::new(&plan.site.problem, &plan.mesh.grid, plan.site.scheme.quadrature)?;
        let ends = Ends::new(&medium)?;
        Ok((Arc::new(medium), Arc::new(ends)))
    }

    fn force(_plan: &Plan, (medium, ends): &Self::Bonds, arch: Arch) -> LineBonds {
        LineBonds::new(medium.clone(), ends.clone(), arch)
    }

    fn assemble(run: Run<Self>, _bonds: &Self::Bonds, force: LineBonds, (): (), arch: Arch) -> Result<Assembled> {
        run.plan.assemble(force, arch)
    }

    fn default_target(_plan: &Plan) {}

    fn frame(plan: &Plan, Observation { time, reading, scheme_error, .. }: Observation) -> Frame {
        let joined = |parts: Vec<f64>| {
            let (re, im) = parts.split_at(parts.len() / plan.parts());
            re.iter().zip(im.iter().chain(std::iter::repeat(&0.0))).map(|(&re, &im)| Complex64::new(re, im)).collect()
        };
        Frame {
            time,
            displacement: joined(reading.displacement),
            velocity: joined(reading.velocity),
            strain: joined(reading.strain),
            time_error: reading.error,
            scheme_error,
            energy: reading.energy.max(0.0),
        }
    }
}
