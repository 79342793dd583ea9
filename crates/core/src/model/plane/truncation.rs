//! How much of the data and the forcing lies beyond the open sides, where it would be dropped.

use super::field::{Field, Instant, Points, Source};
use super::problem::Problem;
use super::sides::Side;
use super::survey::spread;
use super::{Point, Region, place};
use crate::error::Quantity;
use crate::model::line::TRUNCATION_LIMIT;
use crate::model::pieces::Pieces;
use crate::{Error, Result};

/// A region is sampled at this many places each way, and a side at the square of that.
const SAMPLES: usize = 48;
/// A search for a peak between the samples halves at most this many rectangles.
const MOST_HALVINGS: usize = 400;
/// Sampling starts this far outside, relative to the domain, so that data may end with a jump on a side.
const GEOMETRIC_TOLERANCE: f64 = 1e-9;
/// A forcing is looked at at this many uneven instants, and at most this many more in its brief stages.
const INSTANTS: usize = 24;
const PROBES_A_STAGE: usize = 3;

/// The stages of all that forces a problem, up to `final_time`.
pub(crate) fn stages(problem: &Problem, final_time: f64, reach: f64) -> Result<Pieces> {
    let times = [0.0, final_time];
    let mut breaks = Vec::new();
    for source in problem.source.iter().flatten() {
        breaks.extend(source.breaks_in_time(problem.domain(), times)?);
    }
    for drive in Side::ALL.into_iter().flat_map(|side| problem.drives(side)).flatten() {
        breaks.extend(drive.breaks_in_time(problem.domain().map(|[low, high]| [low - reach, high + reach]), times)?);
    }
    for load in &problem.loads {
        breaks.extend(load.force.breaks(times).map_err(|_| Error::Unresolved { what: Quantity::Load.words() })?);
    }
    Ok(Pieces::new(times, breaks))
}

/// Times that show a forcing with these `stages`. They are uneven, so that no period hides between them.
pub(crate) fn instants(stages: &Pieces) -> Vec<f64> {
    let uneven = (0..INSTANTS).map(|i| stages.range()[1] * ((i as f64 + 0.37) / INSTANTS as f64).powf(1.6));
    let brief = stages.probes(stages.range()[1] / 4.0, PROBES_A_STAGE);
    uneven.chain(brief.iter().step_by(brief.len() / (2 * INSTANTS) + 1).map(|probe| probe.0)).collect()
}

/// The largest magnitude found so far, and its place. A formula that is undefined counts as zero.
#[derive(Clone, Copy, Default)]
struct Peak {
    size: f64,
    at: Point,
}

impl Peak {
    fn sample(&mut self, field: &dyn Field, points: &Points) {
        for (index, value) in points.values(field).into_iter().enumerate() {
            if value.is_finite() && value.abs() > self.size {
                *self = Self { size: value.abs(), at: points.get(index) };
            }
        }
    }

    /// Samples a `region`, then follows the field's bounds to where it may be far above `floor` and the peak.
    fn search(&mut self, field: &dyn Field, region: Region, floor: f64) {
        let bound = |region| field.bounds(region).map(|[low, high]| low.abs().max(high.abs()));
        if bound(region).is_some_and(|bound| bound <= floor.max(self.size)) {
            return;
        }
        self.sample(field, &spread(region, SAMPLES).collect());
        let mut pending = vec![region];
        for _ in 0..MOST_HALVINGS {
            let Some(region) = pending.pop() else { return };
            let axis = usize::from(region[1][1] - region[1][0] > region[0][1] - region[0][0]);
            let [low, high] = region[axis];
            if high - low <= GEOMETRIC_TOLERANCE * low.abs().max(high.abs()) {
                continue;
            }
            let mut halves = [[low, 0.5 * (low + high)], [0.5 * (low + high), high]].map(|range| {
                let mut half = region;
                half[axis] = range;
                (bound(half).unwrap_or(0.0), half)
            });
            halves.sort_by(|a, b| a.0.total_cmp(&b.0));
            for (bound, half) in halves {
                if bound > floor.max(2.0 * self.size) {
                    self.sample(field, &spread(half, 2).collect());
                    pending.push(half);
                }
            }
        }
    }
}

/// The largest share of its peak that any function keeps beyond the open sides, as far as
/// `distance`. Too large a share is refused.
pub(crate) fn truncation(problem: &Problem, distance: f64, reach: f64, stages: &Pieces) -> Result<f64> {
    let instants = instants(stages);
    let over_time = |what, source: &dyn Source, region| {
        let instants: Vec<Instant> = instants.iter().map(|&time| Instant(source, time)).collect();
        share_outside(problem, what, &instants.iter().map(|at| at as &dyn Field).collect::<Vec<_>>(), region, distance)
    };
    let mut largest = 0.0_f64;
    for (what, data) in [(Quantity::Displacement, &problem.displacement), (Quantity::Velocity, &problem.velocity)] {
        let fields: Vec<&dyn Field> = data.iter().flatten().map(|field| &**field).collect();
        largest = largest.max(share_outside(problem, what, &fields, problem.domain(), distance)?);
    }
    for source in problem.source.iter().flatten() {
        largest = largest.max(over_time(Quantity::Source, &**source, problem.domain())?);
    }
    for side in Side::ALL {
        let mut held = problem.domain();
        let edge = problem.domain()[side.axis()][side.end()];
        held[side.axis()] = [[edge - reach, edge], [edge, edge + reach]][side.end()];
        for drive in problem.drives(side).iter().flatten() {
            largest = largest.max(over_time(Quantity::Drive, &**drive, held)?);
        }
    }
    Ok(largest)
}

/// The same for some `fields` that act on the region `own`, beyond the open sides that this touches.
fn share_outside(problem: &Problem, what: Quantity, fields: &[&dyn Field], own: Region, far: f64) -> Result<f64> {
    let domain = problem.domain();
    let length = problem.length();
    let sides = problem.open_sides().filter(|side| own[side.axis()] == domain[side.axis()]);
    let mut inner = Peak::default();
    let mut outer = Peak::default();
    if sides.clone().next().is_some() {
        fields.iter().for_each(|field| inner.search(*field, own, 0.0));
    }
    let floor = TRUNCATION_LIMIT * inner.size;
    for side in sides {
        let axis = side.axis();
        let across = 1 - side.axis();
        let at = |depth: f64| domain[axis][side.end()] + side.outward() * depth;
        let mut line = own;
        line[axis] = [at(GEOMETRIC_TOLERANCE * length); 2];
        let count = SAMPLES * SAMPLES / fields.len().max(1).isqrt();
        let along = |i: usize| line.map(|[low, high]| low + (high - low) * (i as f64 + 0.5) / count as f64);
        let on_line: Points = (0..count).map(along).collect();
        for field in fields {
            outer.sample(*field, &on_line);
            for depth in [0.25 * length, length.max(far)] {
                let mut strip = if own == domain { problem.widened(depth) } else { own };
                strip[across] = if own[across] == domain[across] { strip[across] } else { own[across] };
                strip[axis] =
                    [at(GEOMETRIC_TOLERANCE * length).min(at(depth)), at(GEOMETRIC_TOLERANCE * length).max(at(depth))];
                outer.search(*field, strip, floor);
            }
        }
    }
    let fraction = if outer.size > inner.size { 1.0 } else { outer.size / inner.size.max(f64::MIN_POSITIVE) };
    if fraction > TRUNCATION_LIMIT {
        return Err(Error::BeyondOpenSide {
            what: what.words(),
            place: place(outer.at),
            fraction,
            limit: TRUNCATION_LIMIT,
        });
    }
    Ok(fraction)
}
