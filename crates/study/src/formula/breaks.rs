//! Splitting a range into pieces on which nothing in a formula can hide between samples.

use super::enclosure::Region;
use super::program::{Formula, Variable};

/// A part of a formula this small, relative to its peak, may stay hidden.
const NEGLIGIBLE: f64 = 1e-14;
/// A piece this short, relative to its place and to the range, holds a jump.
const SHORTEST: f64 = 4.0 * f64::EPSILON;
/// Around a pole, splitting stops at this share of the range. Closer to a point where a formula
/// is 0/0, its values may be all rounding.
const SHORTEST_AT_A_POLE: f64 = 1e-7;
/// Pieces are cut a little off centre, so that no break falls on a round number, where a formula
/// may be 0/0.
const CUT: f64 = 0.499_173_820_461_7;
/// The most pieces: in all, and while features that move may be what needs them.
const MOST_PIECES: usize = 1 << 17;
const MOST_MOVING_PIECES: usize = 1 << 10;
/// Neighbours are joined again where there are more pieces than this.
const FEW_PIECES: usize = 24;
/// The peak is first estimated from this many samples.
const SAMPLES: usize = 32;

/// A search along one variable, while another ranges over some bands.
pub(super) struct Search<'a> {
    pub formula: &'a Formula,
    pub along: (Variable, [f64; 2]),
    pub across: Variable,
    pub bands: &'a [[f64; 2]],
}

