//! The asymptotically compatible scheme in space.

pub mod bonds;
pub mod dispersion;
pub mod grid;
pub mod initial;
pub mod stiffness;
