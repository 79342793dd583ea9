//! Richardson's extrapolation in the plane.
//!
//! Halving h at a fixed horizon costs sixteen times the work, so the plane takes three meshes where a line takes four:
//! the base mesh, its half, and its double if that fits the domain or else its quarter. They show an order, with which
//! the last two are extrapolated. The error is estimated as the distance from the extrapolation of the first two, plus
//! the change that the nearest whole order would make.

use crate::measure::Case;
use crate::measure::dimension::Extrapolation;
use crate::measure::norm::rms_and_max;
use crate::measure::places::{Places, cells};
use crate::measure::reference::richardson::{LOWEST_ORDER, tail};
use crate::measure::reference::{Stored, StoredFrame};
use crate::measure::sampling::PointValues;
use crate::setup::Setup;

/// The sizes of the meshes around a `base`, from coarse to fine.
pub fn spacings(setup: &Setup, base: f64) -> Vec<f64> {
    let can_double = cells(setup, base).iter().all(|cells| cells % 2.0 == 0.0 && *cells >= 8.0);
    let shares = if can_double { [2.0, 1.0, 0.5] } else { [1.0, 0.5, 0.25] };
    shares.iter().map(|share| share * base).collect()
}

/// Extrapolates the `levels`, which are the solutions on those meshes. The coarsest may have fewer places.
pub fn extrapolate(setup: &Setup, case: &Case, levels: &[Stored]) -> Extrapolation {
    let [coarse, middle, fine] = [0, 1, 2].map(|level| &levels[level]);
    let components = fine.shape.components;

    // The two changes in each value on the coarsest mesh.
    let shared = nearest(&fine.places, &coarse.places);
    let on_base = |level: &Stored, frame: usize, value: usize| {
        level.frames[frame].values[components * shared[value / components] + value % components]
    };
    let first_change = |frame, value| on_base(middle, frame, value) - coarse.frames[frame].values[value];
    let last_change = |frame, value| on_base(fine, frame, value) - on_base(middle, frame, value);

    let point_values = PointValues::new(setup, case, coarse.spacing, &coarse.places);
    let frames = 0..fine.frames.len();
    let norm = |change: &dyn Fn(usize, usize) -> f64| {
        let measured = (0..components * shared.len()).filter(|value| point_values.holds[value / components]);
        let sizes = measured.flat_map(|value| frames.clone().map(move |frame| change(frame, value).abs()));
        rms_and_max(&sizes.collect::<Vec<_>>()).0
    };
    let order = (norm(&first_change) / norm(&last_change)).log2();
    let own_tail = tail(order);
    let whole_tail = tail(order.round().clamp(1.0, 2.0));
    let doubt = if order >= LOWEST_ORDER { (own_tail - whole_tail).abs() } else { own_tail };
    let error = |frame, value| {
        let last = last_change(frame, value);
        ((1.0 + own_tail) * last - own_tail * first_change(frame, value)).abs() + doubt * last.abs()
    };

    let nearest_coarse = nearest(&coarse.places, &fine.places);
    let extrapolated = |frame: usize| {
        let pairs = fine.frames[frame].values.iter().zip(&middle.frames[frame].values);
        let coarse_values = nearest_coarse.iter().flat_map(|place| components * place..components * (place + 1));
        StoredFrame {
            values: pairs.map(|(value, before)| value + own_tail * (value - before)).collect(),
            errors: coarse_values.map(|value| error(frame, value)).collect(),
            energy: fine.frames[frame].energy,
        }
    };
    let solver_error = (1.0 + own_tail) * fine.solver_error;
    Extrapolation { solution: fine.with_frames(frames.clone().map(extrapolated).collect(), solver_error), order }
}

/// For each of some `places`, the number of the nearest `among` others that span the same region.
fn nearest(among: &Places, places: &Places) -> Vec<usize> {
    let (Places::Nodes { x: their_x, y: their_y }, Places::Nodes { x, y }) = (among, places) else {
        return (0..places.count()).collect();
    };
    let along = |theirs: &[f64], ours: &[f64]| {
        let stride = (theirs.len() - 1) as f64 / (ours.len() - 1) as f64;
        (0..ours.len()).map(move |index| (index as f64 * stride).round() as usize)
    };
    along(their_x, x).flat_map(|column| along(their_y, y).map(move |row| column * their_y.len() + row)).collect()
}
