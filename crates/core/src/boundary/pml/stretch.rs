//! Bond stiffnesses under the complex stretch.

use num_complex::Complex64;
use pulp::Arch;

use crate::discretization::bonds::{BondRule, Resolution, span};
use crate::discretization::grid::Grid;
use crate::simd::vectorised;
use crate::{Kernel, Layer, Profile};

/// An end of the grid. Each counts nodes from its own wall inwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Left,
    Right,
}

impl Side {
    /// The sides that differ: a uniform medium's right side mirrors its left.
    pub fn distinct(kernel: &dyn Kernel) -> &'static [Self] {
        if kernel.is_uniform() { &[Self::Left] } else { &[Self::Left, Self::Right] }
    }

    /// The grid's index for this side's `node`.
    pub fn node(self, node: usize, len: usize) -> usize {
        if self == Self::Left { node } else { len - 1 - node }
    }

    /// The grid's sum of two indices, for this side's sum `midpoint`.
    pub fn midpoint(self, midpoint: isize, grid: &Grid) -> isize {
        if self == Self::Left { midpoint } else { 2 * (grid.len() as isize - 1) - midpoint }
    }
}

/// Below this share of the layer's thickness, a bond's stretch is found from σ itself,
/// since the difference of its integrals would cancel.
const SHORT_BOND: f64 = 1e-5;
/// Kernel values computed in one call, at most.
const BATCH: usize = 512;

/// The kernel, seen through a layer on a grid.
#[derive(Clone, Copy)]
pub struct Stretch<'a> {
    pub kernel: &'a dyn Kernel,
    pub layer: &'a Layer,
    pub grid: &'a Grid,
}

/// A quadrature node of a bond. With w = z/s, the stretched bond has the length
/// r + w·lengthening and the midpoint x + w·displacement.
#[derive(Clone, Copy)]
struct Node {
    r: f64,
    weight: f64,
    lengthening: f64,
    displacement: f64,
    /// σ at the two ends.
    damping: [f64; 2],
}

/// Bonds that share a midpoint, ready to be stretched at any s.
pub struct Bonds {
    midpoint: f64,
    nodes: Vec<Node>,
    rule: BondRule,
    /// The span and the unstretched stiffness of each bond.
    pub unstretched: Vec<(usize, f64)>,
}

impl Stretch<'_> {
    /// How far a side's `midpoint` is outside the domain.
    pub fn depth(&self, midpoint: isize) -> f64 {
        (self.grid.padding as f64 - 1.0 - midpoint as f64 / 2.0) * self.grid.spacing
    }

    /// The spans of the bonds that touch the layer and have an end on the grid, among those
    /// with a side's `midpoint`.
    pub fn spans(&self, midpoint: isize, profile: &Profile) -> std::iter::StepBy<std::ops::Range<usize>> {
        let to_layer = midpoint - 2 * (self.grid.padding as isize - 1);
        let shortest = to_layer.max(-midpoint).max(2 - midpoint.rem_euclid(2));
        (shortest as usize..span(profile.reach(), self.grid.spacing) + 1).step_by(2)
    }

    /// Prepares the bonds with the given `spans` at a side's `midpoint`.
    pub fn bonds(
        &self,
        (side, midpoint): (Side, isize),
        profile: &Profile,
        spans: impl Iterator<Item = usize>,
        resolution: Resolution,
    ) -> Bonds {
        let (grid, layer) = (self.grid, self.layer);
        let x = grid.position(side.midpoint(midpoint, grid) as f64 / 2.0);
        let depth = self.depth(midpoint);
        let width = grid.cells as f64 * grid.spacing;
        let outwards = if side == Side::Left { -1.0 } else { 1.0 };
        // σ and its integral outwards. A long bond may end in the opposite layer.
        let at = |depth: f64| {
            let (here, opposite) = (layer.damping_and_integral(depth), layer.damping_and_integral(-width - depth));
            (here.0 + opposite.0, here.1 - opposite.1)
        };
        let rule = BondRule::new(self.kernel, (x, profile), grid.spacing, spans, resolution);
        let node = |(&r, &weight): (&f64, &f64)| {
            let (outer, inner) = (at(depth + 0.5 * r), at(depth - 0.5 * r));
            let lengthening = if r < SHORT_BOND * layer.thickness() {
                r * (outer.0 + 2.0 * at(depth).0 + inner.0) / 4.0
            } else {
                outer.1 - inner.1
            };
            Node { r, weight, lengthening, displacement: 0.5 * outwards * (outer.1 + inner.1), damping: [outer.0, inner.0] }
        };
        let nodes = rule.r.iter().zip(&rule.weight).map(node).collect();
        let unstretched = rule.stiffnesses(self.kernel, x).collect();
        Bonds { midpoint: x, nodes, rule, unstretched }
    }
}

