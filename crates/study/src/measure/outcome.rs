//! What is kept of a finished case. It is stored between runs, so that a sweep can resume.

use serde::{Deserialize, Deserializer, Serialize};

use super::{Mark, Pictures, ReferenceKind, StudyError};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Outcome {
    /// The plan that was run, and the reference's resolution, in words.
    pub plan: String,
    pub reference: String,
    pub reference_kind: ReferenceKind,
    pub warnings: Vec<String>,
    /// The plan's estimate of its floating-point operations.
    pub work: f64,
    /// The largest displacement inside the domain; against a large domain, that run's.
    pub amplitude: f64,
    /// One for each of the case's times.
    pub measurements: Vec<Measurement>,
    /// The solution at those times, and at the times of a movie.
    pub snapshots: Option<Fields>,
    pub movie: Option<Fields>,
    /// In the plane these take the place of both, unless the case has receivers.
    pub pictures: Option<Pictures>,
    /// The ranges of x that the layers take up.
    pub layers: Vec<[f64; 2]>,
    /// Whether the norm leaves out the nodes at a point load or beside a jump.
    pub leaves_out_nodes: bool,
    /// The same case against finer meshes, if its usual reference has not converged.
    pub fallback: Option<Box<Self>>,
}

impl Outcome {
    /// The `usual` outcome with its `fallback`, or that alone if the usual reference failed.
    pub(super) fn or_fallback(usual: Result<Self, StudyError>, fallback: Option<Self>) -> Result<Self, StudyError> {
        match (usual, fallback) {
            (Err(_), Some(fallback)) => Ok(fallback),
            (usual, fallback) => Ok(Self { fallback: fallback.map(Box::new), ..usual? }),
        }
    }

    /// Whether its fallback serves better: by a better reference where its own is too poor, or by leaving out the
    /// nodes beside a jump, whose errors fall with no order at all.
    pub fn needs_fallback(&self) -> bool {
        let estimate = |outcome: &Self| outcome.measurements.iter().map(|one| one.absolute_estimates[1]).sum::<f64>();
        let is_poor = self.measurements.iter().any(|one| one.mark.is_some_and(Mark::blames_reference));
        self.fallback
            .as_ref()
            .is_some_and(|other| other.leaves_out_nodes || (is_poor && estimate(other) < estimate(self)))
    }
}

/// The error at one time.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Measurement {
    /// In the case's norm. A relative error has no value where the reference is zero, and none has without a reference.
    pub error: Option<f64>,
    pub rms: f64,
    pub l2: f64,
    pub max: f64,
    /// In the same norm, the error that may come from time stepping and the boundary, and that of the reference.
    pub solver_estimate: f64,
    pub reference_estimate: f64,
    /// The same two, in the units of the displacement.
    pub absolute_estimates: [f64; 2],
    /// Why the error cannot be trusted, if it cannot.
    pub mark: Option<Mark>,
    /// The largest part of the solver's estimate.
    pub solver_cause: Mark,
    pub energy: f64,
    pub reference_energy: Option<f64>,
}

/// The real parts of the solution and of its reference, by time, then node or receiver, then component.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Fields {
    /// The first coordinate of each place.
    pub x: Vec<f64>,
    pub times: Vec<f64>,
    pub q: Vec<Vec<f64>>,
    /// It is NaN where there is none.
    #[serde(deserialize_with = "null_as_nan")]
    pub reference: Vec<Vec<f64>>,
    /// The frames of these two are empty in a movie, and those of the strain wherever the solver gives none.
    pub velocity: Vec<Vec<f64>>,
    pub strain: Vec<Vec<f64>>,
}

impl Fields {
    /// Frames at some places `x` and some `times`, which have no values yet.
    pub(super) fn new(x: Vec<f64>, times: &[f64]) -> Self {
        let empty = || vec![Vec::new(); times.len()];
        Self { x, times: times.to_vec(), q: empty(), reference: empty(), velocity: empty(), strain: empty() }
    }

    /// Whether it holds the strain.
    pub fn has_strain(&self) -> bool {
        self.strain.iter().any(|frame| !frame.is_empty())
    }

    /// The reference in a `frame` at a `node`, if there is one.
    pub fn reference_at(&self, frame: usize, node: usize) -> Option<f64> {
        Some(self.reference[frame][node]).filter(|value| !value.is_nan())
    }
}

/// JSON has no NaN, and holds null in its place.
fn null_as_nan<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Vec<f64>>, D::Error> {
    let frames = Vec::<Vec<Option<f64>>>::deserialize(deserializer)?;
    Ok(frames.into_iter().map(|frame| frame.into_iter().map(|value| value.unwrap_or(f64::NAN)).collect()).collect())
}
