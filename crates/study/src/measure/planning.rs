//! Planning and running a case, and the memory and the time that this takes. The constants are measured.

use std::sync::OnceLock;

use nlpml_core::{Complex64, Error, Plan, Profile, Solution, Summary};
use nlpml_reference::Forecast;

use super::case::{MOVIE_FRAMES, MOVIE_NODES};
use super::errors::{self, REFERENCE_TOLERANCES};
use super::{Against, Case, Outcome, References, StudyError};
use crate::setup::Setup;

/// Bytes of a thread's own, and for each node and each bond while a case is planned.
pub const THREAD: f64 = 1e6;
const NODE: f64 = 600.0;
const BOND: f64 = 4e3;
/// Bytes for a node in a frame: of a solution, and of the outcome.
pub const VALUE: f64 = size_of::<Complex64>() as f64;
/// Seconds for comparing a value with a continuous reference, and with a discrete one.
const INTERPOLATION: f64 = 1.5e-7;
const COMPARISON: f64 = 3e-8;
/// A mesh of more nodes than this is likely to have an error near the references' first tolerance.
const FINE: f64 = 4000.0;

/// What a case takes while it is solved and measured.
#[derive(Clone, Copy, Default)]
pub struct CaseDemand {
    /// The most bytes without a continuous reference, and the least that such a reference needs.
    pub memory: f64,
    pub least_reference: f64,
    /// The bytes that are likely, with the reference.
    pub likely_memory: f64,
    pub seconds: f64,
}

/// The forecasts for a reference that some cases share: at its first tolerance, and at its second.
pub type SharedForecast = [OnceLock<Forecast>; 2];

/// A case that is ready to run.
pub struct Planned {
    plan: Plan,
    pub demand: CaseDemand,
}

/// The solution of a case, before it is measured.
pub struct Solved(Solution);

impl Case {
    pub(super) fn plan(&self, setup: &Setup) -> Result<Plan, Error> {
        let problem = setup.model.problem(self.mesh)?;
        Plan::new(&problem, &self.boundary.value, self.mesh.spacing, &self.all_times(), &self.scheme)
    }

    /// About how many nodes its solution has.
    pub fn nodes(&self, setup: &Setup) -> f64 {
        let [left, right] = setup.model.domain;
        (right - left + 2.0 * self.boundary.thickness.unwrap_or(0.0)) / self.mesh.spacing
    }

    /// The bytes that planning it may take. For a medium that varies, that may include assembling the operator.
    pub fn planning_bytes(&self, setup: &Setup) -> f64 {
        let bonds = setup.model.problem(self.mesh).and_then(|problem| {
            let span =
                Profile::new(problem.kernel(), problem.domain()[0], problem.width())?.reach() / self.mesh.spacing;
            Ok(span * (BOND + if problem.kernel().is_uniform() { 0.0 } else { VALUE * self.nodes(setup) }))
        });
        THREAD + NODE * self.nodes(setup) + bonds.unwrap_or(0.0)
    }

    /// The values that it keeps in its snapshots, and in its movie.
    pub fn kept_values(&self, setup: &Setup) -> [f64; 2] {
        let nodes = self.nodes(setup);
        let snapshots = if self.keeps_snapshots { nodes * self.times.len() as f64 } else { 0.0 };
        [snapshots, self.movie.map_or(0.0, |_| nodes.min(MOVIE_NODES as f64) * MOVIE_FRAMES as f64)]
    }
}

impl Planned {
    /// Plans a case, and tells what it will take. The time of a reference counts for the first case that asks for it.
    pub fn new(setup: &Setup, case: &Case, shared: &SharedForecast) -> Result<Self, StudyError> {
        let plan = case.plan(setup)?;
        let (summary, nodes) = (plan.summary(), case.nodes(setup));
        let (measured, frames) = (nodes * case.times.len() as f64, case.all_times().len() as f64);
        let mut demand = CaseDemand {
            memory: summary.memory,
            least_reference: 0.0,
            likely_memory: summary.likely_memory(),
            seconds: summary.seconds(),
        };

        if let Some(large) = case.on_large_domain() {
            let refuse = |error| {
                StudyError::Other(format!(
                    "on the large domain that it is compared with, {}",
                    StudyError::Solver(error)
                ))
            };
            let [ours, theirs] = [case, &large].map(|case| VALUE * frames * case.nodes(setup));
            let large = large.plan(setup).map_err(refuse)?.summary();
            // Each of the two runs may find the other's solution in memory.
            demand.memory = (summary.memory + theirs).max(large.memory + ours);
            demand.likely_memory = (demand.likely_memory + theirs).max(large.memory + ours);
            demand.seconds +=
                shared[0].set(Forecast::default()).map_or(0.0, |()| large.seconds()) + COMPARISON * measured;
        } else if case.against != Against::FreeStep {
            // A tiny error calls for the second tolerance: on a fine mesh, at the start, or once the wave has left.
            let has_left = |time: f64| summary.speed * time > 2.0 * (setup.model.domain[1] - setup.model.domain[0]);
            let is_tiny = nodes > FINE || case.times.iter().any(|&time| time == 0.0 || has_left(time));
            for (shared, tolerance) in shared.iter().zip(REFERENCE_TOLERANCES).take(1 + usize::from(is_tiny)) {
                let forecast = shared.get_or_init(|| {
                    // A reference that is at fault fails its study when that runs, and spares the others.
                    let forecast = case.forecast(setup, tolerance).ok().flatten().unwrap_or_default();
                    demand.seconds += forecast.seconds;
                    forecast
                });
                demand.least_reference = demand.least_reference.max(forecast.least_memory);
                demand.likely_memory = demand.likely_memory.max(forecast.memory);
                if !forecast.settles {
                    break;
                }
            }
            demand.seconds += INTERPOLATION * (measured + case.kept_values(setup).iter().sum::<f64>());
        }
        demand.memory += THREAD;
        Ok(Self { plan, demand })
    }

    pub fn summary(&self) -> Summary {
        self.plan.summary()
    }

    /// Runs the solver, and tells `progress` now and then what share of the final time it has reached.
    pub fn solve(&self, progress: &dyn Fn(f64)) -> Result<Solved, StudyError> {
        Ok(Solved(self.plan.run_with_progress(progress)?))
    }

    /// Measures what was `solved` against the case's reference.
    pub fn measure(
        &self,
        setup: &Setup,
        case: &Case,
        solved: Solved,
        references: &References,
    ) -> Result<Outcome, StudyError> {
        errors::outcome(setup, case, &self.plan, solved.0, references)
    }
}

impl Solved {
    /// A solution with only some of these `frames`. The others are not copied.
    pub fn part(&mut self, frames: &[usize]) -> Self {
        let all = std::mem::take(&mut self.0.frames);
        let mut part = self.0.clone();
        part.frames = frames.iter().map(|&frame| all[frame].clone()).collect();
        self.0.frames = all;
        Self(part)
    }
}
