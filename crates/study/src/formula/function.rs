//! The functions that formulas may call, on single values.
//!
//! Those with corners (`abs`, `sign`, `step`, `min`, `max`) choose their branch by the real
//! part, so that each is analytic wherever it is smooth on the real line.

use errorfunctions::ComplexErrorFunctions;
use nlpml_core::Complex64;

use super::gamma;

/// A function of one argument: its name, and its real and complex forms.
#[derive(Clone, Copy, Debug)]
pub struct Function {
    pub name: &'static str,
    pub real: fn(f64) -> f64,
    pub complex: fn(Complex64) -> Complex64,
}

/// Heaviside's function, which is ½ at 0.
fn step(x: f64) -> f64 {
    0.5 + 0.5 * sign(x)
}

fn sign(x: f64) -> f64 {
    if x == 0.0 { 0.0 } else { x.signum() }
}

/// a/b, which is 0 if b has overflowed.
#[inline(always)]
pub fn quotient(a: Complex64, b: Complex64) -> Complex64 {
    let size = b.norm_sqr();
    let value = a * (b.conj() * (1.0 / size));
    if size < f64::INFINITY { value } else { Complex64::ZERO }
}

const fn function(name: &'static str, real: fn(f64) -> f64, complex: fn(Complex64) -> Complex64) -> Function {
    Function { name, real, complex }
}

/// The place of `exp` among the [`FUNCTIONS`].
pub const EXP: usize = 0;

pub const FUNCTIONS: [Function; 24] = [
    function("exp", f64::exp, Complex64::exp),
    function("log", f64::ln, Complex64::ln),
    function("ln", f64::ln, Complex64::ln),
    function("log10", f64::log10, Complex64::log10),
    function("sqrt", f64::sqrt, Complex64::sqrt),
    function("sin", f64::sin, Complex64::sin),
    function("cos", f64::cos, Complex64::cos),
    function("tan", f64::tan, Complex64::tan),
    function("asin", f64::asin, Complex64::asin),
    function("acos", f64::acos, Complex64::acos),
    function("atan", f64::atan, Complex64::atan),
    function("sinh", f64::sinh, Complex64::sinh),
    function("cosh", f64::cosh, Complex64::cosh),
    function("tanh", f64::tanh, Complex64::tanh),
    function("sech", |x| 1.0 / x.cosh(), |z| quotient(Complex64::ONE, z.cosh())),
    function("asinh", f64::asinh, Complex64::asinh),
    function("acosh", f64::acosh, Complex64::acosh),
    function("atanh", f64::atanh, Complex64::atanh),
    function("erf", libm::erf, ComplexErrorFunctions::erf),
    function("erfc", libm::erfc, ComplexErrorFunctions::erfc),
    function("gamma", gamma::real, gamma::complex),
    function("abs", f64::abs, |z| z * z.re.signum()),
    function("sign", sign, |z| sign(z.re).into()),
    function("step", step, |z| step(z.re).into()),
];

/// An operation on two values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    /// A product with a `step`, which switches the other factor off even where that is undefined.
    Switch,
    Divide,
    Power,
    Min,
    Max,
}

/// The operations that are called like functions.
pub const BINARY_FUNCTIONS: [(&str, Binary); 3] = [("min", Binary::Min), ("max", Binary::Max), ("pow", Binary::Power)];

impl Binary {
    /// Whether `min` or `max` takes its first argument. NaN wins, so that it is not hidden.
    fn takes_first(self, a: f64, b: f64) -> bool {
        a.is_nan() || if self == Self::Min { a < b } else { a > b }
    }

    #[inline(always)]
    pub fn real(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Switch if a == 0.0 => 0.0,
            Self::Multiply | Self::Switch => a * b,
            Self::Divide => a / b,
            Self::Power => a.powf(b),
            Self::Min | Self::Max if self.takes_first(a, b) => a,
            Self::Min | Self::Max => b,
        }
    }

    #[inline(always)]
    pub fn complex(self, a: Complex64, b: Complex64) -> Complex64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Switch if a == Complex64::ZERO => a,
            Self::Multiply | Self::Switch => a * b,
            Self::Divide => quotient(a, b),
            Self::Power if b.im == 0.0 => a.powf(b.re),
            Self::Power => a.powc(b),
            Self::Min | Self::Max if self.takes_first(a.re, b.re) => a,
            Self::Min | Self::Max => b,
        }
    }
}
