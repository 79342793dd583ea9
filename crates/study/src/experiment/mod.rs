//! A validated experiment: every formula parsed, every number evaluated and in range.

mod boundary;
mod convergence;
mod reader;
mod resolved;
pub mod study;
mod validate;

use std::path::Path;

use nlpml_core::{Boundary, Problem, Scheme};

pub use self::boundary::Setting;
pub use self::convergence::{Convergence, Refined};
use self::study::Study;
use crate::formula::{Formula, FormulaKernel, Variable};
use crate::input::tree::{Node, Place};
use crate::input::{Fault, InputError, read_text};

/// An experiment file, read and checked.
#[derive(Debug)]
pub struct Experiment {
    /// The file's path, as messages show it.
    pub(crate) file: String,
    pub(crate) text: String,
    pub(crate) title: String,
    pub(crate) description: Option<String>,
    kernel: Formula,
    support: Option<Formula>,
    pub(crate) coefficients: Vec<(String, Formula)>,
    displacement: Formula,
    velocity: Formula,
    source: Formula,
    pub(crate) domain: [f64; 2],
    pub(crate) boundary: Setting,
    scheme: Scheme,
    /// A formula of h.
    time_step: Option<Formula>,
    pub(crate) studies: Vec<Study>,
    /// The file with its anchors expanded, its numbers evaluated and its defaults filled in.
    pub(crate) resolved: serde_json::Value,
    tree: Node,
}

impl Experiment {
    /// Reads the file at `path`.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, InputError> {
        let file = path.as_ref().display().to_string();
        let text =
            read_text(path.as_ref()).map_err(|message| Fault { message, ..Fault::default() }.in_file(&file, ""))?;
        Self::parse(&file, &text)
    }

    /// Reads `text`. Messages name it as `file`.
    pub fn parse(file: &str, text: &str) -> Result<Self, InputError> {
        validate::experiment(file, text).map_err(|fault| fault.in_file(file, text))
    }

    /// The problem with the horizon δ set to `horizon`.
    pub fn problem(&self, horizon: f64) -> Result<Problem, nlpml_core::Error> {
        let fixed = |formula: &Formula| formula.with(Variable::Horizon, horizon);
        let kernel = FormulaKernel { formula: fixed(&self.kernel), support: self.support.as_ref().map(fixed) };
        let problem = Problem::new(kernel, self.domain)?
            .with_displacement(self.displacement.clone())
            .with_velocity(self.velocity.clone());
        Ok(if self.source.as_constant() == Some(0.0) { problem } else { problem.with_source(self.source.clone()) })
    }

    /// The boundary.
    pub fn boundary(&self) -> &Boundary {
        &self.boundary.boundary
    }

    /// The scheme on a mesh of size `spacing` (h).
    pub fn scheme(&self, spacing: f64) -> Scheme {
        let mut scheme = self.scheme.clone();
        scheme.time_step = self.time_step.as_ref().map(|step| step.value(&[(Variable::Spacing, spacing)]));
        scheme
    }

    /// An error at the node that `keys` lead to, or as near to it as the file goes.
    pub(crate) fn error_at(&self, keys: &[&str], message: impl std::fmt::Display) -> InputError {
        Fault::at(self.place_of(keys), message).in_file(&self.file, &self.text)
    }

    fn place_of(&self, keys: &[&str]) -> &Place {
        let mut node = &self.tree;
        for key in keys {
            match node.get(key) {
                Some(child) => node = child,
                None => break,
            }
        }
        &node.place
    }
}
