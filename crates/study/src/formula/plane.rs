//! Formulas as the kernels, data and sources that the solver takes in the plane.

use nlpml_core::plane::{Field, Kernel, Point, Region, Source};
use nlpml_core::{Error, Quantity};

use super::Variable::{Length, Ordinate, Position, Time};
use super::breaks::Search;
use super::{Formula, FormulaKernel};

impl Kernel for FormulaKernel {
    fn fill(&self, r: &[f64], x: &[f64], y: &[f64], out: &mut [f64]) {
        self.formula.fill_real(&[(Length, r), (Position, x), (Ordinate, y)], out);
    }

    fn is_uniform(&self) -> bool {
        !self.support.iter().chain([&self.formula]).any(|formula| formula.uses(Position) || formula.uses(Ordinate))
    }

    fn cutoff(&self, [x, y]: Point) -> Option<f64> {
        let value = |support: &Formula| support.value(&[(Position, x), (Ordinate, y)]);
        self.support.as_ref().map(|support| support.as_constant().unwrap_or_else(|| value(support)))
    }

    fn breaks_in_length(&self, r: [f64; 2], [x, y]: Point) -> Result<Vec<f64>, Error> {
        let formula = &self.formula.with(Ordinate, y);
        let breaks = Search { formula, along: (Length, r), across: Position, bands: &[[x; 2]] }.all_features();
        breaks.ok_or(Error::Unresolved { what: Quantity::Kernel.words() })
    }

    fn bounds(&self, r: f64, [x, y]: Region) -> Option<[f64; 2]> {
        self.formula.bounds(&[(Length, [r; 2]), (Position, x), (Ordinate, y)])
    }
}

impl Field for Formula {
    fn fill(&self, x: &[f64], y: &[f64], out: &mut [f64]) {
        self.fill_real(&[(Position, x), (Ordinate, y)], out);
    }

    fn bounds(&self, [x, y]: Region) -> Option<[f64; 2]> {
        self.bounds(&[(Position, x), (Ordinate, y)])
    }
}

impl Source for Formula {
    fn fill(&self, x: &[f64], y: &[f64], t: f64, out: &mut [f64]) {
        self.fill_real(&[(Position, x), (Ordinate, y), (Time, &[t])], out);
    }

    fn bounds(&self, [x, y]: Region, t: [f64; 2]) -> Option<[f64; 2]> {
        self.bounds(&[(Position, x), (Ordinate, y), (Time, t)])
    }

    fn breaks_in_time(&self, [x, y]: Region, t: [f64; 2]) -> Result<Vec<f64>, Error> {
        let bands = &[[x[0].min(y[0]), x[1].max(y[1])]];
        let across = if self.uses(Position) { Position } else { Ordinate };
        Search { formula: self, along: (Time, t), across, bands }
            .lasting_features()
            .ok_or(Error::Unresolved { what: Quantity::Source.words() })
    }

    fn is_product(&self) -> bool {
        self.separates(Time)
    }
}
