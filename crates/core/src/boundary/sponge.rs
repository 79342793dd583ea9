//! A layer of plain damping.

use std::sync::Arc;

use super::line::{Assembly, Margin, Site};
use super::{Exterior, Kind, Needs, Passive, Treatments, plane};
use crate::error::Quantity;
use crate::model::problem::{Line, Plane};
use crate::space::line::grid::{Grid, cells_in};
use crate::{Error, Layer, Result, Survey};

pub struct Sponge<'a>(pub &'a Layer);

impl<'a> Kind<'a> for Sponge<'a> {
    fn layer(&self) -> Option<&'a Layer> {
        Some(self.0)
    }

    fn margin(&self, site: &Site, inside: Survey) -> Result<Margin> {
        Margin::of_layer(self.0, site, &inside)
    }

    fn plan(&self, _site: &Site, _grid: &Grid, _survey: &Survey) -> Result<Arc<dyn Exterior<Line>>> {
        Ok(Arc::new(Damping(self.0.clone())))
    }

    fn plan_in_plane(&self, site: &plane::Site, _inside: &plane::Inside) -> Result<plane::Surroundings> {
        let value = self.0.absorption().im;
        if value != 0.0 {
            return Err(Error::Argument {
                name: Quantity::ImaginaryAbsorption.words(),
                requirement: "0 in the plane",
                value,
            });
        }
        let cells = cells_in("layer", self.0.thickness(), site.spacing)?;
        Ok(plane::Surroundings { padding: [cells as f64; 4], exterior: Arc::new(Damping(self.0.clone())) })
    }
}

struct Damping(Layer);

impl Exterior<Line> for Damping {
    fn needs(&self) -> Needs {
        Needs::of_layer(&self.0)
    }

    fn treatments(&self, assembly: &Assembly) -> Result<Treatments> {
        Ok(assembly.damped(Passive, assembly.grid.damping(&self.0)))
    }
}

impl Exterior<Plane> for Damping {
    fn needs(&self) -> Needs {
        // The rates of two sides add up in a corner.
        Needs { damping: 2.0 * self.0.strength(), ..Needs::of_layer(&self.0) }
    }

    fn treatments(&self, assembly: &plane::Assembly) -> Result<Treatments> {
        Ok(assembly.damped(|depth| self.0.absorption().re * self.0.damping(depth)))
    }
}
