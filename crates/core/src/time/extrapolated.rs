//! Verlet steps of several sizes. Their error is a series in τ², which Richardson's method removes.

use super::leapfrog::Pace;
use super::monitor::Passes;
use super::{Effort, Monitor, Scales, Stepper, System, verlet};
use crate::space::Reading;
use crate::{Estimate, Result};

/// The step is halved at most this often.
const HALVINGS: usize = 6;
/// At most this many terms of the series are removed, so that the coarsest runs drop out.
const TERMS: usize = 4;
/// The first pass takes at least this many steps.
const FEWEST_STEPS: f64 = 64.0;
/// The passes usually take steps 1, 2, …, 16 times as fine as the first.
const USUAL_STEPS: f64 = 31.0;
/// Extrapolation amplifies a load's noise, and aims no closer to it than this factor.
const NOISE_MARGIN: f64 = 1e3;

pub struct Extrapolated;

/// The step of the first pass.
fn coarsest_step(scales: &Scales) -> f64 {
    // The third pass has steps a quarter as long, and sees the load five times in each.
    let sampling = if scales.load.is_some() { 1.0 / (16.0 * scales.crossing_time()) } else { 0.0 };
    scales.duration / (scales.duration * sampling.max(scales.frequency + scales.damping)).ceil().max(FEWEST_STEPS)
}

/// Moves the `fine` readings away from the `coarse` ones, by `weight` times their difference.
fn extrapolate(fine: &mut [Reading], coarse: &[Reading], weight: f64) {
    let change = |fine: &mut [f64], coarse: &[f64]| {
        fine.iter_mut().zip(coarse).for_each(|(fine, coarse)| *fine += weight * (*fine - coarse))
    };
    for (fine, coarse) in fine.iter_mut().zip(coarse) {
        change(&mut fine.displacement, &coarse.displacement);
        change(&mut fine.velocity, &coarse.velocity);
        change(&mut fine.strain, &coarse.strain);
        fine.energy += weight * (fine.energy - coarse.energy);
    }
}

/// The row of Richardson's table that begins with the `readings` of a pass, after the `last_row`. Its last and best entry
/// is given apart, with its change from the last row's as its error.
fn next_row(mut readings: Vec<Reading>, last_row: &[Vec<Reading>]) -> (Vec<Vec<Reading>>, Vec<Reading>) {
    let mut row = Vec::new();
    for (order, coarser) in (1..).zip(last_row.iter().take(TERMS)) {
        row.push(readings.clone());
        extrapolate(&mut readings, coarser, 1.0 / (4.0_f64.powi(order) - 1.0));
    }
    for (reading, before) in readings.iter_mut().zip(last_row.last().into_iter().flatten()) {
        let changes = reading.displacement.iter().zip(&before.displacement).map(|(a, b)| (a - b).abs());
        reading.error = changes.fold(0.0, f64::max);
    }
    (row, readings)
}

impl Stepper for Extrapolated {
    fn describe(&self, scales: &Scales) -> String {
        format!("Verlet steps from {:.3e} down, extrapolated", coarsest_step(scales))
    }

    fn effort(&self, scales: &Scales) -> Effort {
        let first = scales.duration / coarsest_step(scales);
        let steps = USUAL_STEPS * first;
        let longest_pass = (HALVINGS as f64).exp2() * first;
        Effort {
            steps,
            usual_pass: 0.5 * steps,
            longest_pass,
            records: 12.0,
            iterates_a_frame: 60.0,
            weights_a_frame: 0.0,
            instants: 5.0 * steps,
        }
    }

    /// Halves the step until the result changes by at most the tolerance. Each reading's error is its last change.
    fn run(
        &self,
        scales: &Scales,
        system: &mut System,
        times: &[f64],
        monitor: &mut Monitor,
    ) -> Result<(Vec<Reading>, Estimate)> {
        let first_step = coarsest_step(scales);
        let tolerance = scales.tolerance.max(NOISE_MARGIN * system.noise());
        loop {
            let halvings = monitor.passes.done;
            let refinement = (halvings as f64).exp2();
            let is_last = halvings == HALVINGS;
            let pace = Pace { step: first_step / refinement, averages_load: true, is_last };
            monitor.shares = [refinement - 1.0, 2.0 * refinement - 1.0].map(|steps| (steps / USUAL_STEPS).min(1.0));
            let readings = verlet::pass(scales, system, pace, times, monitor)?;
            let (mut row, mut best) = next_row(readings, &monitor.passes.readings);

            // The first two passes may agree by chance.
            let has_settled = halvings > 1 && best.iter().all(|reading| reading.error <= tolerance * monitor.amplitude);
            if is_last && !has_settled {
                // Near a jump in the load the changes are erratic, and fall only by about 4.
                for (last, before) in best.iter_mut().zip(monitor.passes.readings.last().into_iter().flatten()) {
                    last.error = 2.0 * last.error.max(before.error / 4.0);
                }
            }
            if is_last || has_settled {
                let steps = (2.0 * refinement - 1.0) * scales.duration / first_step;
                return Ok((
                    best,
                    Estimate { rounding: f64::EPSILON * steps * monitor.amplitude, ..Estimate::default() },
                ));
            }
            row.push(best);
            monitor.passes = Passes { done: halvings + 1, readings: row };
        }
    }
}
