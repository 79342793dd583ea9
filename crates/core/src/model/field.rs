//! Functions of position, and of position and time.

use crate::Result;

/// A function of x. Every closure `|x: f64| …` is one.
pub trait Field: Send + Sync {
    /// Writes the value at each of `x` into `out`.
    fn fill(&self, x: &[f64], out: &mut [f64]);

    /// Places in the range `x` that cut it into pieces on which twenty samples show the whole
    /// function. A jump or a kink is a piece of no length, so its place is given twice.
    ///
    /// With its breaks, no feature is missed however narrow it is, and one that the mesh does not
    /// resolve is integrated. A closure has none, so it is known only by its samples.
    fn breaks(&self, _x: [f64; 2]) -> Result<Vec<f64>> {
        Ok(Vec::new())
    }
}

impl<F: Fn(f64) -> f64 + Send + Sync> Field for F {
    fn fill(&self, x: &[f64], out: &mut [f64]) {
        out.iter_mut().zip(x).for_each(|(out, &x)| *out = self(x));
    }
}

/// A function of x and t. Every closure `|x: f64, t: f64| …` is one.
pub trait Source: Send + Sync {
    /// Writes the value at each of `x`, at the time `t`, into `out`.
    fn fill(&self, x: &[f64], t: f64, out: &mut [f64]);

    /// The [breaks](Field::breaks) in the range `x`, for all the times in the range `t`. If the
    /// features move too far for that, return [`Error::Unresolved`](crate::Error::Unresolved), and single times will be asked for.
    fn breaks_in_position(&self, _x: [f64; 2], _t: [f64; 2]) -> Result<Vec<f64>> {
        Ok(Vec::new())
    }

    /// The [breaks](Field::breaks) in the range `t`, for all the places in the range `x`.
    fn breaks_in_time(&self, _x: [f64; 2], _t: [f64; 2]) -> Result<Vec<f64>> {
        Ok(Vec::new())
    }
}

impl<F: Fn(f64, f64) -> f64 + Send + Sync> Source for F {
    fn fill(&self, x: &[f64], t: f64, out: &mut [f64]) {
        out.iter_mut().zip(x).for_each(|(out, &x)| *out = self(x, t));
    }
}
