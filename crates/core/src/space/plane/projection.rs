//! A function's values on a square lattice, with what the lattice does not resolve integrated.
//!
//! Around a jump or a narrow feature, a point takes the function's mean under its hat, which keeps
//! the feature's total and its centre. Elsewhere it takes the function's value. A crack hides part
//! of a hat, and the mean is then over the rest.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::bonds::HAIR;
use super::integration::{CellRule, excess, extremes};
use crate::model::plane::defects::Defect;
use crate::model::plane::field::{Field, Points};
use crate::model::plane::{Point, place};
use crate::{Error, Result, parallel, peak};

/// Features under this share of the function's largest sample are left alone.
const NOTICEABLE: f64 = 2e-3;
/// A cell is rough if a cubic misses its centre by this share of the variation around it. A jump
/// misses by up to a half, and a kink by about an eighth.
const ROUGH: f64 = 0.15;
/// A feature between the samples counts if it changes its cell's mean by this share of the size.
const WEIGHTY: f64 = 1e-4;
/// So many rings of points around a rough cell take means too, so that a feature is integrated whole.
const NEIGHBOURS: usize = 2;
/// The weights of four points in a cubic's value at their centre, and in its mean between the middle two.
const CENTRE: [f64; 4] = [-0.0625, 0.5625, 0.5625, -0.0625];
const MEAN: [f64; 4] = [-1.0 / 24.0, 13.0 / 24.0, 13.0 / 24.0, -1.0 / 24.0];

/// The points that one thread samples at a time.
const POINTS_A_JOB: usize = 1 << 14;

/// A cell or a point of a lattice, by its column and its row.
type Place = [usize; 2];

/// Evenly spaced points, counted row after row.
#[derive(Clone, Copy, Debug)]
pub struct Lattice {
    pub origin: Point,
    pub spacing: f64,
    pub counts: [usize; 2],
}

impl Lattice {
    pub fn position(&self, place: [f64; 2]) -> Point {
        [0, 1].map(|i| self.origin[i] + self.spacing * place[i])
    }

    fn corner(&self, cell: Place) -> Point {
        self.position(cell.map(|index| index as f64))
    }

    /// Writes a `field`'s values, a `shift` in cells away from each point, into `out`.
    fn sample(&self, field: &dyn Field, shift: f64, out: &mut [f64]) {
        let x: Vec<f64> = (0..self.counts[0]).map(|i| self.position([i as f64 + shift; 2])[0]).collect();
        let rows = (POINTS_A_JOB / x.len()).max(1);
        parallel::each(out.chunks_mut(rows * x.len()).enumerate(), |(job, out)| {
            let mut y = x.clone();
            for (j, row) in (job * rows..).zip(out.chunks_exact_mut(x.len())) {
                y.fill(self.position([j as f64 + shift; 2])[1]);
                field.fill(&x, &y, row);
            }
        });
    }

    /// The cells or the points from `before` places before one up to `after` after it, among so many `fewer` than the points.
    fn around(&self, at: Place, [before, after]: [usize; 2], fewer: usize) -> impl Iterator<Item = Place> + use<> {
        let [columns, rows] =
            [0, 1].map(|i| at[i].saturating_sub(before)..(at[i] + after + 1).min(self.counts[i] - fewer));
        rows.flat_map(move |j| columns.clone().map(move |i| [i, j]))
    }
}

/// A field's values on a lattice, in which to look for what they miss.
struct Samples<'a> {
    field: &'a dyn Field,
    lattice: Lattice,
    values: Vec<f64>,
    size: f64,
}

