//! A sample of the layer's bonds, on which a contour and a quadrature can be tried cheaply.
//!
//! The test is the force that a bond's memory exerts when it is strained like sin ωt.

use num_complex::Complex64;
use pulp::Arch;

use super::contour::Contour;
use super::evaluator::Evaluator;
use super::lags::{ByProbeAndLag, LAGS, lag};
use super::stretch::{Bonds, Side, Stretch};
use crate::simd::vector::combine;
use crate::space::line::bonds::Resolution;
use crate::{Problem, Profile, Result};

/// Where the probes sit, as shares of the layer's thickness.
const DEPTHS: [f64; 5] = [0.15, 0.35, 0.55, 0.78, 1.0];
/// Bonds sampled at each probe, at most.
const BONDS: usize = 12;
/// The test frequencies, in units of the layer's strength or of 1/T if that is more.
const FREQUENCIES: [f64; 2] = [0.3, 1.3];
/// Slow strains are the hardest on a long memory, so the lower turns through at most so many
/// radians in the run.
const SLOW_STRAIN: f64 = 12.0;
/// Every frequency is tested at every lag.
const TESTS: usize = FREQUENCIES.len() * LAGS;

/// One midpoint in the layer.
pub struct Probe {
    pub side: Side,
    pub midpoint: isize,
    pub x: f64,
    pub profile: Profile,
    /// The depth from which on this probe stands for the layer.
    pub from_depth: f64,
}

/// The probes of both layers.
pub fn probes(problem: &Problem, stretch: &Stretch) -> Result<Vec<Probe>> {
    let grid = stretch.grid;
    let mut probes = Vec::new();
    for &side in Side::distinct(stretch.kernel) {
        let mut from_depth = 0.0;
        for depth in DEPTHS {
            // Odd, so that the probe has the bond between neighbours, which no kernel lacks.
            let midpoint = 2 * ((1.0 - depth) * grid.padding as f64).round() as isize - 1;
            let x = grid.position(side.midpoint(midpoint, grid) as f64 / 2.0);
            let profile = Profile::new(stretch.kernel, x, problem.width())?;
            probes.push(Probe { side, midpoint, x, profile, from_depth });
            from_depth = depth * stretch.layer.thickness();
        }
    }
    Ok(probes)
}

/// The sampled bonds of every probe, under one quadrature.
pub struct Sample<'a> {
    stretch: Stretch<'a>,
    /// Each probe's bonds, with what turns span² · stiffness into a share of the second moment.
    bonds: Vec<(Bonds, f64)>,
}

/// For each probe and sampled bond, some values, as shares of the second moment.
pub struct Table(pub Vec<Vec<Vec<Complex64>>>);

impl<'a> Sample<'a> {
    pub fn new(stretch: Stretch<'a>, probes: &[Probe], resolution: Resolution) -> Self {
        let sample = |probe: &Probe| {
            let spans = stretch.spans(probe.midpoint, &probe.profile);
            let stride = spans.len().div_ceil(BONDS).max(1);
            let spans = spans.skip(stride / 2).step_by(stride);
            let bonds = stretch.bonds((probe.side, probe.midpoint), &probe.profile, spans, resolution, Arch::new());
            // A node has bonds of both parities, and a midpoint of one only.
            (bonds, 2.0 * stride as f64 * stretch.grid.spacing.powi(2) / probe.profile.second_moment())
        };
        Self { stretch, bonds: probes.iter().map(sample).collect() }
    }

    /// M(s) at each of `points`, followed by the unstretched stiffness.
    pub fn stiffnesses(&self, points: &[Complex64]) -> Table {
        let mut evaluator = Evaluator::new(&self.stretch, points, Arch::new());
        let probe = |(bonds, scale): &(Bonds, f64)| {
            let rows = evaluator.entries(bonds).chunks(points.len()).zip(&bonds.unstretched);
            rows.map(|(entries, &(span, unstretched))| {
                let scale = scale * (span * span) as f64;
                entries.iter().copied().chain([unstretched.into()]).map(|entry| entry * scale).collect()
            })
            .collect()
        };
        Table(self.bonds.iter().map(probe).collect())
    }
}

