//! What a boundary is told of a run on a line.

use pulp::Arch;

use super::{Treatment, Treatments, planning};
use crate::model::problem::Line;
use crate::space::line::ends::Ends;
use crate::space::line::grid::{Grid, cells_in};
use crate::space::line::medium::Medium;
use crate::space::line::projection::NodalValues;
use crate::{Complex64, Layer, Result, Survey};

pub type Site = planning::Site<Line>;

/// The nodes that a boundary adds beyond each open end.
pub struct Margin {
    /// Their number, counting the one on the end. It may be too large to hold.
    pub nodes: f64,
    /// A survey of the medium that covers them.
    pub survey: Survey,
}

impl Margin {
    /// The nodes of a `layer`, for a medium that has been surveyed `inside` the domain.
    pub fn of_layer(layer: &Layer, site: &Site, inside: &Survey) -> Result<Self> {
        let nodes = cells_in("layer", layer.thickness(), site.spacing)? as f64;
        Ok(Self { nodes, survey: Survey::new(&site.problem, layer.thickness() + 0.5 * inside.reach())? })
    }
}

/// The discretised problem, from which a boundary builds its treatment.
#[derive(Clone, Copy)]
pub struct Assembly<'a> {
    pub site: &'a Site,
    pub grid: &'a Grid,
    pub medium: &'a Medium,
    pub ends: &'a Ends,
    pub values: &'a NodalValues,
    /// L_h times the initial displacement.
    pub initial_force: &'a [f64],
    pub arch: Arch,
}

impl Assembly<'_> {
    /// A `treatment` that adds the damping `rates` at the first nodes to the medium's own.
    pub fn damped(&self, treatment: impl Treatment + 'static, mut rates: Vec<Complex64>) -> Treatments {
        let own = self.values.damping_rates();
        rates.resize(rates.len().max(own.len()), Complex64::ZERO);
        rates.iter_mut().zip(own).for_each(|(rate, own)| *rate += own);
        Treatments::new(vec![Box::new(treatment)], rates.into_iter().enumerate().collect())
    }
}
