//! The exact boundary, against the same scheme on a domain too large to reflect.

use nlpml_core::{Boundary, InitialForce, Problem, Scheme};

use crate::models::*;

fn reflection(problem: &Problem, spacing: f64, times: &[f64], scheme: &Scheme) -> f64 {
    let [exact, large] =
        [Boundary::Exact, Boundary::LargeDomain].map(|boundary| solve(problem, &boundary, spacing, times, scheme));
    distance(&exact, &large)
}

#[test]
fn it_is_transparent_for_every_kernel_and_mesh_ratio() {
    const HORIZON: f64 = 0.25;
    let problems = [
        shove(gaussian(HORIZON)),
        shove(exponential(HORIZON)),
        shove(power_law(0.0, HORIZON)),
        shove(conical(HORIZON)),
        shove(power_law(1.0, HORIZON)),
    ];
    for (index, problem) in problems.iter().enumerate() {
        for ratio in [1.0, 2.5, 8.0, 64.0] {
            let reflection = reflection(problem, HORIZON / ratio, &[1.0, 3.3, 12.0], &Scheme::default());
            assert!(reflection < 1e-9, "kernel {index} at δ/h = {ratio} reflects {reflection:e}");
        }
    }
}

#[test]
fn it_is_as_transparent_for_bonds_over_very_many_cells() {
    for (index, problem) in
        [shove(power_law(0.0, 0.5)), shove(conical(0.5)), shove(power_law(1.0, 0.5))].iter().enumerate()
    {
        let reflection = reflection(problem, 0.5 / 600.0, &[1.0, 6.0], &Scheme::default());
        assert!(reflection < 1e-11, "kernel {index} reflects {reflection:e}");
    }
}

#[test]
fn it_takes_different_media_at_the_two_ends() {
    assert!(reflection(&shove(two_media(0.3)), 1.0 / 16.0, &[2.0, 15.0], &Scheme::default()) < 1e-9);
}

#[test]
fn it_is_transparent_for_fixed_steps_sources_and_the_integral_force() {
    let driven =
        shove(power_law(0.0, 0.25)).with_source(|x: f64, t: f64| 20.0 * (-30.0 * x * x).exp() * (5.0 * t).sin());
    let fixed = scheme(|scheme| (scheme.time_step, scheme.initial_force) = (Some(0.03), InitialForce::Integral));
    assert!(reflection(&driven, 1.0 / 16.0, &[2.0, 10.01], &fixed) < 1e-9);
    // With a free step, the two reach the semi-discrete solution by different time solvers.
    assert!(reflection(&driven, 1.0 / 16.0, &[2.0, 10.01], &Scheme::default()) < 1e-9);
}

#[test]
fn nothing_grows_up_to_a_time_of_1000() {
    let times: Vec<f64> = (0..=20).map(|i| 50.0 * f64::from(i)).collect();
    let solution = solve(&pulse(gaussian(0.2)), &Boundary::Exact, 1.0 / 64.0, &times, &Scheme::default());
    for frame in &solution.frames[1..] {
        assert!(frame.displacement.iter().all(|q| q.norm() < 1e-6), "t = {}", frame.time);
        assert!(frame.energy < 1e-9 * solution.frames[0].energy);
    }
}

#[test]
fn a_shove_leaves_the_plateau_that_momentum_demands() {
    // Momentum ∫ψ₁ spreads at the speed 1 both ways, and leaves the displacement ∫ψ₁/2 behind.
    let solution = solve(&shove(exponential(0.2)), &Boundary::Exact, 1.0 / 32.0, &[1000.0], &Scheme::default());
    let plateau = 1.5 * (std::f64::consts::PI / 25.0).sqrt();
    assert!(solution.frames[0].displacement.iter().all(|q| (q.re - plateau).abs() < 1e-9));
}

#[test]
fn walls_keep_the_energy_and_a_sponge_takes_it() {
    let problem = pulse(gaussian(0.2));
    let energies = |boundary| {
        solve(&problem, &boundary, 1.0 / 32.0, &[0.0, 0.7, 8.0], &Scheme::default())
            .frames
            .iter()
            .map(|frame| frame.energy)
            .collect()
    };
    let walled: Vec<f64> = energies(Boundary::Dirichlet);
    let damped: Vec<f64> = energies(Boundary::Sponge(nlpml_core::Layer::new(2.0, 5.0).unwrap()));
    assert!((walled[1] / walled[0] - 1.0).abs() < 1e-10);
    // By t = 8 a little is stored in the bonds to the walls, which the energy leaves out.
    assert!((walled[2] / walled[0] - 1.0).abs() < 1e-2);
    assert!(damped[2] < 0.01 * damped[0]);
}