impl Table {
    /// Replaces each bond's values by what `change` makes of them.
    pub fn map(&self, change: impl Fn(&[Complex64]) -> Vec<Complex64>) -> Self {
        Self(self.0.iter().map(|bonds| bonds.iter().map(|values| change(values)).collect()).collect())
    }

    /// For each probe, the sum over its bonds of their largest value.
    pub fn sizes(&self) -> Vec<f64> {
        let largest = |values: &Vec<Complex64>| crate::peak(bytemuck::cast_slice(values));
        self.0.iter().map(|bonds| bonds.iter().map(largest).sum()).collect()
    }

    /// For tables of test forces: the differences from `other`, summed over each probe's bonds.
    pub fn distances(&self, other: &Self) -> ByProbeAndLag {
        let probe = |(ours, theirs): (&Vec<Vec<Complex64>>, &Vec<Vec<Complex64>>)| {
            let mut sums = [0.0; LAGS];
            for (test, difference) in
                ours.iter().zip(theirs).flat_map(|(a, b)| a.iter().zip(b).map(|(a, b)| a - b).enumerate())
            {
                sums[test % LAGS] += difference.l1_norm() / FREQUENCIES.len() as f64;
            }
            sums
        };
        ByProbeAndLag(self.0.iter().zip(&other.0).map(probe).collect())
    }
}

/// The strains with which bonds are tested.
pub struct Strains {
    frequencies: [f64; FREQUENCIES.len()],
    lags: [f64; LAGS],
    /// exp(iωt) for each test.
    phases: [Complex64; TESTS],
}

impl Strains {
    pub fn new(strength: f64, final_time: f64) -> Self {
        let mut frequencies = FREQUENCIES.map(|share| share * strength.max(1.0 / final_time));
        frequencies[0] = frequencies[0].min(SLOW_STRAIN / final_time);
        let lags: [f64; LAGS] = std::array::from_fn(|index| lag(index, final_time));
        Self {
            frequencies,
            lags,
            phases: std::array::from_fn(|test| Complex64::cis(frequencies[test / LAGS] * lags[test % LAGS])),
        }
    }

    /// sin ωt for each test.
    pub fn values(&self) -> [f64; TESTS] {
        self.phases.map(|phase| phase.im)
    }

    /// For each test, the solution of p′ = ξp + sin ωt with p(0) = 0.
    pub fn memory(&self, pole: Complex64) -> [Complex64; TESTS] {
        let growth = self.lags.map(|lag| (pole * lag).exp());
        let resonances = self.frequencies.map(|frequency| (pole * pole + frequency * frequency).inv());
        std::array::from_fn(|test| {
            let phase = self.phases[test];
            (self.frequencies[test / LAGS] * (growth[test % LAGS] - phase.re) - pole * phase.im)
                * resonances[test / LAGS]
        })
    }
}

/// The test forces of the sampled bonds, with the rounding that summing them incurs.
pub struct Forces {
    pub table: Table,
    pub rounding: ByProbeAndLag,
}

impl Forces {
    /// Sums `stiffnesses`, taken on `contour`, against each node's `response` to the strains.
    pub fn new(stiffnesses: &Table, contour: &Contour, response: impl Fn(Complex64) -> [Complex64; TESTS]) -> Self {
        let arch = Arch::new();
        let responses: Vec<_> =
            contour.poles.iter().zip(&contour.weights).map(|(&pole, w)| response(pole).map(|r| r * w)).collect();
        let table = stiffnesses.map(|entries| {
            let mut sums = [Complex64::ZERO; TESTS];
            combine(arch, entries, responses.as_flattened(), &mut sums);
            sums.map(|sum| contour.value(sum)).to_vec()
        });
        let rounding = |bonds: &Vec<Vec<Complex64>>| {
            let mut sums = [0.0; LAGS];
            for (node, tests) in responses.iter().enumerate() {
                let size: f64 = bonds.iter().map(|entries| f64::EPSILON * entries[node].l1_norm()).sum();
                sums.iter_mut().zip(tests).for_each(|(sum, response)| *sum += size * response.l1_norm());
            }
            sums
        };
        Self { table, rounding: ByProbeAndLag(stiffnesses.0.iter().map(rounding).collect()) }
    }
}
