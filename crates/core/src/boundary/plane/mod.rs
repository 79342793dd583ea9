//! What stands in for the rest of the plane, beyond the open sides.

mod absorbing;
mod large_domain;
mod site;

pub use self::absorbing::{Design, SUSPECT};
pub use self::large_domain::cells_to_silence;
pub use self::site::{Assembly, Inside, Site, Surroundings};
