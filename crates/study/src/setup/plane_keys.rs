//! The keys that only the plane has.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::input::leaves::{List, Text};

/// What a bond resists.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(rename = "Model")]
pub enum ModelKeys {
    /// The difference of a scalar.
    Scalar,
    /// Linear bond-based peridynamics: the stretch of the bond. It needs the plane.
    Elastic,
}

/// A domain in the plane. Nodes lie at whole multiples of h from its lower left corner.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Rectangle {
    /// The left and the right side.
    #[schemars(with = "[Text; 2]")]
    pub x: List,
    /// The bottom and the top.
    #[schemars(with = "[Text; 2]")]
    pub y: List,
}

/// A straight crack, which no bond crosses.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Crack")]
pub struct CrackKeys {
    #[schemars(with = "[Text; 2]")]
    pub from: List,
    #[schemars(with = "[Text; 2]")]
    pub to: List,
}

/// A round hole, which holds no material and which no bond crosses.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Hole")]
pub struct HoleKeys {
    #[schemars(with = "[Text; 2]")]
    pub centre: List,
    pub radius: Text,
}
