//! Why an error cannot be trusted.

use serde::{Deserialize, Serialize};

/// A source of error, other than the mesh, that makes up too much of a measured error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Mark {
    Rounding,
    /// The wave has left the domain, and what remains is too small to measure.
    Departed,
    /// The reference is too poor, since the problem is rough, or it ran out of memory, or of work.
    Rough,
    ReferenceMemory,
    ReferenceWork,
    /// The solutions on finer meshes converge too slowly or too irregularly.
    Irregular,
    Scheme,
    Solver,
    Truncation,
    Echo,
    /// Growth in the paper's layer, and in the absorbing one.
    Growth,
    AbsorbingGrowth,
}

impl Mark {
    /// The word in CSV files.
    pub fn word(self) -> &'static str {
        match self {
            Self::Rounding => "rounding",
            Self::Departed => "departed",
            Self::Rough | Self::ReferenceMemory | Self::ReferenceWork | Self::Irregular => "reference",
            Self::Scheme => "time-step-or-contour",
            Self::Solver => "solver",
            Self::Truncation => "truncation",
            Self::Echo => "echo",
            Self::Growth | Self::AbsorbingGrowth => "growth",
        }
    }

    /// Whether the solution stands, and its reference is at fault.
    pub fn blames_reference(self) -> bool {
        matches!(self, Self::Rough | Self::ReferenceMemory | Self::ReferenceWork | Self::Irregular)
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
                 a jump or a very narrow feature; smooth it, as with tanh in place of step, or use `reference: finer`"
            }
            Self::ReferenceMemory => {
                "the memory limit stopped the reference solution before it was 100 times as accurate; raise --max-memory"
            }
            Self::ReferenceWork => {
                "it would take too long to make the reference solution 100 times as accurate; stop earlier, or use \
                 coarser sizes"
            }
            Self::Irregular => {
                "the solutions on finer meshes converge too slowly or too irregularly to be 10 times as accurate; add a \
                 finer h, put jumps and loads on nodes, or smooth the data"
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
            Self::AbsorbingGrowth => {
                "growth in the layer may make up too much of it: the field there rises after the wave has passed. Stop \
                 earlier, or use `boundary: {type: large-domain}`"
            }
            Self::Echo => {
                "the echo from the wall behind the layer makes up too much of it; raise the thickness or z, lower an \
                 absorbing layer's `reflection`, or use `boundary: {type: large-domain}`"
            }
        }
    }
}
