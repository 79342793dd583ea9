//! Media that vary, features that the mesh does not resolve, and the ways of running a plan.

use std::f64::consts::PI;
use std::ops::ControlFlow;

use nlpml_core::plane::End::{Free, Periodic};
use nlpml_core::plane::{Component, Field, Model, Plan, Problem, Region, Source, kernel};
use nlpml_core::{Boundary, Error, Layer, Quadrature, Scheme};

use crate::support::{MODELS, SQUARE, distance, first, frames, medium, peak, plan, pulse, values, with_ends};

/// A Gaussian of unit integral around (0.237, −0.111), which knows its bounds as a formula does.
#[derive(Clone, Copy)]
struct Spike(f64);

const CENTRE: [f64; 2] = [0.237, -0.111];

impl Spike {
    fn at(self, square: f64) -> f64 {
        (-square / self.0.powi(2)).exp() / (PI * self.0.powi(2))
    }
}

impl Field for Spike {
    fn fill(&self, x: &[f64], y: &[f64], out: &mut [f64]) {
        (0..out.len()).for_each(|i| out[i] = self.at((x[i] - CENTRE[0]).powi(2) + (y[i] - CENTRE[1]).powi(2)));
    }

    fn bounds(&self, region: Region) -> Option<[f64; 2]> {
        let nearest = (0..2).map(|i| (CENTRE[i].clamp(region[i][0], region[i][1]) - CENTRE[i]).powi(2));
        let furthest = (0..2).map(|i| (CENTRE[i] - region[i][0]).max(region[i][1] - CENTRE[i]).powi(2));
        Some([self.at(furthest.sum()), self.at(nearest.sum())])
    }
}

impl Source for Spike {
    fn fill(&self, x: &[f64], y: &[f64], _t: f64, out: &mut [f64]) {
        Field::fill(self, x, y, out);
    }

    fn bounds(&self, region: Region, _t: [f64; 2]) -> Option<[f64; 2]> {
        Field::bounds(self, region)
    }
}

/// The integral of the displacement at t = 1 over a free square, and its first moment in x.
fn totals(problem: Problem) -> [f64; 2] {
    let plan = plan(&with_ends(problem, [Free; 4]), 0.1, &[1.0]);
    let nodes = plan.nodes();
    let frame = frames(&plan).0.remove(0);
    let share = |place: f64| if place.abs() > 0.99 { 0.05 } else { 0.1 };
    let places = || nodes.x.iter().flat_map(|&x| nodes.y.iter().map(move |&y| (x, share(x) * share(y))));
    [0, 1].map(|power| places().zip(&frame.displacement).map(|((x, area), q)| area * x.powi(power) * q).sum())
}

#[test]
fn narrow_data_sources_and_loads_keep_their_totals() {
    let problem = || medium(Model::Scalar, 0.2, SQUARE).with_density(|_, _| 1e6);
    for width in [1e-6, 0.01, 0.03, 0.05, 0.08] {
        let [total, moment] = totals(problem().with_displacement(Component::Scalar, Spike(width)));
        assert!((total - 1.0).abs() < 5e-3 && (moment / total - CENTRE[0]).abs() < 1e-3, "{width}: {total} {moment}");
    }
    let [total, _] = totals(problem().with_source(Component::Scalar, Spike(1e-4)));
    assert!((2e6 * total - 1.0).abs() < 5e-3, "{total}");
    let [total, _] = totals(problem().with_load([1.0, 0.33], Component::Scalar, |_| 1.0));
    assert!((2e6 * total - 1.0).abs() < 1e-9, "{total}");
    let [total, _] = totals(problem().with_velocity(Component::Scalar, |x: f64, y: f64| f64::from(x.hypot(y) < 0.5)));
    assert!((total / (0.25 * PI) - 1.0).abs() < 1e-3, "{total}");
}

#[test]
fn a_spike_on_a_node_keeps_its_total() {
    let domain = CENTRE.map(|centre| [centre - 1.0, centre + 1.0]);
    for width in [1e-6, 1e-3, 0.01] {
        let problem = with_ends(medium(Model::Scalar, 0.2, domain), [Free; 4]);
        let plan = plan(&problem.with_displacement(Component::Scalar, Spike(width)), 0.1, &[0.0]);
        let total = 0.01 * frames(&plan).0[0].displacement.iter().sum::<f64>();
        assert!((total - 1.0).abs() < 5e-3, "{width}: {total}");
    }
}

#[test]
fn the_midpoint_rule_warns_of_what_it_misses() {
    let mut scheme = Scheme::default();
    scheme.quadrature = Quadrature::Midpoint;
    let warnings = |width| {
        let problem = medium(Model::Scalar, 0.2, SQUARE).with_velocity(Component::Scalar, Spike(width));
        Plan::new(&problem, &Boundary::Dirichlet, 0.05, &[1.0], &scheme).unwrap().summary().warnings
    };
    assert!(warnings(1e-4)[0].contains("initial velocity") && warnings(0.15).is_empty());
}

