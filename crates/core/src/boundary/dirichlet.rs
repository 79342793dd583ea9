//! Walls on the ends of the domain.

use std::sync::Arc;

use super::line::{Assembly, Margin, Site};
use super::{Exterior, Kind, Needs, Passive, Treatments, plane};
use crate::model::problem::{Line, Plane};
use crate::space::line::grid::Grid;
use crate::{Result, Survey};

/// Zero displacement beyond the grid, and nothing more.
pub struct Dirichlet;

impl Kind<'_> for Dirichlet {
    fn margin(&self, _site: &Site, inside: Survey) -> Result<Margin> {
        Ok(Margin { nodes: 0.0, survey: inside })
    }

    fn plan(&self, _site: &Site, _grid: &Grid, _survey: &Survey) -> Result<Arc<dyn Exterior<Line>>> {
        Ok(Arc::new(Self))
    }

    fn plan_in_plane(&self, _site: &plane::Site, _inside: &plane::Inside) -> Result<plane::Surroundings> {
        Ok(Self::at(0.0))
    }
}

impl Dirichlet {
    /// Walls so many `cells` beyond the open sides of the plane.
    pub fn at(cells: f64) -> plane::Surroundings {
        plane::Surroundings { padding: [cells; 4], exterior: Arc::new(Self) }
    }
}

impl Exterior<Line> for Dirichlet {
    fn needs(&self) -> Needs {
        Needs::default()
    }

    fn treatments(&self, assembly: &Assembly) -> Result<Treatments> {
        Ok(assembly.damped(Passive, Vec::new()))
    }
}

impl Exterior<Plane> for Dirichlet {
    fn needs(&self) -> Needs {
        Needs::default()
    }

    fn treatments(&self, assembly: &plane::Assembly) -> Result<Treatments> {
        Ok(assembly.damped(|_depth| 0.0))
    }
}
