//! Interval arithmetic that also bounds what sampling could miss.
//!
//! One variable runs *along* a piece, and another may range *across* it. On that box each
//! operation is split into a part that varies smoothly along the piece, which some twenty samples
//! show in full, and a rest. A function counts as smooth while its argument moves little compared
//! with the function's own scale: a few radians for a sine, or the distance to a pole or a jump.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::Table;
use super::function::{Binary, FUNCTIONS, Function};
use super::program::{Formula, Operation, Variable};

/// How far its argument may move while an exponential counts as smooth, and while a sine or `tanh` does.
const SMOOTH_EXPONENT: f64 = 16.0;
const SMOOTH_ANGLE: f64 = 4.0;
/// Near a pole or a branch point, an argument may move this many times its distance from it.
const SMOOTH_APPROACH: f64 = 4.0;
/// A product counts as smooth if it is at most as steep as this power of a linear function.
const SMOOTH_DEGREE: f64 = 128.0;

/// A function counts as smooth if it is at most this many times as steep as the straight line across its range.
const SMOOTH_SLOPE: f64 = 32.0;

/// What is known of a function on a box.
#[derive(Clone, Copy, Debug)]
pub(super) struct Enclosure {
    /// Bounds on the values. Both are NaN if the function is undefined on the whole box.
    pub low: f64,
    pub high: f64,
    /// A bound on the smooth part's slope along the piece, times the piece's length.
    swing: f64,
    /// A bound on the rest.
    pub hidden: f64,
    varies_across: bool,
}

/// The box on which a formula is enclosed.
#[derive(Clone, Copy)]
pub(super) struct Region {
    pub along: (Variable, [f64; 2]),
    pub across: (Variable, [f64; 2]),
    /// Whether to pass over features that move with the variable across, such as `step(x - t)`.
    /// Those lie on every piece, so no splitting isolates them.
    pub ignores_moving: bool,
}

/// A product in which 0 times infinity is 0.
fn times(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { a * b }
}

/// The least and the largest of the `values` that are numbers.
fn hull(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    values.into_iter().fold([f64::NAN; 2], |[low, high], value| [low.min(value), high.max(value)])
}

impl Enclosure {
    fn constant([low, high]: [f64; 2]) -> Self {
        Self { low, high, swing: 0.0, hidden: 0.0, varies_across: low < high }
    }

    fn width(self) -> f64 {
        if self.low < self.high { self.high - self.low } else { 0.0 }
    }

    fn magnitude(self) -> f64 {
        self.low.abs().max(self.high.abs())
    }

    /// The distance of the values from `point`.
    pub fn distance(self, point: f64) -> f64 {
        (self.low - point).max(point - self.high).max(0.0)
    }

    /// A bound on how much the value changes along the piece.
    fn variation(self) -> f64 {
        (self.swing + self.hidden).min(self.width())
    }

    /// The value nearest to `point`.
    fn nearest(self, point: f64) -> f64 {
        point.max(self.low).min(self.high)
    }

    fn holds_a_multiple(self, period: f64, offset: f64) -> bool {
        ((self.low - offset) / period).ceil() * period + offset <= self.high
    }

    /// A function of this one, with values in `range` and a derivative of at most `slope`. It is
    /// smooth if its argument moves by at most `room`.
    fn through(self, range: [f64; 2], slope: f64, room: f64, ignores_moving: bool) -> Self {
        let mut result = Self { varies_across: self.varies_across, ..Self::constant(range) };
        let bound = |change: f64| times(slope, change).min(result.width());
        if self.variation() <= room || (ignores_moving && self.varies_across) {
            result.hidden = bound(self.hidden);
            // Where the function is nearly level, the given slope may be far too steep. If its value then cancels, as in
            // 1 − cos(x), a product with it would never seem smooth.
            let steepest = SMOOTH_SLOPE * result.width() / self.width();
            result.swing = times(slope.min(steepest), self.swing);
        } else {
            result.hidden = bound(self.variation());
        }
        if result.width() == 0.0 || result.swing.is_nan() {
            result.swing = 0.0;
        }
        result
    }

