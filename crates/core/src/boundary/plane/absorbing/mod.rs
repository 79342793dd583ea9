//! The absorbing layer of the plane.
//!
//! The stiffness splits as L_h = Dxᵀ Kx Dx + Dyᵀ Ky Dy, and the layer stretches only the outer differences:
//!
//! ```text
//! ρ (q″ + (σx + σy) q′ + σx σy q) = −Dxᵀ Kx (Dx q − ψx) − Dyᵀ Ky (Dy q − ψy),
//! ψx′ + σx ψx = (σx − σy) Dx q,    and likewise ψy.
//! ```
//!
//! In the elastic model each component has its own ψ, and the part of L_h that couples them stays as it is.

mod by_bonds;
mod design;
mod exterior;
mod force;
mod layout;
mod memory;
mod response;
mod spectrum;
mod stencil;
mod watch;

pub use self::design::{Design, SUSPECT};
