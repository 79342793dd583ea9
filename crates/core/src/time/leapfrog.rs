//! The paper's Verlet-type steps.
//!
//! ```text
//! qᵏ⁺¹ = qᵏ + τ w^{k+½},
//! (w^{k+3/2} − w^{k+½})/τ + zσ (w^{k+3/2} + w^{k+½})/2 + restoring forceᵏ⁺¹ = fᵏ⁺¹,
//! ```
//!
//! with the trapezoidal rule for the auxiliary variables.

use std::io;
use std::ops::Range;

use super::record::{iterates, weight};
use super::source_moments::{BRIEF, SourceMoments};
use super::thread_pool::{Arrays, Pass, Worker};
use super::tiling::{Cycle, Reach};
use super::{Monitor, Record, Scales, System};
use crate::Result;
use crate::boundary::{Iterates, Rule};
use crate::checkpoint::Archive;
use crate::simd::steps::drift;
use crate::simd::vector::add_scaled;
use crate::simd::{Aligned, zeros};
use crate::space::{Diagonal, Loaded, Segment};

/// The most steps that are taken together. Their loads are found first, and hold at most about so many values.
pub const BATCH: usize = 16;
pub const LOAD_VALUES: usize = 1 << 22;
/// A step moves the displacement, then the auxiliary variables, and then the velocity.
const STEP: Cycle = Cycle { stages: &[Reach::Bonds, Reach::NextRow, Reach::Bonds], fields: 2 };

/// The state of a pass of Verlet steps.
pub struct Leapfrog {
    step: f64,
    /// The number of the next iterate.
    pub next: usize,
    /// The displacement of the latest iterate, and its velocity if that was asked for.
    pub q: Aligned,
    pub velocity: Aligned,
    /// The velocity half a step later.
    w: Aligned,
    /// After the even and the odd steps, unless the first serves both.
    auxiliary: [Aligned; 2],
    /// The factors on the velocity of a damped node, before the forces act and after.
    damping: [Diagonal; 2],
    moments: Option<SourceMoments>,
    /// Where the load acts, and its values in one batch of steps.
    loaded: Loaded,
    loads: Vec<f64>,
}

impl Leapfrog {
    /// Before the first iterate, which is the one at time 0, of a pass up to the iterate `last`. The load is
    /// taken at each step as in the paper, unless the pass `averages` it or the steps do not resolve it.
    pub fn new(scales: &Scales, system: &mut System, step: f64, averages: bool, last: usize) -> Self {
        system.boundary().begin(Iterates { step, sequences: 1, count: last + 1 });
        let [q, w] = system.start(scales.is_lean);
        let loaded = system.loaded();
        // A mean of three levels amounts to a larger mass.
        let mass = |averaged: f64| 1.0 + 0.25 * step * step * averaged;
        let before = system.damping.mapped(&system.averaged, |rate, averaged| mass(averaged) - 0.5 * step * rate);
        let after =
            system.damping.mapped(&system.averaged, |rate, averaged| (mass(averaged) + 0.5 * step * rate).inv());
        let auxiliary_len = system.boundary().auxiliary_len();
        let averages = averages || system.has_stage_under(BRIEF * step);
        Self {
            step,
            next: 0,
            q,
            velocity: zeros(0),
            w,
            auxiliary: [auxiliary_len, if system.boundary().steps_in_place() { 0 } else { auxiliary_len }].map(zeros),
            damping: [before, after],
            moments: scales.load.filter(|_| averages).map(|peak| SourceMoments::new(&loaded, peak)),
            loads: vec![0.0; loaded.len() * (LOAD_VALUES / loaded.len().max(1)).clamp(1, BATCH)],
            loaded,
        }
    }

    /// The most iterates that it finds at once.
    pub fn longest_batch(&self) -> usize {
        self.loads.len().checked_div(self.loaded.len()).unwrap_or(BATCH)
    }

