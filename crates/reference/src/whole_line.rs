//! Choosing the periodic domain and its resolution.

use std::f64::consts::{PI, TAU};

use nlpml_core::features::{Lattice, Pieces, SourceHistory, mixtures};
use nlpml_core::{Complex64, Limits, Problem, Survey};

use crate::initial::initial_modes;
use crate::operator::{Operator, bond_count};
use crate::period::Period;
use crate::refinement::RATIO;
use crate::{Approximation, Levels, Reference, Result, evolution};

/// The data and the source are first looked at on this many points and instants.
const FIRST_LOOK: usize = 2048;
const INSTANTS: usize = 37;
/// The first resolution, in points across the domain, lies in this range.
const FIRST_POINTS: (f64, f64) = (32.0, 512.0);
/// A layer that needs this many times the data's resolution is resolved from the start, if that takes
/// at most so many operations. A piece under this share of the domain is a jump, and is averaged.
const THIN: f64 = 8.0;
const THIN_LAYER_WORK: f64 = 2e11;
const JUMP: f64 = 1e-12;
/// A varying medium usually takes so many refinements, for its precursor to fit into the period.
const VARYING_LEVELS: i32 = 4;
/// The error allowed in one time step, as a share of the whole tolerance.
const STEP_SHARE: f64 = 1e-2;

/// The solution on the whole line at each of `times`, for points up to `margin` outside the
/// problem's domain.
///
/// It aims for an error of `tolerance` times the amplitude. A rough problem may fall short
/// of that; [`Reference::sample`] tells the error either way.
pub fn solve(problem: &Problem, margin: f64, times: &[f64], tolerance: f64, limits: &Limits) -> Result<Reference> {
    with_levels(problem, margin, times, tolerance, limits, |levels| levels.refine())
}

