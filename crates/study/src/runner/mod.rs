//! Running experiments: planning their cases, sharing out memory and threads, and resuming. It prints nothing.

mod batch;
mod budget;
mod cache;
mod execution;
mod results;
mod schedule;
#[cfg(any(feature = "python", test))]
pub mod work_units;

use std::num::NonZeroUsize;

use nlpml_core::Limits;

pub use self::batch::Batch;
pub use self::budget::{Budget, seconds};
pub use self::cache::{Cache, own_build};
#[cfg(feature = "python")]
pub use self::execution::Measured;
pub use self::execution::{Cluster, Means, Progress, execute};
pub use self::results::{Results, StudyResult};
use crate::experiment::Experiment;
use crate::formula::suggestion;

/// Which studies to run, and with how much of the machine. Start from [`Options::default`] and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The names of the studies; every study if it is empty.
    pub studies: Vec<String>,
    /// The threads that the cases share; by default, one for each core. A large case in the plane takes several.
    pub threads: NonZeroUsize,
    /// The memory of the whole run, and the work of one case.
    pub limits: Limits,
}

impl Default for Options {
    fn default() -> Self {
        let threads = std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
        Self { studies: Vec::new(), threads, limits: Limits::default() }
    }
}

impl Options {
    /// Refuses the name of a study that none of the `experiments` has.
    pub(crate) fn check_names(&self, experiments: &[Experiment]) -> Result<(), String> {
        let known: Vec<&str> = experiments.iter().flat_map(Experiment::study_names).collect();
        let Some(name) = self.studies.iter().find(|name| !known.contains(&name.as_str())) else { return Ok(()) };
        let hint = suggestion(name, known.clone())
            .map_or(format!("the studies are: {}", known.join(", ")), |near| format!("did you mean `{near}`?"));
        Err(format!("there is no study `{name}`; {hint}"))
    }
}
