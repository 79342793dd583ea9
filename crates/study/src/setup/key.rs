//! Keys that tell validated inputs apart: in the cache, and where cases share a reference.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use nlpml_core::plane::{Crack, Hole};
use nlpml_core::{Complex64, InitialForce, Limits, Method, Quadrature, plane};

use crate::formula::Formula;
use crate::store::files::hash;

/// A value that can be part of a key. A struct gets this from [`keyed!`].
pub trait Keyed {
    /// Appends bytes that no other value of the type would append, or start with.
    fn write_key(&self, bytes: &mut Vec<u8>);

    /// A hash of those bytes, which suits a file name.
    fn key(&self) -> String {
        let mut bytes = Vec::new();
        self.write_key(&mut bytes);
        hash(bytes)
    }
}

/// Implements [`Keyed`] for a struct. Every field must be named, so a new one does not compile until it is listed. A
/// field that follows from the others is listed after `except`.
macro_rules! keyed {
    ($type:ident { $($field:ident),* } $(except { $($derived:ident),* })?) => {
        impl $crate::setup::Keyed for $type {
            fn write_key(&self, bytes: &mut Vec<u8>) {
                let Self { $($field,)* $($($derived: _,)*)? } = self;
                $($crate::setup::Keyed::write_key($field, bytes);)*
            }
        }
    };
}
pub(crate) use keyed;

/// Appends which variant of an enum a `value` is. The caller appends what that variant holds.
pub fn write_variant<T>(value: &T, bytes: &mut Vec<u8>) {
    let mut hasher = DefaultHasher::new();
    std::mem::discriminant(value).hash(&mut hasher);
    bytes.extend(hasher.finish().to_le_bytes());
}

/// Implements [`Keyed`] for enums whose variants hold nothing.
macro_rules! keyed_by_variant {
    ($($type:ty),*) => {$(
        impl Keyed for $type {
            fn write_key(&self, bytes: &mut Vec<u8>) {
                write_variant(self, bytes);
            }
        }
    )*};
}

keyed_by_variant!(InitialForce, Method, Quadrature, plane::Model);

impl Keyed for bool {
    fn write_key(&self, bytes: &mut Vec<u8>) {
        bytes.push(u8::from(*self));
    }
}

impl Keyed for usize {
    fn write_key(&self, bytes: &mut Vec<u8>) {
        bytes.extend((*self as u64).to_le_bytes());
    }
}

impl Keyed for f64 {
    fn write_key(&self, bytes: &mut Vec<u8>) {
        bytes.extend(self.to_le_bytes());
    }
}

impl Keyed for Complex64 {
    fn write_key(&self, bytes: &mut Vec<u8>) {
        [self.re, self.im].write_key(bytes);
    }
}

impl Keyed for str {
    fn write_key(&self, bytes: &mut Vec<u8>) {
        self.len().write_key(bytes);
        bytes.extend(self.as_bytes());
    }
}

impl Keyed for String {
    fn write_key(&self, bytes: &mut Vec<u8>) {
        self.as_str().write_key(bytes);
    }
}

impl<T: Keyed> Keyed for [T] {
    fn write_key(&self, bytes: &mut Vec<u8>) {
        self.len().write_key(bytes);
        self.iter().for_each(|item| item.write_key(bytes));
    }
}

impl<T: Keyed, const N: usize> Keyed for [T; N] {
    fn write_key(&self, bytes: &mut Vec<u8>) {
        self.as_slice().write_key(bytes);
    }
}

impl<T: Keyed> Keyed for Vec<T> {
    fn write_key(&self, bytes: &mut Vec<u8>) {
        self.as_slice().write_key(bytes);
    }
}

impl<T: Keyed> Keyed for Option<T> {
    fn write_key(&self, bytes: &mut Vec<u8>) {
        self.as_slice().write_key(bytes);
    }
}

impl<T: Keyed + ?Sized> Keyed for Arc<T> {
    fn write_key(&self, bytes: &mut Vec<u8>) {
        T::write_key(self, bytes);
    }
}

impl<T: Keyed + ?Sized> Keyed for &T {
    fn write_key(&self, bytes: &mut Vec<u8>) {
        T::write_key(self, bytes);
    }
}

impl<A: Keyed, B: Keyed> Keyed for (A, B) {
    fn write_key(&self, bytes: &mut Vec<u8>) {
        self.0.write_key(bytes);
        self.1.write_key(bytes);
    }
}

/// The key of several `parts` of different types.
pub fn key_of(parts: &[&dyn Keyed]) -> String {
    parts.key()
}

/// Keeps every byte that it is given, so that no two values are confused.
#[derive(Default)]
struct Transcript(Vec<u8>);

impl Hasher for Transcript {
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend(bytes);
    }

    fn finish(&self) -> u64 {
        crc32fast::hash(&self.0).into()
    }
}

impl Keyed for Formula {
    fn write_key(&self, bytes: &mut Vec<u8>) {
        let mut transcript = Transcript::default();
        self.hash(&mut transcript);
        transcript.0.len().write_key(bytes);
        bytes.extend(transcript.0);
    }
}

/// The flag that stops a run is no setting of it.
impl Keyed for Limits {
    fn write_key(&self, bytes: &mut Vec<u8>) {
        [self.memory, self.work].write_key(bytes);
    }
}

impl Keyed for Crack {
    fn write_key(&self, bytes: &mut Vec<u8>) {
        self.tips().write_key(bytes);
    }
}

impl Keyed for Hole {
    fn write_key(&self, bytes: &mut Vec<u8>) {
        self.centre().write_key(bytes);
        self.radius().write_key(bytes);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_that_moves_to_the_next_part_changes_the_key() {
        assert_ne!(key_of(&[&"ab", &"c"]), key_of(&[&"a", &"bc"]));
        assert_ne!(key_of(&[&Some(1.0), &None::<f64>]), key_of(&[&None::<f64>, &Some(1.0)]));
        assert_ne!(Method::Auto.key(), Method::TalbotVerlet.key());
    }
}
