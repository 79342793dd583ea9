//! Where a case is compared with its reference.

use std::sync::Arc;

use nlpml_core::plane::{Nodes, Point};

use crate::formula::{Formula, Variable};
use crate::measure::sampling::ON_A_NODE;
use crate::measure::{Case, evenly};
use crate::setup::Setup;

/// Some receivers, or the nodes of the closed domain, by x and then by y.
#[derive(Clone)]
pub enum Places {
    Receivers(Arc<[Point]>),
    Nodes([Vec<f64>; 2]),
}

/// The cells of the domain along x and y, on a mesh of this `spacing`.
pub fn cells(setup: &Setup, spacing: f64) -> [f64; 2] {
    setup
        .physics
        .plane
        .as_ref()
        .map_or([0.0; 2], |plane| plane.domain.map(|[low, high]| ((high - low) / spacing).round()))
}

impl Places {
    /// A case's receivers, or else the nodes of a mesh of this `spacing`.
    pub fn new(setup: &Setup, case: &Case, spacing: f64) -> Self {
        let domain = setup.physics.plane.as_ref().map_or([[0.0; 2]; 2], |own| own.domain);
        let cells = cells(setup, spacing);
        let nodes = || [0, 1].map(|axis| evenly(domain[axis][0], domain[axis][1], cells[axis] as usize + 1));
        case.receivers.clone().map_or_else(|| Self::Nodes(nodes()), Self::Receivers)
    }

    pub fn points(&self) -> Box<dyn Iterator<Item = Point> + '_> {
        match self {
            Self::Receivers(points) => Box::new(points.iter().copied()),
            Self::Nodes([x, y]) => Box::new(x.iter().flat_map(move |&x| y.iter().map(move |&y| [x, y]))),
        }
    }

    /// Whether the solution on a mesh of this `spacing` stands for the displacement at each. It does not in a hole, nor
    /// within a cell of a point load, where it holds a Dirac mass.
    pub fn point_values(&self, setup: &Setup, spacing: f64) -> Vec<bool> {
        let Some(plane) = &setup.physics.plane else { return Vec::new() };
        // The nodes along an axis that a place gives its weight to.
        let nodes = |point: Point, axis: usize| {
            let cells = (point[axis] - plane.domain[axis][0]) / spacing;
            [(cells + ON_A_NODE).floor(), (cells - ON_A_NODE).ceil()]
        };
        let shares_a_node =
            |a: Point, b: Point| (0..2).all(|axis| nodes(a, axis).iter().any(|node| nodes(b, axis).contains(node)));
        let is_value =
            |point| !plane.is_in_hole(point) && !setup.physics.load_places().any(|at| shares_a_node(at, point));
        self.points().map(is_value).collect()
    }

    /// The values of a vector's `formulas` at a `time`.
    pub fn evaluate(&self, formulas: &[Formula], time: f64) -> Vec<f64> {
        let (x, y): (Vec<f64>, Vec<f64>) = self.points().map(|[x, y]| (x, y)).unzip();
        let mut values = vec![0.0; x.len() * formulas.len()];
        let mut own = vec![0.0; x.len()];
        for (component, formula) in formulas.iter().enumerate() {
            formula
                .fill_real(&[(Variable::Position, &x), (Variable::Ordinate, &y), (Variable::Time, &[time])], &mut own);
            values.iter_mut().skip(component).step_by(formulas.len()).zip(&own).for_each(|(value, own)| *value = *own);
        }
        values
    }

    /// Those of a frame's `values` that lie at these places. The plan's `nodes` must include them.
    pub fn pick(&self, nodes: &Nodes, values: &[f64]) -> Vec<f64> {
        let Self::Nodes(own) = self else { return values.to_vec() };
        let components = values.len() / (nodes.x.len() * nodes.y.len());
        let [columns, rows] = [0, 1].map(|axis| {
            nodes.domain[axis].clone().step_by(((nodes.domain[axis].len() - 1) / (own[axis].len() - 1)).max(1))
        });
        let picked = columns.flat_map(|column| rows.clone().map(move |row| column * nodes.y.len() + row));
        picked.flat_map(|node| values.iter().skip(components * node).take(components).copied()).collect()
    }
}
