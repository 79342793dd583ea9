//! Gragg's extrapolated midpoint rule with step control, for the two reference solvers.
//! Not part of the stable interface.

use nlpml_core::features::Pieces;

use crate::{Error, Result};

/// Steps are at most this share of the final time, so that a pulse in the source is seen.
const LONGEST_STEP: f64 = 1.0 / 128.0;
/// A stage of the source that lasts under this many of the longest steps gets steps of its own.
const BRIEF: f64 = 4.0;
/// A step this short, relative to the final time, is taken whatever its error: it holds a jump.
const SHORTEST_STEP: f64 = 1e-12;
/// A rough source may take this many steps for each of the longest, and so many besides.
const STEP_ALLOWANCE: [f64; 2] = [30.0, 2e4];

/// The right-hand side of y′ = F(t, y): the time, the state, and where to write F.
pub type Rate<'a> = &'a mut dyn FnMut(f64, &[f64], &mut [f64]) -> Result<()>;

/// Settings for a system whose components all have the same units.
#[derive(Clone, Copy, Debug)]
pub struct Extrapolation {
    /// Half the order of the method.
    pub columns: usize,
    /// The error allowed in a step, relative to the largest component so far.
    pub tolerance: f64,
    /// A size that the largest component is taken to have from the start.
    pub scale: f64,
    /// The longest step that is stable.
    pub stable_step: f64,
}

impl Extrapolation {
    /// Advances `state` from time 0, and returns what `record` makes of it at each of `times`.
    /// The source has the given `stages`.
    pub fn integrate<T>(
        mut self,
        rate: Rate,
        mut state: Vec<f64>,
        (times, stages): (&[f64], &Pieces),
        mut record: impl FnMut(&[f64]) -> T,
    ) -> Result<Vec<T>> {
        let mut order: Vec<usize> = (0..times.len()).collect();
        order.sort_by(|&a, &b| times[a].total_cmp(&times[b]));
        let final_time = times.iter().copied().fold(0.0, f64::max);
        let longest = self.stable_step.min(LONGEST_STEP * final_time);
        let mut table = vec![state.clone(); self.columns];
        let mut work = [(); 4].map(|()| state.clone());
        let mut time = 0.0;
        let mut step = longest;
        let mut frames = Vec::new();
        let stops = stages.stops(BRIEF * longest, 0.0);
        let mut steps_left =
            STEP_ALLOWANCE[0] * (final_time / longest + stops.len() as f64) + STEP_ALLOWANCE[1] + times.len() as f64;

        for frame in order {
            while time < times[frame] {
                let stop = stops[stops.partition_point(|&stop| stop <= time)..]
                    .first()
                    .map_or(times[frame], |stop| stop.min(times[frame]));
                let length = step.min(stop - time);
                let error = self.attempt(rate, (time, length), &state, &mut table, &mut work)?;
                let scale = table[0].iter().fold(self.scale, |most, value| most.max(value.abs()));
                let allowed = self.tolerance * scale;
                let too_short = length <= SHORTEST_STEP * final_time;
                steps_left -= 1.0;
                if !error.is_finite() || steps_left < 0.0 {
                    return Err(Error::BrokeDown);
                }
                if error <= allowed || too_short {
                    time = if length < step { stop } else { time + length };
                    state.copy_from_slice(&table[0]);
                    self.scale = scale;
                }
                if error > allowed || length == step {
                    let room = (allowed / error).powf(1.0 / (2 * self.columns - 1) as f64);
                    let factor = if room.is_nan() { 2.0 } else { (0.85 * room).clamp(0.2, 2.0) };
                    step = (factor * length).max(SHORTEST_STEP * final_time).min(longest);
                }
            }
            frames.push((frame, record(&state)));
        }
        frames.sort_by_key(|frame| frame.0);
        Ok(frames.into_iter().map(|frame| frame.1).collect())
    }

    /// One step. Leaves the result in `table[0]`, and returns its distance from the next best.
    fn attempt(
        &self,
        rate: Rate,
        (time, length): (f64, f64),
        state: &[f64],
        table: &mut [Vec<f64>],
        work: &mut [Vec<f64>; 4],
    ) -> Result<f64> {
        let [initial_slope, slope, before, now] = work;
        rate(time, state, initial_slope)?;
        for column in 0..self.columns {
            let substeps = 2 * (column + 1);
            let substep = length / substeps as f64;
            before.copy_from_slice(state);
            now.iter_mut().zip(state).zip(&*initial_slope).for_each(|((now, y), slope)| *now = y + substep * slope);
            for index in 1..=substeps {
                rate(time + index as f64 * substep, now, slope)?;
                if index < substeps {
                    before.iter_mut().zip(&*slope).for_each(|(y, slope)| *y += 2.0 * substep * slope);
                    std::mem::swap(before, now);
                }
            }
            let ends = before.iter().zip(&*now).zip(&*slope);
            table[column]
                .iter_mut()
                .zip(ends)
                .for_each(|(y, ((before, now), slope))| *y = 0.5 * (before + now + substep * slope));
            for row in (0..column).rev() {
                let weight = 1.0 / (((column + 1) as f64 / (row + 1) as f64).powi(2) - 1.0);
                let (coarse, fine) = table.split_at_mut(row + 1);
                coarse[row].iter_mut().zip(&fine[0]).for_each(|(y, fine)| *y = fine + weight * (fine - *y));
            }
        }
        let differences = table[0].iter().zip(&table[1]).map(|(a, b)| (a - b).abs());
        Ok(differences.max_by(f64::total_cmp).unwrap_or(0.0))
    }
}
