//! The paper's Verlet-type steps.
//!
//! ```text
//! qᵏ⁺¹ = qᵏ + τ w^{k+½},
//! (w^{k+3/2} − w^{k+½})/τ + zσ (w^{k+3/2} + w^{k+½})/2 + restoring forceᵏ⁺¹ = fᵏ⁺¹,
//! ```
//!
//! with the trapezoidal rule for the auxiliary variables.

use super::source_moments::{BRIEF, SourceMoments};
use super::{Effort, Monitor, Record, Scales, Stepper, System};
use crate::boundary::{Iterates, Rule};
use crate::simd::kick::{Forces, kick};
use crate::simd::vector::add_scaled;
use crate::simd::{Aligned, zeros};
use crate::space::{Diagonal, Reading, Segment};
use crate::{Error, Estimate, Result};

/// The monitor is called about this often in a run, and at least every so many steps.
const CHECKS: usize = 256;
const LONGEST_GAP: usize = 64;
/// On a grid of over so many nodes, at least so many steps lie between two calls, since each reads
/// the whole grid. The loads of that many steps are found together.
const LARGE_GRID: usize = 1 << 14;
const BATCH: usize = 16;
/// The highest frequency is known to 0.1%.
const SAFETY: f64 = 0.998;

/// Steps of the caller's size.
pub struct Verlet(pub f64);

impl Stepper for Verlet {
    fn describe(&self, _scales: &Scales) -> String {
        format!("Verlet steps of {:.4e}", self.0)
    }

    fn effort(&self, scales: &Scales) -> Effort {
        let steps = scales.duration / self.0;
        Effort {
            steps,
            usual_pass: steps,
            longest_pass: steps,
            records: 3.0,
            iterates_a_frame: 10.0,
            weights_a_frame: 0.0,
            instants: steps,
        }
    }

    fn check(&self, scales: &Scales) -> Result<()> {
        let (step, limit) = (self.0, 2.0 * SAFETY / scales.frequency);
        if step > limit { Err(Error::UnstableStep { step, limit, spacing: scales.spacing }) } else { Ok(()) }
    }

    fn run(
        &self,
        scales: &Scales,
        system: &mut System,
        times: &[f64],
        monitor: &mut Monitor,
    ) -> Result<(Vec<Reading>, Estimate)> {
        Ok((pass(scales, system, (self.0, false), times, monitor)?, Estimate::default()))
    }
}

/// The readings at `times`, from steps of size `step`. See [`Leapfrog::new`] for `averages`.
pub fn pass(
    scales: &Scales,
    system: &mut System,
    (step, averages): (f64, bool),
    times: &[f64],
    monitor: &mut Monitor,
) -> Result<Vec<Reading>> {
    let mut record = Record::new(times, system);
    let last = record.last_iterate(step);
    let mut leapfrog = Leapfrog::new(scales, system, step, averages, last);
    let gap = (last / CHECKS).clamp(if system.layout.len > LARGE_GRID { BATCH } else { 1 }, LONGEST_GAP);
    for checked in (0..last).step_by(gap).chain([last]) {
        while leapfrog.next <= checked {
            leapfrog.advance(system, BATCH.min(checked + 1 - leapfrog.next), &mut record, monitor)?;
            record.read_up_to(record.frames_near(leapfrog.next, step).start, system)?;
        }
        monitor.observe(system, checked as f64 * step, &leapfrog.q)?;
    }
    record.read_up_to(times.len(), system)?;
    Ok(record.readings)
}

/// The state of a pass of Verlet steps.
pub struct Leapfrog {
    step: f64,
    /// The number of the next iterate.
    pub next: usize,
    /// The displacement and the velocity of the latest iterate of a batch.
    pub q: Aligned,
    pub velocity: Aligned,
    /// The velocity half a step later.
    w: Aligned,
    /// After the even and the odd steps.
    auxiliary: [Aligned; 2],
    /// Half a step's damping, and 1/(1 + that).
    damping: Option<[Diagonal; 2]>,
    moments: Option<SourceMoments>,
    /// The loads of one batch of steps.
    loads: Vec<f64>,
    force: Aligned,
    kick: Vec<f64>,
}

impl Leapfrog {
    /// Before the first iterate, which is the one at time 0, of a pass up to the iterate `last`. The load is
    /// taken at each step as in the paper, unless the pass `averages` it or the steps do not resolve it.
    pub fn new(scales: &Scales, system: &mut System, step: f64, averages: bool, last: usize) -> Self {
        system.boundary.begin(Iterates { step, sequences: 1, count: last + 1 });
        let (layout, loaded) = (system.layout, system.loaded().len());
        let rates = || system.damping.iter().map(|rate| 0.5 * step * rate);
        let damping = || [Diagonal::new(rates()), Diagonal::new(rates().map(|rate| (1.0 + rate).inv()))];
        let averages = averages || system.has_stage_under(BRIEF * step);
        let field = |values: &[f64]| {
            let mut field = zeros(layout.parts * layout.len);
            field[..values.len()].copy_from_slice(values);
            field
        };
        Self {
            step,
            next: 0,
            q: field(&system.initial[0]),
            velocity: field(&[]),
            w: field(&system.initial[1]),
            auxiliary: [(); 2].map(|()| zeros(system.boundary.auxiliary_len())),
            damping: (!system.damping.is_empty()).then(damping),
            moments: scales.load.filter(|_| averages).map(|peak| SourceMoments::new(loaded, peak)),
            loads: vec![0.0; BATCH * loaded],
            force: field(&[]),
            kick: layout.field(&[]),
        }
    }

