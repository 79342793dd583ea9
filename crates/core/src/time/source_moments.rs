//! The source as Verlet steps see it, when they are to be extrapolated or do not resolve it.
//!
//! Its values at the steps would miss a jump by up to a step, which extrapolation cannot mend.
//! Its mean under a hat function around each step is exact for a free particle. What a jump
//! then leaves is of third order, and small. Frames between the steps are made exact for a free
//! particle too, since no polynomial follows the displacement across a jump.

use std::io;

use super::record::{self, Record};
use super::system::System;
use crate::checkpoint::Archive;
use crate::error::Quantity;
use crate::space::Loaded;
use crate::{Error, Result, peak};

/// Lobatto's rule of 4 points on [−1, 1] and its Kronrod extension to 7: the point, and its
/// weight in the finer and the coarser rule.
const RULE: [(f64, f64, f64); 7] = {
    let outer = 0.816_496_580_927_726;
    let inner = 0.447_213_595_499_958;
    [
        (-1.0, 11.0 / 210.0, 1.0 / 6.0),
        (-outer, 72.0 / 245.0, 0.0),
        (-inner, 125.0 / 294.0, 5.0 / 6.0),
        (0.0, 16.0 / 35.0, 0.0),
        (inner, 125.0 / 294.0, 5.0 / 6.0),
        (outer, 72.0 / 245.0, 0.0),
        (1.0, 11.0 / 210.0, 1.0 / 6.0),
    ]
};
/// The coarser rule's error allowed in a mean, relative to the source's peak.
const TOLERANCE: f64 = 1e-10;
const DEEPEST: usize = 48;
/// A stage of the source that lasts under this many steps is integrated by itself.
pub const BRIEF: f64 = 2.0;
/// A stage of a step is split into at most this many parts; a jump takes about 70.
const MOST_PARTS: usize = 2000;

/// The means under the two halves of the hats that meet in one step.
pub struct SourceMoments {
    /// For the step's start, and for its end.
    pub halves: [Vec<f64>; 2],
    /// The present part's contributions to both, and the difference between its two rules.
    part: [Vec<f64>; 3],
    sample: Vec<f64>,
    pending: Vec<(f64, f64)>,
    peak: f64,
}

impl SourceMoments {
    pub fn new(loaded: &Loaded, peak: f64) -> Self {
        let zeros = || vec![0.0; loaded.len()];
        Self {
            halves: [zeros(), zeros()],
            part: [zeros(), zeros(), zeros()],
            sample: zeros(),
            pending: Vec::with_capacity(DEEPEST + 2),
            peak,
        }
    }

    pub fn transfer(&mut self, archive: &mut Archive) -> io::Result<()> {
        archive.value(&mut self.peak)?;
        archive.values(&mut self.halves[1])
    }

    /// Integrates the source over the step from the iterate `index`, and adds to the frames
    /// around it what their interpolation would miss of a free particle's response.
    ///
    /// An impulse at s moves the particle by (t − s)₊, so the source is weighed by that less
    /// its interpolant in t. The weight is linear in s, but for kinks at the steps and at t.
    pub fn advance(
        &mut self,
        system: &mut System,
        loaded: &Loaded,
        index: usize,
        step: f64,
        record: &mut Record,
    ) -> Result<()> {
        let add = |record: &mut Record, frame: usize, scale: f64, values: &[f64]| {
            loaded
                .parts(values)
                .for_each(|(factor, entries, values)| record.add_displacement(frame, scale * factor, entries, values));
        };
        let start = index as f64 * step;
        let frames = record.frames_near(index..index + 1, step);
        let spanning = |record: &Record, frame: usize| {
            let place = record.times[frame] / step;
            let iterates = record::iterates(place);
            (iterates.contains(&index) && iterates.contains(&(index + 1))).then_some((place, iterates.end))
        };
        for frame in frames.clone() {
            if spanning(record, frame).is_some_and(|(place, _)| place as usize == index) {
                let length = record.times[frame] - start;
                self.integrate(system, start, length)?;
                add(record, frame, length * length, &self.halves[0]);
            }
        }
        self.integrate(system, start, step)?;
        for frame in frames {
            let Some((place, end)) = spanning(record, frame) else { continue };
            for (knot, half) in (index..).zip(&self.halves) {
                let true_move = if place as usize > index { place - knot as f64 } else { 0.0 };
                let later = knot + 1..end;
                let interpolated: f64 = later.map(|other| record::weight(place, other) * (other - knot) as f64).sum();
                add(record, frame, step * step * (true_move - interpolated), half);
            }
        }
        Ok(())
    }

    /// Integrates the load over the `step` that begins at `start`.
    fn integrate(&mut self, system: &mut System, start: f64, step: f64) -> Result<()> {
        self.halves.iter_mut().for_each(|half| half.fill(0.0));
        if let Some(load) = system.load.as_ref().filter(|_| system.has_stage_under(BRIEF * step)) {
            let stages = load.stages().cut([start, start + step]).rev();
            self.pending.extend(stages.map(|[from, to]| ((from - start) / step, (to - from) / step)));
        } else {
            self.pending.push((0.0, 1.0));
        }
        for _ in 0..MOST_PARTS * self.pending.len().max(1) {
            let Some((from, width)) = self.pending.pop() else { return Ok(()) };
            self.part.iter_mut().for_each(|sum| sum.fill(0.0));
            for (point, fine, coarse) in RULE {
                let share = from + 0.5 * width * (1.0 + point);
                system.fill_load(start + share * step, &mut self.sample)?;
                self.peak = self.peak.max(peak(&self.sample));
                for (sum, weight) in self.part.iter_mut().zip([fine * (1.0 - share), fine * share, fine - coarse]) {
                    sum.iter_mut().zip(&self.sample).for_each(|(sum, value)| *sum += 0.5 * width * weight * value);
                }
            }
            if peak(&self.part[2]) <= TOLERANCE.max(system.noise()) * self.peak || width < 0.5_f64.powi(DEEPEST as i32)
            {
                for (half, part) in self.halves.iter_mut().zip(&self.part) {
                    half.iter_mut().zip(part).for_each(|(sum, value)| *sum += value);
                }
            } else {
                self.pending.extend([(from + 0.5 * width, 0.5 * width), (from, 0.5 * width)]);
            }
        }
        Err(Error::Unresolved { what: Quantity::Source.words() })
    }
}
