//! The perfectly matched layer.
//!
//! In the Laplace domain the layer turns the operator L_h into A(s), with the kernel taken
//! at the stretched points x + (z/s)∫σ. The rest M(s) = A(s) − L_h is zero for bonds that
//! do not touch the layer, and vanishes as s → ∞. A closed [`contour`] around its
//! singularities therefore writes it as Σ_j M_j/(s − ξ_j): a memory with one auxiliary
//! variable for each pole ξ_j.

pub mod compression;
pub mod contour;
pub mod design;
mod enclosure;
mod evaluator;
pub mod exposure;
mod matching;
pub mod memory;
pub mod probe;
pub mod stretch;
pub mod talbot_check;
pub mod watch;
