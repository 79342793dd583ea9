//! Splitting a formula into tokens, including what is pasted from a PDF or from another program.

use super::{FormulaError, literal, spelling};

/// The longest formula, in characters.
const MAX_LENGTH: usize = 4000;
const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Number(f64),
    /// C's mark of precision after a number, as in `2.0f`.
    Suffix(char),
    /// A name, with its library if it has one: `np.pi`.
    Name(String),
    /// One of `+ - * / ^ ( ) ,`.
    Symbol(char),
    /// The power `.^`, which groups to the left in MATLAB and to the right in Julia.
    DottedPower,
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
    let mut tokens = Vec::new();
    let mut next = 0;
    // For each open bracket, whether it is square, as in Mathematica's `Exp[x]`.
    let mut open = Vec::new();
    while let Some(&character) = characters.get(next) {
        let start = next;
        let fault = |message| FormulaError::new(start, message);
        let follows_function =
            || matches!(tokens.last(), Some((_, Token::Name(name))) if spelling::function(name).is_some());
        next += 1;
        let token = match character {
            _ if character.is_whitespace() => continue,
            '*' if characters.get(next) == Some(&'*') => {
                next += 1;
                Token::Symbol('^')
            }
            '+' | '-' | '*' | '/' | '^' | ',' => Token::Symbol(character),
            '(' | '[' if character == '(' || follows_function() => {
                open.push(character == '[');
                Token::Symbol('(')
            }
            ')' | ']' if open.pop().unwrap_or(false) == (character == ']') => Token::Symbol(')'),
            '.' if characters.get(next) == Some(&'^') => {
                next += 1;
                Token::DottedPower
            }
            '.' if literal::starts_dotted_operator(&characters[start..]) => continue,
            // Julia's `exp.(x)`.
            '.' if characters.get(next) == Some(&'(') && follows_function() => continue,
            '0'..='9' | '.' => {
                let number = literal::read(&characters[start..]).map_err(fault)?;
                next = start + number.len;
                if number.is_real && starts_suffix(&characters[next..]).map_err(fault)? {
                    tokens.extend([(start, Token::Number(number.value)), (next, Token::Suffix(characters[next]))]);
                    next += 1;
                    continue;
                }
                Token::Number(number.value)
            }
            _ if character == '⁻' || SUPERSCRIPTS.contains(&character) => {
                next = run_of(next, |c| SUPERSCRIPTS.contains(&c));
                let digit =
                    |c: &char| ('0'..='9').zip(SUPERSCRIPTS).find(|pair| pair.1 == *c).map_or('-', |pair| pair.0);
                tokens.push((start, Token::Symbol('^')));
                Token::Number(
                    literal::finite(&String::from_iter(characters[start..next].iter().map(digit))).map_err(fault)?,
                )
            }
            _ if starts_name(character) => {
                next = run_of(start, continues_name);
                while let ['.', first, ..] | [':', ':', first, ..] = characters[next..]
                    && starts_name(first)
                {
                    next = run_of(run_of(next, |c| c == '.' || c == ':'), continues_name);
                }
                Token::Name(canonical_name(&String::from_iter(&characters[start..next]).replace("::", ".")).to_owned())
            }
            _ => return Err(fault(unexpected(character))),
        };
        tokens.push((start, token));
    }
    tokens.push((characters.len(), Token::End));
    Ok(tokens)
}

/// Whether `text`, which follows a number, starts with C's mark of precision.
fn starts_suffix(text: &[char]) -> Result<bool, String> {
    match text {
        ['f', '+' | '-', '0'..='9', rest @ ..] if rest.iter().find(|c| !c.is_ascii_digit()) != Some(&'.') => {
            Err("this is ambiguous, since Julia reads 1.0f-3 as 0.001 and C as −2; write 1.0e-3 or 1.0 - 3".into())
        }
        ['f' | 'F' | 'l' | 'L', rest @ ..] => Ok(!rest.first().is_some_and(|&c| continues_name(c))),
        _ => Ok(false),
    }
}

fn unexpected(character: char) -> String {
    let hint = match character {
        '|' => "; write abs(…)",
        '√' => "; write sqrt(…)",
        '[' | ']' | '{' | '}' | ')' => "; group with ( and )",
        '<' | '>' | '≤' | '≥' | '?' => "; write a condition as step(…), which is 1 where its argument is positive",
        '=' => "; give only the right-hand side",
        '%' => "; write a fraction, such as 0.05",
        '\\' => "; formulas are not LaTeX",
        _ => "",
    };
    format!("unexpected character `{}`{hint}", character.escape_debug())
}
