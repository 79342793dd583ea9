//! The key `ends`.

use std::sync::Arc;

use schemars::JsonSchema;
use serde::Deserialize;

use crate::formula::{Formula, Variable};
use crate::input::leaves::{OrMap, Placed, Text};
use crate::input::{Fault, Reader};

/// One word for both ends, or a condition for each.
pub type EndsKeys = Placed<OrMap<Word, Sides>>;

/// A condition at an end.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(rename = "End")]
pub enum Word {
    /// The medium goes on, and `boundary` stands for it.
    Open,
    /// The medium goes on for a kernel's reach, and is held at 0.
    Fixed,
    /// The body ends, and no bond crosses the end.
    Free,
    /// The body goes on at the other end.
    Periodic,
}

/// The condition at each end. One that is left out is open.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Sides {
    left: Option<OrMap<Word, Driven>>,
    right: Option<OrMap<Word, Driven>>,
}

/// An end beyond which the medium is held at a given displacement.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Driven {
    /// A formula of t and x.
    displacement: Text,
}

/// The condition at one end, with its formula read.
#[derive(Clone, Debug, PartialEq)]
pub enum End {
    Plain(Word),
    Driven(Formula),
}

impl End {
    pub const OPEN: Self = Self::Plain(Word::Open);

    /// The left and the right end. A driven one is a formula of `variables`.
    pub fn read(reader: &mut Reader, keys: Option<&EndsKeys>, variables: &[Variable]) -> Result<[Self; 2], Fault> {
        let Some(Placed { value, place }) = keys else { return Ok([Self::OPEN; 2]) };
        let mut read = |keys: &Option<OrMap<Word, Driven>>| match keys {
            None => Ok(Self::OPEN),
            Some(OrMap::Plain(word)) => Ok(Self::Plain(*word)),
            Some(OrMap::Map(driven)) => reader.formula(&driven.displacement, variables).map(Self::Driven),
        };
        let ends = match value {
            OrMap::Plain(word) => [*word; 2].map(Self::Plain),
            OrMap::Map(sides) => [read(&sides.left)?, read(&sides.right)?],
        };
        if ends.contains(&Self::Plain(Word::Periodic)) && ends[0] != ends[1] {
            return Err(Fault::at(place, "one end is periodic and the other is not; write `ends: periodic` for both"));
        }
        Ok(ends)
    }

    /// The displacement of a driven end.
    pub fn formula(&self) -> Option<&Formula> {
        if let Self::Driven(formula) = self { Some(formula) } else { None }
    }

    /// The solver's form of it, where `fix` puts δ and h into a formula.
    pub fn for_solver(&self, fix: impl Fn(&Formula) -> Formula) -> nlpml_core::End {
        match self {
            Self::Plain(Word::Open) => nlpml_core::End::Open,
            Self::Plain(Word::Fixed) => nlpml_core::End::Fixed,
            Self::Plain(Word::Free) => nlpml_core::End::Free,
            Self::Plain(Word::Periodic) => nlpml_core::End::Periodic,
            Self::Driven(formula) => nlpml_core::End::Driven(Arc::new(fix(formula))),
        }
    }
}
