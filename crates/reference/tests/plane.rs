//! The references in the plane against closed forms, and the solver's orders against them.

use std::f64::consts::PI;

use nlpml_core::plane::{Component, DiscreteDispersion, End, Hole, Model, Plan, Point, Problem, Side, kernel};
use nlpml_core::{Boundary, Limits, Scheme};
use nlpml_reference::plane::{Dispersion, Equation, Reference, covers, solve};

const MODELS: [Model; 2] = [Model::Scalar, Model::Elastic];
const RECEIVERS: [Point; 4] = [[0.0, 0.0], [0.5, 0.25], [-0.25, 0.75], [0.75, -0.5]];

/// A pulse in a medium with the constant kernel if that is scalar, and with 1/r if it is elastic.
fn pulse(model: Model, horizon: f64) -> Problem {
    let gamma = move |r: f64| {
        if model == Model::Scalar { 8.0 / (PI * horizon.powi(4)) } else { 9.0 / (PI * horizon.powi(3) * r) }
    };
    let problem = Problem::new(model, kernel::uniform(gamma).cut_off_at(horizon), [[-1.25, 1.25]; 2]).unwrap();
    problem.with_displacement(model.components()[0], |x: f64, y: f64| (-14.0 * (x * x + y * y)).exp())
}

fn reference(problem: &Problem, equation: Equation, times: &[f64]) -> Reference {
    let reference = solve(problem, equation, times, 1e-8, &Limits::default()).unwrap();
    assert!(reference.has_converged());
    reference
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    assert!(a.len() == b.len() && a.iter().chain(b).all(|value| value.is_finite()));
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

/// The solver's error at t = 1, and the orders between the `cases` of a problem and a mesh size.
fn orders(cases: [(Problem, f64); 3], reference: &Reference) -> [f64; 2] {
    let errors = cases.map(|(problem, spacing)| {
        let plan = Plan::new(&problem, &Boundary::LargeDomain, spacing, &[1.0], &Scheme::default()).unwrap();
        distance(&plan.traces(&RECEIVERS).unwrap().frames[0].displacement, &reference.at(0, &RECEIVERS).unwrap().values)
    });
    println!("errors {errors:?}");
    [0, 1].map(|i| (errors[i] / errors[i + 1]).log2())
}

#[test]
fn it_matches_the_fourier_integrals_of_another_program() {
    let tables = [
        include_str!("../../core/tests/plane/data/plane-scalar.csv"),
        include_str!("../../core/tests/plane/data/plane-elastic.csv"),
    ];
    let times = [0.5, 1.0, 1.5, 3.0, 8.0];
    for (model, table) in MODELS.into_iter().zip(tables) {
        let reference = reference(&pulse(model, 0.25), Equation::Nonlocal, &times);
        for (number, row) in table.lines().skip(1).enumerate() {
            let row: Vec<f64> = row.split(',').map(|cell| cell.parse().unwrap()).collect();
            let at = reference.at(number / 5, &[[row[1], row[2]]]).unwrap();
            let on_grid = reference.on_grid(number / 5, &row[1..2], &row[2..3]).unwrap();
            assert!(
                distance(&at.values, &row[3..]) < 1e-6 && distance(&at.values, &on_grid.values) < 1e-14,
                "{row:?} {at:?}"
            );
        }
    }
}

#[test]
fn a_forced_shear_wave_has_its_closed_form() {
    let gamma = kernel::uniform(|r| 9e3 / (PI * r)).cut_off_at(0.1);
    let problem = Side::ALL
        .into_iter()
        .fold(Problem::new(Model::Elastic, gamma, [[0.0, 2.0], [0.0, 0.5]]).unwrap(), |problem, side| {
            problem.with_end(side, End::Periodic)
        });
    let problem = (problem.with_density(|_, _| 2.0).with_velocity(Component::X, |_, _| 0.5))
        .with_source(Component::Y, |x: f64, _, t: f64| (PI * x).sin() * (3.0 * t).cos());
    // In plane stress with a Poisson's ratio of 1/3, the shear modulus is 3/8 of Young's.
    let frequency = PI * (0.375_f64 / 2.0).sqrt();
    let shear = 0.5 * (0.3 * PI).sin() * ((3.0_f64 * 1.7).cos() - (1.7 * frequency).cos()) / (frequency.powi(2) - 9.0);
    let samples = reference(&problem, Equation::Local, &[1.7, 0.4]).at(0, &[[0.3, 0.2]]).unwrap();
    assert!(distance(&samples.values, &[0.85, shear]) < 1e-9, "{samples:?} {shear}");
}

#[test]
fn both_models_converge_at_second_order_in_h() {
    for model in MODELS {
        let problem = pulse(model, 0.25);
        let orders = orders(
            [16.0, 32.0, 64.0].map(|cells| (problem.clone(), 1.0 / cells)),
            &reference(&problem, Equation::Nonlocal, &[1.0]),
        );
        assert!(orders.iter().all(|order| (1.85..2.15).contains(order)), "{model:?}: {orders:?}");
    }
}

#[test]
fn both_models_converge_at_second_order_in_the_horizon() {
    for (model, ratio) in MODELS.into_iter().flat_map(|model| [(model, 0.1), (model, 3.0)]) {
        let cases = [48.0, 96.0, 192.0].map(|cells| (pulse(model, ratio / cells), 1.0 / cells));
        let orders = orders(cases, &reference(&pulse(model, 1.0), Equation::Local, &[1.0]));
        assert!(orders.iter().all(|order| (1.85..2.15).contains(order)), "{model:?} at {ratio}: {orders:?}");
    }
}

#[test]
fn the_discrete_dispersion_tends_to_the_continuous_one_in_every_direction() {
    for (problem, angle) in
        MODELS.into_iter().flat_map(|model| [0.0, 0.3, PI / 4.0].map(|angle| (pulse(model, 0.25), angle)))
    {
        let exact = Dispersion::new(&problem, [0.0; 2], 12.0, &Limits::default()).unwrap().at(12.0);
        let exact: Vec<f64> =
            exact.into_iter().flat_map(|(frequency, velocity)| [frequency / 12.0, velocity]).collect();
        let [coarse, fine] = [32.0, 64.0].map(|cells| {
            let waves =
                DiscreteDispersion::new(&problem, [0.0; 2], 1.0 / cells, &Scheme::default()).unwrap().at(12.0, angle);
            distance(
                &waves.iter().flat_map(|wave| [wave.frequency / 12.0, wave.group_velocity]).collect::<Vec<_>>(),
                &exact,
            )
        });
        assert!(fine < 5e-3 && coarse > 3.3 * fine, "{problem:?} at {angle}: {coarse} {fine}");
    }
}

#[test]
fn it_says_what_it_does_not_cover_or_resolve() {
    let base = || pulse(Model::Scalar, 0.25);
    let others = [
        base().with_end(Side::Top, End::Free),
        base().with_density(|x: f64, _| if x > 2.0 { 2.0 } else { 1.0 }),
        base().with_damping(|_, _| 0.1),
        base().with_hole(Hole::new([0.5, 0.5], 0.1).unwrap()),
        base().with_load([0.0; 2], Component::Scalar, |t: f64| t),
    ];
    assert!(others.iter().all(|problem| covers(problem).is_err()));
    let disc = base().with_displacement(Component::Scalar, |x: f64, y: f64| f64::from(x.hypot(y) < 0.5));
    assert!(!solve(&disc, Equation::Local, &[0.3], 1e-8, &Limits::default()).unwrap().has_converged());
}
