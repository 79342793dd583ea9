//! Finding the cells of a lattice in which a function has a jump or a narrow feature.

use std::collections::BTreeSet;
use std::ops::Range;

use super::integration::{CellRule, excess, extremes};
use super::lattice::{Lattice, Place};
use crate::model::plane::Point;
use crate::model::plane::field::{Field, Points};
use crate::peak;

/// Features under this share of the function's size are left alone.
pub const NOTICEABLE: f64 = 2e-3;
/// A cell is rough if a cubic misses its centre by this share of the variation around it. A jump
/// misses by up to a half, and a kink by about an eighth.
const ROUGH: f64 = 0.15;
/// A feature between the samples counts if it changes its cell's mean by this share of the size.
const WEIGHTY: f64 = 1e-4;
/// If the samples overstate a function's size by this factor, a narrow feature has hit one of them.
const OVERSTATED: f64 = 4.0;
/// A jump may run right through a sample, and rounding then picks its side. Moving the sample by these shares of a cell
/// shows it from every side.
const NUDGES: [Point; 4] = [[1e-7, 0.618e-7], [-1e-7, 0.618e-7], [1e-7, -0.618e-7], [-1e-7, -0.618e-7]];

/// The weights of four points in a cubic's value at their centre, in its mean between the middle two, and in their
/// third difference.
const CENTRE: [f64; 4] = [-0.0625, 0.5625, 0.5625, -0.0625];
const MEAN: [f64; 4] = [-1.0 / 24.0, 13.0 / 24.0, 13.0 / 24.0, -1.0 / 24.0];
const THIRD_DIFFERENCE: [f64; 4] = [-1.0, 3.0, -3.0, 1.0];
/// Next to an edge of the lattice, a straight line has to do.
const STRAIGHT: [f64; 4] = [0.0, 0.5, 0.5, 0.0];

/// What a lattice does not resolve of a function.
pub struct Roughness {
    pub cells: BTreeSet<Place>,
    /// The function's size as the lattice can show it, which for a narrow feature is its mean over a cell.
    pub size: f64,
    /// A cell that holds a feature narrower than itself, and one where such a feature may have been missed.
    pub narrow: Option<Place>,
    pub doubtful: Option<Place>,
}

/// A field's values on a lattice, in which to look for what they miss.
pub struct Samples<'a> {
    pub field: &'a dyn Field,
    pub lattice: Lattice,
    pub values: Vec<f64>,
}

/// A function's values at the 4 by 4 points around a cell, row after row.
struct Patch {
    values: [f64; 16],
    /// Along each axis, whether the cell is at an edge of the lattice.
    is_at_edge: [bool; 2],
}

impl Patch {
    /// What the `weights` make of it, along both axes.
    fn weighed(&self, weights: [f64; 4]) -> f64 {
        let [along, across] = self.is_at_edge.map(|is_at_edge| if is_at_edge { STRAIGHT } else { weights });
        self.values.iter().enumerate().map(|(i, value)| along[i % 4] * across[i / 4] * value).sum()
    }

    fn extremes(&self) -> [f64; 2] {
        extremes(self.values)
    }

    /// Whether a cubic misses the value at the `centre`, for a function of some `size`.
    fn misses(&self, centre: f64, size: f64) -> bool {
        let [low, high] = self.extremes();
        centre.is_finite() && (centre - self.weighed(CENTRE)).abs() > ROUGH * (high - low) + NOTICEABLE * size
    }

    /// Whether it may hold a noticeable jump, which makes a third difference of half its height or more.
    fn is_uneven(&self, size: f64) -> bool {
        let difference = |first: usize, stride: usize| {
            (0..4).map(|k| THIRD_DIFFERENCE[k] * self.values[first + k * stride]).sum::<f64>().abs()
        };
        (0..4).any(|line| difference(4 * line, 1).max(difference(line, 4)) > 0.5 * NOTICEABLE * size)
    }

