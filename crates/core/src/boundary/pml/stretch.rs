//! The geometry of bonds under the complex stretch.

use pulp::Arch;

pub use crate::space::Side;
use crate::space::line::bonds::{BondRule, Resolution, span};
use crate::space::line::grid::Grid;
use crate::{Kernel, Layer, Profile};

/// Each side counts nodes from its own wall inwards.
impl Side {
    /// The sides that differ: a uniform medium's right side mirrors its left.
    pub fn distinct(kernel: &dyn Kernel) -> &'static [Self] {
        if kernel.is_uniform() { &[Self::Left] } else { &[Self::Left, Self::Right] }
    }

    /// The grid's sum of two indices, for this side's sum `midpoint`.
    pub fn midpoint(self, midpoint: isize, grid: &Grid) -> isize {
        if self == Self::Left { midpoint } else { 2 * (grid.len() as isize - 1) - midpoint }
    }
}

/// Below this share of the layer's thickness, a bond's stretch is found from σ itself,
/// since the difference of its integrals would cancel.
const SHORT_BOND: f64 = 1e-5;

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
pub struct Node {
    pub r: f64,
    pub lengthening: f64,
    pub displacement: f64,
    /// σ at the two ends.
    pub damping: [f64; 2],
}

/// Bonds that share a midpoint, ready to be stretched at any s.
pub struct Bonds {
    pub midpoint: f64,
    pub nodes: Vec<Node>,
    pub rule: BondRule,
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
        arch: Arch,
    ) -> Bonds {
        let grid = self.grid;
        let layer = self.layer;
        let x = grid.position(side.midpoint(midpoint, grid) as f64 / 2.0);
        let depth = self.depth(midpoint);
        let width = grid.cells as f64 * grid.spacing;
        let outwards = if side == Side::Left { -1.0 } else { 1.0 };
        // σ and its integral outwards. A long bond may end in the opposite layer.
        let at = |depth: f64| {
            let here = layer.damping_and_integral(depth);
            let opposite = layer.damping_and_integral(-width - depth);
            (here.0 + opposite.0, here.1 - opposite.1)
        };
        // σ has a kink where an end of the bond meets an end of either layer.
        let kinks = [0.0, layer.thickness(), -width, -width - layer.thickness()].map(|end| 2.0 * (depth - end).abs());
        let rule = BondRule::new(self.kernel, (x, profile), grid.spacing, spans, resolution);
        let rule = rule.with_shared_nodes(profile, &kinks, grid.spacing, resolution, arch);
        let node = |&r: &f64| {
            let outer = at(depth + 0.5 * r);
            let inner = at(depth - 0.5 * r);
            let lengthening = if r < SHORT_BOND * layer.thickness() {
                r * (outer.0 + 2.0 * at(depth).0 + inner.0) / 4.0
            } else {
                outer.1 - inner.1
            };
            Node { r, lengthening, displacement: 0.5 * outwards * (outer.1 + inner.1), damping: [outer.0, inner.0] }
        };
        let nodes = rule.r.iter().map(node).collect();
        let unstretched = rule.stiffnesses(self.kernel, x).collect();
        Bonds { midpoint: x, nodes, rule, unstretched }
    }
}
