//! Letting neighbouring bonds share their quadrature nodes.
//!
//! A kernel that is wide beside the mesh hardly changes from one bond to the next. So r²γ is
//! interpolated across a block of bonds at a few Chebyshev nodes, and each bond's Gauss rule
//! is applied to the interpolant. That pays where a kernel value is dear, as in the layer.

use std::f64::consts::PI;

use pulp::Arch;

use super::bonds::{Bond, BondRule, Resolution};
use crate::Profile;
use crate::simd::{LINE, vectorised};

/// A block spans at most this many cells, and has at most so many nodes.
const BLOCK: usize = 48;
const MOST_NODES: usize = 72;
/// A block may run across those of the kernel's smooth pieces that are at least this share of
/// its reach. Shorter ones lie by a singularity.
const LONG_PIECE: f64 = 0.1;

/// An interval on which the integrand is smooth, with the nodes that interpolate it.
#[derive(Clone, Copy, PartialEq)]
struct Block {
    start: f64,
    end: f64,
    nodes: usize,
}

impl Block {
    /// The block of a `bond`, if sharing would save nodes. It does not depend on which other
    /// bonds are asked for, so a sample of bonds shows the error of them all.
    fn of(bond: &Bond, profile: &Profile, kinks: &[f64], spacing: f64, resolution: Resolution) -> Option<Self> {
        /// A kink this close to a bond's end, in cells, is on it.
        const SLACK: f64 = 1e-6;
        let cells = |count: usize| count as f64 * spacing;
        let near = cells(bond.span - 1);
        let far = cells(bond.span + 1).min(profile.reach());
        let pieces = || profile.breaks().windows(2);
        let is_long = |piece: &[f64]| piece[1] - piece[0] >= LONG_PIECE * profile.reach();
        let first = bond.span / BLOCK * BLOCK;
        let mut start = cells(first.saturating_sub(1));
        let mut end = cells(first + BLOCK).min(profile.reach());
        let short_ends = pieces().filter(|piece| !is_long(piece)).flatten();
        for &kink in kinks.iter().chain(short_ends) {
            if kink <= near + SLACK * spacing {
                start = start.max(kink);
            } else if kink >= far - SLACK * spacing {
                end = end.min(kink);
            } else {
                return None;
            }
        }
        let overlapping = pieces().filter(|piece| piece[0] < end && piece[1] > start);
        let shortest = overlapping.map(|piece| piece[1] - piece[0]).reduce(f64::min).filter(|_| bond.span > 1)?;
        let share: f64 =
            pieces().map(|piece| (piece[1].min(end) - piece[0].max(start)).max(0.0) / (piece[1] - piece[0])).sum();
        let nodes = resolution.degree(share, f64::INFINITY) + 1;
        let unshared = (end - start) / spacing * (resolution.degree(spacing / shortest, end / spacing) / 2 + 1) as f64;
        (nodes <= MOST_NODES && (nodes as f64) < unshared).then_some(Self { start, end, nodes })
    }
}

/// A value for each node of a block, in whole vectors.
type Lanes = [f64; MOST_NODES.next_multiple_of(LINE)];

/// A block's Chebyshev nodes and their barycentric factors. The spare lanes have no weight.
struct Interpolant {
    block: Block,
    nodes: Lanes,
    factors: Lanes,
}

impl Interpolant {
    fn new(block: Block) -> Self {
        let Block { start, end, nodes: count } = block;
        let mut interpolant = Self { block, nodes: [-end; _], factors: [0.0; _] };
        for node in 0..count {
            let (sin, cos) = (PI * (node as f64 + 0.5) / count as f64).sin_cos();
            interpolant.nodes[node] = start + 0.5 * (end - start) * (1.0 - cos);
            interpolant.factors[node] = if node % 2 == 0 { sin } else { -sin };
        }
        interpolant
    }
}

vectorised! {
    /// The weights at the interpolant's nodes that stand for the `weights` at `r`.
    fn transfer<'a, S>(simd, interpolant: &'a Interpolant, r: &'a [f64], weights: &'a [f64]) -> Lanes {
        let used = interpolant.block.nodes.next_multiple_of(LINE);
        let [mut shared, mut terms]: [Lanes; 2] = [[0.0; _]; 2];
        for (&r, weight) in r.iter().zip(weights) {
            let place = simd.splat_f64s(r);
            let mut total = simd.splat_f64s(0.0);
            let [nodes, factors] = [&interpolant.nodes, &interpolant.factors].map(|all| S::as_simd_f64s(&all[..used]).0);
            for ((term, &node), &factor) in S::as_mut_simd_f64s(&mut terms).0.iter_mut().zip(nodes).zip(factors) {
                // Landing on a node is a matter of chance, and a rounding error's nudge mends it.
                let nudge = simd.splat_f64s(f64::EPSILON * r);
                let distance = simd.select_f64s(simd.equal_f64s(place, node), nudge, simd.sub_f64s(place, node));
                *term = simd.div_f64s(factor, distance);
                total = simd.add_f64s(total, *term);
            }
            let scale = simd.splat_f64s(weight / (simd.reduce_sum_f64s(total) * r * r));
            for (sum, &term) in S::as_mut_simd_f64s(&mut shared[..used]).0.iter_mut().zip(S::as_simd_f64s(&terms).0) {
                *sum = simd.mul_add_e_f64s(scale, term, *sum);
            }
        }
        shared.iter_mut().zip(&interpolant.nodes).for_each(|(weight, node)| *weight *= node * node);
        shared
    }
}

impl BondRule {
    /// The same rule with fewer nodes, for an integrand that is as smooth as the kernel apart
    /// from `kinks`.
    pub fn with_shared_nodes(
        &self,
        profile: &Profile,
        kinks: &[f64],
        spacing: f64,
        resolution: Resolution,
        arch: Arch,
    ) -> Self {
        let mut rule = Self::default();
        let mut current: Option<Interpolant> = None;
        for bond in &self.bonds {
            let r = &self.r[bond.nodes.clone()];
            let weights = &self.weight[bond.weights.clone()];
            let block = Block::of(bond, profile, kinks, spacing, resolution);
            let first_weight = rule.weight.len();
            if block != current.as_ref().map(|current| current.block) {
                current = block.map(Interpolant::new);
                rule.r.extend(current.iter().flat_map(|current| &current.nodes[..current.block.nodes]));
            }
            if let Some(interpolant) = &current {
                rule.weight.extend(&transfer(arch, interpolant, r, weights)[..interpolant.block.nodes]);
            } else {
                rule.r.extend(r);
                rule.weight.extend(weights);
            }
            let weights = first_weight..rule.weight.len();
            rule.bonds.push(Bond { span: bond.span, nodes: rule.r.len() - weights.len()..rule.r.len(), weights });
        }
        rule
    }
}
