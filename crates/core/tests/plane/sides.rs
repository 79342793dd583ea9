//! Closed sides, cracks and holes.

use std::f64::consts::PI;

use nlpml_core::Scheme;
use nlpml_core::plane::End::{Fixed, Free, Periodic};
use nlpml_core::plane::{Component, Crack, DiscreteDispersion, Hole, Model, Problem, Side, kernel};

use crate::support::{MODELS, SQUARE, distance, first, frames, medium, peak, plan, pulse, values, with_ends};

#[test]
fn a_periodic_wave_has_the_frequency_of_the_dispersion_relation() {
    let problem = with_ends(medium(Model::Elastic, 0.3, SQUARE), [Periodic; 4]).with_density(|_, _| 2.0);
    let waves =
        DiscreteDispersion::new(&problem, [0.0; 2], 0.1, &Scheme::default()).unwrap().at(PI * 2.0_f64.sqrt(), PI / 4.0);
    for (wave, sign) in waves.iter().zip([1.0, -1.0]) {
        let problem = (problem.clone().with_displacement(Component::X, |x: f64, y: f64| (PI * (x + y)).cos()))
            .with_displacement(Component::Y, move |x: f64, y: f64| sign * (PI * (x + y)).cos());
        let expected = (3.0 * wave.frequency).cos() * (1.3 * PI).cos();
        assert!(distance(&values(&plan(&problem, 0.1, &[3.0]), &[[1.0, 0.3]]), &[expected, sign * expected]) < 1e-10);
    }
}

#[test]
fn a_closed_body_keeps_its_energy_and_damping_takes_it() {
    for model in MODELS {
        let gamma =
            kernel::varying(|r, x, y| (400.0 + 200.0 * (x - y)) * (0.3 - r) + 200.0 * (0.3 - r)).cut_off_at(0.3);
        let problem = with_ends(Problem::new(model, gamma, SQUARE).unwrap(), [Fixed, Free, Free, Fixed])
            .with_density(|x: f64, _| if x > 0.33 { 3.0 } else { 1.0 })
            .with_crack(Crack::new([-0.52, -1.0], [0.03, 0.1]).unwrap())
            .with_hole(Hole::new([0.5, 0.5], 0.25).unwrap())
            .with_displacement(first(model), pulse([0.2, 0.0], 4.0));
        let energies = |problem: &Problem| {
            frames(&plan(problem, 0.1, &[0.0, 9.0])).0.iter().map(|frame| frame.energy).collect::<Vec<_>>()
        };
        let kept = energies(&problem);
        let damped = energies(&problem.with_damping(|_, _| 1.0));
        assert!((kept[1] / kept[0] - 1.0).abs() < 1e-10 && damped[1] < 0.1 * kept[0], "{kept:?} {damped:?}");
    }
}

#[test]
fn with_short_bonds_the_sides_are_the_local_ones_to_second_order() {
    let mode = |x: f64, y: f64| (PI * (x + 1.0) / 4.0).sin() * (PI * y).cos();
    let problem = with_ends(medium(Model::Scalar, 1e-6, SQUARE), [Fixed, Free, Free, Free])
        .with_displacement(Component::Scalar, mode);
    let receivers = [[1.0, 1.0], [0.13, -0.21], [-1.0, 0.0]];
    let exact = receivers.map(|[x, y]| mode(x, y) * (1.5 * PI * (1.0_f64 + 1.0 / 16.0).sqrt()).cos());
    let [coarse, fine] =
        [0.1, 0.05].map(|spacing| distance(&values(&plan(&problem, spacing, &[1.5]), &receivers), &exact));
    assert!((3.8..4.2).contains(&(coarse / fine)), "{coarse} {fine}");
}

#[test]
fn fixed_free_and_driven_sides_converge_at_second_order() {
    for model in MODELS {
        let problem = with_ends(medium(model, 0.4, SQUARE), [Fixed, Free, Fixed, Free])
            .with_driven_side(Side::Bottom, first(model), |x: f64, _, t: f64| (1.0 + x).powi(2) * 0.2 * t.sin().powi(2))
            .with_displacement(first(model), pulse([0.0; 2], 3.0));
        let receivers = [[0.0, 0.0], [0.8, -0.8], [-0.8, 0.8]];
        let [coarse, middle, fine] =
            [0.1, 0.05, 0.025].map(|spacing| values(&plan(&problem, spacing, &[1.5]), &receivers));
        let order = (distance(&coarse, &middle) / distance(&middle, &fine)).log2();
        assert!((1.7..2.4).contains(&order), "{model:?}: {order}");
    }
}

#[test]
fn sides_that_are_driven_alike_carry_the_body_with_them() {
    for (model, horizon) in [(Model::Scalar, 0.01), (Model::Scalar, 0.35), (Model::Elastic, 0.35)] {
        let drive = |problem: Problem, side| problem.with_driven_side(side, first(model), |_, _, t: f64| 1.0 + 2.0 * t);
        let problem = [Side::Left, Side::Bottom, Side::Top]
            .into_iter()
            .fold(with_ends(medium(model, horizon, SQUARE), [Free; 4]), drive);
        let problem = problem.with_displacement(first(model), |_, _| 1.0).with_velocity(first(model), |_, _| 2.0);
        let frame = &frames(&plan(&problem, 0.1, &[1.0])).0[0];
        assert!(frame.displacement.iter().step_by(model.components().len()).all(|q| (q - 3.0).abs() < 1e-9));
        assert!(frame.velocity.iter().step_by(model.components().len()).all(|w| (w - 2.0).abs() < 1e-7));
    }
}

#[test]
fn nothing_crosses_a_crack_or_a_junction_of_two() {
    for (model, wraparound) in [(Model::Scalar, [0.2, 0.0]), (Model::Elastic, [0.25, 0.05])] {
        let problem = with_ends(medium(model, 0.3, SQUARE), [Free, Free, Fixed, Free])
            .with_crack(Crack::new([0.2, -1.5], wraparound).unwrap())
            .with_crack(Crack::new([0.4, 1.0], wraparound).unwrap())
            .with_load([-0.3, 0.12], first(model), |t: f64| t.sin());
        let plan = plan(&problem, 0.1, &[4.0]);
        let near = values(&plan, &[[0.1, 0.0]]);
        let far = values(&plan, &[[0.33, 0.02], [0.9, 0.9]]);
        assert!(peak(&far) < 1e-12 * peak(&near), "{near:?} {far:?}");
    }
}
