//! The extremes of a medium over a region, and how far beyond the domain it goes on changing.

use super::field::{Field, Points};
use super::kernel::Kernel;
use super::problem::Problem;
use super::radial::{moment_rule, profile};
use super::sides::Side;
use super::{Point, Region};
use crate::error::Quantity;
use crate::model::profile::Profile;
use crate::{Error, Result, peak};

/// A varying kernel is examined at this many places each way.
const PROFILES: usize = 9;
/// Cheaper functions are sampled at this many places each way.
const SAMPLES: usize = 129;
/// A medium's stiffness is followed at the bond lengths below which these shares of its second moment lie.
const SHARES: [f64; 3] = [0.1, 0.5, 0.9];

/// A kernel at one bond length, as a function of the midpoint.
pub(crate) struct AtLength<'a>(pub &'a dyn Kernel, pub f64);

impl Field for AtLength<'_> {
    fn fill(&self, x: &[f64], y: &[f64], out: &mut [f64]) {
        self.0.fill(&[self.1], x, y, out);
        for ((out, &x), &y) in out.iter_mut().zip(x).zip(y) {
            if !out.is_finite() && self.0.cutoff([x, y]).is_some_and(|cutoff| cutoff < self.1) {
                *out = 0.0;
            }
        }
    }

    fn bounds(&self, region: Region) -> Option<[f64; 2]> {
        self.0.bounds(self.1, region)
    }
}

/// The bond length below which a `share` of the second moment of a `rule` lies.
pub(crate) fn quantile(rule: &[(f64, f64)], share: f64) -> f64 {
    let mut left = share * rule.iter().map(|part| part.1).sum::<f64>();
    let passes = |part: &&(f64, f64)| {
        left -= part.1;
        left <= 0.0
    };
    rule.iter().find(passes).or(rule.last()).map_or(0.0, |part| part.0)
}

/// The centres of `count` by `count` equal parts of a `region`.
pub(crate) fn spread(region: Region, count: usize) -> impl Iterator<Item = Point> {
    let at = move |[low, high]: [f64; 2], i: usize| low + (high - low) * (i as f64 + 0.5) / count as f64;
    (0..count * count).map(move |i| [at(region[0], i % count), at(region[1], i / count)])
}

/// The medium at one place.
#[derive(Clone, Debug)]
pub struct Sample {
    pub at: Point,
    pub profile: Profile,
    pub density: f64,
}

impl Sample {
    pub fn new(problem: &Problem, at: Point) -> Result<Self> {
        let density = match problem.density() {
            Some(density) => Points::from_iter([at]).finite_values(Quantity::Density, density)?[0],
            None => 1.0,
        };
        if density <= 0.0 {
            return Err(Error::Argument {
                name: Quantity::DensityValue.words(),
                requirement: "positive",
                value: density,
            });
        }
        Ok(Self { at, profile: profile(problem.kernel(), at, problem.length())?, density })
    }

    /// The speed of the fastest long waves.
    pub fn speed(&self, problem: &Problem) -> f64 {
        (problem.model().moduli()[0] * self.profile.second_moment() / self.density).sqrt()
    }
}

/// The medium at sample places in a region, among them the stiffest and the lightest.
#[derive(Clone, Debug)]
pub struct Survey {
    pub samples: Vec<Sample>,
    /// Bond lengths that carry the kernel, in the middle of the region.
    pub lengths: [f64; 3],
    pub reach: f64,
    pub speed: f64,
}

impl Survey {
    pub fn new(problem: &Problem, region: Region) -> Result<Self> {
        let kernel = problem.kernel();
        // A little off centre, where a formula is less likely to be 0/0.
        let region = region.map(|[low, high]| [low + (high - low) / SAMPLES.pow(2) as f64, high]);
        let count = if kernel.is_uniform() { 1 } else { PROFILES };
        let mut samples = spread(region, count).map(|at| Sample::new(problem, at)).collect::<Result<Vec<_>>>()?;
        let middle = &samples[samples.len() / 2];
        let rule = moment_rule(kernel, middle.at, &middle.profile, middle.profile.reach() / 8.0);
        let lengths = SHARES.map(|share| quantile(&rule, share));

        let mut sizes = Vec::new();
        let places: Points = spread(region, SAMPLES).collect();
        if !kernel.is_uniform() {
            sizes.push(places.values(&AtLength(kernel, lengths[1])));
            sizes.push((0..places.len()).map(|i| kernel.cutoff(places.get(i)).unwrap_or(0.0)).collect());
        }
        sizes.extend(problem.density().map(|density| places.values(density).iter().map(|rho| -rho).collect()));
        for sizes in sizes {
            let largest = (0..sizes.len()).max_by(|&a, &b| sizes[a].total_cmp(&sizes[b])).unwrap_or(0);
            samples.push(Sample::new(problem, places.get(largest))?);
        }
        let reach = samples.iter().map(|sample| sample.profile.reach()).fold(0.0, f64::max);
        let speed = samples.iter().map(|sample| sample.speed(problem)).fold(0.0, f64::max);
        Ok(Self { samples, lengths, reach, speed })
    }

