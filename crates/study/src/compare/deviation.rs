//! How far one number has moved, and how far it may.

use std::fmt;

use crate::render::numbers::distinct;

/// How far a number may move.
#[derive(Clone, Copy, Debug)]
pub struct Tolerance {
    /// The largest distance that still agrees.
    pub allowed: f64,
    /// The size that messages measure distances by, with its name. Without one they give distances as they are.
    pub scale: Option<(f64, &'static str)>,
}

impl Tolerance {
    /// A `share` of a `scale` that has this `name`.
    pub fn share_of(share: f64, scale: f64, name: &'static str) -> Self {
        Self { allowed: share * scale, scale: Some((scale, name)) }
    }

    /// A fixed distance.
    pub fn absolute(allowed: f64) -> Self {
        Self { allowed, scale: None }
    }
}

/// The distance between two numbers. NaN equals itself, and is infinitely far from all else.
pub fn distance(old: f64, new: f64) -> f64 {
    if old == new || (old.is_nan() && new.is_nan()) {
        return 0.0;
    }
    let distance = (new - old).abs();
    if distance.is_nan() { f64::INFINITY } else { distance }
}

/// The largest magnitude among the `values` that are finite, or zero.
pub fn peak(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().filter(|value| value.is_finite()).map(f64::abs).fold(0.0, f64::max)
}

/// A number as it was and as it is.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    pub old: f64,
    pub new: f64,
    pub tolerance: Tolerance,
}

impl Change {
    /// The distance over the tolerance, so that the two numbers agree up to 1.
    pub fn excess(&self) -> f64 {
        let distance = distance(self.old, self.new);
        if distance == 0.0 { 0.0 } else { distance / self.tolerance.allowed }
    }

    /// Whether the number is within its tolerance.
    pub fn agrees(&self) -> bool {
        self.excess() <= 1.0
    }
}

/// A change, and where it is.
#[derive(Clone, Debug)]
pub struct Deviation {
    /// The column or the array, and the row or the node.
    pub place: String,
    pub change: Change,
}

impl fmt::Display for Deviation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Change { old, new, tolerance } = self.change;
        let (scale, unit) = match tolerance.scale {
            Some((scale, name)) if scale > 0.0 => (scale, format!(" of {name}")),
            _ => (1.0, String::new()),
        };
        write!(
            f,
            "{} moved by {:.1e}{unit}, where {:.1e} is allowed (from {} to {})",
            self.place,
            distance(old, new) / scale,
            tolerance.allowed / scale,
            distinct(old, std::iter::once(new)),
            distinct(new, std::iter::once(old)),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_that_is_not_finite_agrees_only_with_itself() {
        let agrees = |old, new| Change { old, new, tolerance: Tolerance::absolute(1e300) }.agrees();
        assert!(agrees(f64::NAN, f64::NAN) && agrees(f64::INFINITY, f64::INFINITY));
        assert!(!agrees(1.0, f64::NAN) && !agrees(f64::NAN, 1.0) && !agrees(1.0, f64::INFINITY));
    }
}
