//! The propagator exp(tG) of the first-order system v′ = Gv, as a Chebyshev series:
//!
//! ```text
//! exp(tG) v₀ = J₀(ρt) v₀ + 2 Σ Jₖ(ρt) vₖ,    vₖ₊₁ = (2/ρ) G vₖ + vₖ₋₁.
//! ```
//!
//! With ρ just above the highest frequency, it takes little more than one product for each
//! radian of that frequency, and converges faster than any power. The iterates of a damped
//! system grow, so the series is restarted in windows. A source joins the state as a
//! polynomial on each window.

use std::ops::Range;

use super::bessel::bessel_sequence;
use super::monitor::Monitor;
use super::record::Record;
use super::series::Series;
use super::source_window::{Clocks, SourceWindow, TERMS};
use super::system::System;
use crate::boundary::{Treatment, Update};
use crate::discretization::tile::{Diagonal, Tile};
use crate::simd::{Aligned, zeros};
use crate::{Error, Estimate, Result, peak};

/// A damped or driven system is looked at this often in each window.
const GLANCES: usize = 8;
/// The series ends after this many negligible terms in a row.
const QUIET_TERMS: usize = 3;
/// Before it may end, one term in so many is looked at.
const TERMS_A_LOOK: usize = 16;

/// A rough source may take this many windows for each that was planned, for each node that a
/// moving jump might cross, and besides.
const WINDOW_ALLOWANCE: [f64; 3] = [100.0, 60.0, 1e4];

/// A stage of the source that lasts under this many gaps between samples gets a window of its own,
/// unless it is so small a share of the run that it is a jump.
const BRIEF: f64 = 4.0;
const INSTANTANEOUS: f64 = 1e-13;

/// How well a run is to be resolved.
#[derive(Clone, Copy)]
pub struct Accuracy {
    /// The time error to leave, relative to the amplitude.
    pub tolerance: f64,
    /// The size of the source, as far as it is known.
    pub source_peak: f64,
    /// The longest time for which the source may go unseen.
    pub source_gap: f64,
}

/// The displacement, the velocity and the auxiliary variables.
struct State {
    q: Vec<f64>,
    w: Vec<f64>,
    auxiliary: Aligned,
}

impl State {
    fn clear(&mut self) {
        [&mut self.q[..], &mut self.w, &mut self.auxiliary].into_iter().for_each(|part| part.fill(0.0));
    }
}

struct Propagator<'a, 'p> {
    system: &'a mut System<'p>,
    treatment: &'a mut dyn Treatment,
    series: Series,
    most_terms: usize,
    damping: Diagonal,
    source: Option<SourceWindow>,
    /// The updates of the auxiliary variables in the first term and in the others.
    updates: [Update; 2],
    /// The latest even and odd terms.
    terms: [State; 2],
    clocks: Clocks,
    /// The state at the end of the window.
    sum: State,
    force: Vec<f64>,
    /// For the window's end, each glance and each frame: the weight of every term.
    weights: Vec<f64>,
    glances: Vec<f64>,
    /// The largest term so far.
    scale: f64,
    estimate: Estimate,
}

