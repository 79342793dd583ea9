//! The waves that a problem will send towards the layer: how long they are, and where they start.

use std::f64::consts::PI;

use rustfft::FftPlanner;

use super::response::Response;
use crate::boundary::plane::Site;
use crate::model::plane::Point;
use crate::model::plane::field::{Instant, Points, Source};
use crate::model::plane::sides::{End, Side};
use crate::model::plane::survey::{Sample, spread};
use crate::model::plane::truncation::{instants, stages};
use crate::{Complex64, Result, peak};

/// Data part into two waves, and only one of them meets each side.
const ONE_WAY: f64 = 0.5;
/// Waves that carry this share of the reflection asked for, or less, are left out.
const NEGLIGIBLE: f64 = 1e-3;
/// A forcing is sampled this often while a wave crosses a cell, within these limits in all.
const SAMPLES_A_CELL: f64 = 2.0;
const SAMPLES: [usize; 2] = [256, 1 << 15];
/// A source's peak is sought among this many places each way.
const PLACES: usize = 48;
/// A wave's front may be heard at this share of the distance that its centre has to go.
const FRONT: f64 = 0.25;

/// Wavenumbers or frequencies, each with its share of the amplitude.
type Lines = Vec<(f64, f64)>;

#[derive(Debug, Default)]
pub struct Spectrum {
    by_wavenumber: Vec<Lines>,
    by_frequency: Vec<Lines>,
    origins: Vec<Point>,
}

/// The sizes of the Fourier components of `values`, which lie a `step` apart, each times a `weight`.
fn lines(values: &[f64], step: f64, weight: impl Fn(f64) -> f64) -> Lines {
    let mut modes: Vec<Complex64> = values.iter().map(Complex64::from).collect();
    FftPlanner::new().plan_fft_forward(modes.len()).process(&mut modes);
    let rate = |mode: usize| 2.0 * PI * mode as f64 / (modes.len() as f64 * step);
    let mut lines: Lines =
        (0..=modes.len() / 2).map(|mode| (rate(mode), modes[mode].norm() * weight(rate(mode)))).collect();
    let total = lines.iter().map(|line| line.1).sum::<f64>().max(f64::MIN_POSITIVE);
    lines.iter_mut().for_each(|line| line.1 /= total);
    lines
}

impl Spectrum {
    /// `data` holds the initial displacement and velocity on the closed domain, component after
    /// component and row after row. Waves meet the layer in a medium of this `speed`.
    pub fn new(site: &Site, data: &[Vec<f64>; 2], speed: f64) -> Result<Self> {
        let problem = &site.problem;
        let spacing = site.spacing;
        let mut spectrum = Self::default();
        let counts = problem.size().map(|length| (length / spacing).round() as usize + 1);
        for (order, values) in data.iter().enumerate() {
            for values in values.chunks_exact(counts[0] * counts[1]) {
                let size = peak(values);
                let Some(node) = values.iter().position(|value| value.abs() == size && size > 0.0) else { continue };
                let index = [node % counts[0], node / counts[0]];
                let origin = [0, 1].map(|i| problem.domain()[i][0] + index[i] as f64 * spacing);
                // A wave keeps its frequency, so it gets shorter in a slower medium.
                let stretch = speed
                    / Sample::new(problem, origin.map(|place| place + 1e-3 * spacing))
                        .map_or(speed, |at| at.speed(problem));
                for axis in 0..2 {
                    let stride = [1, counts[0]][axis];
                    let line: Vec<f64> =
                        (0..counts[axis]).map(|i| values[node - index[axis] * stride + i * stride]).collect();
                    let weight = |wavenumber: f64| (wavenumber * problem.length()).max(1.0).powi(-(order as i32));
                    spectrum.by_wavenumber.push(lines(&continued(site, axis, line), spacing * stretch, weight));
                }
                spectrum.origins.push(origin);
            }
        }

        let count = ((SAMPLES_A_CELL * site.duration * speed / spacing) as usize).clamp(SAMPLES[0], SAMPLES[1]);
        let times: Vec<f64> = (0..count).map(|i| (i as f64 + 0.5) * site.duration / count as f64).collect();
        for load in &problem.loads {
            let mut signal = vec![0.0; count];
            load.force.fill(&times, &mut signal);
            spectrum.add_signal(site, load.at, signal, |_| 1.0);
        }
        let instants = instants(&stages(problem, site.duration, spacing)?);
        let sources = problem.source.iter().flatten().map(|source| (source, problem.domain(), true));
        let drives = Side::ALL.into_iter().flat_map(|side| {
            let mut edge = problem.domain();
            edge[side.axis()] = [edge[side.axis()][side.end()]; 2];
            problem.drives(side).iter().flatten().map(move |drive| (drive, edge, false))
        });
        for (source, region, is_spread) in sources.chain(drives) {
            let (origin, time) = strongest(&**source, &spread(region, PLACES).collect(), &instants);
            let signal = times.iter().map(|&time| Points::from_iter([origin]).values(&Instant(&**source, time))[0]);
            // A wide source makes no short waves.
            let widths = [0, 1].map(|axis| {
                let mut at = origin;
                let along = (0..counts[axis]).map(|i| {
                    at[axis] = problem.domain()[axis][0] + i as f64 * spacing;
                    at
                });
                lines(
                    &continued(site, axis, along.collect::<Points>().values(&Instant(&**source, time))),
                    spacing / speed,
                    |_| 1.0,
                )
            });
            let beyond = |lines: &Lines, frequency: f64| {
                lines[lines.partition_point(|line| line.0 < frequency).saturating_sub(1)..]
                    .iter()
                    .map(|line| line.1)
                    .sum::<f64>()
            };
            let is_seen = is_spread && beyond(&widths[0], 0.0) > 0.0;
            let weight = |frequency: f64| {
                if is_seen { beyond(&widths[0], frequency).max(beyond(&widths[1], frequency)) } else { 1.0 }
            };
            spectrum.add_signal(site, origin, signal.collect(), weight);
        }
        Ok(spectrum)
    }

