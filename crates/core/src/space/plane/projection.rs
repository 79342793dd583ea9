//! A function's values on a square lattice, with what the lattice does not resolve integrated.
//!
//! Around a jump or a narrow feature, a point takes the function's mean under its hat, which keeps
//! the feature's total and its centre. Elsewhere it takes the function's value. A crack hides part
//! of a hat, and the mean is then over the rest.

use std::collections::{BTreeMap, BTreeSet};

use super::bonds::GEOMETRIC_TOLERANCE;
use super::integration::{CellRule, JUMP};
use super::lattice::{Lattice, Place};
use super::roughness::{NOTICEABLE, Samples};
use crate::error::Quantity;
use crate::model::plane::defects::Defect;
use crate::model::plane::field::{Field, Points};
use crate::model::plane::{Point, place};
use crate::{Error, Result};

/// So many rings of points around a rough cell take means too, so that a feature is integrated whole.
const NEIGHBOURS: usize = 2;
/// A point is shut in if cracks leave it less than this share of its hat.
const SHUT_IN: f64 = 1e-4;
/// A rule with more than so many parts is passed over where the function is under this share of its size.
const MANY_PARTS: usize = 16;
const NEGLIGIBLE: f64 = 1e-17;

/// What one look at a function has shown.
#[derive(Clone, Copy, Debug)]
pub struct Examined {
    /// About the largest of its values on the lattice.
    pub size: f64,
    /// Whether it has features that the lattice does not resolve, and whether the projection would have missed any.
    pub is_rough: bool,
    pub was_missed: bool,
}

/// The way from a function to its values on a lattice.
#[derive(Clone, Debug)]
pub struct Projection {
    pub lattice: Lattice,
    what: Quantity,
    cracks: Vec<Defect>,
    /// The points that take a mean, and the rule of each cell around them.
    averaged: BTreeSet<Place>,
    rules: BTreeMap<Place, CellRule>,
    /// The largest size of any function that it has examined.
    size: f64,
    /// The largest value that its rules have met, and their largest disagreement.
    height: f64,
    disagreement: f64,
    /// A place that the lattice does not resolve; one that holds a feature narrower than a cell; and
    /// one where such a feature may have been missed.
    pub rough: Option<Point>,
    pub narrow: Option<Point>,
    pub doubtful: Option<Point>,
}

impl Projection {
    /// Plain values, for a function that is called `what` in errors.
    pub fn new(what: Quantity, lattice: Lattice) -> Self {
        Self {
            lattice,
            what,
            cracks: Vec::new(),
            averaged: BTreeSet::new(),
            rules: BTreeMap::new(),
            size: 0.0,
            height: 0.0,
            disagreement: 0.0,
            rough: None,
            narrow: None,
            doubtful: None,
        }
    }

    /// The same, with no mean taken across any of the cracks among some `defects`.
    pub fn among(self, mut defects: Vec<Defect>) -> Self {
        defects.retain(|defect| defect.as_hole().is_none());
        Self { cracks: defects, ..self }
    }

    /// Looks for what the lattice does not resolve of a `field`, whose size is at least `least_size`. If the projection
    /// `integrates`, it serves that field from then on, and still serves those that it has examined before.
    pub fn examine(&mut self, field: &dyn Field, least_size: f64, integrates: bool) -> Result<Examined> {
        let lattice = self.lattice;
        let mut values = vec![0.0; lattice.len()];
        lattice.sample(field, 0.0, &mut values);
        self.check(&values)?;
        let roughness = Samples { field, lattice, values }.roughness(least_size);
        let size = roughness.size;
        self.size = self.size.max(size);
        let first_rough = roughness.cells.first().copied();
        self.rough = self.rough.or(first_rough.map(|cell| lattice.point(cell)));
        self.narrow = self.narrow.or(roughness.narrow.map(|cell| lattice.point(cell)));
        self.doubtful = self.doubtful.or(roughness.doubtful.map(|cell| lattice.point(cell)));

        let mut was_missed = false;
        if integrates {
            let mut corners = roughness.cells.iter().flat_map(|&cell| lattice.points_around(cell, 0));
            was_missed = corners.any(|corner| !self.averaged.contains(&corner));
            self.averaged.extend(roughness.cells.iter().flat_map(|&cell| lattice.points_around(cell, NEIGHBOURS)));
            let cells = roughness.cells.iter().flat_map(|&cell| lattice.cells_around(cell, NEIGHBOURS + 1));
            for cell in BTreeSet::from_iter(cells) {
                let measured = self.rules.entry(cell).or_default().refine(field, lattice.cell(cell), size);
                was_missed |= (measured.mean - measured.earlier_mean).abs() > NOTICEABLE * size;
                self.height = self.height.max(-measured.extremes[0]).max(measured.extremes[1]);
                self.disagreement = self.disagreement.max(measured.disagreement);
            }
        }
        Ok(Examined { size, is_rough: first_rough.is_some() || roughness.doubtful.is_some(), was_missed })
    }

