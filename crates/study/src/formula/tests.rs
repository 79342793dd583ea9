use std::collections::BTreeMap;

use nlpml_core::Complex64;

use super::function::FUNCTIONS;
use super::*;

fn parse(text: &str) -> Result<Formula, FormulaError> {
    Scope {
        variables: &[Variable::Position, Variable::Horizon, Variable::Imaginary],
        definitions: &BTreeMap::new(),
        tables: &BTreeMap::new(),
    }
    .parse(text)
}

fn at(text: &str, x: f64) -> f64 {
    parse(text).unwrap().with(Variable::Horizon, 0.5).value(&[(Variable::Position, x)])
}

#[test]
fn formulas_follow_mathematics() {
    for (text, expected) in [
        ("-x^2", -9.0),
        ("2^-4", 0.0625),
        ("2^x^2", 512.0),
        ("-2^-2", -0.25),
        ("1/2", 0.5),
        ("x/2/x*4", 2.0),
        ("1-x-1", -3.0),
        ("x**2 + .5 + 1e-3 + 5. + 1_000", 1014.501),
        ("2 × δ − x² + 10⁻¹", -7.9),
        ("1e−1 * π/pi", 0.1),
        ("e^x / exp(x)", 1.0),
        ("max(1, x, 2) + min(1,2) + pow(x, 0.5)^2", 7.0),
        ("step(x - 3) + step(x) + step(-x) + sign(-x) + abs(-x)", 3.5),
        ("2*step(1 - x)*sqrt(1 - x) + log(-x)*step(-x)", 0.0),
        ("(-x)^3 * x^-2 * x^0", -3.0),
        ("erf(0.5)", 0.520_499_877_813_046_5),
    ] {
        assert!((at(text, 3.0) - expected).abs() <= 1e-13 * expected.abs(), "{text} is {}", at(text, 3.0));
    }
    assert!(at("max(log(-x), 0)", 3.0).is_nan() && at("0*sqrt(-x)", 3.0).is_nan());
    assert_eq!(
        parse("10+2i").unwrap().complex_value(&[(Variable::Imaginary, Complex64::I)]),
        Complex64::new(10.0, 2.0)
    );
}

#[test]
fn formulas_from_other_programs_keep_their_value() {
    use std::f64::consts::{E, PI};
    for (texts, expected) in [
        ("3._8; 3.0_8; 3.0_dp; 3_wp; 3.0_real64; 3._CUSTOM_REAL; 0.3e1_8; 3.d0; 30.D-1; 3d0; 3.0q0; 3.0_r8", 3.0),
        ("3.0f; 3.f; 3e0F; 3.0L; 4.0f-1.0f; 0.3*^1; 30*^-1; 3.`; 0.3`15.9*^1; 3.0_f64", 3.0),
        ("1_000; 1_000.0; 1e6*0.001_000; 1e7*0.000_100_0; 4e6*0.000_25; 1_000_000/1_000; 1_000_dp", 1000.0),
        ("x.^2; x.*x; 27./x; 27.0./x; 3.0.*x; (x).^(2); 1./x.^-2; x .+ 6; 3e0.*x; -x.^2 + 18; x.^2.*1", 9.0),
        ("np.pi; math.pi; Math.PI; M_PI; Pi; std::numbers::pi; gamma(0.5)^2; Γ(0.5)^2; 4*np.arctan(1)", PI),
        ("math.exp(1); np.e; Math.E; Exp[1]; EXP(1.d0); dexp(1d0); expf(1.0f); std::exp(1.); exp.(1)", E),
        ("Heaviside(x); 2*heaviside(x - 3); np.heaviside(0, 1); UnitStep[x - 3]; 1 - np.heaviside(0, 0)", 1.0),
        ("1 + Heaviside(-x)*log(-x); np.sinc(x - 3); np.sinc(x/6)*pi/2; sympy.sinc(-x)*x/sin(x)", 1.0),
        ("gamma(x + 1); scipy.special.gamma(4); np.maximum(x, 6); np.power(36, .5); Sqrt[Abs[-(33 + x)]]", 6.0),
    ] {
        for text in texts.split("; ") {
            assert!((at(text, 3.0) / expected - 1.0).abs() < 1e-14, "{text} is {}", at(text, 3.0));
        }
    }
    assert_eq!(["70.d9", "1.54*^19", "1.0D-3", "2.5_real64"].map(|text| at(text, 0.0)), [70e9, 1.54e19, 1e-3, 2.5]);
    assert_eq!(parse("10+2j"), parse("10+2i"));
}

