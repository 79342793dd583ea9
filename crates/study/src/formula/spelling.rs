//! The names that other programs give to our functions and constants.

use std::f64::consts::{E, PI};

use super::function::{BINARY_FUNCTIONS, Binary, FUNCTIONS};

/// Libraries whose `sinc` is sin(πx)/(πx).
const ARRAY_MODULES: [&str; 9] = ["np", "numpy", "jnp", "jax.numpy", "cp", "cupy", "torch", "scipy.special", "special"];
/// Libraries whose `sinc` is sin(x)/x.
const SYMBOLIC_MODULES: [&str; 4] = ["sympy", "sym", "mpmath", "mp"];
/// `sp` may be SciPy or SymPy.
const OTHER_MODULES: [&str; 11] =
    ["math", "Math", "cmath", "std", "std.numbers", "scipy", "sp", "sp.special", "ufl", "tf", "tf.math"];

/// Other names of a function, in lower case, each with ours.
const SYNONYMS: [(&str, &str); 23] = [
    ("arcsin", "asin"),
    ("arccos", "acos"),
    ("arctan", "atan"),
    ("arcsinh", "asinh"),
    ("arccosh", "acosh"),
    ("arctanh", "atanh"),
    ("arsinh", "asinh"),
    ("arcosh", "acosh"),
    ("artanh", "atanh"),
    ("alog", "log"),
    ("alog10", "log10"),
    ("fabs", "abs"),
    ("absolute", "abs"),
    ("sgn", "sign"),
    ("signum", "sign"),
    ("tgamma", "gamma"),
    ("power", "pow"),
    ("fmin", "min"),
    ("fmax", "max"),
    ("minimum", "min"),
    ("maximum", "max"),
    ("dmin1", "min"),
    ("dmax1", "max"),
];

/// What a name before a bracket stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Callee {
    /// The place of one of the [`FUNCTIONS`].
    Unary(usize),
    Binary(Binary),
    /// A step with this value at 0, unless a second argument gives another.
    Heaviside(f64),
    /// sin(kx)/(kx) with this k.
    Sinc(f64),
}

/// The library and the rest of a name such as `np.exp`. The library is empty if there is none.
fn split(name: &str) -> Option<(&str, &str)> {
    let Some((module, rest)) = name.rsplit_once('.') else { return Some(("", name)) };
    ARRAY_MODULES
        .iter()
        .chain(&SYMBOLIC_MODULES)
        .chain(&OTHER_MODULES)
        .any(|known| *known == module)
        .then_some((module, rest))
}

/// The function that goes by exactly this name in our own formulas.
pub fn own_function(name: &str) -> Option<Callee> {
    let binary =
        || BINARY_FUNCTIONS.iter().find(|function| function.0 == name).map(|function| Callee::Binary(function.1));
    FUNCTIONS.iter().position(|function| function.name == name).map(Callee::Unary).or_else(binary)
}

/// The function that `name` calls, in any spelling.
pub fn function(name: &str) -> Option<Callee> {
    let (module, name) = split(name)?;
    match name.to_lowercase().as_str() {
        "heaviside" | "heavisidetheta" => Some(Callee::Heaviside(0.5)),
        "unitstep" => Some(Callee::Heaviside(1.0)),
        "sinc" if ARRAY_MODULES.contains(&module) => Some(Callee::Sinc(PI)),
        "sinc" if SYMBOLIC_MODULES.contains(&module) => Some(Callee::Sinc(1.0)),
        // The lower-case letter is the kernel's.
        _ if name == "Γ" => own_function("gamma"),
        // Fortran puts a d before its double-precision functions, and C an f after its single-precision ones.
        name => [Some(name), name.strip_prefix('d'), name.strip_suffix('f')].into_iter().flatten().find_map(|name| {
            own_function(SYNONYMS.iter().find(|synonym| synonym.0 == name).map_or(name, |synonym| synonym.1))
        }),
    }
}

/// The built-in constant that `name` stands for, in any spelling.
pub fn constant(name: &str) -> Option<f64> {
    match split(name)? {
        (_, "pi" | "Pi" | "PI" | "M_PI") => Some(PI),
        ("", "E") => None,
        (_, "e" | "E" | "M_E") => Some(E),
        _ => None,
    }
}

/// What to write for a name that means different things in different programs.
pub fn ambiguity(name: &str) -> Option<String> {
    let choices = match name.rsplit('.').next()? {
        "E" => "define it under `constants` if it is Young's modulus, or write exp(1) for Euler's number",
        sinc if sinc.eq_ignore_ascii_case("sinc") => {
            "write np.sinc(x) for sin(pi*x)/(pi*x), or sympy.sinc(x) for sin(x)/x"
        }
        _ => return None,
    };
    Some(format!("`{name}` is ambiguous; {choices}"))
}

/// What to write where another program's function of this name takes two arguments, and ours one.
pub fn two_argument_remedy(name: &str) -> &'static str {
    match name {
        "sign" => "; for Fortran's sign(a, b) write abs(a)*sign(b)",
        "log" => "; for the logarithm of a to the base b write log(a)/log(b)",
        "step" => "; for a step at a write step(x - a)",
        _ => "",
    }
}
