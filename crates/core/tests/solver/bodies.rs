//! Ends, density, damping, loads, receivers and the midpoint rule, against closed forms.

use std::f64::consts::PI;
use std::sync::Arc;

use nlpml_core::{Boundary, End, Error, Frame, Plan, Problem, Quadrature, Scheme, kernel};

use crate::models::*;

/// A bar on [0, 1] with a constant kernel and the given ends.
fn bar(horizon: f64, ends: [End; 2]) -> Problem {
    Problem::new(power_law(0.0, horizon), [0.0, 1.0]).unwrap().with_ends(ends).unwrap()
}

fn traces(problem: &Problem, boundary: &Boundary, spacing: f64, times: &[f64], places: &[f64]) -> Vec<Frame> {
    Plan::at_receivers(problem, boundary, spacing, times, &Scheme::default(), places).unwrap().run().unwrap().frames
}

/// The largest error at a few places and the time 1.3, on three meshes, where bonds are far shorter than a cell.
fn local_errors(problem: impl Fn(f64) -> Problem, exact: impl Fn(f64) -> f64) -> [f64; 3] {
    const PLACES: [f64; 5] = [0.0, 0.25, 0.5, 0.75, 1.0];
    [64.0, 128.0, 256.0].map(|cells| {
        let frame = traces(&problem(1e-8), &Boundary::Exact, 1.0 / cells, &[1.3], &PLACES).remove(0);
        frame.displacement.iter().zip(PLACES).map(|(q, x)| (q.re - exact(x)).abs()).fold(0.0, f64::max)
    })
}

#[test]
fn every_end_becomes_the_local_one_at_second_order() {
    let mode = |ends: [End; 2], wavenumber: f64, phase: f64| {
        let shape = move |x: f64| (wavenumber * x + phase).sin();
        local_errors(
            |horizon| bar(horizon, ends.clone()).with_displacement(shape),
            |x| shape(x) * (1.3 * wavenumber).cos(),
        )
    };
    // A wave that enters from the left, by a driven end or by a load on a free one, and leaves on the right.
    let wave = |t: f64| t.max(0.0).sin().powi(4);
    let driven = || [End::Driven(Arc::new(move |_: f64, t: f64| wave(t))), End::Open];
    let pushed = |horizon| {
        bar(horizon, [End::Free, End::Open]).with_load(0.0, |t: f64| 4.0 * t.sin().powi(3) * t.cos()).unwrap()
    };
    let all = [
        mode([End::Fixed, End::Free], 1.5 * PI, 0.0),
        mode([End::Free, End::Free], PI, 0.5 * PI),
        mode([End::Periodic, End::Periodic], 2.0 * PI, 0.3),
        local_errors(|horizon| bar(horizon, driven()), |x| wave(1.3 - x)),
        local_errors(pushed, |x| wave(1.3 - x)),
    ];
    for (index, [coarse, middle, fine]) in all.into_iter().enumerate() {
        // Dispersion alone makes a phase error of (kh)²ωt/24, which is 2e-4 for the shortest wave.
        assert!(
            fine < 3e-4 && (coarse / middle).min(middle / fine) > 3.7,
            "case {index}: {coarse:e}, {middle:e}, {fine:e}"
        );
    }
}

#[test]
fn closed_ends_converge_at_second_order_for_a_wide_kernel() {
    let swung = End::Driven(Arc::new(|x: f64, t: f64| (1.0 + x) * (3.0 * t).sin()));
    for ends in [[End::Fixed, End::Free], [swung, End::Open]] {
        let problem = bar(0.125, ends).with_displacement(|x: f64| x * (-30.0 * x * x).exp());
        let [coarse, middle, fine] = [256.0, 512.0, 1024.0]
            .map(|cells| traces(&problem, &Boundary::Exact, 1.0 / cells, &[1.5], &[0.3125])[0].displacement[0].re);
        assert!((((coarse - middle) / (middle - fine)).log2() - 2.0).abs() < 0.15, "{coarse}, {middle}, {fine}");
    }
}

