//! How a boundary takes part in planning a run.

use std::sync::Arc;

use pulp::Arch;

use super::{Boundary, Treatment, Treatments};
use crate::model::truncation::Footprint;
use crate::space::line::ends::Ends;
use crate::space::line::grid::{Grid, cells_in};
use crate::space::line::medium::Medium;
use crate::space::line::projection::NodalValues;
use crate::{Complex64, Layer, Problem, Result, Scheme, Survey};

/// The run that a boundary is to serve.
#[derive(Clone, Debug)]
pub struct Site {
    pub problem: Problem,
    pub scheme: Scheme,
    /// The mesh size h.
    pub spacing: f64,
    /// The last of the times, or a short time if that is zero.
    pub duration: f64,
    /// Where the data and the source lie.
    pub footprint: Footprint,
}

/// The nodes that a boundary adds beyond each open end.
pub struct Margin {
    /// Their number, counting the one on the end. It may be too large to hold.
    pub nodes: f64,
    /// A survey of the medium that covers them.
    pub survey: Survey,
}

impl Margin {
    /// The nodes of a `layer`, for a medium that has been surveyed `inside` the domain.
    pub fn of_layer(layer: &Layer, site: &Site, inside: &Survey) -> Result<Self> {
        let nodes = cells_in("layer", layer.thickness(), site.spacing)? as f64;
        Ok(Self { nodes, survey: Survey::new(&site.problem, layer.thickness() + 0.5 * inside.reach())? })
    }
}

/// A type of boundary, with the settings that the caller gave it.
pub trait Kind<'a> {
    /// The layer among those settings.
    fn layer(&self) -> Option<&'a Layer> {
        None
    }

    /// The nodes that it needs, for a medium that has been surveyed `inside` the domain.
    fn margin(&self, site: &Site, inside: Survey) -> Result<Margin>;

    /// Makes every choice that can be made before the run, or refuses it. The `grid` and the
    /// `survey` include the margin.
    fn plan(&self, site: &Site, grid: &Grid, survey: &Survey) -> Result<Arc<dyn Exterior>>;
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
pub struct Cost {
    pub bytes: f64,
    /// Floating-point operations: to set up, and in each step.
    pub setup: f64,
    pub step: f64,
    /// Seconds spent on planning.
    pub planning: f64,
}

/// The discretised problem, from which a boundary builds its treatment.
#[derive(Clone, Copy)]
pub struct Assembly<'a> {
    pub site: &'a Site,
    pub grid: &'a Grid,
    pub medium: &'a Medium,
    pub ends: &'a Ends,
    pub values: &'a NodalValues,
    /// L_h times the initial displacement.
    pub initial_force: &'a [f64],
    pub arch: Arch,
}

impl Assembly<'_> {
    /// A `treatment` that adds the damping `rates` at the first nodes to the medium's own.
    pub fn damped(&self, treatment: impl Treatment + 'static, mut rates: Vec<Complex64>) -> Treatments {
        let own = self.values.damping_rates();
        rates.resize(rates.len().max(own.len()), Complex64::ZERO);
        rates.iter_mut().zip(own).for_each(|(rate, own)| *rate += own);
        Treatments::new(vec![Box::new(treatment)], rates.into_iter().enumerate().collect())
    }
}

/// A boundary, planned for one run.
pub trait Exterior: Send + Sync {
    fn needs(&self) -> Needs;

    fn cost(&self, _size: Size) -> Cost {
        Cost::default()
    }

    /// The choices that it made, in words.
    fn describe(&self) -> String {
        String::new()
    }

    /// What is doubtful about it, but no ground for refusal.
    fn warnings(&self) -> Vec<String> {
        Vec::new()
    }

    /// A boundary that reflects far less, if its own reflection is to be measured against one.
    fn stricter(&self) -> Option<Boundary> {
        None
    }

    /// Builds its part in each step.
    fn treatments(&self, assembly: &Assembly) -> Result<Treatments>;
}
