//! Jumps that run through the places where a function is sampled.

use nlpml_core::plane::End::Free;
use nlpml_core::plane::{Component, Model, Problem, kernel};

use crate::support::{SQUARE, distance, frames, medium, peak, plan, pulse, with_ends};

/// The step of formulas, which is ½ at 0.
fn step(value: f64) -> f64 {
    if value == 0.0 { 0.5 } else { f64::from(value > 0.0) }
}

#[test]
fn a_symmetric_problem_has_a_symmetric_solution_wherever_its_jumps_lie() {
    const SPACING: f64 = 0.1;
    let mut random = fastrand::Rng::with_seed(7);
    for round in 0..32 {
        // The jump lies on nodes, midway between them, or at a quarter of a cell.
        let size = 0.25 * SPACING * f64::from(random.u8(8..28));
        let shape = round / 4 % 4;
        let inside = move |x: f64, y: f64| match shape {
            0 => step(size - y.abs()),
            1 => step(size - y.abs()) * step(size - x.abs()),
            2 => step(size - x.hypot(y)),
            _ => step(size - x.abs() - y.abs()),
        };
        let bump = pulse([0.0; 2], 8.0);
        let at_rest = medium(Model::Scalar, 0.3, SQUARE);
        let stiffened = kernel::varying(move |_, x, y| 300.0 * (1.0 + 3.0 * inside(x, y))).cut_off_at(0.3);
        let problem = match round % 4 {
            0 => at_rest.with_displacement(Component::Scalar, move |x, y| inside(x, y) * (0.1 + bump(x, y))),
            1 => at_rest.with_source(Component::Scalar, move |x, y, t: f64| inside(x, y) * t.cos()),
            2 => at_rest.with_density(move |x, y| 1.0 + 3.0 * inside(x, y)).with_velocity(Component::Scalar, bump),
            _ => Problem::new(Model::Scalar, stiffened, SQUARE).unwrap().with_velocity(Component::Scalar, bump),
        };
        let plan = plan(&with_ends(problem, [Free; 4]), SPACING, &[0.4]);
        let q = frames(&plan).0.remove(0).displacement;
        let columns = || q.chunks(plan.nodes().y.len());
        let about_x: Vec<f64> = columns().flat_map(|column| column.iter().rev().copied()).collect();
        let about_y: Vec<f64> = columns().rev().flatten().copied().collect();
        let asymmetry = distance(&q, &about_x).max(distance(&q, &about_y)) / peak(&q);
        // Along a diagonal or a rim, rounding may still decide how finely a cell is split.
        let allowed = if shape < 2 { 1e-11 } else { 1e-4 };
        assert!(asymmetry < allowed, "round {round}, size {size}: {asymmetry:e}");
    }
}