/// Fills in `record`.
pub fn propagate(
    system: &mut System,
    treatment: &mut dyn Treatment,
    series: Series,
    accuracy: Accuracy,
    record: &mut Record,
    monitor: &mut Monitor,
) -> Result<Estimate> {
    let (final_time, Accuracy { tolerance, source_peak, .. }) = (record.final_time(), accuracy);
    let state = |q: &[f64], w: &[f64]| State {
        q: system.field(q),
        w: system.field(w),
        auxiliary: zeros(treatment.auxiliary_len()),
    };
    let update =
        |factor: f64| Update::new(treatment.poles(), 1.0, |pole| (factor * (pole + series.shift), factor.into()));
    let glances = if series.shift > 0.0 || system.problem.has_source() { GLANCES - 1 } else { 0 };
    let frames_in_window = |(first, start): (usize, &f64)| {
        record.times[first..].partition_point(|time| *time <= start + 1.01 * series.window)
    };
    let most_frames = record.times.iter().enumerate().map(frames_in_window).max().unwrap_or(0);
    let most_terms = series.most_terms();
    let mut propagator = Propagator {
        damping: Diagonal::new(system.damping.iter().copied()),
        source: system.problem.has_source().then(|| SourceWindow::new(system.forced.len(), source_peak, system.arch)),
        updates: [update(1.0 / series.rate), update(2.0 / series.rate)],
        terms: [state(&[], &[]), state(&[], &[])],
        clocks: Clocks::new(),
        sum: state(&system.displacement, &system.velocity),
        force: system.field(&[]),
        weights: vec![0.0; (1 + glances + most_frames) * most_terms],
        glances: vec![0.0; glances * system.parts * system.len],
        scale: 0.0,
        estimate: Estimate::default(),
        series,
        most_terms,
        system,
        treatment,
    };

    monitor.observe(0.0, &propagator.sum.q)?;
    if final_time == 0.0 {
        let (whole, State { q, w, .. }) = (Tile::whole(propagator.system.len), &propagator.sum);
        (0..record.times.len()).for_each(|frame| record.add(whole, frame, 1.0, [q, w]));
        return Ok(propagator.estimate);
    }
    let [for_each_planned, for_each_node, besides] = WINDOW_ALLOWANCE;
    let instant = INSTANTANEOUS * final_time;
    let stops = propagator.system.source.history.stages.stops(BRIEF * accuracy.source_gap, instant);
    let mut windows_left = for_each_planned * (final_time / series.window + stops.len() as f64)
        + for_each_node * propagator.system.forced.len() as f64
        + besides;
    let cutoff = (tolerance * series.window / final_time.max(series.window)).max(f64::EPSILON);
    let (mut start, mut length, mut first_frame) = (0.0, series.window, 0);
    while first_frame < record.times.len() {
        windows_left -= 1.0;
        if windows_left < 0.0 {
            return Err(Error::Unresolved { what: "source" });
        }
        length = (2.0 * length).min(series.window);
        if start + length * (1.0 + 1e-6) > final_time {
            length = final_time - start;
        }
        let next_stop = stops[stops.partition_point(|&stop| stop <= start + instant)..].first();
        let stop = next_stop.copied().filter(|&stop| stop < final_time - instant).unwrap_or(final_time);
        let planned = length;
        length = propagator.fit_source(start, length.min(stop - start), accuracy)?;
        let end = if length == stop - start { stop } else { start + length };
        let frames = first_frame..record.times.partition_point(|&time| time <= end);
        first_frame = frames.end;
        propagator.window((start, length), frames, cutoff, record, monitor)?;
        (start, length) = (end, if end == stop { planned } else { length });
    }
    Ok(propagator.estimate)
}

impl Propagator<'_, '_> {
    /// Fits the source from `start` on, and returns the part of `length` on which that works.
    fn fit_source(&mut self, start: f64, mut length: f64, accuracy: Accuracy) -> Result<f64> {
        /// Halving stops at this share of the time so far, where rounding takes over.
        const SHORTEST: f64 = 1e-13;
        let Some(source) = &mut self.source else { return Ok(length) };
        loop {
            // What counts is the impulse missed, so a short window may hold a jump.
            let missed = length * source.fit(&mut self.system.source, (start, length), accuracy.source_gap)?;
            let allowed = accuracy.tolerance.max(64.0 * f64::EPSILON) * source.peak * self.series.window;
            if missed <= allowed || length <= SHORTEST * (start + self.series.window) {
                self.estimate.time += missed * self.series.window;
                return Ok(length);
            }
            length /= 2.0;
        }
    }

