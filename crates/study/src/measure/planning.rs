//! Planning and running a case, and the memory and the time that this takes. The constants are measured.

use std::sync::OnceLock;

use nlpml_core::{Complex64, Error, Plan, Profile, Solution, Summary};
use nlpml_reference::Forecast;

use super::case::{MOVIE_FRAMES, MOVIE_NODES};
use super::errors::{self, REFERENCE_TOLERANCES};
use super::sampling::point_values;
use super::{Against, Case, Outcome, References, StudyError, evenly};
use crate::formula::Formula;
use crate::formula::Variable::{Position, Time};
use crate::setup::{Setup, uncovered};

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
        let (boundary, spacing, times) = (&self.boundary.value, self.mesh.spacing, self.all_times());
        match &self.receivers {
            Some(places) => Plan::at_receivers(&problem, boundary, spacing, &times, &self.scheme, places),
            None => Plan::new(&problem, boundary, spacing, &times, &self.scheme),
        }
    }

    /// Refuses a reference `formula` that is undefined where it is measured.
    fn check_formula(&self, setup: &Setup, formula: &Formula) -> Result<(), StudyError> {
        let (domain @ [left, right], fixed) = (setup.model.domain, self.mesh.variables());
        if let Some(cause) = uncovered(formula, &fixed, (Position, domain), (Time, &|_| [0.0, self.final_time()])) {
            return Err(StudyError::Key("reference", cause));
        }
        let (nodes, [is_left_open, is_right_open]) =
            (evenly(left, right, ((right - left) / self.mesh.spacing).round() as usize + 1), setup.model.open_ends());
        let x = self
            .receivers
            .as_deref()
            .unwrap_or(&nodes[usize::from(is_left_open)..nodes.len() - usize::from(is_right_open)]);
        let (formula, mut values, is_measured) =
            (self.mesh.fix(formula), vec![0.0; x.len()], point_values(setup, self, self.mesh.spacing, x));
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
        let nodes = self.places(setup);
        let snapshots = if self.keeps_snapshots { nodes * self.times.len() as f64 } else { 0.0 };
        [snapshots, self.movie.map_or(0.0, |_| nodes.min(MOVIE_NODES as f64) * MOVIE_FRAMES as f64)]
    }
}

impl Planned {
    /// Plans a case, and tells what it will take. The time of a reference counts for the first case that asks for it.
    pub fn new(setup: &Setup, case: &Case, shared: &SharedForecast) -> Result<Self, StudyError> {
        setup.model.check_tables(case.mesh, Some(case.final_time()))?;
        let plan =
            case.plan(setup).map_err(|error| StudyError::advised(error, setup, case.mesh, Some(&case.boundary)))?;
        let (summary, nodes) = (plan.summary(), case.nodes(setup));
        let (measured, frames) = (case.places(setup) * case.times.len() as f64, case.all_times().len() as f64);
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
        } else if let Against::Formula(given) = &case.against {
            case.check_formula(setup, &given.1)?;
        } else if let Against::Finer(finer) = &case.against {
            // The first case that needs it stands for the others.
            if shared[0].set(Forecast::default()).is_ok() {
                let [bytes, seconds] = finer.demand(setup, case).map_err(|error| {
                    let cause = StudyError::Solver(error);
                    StudyError::Key(
                        "reference",
                        format!(
                            "on the finer meshes of its reference, {cause}. Another `reference` avoids those meshes"
                        ),
                    )
                })?;
                (demand.least_reference, demand.seconds) = (bytes, demand.seconds + seconds);
                demand.likely_memory += bytes;
            }
        } else if matches!(case.against, Against::WholeLine | Against::Local(_)) {
            // A tiny error calls for the second tolerance: on a fine mesh, at the start, or once the wave has left.
            let has_left = |time: f64| summary.speed * time > 2.0 * (setup.model.domain[1] - setup.model.domain[0]);
            let is_tiny = nodes > FINE || case.times.iter().any(|&time| time == 0.0 || has_left(time));
            for (shared, tolerance) in shared.iter().zip(REFERENCE_TOLERANCES).take(1 + usize::from(is_tiny)) {
                let forecast = shared.get_or_init(|| {
                    // A reference that is at fault fails its study when that runs, and spares the others.
                    let forecast = case.forecast(setup, tolerance).unwrap_or_default();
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
