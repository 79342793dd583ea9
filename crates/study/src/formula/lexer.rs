//! Splitting a formula into tokens, including what is pasted from a PDF or a word processor.

use super::FormulaError;

/// The longest formula, in characters.
const MAX_LENGTH: usize = 4000;
const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Number(f64),
    Name(String),
    /// One of `+ - * / ^ ( ) ,`.
    Symbol(char),
    End,
}

/// The plain form of a typographic character.
fn plain(character: char) -> char {
    match character {
        '−' | '–' | '—' | '‐' | '‑' | '‒' | '－' => '-',
        '×' | '·' | '⋅' | '∗' | '∙' => '*',
        '÷' | '∕' | '⁄' => '/',
        'ˆ' => '^',
        '𝛿' | '𝜹' => 'δ',
        '𝜋' => 'π',
        '𝑟' => 'r',
        '𝑥' => 'x',
        '𝑡' => 't',
        '𝑒' => 'e',
        '\u{200b}' | '\u{2060}' | '\u{feff}' | '“' | '”' | '‘' | '’' => ' ',
        other => other,
    }
}

fn starts_name(character: char) -> bool {
    character.is_alphabetic() || character == '_'
}

fn continues_name(character: char) -> bool {
    starts_name(character) || character.is_ascii_digit()
}

/// Whether a formula could refer to `text` as a name.
pub fn is_name(text: &str) -> bool {
    text.starts_with(starts_name)
        && text.chars().all(|character| continues_name(character) && plain(character) == character)
}

/// The spelled-out form of δ and π; any other name as it is.
pub fn canonical_name(name: &str) -> &str {
    match name {
        "δ" => "delta",
        "π" => "pi",
        other => other,
    }
}

/// Each token with its position, ending in [`Token::End`].
pub fn tokens(text: &str) -> Result<Vec<(usize, Token)>, FormulaError> {
    let characters: Vec<char> = text.chars().map(plain).collect();
    if characters.len() > MAX_LENGTH {
        return Err(FormulaError::new(MAX_LENGTH, format!("a formula may have at most {MAX_LENGTH} characters")));
    }
    let run_of =
        |from: usize, belongs: fn(char) -> bool| from + characters[from..].iter().take_while(|&&c| belongs(c)).count();
    let (mut tokens, mut next) = (Vec::new(), 0);
    while let Some(&character) = characters.get(next) {
        let start = next;
        next += 1;
        let token = match character {
            _ if character.is_whitespace() => continue,
            '*' if characters.get(next) == Some(&'*') => {
                next += 1;
                Token::Symbol('^')
            }
            '+' | '-' | '*' | '/' | '^' | '(' | ')' | ',' => Token::Symbol(character),
            '0'..='9' | '.' => {
                next = run_of(start, |c| c.is_ascii_digit() || c == '.' || c == '_');
                if let ['e' | 'E', '0'..='9', ..] | ['e' | 'E', '+' | '-', '0'..='9', ..] = characters[next..] {
                    next = run_of(next + 2, |c| c.is_ascii_digit());
                }
                number(&characters[start..next], start)?
            }
            _ if character == '⁻' || SUPERSCRIPTS.contains(&character) => {
                next = run_of(next, |c| SUPERSCRIPTS.contains(&c));
                let digit =
                    |c: &char| ('0'..='9').zip(SUPERSCRIPTS).find(|pair| pair.1 == *c).map_or('-', |pair| pair.0);
                tokens.push((start, Token::Symbol('^')));
                number(&characters[start..next].iter().map(digit).collect::<Vec<_>>(), start)?
            }
            _ if starts_name(character) => {
                next = run_of(start, continues_name);
                Token::Name(canonical_name(&String::from_iter(&characters[start..next])).to_owned())
            }
            _ => return Err(FormulaError::new(start, unexpected(character))),
        };
        tokens.push((start, token));
    }
    tokens.push((characters.len(), Token::End));
    Ok(tokens)
}

fn number(characters: &[char], position: usize) -> Result<Token, FormulaError> {
    let text: String = characters.iter().filter(|&&c| c != '_').collect();
    match text.parse::<f64>() {
        Ok(value) if value.is_finite() => Ok(Token::Number(value)),
        Ok(_) => Err(FormulaError::new(position, format!("{text} is too large to be a finite number"))),
        Err(_) => Err(FormulaError::new(position, format!("`{text}` is not a number"))),
    }
}

fn unexpected(character: char) -> String {
    let hint = match character {
        '|' => "; write abs(…)",
        '√' => "; write sqrt(…)",
        '[' | ']' | '{' | '}' => "; group with ( and )",
        '<' | '>' | '≤' | '≥' | '?' => "; write a condition as step(…), which is 1 where its argument is positive",
        '=' => "; give only the right-hand side",
        '%' => "; write a fraction, such as 0.05",
        '\\' => "; formulas are not LaTeX",
        _ => "",
    };
    format!("unexpected character `{}`{hint}", character.escape_debug())
}
