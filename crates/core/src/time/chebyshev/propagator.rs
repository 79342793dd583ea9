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

/// How far a run has come.
#[derive(Clone, Copy, Default)]
pub struct Course {
    /// The start of the present window, and the length of the one before it.
    pub start: f64,
    pub length: f64,
    /// The windows that it may still take.
    pub windows_left: f64,
}

/// What a checkpoint holds, besides the terms.
#[derive(Default)]
pub struct Progress {
    pub course: Course,
    pub estimate: Estimate,
    /// The largest term so far.
    scale: f64,
    /// The length of the last window, and the terms that it took.
    last_length: f64,
    last_terms: usize,
    /// The terms of the present window that have been added, and how many of the last of them were negligible.
    done: usize,
    quiet: usize,
}

impl Progress {
    fn transfer(&mut self, terms: &mut Terms, archive: &mut Archive) -> io::Result<()> {
        let Self { course: Course { start, length, windows_left }, estimate, scale, last_length, .. } = self;
        let values = [start, length, windows_left, &mut estimate.time, &mut estimate.rounding, scale, last_length];
        values.into_iter().try_for_each(|value| archive.value(value))?;
        [&mut self.last_terms, &mut self.done, &mut self.quiet]
            .into_iter()
            .try_for_each(|count| archive.count(count))?;
        terms.transfer(archive, self.done > 0)
    }
}

pub struct Propagator<'a> {
    system: &'a mut System,
    series: Series,
    terms: Terms,
    has_large_fields: bool,
    /// For the window's end, each check and each frame: the weight of every term.
    weights: Vec<f64>,
    pub progress: Progress,
}

impl<'a> Propagator<'a> {
    /// At time 0 of a pass, which `is_last` if no other follows.
    pub fn new(
        system: &'a mut System,
        series: Series,
        scales: &Scales,
        is_last: bool,
        monitor: &mut Monitor,
    ) -> Result<Self> {
        let terms = Terms::new(system, series, scales, is_last);
        monitor.observe(system, 0.0, &terms.sum[0])?;
        let has_large_fields = scales.has_large_fields;
        Ok(Self { system, series, terms, has_large_fields, weights: Vec::new(), progress: Progress::default() })
    }

    /// Whether any node has a velocity.
    pub fn is_moving(&self) -> bool {
        parallel::peak(&self.terms.sum[1]) > 0.0
    }

    /// Fills in a `record` whose times are all 0.
    pub fn record_start(self, record: &mut Record) -> Result<Estimate> {
        let [q, w, _] = &self.terms.sum;
        record.read_from(record.times.len(), self.system, [q, w]).map(|()| self.progress.estimate)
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
                self.progress.estimate.time += missed * self.series.window;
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
        let Series { rate, checks, .. } = self.series;
        let frames = record.readings.len()..record.times.partition_point(|&time| time < end);
        let frame_times = record.times[frames.clone()].iter().map(|time| time - start);
        self.find_weights([length].into_iter().chain(self.check_times(length)).chain(frame_times));
        if self.progress.done == 0 {
            self.terms.restart(start);
        }

        let least_terms = self.least_terms(length);
        let terms = self.progress.done..self.series.most_terms();
        for term in terms.filter(|term| *term >= least_terms || term.is_multiple_of(BATCH)) {
            let window = Window { length, weights: &self.weights, frames: frames.clone() };
            self.terms.add(self.progress.done..term + 1, &window, self.system, record, monitor);
            self.progress.done = term + 1;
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
            let progress = &mut self.progress;
            progress.scale = progress.scale.max(size).max(monitor.amplitude);
            let is_negligible = term >= least_terms && size <= cutoff * progress.scale;
            progress.quiet = if is_negligible { progress.quiet + 1 } else { 0 };
            if progress.quiet == QUIET_TERMS {
                progress.estimate.time += cutoff * progress.scale;
                progress.estimate.rounding += f64::EPSILON * term as f64 * progress.scale;
                progress.last_length = length;
                progress.last_terms = term;
                progress.done = 0;
                progress.quiet = 0;
                return self.end_window([start, length, end], frames.end, record, monitor);
            }
            if self.series.is_unbroken {
                self.save(record, monitor)?;
            }
        }
        Err(Error::BlewUp { time: start + length })
    }

    /// The times of the checks, from the start of a window of some `length`.
    fn check_times(&self, length: f64) -> impl Iterator<Item = f64> + Clone + use<> {
        let checks = self.series.checks;
        (1..=checks).map(move |check| length * check as f64 / (checks + 1) as f64)
    }

    /// Finds the weights of the terms at some `times` from the start of the window.
    fn find_weights(&mut self, times: impl Iterator<Item = f64> + Clone) {
        let most_terms = self.series.most_terms();
        self.weights.resize(times.clone().count() * most_terms, 0.0);
        for (time, weights) in times.zip(self.weights.chunks_exact_mut(most_terms)) {
            bessel_sequence(self.series.rate * time, weights);
            let decay = 2.0 * (-self.series.shift * time).exp();
            weights.iter_mut().for_each(|weight| *weight *= decay);
            weights[0] /= 2.0;
        }
    }

    /// The first term of a window of some `length` that may be negligible.
    fn least_terms(&self, length: f64) -> usize {
        // Finding a term's size reads all of it, so large fields are trusted to take about as many as last time.
        let is_alike = self.has_large_fields && (length / self.progress.last_length - 1.0).abs() < 1e-6;
        let likely_terms = if is_alike { self.progress.last_terms.saturating_sub(QUIET_TERMS) } else { 0 };
        likely_terms.max((self.series.rate * length) as usize + if self.terms.source.is_some() { TERMS } else { 1 })
    }

    /// Shows the sums of a finished window to the `monitor`, and reads its frames, which end at `frames_end`.
    fn end_window(
        &mut self,
        [start, length, end]: [f64; 3],
        frames_end: usize,
        record: &mut Record,
        monitor: &mut Monitor,
    ) -> Result<()> {
        let check_times = self.check_times(length).map(|time| start + time);
        if let Some(watch) = self.system.boundary().watch() {
            let mut weights = self.weights.chunks_exact(self.series.most_terms());
            let at_end = weights.next().map(|weights| (start + length, weights));
            watch.end_window(&mut check_times.clone().zip(weights).chain(at_end));
        }
        let [q, w, _] = &self.terms.sum;
        for (time, q) in check_times.zip(self.terms.checks.chunks_exact(q.len())) {
            monitor.observe(self.system, time, q)?;
        }
        monitor.observe(self.system, start + length, q)?;
        record.read_up_to(frames_end, self.system)?;
        record.read_from(record.times.partition_point(|&time| time <= end), self.system, [q, w])
    }

    /// Goes on from where the run was last saved, if it was.
    pub fn resume(&mut self, record: &mut Record, monitor: &mut Monitor) -> Result<()> {
        monitor.resume(self.system, record, &mut |archive| self.progress.transfer(&mut self.terms, archive))
    }

    /// Saves the run, if that is due.
    pub fn save(&mut self, record: &mut Record, monitor: &mut Monitor) -> Result<()> {
        monitor.save(self.system, record, &mut |archive| self.progress.transfer(&mut self.terms, archive))
    }
}
