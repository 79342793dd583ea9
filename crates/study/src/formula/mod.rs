//! Formulas, as users write them in experiment files.
//!
//! They have their own parser and evaluator because assembly needs three things at once:
//! complex arguments, the precedence of mathematics, and evaluation over whole arrays with
//! vector instructions. `exmex`, which takes complex numbers, reads `-x^2` as (−x)² and
//! evaluates one point at a time.

mod breaks;
mod complex;
mod elementary;
mod enclosure;
mod function;
mod gamma;
mod lexer;
mod literal;
mod lookups;
mod model;
mod parser;
mod plane;
mod program;
mod real;
mod spelling;
mod suggestion;
mod table;
#[cfg(test)]
mod tests;

pub use self::lexer::{canonical_name, is_name};
pub use self::model::{FormulaKernel, OfTime};
pub use self::parser::{Scope, is_reserved, names_in};
pub use self::program::{Formula, Variable};
pub use self::suggestion::suggestion;
pub use self::table::Table;

/// A fault in a formula.
#[derive(Clone, Debug, PartialEq)]
pub struct FormulaError {
    /// The character at fault, counted from 0.
    pub position: usize,
    pub message: String,
}

impl FormulaError {
    fn new(position: usize, message: impl Into<String>) -> Self {
        Self { position, message: message.into() }
    }
}

/// Formulas are evaluated this many points at a time, so that their registers stay in the cache.
const CHUNK: usize = 128;

thread_local! {
    static REGISTERS: std::cell::RefCell<Vec<f64>> = const { std::cell::RefCell::new(Vec::new()) };
}

/// Lends `work` this thread's registers, `len` reals of them, starting on a cache line.
fn with_registers<T>(len: usize, work: impl FnOnce(&mut [f64]) -> T) -> T {
    const LINE: usize = 8;
    REGISTERS.with_borrow_mut(|registers| {
        registers.resize(registers.len().max(len + LINE), 0.0);
        let start = registers.as_ptr().align_offset(64).min(LINE);
        work(&mut registers[start..start + len])
    })
}
