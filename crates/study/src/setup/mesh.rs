//! The two lengths that studies vary.

use super::key::keyed;
use crate::formula::{Formula, Variable};
use crate::render::numbers::{short, size};

/// A horizon, if the kernel has one, and a mesh size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mesh {
    pub horizon: Option<f64>,
    pub spacing: f64,
}

keyed!(Mesh { horizon, spacing });

impl Mesh {
    /// The values of `delta` and `h` in formulas.
    pub fn variables(&self) -> [(Variable, f64); 2] {
        [(Variable::Horizon, self.horizon.unwrap_or(f64::NAN)), (Variable::Spacing, self.spacing)]
    }

    /// A `formula` with those put in.
    pub fn fix(&self, formula: &Formula) -> Formula {
        let used = self.variables().into_iter().filter(|variable| formula.uses(variable.0));
        used.fold(formula.clone(), |formula, (variable, value)| formula.with(variable, value))
    }

    /// Such as `δ = 0.2, h = 2⁻⁶`.
    pub fn label(&self) -> String {
        format!(
            "{}h = {}",
            self.horizon.map(|horizon| format!("δ = {}, ", short(horizon))).unwrap_or_default(),
            size(self.spacing)
        )
    }
}
