//! All of an experiment but its studies: the problem, the boundary and the scheme, validated.

mod boundary;
mod boundary_setting;
mod ends;
mod key;
mod keys;
mod mesh;
mod physics;
mod plane;
mod plane_keys;
mod problems;
mod remedy;
mod scheme;
mod space;
mod tables;

use nlpml_core::Scheme;

pub use self::boundary::Boundary as BoundaryKeys;
pub use self::boundary_setting::BoundarySetting;
pub(crate) use self::key::keyed;
pub use self::key::{Keyed, key_of, write_variant};
pub use self::keys::File;
pub use self::mesh::Mesh;
pub use self::physics::Physics;
pub use self::remedy::{advice, explain, keys_of};
pub use self::scheme::{Quadrature, SchemeSetting};
pub use self::space::{Space, Vector};
pub use self::tables::{TableFiles, TableRows, uncovered};
use crate::formula::{Formula, Variable};
use crate::input::{Fault, Reader};

/// What every study of an experiment starts from.
#[derive(Debug)]
pub struct Setup {
    pub physics: Physics,
    pub boundary: BoundarySetting,
    scheme: SchemeSetting,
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

    /// The solver's scheme on a mesh of size `spacing` (h).
    pub fn scheme(&self, spacing: f64) -> Scheme {
        self.scheme_setting(spacing).for_solver()
    }

    /// The same, as a case holds it.
    pub fn scheme_setting(&self, spacing: f64) -> SchemeSetting {
        let mut scheme = self.scheme.clone();
        scheme.time_step = self.time_step.as_ref().map(|step| step.value(&[(Variable::Spacing, spacing)]));
        scheme
    }
}
