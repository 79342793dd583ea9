//! What must be refused, or caught during the run.

use nlpml_core::{Boundary, Complex64, Error, Kernel, Layer, Plan, Problem, Scheme, TalbotContour, kernel};

use crate::models::*;

fn failure(problem: &Problem, boundary: &Boundary, time: f64, scheme: &Scheme) -> Error {
    Plan::new(problem, boundary, 1.0 / 16.0, &[time], scheme).and_then(|plan| plan.run()).unwrap_err()
}

fn kernel_failure(kernel: impl Kernel + 'static, boundary: &Boundary) -> Error {
    failure(&pulse(kernel), boundary, 2.0, &Scheme::default())
}

#[test]
fn faulty_kernels() {
    let exact = Boundary::Exact;
    let negative = kernel::uniform(|r| (-r / 0.1).exp() * (30.0 * r).cos());
    assert!(matches!(kernel_failure(negative, &exact), Error::KernelValue { fault: "negative", .. }));
    assert!(matches!(kernel_failure(kernel::uniform(|r| 1.0 / (1.0 + r * r)), &exact), Error::SecondMoment { .. }));
    assert!(matches!(
        kernel_failure(kernel::uniform(|r| (-r).exp() / (r * r * r)), &exact),
        Error::SecondMoment { .. }
    ));
    assert!(matches!(kernel_failure(kernel::uniform(|_| Complex64::ZERO), &exact), Error::SecondMoment { .. }));
    let periodic = kernel::varying(|r, x| (2.0 + x.sin()) * (-r / 0.02).exp());
    assert!(matches!(kernel_failure(periodic, &exact), Error::NotUniformOutside { .. }));
}

#[test]
fn kernels_that_the_layer_cannot_take() {
    let layer = pml(2.0, 10.0);
    let not_analytic = kernel::uniform(|r: Complex64| Complex64::from(4e3 * (-r.norm() / 0.05).exp()));
    for error in [
        kernel_failure(power_law(0.0, 0.2), &layer),
        kernel_failure(power_law(1.0, 0.2), &layer),
        kernel_failure(conical(0.2), &layer),
        kernel_failure(not_analytic, &layer),
    ] {
        assert!(matches!(error, Error::NotAnalytic { .. }) && error.to_string().contains("exact"), "{error}");
    }
}

#[test]
fn the_stability_limit_is_the_true_one() {
    // A kernel far narrower than a cell gives the three-point scheme, whose limit is h/c.
    let problem = pulse(exponential(1e-3));
    let error = failure(&problem, &Boundary::Dirichlet, 1.0, &scheme(|scheme| scheme.time_step = Some(1.01 / 16.0)));
    assert!(matches!(error, Error::UnstableStep { limit, .. } if (16.0 * limit - 1.0).abs() < 3e-3), "{error}");
    let stable = solve(
        &problem,
        &Boundary::Dirichlet,
        1.0 / 16.0,
        &[200.0],
        &scheme(|scheme| scheme.time_step = Some(0.99 / 16.0)),
    );
    assert!(stable.amplitude < 3.0);
}

#[test]
fn bad_contours_are_told_apart() {
    for (shift, nodes, cause) in [(0.0, 400, "cancels"), (-9.0, 400, "cuts"), (-7.0, 20, "too few nodes")] {
        let given = scheme(|scheme| scheme.contour = Some(TalbotContour::new(shift, 10.0, 1.0, nodes).unwrap()));
        let error = failure(&pulse(gaussian(0.2)), &pml(2.0, 10.0), 4.0, &given);
        assert!(matches!(error, Error::Contour { .. }) && error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn growth_in_the_gaussian_layer_is_caught() {
    for time in [10.0, 30.0] {
        assert!(matches!(
            failure(&pulse(gaussian(0.2)), &pml(2.0, 10.0), time, &Scheme::default()),
            Error::LayerGrowth { .. }
        ));
    }
}

#[test]
fn thin_layers_and_data_outside_the_domain() {
    let problem = pulse(exponential(0.2));
    let layer = pml(2.0, 10.0);
    let free = Scheme::default();
    assert!(matches!(failure(&problem, &pml(0.25, 10.0), 2.0, &free), Error::ThinLayer { .. }));
    let wide = problem.clone().with_velocity(|x: f64| (-x * x).exp());
    assert!(matches!(failure(&wide, &layer, 2.0, &free), Error::ReachesOutside { what: "initial velocity", .. }));
    let wandering = problem.with_source(|x: f64, t: f64| (-30.0 * (x - t).powi(2)).exp());
    assert!(matches!(failure(&wandering, &layer, 2.0, &free), Error::ReachesOutside { what: "source", .. }));
}

#[test]
fn no_argument_makes_it_panic() {
    const ODD: [f64; 12] = [0.0, -1.0, 1e-300, 1e-9, 0.125, 0.3, 1.0, 2.0, 1e9, 1e300, f64::INFINITY, f64::NAN];
    let mut random = fastrand::Rng::with_seed(21);
    let mut solved = 0;
    for _ in 0..1500 {
        let mut number = |usual: f64| if random.u8(..4) == 0 { ODD[random.usize(..ODD.len())] } else { usual };
        let horizon = number(0.3);
        let end = number(2.0);
        let spacing = number(0.25);
        let time = number(0.5);
        let step = number(0.01);
        let size = number(1.0);
        let layer = Layer::new(number(1.0), number(20.0));
        let tolerance = number(1e-6);
        let mut scheme =
            scheme(|scheme| (scheme.tolerance, scheme.limits.work, scheme.limits.memory) = (tolerance, 1e8, 1e7));
        scheme.time_step = random.bool().then_some(step);
        let boundary = match random.u8(..5) {
            0 => layer.map(Boundary::Pml),
            1 => layer.map(Boundary::Sponge),
            2 => Ok(Boundary::Exact),
            3 => Ok(Boundary::Dirichlet),
            _ => Ok(Boundary::LargeDomain),
        };
        let problem = Problem::new(exponential(horizon), [-end, end])
            .map(|problem| problem.with_displacement(move |x: f64| size * (-30.0 * x * x).exp()));
        if let Ok(solution) =
            problem.and_then(|problem| Plan::new(&problem, &boundary?, spacing, &[time], &scheme)?.run())
        {
            assert!(
                solution.frames[0].displacement.iter().all(|q| q.is_finite()) && solution.estimate.total().is_finite()
            );
            solved += 1;
        }
    }
    assert!(solved > 200, "only {solved} runs were accepted");
}

#[test]
fn data_far_away_and_a_frantic_source() {
    let problem = pulse(exponential(0.2));
    let far = problem.clone().with_displacement(|x: f64| (-30.0 * x * x).exp() + (-30.0 * (x - 9.0).powi(2)).exp());
    assert!(matches!(failure(&far, &Boundary::Exact, 8.0, &Scheme::default()), Error::ReachesOutside { .. }));
    let frantic = problem.with_source(|x: f64, t: f64| (-30.0 * x * x).exp() * (1e9 * t).sin());
    for boundary in [Boundary::Exact, Boundary::Dirichlet] {
        assert_eq!(failure(&frantic, &boundary, 1.0, &Scheme::default()), Error::Unresolved { what: "source" });
    }
}