    /// Whether some `bounds` of the function on the cell stick far out of it.
    fn hides(&self, bounds: [f64; 2]) -> bool {
        let [low, high] = self.extremes();
        excess(bounds, [low, high]) > 0.5 * (high - low)
    }
}

impl Samples<'_> {
    /// What they miss of a field whose size is at least `least_size`.
    pub fn roughness(&self, least_size: f64) -> Roughness {
        let sampled_size = least_size.max(peak(&self.values));
        let roughness = self.roughness_beside(sampled_size, least_size);
        if OVERSTATED * roughness.size < sampled_size {
            self.roughness_beside(roughness.size, least_size)
        } else {
            roughness
        }
    }

    /// The features that are noticeable beside some `size`.
    fn roughness_beside(&self, size: f64, least_size: f64) -> Roughness {
        let cells = self.rough_cells(size);
        let mut suspects = Vec::from_iter(cells.iter().copied());
        self.add_suspects(self.lattice.counts.map(|count| 0..count - 1), size, &mut suspects);
        let measure = |cell: Place| (cell, CellRule::default().refine(self.field, self.lattice.cell(cell), size));
        let measured: Vec<_> = suspects.into_iter().map(measure).collect();
        let means = measured.iter().map(|(_, found)| found.mean.abs()).filter(|mean| mean.is_finite());
        let largest_mean = means.fold(least_size, f64::max);

        let mut roughness = Roughness { cells, size, narrow: None, doubtful: None };
        for (cell, found) in measured {
            let patch = self.patch(cell);
            if patch.hides(found.extremes)
                && (found.mean - patch.weighed(MEAN)).abs() > WEIGHTY * size.max(largest_mean)
            {
                roughness.narrow.get_or_insert(cell);
                roughness.cells.insert(cell);
            }
            if found.is_doubtful {
                roughness.doubtful.get_or_insert(cell);
            }
        }
        roughness.size = largest_mean.max(self.peak_outside(&roughness.cells));
        roughness
    }

    /// The largest sample that is no corner of some `cells`.
    fn peak_outside(&self, cells: &BTreeSet<Place>) -> f64 {
        let corners = cells.iter().flat_map(|&cell| self.lattice.points_around(cell, 0));
        let mut ends: BTreeSet<usize> = corners.map(|corner| self.lattice.number(corner)).collect();
        ends.insert(self.values.len());
        let starts = std::iter::once(0).chain(ends.iter().map(|end| end + 1));
        starts.zip(&ends).map(|(start, &end)| peak(&self.values[start..end])).fold(0.0, f64::max)
    }

    /// The values around a `cell`. At an edge of the lattice, the outer ones repeat.
    fn patch(&self, cell: Place) -> Patch {
        let index = |axis: usize, k: usize| (cell[axis] + k).saturating_sub(1).min(self.lattice.counts[axis] - 1);
        Patch {
            values: std::array::from_fn(|i| self.values[self.lattice.number([index(0, i % 4), index(1, i / 4)])]),
            is_at_edge: [0, 1].map(|axis| cell[axis] == 0 || cell[axis] + 2 >= self.lattice.counts[axis]),
        }
    }

    /// The cells whose centres are far from what their neighbours suggest, or whose samples lie on a jump.
    fn rough_cells(&self, size: f64) -> BTreeSet<Place> {
        let [width, height] = self.lattice.counts;
        let mut centres = vec![0.0; width - 1];
        let mut rough = BTreeSet::new();
        let mut bends_below = self.bends(0, size);
        for j in 0..height - 1 {
            let row = Lattice { origin: self.lattice.point([0, j]), counts: [width - 1, 1], ..self.lattice };
            row.sample(self.field, 0.5, &mut centres);
            let (below, above) = self.values[j * width..].split_at(width);
            let bends_above = self.bends(j + 1, size);
            let mut uneven = Vec::new();
            for (i, &centre) in centres.iter().enumerate() {
                let mean_of_corners = 0.25 * (below[i] + below[i + 1] + above[i] + above[i + 1]);
                let bulges = (centre - mean_of_corners).abs() > NOTICEABLE * size;
                if !(bulges || bends_below[i] || bends_below[i + 1] || bends_above[i] || bends_above[i + 1]) {
                    continue;
                }
                let patch = self.patch([i, j]);
                if patch.misses(centre, size) {
                    rough.insert([i, j]);
                } else if patch.is_uneven(size) {
                    uneven.push([i, j]);
                }
            }
            rough.extend(self.with_jump_on_a_sample(uneven, size));
            bends_below = bends_above;
        }
        rough
    }

    /// For each point of a `row`, whether the samples bend noticeably there. At an edge, a slope counts as a bend.
    fn bends(&self, row: usize, size: f64) -> Vec<bool> {
        let [width, height] = self.lattice.counts;
        let [below, own, above] =
            [row.saturating_sub(1), row, (row + 1).min(height - 1)].map(|j| &self.values[j * width..][..width]);
        let bend = |i: usize| {
            let along = own[i.saturating_sub(1)] + own[(i + 1).min(width - 1)] - 2.0 * own[i];
            let across = below[i] + above[i] - 2.0 * own[i];
            along.abs().max(across.abs()) > NOTICEABLE * size
        };
        (0..width).map(bend).collect()
    }

    /// Those of some `cells` in which a jump runs through a corner or through the centre.
    fn with_jump_on_a_sample(&self, cells: Vec<Place>, size: f64) -> impl Iterator<Item = Place> {
        const SAMPLES: [Point; 5] = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0], [0.5, 0.5]];
        let last = self.lattice.counts.map(|count| (count - 1) as f64);
        let mut points = Vec::new();
        for (cell, sample) in cells.iter().flat_map(|cell| SAMPLES.map(|sample| (cell, sample))) {
            // A function need not be defined beyond the lattice.
            let nudged = |nudge: Point| [0, 1].map(|i| (cell[i] as f64 + sample[i] + nudge[i]).clamp(0.0, last[i]));
            points.extend(NUDGES.map(|nudge| self.lattice.position(nudged(nudge))));
        }
        let values = Points::from_iter(points).values(self.field);
        let jumps = move |sides: &[f64]| {
            let [low, high] = extremes(sides.iter().copied());
            high - low > NOTICEABLE * size
        };
        cells.into_iter().enumerate().filter_map(move |(number, cell)| {
            let own = &values[number * SAMPLES.len() * NUDGES.len()..][..SAMPLES.len() * NUDGES.len()];
            own.chunks_exact(NUDGES.len()).any(jumps).then_some(cell)
        })
    }

    /// Adds those of some `cells` on which the field's bounds stick out of its samples.
    fn add_suspects(&self, cells: [Range<usize>; 2], size: f64, suspects: &mut Vec<Place>) {
        let first = cells.each_ref().map(|range| range.start);
        let low = self.lattice.point(first);
        let high = self.lattice.point(cells.each_ref().map(|range| range.end));
        let Some(bounds) = self.field.bounds([0, 1].map(|i| [low[i], high[i]])) else { return };
        let row = |j: usize| &self.values[j * self.lattice.counts[0]..][cells[0].start..=cells[0].end];
        let seen = extremes((cells[1].start..=cells[1].end).flat_map(row).copied());
        if excess(bounds, seen) <= NOTICEABLE * size {
            return;
        }
        let axis = usize::from(cells[1].len() > cells[0].len());
        if cells[axis].len() <= 1 {
            suspects.extend(self.patch(first).hides(bounds).then_some(first));
            return;
        }
        let middle = cells[axis].start + cells[axis].len() / 2;
        for range in [cells[axis].start..middle, middle..cells[axis].end] {
            let mut half = cells.clone();
            half[axis] = range;
            self.add_suspects(half, size, suspects);
        }
    }
}
