//! The dispersion relations of the model and of the scheme, on a line and in the plane.

use std::f64::consts::PI;

use nlpml_core::plane::{self, Point};
use nlpml_core::{DiscreteDispersion, Limits, Profile};

use crate::measure::StudyError;
use crate::render::numbers::short;
use crate::setup::{Mesh, Setup, Space};

/// One kind of wave in one direction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Branch {
    /// In degrees from the x axis; `None` on a line.
    pub angle: Option<f64>,
    pub name: &'static str,
    /// Its place among the kinds of wave, the fastest first.
    pub index: usize,
}

impl Branch {
    /// Every kind of wave, for each of the `angles` if the `space` is a plane.
    pub fn all(space: Space, angles: &[f64]) -> Vec<Self> {
        let angles = if space == Space::Line { vec![None] } else { angles.iter().copied().map(Some).collect() };
        let names: &[&str] = if space.components() == 1 { &["scalar"] } else { &["pressure", "shear"] };
        let kinds = |angle| names.iter().enumerate().map(move |(index, &name)| Self { angle, name, index });
        angles.into_iter().flat_map(kinds).collect()
    }

    /// What it adds to the label of a mesh.
    pub fn label(&self) -> String {
        self.angle.map(|angle| format!(", {}, {}°", self.name, short(angle))).unwrap_or_default()
    }
}

/// The relations of a medium that is frozen at some place.
pub struct Relations {
    /// The longest bond there.
    pub reach: f64,
    pair: Pair,
}

enum Pair {
    Line(nlpml_reference::Dispersion, DiscreteDispersion),
    Plane(nlpml_reference::plane::Dispersion, plane::DiscreteDispersion),
}

/// The longest bond `at` a place.
pub fn reach(setup: &Setup, mesh: Mesh, at: Point) -> Result<f64, StudyError> {
    let profile = if setup.physics.plane.is_some() {
        let problem = setup.physics.in_the_plane(mesh.horizon, mesh)?;
        plane::profile(problem.kernel(), at, problem.size()[0])
    } else {
        let problem = setup.physics.problem(mesh)?;
        Profile::new(problem.kernel(), at[0], problem.width())
    };
    Ok(profile.map_err(|error| StudyError::advised(error, setup, mesh, None))?.reach())
}

impl Relations {
    /// They hold up to the wavenumber π/h.
    pub fn new(setup: &Setup, mesh: Mesh, at: Point, limits: &Limits) -> Result<Self, StudyError> {
        let reach = reach(setup, mesh, at)?;
        let largest = PI / mesh.spacing;
        let mut scheme = setup.scheme(mesh.spacing);
        scheme.limits = *limits;
        let pair = if setup.physics.plane.is_some() {
            let problem = setup.physics.in_the_plane(mesh.horizon, mesh)?;
            let discrete = plane::DiscreteDispersion::new(&problem, at, mesh.spacing, &scheme)?;
            Pair::Plane(nlpml_reference::plane::Dispersion::new(&problem, at, largest, limits)?, discrete)
        } else {
            let problem = setup.physics.problem(mesh)?;
            let discrete =
                DiscreteDispersion::with_quadrature(&problem, at[0], mesh.spacing, scheme.quadrature, limits)?;
            Pair::Line(nlpml_reference::Dispersion::new(&problem, at[0], largest, limits)?, discrete)
        };
        Ok(Self { reach, pair })
    }

    /// The frequency and the group velocity of a `branch`, exact and then discrete.
    pub fn at(&self, wavenumber: f64, branch: Branch) -> [(f64, f64); 2] {
        match &self.pair {
            Pair::Line(exact, discrete) => [exact.at(wavenumber), discrete.at(wavenumber)],
            Pair::Plane(exact, discrete) => {
                let wave = discrete.at(wavenumber, branch.angle.unwrap_or(0.0).to_radians())[branch.index];
                [exact.at(wavenumber)[branch.index], (wave.frequency, wave.group_velocity)]
            }
        }
    }
}
