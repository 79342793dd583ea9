//! The continuous problem: from its keys to formulas, and from those to the solver's [`Problem`].

use nlpml_core::{Error, Problem};

use super::{File, Mesh};
use crate::formula::Variable::{Horizon, Length, Position, Time};
use crate::formula::{Formula, FormulaKernel};
use crate::input::leaves::List;
use crate::input::{Fault, Reader};

/// The problem, with every constant put into its formulas. Its `Debug` form is part of each case's key in the
/// cache, so every field must show all that it holds.
#[derive(Debug)]
pub struct Model {
    kernel: Formula,
    support: Option<Formula>,
    pub coefficients: Vec<(String, Formula)>,
    displacement: Formula,
    velocity: Formula,
    source: Formula,
    pub domain: [f64; 2],
}

impl Model {
    pub(super) fn read<Study>(reader: &mut Reader, keys: &File<Study>) -> Result<Self, Fault> {
        let mut in_kernel = reader.clone();
        let support = keys.kernel.support.as_ref();
        Ok(Self {
            coefficients: in_kernel.define(&keys.kernel.coefficients, &[Position, Horizon])?,
            kernel: in_kernel.formula(&keys.kernel.formula, &[Length, Position, Horizon])?,
            support: support.map(|text| in_kernel.positive_formula(text, &[Position, Horizon])).transpose()?,
            displacement: reader.formula_or_zero(keys.initial.displacement.as_ref(), &[Position])?,
            velocity: reader.formula_or_zero(keys.initial.velocity.as_ref(), &[Position])?,
            source: reader.formula_or_zero(keys.source.as_ref(), &[Position, Time])?,
            domain: domain(reader, &keys.domain)?,
        })
    }

    /// Whether the kernel depends on the horizon.
    pub fn uses_horizon(&self) -> bool {
        self.support.iter().chain([&self.kernel]).any(|formula| formula.uses(Horizon))
    }

    /// Whether the data and the source are all zero.
    pub fn is_at_rest(&self) -> bool {
        [&self.displacement, &self.velocity, &self.source].iter().all(|formula| formula.as_constant() == Some(0.0))
    }

    /// The problem that is solved on a `mesh`.
    pub fn problem(&self, mesh: Mesh) -> Result<Problem, Error> {
        self.problem_at(mesh.horizon)
    }

    /// The problem at a `horizon`, which is `None` only if the kernel has none.
    pub fn problem_at(&self, horizon: Option<f64>) -> Result<Problem, Error> {
        let fixed = |formula: &Formula| formula.with(Horizon, horizon.unwrap_or(f64::NAN));
        let kernel = FormulaKernel { formula: fixed(&self.kernel), support: self.support.as_ref().map(fixed) };
        let problem = Problem::new(kernel, self.domain)?
            .with_displacement(self.displacement.clone())
            .with_velocity(self.velocity.clone());
        Ok(if self.source.as_constant() == Some(0.0) { problem } else { problem.with_source(self.source.clone()) })
    }
}

fn domain(reader: &mut Reader, list: &List) -> Result<[f64; 2], Fault> {
    let [left, right] = &list.value.0[..] else {
        return Err(Fault::at(
            &list.place,
            "expected two numbers, [left, right], with points and not commas for decimals",
        ));
    };
    let (left, right) = (reader.number(left)?, reader.number(right)?);
    if left < right && (right - left).is_finite() {
        Ok([left, right])
    } else {
        Err(Fault::at(&list.place, format!("the left end, {left}, must be below the right end, {right}")))
    }
}
