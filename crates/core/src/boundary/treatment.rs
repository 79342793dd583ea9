//! How a boundary takes part in each step.

use std::io;

use pulp::Arch;

use crate::checkpoint::Archive;
use crate::space::{Operator, Segment};
use crate::{Complex64, Estimate, Result};

/// The iterates that a stepper is about to produce.
#[derive(Clone, Copy, Debug)]
pub struct Iterates {
    /// The step τ of qᵏ⁺¹ − 2qᵏ + qᵏ⁻¹ = −τ² L_h qᵏ.
    pub step: f64,
    /// How many such sequences are interleaved.
    pub sequences: usize,
    /// How many iterates there are in all.
    pub count: usize,
}

/// How a stepper advances an auxiliary variable that obeys p′ = ξp + drive.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rule {
    /// A term of a series: next ← next + factor·((ξ + shift)·current + drive).
    Series { factor: f64, shift: f64 },
    /// The trapezoidal rule over a step of this length, at whose end the displacement is given.
    Trapezoid(f64),
}

impl Rule {
    /// For next ← keep·next + decay·current + gain·drive: `keep`, and a `pole`'s decay and gain.
    pub fn factors(self, pole: Complex64) -> (f64, [Complex64; 2]) {
        match self {
            Self::Series { factor, shift } => (1.0, [factor * (pole + shift), factor.into()]),
            Self::Trapezoid(step) => {
                let implicit = (1.0 - 0.5 * step * pole).inv();
                (0.0, [(1.0 + 0.5 * step * pole) * implicit, step * implicit])
            }
        }
    }

    /// The displacement that drives the variable, from a node's displacement `q` and velocity `w`.
    pub fn displacement(self, q: f64, w: f64) -> f64 {
        if let Self::Trapezoid(step) = self { q - 0.5 * step * w } else { q }
    }
}

/// A boundary's part in the steps. Every default is a wall's, which has no part in them.
///
/// A stepper calls [`advance`](Self::advance) and [`force`](Self::force) once for each iterate and
/// node. On a line, the segments cover the grid from left to right. In the plane they come in any safe
/// order, and each thread has a treatment of its own, which [adds its force](Self::add_force).
pub trait Treatment: Send {
    /// The damping rate that it adds at each node; empty if there is none.
    fn damping(&self) -> Vec<Complex64> {
        Vec::new()
    }

    /// The stiffness of the spring that its force ties each node to its place with; empty if there is none.
    fn springs(&self) -> Vec<f64> {
        Vec::new()
    }

    /// The highest frequency that it adds to the operator's.
    fn frequency(&self) -> f64 {
        0.0
    }

    /// About how many bytes it reads for one node; `None` if it needs the whole grid at once.
    fn bytes_a_node(&self) -> Option<usize> {
        Some(0)
    }

    /// The number of reals in its auxiliary variables, which the stepper holds. They start at zero.
    fn auxiliary_len(&self) -> usize {
        0
    }

    /// Whether a trapezoidal step can [advance](Self::advance) them in place, which no `current` values then ask for.
    fn steps_in_place(&self) -> bool {
        false
    }

    /// Prepares for a pass from time 0.
    fn begin(&mut self, _iterates: Iterates) {}

    /// Writes the restoring force on a `segment` into `force`, which may be spoilt elsewhere.
    fn force(
        &mut self,
        operator: &mut dyn Operator,
        segment: Segment,
        q: &[f64],
        _auxiliary: &[f64],
        force: &mut [f64],
    ) {
        operator.apply(segment, q, force, &mut |_, _| {});
    }

    /// Adds `scale` times its own restoring force to `out`, which holds just the nodes of the `segment`.
    fn add_force(&mut self, _segment: Segment, _q: &[f64], _auxiliary: &[f64], _scale: f64, _out: &mut [f64]) {}

    /// Applies a `rule` to a `segment`'s auxiliary variables, given the displacement and the velocity.
    fn advance(&mut self, _segment: Segment, _rule: Rule, _fields: [&[f64]; 2], _current: &[f64], _next: &mut [f64]) {}

    /// Adds `scale` times a `segment`'s `auxiliary` variables to their `sum`. By default they lie
    /// like the parts of a field.
    fn add_auxiliary(&self, arch: Arch, segment: Segment, sum: &mut [f64], scale: f64, auxiliary: &[f64]) {
        segment.add_scaled(arch, sum, scale, auxiliary);
    }

    /// Looks at the displacement `q` now and then, and may end the run. The `amplitude` is the
    /// largest displacement in the domain so far.
    fn observe(&mut self, _time: f64, _q: &[f64], _amplitude: f64) -> Result<()> {
        Ok(())
    }

    /// After a window of the series, takes in some times within it, each with the weights that make the solution
    /// there from the terms that it has [advanced](Self::advance).
    fn end_window(&mut self, _samples: &mut dyn Iterator<Item = (f64, &[f64])>) {}

    /// Saves or loads what it has observed.
    fn transfer(&mut self, _archive: &mut Archive) -> io::Result<()> {
        Ok(())
    }

    /// After the run, adds its own errors to the `estimate`.
    fn add_errors(&self, _estimate: &mut Estimate) {}
}
