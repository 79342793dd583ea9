//! The stiffnesses of a node's bonds in a uniform medium, by either quadrature.

use std::f64::consts::FRAC_PI_4;

use crate::Quadrature;
use crate::model::plane::kernel::Kernel;
use crate::model::plane::radial::moment_rule;
use crate::model::plane::sides::Model;
use crate::model::plane::survey::Sample;
use crate::model::quadrature::gauss;

/// A bond longer than the kernel's reach by this share is as long, to rounding.
const ROUNDING: f64 = 1e-9;
/// Gauss points on the arc of a circle within one cell.
const ARC_POINTS: usize = 4;

/// The parts xx, yy and xy of a bond's stiffness. In the scalar model only the first counts.
pub type Tensor = [f64; 3];

/// The tensor of a bond of unit stiffness with this `offset` in cells.
pub fn direction(model: Model, offset: [isize; 2]) -> Tensor {
    let [a, b] = offset.map(|cells| cells as f64);
    match model {
        Model::Scalar => [1.0, 0.0, 0.0],
        Model::Elastic => [a * a, b * b, a * b].map(|part| part / (a * a + b * b).max(1.0)),
    }
}

/// The most cells along an axis that bonds of some `reach` span.
pub fn span(reach: f64, spacing: f64, quadrature: Quadrature) -> usize {
    match quadrature {
        Quadrature::Midpoint => (reach / spacing * (1.0 + ROUNDING)) as usize,
        _ => (reach / spacing * (1.0 - ROUNDING)).ceil() as usize,
    }
}

/// The stiffness of the bond of each offset. It is the same for all four signs of the offset.
#[derive(Clone, Debug)]
pub struct Weights {
    pub span: usize,
    values: Vec<f64>,
}

impl Weights {
    /// The weights of the medium frozen at a `sample`.
    pub fn new(kernel: &dyn Kernel, sample: &Sample, model: Model, spacing: f64, quadrature: Quadrature) -> Self {
        let span = span(sample.profile.reach(), spacing, quadrature);
        let mut weights = Self::zero(span);
        if quadrature == Quadrature::Midpoint {
            weights.sample(kernel, sample, spacing);
        } else {
            weights.integrate(&moment_rule(kernel, sample.at, &sample.profile, spacing), spacing);
            weights.match_moments(model, 4.0 * sample.profile.second_moment() / (spacing * spacing));
        }
        weights
    }

    pub fn get(&self, [a, b]: [usize; 2]) -> f64 {
        if a.max(b) > self.span { 0.0 } else { self.values[b * (self.span + 1) + a] }
    }

    /// The offsets with no negative part that have a bond, each with its stiffness.
    pub fn quadrant(&self) -> impl Iterator<Item = ([usize; 2], f64)> {
        let offset = |index: usize| [index % (self.span + 1), index / (self.span + 1)];
        self.values.iter().enumerate().filter(|(_, value)| **value > 0.0).map(move |(i, value)| (offset(i), *value))
    }

    /// All the offsets that have a bond, each with its stiffness.
    pub fn bonds(&self) -> impl Iterator<Item = ([isize; 2], f64)> {
        self.quadrant().flat_map(|(offset, value)| mirrors(offset).map(move |offset| (offset, value)))
    }

    pub fn zero(span: usize) -> Self {
        Self { span, values: vec![0.0; (span + 1).pow(2)] }
    }

    /// The weights that `change` makes of each offset and its weight.
    pub fn mapped(mut self, change: impl Fn([usize; 2], f64) -> f64) -> Self {
        let width = self.span + 1;
        self.values.iter_mut().enumerate().for_each(|(i, value)| *value = change([i % width, i / width], *value));
        self
    }

