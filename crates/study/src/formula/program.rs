//! A formula as a list of operations, with constants folded and repeats shared.

use std::collections::HashMap;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::Table;
use super::function::{Binary, EXP, FUNCTIONS};

/// What a formula may depend on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Variable {
    /// The bond length `r`.
    Length,
    /// The position `x`.
    Position,
    /// The time `t`.
    Time,
    /// The horizon `delta`.
    Horizon,
    /// The mesh size `h`.
    Spacing,
    /// The relative `depth` in a layer.
    Depth,
    /// The imaginary unit `i`.
    Imaginary,
    /// The second coordinate in the plane, `y`.
    Ordinate,
}

impl Variable {
    pub const ALL: [Self; 8] = [
        Self::Length,
        Self::Position,
        Self::Time,
        Self::Horizon,
        Self::Spacing,
        Self::Depth,
        Self::Imaginary,
        Self::Ordinate,
    ];

    pub fn name(self) -> &'static str {
        ["r", "x", "t", "delta", "h", "depth", "i", "y"][self as usize]
    }
}

/// A real number that can be hashed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Real(u64);

impl Real {
    pub fn new(value: f64) -> Self {
        Self(value.to_bits())
    }

    pub fn get(self) -> f64 {
        f64::from_bits(self.0)
    }
}

/// One operation. Its operands are the places of earlier ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Operation {
    Constant(Real),
    Input(Variable),
    Scale(usize, Real),
    Offset(usize, Real),
    /// The index of one of the [`FUNCTIONS`], and its argument.
    Call(usize, usize),
    /// The index of one of the formula's tables, and its argument.
    Lookup(usize, usize),
    Binary(Binary, usize, usize),
}

impl Operation {
    /// The same operation, with each operand replaced by `new_place` of it.
    fn renumbered(self, mut new_place: impl FnMut(usize) -> usize) -> Self {
        match self {
            Self::Constant(_) | Self::Input(_) => self,
            Self::Scale(a, factor) => Self::Scale(new_place(a), factor),
            Self::Offset(a, term) => Self::Offset(new_place(a), term),
            Self::Call(function, a) => Self::Call(function, new_place(a)),
            Self::Lookup(table, a) => Self::Lookup(table, new_place(a)),
            Self::Binary(kind, a, b) => Self::Binary(kind, new_place(a), new_place(b)),
        }
    }
}

/// A parsed formula. Its value is that of its last operation.
#[derive(Clone, Debug, PartialEq)]
pub struct Formula {
    pub(super) operations: Vec<Operation>,
    pub(super) tables: Vec<Arc<Table>>,
}

/// By its operations, with the bits of each constant, and by the rows of its tables.
impl Hash for Formula {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.operations.hash(state);
        for table in &self.tables {
            state.write_usize(table.rows().len());
            table.rows().iter().flatten().for_each(|value| state.write_u64(value.to_bits()));
        }
    }
}

impl Formula {
    pub fn constant(value: f64) -> Self {
        Self { operations: vec![Operation::Constant(Real::new(value))], tables: Vec::new() }
    }

    pub fn uses(&self, variable: Variable) -> bool {
        self.operations.contains(&Operation::Input(variable))
    }

    /// The value, if it depends on no variable.
    pub fn as_constant(&self) -> Option<f64> {
        match self.operations[..] {
            [Operation::Constant(value)] => Some(value.get()),
            _ => None,
        }
    }

    /// Whether it is written as a function of `variable` alone, times one of the others alone.
    pub fn separates(&self, variable: Variable) -> bool {
        // For each operation: whether it uses the variable, whether it uses another, and whether it is such a product.
        let mut kinds: Vec<[bool; 3]> = Vec::new();
        for operation in &self.operations {
            let ([a, b], is_product) = match *operation {
                Operation::Constant(_) => ([[false, false, true]; 2], true),
                Operation::Input(input) => ([[input == variable, input != variable, true]; 2], true),
                Operation::Scale(a, _) => ([kinds[a]; 2], true),
                Operation::Offset(a, _) | Operation::Call(_, a) | Operation::Lookup(_, a) => ([kinds[a]; 2], false),
                Operation::Binary(kind, a, b) => {
                    ([kinds[a], kinds[b]], matches!(kind, Binary::Multiply | Binary::Switch | Binary::Divide))
                }
            };
            let uses = [a[0] || b[0], a[1] || b[1]];
            kinds.push([uses[0], uses[1], uses != [true; 2] || (is_product && a[2] && b[2])]);
        }
        kinds.last().is_some_and(|kind| kind[2])
    }

    /// The formula with `variable` fixed at `value`.
    pub fn with(&self, variable: Variable, value: f64) -> Self {
        let mut builder = Builder::default();
        let result = builder.include(self, Some((variable, value)));
        builder.finish(result)
    }
}

/// Collects operations, and simplifies them as they come.
#[derive(Default)]
pub(super) struct Builder {
    operations: Vec<Operation>,
    /// Whether each operation has a `step` as a factor.
    switches: Vec<bool>,
    places: HashMap<Operation, usize>,
    tables: Vec<Arc<Table>>,
}

impl Builder {
    pub fn constant(&mut self, value: f64) -> usize {
        self.push(Operation::Constant(Real::new(value)))
    }