    fn scaled(self, factor: f64) -> Self {
        let [low, high] = hull([times(self.low, factor), times(self.high, factor)]);
        Self { low, high, swing: times(self.swing, factor.abs()), hidden: times(self.hidden, factor.abs()), ..self }
    }

    fn plus(self, other: Self) -> Self {
        Self {
            low: self.low + other.low,
            high: self.high + other.high,
            swing: self.swing + other.swing,
            hidden: self.hidden + other.hidden,
            varies_across: self.varies_across || other.varies_across,
        }
    }

    fn times(self, other: Self, is_square: bool, ignores_moving: bool) -> Self {
        let [low, high] = if is_square {
            [self.distance(0.0).powi(2), self.magnitude().powi(2)]
        } else {
            hull([self.low, self.high].into_iter().flat_map(|a| [times(a, other.low), times(a, other.high)]))
        };
        let rule = |a: f64, b: f64| times(a, other.magnitude()) + times(b, self.magnitude());
        let varies_across = self.varies_across || other.varies_across;
        let mut product = Self { low, high, swing: rule(self.swing, other.swing), hidden: 0.0, varies_across };
        product.hidden = rule(self.hidden, other.hidden).min(product.width());
        if product.swing > SMOOTH_DEGREE * product.magnitude() && !(ignores_moving && varies_across) {
            (product.swing, product.hidden) = (0.0, product.width());
        }
        product
    }

    /// This to a constant power.
    fn power(self, exponent: f64, ignores_moving: bool) -> Self {
        let is_whole = exponent.fract() == 0.0;
        let ends = [if is_whole || self.high < 0.0 { self.low } else { self.nearest(0.0).max(self.low) }, self.high];
        let raised = |base: f64| if exponent == -1.0 { 1.0 / base } else { base.powf(exponent) };
        let mut range = hull([ends[0], ends[1], self.nearest(0.0)].map(raised));
        if is_whole && exponent < 0.0 && self.low < 0.0 && self.high >= 0.0 {
            range = [f64::NEG_INFINITY, f64::INFINITY];
        }
        let steepest = if exponent < 1.0 { self.distance(0.0) } else { self.magnitude() };
        let slope = if steepest == 0.0 { f64::INFINITY } else { exponent.abs() * raised(steepest) / steepest };
        let room = SMOOTH_APPROACH.min(SMOOTH_EXPONENT / exponent.abs()) * self.distance(0.0);
        self.through(range, slope, room, ignores_moving)
    }