    /// Lets each of its cells go back to the plainest rule.
    pub fn coarsen(&mut self) {
        self.rules.values_mut().for_each(|rule| *rule = CellRule::default());
    }

    pub fn len(&self) -> usize {
        self.lattice.len()
    }

    /// About the number of values that the means take.
    pub fn extra_samples(&self) -> usize {
        4 * self.rules.values().map(CellRule::parts).sum::<usize>()
    }

    /// Whether it integrates across a jump.
    pub fn has_jump(&self) -> bool {
        self.disagreement > JUMP * self.height
    }

    /// Whether a `field`'s bounds show that it is as good as zero on a `cell`, as one that has moved on is.
    fn vanishes(&self, field: &dyn Field, cell: Place) -> bool {
        let bounds = field.bounds(self.lattice.cell(cell).region());
        bounds.is_some_and(|[low, high]| low.abs().max(high.abs()) < NEGLIGIBLE * self.size)
    }

    /// The points that take a mean, by their numbers, each with that of a `field`.
    pub fn means(&self, field: &dyn Field) -> Result<BTreeMap<usize, f64>> {
        let lattice = &self.lattice;
        let mut means: BTreeMap<usize, f64> = self.averaged.iter().map(|&point| (lattice.number(point), 0.0)).collect();
        // The share of its hat that cracks hide from a point.
        let mut hidden: BTreeMap<usize, f64> = BTreeMap::new();
        for (&cell, rule) in &self.rules {
            let square = lattice.cell(cell);
            let is_near = |crack: &&Defect| crack.distance(square.at([0.5; 2])) < lattice.spacing;
            let cracks: Vec<&Defect> = self.cracks.iter().filter(is_near).collect();
            if cracks.is_empty() && rule.parts() > MANY_PARTS && self.vanishes(field, cell) {
                continue;
            }
            let points: Vec<(Point, f64)> = rule.points().collect();
            let positions: Points = points.iter().map(|&(place, _)| square.at(place)).collect();
            let values = positions.finite_values(self.what, field)?;
            for corner in lattice.points_around(cell, 0) {
                let Some(mean) = means.get_mut(&lattice.number(corner)) else { continue };
                let hat =
                    |place: Point, axis: usize| if corner[axis] > cell[axis] { place[axis] } else { 1.0 - place[axis] };
                // A point on an edge has only half a hat.
                let edge =
                    |axis: usize| if corner[axis] == 0 || corner[axis] + 1 == lattice.counts[axis] { 2.0 } else { 1.0 };
                let factor = edge(0) * edge(1);
                for (&(place, weight), value) in points.iter().zip(&values) {
                    let weight = factor * hat(place, 0) * hat(place, 1) * weight;
                    let cuts = |crack: &&Defect| {
                        crack.cuts([lattice.point(corner), square.at(place)], GEOMETRIC_TOLERANCE * lattice.spacing)
                    };
                    if cracks.iter().any(cuts) {
                        *hidden.entry(lattice.number(corner)).or_default() += weight;
                    } else {
                        *mean += weight * value;
                    }
                }
            }
        }
        for (point, share) in hidden {
            // A point that cracks shut in takes the function's value.
            if share > 1.0 - SHUT_IN {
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
            Some(i) => Err(Error::NotFinite {
                what: self.what.words(),
                place: place(self.lattice.point([i % width, i / width])),
            }),
            None => Ok(()),
        }
    }

    /// What is doubtful about the values, given whether the projection `integrates`.
    pub fn warning(&self, integrates: bool) -> Option<String> {
        let what = self.what.words();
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
