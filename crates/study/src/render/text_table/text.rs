//! Any Unicode text as LaTeX that needs no package, with a bound on its width.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::decompose_compatible;

/// Symbols that LaTeX has in math mode only, each before its code.
const MATH: &str = r"α \alpha β \beta γ \gamma δ \delta ε \varepsilon ϵ \epsilon ζ \zeta η \eta θ \theta ϑ \vartheta
    ι \iota κ \kappa λ \lambda μ \mu ν \nu ξ \xi ο o π \pi ρ \rho ϱ \varrho σ \sigma ς \varsigma τ \tau υ \upsilon
    φ \varphi ϕ \phi χ \chi ψ \psi ω \omega Γ \Gamma Δ \Delta ∆ \Delta Θ \Theta Λ \Lambda Ξ \Xi Π \Pi Σ \Sigma
    Υ \Upsilon Φ \Phi Ψ \Psi Ω \Omega < < > > | | − - × \times ÷ \div ± \pm ∓ \mp · \cdot ⋅ \cdot ∗ \ast ∘ \circ
    • \bullet ≤ \le ≥ \ge ≠ \ne ≈ \approx ∼ \sim ≃ \simeq ≡ \equiv ∝ \propto ≪ \ll ≫ \gg → \to ← \leftarrow
    ↔ \leftrightarrow ⇒ \Rightarrow ⇔ \Leftrightarrow ↦ \mapsto ↑ \uparrow ↓ \downarrow ∞ \infty ∂ \partial ∇ \nabla
    ∫ \int ∑ \sum ∏ \prod √ \surd ∈ \in ∉ \notin ⊂ \subset ∪ \cup ∩ \cap ∀ \forall ∃ \exists ∅ \emptyset ⊗ \otimes
    ⊕ \oplus ⊥ \perp ‖ \| ⟨ \langle ⟩ \rangle ℓ \ell ℏ \hbar ° {}^\circ ′ {}^\prime ¬ \neg";
/// Characters that have a code in text, each before it.
const TEXT: &str = r"& \& % \% $ \$ # \# _ \_ { \{ } \} [ {[} * {*} \ \textbackslash{} ~ \textasciitilde{}
    ^ \textasciicircum{} – -- — --- ‐ - ‑ - ‒ -- ⁄ / ∕ / † \dag{} ‡ \ddag{} § \S{} ¶ \P{} © \copyright{} £ \pounds{}
    … \dots{} ‘ ` ’ ' ‚ , “ `` ” '' „ ,, « `` » '' ¡ !` ¿ ?` ß \ss{} æ \ae{} Æ \AE{} œ \oe{} Œ \OE{} ø \o{} Ø \O{}
    ł \l{} Ł \L{} ı \i{} Α A Β B Ε E Ζ Z Η H Ι I Κ K Μ M Ν N Ο O Ρ P Τ T Χ X";
/// Combining marks, each before its accent.
const ACCENTS: &str = "\u{300} ` \u{301} ' \u{302} ^ \u{303} ~ \u{304} = \u{306} u \u{307} . \u{308} \" \u{30a} r \
                       \u{30b} H \u{30c} v \u{323} d \u{327} c";
const RAISED: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁼⁽⁾ⁱⁿ";
/// A longer word than this, in em, may break.
const LONGEST_WORD: f64 = 9.0;

/// LaTeX code, and at least its width in em when it is set on one line.
#[derive(Default)]
pub struct Text {
    pub code: String,
    pub width: f64,
    /// The widths of the parts between which a line may break.
    parts: Vec<f64>,
}

/// A character or a script, with at least its width in em.
#[derive(Default)]
struct Piece {
    code: String,
    width: f64,
}

