//! What a caller chooses of a run.

use std::num::NonZeroUsize;

use nlpml_core::Limits;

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
