//! Keeping text as text in each output format.

use super::numbers::SUPERSCRIPTS;

pub fn html(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;").replace('\'', "&#39;")
}

/// For use inside a line: a heading, a paragraph that starts with our own words, or a cell.
pub fn markdown(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        match character {
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '&' => escaped.push_str("&amp;"),
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '#' | '$' | '~' => escaped.extend(['\\', character]),
            _ if character.is_control() => escaped.push(' '),
            _ => escaped.push(character),
        }
    }
    escaped
}

/// The symbols that plain LaTeX has in math mode only.
const MATH: &str = "α alpha β beta γ gamma δ delta ε varepsilon ζ zeta η eta θ theta κ kappa λ lambda μ mu ν nu ξ xi \
                    π pi ρ rho σ sigma τ tau φ varphi χ chi ψ psi ω omega Γ Gamma Δ Delta Ω Omega × times ≤ le ≥ ge \
                    → to ∞ infty ≈ approx";

pub fn latex(text: &str) -> String {
    let words: Vec<&str> = MATH.split_whitespace().collect();
    let mut escaped = String::new();
    for character in text.chars() {
        let command = words.chunks(2).find(|pair| pair[0].starts_with(character)).map(|pair| pair[1]);
        let lowered = SUPERSCRIPTS.iter().find(|pair| pair.1 == character).map(|pair| pair.0);
        match (character, command, lowered) {
            (_, Some(command), _) => escaped.push_str(&format!("\\ensuremath{{\\{command}}}")),
            (.., Some(digit)) => escaped.push_str(&format!("\u{1}{digit}\u{2}")),
            ('&' | '%' | '$' | '#' | '_' | '{' | '}', ..) => escaped.extend(['\\', character]),
            ('\\', ..) => escaped.push_str("\\textbackslash{}"),
            ('~', ..) => escaped.push_str("\\textasciitilde{}"),
            ('^', ..) => escaped.push_str("\\textasciicircum{}"),
            ('<' | '>' | '|', ..) => escaped.push_str(&format!("\\ensuremath{{{character}}}")),
            ('−', ..) => escaped.push_str("\\ensuremath{-}"),
            ('–', ..) => escaped.push_str("--"),
            ('†', ..) => escaped.push_str("\\dag{}"),
            _ if character.is_control() => escaped.push(' '),
            _ => escaped.push(character),
        }
    }
    // The two control characters bracket each raised digit, so that a run becomes one exponent.
    escaped.replace("\u{2}\u{1}", "").replace('\u{1}', "\\ensuremath{^{").replace('\u{2}', "}}")
}

/// One word of a POSIX shell command.
pub fn shell(word: &str) -> String {
    let plain = word.chars().all(|c| c.is_alphanumeric() || "-_./".contains(c));
    if plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}
