//! The dispersion relations of the model and of the scheme.

use nlpml_core::Limits;
use nlpml_core::plane::Point;

use crate::measure::{self, StudyError, dimension};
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
        let names: &[&str] = if space.components() == 1 { &["scalar"] } else { &["pressure", "shear"] };
        let kinds = |angle| names.iter().enumerate().map(move |(index, &name)| Self { angle, name, index });
        space.directions(angles).into_iter().flat_map(kinds).collect()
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
    waves: Box<dyn measure::Relations>,
}

/// The longest bond `at` a place.
pub fn reach(setup: &Setup, mesh: Mesh, at: Point) -> Result<f64, StudyError> {
    let profile = dimension(setup).profile(setup, mesh, at);
    Ok(profile.map_err(|error| StudyError::advised(error, setup, mesh, None))?.reach())
}

impl Relations {
    /// They hold up to the wavenumber π/h.
    pub fn new(setup: &Setup, mesh: Mesh, at: Point, limits: &Limits) -> Result<Self, StudyError> {
        Ok(Self { reach: reach(setup, mesh, at)?, waves: dimension(setup).relations(setup, mesh, at, limits)? })
    }

    /// The frequency and the group velocity of a `branch`, exact and then discrete.
    pub fn at(&self, wavenumber: f64, branch: Branch) -> [(f64, f64); 2] {
        let angle = branch.angle.unwrap_or(0.0).to_radians();
        [self.waves.exact(wavenumber, branch.index), self.waves.discrete(wavenumber, branch.index, angle)]
    }
}
