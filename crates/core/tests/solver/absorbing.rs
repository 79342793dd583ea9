//! The absorbing layer on a line.

use nlpml_core::{Absorbing, Boundary, End, Plan, Problem, Scheme};

use crate::models::*;

fn kernels(horizon: f64) -> [Problem; 4] {
    [shove(gaussian(horizon)), shove(power_law(0.0, horizon)), shove(conical(horizon)), shove(power_law(1.0, horizon))]
}

#[test]
fn it_reflects_less_than_was_asked_for_and_knows_how_much() {
    let times: Vec<f64> = (1..=20).map(|i| 2.0 * f64::from(i)).collect();
    for (horizon, spacing) in [(0.03, 0.03125), (0.1, 1.0 / 160.0), (0.25, 1.0 / 32.0), (0.5, 1.0 / 16.0)] {
        for (index, problem) in kernels(horizon).iter().enumerate() {
            let exact = solve(problem, &Boundary::Exact, spacing, &times, &Scheme::default());
            for asked in [1e-4, 1e-6] {
                let layer = solve(
                    problem,
                    &Boundary::Absorbing(Absorbing::new(asked).unwrap()),
                    spacing,
                    &times,
                    &Scheme::default(),
                );
                let reflection = distance(&layer, &exact);
                assert!(
                    reflection < asked * exact.amplitude,
                    "kernel {index}, δ = {horizon}: {reflection:e} for {asked:e}"
                );
                assert!((layer.estimate.echo / reflection - 1.0).abs() < 0.2, "kernel {index}, δ = {horizon}");
            }
        }
    }
}

#[test]
fn it_is_matched_to_a_damped_medium_of_any_density() {
    let problem = shove(conical(0.1)).with_density(|x: f64| 2.0 + (5.0 * x).tanh()).with_damping(|_: f64| 0.3);
    let problem = problem.with_ends([End::Free, End::Open]).unwrap();
    let [layer, large] = [Boundary::Absorbing(Absorbing::default()), Boundary::LargeDomain]
        .map(|boundary| solve(&problem, &boundary, 1.0 / 32.0, &[3.0, 6.0, 12.0], &Scheme::default()));
    assert!(distance(&layer, &large) < 1e-4 * large.amplitude);
}

#[test]
fn white_noise_does_not_grow_over_100_000_steps() {
    for (index, problem) in kernels(0.375).into_iter().enumerate() {
        let noise = |x: f64| if x.abs() < 2.0 { fastrand::Rng::with_seed(x.to_bits()).f64() - 0.5 } else { 0.0 };
        let boundary = Boundary::Absorbing(Absorbing::default().with_thickness(2.0).unwrap());
        let steps = scheme(|scheme| (scheme.time_step, scheme.measures_time_error) = (Some(0.05), false));
        let plan =
            Plan::new(&problem.with_displacement(noise), &boundary, 0.125, &[0.0, 2500.0, 5000.0], &steps).unwrap();
        let energies: Vec<f64> = plan.run().unwrap().frames.iter().map(|frame| frame.energy).collect();
        assert!(energies[2] < energies[1].max(1e-20) && energies[1] < energies[0], "kernel {index}: {energies:?}");
    }
}
