//! The references that have no values.

use super::{Reference, Samples};
use crate::measure::StudyError;
use crate::measure::frame::Frame;
use crate::measure::places::Places;

/// There is no reference, or the solver has measured the distance from it. This holds which, in words.
pub struct Nothing(&'static str);

impl Nothing {
    /// The case is compared with nothing.
    pub const AT_ALL: Self = Self("none");
    /// The solver compares it with a run that is free to choose its steps.
    pub const BUT_FREE_STEPS: Self = Self("the same mesh, with the time error removed");
}

impl Reference for Nothing {
    fn sample(&self, _frame: &Frame, _places: &Places) -> Result<Option<Samples>, StudyError> {
        Ok(None)
    }

    fn describe(&self) -> String {
        self.0.into()
    }
}