    /// The value at `place`, if it is a constant.
    pub fn value(&self, place: usize) -> Option<f64> {
        if let Operation::Constant(value) = self.operations[place] { Some(value.get()) } else { None }
    }

    /// Adds an operation, and returns the place of its result.
    pub fn push(&mut self, operation: Operation) -> usize {
        let folded = match operation {
            Operation::Scale(a, factor) => match self.operations[a] {
                Operation::Scale(b, inner) => {
                    return self.push(Operation::Scale(b, Real::new(inner.get() * factor.get())));
                }
                _ => self.value(a).map(|a| a * factor.get()),
            },
            Operation::Offset(a, term) => self.value(a).map(|a| a + term.get()),
            Operation::Call(function, a) => self.value(a).map(FUNCTIONS[function].real),
            Operation::Lookup(table, a) => self.value(a).map(|a| self.tables[table].value(a)),
            Operation::Binary(kind, a, b) => return self.binary(kind, a, b),
            Operation::Constant(_) | Operation::Input(_) => None,
        };
        self.place(folded.map_or(operation, |value| Operation::Constant(Real::new(value))))
    }

    /// Adds a call of a `table`, and returns the place of its result.
    pub fn lookup(&mut self, table: &Arc<Table>, argument: usize) -> usize {
        let known = self.tables.iter().position(|known| Arc::ptr_eq(known, table));
        self.tables.extend(known.is_none().then(|| Arc::clone(table)));
        self.push(Operation::Lookup(known.unwrap_or(self.tables.len() - 1), argument))
    }

    fn place(&mut self, operation: Operation) -> usize {
        *self.places.entry(operation).or_insert_with(|| {
            self.switches.push(match operation {
                Operation::Call(function, _) => FUNCTIONS[function].name == "step",
                Operation::Scale(a, _) | Operation::Binary(Binary::Switch | Binary::Divide, a, _) => self.switches[a],
                _ => false,
            });
            self.operations.push(operation);
            self.operations.len() - 1
        })
    }

    fn binary(&mut self, kind: Binary, a: usize, b: usize) -> usize {
        /// Whole powers up to this are multiplied out.
        const SMALL_POWER: f64 = 64.0;
        let simpler = match (kind, self.value(a), self.value(b)) {
            (_, Some(a), Some(b)) => Operation::Constant(Real::new(kind.real(a, b))),
            (Binary::Add, Some(term), None) => Operation::Offset(b, Real::new(term)),
            (Binary::Add, None, Some(term)) => Operation::Offset(a, Real::new(term)),
            (Binary::Subtract, None, Some(term)) => Operation::Offset(a, Real::new(-term)),
            (Binary::Multiply, Some(factor), None) => Operation::Scale(b, Real::new(factor)),
            (Binary::Multiply, None, Some(factor)) => Operation::Scale(a, Real::new(factor)),
            (Binary::Divide, None, Some(divisor)) => Operation::Scale(a, Real::new(1.0 / divisor)),
            (Binary::Multiply, ..) if self.switches[a] => Operation::Binary(Binary::Switch, a, b),
            (Binary::Multiply, ..) if self.switches[b] => Operation::Binary(Binary::Switch, b, a),
            (Binary::Power, None, Some(power)) if power.fract() == 0.0 && power.abs() <= SMALL_POWER => {
                return self.whole_power(a, power as i32);
            }
            (Binary::Power, Some(base), None) if base > 0.0 => {
                Operation::Call(EXP, self.push(Operation::Scale(b, Real::new(base.ln()))))
            }
            _ => return self.place(Operation::Binary(kind, a, b)),
        };
        self.push(simpler)
    }

    fn whole_power(&mut self, base: usize, power: i32) -> usize {
        match power {
            0 => self.constant(1.0),
            1 => base,
            ..0 => {
                let one = self.constant(1.0);
                let divisor = self.whole_power(base, -power);
                self.binary(Binary::Divide, one, divisor)
            }
            _ => {
                let root = self.whole_power(base, power / 2);
                let square = self.binary(Binary::Multiply, root, root);
                if power % 2 == 0 { square } else { self.binary(Binary::Multiply, square, base) }
            }
        }
    }

    /// Adds a whole formula, perhaps with one variable `fixed`, and returns its place.
    pub fn include(&mut self, formula: &Formula, fixed: Option<(Variable, f64)>) -> usize {
        let mut places = Vec::with_capacity(formula.operations.len());
        for &operation in &formula.operations {
            places.push(match (operation, fixed) {
                (Operation::Input(input), Some((variable, value))) if input == variable => self.constant(value),
                (Operation::Lookup(table, a), _) => self.lookup(&formula.tables[table], places[a]),
                _ => self.push(operation.renumbered(|place| places[place])),
            });
        }
        places[places.len() - 1]
    }

    /// The formula whose value is at `result`, without the operations that it does not need.
    pub fn finish(self, result: usize) -> Formula {
        let mut needed = vec![false; result + 1];
        needed[result] = true;
        for place in (0..=result).rev() {
            if needed[place] {
                self.operations[place].renumbered(|operand| {
                    needed[operand] = true;
                    operand
                });
            }
        }
        let kept: Vec<usize> = (0..=result).filter(|&place| needed[place]).collect();
        let renumber =
            |&place: &usize| self.operations[place].renumbered(|operand| kept.partition_point(|&kept| kept < operand));
        Formula { operations: kept.iter().map(renumber).collect(), tables: self.tables }
    }
}
