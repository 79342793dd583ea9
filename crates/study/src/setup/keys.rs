//! The keys of an experiment file. The doc comments become the JSON Schema's descriptions.

use schemars::JsonSchema;
use serde::Deserialize;

use super::ends::EndsKeys;
use super::tables::TableKeys;
use super::{boundary, scheme};
use crate::input::leaves::{FreeText, List, Named, Placed, Text};

/// An nlpml experiment. Any number may be a constant formula, such as 2^-4.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(title = "nlpml experiment", extend("patternProperties" = {"^x-": {}}))]
pub struct File<Study> {
    /// The version of this format. Default: 1.
    #[expect(dead_code, reason = "it is read before the other keys are")]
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
    pub kernel: Kernel,
    /// The density, a positive formula of x. Default: 1.
    pub density: Option<Text>,
    /// The damping, a formula of x that is nowhere negative. Default: 0.
    pub damping: Option<Text>,
    #[serde(default)]
    pub initial: Initial,
    /// The body force, a formula of x, t, delta and h. Default: 0.
    pub source: Option<Text>,
    /// Point forces.
    pub loads: Option<List<Load>>,
    /// The left and right ends. Beyond an open end the source must vanish, and the data must be constant.
    #[schemars(with = "[Text; 2]")]
    pub domain: List,
    /// The conditions at the ends. Default: open.
    pub ends: Option<EndsKeys>,
    /// What stands at an open end. Default: {type: exact}.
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
    /// A formula of the bond length r, the midpoint x, and delta.
    pub formula: Text,
    /// The cut-off, a formula of delta and x. Default: where the tail is negligible.
    pub support: Option<Text>,
    /// Named formulas of x and delta, usable in `formula` and `support`.
    #[serde(default)]
    pub coefficients: Named<Text>,
}

/// The initial data.
#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Initial {
    /// A formula of x, delta and h. Default: 0.
    pub displacement: Option<Text>,
    /// A formula of x, delta and h. Default: 0.
    pub velocity: Option<Text>,
}

/// A force at a point.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Load {
    /// Its place in the domain, which need not be a node.
    pub at: Text,
    /// A formula of t.
    pub force: Text,
}
