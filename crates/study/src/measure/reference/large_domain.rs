//! A reference from the same scheme, on a domain too large to reflect.

use nlpml_core::Error;

use super::stored::Wanted;
use super::{Reference, Samples, Stored};
use crate::measure::frame::Frame;
use crate::measure::places::Places;
use crate::measure::{Case, Context, StudyError, dimension};

/// The solution on such a domain.
pub struct LargeDomain(Stored);

impl LargeDomain {
    /// Runs a `case` on it.
    pub fn solve(context: Context, case: &Case) -> Result<Self, Error> {
        let setup = context.setup;
        let dimension = dimension(setup);
        let solver = dimension.plan_case(setup, &case.on_large_domain())?;
        let frames = dimension.compared_times(case).len();
        let wanted = Wanted { frames, spacing: case.mesh.spacing, shape: dimension.shape(setup) };
        Stored::solve(context, "large", solver, wanted).map(Self)
    }
}

impl Reference for LargeDomain {
    fn sample(&self, frame: &Frame, places: &Places) -> Result<Option<Samples>, StudyError> {
        Ok(Some(self.0.sample(frame.index, places)))
    }

    fn describe(&self) -> String {
        "the same scheme on a domain too large to reflect".into()
    }

    fn amplitude(&self) -> Option<f64> {
        Some(self.0.amplitude)
    }

    fn energy(&self, frame: usize) -> Option<f64> {
        Some(self.0.frames[frame].energy)
    }
}
