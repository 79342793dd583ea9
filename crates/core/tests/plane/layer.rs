//! The absorbing layer: what it reflects, what it says it reflects, and whether it grows.

use std::f64::consts::PI;

use nlpml_core::plane::End::{Fixed, Free, Open, Periodic};
use nlpml_core::plane::{Component, Crack, Model, Plan, Problem, Region, Side, kernel};
use nlpml_core::{Absorbing, Boundary, Scheme};

use crate::support::{MODELS, SQUARE, distance, first, frames, medium, peak, pulse, with_ends};

/// The Gaussian, constant, conical and 1/r kernels of a `horizon`, in which scalar waves have the speed 1.
pub fn media(model: Model, horizon: f64, domain: Region) -> [Problem; 4] {
    let scale = 1.0 / (PI * horizon.powi(4));
    let width = 0.4 * horizon;
    [
        Problem::new(
            model,
            kernel::uniform(move |r| 4.0 / (PI * width.powi(4)) * (-(r / width).powi(2)).exp()),
            domain,
        ),
        Problem::new(model, kernel::uniform(move |_| 8.0 * scale).cut_off_at(horizon), domain),
        Problem::new(model, kernel::uniform(move |r| 40.0 * scale * (1.0 - r / horizon)).cut_off_at(horizon), domain),
        Problem::new(model, kernel::uniform(move |r| 6.0 * scale * horizon / r).cut_off_at(horizon), domain),
    ]
    .map(Result::unwrap)
}

/// The largest distance from a large domain at any node of the domain, and the run's own estimate
/// of that, both relative to the amplitude.
fn reflection(problem: &Problem, settings: &Absorbing, spacing: f64, final_time: f64, scheme: &Scheme) -> [f64; 2] {
    let times: Vec<f64> = (1..=12).map(|i| final_time * f64::from(i) / 12.0).collect();
    let [(ours, outcome), (theirs, _)] =
        [Boundary::Absorbing(settings.clone()), Boundary::LargeDomain].map(|boundary| {
            let plan = Plan::new(problem, &boundary, spacing, &times, scheme).unwrap();
            let nodes = plan.nodes();
            let (frames, outcome) = frames(&plan);
            let parts = problem.model().components().len();
            let [columns, rows] = &nodes.domain;
            let column = |i: usize| parts * (i * nodes.y.len() + rows.start)..parts * (i * nodes.y.len() + rows.end);
            let values =
                frames.iter().flat_map(|frame| columns.clone().flat_map(|i| frame.displacement[column(i)].to_vec()));
            print!(
                "{}",
                if matches!(boundary, Boundary::LargeDomain) { String::new() } else { plan.summary().contour }
            );
            (values.collect::<Vec<f64>>(), outcome)
        });
    let found = [distance(&ours, &theirs), outcome.estimate.echo].map(|size| size / outcome.amplitude);
    println!(": {:?} reflects {:.1e}, estimated {:.1e}", problem.model(), found[0], found[1]);
    assert_eq!(outcome.estimate.growth, 0.0);
    found
}

fn is_met([found, estimated]: [f64; 2], asked: f64) -> bool {
    found < asked && is_honest([found, estimated])
}

fn is_honest([found, estimated]: [f64; 2]) -> bool {
    (0.5 * found..30.0 * found).contains(&estimated)
}

fn struck(problem: Problem) -> Problem {
    let component = first(problem.model());
    problem.with_displacement(component, pulse([0.1, -0.15], 22.0))
}

#[test]
fn smooth_pulses_leave_with_less_than_the_reflection_asked_for() {
    let mut found = Vec::new();
    for problem in MODELS.into_iter().flat_map(|model| media(model, 0.12, SQUARE)).map(struck) {
        found.push(is_met(reflection(&problem, &Absorbing::default(), 0.04, 4.0, &Scheme::default()), 1e-4));
        if problem.model() == Model::Scalar {
            found.push(is_met(
                reflection(&problem, &Absorbing::new(1e-6).unwrap(), 0.04, 3.0, &Scheme::default()),
                1e-6,
            ));
        }
    }
    assert!(found.iter().all(|&is_met| is_met), "{found:?}");
}

#[test]
fn the_layer_works_with_every_other_feature() {
    let mut fixed_steps = Scheme::default();
    let mut found = Vec::new();
    (fixed_steps.time_step, fixed_steps.measures_time_error) = (Some(0.05), false);
    for model in MODELS {
        let base = || struck(medium(model, 0.1, SQUARE));
        let layered = kernel::varying(|_, _, y| 8e4 / PI * if y > 0.3 { 1.5 } else { 1.0 }).cut_off_at(0.1);
        let ramp = |t: f64| (-12.0 * (t - 1.2).powi(2)).exp();
        let problems = [
            with_ends(base(), [Open, Open, Open, Free]),
            with_ends(base(), [Fixed, Open, Open, Open]),
            with_ends(base(), [Periodic, Periodic, Open, Open]),
            struck(Problem::new(model, layered, SQUARE).unwrap()),
            base().with_density(|x: f64, y: f64| 2.0 + pulse([0.9, 0.0], 30.0)(x, y)).with_damping(|_, _| 0.3),
            base().with_crack(Crack::new([0.52, 0.91], [1.13, 0.63]).unwrap()),
            medium(model, 0.1, SQUARE).with_load([0.33, 0.0], first(model), move |t: f64| (t - 1.2) * ramp(t)),
            medium(model, 0.1, SQUARE)
                .with_driven_side(Side::Top, first(model), move |x: f64, _, t| ramp(t) * (-16.0 * x * x).exp()),
        ];
        for problem in &problems {
            found.push(is_met(reflection(problem, &Absorbing::default(), 0.05, 3.6, &Scheme::default()), 1e-4));
        }
        found.push(is_met(reflection(&base(), &Absorbing::default(), 0.05, 3.6, &fixed_steps), 1e-4));
    }
    assert!(found.iter().all(|&is_met| is_met), "{found:?}");
}

