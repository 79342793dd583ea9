//! Summing the series over one window.

use std::io;

use super::bessel::bessel_sequence;
use super::series::Series;
use super::source_window::TERMS;
use super::terms::{BATCH, Terms, Window};
use crate::checkpoint::Archive;
use crate::time::{Monitor, Record, Scales, System};
use crate::{Error, Estimate, Result, parallel, peak};

/// The series ends after this many negligible terms in a row.
const QUIET_TERMS: usize = 3;

pub struct Propagator<'a> {
    system: &'a mut System,
    series: Series,
    terms: Terms,
    is_lean: bool,
    /// For the window's end, each check and each frame: the weight of every term.
    weights: Vec<f64>,
    /// The largest term so far.
    scale: f64,
    /// The length of the last window, and the terms that it took.
    last_window: [f64; 2],
    pub estimate: Estimate,
}

impl<'a> Propagator<'a> {
    /// At time 0.
    pub fn new(system: &'a mut System, series: Series, scales: &Scales, monitor: &mut Monitor) -> Result<Self> {
        system.boundary().begin(series.iterates());
        let is_lean = scales.is_lean;
        let terms = Terms::new(system, series, scales.load, is_lean);
        monitor.observe(system, 0.0, &terms.sum[0])?;
        let (weights, estimate) = Default::default();
        Ok(Self { system, series, terms, is_lean, weights, scale: 0.0, last_window: [0.0; 2], estimate })
    }

    /// Whether any node has a velocity.
    pub fn is_moving(&self) -> bool {
        parallel::peak(&self.terms.sum[1]) > 0.0
    }

    /// Fills in a `record` whose times are all 0.
    pub fn record_start(self, record: &mut Record) -> Result<Estimate> {
        let [q, w, _] = &self.terms.sum;
        record.read_from(record.times.len(), self.system, [q, w]).map(|()| self.estimate)
    }

    /// Fits the load from `start` on, and returns the part of `length` on which that works.
    pub fn fit_load(&mut self, start: f64, mut length: f64, tolerance: f64, gap: f64) -> Result<f64> {
        /// Halving stops at this share of the time so far, where rounding takes over.
        const SHORTEST: f64 = 1e-13;
        let Some(source) = &mut self.terms.source else { return Ok(length) };
        loop {
            let error = source.fit(self.system, (start, length), gap)?;
            // What counts is the impulse missed, so a short window may hold a jump.
            let missed = length * error;
            let allowed = tolerance.max(64.0 * f64::EPSILON) * source.peak * self.series.window;
            if missed <= allowed
                || length <= SHORTEST * (start + self.series.window)
                || source.is_noise(self.system, (start, length), error)?
            {
                self.estimate.time += missed * self.series.window;
                return Ok(length);
            }
            length /= 2.0;
        }
    }

    /// Advances the state over one window, from its start by its length to its end, and records the frames in it.
    pub fn window(
        &mut self,
        [start, length, end]: [f64; 3],
        cutoff: f64,
        record: &mut Record,
        monitor: &mut Monitor,
    ) -> Result<()> {
        let Series { rate, shift, checks, .. } = self.series;
        let most_terms = self.series.most_terms();
        let frames = record.readings.len()..record.times.partition_point(|&time| time < end);
        let check_times = (1..=checks).map(|check| length * check as f64 / (checks + 1) as f64);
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
        self.terms.restart(start);

        // Finding a term's size reads all of it, so a lean system is trusted to take about as many as last time.
        let is_alike = self.is_lean && (length / self.last_window[0] - 1.0).abs() < 1e-6;
        let likely_terms = if is_alike { (self.last_window[1] as usize).saturating_sub(QUIET_TERMS) } else { 0 };
        let least_terms =
            likely_terms.max((rate * length) as usize + if self.terms.source.is_some() { TERMS } else { 1 });
        let mut done = 0;
        let mut quiet = 0;
        let window = Window { length, weights: &self.weights, frames: frames.clone() };
        for term in (0..most_terms).filter(|term| *term >= least_terms || term.is_multiple_of(BATCH)) {
            self.terms.add(done..term + 1, &window, self.system, record, monitor);
            done = term + 1;
            monitor.stop.check()?;
            let [q, w, _] = &self.terms.latest[term % 2];
            let size = self.weights[term].abs() * peak(&[parallel::peak(q), parallel::peak(w) / rate]);
            if !size.is_finite() {
                break;
            }
            if checks == 0 && term as f64 <= rate * length {
                // Without damping or a load, the iterates are close to the solution at the time k/ρ.
                monitor.observe(self.system, start + term as f64 / rate, q)?;
            }
            self.scale = self.scale.max(size).max(monitor.amplitude);
            quiet = if term >= least_terms && size <= cutoff * self.scale { quiet + 1 } else { 0 };
            if quiet == QUIET_TERMS {
                self.estimate.time += cutoff * self.scale;
                self.estimate.rounding += f64::EPSILON * term as f64 * self.scale;
                self.last_window = [length, term as f64];
                let mut weights = self.weights.chunks_exact(most_terms);
                let [q, w, _] = &self.terms.sum;
                let at_end = weights.next().map(|weights| (start + length, weights));
                let mut samples = check_times.clone().map(|time| start + time).zip(weights).chain(at_end);
                self.system.boundary().end_window(&mut samples);
                for (time, q) in check_times.zip(self.terms.checks.chunks_exact(q.len())) {
                    monitor.observe(self.system, start + time, q)?;
                }
                monitor.observe(self.system, start + length, q)?;
                record.read_up_to(frames.end, self.system)?;
                return record.read_from(record.times.partition_point(|&time| time <= end), self.system, [q, w]);
            }
        }
        Err(Error::BlewUp { time: start + length })
    }

    /// Goes on from where the run was last saved, if it was. The `course` is what its caller holds.
    pub fn resume(&mut self, course: &mut [f64], record: &mut Record, monitor: &mut Monitor) -> Result<()> {
        let (system, mut state) = self.state(course);
        monitor.resume(system, record, &mut state)
    }

    /// Saves the run between two windows, if that is due.
    pub fn save(&mut self, course: &mut [f64], record: &mut Record, monitor: &mut Monitor) -> Result<()> {
        let (system, mut state) = self.state(course);
        monitor.save(system, record, &mut state)
    }

    /// The system, and what saves or loads all else that one window leaves to the next.
    fn state(&mut self, course: &mut [f64]) -> (&mut System, impl FnMut(&mut Archive) -> io::Result<()>) {
        let Self { system, terms, scale, last_window, estimate, .. } = self;
        let state = move |archive: &mut Archive| {
            let peaks = terms.source.iter_mut().map(|source| &mut source.peak);
            let numbers = [&mut *scale, &mut estimate.time, &mut estimate.rounding].into_iter().chain(peaks);
            numbers.chain(&mut *last_window).chain(&mut *course).try_for_each(|number| archive.value(number))?;
            terms.sum.iter_mut().try_for_each(|field| archive.values(field))
        };
        (system, state)
    }
}
