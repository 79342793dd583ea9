//! Experiments on the 1D nonlocal wave equation, written in YAML.
//!
//! This crate is mainly the `nlpml` program. As a library it reads an [`Experiment`], whose
//! problem can then be given to the solvers in [`nlpml_core`].
//!
//! ```
//! use nlpml_core::Plan;
//!
//! let experiment = nlpml::Experiment::parse("bar.yaml", "
//!     kernel: {formula: 3/delta^3, support: delta}
//!     initial: {displacement: exp(-40*x^2)}
//!     domain: [-1, 1]
//!     studies: {look: {type: snapshots, times: 1, delta: 0.1, h: 1/80}}
//! ")?;
//! let h = 1.0 / 80.0;
//! let plan = Plan::new(&experiment.problem(0.1)?, experiment.boundary(), h, &[0.5], &experiment.scheme(h))?;
//! assert_eq!(plan.run()?.x.len(), 159);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod cli;
mod experiment;
mod figures;
mod formula;
mod input;
mod output;
mod report;
mod runner;
mod store;
mod studies;

pub use cli::main;
pub use experiment::Experiment;
pub use input::InputError;
