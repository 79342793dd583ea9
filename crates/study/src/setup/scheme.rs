//! The keys of the numerical method.

use nlpml_core::{Limits, TalbotContour};
use schemars::JsonSchema;
use serde::Deserialize;

use super::key::keyed;
use crate::formula::{Formula, Variable};
use crate::input::leaves::{AutoOr, Placed, Text};
use crate::input::{Fault, Reader};

/// The numerical method.
#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Scheme {
    /// Default: discrete.
    initial_force: Option<InitialForce>,
    /// Default: hat.
    quadrature: Option<Quadrature>,
    /// Default: auto.
    method: Option<Method>,
    /// `auto`, or the size of second-order Verlet steps: a number or a formula of h. Default: auto.
    time_step: Option<Text>,
    /// `auto`, or a Talbot contour for the paper's algorithm. Default: auto.
    contour: Option<Placed<AutoOr<Contour>>>,
}

/// The force of the initial displacement.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum InitialForce {
    /// The discrete operator's.
    Discrete,
    /// The exact integral, as in the paper.
    Integral,
}

/// The rule that turns the kernel into bonds.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Quadrature {
    /// The asymptotically compatible scheme.
    Hat,
    /// What most peridynamic codes do: a bond weighs the kernel times a cell's size, and data are sampled at points.
    Midpoint,
}

impl From<Quadrature> for nlpml_core::Quadrature {
    fn from(word: Quadrature) -> Self {
        match word {
            Quadrature::Hat => Self::Hat,
            Quadrature::Midpoint => Self::Midpoint,
        }
    }
}

/// The algorithm.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Method {
    /// The fastest way to the semi-discrete solution.
    Auto,
    /// The paper's algorithm, step for step.
    TalbotVerlet,
}

/// Talbot's contour, omega + mu (θ cot θ + i nu θ).
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Contour {
    /// The shift.
    omega: Text,
    /// The scale.
    mu: Text,
    /// The aspect. Default: 1.
    nu: Option<Text>,
    /// The number of nodes. Default: 400.
    nodes: Option<Text>,
}

impl Scheme {
    /// The scheme, and its fixed time step as a formula of h.
    pub fn read(&self, reader: &mut Reader) -> Result<(SchemeSetting, Option<Formula>), Fault> {
        let mut scheme = SchemeSetting::default();
        if let Some(InitialForce::Integral) = self.initial_force {
            scheme.initial_force = nlpml_core::InitialForce::Integral;
        }
        scheme.quadrature = self.quadrature.map_or(scheme.quadrature, Into::into);
        if let Some(Method::TalbotVerlet) = self.method {
            scheme.method = nlpml_core::Method::TalbotVerlet;
        }
        if let Some(contour) = &self.contour
            && let Some(keys) = &contour.value.0
        {
            let shift = reader.number(&keys.omega)?;
            let scale = reader.positive(&keys.mu)?;
            let aspect = reader.positive_or(keys.nu.as_ref(), 1.0)?;
            let nodes = reader.count_or(keys.nodes.as_ref(), 400, TalbotContour::MAX_NODES)?;
            let value =
                TalbotContour::new(shift, scale, aspect, nodes).map_err(|error| Fault::at(&contour.place, error))?;
            scheme.contour = Some(ContourSetting { shift, scale, aspect, nodes, value });
        }
        let time_step = self.time_step.as_ref().filter(|text| !text.value.0.eq_ignore_ascii_case("auto"));
        Ok((scheme, time_step.map(|text| reader.positive_formula(text, &[Variable::Spacing])).transpose()?))
    }
}

/// The fields of the solver's [`Scheme`](nlpml_core::Scheme) that a file or a study may set. That struct may grow
/// unnoticed, so a case holds this one, whose fields are all in its key.
#[derive(Clone, Debug, PartialEq)]
pub struct SchemeSetting {
    pub initial_force: nlpml_core::InitialForce,
    pub quadrature: nlpml_core::Quadrature,
    pub method: nlpml_core::Method,
    pub time_step: Option<f64>,
    pub contour: Option<ContourSetting>,
    pub tolerance: f64,
    pub refuse_thin_layer: bool,
    pub measures_time_error: bool,
    pub limits: Limits,
}

keyed!(SchemeSetting {
    initial_force,
    quadrature,
    method,
    time_step,
    contour,
    tolerance,
    refuse_thin_layer,
    measures_time_error,
    limits
});

/// A Talbot contour, with the numbers that it was made from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ContourSetting {
    shift: f64,
    scale: f64,
    aspect: f64,
    nodes: usize,
    value: TalbotContour,
}

keyed!(ContourSetting { shift, scale, aspect, nodes } except { value });

impl Default for SchemeSetting {
    fn default() -> Self {
        let scheme = nlpml_core::Scheme::default();
        Self {
            initial_force: scheme.initial_force,
            quadrature: scheme.quadrature,
            method: scheme.method,
            time_step: scheme.time_step,
            contour: None,
            tolerance: scheme.tolerance,
            refuse_thin_layer: scheme.refuse_thin_layer,
            measures_time_error: scheme.measures_time_error,
            limits: scheme.limits,
        }
    }
}

impl SchemeSetting {
    /// The solver's form of it.
    pub fn for_solver(&self) -> nlpml_core::Scheme {
        let mut scheme = nlpml_core::Scheme::default();
        scheme.initial_force = self.initial_force;
        scheme.quadrature = self.quadrature;
        scheme.method = self.method;
        scheme.time_step = self.time_step;
        scheme.contour = self.contour.map(|contour| contour.value);
        scheme.tolerance = self.tolerance;
        scheme.refuse_thin_layer = self.refuse_thin_layer;
        scheme.measures_time_error = self.measures_time_error;
        scheme.limits = self.limits;
        scheme
    }

    /// Whether the solver chooses the method and the contour.
    pub fn has_free_method(&self) -> bool {
        self.method == nlpml_core::Method::Auto && self.contour.is_none()
    }

    /// Leaves the method and the contour to the solver.
    pub fn free_method(&mut self) {
        self.method = nlpml_core::Method::Auto;
        self.contour = None;
    }
}
