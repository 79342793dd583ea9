//! Richardson's extrapolation on a line.
//!
//! The problem is solved on a base mesh, and on that halved three times. The last three solutions show an order, and
//! are extrapolated with it. The first three give a second extrapolation, and the distance between the two estimates
//! the error of the worse one. The meshes are nested, so nothing is interpolated.

use nlpml_core::Complex64;

use super::solver::in_parts;
use crate::measure::Case;
use crate::measure::dimension::Extrapolation;
use crate::measure::norm::rms_and_max;
use crate::measure::reference::richardson::{LOWEST_ORDER, tail};
use crate::measure::reference::{Stored, StoredFrame};
use crate::measure::sampling::PointValues;
use crate::setup::Setup;

/// The number of the finest mesh. The base mesh has the number 0.
const FINEST: usize = 3;

/// The sizes of the meshes, from the `base` to the finest.
pub fn spacings(base: f64) -> Vec<f64> {
    (0..=FINEST).map(|halvings| base / f64::from(1 << halvings)).collect()
}

/// Extrapolates the `levels`, which are the solutions on those meshes at the same places.
pub fn extrapolate(setup: &Setup, case: &Case, levels: &[Stored]) -> Extrapolation {
    let finest = &levels[FINEST];
    let places = 0..finest.places.count();
    let value = |level: usize, frame: usize, place: usize| {
        let parts = &levels[level].frames[frame].values;
        Complex64::new(parts[2 * place], parts[2 * place + 1])
    };
    let change = |level: usize, frame, place| value(level, frame, place) - value(level - 1, frame, place);

    let point_values = PointValues::new(setup, case, finest.spacing, &finest.places);
    let measured: Vec<usize> = places.clone().filter(|&place| point_values.holds[place]).collect();
    let norm = |size: &dyn Fn(usize, usize) -> f64| {
        let sizes = (0..case.times.len()).flat_map(|frame| measured.iter().map(move |&place| size(frame, place)));
        rms_and_max(&sizes.collect::<Vec<_>>()).0
    };
    let [first, second, last] = [1, 2, FINEST].map(|level| norm(&|frame, place| change(level, frame, place).norm()));
    let order = (second / last).log2();
    let fine_tail = tail(order);
    let coarse_tail = tail((first / second).log2());
    let fine_limit = |frame, place| value(FINEST, frame, place) + fine_tail * change(FINEST, frame, place);
    let coarse_limit = |frame, place| value(FINEST - 1, frame, place) + coarse_tail * change(FINEST - 1, frame, place);

    // Where the coarsest mesh is too coarse to show the order, the last change gives the closer estimate: as much
    // as is left at the first order, or twice the correction if that is more.
    let disagreement = |frame, place| (fine_limit(frame, place) - coarse_limit(frame, place)).norm();
    let factor = (2.0 * fine_tail).max(1.0);
    let is_regular = order >= LOWEST_ORDER && norm(&disagreement) < factor * last;
    let error = |frame, place| {
        if is_regular { disagreement(frame, place) } else { factor * change(FINEST, frame, place).norm() }
    };
    let extrapolated = |frame: usize| StoredFrame {
        values: in_parts(&places.clone().map(|place| fine_limit(frame, place)).collect::<Vec<_>>()),
        errors: places.clone().map(|place| error(frame, place)).collect(),
        energy: finest.frames[frame].energy,
    };
    let frames = (0..finest.frames.len()).map(extrapolated).collect();
    Extrapolation { solution: finest.with_frames(frames, (1.0 + fine_tail) * finest.solver_error), order }
}
