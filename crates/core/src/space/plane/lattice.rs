//! Evenly spaced points, at which functions are sampled.

use super::integration::Square;
use crate::model::plane::Point;
use crate::model::plane::field::Field;
use crate::parallel;

/// The points that one thread samples at a time.
const POINTS_A_JOB: usize = 1 << 14;

/// A cell or a point of a lattice, by its column and its row.
pub type Place = [usize; 2];

/// Evenly spaced points, counted row after row.
#[derive(Clone, Copy, Debug)]
pub struct Lattice {
    pub origin: Point,
    pub spacing: f64,
    pub counts: [usize; 2],
}

impl Lattice {
    pub fn len(&self) -> usize {
        self.counts[0] * self.counts[1]
    }

    /// The number of the point at a `place`.
    pub fn number(&self, [column, row]: Place) -> usize {
        row * self.counts[0] + column
    }

    /// The position of a `place`, which may lie between the points.
    pub fn position(&self, place: [f64; 2]) -> Point {
        [0, 1].map(|i| self.origin[i] + self.spacing * place[i])
    }

    pub fn point(&self, place: Place) -> Point {
        self.position(place.map(|index| index as f64))
    }

    /// The cell above and to the right of a point.
    pub fn cell(&self, place: Place) -> Square {
        Square { corner: self.point(place), side: self.spacing }
    }

    /// Writes a `field`'s values, a `shift` in cells away from each point, into `out`.
    pub fn sample(&self, field: &dyn Field, shift: f64, out: &mut [f64]) {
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

    /// The corners of a `cell`, and so many `rings` of points around them.
    pub fn points_around(&self, cell: Place, rings: usize) -> impl Iterator<Item = Place> + use<> {
        block(cell, [rings, rings + 1], self.counts)
    }

    /// A `cell`, and so many `rings` of cells around it.
    pub fn cells_around(&self, cell: Place, rings: usize) -> impl Iterator<Item = Place> + use<> {
        block(cell, [rings; 2], self.counts.map(|count| count - 1))
    }
}

/// The places from `before` before one up to `after` after it, among so many as the `counts`.
fn block(at: Place, [before, after]: [usize; 2], counts: [usize; 2]) -> impl Iterator<Item = Place> {
    let [columns, rows] = [0, 1].map(|i| at[i].saturating_sub(before)..(at[i] + after + 1).min(counts[i]));
    rows.flat_map(move |j| columns.clone().map(move |i| [i, j]))
}
