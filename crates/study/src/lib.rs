//! Experiments on the nonlocal wave equation, written in YAML.
//!
//! This crate is the `nlpml` program, and a library that reads an [`Experiment`] and [runs](Experiment::run) its
//! studies. Their tables are [`polars`] data frames.
//!
//! ```
//! let experiment = nlpml::Experiment::parse("bar.yaml", "
//!     kernel: {formula: 3/delta^3, support: delta}
//!     initial: {displacement: exp(-40*x^2)}
//!     domain: [-1, 1]
//!     studies: {mesh: {type: h-convergence, time: 0.5, delta: 0.1, h: [1/40, 1/80], expect: {order: 2}}}
//! ")?;
//! let results = experiment.run(&nlpml::Options::default())?;
//! assert!(results.passed());
//! assert_eq!(results.get("mesh").map(|mesh| mesh.table.height()), Some(2));
//!
//! // The experiment's problem can also be given to the solver itself.
//! let (problem, h) = (experiment.problem(0.1)?, 1.0 / 80.0);
//! let plan = nlpml_core::Plan::new(&problem, experiment.boundary(), h, &[0.5], &experiment.scheme(h))?;
//! assert_eq!(plan.run()?.x.len(), 159);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod cli;
mod compare;
mod delivery;
mod experiment;
mod formula;
mod input;
mod lock;
mod measure;
#[cfg(feature = "python")]
mod python;
mod render;
mod report;
mod runner;
mod setup;
mod store;
mod studies;

pub use cli::main;
pub use experiment::Experiment;
pub use input::InputError;
pub use polars;
pub use runner::{Options, Results, StudyResult};
pub use studies::Verdict;
