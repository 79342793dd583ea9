//! What cases are compared with. The two spectral references, the nonlocal and the local, are with their dimensions.

mod cache;
pub mod finer;
pub mod formula;
mod interface;
mod large_domain;
mod nothing;
pub mod richardson;
mod stored;

pub use self::cache::References;
pub use self::interface::{Reference, Samples};
pub use self::stored::{Stored, StoredFrame};
