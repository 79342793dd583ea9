//! Functions that ignore what they are given inside holes.
//!
//! A hole holds no material, so a function's values there must not count, and need not even be finite. Inside a hole
//! each function takes its value at the nearest point of the rim, which leaves no jump for the mesh to average over.

use std::sync::Arc;

use super::defects::Hole;
use super::field::{Field, Source};
use super::kernel::Kernel;
use super::{Point, Region};
use crate::Result;

/// The rim is taken this share of the radius outside, so that a jump on it counts as inside the hole.
const CLEARANCE: f64 = 1e-9;

/// Some holes, on a mesh of some size.
#[derive(Clone)]
pub struct Holes {
    pub holes: Arc<[Hole]>,
    pub spacing: f64,
}

/// A field, a source or a kernel among some holes.
pub struct Perforated<T: ?Sized>(pub Arc<T>, pub Holes);

impl Holes {
    /// Those that reach into a `region`.
    fn meeting(&self, region: Region) -> impl Iterator<Item = &Hole> {
        self.holes.iter().filter(move |hole| {
            let gap = |i: usize| (region[i][0] - hole.centre()[i]).max(hole.centre()[i] - region[i][1]).max(0.0);
            gap(0).hypot(gap(1)) <= (1.0 + CLEARANCE) * hole.radius()
        })
    }

    /// Calls `fill` with the places `x` and `y`, of which those inside a hole are moved to its rim. Either may be one
    /// number for all.
    fn fill(&self, x: &[f64], y: &[f64], fill: impl FnOnce(&[f64], &[f64])) {
        let extent = |places: &[f64]| [f64::min, f64::max].map(|pick| places.iter().copied().fold(f64::NAN, pick));
        let holes: Vec<Hole> = self.meeting([extent(x), extent(y)]).copied().collect();
        if holes.is_empty() {
            return fill(x, y);
        }
        let points = x.iter().cycle().zip(y.iter().cycle()).take(x.len().max(y.len()));
        let moved = |point: Point| if holding(&holes, point).is_some() { outside(&self.holes, point) } else { point };
        let (x, y): (Vec<f64>, Vec<f64>) = points.map(|(&x, &y)| <(f64, f64)>::from(moved([x, y]))).unzip();
        fill(&x, &y);
    }

    /// Whether a function's own bounds on a `region` are of use. Within a few cells of a rim they are those of the hole.
    fn allow_bounds(&self, region: Region) -> bool {
        let is_small = region.iter().all(|[low, high]| high - low <= 2.0 * self.spacing);
        let holds_it = |hole: &Hole| {
            let [x, y] = [0, 1].map(|i| (hole.centre()[i] - region[i][0]).max(region[i][1] - hole.centre()[i]));
            x.hypot(y) <= hole.radius()
        };
        !self.meeting(region).any(|hole| is_small || holds_it(hole))
    }
}

/// A `point` as seen from the centre of a `hole`.
fn from(hole: &Hole, point: Point) -> Point {
    [0, 1].map(|i| point[i] - hole.centre()[i])
}

/// The first of some `holes` that holds a `point`, if only on its rim.
fn holding(holes: &[Hole], point: Point) -> Option<&Hole> {
    let square = |hole: &Hole| from(hole, point).iter().map(|part| part * part).sum::<f64>();
    holes.iter().find(|hole| square(hole) <= ((1.0 + 0.5 * CLEARANCE) * hole.radius()).powi(2))
}

/// The `point`, or if it is inside one of the `holes` a point on a rim that is inside none.
fn outside(holes: &[Hole], mut point: Point) -> Point {
    let Some(first) = holding(holes, point) else { return point };
    // It moves away from the first hole's centre, through any others that overlap that.
    let angle = from(first, point)[1].atan2(from(first, point)[0]);
    let direction = [angle.cos(), angle.sin()];
    for _ in holes {
        let Some(hole) = holding(holes, point) else { break };
        let [x, y] = from(hole, point);
        let radius = (1.0 + CLEARANCE) * hole.radius();
        let along = x * direction[0] + y * direction[1];
        let distance = (along * along + radius * radius - x * x - y * y).sqrt() - along;
        point = [0, 1].map(|i| point[i] + distance * direction[i]);
    }
    point
}

impl Field for Perforated<dyn Field> {
    fn fill(&self, x: &[f64], y: &[f64], out: &mut [f64]) {
        self.1.fill(x, y, |x, y| self.0.fill(x, y, out));
    }

    fn bounds(&self, region: Region) -> Option<[f64; 2]> {
        self.1.allow_bounds(region).then(|| self.0.bounds(region))?
    }
}

impl Source for Perforated<dyn Source> {
    fn fill(&self, x: &[f64], y: &[f64], t: f64, out: &mut [f64]) {
        self.1.fill(x, y, |x, y| self.0.fill(x, y, t, out));
    }

    fn bounds(&self, region: Region, t: [f64; 2]) -> Option<[f64; 2]> {
        self.1.allow_bounds(region).then(|| self.0.bounds(region, t))?
    }

    fn breaks_in_time(&self, region: Region, t: [f64; 2]) -> Result<Vec<f64>> {
        self.0.breaks_in_time(region, t)
    }

    fn is_product(&self) -> bool {
        self.0.is_product()
    }
}

impl Kernel for Perforated<dyn Kernel> {
    fn fill(&self, r: &[f64], x: &[f64], y: &[f64], out: &mut [f64]) {
        self.1.fill(x, y, |x, y| self.0.fill(r, x, y, out));
    }

    fn cutoff(&self, midpoint: Point) -> Option<f64> {
        self.0.cutoff(outside(&self.1.holes, midpoint))
    }

    fn breaks_in_length(&self, r: [f64; 2], midpoint: Point) -> Result<Vec<f64>> {
        self.0.breaks_in_length(r, outside(&self.1.holes, midpoint))
    }

    fn bounds(&self, r: f64, midpoints: Region) -> Option<[f64; 2]> {
        self.1.allow_bounds(midpoints).then(|| self.0.bounds(r, midpoints))?
    }
}
