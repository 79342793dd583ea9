//! Summing the series over one window.

use std::ops::Range;

use super::bessel::bessel_sequence;
use super::series::Series;
use super::source_window::{Basis, SourceWindow, TERMS};
use crate::boundary::Rule;
use crate::simd::{Aligned, zeros};
use crate::space::{Diagonal, Segment};
use crate::time::{Monitor, Record, System};
use crate::{Error, Estimate, Result, peak};

/// The monitor checks a damped or driven system this often in each window.
const CHECKS: usize = 8;
/// The series ends after this many negligible terms in a row.
const QUIET_TERMS: usize = 3;
/// Before it may end, the size of one term in so many is found.
const TERMS_A_BATCH: usize = 16;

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

pub struct Propagator<'a> {
    system: &'a mut System,
    series: Series,
    most_terms: usize,
    damping: Option<Diagonal>,
    source: Option<SourceWindow>,
    /// The latest even and odd terms.
    terms: [State; 2],
    /// The functions of time in the latest terms, in a ring.
    bases: [Basis; TERMS_A_BATCH + 2],
    /// The state at the end of the window.
    sum: State,
    force: Vec<f64>,
    /// For the window's end, each check and each frame: the weight of every term.
    weights: Vec<f64>,
    /// The displacement at each check within the window.
    checks: Vec<f64>,
    /// The largest term so far.
    scale: f64,
    pub estimate: Estimate,
}

impl<'a> Propagator<'a> {
    /// At time 0. `load` is the size of the system's load, if it has one.
    pub fn new(system: &'a mut System, series: Series, load: Option<f64>, monitor: &mut Monitor) -> Result<Self> {
        system.boundary.begin(series.iterates());
        let (layout, auxiliary_len) = (system.layout, system.boundary.auxiliary_len());
        let state =
            |q: &[f64], w: &[f64]| State { q: layout.field(q), w: layout.field(w), auxiliary: zeros(auxiliary_len) };
        let checks = if series.shift > 0.0 || load.is_some() { CHECKS - 1 } else { 0 };
        let sum = state(&system.initial[0], &system.initial[1]);
        monitor.observe(system, 0.0, &sum.q)?;
        Ok(Self {
            damping: (!system.damping.is_empty()).then(|| Diagonal::new(system.damping.iter().copied())),
            source: load.map(|peak| SourceWindow::new(system.loaded().len(), peak, system.arch)),
            terms: [state(&[], &[]), state(&[], &[])],
            bases: [Basis::default(); _],
            force: layout.field(&[]),
            weights: Vec::new(),
            checks: vec![0.0; checks * sum.q.len()],
            scale: 0.0,
            estimate: Estimate::default(),
            most_terms: series.most_terms(),
            sum,
            series,
            system,
        })
    }

    /// Fills in a `record` whose times are all 0.
    pub fn record_start(self, record: &mut Record) -> Result<Estimate> {
        (0..record.times.len())
            .for_each(|frame| record.add(self.system.layout.whole(), frame, 1.0, [&self.sum.q, &self.sum.w]));
        record.read_up_to(record.times.len(), self.system).map(|()| self.estimate)
    }

    /// Fits the load from `start` on, and returns the part of `length` on which that works.
    pub fn fit_load(&mut self, start: f64, mut length: f64, tolerance: f64, gap: f64) -> Result<f64> {
        /// Halving stops at this share of the time so far, where rounding takes over.
        const SHORTEST: f64 = 1e-13;
        let Some(source) = &mut self.source else { return Ok(length) };
        loop {
            // What counts is the impulse missed, so a short window may hold a jump.
            let missed = length * source.fit(self.system, (start, length), gap)?;
            let allowed = tolerance.max(64.0 * f64::EPSILON) * source.peak * self.series.window;
            if missed <= allowed || length <= SHORTEST * (start + self.series.window) {
                self.estimate.time += missed * self.series.window;
                return Ok(length);
            }
            length /= 2.0;
        }
    }

