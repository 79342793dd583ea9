//! The discretisation of the plane, on a square mesh.

pub mod bond_factors;
pub mod bonds;
mod corrections;
pub mod data;
pub mod dispersion;
pub mod drives;
mod energy;
pub mod forcing;
pub mod grid;
pub mod integration;
pub mod lattice;
pub mod medium;
pub mod observer;
pub mod projection;
mod roughness;
mod shapes;
mod short;
pub mod source;
pub mod stiffness;
pub mod uniform;
mod varying;
pub mod weights;
