//! The line or the plane: the coordinates that formulas may use, and the components that a displacement has.

use std::fmt;

use nlpml_core::plane;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::formula::{Formula, Variable};
use crate::input::leaves::{OrMap, Placed, Text};
use crate::input::tree::Place;
use crate::input::{Fault, Reader};

/// One formula, or in the elastic model one for each component.
pub type Vector = OrMap<Text, Placed<Components>>;

/// The components of a vector. One that is left out is 0.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Components {
    x: Option<Text>,
    y: Option<Text>,
}

impl fmt::Display for Components {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [x, y] = [&self.x, &self.y].map(|text| text.as_ref().map_or("0", |text| &text.value.0));
        write!(f, "({x}, {y})")
    }
}

impl Vector {
    pub fn place(&self) -> &Place {
        match self {
            Self::Plain(text) => &text.place,
            Self::Map(components) => &components.place,
        }
    }
}

/// Where an experiment's waves travel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Space {
    Line,
    Plane(plane::Model),
}

impl Space {
    /// How many numbers a displacement has.
    pub fn components(self) -> usize {
        if let Self::Plane(model) = self { model.components().len() } else { 1 }
    }

    /// The coordinates, followed by some `others`.
    pub fn variables(self, others: &[Variable]) -> Vec<Variable> {
        let coordinates = [Variable::Position, Variable::Ordinate];
        [&coordinates[..if self == Self::Line { 1 } else { 2 }], others].concat()
    }

    /// What a source, a driven end or a reference may depend on.
    pub fn with_time(self) -> Vec<Variable> {
        self.variables(&[Variable::Time, Variable::Horizon, Variable::Spacing])
    }

    /// A formula of the `variables` for each component. They are 0 if the `keys` are left out.
    pub fn vector(
        self,
        reader: &mut Reader,
        keys: Option<&Vector>,
        variables: &[Variable],
    ) -> Result<Vec<Formula>, Fault> {
        match (keys, self.components()) {
            (None, count) => Ok(vec![Formula::constant(0.0); count]),
            (Some(OrMap::Plain(text)), count) => match reader.formula(text, variables)? {
                formula if count == 1 || formula.as_constant() == Some(0.0) => Ok(vec![formula; count]),
                _ => Err(Fault::at(&text.place, "the elastic model needs a vector here; write {x: …, y: …}")),
            },
            (Some(OrMap::Map(keys)), 1) => Err(Fault::at(
                &keys.place,
                "expected a single formula; vectors belong to `model: elastic`, in the plane",
            )),
            (Some(OrMap::Map(keys)), _) => [&keys.value.x, &keys.value.y]
                .map(|text| reader.formula_or_zero(text.as_ref(), variables))
                .into_iter()
                .collect(),
        }
    }
}