#[test]
fn errors_point_at_the_character() {
    for (text, position, cause) in [
        ("2x", 1, "`*`"),
        ("1/2i", 3, "`*`"),
        ("0,5*x", 1, "comma"),
        ("exp(0,5)", 5, "comma"),
        ("max(0,5, x)", 5, "comma"),
        ("δ + exq(x)", 4, "did you mean `exp`"),
        ("Delta", 0, "did you mean `delta`"),
        ("1 + t", 4, "no meaning here"),
        ("x(1 + x)", 0, "not a function"),
        ("(1 + x", 6, "`)`"),
        ("1 + * 2", 4, "expected a number"),
        ("|x|", 0, "abs"),
        ("1.2.3", 0, "not a number"),
        ("1e999", 0, "too large"),
        ("1 + 2_8", 4, "write 2 or 28"),
        ("0.000_4", 0, "write 0.000 or 0.0004"),
        ("1.5_km", 0, "unit"),
        ("1.0f-3", 0, "Julia"),
        ("E*x", 0, "Young's modulus"),
        ("2*sinc(x)", 2, "sin(pi*x)/(pi*x)"),
        ("sp.sinc(x)", 0, "ambiguous"),
        ("x.^2.^3", 5, "(a^b)^c"),
        ("sign(1, x)", 0, "abs(a)*sign(b)"),
        ("np.x", 0, "unknown name"),
        ("mine.exp(x)", 0, "did you mean `exp`"),
        ("Exp[x)", 5, "unexpected"),
        ("gamma*x", 0, "`constants`"),
    ] {
        let error = parse(text).unwrap_err();
        assert!(error.position == position && error.message.contains(cause), "{text}: {error:?}");
    }
    assert!(parse(&"(".repeat(3000)).unwrap_err().message.contains("nested"));
    assert!(parse(&"x+".repeat(3000)).unwrap_err().message.contains("4000"));
}

#[test]
fn vector_code_agrees_with_the_standard_library() {
    let mut random = fastrand::Rng::with_seed(31);
    for scale in [1e-3, 1.0, 50.0, 700.0, 1e9] {
        let [re, im]: [Vec<f64>; 2] = [(); 2].map(|()| (0..601).map(|_| scale * (2.0 * random.f64() - 1.0)).collect());
        for function in FUNCTIONS {
            let formula = parse(&format!("{}(x)", function.name)).unwrap();
            let [mut real, mut out_re, mut out_im] = [(); 3].map(|()| vec![0.0; re.len()]);
            formula.fill_real(&[(Variable::Position, &re)], &mut real);
            formula.fill_split(&[(Variable::Position, [&re, &im])], [&mut out_re, &mut out_im]);
            for i in 0..re.len() {
                let expected = (function.real)(re[i]);
                let close = (real[i] - expected).abs() <= 1e-15 * expected.abs();
                assert!(close || real[i].to_bits() == expected.to_bits(), "{}({})", function.name, re[i]);
                let expected = (function.complex)(Complex64::new(re[i], im[i]));
                let error = (Complex64::new(out_re[i], out_im[i]) - expected).norm();
                assert!(
                    error <= 1e-12 * expected.norm() || !expected.norm().is_normal(),
                    "{}({}, {})",
                    function.name,
                    re[i],
                    im[i]
                );
            }
        }
    }
}

/// A random formula, with its value at `x` computed alongside.
fn random_formula(random: &mut fastrand::Rng, x: f64, depth: u32) -> (String, f64) {
    if depth == 0 {
        return if random.bool() {
            ("x".into(), x)
        } else {
            Some(0.25 * f64::from(random.u8(1..12))).map(|value| (value.to_string(), value)).unwrap()
        };
    }
    let (a, left) = random_formula(random, x, depth - 1);
    let (b, right) = random_formula(random, x, depth - 1);
    match random.u8(..7) {
        0 => (format!("({a} + {b})"), left + right),
        1 => (format!("({a} - {b})"), left - right),
        2 => (format!("({a} * -{b})"), -left * right),
        3 => (format!("({a} / (1 + {b}^2))"), left / (1.0 + right * right)),
        4 => (format!("exp(-{a}^2)"), (-left * left).exp()),
        5 => (format!("((2 + sin({a}))^cos({b}))"), (2.0 + left.sin()).powf(right.cos())),
        _ => (format!("max({a}, abs({b}))"), left.max(right.abs())),
    }
}

#[test]
fn simplifying_and_continuing_keep_the_value() {
    let mut random = fastrand::Rng::with_seed(32);
    for _ in 0..2000 {
        let x = 4.0 * random.f64() - 2.0;
        let (text, expected) = random_formula(&mut random, x, 4);
        let continued = parse(&text).unwrap().complex_value(&[(Variable::Position, x.into())]);
        assert!(
            (at(&text, x) - expected).abs().max((continued - expected).norm()) < 1e-11 * (1.0 + expected.abs()),
            "{text} at {x}"
        );
    }
}

#[test]
fn no_text_makes_it_panic() {
    const PIECES: [&str; 32] = [
        "x", "1", "0", ".", "e", "i", "+", "-", "*", "/", "^", "(", ")", ",", " ", "exp(", "min(", "δ", "²", "⁻",
        "1e308", "64", "💥", "_", "d", "f", "`", "[", "]", "np.", "::", "8",
    ];
    let mut random = fastrand::Rng::with_seed(33);
    let mut accepted = 0;
    for _ in 0..100_000 {
        let text: String = (0..random.usize(..9)).map(|_| PIECES[random.usize(..PIECES.len())]).collect();
        match parse(&text) {
            Ok(formula) => accepted += usize::from(formula.value(&[(Variable::Position, 0.3)]).is_finite()),
            Err(error) => assert!(error.position <= text.chars().count(), "{text}"),
        }
    }
    assert!(accepted > 1000);
}

#[test]
fn evaluating_allocates_nothing() {
    let formula = parse("exp(-x^2)*sin(3*x)").unwrap();
    let x = vec![0.5; 999];
    let mut out = vec![0.0; 999];
    formula.fill_real(&[(Variable::Position, &x)], &mut out);
    assert_eq!(allocation_counter::measure(|| formula.fill_real(&[(Variable::Position, &x)], &mut out)).count_total, 0);
}