#[test]
fn a_poor_layer_and_rough_data_are_owned_up_to() {
    let thin = Absorbing::default().with_thickness(0.2).unwrap();
    let mut found = Vec::new();
    for model in MODELS {
        let disc =
            medium(model, 0.15, SQUARE).with_displacement(first(model), |x: f64, y: f64| f64::from(x.hypot(y) < 0.4));
        for problem in [struck(medium(model, 0.15, SQUARE)), disc] {
            let plan =
                Plan::new(&problem, &Boundary::Absorbing(thin.clone()), 0.05, &[4.0], &Scheme::default()).unwrap();
            assert!(plan.summary().warnings[0].contains("may reflect"));
            found.push(reflection(&problem, &thin, 0.05, 4.0, &Scheme::default()));
        }
    }
    assert!(found.iter().all(|&found| found[0] > 1e-4 && is_honest(found)), "{found:?}");
}

/// The peak of white noise in each tenth of so many `steps` near the stability limit, in a thin layer.
fn noise(problem: &Problem, steps: f64) -> Result<Vec<f64>, nlpml_core::Error> {
    let noise = |seed: u64| {
        move |x: f64, y: f64| {
            (fastrand::Rng::with_seed(seed ^ x.to_bits() ^ y.to_bits().rotate_left(21)).f64() - 0.5)
                * f64::from(x.abs().max(y.abs()) < 0.5)
        }
    };
    let add =
        |problem: Problem, (seed, &component): (u64, &Component)| problem.with_displacement(component, noise(seed));
    let problem = (1..).zip(problem.model().components()).fold(problem.clone(), add);
    let boundary = Boundary::Absorbing(Absorbing::default().with_thickness(1.0).unwrap());
    let mut scheme = Scheme::default();
    (scheme.quadrature, scheme.measures_time_error) = (nlpml_core::Quadrature::Midpoint, false);
    let step = 0.95 * Plan::new(&problem, &boundary, 0.0625, &[1e3], &scheme)?.summary().stability_limit;
    scheme.time_step = Some(step);
    let times: Vec<f64> = (0..100).map(|i| step * (steps * f64::from(i) / 99.0).round()).collect();
    let mut peaks = Vec::new();
    let outcome = Plan::new(&problem, &boundary, 0.0625, &times, &scheme)?.frames(|frame| {
        peaks.push(peak(&frame.displacement));
        std::ops::ControlFlow::Continue(())
    })?;
    assert_eq!(outcome.estimate.growth, 0.0);
    Ok(peaks.chunks(10).map(peak).collect())
}

fn noise_fades(steps: f64, every: usize) {
    let small = [[-0.5, 0.5]; 2];
    let mut grew = 0;
    for model in MODELS {
        let mut problems = media(model, 0.19, small).to_vec();
        for ends in [
            [Open, Open, Open, Free],
            [Open, Open, Fixed, Open],
            [Free, Open, Fixed, Open],
            [Open, Open, Periodic, Periodic],
        ] {
            problems.extend([1, 3].map(|kernel| with_ends(problems[kernel].clone(), ends)));
        }
        let layered = kernel::varying(|r, _, y| 300.0 / r * if y > 0.1 { 3.0 } else { 1.0 }).cut_off_at(0.19);
        problems.push(Problem::new(model, layered, small).unwrap());
        problems.push(problems[3].clone().with_density(|_, y: f64| if y.abs() < 0.2 { 3.0 } else { 1.0 }));
        problems.extend((model == Model::Scalar).then(|| with_ends(problems[3].clone(), [Open, Open, Free, Free])));
        for (number, problem) in problems.iter().enumerate().step_by(every) {
            let peaks = noise(problem, steps);
            println!(
                "{model:?} {number}: {:?}",
                peaks.as_ref().map(|p| format!("{:.1e} {:.1e} {:.1e}", p[0], p[5], p[9])).map_err(|e| e.cause())
            );
            grew += usize::from(!peaks.is_ok_and(|peaks| peaks[9] < 1.5 * peaks[5] && peaks[9] < peaks[0]));
        }
    }
    assert_eq!(grew, 0);
}

#[test]
fn white_noise_fades() {
    noise_fades(5e3, 3);
}

#[test]
#[ignore = "takes a few minutes"]
fn white_noise_fades_for_a_hundred_thousand_steps() {
    noise_fades(1e5, 1);
}

#[test]
fn what_the_layer_cannot_serve_is_refused() {
    let base = || struck(medium(Model::Elastic, 0.1, SQUARE));
    let problems = [
        (with_ends(base(), [Open, Open, Free, Fixed]), "elastic strip"),
        (base().with_density(|x: f64, _| 2.0 + x.sin()), "goes on changing"),
        (base().with_crack(Crack::new([0.0, 0.52], [50.0, 0.52]).unwrap()), "a crack or a hole"),
    ];
    for (problem, words) in problems {
        let refusal = Plan::new(&problem, &Boundary::Absorbing(Absorbing::default()), 0.1, &[30.0], &Scheme::default());
        assert!(refusal.unwrap_err().to_string().contains(words));
    }
    let thin = Boundary::Absorbing(Absorbing::default().with_thickness(0.4).unwrap());
    let refusal = Plan::new(&base(), &thin, 0.1, &[1e5], &Scheme::default());
    assert!(refusal.unwrap_err().to_string().contains("may grow"));
}
