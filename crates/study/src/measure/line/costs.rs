//! The memory and the time that a case takes on a line. The constants are measured.

use nlpml_core::{Profile, Summary};

use super::references::with_levels;
use super::solver::Line;
use crate::measure::case::{MOVIE_FRAMES, MOVIE_NODES};
use crate::measure::dimension::{Costing, Solving};
use crate::measure::resources::{CaseResources, KeptValues, Needs, SharedForecast, THREAD, VALUE};
use crate::measure::{Against, Case};
use crate::setup::Setup;

/// Bytes for each node and each bond while a case is planned.
const NODE: f64 = 600.0;
const BOND: f64 = 4e3;
/// Seconds for comparing a value with a spectral reference, and with a large domain.
const INTERPOLATION: f64 = 1.5e-7;
const COMPARISON: f64 = 3e-8;
/// A mesh of more nodes than this is likely to have an error near the references' first tolerance.
const FINE: f64 = 4000.0;
/// All the finer meshes take about this many times as long as the finest.
const ALL_MESHES: f64 = 1.5;

impl Costing for Line {
    fn nodes(&self, setup: &Setup, case: &Case) -> f64 {
        let [left, right] = setup.physics.domain;
        (right - left + 2.0 * case.boundary.thickness.unwrap_or(0.0)) / case.mesh.spacing
    }

    /// For a medium that varies, planning may include assembling the operator.
    fn planning_bytes(&self, setup: &Setup, case: &Case) -> f64 {
        let nodes = self.nodes(setup, case);
        let bonds = setup.physics.problem(case.mesh).and_then(|problem| {
            let reach = Profile::new(problem.kernel(), problem.domain()[0], problem.width())?.reach();
            let operator = if problem.kernel().is_uniform() { 0.0 } else { VALUE * nodes };
            Ok(reach / case.mesh.spacing * (BOND + operator))
        });
        THREAD + NODE * nodes + bonds.unwrap_or(0.0)
    }

    fn kept_values(&self, setup: &Setup, case: &Case) -> KeptValues {
        let places = self.places(setup, case);
        KeptValues {
            snapshots: if case.keeps_snapshots { places * case.times.len() as f64 } else { 0.0 },
            movie: case.movie.map_or(0.0, |_| places.min(MOVIE_NODES as f64) * MOVIE_FRAMES as f64),
        }
    }

    fn finer_needs(&self, finest: &Summary) -> Needs {
        Needs { bytes: finest.memory, seconds: ALL_MESHES * finest.seconds() }
    }

    fn add_spectral(
        &self,
        setup: &Setup,
        case: &Case,
        summary: &Summary,
        shared: &SharedForecast,
        resources: &mut CaseResources,
    ) {
        // A tiny error calls for the second tolerance: on a fine mesh, at the start, or once the wave has left.
        let [left, right] = setup.physics.domain;
        let has_left = |time: f64| summary.speed * time > 2.0 * (right - left);
        let is_tiny = self.nodes(setup, case) > FINE || case.times.iter().any(|&time| time == 0.0 || has_left(time));
        let tolerances = shared.by_tolerance.iter().zip(self.conventions().tolerances);
        for (slot, &tolerance) in tolerances.take(1 + usize::from(is_tiny)) {
            let forecast = slot.get_or_init(|| {
                let forecast = with_levels(setup, case, tolerance, &case.scheme.limits, |levels| Ok(levels.forecast()));
                // A reference that is at fault fails its study when that runs, and spares the others.
                let forecast = forecast.unwrap_or_default();
                resources.seconds += forecast.seconds;
                forecast
            });
            resources.least_reference = resources.least_reference.max(forecast.least_memory);
            resources.likely_memory = resources.likely_memory.max(forecast.memory);
            if !forecast.settles {
                break;
            }
        }
    }

    fn add_measuring(&self, setup: &Setup, case: &Case, resources: &mut CaseResources) {
        let measured = self.places(setup, case) * case.times.len() as f64;
        let kept = self.kept_values(setup, case);
        resources.memory += THREAD;
        resources.seconds += match case.against {
            Against::Nonlocal | Against::Local(_) => INTERPOLATION * (measured + kept.snapshots + kept.movie),
            Against::LargeDomain => COMPARISON * measured,
            _ => 0.0,
        };
    }
}