impl Samples<'_> {
    /// What the `weights` make of the 4 by 4 points around a `cell`, and their extremes.
    fn cubic(&self, cell: Place, weights: [f64; 4]) -> (f64, [f64; 2]) {
        let [columns, rows] = [0, 1].map(|axis| {
            let count = self.lattice.counts[axis];
            // Next to an edge, a straight line has to do.
            let weights = if cell[axis] == 0 || cell[axis] + 2 >= count { [0.0, 0.5, 0.5, 0.0] } else { weights };
            [0, 1, 2, 3].map(|k| ((cell[axis] + k).saturating_sub(1).min(count - 1), weights[k]))
        });
        let (mut sum, mut seen) = (0.0, extremes([]));
        for (j, across) in rows {
            for (i, along) in columns {
                let value = self.values[j * self.lattice.counts[0] + i];
                (sum, seen) = (sum + along * across * value, [seen[0].min(value), seen[1].max(value)]);
            }
        }
        (sum, seen)
    }

    /// The cells whose centres are far from what their neighbours suggest.
    fn rough_cells(&self) -> BTreeSet<Place> {
        let [width, height] = self.lattice.counts;
        let (mut centres, mut rough) = (vec![0.0; width - 1], BTreeSet::new());
        for j in 0..height - 1 {
            let row = Lattice { origin: self.lattice.corner([0, j]), counts: [width - 1, 1], ..self.lattice };
            row.sample(self.field, 0.5, &mut centres);
            let (below, above) = self.values[j * width..].split_at(width);
            for (i, centre) in centres.iter().enumerate() {
                let is_off = |guess: f64, by: f64| (centre - guess).abs() > by + NOTICEABLE * self.size;
                if centre.is_finite() && is_off(0.25 * (below[i] + below[i + 1] + above[i] + above[i + 1]), 0.0) {
                    let (guess, [low, high]) = self.cubic([i, j], CENTRE);
                    rough.extend(is_off(guess, ROUGH * (high - low)).then_some([i, j]));
                }
            }
        }
        rough
    }

    /// Adds those of some `cells` on which the field's bounds stick out of its samples.
    fn suspects(&self, cells: [Range<usize>; 2], found: &mut Vec<Place>) {
        let [low, high] =
            [[cells[0].start, cells[1].start], [cells[0].end, cells[1].end]].map(|at| self.lattice.corner(at));
        let Some(bounds) = self.field.bounds([0, 1].map(|i| [low[i], high[i]])) else { return };
        let row = |j: usize| &self.values[j * self.lattice.counts[0]..][cells[0].start..=cells[0].end];
        let hidden = excess(bounds, extremes((cells[1].start..=cells[1].end).flat_map(row).copied()));
        let axis = usize::from(cells[1].len() > cells[0].len());
        if hidden <= NOTICEABLE * self.size {
        } else if cells[axis].len() > 1 {
            let middle = cells[axis].start + cells[axis].len() / 2;
            for range in [cells[axis].start..middle, middle..cells[axis].end] {
                let mut half = cells.clone();
                half[axis] = range;
                self.suspects(half, found);
            }
        } else {
            let cell = [cells[0].start, cells[1].start];
            let seen = self.cubic(cell, MEAN).1;
            found.extend((excess(bounds, seen) > 0.5 * (seen[1] - seen[0])).then_some(cell));
        }
    }
}

/// The way from a function to its values on a lattice.
#[derive(Clone, Debug)]
pub struct Projection {
    pub lattice: Lattice,
    what: &'static str,
    cracks: Vec<Defect>,
    /// The points that take a mean, and the rule of each cell around them.
    averaged: BTreeSet<Place>,
    rules: BTreeMap<Place, CellRule>,
    /// A place that the lattice does not resolve; one that holds a feature narrower than a cell; and
    /// one where such a feature may have been missed.
    pub rough: Option<Point>,
    pub narrow: Option<Point>,
    pub doubtful: Option<Point>,
}

impl Projection {
    /// Plain values, for a function that is called `what` in errors.
    pub fn new(what: &'static str, lattice: Lattice) -> Self {
        let (averaged, rules) = Default::default();
        Self { lattice, what, cracks: Vec::new(), averaged, rules, rough: None, narrow: None, doubtful: None }
    }

    /// The same, with no mean taken across any of the cracks among some `defects`.
    pub fn among(self, mut defects: Vec<Defect>) -> Self {
        defects.retain(|defect| defect.as_hole().is_none());
        Self { cracks: defects, ..self }
    }

    /// Looks for what the lattice does not resolve of a `field`, whose size is at least `size`. It is
    /// taken in if the projection `integrates`. Returns the number of rough cells that were not yet covered.
    pub fn examine(&mut self, field: &dyn Field, size: f64, integrates: bool) -> Result<usize> {
        let (lattice, mut values) = (self.lattice, vec![0.0; self.len()]);
        lattice.sample(field, 0.0, &mut values);
        self.check(&values)?;
        let samples = Samples { field, lattice, size: size.max(peak(&values)), values };
        let (mut rough, mut suspects) = (samples.rough_cells(), Vec::new());
        samples.suspects(lattice.counts.map(|count| 0..count - 1), &mut suspects);
        let mut size = samples.size;
        for cell in suspects.into_iter().chain(rough.clone()) {
            let rule = CellRule::new(field, lattice.corner(cell), lattice.spacing, size);
            let (mean, seen) = samples.cubic(cell, MEAN);
            size = if rule.mean.is_finite() { size.max(rule.mean.abs()) } else { size };
            self.doubtful = self.doubtful.or(rule.is_doubtful.then(|| lattice.corner(cell)));
            if excess(rule.extremes, seen) > 0.5 * (seen[1] - seen[0]) && (rule.mean - mean).abs() > WEIGHTY * size {
                self.narrow = self.narrow.or(Some(lattice.corner(cell)));
                rough.insert(cell);
            }
        }
        self.rough = self.rough.or(rough.first().map(|&cell| lattice.corner(cell)));
        let uncovered = rough.iter().filter(|cell| !self.rules.contains_key(*cell)).count();
        if integrates {
            self.averaged.extend(rough.iter().flat_map(|&cell| lattice.around(cell, [NEIGHBOURS, NEIGHBOURS + 1], 0)));
            let cells: BTreeSet<Place> =
                rough.iter().flat_map(|&cell| lattice.around(cell, [NEIGHBOURS + 1; 2], 1)).collect();
            for cell in cells {
                let rule = CellRule::new(field, lattice.corner(cell), lattice.spacing, size);
                if self.rules.get(&cell).is_none_or(|known| known.points.len() < rule.points.len()) {
                    self.rules.insert(cell, rule);
                }
            }
        }
        Ok(uncovered)
    }