    /// This survey, with the samples of another.
    pub fn joined(mut self, other: Self) -> Self {
        self.samples.extend(other.samples);
        Self { reach: self.reach.max(other.reach), speed: self.speed.max(other.speed), ..self }
    }

    /// The samples with the fastest waves, the longest bonds, and the highest frequencies.
    pub fn extremes(&self, problem: &Problem) -> impl Iterator<Item = &Sample> {
        let largest = |size: &dyn Fn(&Sample) -> f64| {
            (0..self.samples.len()).max_by(|&a, &b| size(&self.samples[a]).total_cmp(&size(&self.samples[b])))
        };
        let reach = |sample: &Sample| sample.profile.reach();
        let found = [largest(&|s| s.speed(problem)), largest(&reach), largest(&|s| s.speed(problem) / reach(s))];
        found.into_iter().flatten().collect::<std::collections::BTreeSet<_>>().into_iter().map(|i| &self.samples[i])
    }

    /// The values at some `places` of each property of the medium that may vary, with a size that its changes are compared
    /// with besides its own.
    fn properties(&self, problem: &Problem, places: &Points) -> Vec<(Vec<f64>, f64)> {
        let kernel = problem.kernel();
        let mut properties = Vec::new();
        if !kernel.is_uniform() {
            properties.extend(self.lengths.map(|r| (places.values(&AtLength(kernel, r)), 0.0)));
            properties.push(((0..places.len()).map(|i| kernel.cutoff(places.get(i)).unwrap_or(0.0)).collect(), 0.0));
        }
        properties.extend(problem.density().map(|density| (places.values(density), 0.0)));
        let crossing_rate = self.samples[0].density * self.speed / problem.length();
        properties.extend(problem.damping().map(|damping| (places.values(damping), crossing_rate)));
        properties
    }

    /// Whether the medium changes by more than `tolerance` along a path around the domain, at some `distances` beyond the
    /// open sides. The path goes on for the domain's length past each open corner.
    pub fn varies_around(&self, problem: &Problem, distances: [f64; 4], tolerance: f64) -> bool {
        const COUNT: usize = SAMPLES * SAMPLES / 2;
        let along = |side: Side| {
            let mut line = problem.widened(problem.length());
            let edge = problem.domain()[side.axis()][side.end()];
            line[side.axis()] = [edge + side.outward() * distances[side as usize]; 2];
            (0..COUNT).map(move |i| line.map(|[low, high]| low + (high - low) * (i as f64 + 0.4) / COUNT as f64))
        };
        let places: Points = problem.open_sides().flat_map(along).collect();
        self.properties(problem, &places).iter().any(|(values, floor)| {
            let allowed = tolerance * peak(values).max(*floor);
            values.iter().any(|value| (value - values[0]).abs() > allowed)
        })
    }

    /// The distance beyond a `side` from which the medium no longer changes outwards by more than
    /// `tolerance`, as far as `limit`.
    pub fn settling_distance(&self, problem: &Problem, side: Side, limit: f64, tolerance: f64) -> f64 {
        let domain = problem.domain();
        let axis = side.axis();
        if problem.kernel().is_uniform() && problem.density().is_none() && problem.damping().is_none() {
            return 0.0;
        }
        // Closer together near the domain, and just outside it, where a medium may end with a jump.
        let depth = |i: usize| limit * ((i as f64 + 1e-3) / (SAMPLES - 1) as f64).powi(2);
        let places: Points = (0..SAMPLES * SAMPLES)
            .map(|i| {
                let [low, high] = domain[1 - axis];
                let mut point = [low + (high - low) * ((i % SAMPLES) as f64 + 0.4) / SAMPLES as f64; 2];
                point[axis] = domain[axis][side.end()] + side.outward() * depth(i / SAMPLES);
                point
            })
            .collect();
        let functions = self.properties(problem, &places);
        let last_change = |(values, floor): &(Vec<f64>, f64)| {
            let far = &values[values.len() - SAMPLES..];
            let allowed = tolerance * peak(far).max(*floor);
            values.chunks_exact(SAMPLES).rposition(|row| row.iter().zip(far).any(|(a, b)| (a - b).abs() > allowed))
        };
        functions.iter().filter_map(last_change).max().map_or(0.0, |row| depth(row + 1))
    }
}
