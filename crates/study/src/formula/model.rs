//! Formulas as the kernels, data and sources that the solvers take.

use nlpml_core::{Complex64, Field, Kernel, Source};

use super::{Formula, Variable};

/// A kernel, with the horizon already put into its formulas.
pub struct FormulaKernel {
    /// A formula of r and x.
    pub formula: Formula,
    /// A formula of x.
    pub support: Option<Formula>,
}

impl Kernel for FormulaKernel {
    fn value(&self, r: Complex64, x: Complex64) -> Complex64 {
        self.formula.complex_value(&[(Variable::Length, r), (Variable::Position, x)])
    }

    fn is_uniform(&self) -> bool {
        !self.support.iter().chain([&self.formula]).any(|formula| formula.uses(Variable::Position))
    }

    fn cutoff(&self, x: f64) -> Option<f64> {
        self.support
            .as_ref()
            .map(|support| support.as_constant().unwrap_or_else(|| support.value(&[(Variable::Position, x)])))
    }

    fn fill(&self, r: &[f64], x: &[f64], out: &mut [f64]) {
        self.formula.fill_real(&[(Variable::Length, r), (Variable::Position, x)], out);
    }

    fn fill_complex(&self, r: [&[f64]; 2], x: [&[f64]; 2], out: [&mut [f64]; 2]) {
        self.formula.fill_split(&[(Variable::Length, r), (Variable::Position, x)], out);
    }
}

/// A formula of x, or a layer's profile as a formula of the depth.
impl Field for Formula {
    fn fill(&self, x: &[f64], out: &mut [f64]) {
        self.fill_real(&[(Variable::Position, x), (Variable::Depth, x)], out);
    }
}

impl Source for Formula {
    fn fill(&self, x: &[f64], t: f64, out: &mut [f64]) {
        self.fill_real(&[(Variable::Position, x), (Variable::Time, &[t])], out);
    }
}
