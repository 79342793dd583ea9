//! Looking at the medium in the plane.

use std::f64::consts::PI;

use nlpml_core::plane::{self, DiscreteDispersion, Point};
use nlpml_core::{Error, Limits, Profile};
use nlpml_reference::plane::Dispersion;

use super::solver::Plane;
use crate::measure::dimension::{Relations, Scales, Surveying};
use crate::measure::{StudyError, evenly};
use crate::setup::{Mesh, Setup};

/// The medium is sampled at so many places each way.
const PLACES: usize = 9;

impl Surveying for Plane {
    fn scales(&self, setup: &Setup, horizon: Option<f64>, mesh: Mesh) -> Result<Scales, StudyError> {
        let problem = setup.physics.in_the_plane(horizon, mesh)?;
        let [x, y] = problem.domain().map(|[low, high]| evenly(low, high, PLACES));
        let mut largest = Scales { speed: 0.0, reach: 0.0 };
        for point in x.iter().flat_map(|&x| y.iter().map(move |&y| [x, y])) {
            let profile = plane::profile(problem.kernel(), point, problem.size()[0])?;
            largest.speed = largest.speed.max(profile.second_moment().sqrt());
            largest.reach = largest.reach.max(profile.reach());
        }
        Ok(largest)
    }

    fn profile(&self, setup: &Setup, mesh: Mesh, at: Point) -> Result<Profile, Error> {
        let problem = setup.physics.in_the_plane(mesh.horizon, mesh)?;
        plane::profile(problem.kernel(), at, problem.size()[0])
    }

    fn relations(
        &self,
        setup: &Setup,
        mesh: Mesh,
        at: Point,
        limits: &Limits,
    ) -> Result<Box<dyn Relations>, StudyError> {
        let problem = setup.physics.in_the_plane(mesh.horizon, mesh)?;
        let mut scheme = setup.scheme(mesh.spacing);
        scheme.limits = *limits;
        let discrete = DiscreteDispersion::new(&problem, at, mesh.spacing, &scheme)?;
        let exact = Dispersion::new(&problem, at, PI / mesh.spacing, limits)?;
        Ok(Box::new(Waves { exact, discrete }))
    }
}

/// The waves of the model, which are alike in every direction, and those of the scheme.
struct Waves {
    exact: Dispersion,
    discrete: DiscreteDispersion,
}

impl Relations for Waves {
    fn exact(&self, wavenumber: f64, kind: usize) -> (f64, f64) {
        self.exact.at(wavenumber)[kind]
    }

    fn discrete(&self, wavenumber: f64, kind: usize, angle: f64) -> (f64, f64) {
        let wave = self.discrete.at(wavenumber, angle)[kind];
        (wave.frequency, wave.group_velocity)
    }
}
