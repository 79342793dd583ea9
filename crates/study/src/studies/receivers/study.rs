//! A validated study of receivers, and what each of them recorded.

use std::sync::Arc;

use nlpml_core::plane::Point;

use crate::measure::{Case, Fields, Outcome, ReferenceChoice};
use crate::setup::{Mesh, Space};

/// The receivers, and the meshes and the times on which they record.
#[derive(Debug)]
pub struct Receivers {
    pub(super) meshes: Vec<Mesh>,
    pub(super) space: Space,
    pub(super) places: Arc<[Point]>,
    pub(super) times: Arc<[f64]>,
    pub(super) reference: ReferenceChoice,
    pub(super) error_below: Option<f64>,
}

/// What one receiver recorded in one case.
#[derive(Clone, Copy)]
pub(super) struct Trace<'a> {
    pub(super) case: &'a Case,
    pub(super) outcome: &'a Outcome,
    pub(super) fields: &'a Fields,
    pub(super) receiver: usize,
    pub(super) components: usize,
}

/// A scalar with its sign, or a vector's length.
fn size(components: impl Iterator<Item = f64>) -> f64 {
    components.reduce(f64::hypot).unwrap_or(0.0)
}

impl Trace<'_> {
    /// Its own part of a `field` in a `frame`.
    pub(super) fn own<'a>(&self, field: &'a [Vec<f64>], frame: usize) -> &'a [f64] {
        &field[frame][self.components * self.receiver..][..self.components]
    }

    /// The first frame in which the displacement is largest in magnitude, and its [`size`] there.
    pub(super) fn peak(&self) -> (usize, f64) {
        let entry = |frame: usize| (frame, size(self.own(&self.fields.q, frame).iter().copied()));
        (0..self.fields.times.len()).rev().map(entry).max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())).unwrap_or_default()
    }

    /// The largest error at any time, if there is a reference.
    pub(super) fn error(&self) -> Option<f64> {
        let error = |frame: usize| {
            let pairs = self.own(&self.fields.q, frame).iter().zip(self.own(&self.fields.reference, frame));
            size(pairs.map(|(own, theirs)| own - theirs)).abs()
        };
        (0..self.fields.times.len()).map(error).filter(|error| !error.is_nan()).reduce(f64::max)
    }

    /// The largest estimates at any receiver and time: the solver's, and the reference's.
    pub(super) fn estimates(&self) -> [f64; 2] {
        [0, 1]
            .map(|which| self.outcome.measurements.iter().map(|one| one.absolute_estimates[which]).fold(0.0, f64::max))
    }
}

/// Whether the solver gave the strain of some `traces`.
pub(super) fn has_strain(traces: &[Trace]) -> bool {
    traces.iter().any(|trace| trace.fields.has_strain())
}
