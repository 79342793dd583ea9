//! Planning and running a case, and the memory and the time that this takes. The constants are measured.

use std::sync::OnceLock;

use nlpml_core::{Complex64, Error, Plan, Profile, Solution, Summary};
use nlpml_reference::Forecast;

use super::case::{MOVIE_FRAMES, MOVIE_NODES};
use super::errors::{self, REFERENCE_TOLERANCES};
use super::sampling::point_values;
use super::{Against, Case, Context, Outcome, StudyError, evenly, plane};
use crate::formula::Formula;
use crate::formula::Variable::{Position, Time};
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
pub struct CaseResources {
    /// The most bytes without a continuous reference, and the least that such a reference needs.
    pub memory: f64,
    pub least_reference: f64,
    /// The bytes that are likely, with the reference.
    pub likely_memory: f64,
    pub seconds: f64,
    /// The threads that it can keep busy besides its own.
    pub further_threads: usize,
}

/// The forecasts for a reference that some cases share: at its first tolerance, and at its second.
pub type SharedForecast = [OnceLock<Forecast>; 2];

/// A case that is ready to run.
pub struct Planned {
    plan: AnyPlan,
    pub resources: CaseResources,
}

enum AnyPlan {
    Line(Box<Plan>),
    Plane(Box<nlpml_core::plane::Plan>),
}

/// A case that has run. On a line its solution has yet to be measured, and may serve other cases too.
pub enum Solved {
    Line(Box<Solution>),
    Plane(Box<Outcome>),
}

impl Case {
    pub(super) fn plan(&self, setup: &Setup) -> Result<Plan, Error> {
        let problem = setup.physics.problem(self.mesh)?;
        let boundary = &self.boundary.value;
        let spacing = self.mesh.spacing;
        let times = self.all_times();
        match self.receivers_on_a_line() {
            Some(places) => Plan::at_receivers(&problem, boundary, spacing, &times, &self.scheme, &places),
            None => Plan::new(&problem, boundary, spacing, &times, &self.scheme),
        }
    }

    /// Refuses a reference `formula` that is undefined where it is measured.
    fn check_formula(&self, setup: &Setup, formula: &Formula) -> Result<(), StudyError> {
        let [left, right] = setup.physics.domain;
        let receivers = self.receivers_on_a_line();
        if let Some(cause) = setup.physics.uncovered(formula, self.mesh, self.final_time()) {
            return Err(StudyError::Key("reference", cause));
        }
        let nodes = evenly(left, right, ((right - left) / self.mesh.spacing).round() as usize + 1);
        let [is_left_open, is_right_open] = setup.physics.open_ends();
        let x =
            receivers.as_deref().unwrap_or(&nodes[usize::from(is_left_open)..nodes.len() - usize::from(is_right_open)]);
        let formula = self.mesh.fix(formula);
        let mut values = vec![0.0; x.len()];
        let is_measured = point_values(setup, self, self.mesh.spacing, x);
        for &time in &*self.times {
            formula.fill_real(&[(Position, x), (Time, &[time])], &mut values);
            if let Some(place) = (0..x.len()).find(|&place| is_measured[place] && !values[place].is_finite()) {
                let cause =
                    format!("the reference is not a finite number at x = {}, t = {time}; define it there", x[place]);
                return Err(StudyError::Key("reference", cause));
            }
        }
        Ok(())
    }

    /// About how many values one of its frames holds.
    fn places(&self, setup: &Setup) -> f64 {
        self.receivers.as_ref().map_or(self.nodes(setup), |places| places.len() as f64)
    }

    /// About how many nodes its solution has.
    pub fn nodes(&self, setup: &Setup) -> f64 {
        if setup.physics.plane.is_some() {
            return plane::nodes(setup, self);
        }
        let [left, right] = setup.physics.domain;
        (right - left + 2.0 * self.boundary.thickness.unwrap_or(0.0)) / self.mesh.spacing
    }

    /// The bytes that planning it may take. For a medium that varies, that may include assembling the operator.
    pub fn planning_bytes(&self, setup: &Setup) -> f64 {
        if setup.physics.plane.is_some() {
            return plane::planning_bytes(setup, self);
        }
        let bonds = setup.physics.problem(self.mesh).and_then(|problem| {
            let span =
                Profile::new(problem.kernel(), problem.domain()[0], problem.width())?.reach() / self.mesh.spacing;
            Ok(span * (BOND + if problem.kernel().is_uniform() { 0.0 } else { VALUE * self.nodes(setup) }))
        });
        THREAD + NODE * self.nodes(setup) + bonds.unwrap_or(0.0)
    }

    /// The values that it keeps in its snapshots, and in its movie.
    pub fn kept_values(&self, setup: &Setup) -> [f64; 2] {
        if setup.physics.plane.is_some() {
            return plane::kept_values(setup, self);
        }
        let nodes = self.places(setup);
        let snapshots = if self.keeps_snapshots { nodes * self.times.len() as f64 } else { 0.0 };
        [snapshots, self.movie.map_or(0.0, |_| nodes.min(MOVIE_NODES as f64) * MOVIE_FRAMES as f64)]
    }
}

impl Planned {
    /// The nodes that a frame holds in the plane, with those of the layer. On a line it is `None`.
    #[cfg(any(feature = "python", test))]
    pub fn frame_nodes(&self) -> Option<usize> {
        let AnyPlan::Plane(plan) = &self.plan else { return None };
        let nodes = plan.nodes();
        Some(nodes.x.len() * nodes.y.len())
    }

