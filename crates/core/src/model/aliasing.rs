//! Where evenly spaced samples misrepresent a function.
//!
//! Under a smooth window a few samples wide, the sum of the samples of a resolved function equals
//! its integral. Where it does not, or where the function is far steeper than its samples, a
//! solver must integrate the function instead of sampling it.

use super::pieces::Pieces;
use super::quadrature::{Integrand, gauss};
use crate::error::Quantity;
use crate::{Error, Result};

/// A piece this many cells long is resolved, and need not be examined.
const LONG_PIECE: f64 = 4.0;
/// The window is a Gaussian with this deviation, cut off at this distance, both in cells.
const DEVIATION: f64 = 1.5;
const RADIUS: usize = 9;
/// Samples that miss the integral by this share of the function's size are unresolved. A kink
/// misses by less, and is served better by its values than by its means.
const ALIASED: f64 = 1e-2;
/// Their neighbours up to this far away go with them, so that a feature is integrated whole.
const NEIGHBOURS: usize = 4;
/// So are the ends of a cell in which the function is this many times as steep as its samples
/// are, if they miss by at least this share.
const STEEP: f64 = 4.0;
const NOTICEABLE: f64 = 1e-4;
/// A piece under this share of a cell holds a pole if two Gauss rules differ on it by this share of
/// the function's integral over the cell.
const TINY_PIECE: f64 = 1e-3;
const POLE: f64 = 1e-2;
/// One under this share of the lattice holds a jump, on which the rules differ too.
const JUMP: f64 = 1e-10;

/// How the samples around one point compare with the function.
struct Examined {
    index: usize,
    /// The difference between their sum and the integral, and the integral of the magnitude.
    missed: f64,
    size: f64,
    is_steep: bool,
}

/// The integral of the magnitude of `function`, by a Gauss rule of so many `points`.
fn integral(function: Integrand, [from, to]: [f64; 2], points: usize) -> Result<f64> {
    let (x, mut values): (Vec<f64>, Vec<f64>) =
        gauss(points).iter().map(|(s, _)| (from + s * (to - from), 0.0)).unzip();
    function(&x, &mut values)?;
    Ok((to - from) * gauss(points).iter().zip(values).map(|((_, weight), value)| weight * value.abs()).sum::<f64>())
}

/// Evenly spaced points. Not part of the stable interface.
#[derive(Clone, Copy, Debug)]
pub struct Lattice {
    /// The first point.
    pub start: f64,
    /// The distance between two points.
    pub spacing: f64,
    /// The number of points.
    pub len: usize,
}

impl Lattice {
    /// The place of a point, whose `index` may be fractional or beyond the ends.
    pub fn position(&self, index: f64) -> f64 {
        self.start + index * self.spacing
    }

    /// The rising indices of the points whose samples do not stand for `function`, which has the
    /// given `pieces`, and is called `what` in errors. `size` is its largest sample, if that is known.
    pub fn unresolved(&self, what: Quantity, function: Integrand, pieces: &Pieces, size: f64) -> Result<Vec<usize>> {
        let mut runs: Vec<[usize; 2]> = Vec::new();
        for piece in pieces.shorter_than(LONG_PIECE * self.spacing) {
            let [first, last] = piece.map(|x| (x - self.start) / self.spacing);
            let first = first as usize;
            let end = ((last + 2.0) as usize).min(self.len);
            match runs.last_mut() {
                Some(run) if first <= run[1] + RADIUS => run[1] = end,
                _ if first < end => runs.push([first, end]),
                _ => {}
            }
        }
        let mut examined = Vec::new();
        for run in runs {
            examined.extend(self.examine(what, function, pieces, run)?);
        }
        let size = examined.iter().map(|point| point.size).fold(size, f64::max);
        let mut points = Vec::new();
        for Examined { index, missed, is_steep, .. } in examined {
            if missed > ALIASED * size {
                points.extend(index.saturating_sub(NEIGHBOURS)..self.len.min(index + NEIGHBOURS + 1));
            } else if is_steep && missed > NOTICEABLE * size {
                points.push(index);
            }
        }
        points.sort_unstable();
        points.dedup();
        Ok(points)
    }

    /// Compares the samples with the integral around each point from `first` up to `end`.
    fn examine(
        &self,
        what: Quantity,
        function: Integrand,
        pieces: &Pieces,
        [first, end]: [usize; 2],
    ) -> Result<Vec<Examined>> {
        let count = end - first + 2 * RADIUS;
        let x: Vec<f64> = (0..count).map(|i| self.position((first + i) as f64 - RADIUS as f64)).collect();
        let mut samples = vec![0.0; count];
        function(&x, &mut samples)?;

        let window: [f64; RADIUS + 1] = std::array::from_fn(|i| (-0.5 * (i as f64 / DEVIATION).powi(2)).exp());
        let total = 2.0 * window.iter().sum::<f64>() - 1.0;
        let mut missed = vec![0.0; count + 2 * RADIUS];
        let mut sizes = vec![0.0; count + 2 * RADIUS];
        // The window at each point is a fixed one times a geometric sequence.
        let mut add = |cell: usize, offset: f64, amount: f64, size: f64| {
            let ratio = (offset / DEVIATION.powi(2)).exp();
            let mut tilt = (-offset * (0.5 * offset + RADIUS as f64) / DEVIATION.powi(2)).exp() / total;
            for i in 0..=2 * RADIUS {
                let weight = tilt * window[i.abs_diff(RADIUS)];
                (missed[cell + i], sizes[cell + i]) =
                    (missed[cell + i] + weight * amount, sizes[cell + i] + weight * size);
                tilt *= ratio;
            }
        };
        let tiny = JUMP * self.len as f64 * self.spacing..TINY_PIECE * self.spacing;
        let mut steep = vec![false; count];
        let mut values = Vec::new();
        for cell in 0..count - 1 {
            let (places, weights): (Vec<f64>, Vec<f64>) = pieces.rule([x[cell], x[cell + 1]]).unzip();
            values.resize(places.len(), 0.0);
            function(&places, &mut values)?;
            add(cell, 0.0, -samples[cell], 0.0);
            for ((place, weight), value) in places.iter().zip(&weights).zip(&values) {
                let share = weight / self.spacing * value;
                add(cell, (place - x[cell]) / self.spacing, share, share.abs());
            }
            let around = samples[cell.saturating_sub(1)..count.min(cell + 3)].windows(2);
            let slope = STEEP * around.map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f64::max) / self.spacing;
            let rises = places.windows(2).zip(values.windows(2));
            steep[cell] = rises.into_iter().any(|(x, value)| (value[1] - value[0]).abs() > slope * (x[1] - x[0]));
            let mass: f64 = weights.iter().zip(&values).map(|(weight, value)| weight * value.abs()).sum();
            for part in pieces.cut([x[cell], x[cell + 1]]).filter(|[from, to]| tiny.contains(&(to - from))) {
                if (integral(function, part, 14)? - integral(function, part, 20)?).abs() > POLE * mass {
                    return Err(Error::NotFinite { what: what.words(), place: format!("x = {:.5e}", part[0]) });
                }
            }
        }
        let point = |i: usize| Examined {
            index: first + i - RADIUS,
            missed: missed[i + RADIUS].abs(),
            size: sizes[i + RADIUS],
            is_steep: steep[i - 1] || steep[i],
        };
        Ok((RADIUS..count - RADIUS).map(point).collect())
    }
}