    /// Finds the iterates up to `last`, and adds them to the `record`. It may be asked to `keep` the last one's velocity.
    pub fn advance(
        &mut self,
        system: &mut System,
        (last, keep): (usize, bool),
        record: &mut Record,
        monitor: &Monitor,
    ) -> Result<()> {
        let batch = self.next..last + 1;
        let step = self.step;
        self.find_loads(system, batch.clone(), record)?;
        if keep && self.velocity.is_empty() {
            self.velocity = zeros(self.w.len());
        }
        let times = record.times;
        let frames = record.frames_near(batch.clone(), step);
        let [even, odd] = &mut self.auxiliary;
        let velocity = if keep { &mut self.velocity[..] } else { &mut [] };
        let mut arrays = Arrays::from_iter([&mut self.q[..], &mut self.w, velocity, even, odd]);
        let is_wanted = |time: f64| batch.clone().any(|index| iterates(time / step).contains(&index));
        let recorder = record.lend(frames.clone(), is_wanted, &mut arrays);

        let System { pool, damping, steady, floor, arch, .. } = system;
        let floor = *floor;
        let arch = *arch;
        let at_start =
            (batch.start == 0).then(|| damping.mapped(&Diagonal::default(), |rate, _| 1.0 - 0.5 * step * rate));
        let kick = |worker: &mut dyn Worker, index: usize, segment, q: &mut [f64], auxiliary: &[f64], w: &mut [f64]| {
            // The first step has only half a kick, whose damping is explicit.
            let length = if index == 0 { 0.5 * step } else { step };
            at_start.as_ref().filter(|_| index == 0).unwrap_or(&self.damping[0]).multiply(arch, segment, w);
            worker.push(segment, q, auxiliary, -length, w);
            segment.add_scaled(arch, w, length, &steady[0]);
            segment.add_scaled(arch, w, length * index as f64 * step, &steady[1]);
            let load = &self.loads[(index - batch.start) * self.loaded.len()..];
            self.loaded.add(arch, segment, w, |at, sums| add_scaled(arch, sums, length, &load[at]));
            if index > 0 {
                self.damping[1].multiply(arch, segment, w);
            }
        };
        let stage = |worker: &mut dyn Worker, stage: usize, segment: Segment, arrays: &mut [&mut [f64]]| {
            let ([q, w, velocity, even, odd, open @ ..], index) = (arrays, stage / STEP.stages.len()) else { return };
            let (earlier, auxiliary) =
                if index.is_multiple_of(2) || odd.is_empty() { (odd, even) } else { (even, odd) };
            match stage % STEP.stages.len() {
                0 | 1 if index == 0 => {}
                0 => segment.entries(q.len()).for_each(|at| drift(arch, &mut q[at.clone()], step, &w[at], floor)),
                1 => worker.boundary().advance(segment, Rule::Trapezoid(step), [q, w], earlier, auxiliary),
                _ => {
                    // The iterate's velocity is the mean of those before and after its kick.
                    let is_kept = keep && index == last;
                    let mut add = |field: usize, share: f64, values: &[f64]| {
                        let frames = times[frames.clone()].iter().zip(open.as_chunks_mut::<2>().0);
                        for (time, frame) in frames.take(if recorder.sees(segment) { usize::MAX } else { 0 }) {
                            if iterates(time / step).contains(&index) {
                                recorder.add(segment, frame[field], share * weight(time / step, index), values);
                            }
                        }
                    };
                    let shares = if index == 0 { [1.0, 0.0] } else { [0.5; 2] };
                    add(0, 1.0, q);
                    add(1, shares[0], w);
                    if is_kept {
                        segment.entries(w.len()).for_each(|at| velocity[at].fill(0.0));
                        segment.add_scaled(arch, velocity, shares[0], w);
                    }
                    kick(worker, index, segment, q, auxiliary, w);
                    add(1, shares[1], w);
                    if is_kept {
                        segment.add_scaled(arch, velocity, shares[1], w);
                    }
                }
            }
        };
        let stages = STEP.stages.len() * batch.start..STEP.stages.len() * batch.end;
        pool.sweep(
            &Pass { stages, cycle: STEP, counts: [3, 2], recorded: recorder.nodes, cache: monitor.cache },
            arrays,
            &stage,
        );
        self.next = batch.end;
        Ok(())
    }

    /// Finds the loads of a `batch` of iterates.
    fn find_loads(&mut self, system: &mut System, batch: Range<usize>, record: &mut Record) -> Result<()> {
        for (index, load) in batch.zip(self.loads.chunks_exact_mut(self.loaded.len().max(1))) {
            if let Some(moments) = &mut self.moments {
                load.copy_from_slice(&moments.halves[1]);
                moments.advance(system, &self.loaded, index, self.step, record)?;
                // The first step has only half a hat, and only half a kick.
                add_scaled(system.arch, load, if index == 0 { 2.0 } else { 1.0 }, &moments.halves[0]);
            } else {
                system.fill_load(index as f64 * self.step, load)?;
            }
        }
        Ok(())
    }

    pub fn transfer(&mut self, archive: &mut Archive) -> io::Result<()> {
        archive.count(&mut self.next)?;
        self.moments.iter_mut().try_for_each(|moments| moments.transfer(archive))?;
        [&mut self.q, &mut self.w].into_iter().chain(&mut self.auxiliary).try_for_each(|field| archive.values(field))
    }
}
