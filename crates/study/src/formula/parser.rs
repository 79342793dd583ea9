//! The grammar of formulas.
//!
//! ```text
//! sum     = product (("+" | "-") product)*
//! product = signed (("*" | "/") signed)*
//! signed  = ("+" | "-") signed | atom ("^" signed)?
//! atom    = number | name | name "(" sum ("," sum)* ")" | "(" sum ")"
//! ```

use std::collections::BTreeMap;
use std::sync::Arc;

use super::function::{BINARY_FUNCTIONS, Binary, FUNCTIONS};
use super::lexer::{Token, tokens};
use super::program::{Builder, Formula, Operation, Real, Variable};
use super::spelling::{self, Callee};
use super::suggestion;
use super::{FormulaError, Table};

/// The deepest nesting of brackets, signs and powers.
const MAX_DEPTH: usize = 100;
/// The functions whose names a file may also give to a constant or a coefficient.
const SHARED_NAMES: [&str; 1] = ["gamma"];
/// Below this, sin(x)/x is 1 to rounding.
const FLAT_SINC: f64 = 1e-8;
const DECIMAL_COMMA: &str = "a comma between digits is ambiguous; write decimals with a point (0.5), thousands \
                             without a separator (1000), and a space after a comma between arguments";

type Parsed<T> = Result<T, FormulaError>;

/// The names that a formula may use.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub variables: &'a [Variable],
    /// The user's constants and coefficients.
    pub definitions: &'a BTreeMap<String, Formula>,
    /// The user's tables, which are called like functions.
    pub tables: &'a BTreeMap<String, Arc<Table>>,
}

fn function_names<'a>() -> impl Iterator<Item = &'a str> {
    FUNCTIONS.iter().map(|function| function.name).chain(BINARY_FUNCTIONS.map(|function| function.0))
}

/// Whether users may not define `name`, since formulas give it a meaning of their own.
pub fn is_reserved(name: &str) -> bool {
    let mut taken = ["r", "x", "t", "delta", "h", "depth", "i", "pi"].into_iter().chain(function_names());
    taken.any(|taken| taken == name) && !SHARED_NAMES.contains(&name)
}

/// The names that `text` mentions, other than the functions that it calls.
pub fn names_in(text: &str) -> Vec<String> {
    let name = |pair: &[(usize, Token)]| match pair {
        [(_, Token::Name(name)), (_, Token::Symbol('('))] if spelling::function(name).is_some() => None,
        [(_, Token::Name(name)), _] => Some(name.clone()),
        _ => None,
    };
    tokens(text).unwrap_or_default().windows(2).filter_map(name).collect()
}

impl Scope<'_> {
    pub fn parse(self, text: &str) -> Parsed<Formula> {
        let mut parser = Parser {
            scope: self,
            tokens: tokens(text)?,
            next: 0,
            depth: 0,
            builder: Builder::default(),
            included: BTreeMap::new(),
        };
        let result = parser.sum()?;
        if *parser.peek() != Token::End {
            return Err(parser.stray("the end of the formula"));
        }
        Ok(parser.builder.finish(result))
    }
}

struct Parser<'a> {
    scope: Scope<'a>,
    tokens: Vec<(usize, Token)>,
    next: usize,
    depth: usize,
    builder: Builder,
    /// The places of the definitions used so far.
    included: BTreeMap<String, usize>,
}

