//! Walls on the ends of the domain.

use std::sync::Arc;

use super::{Assembly, Exterior, Kind, Margin, Needs, Passive, Site, Treatments};
use crate::space::line::grid::Grid;
use crate::{Result, Survey};

/// Zero displacement beyond the grid, and nothing more.
pub struct Dirichlet;

impl Kind<'_> for Dirichlet {
    fn margin(&self, _site: &Site, inside: Survey) -> Result<Margin> {
        Ok(Margin { nodes: 0.0, survey: inside })
    }

    fn plan(&self, _site: &Site, _grid: &Grid, _survey: &Survey) -> Result<Arc<dyn Exterior>> {
        Ok(Arc::new(Self))
    }
}

impl Exterior for Dirichlet {
    fn needs(&self) -> Needs {
        Needs::default()
    }

    fn treatments(&self, assembly: &Assembly) -> Result<Treatments> {
        Ok(assembly.damped(Passive, Vec::new()))
    }
}
