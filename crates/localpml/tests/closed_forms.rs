//! The local solver, against d'Alembert's solution.

use nlpml_core::{Complex64, Layer, Limits, Problem, kernel};
use nlpml_localpml::solve;

fn bump(x: f64) -> f64 {
    (-30.0 * x * x).exp()
}

/// A medium on [−1, 1] with the given modulus.
fn medium(modulus: fn(f64) -> f64) -> Problem {
    Problem::new(kernel::varying(move |_, x| (3e6 * modulus(x.re)).into()).cut_off_at(0.01), [-1.0, 1.0]).unwrap()
}

fn assert_matches(problem: &Problem, layer: Option<&Layer>, time: f64, exact: impl Fn(f64) -> Complex64) {
    let reach = 1.0 + layer.map_or(0.0, Layer::thickness);
    let x: Vec<f64> = (-40..=40).map(|i| reach * f64::from(i) / 40.5).collect();
    let samples = solve(problem, layer, &[time], 1e-9, &Limits::default()).unwrap().sample(0, &x);
    for (i, &x) in x.iter().enumerate() {
        let error = (samples.values[i] - exact(x)).norm();
        assert!(error < 1e-9 && samples.errors[i] < 1e-8, "x = {x}: error {error:e}");
    }
}

#[test]
fn it_matches_the_damped_wave_and_its_echo_off_the_wall() {
    for absorption in [Complex64::new(6.0, 0.0), Complex64::new(6.0, 2.0)] {
        // With c = 2, a wave is damped by exp(−z∫σ/c) on its way out, and again on its way back.
        let layer = Layer::new(1.0, absorption).unwrap();
        let time = 1.15;
        let exact = |x: f64| {
            let x = x.abs();
            let damping = |integral: f64| (-absorption * integral / 2.0).exp();
            let integral = (x - 1.0).max(0.0).powi(2) / 2.0;
            0.5 * (bump(x - 2.0 * time) * damping(integral) - bump(4.0 - x - 2.0 * time) * damping(1.0 - integral))
        };
        assert_matches(&medium(|_| 4.0).with_displacement(bump), Some(&layer), time, exact);
    }
}

#[test]
fn a_jump_in_the_modulus_reflects_a_third() {
    let pulse = |x: f64| bump(2.0 * (x + 0.45));
    let problem = medium(|x| if x < 0.13 { 1.0 } else { 4.0 })
        .with_displacement(pulse)
        .with_velocity(move |x: f64| 240.0 * (x + 0.45) * pulse(x));
    let time = 0.7;
    let exact = |x: f64| {
        if x < 0.13 {
            pulse(x - time) - pulse(0.26 - x - time) / 3.0
        } else {
            2.0 / 3.0 * pulse(0.13 + (x - 0.13) / 2.0 - time)
        }
    };
    assert_matches(&problem, None, time, |x| exact(x).into());
}

#[test]
fn it_follows_a_manufactured_solution_in_a_varying_medium() {
    // u = bump(x)·sin²t, with μ = 2 + sin x.
    let source = |x: f64, t: f64| {
        let stress_slope = (2.0 + x.sin()) * (3600.0 * x * x - 60.0) - 60.0 * x * x.cos();
        bump(x) * (2.0 * (2.0 * t).cos() - t.sin().powi(2) * stress_slope)
    };
    let problem = medium(|x| 2.0 + x.sin()).with_source(source);
    assert_matches(&problem, Some(&Layer::new(0.5, 10.0).unwrap()), 1.3, |x| (bump(x) * 1.3_f64.sin().powi(2)).into());
}
