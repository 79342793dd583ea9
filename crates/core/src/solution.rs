//! What a run returns.

use std::ops::Range;

use num_complex::Complex64;

/// The solution at the requested times.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// The nodes strictly inside the domain, those on its closed ends, and those in its layers; or the
    /// receivers. Of two periodic ends, only the left one has a node.
    pub x: Vec<f64>,
    /// The indices into [`x`](Self::x) of all but the nodes on and beyond an open end.
    pub interior: Range<usize>,
    /// One frame for each requested time, in the order requested.
    pub frames: Vec<Frame>,
    /// About the largest displacement inside the domain during the run.
    pub amplitude: f64,
    /// The error that comes from time stepping, the boundary and rounding.
    pub estimate: Estimate,
}

/// The solution at one time.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Frame {
    /// The time t.
    pub time: f64,
    /// The displacement q at each node. It is real unless the absorption z is complex.
    pub displacement: Vec<Complex64>,
    /// The velocity ∂q/∂t at each node.
    pub velocity: Vec<Complex64>,
    /// The strain ∂q/∂x at each node, by differences of the second order.
    pub strain: Vec<Complex64>,
    /// An estimate of the time solver's error at this time, at any node.
    pub time_error: f64,
    /// If the scheme fixed the step or the method: the distance, at each node, from a run that
    /// was free to choose. Otherwise empty.
    pub scheme_error: Vec<f64>,
    /// The energy in the domain: the kinetic energy, and that of every bond that crosses no open end.
    pub energy: f64,
}

/// Estimates of the largest error at any node and time, in the units of the displacement.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// From the time solver: the largest [`Frame::time_error`].
    pub time: f64,
    /// From the contour and the quadrature of the layer's memory.
    pub contour: f64,
    /// From the step or the method that the scheme fixed: the largest [`Frame::scheme_error`].
    pub scheme: f64,
    /// From rounding, with its growth through cancellation.
    pub rounding: f64,
    /// From cutting the data and the source off at the ends of the domain.
    pub truncation: f64,
    /// From growth in a perfectly matched layer that is still too small to end the run. It
    /// belongs to the semi-discrete system, but not to the problem that this stands for.
    pub growth: f64,
    /// The wave that returns from the wall behind a perfectly matched layer. It belongs to
    /// the layer's equations, so it counts only against a whole-line solution. For an absorbing
    /// layer it is the whole reflection, measured at the recorded places and times.
    pub echo: f64,
}

impl Estimate {
    /// The distance from the exact solution of the semi-discrete system: all but the growth
    /// and the echo.
    pub fn total(&self) -> f64 {
        self.time + self.contour + self.scheme + self.rounding + self.truncation
    }
}
