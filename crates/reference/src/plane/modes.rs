//! One solution on one period: its modes, each a harmonic oscillator.

use std::num::NonZeroUsize;

use gauss_quad::GaussLegendre;
use nlpml_core::plane::{Field, Model, Point, Problem, Region, Source};
use nlpml_core::{Complex64, Limits, Quantity};
use rustfft::FftPlanner;

use super::coverage::hidden_peak;
use super::transform::Sampling;
use super::{Dispersion, Equation};
use crate::Result;

/// The modes that are dropped add up to at most this share of the tolerance.
const DROPPED: f64 = 1e-2;
/// A source is integrated in time by Gauss rules of this many points, each over at most this many radians
/// of the fastest mode, and this many crossings of the shortest wave that the samples show.
const POINTS: NonZeroUsize = NonZeroUsize::new(12).unwrap();
const RADIANS: f64 = 12.0;
const CROSSINGS: f64 = 4.0;
/// The samples miss a peak if the function gets this many times as large as any of them.
const MISSED: f64 = 2.0;
/// The operations to transform one sample, or to turn one mode.
const WORK: f64 = 100.0;

/// A source at one time.
struct Instant<'a>(&'a dyn Source, f64);

impl Field for Instant<'_> {
    fn fill(&self, x: &[f64], y: &[f64], out: &mut [f64]) {
        self.0.fill(x, y, self.1, out);
    }

    fn bounds(&self, region: Region) -> Option<[f64; 2]> {
        self.0.bounds(region, [self.1; 2])
    }
}

/// One wave: its place among the coefficients, and the direction in which it moves the material.
#[derive(Clone, Copy, Debug)]
struct Wave {
    index: usize,
    motion: [f64; 2],
    frequency: f64,
    /// The displacement and the velocity that it has, or would need, at time 0.
    start: [Complex64; 2],
}

impl Wave {
    /// cos ωt and (sin ωt)/ω.
    fn turn(&self, time: f64) -> [f64; 2] {
        let (sin, cos) = (self.frequency * time).sin_cos();
        [cos, if self.frequency > 0.0 { sin / self.frequency } else { time }]
    }

    fn displacement(&self, time: f64) -> Complex64 {
        let [cos, sin] = self.turn(time);
        self.start[0] * cos + self.start[1] * sin
    }
}

#[derive(Clone, Debug)]
pub struct Modes {
    sampling: Sampling,
    components: usize,
    waves: Vec<Wave>,
    pub times: Vec<f64>,
    /// If there is a source: the displacement of each wave at each time.
    forced: Vec<Vec<Complex64>>,
    pub initial_peak: f64,
    pub misses_a_peak: bool,
}

impl Modes {
    pub fn new(
        problem: &Problem,
        equation: Equation,
        sampling: Sampling,
        (times, tolerance): (&[f64], f64),
        limits: &Limits,
    ) -> Result<Self> {
        let components = problem.model().components();
        let largest = sampling.largest_wavenumber();
        let rows = sampling.axes[1].count;
        let has_source = components.iter().any(|&component| problem.source(component).is_some());
        let count = 0.5 * sampling.size() * components.len() as f64;
        let bytes = size_of::<Wave>() + size_of::<Complex64>() * (1 + if has_source { 2 * times.len() } else { 0 });
        limits.admit(2.0 * count * bytes as f64, WORK * count * times.len() as f64)?;
        let dispersion = Dispersion::of(problem, equation, largest, limits)?;
        let frequencies = dispersion.frequencies(largest);
        let mut waves = Vec::new();
        for index in 0..sampling.columns() * rows {
            let [x, y] = [sampling.axes[0].wavenumber(index / rows), sampling.axes[1].wavenumber(index % rows)];
            let wavenumber = (x * x + y * y).sqrt();
            let [x, y] = if problem.model() == Model::Scalar || wavenumber == 0.0 {
                [1.0, 0.0]
            } else {
                [x / wavenumber, y / wavenumber]
            };
            let branches = [[x, y], [-y, x]].into_iter().zip(frequencies(wavenumber)).take(components.len());
            waves.extend(branches.map(|(motion, frequency)| Wave {
                index,
                motion,
                frequency,
                start: [Complex64::ZERO; 2],
            }));
        }

        let mut modes = Self {
            sampling,
            components: components.len(),
            waves,
            times: times.to_vec(),
            forced: Vec::new(),
            initial_peak: 0.0,
            misses_a_peak: false,
        };
        let mut planner = FftPlanner::new();
        for &component in components {
            let data = [
                (Quantity::Displacement, problem.displacement(component)),
                (Quantity::Velocity, problem.velocity(component)),
            ];
            for (order, (what, field)) in data.into_iter().enumerate() {
                let Some(field) = field else { continue };
                let (coefficients, peak) = sampling.transform(what, field, &mut planner)?;
                modes.misses_a_peak |= hidden_peak(field, problem.domain()) > MISSED * peak;
                modes.initial_peak = modes.initial_peak.max(if order == 0 { peak } else { 0.0 });
                modes
                    .waves
                    .iter_mut()
                    .for_each(|wave| wave.start[order] += wave.motion[component.index()] * coefficients[wave.index]);
            }
        }
        if has_source {
            modes.force(problem, &dispersion, limits, &mut planner)?;
        } else {
            let last = times.iter().copied().fold(0.0, f64::max);
            let size =
                |wave: &Wave| wave.start[0].l1_norm() + wave.start[1].l1_norm() * last.min(wave.frequency.recip());
            let least = DROPPED * tolerance * modes.waves.iter().map(size).sum::<f64>() / count;
            modes.waves.retain(|wave| size(wave) > least);
            modes.waves.shrink_to_fit();
        }
        Ok(modes)
    }

