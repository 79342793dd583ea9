//! Reading an experiment file: bytes → text → a tree of values → keys, numbers and formulas.

pub mod csv;
mod decode;
mod deserializer;
mod diagnostic;
mod flag;
pub mod leaves;
mod locate;
mod place;
mod reader;
mod schema;
mod text_checks;
pub mod tree;

pub use self::decode::read_text;
pub use self::diagnostic::{Fault, InputError};
pub use self::flag::Flag;
pub use self::reader::Reader;
pub use self::schema::schema;
pub use self::text_checks::parse;

/// The version of the experiment format, and of the result folder's.
pub const FORMAT_VERSION: u32 = 1;
