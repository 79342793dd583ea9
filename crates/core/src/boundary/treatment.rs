//! How a boundary takes part in each step.

use std::io;

use pulp::Arch;

use crate::checkpoint::Archive;
use crate::force::{Force, Request};
use crate::space::{Diagonal, Segment};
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

/// A boundary's part in the steps of one thread. Every default is a wall's, which has no part in them.
///
/// A stepper asks for the force once for each iterate and node. On a line, the segments cover the grid from left to
/// right. In the plane they come in any safe order.
pub trait Treatment: Send {
    /// Prepares for a pass from time 0.
    fn begin(&mut self, _iterates: Iterates) {}

    /// Answers a `request` with the `medium`'s force, as the boundary changes it, and with its own.
    fn add_force(&mut self, medium: &mut dyn Force, request: &mut Request, _auxiliary: &[f64]) {
        medium.add(request, &mut |_, _| {});
    }

    /// Saves or loads all that it holds of a run.
    fn transfer(&mut self, _archive: &mut Archive) -> io::Result<()> {
        Ok(())
    }

    /// Its auxiliary variables, if it has any.
    fn auxiliary(&mut self) -> Option<&mut dyn Auxiliary> {
        None
    }

    /// What watches its layer, if anything does.
    fn watch(&mut self) -> Option<&mut dyn Watch> {
        None
    }
}

/// The treatment of a boundary that only holds or damps nodes.
pub struct Passive;

impl Treatment for Passive {}

/// The variables that carry a layer's memory. The stepper holds them, and they start at zero.
pub trait Auxiliary {
    /// The number of reals in them.
    fn count(&self) -> usize;

    /// Whether a trapezoidal step can advance them in place, which empty `current` values then ask for.
    fn steps_in_place(&self) -> bool {
        false
    }

    /// Applies a `rule` to the variables of a `segment`, given the displacement and the velocity.
    fn advance(&mut self, segment: Segment, rule: Rule, fields: [&[f64]; 2], current: &[f64], next: &mut [f64]);

    /// Adds `scale` times the `values` of a `segment` to their `sum`. By default they lie like the parts of a field.
    fn add_scaled(&self, arch: Arch, segment: Segment, sum: &mut [f64], scale: f64, values: &[f64]) {
        segment.add_scaled(arch, sum, scale, values);
    }
}

/// What looks at a layer during a run, for growth and for what it sends back.
pub trait Watch {
    /// Looks at the displacement `q` now and then, and may end the run. The `amplitude` is the largest displacement
    /// in the domain so far.
    fn observe(&mut self, time: f64, q: &[f64], amplitude: f64) -> Result<()>;

    /// After a window of the series, takes in some times within it, each with the weights that make the solution
    /// there from the window's terms.
    fn end_window(&mut self, _samples: &mut dyn Iterator<Item = (f64, &[f64])>) {}

    /// After the run, adds the layer's errors to the `estimate`.
    fn add_errors(&self, _estimate: &mut Estimate) {}
}

/// All that a boundary brings to the steps.
pub struct Treatments {
    /// One for each thread.
    pub each: Vec<Box<dyn Treatment>>,
    /// Where each row's auxiliary variables start, and after the last row their number. One thread on a line needs none.
    pub auxiliary_starts: Vec<usize>,
    /// The rate of damping at each node, the medium's own included.
    pub damping: Diagonal,
    /// The part of the force over the mass that is a factor on q at some damped nodes. Verlet steps take it as the mean of
    /// three levels, which keeps them stable however large it is.
    pub averaged: Diagonal,
    /// The highest frequency that it adds to the medium's.
    pub frequency: f64,
    /// About how many bytes it reads for one node, or `None` if it needs the whole grid at once.
    pub bytes_a_node: Option<usize>,
}

impl Treatments {
    /// Those that add nothing but some `damping`.
    pub fn new(each: Vec<Box<dyn Treatment>>, damping: Diagonal) -> Self {
        let averaged = Diagonal::default();
        Self { each, auxiliary_starts: Vec::new(), damping, averaged, frequency: 0.0, bytes_a_node: Some(0) }
    }
}
