//! The asymptotically compatible scheme in space.

pub mod bonds;
pub mod dispersion;
pub mod grid;
pub mod initial;
pub mod projection;
mod shared_nodes;
pub mod stiffness;
pub mod tile;
