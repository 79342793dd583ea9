//! The perfectly matched layer.

use nlpml_core::{Boundary, Complex64, InitialForce, Layer, Method, Problem, Scheme, TalbotContour, kernel};

use crate::models::*;

#[test]
fn the_field_decays_exponentially_in_the_layer() {
    // In the local limit the layer multiplies an outgoing wave by exp(−z∫σ).
    let problem = pulse(exponential(0.01));
    let times = [2.5, 3.0, 3.5];
    let solve = |boundary| solve(&problem, &boundary, 1.0 / 256.0, &times, &Scheme::default());
    let damped = solve(pml(2.0, 10.0));
    for frame in &damped.frames {
        let node = damped.x.partition_point(|&x| x < frame.time);
        // At x = t, d'Alembert's solution is (ψ₀(0) − ψ₁'s primitive at 0)/2.
        let free = (-1.0_f64).exp() + 0.5;
        let expected = free * (-10.0 * (frame.time - 2.0).powi(2) / 4.0).exp();
        assert!((frame.displacement[node].re / expected - 1.0).abs() < 0.01, "t = {}", frame.time);
    }
}

#[test]
fn its_reflection_vanishes_at_second_order() {
    let quadratic = Boundary::Pml(Layer::with_profile(1.0, 30.0, &|depth: f64| depth * depth).unwrap());
    let sech = kernel::uniform(|r: Complex64| {
        1.0 / ((r / 0.02).cosh() * 0.02_f64.powi(3) * std::f64::consts::PI.powi(3) / 8.0)
    });
    let cases = [
        (shove(exponential(0.5)), pml(1.0, 20.0)),
        (pulse(exponential(0.5)), pml(1.0, Complex64::new(20.0, 3.0))),
        (pulse(gaussian(0.3)), pml(2.0, 10.0)),
        (pulse(two_media(0.3)), pml(2.0, 10.0)),
        (pulse(exponential(0.5)), quadratic),
        (pulse(sech), pml(1.0, 20.0)),
    ];
    for (index, (problem, boundary)) in cases.iter().enumerate() {
        let reflection = |spacing| {
            let [layer, free] = [boundary, &Boundary::Exact]
                .map(|boundary| solve(problem, boundary, spacing, &[3.0], &Scheme::default()));
            distance(&layer, &free)
        };
        let coarse = reflection(1.0 / 32.0);
        let fine = reflection(1.0 / 64.0);
        assert!(fine < 1e-3 && (coarse / fine).log2() > 1.8, "case {index}: {coarse:e}, then {fine:e}");
    }
}

#[test]
fn its_estimate_covers_its_error() {
    let driven = pulse(exponential(0.5)).with_source(|x: f64, t: f64| 30.0 * (-30.0 * x * x).exp() * (7.0 * t).sin());
    let wider_than_the_domain =
        Problem::new(exponential(3.0), [-1.0, 1.0]).unwrap().with_displacement(|x: f64| (-30.0 * x * x).exp());
    let cases = [
        (pulse(gaussian(0.5)), pml(2.0, 10.0), 1.0 / 64.0, 4.0),
        (pulse(gaussian(0.03)), pml(2.0, 10.0), 1.0 / 32.0, 6.0),
        (shove(exponential(0.5)), pml(1.0, 20.0), 1.0 / 16.0, 24.0),
        (pulse(two_media(0.3)), pml(2.0, Complex64::new(10.0, 1.0)), 1.0 / 16.0, 3.0),
        (driven, pml(1.0, 20.0), 1.0 / 32.0, 5.0),
        (wider_than_the_domain, pml(1.0, 20.0), 1.0 / 16.0, 3.0),
    ];
    for (index, (problem, boundary, spacing, time)) in cases.iter().enumerate() {
        let times = [0.6 * time, *time];
        let tight = solve(problem, boundary, *spacing, &times, &scheme(|scheme| scheme.tolerance = 1e-11));
        for tolerance in [1e-5, Scheme::default().tolerance] {
            let loose = solve(problem, boundary, *spacing, &times, &scheme(|scheme| scheme.tolerance = tolerance));
            let error = distance(&loose, &tight);
            let estimate = loose.estimate.total();
            assert!(
                error <= estimate && estimate < 10.0 * tolerance,
                "case {index}: error {error:e}, estimate {estimate:e}"
            );
        }
    }
}

#[test]
fn the_papers_algorithm_agrees_with_auto() {
    let auto = scheme(|scheme| scheme.initial_force = InitialForce::Integral);
    let mut chosen = auto.clone();
    chosen.method = Method::TalbotVerlet;
    let mut given = auto.clone();
    given.contour = Some(TalbotContour::new(-7.0, 10.0, 1.0, 400).unwrap());
    let cases = [
        (shove(exponential(0.5)), pml(1.0, Complex64::new(20.0, 1.0)), &chosen),
        (pulse(two_media(0.2)), pml(2.0, 10.0), &given),
    ];
    for (problem, boundary, printed) in cases {
        let [ours, theirs] = [&auto, printed].map(|scheme| solve(&problem, &boundary, 1.0 / 8.0, &[2.5], scheme));
        let distance = distance(&ours, &theirs);
        assert!(distance < 1e-5 && distance > 0.0, "{distance:e}");
        assert!((theirs.estimate.scheme / distance - 1.0).abs() < 1e-6);
    }
}

#[test]
fn a_kernel_wider_than_the_layer_is_not_taken_for_growth() {
    let problem =
        Problem::new(exponential(10.0), [-1.0, 1.0]).unwrap().with_displacement(|x: f64| (-30.0 * x * x).exp());
    assert_eq!(solve(&problem, &pml(1.0, 20.0), 1.0 / 16.0, &[3.0], &Scheme::default()).estimate.growth, 0.0);
}
