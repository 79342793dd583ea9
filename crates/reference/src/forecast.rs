//! What a reference will take, told from the spectra of the problem's functions. Not part of the stable interface.

use std::f64::consts::TAU;

use nlpml_core::features::{Pieces, SourceHistory};
use nlpml_core::{Complex64, Problem, Profile};
use rustfft::FftPlanner;

use crate::refinement::RATIO;
use crate::{Levels, Result};

/// Spectra are taken from so many points, on twice the domain, and those of the source at so many instants.
const POINTS: usize = 4096;
const INSTANTS: usize = 8;
/// A function is rough if more than this share of it lies beyond those points' reach. Data may be cut off at less.
const SMOOTH: f64 = 1e-5;
/// A smooth medium passes about this share of its largest wavenumber on to the solution.
const MEDIUM_SHARE: f64 = 0.3;
/// Operations a second that the references sustain, in a uniform medium and in one that varies.
const RATES: [f64; 2] = [6e9, 1.1e10];

/// The likely cost of a reference.
#[derive(Clone, Copy, Debug, Default)]
pub struct Forecast {
    /// The bytes without which there is no reference at all.
    pub least_memory: f64,
    /// The bytes that it is likely to take.
    pub memory: f64,
    /// Its likely time on one core.
    pub seconds: f64,
    /// Whether it is likely to reach its tolerance.
    pub settles: bool,
}

impl Levels<'_> {
    /// What [`refine`](Self::refine) is likely to take. It ends one level after the problem is resolved.
    pub fn forecast(&self) -> Forecast {
        let needed = largest_wavenumber(self.problem, self.times, self.tolerance);
        let is_resolved = |level: i32| level >= self.earliest && RATIO.powi(level - 1) * self.wavenumber >= needed;
        let last = (1..).find(|&level| is_resolved(level) || self.is_last(level) || self.is_largest(level));
        let last = last.unwrap_or(1);
        let cost = |level: i32| (self.cost)(RATIO.powi(level));
        let work: f64 = (0..=last).map(|level| cost(level).1).sum();
        Forecast {
            least_memory: cost(1).0,
            memory: cost(last).0,
            seconds: work / RATES[usize::from(!self.problem.kernel().is_uniform())],
            settles: is_resolved(last),
        }
    }
}

/// Whether the data, the medium or the source up to the last of the `times` has a kink, a jump or a very narrow
/// feature in space.
pub fn is_rough(problem: &Problem, times: &[f64]) -> bool {
    largest_wavenumber(problem, times, SMOOTH).is_infinite()
}

/// Whether anything could hide between the points.
fn has_narrow_feature(problem: &Problem, final_time: f64) -> Result<bool> {
    let is_narrow = |pieces: &Pieces| pieces.has_shorter_than(2.0 * problem.width() / POINTS as f64);
    Ok(is_narrow(&problem.medium_pieces(problem.domain())?)
        || problem.initial_data()?.iter().any(|function| is_narrow(&function.pieces))
        || SourceHistory::new(problem, final_time)?.lasting.as_ref().is_some_and(is_narrow))
}

/// The wavenumber beyond which only a share `tolerance` of the problem's functions lies; infinite if that is more
/// than the points can tell.
fn largest_wavenumber(problem: &Problem, times: &[f64], tolerance: f64) -> f64 {
    let [left, right] = problem.domain();
    let width = problem.width();
    let kernel = problem.kernel();
    let final_time = times.iter().copied().fold(0.0, f64::max);
    if has_narrow_feature(problem, final_time).unwrap_or(true) {
        return f64::INFINITY;
    }
    // The distance from the middle of the domain, in units of its width.
    let offset = |point: usize| 2.0 * (point as f64 + 0.5) / POINTS as f64 - 1.0;
    let x: Vec<f64> = (0..POINTS).map(|point| 0.5 * (left + right) + width * offset(point)).collect();
    let inside = &x[POINTS / 4..3 * POINTS / 4];
    let mut functions: Vec<Vec<f64>> =
        problem.displacement(inside).into_iter().chain(problem.velocity(inside)).collect();
    for instant in (0..=INSTANTS).filter(|_| problem.has_source()) {
        let time = final_time * (instant as f64 / INSTANTS as f64).powi(2);
        let mut values = vec![0.0; inside.len()];
        functions.extend(problem.source(inside, time, &mut values).ok().map(|()| values));
    }
    let mut medium: Vec<Vec<f64>> = Vec::new();
    if let (false, Ok(profile)) = (kernel.is_uniform(), Profile::new(kernel, x[POINTS / 2], width)) {
        // A short bond and the cut-off stand for the medium, which is faded out beyond the domain.
        let bond = |x: f64| kernel.value((0.1 * profile.reach()).into(), x.into()).re;
        let faded = |(point, value): (usize, f64)| value * (-36.0 * offset(point).powi(6)).exp();
        medium.push(x.iter().map(|&x| bond(x)).enumerate().map(faded).collect());
        medium.push(x.iter().map(|&x| kernel.cutoff(x).unwrap_or(0.0)).enumerate().map(faded).collect());
    }

    let transform = FftPlanner::new().plan_fft_forward(POINTS);
    let extent = |values: Vec<f64>| {
        let mut modes: Vec<Complex64> = values.into_iter().map(Complex64::from).collect();
        modes.resize(POINTS, Complex64::ZERO);
        transform.process(&mut modes);
        let sizes = modes[..POINTS / 2].iter().map(|mode| mode.norm());
        let whole = sizes.clone().sum::<f64>();
        let mut tail = 0.0;
        let extent = sizes.clone().rposition(|size| {
            tail += size;
            tail > tolerance * whole
        });
        extent.map_or(0.0, |mode| if mode > POINTS / 3 { f64::INFINITY } else { TAU * mode as f64 / (2.0 * width) })
    };
    functions
        .into_iter()
        .map(extent)
        .chain(medium.into_iter().map(|values| MEDIUM_SHARE * extent(values)))
        .fold(0.0, f64::max)
}
