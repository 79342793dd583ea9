//! The largest speed and reach of a medium, for the studies that look at its kernel before any run.

use nlpml_core::{Error, Survey, plane};

use crate::measure::{StudyError, evenly};
use crate::setup::{Mesh, Setup};

/// The plane is sampled at so many places each way.
const PLACES: usize = 9;

pub struct Scales {
    /// The largest long-wave speed; in the plane, that of a scalar wave at unit density.
    pub speed: f64,
    /// The longest bond.
    pub reach: f64,
}

impl Scales {
    /// Those of a `mesh`'s problem with the kernel of this `horizon`. A kernel that is at fault is refused.
    pub fn new(setup: &Setup, horizon: Option<f64>, mesh: Mesh) -> Result<Self, StudyError> {
        if setup.physics.plane.is_some() {
            return Ok(Self::in_the_plane(&setup.physics.in_the_plane(horizon, mesh)?)?);
        }
        let survey = Survey::new(&setup.physics.with_kernel_at(horizon, mesh)?, 0.0)
            .map_err(|error| StudyError::advised(error, setup, Mesh { horizon, ..mesh }, None))?;
        Ok(Self { speed: survey.speed(), reach: survey.reach() })
    }

    fn in_the_plane(problem: &plane::Problem) -> Result<Self, Error> {
        let [x, y] = problem.domain().map(|[low, high]| evenly(low, high, PLACES));
        let mut points = x.iter().flat_map(|&x| y.iter().map(move |&y| [x, y]));
        points.try_fold(Self { speed: 0.0, reach: 0.0 }, |most, point| {
            let profile = plane::profile(problem.kernel(), point, problem.size()[0])?;
            Ok(Self { speed: most.speed.max(profile.second_moment().sqrt()), reach: most.reach.max(profile.reach()) })
        })
    }
}
