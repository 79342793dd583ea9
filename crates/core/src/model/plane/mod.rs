//! The continuous problem in the plane.

pub mod defects;
pub mod field;
pub mod kernel;
pub mod perforated;
pub mod problem;
pub mod radial;
pub mod sides;
pub mod survey;
pub mod truncation;

/// A position [x, y].
pub type Point = [f64; 2];

/// A rectangle, as its range of x and its range of y.
pub type Region = [[f64; 2]; 2];

/// A position, as messages give it.
pub(crate) fn place([x, y]: Point) -> String {
    format!("x = {x:.5}, y = {y:.5}")
}
