//! The discretisation in space, and the traits through which the time steppers see it:
//!
//! ```text
//! ρ q″ + η q′ + L_h q = f.
//! ```
//!
//! Only this module's subfolders know the dimension. To everything else a field is a flat array
//! with a value for every node, or two such parts if it is complex. Each component of a vector
//! counts as a node of its own.

mod diagonal;
pub mod line;
mod loaded;
pub mod plane;
mod rate;
mod runs;
mod segment;

use std::ops::Range;

pub use self::diagonal::Diagonal;
pub use self::loaded::{Loaded, Shape};
pub use self::runs::Runs;
pub use self::segment::{Portion, Segment};
use crate::Result;
use crate::model::pieces::Pieces;
use crate::simd::{Aligned, padded};

/// How a field lies in memory.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    /// The number of nodes.
    pub len: usize,
    pub parts: usize,
    /// A segment starts and ends on a multiple of this many nodes: 1 on a line, a row in the plane.
    pub row_len: usize,
}

impl Layout {
    /// A field that starts with `values`, and is zero from there on.
    pub fn field(self, values: &[f64]) -> Aligned {
        padded(values, self.parts * self.len)
    }

    /// Every node.
    #[cfg(test)]
    pub fn whole(self) -> Segment {
        Segment::new(0..self.len, self.len)
    }
}

/// An end of the line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Left,
    Right,
}

impl Side {
    /// The index, among `len` nodes, of the `node` that this side counts from its own wall.
    pub fn node(self, node: usize, len: usize) -> usize {
        if self == Self::Left { node } else { len - 1 - node }
    }
}

/// Fills in the ghost nodes on one side of a field that lies between its ghosts.
pub type Ghosts<'a> = &'a mut dyn FnMut(Side, &mut [f64]);

/// What working on one node involves.
#[derive(Clone, Copy, Debug)]
pub struct Locality {
    /// How many nodes away the values lie that it needs.
    pub reach: usize,
    /// About how many bytes it reads, besides the fields.
    pub bytes: usize,
    /// Whether the nodes within reach of a segment cost as much as its own, so that short segments waste work.
    pub repeats_work: bool,
    /// Otherwise, the fewest rows of a tile that it takes at nearly its full speed.
    pub least_rows: usize,
    /// Whether the last nodes are within reach of the first.
    pub is_ring: bool,
}

impl Locality {
    /// That of a line's operator.
    pub fn along_a_line(reach: usize, bytes: usize) -> Self {
        Self { reach, bytes, repeats_work: true, least_rows: 1, is_ring: false }
    }
}

/// The mass ρ.
pub trait Mass: Send + Sync {
    /// Turns `forces` into accelerations. They are a field's entries from `first` on.
    fn accelerate(&self, first: usize, forces: &mut [f64]);
}

/// A density of 1.
pub struct UnitMass;

impl Mass for UnitMass {
    fn accelerate(&self, _first: usize, _forces: &mut [f64]) {}
}

/// A density for each node, given by its inverse.
pub struct LumpedMass(pub Vec<f64>);

impl Mass for LumpedMass {
    fn accelerate(&self, first: usize, forces: &mut [f64]) {
        let (head, rest) = forces.split_at_mut(forces.len().min(self.0.len() - first % self.0.len()));
        head.iter_mut().zip(&self.0[first % self.0.len()..]).for_each(|(force, inverse)| *force *= inverse);
        rest.iter_mut().zip(self.0.iter().cycle()).for_each(|(force, inverse)| *force *= inverse);
    }
}

/// The force f, where it varies in time.
pub trait Load {
    /// The entries of a field that it acts on.
    fn entries(&self) -> &Runs;

    /// The shapes that it adds to those, which are already over the mass.
    fn shapes(&self) -> &[Shape] {
        &[]
    }

    /// Writes the force on those entries at `time`, one after another, and then the amplitude of each shape.
    fn fill(&mut self, time: f64, out: &mut [f64]) -> Result<()>;

    /// Its pieces in time.
    fn stages(&self) -> &Pieces;

    /// The share of the force by which it varies erratically in time. No stepper can do better.
    fn noise(&self) -> f64 {
        0.0
    }
}

/// What is kept of the solution at one time. Readings of several runs can be extrapolated.
#[derive(Clone, Debug, Default)]
pub struct Reading {
    pub displacement: Vec<f64>,
    pub velocity: Vec<f64>,
    pub strain: Vec<f64>,
    pub energy: f64,
    /// The stepper's estimate of the displacement's error at this time.
    pub error: f64,
}

/// What takes the readings of a run.
pub trait Observer {
    /// The nodes whose values a reading needs.
    fn nodes(&self) -> Range<usize>;

    /// Whether a reading is far smaller than those values, so that they should be dropped early.
    fn reduces(&self) -> bool;

    /// The largest magnitude inside the domain, of the whole field `q` at `time`. It is not finite if `q` has blown up.
    fn amplitude(&self, time: f64, q: &[f64]) -> f64;

    /// The reading of the `frame` with some number, at `time`, from the displacement and the velocity on its nodes,
    /// part after part.
    fn read(&mut self, frame: usize, time: f64, fields: [&[f64]; 2]) -> Result<Reading>;

    /// A cheaper way to the readings, if they need few nodes but for their energy.
    fn probes(&mut self) -> Option<&mut dyn Probes> {
        None
    }

    /// Returns once the readings that it has sent elsewhere have been dealt with.
    fn flush(&mut self) -> Result<()> {
        Ok(())
    }
}

/// An observer that reads a few nodes, and the energy apart from them.
pub trait Probes {
    fn probed(&self) -> &Runs;

    /// The energy at `time`, from the whole displacement and velocity.
    fn energy(&mut self, time: f64, fields: [&[f64]; 2]) -> Result<f64>;

    /// The rest of the reading at `time`, from the displacement and the velocity on the probed nodes.
    fn read_probed(&self, time: f64, fields: [&[f64]; 2]) -> Result<Reading>;
}
