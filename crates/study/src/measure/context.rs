//! All that a run needs besides its case.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Mutex;

use crate::lock::locked;
use crate::setup::Setup;

/// Where a case keeps its files, and who follows its progress. The unit type keeps none, and ignores it.
pub trait Host: Sync {
    /// Where the VTK file of the frame with some number goes, if the run writes files.
    fn frame_path(&self, _frame: usize) -> Option<PathBuf> {
        None
    }

    /// Where the saved state with some `name` goes, if the case can be resumed.
    fn state_path(&self, _name: &str) -> Option<PathBuf> {
        None
    }

    /// Work that was estimated at so many `seconds` is done, or `was_saved` by an earlier run.
    fn advanced(&self, _seconds: f64, _was_saved: bool) {}
}

impl Host for () {}

/// The surroundings in which one case runs.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub setup: &'a Setup,
    pub host: &'a dyn Host,
    /// The threads that one run of the solver may take.
    pub threads: NonZeroUsize,
}

impl<'a> Context<'a> {
    /// What to tell the share that is done of a run of so many estimated `seconds`. If it `resumes`, the first share
    /// was done before.
    pub(super) fn follow(self, seconds: f64, resumes: bool) -> impl Fn(f64) + Sync + use<'a> {
        let host = self.host;
        let reached = Mutex::new(0.0);
        move |share: f64| {
            let mut reached = locked(&reached);
            if share > *reached {
                host.advanced((share - *reached) * seconds, resumes && *reached == 0.0);
                *reached = share;
            }
        }
    }
}
