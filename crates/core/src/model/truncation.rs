//! Where the data and the source lie, and how much is outside the domain, where it is dropped.

use super::line::{Problem, TRUNCATION_LIMIT};
use super::pieces::Pieces;
use super::source_history::SourceHistory;
use super::survey::Survey;
use crate::error::Quantity;
use crate::{Error, Result, peak};

/// Samples across the domain, and across as much again on each side.
const PLACES: usize = 1024;
/// Further out, as far as a wave could come from, samples are this many times as sparse, and
/// at most so many on each side.
const FAR_STRIDE: f64 = 4.0;
const FAR_PLACES: f64 = 4096.0;
/// The source is sampled about once for each cell that a wave crosses, within these limits;
/// and far out, only the fewest times.
const INSTANTS: (usize, usize) = (64, 2048);

/// A piece that is shorter than this many gaps between samples gets so many probes of its own.
const PROBED: f64 = 4.0;
const PROBES: usize = 6;
/// The source gets about so many such probes in time, at most.
const MOST_BRIEF_INSTANTS: usize = 2048;

/// What probing the data and the source found.
#[derive(Clone, Debug)]
pub struct Footprint {
    /// The largest value outside the domain, relative to that function's peak.
    pub truncation: f64,
    /// The largest source value inside the domain.
    pub source_peak: f64,
    /// The largest relative value within each number of samples of an end of the domain.
    shares: Vec<f64>,
    step: f64,
}

impl Footprint {
    /// Probes the problem up to `final_time`, and refuses it if too much lies outside.
    pub fn new(problem: &Problem, final_time: f64, survey: &Survey, spacing: f64) -> Result<Self> {
        let [left, right] = problem.domain();
        let step = problem.width() / PLACES as f64;
        let inside: Vec<f64> = (0..PLACES).map(|i| left + (i as f64 + 0.5) * step).collect();
        // Just outside, so that data may end with a jump on the domain's end.
        let near = (0..PLACES).map(|i| (i as f64 + 1e-6) * step);
        let beyond = (survey.speed() * final_time + survey.reach() - problem.width()).max(0.0);
        let far_step = (FAR_STRIDE * step).max(beyond / FAR_PLACES);
        let offsets =
            near.chain((0..(beyond / far_step).ceil() as usize).map(|i| problem.width() + i as f64 * far_step));
        let open_sides = |offset: f64| {
            problem.extent(offset).into_iter().zip(problem.ends()).filter(|side| side.1.is_open()).map(|side| side.0)
        };
        let outside: Vec<f64> = offsets.flat_map(open_sides).collect();
        let mut footprint = Self { truncation: 0.0, source_peak: 0.0, shares: vec![0.0; PLACES / 2], step };
        let reached = problem.extent(problem.width() + beyond);
        let inner = vec![0.0; PLACES];
        let gaps = [step, far_step];
        let blank = Peaks { domain: [left, right], far_values: [0.0; 2], inner, outer: (0.0, 0.0), gaps };
        let mut values = vec![0.0; outside.len().max(PLACES)];

        let data = [problem.displacement(&inside)?, problem.velocity(&inside)?];
        for (((what, field), inner), far_values) in problem.raw_data().into_iter().zip(data).zip(problem.far_values()) {
            let mut peaks = Peaks { far_values, ..blank.clone() };
            field.fill(&outside, &mut values[..outside.len()]);
            peaks.raise(&inside, &inner, 1.0);
            peaks.raise(&outside, &values, 1.0);
            // A formula may oscillate without end out there, which the samples show well enough.
            let breaks = field
                .breaks(reached)
                .or_else(|_| field.breaks(problem.domain()))
                .map_err(|_| Error::Unresolved { what: what.words() })?;
            peaks.probe(&Pieces::new(reached, breaks), 1.0, |x, out| field.fill(x, out));
            footprint.include(what, &peaks)?;
        }
        if let Some(source) = problem.raw_source() {
            let mut peaks = blank;
            let instants = ((survey.speed() * final_time / spacing) as usize).clamp(INSTANTS.0, INSTANTS.1);
            // Uneven instants, which no periodic source can hide between.
            let even = (0..=instants).map(|instant| {
                (final_time * (instant as f64 / instants as f64).powf(1.1), 1.0, instant % (instants / INSTANTS.0) == 0)
            });
            let gap = final_time / INSTANTS.0 as f64;
            let times = [0.0, final_time];
            let stages = match source.breaks_in_time(reached, times) {
                Ok(breaks) => Pieces::new(times, breaks),
                Err(_) => SourceHistory::new(problem, final_time)?.stages,
            };
            let brief = stages.probes(PROBED * gap, PROBES);
            let brief = brief.iter().step_by((brief.len() / MOST_BRIEF_INSTANTS) | 1);
            for (time, share, is_thorough) in
                even.chain(brief.map(|&(time, length)| (time, (length / gap).min(1.0), true)))
            {
                problem.source(&inside, time, &mut values[..PLACES])?;
                peaks.raise(&inside, &values, share);
                let count = if is_thorough { outside.len() } else { outside.len().min(2 * PLACES) };
                source.fill(&outside[..count], time, &mut values[..count]);
                peaks.raise(&outside[..count], &values, share);
                if is_thorough {
                    let breaks = |range| source.breaks_in_position(range, [time; 2]);
                    let pieces = Pieces::new(reached, breaks(reached).or_else(|_| breaks(problem.domain()))?);
                    peaks.probe(&pieces, share, |x, out| source.fill(x, time, out));
                }
            }
            footprint.source_peak = peak(&peaks.inner);
            footprint.include(Quantity::Source, &peaks)?;
        }
        Ok(footprint)
    }