    pub fn len(&self) -> usize {
        self.lattice.counts[0] * self.lattice.counts[1]
    }

    /// The number of values that the means take.
    pub fn extra_samples(&self) -> usize {
        self.rules.values().map(|rule| rule.points.len()).sum()
    }

    /// The points that take a mean, by their numbers, each with that of a `field`.
    pub fn means(&self, field: &dyn Field) -> Result<BTreeMap<usize, f64>> {
        let (lattice, [width, height]) = (&self.lattice, self.lattice.counts);
        let mut means: BTreeMap<usize, f64> = self.averaged.iter().map(|[i, j]| (j * width + i, 0.0)).collect();
        // The share of its hat that cracks hide from a point.
        let mut hidden: BTreeMap<usize, f64> = BTreeMap::new();
        for (&[i, j], rule) in &self.rules {
            let is_near =
                |crack: &&Defect| crack.distance(lattice.position([i as f64 + 0.5, j as f64 + 0.5])) < lattice.spacing;
            let cracks: Vec<&Defect> = self.cracks.iter().filter(is_near).collect();
            let position = |([x, y], _): &(Point, f64)| lattice.position([i as f64 + x, j as f64 + y]);
            let values = rule.points.iter().map(position).collect::<Points>().finite_values(self.what, field)?;
            for [right, up] in [[0, 0], [1, 0], [0, 1], [1, 1]] {
                let Some(mean) = means.get_mut(&((j + up) * width + i + right)) else { continue };
                let hat = |[x, y]: Point| [1.0 - x, x][right] * [1.0 - y, y][up];
                // A point on an edge has only half a hat.
                let edge = |index: usize, count: usize| if index == 0 || index + 1 == count { 2.0 } else { 1.0 };
                let (factor, corner) =
                    (edge(i + right, width) * edge(j + up, height), lattice.corner([i + right, j + up]));
                for (point, value) in rule.points.iter().zip(&values) {
                    let weight = factor * hat(point.0) * point.1;
                    if cracks.iter().any(|crack| crack.cuts([corner, position(point)], HAIR * lattice.spacing)) {
                        *hidden.entry((j + up) * width + i + right).or_default() += weight;
                    } else {
                        *mean += weight * value;
                    }
                }
            }
        }
        for (point, share) in hidden {
            // A point that cracks shut in takes the function's value.
            if share > 1.0 - WEIGHTY {
                means.remove(&point);
            } else if let Some(mean) = means.get_mut(&point) {
                *mean /= 1.0 - share;
            }
        }
        Ok(means)
    }

    /// The values of a `field`, row after row.
    pub fn values(&self, field: &dyn Field) -> Result<Vec<f64>> {
        let mut values = vec![0.0; self.len()];
        self.lattice.sample(field, 0.0, &mut values);
        self.means(field)?.into_iter().for_each(|(point, mean)| values[point] = mean);
        self.check(&values).map(|()| values)
    }

    fn check(&self, values: &[f64]) -> Result<()> {
        let width = self.lattice.counts[0];
        match values.iter().position(|value| !value.is_finite()) {
            Some(i) => {
                Err(Error::NotFinite { what: self.what, place: place(self.lattice.corner([i % width, i / width])) })
            }
            None => Ok(()),
        }
    }

    /// What is doubtful about the values, given whether the projection `integrates`.
    pub fn warning(&self, integrates: bool) -> Option<String> {
        let what = self.what;
        match (self.doubtful, self.rough) {
            (Some(at), _) => Some(format!(
                "the {what} may have a feature near {} that is too thin to integrate; widen it, or use a smaller h",
                place(at)
            )),
            (None, Some(at)) if !integrates => Some(format!(
                "the mesh does not resolve the {what} near {}, and only its values at points are used",
                place(at)
            )),
            _ => None,
        }
    }
}
