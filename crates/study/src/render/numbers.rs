//! Numbers for people to read. CSV files hold them in full.

use nlpml_core::Complex64;

pub const SUPERSCRIPTS: [(char, char); 11] = [
    ('-', '⁻'),
    ('0', '⁰'),
    ('1', '¹'),
    ('2', '²'),
    ('3', '³'),
    ('4', '⁴'),
    ('5', '⁵'),
    ('6', '⁶'),
    ('7', '⁷'),
    ('8', '⁸'),
    ('9', '⁹'),
];

/// At most six digits, without trailing zeros.
pub fn short(value: f64) -> String {
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-3..1e6).contains(&rounded.abs()) {
        format!("{}", rounded + 0.0)
    } else {
        format!("{rounded:e}")
    }
}

/// As [`short`], but with every digit that is needed to read the value back.
pub fn exact(value: f64) -> String {
    Some(short(value)).filter(|digits| digits.parse() == Ok(value)).unwrap_or_else(|| format!("{value:?}"))
}

/// As [`short`], unless one of the `others` would then look the same.
pub fn distinct(value: f64, mut others: impl Iterator<Item = f64>) -> String {
    let digits = short(value);
    if others.any(|other| other != value && short(other) == digits) { exact(value) } else { digits }
}

pub fn complex(value: Complex64) -> String {
    complex_with(short, value)
}

/// Such as 30+5i, with the parts written by `number`.
pub fn complex_with(number: fn(f64) -> String, value: Complex64) -> String {
    if value.im == 0.0 {
        number(value.re)
    } else {
        format!("{}{}{}i", number(value.re), if value.im < 0.0 { '-' } else { '+' }, number(value.im.abs()))
    }
}

/// Three digits and a two-digit exponent, as in 6.22e-03.
pub fn scientific(value: f64) -> String {
    let text = format!("{value:.2e}");
    match text.split_once('e').and_then(|(digits, exponent)| Some((digits, exponent.parse::<i32>().ok()?))) {
        Some((digits, exponent)) => format!("{digits}e{exponent:+03}"),
        None => text,
    }
}

/// Such as 10⁻⁴.
pub fn power(base: u32, exponent: i32) -> String {
    let raised = |plain| SUPERSCRIPTS.iter().find(|pair| pair.0 == plain).map_or(plain, |pair| pair.1);
    format!("{base}{}", exponent.to_string().chars().map(raised).collect::<String>())
}

/// A mesh size or a time step: 2⁻⁴, 1/300 or 0.02, whichever is exact and plain.
pub fn size(value: f64) -> String {
    let exponent = value.log2().round();
    let inverse = (1.0 / value).round();
    let digits = short(value);
    if exponent < -1.0 && exponent.exp2() == value {
        power(2, exponent as i32)
    } else if digits.len() > 6 && (2.0..1e9).contains(&inverse) && 1.0 / inverse == value {
        format!("1/{inverse}")
    } else {
        digits
    }
}

/// A `value` with only so many significant `digits`.
pub fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits.saturating_sub(1)).parse().unwrap_or(value)
}