    fn include(&mut self, what: Quantity, Peaks { inner, outer, .. }: &Peaks) -> Result<()> {
        self.truncation = self.truncation.max(judge(what, peak(inner), &[outer.0], &[outer.1])?);
        let scale = peak(inner).max(f64::MIN_POSITIVE);
        let mut largest = 0.0;
        for (i, share) in self.shares.iter_mut().enumerate() {
            largest = peak(&[largest, inner[i], inner[PLACES - 1 - i]]);
            *share = share.max(largest / scale);
        }
        Ok(())
    }

    /// The largest value, relative to its function's peak, within `distance` of an end.
    pub fn within(&self, distance: f64) -> f64 {
        if distance < 0.0 { 0.0 } else { self.shares[((distance / self.step) as usize).min(self.shares.len() - 1)] }
    }
}

/// The largest magnitudes of one function.
#[derive(Clone)]
struct Peaks {
    domain: [f64; 2],
    /// What it tends to on each side. Outside the domain, only its distance from that counts.
    far_values: [f64; 2],
    /// In each of [`PLACES`] parts of the domain.
    inner: Vec<f64>,
    /// Outside the domain: the place, and the magnitude.
    outer: (f64, f64),
    /// The gaps between the samples in the domain, and between those far from it.
    gaps: [f64; 2],
}

impl Peaks {
    /// Takes in a `share` of the `values` at `x`.
    fn raise(&mut self, x: &[f64], values: &[f64], share: f64) {
        let [left, right] = self.domain;
        for (&x, value) in x.iter().zip(values) {
            let level = if x < left {
                self.far_values[0]
            } else if x > right {
                self.far_values[1]
            } else {
                0.0
            };
            let size = share * (value - level).abs();
            if (left..=right).contains(&x) {
                let most = &mut self.inner[(((x - left) / self.gaps[0]) as usize).min(PLACES - 1)];
                *most = if size.is_finite() { most.max(size) } else { *most };
            } else if size > self.outer.1 {
                self.outer = (x, size);
            }
        }
    }

    /// Takes in the pieces that the samples could miss. One that is shorter than the gap between
    /// samples counts as if it were spread over that gap, since it acts by its integral.
    fn probe(&mut self, pieces: &Pieces, share: f64, function: impl Fn(&[f64], &mut [f64])) {
        let (x, lengths): (Vec<f64>, Vec<f64>) = pieces.probes(PROBED * self.gaps[1], PROBES).into_iter().unzip();
        let mut values = vec![0.0; x.len()];
        function(&x, &mut values);
        for ((x, value), length) in x.into_iter().zip(values).zip(lengths) {
            self.raise(&[x], &[value], share * (length / self.gaps[0]).min(1.0));
        }
    }
}

/// The largest of `values`, taken at the places `outside`, relative to the function's peak.
/// A formula that is undefined out there counts as zero.
pub fn judge(what: Quantity, inner_peak: f64, outside: &[f64], values: &[f64]) -> Result<f64> {
    let mut x = 0.0;
    let mut largest = 0.0;
    for (&place, value) in outside.iter().zip(values) {
        if value.abs() > largest {
            (x, largest) = (place, value.abs());
        }
    }
    let fraction = if largest > inner_peak { 1.0 } else { largest / inner_peak.max(f64::MIN_POSITIVE) };
    if fraction > TRUNCATION_LIMIT {
        return Err(Error::ReachesOutside { what: what.words(), x, fraction, limit: TRUNCATION_LIMIT });
    }
    Ok(fraction)
}
