//! How a boundary takes part in planning a run, in any dimension.

use super::Treatments;
use crate::model::problem::{Dimension, Problem};
use crate::{Complex64, Layer, Result, Scheme};

/// The types through which a boundary meets a problem of one dimension.
pub trait Bounded: Dimension {
    /// Where the data and the source lie, if a boundary asks.
    type Footprint: Clone + Send + Sync;
    /// The discretised problem, from which a boundary builds its treatments.
    type Assembly<'a>;
    /// The absorbing layer, with its thickness and its strength chosen.
    type AbsorbingLayer;
}

/// The run that a boundary is to serve.
#[derive(Clone)]
pub struct Site<D: Bounded> {
    pub problem: Problem<D>,
    pub scheme: Scheme,
    /// The mesh size h.
    pub spacing: f64,
    /// The last of the times, or a short time if that is zero.
    pub duration: f64,
    pub footprint: D::Footprint,
}

/// The steps that a boundary can serve.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Steps {
    #[default]
    Any,
    /// Only iterates that obey the leapfrog recurrence outside the grid, from the start to the end.
    Leapfrog,
    /// Only Verlet steps.
    Verlet,
}

/// What a boundary asks of the rest of the run. The default is a wall's.
#[derive(Clone, Debug, Default)]
pub struct Needs {
    pub steps: Steps,
    /// Its largest damping rate.
    pub damping: f64,
    /// The poles ξ of those auxiliary variables that oscillate, which obey p′ = ξp + q.
    pub poles: Vec<Complex64>,
    /// Whether it listens to the waves once in the inverse of the damping rate, which must then show every frequency.
    pub listens: bool,
    /// Whether it has an error of its own, which it would be wasteful to step far below.
    pub is_inexact: bool,
    /// Whether fields get an imaginary part.
    pub is_complex: bool,
    /// Whether the solution includes the margin.
    pub shows_margin: bool,
}

impl Needs {
    /// Those of a `layer` of damping.
    pub fn of_layer(layer: &Layer) -> Self {
        Self {
            damping: layer.strength(),
            is_complex: layer.absorption().im != 0.0,
            shows_margin: true,
            ..Self::default()
        }
    }
}

/// The sizes of a run. They are estimates, and may be too large to hold.
#[derive(Clone, Copy, Debug)]
pub struct Size {
    pub nodes: f64,
    /// The cells that the longest bond spans.
    pub span: f64,
    /// The parts of a field.
    pub parts: f64,
    /// The iterates of the longest pass from the start to the end.
    pub iterates: f64,
}

/// What a boundary adds to the cost of a run.
#[derive(Clone, Copy, Debug, Default)]
pub struct Overhead {
    pub bytes: f64,
    /// Floating-point operations: to set up, and in each step.
    pub setup: f64,
    pub step: f64,
    /// Seconds spent on planning.
    pub planning: f64,
}

/// A boundary, planned for one run.
pub trait Exterior<D: Bounded>: Send + Sync {
    fn needs(&self) -> Needs;

    fn overhead(&self, _size: Size) -> Overhead {
        Overhead::default()
    }

    /// The choices that it made, in words.
    fn describe(&self) -> String {
        String::new()
    }

    /// What is doubtful about it, but no ground for refusal.
    fn warnings(&self) -> Vec<String> {
        Vec::new()
    }

    /// Itself, if it is the absorbing layer, whose echo a plan may have to measure.
    fn absorbing_layer(&self) -> Option<&D::AbsorbingLayer> {
        None
    }

    /// Builds its part in each step.
    fn treatments(&self, assembly: &D::Assembly<'_>) -> Result<Treatments>;
}