#[test]
fn a_kernel_that_only_claims_to_vary_gives_the_uniform_solution() {
    for model in MODELS {
        let solve = |problem: Problem| {
            values(&plan(&problem.with_velocity(first(model), pulse([0.0; 2], 16.0)), 0.1, &[0.6]), &[[0.31, 0.4]])
        };
        let uniform = solve(Problem::new(model, kernel::uniform(|r| 90.0 / r).cut_off_at(0.3), SQUARE).unwrap());
        let varying = solve(Problem::new(model, kernel::varying(|r, _, _| 90.0 / r).cut_off_at(0.3), SQUARE).unwrap());
        assert!(distance(&uniform, &varying) < 1e-11 * peak(&uniform));
    }
}

#[test]
fn media_that_vary_converge_at_second_order() {
    let width = |x: f64| 0.12 + 0.03 * (PI * x).sin();
    let smooth = kernel::varying(move |r, x, _| 4.0 / (PI * width(x).powi(4)) * (-(r / width(x)).powi(2)).exp());
    let layered = kernel::varying(|r, x, _| (if x.abs() <= 0.4 { 4e3 } else { 1e3 }) * (0.4 - r)).cut_off_at(0.4);
    let strip = [[-1.0, 1.0], [0.0, 0.2]];
    for (problem, coarsest) in
        [(Problem::new(Model::Scalar, smooth, strip), 0.1), (Problem::new(Model::Elastic, layered, strip), 0.05)]
    {
        let problem = with_ends(problem.unwrap(), [Periodic; 4]);
        let problem = problem.clone().with_displacement(first(problem.model()), |x: f64, _| (PI * x).sin());
        let receivers = [[0.1, 0.0], [0.7, 0.1]];
        let [coarse, middle, fine] =
            [1.0, 0.5, 0.25].map(|share| values(&plan(&problem, share * coarsest, &[1.0]), &receivers));
        let order = (distance(&coarse, &middle) / distance(&middle, &fine)).log2();
        assert!((1.7..2.4).contains(&order), "{problem:?}: {order}");
    }
}

#[test]
fn frames_and_traces_agree_and_a_fixed_step_is_measured() {
    let problem = medium(Model::Elastic, 0.2, SQUARE).with_displacement(Component::Y, pulse([0.0; 2], 16.0));
    let mut scheme = Scheme::default();
    let sponge = Boundary::Sponge(Layer::new(0.5, 10.0).unwrap());
    let plan = |scheme: &Scheme| Plan::new(&problem, &sponge, 0.1, &[1.0, 0.0, 0.33], scheme).unwrap();
    let exact = values(&plan(&scheme), &[[0.2, -0.3]]);
    scheme.time_step = Some(0.05);
    let nodes = plan(&scheme).nodes();
    let plan = plan(&scheme);
    let around = frames(&Plan::new(&problem, &sponge, 0.1, &[0.3, 0.35], &scheme).unwrap()).0;
    let traces = plan.traces(&[[0.2, -0.3]]).unwrap();
    let (frames, outcome) = frames(&plan);
    let at = 2 * ((nodes.domain[0].start + 12) * nodes.y.len() + nodes.domain[1].start + 7);
    assert_eq!(frames.iter().map(|frame| frame.index).collect::<Vec<_>>(), [1, 2, 0]);
    for frame in &frames {
        let trace = &traces.frames[frame.index];
        assert_eq!(&trace.displacement[..], &frame.displacement[at..at + 2]);
        // Between two steps, a trace's energy lies on the straight line between theirs.
        let energy = if frame.index == 2 { 0.4 * around[0].energy + 0.6 * around[1].energy } else { frame.energy };
        assert!((trace.energy - energy).abs() < 1e-14, "{} is not {energy}", trace.energy);
        assert!(
            (distance(&trace.displacement, &exact[2 * frame.index..][..2]) - peak(&trace.scheme_error)).abs() < 1e-12
        );
    }
    assert!(outcome.estimate.scheme >= traces.outcome.estimate.scheme && traces.outcome.estimate.scheme > 1e-4);
    assert_eq!(plan.frames(|_| ControlFlow::Break(())), Err(Error::Stopped));
    scheme.measures_time_error = false;
    let trusting = Plan::new(&problem, &sponge, 0.1, &[1.0], &scheme).unwrap();
    assert!(trusting.traces(&[[0.0; 2]]).unwrap().frames[0].scheme_error.is_empty());
}

#[test]
fn data_far_outside_are_found_however_narrow() {
    let problem = medium(Model::Scalar, 0.2, [[0.5, 1.5], [0.0, 1.0]]).with_velocity(Component::Scalar, Spike(1e-5));
    let refusal = Plan::new(&problem, &Boundary::Dirichlet, 0.1, &[1.0], &Scheme::default());
    assert!(matches!(refusal, Err(Error::BeyondOpenSide { .. })), "{refusal:?}");
}
