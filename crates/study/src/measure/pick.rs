//! The one place where the line's code or the plane's is chosen.

use super::dimension::Dimension;
use super::line::Line;
use super::plane::Plane;
use crate::setup::Setup;

/// What serves the space of a `setup`.
pub fn dimension(setup: &Setup) -> &'static dyn Dimension {
    setup.physics.space().pick::<&dyn Dimension>(&Line, &Plane)
}