#[test]
fn a_jump_in_density_and_stiffness_reflects_as_its_impedances_say_wherever_it_lies() {
    let mut random = fastrand::Rng::with_seed(81);
    for _ in 0..4 {
        let at = 0.02 * random.f64();
        let density = 1.0 + 3.0 * random.f64();
        let modulus = 0.5 + 3.0 * random.f64();
        let jump = Jump { at, before: 1.0, after: density };
        let gamma = kernel::varying(move |_, x| (3e24 * if x.re < at { 1.0 } else { modulus }).into()).cut_off_at(1e-8);
        let pulse = |x: f64| (-70.0 * (x + 0.5).powi(2)).exp();
        let problem =
            Problem::new(Jumping(gamma, at), [-1.0, 1.0]).unwrap().with_density(jump).with_displacement(pulse);
        let problem = problem.with_velocity(move |x: f64| 140.0 * (x + 0.5) * pulse(x));
        let impedance = (density * modulus).sqrt();
        let speed = (modulus / density).sqrt();
        let frame = traces(&problem, &Boundary::Exact, 1.0 / 1024.0, &[0.8], &[-0.25, 0.125]).remove(0);
        let reflected = (1.0 - impedance) / (1.0 + impedance) * pulse(2.0 * at + 0.25 - 0.8) + pulse(-1.05);
        let passed = 2.0 / (1.0 + impedance) * pulse(at + (0.125 - at) / speed - 0.8);
        let errors = [frame.displacement[0].re - reflected, frame.displacement[1].re - passed];
        assert!(errors.iter().all(|error| error.abs() < 3e-4), "a jump at {at}: {errors:?}");
    }
}

#[test]
fn a_damped_mode_decays_as_it_should_and_gives_its_velocity_strain_and_energy() {
    let density = 2.0;
    let damping = 1.2;
    let wavenumber = 2.0 * PI;
    let time = 1.7;
    let problem = bar(0.1, [End::Periodic, End::Periodic])
        .with_density(move |_: f64| density)
        .with_damping(move |_: f64| damping);
    let problem = problem.with_displacement(move |x: f64| (wavenumber * x).sin());
    let square = 600.0 * (1.0 - (0.1 * wavenumber).sin() / (0.1 * wavenumber)) / density;
    let decay = 0.5 * damping / density;
    let frequency = (square - decay * decay).sqrt();
    let (sin, cos) = (frequency * time).sin_cos();
    let size = (-decay * time).exp() * (cos + decay / frequency * sin);
    let rate = -(-decay * time).exp() * square / frequency * sin;
    let frame = traces(&problem, &Boundary::Exact, 1.0 / 800.0, &[time], &[0.9993]).remove(0);
    let shape = (wavenumber * 0.9993).sin();
    let slope = wavenumber * (wavenumber * 0.9993).cos();
    let found = [frame.displacement[0].re, frame.velocity[0].re, frame.strain[0].re, frame.energy];
    let right = [size * shape, rate * shape, size * slope, 0.25 * density * (rate * rate + square * size * size)];
    assert!(
        found.iter().zip(right).all(|(found, right)| (found / right - 1.0).abs() < 2e-4),
        "{found:?}, not {right:?}"
    );
}

#[test]
fn the_exact_boundary_stays_exact_with_every_feature() {
    let ripple = kernel::uniform(|r| 900.0 * (1.0 - 1.1 * r / 0.25)).cut_off_at(0.25);
    let base = || shove(power_law(0.0, 0.25));
    let problems = [
        base().with_density(|x: f64| 2.0 + (4.0 * x).tanh()),
        base().with_damping(|x: f64| (-4.0 * x * x).exp()),
        base().with_load(1.99, |t: f64| (3.0 * t).sin()).unwrap(),
        base().with_velocity(|x: f64| 1.0 + 2.0 * (9.0 * x).tanh()).with_displacement(|x: f64| (9.0 * x).tanh()),
        shove(power_law(0.0, 6.0)).with_ends([End::Free, End::Open]).unwrap().with_velocity(|_: f64| 1.0),
        shove(ripple),
    ];
    for (index, problem) in problems.iter().enumerate() {
        let [exact, large] = [Boundary::Exact, Boundary::LargeDomain]
            .map(|boundary| solve(problem, &boundary, 1.0 / 16.0, &[2.0, 9.0], &Scheme::default()));
        assert!(distance(&exact, &large) < 1e-8 * large.amplitude, "case {index}: {:e}", distance(&exact, &large));
    }
}

