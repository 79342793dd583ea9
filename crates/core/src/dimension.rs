//! The types whose parameter is the dimension.
//!
//! The names at the root of the crate are these on a [`Line`], and those in [`plane`](crate::plane) are these in the
//! [`Plane`].

pub use crate::model::problem::{Line, Plane, Problem};
pub use crate::plan::{Plan, Simulation};