    /// γ at each bond's length, times the size of a cell.
    fn sample(&mut self, kernel: &dyn Kernel, Sample { at, profile, .. }: &Sample, spacing: f64) {
        let width = self.span + 1;
        let length = |index: usize| spacing * ((index % width) as f64).hypot((index / width) as f64);
        let bonds: Vec<usize> =
            (1..width * width).filter(|&i| length(i) <= profile.reach() * (1.0 + ROUNDING)).collect();
        let lengths: Vec<f64> = bonds.iter().map(|&index| length(index).min(profile.reach())).collect();
        let mut values = vec![0.0; bonds.len()];
        if !values.is_empty() {
            kernel.fill(&lengths, &at[..1], &at[1..], &mut values);
        }
        bonds
            .into_iter()
            .zip(values)
            .for_each(|(index, value)| self.values[index] = value.max(0.0) * spacing * spacing);
    }

    /// a_j = |ξ_j|₁/|ξ_j|² ∫ φ_j |ξ|²/|ξ|₁ γ dξ up to a common factor, in polar coordinates over one octant.
    fn integrate(&mut self, rule: &[(f64, f64)], spacing: f64) {
        let width = self.span + 1;
        let mut octant = vec![0.0; width * width];
        let mut angles = Vec::new();
        for &(r, moment) in rule {
            let r = r / spacing;
            // Where the circle crosses the lines of the grid.
            angles.clear();
            angles.extend((1..=r as usize).map(|line| (line as f64 / r).asin()).map(|a| a.min(2.0 * FRAC_PI_4 - a)));
            angles.extend([0.0, FRAC_PI_4]);
            angles.sort_by(f64::total_cmp);
            for arc in angles.windows(2) {
                for (share, weight) in gauss(ARC_POINTS) {
                    let (sin, cos) = (arc[0] + share * (arc[1] - arc[0])).sin_cos();
                    let x = r * cos;
                    let y = r * sin;
                    let amount = moment * weight * (arc[1] - arc[0]) / (x + y);
                    let [a, b] = [x, y].map(|place| (place as usize).min(self.span - 1));
                    let right = x - a as f64;
                    let up = y - b as f64;
                    for (row, part) in [(b, amount * (1.0 - up)), (b + 1, amount * up)] {
                        octant[row * width + a] += part * (1.0 - right);
                        octant[row * width + a + 1] += part * right;
                    }
                }
            }
        }
        for index in 1..width * width {
            let a = index % width;
            let b = index / width;
            // A hat on an axis has its other half in the next quadrant.
            let integral = (octant[index] + octant[a * width + b]).max(0.0) * if a * b == 0 { 2.0 } else { 1.0 };
            self.values[index] = integral * (a + b) as f64 / (a * a + b * b) as f64;
        }
    }

    /// Scales the bonds so that Σ a_j |j|² is `total`. For the elastic model, those off the axes
    /// get a factor of their own, which makes Σ a_j jx² jy²/|j|² an eighth of that, as in the integral.
    fn match_moments(&mut self, model: Model, total: f64) {
        let mut on_axes = 0.0;
        let mut off_axes = 0.0;
        let mut mixed = 0.0;
        for (offset, value) in self.bonds() {
            let [x, y] = offset.map(|cells| (cells * cells) as f64);
            *(if x * y == 0.0 { &mut on_axes } else { &mut off_axes }) += value * (x + y);
            mixed += value * x * y / (x + y);
        }
        let off = match model {
            Model::Scalar => total / (on_axes + off_axes),
            Model::Elastic => (total / (8.0 * mixed)).min(total / off_axes),
        };
        let on = (total - off * off_axes).max(0.0) / on_axes;
        let width = self.span + 1;
        for (index, value) in self.values.iter_mut().enumerate() {
            *value *= if index < width || index % width == 0 { on } else { off };
        }
    }
}

/// The different offsets that changes of sign make of one.
pub fn mirrors([a, b]: [usize; 2]) -> impl Iterator<Item = [isize; 2]> {
    let signs = |cells: usize| [cells as isize, -(cells as isize)].into_iter().take(if cells == 0 { 1 } else { 2 });
    signs(b).flat_map(move |b| signs(a).map(move |a| [a, b]))
}