    /// Adds the source by Duhamel's integral: an impulse at the time s acts as a change of the start would.
    fn force(
        &mut self,
        problem: &Problem,
        dispersion: &Dispersion,
        limits: &Limits,
        planner: &mut FftPlanner<f64>,
    ) -> Result<()> {
        let sources: Vec<_> =
            problem.model().components().iter().filter_map(|&c| Some((c.index(), problem.source(c)?))).collect();
        let mut stops = self.times.clone();
        let last = self.times.iter().copied().fold(0.0, f64::max);
        for (_, source) in &sources {
            stops.extend(
                source
                    .breaks_in_time(problem.domain(), [0.0, last])?
                    .into_iter()
                    .filter(|time| (0.0..last).contains(time)),
            );
        }
        stops.sort_by(f64::total_cmp);
        let fastest = self.waves.iter().map(|wave| wave.frequency).fold(0.0, f64::max);
        let shortest = std::f64::consts::TAU / self.sampling.largest_wavenumber();
        let longest = (RADIANS / fastest).min(CROSSINGS * shortest / dispersion.speed());
        let instants = POINTS.get() as f64 * (last / longest + stops.len() as f64);
        limits.admit(0.0, 2.0 * WORK * instants * self.waves.len() as f64)?;

        let rule = GaussLegendre::new(POINTS);
        let mut now = 0.0;
        let mut peaks = [0.0_f64; 2];
        self.forced = vec![Vec::new(); self.times.len()];
        for stop in stops {
            let parts = ((stop - now) / longest).ceil();
            for (part, (node, weight)) in
                (0..parts as usize).flat_map(|part| rule.iter().map(move |point| (part, point)))
            {
                let half = 0.5 * (stop - now) / parts;
                let time = now + half * ((2 * part + 1) as f64 + node);
                let weight = half * weight / dispersion.density;
                for &(component, source) in &sources {
                    let (coefficients, peak) =
                        self.sampling.transform(Quantity::Source, &Instant(source, time), planner)?;
                    peaks = [peaks[0].max(peak), peaks[1].max(hidden_peak(&Instant(source, time), problem.domain()))];
                    for wave in &mut self.waves {
                        let impulse = weight * wave.motion[component] * coefficients[wave.index];
                        let [cos, sin] = wave.turn(time);
                        wave.start = [wave.start[0] - impulse * sin, wave.start[1] + impulse * cos];
                    }
                }
            }
            now = stop;
            for (forced, _) in self.forced.iter_mut().zip(&self.times).filter(|(_, time)| **time == stop) {
                *forced = self.waves.iter().map(|wave| wave.displacement(stop)).collect();
            }
        }
        self.misses_a_peak |= peaks[1] > MISSED * peaks[0];
        Ok(())
    }

    /// e^{ik(x − x₀)} for each mode along an `axis`, and within that for each of some `places`.
    fn phases(&self, axis: usize, places: &[f64]) -> Vec<Complex64> {
        let axis = self.sampling.axes[axis];
        (0..axis.count)
            .flat_map(|i| places.iter().map(move |place| Complex64::cis(axis.wavenumber(i) * (place - axis.start))))
            .collect()
    }

    /// Hands `add` each column of modes, summed at each of `y` for each component.
    fn columns(&self, frame: usize, y: &[f64], mut add: impl FnMut(usize, &[Complex64])) {
        let phases = self.phases(1, y);
        let rows = self.sampling.axes[1].count;
        let mut number = 0;
        for column in self.waves.chunk_by(|a, b| a.index / rows == b.index / rows) {
            let mut sums = vec![Complex64::ZERO; self.components * y.len()];
            for wave in column {
                let size = self
                    .forced
                    .get(frame)
                    .map_or_else(|| wave.displacement(self.times[frame]), |forced| forced[number]);
                for (sums, phase) in sums.chunks_exact_mut(self.components).zip(&phases[wave.index % rows * y.len()..])
                {
                    let value = size * phase;
                    sums.iter_mut().zip(wave.motion).for_each(|(sum, part)| *sum += value * part);
                }
                number += 1;
            }
            add(column[0].index / rows, &sums);
        }
    }

    pub fn at(&self, frame: usize, points: &[Point]) -> Vec<f64> {
        let (x, y): (Vec<f64>, Vec<f64>) = points.iter().map(|&[x, y]| (x, y)).unzip();
        let phases = self.phases(0, &x);
        let mut values = vec![0.0; self.components * x.len()];
        self.columns(frame, &y, |column, sums| {
            (0..values.len()).for_each(|i| values[i] += (sums[i] * phases[column * x.len() + i / self.components]).re);
        });
        values
    }

    pub fn on_grid(&self, frame: usize, x: &[f64], y: &[f64]) -> Vec<f64> {
        let phases = self.phases(0, x);
        let mut values = vec![0.0; self.components * x.len() * y.len()];
        self.columns(frame, y, |column, sums| {
            for (values, phase) in values.chunks_exact_mut(sums.len().max(1)).zip(&phases[column * x.len()..]) {
                values.iter_mut().zip(sums).for_each(|(value, sum)| *value += (sum * phase).re);
            }
        });
        values
    }
}
