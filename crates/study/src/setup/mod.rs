//! All of an experiment but its studies: the problem, the boundary and the scheme, validated.

mod boundary;
mod keys;
mod model;
mod remedy;
mod scheme;

use nlpml_core::Scheme;

pub use self::boundary::{Boundary as BoundaryKeys, BoundarySetting};
pub use self::keys::File;
pub use self::model::Model;
pub use self::remedy::{explain, keys_of};
use crate::formula::{Formula, Variable};
use crate::input::{Fault, Reader};
use crate::render::numbers::{short, size};

/// What every study of an experiment starts from.
#[derive(Debug)]
pub struct Setup {
    pub model: Model,
    pub boundary: BoundarySetting,
    scheme: Scheme,
    /// A formula of h.
    time_step: Option<Formula>,
}

impl Setup {
    /// Validates the `keys`, and leaves the constants defined in the `reader`.
    pub fn read<Study>(reader: &mut Reader, keys: &File<Study>) -> Result<Self, Fault> {
        reader.define(&keys.constants, &[])?;
        let model = Model::read(reader, keys)?;
        let boundary = BoundarySetting::only(reader, keys.boundary.as_ref())?;
        let (scheme, time_step) = keys.scheme.read(reader)?;
        Ok(Self { model, boundary, scheme, time_step })
    }

    /// The scheme on a mesh of size `spacing` (h).
    pub fn scheme(&self, spacing: f64) -> Scheme {
        let mut scheme = self.scheme.clone();
        scheme.time_step = self.time_step.as_ref().map(|step| step.value(&[(Variable::Spacing, spacing)]));
        scheme
    }
}

/// A horizon, if the kernel has one, and a mesh size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mesh {
    pub horizon: Option<f64>,
    pub spacing: f64,
}

impl Mesh {
    /// Such as `δ = 0.2, h = 2⁻⁶`.
    pub fn label(&self) -> String {
        format!(
            "{}h = {}",
            self.horizon.map(|horizon| format!("δ = {}, ", short(horizon))).unwrap_or_default(),
            size(self.spacing)
        )
    }
}
