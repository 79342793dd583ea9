//! Where a load acts.

use std::ops::Range;

use pulp::Arch;

use super::{Runs, Segment};
use crate::simd::vector::add_scaled;

/// An acceleration of which only the amplitude changes in time. Its largest value has the size 1.
#[derive(Clone, Debug, Default)]
pub struct Shape {
    pub entries: Runs,
    pub values: Vec<f64>,
}

/// A load's values at one time are one for each of some entries of a field, and then the amplitude of each shape. So
/// the steppers integrate or fit a shape in time as they would a single node.
#[derive(Clone, Debug, Default)]
pub struct Loaded {
    pub entries: Runs,
    pub shapes: Vec<Shape>,
}

impl Loaded {
    /// The number of values.
    pub fn len(&self) -> usize {
        self.entries.len() + self.shapes.len()
    }

    /// Each of the parts that add up to a load with these `values`: a factor, some entries and their values.
    pub fn parts<'a>(&'a self, values: &'a [f64]) -> impl Iterator<Item = (f64, &'a Runs, &'a [f64])> {
        let (own, amplitudes) = values.split_at(self.entries.len());
        let shapes =
            amplitudes.iter().zip(&self.shapes).map(|(&factor, shape)| (factor, &shape.entries, &shape.values[..]));
        std::iter::once((1.0, &self.entries, own)).chain(shapes)
    }

    /// Adds a load to a `segment` of a `field`. `add` adds the load's values at some places to as many sums.
    pub fn add(&self, arch: Arch, segment: Segment, field: &mut [f64], add: impl Fn(Range<usize>, &mut [f64])) {
        segment.among(&self.entries).for_each(|[nodes, places]| add(places, &mut field[nodes]));
        for (place, shape) in (self.entries.len()..).zip(&self.shapes) {
            let mut amplitude = [0.0];
            add(place..place + 1, &mut amplitude);
            for [nodes, places] in segment.among(&shape.entries) {
                add_scaled(arch, &mut field[nodes], amplitude[0], &shape.values[places]);
            }
        }
    }
}
