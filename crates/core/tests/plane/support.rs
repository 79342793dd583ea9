//! Problems and runs that the tests share.

use std::f64::consts::PI;
use std::ops::ControlFlow;

use nlpml_core::plane::{Component, End, Frame, Model, Outcome, Plan, Point, Problem, Region, Side, kernel};
use nlpml_core::{Boundary, Scheme};

pub const SQUARE: Region = [[-1.0, 1.0], [-1.0, 1.0]];
pub const MODELS: [Model; 2] = [Model::Scalar, Model::Elastic];

/// A medium with a constant kernel, in which scalar waves have the speed 1.
pub fn medium(model: Model, horizon: f64, domain: Region) -> Problem {
    Problem::new(model, kernel::uniform(move |_| 8.0 / (PI * horizon.powi(4))).cut_off_at(horizon), domain).unwrap()
}

pub fn first(model: Model) -> Component {
    model.components()[0]
}

pub fn with_ends(problem: Problem, ends: [End; 4]) -> Problem {
    Side::ALL.into_iter().zip(ends).fold(problem, |problem, (side, end)| problem.with_end(side, end))
}

pub fn pulse(centre: Point, sharpness: f64) -> impl Fn(f64, f64) -> f64 + Copy {
    move |x, y| (-sharpness * ((x - centre[0]).powi(2) + (y - centre[1]).powi(2))).exp()
}

pub fn plan(problem: &Problem, spacing: f64, times: &[f64]) -> Plan {
    Plan::new(problem, &Boundary::LargeDomain, spacing, times, &Scheme::default()).unwrap()
}

/// The displacements at some receivers, time after time.
pub fn values(plan: &Plan, receivers: &[Point]) -> Vec<f64> {
    plan.traces(receivers).unwrap().frames.into_iter().flat_map(|frame| frame.displacement).collect()
}

pub fn frames(plan: &Plan) -> (Vec<Frame>, Outcome) {
    let mut frames = Vec::new();
    let outcome = plan.frames(|frame| {
        frames.push(frame);
        ControlFlow::Continue(())
    });
    (frames, outcome.unwrap())
}

pub fn peak(values: &[f64]) -> f64 {
    assert!(!values.is_empty() && values.iter().all(|value| value.is_finite()));
    values.iter().fold(0.0, |peak, value| peak.max(value.abs()))
}

pub fn distance(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    peak(&a.iter().zip(b).map(|(a, b)| a - b).collect::<Vec<_>>())
}
