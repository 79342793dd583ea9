//! Every pair of features works or is refused by name, and keeps the invariants that it should.

use std::sync::Arc;

use nlpml_core::{Absorbing, Boundary, End, Error, Frame, Layer, Plan, Problem, Quadrature, Scheme, kernel};

use crate::models::*;

const SPACING: f64 = 1.0 / 32.0;

/// A run, which each feature changes in one respect.
#[derive(Clone)]
struct Setup {
    problem: Problem,
    boundary: Boundary,
    scheme: Scheme,
}

/// What a feature sets, so that two of a kind are not paired; its name; and the change.
type Feature = (&'static str, &'static str, fn(Setup) -> Setup);

fn ends(setup: Setup, ends: [End; 2]) -> Setup {
    Setup { problem: setup.problem.with_ends(ends).unwrap(), ..setup }
}

fn on(kernel: impl nlpml_core::Kernel + 'static, setup: Setup) -> Setup {
    Setup { problem: Problem::new(kernel, [-1.0, 1.0]).unwrap(), ..setup }
}

/// The kernels come first, since they replace the whole problem.
const FEATURES: [Feature; 18] = [
    ("kernel", "varying", |s| on(kernel::varying(|r, x| 4e3 * (2.0 + (9.0 * x).tanh()) * (-25.0 * r).exp()), s)),
    ("kernel", "signed", |s| on(kernel::uniform(|r| 1500.0 * (1.0 - 4.2 * r)).cut_off_at(0.25), s)),
    ("ends", "clamped", |s| ends(s, [End::Fixed, End::Free])),
    ("ends", "floating", |s| ends(s, [End::Free, End::Free])),
    ("ends", "periodic", |s| ends(s, [End::Periodic, End::Periodic])),
    ("ends", "half line", |s| ends(s, [End::Open, End::Free])),
    ("ends", "driven", |s| ends(s, [End::Driven(Arc::new(|x: f64, t: f64| x * t.sin())), End::Fixed])),
    ("density", "density", |s| Setup {
        problem: s.problem.with_density(Jump { at: 0.11, before: 1.0, after: 3.0 }),
        ..s
    }),
    ("damping", "damping", |s| Setup { problem: s.problem.with_damping(|x: f64| (-30.0 * x * x).exp()), ..s }),
    ("load", "load", |s| Setup { problem: s.problem.with_load(0.3, |t: f64| t.cos()).unwrap(), ..s }),
    ("data", "step", |s| Setup { problem: s.problem.with_velocity(Jump { at: -0.2, before: 0.0, after: 1.0 }), ..s }),
    ("quadrature", "midpoint", |s| Setup {
        scheme: with(s.scheme, |scheme| scheme.quadrature = Quadrature::Midpoint),
        ..s
    }),
    ("step", "fixed step", |s| Setup { scheme: with(s.scheme, |scheme| scheme.time_step = Some(2e-3)), ..s }),
    ("boundary", "pml", |s| Setup { boundary: pml(0.5, 60.0), ..s }),
    ("boundary", "sponge", |s| Setup { boundary: Boundary::Sponge(Layer::new(0.5, 10.0).unwrap()), ..s }),
    ("boundary", "absorbing", |s| Setup {
        boundary: Boundary::Absorbing(Absorbing::default().with_thickness(1.0).unwrap()),
        ..s
    }),
    ("boundary", "dirichlet", |s| Setup { boundary: Boundary::Dirichlet, ..s }),
    ("boundary", "large domain", |s| Setup { boundary: Boundary::LargeDomain, ..s }),
];

fn with(mut scheme: Scheme, change: impl FnOnce(&mut Scheme)) -> Scheme {
    change(&mut scheme);
    scheme
}

impl Setup {
    fn of(features: &[Feature]) -> Self {
        let problem = Problem::new(exponential(0.5), [-1.0, 1.0]).unwrap();
        let plain = Self {
            problem,
            boundary: Boundary::Exact,
            scheme: with(Scheme::default(), |scheme| scheme.measures_time_error = false),
        };
        features.iter().fold(plain, |setup, feature| feature.2(setup))
    }