impl Parser<'_> {
    fn peek(&self) -> &Token {
        &self.tokens[self.next].1
    }

    fn error(&self, message: impl Into<String>) -> FormulaError {
        FormulaError::new(self.tokens[self.next].0, message)
    }

    fn take(&mut self, symbol: char) -> bool {
        let found = *self.peek() == Token::Symbol(symbol);
        self.next += usize::from(found);
        found
    }

    /// Whether the next token is a comma hard between two numbers.
    fn at_decimal_comma(&self) -> bool {
        matches!(
            &self.tokens[self.next.saturating_sub(1)..],
            [(_, Token::Number(_)), (comma, Token::Symbol(',')), (after, Token::Number(_)), ..] if *after == comma + 1
        )
    }

    /// The error for a token that follows a complete value, where `wanted` should.
    fn stray(&self, wanted: &str) -> FormulaError {
        self.error(match self.peek() {
            _ if self.at_decimal_comma() => DECIMAL_COMMA.to_owned(),
            Token::Name(_) | Token::Number(_) | Token::Symbol('(') => {
                "an operator is missing here; a product needs its `*`, as in 2*x, since 1/2x is ambiguous".to_owned()
            }
            Token::Symbol(')') => "this `)` closes nothing".to_owned(),
            _ => format!("expected {wanted}"),
        })
    }

    fn chain(&mut self, operators: [(char, Binary); 2], operand: fn(&mut Self) -> Parsed<usize>) -> Parsed<usize> {
        let mut left = operand(self)?;
        while let Some((_, kind)) = operators.into_iter().find(|(symbol, _)| self.take(*symbol)) {
            let right = operand(self)?;
            left = self.builder.push(Operation::Binary(kind, left, right));
        }
        Ok(left)
    }

    fn sum(&mut self) -> Parsed<usize> {
        self.chain([('+', Binary::Add), ('-', Binary::Subtract)], |parser| {
            parser.chain([('*', Binary::Multiply), ('/', Binary::Divide)], Self::signed)
        })
    }

    fn descend(&mut self) -> Parsed<()> {
        if self.depth == MAX_DEPTH {
            return Err(self.error(format!("a formula may be nested at most {MAX_DEPTH} deep")));
        }
        self.depth += 1;
        Ok(())
    }

    fn signed(&mut self) -> Parsed<usize> {
        self.descend()?;
        let result = if self.take('+') {
            self.signed()?
        } else if self.take('-') {
            let operand = self.signed()?;
            self.builder.push(Operation::Scale(operand, Real::new(-1.0)))
        } else {
            let base = self.atom()?;
            let power = self.exponent()?;
            power.map_or(base, |power| self.builder.push(Operation::Binary(Binary::Power, base, power)))
        };
        self.depth -= 1;
        Ok(result)
    }

    /// The power that follows a base, if any does.
    fn exponent(&mut self) -> Parsed<Option<usize>> {
        if *self.peek() != Token::DottedPower {
            return self.take('^').then(|| self.signed()).transpose();
        }
        self.next += 1;
        let negative = !self.take('+') && self.take('-');
        self.descend()?;
        let power = self.atom()?;
        self.depth -= 1;
        if matches!(self.peek(), Token::DottedPower | Token::Symbol('^')) {
            return Err(self.error("programs differ on a power after `.^`; write (a^b)^c or a^(b^c)"));
        }
        Ok(Some(if negative { self.builder.push(Operation::Scale(power, Real::new(-1.0))) } else { power }))
    }

    fn atom(&mut self) -> Parsed<usize> {
        let (position, token) = self.tokens[self.next].clone();
        match token {
            Token::Number(value) => self.number(value),
            Token::Name(name) => {
                self.next += 1;
                let result = if self.take('(') { self.call(&name)? } else { self.name(&name) };
                result.map_err(|message| FormulaError::new(position, message))
            }
            Token::Symbol('(') => {
                self.next += 1;
                let inner = self.sum()?;
                if self.take(')') { Ok(inner) } else { Err(self.stray("`)`")) }
            }
            Token::Symbol(symbol) => Err(self.error(format!("expected a number, a name or `(`, not `{symbol}`"))),
            Token::DottedPower | Token::Suffix(_) => Err(self.error("expected a number, a name or `(`")),
            Token::End => Err(self.error("the formula ends where a value should follow")),
        }
    }

    /// A number, or a multiple of the imaginary unit such as `2i` or `2j` where that is unambiguous.
    fn number(&mut self, value: f64) -> Parsed<usize> {
        let binds = |token: &Token| matches!(token, Token::Symbol('^') | Token::DottedPower);
        let bound =
            self.tokens[..self.next].last().is_some_and(|(_, token)| binds(token) || *token == Token::Symbol('/'));
        self.next += 1;
        let Scope { variables, definitions, .. } = self.scope;
        match &self.tokens[self.next..] {
            [(_, Token::Suffix(letter)), ..] if definitions.contains_key(&letter.to_string()) => {
                return Err(self.error(format!(
                    "this `{letter}` may be C's mark of precision or the file's own `{letter}`; write {value} or \
                     {value}*{letter}"
                )));
            }
            [(_, Token::Suffix(_)), ..] => self.next += 1,
            [(_, Token::Name(unit)), (_, after), ..]
                if (unit == "i" || unit == "j" && !definitions.contains_key(unit))
                    && !(bound || binds(after))
                    && variables.contains(&Variable::Imaginary) =>
            {
                self.next += 1;
                let unit = self.builder.push(Operation::Input(Variable::Imaginary));
                return Ok(self.builder.push(Operation::Scale(unit, Real::new(value))));
            }
            _ => {}
        }
        Ok(self.builder.constant(value))
    }

    fn name(&mut self, name: &str) -> Result<usize, String> {
        let Scope { variables, definitions, .. } = self.scope;
        if let Some(formula) = definitions.get(name) {
            return Ok(*self.included.entry(name.to_owned()).or_insert_with(|| self.builder.include(formula, None)));
        } else if let Some(&variable) = variables.iter().find(|variable| variable.name() == name) {
            return Ok(self.builder.push(Operation::Input(variable)));
        } else if let Some(value) = spelling::constant(name) {
            return Ok(self.builder.constant(value));
        }
        let allowed: Vec<&str> = variables.iter().map(|variable| variable.name()).collect();
        let allowed_text = allowed.iter().copied().chain(["constants"]).collect::<Vec<_>>().join(", ");
        Err(if let Some(ambiguity) = spelling::ambiguity(name) {
            ambiguity
        } else if SHARED_NAMES.contains(&name) {
            format!("`{name}` is not defined; give it under `constants`, or call the function as {name}(…)")
        } else if spelling::own_function(name).is_some() || self.scope.tables.contains_key(name) {
            format!("`{name}` is a function; write {name}(…)")
        } else if Variable::ALL.iter().any(|variable| variable.name() == name) {
            format!("`{name}` has no meaning here; this formula may use: {allowed_text}")
        } else if ["inf", "infinity", "nan"].contains(&name.to_lowercase().as_str()) {
            "numbers must be finite".to_owned()
        } else {
            let known = allowed.iter().copied().chain(definitions.keys().map(String::as_str)).chain(["pi"]);
            let hint = suggestion(name, known)
                .map_or(format!("this formula may use: {allowed_text}"), |near| format!("did you mean `{near}`?"));
            format!("unknown name `{name}`; {hint}")
        })
    }

    /// Reads the arguments after `name(`. The inner error is one about the name.
    fn call(&mut self, name: &str) -> Parsed<Result<usize, String>> {
        if let Some(table) = self.scope.tables.get(name) {
            let argument = self.sum()?;
            if !self.take(')') {
                return Err(self.stray("`)`, since a table takes one argument"));
            }
            let lacking = self.builder.value(argument).and_then(|argument| table.lacks(argument));
            return Ok(lacking.map_or_else(|| Ok(self.builder.lookup(table, argument)), Err));
        }
        let Some(callee) = spelling::function(name) else { return Ok(Err(self.not_a_function(name))) };
        let mut arguments = vec![self.sum()?];
        let mut doubt = None;
        while *self.peek() == Token::Symbol(',') {
            doubt = doubt.or(self.at_decimal_comma().then(|| self.error(DECIMAL_COMMA)));
            self.next += 1;
            arguments.push(self.sum()?);
        }
        if !self.take(')') {
            return Err(self.stray("`)`"));
        }
        Ok(match (callee, &arguments[..], doubt) {
            (Callee::Unary(function), &[argument], _) => Ok(self.builder.push(Operation::Call(function, argument))),
            (Callee::Binary(kind), &[a, b], _) => Ok(self.builder.push(Operation::Binary(kind, a, b))),
            (Callee::Sinc(wavenumber), &[argument], _) => self.sinc(wavenumber, argument),
            (Callee::Heaviside(at_zero), &[argument], _) => self.heaviside(argument, Some(at_zero)),
            (.., Some(doubt)) => return Err(doubt),
            // Mathematica's steps multiply their arguments' steps instead.
            (Callee::Heaviside(_), &[argument, at_zero], _) if name.to_lowercase().ends_with("heaviside") => {
                self.heaviside(argument, self.builder.value(at_zero))
            }
            (Callee::Binary(kind @ (Binary::Min | Binary::Max)), &[first, _, ..], _) => {
                Ok(arguments[1..].iter().fold(first, |a, &b| self.builder.push(Operation::Binary(kind, a, b))))
            }
            (Callee::Binary(_), ..) => Err(format!("`{name}` takes 2 arguments, not {}", arguments.len())),
            _ => {
                let remedy = spelling::two_argument_remedy(&name.to_lowercase());
                Err(format!("`{name}` takes 1 argument, not {}{remedy}", arguments.len()))
            }
        })
    }

    fn not_a_function(&mut self, name: &str) -> String {
        let near = suggestion(
            name.rsplit('.').next().unwrap_or(name),
            function_names().chain(self.scope.tables.keys().map(String::as_str)),
        );
        match (self.name(name), spelling::ambiguity(name), near) {
            (Ok(_), ..) => format!("`{name}` is not a function; a product needs its `*`, as in {name}*(…)"),
            (_, Some(ambiguity), _) => ambiguity,
            (.., Some(near)) => format!("unknown function `{name}`; did you mean `{near}`?"),
            _ => format!(
                "unknown function `{name}`; the functions are: {}",
                function_names().collect::<Vec<_>>().join(", ")
            ),
        }
    }

    /// Applies one of the [`FUNCTIONS`].
    fn apply(&mut self, name: &str, argument: usize) -> Result<usize, String> {
        match spelling::own_function(name) {
            Some(Callee::Unary(function)) => Ok(self.builder.push(Operation::Call(function, argument))),
            _ => Err(format!("unknown function `{name}`")),
        }
    }

    /// A step with the value `at_zero` where its argument is 0.
    fn heaviside(&mut self, argument: usize, at_zero: Option<f64>) -> Result<usize, String> {
        let argument = match at_zero {
            Some(0.5) => argument,
            Some(value @ (0.0 | 1.0)) => {
                let sign = self.apply("sign", argument)?;
                self.builder.push(Operation::Offset(sign, Real::new(value - 0.5)))
            }
            _ => return Err("the second argument is the value at 0, which must be 0, 0.5 or 1".into()),
        };
        self.apply("step", argument)
    }

    /// sin(kx)/(kx), which is 1 at 0.
    fn sinc(&mut self, wavenumber: f64, argument: usize) -> Result<usize, String> {
        let angle = self.builder.push(Operation::Scale(argument, Real::new(wavenumber)));
        let size = self.apply("abs", angle)?;
        let least = self.builder.constant(FLAT_SINC);
        let angle = self.builder.push(Operation::Binary(Binary::Max, size, least));
        let sine = self.apply("sin", angle)?;
        Ok(self.builder.push(Operation::Binary(Binary::Divide, sine, angle)))
    }
}
