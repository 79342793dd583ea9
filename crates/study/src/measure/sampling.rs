//! The places at which a solution can be compared with a reference.

use std::ops::Range;

use nlpml_core::plane::Point;

use super::places::{ON_A_NODE, Places};
use super::{Against, Case};
use crate::setup::Setup;

/// Where a solution stands for the displacement.
///
/// It does not in a hole, nor within a cell of a point load, where it holds a Dirac mass. Nor does it beside a jump
/// between two nodes, where it is a mean of both sides. The spectral references smooth a jump, so with them those nodes
/// stay.
pub struct PointValues {
    /// Whether it does at each place.
    pub holds: Vec<bool>,
    has_singularities: bool,
}

impl PointValues {
    /// Those among some `places`, for a mesh of this `spacing`.
    pub fn new(setup: &Setup, case: &Case, spacing: f64, places: &Places) -> Self {
        let physics = &setup.physics;
        let region = physics.region();
        // The two nodes along each axis that a place gives its weight to. They are the same if it lies on one.
        let nodes = |point: Point| {
            [0, 1].map(|axis| {
                let cells = (point[axis] - region[axis][0]) / spacing;
                [(cells + ON_A_NODE).floor(), (cells - ON_A_NODE).ceil()]
            })
        };
        let has_sharp_reference =
            matches!(case.against, Against::Finer(_) | Against::Formula(_)) && case.receivers.is_none();
        let until = case.times.iter().copied().fold(0.0, f64::max);
        let jumps = if has_sharp_reference { physics.jumps(case.mesh, until) } else { Vec::new() };
        let between_nodes = jumps.into_iter().map(|x| nodes([x, 0.0])).filter(|[[left, right], _]| left != right);
        let singularities: Vec<_> = between_nodes.chain(physics.load_places().map(nodes)).collect();

        let shares_a_node = |point: Point, theirs: &[[f64; 2]; 2]| {
            nodes(point).iter().zip(theirs).all(|(ours, theirs)| ours.iter().any(|node| theirs.contains(node)))
        };
        let holds = |point| !physics.is_in_hole(point) && !singularities.iter().any(|one| shares_a_node(point, one));
        Self { holds: places.points().map(holds).collect(), has_singularities: !singularities.is_empty() }
    }

    /// Whether a load or a jump rules out one of the places with these `numbers`.
    pub fn leave_out_any(&self, numbers: Range<usize>) -> bool {
        self.has_singularities && self.holds[numbers].contains(&false)
    }
}