    /// The frames at t = 0 and t = 2.5, at some `places`, after a `change` to the problem.
    fn run(&self, change: impl FnOnce(Problem) -> Problem, places: &[f64]) -> Result<Vec<Frame>, Error> {
        let plan = Plan::at_receivers(
            &change(self.problem.clone()),
            &self.boundary,
            SPACING,
            &[0.0, 2.5],
            &self.scheme,
            places,
        )?;
        Ok(plan.run().expect("what cannot work is refused before the run").frames)
    }
}

fn plucked(problem: Problem) -> Problem {
    problem.with_displacement(|x: f64| (-40.0 * (x - 0.1).powi(2)).exp())
}

#[test]
fn every_pair_is_refused_by_name_or_has_its_effect_and_keeps_its_invariants() {
    let nodes: Vec<f64> = (0..=64).map(|i| -1.0 + SPACING * f64::from(i)).collect();
    let alone: Vec<Vec<Frame>> =
        FEATURES.iter().map(|feature| Setup::of(&[*feature]).run(plucked, &nodes).unwrap()).collect();
    let mut refused = 0;
    for (first, second) in (0..FEATURES.len()).flat_map(|second| (0..second).map(move |first| (first, second))) {
        let pair = [FEATURES[first], FEATURES[second]];
        let setup = Setup::of(&pair);
        let names = pair.map(|feature| feature.1);
        let has = |name| names.contains(&name);
        let sets = |what| pair.iter().any(|feature| feature.0 == what);
        let frames = match setup.run(plucked, &nodes) {
            _ if pair[0].0 == pair[1].0 => continue,
            Err(Error::Conflict { .. }) if has("pml") || has("sponge") || has("absorbing") => {
                refused += 1;
                continue;
            }
            result => result.unwrap_or_else(|error| panic!("{names:?}: {error}")),
        };

        // Neither feature is ignored, though two boundaries may agree and a closed body needs none.
        let is_closed = setup.problem.ends().iter().all(|end| !end.is_open());
        for (other, added) in [(first, pair[1]), (second, pair[0])] {
            let change = frames[1].displacement.iter().zip(&alone[other][1].displacement).map(|(a, b)| (a - b).norm());
            let may_agree = ["large domain", "absorbing"].contains(&added.1) || (is_closed && added.0 == "boundary");
            assert!(may_agree || change.fold(0.0, f64::max) > 1e-7, "{names:?}: {} has no effect", added.1);
        }

        let gain = frames[1].energy / frames[0].energy - 1.0;
        let tolerance = if has("fixed step") { 1e-3 } else { 1e-8 };
        if !(has("load") || has("driven") || (has("step") && !is_closed)) {
            assert!(
                if is_closed && !has("damping") { gain.abs() < tolerance } else { gain < 0.0 },
                "{names:?}: energy {gain:e}"
            );
        }
        if (has("floating") || has("periodic")) && !has("damping") && !sets("density") {
            let momentum = |frame: &Frame| {
                frame.velocity.windows(2).map(|pair| 0.5 * SPACING * (pair[0] + pair[1]).re).sum::<f64>()
            };
            let impulse = if has("load") { 2.5_f64.sin() } else { 0.0 };
            assert!((momentum(&frames[1]) - momentum(&frames[0]) - impulse).abs() < 1e-8, "{names:?}: momentum");
        }

        // A load at one place moves another as much as the same load there moves the first.
        let places = [-0.99, 0.4321];
        let unloaded = setup.run(plucked, &places).unwrap();
        let response = |from: usize| {
            let pushed = |problem: Problem| plucked(problem).with_load(places[from], |t: f64| (2.0 * t).sin()).unwrap();
            (setup.run(pushed, &places).unwrap()[1].displacement[1 - from] - unloaded[1].displacement[1 - from]).re
        };
        let there = response(0);
        let back = response(1);
        assert!((there - back).abs() < 1e-6 && there.abs() > 1e-4, "{names:?}: {there} there, {back} back");
    }
    // The paper's layer takes no closed end, midpoint rule or signed kernel, and a closed body takes no layer.
    assert_eq!(refused, 5 + 2 + 2 * 4);
}
