//! What every reference can do.

use crate::measure::StudyError;
use crate::measure::frame::Frame;
use crate::measure::places::Places;

/// A reference at some places. Both lists are NaN where it has no value.
pub struct Samples {
    /// They lie as the displacement of a [`Frame`] does.
    pub values: Vec<f64>,
    /// The estimated error of each component.
    pub errors: Vec<f64>,
}

/// What a case is compared with.
pub trait Reference: Send + Sync {
    /// Its values at the time of a `frame` and at some `places`; `None` if it has none anywhere.
    fn sample(&self, frame: &Frame, places: &Places) -> Result<Option<Samples>, StudyError>;

    /// It and its resolution, in words.
    fn describe(&self) -> String;

    /// The bytes that it holds, as far as they count against the allowance of references.
    fn bytes(&self) -> f64 {
        0.0
    }

    /// Whether it aimed at a tolerance, and has met that.
    fn has_converged(&self) -> bool {
        false
    }

    /// Whether it would have been refined further with more memory.
    fn lacked_memory(&self) -> bool {
        false
    }

    /// Its largest displacement, if errors are to be weighed by that and not by the run's.
    fn amplitude(&self) -> Option<f64> {
        None
    }

    /// Its energy inside the domain in the frame with some number, if it has one.
    fn energy(&self, _frame: usize) -> Option<f64> {
        None
    }
}
