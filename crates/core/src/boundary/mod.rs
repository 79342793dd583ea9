//! What stands in for the rest of the medium, beyond the open ends of the domain.
//!
//! Each boundary is a file or a folder here, and one line of the list below. It is met three times:
//! as a [`Kind`] that says how many nodes it needs, as an [`Exterior`] that is planned and costed,
//! and as a [`Treatment`] that takes part in each step. The folder `plane` holds what differs in the plane.

mod absorbing;
mod dimensions;
mod dirichlet;
mod exact;
mod kind;
mod large_domain;
pub mod line;
pub mod plane;
mod planning;
mod pml;
mod sponge;
mod treatment;
mod uniformity;

pub use self::dirichlet::Dirichlet;
pub use self::kind::Kind;
pub use self::planning::{Bounded, Exterior, Needs, Overhead, Site, Size, Steps};
pub use self::treatment::{Auxiliary, Iterates, Passive, Rule, Treatment, Treatments, Watch};
use crate::{Absorbing, Layer};

/// Defines [`Boundary`] from lines of the form `Variant(settings: Type) => kind`.
macro_rules! boundaries {
    ($($(#[$doc:meta])* $variant:ident $(($settings:ident: $type:ty))? => $kind:expr,)*) => {
        /// What stands at the open ends of the domain.
        #[derive(Clone, Debug)]
        #[non_exhaustive]
        pub enum Boundary {
            $($(#[$doc])* $variant $(($type))?,)*
        }

        impl Boundary {
            pub(crate) fn kind(&self) -> Box<dyn Kind<'_> + '_> {
                match self {
                    $(Self::$variant $(($settings))? => Box::new($kind),)*
                }
            }
        }
    };
}

boundaries! {
    /// The perfectly matched layer of Du and Zhang. It needs an analytic kernel.
    Pml(layer: Layer) => pml::Pml(layer),
    /// The transparent condition of the discrete scheme. It takes any kernel, and is stable.
    Exact => exact::Exact,
    /// A layer of plain damping.
    Sponge(layer: Layer) => sponge::Sponge(layer),
    /// Zero displacement on and beyond the ends of the domain.
    Dirichlet => Dirichlet,
    /// Walls so far away that no echo returns by the final time. The cost grows with the
    /// square of that time.
    LargeDomain => large_domain::LargeDomain,
    /// A layer that takes any kernel, and chooses its own thickness and strength.
    Absorbing(settings: Absorbing) => absorbing::Requested(settings),
}

impl Boundary {
    /// The absorbing layer, if this boundary was given one.
    pub fn layer(&self) -> Option<&Layer> {
        self.kind().layer()
    }
}
