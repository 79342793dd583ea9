//! The memory and the time that cases and studies take, told before they run. The constants are measured.

use std::sync::OnceLock;

use nlpml_core::{Complex64, Layer, Plan, Profile};
use nlpml_reference::Forecast;

use super::case::{Against, Case, MOVIE_FRAMES, MOVIE_NODES};
use super::measure::REFERENCE_TOLERANCES;
use super::outcome::Measure;
use super::{StudyError, dispersion};
use crate::Experiment;
use crate::experiment::study::{Kind, Study};

/// Bytes of a thread's own, of a case's plan and words, and for each node and each bond while a case is planned.
const THREAD: f64 = 1e6;
const CASE: f64 = 1e4;
const NODE: f64 = 600.0;
const BOND: f64 = 4e3;
/// Bytes for a node in a frame: of a solution, and of the outcome. A frame has so many besides.
const VALUE: f64 = size_of::<Complex64>() as f64;
const FRAME: f64 = size_of::<Measure>() as f64 + 100.0;
/// Seconds for comparing a value with a continuous reference and with a discrete one, and for a term of a
/// dispersion relation.
const INTERPOLATION: f64 = 1.5e-7;
const COMPARISON: f64 = 3e-8;
const TERM: f64 = 2e-8;
/// A mesh of more nodes than this is likely to have an error near the references' first tolerance.
const FINE: f64 = 4000.0;

/// What one part of a study's output takes.
#[derive(Clone, Copy)]
struct Part {
    /// Bytes until it is written, and only while it is made.
    kept: f64,
    scratch: f64,
    seconds: f64,
}

/// A cell of a CSV file.
const CELL: Part = Part { kept: 16.0, scratch: 12.0, seconds: 7e-7 };
/// A row of the table for reading, in all its formats, with its verdict.
const ROW: Part = Part { kept: 2.5e3, scratch: 0.0, seconds: 2e-5 };
/// A study's figures of lines; and the pictures and the player of one case's movie.
const LINES: Part = Part { kept: 3e5, scratch: 2e6, seconds: 0.01 };
const MOVIE: Part = Part { kept: 2e6, scratch: 3e6, seconds: 0.04 };
/// The profiles of a medium at one horizon.
const MEDIUM: Part = Part { kept: 0.0, scratch: 0.0, seconds: 0.01 };

/// What is made of the findings.
#[derive(Clone, Copy, PartialEq)]
pub enum Output {
    Verdicts,
    Files,
    /// The files, and the data behind each figure.
    FigureData,
}

/// What a study takes, apart from solving its cases.
#[derive(Clone, Copy, Default)]
pub struct StudyDemand {
    /// The bytes of its plans and outcomes, of its files, and of what is held only while those are made.
    pub outcomes: f64,
    pub files: f64,
    pub scratch: f64,
    pub seconds: f64,
}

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

/// About how many nodes a case's solution has.
pub fn nodes(experiment: &Experiment, case: &Case) -> f64 {
    let layers = 2.0 * case.setting.boundary.layer().map_or(0.0, Layer::thickness);
    (experiment.domain[1] - experiment.domain[0] + layers) / case.mesh.spacing
}

/// The bytes that planning a case may take. For a medium that varies, that may include assembling the operator.
pub fn planning(experiment: &Experiment, case: &Case) -> f64 {
    let bonds = experiment.problem_at(case.mesh.horizon).and_then(|problem| {
        let span = Profile::new(problem.kernel(), problem.domain()[0], problem.width())?.reach() / case.mesh.spacing;
        Ok(span * (BOND + if problem.kernel().is_uniform() { 0.0 } else { VALUE * nodes(experiment, case) }))
    });
    THREAD + NODE * nodes(experiment, case) + bonds.unwrap_or(0.0)
}

/// The values that a case keeps in its profiles, and in its movie.
fn kept_values(experiment: &Experiment, case: &Case) -> [f64; 2] {
    let nodes = nodes(experiment, case);
    let profiles = if case.keeps_profiles { nodes * case.times.len() as f64 } else { 0.0 };
    [profiles, case.movie.map_or(0.0, |_| nodes.min(MOVIE_NODES as f64) * MOVIE_FRAMES as f64)]
}

