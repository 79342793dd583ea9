//! The line or the plane: the coordinates that formulas may use, and the components that a displacement has.

use std::fmt;

use nlpml_core::plane::{self, Point};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::formula::{Formula, Variable};
use crate::input::leaves::{List, OrMap, Placed, Text};
use crate::input::tree::Place;
use crate::input::{Fault, Reader};
use crate::render::numbers::short;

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

    /// Picks what serves it: something written for a `line`, or something written for the `plane`.
    pub fn pick<T>(self, line: T, plane: T) -> T {
        match self {
            Self::Line => line,
            Self::Plane(_) => plane,
        }
    }

    /// The coordinates of a place.
    pub fn coordinates(self) -> &'static [Variable] {
        self.pick(&[Variable::Position], &[Variable::Position, Variable::Ordinate])
    }

    /// How many coordinates a place has.
    pub fn dimensions(self) -> usize {
        self.coordinates().len()
    }

    /// The heading of a column of places.
    pub fn heading(self) -> &'static str {
        self.pick("x", "(x, y)")
    }

    /// A place in such a column: `0.5` or `(0.5, 1)`.
    pub fn entry(self, place: Point) -> String {
        let [x, y] = place.map(short);
        self.pick(x.clone(), format!("({x}, {y})"))
    }

    /// A place on its own: `x = 0.5` or `(0.5, 1)`.
    pub fn label(self, place: Point) -> String {
        self.pick("x = ", "").to_owned() + &self.entry(place)
    }

    /// The directions in which waves are followed, given some `angles`. The one direction of a line has no angle.
    pub fn directions(self, angles: &[f64]) -> Vec<Option<f64>> {
        self.pick(vec![None], angles.iter().copied().map(Some).collect())
    }

    /// Refuses the key at some `place` in the file, which only the plane has, unless this is the plane.
    pub fn admit_plane_key(self, place: &Place) -> Result<(), Fault> {
        self.pick(Err(Fault::at(place, "this key is for the plane; leave it out on a line")), Ok(()))
    }

    /// The coordinates, followed by some `others`.
    pub fn variables(self, others: &[Variable]) -> Vec<Variable> {
        [self.coordinates(), others].concat()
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

/// Reads the ends of the domain along one axis.
pub(super) fn range(reader: &mut Reader, list: &List) -> Result<[f64; 2], Fault> {
    let [left, right] = &list.value.0[..] else {
        return Err(Fault::at(
            &list.place,
            "expected two numbers, [left, right], with points and not commas for decimals",
        ));
    };
    let left = reader.number(left)?;
    let right = reader.number(right)?;
    if left < right && (right - left).is_finite() {
        Ok([left, right])
    } else {
        Err(Fault::at(&list.place, format!("the left end, {left}, must be below the right end, {right}")))
    }
}
