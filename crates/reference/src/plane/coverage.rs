//! Which problems Fourier modes can solve.

use nlpml_core::plane::{End, Field, Point, Problem, Region, Side};

use crate::{Error, Result};

/// A function is constant if it is so at this many places each way, and within its bounds, on the
/// domain and on a region this many times as large.
const PLACES: usize = 129;
const AROUND: f64 = 8.0;

/// Refuses a problem that the reference cannot solve, and says why. It covers a uniform medium without
/// damping, cracks, holes or point loads, whose sides are open or periodic.
pub fn covers(problem: &Problem) -> Result<()> {
    problem.validate()?;
    let constant = |field: Option<&dyn Field>, default: f64| {
        field.map_or(Some(default), |field| constant(field, problem.domain()))
    };
    let fault = if !problem.kernel().is_uniform() || constant(problem.density(), 1.0).is_none() {
        "the reference in the plane needs a uniform medium"
    } else if constant(problem.damping(), 0.0) != Some(0.0) {
        "the reference in the plane takes no damping"
    } else if !Side::ALL.into_iter().all(|side| matches!(problem.end(side), End::Open | End::Periodic)) {
        "the reference in the plane needs open or periodic sides"
    } else if !(problem.cracks().is_empty() && problem.holes().is_empty()) || problem.has_loads() {
        "the reference in the plane takes no cracks, holes or point loads"
    } else {
        return Ok(());
    };
    Err(Error::Argument(fault))
}

pub fn value(field: &dyn Field, [x, y]: Point) -> f64 {
    let mut value = [0.0];
    field.fill(&[x], &[y], &mut value);
    value[0]
}

/// The value of a `field`, if it has only one.
fn constant(field: &dyn Field, domain: Region) -> Option<f64> {
    let first = value(field, domain.map(|range| range[0]));
    let is_constant = |region: Region| {
        let at = |axis: usize, i: usize| {
            region[axis][0] + (region[axis][1] - region[axis][0]) * i as f64 / (PLACES - 1) as f64
        };
        let (x, y): (Vec<f64>, Vec<f64>) = (0..PLACES * PLACES).map(|i| (at(0, i % PLACES), at(1, i / PLACES))).unzip();
        let mut values = vec![0.0; x.len()];
        field.fill(&x, &y, &mut values);
        let is_first = |value: &f64| (value - first).abs() <= 8.0 * f64::EPSILON * first.abs();
        values.iter().chain(field.bounds(region).iter().flatten()).all(is_first)
    };
    let around = domain.map(|[low, high]| [low - AROUND * (high - low), high + AROUND * (high - low)]);
    (is_constant(domain) && is_constant(around)).then_some(first)
}

/// The largest magnitude that is found by following a `field`'s bounds into ever smaller parts of a `region`.
pub fn hidden_peak(field: &dyn Field, mut region: Region) -> f64 {
    const HALVINGS: usize = 60;
    let mut peak = 0.0_f64;
    for axis in (0..2).cycle().take(HALVINGS) {
        let [low, high] = region[axis];
        let [first, second] = [[low, 0.5 * (low + high)], [0.5 * (low + high), high]].map(|range| {
            let mut half = region;
            half[axis] = range;
            (field.bounds(half).map_or(0.0, |[low, high]| low.abs().max(high.abs())), half)
        });
        region = if first.0 > second.0 { first.1 } else { second.1 };
        let size = value(field, region.map(|[low, high]| 0.5 * (low + high))).abs();
        peak = if size.is_finite() { peak.max(size) } else { peak };
    }
    peak
}
