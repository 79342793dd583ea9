//! Damping, sources and initial velocities, as the series and the Verlet steps integrate them.

use std::f64::consts::PI;

use nlpml_core::plane::End::{Free, Open, Periodic};
use nlpml_core::plane::{Component, DiscreteDispersion, Hole, Model, Plan, Problem, Source};
use nlpml_core::{Absorbing, Boundary, Scheme};
use num_complex::Complex64;

use crate::support::{MODELS, SQUARE, distance, medium, peak, plan, pulse, values, with_ends};

#[test]
fn a_damped_wave_follows_its_closed_form_however_strong_the_damping() {
    let problem = with_ends(medium(Model::Scalar, 0.3, SQUARE), [Periodic; 4])
        .with_displacement(Component::Scalar, |x: f64, _| (PI * x).cos());
    let frequency =
        DiscreteDispersion::new(&problem, [0.0; 2], 0.1, &Scheme::default()).unwrap().at(PI, 0.0)[0].frequency;
    let times: [f64; 40] = std::array::from_fn(|i| 0.01 + 0.37 * i as f64);
    for damping in [0.05, 2.0, 20.0, 500.0] {
        let root = Complex64::from(0.25 * damping * damping - frequency * frequency).sqrt();
        let [slow, fast] = [root - 0.5 * damping, -root - 0.5 * damping];
        let expected = times.map(|t| ((slow * (fast * t).exp() - fast * (slow * t).exp()) / (slow - fast)).re);
        let found = values(&plan(&problem.clone().with_damping(move |_, _| damping), 0.1, &times), &[[0.0, 0.3]]);
        assert!(distance(&found, &expected) < 1e-10, "{damping}: {found:?} is not {expected:?}");
    }
}

#[test]
fn the_amplitude_of_a_wave_that_soon_leaves_is_seen() {
    let problem = medium(Model::Scalar, 0.2, [[-0.5, 0.5]; 2]).with_velocity(Component::Scalar, pulse([0.0; 2], 90.0));
    let times: Vec<f64> = (1..50).map(|i| 0.01 * f64::from(i)).collect();
    let largest = peak(&values(&plan(&problem, 0.025, &times), &[[0.0; 2]]));
    for time_step in [None, Some(0.08)] {
        let mut scheme = Scheme::default();
        scheme.time_step = time_step;
        let plan = Plan::new(&problem, &Boundary::Absorbing(Absorbing::default()), 0.025, &[8.0], &scheme).unwrap();
        let share = plan.traces(&[[0.0; 2]]).unwrap().outcome.amplitude / largest;
        assert!((0.8..1.2).contains(&share), "{time_step:?}: {share}");
    }
}

/// A pulse around a `centre` whose amplitude swings, which may or may not say that it keeps its shape.
struct Swinging {
    centre: [f64; 2],
    frequency: f64,
    is_product: bool,
}

impl Source for Swinging {
    fn fill(&self, x: &[f64], y: &[f64], t: f64, out: &mut [f64]) {
        Source::fill(&|x, y, t: f64| pulse(self.centre, 9.0)(x, y) * (self.frequency * t).sin(), x, y, t, out);
    }

    fn is_product(&self) -> bool {
        self.is_product
    }
}

#[test]
fn a_source_that_keeps_its_shape_acts_as_one_that_is_sampled_anew() {
    for (model, time_step) in MODELS.into_iter().flat_map(|model| [(model, None), (model, Some(0.02))]) {
        let problem = with_ends(medium(model, 0.2, [[-2.0, 2.0], [-1.0, 1.6]]), [Free, Open, Free, Open])
            .with_density(|x: f64, y: f64| 1.0 + 2.0 * pulse([-0.8, 0.0], 9.0)(x, y))
            .with_hole(Hole::new([-0.6, 0.3], 0.25).unwrap())
            .with_load([-1.0, 0.5], model.components()[0], |t: f64| 0.01 * t);
        let solve = |are_products: [bool; 2]| {
            let sources = [([-0.7, 0.0], 3.0), ([-1.8, -0.9], -5.0)].into_iter().zip(are_products);
            let add = |problem: Problem, (&component, ((centre, frequency), is_product))| {
                problem.with_source(component, Swinging { centre, frequency, is_product })
            };
            let problem = model.components().iter().zip(sources).fold(problem.clone(), add);
            let mut scheme = Scheme::default();
            scheme.time_step = time_step;
            let plan = Plan::new(&problem, &Boundary::Absorbing(Absorbing::default()), 0.1, &[0.5, 2.0], &scheme);
            values(&plan.unwrap(), &[[-0.7, -0.1], [-2.0, -1.0], [0.5, 0.5]])
        };
        let sampled = solve([false; 2]);
        for are_products in [[true; 2], [false, true]] {
            let error = distance(&solve(are_products), &sampled) / peak(&sampled);
            assert!(error < 1e-9, "{model:?}, {time_step:?}, {are_products:?}: {error}");
        }
    }
}