impl Search<'_> {
    /// The breaks that isolate every feature, or `None` if there are too many.
    pub fn all_features(&self) -> Option<Vec<f64>> {
        self.breaks(false)
    }

    /// The same; but if features that move make too many, the breaks of those that stay.
    pub fn lasting_features(&self) -> Option<Vec<f64>> {
        self.breaks(false).or_else(|| self.breaks(true))
    }

    /// A kernel's value counts by its share of the second moment, so by the cube of the length.
    fn weight(&self, along: f64, across: f64) -> f64 {
        match (self.along.0, self.across) {
            (Variable::Length, _) => along.powi(3),
            (_, Variable::Length) => across.powi(3),
            _ => 1.0,
        }
    }

    /// The point a `share` of the way through a range. Bond lengths are spread by their ratios.
    fn between(&self, [start, end]: [f64; 2], share: f64) -> f64 {
        if self.along.0 == Variable::Length && end > 2.0 * start {
            start * (end / start).powf(share)
        } else {
            start + share * (end - start)
        }
    }

    fn sampled_peak(&self) -> f64 {
        let places: [f64; SAMPLES] =
            std::array::from_fn(|i| self.between(self.along.1, (i as f64 + CUT) / SAMPLES as f64));
        let mut values = [0.0; SAMPLES];
        let mut peak = 0.0_f64;
        for &[across, _] in self.bands {
            self.formula.fill_real(
                &[(self.along.0, &places), (self.across, &[across]), (Variable::Ordinate, &[across])],
                &mut values,
            );
            let sizes = places.iter().zip(values).map(|(&place, value)| value.abs() * self.weight(place, across));
            peak = sizes.filter(|size| size.is_finite()).fold(peak, f64::max);
        }
        peak
    }

    /// The places at which a table's argument passes a row, in order. Splitting would find them too, but would
    /// take dozens of pieces for each.
    fn rows(&self) -> Vec<f64> {
        /// A row is looked for in at most so many steps, which take turns to interpolate and to halve.
        const STEPS: usize = 120;
        let mut places = Vec::new();
        let across = self.bands.first().map_or(0.0, |band| band[0]);
        let is_fixed = self.bands.iter().all(|band| *band == [across; 2]);
        for (table, argument) in self.formula.lookups().filter(|lookup| is_fixed || !lookup.1.uses(self.across)) {
            let at = |place: f64| (place, argument.value(&[(self.along.0, place), (self.across, across)]));
            let samples: Vec<_> =
                (0..=SAMPLES).map(|i| at(self.between(self.along.1, i as f64 / SAMPLES as f64))).collect();
            for pair in samples.windows(2).filter(|pair| (pair[1].1 - pair[0].1).is_finite()) {
                let ends = if pair[0].1 < pair[1].1 { [pair[0], pair[1]] } else { [pair[1], pair[0]] };
                places.extend(table.rows()[table.between(ends[0].1, ends[1].1)].iter().filter_map(|&[row, _]| {
                    let [mut below, mut above] = ends;
                    (0..STEPS).find_map(|step| {
                        let share = if step % 2 == 0 { (row - below.1) / (above.1 - below.1) } else { 0.5 };
                        let point = at(below.0 + share * (above.0 - below.0));
                        *(if point.1 < row { &mut below } else { &mut above }) = point;
                        ((point.1 - row).abs() <= 0.5 * table.rounding()).then_some(point.0)
                    })
                }));
            }
        }
        places.retain(|&place| self.along.1[0] < place && place < self.along.1[1]);
        places.sort_by(f64::total_cmp);
        places.dedup();
        places
    }

    fn breaks(&self, ignores_moving: bool) -> Option<Vec<f64>> {
        let (variable, [start, end]) = self.along;
        if !(self.formula.uses(variable) && start < end && (end - start).is_finite()) {
            return Some(Vec::new());
        }
        let may_move = self.formula.uses(self.across) && self.bands.iter().any(|band| band[0] < band[1]);
        let most_pieces = if may_move && !ignores_moving { MOST_MOVING_PIECES } else { MOST_PIECES };
        let mut peak = self.sampled_peak();
        let mut registers = Vec::new();
        let mut last_band = [f64::NAN; 2];
        // What may be hidden on a piece, or 0 if that is negligible.
        let mut hidden_in = |bands: &[[f64; 2]], piece: [f64; 2]| {
            let mut most = 0.0_f64;
            for &band in bands {
                let region = Region { along: (variable, piece), across: (self.across, band), ignores_moving };
                if std::mem::replace(&mut last_band, band) != band {
                    registers.clear();
                }
                let enclosure = self.formula.enclose(region, &mut registers);
                let least = enclosure.distance(0.0) * self.weight(piece[0], band[0]);
                peak = if least.is_finite() { peak.max(least) } else { peak };
                most = most.max(enclosure.hidden * self.weight(piece[1], band[1]));
            }
            if most > NEGLIGIBLE * peak { most } else { 0.0 }
        };
        let mut bands = self.bands.to_vec();
        bands.retain(|&band| hidden_in(&[band], [start, end]) > 0.0);
        let mut hidden = |piece| hidden_in(&bands, piece);

        let rows = if bands.is_empty() { Vec::new() } else { self.rows() };
        let edges = [&[start], &rows[..], &[end]].concat();
        let mut pending: Vec<_> = edges.windows(2).rev().map(|pair| [pair[0], pair[1]]).collect();
        let mut ends = Vec::new();
        while let Some(piece @ [from, to]) = pending.pop() {
            let extent = if variable == Variable::Length { to } else { end - start };
            let size = hidden(piece);
            let length = to - from;
            let is_shortest = length <= SHORTEST * extent.max(to.abs()).max(from.abs())
                || (size.is_infinite() && length <= SHORTEST_AT_A_POLE * extent);
            if size == 0.0 || is_shortest {
                ends.push(to);
            } else {
                let cut = self.between(piece, CUT);
                pending.extend([[cut, to], [from, cut]]);
            }
            if ends.len() + pending.len() > most_pieces + rows.len() {
                return None;
            }
        }

        let mut from = start;
        let joins = ends.len() > FEW_PIECES;
        let mut is_needed = |pair: &&[f64]| {
            let needed = !joins || hidden([from, pair[1]]) > 0.0;
            from = if needed { pair[0] } else { from };
            needed
        };
        // A kink is a piece of no length.
        let copies = |place: f64| 1 + usize::from(rows.binary_search_by(|row| row.total_cmp(&place)).is_ok());
        Some(
            ends.windows(2)
                .filter(&mut is_needed)
                .flat_map(|pair| std::iter::repeat_n(pair[0], copies(pair[0])))
                .collect(),
        )
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::formula::function::FUNCTIONS;
    use crate::formula::{Scope, Table};

    fn parse(text: &str) -> Formula {
        let tent = Table::new("tent", vec![[-1.0, 0.0], [0.0, 1.0], [1.0, 0.0]]).unwrap();
        let comb = Table::new("comb", (0..=5000).map(|i| [f64::from(i), f64::from(i % 2)]).collect()).unwrap();
        let tables = BTreeMap::from([("tent".into(), tent.into()), ("comb".into(), comb.into())]);
        Scope { variables: &[Variable::Position], definitions: &BTreeMap::new(), tables: &tables }.parse(text).unwrap()
    }

    /// The integral over [−1, 1], from the same number of evenly spaced samples on every piece.
    fn integral(text: &str) -> f64 {
        const POINTS: u32 = 400;
        let formula = parse(text);
        let along = (Variable::Position, [-1.0, 1.0]);
        let breaks = Search { formula: &formula, along, across: Variable::Time, bands: &[[0.0; 2]] }.all_features();
        let edges = [vec![-1.0], breaks.unwrap(), vec![1.0]].concat();
        let piece = |ends: &[f64]| {
            let step = (ends[1] - ends[0]) / f64::from(POINTS);
            let value = |i| formula.value(&[(Variable::Position, ends[0] + (f64::from(i) + 0.5) * step)]);
            step * (0..POINTS).map(value).sum::<f64>()
        };
        edges.windows(2).map(piece).sum()
    }

    #[test]
    fn no_shape_of_any_width_hides_between_the_breaks() {
        use std::f64::consts::PI;
        let mut random = fastrand::Rng::with_seed(61);
        let shapes = [
            ("exp(-u^2)", PI.sqrt()),
            ("step(1 - abs(u))", 2.0),
            ("(sign(u + 1) - sign(u - 1))", 4.0),
            ("max(0, 1 - abs(u))", 1.0),
            ("(1 - min(1, u^2))", 4.0 / 3.0),
            ("tent(u)", 1.0),
            ("tent(u*u*u)", 1.5),
            ("sech(u)", PI),
            ("1/cosh(u)^2", 2.0),
            ("(tanh(u + 1) - tanh(u - 1))", 4.0),
            ("(erf(u + 1) - erf(u - 1))", 4.0),
            ("1/(1 + u^2)^2", PI / 2.0),
            ("(1 + u^2)^-1.5", 2.0),
            ("step(1 - u^2)*sqrt(1 - u^2)", PI / 2.0),
            ("step(1 - u^2)*cos(pi*u/2)^2", 1.0),
            ("2^(-u*u)", (PI / 2_f64.ln()).sqrt()),
        ];
        for (shape, area) in shapes.repeat(3) {
            let centre = random.f64() - 0.5;
            let width = 1e-3 * 1e-5_f64.powf(random.f64());
            let feature = shape.replace('u', &format!("((x - {centre})/{width})"));
            let found = integral(&format!("3*x + x*sin(x)/x + {feature}/{width}"));
            assert!((found / area - 1.0).abs() < 1e-3, "{feature} has the area {area}, not {found}");
        }
    }

    #[test]
    fn a_factor_that_cancels_takes_few_pieces() {
        for factor in
            ["1 + erf(2*(x - 2))", "2 - erfc(2*(x - 2))", "1 - cos(1e-4*x)", "1 - sech(1e-3*x)", "1 + tanh(x - 15)"]
        {
            let formula = parse(&format!("sin(10*x)*({factor})"));
            let along = (Variable::Position, [0.0, 10.0]);
            let breaks = Search { formula: &formula, along, across: Variable::Time, bands: &[[0.0; 2]] }.all_features();
            assert!(
                breaks.as_ref().is_some_and(|breaks| breaks.len() < 100),
                "{factor}: {:?}",
                breaks.map(|all| all.len())
            );
        }
    }

    #[test]
    fn a_long_table_breaks_at_each_row_and_nowhere_else() {
        let formula = parse("comb(3*x + 1)");
        let along = (Variable::Position, [0.1, 1600.1]);
        let breaks =
            Search { formula: &formula, along, across: Variable::Time, bands: &[[0.0; 2]] }.all_features().unwrap();
        assert_eq!(breaks.len(), 2 * 4800);
        assert!(breaks.iter().enumerate().all(|(i, place)| (3.0 * place - (i / 2 + 1) as f64).abs() < 1e-9));
    }

    #[test]
    fn every_function_is_enclosed_and_is_smooth_on_a_short_piece() {
        let mut random = fastrand::Rng::with_seed(62);
        for function in FUNCTIONS {
            let formula = parse(&format!("{}(x)", function.name));
            let enclose = |piece| {
                let across = (Variable::Time, [0.0; 2]);
                let region = Region { along: (Variable::Position, piece), across, ignores_moving: false };
                formula.enclose(region, &mut Vec::new())
            };
            assert_eq!(enclose([0.5, 0.51]).hidden, 0.0, "{}", function.name);
            for _ in 0..500 {
                let start = 10.0 * random.f64() - 5.0;
                let length = 8.0 * random.f64().powi(3);
                let bounds = enclose([start, start + length]);
                let value = (function.real)(start + length * random.f64());
                let slack = 1e-12 * value.abs();
                assert!(
                    !value.is_finite() || (bounds.low - slack..=bounds.high + slack).contains(&value),
                    "{} from {start} for {length}",
                    function.name
                );
            }
        }
    }
}
