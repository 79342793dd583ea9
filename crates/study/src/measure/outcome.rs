//! What is kept of a finished case. It is stored between runs, so that a sweep can resume.

use serde::{Deserialize, Serialize};

use super::Mark;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Outcome {
    /// The plan that was run, and the reference's resolution, in words.
    pub plan: String,
    pub reference: String,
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
}

/// The error at one time.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Measurement {
    /// In the case's norm. A relative error has no value where the reference is zero.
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

/// The real parts of the solution and of its reference, by time and then node.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Fields {
    pub x: Vec<f64>,
    pub times: Vec<f64>,
    pub q: Vec<Vec<f64>>,
    pub reference: Vec<Vec<f64>>,
}
