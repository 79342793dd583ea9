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
    /// The largest part of the solver's estimate.
    pub solver_cause: Mark,
    pub energy: f64,
    pub reference_energy: Option<f64>,
}

/// What, other than the mesh, makes up too much of an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Mark {
    Rounding,
    /// The wave has left the domain, and what remains is too small to measure.
    Departed,
    /// The reference is too poor, since the problem is rough, or it ran out of memory, or of work.
    Rough,
    ReferenceMemory,
    ReferenceWork,
    Scheme,
    Solver,
    Truncation,
    Echo,
    Growth,
}

impl Mark {
    /// The word in CSV files.
    pub fn word(self) -> &'static str {
        match self {
            Self::Rounding => "rounding",
            Self::Departed => "departed",
            Self::Rough | Self::ReferenceMemory | Self::ReferenceWork => "reference",
            Self::Scheme => "time-step-or-contour",
            Self::Solver => "solver",
            Self::Truncation => "truncation",
            Self::Echo => "echo",
            Self::Growth => "growth",
        }
    }

    /// Whether the solution stands, and its reference is at fault.
    pub fn blames_reference(self) -> bool {
        matches!(self, Self::Rough | Self::ReferenceMemory | Self::ReferenceWork)
    }

    /// The cause and its remedy.
    pub fn explanation(self) -> &'static str {
        match self {
            Self::Rounding => {
                "it is at rounding level; measure at a time when the wave has moved and is in the domain, or use \
                 coarser sizes"
            }
            Self::Departed => {
                "the wave has left the domain, and too little remains to measure an error by; measure at an earlier time"
            }
            Self::Rough => {
                "the reference solution is not 100 times as accurate, as the data, the source or the medium has a kink, \
                 a jump or a very narrow feature; smooth it, as with tanh in place of step"
            }
            Self::ReferenceMemory => {
                "the memory limit stopped the reference solution before it was 100 times as accurate; raise --max-memory"
            }
            Self::ReferenceWork => {
                "it would take too long to make the reference solution 100 times as accurate; stop earlier, or use \
                 coarser sizes"
            }
            Self::Scheme => {
                "the fixed time step or contour makes up too much of it; refine them, or set them to `auto`"
            }
            Self::Solver => {
                "it is so small that the time and contour errors could not be brought far enough below it; use \
                 coarser sizes, or smooth a source that jumps in time"
            }
            Self::Truncation => {
                "cutting the data off at the ends of the domain makes up too much of it; widen the domain"
            }
            Self::Growth => {
                "growth in the layer may make up too much of it: the field there stays or rises after the wave has passed. \
                 Stop earlier, or use `boundary: {type: exact}`"
            }
            Self::Echo => "the echo from the wall behind the layer makes up too much of it; raise the thickness or z",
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
