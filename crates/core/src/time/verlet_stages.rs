//! The stages of a Verlet step, on one segment of nodes.

use std::ops::Range;

use pulp::Arch;

use super::record::{Recorder, iterates, weight};
use super::thread_pool::Held;
use super::tiling::Reach;
use super::worker::{Operands, Worker};
use crate::boundary::Rule;
use crate::simd::steps::drift;
use crate::simd::vector::add_scaled;
use crate::space::{Diagonal, Loaded, Segment};

/// What a step does, in this order.
#[derive(Clone, Copy, Debug)]
pub enum Stage {
    /// Moves the displacement by the velocity.
    Drift,
    /// Advances the boundary's auxiliary variables.
    Boundary,
    /// Does one of the stages that the force needs before it is known.
    Prepare(usize),
    /// Changes the velocity by the forces.
    Kick,
}

impl Stage {
    /// The stages of one step, for a force that takes so many to prepare.
    pub fn all(force_stages: usize) -> Vec<Self> {
        [Self::Drift, Self::Boundary]
            .into_iter()
            .chain((0..force_stages).map(Self::Prepare))
            .chain([Self::Kick])
            .collect()
    }

    pub fn reach(self) -> Reach {
        if let Self::Boundary = self { Reach::NextRow } else { Reach::Bonds }
    }
}

/// The factors on the velocity of a damped node.
pub struct DampingFactors {
    /// In the first step, which has only half a kick, and whose damping is explicit.
    pub at_start: Diagonal,
    /// In any other, before the forces act and after.
    pub before: Diagonal,
    pub after: Diagonal,
}

/// Some consecutive steps, with all that their stages share.
pub struct Batch<'a> {
    pub step: f64,
    /// The numbers of their iterates.
    pub iterates: Range<usize>,
    /// Whether the velocity of the last is kept.
    pub keeps_velocity: bool,
    pub damping: &'a DampingFactors,
    pub steady: &'a [Vec<f64>; 2],
    /// Where the load acts, and its values in each step.
    pub loaded: &'a Loaded,
    pub loads: &'a [f64],
    /// The times of the frames in progress.
    pub frame_times: &'a [f64],
    pub recorder: Recorder<'a>,
    pub floor: f64,
    pub arch: Arch,
}

/// The place of the displacement and of the velocity in a frame.
const DISPLACEMENT: usize = 0;
const VELOCITY: usize = 1;

impl Batch<'_> {
    /// Does a `stage` of the step to the iterate `index`. The fields are the displacement, the velocity half a step
    /// later, and the velocity that is kept.
    pub fn perform(&self, worker: &mut Worker, stage: Stage, index: usize, segment: Segment, held: Held) {
        let Held { state, fields: [q, w, kept], auxiliary: [even, odd], frames } = held else { return };
        let is_in_place = odd.is_empty();
        let (earlier, auxiliary) = if index.is_multiple_of(2) || is_in_place { (odd, even) } else { (even, odd) };
        match stage {
            Stage::Drift | Stage::Boundary if index == 0 => {}
            Stage::Drift => self.drift(segment, q, w),
            Stage::Boundary => {
                if let Some(variables) = worker.auxiliary() {
                    variables.advance(segment, Rule::Trapezoid(self.step), [q, w], earlier, auxiliary);
                }
            }
            Stage::Prepare(number) => worker.force.prepare(number, segment, q, state),
            Stage::Kick => {
                // The iterate's velocity is the mean of those before and after its kick.
                let share_before = if index == 0 { 1.0 } else { 0.5 };
                self.record(index, segment, frames, DISPLACEMENT, 1.0, q);
                self.clear_kept(index, segment, kept);
                self.record_velocity(index, segment, frames, kept, share_before, w);
                self.kick(worker, index, segment, Operands { q, state, auxiliary }, w);
                self.record_velocity(index, segment, frames, kept, 1.0 - share_before, w);
            }
        }
    }

    fn drift(&self, segment: Segment, q: &mut [f64], w: &[f64]) {
        for at in segment.entries(q.len()) {
            drift(self.arch, &mut q[at.clone()], self.step, &w[at], self.floor);
        }
    }

    fn kick(&self, worker: &mut Worker, index: usize, segment: Segment, operands: Operands, w: &mut [f64]) {
        let arch = self.arch;
        let is_first = index == 0;
        let length = if is_first { 0.5 * self.step } else { self.step };
        let damping = if is_first { &self.damping.at_start } else { &self.damping.before };
        damping.multiply(arch, segment, w);
        worker.add_restoring(segment, operands, -length, w);
        segment.add_scaled(arch, w, length, &self.steady[0]);
        segment.add_scaled(arch, w, length * index as f64 * self.step, &self.steady[1]);
        let load = &self.loads[(index - self.iterates.start) * self.loaded.len()..];
        self.loaded.add(arch, segment, w, |at, sums| add_scaled(arch, sums, length, &load[at]));
        if !is_first {
            self.damping.after.multiply(arch, segment, w);
        }
    }

    fn keeps(&self, index: usize) -> bool {
        self.keeps_velocity && index + 1 == self.iterates.end
    }

    fn clear_kept(&self, index: usize, segment: Segment, kept: &mut [f64]) {
        if self.keeps(index) {
            segment.entries(kept.len()).for_each(|at| kept[at].fill(0.0));
        }
    }

    /// Adds a `share` of `w` to the velocity of the iterate `index`, wherever that is wanted.
    fn record_velocity(
        &self,
        index: usize,
        segment: Segment,
        frames: &mut [[&mut [f64]; 2]],
        kept: &mut [f64],
        share: f64,
        w: &[f64],
    ) {
        self.record(index, segment, frames, VELOCITY, share, w);
        if self.keeps(index) {
            segment.add_scaled(self.arch, kept, share, w);
        }
    }

    /// Adds a `share` of some `values` to one `field` of the frames that are interpolated from the iterate `index`.
    fn record(
        &self,
        index: usize,
        segment: Segment,
        frames: &mut [[&mut [f64]; 2]],
        field: usize,
        share: f64,
        values: &[f64],
    ) {
        if !self.recorder.sees(segment) {
            return;
        }
        for (time, frame) in self.frame_times.iter().zip(frames) {
            let place = time / self.step;
            if iterates(place).contains(&index) {
                self.recorder.add(segment, frame[field], share * weight(place, index), values);
            }
        }
    }
}