    fn call(self, function: &Function, ignores_moving: bool) -> Self {
        if self.low == self.high || self.low.is_nan() {
            return Self::constant([(function.real)(self.low); 2]);
        }
        // The values of a function that is monotone but for a turn at `turn`, between `from` and `to`.
        let values = |[from, to]: [f64; 2], turn: f64| {
            let defined = self.high >= from && self.low <= to;
            let arguments = [self.low, self.high, self.nearest(turn)].map(|argument| argument.clamp(from, to));
            hull(arguments.map(function.real).into_iter().filter(|_| defined))
        };
        let everywhere = [f64::NEG_INFINITY, f64::INFINITY];
        let infinite = f64::INFINITY;
        let to_zero = self.distance(0.0);
        let to_one = self.distance(1.0).min(self.distance(-1.0));
        let (range, slope, room) = match function.name {
            "exp" => {
                let high = self.high.exp();
                ([self.low.exp(), high], high, SMOOTH_EXPONENT)
            }
            "sinh" | "cosh" => (values(everywhere, 0.0), self.magnitude().cosh(), SMOOTH_EXPONENT),
            "sin" | "cos" => {
                let crest = if function.name == "sin" { FRAC_PI_2 } else { 0.0 };
                let extremes = [(crest, 1.0), (crest + PI, -1.0)];
                let reached = extremes.into_iter().filter(|extreme| self.holds_a_multiple(TAU, extreme.0));
                let ends = [self.low, self.high].map(function.real);
                (hull(reached.map(|extreme| extreme.1).chain(ends)), 1.0, SMOOTH_ANGLE)
            }
            "tan" if self.holds_a_multiple(PI, FRAC_PI_2) => (everywhere, infinite, 0.0),
            "tan" => {
                let steepest = self.low.tan().abs().max(self.high.tan().abs());
                (values(everywhere, 0.0), 1.0 + steepest * steepest, SMOOTH_APPROACH / (1.0 + steepest))
            }
            "tanh" => (values(everywhere, 0.0), (4.0 * (-2.0 * to_zero).exp()).min(1.0), SMOOTH_ANGLE + to_zero),
            "sech" => (values(everywhere, 0.0), 2.0 * (-to_zero).exp(), SMOOTH_ANGLE + to_zero),
            "erf" | "erfc" => (values(everywhere, 0.0), 2.0 * (-to_zero * to_zero).exp(), SMOOTH_ANGLE + to_zero),
            "atan" | "asinh" => (values(everywhere, 0.0), 1.0 / to_zero.max(1.0), SMOOTH_ANGLE + to_zero),
            "log" | "ln" | "log10" => (values([0.0, infinite], 0.0), 1.0 / to_zero, SMOOTH_APPROACH * to_zero),
            "sqrt" => (values([0.0, infinite], 0.0), 0.5 / to_zero.sqrt(), SMOOTH_APPROACH * to_zero),
            "asin" | "acos" | "atanh" => (values([-1.0, 1.0], 0.0), 1.0 / to_one, SMOOTH_APPROACH * to_one),
            "acosh" => (values([1.0, infinite], 0.0), 1.0 / to_one.min(to_one.sqrt()), SMOOTH_APPROACH * to_one),
            "abs" => (values(everywhere, 0.0), 1.0, if self.low < 0.0 && self.high > 0.0 { 0.0 } else { infinite }),
            "sign" | "step" => (values(everywhere, 0.0), infinite, 0.0),
            "gamma" if self.low > 0.0 => {
                /// Where Γ is least.
                const TURN: f64 = 1.461_632_144_968_362_3;
                let range = values(everywhere, TURN);
                (range, range[1] * (1.0 / to_zero + self.high.ln().abs()), SMOOTH_ANGLE.min(SMOOTH_APPROACH * to_zero))
            }
            // Between two poles of Γ the values are not bounded here, but they are smooth.
            "gamma" if !self.holds_a_multiple(1.0, 0.0) => {
                let clearance = (self.low - self.low.floor()).min(self.high.ceil() - self.high);
                (everywhere, infinite, SMOOTH_APPROACH * clearance)
            }
            _ => (everywhere, infinite, 0.0),
        };
        self.through(range, slope, room, ignores_moving)
    }

    /// A table is smooth between two rows, and not across one, where it has a kink.
    fn looked_up(self, table: &Table, ignores_moving: bool) -> Self {
        let rows = |margin: f64| &table.rows()[table.between(self.low + margin, self.high - margin)];
        let range = hull(rows(0.0).iter().map(|row| row[1]).chain([self.low, self.high].map(|end| table.value(end))));
        let slope = rows(0.0).iter().fold(table.slope(self.low).abs(), |most, row| most.max(table.slope(row[0]).abs()));
        self.through(range, slope, if rows(table.rounding()).is_empty() { f64::INFINITY } else { 0.0 }, ignores_moving)
    }

    fn larger(self, other: Self, ignores_moving: bool) -> Self {
        if self.low >= other.high || self.low.is_nan() {
            return self;
        } else if other.low >= self.high || other.low.is_nan() {
            return other;
        }
        let mut larger = Self { low: self.low.max(other.low), high: self.high.max(other.high), ..self.plus(other) };
        if !(ignores_moving && larger.varies_across) {
            (larger.swing, larger.hidden) = (0.0, self.variation() + other.variation());
        }
        Self { hidden: larger.hidden.min(larger.width()), ..larger }
    }

