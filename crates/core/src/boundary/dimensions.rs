//! The types through which the boundaries meet the line and the plane.

use super::absorbing::Chosen;
use super::planning::Bounded;
use super::{line, plane};
use crate::model::problem::{Line, Plane};
use crate::model::truncation::Footprint;

impl Bounded for Line {
    type Footprint = Footprint;
    type Assembly<'a> = line::Assembly<'a>;
    type AbsorbingLayer = Chosen;
}

impl Bounded for Plane {
    type Footprint = ();
    type Assembly<'a> = plane::Assembly<'a>;
    type AbsorbingLayer = plane::Design;
}