    /// Takes in a force's `signal` over the run, with a `weight` on each frequency.
    fn add_signal(&mut self, site: &Site, origin: Point, mut signal: Vec<f64>, weight: impl Fn(f64) -> f64) {
        /// The signal is faded out from the start, to e to the minus this power, so that its end makes no short waves.
        const FADE: f64 = 20.0;
        let count = signal.len() as f64;
        for (i, value) in signal.iter_mut().enumerate() {
            *value = if value.is_finite() { *value * (-FADE * (i as f64 / count).powi(6)).exp() } else { 0.0 };
        }
        // The far field of a force in the plane falls with the root of the frequency.
        let weight = |frequency: f64| weight(frequency) / (frequency * site.duration).max(1.0).sqrt();
        self.by_frequency.push(lines(&signal, site.duration / count, weight));
        self.origins.push(origin);
    }

    /// The share of the amplitude that a layer with this `response` sends back, if about `asked` is of interest.
    pub fn reflection(&self, response: &Response, asked: f64) -> f64 {
        let sum = |lines: &Lines, reflection: &dyn Fn(f64) -> f64| {
            let heard = lines.iter().filter(|line| line.1 * lines.len() as f64 > NEGLIGIBLE * asked);
            ONE_WAY * heard.map(|&(rate, share)| share * reflection(rate)).sum::<f64>()
        };
        let of_data = self.by_wavenumber.iter().map(|lines| sum(lines, &|k| response.at_wavenumber(k)));
        of_data
            .chain(self.by_frequency.iter().map(|lines| sum(lines, &|omega| response.at_frequency(omega))))
            .fold(0.0, f64::max)
    }

    /// Each origin's distance from each open side, with the side.
    fn approaches(&self, site: &Site) -> Vec<(Point, Side, f64)> {
        let distance =
            |origin: Point, side: Side| (site.problem.domain()[side.axis()][side.end()] - origin[side.axis()]).abs();
        self.origins
            .iter()
            .flat_map(|&at| site.problem.open_sides().map(move |side| (at, side, distance(at, side))))
            .collect()
    }

    /// How far a wave must go to be heard at an open side.
    pub fn distance(&self, site: &Site) -> f64 {
        FRONT * self.approaches(site).iter().map(|approach| approach.2).fold(site.problem.length(), f64::min)
    }

    /// The cosine of the flattest angle at which a wave of some `speed` can meet the wall behind a
    /// layer of some `thickness`, and be back in the domain by the end.
    pub fn flattest(&self, site: &Site, thickness: f64, speed: f64) -> f64 {
        let cosine = |(origin, side, distance): (Point, Side, f64)| {
            let along = 1 - side.axis();
            let depth = distance + 2.0 * thickness;
            let [low, high] = site.problem.domain()[along];
            let is_open = [0, 1].map(|end| site.problem.end(Side::ALL[2 * along + end]) == End::Open);
            // A closed side sends waves back along the layer, and two do so without end.
            let aside = match is_open {
                [true, true] => (origin[along] - low).max(high - origin[along]),
                [false, false] => f64::INFINITY,
                _ => 2.0 * (high - low),
            };
            depth / depth.hypot(aside).min(speed * site.duration)
        };
        self.approaches(site).into_iter().map(cosine).fold(1.0, f64::min)
    }
}

/// A `line` of values across the domain, as one period of what it stands for: a free side mirrors it.
fn continued(site: &Site, axis: usize, mut line: Vec<f64>) -> Vec<f64> {
    line.iter_mut().filter(|value| !value.is_finite()).for_each(|value| *value = 0.0);
    if site.problem.is_periodic(axis) {
        line.pop();
        return line;
    }
    let sign = if (0..2).any(|end| site.problem.end(Side::ALL[2 * axis + end]) == End::Fixed) { -1.0 } else { 1.0 };
    let mirrored: Vec<f64> = line[1..line.len() - 1].iter().rev().map(|value| sign * value).collect();
    [line, mirrored].concat()
}

/// The one of some `places`, and of some `instants`, at which a `source` is largest.
fn strongest(source: &dyn Source, places: &Points, instants: &[f64]) -> (Point, f64) {
    let mut best = (-1.0, places.get(0), 0.0);
    for &time in instants {
        for (index, value) in places.values(&Instant(source, time)).into_iter().enumerate() {
            best = if value.abs() > best.0 { (value.abs(), places.get(index), time) } else { best };
        }
    }
    (best.1, best.2)
}