fn look_up(table: &'static str, character: char) -> Option<&'static str> {
    let mut words = table.split_ascii_whitespace();
    std::iter::from_fn(|| words.next().zip(words.next())).find(|pair| pair.0.starts_with(character)).map(|pair| pair.1)
}

/// At least the width of a character in Computer Modern, in em.
fn width(character: char) -> f64 {
    match character {
        ' ' | '.' | ',' | ':' | ';' | '-' | '\'' | 'f' | 'i' | 'j' | 'l' => 0.34,
        '(' | ')' | 'r' | 's' | 't' => 0.4,
        '0'..='9' | 'a' | 'c' | 'e' | 'g' | 'o' | '–' | '†' | 'δ' => 0.5,
        'm' | 'w' => 0.84,
        'a'..='z' => 0.56,
        'M' | 'W' => 1.05,
        '!'..='~' | 'α'..='ω' | '−' => 0.8,
        _ => 1.2,
    }
}

/// A character that is ASCII or in one of the tables.
fn listed(character: char) -> Option<Piece> {
    let code = match character {
        _ if character.is_whitespace() || character.is_control() => {
            return Some(Piece { code: " ".into(), width: width(' ') });
        }
        _ if character.is_ascii_alphanumeric() => character.into(),
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => return Some(Piece::default()),
        _ => (look_up(MATH, character).map(|code| format!("\\ensuremath{{{code}}}")))
            .or_else(|| look_up(TEXT, character).map(String::from))
            .or_else(|| character.is_ascii().then(|| character.into()))?,
    };
    Some(Piece { code, width: width(character) })
}

/// Whether a character is a mark over or under a letter, which is left out if LaTeX lacks it. The
/// stroke that negates a symbol is not one.
fn is_accent(character: char) -> bool {
    matches!(character, '\u{300}'..='\u{333}')
}

/// Adds a character, as itself or as the plainer ones that Unicode says it stands for.
fn push(pieces: &mut Vec<Piece>, character: char) {
    let mut parts = Vec::new();
    match listed(character) {
        Some(text) => return pieces.push(text),
        None => decompose_compatible(character, |part| parts.push(part)),
    }
    if parts.iter().any(|&part| listed(part).is_none() && !is_accent(part)) {
        // XeLaTeX and LuaLaTeX take any character. pdfLaTeX shows its number instead.
        let number = format!("[U+{:04X}]", u32::from(character));
        let code = format!("{{\\ifdefined\\Umathcode {character}\\else{number}\\fi}}");
        return pieces.push(Piece { code, width: number.chars().map(width).sum() });
    }
    for part in parts {
        match (listed(part), look_up(ACCENTS, part), pieces.last_mut()) {
            (Some(text), ..) => pieces.push(text),
            (_, Some(accent), Some(Piece { code, .. })) if code.len() == 1 && code != " " => {
                *code = format!("\\{accent}{{{code}}}");
            }
            _ => {}
        }
    }
}

/// `_` for a lowered character, and `^` for a raised one.
fn script(character: char) -> Option<char> {
    let lowered = matches!(character, '₀'..='ₜ' | 'ᵢ'..='ᵥ' | 'ⱼ');
    lowered.then_some('_').or(RAISED.contains(character).then_some('^'))
}

impl Text {
    /// The code for `text`. If it `wraps`, long words may break.
    pub fn new(text: &str, wraps: bool) -> Self {
        /// A script is at most this share of the full width, and is set this many characters at a time.
        const SCRIPT_SIZE: f64 = 0.9;
        const SCRIPT_RUN: usize = 4;
        let characters: Vec<char> = text.nfc().collect();
        let mut pieces = Vec::new();
        for run in characters.chunk_by(|&a, &b| script(a) == script(b)).flat_map(|run| run.chunks(SCRIPT_RUN)) {
            let plain = String::from_iter(run.iter().copied().nfkc()).replace('−', "-");
            match script(run[0]).filter(|_| plain.is_ascii()) {
                Some(mark) => pieces.push(Piece {
                    code: format!("\\ensuremath{{{{}}{mark}{{{plain}}}}}"),
                    width: SCRIPT_SIZE * plain.replace('-', "−").chars().map(width).sum::<f64>(),
                }),
                None => run.iter().for_each(|&character| push(&mut pieces, character)),
            }
        }

        let mut whole = Self::default();
        for word in pieces.split_inclusive(|piece| piece.code == " ") {
            let mut unbroken = 0.0;
            for piece in word {
                unbroken += piece.width;
                if wraps && unbroken > LONGEST_WORD && piece.code != " " {
                    // The line of code ends too, since TeX limits its length.
                    whole.code += "\\hspace{0pt}%\n";
                    whole.parts.push(unbroken - piece.width);
                    unbroken = piece.width;
                }
                whole.code += &piece.code;
                whole.width += piece.width;
            }
            whole.parts.push(unbroken);
        }
        whole
    }

    /// The lines that it takes at most, when it is wrapped to a `width` in em.
    pub fn lines(&self, width: f64) -> usize {
        let wrap = |(lines, used): (usize, f64), &part: &f64| {
            if used + part > width && used > 0.0 { (lines + 1, part) } else { (lines, used + part) }
        };
        if self.width <= width { 1 } else { self.parts.iter().fold((1, 0.0), wrap).0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn symbols_accents_and_scripts_become_plain_latex() {
        for (text, code) in [
            ("𝛿 ≠ 5 µm", r"\ensuremath{\delta} \ensuremath{\ne} 5 \ensuremath{\mu}m"),
            ("c₀ 2⁻¹³", r"c\ensuremath{{}_{0}} 2\ensuremath{{}^{-13}}"),
            ("Erdős, Gauß, x\u{302}, ﬁ", r"Erd\H{o}s, Gau\ss{}, \^{x}, fi"),
            ("[a_b] 5%", r"{[}a\_b] 5\%"),
            ("波", r"{\ifdefined\Umathcode 波\else[U+6CE2]\fi}"),
        ] {
            assert_eq!(Text::new(text, false).code, code);
        }
    }
}
