//! Where the data and the source lie, and how much is outside the domain, where it is dropped.

use super::problem::Problem;
use super::survey::Survey;
use crate::{Error, Result, peak};

/// The largest share of its peak that a function may keep outside the domain.
pub const SPILL_LIMIT: f64 = 1e-6;
/// Samples across the domain, and across as much again on each side.
const PLACES: usize = 1024;
/// Further out, as far as a wave could come from, samples are this many times as sparse, and
/// at most so many on each side.
const FAR_STRIDE: f64 = 4.0;
const FAR_PLACES: f64 = 4096.0;
/// The source is sampled about once for each cell that a wave crosses, within these limits;
/// and far out, only the fewest times.
const INSTANTS: (usize, usize) = (64, 2048);

/// What probing the data and the source found.
#[derive(Clone, Debug)]
pub struct Footprint {
    /// The largest value outside the domain, relative to that function's peak.
    pub spill: f64,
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
        // A hair's breadth outside, so that data may end with a jump on the domain's end.
        let near = (0..PLACES).map(|i| (i as f64 + 1e-6) * step);
        let beyond = (survey.speed() * final_time + survey.reach() - problem.width()).max(0.0);
        let far_step = (FAR_STRIDE * step).max(beyond / FAR_PLACES);
        let offsets =
            near.chain((0..(beyond / far_step).ceil() as usize).map(|i| problem.width() + i as f64 * far_step));
        let outside: Vec<f64> = offsets.flat_map(|offset| [left - offset, right + offset]).collect();
        let mut footprint = Self { spill: 0.0, source_peak: 0.0, shares: vec![0.0; PLACES / 2], step };
        let mut values = vec![0.0; outside.len()];

        let data = [problem.displacement(&inside)?, problem.velocity(&inside)?];
        for ((what, field), inner) in problem.raw_data().into_iter().zip(data) {
            field.fill(&outside, &mut values);
            footprint.include(&inner, judge(what, peak(&inner), &outside, &values)?);
        }
        if let Some(source) = problem.raw_source() {
            let (mut inner, mut outer) = (vec![0.0; PLACES], vec![0.0; outside.len()]);
            let raise = |largest: &mut [f64], values: &[f64]| {
                largest.iter_mut().zip(values).for_each(|(most, value)| *most = most.max(value.abs()));
            };
            let instants = ((survey.speed() * final_time / spacing) as usize).clamp(INSTANTS.0, INSTANTS.1);
            for instant in 0..=instants {
                // Uneven instants, which no periodic source can hide between.
                let time = final_time * (instant as f64 / instants as f64).powf(1.1);
                problem.source(&inside, time, &mut values[..PLACES])?;
                raise(&mut inner, &values);
                let count = if instant % (instants / INSTANTS.0) == 0 { outside.len() } else { 2 * PLACES };
                source.fill(&outside[..count], time, &mut values[..count]);
                raise(&mut outer, &values[..count]);
            }
            footprint.source_peak = peak(&inner);
            footprint.include(&inner, judge("source", peak(&inner), &outside, &outer)?);
        }
        Ok(footprint)
    }

    fn include(&mut self, inner: &[f64], spill: f64) {
        self.spill = self.spill.max(spill);
        let (scale, mut largest) = (peak(inner).max(f64::MIN_POSITIVE), 0.0);
        for (i, share) in self.shares.iter_mut().enumerate() {
            largest = peak(&[largest, inner[i], inner[PLACES - 1 - i]]);
            *share = share.max(largest / scale);
        }
    }

    /// The largest value, relative to its function's peak, within `distance` of an end.
    pub fn within(&self, distance: f64) -> f64 {
        if distance < 0.0 { 0.0 } else { self.shares[((distance / self.step) as usize).min(self.shares.len() - 1)] }
    }
}

/// The largest of `values`, taken at the places `outside`, relative to the function's peak.
/// A formula that is undefined out there counts as zero.
pub fn judge(what: &'static str, inner_peak: f64, outside: &[f64], values: &[f64]) -> Result<f64> {
    let (mut x, mut largest) = (0.0, 0.0);
    for (&place, value) in outside.iter().zip(values) {
        if value.abs() > largest {
            (x, largest) = (place, value.abs());
        }
    }
    let fraction = if largest > inner_peak { 1.0 } else { largest / inner_peak.max(f64::MIN_POSITIVE) };
    if fraction > SPILL_LIMIT {
        return Err(Error::ReachesOutside { what, x, fraction, limit: SPILL_LIMIT });
    }
    Ok(fraction)
}
