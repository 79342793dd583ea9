//! A layer of plain damping.

use std::sync::Arc;

use super::{Assembly, Exterior, Kind, Margin, Needs, Site, Treatment};
use crate::space::line::grid::Grid;
use crate::{Complex64, Layer, Result, Survey};

pub struct Sponge<'a>(pub &'a Layer);

impl<'a> Kind<'a> for Sponge<'a> {
    fn layer(&self) -> Option<&'a Layer> {
        Some(self.0)
    }

    fn margin(&self, site: &Site, inside: Survey) -> Result<Margin> {
        Margin::of_layer(self.0, site, &inside)
    }

    fn plan(&self, _site: &Site, grid: &Grid, _survey: &Survey) -> Result<Arc<dyn Exterior>> {
        Ok(Arc::new(Damping { layer: self.0.clone(), grid: *grid }))
    }
}

#[derive(Clone)]
struct Damping {
    layer: Layer,
    grid: Grid,
}

impl Exterior for Damping {
    fn needs(&self) -> Needs {
        Needs::of_layer(&self.layer)
    }

    fn treatment(&self, _assembly: &Assembly) -> Result<Box<dyn Treatment>> {
        Ok(Box::new(self.clone()))
    }
}

impl Treatment for Damping {
    fn damping(&self) -> Vec<Complex64> {
        self.grid.damping(&self.layer)
    }
}
