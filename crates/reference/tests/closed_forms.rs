//! The reference, against Fourier integrals with known dispersion relations.

use std::f64::consts::PI;

use nlpml_core::{Complex64, Kernel, Limits, Problem, kernel};
use nlpml_reference::{Dispersion, solve};

const WIDTH: f64 = 0.1;

fn bump(x: f64) -> f64 {
    (-25.0 * x * x).exp()
}

type Relation = fn(f64) -> f64;

/// Kernels of second moment 1, with ω(k). Those that are not `uniform` take the general path.
fn media(uniform: bool) -> Vec<(Problem, Relation)> {
    fn problem(uniform: bool, gamma: fn(Complex64) -> Complex64, cutoff: f64) -> Problem {
        let data = |kernel| Problem::new(Boxed(kernel), [-1.5, 1.5]).unwrap();
        match uniform {
            true => data(Box::new(kernel::uniform(gamma).cut_off_at(cutoff)) as Box<dyn Kernel>),
            false => data(Box::new(kernel::varying(move |r, _| gamma(r)).cut_off_at(cutoff))),
        }
    }
    vec![
        (problem(uniform, |r| 4.0 / (PI.sqrt() * WIDTH.powi(3)) * (-r * r / (WIDTH * WIDTH)).exp(), 9.0), |k| {
            2.0 / WIDTH * (-(-(k * WIDTH / 2.0).powi(2)).exp_m1()).sqrt()
        }),
        (problem(uniform, |r| (-r / 0.02).exp() / (2.0 * 0.02_f64.powi(3)), 9.0), |k| k / (0.02 * k).hypot(1.0)),
        (problem(uniform, |_| (3.0 / 0.3_f64.powi(3)).into(), 0.3), |k| {
            (6.0 * (1.0 - (0.3 * k).sin() / (0.3 * k))).sqrt() / 0.3
        }),
        // r^-2.5·exp(−r/a), for which ω² is 2Γ(−3/2)(a^-1.5 − Re (1/a + ik)^1.5), over its second moment.
        (problem(uniform, |r| r.powf(-2.5) * (-r / 0.03).exp() / (PI * 0.03).sqrt(), 9.0), |k| {
            (8.0 / 3.0 / 0.03_f64.sqrt() * (0.03_f64.powf(-1.5) - Complex64::new(1.0 / 0.03, k).powf(1.5).re)).sqrt()
        }),
    ]
}

struct Boxed(Box<dyn Kernel>);

impl Kernel for Boxed {
    fn value(&self, r: Complex64, x: Complex64) -> Complex64 {
        self.0.value(r, x)
    }

    fn is_uniform(&self) -> bool {
        self.0.is_uniform()
    }

    fn cutoff(&self, x: f64) -> Option<f64> {
        self.0.cutoff(x)
    }
}

/// The Fourier integral of the bump, with each wavenumber multiplied by `response`.
fn fourier(x: f64, response: impl Fn(f64) -> f64) -> f64 {
    let mode = |k: f64| (-k * k / 100.0).exp() * (k * x).cos() * response(k);
    (0..1600).map(|i| mode(0.05 * (f64::from(i) + 0.5))).sum::<f64>() * 0.05 / (25.0 * PI).sqrt()
}

#[test]
fn the_dispersion_relations_match_their_closed_forms() {
    for (problem, relation) in media(true) {
        let dispersion = Dispersion::new(&problem, 0.0, 400.0, &Limits::default()).unwrap();
        for k in [1.0, 17.0, 400.0] {
            let (frequency, velocity) = dispersion.at(k);
            assert!((frequency / relation(k) - 1.0).abs() < 1e-9, "k = {k}");
            assert!((velocity - (relation(k + 1e-3) - relation(k - 1e-3)) / 2e-3).abs() < 1e-7, "k = {k}");
        }
    }
}

#[test]
fn solutions_match_the_fourier_integral_and_know_their_error() {
    let time = 1.5;
    let drive = 6.0;
    let x = [-2.0, -0.77, 0.0, 1.234];
    for (uniform, driven) in [(true, false), (true, true), (false, false)] {
        for (index, (problem, relation)) in media(uniform).into_iter().enumerate() {
            let mut problem = problem.with_displacement(bump).with_velocity(|x: f64| 3.0 * bump(x));
            if driven {
                problem = problem.with_source(move |x: f64, t: f64| 20.0 * bump(x) * (drive * t).cos());
            }
            let response = |k: f64| {
                let frequency = relation(k);
                let forced =
                    20.0 * ((drive * time).cos() - (frequency * time).cos()) / (frequency * frequency - drive * drive);
                (frequency * time).cos()
                    + 3.0 * (frequency * time).sin() / frequency
                    + if driven { forced } else { 0.0 }
            };
            let samples = solve(&problem, 0.5, &[0.2, time], 1e-9, &Limits::default()).unwrap().sample(1, &x);
            for (i, &x) in x.iter().enumerate() {
                let error = (samples.values[i].re - fourier(x, response)).abs();
                assert!(error < 1e-8 && samples.errors[i] < 1e-8, "medium {index}, {uniform}, {driven}: {error:e}");
            }
        }
    }
}

#[test]
fn a_loose_solution_does_not_understate_its_error() {
    let gamma = kernel::varying(|r, x| (2.0 + (10.0 * x).tanh()) * 2e3 * (-r * r / (WIDTH * WIDTH)).exp());
    let problem = Problem::new(gamma, [-1.5, 1.5]).unwrap().with_displacement(bump);
    let problem = problem.with_source(|x: f64, t: f64| if t < 0.31 { 9.0 * bump(x) } else { 0.0 });
    let x: Vec<f64> = (-14..=14).map(|i| 0.1 * f64::from(i)).collect();
    let [loose, tight] = [1e-3, 1e-7]
        .map(|tolerance| solve(&problem, 0.0, &[0.6], tolerance, &Limits::default()).unwrap().sample(0, &x));
    let error = loose.values.iter().zip(&tight.values).map(|(a, b)| (a - b).norm()).fold(0.0, f64::max);
    assert!(error > 0.0 && error < loose.errors.iter().copied().fold(0.0, f64::max));
}

#[test]
fn bad_arguments_are_errors() {
    let problem = media(true).remove(0).0.with_displacement(bump);
    for (margin, time, tolerance) in [
        (f64::NAN, 1.0, 1e-6),
        (-9.0, 1.0, 1e-6),
        (0.0, -1.0, 1e-6),
        (0.0, f64::NAN, 1e-6),
        (0.0, 1e300, 1e-6),
        (0.0, 1.0, 0.0),
    ] {
        assert!(solve(&problem, margin, &[time], tolerance, &Limits::default()).is_err());
    }
    let reference = solve(&problem, 0.0, &[1.0], 1e-6, &Limits::default()).unwrap();
    assert!(
        reference
            .sample(0, &[1e300, -9.0, f64::NAN])
            .values
            .iter()
            .chain(&reference.sample(1, &[0.0]).values)
            .all(|value| value.is_nan())
    );
}
