//! What a run in the plane gives.

use std::fmt;
use std::ops::Range;

use crate::Estimate;

/// The nodes that a [`Frame`] holds: those of the closed domain and, if there is one, its layer.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Nodes {
    /// The rising places of the columns.
    pub x: Vec<f64>,
    /// The rising places of the rows.
    pub y: Vec<f64>,
    /// The indices into [`x`](Self::x) and into [`y`](Self::y) of the closed domain.
    pub domain: [Range<usize>; 2],
}

/// The solution at one time, at the receivers or at all the [`Nodes`].
///
/// Values lie by receiver and then by component; or by x, then y, then component. Inside a hole they are zero.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Frame {
    /// The place of this time among those that the plan was given.
    pub index: usize,
    /// The time t.
    pub time: f64,
    /// The displacement q.
    pub displacement: Vec<f64>,
    /// The velocity ∂ₜq.
    pub velocity: Vec<f64>,
    /// The kinetic energy in the domain, plus that stored in the bonds that cross no open side.
    pub energy: f64,
    /// If a fixed step was checked: the distance of each value from a run that was free to choose
    /// its steps. Otherwise empty.
    pub scheme_error: Vec<f64>,
}

/// How large the solution was, and how far it can be trusted.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// About the largest displacement inside the domain during the run.
    pub amplitude: f64,
    /// The numerical error that is not the mesh's.
    pub estimate: Estimate,
    /// What took the place of the planned absorbing layer, if that was measured to reflect too much.
    pub revision: Option<Revision>,
}

/// A boundary that a run chose in place of its planned layer. Printing it describes it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Revision {
    /// The thickness of the new layer, in cells; `None` for a domain too large to reflect.
    pub cells: Option<usize>,
    /// About how many floating-point operations the whole run took.
    pub work: f64,
}

impl fmt::Display for Revision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.cells {
            Some(cells) => write!(f, "that layer reflected too much, and one of {cells} cells took its place"),
            None => f.write_str("that layer reflected too much, and a large domain took its place"),
        }
    }
}

/// The solution at some receivers.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Traces {
    /// One frame for each requested time, in the order requested.
    pub frames: Vec<Frame>,
    /// The amplitude and the estimates of the error.
    pub outcome: Outcome,
}
