//! What a run shows of its layer: how much it sent back, and whether it grew.
//!
//! Listeners at the layer's interface record the waves that really arrive. A filter whose gain is the
//! layer's reflection at each frequency turns each record into the wave that goes back.

use std::f64::consts::PI;
use std::io;

use rustfft::FftPlanner;

use super::Design;
use super::layout::LayerLayout;
use super::response::Response;
use crate::boundary::plane::Site;
use crate::checkpoint::Archive;
use crate::error::Obstacle;
use crate::space::Segment;
use crate::space::plane::grid::Grid;
use crate::{Complex64, Error, Result, peak};

/// The listeners along each open side.
const LISTENERS: usize = 9;
/// Uneven records are interpolated through this many samples, which lie at least this share of the largest gap apart.
const INTERPOLATION: usize = 8;
const CLOSEST: f64 = 0.4;
/// The filter is at most this many samples long, and is found on this many times as many frequencies.
const LONGEST_FILTER: usize = 2048;
const OVERSAMPLING: usize = 4;
/// The filter knows only the sides of the layer, and its corners may send back as much again.
const CORNERS: f64 = 2.0;
/// The run ends if the field in the layer gets this many times as large as the wave ever was.
const RUNAWAY: f64 = 4.0;
/// The layer's peak is kept for each of this many parts of the run. If nothing forces the waves and they
/// have had time for this many crossings, a rise by this factor from each late part to the next is growth.
const PARTS: usize = 8;
const CROSSINGS: f64 = 8.0;
const RISE: f64 = 1.2;

struct Listener {
    entry: usize,
    record: Vec<f64>,
    /// Its values in the terms of the present window, if the steps are not fixed.
    terms: Vec<f64>,
}

pub struct Listeners {
    response: Response,
    listeners: Vec<Listener>,
    /// The time between the samples if steps are fixed, and otherwise the time of each.
    step: Option<f64>,
    times: Vec<f64>,
    duration: f64,
    /// The time from which a wave that nothing forces can only fade.
    quiet_from: f64,
    peaks: [f64; PARTS],
    /// The amplitude up to that time.
    amplitude: f64,
}

impl Listeners {
    pub fn new(design: &Design, site: &Site, grid: &Grid, layout: &LayerLayout, step: Option<f64>) -> Self {
        let mut listeners = Vec::new();
        for (axis, interface) in (0..2).flat_map(|axis| {
            layout.rates[axis].interfaces.into_iter().flatten().map(move |interface| (axis, interface))
        }) {
            for listener in 0..LISTENERS {
                let mut index =
                    grid.axes.each_ref().map(|axis| (axis.first + axis.cells * listener / (LISTENERS - 1)) as isize);
                index[axis] = interface as isize;
                let entries = |node: usize| (0..grid.components).map(move |component| grid.entry(node, component));
                listeners.extend(grid.node(index).into_iter().flat_map(entries));
            }
        }
        let listeners =
            listeners.into_iter().map(|entry| Listener { entry, record: Vec::new(), terms: Vec::new() }).collect();
        let quiet_from = if site.problem.is_forced() { f64::INFINITY } else { CROSSINGS * design.crossing };
        let response = design.response.clone();
        let duration = site.duration;
        Self { response, listeners, step, times: Vec::new(), duration, quiet_from, peaks: [0.0; PARTS], amplitude: 0.0 }
    }

    /// Takes in a `segment` of the displacement after one more step, or in one more term of the series.
    pub fn listen(&mut self, segment: Segment, q: &[f64]) {
        for Listener { entry, record, terms } in
            self.listeners.iter_mut().filter(|one| segment.nodes().contains(&one.entry))
        {
            if self.step.is_some() { record } else { terms }.push(q[segment.held.place(*entry)]);
        }
    }

    /// Turns the terms of a window into `samples`, each of which is a time and the terms' weights at that time.
    pub fn end_window(&mut self, samples: &mut dyn Iterator<Item = (f64, &[f64])>) {
        for (time, weights) in samples {
            self.times.push(time);
            for Listener { record, terms, .. } in &mut self.listeners {
                record.push(terms.iter().zip(weights).map(|(term, weight)| term * weight).sum());
            }
        }
        self.listeners.iter_mut().for_each(|listener| listener.terms.clear());
    }

    pub fn transfer(&mut self, archive: &mut Archive) -> io::Result<()> {
        self.listeners.iter_mut().try_for_each(|listener| archive.list(&mut listener.record))?;
        archive.list(&mut self.times)?;
        archive.values(&mut self.peaks)?;
        archive.value(&mut self.amplitude)
    }

    pub fn observe(
        &mut self,
        (grid, layout): (&Grid, &LayerLayout),
        time: f64,
        q: &[f64],
        amplitude: f64,
    ) -> Result<()> {
        if self.step.is_none() && self.times.is_empty() {
            self.times.push(time);
            self.listeners.iter_mut().for_each(|listener| listener.record.push(q[listener.entry]));
        }
        let rows = q.chunks_exact(grid.row_len()).enumerate().map(|(line, q)| (q, line / grid.components));
        let size = peak(&rows.flat_map(|(q, row)| layout.runs(row).map(|run| peak(&q[run.0]))).collect::<Vec<_>>());
        if !size.is_finite() {
            return Err(Error::BlewUp { time });
        }
        let part = &mut self.peaks[((time / self.duration * PARTS as f64) as usize).min(PARTS - 1)];
        *part = part.max(size);
        self.amplitude = if time <= self.quiet_from { amplitude } else { self.amplitude };
        if size > RUNAWAY * self.amplitude && self.amplitude > 0.0 {
            let ratio = size / self.amplitude;
            let cause = format!("growth in the layer: at t = {time:.4} the field there is {ratio:.1} times the wave");
            return Err(Error::unsuited(Obstacle::Growth, cause));
        }
        Ok(())
    }

