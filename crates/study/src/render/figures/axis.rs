//! Axes: their ranges, ticks and tick labels.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

use crate::render::numbers::{power, short, size};

/// A log axis shows at most this many decades.
const MOST_DECADES: f64 = 17.0;
const MOST_TICKS: usize = 7;

/// What an axis shows, before its range is known.
#[derive(Clone, Debug, PartialEq)]
pub struct Axis {
    pub label: String,
    log: bool,
    /// Sizes to put the ticks at; otherwise they fall on round numbers.
    sizes: Vec<f64>,
}

impl Axis {
    pub fn linear(label: &str) -> Self {
        Self { label: label.into(), log: false, sizes: Vec::new() }
    }

    pub fn log(label: &str) -> Self {
        Self { log: true, ..Self::linear(label) }
    }

    /// A log axis with a tick at each of `sizes`.
    pub fn sizes(label: &str, sizes: &[f64]) -> Self {
        Self { sizes: sizes.to_vec(), ..Self::log(label) }
    }

    /// The scale that holds `values`, with a share `padding` of it to spare at each end.
    pub(super) fn scale(&self, values: impl Iterator<Item = f64>, padding: f64) -> Scale {
        let placed = values.map(|value| if self.log { value.log10() } else { value }).filter(|value| value.is_finite());
        let (mut low, mut high) =
            placed.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0.0, 1.0));
        if self.log {
            low = low.max(high - MOST_DECADES);
            if self.sizes.is_empty() && high.floor() - low.ceil() < 1.0 {
                (low, high) = (low.floor(), high.ceil().max(low.floor() + 1.0));
            }
        }
        if high - low <= 1e-9 * high.abs() {
            let half = if self.log || high == 0.0 { 0.5 } else { 0.1 * high.abs() };
            (low, high) = (low - half, high + half);
        }
        let margin = padding * (high - low);
        let low = low - margin;
        let high = high + margin;

        let multiples = |step: f64| {
            ((low / step - 1e-9).ceil() as i64..=(high / step + 1e-9).floor() as i64).map(move |i| i as f64 * step)
        };
        let ticks = if !self.sizes.is_empty() {
            self.sizes
                .iter()
                .step_by(self.sizes.len().div_ceil(MOST_TICKS))
                .map(|&value| (value, size(value)))
                .collect()
        } else if self.log {
            multiples(((high - low) / MOST_TICKS as f64).ceil())
                .map(|decade| (10_f64.powf(decade), power(10, decade as i32)))
                .collect()
        } else {
            let least = (high - low) / MOST_TICKS as f64;
            let decade = 10_f64.powf(least.log10().floor());
            let step =
                [1.0, 2.0, 5.0].map(|digit| digit * decade).into_iter().find(|step| *step >= least * (1.0 - 1e-9));
            linear_ticks(multiples(step.unwrap_or(10.0 * decade)).collect())
        };
        Scale { log: self.log, low, high, ticks }
    }
}

/// Labels in one notation for the whole axis.
fn linear_ticks(values: Vec<f64>) -> Vec<(f64, String)> {
    let largest = values.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
    let label = |value: f64| match short(value).parse::<f64>() {
        Ok(rounded) if value != 0.0 && !(5e-3..1e5).contains(&largest) => format!("{rounded:e}"),
        _ => short(value),
    };
    values.into_iter().map(|value| (value, label(value).replace('-', "−"))).collect()
}

/// An axis with its range.
#[derive(Clone, Debug)]
pub struct Scale {
    log: bool,
    /// The ends, as logarithms on a log axis.
    low: f64,
    high: f64,
    pub ticks: Vec<(f64, String)>,
}

impl Scale {
    /// How far along the axis `value` is, from 0 to 1. Values beyond it sit on its ends.
    pub fn share(&self, value: f64) -> f64 {
        let placed = if self.log { value.max(0.0).log10() } else { value };
        ((placed - self.low) / (self.high - self.low)).clamp(0.0, 1.0)
    }

    /// The value at a `share` of the way along.
    pub fn value(&self, share: f64) -> f64 {
        let placed = self.low + share * (self.high - self.low);
        if self.log { 10_f64.powf(placed) } else { placed }
    }
}

impl Ranged for Scale {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (start, end): (i32, i32)) -> i32 {
        start + (f64::from(end - start) * self.share(*value)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        self.ticks.iter().filter(|_| !hint.weight().allow_light_points()).map(|tick| tick.0).collect()
    }

    fn range(&self) -> Range<f64> {
        self.value(0.0)..self.value(1.0)
    }
}

impl ValueFormatter<f64> for Scale {
    fn format_ext(&self, value: &f64) -> String {
        self.ticks.iter().find(|tick| tick.0 == *value).map(|tick| tick.1.clone()).unwrap_or_default()
    }
}
