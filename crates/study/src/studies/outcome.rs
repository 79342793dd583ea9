//! What is kept of a finished case. It is stored between runs, so that a sweep can resume.

use serde::{Deserialize, Serialize};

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
    pub measures: Vec<Measure>,
    pub profiles: Option<Fields>,
    pub movie: Option<Fields>,
}

/// The error at one time.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Measure {
    /// In the case's norm. A relative error has no value where the reference is zero.
    pub error: Option<f64>,
    pub rms: f64,
    pub l2: f64,
    pub max: f64,
    /// The part of the error that may not be the mesh's, in the same norm: the solver's, and
    /// the reference's.
    pub solver_estimate: f64,
    pub reference_estimate: f64,
    /// The same two, in the units of the displacement.
    pub doubts: [f64; 2],
    /// Why the error is not the mesh's, if it is not.
    pub mark: Option<Mark>,
    pub energy: f64,
    pub reference_energy: Option<f64>,
}

/// What, other than the mesh, makes up too much of an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Mark {
    Rounding,
    Reference,
    Scheme,
    Solver,
    Truncation,
    Echo,
    Growth,
}

impl Mark {
    /// The word in CSV files.
    pub fn word(self) -> &'static str {
        ["rounding", "reference", "time-step-or-contour", "solver", "truncation", "echo", "growth"][self as usize]
    }

    /// The cause and its remedy.
    pub fn explanation(self) -> &'static str {
        match self {
            Self::Rounding => {
                "it is at rounding level; measure at a time when the wave is in the domain, or use coarser sizes"
            }
            Self::Reference => {
                "the reference solution is not 100 times as accurate, which happens with kinks or jumps in the data, \
                 the source or the medium; smooth them, as with tanh in place of step"
            }
            Self::Scheme => {
                "the fixed time step or contour makes up too much of it; refine them, or set them to `auto`"
            }
            Self::Solver => {
                "the time and contour errors could not be brought far enough below it; stop earlier, or smooth the source"
            }
            Self::Truncation => {
                "cutting the data off at the ends of the domain makes up too much of it; widen the domain"
            }
            Self::Growth => {
                "growth in the layer may make up too much of it: the field there stays or rises after the wave has passed. \
                 Stop earlier, or use `boundary: {type: exact}`"
            }
            Self::Echo => "the echo from the wall behind the layer makes up too much of it; raise z or the thickness",
        }
    }
}

/// The real parts of the solution and of its reference, by time and then node.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Fields {
    pub x: Vec<f64>,
    pub times: Vec<f64>,
    pub q: Vec<Vec<f64>>,
    pub reference: Vec<Vec<f64>>,
}
