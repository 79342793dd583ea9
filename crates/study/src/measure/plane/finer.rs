//! A reference from the same solver on nested meshes, by Richardson's extrapolation.
//!
//! Halving h at a fixed horizon costs sixteen times the work, so the plane takes three meshes where a line takes four:
//! the base mesh, its half, and its double if that fits the domain or else its quarter. They show an order, with which
//! the last two are extrapolated. The error is estimated as the distance from the extrapolation of the first two, plus
//! the change that the nearest whole order would make.

use nlpml_core::plane::Plan;
use nlpml_core::{Error, Limits, Scheme};

use super::places::{Places, cells};
use super::reference::{Stored, solve_at};
use crate::measure::finer::{Finer, ORDERS, tail};
use crate::measure::norm::rms_and_max;
use crate::measure::{Case, Context};
use crate::render::numbers::size;
use crate::setup::Setup;

/// The sizes of the meshes, from coarse to fine.
fn spacings(finer: &Finer, setup: &Setup) -> [f64; 3] {
    let can_double = cells(setup, finer.spacing).iter().all(|cells| cells % 2.0 == 0.0 && *cells >= 8.0);
    if can_double { [2.0, 1.0, 0.5] } else { [1.0, 0.5, 0.25] }.map(|share| share * finer.spacing)
}

/// Whatever the case's scheme, a plan has the hat quadrature and free steps, so that it converges to the continuous problem.
fn plan(setup: &Setup, case: &Case, spacing: f64, limits: &Limits) -> Result<Plan, Error> {
    let problem = setup.physics.in_the_plane(case.kernel_horizon(), case.mesh)?;
    let mut scheme = Scheme::default();
    scheme.limits = *limits;
    case.planner()(&problem, case.boundary.for_a_reference(), spacing, &case.times, &scheme)
}

/// The bytes that are held while it is computed.
fn held_bytes(finer: &Finer, setup: &Setup, case: &Case) -> f64 {
    let nodes = || cells(setup, finer.spacing).iter().map(|cells| cells + 1.0).product();
    let places = case.receivers.as_ref().map_or_else(nodes, |receivers| receivers.len() as f64);
    5.0 * places * (size_of::<f64>() * setup.physics.space().components() * case.times.len()) as f64
}

/// The bytes and the seconds that it will take, or why it cannot be had.
pub fn resources(finer: &Finer, setup: &Setup, case: &Case) -> Result<[f64; 2], Error> {
    /// All the meshes take about this many times as long as the finest.
    const ALL: f64 = 1.2;
    let finest = plan(setup, case, spacings(finer, setup)[2], &case.scheme.limits)?.summary();
    Ok([finest.likely_memory() + held_bytes(finer, setup, case), ALL * finest.seconds()])
}

pub fn solve(finer: &Finer, context: Context, case: &Case, mut limits: Limits) -> Result<Stored, Error> {
    let setup = context.setup;
    limits.admit(held_bytes(finer, setup, case), 0.0)?;
    limits.memory -= held_bytes(finer, setup, case);
    let spacings = spacings(finer, setup);
    let components = setup.physics.space().components();
    let [coarse_places, places] = [spacings[0], finer.spacing].map(|spacing| Places::new(setup, case, spacing));
    // The finest mesh goes first, since it is the likeliest to be refused.
    let solve = |name, level: usize, places| {
        solve_at(context, (name, &plan(setup, case, spacings[level], &limits)?, places), case)
    };
    let mut fine = solve("fine", 2, &places)?;
    let middle = solve("middle", 1, &places)?;
    let coarse = solve("coarse", 0, &coarse_places)?;

    // The last two changes in each value on the coarsest mesh.
    let shared = fine.indices(&coarse_places);
    let is_measured = coarse_places.point_values(setup, spacings[0]);
    let changes = |frame: usize, value: usize| {
        let own = components * shared[value / components] + value % components;
        let [middle, fine] = [&middle, &fine].map(|level| level.values[frame][own]);
        [middle - coarse.values[frame][value], fine - middle]
    };
    let frames = 0..case.times.len();
    let values = 0..components * shared.len();
    let sizes = [0, 1].map(|which| {
        let measured = values.clone().filter(|value| is_measured[value / components]);
        let all = measured.flat_map(|value| frames.clone().map(move |frame| changes(frame, value)[which].abs()));
        rms_and_max(&all.collect::<Vec<_>>()).0
    });
    let order = (sizes[0] / sizes[1]).log2();
    let own_tail = tail(order);
    let whole_tail = tail(order.round().clamp(1.0, 2.0));
    let disagreement = |frame: usize, value: usize| {
        let [first, last] = changes(frame, value);
        let doubt = if order >= ORDERS[0] { (own_tail - whole_tail).abs() } else { own_tail };
        ((1.0 + own_tail) * last - own_tail * first).abs() + doubt * last.abs()
    };
    let nearest = coarse.indices(&places);
    let errors = |frame: usize| {
        let nodes = nearest.iter().flat_map(|node| components * node..components * (node + 1));
        nodes.map(|value| disagreement(frame, value)).collect()
    };
    fine.errors = frames.clone().map(errors).collect();
    for (values, before) in fine.values.iter_mut().zip(&middle.values) {
        values.iter_mut().zip(before).for_each(|(value, before)| *value += own_tail * (*value - before));
    }
    fine.solver_error *= 1.0 + own_tail;
    fine.description = finer.describe([size(spacings[0]), size(spacings[2])], order);
    Ok(fine)
}
