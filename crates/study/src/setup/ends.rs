//! The key `ends`.

use std::sync::Arc;

use schemars::JsonSchema;
use serde::Deserialize;

use super::{Keyed, Space, Vector, write_variant};
use crate::formula::Formula;
use crate::input::leaves::{OrMap, Placed};
use crate::input::{Fault, Reader};

/// One word for all ends, or a condition for each.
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
    /// These two are for the plane.
    bottom: Option<OrMap<Word, Driven>>,
    top: Option<OrMap<Word, Driven>>,
}

/// An end beyond which the medium is held at a given displacement.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Driven {
    /// A formula of t and position.
    displacement: Vector,
}

/// The condition at one end, with its formula read.
#[derive(Clone, Debug, PartialEq)]
pub enum End {
    Plain(Word),
    Driven(Vec<Formula>),
}

impl Keyed for End {
    fn write_key(&self, bytes: &mut Vec<u8>) {
        write_variant(self, bytes);
        match self {
            Self::Plain(word) => write_variant(word, bytes),
            Self::Driven(formulas) => formulas.write_key(bytes),
        }
    }
}

impl End {
    pub const OPEN: Self = Self::Plain(Word::Open);

    /// The left and the right end, and in the plane the bottom and the top.
    pub fn read(reader: &mut Reader, keys: Option<&EndsKeys>, space: Space) -> Result<Vec<Self>, Fault> {
        let count = 2 * space.dimensions();
        let Some(Placed { value, place }) = keys else { return Ok(vec![Self::OPEN; count]) };
        let read = |keys: &Option<OrMap<Word, Driven>>| match keys {
            None => Ok(Self::OPEN),
            Some(OrMap::Plain(word)) => Ok(Self::Plain(*word)),
            Some(OrMap::Map(driven)) => {
                space.vector(reader, Some(&driven.displacement), &space.with_time()).map(Self::Driven)
            }
        };
        let ends: Vec<Self> = match value {
            OrMap::Plain(word) => vec![Self::Plain(*word); count],
            OrMap::Map(sides) if space == Space::Line && (sides.bottom.is_some() || sides.top.is_some()) => {
                return Err(Fault::at(place, "a line has only a `left` and a `right` end"));
            }
            OrMap::Map(Sides { left, right, bottom, top }) => {
                [left, right, bottom, top].into_iter().take(count).map(read).collect::<Result<_, _>>()?
            }
        };
        if ends.chunks(2).any(|pair| pair.contains(&Self::Plain(Word::Periodic)) && pair[0] != pair[1]) {
            let remedy =
                if space == Space::Line { "`ends: periodic` for both" } else { "`periodic` for the opposite side too" };
            return Err(Fault::at(place, format!("one end is periodic and the other is not; write {remedy}")));
        }
        Ok(ends)
    }

    /// The components of a driven end's displacement.
    pub fn formulas(&self) -> &[Formula] {
        if let Self::Driven(formulas) = self { formulas } else { &[] }
    }

    /// Its form for the solver on a line, where `fix` puts δ and h into a formula.
    pub fn for_solver(&self, fix: impl Fn(&Formula) -> Formula) -> nlpml_core::End {
        match self {
            Self::Plain(Word::Open) => nlpml_core::End::Open,
            Self::Plain(Word::Fixed) => nlpml_core::End::Fixed,
            Self::Plain(Word::Free) => nlpml_core::End::Free,
            Self::Plain(Word::Periodic) => nlpml_core::End::Periodic,
            Self::Driven(formulas) => nlpml_core::End::Driven(Arc::new(fix(&formulas[0]))),
        }
    }
}
