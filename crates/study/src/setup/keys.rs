//! The keys of an experiment file. The doc comments become the JSON Schema's descriptions.

use schemars::JsonSchema;
use serde::Deserialize;

use super::ends::EndsKeys;
use super::plane_keys::{CrackKeys, HoleKeys, ModelKeys, Rectangle};
use super::space::Vector;
use super::tables::TableKeys;
use super::{boundary, scheme};
use crate::input::leaves::{FreeText, List, Named, OrMap, Placed, Text};

/// An nlpml experiment. Any number may be a constant formula, such as 2^-4.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(title = "nlpml experiment", extend("patternProperties" = {"^x-": {}}))]
pub struct File<Study> {
    /// The version of this format. Default: 1.
    #[allow(dead_code, reason = "it is read before the other keys are")]
    pub format: Option<Text>,
    /// The heading of tables and of the report. Default: the file's name.
    #[schemars(with = "Option<FreeText>")]
    pub title: Option<String>,
    /// A paragraph for the report.
    #[schemars(with = "Option<FreeText>")]
    pub description: Option<String>,
    /// Named numbers, usable in every formula and number.
    #[serde(default)]
    pub constants: Named<Text>,
    /// Named functions, linear between the rows of a two-column CSV file beside the experiment.
    #[serde(default)]
    pub tables: Named<TableKeys>,
    /// Default: scalar.
    pub model: Option<Placed<ModelKeys>>,
    pub kernel: Kernel,
    /// The density, a positive formula of position. Default: 1.
    pub density: Option<Text>,
    /// The damping, a formula of position that is nowhere negative. Default: 0.
    pub damping: Option<Text>,
    #[serde(default)]
    pub initial: Initial,
    /// The body force, a formula of position, t, delta and h. Default: 0.
    pub source: Option<Vector>,
    /// Point forces.
    pub loads: Option<List<Load>>,
    /// The left and right ends, or in the plane the ranges of x and y. Beyond an open end the source must vanish, and
    /// the data must be constant; in the plane they must vanish too.
    #[schemars(with = "OrMap<[Text; 2], Rectangle>")]
    pub domain: OrMap<List, Rectangle>,
    /// Cracks in the plane.
    pub cracks: Option<List<Placed<CrackKeys>>>,
    /// Holes in the plane.
    pub holes: Option<List<Placed<HoleKeys>>>,
    /// The conditions at the ends. Default: open.
    pub ends: Option<EndsKeys>,
    /// What stands at an open end. Default: {type: exact}, and in the plane {type: absorbing}.
    pub boundary: Option<Placed<boundary::Boundary>>,
    #[serde(default)]
    pub scheme: scheme::Scheme,
    /// Each key names a study and its files.
    pub studies: Placed<Named<Placed<Study>>>,
}

/// The kernel γ.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Kernel {
    /// A formula of the bond length r, the midpoint x (and y in the plane), and delta.
    pub formula: Text,
    /// The cut-off, a formula of delta and position. Default: where the tail is negligible.
    pub support: Option<Text>,
    /// Named formulas of position and delta, usable in `formula` and `support`.
    #[serde(default)]
    pub coefficients: Named<Text>,
}

/// The initial data.
#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Initial {
    /// A formula of position, delta and h. Default: 0.
    pub displacement: Option<Vector>,
    /// A formula of position, delta and h. Default: 0.
    pub velocity: Option<Vector>,
}

/// A force at a point.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Load {
    /// Its place in the domain, which need not be a node: x, or in the plane [x, y].
    pub at: List,
    /// A formula of t.
    pub force: Vector,
}
