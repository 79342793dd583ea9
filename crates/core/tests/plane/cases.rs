//! Values that other programs found; see `data/README.md`.

use std::f64::consts::PI;

use nlpml_core::plane::{Component, Crack, Model, Plan, Point, Problem, kernel};
use nlpml_core::{Absorbing, Boundary, Quadrature, Scheme};

use crate::support::{distance, medium, peak, pulse, values};

/// The distance from the values of a table, relative to the largest of them.
fn error(problem: &Problem, spacing: f64, scheme: &Scheme, table: &str) -> f64 {
    let rows: Vec<Vec<f64>> =
        table.lines().skip(1).map(|row| row.split(',').map(|cell| cell.parse().unwrap()).collect()).collect();
    let mut times: Vec<f64> = rows.iter().map(|row| row[0]).collect();
    times.dedup();
    let receivers: Vec<Point> = rows[..rows.len() / times.len()].iter().map(|row| [row[1], row[2]]).collect();
    let expected: Vec<f64> = rows.iter().flat_map(|row| row[3..].to_vec()).collect();
    let plan = Plan::new(problem, &Boundary::Absorbing(Absorbing::default()), spacing, &times, scheme).unwrap();
    let error = distance(&values(&plan, &receivers), &expected) / peak(&expected);
    println!("{error:.2e} with {plan}");
    error
}

fn plate(horizon: f64, half_width: f64) -> Problem {
    let gamma = kernel::uniform(move |r| 9.0 / (PI * horizon.powi(3) * r)).cut_off_at(horizon);
    Problem::new(Model::Elastic, gamma, [[-half_width, half_width]; 2]).unwrap()
}

#[test]
fn a_scalar_pulse_matches_its_fourier_integral() {
    let problem =
        medium(Model::Scalar, 0.25, [[-1.25, 1.25]; 2]).with_displacement(Component::Scalar, pulse([0.0; 2], 14.0));
    assert!(error(&problem, 1.0 / 64.0, &Scheme::default(), include_str!("data/plane-scalar.csv")) < 1e-2);
}

#[test]
fn an_elastic_pulse_matches_its_fourier_integral() {
    let problem = plate(0.25, 1.25).with_displacement(Component::X, pulse([0.0; 2], 14.0));
    assert!(error(&problem, 1.0 / 64.0, &Scheme::default(), include_str!("data/plane-elastic.csv")) < 1e-2);
}

#[test]
fn a_cracked_plate_matches_another_code() {
    let ring = |x: f64, y: f64| {
        let r = x.hypot(y);
        if r <= 0.4 { (-225.0 * (r - 0.2).powi(2)).exp() / r } else { 0.0 }
    };
    let problem = plate(0.1, 0.9875)
        .with_displacement(Component::X, move |x, y| x * ring(x, y))
        .with_displacement(Component::Y, move |x, y| y * ring(x, y))
        .with_crack(Crack::new([0.4, -0.1997], [0.4, 0.3003]).unwrap());
    let mut scheme = Scheme::default();
    (scheme.quadrature, scheme.time_step) = (Quadrature::Midpoint, Some(0.01));
    assert!(error(&problem, 0.025, &scheme, include_str!("data/plane-crack.csv")) < 1e-4);
}