    /// Advances `sum` over one window, and records the `frames` in it.
    pub fn window(
        &mut self,
        (start, length): (f64, f64),
        frames: Range<usize>,
        cutoff: f64,
        record: &mut Record,
        monitor: &mut Monitor,
    ) -> Result<()> {
        let (Series { rate, shift, .. }, most_terms, field_len) = (self.series, self.most_terms, self.force.len());
        let check_times = (1..=self.checks.len() / field_len).map(|check| length * check as f64 / CHECKS as f64);
        let times = [length]
            .into_iter()
            .chain(check_times.clone())
            .chain(record.times[frames.clone()].iter().map(|time| time - start));
        self.weights.resize(times.clone().count() * most_terms, 0.0);
        for (time, weights) in times.zip(self.weights.chunks_exact_mut(most_terms)) {
            bessel_sequence(rate * time, weights);
            let decay = 2.0 * (-shift * time).exp();
            weights.iter_mut().for_each(|weight| *weight *= decay);
            weights[0] /= 2.0;
        }
        std::mem::swap(&mut self.terms[0], &mut self.sum);
        self.bases = [Basis::default(); _];
        self.bases[0] = Basis::at_start(start);
        self.terms[1].clear();
        self.sum.clear();
        self.checks.fill(0.0);

        let least_terms = (rate * length) as usize + if self.source.is_some() { TERMS } else { 1 };
        let (mut done, mut quiet) = (0, 0);
        for term in (0..most_terms).filter(|term| *term >= least_terms || term.is_multiple_of(TERMS_A_BATCH)) {
            self.add_terms(done..term + 1, length, &frames, record, monitor);
            done = term + 1;
            let State { q, w, .. } = &self.terms[term % 2];
            let size = self.weights[term].abs() * peak(&[peak(q), peak(w) / rate]);
            if !size.is_finite() {
                break;
            }
            if self.checks.is_empty() && term < least_terms {
                // Without damping or a load, the iterates are close to the solution at the time k/ρ.
                monitor.observe(self.system, start + term as f64 / rate, q)?;
            }
            self.scale = self.scale.max(size).max(monitor.amplitude);
            quiet = if term >= least_terms && size <= cutoff * self.scale { quiet + 1 } else { 0 };
            if quiet == QUIET_TERMS {
                self.estimate.time += cutoff * self.scale;
                self.estimate.rounding += f64::EPSILON * term as f64 * self.scale;
                for (time, q) in check_times.zip(self.checks.chunks_exact(field_len)) {
                    monitor.observe(self.system, start + time, q)?;
                }
                monitor.observe(self.system, start + length, &self.sum.q)?;
                return record.read_up_to(frames.end, self.system);
            }
        }
        Err(Error::BlewUp { time: start + length })
    }

    /// Finds a batch of `terms` in a window of some `length`, and adds them up.
    fn add_terms(
        &mut self,
        terms: Range<usize>,
        length: f64,
        frames: &Range<usize>,
        record: &mut Record,
        monitor: &Monitor,
    ) {
        let (length, ring) = (self.source.is_some().then_some(length), self.bases.len());
        for term in terms.clone().filter(|&term| term > 0) {
            let [current, previous] = [1, 2].map(|back| &self.bases[(term + ring - back) % ring]);
            self.bases[term % ring] = current.next(previous, self.factor(term - 1), self.series.shift, length);
        }
        for (term, segment) in self.system.tiling(monitor).sweep(terms) {
            if term > 0 {
                self.next_term(term - 1, segment);
            }
            self.add_term(term, segment, frames.clone(), record);
        }
    }

    /// vₖ₊₁ = (2/ρ) G vₖ + vₖ₋₁, and v₁ = G v₀/ρ.
    fn next_term(&mut self, term: usize, segment: Segment) {
        let (factor, shift, arch) = (self.factor(term), self.series.shift, self.system.arch);
        let ([even, odd], basis) = (&mut self.terms, &self.bases[term % self.bases.len()]);
        let (current, next) = if term.is_multiple_of(2) { (even, odd) } else { (odd, even) };

        self.system.restoring(segment, &current.q, &current.auxiliary, &mut self.force);
        let (rule, fields) = (Rule::Series { factor, shift }, [&current.q[..], &current.w]);
        self.system.boundary.advance(segment, rule, fields, &current.auxiliary, &mut next.auxiliary);
        segment.add_pair(arch, &mut next.q, [factor, factor * shift], &current.w, &current.q);
        segment.add_pair(arch, &mut next.w, [-factor, factor * shift], &self.force, &current.w);
        self.damping.iter().for_each(|damping| segment.add_product(arch, &mut next.w, -factor, damping, &current.w));
        segment.add_scaled(arch, &mut next.w, factor * basis.polynomials[0], &self.system.steady[0]);
        segment.add_scaled(arch, &mut next.w, factor * basis.time, &self.system.steady[1]);
        if let Some(source) = &self.source {
            segment
                .overlap(self.system.loaded())
                .for_each(|[entries, at]| source.add(basis, factor, at, &mut next.w[entries]));
        }
    }

    /// The factor of G in the term after `term`.
    fn factor(&self, term: usize) -> f64 {
        (if term == 0 { 1.0 } else { 2.0 }) / self.series.rate
    }

    /// Adds a `term` to the window's end, to each check and to each of the `frames`.
    fn add_term(&mut self, term: usize, segment: Segment, frames: Range<usize>, record: &mut Record) {
        let (State { q, w, auxiliary }, arch) = (&self.terms[term % 2], self.system.arch);
        let mut weights = self.weights[term..].iter().step_by(self.most_terms).copied();
        let weight = weights.next().unwrap_or(0.0);
        segment.add_scaled(arch, &mut self.sum.q, weight, q);
        segment.add_scaled(arch, &mut self.sum.w, weight, w);
        self.system.boundary.add_auxiliary(arch, segment, &mut self.sum.auxiliary, weight, auxiliary);
        for (sum, weight) in self.checks.chunks_exact_mut(q.len()).zip(&mut weights) {
            segment.add_scaled(arch, sum, weight, q);
        }
        // In a window far shorter than a period, a load's terms are as huge as their weights are tiny.
        let negligible = if self.source.is_some() { 0.0 } else { f64::EPSILON.powi(3) };
        for (frame, weight) in frames.zip(weights).filter(|(_, weight)| weight.abs() > negligible) {
            record.add(segment, frame, weight, [q, w]);
        }
    }
}
