//! Letting neighbouring bonds share their quadrature nodes.
//!
//! A kernel that is wide beside the mesh hardly changes from one bond to the next. So r²γ is
//! interpolated across a block of bonds at a few Chebyshev nodes, and each bond's Gauss rule
//! is applied to the interpolant. That pays where a kernel value is dear, as in the layer.

use std::f64::consts::PI;

use super::bonds::{Bond, BondRule, Resolution};
use crate::Profile;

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
        let (near, far) = (cells(bond.span - 1), cells(bond.span + 1).min(profile.reach()));
        let pieces = || profile.breaks().windows(2);
        let is_long = |piece: &[f64]| piece[1] - piece[0] >= LONG_PIECE * profile.reach();
        let first = bond.span / BLOCK * BLOCK;
        let (mut start, mut end) = (cells(first.saturating_sub(1)), cells(first + BLOCK).min(profile.reach()));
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

impl BondRule {
    /// The same rule with fewer nodes, for an integrand that is as smooth as the kernel apart
    /// from `kinks`.
    pub fn with_shared_nodes(&self, profile: &Profile, kinks: &[f64], spacing: f64, resolution: Resolution) -> Self {
        let mut rule = Self::default();
        let (mut current, mut barycentric, mut terms) = (None, Vec::new(), Vec::new());
        for bond in &self.bonds {
            let (r, weights) = (&self.r[bond.nodes.clone()], &self.weight[bond.weights.clone()]);
            let (block, first_weight) = (Block::of(bond, profile, kinks, spacing, resolution), rule.weight.len());
            let mut count = r.len();
            if let Some(Block { start, end, nodes }) = block {
                if block != current {
                    barycentric.clear();
                    for node in 0..nodes {
                        let (sin, cos) = (PI * (node as f64 + 0.5) / nodes as f64).sin_cos();
                        rule.r.push(start + 0.5 * (end - start) * (1.0 - cos));
                        barycentric.push(if node % 2 == 0 { sin } else { -sin });
                    }
                }
                count = nodes;
                rule.weight.resize(first_weight + nodes, 0.0);
                let (shared, shared_weights) = (&rule.r[rule.r.len() - nodes..], &mut rule.weight[first_weight..]);
                for (&r, weight) in r.iter().zip(weights) {
                    // Landing on a node is a matter of chance, and a rounding error's nudge mends it.
                    let distance = |node: f64| if node == r { f64::EPSILON * r } else { r - node };
                    terms.clear();
                    terms.extend(shared.iter().zip(&barycentric).map(|(&node, factor)| factor / distance(node)));
                    let scale = weight / (terms.iter().sum::<f64>() * r * r);
                    shared_weights.iter_mut().zip(&terms).for_each(|(sum, term)| *sum += scale * term);
                }
                shared_weights.iter_mut().zip(shared).for_each(|(weight, node)| *weight *= node * node);
            } else {
                rule.r.extend(r);
                rule.weight.extend(weights);
            }
            current = block;
            rule.bonds.push(Bond {
                span: bond.span,
                nodes: rule.r.len() - count..rule.r.len(),
                weights: first_weight..rule.weight.len(),
            });
        }
        rule
    }
}
