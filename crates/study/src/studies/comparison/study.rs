//! A validated comparison of boundaries, and the settings of it that ran.

use crate::measure::{Case, Outcome};
use crate::render::numbers::scientific;
use crate::setup::{BoundarySetting, Mesh};
use crate::studies::Run;

/// The boundaries that are compared, and what is expected of them.
#[derive(Debug)]
pub struct Comparison {
    pub(super) meshes: Vec<Mesh>,
    pub(super) time: f64,
    pub(super) samples: usize,
    pub(super) settings: Vec<BoundarySetting>,
    /// The reflection to meet.
    pub(super) target: Option<f64>,
    /// Bounds on the best reflection of a type of boundary.
    pub(super) below: Vec<(String, f64)>,
    pub(super) above: Vec<(String, f64)>,
    pub(super) cheapest: Option<String>,
}

impl Case {
    /// The part of a comparison's label that names the setting.
    pub(super) fn setting_label(&self) -> &str {
        &self.label[self.label.find(self.boundary.kind).unwrap_or(0)..]
    }

    /// The part that names the mesh.
    pub(super) fn mesh_label(&self) -> &str {
        self.label.trim_end_matches(self.setting_label()).trim_end_matches(", ")
    }
}

/// A setting that ran.
#[derive(Clone, Copy)]
pub(super) struct Trial<'a> {
    pub(super) case: &'a Case,
    pub(super) outcome: &'a Outcome,
}

impl Trial<'_> {
    pub(super) fn reflection(&self, frame: usize) -> f64 {
        self.outcome.measurements[frame].max / self.outcome.amplitude
    }

    pub(super) fn worst(&self) -> f64 {
        (0..self.case.times.len()).map(|frame| self.reflection(frame)).fold(0.0, f64::max)
    }

    /// The reflection in words, as a bound where it is lost in the numerical errors.
    pub(super) fn shown(&self) -> String {
        if self.worst() > self.floor() { scientific(self.worst()) } else { format!("≤ {}", scientific(self.floor())) }
    }

    /// What the numerical errors alone could make the reflection seem.
    pub(super) fn floor(&self) -> f64 {
        self.outcome
            .measurements
            .iter()
            .map(|measure| measure.solver_estimate + measure.reference_estimate)
            .fold(0.0, f64::max)
            / self.outcome.amplitude
    }
}

pub(super) fn trial<'a>((case, outcome): &'a Run) -> Option<Trial<'a>> {
    outcome.as_ref().ok().map(|outcome| Trial { case, outcome })
}

pub(super) fn best<'a>(trials: &[Trial<'a>], kind: &str) -> Option<Trial<'a>> {
    trials
        .iter()
        .filter(|trial| trial.case.boundary.kind == kind)
        .min_by(|a, b| a.worst().total_cmp(&b.worst()))
        .copied()
}
