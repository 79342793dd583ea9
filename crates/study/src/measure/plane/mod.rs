//! A case in the plane. Its frames are measured, pictured and written as the solver hands them over, and not kept.

mod finer;
mod pictures;
mod places;
mod planning;
mod reference;
mod resumable;
mod run;

pub use self::pictures::{Picture, Pictures};
pub use self::planning::{kept_values, nodes, planning_bytes, resources};
pub use self::reference::Reference;