impl StudyDemand {
    pub fn new(experiment: &Experiment, study: &Study, cases: &[Case], output: Output) -> Result<Self, StudyError> {
        let total = |count: &dyn Fn(&Case) -> f64| cases.iter().map(count).sum::<f64>();
        let [profiles, movie_values] = [0, 1].map(|which| total(&|case| kept_values(experiment, case)[which]));
        let (count, frames) = (cases.len() as f64, total(&|case| case.times.len() as f64));
        let movies = cases.iter().filter(|case| case.movie.is_some()).count() as f64;
        let outcomes = CASE * count + FRAME * frames + VALUE * (profiles + movie_values);
        let mut demand = Self { outcomes, scratch: THREAD, ..Self::default() };

        // The cells of its CSV files, the rows for reading, and the cells behind its figures.
        let (cells, rows, drawn) = match &study.kind {
            Kind::Convergence(_) => (14.0 * count, count, 10.0 * count),
            Kind::Snapshots(_) => (6.0 * profiles + 7.0 * frames, frames, 15.0 * movie_values + 10.0 * profiles),
            Kind::Comparison(study) => (11.0 * frames, count, 150.0 * study.samples as f64),
            Kind::Dispersion(study) => {
                demand.seconds += TERM * dispersion::terms(experiment, study)?;
                let meshes = study.meshes.len() as f64;
                (12.0 * meshes * study.samples as f64, meshes, 100.0 * study.samples as f64)
            }
            Kind::Medium(horizons) => {
                let quantities = (horizons.len() * (experiment.coefficients.len() + 2)) as f64;
                demand.add(MEDIUM, horizons.len() as f64);
                demand.add(MOVIE, 1.0);
                (1e3 * quantities, quantities, 5e5)
            }
        };
        demand.add(if output == Output::Verdicts { Part { kept: 0.0, ..CELL } } else { CELL }, cells);
        demand.add(CELL, if output == Output::FigureData { drawn } else { 0.0 });
        demand.add(ROW, rows);
        demand.add(LINES, 1.0);
        demand.add(MOVIE, movies);
        Ok(demand)
    }

    fn add(&mut self, part: Part, count: f64) {
        self.files += part.kept * count;
        self.scratch += part.scratch * count;
        self.seconds += part.seconds * count;
    }
}

/// The forecasts for a reference that some cases share: at its first tolerance, and at its second.
pub type SharedForecast = [OnceLock<Forecast>; 2];

/// Plans a case, and tells what it will take. The time of a reference counts for the first case that asks for it.
pub fn plan(experiment: &Experiment, case: &Case, shared: &SharedForecast) -> Result<(Plan, CaseDemand), StudyError> {
    let plan = case.plan(experiment)?;
    let (summary, nodes) = (plan.summary(), nodes(experiment, case));
    let (measured, frames) = (nodes * case.times.len() as f64, case.all_times().len() as f64);
    let mut demand = CaseDemand {
        memory: summary.memory,
        least_reference: 0.0,
        likely_memory: summary.likely_memory(),
        seconds: summary.seconds(),
    };

    if let Some(large) = case.on_large_domain() {
        let refuse = |error| StudyError::Other(format!("on the large domain that it is compared with, {error}"));
        let [ours, theirs] = [case, &large].map(|case| VALUE * frames * self::nodes(experiment, case));
        let large = large.plan(experiment).map_err(refuse)?.summary();
        // Each of the two runs may find the other's solution in memory.
        demand.memory = (summary.memory + theirs).max(large.memory + ours);
        demand.likely_memory = (demand.likely_memory + theirs).max(large.memory + ours);
        demand.seconds += shared[0].set(Forecast::default()).map_or(0.0, |()| large.seconds()) + COMPARISON * measured;
    } else if case.against != Against::FreeStep {
        // A tiny error calls for the second tolerance: on a fine mesh, at the start, or once the wave has left.
        let has_left = |time: f64| summary.speed * time > 2.0 * (experiment.domain[1] - experiment.domain[0]);
        let is_tiny = nodes > FINE || case.times.iter().any(|&time| time == 0.0 || has_left(time));
        for (shared, tolerance) in shared.iter().zip(REFERENCE_TOLERANCES).take(1 + usize::from(is_tiny)) {
            let forecast = shared.get_or_init(|| {
                // A reference that is at fault fails its study when that runs, and spares the others.
                let forecast = case.forecast(experiment, tolerance).ok().flatten().unwrap_or_default();
                demand.seconds += forecast.seconds;
                forecast
            });
            demand.least_reference = demand.least_reference.max(forecast.least_memory);
            demand.likely_memory = demand.likely_memory.max(forecast.memory);
            if !forecast.settles {
                break;
            }
        }
        demand.seconds += INTERPOLATION * (measured + kept_values(experiment, case).iter().sum::<f64>());
    }
    demand.memory += THREAD;
    Ok((plan, demand))
}
