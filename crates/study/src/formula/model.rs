//! Formulas as the kernels, data and sources that the solvers take.

use nlpml_core::{Complex64, Error, Field, Kernel, Quantity, Source};

use super::breaks::Search;
use super::enclosure::Region;
use super::{Formula, Variable};

/// Along the medium, bond lengths are taken in bands, each this many times as long as the last.
/// Wider bands would make a Gaussian of varying width seem rough.
const BAND: f64 = std::f64::consts::SQRT_2;

/// The breaks of a `formula` along one variable, while another ranges over one band.
fn search<'a>(formula: &'a Formula, along: (Variable, [f64; 2]), across: Variable, band: &'a [f64; 2]) -> Search<'a> {
    Search { formula, along, across, bands: std::slice::from_ref(band) }
}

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

    fn breaks_in_length(&self, r: [f64; 2], x: f64) -> Result<Vec<f64>, Error> {
        let breaks = search(&self.formula, (Variable::Length, r), Variable::Position, &[x; 2]).all_features();
        breaks.ok_or(Error::Unresolved { what: Quantity::Kernel.words() })
    }

    fn breaks_in_position(&self, [shortest, mut longest]: [f64; 2], x: [f64; 2]) -> Result<Vec<f64>, Error> {
        let along = (Variable::Position, x);
        let unresolved = Error::Unresolved { what: Quantity::Kernel.words() };
        let mut breaks = Vec::new();
        if let Some(support) = &self.support {
            breaks = search(support, along, Variable::Length, &[1.0; 2]).all_features().ok_or(unresolved.clone())?;
            let region = Region { along, across: (Variable::Length, [1.0; 2]), ignores_moving: false };
            longest = longest.min(support.enclose(region, &mut Vec::new()).high);
        }
        let ends = std::iter::successors(Some(longest), |end| Some(end / BAND)).take_while(|&end| end > shortest);
        let bands: Vec<[f64; 2]> = ends.map(|end| [end / BAND, end]).collect();
        let search = Search { formula: &self.formula, along, across: Variable::Length, bands: &bands };
        breaks.extend(search.lasting_features().ok_or(unresolved)?);
        Ok(breaks)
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

    fn breaks(&self, x: [f64; 2]) -> Result<Vec<f64>, Error> {
        let breaks = search(self, (Variable::Position, x), Variable::Time, &[0.0; 2]).all_features();
        breaks.ok_or(Error::Unresolved { what: Quantity::Formula.words() })
    }
}

impl Source for Formula {
    fn fill(&self, x: &[f64], t: f64, out: &mut [f64]) {
        self.fill_real(&[(Variable::Position, x), (Variable::Time, &[t])], out);
    }

    fn breaks_in_position(&self, x: [f64; 2], t: [f64; 2]) -> Result<Vec<f64>, Error> {
        let breaks = search(self, (Variable::Position, x), Variable::Time, &t).all_features();
        breaks.ok_or(Error::Unresolved { what: Quantity::Source.words() })
    }

    fn breaks_in_time(&self, x: [f64; 2], t: [f64; 2]) -> Result<Vec<f64>, Error> {
        let breaks = search(self, (Variable::Time, t), Variable::Position, &x).lasting_features();
        breaks.ok_or(Error::Unresolved { what: Quantity::Source.words() })
    }
}

/// A formula of t alone, such as a point load's force.
pub struct OfTime(pub Formula);

impl Field for OfTime {
    fn fill(&self, t: &[f64], out: &mut [f64]) {
        self.0.fill_real(&[(Variable::Time, t)], out);
    }

    fn breaks(&self, t: [f64; 2]) -> Result<Vec<f64>, Error> {
        self.0.breaks_in_time([0.0; 2], t)
    }
}

impl Formula {
    /// The places in the range `x` at which a formula of x jumps.
    pub fn jumps(&self, x: [f64; 2]) -> Vec<f64> {
        /// Across this share of the range, a jump changes the value by at least this share of the largest one.
        const WIDTH: f64 = 1e-11;
        const HEIGHT: f64 = 1e-4;
        let breaks = Field::breaks(self, x).unwrap_or_default();
        let width = WIDTH * (x[1] - x[0]);
        let sides = |&place: &f64| [place - width, place + width].map(|x| self.value(&[(Variable::Position, x)]));
        let values: Vec<[f64; 2]> = breaks.iter().map(sides).collect();
        let largest = values.iter().flatten().fold(0.0, |most: f64, value| most.max(value.abs()));
        let jumps =
            breaks.into_iter().zip(values).filter(|(_, [below, above])| (above - below).abs() > HEIGHT * largest);
        let mut places: Vec<f64> = jumps.map(|jump| jump.0).collect();
        places.dedup_by(|a, b| (*a - *b).abs() <= 2.0 * width);
        places
    }
}