#[test]
fn the_midpoint_rule_has_the_modulus_of_its_sum() {
    let problem = bar(0.03, [End::Periodic, End::Periodic]).with_displacement(|x: f64| (2.0 * PI * x).sin());
    let midpoint = scheme(|scheme| scheme.quadrature = Quadrature::Midpoint);
    let plan = Plan::new(&problem, &Boundary::Exact, 0.01, &[1.0], &midpoint).unwrap();
    // Three bonds of γh each, the longest in full.
    let row = plan.stiffness().unwrap().outer_view(0).unwrap().to_dense();
    assert!(
        [1, 2, 3, 97].iter().all(|&node| (row[node] / (3.0 / 0.03_f64.powi(3) * 0.01) + 1.0).abs() < 1e-12)
            && row[4] == 0.0
    );
    let square: f64 = (1..=3).map(|d| -2.0 * row[1] * (1.0 - (0.02 * PI * f64::from(d)).cos())).sum();
    assert!((plan.run().unwrap().frames[0].displacement[25].re - square.sqrt().cos()).abs() < 1e-10);
    assert!(matches!(Plan::new(&problem, &Boundary::Exact, 0.05, &[1.0], &midpoint), Err(Error::Conflict { .. })));
}

#[test]
fn a_kernel_that_changes_sign_is_refused_only_if_a_wave_grows() {
    // With γ = 1 − a·r on [0, 1], long waves grow from a = 4/3 on.
    let sloped = |slope: f64| kernel::uniform(move |r| 1.0 - slope * r).cut_off_at(1.0);
    let plan = |problem: &Problem| Plan::new(problem, &Boundary::Exact, 0.05, &[1.0], &Scheme::default());
    assert!(plan(&pulse(sloped(1.3))).is_ok() && kernel::growing_wavenumber(&sloped(1.3), 0.0, 1.0).is_none());
    assert!(matches!(plan(&pulse(sloped(1.4))), Err(Error::KernelValue { fault: "negative", .. })));
    let k = kernel::growing_wavenumber(&sloped(1.4), 0.0, 1.0).unwrap();
    assert!(1.0 - k.sin() / k - 1.4 * (0.5 - k.sin() / k + (1.0 - k.cos()) / (k * k)) < 0.0, "k = {k}");

    // Long bonds hold short, negative ones in check. A short, free body lacks them, which only the
    // assembled operator shows.
    let shell = kernel::uniform(|r| if r.re < 0.5 { -0.2 } else { 1.0 }.into()).cut_off_at(1.0);
    let body = Problem::new(shell, [0.0, 0.4]).unwrap();
    assert!(plan(&body.clone().with_ends([End::Fixed, End::Fixed]).unwrap()).is_ok());
    let free = plan(&body.with_ends([End::Free, End::Free]).unwrap());
    assert!(matches!(free, Err(Error::KernelValue { fault: "negative", .. })));
}

#[test]
fn receivers_take_memory_for_their_own_values_only() {
    let problem = pulse(power_law(0.0, 0.25));
    for (boundary, step) in [(Boundary::Exact, None), (Boundary::Dirichlet, None), (Boundary::Dirichlet, Some(0.01))] {
        let times = (0..=3000).map(|i| 1e-3 * f64::from(i)).collect::<Vec<_>>();
        let scheme = scheme(|scheme| scheme.time_step = step);
        let plan = Plan::at_receivers(&problem, &boundary, 1.0 / 512.0, &times, &scheme, &[0.5]).unwrap();
        let mut frames = Vec::new();
        let bytes = allocation_counter::measure(|| frames = plan.run().unwrap().frames).bytes_max as f64;
        assert!(bytes < 0.5 * 16.0 * 3000.0 * 2048.0 && bytes < plan.summary().memory, "{boundary:?}: {bytes}");
        let whole = solve(&problem, &boundary, 1.0 / 512.0, &[times[2777]], &scheme);
        assert!((frames[2777].displacement[0] - whole.frames[0].displacement[1279]).norm() < 1e-11);
    }
}

#[test]
fn stepping_by_hand_gives_the_frames_of_a_run() {
    let problem = shove(gaussian(0.2));
    let scheme = scheme(|scheme| scheme.time_step = Some(0.01));
    let plan = Plan::new(&problem, &Boundary::Exact, 1.0 / 16.0, &[3.0], &scheme).unwrap();
    let mut simulation = plan.start().unwrap();
    while !simulation.is_finished() {
        simulation.step().unwrap();
    }
    let by_hand = simulation.frame().unwrap();
    let solution = plan.run().unwrap();
    assert_eq!((simulation.x(), by_hand.time), (solution.x, 3.0));
    assert_eq!(
        (&by_hand.displacement, &by_hand.velocity),
        (&solution.frames[0].displacement, &solution.frames[0].velocity)
    );
    assert!(simulation.step().is_err());
}
