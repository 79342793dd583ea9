//! The memory and the time that a case takes in the plane. The constants are measured.

use nlpml_core::Summary;

use super::solver::Plane;
use crate::measure::dimension::Costing;
use crate::measure::pictures::{ANIMATION_FRAMES, ANIMATION_NODES, MOST_STILLS, STILL_NODES};
use crate::measure::places::count_nodes;
use crate::measure::resources::{CaseResources, KeptValues, Needs, REAL, SharedForecast, THREAD};
use crate::measure::{Against, Case};
use crate::setup::Setup;

/// The copies of a frame that measuring it holds, and the bytes of each node while a case is planned.
const COPIES: f64 = 10.0;
const NODE: f64 = 40.0;
/// The seconds for measuring one value, and for writing it to a file.
const MEASURING: f64 = 5e-8;
const WRITING: f64 = 1e-7;
/// A reference that the solver computes can keep about this many times as many threads busy as its case.
const LARGER_GRID: usize = 2;
/// The least bytes of the Fourier modes, their likely bytes and seconds, and their seconds for each frame.
const MODES_LEAST_BYTES: f64 = 2e7;
const MODES_BYTES: f64 = 5e7;
const MODES_SECONDS: f64 = 0.2;
const MODES_FRAME_SECONDS: f64 = 2e-3;
/// All the finer meshes take about this many times as long as the finest.
const ALL_MESHES: f64 = 1.2;

impl Costing for Plane {
    fn nodes(&self, setup: &Setup, case: &Case) -> f64 {
        count_nodes(setup, case.mesh.spacing)
    }

    fn planning_bytes(&self, setup: &Setup, case: &Case) -> f64 {
        THREAD + NODE * self.nodes(setup, case)
    }

    fn kept_values(&self, setup: &Setup, case: &Case) -> KeptValues {
        let components = setup.physics.space().components();
        if let Some(places) = &case.receivers {
            return KeptValues { snapshots: (components * places.len() * case.times.len()) as f64, movie: 0.0 };
        }
        let stills = components * MOST_STILLS * STILL_NODES.pow(2);
        let animation = case.movie.map_or(0, |_| ANIMATION_FRAMES * ANIMATION_NODES.pow(2));
        KeptValues { snapshots: 0.0, movie: if case.keeps_snapshots { (stills + animation) as f64 } else { 0.0 } }
    }

    fn finer_needs(&self, finest: &Summary) -> Needs {
        Needs { bytes: finest.likely_memory(), seconds: ALL_MESHES * finest.seconds() }
    }

    fn add_spectral(
        &self,
        _setup: &Setup,
        case: &Case,
        _summary: &Summary,
        shared: &SharedForecast,
        resources: &mut CaseResources,
    ) {
        resources.least_reference = MODES_LEAST_BYTES;
        resources.likely_memory += MODES_BYTES;
        resources.seconds += MODES_FRAME_SECONDS * case.times.len() as f64;
        if shared.claim() {
            resources.seconds += MODES_SECONDS;
        }
    }

    fn add_measuring(&self, setup: &Setup, case: &Case, resources: &mut CaseResources) {
        let values = self.places(setup, case) * setup.physics.space().components() as f64;
        let bytes = THREAD + REAL * COPIES * values;
        let writing = if case.keeps_snapshots { WRITING } else { 0.0 };
        resources.memory += bytes;
        resources.likely_memory += bytes;
        resources.seconds += (MEASURING + writing) * values * case.times.len() as f64;
        if matches!(case.against, Against::Finer(_) | Against::LargeDomain) {
            resources.further_threads = LARGER_GRID * (1 + resources.further_threads) - 1;
        }
    }
}
