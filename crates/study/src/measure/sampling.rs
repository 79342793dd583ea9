//! The nodes of a solution that are measured, and those that are kept.

use std::ops::Range;

use nlpml_core::{Complex64, Frame, Solution};

use super::case::MOVIE_NODES;
use super::references::Reference;
use super::{Against, Case, Fields, ReferenceKind};
use crate::setup::Setup;

/// A place this close to a node, in cells, lies on it.
pub const ON_A_NODE: f64 = 1e-6;

/// Whether the solution on a mesh of this `spacing` stands for the displacement at each of the places `x`.
///
/// It does not within a cell of a point load, where it holds a Dirac mass. Nor does it beside a jump between two
/// nodes, where it is a mean of both sides. The spectral references smooth a jump, so with them those nodes stay.
pub fn point_values(setup: &Setup, case: &Case, spacing: f64, x: &[f64]) -> Vec<bool> {
    let has_sharp_reference =
        matches!(case.against, Against::Finer(_) | Against::Formula(_)) && case.receivers.is_none();
    let until = case.times.iter().copied().fold(0.0, f64::max);
    let mut places = if has_sharp_reference { setup.physics.jumps(case.mesh, until) } else { Vec::new() };
    let cells = |place: f64| (place - setup.physics.domain[0]) / spacing;
    let is_node = |place: f64| (cells(place) - cells(place).round()).abs() < ON_A_NODE;
    places.retain(|&place| !is_node(place));
    places.extend(setup.physics.load_places().map(|place| place[0]));
    // The nodes that a place gives its weight to.
    let nodes = |place: f64| {
        if is_node(place) { [cells(place).round(); 2] } else { [cells(place).floor(), cells(place).ceil()] }
    };
    let spoilt: Vec<f64> = places.into_iter().flat_map(nodes).collect();
    x.iter().map(|&x| !nodes(x).iter().any(|node| spoilt.contains(node))).collect()
}

/// A solution, with the nodes at which it can be compared with a reference.
pub struct Sampled<'a> {
    pub solution: &'a Solution,
    is_point_value: Vec<bool>,
    /// The nodes that a norm covers: those in the domain, and those in a layer that the reference has too.
    pub measured: Vec<usize>,
    /// Whether an end is open and the whole domain is recorded, so that a wave can be seen to leave.
    pub wave_can_leave: bool,
}

impl<'a> Sampled<'a> {
    pub fn new(setup: &Setup, case: &Case, solution: &'a Solution) -> Self {
        let with_layers = ReferenceKind::of(setup, case) == ReferenceKind::LocalWithLayers;
        let is_point_value = point_values(setup, case, case.mesh.spacing, &solution.x);
        let nodes = if with_layers { 0..solution.x.len() } else { solution.interior.clone() };
        let wave_can_leave = case.receivers.is_none() && setup.physics.is_open();
        Self {
            solution,
            measured: nodes.filter(|&node| is_point_value[node]).collect(),
            is_point_value,
            wave_can_leave,
        }
    }

    /// Whether the norm leaves out nodes or receivers in the domain.
    pub fn leaves_out_nodes(&self) -> bool {
        self.is_point_value[self.solution.interior.clone()].contains(&false)
    }

    /// The ranges of x that the solution's layers take up.
    pub fn layers(&self, setup: &Setup, case: &Case) -> Vec<[f64; 2]> {
        let Solution { x, interior, .. } = self.solution;
        let [left, right] = setup.physics.domain;
        let thickness =
            |nodes: usize| (nodes > 0).then(|| case.boundary.thickness.unwrap_or(nodes as f64 * case.mesh.spacing));
        let layers = [
            thickness(interior.start).map(|thickness| [left - thickness, left]),
            thickness(x.len() - interior.end).map(|thickness| [right, right + thickness]),
        ];
        layers.into_iter().flatten().collect()
    }

    /// The solution at the case's times, with its velocity and strain, if that is kept.
    pub fn snapshots(&self, case: &Case, reference: &Reference) -> Option<Fields> {
        let all = |field: fn(&Frame) -> &[Complex64]| {
            let frames = self.solution.frames[..case.times.len()].iter();
            frames.map(|frame| field(frame).iter().map(|value| value.re).collect()).collect()
        };
        case.keeps_snapshots.then(|| Fields {
            velocity: all(|frame| &frame.velocity),
            strain: all(|frame| &frame.strain),
            ..self.fields(reference, 0..case.times.len(), 1)
        })
    }

    /// The case's movie, if it has one.
    pub fn movie(&self, case: &Case, reference: &Reference) -> Option<Fields> {
        let stride = self.solution.x.len().div_ceil(MOVIE_NODES);
        case.movie.map(|_| self.fields(reference, case.times.len()..self.solution.frames.len(), stride))
    }

    fn fields(&self, reference: &Reference, frames: Range<usize>, stride: usize) -> Fields {
        let solution = self.solution;
        let nodes: Vec<usize> = (0..solution.x.len()).step_by(stride).collect();
        let own = &solution.frames[frames.clone()];
        let theirs = |frame: usize| {
            let values = reference.sample(solution, frame, &nodes).0.into_iter().zip(&nodes);
            values.map(|(value, &node)| if self.is_point_value[node] { value.re } else { f64::NAN }).collect()
        };
        Fields {
            x: nodes.iter().map(|&node| solution.x[node]).collect(),
            times: own.iter().map(|frame| frame.time).collect(),
            q: own.iter().map(|frame| nodes.iter().map(|&node| frame.displacement[node].re).collect()).collect(),
            reference: frames.map(theirs).collect(),
            velocity: Vec::new(),
            strain: Vec::new(),
        }
    }
}
