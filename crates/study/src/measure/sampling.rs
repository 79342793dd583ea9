//! The nodes of a solution that are measured, and those that are kept.

use std::ops::Range;

use nlpml_core::Solution;

use super::case::MOVIE_NODES;
use super::references::Reference;
use super::{Against, Case, Fields};

/// The nodes that a norm covers: those in the domain, and those in a layer that the reference has too.
pub fn measured_nodes(case: &Case, solution: &Solution) -> Vec<usize> {
    let with_layer = case.boundary.matched_layer().is_some() && matches!(case.against, Against::Local(_));
    if with_layer { 0..solution.x.len() } else { solution.interior.clone() }.collect()
}

/// The solution at the case's times, if that is kept.
pub fn snapshots(case: &Case, solution: &Solution, reference: &Reference) -> Option<Fields> {
    case.keeps_snapshots.then(|| fields(solution, reference, 0..case.times.len(), 1))
}

/// The case's movie, if it has one.
pub fn movie(case: &Case, solution: &Solution, reference: &Reference) -> Option<Fields> {
    let stride = solution.x.len().div_ceil(MOVIE_NODES);
    case.movie.map(|_| fields(solution, reference, case.times.len()..solution.frames.len(), stride))
}

fn fields(solution: &Solution, reference: &Reference, frames: Range<usize>, stride: usize) -> Fields {
    let nodes: Vec<usize> = (0..solution.x.len()).step_by(stride).collect();
    let own = &solution.frames[frames.clone()];
    Fields {
        x: nodes.iter().map(|&node| solution.x[node]).collect(),
        times: own.iter().map(|frame| frame.time).collect(),
        q: own.iter().map(|frame| nodes.iter().map(|&node| frame.displacement[node].re).collect()).collect(),
        reference: frames
            .map(|frame| reference.sample(solution, frame, &nodes).0.iter().map(|value| value.re).collect())
            .collect(),
    }
}
