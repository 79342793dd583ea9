//! The line of a place in the tree.
//!
//! The YAML reader tells positions only in its errors. So the document is read again, as far
//! as the place, and an error is raised there.

use std::fmt;

use serde::de::{self, DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::place::Place;

pub fn line_of(text: &str, place: &Place) -> Option<usize> {
    let steps: Vec<usize> = place.0.iter().map(|step| step.0).collect();
    let document = serde_yaml::Deserializer::from_str(text).next()?;
    Some(Walk(&steps).deserialize(document).err()?.location()?.line())
}

/// The indices that are left to follow. It accepts no scalar, so reaching one is the error.
struct Walk<'a>(&'a [usize]);

impl<'de> DeserializeSeed<'de> for Walk<'_> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Walk<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("nothing")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut access: A) -> Result<(), A::Error> {
        let (&index, rest) = self.0.split_first().ok_or_else(|| de::Error::custom("here"))?;
        (0..index).try_for_each(|_| access.next_element::<IgnoredAny>().map(drop))?;
        access.next_element_seed(Walk(rest)).map(drop)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut access: A) -> Result<(), A::Error> {
        let (&index, rest) = self.0.split_first().ok_or_else(|| de::Error::custom("here"))?;
        (0..index).try_for_each(|_| access.next_entry::<IgnoredAny, IgnoredAny>().map(drop))?;
        if rest.is_empty() {
            return access.next_key_seed(Walk(rest)).map(drop);
        }
        access.next_key::<IgnoredAny>()?;
        access.next_value_seed(Walk(rest))
    }
}