    /// Plans a case, and tells what it will take. The time of a reference counts for the first case that asks for it.
    pub fn new(setup: &Setup, case: &Case, shared: &SharedForecast) -> Result<Self, StudyError> {
        setup.physics.check_tables(case.mesh, Some(case.final_time()))?;
        if setup.physics.plane.is_some() {
            let plan = case.plan_in_the_plane(setup)?;
            let resources = plane::resources(setup, case, &plan, shared[0].set(Forecast::default()).is_ok())?;
            return Ok(Self { plan: AnyPlan::Plane(Box::new(plan)), resources });
        }
        let plan =
            case.plan(setup).map_err(|error| StudyError::advised(error, setup, case.mesh, Some(&case.boundary)))?;
        let summary = plan.summary();
        let nodes = case.nodes(setup);
        let measured = case.places(setup) * case.times.len() as f64;
        let frames = case.all_times().len() as f64;
        let mut resources = CaseResources {
            memory: summary.memory,
            least_reference: 0.0,
            likely_memory: summary.likely_memory(),
            seconds: summary.seconds(),
            further_threads: 0,
        };

        if let Some(large) = case.on_large_domain() {
            let [ours, theirs] = [case, &large].map(|case| VALUE * frames * case.nodes(setup));
            let large = large.plan(setup).map_err(refuse_large)?.summary();
            // Each of the two runs may find the other's solution in memory.
            resources.memory = (summary.memory + theirs).max(large.memory + ours);
            resources.likely_memory = (resources.likely_memory + theirs).max(large.memory + ours);
            resources.seconds +=
                shared[0].set(Forecast::default()).map_or(0.0, |()| large.seconds()) + COMPARISON * measured;
        } else if let Against::Formula(given) = &case.against {
            case.check_formula(setup, &given.1[0])?;
        } else if let Against::Finer(finer) = &case.against {
            // The first case that needs it stands for the others.
            if shared[0].set(Forecast::default()).is_ok() {
                let [bytes, seconds] = finer.resources(setup, case).map_err(refuse_finer)?;
                (resources.least_reference, resources.seconds) = (bytes, resources.seconds + seconds);
                resources.likely_memory += bytes;
            }
        } else if matches!(case.against, Against::WholeLine | Against::Local(_)) {
            // A tiny error calls for the second tolerance: on a fine mesh, at the start, or once the wave has left.
            let has_left = |time: f64| summary.speed * time > 2.0 * (setup.physics.domain[1] - setup.physics.domain[0]);
            let is_tiny = nodes > FINE || case.times.iter().any(|&time| time == 0.0 || has_left(time));
            for (shared, tolerance) in shared.iter().zip(REFERENCE_TOLERANCES).take(1 + usize::from(is_tiny)) {
                let forecast = shared.get_or_init(|| {
                    // A reference that is at fault fails its study when that runs, and spares the others.
                    let forecast = case.forecast(setup, tolerance).unwrap_or_default();
                    resources.seconds += forecast.seconds;
                    forecast
                });
                resources.least_reference = resources.least_reference.max(forecast.least_memory);
                resources.likely_memory = resources.likely_memory.max(forecast.memory);
                if !forecast.settles {
                    break;
                }
            }
            resources.seconds += INTERPOLATION * (measured + case.kept_values(setup).iter().sum::<f64>());
        }
        resources.memory += THREAD;
        Ok(Self { plan: AnyPlan::Line(Box::new(plan)), resources })
    }

    pub fn summary(&self) -> Summary {
        match &self.plan {
            AnyPlan::Line(plan) => plan.summary(),
            AnyPlan::Plane(plan) => plan.summary(),
        }
    }

    /// Runs the solver.
    pub fn solve(&self, case: &Case, context: Context) -> Result<Solved, StudyError> {
        Ok(match &self.plan {
            AnyPlan::Line(plan) => {
                Solved::Line(Box::new(plan.run_with_progress(&context.follow(self.resources.seconds, false))?))
            }
            AnyPlan::Plane(plan) => Solved::Plane(Box::new(context.in_the_plane(case, plan)?)),
        })
    }

    /// Measures what was `solved` against the case's reference.
    pub fn measure(&self, case: &Case, solved: Solved, context: Context) -> Result<Outcome, StudyError> {
        match solved {
            Solved::Line(solution) => {
                errors::outcome(context.setup, case, (self.summary(), *solution), context.references)
            }
            Solved::Plane(outcome) => Ok(*outcome),
        }
    }
}

impl Solved {
    /// A solution with only some of these `frames`, for a case that [shares](Case::frames_within) its run. The others
    /// are not copied.
    pub fn part(&mut self, frames: &[usize]) -> Result<Self, StudyError> {
        let Self::Line(whole) = self else { return Err(StudyError::Other("runs in the plane are not shared".into())) };
        let all = std::mem::take(&mut whole.frames);
        let mut part = whole.clone();
        part.frames = frames.iter().map(|&frame| all[frame].clone()).collect();
        whole.frames = all;
        Ok(Self::Line(part))
    }
}

pub(super) fn refuse_large(error: Error) -> StudyError {
    StudyError::Other(format!("on the large domain that it is compared with, {}", StudyError::Solver(error)))
}

pub(super) fn refuse_finer(error: Error) -> StudyError {
    let cause = StudyError::Solver(error);
    let message = format!("on the finer meshes of its reference, {cause}. Another `reference` avoids those meshes");
    StudyError::Key("reference", message)
}
