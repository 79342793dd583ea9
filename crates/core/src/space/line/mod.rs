//! The asymptotically compatible scheme on a line.

pub mod bonds;
pub mod dispersion;
pub mod ends;
pub mod forces;
pub mod grid;
pub mod initial;
pub mod medium;
pub mod observer;
pub mod projection;
mod shared_nodes;
pub mod spectrum;
pub mod stiffness;
