//! What differs on a line. Its solution is complex, and so small that all its frames are held.

mod costs;
mod medium;
mod references;
mod richardson;
mod solver;

pub use self::solver::Line;
