//! The errors of this crate, which are those of the other references.

pub use nlpml_reference::Error;

pub type Result<T> = std::result::Result<T, Error>;
