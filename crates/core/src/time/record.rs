//! The frames of a run, each built up as a weighted sum of the solver's iterates.

use std::ops::Range;

use pulp::Arch;

use super::System;
use crate::Result;
use crate::simd::vector::add_scaled;
use crate::space::{Layout, Reading, Segment};

/// Fixed steps are interpolated through this many iterates, which keeps the error far below
/// that of the steps and of their extrapolation.
const INTERPOLATION: usize = 10;
/// A time this close to a step, in steps, is that step.
const ON_STEP: f64 = 1e-9;

/// The frames at some rising times. Each is held until it is complete, and is then read.
pub struct Record<'a> {
    pub times: &'a [f64],
    /// Those of the frames that are complete.
    pub readings: Vec<Reading>,
    /// For each frame in progress: by displacement or velocity, then part, then node.
    open: Vec<Vec<f64>>,
    nodes: Range<usize>,
    layout: Layout,
    arch: Arch,
}

impl<'a> Record<'a> {
    /// An empty record of what a `system`'s observer needs.
    pub fn new(times: &'a [f64], system: &System) -> Self {
        let (open, nodes) = (vec![Vec::new(); times.len()], system.observer.nodes());
        Self { times, readings: Vec::with_capacity(times.len()), open, nodes, layout: system.layout, arch: system.arch }
    }

    pub fn final_time(&self) -> f64 {
        self.times.last().copied().unwrap_or(0.0)
    }

    /// A frame's rows of values, one for each part of its displacement and its velocity.
    fn rows(&mut self, frame: usize) -> std::slice::ChunksExactMut<'_, f64> {
        self.open[frame].resize(2 * self.layout.parts * self.nodes.len(), 0.0);
        self.open[frame].chunks_exact_mut(self.nodes.len())
    }

    /// Adds `weight` times a displacement and a velocity to a `segment` of a `frame`.
    pub fn add(&mut self, segment: Segment, frame: usize, weight: f64, fields: [&[f64]; 2]) {
        let (arch, len, recorded) = (self.arch, self.layout.len, self.nodes.clone());
        for (part, row) in fields.iter().flat_map(|field| field.chunks_exact(len)).zip(self.rows(frame)) {
            segment
                .overlap(recorded.clone())
                .for_each(|[nodes, at]| add_scaled(arch, &mut row[at], weight, &part[nodes]));
        }
    }

    /// Adds `weight` times `values`, which are a field's entries from `first` on, to a `frame`'s displacement.
    pub fn add_displacement(&mut self, frame: usize, weight: f64, first: usize, values: &[f64]) {
        let (arch, len, recorded) = (self.arch, self.layout.len, Segment::new(self.nodes.clone(), self.layout.len));
        for [entries, at] in recorded.overlap(first..first + values.len()) {
            if let Some(row) = self.rows(frame).nth(entries.start / len) {
                add_scaled(arch, &mut row[entries.start % len - recorded.start..], weight, &values[at]);
            }
        }
    }

    /// Reads the frames before `end`, which are complete, and drops their values.
    pub fn read_up_to(&mut self, end: usize, system: &mut System) -> Result<()> {
        for frame in self.readings.len()..end {
            let values = std::mem::take(&mut self.open[frame]);
            let (q, w) = values.split_at(values.len() / 2);
            self.readings.push(system.observer.read(self.times[frame], [q, w], &mut *system.operator)?);
        }
        Ok(())
    }

    /// The last iterate that fixed steps of size `step` need.
    pub fn last_iterate(&self, step: f64) -> usize {
        self.times.iter().map(|&time| iterates(time / step).end - 1).max().unwrap_or(0)
    }

    /// The frames that may be interpolated from the iterate at the time `index`·`step`.
    pub fn frames_near(&self, index: usize, step: f64) -> Range<usize> {
        let before = |place: f64| self.times.partition_point(|time| time / step < place);
        before(index as f64 - INTERPOLATION as f64)..before((index + INTERPOLATION) as f64)
    }

    /// Adds the iterate at the time `index`·`step` to every frame that is interpolated from it.
    pub fn add_iterate(&mut self, segment: Segment, index: usize, step: f64, fields: [&[f64]; 2]) {
        for frame in self.frames_near(index, step) {
            let place = self.times[frame] / step;
            if iterates(place).contains(&index) {
                self.add(segment, frame, weight(place, index), fields);
            }
        }
    }
}

/// The weight of the iterate `index`, one of its [`iterates`], in the value at `place`.
pub fn weight(place: f64, index: usize) -> f64 {
    let others = iterates(place).filter(|&other| other != index);
    others.map(|other| (place - other as f64) / (index as f64 - other as f64)).product()
}

/// The iterates from which the value at `place`, counted in steps, is interpolated.
pub fn iterates(place: f64) -> Range<usize> {
    if (place - place.round()).abs() < ON_STEP {
        return place.round() as usize..place.round() as usize + 1;
    }
    let first = (place as usize + 1).saturating_sub(INTERPOLATION / 2);
    first..first + INTERPOLATION
}