    /// The size of the field in the layer, if it rose steadily at the end of the run.
    pub fn growth(&self) -> f64 {
        let rises = self.peaks[PARTS - 3..].windows(2).all(|pair| pair[1] > RISE * pair[0]);
        if rises && 0.5 * self.duration > self.quiet_from { self.peaks[PARTS - 1] } else { 0.0 }
    }

    /// The largest displacement that the layer sent back.
    pub fn reflection(&self) -> f64 {
        let step = self.step.unwrap_or_else(|| self.times.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max));
        if step == 0.0 {
            return 0.0;
        }
        let weights = if self.step.is_some() { Vec::new() } else { resampling(&self.times, step) };
        let len = self.listeners.iter().map(|listener| listener.record.len()).fold(weights.len(), usize::max).max(1);
        let mut planner = FftPlanner::new();
        let taps = len.next_power_of_two().clamp(LONGEST_FILTER / 2, LONGEST_FILTER);
        let size = (len + taps).next_power_of_two();
        let forward = planner.plan_fft_forward(size);
        let inverse = planner.plan_fft_inverse(size);
        let mut filter = self.filter(step, taps, &mut planner);
        filter.resize(size, Complex64::ZERO);
        forward.process(&mut filter);

        let mut largest = 0.0_f64;
        for Listener { record, .. } in &self.listeners {
            let value = |weights: &Vec<(usize, f64)>| {
                weights.iter().map(|&(sample, weight)| weight * record[sample]).sum::<f64>()
            };
            let even = if self.step.is_some() { record.clone() } else { weights.iter().map(value).collect() };
            // What is there from the start is at rest, and must not seem to arrive with a jump.
            let mut wave: Vec<Complex64> = even.iter().map(|value| (value - even[0]).into()).collect();
            wave.resize(size, Complex64::ZERO);
            forward.process(&mut wave);
            wave.iter_mut().zip(&filter).for_each(|(wave, gain)| *wave *= gain / size as f64);
            inverse.process(&mut wave);
            largest = wave[..even.len()].iter().map(|value| value.re.abs()).fold(largest, f64::max);
        }
        CORNERS * largest
    }

    /// So many `taps` of the causal filter that answers soonest, among those with the layer's gain.
    fn filter(&self, step: f64, taps: usize, planner: &mut FftPlanner<f64>) -> Vec<Complex64> {
        let size = OVERSAMPLING * taps;
        let forward = planner.plan_fft_forward(size);
        let inverse = planner.plan_fft_inverse(size);
        // A wave that turns by the phase θ in a Verlet step τ has the frequency (2/τ) sin(θ/2) in the medium.
        let frequency = |phase: f64| if self.step.is_some() { 2.0 * (0.5 * phase).sin() / step } else { phase / step };
        let phases = (0..=size / 2).map(|mode| 2.0 * PI * mode as f64 / size as f64);
        let mut gains: Vec<f64> = phases.map(|phase| self.response.at_frequency(frequency(phase)).ln()).collect();
        // Above its quietest frequency the gain is made to rise steadily, since notches would make the filter ring.
        let quietest = (0..gains.len()).min_by(|&a, &b| gains[a].total_cmp(&gains[b])).unwrap_or(0);
        (quietest + 1..gains.len()).for_each(|mode| gains[mode] = gains[mode].max(gains[mode - 1]));
        let mut values: Vec<Complex64> = (0..size).map(|mode| gains[mode.min(size - mode)].into()).collect();
        // The logarithm of that filter is causal too.
        inverse.process(&mut values);
        let share = |lag: usize| if lag.is_multiple_of(size / 2) { 1.0 } else { 2.0 * f64::from(lag < size / 2) };
        values.iter_mut().enumerate().for_each(|(lag, value)| *value *= share(lag) / size as f64);
        forward.process(&mut values);
        values.iter_mut().for_each(|value| *value = value.exp() / size as f64);
        inverse.process(&mut values);
        values.truncate(taps);
        values
    }
}

/// For each multiple of `step`, the weights that interpolate there among samples at the rising `times`.
fn resampling(times: &[f64], step: f64) -> Vec<Vec<(usize, f64)>> {
    let mut kept: Vec<(usize, f64)> = times.iter().copied().enumerate().collect();
    kept.dedup_by(|later, earlier| later.1 - earlier.1 < CLOSEST * step);
    let weights = |time: f64| {
        let first = kept.partition_point(|sample| sample.1 < time).saturating_sub(INTERPOLATION / 2);
        let near = &kept[first.min(kept.len().saturating_sub(INTERPOLATION))..kept.len().min(first + INTERPOLATION)];
        let weight = |own: f64| {
            near.iter().filter(|other| other.1 != own).map(|other| (time - other.1) / (own - other.1)).product()
        };
        near.iter().map(|&(sample, own)| (sample, weight(own))).collect()
    };
    (0..=(kept[kept.len() - 1].1 / step).round() as usize).map(|count| weights(count as f64 * step)).collect()
}