    /// Advances `sum` over one window, and records the `frames` in it.
    fn window(
        &mut self,
        (start, length): (f64, f64),
        frames: Range<usize>,
        cutoff: f64,
        record: &mut Record,
        monitor: &mut Monitor,
    ) -> Result<()> {
        let (Series { rate, shift, .. }, sweep) = (self.series, self.system.sweep);
        let (most_terms, field_len) = (self.most_terms, self.force.len());
        let glance_times = (1..=self.glances.len() / field_len).map(|glance| length * glance as f64 / GLANCES as f64);
        let times = [length]
            .into_iter()
            .chain(glance_times.clone())
            .chain(frames.clone().map(|frame| record.times[frame] - start));
        for (time, weights) in times.zip(self.weights.chunks_exact_mut(most_terms)) {
            bessel_sequence(rate * time, weights);
            let decay = 2.0 * (-shift * time).exp();
            weights.iter_mut().for_each(|weight| *weight *= decay);
            weights[0] /= 2.0;
        }
        std::mem::swap(&mut self.terms[0], &mut self.sum);
        self.clocks = Clocks::new();
        self.terms[1].clear();
        self.sum.clear();
        self.glances.fill(0.0);

        let least_terms = (rate * length) as usize + if self.source.is_some() { TERMS } else { 1 };
        let (mut done, mut quiet) = (0, 0);
        for term in (0..most_terms).filter(|term| *term >= least_terms || term.is_multiple_of(TERMS_A_LOOK)) {
            while done <= term {
                let pass = done..(done + sweep.steps).min(term + 1);
                done = pass.end;
                self.pass(pass, length, &frames, record);
            }
            let State { q, w, .. } = &self.terms[term % 2];
            let size = self.weights[term].abs() * peak(&[peak(q), peak(w) / rate]);
            if !size.is_finite() {
                break;
            }
            if self.glances.is_empty() && term < least_terms {
                // Without damping or a source, the iterates are close to the solution at the time k/ρ.
                monitor.observe(start + term as f64 / rate, q)?;
            }
            self.scale = self.scale.max(size).max(monitor.amplitude);
            quiet = if term >= least_terms && size <= cutoff * self.scale { quiet + 1 } else { 0 };
            if quiet == QUIET_TERMS {
                self.estimate.time += cutoff * self.scale;
                self.estimate.rounding += f64::EPSILON * term as f64 * self.scale;
                for (time, q) in glance_times.zip(self.glances.chunks_exact(field_len)) {
                    monitor.observe(start + time, q)?;
                }
                return monitor.observe(start + length, &self.sum.q);
            }
        }
        Err(Error::BlewUp { time: start + length })
    }

    /// Finds some `terms`, and adds them up.
    fn pass(&mut self, terms: Range<usize>, length: f64, frames: &Range<usize>, record: &mut Record) {
        let length = self.source.is_some().then_some(length);
        for earlier in terms.clone().filter_map(|term| term.checked_sub(1)) {
            self.clocks.advance(earlier, self.factor(earlier), self.series.shift, length);
        }
        for (term, tile) in self.system.sweep.pass(terms) {
            if term > 0 {
                self.next_term(term - 1, tile);
            }
            self.add_term(term, tile, frames.clone(), record);
        }
    }

    /// vₖ₊₁ = (2/ρ) G vₖ + vₖ₋₁, and v₁ = G v₀/ρ.
    fn next_term(&mut self, term: usize, tile: Tile) {
        let (factor, shift, arch) = (self.factor(term), self.series.shift, self.system.arch);
        let ([even, odd], clock) = (&mut self.terms, self.clocks.of(term));
        let (current, next) = if term.is_multiple_of(2) { (even, odd) } else { (odd, even) };

        self.system.restoring_force(tile, self.treatment, &current.q, &current.auxiliary, &mut self.force);
        self.treatment.advance(tile, &self.updates[term.min(1)], &current.q, &current.auxiliary, &mut next.auxiliary);
        tile.add_pair(arch, &mut next.q, [factor, factor * shift], &current.w, &current.q);
        tile.add_pair(arch, &mut next.w, [-factor, factor * shift], &self.force, &current.w);
        if !self.system.damping.is_empty() {
            tile.add_product(arch, &mut next.w, -factor, &self.damping, &current.w);
        }
        tile.add_scaled(arch, &mut next.w, factor * clock[0], &self.system.residue);
        if let Some(source) = &self.source {
            tile.overlap(&self.system.forced).for_each(|[nodes, at]| source.add(clock, factor, at, &mut next.w[nodes]));
        }
    }

    /// The factor of G in the term after `term`.
    fn factor(&self, term: usize) -> f64 {
        (if term == 0 { 1.0 } else { 2.0 }) / self.series.rate
    }

    /// Adds a `term` to the window's end, to each glance and to each of the `frames`.
    fn add_term(&mut self, term: usize, tile: Tile, frames: Range<usize>, record: &mut Record) {
        let (State { q, w, auxiliary }, arch) = (&self.terms[term % 2], self.system.arch);
        let mut weights = self.weights[term..].iter().step_by(self.most_terms).copied();
        let weight = weights.next().unwrap_or(0.0);
        tile.add_scaled(arch, &mut self.sum.q, weight, q);
        tile.add_scaled(arch, &mut self.sum.w, weight, w);
        self.treatment.add_auxiliary(tile, &mut self.sum.auxiliary, weight, auxiliary);
        for (sum, weight) in self.glances.chunks_exact_mut(q.len()).zip(&mut weights) {
            tile.add_scaled(arch, sum, weight, q);
        }
        for (frame, weight) in frames.zip(weights).filter(|(_, weight)| weight.abs() > f64::EPSILON.powi(3)) {
            record.add(tile, frame, weight, [q, w]);
        }
    }
}
