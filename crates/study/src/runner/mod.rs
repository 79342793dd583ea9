//! Running experiments: planning their cases, sharing out memory and threads, and resuming. It prints nothing.

mod batch;
mod budget;
mod cache;
mod execution;
mod options;
mod planning;
mod results;
mod schedule;
#[cfg(any(feature = "python", test))]
pub mod work_units;

pub use self::batch::Batch;
pub use self::budget::{Budget, seconds};
pub use self::cache::{Cache, own_build};
#[cfg(feature = "python")]
pub use self::execution::Measured;
pub use self::execution::{Cluster, Means, Progress, execute};
pub use self::options::Options;
pub use self::results::{Results, StudyResult};
