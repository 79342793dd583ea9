//! All of an experiment but its studies: the problem, the boundary and the scheme, validated.

mod boundary;
mod ends;
mod keys;
mod physics;
mod plane;
mod remedy;
mod scheme;
mod space;
mod tables;

use nlpml_core::Scheme;

pub use self::boundary::{Boundary as BoundaryKeys, BoundarySetting};
pub use self::keys::File;
pub use self::physics::Physics;
pub use self::plane::Plane;
pub use self::remedy::{advice, explain, keys_of};
pub use self::scheme::Quadrature;
pub use self::space::{Space, Vector};
pub use self::tables::{TableFiles, TableRows, uncovered};
use crate::formula::{Formula, Variable};
use crate::input::{Fault, Reader};
use crate::render::numbers::{short, size};

/// What every study of an experiment starts from.
#[derive(Debug)]
pub struct Setup {
    pub physics: Physics,
    pub boundary: BoundarySetting,
    scheme: Scheme,
    /// A formula of h.
    time_step: Option<Formula>,
}

impl Setup {
    /// Validates the `keys`, and leaves the constants defined in the `reader`.
    pub fn read<Study>(reader: &mut Reader, keys: &File<Study>, files: TableFiles) -> Result<Self, Fault> {
        tables::read(reader, &keys.tables, files)?;
        reader.define(&keys.constants, &[])?;
        let physics = Physics::read(reader, keys)?;
        if let Some(boundary) = keys.boundary.as_ref().filter(|_| !physics.is_open()) {
            return Err(Fault::at(
                &boundary.place,
                "no end is open, so a `boundary` has nothing to stand for; leave it out",
            ));
        }
        let boundary = BoundarySetting::only(reader, keys.boundary.as_ref(), physics.space())?;
        let (scheme, time_step) = keys.scheme.read(reader)?;
        Ok(Self { physics, boundary, scheme, time_step })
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
    /// The values of `delta` and `h` in formulas.
    pub fn variables(&self) -> [(Variable, f64); 2] {
        [(Variable::Horizon, self.horizon.unwrap_or(f64::NAN)), (Variable::Spacing, self.spacing)]
    }

    /// A `formula` with those put in.
    pub fn fix(&self, formula: &Formula) -> Formula {
        let used = self.variables().into_iter().filter(|variable| formula.uses(variable.0));
        used.fold(formula.clone(), |formula, (variable, value)| formula.with(variable, value))
    }

    /// Such as `δ = 0.2, h = 2⁻⁶`.
    pub fn label(&self) -> String {
        format!(
            "{}h = {}",
            self.horizon.map(|horizon| format!("δ = {}, ", short(horizon))).unwrap_or_default(),
            size(self.spacing)
        )
    }
}
