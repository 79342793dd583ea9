//! The Fourier coefficients of the solution at given times.

use std::f64::consts::PI;

use nlpml_core::features::SourceHistory;
use nlpml_core::{Complex64, Problem};
use rustfft::FftPlanner;

use crate::extrapolation::Extrapolation;
use crate::initial::initial_modes;
use crate::operator::Operator;
use crate::period::Period;
use crate::smoothing::Smoothing;
use crate::{Error, Result};

type Frames = Vec<Vec<Complex64>>;

/// sin(ωt)/ω.
fn sine(frequency: f64, time: f64) -> f64 {
    if frequency * time == 0.0 { time } else { (frequency * time).sin() / frequency }
}

fn norm(modes: &[Complex64]) -> f64 {
    modes.iter().fold(0.0, |sum, mode| mode.norm().hypot(sum))
}

/// The response to the initial data, cos(t√L) ψ₀ + sin(t√L)/√L ψ₁, as the real parts of the
/// fields with the coefficients returned.
pub fn free(problem: &Problem, period: &Period, operator: &Operator, times: &[f64]) -> Result<Frames> {
    /// The frozen media's highest frequency is raised by this factor until it bounds the true one.
    const MARGIN: f64 = 1.1;
    const ATTEMPTS: i32 = 16;
    let data = initial_modes(period, problem)?;
    if let Operator::Uniform(frequencies) = operator {
        let mode =
            |j: usize, time: f64| (frequencies[j] * time).cos() * data[0][j] + sine(frequencies[j], time) * data[1][j];
        return Ok(times.iter().map(|&time| (0..frequencies.len()).map(|j| mode(j, time)).collect()).collect());
    }
    let frequency = operator.highest_frequency();
    (1..=ATTEMPTS)
        .find_map(|attempt| expand(period, operator, &data, MARGIN.powi(attempt) * frequency, times))
        .ok_or(Error::BrokeDown)
}

/// Expands both functions of L in Chebyshev polynomials on the frequencies up to `bound`.
/// Gives up if the iterates grow, which shows a higher one.
fn expand(
    period: &Period,
    operator: &Operator,
    data: &[Vec<Complex64>; 2],
    bound: f64,
    times: &[f64],
) -> Option<Frames> {
    let radians = 0.5 * bound * times.iter().copied().fold(0.0, f64::max);
    let terms = (radians + 8.0 * radians.cbrt()) as usize + 12;
    let samples = (4 * terms).next_power_of_two();
    let transform = FftPlanner::new().plan_fft_forward(samples);

    // L is real, so one complex field carries ψ₀ as its real part and ψ₁ as its imaginary part.
    // The coefficient a − ib then puts a·ψ₀ + b·ψ₁ into the real part of the product.
    let sizes = [norm(&data[0]), norm(&data[1])];
    let unit = |part: usize, j: usize| if sizes[part] > 0.0 { data[part][j] / sizes[part] } else { Complex64::ZERO };
    let coefficients = |&time: &f64| {
        let frequency = |j: usize| bound * (PI * j as f64 / samples as f64).sin();
        let value = |j| Complex64::new(sizes[0] * (frequency(j) * time).cos(), -sizes[1] * sine(frequency(j), time));
        let mut values: Vec<_> = (0..samples).map(|j| value(j) * 2.0 / samples as f64).collect();
        transform.process(&mut values);
        values[0] /= 2.0;
        values.truncate(terms);
        values
    };
    let coefficients: Frames = times.iter().map(coefficients).collect();

    let mut current: Vec<_> = (0..period.x.len()).map(|j| unit(0, j) + Complex64::I * unit(1, j)).collect();
    let mut previous = vec![Complex64::ZERO; current.len()];
    let mut product = current.clone();
    let mut frames = vec![previous.clone(); times.len()];
    for term in 0..terms {
        for (frame, coefficients) in frames.iter_mut().zip(&coefficients) {
            frame.iter_mut().zip(&current).for_each(|(sum, mode)| *sum += coefficients[term] * mode);
        }
        operator.apply(period, &current, &mut product);
        let factor = if term == 0 { 1.0 } else { 2.0 };
        for ((next, mode), product) in previous.iter_mut().zip(&current).zip(&product) {
            *next = factor * (mode - 2.0 * product / (bound * bound)) - *next;
        }
        std::mem::swap(&mut previous, &mut current);
    }
    (norm(&current) <= 2.0).then_some(frames)
}

/// The response to the source, from rest. `source_peak` is the source's largest value.
pub fn driven(
    (problem, history): (&Problem, &SourceHistory),
    period: &Period,
    operator: &Operator,
    times: &[f64],
    (tolerance, source_peak): (f64, f64),
) -> Result<Frames> {
    /// The radians of the highest frequency that a step may hold.
    const STABLE_RADIANS: f64 = 2.5;
    let points = period.x.len();
    let inside = period.inside(problem);
    let frequency = operator.highest_frequency();
    let mut values = vec![0.0; inside.len()];
    let mut load = vec![Complex64::ZERO; points];

    let is_resolved = history.unresolved(period.lattice())?.is_empty();
    let smoothing = |pieces| Smoothing::new(period, problem.domain(), pieces);
    let mut lasting = history.lasting.as_ref().filter(|_| !is_resolved).map(smoothing);

    // The state is q and q′/frequency, so that both have the same units.
    let mut rate = |time: f64, state: &[f64], rate: &mut [f64]| {
        let (q, w) = bytemuck::cast_slice::<f64, Complex64>(state).split_at(points);
        let (q_rate, w_rate) = bytemuck::cast_slice_mut::<f64, Complex64>(rate).split_at_mut(points);
        let source = |x: &[f64], out: &mut [f64]| problem.source(x, time, out);
        if let Some(smoothing) = &mut lasting {
            smoothing.analyse(period, source, &mut load)?;
        } else if is_resolved && source(&period.x[inside.clone()], &mut values).is_ok() {
            period.analyse(inside.start, &values, &mut load);
        } else {
            Smoothing::new(period, problem.domain(), &history.at(time)?.pieces).analyse(period, source, &mut load)?;
        }
        operator.apply(period, q, w_rate);
        w_rate.iter_mut().zip(&load).for_each(|(rate, load)| *rate = (load - *rate) / frequency);
        q_rate.iter_mut().zip(w).for_each(|(rate, w)| *rate = w * frequency);
        Ok(())
    };
    let scale = source_peak / (frequency * frequency * points as f64);
    let method = Extrapolation { columns: 6, tolerance, scale, stable_step: STABLE_RADIANS / frequency };
    method.integrate(&mut rate, vec![0.0; 4 * points], (times, &history.stages), |state| {
        bytemuck::cast_slice(&state[..2 * points]).to_vec()
    })
}