/// Real and imaginary parts.
type Split = [Vec<f64>; 2];

/// Evaluates M(s), the stretched stiffness less the unstretched one, at fixed values of s.
pub struct Evaluator<'a> {
    kernel: &'a dyn Kernel,
    /// w = z/s.
    factors: Split,
    lengths: Split,
    midpoints: Split,
    values: Split,
    sums: Split,
    entries: Vec<Complex64>,
    arch: Arch,
}

impl<'a> Evaluator<'a> {
    pub fn new(stretch: &Stretch<'a>, points: &[Complex64], arch: Arch) -> Self {
        let factors: (Vec<f64>, Vec<f64>) = points.iter().map(|s| stretch.layer.absorption() / s).map(|w| (w.re, w.im)).unzip();
        let split = |len| [vec![0.0; len], vec![0.0; len]];
        let batch = BATCH.max(points.len());
        Self {
            kernel: stretch.kernel,
            factors: factors.into(),
            lengths: split(batch),
            midpoints: split(batch),
            values: split(batch),
            sums: split(points.len()),
            entries: Vec::new(),
            arch,
        }
    }

    /// M for each of the `bonds` in turn, at each s.
    pub fn entries(&mut self, bonds: &Bonds) -> &[Complex64] {
        let points = self.factors[0].len();
        self.entries.clear();
        for ((_, range), (_, unstretched)) in bonds.rule.bonds.iter().zip(&bonds.unstretched) {
            self.sums[0].fill(-unstretched);
            self.sums[1].fill(0.0);
            for nodes in bonds.nodes[range.clone()].chunks(self.values[0].len() / points) {
                let len = nodes.len() * points;
                place(self.arch, nodes, bonds.midpoint, &self.factors, &mut self.lengths, &mut self.midpoints);
                let [re, im] = &mut self.values;
                let [lengths, midpoints] = [&self.lengths, &self.midpoints].map(|split| [&split[0][..len], &split[1][..len]]);
                self.kernel.fill_complex(lengths, midpoints, [&mut re[..len], &mut im[..len]]);
                accumulate(self.arch, nodes, &self.factors, &self.values, &mut self.sums);
            }
            self.entries.extend(self.sums[0].iter().zip(&self.sums[1]).map(|(&re, &im)| Complex64::new(re, im)));
        }
        &self.entries
    }
}

vectorised! {
    fn place<'a, S>(_, nodes: &'a [Node], x: f64, factors: &'a Split, lengths: &'a mut Split, midpoints: &'a mut Split) -> () {
        for (part, factors) in factors.iter().enumerate() {
            let real = if part == 0 { 1.0 } else { 0.0 };
            let rows = lengths[part].chunks_exact_mut(factors.len()).zip(midpoints[part].chunks_exact_mut(factors.len()));
            for (node, (lengths, midpoints)) in nodes.iter().zip(rows) {
                for ((length, midpoint), w) in lengths.iter_mut().zip(midpoints).zip(factors) {
                    *length = real * node.r + w * node.lengthening;
                    *midpoint = real * x + w * node.displacement;
                }
            }
        }
    }
}

vectorised! {
    /// Adds weight · γ · α(x) α(y), where α = 1 + wσ.
    fn accumulate<'a, S>(_, nodes: &'a [Node], factors: &'a Split, values: &'a Split, sums: &'a mut Split) -> () {
        let points = factors[0].len();
        let [sum_re, sum_im] = sums;
        let (sum_re, sum_im, w_re, w_im) = (&mut sum_re[..points], &mut sum_im[..points], &factors[0][..], &factors[1][..points]);
        for (index, node) in nodes.iter().enumerate() {
            let (re, im) = (&values[0][index * points..][..points], &values[1][index * points..][..points]);
            for j in 0..points {
                let w = Complex64::new(w_re[j], w_im[j]);
                let jacobian = (1.0 + w * node.damping[0]) * (1.0 + w * node.damping[1]);
                let term = node.weight * jacobian * Complex64::new(re[j], im[j]);
                sum_re[j] += term.re;
                sum_im[j] += term.im;
            }
        }
    }
}
