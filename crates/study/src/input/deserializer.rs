//! Serde on the tree, so that every error and every value keeps its place.
//!
//! An enum is a word in either case, or a map whose `type` key names the variant. Where a list is wanted,
//! one value stands for a list of one. An optional key whose value is [blank](Node::is_blank) counts as left out.

use serde::de::value::{SeqDeserializer, StrDeserializer};
use serde::de::{self, DeserializeSeed, Deserializer, IntoDeserializer, Visitor};

use super::Fault;
use super::leaves::{AUTO_OR, OR_MAP, PLACED};
use super::tree::{Content, Node};

/// The ways to write a truth value, in any case.
pub const TRUE_WORDS: [&str; 3] = ["true", "yes", "on"];
pub const FALSE_WORDS: [&str; 3] = ["false", "no", "off"];

impl Node {
    fn mismatch(&self, wanted: &str) -> Fault {
        Fault::at(
            &self.place,
            match self.content {
                Content::Empty => format!("the value is missing; expected {wanted}"),
                Content::Scalar(_) => format!("expected {wanted}, not a single value"),
                Content::List(_) => format!("expected {wanted}, not a list"),
                Content::Map(_) => format!("expected {wanted}, not a map of keys"),
            },
        )
    }

    fn entries(&self, wanted: &str) -> Result<&[(String, Node)], Fault> {
        match &self.content {
            Content::Map(entries) => Ok(entries),
            _ if self.is_blank() => Ok(&[]),
            _ => Err(self.mismatch(wanted)),
        }
    }

    fn text(&self) -> Result<&str, Fault> {
        if let Content::Scalar(text) = &self.content { Ok(text) } else { Err(self.mismatch("a single value")) }
    }
}

impl<'de> IntoDeserializer<'de, Fault> for &'de Node {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

impl<'de> Deserializer<'de> for &'de Node {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_str::<Fault>(self.text()?).map_err(|fault| fault.or_at(&self.place))
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_unit()
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self.text()?.to_lowercase().as_str() {
            word if TRUE_WORDS.contains(&word) => visitor.visit_bool(true),
            word if FALSE_WORDS.contains(&word) => visitor.visit_bool(false),
            _ => Err(Fault::at(&self.place, "expected true or false")),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        if self.is_blank() { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    /// A [`Placed`](super::leaves::Placed) value is given its place as a key, then its content.
    fn deserialize_newtype_struct<V: Visitor<'de>>(self, name: &'static str, visitor: V) -> Result<V::Value, Fault> {
        match (name, &self.content) {
            (PLACED, _) => visitor.visit_map(PlaceThenValue(self)),
            (AUTO_OR, Content::Scalar(word)) if word.eq_ignore_ascii_case("auto") => visitor.visit_none(),
            (AUTO_OR, Content::Scalar(word)) => Err(de::Error::unknown_variant(word, &["auto", "a map of keys"])),
            // A map with a `type` is a variant of an enum, and so a plain value.
            (OR_MAP, Content::Map(_)) if self.get("type").is_none() => visitor.visit_some(self),
            _ => visitor.visit_newtype_struct(self),
        }
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        let items = match &self.content {
            Content::List(items) if items.is_empty() => {
                return Err(Fault::at(&self.place, "the list is empty; give at least one value"));
            }
            Content::List(items) => items,
            _ => std::slice::from_ref(self),
        };
        visitor.visit_seq(SeqDeserializer::new(items.iter()))
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        Entries::visit(self, self.entries("a map of `name: value`")?.iter().collect(), visitor)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        let entries = self.entries(&format!("a map with the keys {}", fields.join(", ")))?;
        Entries::visit(self, entries.iter().filter(|entry| !self.ignores(&entry.0)).collect(), visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        if let Content::Scalar(_) = self.content {
            return visitor.visit_enum(Variant { node: self, tag: self, rest: Vec::new() });
        }
        let choices = format!("one of: {}", variants.join(", "));
        let (tags, rest): (Vec<_>, Vec<_>) = self.entries(&choices)?.iter().partition(|entry| entry.0 == "type");
        let tag = tags
            .first()
            .ok_or_else(|| Fault::at(&self.place, format!("the key `type` is missing; it is {choices}")))?;
        visitor.visit_enum(Variant { node: self, tag: &tag.1, rest })
    }

    serde::forward_to_deserialize_any! {
        i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf unit unit_struct tuple tuple_struct identifier
    }
}

struct PlaceThenValue<'de>(&'de Node);

impl<'de> de::MapAccess<'de> for PlaceThenValue<'de> {
    type Error = Fault;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Result<Option<K::Value>, Fault> {
        let steps = self.0.place.0.iter().map(|(index, key)| serde_json::json!([index, key.as_deref()]));
        seed.deserialize(serde_json::Value::from_iter(steps)).map(Some).map_err(de::Error::custom)
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, Fault> {
        seed.deserialize(self.0)
    }
}

struct Entries<'de> {
    entries: std::vec::IntoIter<&'de (String, Node)>,
    value: &'de Node,
}

impl<'de> Entries<'de> {
    fn visit<V: Visitor<'de>>(
        node: &'de Node,
        entries: Vec<&'de (String, Node)>,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        visitor.visit_map(Self { entries: entries.into_iter(), value: node }).map_err(|fault| fault.or_at(&node.place))
    }
}

impl<'de> de::MapAccess<'de> for Entries<'de> {
    type Error = Fault;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Result<Option<K::Value>, Fault> {
        let Some((key, value)) = self.entries.next() else { return Ok(None) };
        self.value = value;
        seed.deserialize(StrDeserializer::<Fault>::new(key)).map(Some).map_err(|fault| fault.or_at(&value.place))
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, Fault> {
        seed.deserialize(self.value).map_err(|fault| fault.or_at(&self.value.place))
    }
}

struct Variant<'de> {
    node: &'de Node,
    tag: &'de Node,
    rest: Vec<&'de (String, Node)>,
}

impl<'de> de::EnumAccess<'de> for Variant<'de> {
    type Error = Fault;
    type Variant = Self;

    fn variant_seed<V: DeserializeSeed<'de>>(self, seed: V) -> Result<(V::Value, Self), Fault> {
        let word = self.tag.text()?.to_lowercase();
        Ok((
            seed.deserialize(StrDeserializer::<Fault>::new(&word)).map_err(|fault| fault.or_at(&self.tag.place))?,
            self,
        ))
    }
}

impl<'de> de::VariantAccess<'de> for Variant<'de> {
    type Error = Fault;

    fn unit_variant(self) -> Result<(), Fault> {
        self.rest
            .first()
            .map_or(Ok(()), |(key, value)| Err(<Fault as de::Error>::unknown_field(key, &[]).or_at(&value.place)))
    }

    fn newtype_variant_seed<T: DeserializeSeed<'de>>(self, seed: T) -> Result<T::Value, Fault> {
        seed.deserialize(self)
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, _: V) -> Result<V::Value, Fault> {
        Err(self.node.mismatch("a variant with named keys"))
    }

    fn struct_variant<V: Visitor<'de>>(self, _: &'static [&'static str], visitor: V) -> Result<V::Value, Fault> {
        self.deserialize_any(visitor)
    }
}

/// A variant's content is the map of its keys, without `type`.
impl<'de> Deserializer<'de> for Variant<'de> {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        Entries::visit(self.node, self.rest, visitor)
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option unit unit_struct newtype_struct
        seq tuple tuple_struct map struct enum identifier ignored_any
    }
}
