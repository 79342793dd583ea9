//! The keys of an experiment file. The doc comments become the JSON Schema's descriptions.

use schemars::JsonSchema;
use serde::Deserialize;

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
    pub kernel: Kernel,
    #[serde(default)]
    pub initial: Initial,
    /// The body force, a formula of x and t. Default: 0.
    pub source: Option<Text>,
    /// The left and right ends. The data and the source must vanish outside them.
    #[schemars(with = "[Text; 2]")]
    pub domain: List,
    /// Default: {type: exact}.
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
    /// A formula of x. Default: 0.
    pub displacement: Option<Text>,
    /// A formula of x. Default: 0.
    pub velocity: Option<Text>,
}
