//! The continuous problem: kernel, data and boundary, and what can be measured of them.

pub mod absorbing;
pub mod aliasing;
pub mod confined;
pub mod ends;
pub mod field;
pub mod kernel;
pub mod layer;
pub mod line;
pub mod mixture;
pub mod pieces;
pub mod plane;
pub mod problem;
pub mod profile;
pub mod quadrature;
pub mod signed;
pub mod source_history;
pub mod survey;
pub mod truncation;
