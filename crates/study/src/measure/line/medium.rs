//! Looking at the medium on a line.

use std::f64::consts::PI;

use nlpml_core::plane::Point;
use nlpml_core::{DiscreteDispersion, Error, Limits, Profile, Survey};
use nlpml_reference::Dispersion;

use super::solver::Line;
use crate::measure::StudyError;
use crate::measure::dimension::{Relations, Scales, Surveying};
use crate::setup::{Mesh, Setup};

impl Surveying for Line {
    fn scales(&self, setup: &Setup, horizon: Option<f64>, mesh: Mesh) -> Result<Scales, StudyError> {
        let survey = Survey::new(&setup.physics.with_kernel_at(horizon, mesh)?, 0.0)
            .map_err(|error| StudyError::advised(error, setup, Mesh { horizon, ..mesh }, None))?;
        Ok(Scales { speed: survey.speed(), reach: survey.reach() })
    }

    fn profile(&self, setup: &Setup, mesh: Mesh, [x, _]: Point) -> Result<Profile, Error> {
        let problem = setup.physics.problem(mesh)?;
        Profile::new(problem.kernel(), x, problem.width())
    }

    fn relations(
        &self,
        setup: &Setup,
        mesh: Mesh,
        [x, _]: Point,
        limits: &Limits,
    ) -> Result<Box<dyn Relations>, StudyError> {
        let problem = setup.physics.problem(mesh)?;
        let quadrature = setup.scheme(mesh.spacing).quadrature;
        let discrete = DiscreteDispersion::with_quadrature(&problem, x, mesh.spacing, quadrature, limits)?;
        let exact = Dispersion::new(&problem, x, PI / mesh.spacing, limits)?;
        Ok(Box::new(Waves { exact, discrete }))
    }
}

/// A line has one kind of wave, and one direction.
struct Waves {
    exact: Dispersion,
    discrete: DiscreteDispersion,
}

impl Relations for Waves {
    fn exact(&self, wavenumber: f64, _kind: usize) -> (f64, f64) {
        self.exact.at(wavenumber)
    }

    fn discrete(&self, wavenumber: f64, _kind: usize, _angle: f64) -> (f64, f64) {
        self.discrete.at(wavenumber)
    }
}
