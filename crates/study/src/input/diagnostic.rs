//! Faults in an experiment file, and how they are shown.

use std::fmt;

use super::locate::line_of;
use super::place::Place;
use crate::formula::{FormulaError, suggestion};

/// A fault, and where in the file's tree or text it is.
#[derive(Clone, Debug, Default)]
pub struct Fault {
    pub message: String,
    pub place: Option<Place>,
    /// The line, if it is known without looking for the place.
    pub line: Option<usize>,
    /// A formula, and the character at fault in it.
    pub formula: Option<Box<(String, usize)>>,
}

impl Fault {
    /// A fault that has no place yet.
    pub fn new(message: impl fmt::Display) -> Self {
        Self { message: message.to_string(), ..Self::default() }
    }

    pub fn at(place: &Place, message: impl fmt::Display) -> Self {
        Self::new(message).or_at(place)
    }

    pub fn on_line(line: usize, message: impl fmt::Display) -> Self {
        Self { line: Some(line), ..Self::new(message) }
    }

    pub fn in_formula(place: &Place, text: &str, error: FormulaError) -> Self {
        Self { formula: Some(Box::new((text.to_owned(), error.position))), ..Self::at(place, error.message) }
    }

    /// The fault for a `word` that is none of the `known` ones of its `kind`.
    pub fn unknown(kind: &str, word: &str, known: &[&str]) -> Self {
        Self::new(match suggestion(word, known.iter().copied()) {
            Some(near) => format!("unknown {kind} `{word}`; did you mean `{near}`?"),
            None if word.starts_with(|c: char| c.is_ascii_digit()) => {
                format!("unknown {kind} `{word}`; if a decimal comma split a number here, write it with a point")
            }
            None if known.is_empty() => format!("unknown {kind} `{word}`; there are none here"),
            None => format!("unknown {kind} `{word}`; the choices are: {}", known.join(", ")),
        })
    }

    /// Gives the fault a place, unless it has a more exact one.
    pub fn or_at(mut self, place: &Place) -> Self {
        self.place.get_or_insert_with(|| place.clone());
        self
    }

    /// The error to show for this fault in a `file`. It names a line only if the file's `text` is given.
    pub fn in_file(self, file: &str, text: Option<&str>) -> InputError {
        let line = text.and_then(|text| self.line.or_else(|| line_of(text, self.place.as_ref()?)));
        let key = self.place.map(|place| place.to_string()).filter(|key| !key.is_empty());
        InputError { file: file.to_owned(), line, key, message: self.message, formula: self.formula }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Fault {}

impl serde::de::Error for Fault {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self::new(message)
    }

    fn unknown_field(field: &str, expected: &'static [&'static str]) -> Self {
        Self::unknown("key", field, expected)
    }

    fn unknown_variant(variant: &str, expected: &'static [&'static str]) -> Self {
        Self::unknown("value", variant, expected)
    }

    fn missing_field(field: &'static str) -> Self {
        Self::custom(format!("the key `{field}` is missing"))
    }
}

/// Why an experiment file was refused. It prints the file, the line, the key and the cause.
#[derive(Clone, Debug)]
pub struct InputError {
    file: String,
    line: Option<usize>,
    key: Option<String>,
    message: String,
    formula: Option<Box<(String, usize)>>,
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        /// Characters of a formula shown on each side of the fault.
        const CONTEXT: usize = 60;
        f.write_str(&self.file)?;
        self.line.iter().try_for_each(|line| write!(f, ":{line}"))?;
        self.key.iter().try_for_each(|key| write!(f, ": {key}"))?;
        write!(f, ": {}", self.message)?;
        if let Some((text, position)) = self.formula.as_deref() {
            let skipped = position.saturating_sub(CONTEXT);
            let shown: String =
                text.chars().skip(skipped).take(2 * CONTEXT).map(|c| if c.is_whitespace() { ' ' } else { c }).collect();
            write!(f, "\n    {shown}\n    {}^ character {}", " ".repeat(position - skipped), position + 1)?;
        }
        Ok(())
    }
}

impl std::error::Error for InputError {}