    fn combined(self, kind: Binary, other: Self, is_same: bool, lenient: bool) -> Self {
        match kind {
            Binary::Multiply if other.low == other.high => self.scaled(other.low),
            Binary::Divide if other.low == other.high => self.scaled(1.0 / other.low),
            Binary::Add => self.plus(other),
            Binary::Subtract => self.plus(other.scaled(-1.0)),
            Binary::Multiply | Binary::Switch => self.times(other, is_same, lenient),
            Binary::Divide => self.times(other.power(-1.0, lenient), false, lenient),
            Binary::Power if other.low == other.high => self.power(other.low, lenient),
            Binary::Power => {
                let named = |name| FUNCTIONS.iter().filter(move |function| function.name == name);
                let logarithm = named("log").fold(self, |base, log| base.call(log, lenient));
                named("exp").fold(logarithm.times(other, false, lenient), |power, exp| power.call(exp, lenient))
            }
            Binary::Max => self.larger(other, lenient),
            Binary::Min => self.scaled(-1.0).larger(other.scaled(-1.0), lenient).scaled(-1.0),
        }
    }
}

/// One operation's enclosure, and whether it is the same on every piece.
#[derive(Clone, Copy)]
pub(super) struct Register {
    value: Enclosure,
    is_kept: bool,
}

impl Formula {
    /// What the formula does on a `region`. `registers` holds each operation's enclosure. It must be empty,
    /// or from a region that differs only along the piece; then what does not vary that way is kept.
    ///
    /// In the plane, y has the same range as the variable across.
    pub(super) fn enclose(&self, region: Region, registers: &mut Vec<Register>) -> Enclosure {
        let input = |variable| match region.along.1 {
            [low, high] if variable == region.along.0 => {
                (Enclosure { low, high, swing: high - low, hidden: 0.0, varies_across: false }, false)
            }
            _ if [region.across.0, Variable::Ordinate].contains(&variable) => {
                (Enclosure::constant(region.across.1), true)
            }
            _ => (Enclosure::constant([f64::NAN; 2]), true),
        };
        self.enclose_with(input, region.ignores_moving, registers)
    }

    /// A least and a largest value while each variable lies in one of these `ranges`, unless it has no value there.
    pub(super) fn bounds(&self, ranges: &[(Variable, [f64; 2])]) -> Option<[f64; 2]> {
        let range = |variable| ranges.iter().find(|range| range.0 == variable).map_or([f64::NAN; 2], |range| range.1);
        let input = |variable| (Enclosure::constant(range(variable)), true);
        let Enclosure { low, high, .. } = self.enclose_with(input, false, &mut Vec::new());
        (low <= high).then_some([low, high])
    }

    /// `input` gives each variable's enclosure, and whether that is kept.
    fn enclose_with(
        &self,
        input: impl Fn(Variable) -> (Enclosure, bool),
        ignores_moving: bool,
        registers: &mut Vec<Register>,
    ) -> Enclosure {
        let undefined = Enclosure::constant([f64::NAN; 2]);
        registers.resize(self.operations.len(), Register { value: undefined, is_kept: false });
        for (place, &operation) in self.operations.iter().enumerate() {
            if registers[place].is_kept {
                continue;
            }
            let (value, is_kept) = match operation {
                Operation::Constant(value) => (Enclosure::constant([value.get(); 2]), true),
                Operation::Input(variable) => input(variable),
                Operation::Scale(a, factor) => (registers[a].value.scaled(factor.get()), registers[a].is_kept),
                Operation::Offset(a, term) => {
                    (registers[a].value.plus(Enclosure::constant([term.get(); 2])), registers[a].is_kept)
                }
                Operation::Call(function, a) => {
                    (registers[a].value.call(&FUNCTIONS[function], ignores_moving), registers[a].is_kept)
                }
                Operation::Lookup(table, a) => {
                    (registers[a].value.looked_up(&self.tables[table], ignores_moving), registers[a].is_kept)
                }
                Operation::Binary(kind, a, b) => {
                    let value = registers[a].value.combined(kind, registers[b].value, a == b, ignores_moving);
                    (value, registers[a].is_kept && registers[b].is_kept)
                }
            };
            registers[place] = Register { value, is_kept };
        }
        registers.last().map_or(undefined, |register| register.value)
    }
}
