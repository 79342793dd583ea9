//! The references in the plane.

use std::sync::Arc;

use nlpml_core::{Error, Limits};
use nlpml_reference::plane::{self as spectral, Equation};

use super::richardson;
use super::solver::Plane;
use crate::measure::dimension::{Extrapolation, Referencing};
use crate::measure::frame::Frame;
use crate::measure::places::Places;
use crate::measure::reference::{Reference, Samples, Stored};
use crate::measure::{Against, Case, Mark, StudyError};
use crate::setup::{Mesh, Setup};

impl Referencing for Plane {
    fn is_covered(&self, setup: &Setup, mesh: Mesh) -> Result<bool, Error> {
        Ok(spectral::covers(&setup.physics.in_the_plane(mesh.horizon, mesh)?).is_ok())
    }

    fn spectral(
        &self,
        setup: &Setup,
        case: &Case,
        tolerance: f64,
        limits: &Limits,
    ) -> Result<Arc<dyn Reference>, StudyError> {
        let equation = if matches!(case.against, Against::Local(_)) { Equation::Local } else { Equation::Nonlocal };
        let problem = setup.physics.in_the_plane(case.kernel_horizon(), case.mesh)?;
        Ok(Arc::new(Modes { modes: spectral::solve(&problem, equation, &case.times, tolerance, limits)?, tolerance }))
    }

    fn shortfall(
        &self,
        _setup: &Setup,
        case: &Case,
        reference: &dyn Reference,
        _lacked_memory: bool,
    ) -> Result<Mark, Error> {
        Ok(if case.against == Against::LargeDomain {
            Mark::Irregular
        } else if reference.has_converged() {
            Mark::ReferenceWork
        } else {
            Mark::Rough
        })
    }

    fn finer_spacings(&self, setup: &Setup, base: f64) -> Vec<f64> {
        richardson::spacings(setup, base)
    }

    fn extrapolate(&self, setup: &Setup, case: &Case, levels: &[Stored]) -> Extrapolation {
        richardson::extrapolate(setup, case, levels)
    }
}

/// The Fourier modes of a uniform medium, and the share of the amplitude that they aim at.
struct Modes {
    modes: spectral::Reference,
    tolerance: f64,
}

impl Reference for Modes {
    fn sample(&self, frame: &Frame, places: &Places) -> Result<Option<Samples>, StudyError> {
        let samples = match places {
            Places::Points(points) => self.modes.at(frame.index, points)?,
            Places::Nodes { x, y } => self.modes.on_grid(frame.index, x, y)?,
        };
        Ok(Some(Samples { values: samples.values, errors: samples.errors }))
    }

    fn describe(&self) -> String {
        if self.has_converged() {
            format!("Fourier modes, to {:e} of the amplitude", self.tolerance)
        } else {
            "Fourier modes, as many as helped or as the limits allow".into()
        }
    }

    fn has_converged(&self) -> bool {
        self.modes.has_converged()
    }
}
