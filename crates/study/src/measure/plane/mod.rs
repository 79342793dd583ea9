//! What differs in the plane. Its frames are measured, pictured and written as the solver hands them over, and not held.

mod costs;
mod medium;
mod references;
mod richardson;
mod solver;

pub use self::solver::Plane;