    /// Finds the next `count` iterates, at most [`BATCH`], and adds them to the `record`.
    pub fn advance(&mut self, system: &mut System, count: usize, record: &mut Record, monitor: &Monitor) -> Result<()> {
        let (iterates, step, arch) = (self.next..self.next + count, self.step, system.arch);
        for (index, load) in iterates.clone().zip(self.loads.chunks_exact_mut(system.loaded().len().max(1))) {
            if let Some(moments) = &mut self.moments {
                load.copy_from_slice(&moments.halves[1]);
                moments.advance(system, index, step, record)?;
                // The first step has only half a hat, and only half a kick.
                add_scaled(arch, load, if index == 0 { 2.0 } else { 1.0 }, &moments.halves[0]);
            } else {
                system.fill_load(index as f64 * step, load)?;
            }
        }
        for (stage, segment) in system.tiling(monitor).sweep(2 * iterates.start..2 * iterates.end) {
            let index = stage / 2;
            if !stage.is_multiple_of(2) {
                system.restoring(segment, &self.q, &self.auxiliary[index % 2], &mut self.force);
                let is_read = index + 1 == iterates.end || !record.frames_near(index, step).is_empty();
                self.kick_at_once(system, index, segment, is_read).unwrap_or_else(|| self.kick(system, index, segment));
                record.add_iterate(segment, index, step, [&self.q, &self.velocity]);
            } else if index > 0 {
                segment.add_scaled(arch, &mut self.q, step, &self.w);
                let [even, odd] = &mut self.auxiliary;
                let (current, next) = if index.is_multiple_of(2) { (odd, even) } else { (even, odd) };
                system.boundary.advance(segment, Rule::Trapezoid(step), [&self.q, &self.w], current, next);
            }
        }
        self.next = iterates.end;
        Ok(())
    }

    /// Does what [`kick`](Self::kick) does in one pass, with the same rounding, or returns `None` if the step is
    /// not of the usual kind. The velocity of the iterate is found only if it `is_read`.
    fn kick_at_once(&mut self, system: &System, index: usize, segment: Segment, is_read: bool) -> Option<()> {
        let damping = match &self.damping {
            _ if index == 0 || system.steady.iter().any(|steady| !steady.is_empty()) => return None,
            Some([explicit, implicit]) => Some([explicit.real()?, implicit.real()?]),
            None => None,
        };
        let loaded = system.loaded();
        let load = &self.loads[(index - self.next) * loaded.len()..][..loaded.len()];
        for entries in segment.entries(self.w.len()) {
            let [from, to] = [loaded.start, loaded.end].map(|entry| entry.clamp(entries.start, entries.end));
            for at in [entries.start..from, from..to, to..entries.end].into_iter().filter(|at| !at.is_empty()) {
                let forces = Forces {
                    half: 0.5 * self.step,
                    restoring: &self.force[at.clone()],
                    load: if loaded.contains(&at.start) { &load[at.start - loaded.start..] } else { &[] },
                    damping: damping.map(|factors| factors.map(|factors| &factors[at.start % system.layout.len..])),
                };
                let midway = if is_read { &mut self.velocity[at.clone()] } else { &mut [] };
                kick(system.arch, forces, &mut self.w[at], midway);
            }
        }
        Some(())
    }

    /// Updates the velocities on a `segment` by the force of the iterate `index`.
    fn kick(&mut self, system: &mut System, index: usize, segment: Segment) {
        let (half, arch, loaded) = (0.5 * self.step, system.arch, system.loaded());
        let Self { w, velocity, kick, force, .. } = self;

        // Half the change in w over this step, as if the damping were explicit.
        segment.clear(kick);
        segment.add_scaled(arch, kick, -half, force);
        segment.add_scaled(arch, kick, half, &system.steady[0]);
        segment.add_scaled(arch, kick, half * index as f64 * self.step, &system.steady[1]);
        let load = &self.loads[(index - self.next) * loaded.len()..];
        segment.overlap(loaded).for_each(|[entries, at]| add_scaled(arch, &mut kick[entries], half, &load[at]));
        self.damping.iter().for_each(|[explicit, _]| segment.add_product(arch, kick, -1.0, explicit, w));

        segment.copy(velocity, w);
        match &self.damping {
            _ if index == 0 => segment.add_scaled(arch, w, 1.0, kick),
            Some([_, implicit]) => [(velocity, 1.0), (w, 2.0)]
                .into_iter()
                .for_each(|(sum, halves)| segment.add_product(arch, sum, halves, implicit, kick)),
            None => [(velocity, 1.0), (w, 2.0)]
                .into_iter()
                .for_each(|(sum, halves)| segment.add_scaled(arch, sum, halves, kick)),
        }
    }
}
