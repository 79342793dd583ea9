//! Numbers, as Fortran, C, Python, MATLAB and Mathematica write them.

/// The numbers that stand for a precision in Fortran, as in `3._8`.
const KIND_NUMBERS: [&str; 4] = ["4", "8", "10", "16"];
/// The usual names of a precision, as in `1.0_dp`. Any other name might be a unit, as in `1.5_km`.
const KIND_NAMES: [&str; 19] =
    ["dp", "sp", "wp", "qp", "xp", "rp", "fp", "ip", "pr", "rk", "ik", "dk", "kr", "ki", "kp", "db", "d", "r", "num"];
/// Parts of longer names of a precision, such as `real64` and `c_double`.
const KIND_WORDS: [&str; 9] = ["real", "kind", "prec", "double", "single", "dbl", "float", "int", "type"];
/// Underscores part digits into groups of this many.
const GROUP: usize = 3;

/// A number at the start of some text.
pub struct Literal {
    pub value: f64,
    /// The characters that it takes.
    pub len: usize,
    /// Whether it has a point or an exponent.
    pub is_real: bool,
}

/// Whether `text` starts with one of the element-wise operators, such as `.^`.
pub fn starts_dotted_operator(text: &[char]) -> bool {
    matches!(text, ['.', '*' | '/' | '^' | '+' | '-', ..])
}

/// Reads the number that `text` starts with.
pub fn read(text: &[char]) -> Result<Literal, String> {
    let digits_from = |from: usize| from + text[from..].iter().take_while(|c| c.is_ascii_digit()).count();
    let mut end = 0;
    while match text[end..] {
        ['0'..='9', ..] | ['_', '0'..='9', ..] => true,
        ['.', ..] => !(text[..end].contains(&'.') && starts_dotted_operator(&text[end..])),
        _ => false,
    } {
        end += 1;
    }
    let mantissa = String::from_iter(&text[..end]);
    // Mathematica's mark of precision.
    if text.get(end) == Some(&'`') {
        end += 1 + text[end + 1..].iter().take_while(|&&c| c.is_ascii_digit() || c == '.').count();
    }

    let marker = match text[end..] {
        ['e' | 'E' | 'd' | 'D' | 'q' | 'Q', ..] => 1,
        ['*', '^', ..] => 2,
        _ => 0,
    };
    let mut number = if marker > 0 && matches!(text[end + marker..], ['0'..='9', ..] | ['+' | '-', '0'..='9', ..]) {
        let start = end + marker;
        end = digits_from(start + 1);
        format!("{mantissa}e{}", String::from_iter(&text[start..end]))
    } else {
        without_kind_number(&mantissa)?.to_owned()
    };
    number.retain(|c| c != '_');

    if text.get(end) == Some(&'_') {
        let kind = String::from_iter(text[end + 1..].iter().take_while(|&&c| c.is_ascii_alphanumeric() || c == '_'));
        if !is_kind(&kind) {
            return Err(format!("`_{kind}` is not a known precision, and may be a unit; write {number} without it"));
        }
        end += 1 + kind.len();
    }
    Ok(Literal { value: finite(&number)?, len: end, is_real: number.contains(['.', 'e']) })
}

/// The value of a number in plain notation.
pub fn finite(number: &str) -> Result<f64, String> {
    match number.parse::<f64>() {
        Ok(value) if value.is_finite() => Ok(value),
        Ok(_) => Err(format!("{number} is too large to be a finite number")),
        Err(_) => Err(format!("`{number}` is not a number")),
    }
}

fn is_kind(name: &str) -> bool {
    let name = name.to_lowercase();
    let is_sized = name.strip_prefix(['r', 'f', 'i', 'k']).is_some_and(|size| size.parse::<u8>().is_ok());
    is_sized
        || KIND_NUMBERS.iter().chain(&KIND_NAMES).any(|kind| *kind == name)
        || KIND_WORDS.iter().any(|word| name.contains(word))
}

/// Tells a Fortran kind, as in `2.5_8`, from a last group of digits, as in `0.000_25`, and drops the kind.
fn without_kind_number(mantissa: &str) -> Result<&str, String> {
    let Some((head, last)) = mantissa.rsplit_once('_').filter(|(_, last)| last.len() < GROUP && !last.contains('.'))
    else {
        return Ok(mantissa);
    };
    let decimals = head.split_once('.').map(|(_, decimals)| decimals);
    let may_be_kind = decimals.is_some() && !head.contains('_') && KIND_NUMBERS.contains(&last);
    let may_be_group =
        decimals.is_some_and(|digits| !digits.is_empty() && (head.contains('_') || digits.len() % GROUP == 0));
    match (may_be_kind, may_be_group) {
        (true, false) => Ok(head),
        (false, true) => Ok(mantissa),
        _ => Err(format!(
            "`{mantissa}` is ambiguous, since Fortran reads `_{last}` as a precision and Python as more digits; write \
             {head} or {}",
            mantissa.replace('_', "")
        )),
    }
}
