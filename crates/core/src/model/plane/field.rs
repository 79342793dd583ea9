//! Functions of position, and of position and time.

use super::{Point, Region, place};
use crate::error::Quantity;
use crate::{Error, Result};

/// A function of x and y. Every closure `|x: f64, y: f64| …` is one.
pub trait Field: Send + Sync {
    /// Writes the value at each pair of `x` and `y` into `out`. All three have one length.
    fn fill(&self, x: &[f64], y: &[f64], out: &mut [f64]);

    /// A least and a largest value on a `region`, such as interval arithmetic gives. They may be
    /// too far apart, and even infinite, but should close in as the region shrinks.
    ///
    /// With its bounds, no feature is missed however narrow it is. A closure has none, so it is
    /// known only by samples about half a cell apart.
    fn bounds(&self, _region: Region) -> Option<[f64; 2]> {
        None
    }
}

impl<F: Fn(f64, f64) -> f64 + Send + Sync> Field for F {
    fn fill(&self, x: &[f64], y: &[f64], out: &mut [f64]) {
        out.iter_mut().zip(x).zip(y).for_each(|((out, &x), &y)| *out = self(x, y));
    }
}

/// A function of x, y and t. Every closure `|x: f64, y: f64, t: f64| …` is one.
pub trait Source: Send + Sync {
    /// Writes the value at each pair of `x` and `y`, at the time `t`, into `out`.
    fn fill(&self, x: &[f64], y: &[f64], t: f64, out: &mut [f64]);

    /// The [bounds](Field::bounds) on a `region`, for all the times in the range `t`.
    fn bounds(&self, _region: Region, _t: [f64; 2]) -> Option<[f64; 2]> {
        None
    }

    /// The [breaks](crate::Field::breaks) in the range `t`, for all the places in a `region`.
    fn breaks_in_time(&self, _region: Region, _t: [f64; 2]) -> Result<Vec<f64>> {
        Ok(Vec::new())
    }

    /// Whether it is a function of position times one of time. Its shape is then found once, and not in every step.
    fn is_product(&self) -> bool {
        false
    }
}

impl<F: Fn(f64, f64, f64) -> f64 + Send + Sync> Source for F {
    fn fill(&self, x: &[f64], y: &[f64], t: f64, out: &mut [f64]) {
        out.iter_mut().zip(x).zip(y).for_each(|((out, &x), &y)| *out = self(x, y, t));
    }
}

/// A source at one time.
pub(crate) struct Instant<'a>(pub &'a dyn Source, pub f64);

impl Field for Instant<'_> {
    fn fill(&self, x: &[f64], y: &[f64], out: &mut [f64]) {
        self.0.fill(x, y, self.1, out);
    }

    fn bounds(&self, region: Region) -> Option<[f64; 2]> {
        self.0.bounds(region, [self.1; 2])
    }
}

/// Many positions, as functions take them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Points {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
}

impl Points {
    pub fn len(&self) -> usize {
        self.x.len()
    }

    pub fn get(&self, index: usize) -> Point {
        [self.x[index], self.y[index]]
    }

    /// The values of `field`, whatever they are.
    pub fn values(&self, field: &dyn Field) -> Vec<f64> {
        let mut values = vec![0.0; self.len()];
        if !values.is_empty() {
            field.fill(&self.x, &self.y, &mut values);
        }
        values
    }

    /// The values of `field`, which is called `what` if one of them is not finite.
    pub fn finite_values(&self, what: Quantity, field: &dyn Field) -> Result<Vec<f64>> {
        let values = self.values(field);
        match values.iter().position(|value| !value.is_finite()) {
            Some(index) => Err(Error::NotFinite { what: what.words(), place: place(self.get(index)) }),
            None => Ok(values),
        }
    }
}

impl FromIterator<Point> for Points {
    fn from_iter<I: IntoIterator<Item = Point>>(points: I) -> Self {
        let (x, y) = points.into_iter().map(|[x, y]| (x, y)).unzip();
        Self { x, y }
    }
}
