//! A layer of plain damping.

use std::sync::Arc;

use super::{Assembly, Exterior, Kind, Margin, Needs, Passive, Site, Treatments};
use crate::space::line::grid::Grid;
use crate::{Layer, Result, Survey};

pub struct Sponge<'a>(pub &'a Layer);

impl<'a> Kind<'a> for Sponge<'a> {
    fn layer(&self) -> Option<&'a Layer> {
        Some(self.0)
    }

    fn margin(&self, site: &Site, inside: Survey) -> Result<Margin> {
        Margin::of_layer(self.0, site, &inside)
    }

    fn plan(&self, _site: &Site, _grid: &Grid, _survey: &Survey) -> Result<Arc<dyn Exterior>> {
        Ok(Arc::new(Damping(self.0.clone())))
    }
}

struct Damping(Layer);

impl Exterior for Damping {
    fn needs(&self) -> Needs {
        Needs::of_layer(&self.0)
    }

    fn treatments(&self, assembly: &Assembly) -> Result<Treatments> {
        Ok(assembly.damped(Passive, assembly.grid.damping(&self.0)))
    }
}
