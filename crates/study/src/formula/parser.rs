//! The grammar of formulas.
//!
//! ```text
//! sum     = product (("+" | "-") product)*
//! product = signed (("*" | "/") signed)*
//! signed  = ("+" | "-") signed | atom ("^" signed)?
//! atom    = number | name | name "(" sum ("," sum)* ")" | "(" sum ")"
//! ```

use std::collections::BTreeMap;

use super::FormulaError;
use super::function::{BINARY_FUNCTIONS, Binary, FUNCTIONS};
use super::lexer::{Token, tokens};
use super::program::{Builder, Formula, Operation, Real, Variable};
use crate::input::suggestion;

/// The deepest nesting of brackets, signs and powers.
const MAX_DEPTH: usize = 100;
const BUILT_IN: [(&str, f64); 2] = [("pi", std::f64::consts::PI), ("e", std::f64::consts::E)];
const DECIMAL_COMMA: &str = "a comma between digits is ambiguous; write decimals with a point (0.5), thousands \
                             without a separator (1000), and a space after a comma between arguments";

type Parsed<T> = Result<T, FormulaError>;

/// The names that a formula may use.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub variables: &'a [Variable],
    /// The user's constants and coefficients.
    pub definitions: &'a BTreeMap<String, Formula>,
}

fn function_names<'a>() -> impl Iterator<Item = &'a str> {
    FUNCTIONS.iter().map(|function| function.name).chain(BINARY_FUNCTIONS.map(|function| function.0))
}

/// Whether users may not define `name`, since formulas give it a meaning of their own.
pub fn is_reserved(name: &str) -> bool {
    ["r", "x", "t", "delta", "h", "depth", "i", "pi"].into_iter().chain(function_names()).any(|taken| taken == name)
}

/// The names that `text` mentions.
pub fn names_in(text: &str) -> Vec<String> {
    let name = |(_, token)| if let Token::Name(name) = token { Some(name) } else { None };
    tokens(text).unwrap_or_default().into_iter().filter_map(name).collect()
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

    fn signed(&mut self) -> Parsed<usize> {
        if self.depth == MAX_DEPTH {
            return Err(self.error(format!("a formula may be nested at most {MAX_DEPTH} deep")));
        }
        self.depth += 1;
        let result = if self.take('+') {
            self.signed()?
        } else if self.take('-') {
            let operand = self.signed()?;
            self.builder.push(Operation::Scale(operand, Real::new(-1.0)))
        } else {
            let base = self.atom()?;
            let power = if self.take('^') { Some(self.signed()?) } else { None };
            power.map_or(base, |power| self.builder.push(Operation::Binary(Binary::Power, base, power)))
        };
        self.depth -= 1;
        Ok(result)
    }

    fn atom(&mut self) -> Parsed<usize> {
        let (position, token) = self.tokens[self.next].clone();
        match token {
            Token::Number(value) => Ok(self.number(value)),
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
            Token::End => Err(self.error("the formula ends where a value should follow")),
        }
    }

    /// A number, or a multiple of the imaginary unit such as `2i` where that is unambiguous.
    fn number(&mut self, value: f64) -> usize {
        let bound = self.next > 0 && matches!(self.tokens[self.next - 1].1, Token::Symbol('/' | '^'));
        self.next += 1;
        let imaginary = matches!(&self.tokens[self.next..], [(_, Token::Name(unit)), (_, after), ..] if unit == "i" && *after != Token::Symbol('^'));
        if imaginary && !bound && self.scope.variables.contains(&Variable::Imaginary) {
            self.next += 1;
            let unit = self.builder.push(Operation::Input(Variable::Imaginary));
            return self.builder.push(Operation::Scale(unit, Real::new(value)));
        }
        self.builder.constant(value)
    }

    fn name(&mut self, name: &str) -> Result<usize, String> {
        let Scope { variables, definitions } = self.scope;
        if let Some(formula) = definitions.get(name) {
            return Ok(*self.included.entry(name.to_owned()).or_insert_with(|| self.builder.include(formula, None)));
        } else if let Some(&variable) = variables.iter().find(|variable| variable.name() == name) {
            return Ok(self.builder.push(Operation::Input(variable)));
        } else if let Some((_, value)) = BUILT_IN.iter().find(|constant| constant.0 == name) {
            return Ok(self.builder.constant(*value));
        }
        let allowed: Vec<&str> = variables.iter().map(|variable| variable.name()).collect();
        let allowed_text = allowed.iter().copied().chain(["constants"]).collect::<Vec<_>>().join(", ");
        Err(if function_names().any(|function| function == name) {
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
        let unary = FUNCTIONS.iter().position(|function| function.name == name);
        let binary = BINARY_FUNCTIONS.iter().find(|function| function.0 == name).map(|function| function.1);
        if unary.is_none() && binary.is_none() {
            return Ok(Err(match (self.name(name), suggestion(name, function_names())) {
                (Ok(_), _) => format!("`{name}` is not a function; a product needs its `*`, as in {name}*(…)"),
                (_, Some(near)) => format!("unknown function `{name}`; did you mean `{near}`?"),
                _ => format!(
                    "unknown function `{name}`; the functions are: {}",
                    function_names().collect::<Vec<_>>().join(", ")
                ),
            }));
        }
        let (mut arguments, mut doubt) = (vec![self.sum()?], None);
        while *self.peek() == Token::Symbol(',') {
            doubt = doubt.or(self.at_decimal_comma().then(|| self.error(DECIMAL_COMMA)));
            self.next += 1;
            arguments.push(self.sum()?);
        }
        if !self.take(')') {
            return Err(self.stray("`)`"));
        }
        Ok(match (unary, binary, &arguments[..], doubt) {
            (Some(function), _, &[argument], _) => Ok(self.builder.push(Operation::Call(function, argument))),
            (_, Some(kind), &[a, b], _) => Ok(self.builder.push(Operation::Binary(kind, a, b))),
            (.., Some(doubt)) => return Err(doubt),
            (_, Some(kind @ (Binary::Min | Binary::Max)), &[first, _, ..], _) => {
                Ok(arguments[1..].iter().fold(first, |a, &b| self.builder.push(Operation::Binary(kind, a, b))))
            }
            _ => Err(format!(
                "`{name}` takes {}, not {}",
                if unary.is_some() { "1 argument" } else { "2 arguments" },
                arguments.len()
            )),
        })
    }
}