/// Hands the levels that [`solve`] goes through to `then`. Not part of the stable interface.
pub fn with_levels<T>(
    problem: &Problem,
    margin: f64,
    times: &[f64],
    tolerance: f64,
    limits: &Limits,
    then: impl FnOnce(Levels) -> Result<T>,
) -> Result<T> {
    crate::require_covered(problem)?;
    let [left, right] = problem.domain();
    let width = problem.width();
    let final_time = times.iter().copied().fold(0.0, f64::max);
    let survey = Survey::new(problem, margin + Survey::new(problem, 0.0)?.speed() * final_time)?;
    let speed = survey.speed();
    let reach = survey.reach();
    let history = SourceHistory::new(problem, final_time)?;
    let (mut wavenumber, source_peak) = first_look(problem, final_time, tolerance)?;

    // Ahead of the fastest wave runs a precursor, which widens like the cube root of the time.
    // Each refinement allows more for it, so that comparing two shows that error too.
    let precursor = 0.5 * (reach + (speed * final_time * reach * reach).cbrt()) + 0.05 * width;
    let padding = |fineness: f64| margin.max(speed * final_time) + precursor * fineness.sqrt();
    let points = |fineness: f64, wavenumber: f64| (width + 2.0 * padding(fineness)) * fineness * wavenumber / PI;

    // A source that is integrated and not sampled costs several transforms, and more if it moves.
    let is_narrow = |pieces: &Pieces| pieces.has_shorter_than(width / FIRST_LOOK as f64);
    let analysis = history.lasting.as_ref().map_or(20.0, |pieces| if is_narrow(pieces) { 4.0 } else { 1.0 });
    let cost = |fineness: f64, wavenumber: f64| {
        let points = points(fineness, wavenumber);
        let radians = fineness * wavenumber * reach;
        let transform = 5.0 * points * points.log2();
        let products = (fineness * wavenumber).min(20.0 / reach) * speed * final_time + 20.0;
        // Fields of the time steps, and of the quadrature that a narrow feature needs on the domain.
        let fields = if problem.has_source() { 60.0 } else { 30.0 } + 60.0 * width / (width + 2.0 * padding(fineness));
        let frames = times.len() as f64;
        let (setup, product, stored) = if problem.kernel().is_uniform() {
            (4.0 * points * (radians + 500.0), 0.0, 0.0)
        } else {
            let bonds = bond_count(radians);
            (points * (1e5 + 10.0 * bonds * bonds), 2.0 * bonds * transform, bonds)
        };
        let driven =
            if problem.has_source() { 20.0 * (products + 300.0) * (product + analysis * transform) } else { 0.0 };
        (
            16.0 * points * (fields + 1.5 * stored + 5.0 * frames),
            setup + products * product + driven + 8.0 * frames * transform,
        )
    };
    // Refining from the data's resolution would give up before it reached that of a thin layer.
    let pieces = problem.medium_pieces([left - padding(1.0), right + padding(1.0)])?;
    let lengths = pieces.shorter_than(PI / wavenumber).map(|[from, to]| to - from);
    let resolving = TAU / lengths.filter(|length| *length > JUMP * width).fold(f64::INFINITY, f64::min);
    let (memory, work) = cost(RATIO, resolving);
    if resolving > THIN * wavenumber && work < THIN_LAYER_WORK && limits.admit(memory, work).is_ok() {
        let spacing = PI / wavenumber;
        let first = Lattice { start: left - padding(1.0), spacing, len: points(1.0, wavenumber) as usize };
        wavenumber = if mixtures(problem, &pieces, first)?.is_empty() { wavenumber } else { resolving };
    }

    let window = [left - margin, right + margin];
    let approximate = |fineness: f64| {
        let period =
            Period::new([left - padding(fineness), right + padding(fineness)], points(fineness, wavenumber) as usize);
        let operator = Operator::new(problem, &period, limits)?;
        let mut frames = evolution::free(problem, &period, &operator, times)?;
        if problem.has_source() {
            // The steps tighten too, so that their error shows in the comparison.
            let accuracy = ((STEP_SHARE * tolerance / fineness.powi(2)).max(32.0 * f64::EPSILON), source_peak);
            let driven = evolution::driven((problem, &history), &period, &operator, times, accuracy)?;
            frames.iter_mut().flatten().zip(driven.iter().flatten()).for_each(|(mode, driven)| *mode += driven);
        }
        let (field, amplitude) = period.synthesise(&frames, window);
        Ok((Box::new(field) as Box<dyn Approximation>, amplitude))
    };
    let earliest = if problem.kernel().is_uniform() { 1 } else { VARYING_LEVELS };
    let cost = &|fineness| cost(fineness, wavenumber);
    let approximate = &approximate;
    then(Levels { problem, window, times, tolerance, limits, wavenumber, earliest, cost, approximate })
}

/// The largest wavenumber that the data and the source hold above `tolerance`, within the
/// range of first resolutions; and the source's peak.
fn first_look(problem: &Problem, final_time: f64, tolerance: f64) -> Result<(f64, f64)> {
    let period = Period::new(problem.domain(), FIRST_LOOK);
    let mut spectra = initial_modes(&period, problem)?.to_vec();
    let mut source_peak = 0.0_f64;
    if problem.has_source() {
        let mut values = vec![0.0; period.x.len()];
        let mut modes = vec![Complex64::ZERO; period.x.len()];
        for instant in 0..=INSTANTS {
            problem.source(&period.x, final_time * (instant as f64 / INSTANTS as f64).powf(1.2), &mut values)?;
            source_peak = values.iter().fold(source_peak, |most, value| most.max(value.abs()));
            period.analyse(0, &values, &mut modes);
            spectra.push(modes.clone());
        }
    }
    let extent = |modes: &Vec<Complex64>| {
        let largest = modes.iter().map(|mode| mode.norm()).fold(0.0, f64::max);
        modes[..modes.len() / 2].iter().rposition(|mode| mode.norm() > tolerance * largest).unwrap_or(0)
    };
    let points = 2.0 * spectra.iter().map(extent).max().unwrap_or(0) as f64;
    Ok((PI * points.clamp(FIRST_POINTS.0, FIRST_POINTS.1) / problem.width(), source_peak))
}
