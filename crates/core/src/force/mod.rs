//! The restoring force of the medium, which is L_h q if it is linear.
//!
//! A new material is a file here with a type that implements [`Force`]. The steppers, the threads and the checkpoints
//! then serve it as they serve the others. `docs/development.md` lists what else must know of it.

mod line;
mod plane;

use sprs::CsMat;

pub use self::line::LineBonds;
use crate::space::{Ghosts, Locality, Segment};

/// A call for the restoring force on some nodes.
pub struct Request<'a> {
    pub segment: Segment,
    /// The displacement. A force may use it as scratch, but must leave it as it was.
    pub q: &'a mut [f64],
    /// The force's [own fields](Force::state_fields), which lie in memory as `q` does.
    pub state: &'a [&'a mut [f64]],
    /// The factor on the force.
    pub scale: f64,
    /// What the force is added to. It starts at the segment's first node, and ends at the last node of the last part.
    pub out: &'a mut [f64],
}

/// The restoring force. Each thread has a copy, and asks it for one segment of nodes at a time.
pub trait Force: Send {
    /// What working on one node involves, or `None` if the whole grid is best taken at once.
    fn locality(&self) -> Option<Locality>;

    /// The number of fields in its state. They start at zero, last through the run, and are part of a checkpoint.
    fn state_fields(&self) -> usize {
        0
    }

    /// The number of stages that [prepare](Self::prepare) its state before it can be added.
    fn stages(&self) -> usize {
        0
    }

    /// Does a `stage`, counted from 0, on a `segment`. It may write the state of those nodes. It may read the
    /// displacement `q`, and the fields that earlier stages wrote, as far as its bonds reach.
    fn prepare(&mut self, _stage: usize, _segment: Segment, _q: &[f64], _state: &mut [&mut [f64]]) {}

    /// Adds the force that a `request` asks for. The displacement beyond the grid is zero, unless `ghosts` fills it in.
    ///
    /// In the plane, a field also holds nodes that do not move, on and beyond walls and inside holes. The force must leave
    /// zero in `out` there, as that of the bonds does last of all.
    fn add(&mut self, request: &mut Request, ghosts: Ghosts);

    /// Whether it is linear in the displacement. Otherwise only Verlet steps can take it.
    fn is_linear(&self) -> bool;

    /// Its matrix over the nodes that move, if it is linear.
    fn matrix(&self) -> Option<CsMat<f64>>;
}
