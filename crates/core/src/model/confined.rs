//! Functions as the solvers take them: known on a range only, and with their pieces.

use super::aliasing::Lattice;
use super::pieces::Pieces;
use crate::error::Quantity;
use crate::{Error, Result, peak};

/// The ends of a function that is repeated meet if they differ by less than this share of its peak.
const SEAMLESS: f64 = 1e-10;

/// Writes a function's values at some places.
type Values<'a> = Box<dyn Fn(&[f64], &mut [f64]) + 'a>;

/// How a function goes on beyond an end of its range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Beyond {
    Zero,
    Mirrored,
    Repeated,
}

/// A function of x that is asked for its values on a range only. Not part of the stable interface.
pub struct Confined<'a> {
    what: Quantity,
    pub(crate) beyond: [Beyond; 2],
    /// Its pieces, which cover the range.
    pub pieces: Pieces,
    values: Values<'a>,
}

impl<'a> Confined<'a> {
    pub(crate) fn new(
        what: Quantity,
        beyond: [Beyond; 2],
        pieces: Pieces,
        values: impl Fn(&[f64], &mut [f64]) + 'a,
    ) -> Self {
        Self { what, beyond, pieces, values: Box::new(values) }
    }

    /// Writes the values at the rising places `x`.
    pub fn fill(&self, x: &[f64], out: &mut [f64]) -> Result<()> {
        let range @ [start, end] = self.pieces.range();
        let inside = x.partition_point(|&x| x < start)..x.partition_point(|&x| x <= end);
        (self.values)(&x[inside.clone()], &mut out[inside.clone()]);
        for (side, outside) in [0..inside.start, inside.end..x.len()].into_iter().enumerate() {
            let image = |&x: &f64| match self.beyond[side] {
                Beyond::Repeated => start + (x - start).rem_euclid(end - start),
                _ => (2.0 * range[side] - x).clamp(start, end),
            };
            if self.beyond[side] == Beyond::Zero {
                out[outside].fill(0.0);
            } else if !outside.is_empty() {
                (self.values)(&x[outside.clone()].iter().map(image).collect::<Vec<_>>(), &mut out[outside]);
            }
        }
        first_fault(x, out)
            .map_or(Ok(()), |x| Err(Error::NotFinite { what: self.what.words(), place: format!("x = {x}") }))
    }

    /// The points of a `lattice` whose samples do not stand for the function.
    pub fn unresolved(&self, lattice: Lattice) -> Result<Vec<usize>> {
        // A sample where the formula is undefined is refused by whoever needs it.
        let mut lenient = |x: &[f64], out: &mut [f64]| {
            if self.fill(x, out).is_err() {
                out.iter_mut().filter(|value| !value.is_finite()).for_each(|value| *value = 0.0);
            }
            Ok(())
        };
        let x: Vec<f64> = (0..lattice.len).map(|index| lattice.position(index as f64)).collect();
        let mut samples = vec![0.0; x.len()];
        lenient(&x, &mut samples)?;
        let mut points = lattice.unresolved(self.what, &mut lenient, &self.pieces, peak(&samples))?;
        // A function that is repeated may jump where its ends meet, which is at the first point.
        if self.beyond[0] == Beyond::Repeated && points.first() != Some(&0) {
            let mut ends = [0.0; 2];
            lenient(&self.pieces.range(), &mut ends)?;
            points.splice(..0, ((ends[1] - ends[0]).abs() > SEAMLESS * peak(&samples)).then_some(0));
        }
        Ok(points)
    }
}

/// The first of `x` at which one of the `values` is not finite.
pub(super) fn first_fault(x: &[f64], values: &[f64]) -> Option<f64> {
    x.iter().zip(values).find(|(_, value)| !value.is_finite()).map(|(&x, _)| x)
}
