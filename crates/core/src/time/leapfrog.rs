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

use super::record::iterates;
use super::source_moments::{BRIEF, SourceMoments};
use super::thread_pool::{Arrays, Pass};
use super::tiling::{Cycle, Reach};
use super::verlet_stages::{Batch, DampingFactors, Stage};
use super::{Monitor, Record, Scales, System};
use crate::Result;
use crate::boundary::Iterates;
use crate::checkpoint::Archive;
use crate::simd::vector::add_scaled;
use crate::simd::{Aligned, zeros};
use crate::space::{Diagonal, Loaded};

/// The most steps that are taken together. Their loads are found first, and hold at most about so many values.
pub const BATCH: usize = 16;
pub const LOAD_VALUES: usize = 1 << 22;

/// How one pass from the start to the end is stepped.
#[derive(Clone, Copy)]
pub struct Pace {
    pub step: f64,
    /// Whether each step takes the load's mean. Otherwise it takes the load's value as in the paper, if the steps resolve it.
    pub averages_load: bool,
    /// Whether no other pass follows.
    pub is_last: bool,
}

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
    damping: DampingFactors,
    /// The stages of one step, and how far each reaches.
    stages: Vec<Stage>,
    reaches: Vec<Reach>,
    moments: Option<SourceMoments>,
    /// Where the load acts, and its values in one batch of steps.
    loaded: Loaded,
    loads: Vec<f64>,
}

impl Leapfrog {
    /// Before the first iterate, which is the one at time 0, of a pass up to the iterate `last`.
    pub fn new(scales: &Scales, system: &mut System, pace: Pace, last: usize) -> Self {
        let step = pace.step;
        let [q, w] = system.start(Iterates { step, sequences: 1, count: last + 1 }, pace.is_last);
        let loaded = system.loaded();
        // A mean of three levels amounts to a larger mass.
        let mass = |averaged: f64| 1.0 + 0.25 * step * step * averaged;
        let damping = DampingFactors {
            at_start: system.damping.mapped(&Diagonal::default(), |rate, _| 1.0 - 0.5 * step * rate),
            before: system.damping.mapped(&system.averaged, |rate, averaged| mass(averaged) - 0.5 * step * rate),
            after: system.damping.mapped(&system.averaged, |rate, averaged| (mass(averaged) + 0.5 * step * rate).inv()),
        };
        let auxiliary_len = system.auxiliary_len();
        let is_in_place = system.boundary().auxiliary().is_some_and(|variables| variables.steps_in_place());
        let averages_load = pace.averages_load || system.has_stage_under(BRIEF * step);
        let stages = Stage::all(system.pool.force_stages());
        Self {
            step,
            next: 0,
            q,
            velocity: zeros(0),
            w,
            auxiliary: [auxiliary_len, if is_in_place { 0 } else { auxiliary_len }].map(zeros),
            damping,
            reaches: stages.iter().map(|stage| stage.reach()).collect(),
            stages,
            moments: scales.load.filter(|_| averages_load).map(|peak| SourceMoments::new(&loaded, peak)),
            loads: vec![0.0; loaded.len() * (LOAD_VALUES / loaded.len().max(1)).clamp(1, BATCH)],
            loaded,
        }
    }

    /// The most iterates that it finds at once.
    pub fn longest_batch(&self) -> usize {
        self.loads.len().checked_div(self.loaded.len()).unwrap_or(BATCH)
    }

    /// Finds the iterates up to `last`, and adds them to the `record`. If it `keeps_velocity`, that of the last is kept.
    pub fn advance(
        &mut self,
        system: &mut System,
        last: usize,
        keeps_velocity: bool,
        record: &mut Record,
        monitor: &Monitor,
    ) -> Result<()> {
        let numbers = self.next..last + 1;
        let step = self.step;
        self.find_loads(system, numbers.clone(), record)?;
        if keeps_velocity && self.velocity.is_empty() {
            self.velocity = zeros(self.w.len());
        }

        let frames = record.frames_near(numbers.clone(), step);
        let frame_times = &record.times[frames.clone()];
        let [even, odd] = &mut self.auxiliary;
        let kept = if keeps_velocity { &mut self.velocity[..] } else { &mut [] };
        let mut arrays = Arrays::from_iter([&mut self.q[..], &mut self.w, kept, even, odd]);
        let is_wanted = |time: f64| numbers.clone().any(|index| iterates(time / step).contains(&index));
        let recorder = record.lend(frames, is_wanted, &mut arrays);

        let batch = Batch {
            step,
            iterates: numbers.clone(),
            keeps_velocity,
            damping: &self.damping,
            steady: &system.steady,
            loaded: &self.loaded,
            loads: &self.loads,
            frame_times,
            recorder,
            floor: system.floor,
            arch: system.arch,
        };
        let period = self.stages.len();
        let pass = Pass {
            stages: period * numbers.start..period * numbers.end,
            cycle: Cycle { stages: &self.reaches, fields: 2 },
            fields: 3,
            auxiliary: 2,
            recorded: recorder.nodes,
            cache: monitor.cache,
        };
        system.pool.sweep(&pass, arrays, &|worker, number, segment, held| {
            batch.perform(worker, self.stages[number % period], number / period, segment, held);
        });
        self.damping.at_start = Diagonal::default();
        self.next = numbers.end;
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
