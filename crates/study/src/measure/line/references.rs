//! The references on a line.

use std::sync::Arc;

use nlpml_core::{Error, Limits};
use nlpml_reference::Levels;

use super::richardson;
use super::solver::{Line, in_parts};
use crate::measure::dimension::{Extrapolation, Referencing};
use crate::measure::frame::Frame;
use crate::measure::places::Places;
use crate::measure::reference::{Reference, Samples, Stored};
use crate::measure::{Against, Case, Mark, StudyError};
use crate::setup::{Mesh, Setup};

impl Referencing for Line {
    fn is_covered(&self, setup: &Setup, mesh: Mesh) -> Result<bool, Error> {
        Ok(nlpml_reference::covers(&setup.physics.problem(mesh)?))
    }

    fn spectral(
        &self,
        setup: &Setup,
        case: &Case,
        tolerance: f64,
        limits: &Limits,
    ) -> Result<Arc<dyn Reference>, StudyError> {
        Ok(Arc::new(with_levels(setup, case, tolerance, limits, |levels| levels.refine())?))
    }

    fn shortfall(
        &self,
        setup: &Setup,
        case: &Case,
        _reference: &dyn Reference,
        lacked_memory: bool,
    ) -> Result<Mark, Error> {
        let problem = setup.physics.with_kernel_at(case.kernel_horizon(), case.mesh)?;
        Ok(if nlpml_reference::is_rough(&problem, &case.times) {
            Mark::Rough
        } else if lacked_memory {
            Mark::ReferenceMemory
        } else {
            Mark::ReferenceWork
        })
    }

    fn finer_spacings(&self, _setup: &Setup, base: f64) -> Vec<f64> {
        richardson::spacings(base)
    }

    fn extrapolate(&self, setup: &Setup, case: &Case, levels: &[Stored]) -> Extrapolation {
        richardson::extrapolate(setup, case, levels)
    }
}

/// Hands the levels of a case's spectral reference to `then`. It must have such a reference.
pub(super) fn with_levels<T>(
    setup: &Setup,
    case: &Case,
    tolerance: f64,
    limits: &Limits,
    then: impl FnOnce(Levels) -> Result<T, nlpml_reference::Error>,
) -> Result<T, StudyError> {
    let problem = setup.physics.with_kernel_at(case.kernel_horizon(), case.mesh)?;
    let times = case.all_times();
    Ok(match case.against {
        Against::Local(_) => {
            nlpml_localpml::with_levels(&problem, case.boundary.matched_layer(), &times, tolerance, limits, then)?
        }
        _ => nlpml_reference::with_levels(&problem, case.margin(), &times, tolerance, limits, then)?,
    })
}

impl Reference for nlpml_reference::Reference {
    fn sample(&self, frame: &Frame, places: &Places) -> Result<Option<Samples>, StudyError> {
        let samples = Self::sample(self, frame.index, &places.coordinates(0));
        Ok(Some(Samples { values: in_parts(&samples.values), errors: samples.errors }))
    }

    fn describe(&self) -> String {
        self.to_string()
    }

    fn bytes(&self) -> f64 {
        Self::bytes(self)
    }

    fn has_converged(&self) -> bool {
        self.met_tolerance()
    }

    fn lacked_memory(&self) -> bool {
        Self::lacked_memory(self)
    }
}
