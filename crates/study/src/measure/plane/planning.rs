//! Planning a case in the plane, and the memory and the time that measuring it takes.

use nlpml_core::plane::{Plan, Problem};
use nlpml_core::{Boundary, Error, Scheme};

use super::finer;
use super::pictures::{ANIMATION_FRAMES, ANIMATION_NODES, MOST_STILLS, STILL_NODES};
use super::places::{Places, cells};
use crate::formula::Formula;
use crate::measure::planning::{refuse_finer, refuse_large};
use crate::measure::{Against, Case, CaseResources, StudyError, THREAD, evenly};
use crate::setup::Setup;

const REAL: f64 = size_of::<f64>() as f64;
/// The copies of a frame that measuring it holds, and the bytes of each node while a case is planned.
const COPIES: f64 = 10.0;
const NODE: f64 = 40.0;
/// The seconds for measuring one value, and for writing it to a file.
const MEASURING: f64 = 5e-8;
const WRITING: f64 = 1e-7;
/// A reference that the solver computes can keep about this many times as many threads busy as its case.
const LARGER_GRID: usize = 2;
/// The least bytes of the Fourier modes, their likely bytes and seconds, and their seconds for each frame.
const MODES_BYTES: [f64; 2] = [2e7, 5e7];
const MODES_SECONDS: [f64; 2] = [0.2, 2e-3];

type Planner = fn(&Problem, &Boundary, f64, &[f64], &Scheme) -> Result<Plan, Error>;

impl Case {
    pub(in crate::measure) fn plan_in_the_plane(&self, setup: &Setup) -> Result<Plan, Error> {
        let problem = setup.physics.in_the_plane(self.mesh.horizon, self.mesh)?;
        let movie = self.movie.filter(|_| self.keeps_snapshots).map(|until| evenly(0.0, until, ANIMATION_FRAMES));
        let times = [&self.times[..], &movie.unwrap_or_default()].concat();
        self.planner()(&problem, &self.boundary.value, self.mesh.spacing, &times, &self.scheme)
    }

    /// What plans a run for its receivers, or for whole frames.
    pub(super) fn planner(&self) -> Planner {
        if self.receivers.is_some() { Plan::for_traces } else { Plan::new }
    }
}

/// The nodes of a case's domain.
pub fn nodes(setup: &Setup, case: &Case) -> f64 {
    cells(setup, case.mesh.spacing).iter().map(|cells| cells + 1.0).product()
}

/// The bytes that planning it may take.
pub fn planning_bytes(setup: &Setup, case: &Case) -> f64 {
    THREAD + NODE * nodes(setup, case)
}

/// The values that it keeps at its receivers, and the room that its pictures take, in values of a line's movie.
pub fn kept_values(setup: &Setup, case: &Case) -> [f64; 2] {
    let components = setup.physics.space().components();
    let stills = components * MOST_STILLS * STILL_NODES.pow(2);
    let pictures = stills + case.movie.map_or(0, |_| ANIMATION_FRAMES * ANIMATION_NODES.pow(2));
    match &case.receivers {
        Some(places) => [(components * places.len() * case.times.len()) as f64, 0.0],
        None => [0.0, if case.keeps_snapshots { pictures as f64 } else { 0.0 }],
    }
}

/// What a case takes besides its `plan`. It counts the reference if the case is the `first` to ask for that.
pub fn resources(setup: &Setup, case: &Case, plan: &Plan, first: bool) -> Result<CaseResources, StudyError> {
    let summary = plan.summary();
    let frames = case.times.len() as f64;
    let places = case.receivers.as_ref().map_or(nodes(setup, case), |places| places.len() as f64);
    let values = places * setup.physics.space().components() as f64;
    let written = if case.keeps_snapshots { WRITING } else { 0.0 };
    let own = THREAD + REAL * COPIES * values;
    let mut seconds = summary.seconds() + (MEASURING + written) * values * frames;
    let mut memory = summary.memory;
    let mut likely_memory = summary.likely_memory();
    let mut reference = [0.0; 2];
    match (&case.against, case.on_large_domain()) {
        (_, Some(large)) => {
            let large = large.plan_in_the_plane(setup).map_err(refuse_large)?.summary();
            memory = memory.max(large.memory) + REAL * values * frames;
            likely_memory = likely_memory.max(large.memory) + REAL * values * frames;
            seconds += if first { large.seconds() } else { 0.0 };
        }
        (Against::Formula(given), _) => check_formula(setup, case, &given.1)?,
        (Against::Finer(meshes), _) if first => {
            let [bytes, time] = finer::resources(meshes, setup, case).map_err(refuse_finer)?;
            (reference, seconds) = ([bytes; 2], seconds + time);
        }
        (Against::WholeLine | Against::Local(_), _) => {
            reference = MODES_BYTES;
            seconds += if first { MODES_SECONDS[0] } else { 0.0 } + MODES_SECONDS[1] * frames;
        }
        _ => {}
    }
    let is_solved_anew = matches!(case.against, Against::Finer(_) | Against::LargeDomain);
    Ok(CaseResources {
        memory: own + memory,
        least_reference: reference[0],
        likely_memory: own + likely_memory + reference[1],
        seconds,
        further_threads: plan.useful_threads().get() * if is_solved_anew { LARGER_GRID } else { 1 } - 1,
    })
}

/// Refuses a reference whose `formulas` are undefined where they are measured.
fn check_formula(setup: &Setup, case: &Case, formulas: &[Formula]) -> Result<(), StudyError> {
    let uncovered = |formula| setup.physics.uncovered(formula, case.mesh, case.final_time());
    if let Some(cause) = formulas.iter().find_map(uncovered) {
        return Err(StudyError::Key("reference", cause));
    }
    let places = Places::new(setup, case, case.mesh.spacing);
    let formulas: Vec<Formula> = formulas.iter().map(|formula| case.mesh.fix(formula)).collect();
    let is_measured = places.point_values(setup, case.mesh.spacing);
    for &time in &*case.times {
        let values = places.evaluate(&formulas, time);
        let mut all = places.points().zip(values.chunks(formulas.len())).zip(&is_measured);
        if let Some((([x, y], _), _)) = all.find(|((_, own), used)| **used && !own.iter().all(|one| one.is_finite())) {
            let cause =
                format!("the reference is not a finite number at x = {x}, y = {y}, t = {time}; define it there");
            return Err(StudyError::Key("reference", cause));
        }
    }
    Ok(())
}
