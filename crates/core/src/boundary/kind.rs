//! A type of boundary, before it is planned for a run.

use std::sync::Arc;

use super::line::{Margin, Site};
use super::{Exterior, plane};
use crate::error::Obstacle;
use crate::model::problem::Line;
use crate::space::line::grid::Grid;
use crate::{Error, Layer, Result, Survey};

/// A type of boundary, with the settings that the caller gave it.
pub trait Kind<'a> {
    /// The layer among those settings.
    fn layer(&self) -> Option<&'a Layer> {
        None
    }

    /// The nodes that it needs on a line, for a medium that has been surveyed `inside` the domain.
    fn margin(&self, site: &Site, inside: Survey) -> Result<Margin>;

    /// Makes every choice that can be made before the run, or refuses it. The `grid` and the
    /// `survey` include the margin.
    fn plan(&self, site: &Site, grid: &Grid, survey: &Survey) -> Result<Arc<dyn Exterior<Line>>>;

    /// Does both for a run in the plane.
    fn plan_in_plane(&self, _site: &plane::Site, _inside: &plane::Inside) -> Result<plane::Surroundings> {
        let cause = "the exact boundary and the perfectly matched layer work only on a line";
        Err(Error::unsuited(Obstacle::LineOnly, cause))
    }
}
