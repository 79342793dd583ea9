//! The stability limit that a plan prints is the one that it enforces, and it holds, on a line and in the plane.

use fastrand::Rng;
use nlpml_core::{Absorbing, Boundary, Complex64, Error, Layer, Scheme, Summary, plane};

use crate::support::{MODELS, SQUARE, first, pulse, with_ends};

const SPACING: f64 = 0.125;
const STEPS: f64 = 1500.0;

/// A medium with a stripe of another material, and what stands at its open ends.
struct Draw {
    horizon: f64,
    stiffness: f64,
    density: f64,
    damping: f64,
    boundary: Boundary,
}

impl Draw {
    fn new(random: &mut Rng) -> Self {
        let layer = Absorbing::default().with_thickness(2.0).unwrap();
        let sponge = Boundary::Sponge(Layer::new(1.0, 200.0).unwrap());
        Self {
            horizon: random.choice([0.01, 0.25, 0.375]).unwrap(),
            stiffness: random.choice([1.0, 0.01, 30.0]).unwrap(),
            density: random.choice([1.0, 0.02, 30.0]).unwrap(),
            damping: random.choice([0.0, 3.0, 300.0]).unwrap(),
            boundary: if random.usize(..4) == 0 { sponge } else { Boundary::Absorbing(layer) },
        }
    }
}

fn in_stripe(place: f64, value: f64) -> f64 {
    if (place - 0.1).abs() < 0.33 { value } else { 1.0 }
}

/// Checks a problem that `plans` for a final time and a scheme, and whose run `gives` its amplitude. Its data peak at 1.
fn limit_holds<Plan>(
    name: &str,
    plans: impl Fn(f64, &Scheme) -> Result<(Summary, Plan), Error>,
    gives: impl Fn(Plan) -> Result<f64, Error>,
) {
    let mut scheme = Scheme::default();
    scheme.refuse_thin_layer = false;
    scheme.measures_time_error = false;
    let duration = STEPS * plans(1.0, &scheme).unwrap().0.stability_limit;
    let settings = plans(duration, &scheme).unwrap().0.settings();
    let printed: f64 = settings.rsplit("stability limit ").next().unwrap().parse().unwrap();

    scheme.time_step = Some(printed * (1.0 + 1e-9));
    let refusal = plans(duration, &scheme).err();
    assert!(matches!(refusal, Some(Error::UnstableStep { limit, .. }) if limit == printed), "{name}: {refusal:?}");
    scheme.time_step = Some(printed);
    let amplitude = plans(duration, &scheme).and_then(|(_, plan)| gives(plan));
    assert!(amplitude.as_ref().is_ok_and(|&amplitude| amplitude < 10.0), "{name}: {amplitude:?}");
}

#[test]
fn the_printed_limit_holds_in_the_plane() {
    use plane::End::{Fixed, Free, Open};
    for seed in 0..24 {
        let random = &mut Rng::with_seed(seed);
        let Draw { horizon, stiffness, density, damping, boundary } = Draw::new(random);
        let model = random.choice(MODELS).unwrap();
        let gamma = plane::kernel::varying(move |_, x, y| in_stripe(x.hypot(y), stiffness) / horizon.powi(4));
        let problem = plane::Problem::new(model, gamma.cut_off_at(horizon), SQUARE).unwrap();
        let ends = random.choice([[Open; 4], [Open, Open, Open, Free], [Fixed, Open, Free, Open], [Free; 4]]).unwrap();
        let problem = with_ends(problem, ends)
            .with_density(move |x: f64, y| in_stripe(x.hypot(y), density))
            .with_damping(move |_, _| damping)
            .with_displacement(first(model), pulse([0.1, 0.0], 20.0));
        let plans = |time: f64, scheme: &Scheme| {
            plane::Plan::for_traces(&problem, &boundary, SPACING, &[time], scheme).map(|plan| (plan.summary(), plan))
        };
        limit_holds(&format!("seed {seed}"), plans, |plan| Ok(plan.traces(&[[0.0; 2]])?.outcome.amplitude));
    }
}

#[test]
fn the_printed_limit_holds_on_a_line() {
    use nlpml_core::End::{Fixed, Free, Open};
    use nlpml_core::{Plan, Problem, kernel};
    for seed in 0..120 {
        let random = &mut Rng::with_seed(seed);
        let Draw { horizon, stiffness, density, damping, boundary } = Draw::new(random);
        let is_singular = random.bool();
        let shape = move |r: Complex64| if is_singular { horizon / r } else { Complex64::ONE } / horizon.powi(3);
        let problem = if stiffness == 1.0 {
            Problem::new(kernel::uniform(shape).cut_off_at(horizon), SQUARE[0])
        } else {
            let gamma = kernel::varying(move |r: Complex64, x: Complex64| shape(r) * in_stripe(x.re, stiffness));
            Problem::new(gamma.cut_off_at(horizon), SQUARE[0])
        };
        let left = random.choice([Open, Fixed, Free]).unwrap();
        let mut problem =
            problem.unwrap().with_ends([left, Open]).unwrap().with_displacement(|x: f64| (-20.0 * x * x).exp());
        if density != 1.0 {
            problem = problem.with_density(move |x: f64| in_stripe(x, density));
        }
        let is_exact = random.usize(..3) == 0;
        let boundary = if is_exact { Boundary::Exact } else { boundary };
        if !is_exact {
            problem = problem.with_damping(move |_: f64| damping);
        }
        let plans = |time: f64, scheme: &Scheme| {
            Plan::new(&problem, &boundary, SPACING, &[time], scheme).map(|plan| (plan.summary(), plan))
        };
        limit_holds(&format!("seed {seed}"), plans, |plan| Ok(plan.run()?.amplitude));
    }
}
