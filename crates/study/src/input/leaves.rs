//! The building blocks of the format's types, each with its JSON Schema.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::{self, Deserialize, Deserializer, MapAccess, Visitor};

use super::place::Place;

/// The name under which a [`Placed`] value asks the tree for its place.
pub const PLACED: &str = "$placed";

/// A value, and where it stands in the file.
#[derive(Clone, Debug)]
pub struct Placed<T> {
    pub value: T,
    pub place: Place,
}

/// A number or a formula, not yet read.
pub type Text = Placed<Expression>;
/// A list, for which one value may stand.
pub type List<T = Text> = Placed<OneOrMany<T>>;

#[derive(Clone, Debug, serde::Deserialize)]
pub struct Expression(pub String);

#[derive(Clone, Debug, serde::Deserialize)]
pub struct OneOrMany<T>(pub Vec<T>);

impl fmt::Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl fmt::Display for OneOrMany<Text> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entries = self.0.iter().map(|text| text.value.0.as_str()).collect::<Vec<_>>().join(", ");
        if self.0.len() == 1 { f.write_str(&entries) } else { write!(f, "[{entries}]") }
    }
}

/// The schema of text that is kept as typed, though YAML may take it for a number or a truth value.
pub enum FreeText {}

/// A map that keeps the order of the file.
#[derive(Clone, Debug)]
pub struct Named<T>(pub Vec<(String, T)>);

/// The word `auto`, which gives `None`, or a map.
#[derive(Clone, Debug)]
pub struct AutoOr<T>(pub Option<T>);

/// A `Plain` value, or a map of keys.
#[derive(Clone, Debug)]
pub enum OrMap<Plain, Keys> {
    Plain(Plain),
    Map(Keys),
}

/// The visitor that makes a `T`.
struct Reader<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for Reader<Placed<T>> {
    type Value = Placed<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value from an experiment file")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut access: A) -> Result<Placed<T>, A::Error> {
        let entry = access.next_entry::<Vec<(usize, Option<String>)>, T>()?;
        let (steps, value) = entry.ok_or_else(|| de::Error::custom("the value has no place"))?;
        Ok(Placed { value, place: Place(steps.into_iter().map(|(index, key)| (index, key.map(Into::into))).collect()) })
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Placed<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_newtype_struct(PLACED, Reader::<Self>(PhantomData))
    }
}

impl<'de, T: Deserialize<'de>> Visitor<'de> for Reader<Named<T>> {
    type Value = Named<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map of `name: value`")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut access: A) -> Result<Named<T>, A::Error> {
        std::iter::from_fn(|| access.next_entry().transpose()).collect::<Result<_, _>>().map(Named)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Named<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Reader::<Self>(PhantomData))
    }
}

impl<T> Default for Named<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

/// The name under which an [`AutoOr`] asks the tree whether it is `auto`.
pub const AUTO_OR: &str = "$auto-or";

impl<'de, T: Deserialize<'de>> Visitor<'de> for Reader<AutoOr<T>> {
    type Value = AutoOr<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("`auto`, or a map")
    }

    fn visit_none<E: de::Error>(self) -> Result<AutoOr<T>, E> {
        Ok(AutoOr(None))
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, deserializer: D) -> Result<AutoOr<T>, D::Error> {
        T::deserialize(deserializer).map(|value| AutoOr(Some(value)))
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for AutoOr<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_newtype_struct(AUTO_OR, Reader::<Self>(PhantomData))
    }
}

/// The name under which an [`OrMap`] asks the tree whether it is a map.
pub const OR_MAP: &str = "$or-map";

impl<'de, P: Deserialize<'de>, K: Deserialize<'de>> Visitor<'de> for Reader<OrMap<P, K>> {
    type Value = OrMap<P, K>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value, or a map")
    }

    fn visit_some<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        K::deserialize(deserializer).map(OrMap::Map)
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        P::deserialize(deserializer).map(OrMap::Plain)
    }
}

impl<'de, P: Deserialize<'de>, K: Deserialize<'de>> Deserialize<'de> for OrMap<P, K> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_newtype_struct(OR_MAP, Reader::<Self>(PhantomData))
    }
}

macro_rules! inline_schema {
    ($kind:ident $(<$($inner:ident),+>)?, |$generator:tt| $schema:expr) => {
        impl$(<$($inner: JsonSchema),+>)? JsonSchema for $kind$(<$($inner),+>)? {
            fn inline_schema() -> bool {
                true
            }

            fn schema_name() -> Cow<'static, str> {
                std::any::type_name::<Self>().into()
            }

            fn json_schema($generator: &mut SchemaGenerator) -> Schema {
                $schema
            }
        }
    };
}

inline_schema!(Placed<T>, |generator| generator.subschema_for::<T>());
inline_schema!(FreeText, |_| json_schema!({"type": ["string", "number", "boolean"]}));
inline_schema!(Expression, |_| json_schema!({"type": ["number", "string"]}));
inline_schema!(
    Named<T>,
    |generator| json_schema!({"type": "object", "additionalProperties": generator.subschema_for::<T>()})
);
inline_schema!(AutoOr<T>, |generator| json_schema!({"anyOf": [{"const": "auto"}, generator.subschema_for::<T>()]}));
inline_schema!(OrMap<P, K>, |generator| json_schema!({"anyOf": [generator.subschema_for::<P>(), generator.subschema_for::<K>()]}));
inline_schema!(OneOrMany<T>, |generator| {
    let one = generator.subschema_for::<T>();
    json_schema!({"anyOf": [one, {"type": "array", "items": one, "minItems": 1}]})
});
