//! The time solvers.

use std::f64::consts::PI;

use nlpml_core::{Boundary, DiscreteDispersion, Layer, Limits, Plan, Problem, Scheme};

use crate::models::*;

#[test]
fn verlet_steps_converge_at_second_order_between_steps_too() {
    let problem = pulse(exponential(0.5)).with_source(|x: f64, t: f64| 20.0 * (-30.0 * x * x).exp() * (5.0 * t).cos());
    let sponge = Boundary::Sponge(Layer::new(1.0, nlpml_core::Complex64::new(5.0, 2.0)).unwrap());
    for boundary in [pml(1.0, 20.0), Boundary::Exact, sponge, Boundary::Dirichlet] {
        let solve = |scheme: &Scheme| solve(&problem, &boundary, 1.0 / 16.0, &[0.013, PI], scheme);
        let free = solve(&Scheme::default());
        let errors = [0.01, 0.005].map(|step| distance(&free, &solve(&scheme(|scheme| scheme.time_step = Some(step)))));
        assert!(((errors[0] / errors[1]).log2() - 2.0).abs() < 0.02, "{boundary:?}: {errors:?}");
    }
}

/// The scheme's own solution at `x` for a Gaussian's `response` to each frequency, as a Fourier integral.
fn fourier(problem: &Problem, spacing: f64, x: f64, response: impl Fn(f64) -> f64) -> f64 {
    let dispersion = DiscreteDispersion::new(problem, 0.0, spacing, &Limits::default()).unwrap();
    let mode = |k: f64| (-k * k / 100.0).exp() * (k * x).cos() * response(dispersion.at(k).0);
    (0..4000).map(|i| mode(0.02 * (f64::from(i) + 0.5))).sum::<f64>() * 0.02 / (25.0 * PI).sqrt()
}

#[test]
fn the_series_equals_the_fourier_integral_even_for_a_source_that_jumps() {
    let spacing = 1.0 / 32.0;
    let bump = |x: f64| (-25.0 * x * x).exp();
    let off = 0.7183;
    let end = 2.5;
    let problem = Problem::new(power_law(1.0, 0.3), [-2.0, 2.0]).unwrap().with_displacement(bump);
    let problem = problem.with_source(move |x: f64, t: f64| if t < off { 10.0 * bump(x) } else { 0.0 });
    let solution = solve(&problem, &Boundary::LargeDomain, spacing, &[end], &Scheme::default());
    let response = |frequency: f64| {
        (frequency * end).cos() + 10.0 * ((frequency * (end - off)).cos() - (frequency * end).cos()) / frequency.powi(2)
    };
    for node in [3, 40, 63, 100] {
        let error = solution.frames[0].displacement[node].re - fourier(&problem, spacing, solution.x[node], response);
        assert!(error.abs() < 1e-10, "{error:e}");
    }
}

#[test]
fn frames_come_in_the_order_asked_for() {
    let problem = pulse(gaussian(0.2));
    let solution = solve(&problem, &Boundary::Exact, 1.0 / 16.0, &[1.0, 0.0, 1.0], &Scheme::default());
    assert_eq!(solution.frames[0].displacement, solution.frames[2].displacement);
    let start: Vec<f64> = solution.frames[1].displacement.iter().map(|q| q.re).collect();
    assert_eq!(start, problem.displacement(&solution.x).unwrap());
}

#[test]
fn stepping_allocates_nothing() {
    let problem = pulse(two_media(0.2)).with_source(|x: f64, t: f64| (-30.0 * x * x).exp() * t.sin());
    let allocations = |boundary: &Boundary, time: f64, step: Option<f64>| {
        let plan =
            Plan::new(&problem, boundary, 1.0 / 8.0, &[time], &scheme(|scheme| scheme.time_step = step)).unwrap();
        drop(plan.run());
        allocation_counter::measure(|| drop(plan.run().unwrap())).count_total
    };
    let layer = pml(2.0, 10.0);
    let sponge = Boundary::Sponge(Layer::new(1.0, 5.0).unwrap());
    assert_eq!(allocations(&layer, 1.0, Some(0.02)), allocations(&layer, 1.0, Some(0.002)));
    assert_eq!(allocations(&sponge, 5.0, None), allocations(&sponge, 50.0, None));
}

#[test]
fn a_brief_pulse_is_not_missed_and_does_not_inflate_the_amplitude() {
    let spacing = 1.0 / 64.0;
    let bump = |x: f64| (-25.0 * x * x).exp();
    let on = 0.3;
    let off = 0.32;
    let end = 10.0;
    let problem = Problem::new(power_law(0.0, 0.25), [-1.0, 1.0]).unwrap();
    let problem = problem.with_source(move |x: f64, t: f64| if on < t && t < off { bump(x) } else { 0.0 });
    let response =
        |frequency: f64| ((frequency * (end - off)).cos() - (frequency * (end - on)).cos()) / frequency.powi(2);
    for boundary in [Boundary::LargeDomain, Boundary::Exact] {
        let solution = solve(&problem, &boundary, spacing, &[end], &Scheme::default());
        let error =
            (solution.frames[0].displacement[50].re - fourier(&problem, spacing, solution.x[50], response)).abs();
        assert!(error < 1e-9 && solution.estimate.total() < 1e-8, "{boundary:?}: {error:e}, {:?}", solution.estimate);
        // The impulse, 0.02·√π/5, leaves a plateau of half that.
        assert!((3e-3..6e-3).contains(&solution.amplitude), "{boundary:?}: {}", solution.amplitude);
    }
}

#[test]
fn frames_at_a_jump_in_the_source_are_as_good_as_the_others() {
    let spacing = 1.0 / 16.0;
    let bump = |x: f64| (-25.0 * x * x).exp();
    let on = 0.3;
    let problem = Problem::new(power_law(0.0, 0.25), [-1.0, 1.0]).unwrap();
    let problem = problem.with_source(move |x: f64, t: f64| if t > on { bump(x) } else { 0.0 });
    let solution = solve(&problem, &Boundary::Exact, spacing, &[0.2999, on, 0.3001, 0.301, 1.0], &Scheme::default());
    for frame in &solution.frames {
        let response = |frequency: f64| (1.0 - (frequency * (frame.time - on).max(0.0)).cos()) / frequency.powi(2);
        let error = (frame.displacement[15].re - fourier(&problem, spacing, solution.x[15], response)).abs();
        assert!(error < 1e-10, "t = {}: {error:e}", frame.time);
    }
}

#[test]
fn a_driven_run_may_end_at_its_start() {
    let problem = pulse(exponential(0.2)).with_source(|x: f64, _: f64| (-30.0 * x * x).exp());
    for boundary in [pml(1.0, 20.0), Boundary::Exact, Boundary::Dirichlet] {
        let solution = solve(&problem, &boundary, 0.125, &[0.0], &Scheme::default());
        assert_eq!(solution.frames[0].displacement[solution.x.len() / 2].re, problem.displacement(&[0.0]).unwrap()[0]);
    }
}
