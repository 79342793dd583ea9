//! What is refused, and in which words.

use nlpml_core::plane::{Component, Crack, End, Hole, Model, Plan, Problem, Side, kernel};
use nlpml_core::{Boundary, Layer, Quadrature, Scheme};

use crate::support::{SQUARE, medium, plan, pulse};

fn refusal(problem: &Problem, boundary: &Boundary, spacing: f64, scheme: &Scheme) -> String {
    Plan::new(problem, boundary, spacing, &[1.0], scheme).unwrap_err().to_string()
}

#[test]
fn bad_problems_are_refused_by_name() {
    let scalar = Component::Scalar;
    let base = || medium(Model::Scalar, 0.2, SQUARE);
    let problems = [
        (base().with_displacement(scalar, pulse([0.9, 0.0], 20.0)), "initial displacement reaches beyond an open side"),
        (base().with_source(scalar, |x: f64, y: f64, t: f64| pulse([t, 0.0], 30.0)(x, y)), "source reaches beyond"),
        (base().with_driven_side(Side::Top, scalar, |_, _, t: f64| t), "driven side reaches beyond"),
        (base().with_velocity(scalar, |x: f64, _| x.sqrt()), "initial velocity is not a finite number"),
        (base().with_displacement(Component::X, |_, _| 0.0), "a component that the model lacks"),
        (base().with_end(Side::Left, End::Periodic), "the opposite side"),
        (base().with_density(|x: f64, _| x), "the density must be positive"),
        (base().with_damping(|x: f64, _| x), "the damping must be zero or positive"),
        (base().with_load([2.0, 0.0], scalar, |_| 1.0), "is outside the domain"),
        (Problem::new(Model::Scalar, kernel::uniform(|r| r.powi(-4)).cut_off_at(0.1), SQUARE).unwrap(), "1/r⁴"),
    ];
    for (problem, words) in problems {
        let message = refusal(&problem, &Boundary::Dirichlet, 0.1, &Scheme::default());
        assert!(message.contains(words), "{message}");
    }
    assert!(Crack::new([0.0; 2], [0.0; 2]).is_err() && Hole::new([f64::NAN, 0.0], 1.0).is_err());
    let holed = plan(&base().with_hole(Hole::new([0.0; 2], 0.3).unwrap()), 0.1, &[1.0]);
    assert!(holed.traces(&[[0.1, 0.1]]).unwrap_err().to_string().contains("inside a hole"));
}

#[test]
fn bad_settings_are_refused_by_name() {
    let problem = medium(Model::Elastic, 0.2, SQUARE);
    let default = Scheme::default();
    for boundary in [Boundary::Exact, Boundary::Pml(Layer::new(1.0, 20.0).unwrap())] {
        assert!(refusal(&problem, &boundary, 0.1, &default).contains("absorbing"));
    }
    let mut coarse = default.clone();
    let mut midpoint = default.clone();
    (coarse.time_step, midpoint.quadrature) = (Some(0.5), Quadrature::Midpoint);
    let settings = [
        (0.3, &default, "does not fit"),
        (1e-9, &default, "memory"),
        (0.1, &coarse, "stability limit"),
        (0.25, &midpoint, "no bond"),
    ];
    for (spacing, scheme, words) in settings {
        let message = refusal(&problem, &Boundary::Dirichlet, spacing, scheme);
        assert!(message.contains(words), "{message}");
    }
}
