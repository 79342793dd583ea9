//! What a run tells its caller as it goes.

use std::path::Path;

use crate::experiment::Experiment;
use crate::report::Finished;

/// What a run has to say.
pub enum Told<'a> {
    /// A note or a warning about its files.
    Note(&'a str),
    /// A study has ended, and its files are about to be written.
    Study(&'a Experiment, &'a str, &'a Result<Finished, String>),
    /// A report has been written, with its tables and figures.
    Wrote(&'a Path),
}

/// Whoever is told.
pub type Audience<'a> = &'a mut dyn FnMut(Told);
