//! All that a run needs besides its case.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Mutex;

use super::References;
use crate::lock::locked;
use crate::setup::Setup;

/// Where a case keeps its files, and who follows its progress.
pub trait Host: Sync {
    /// Where the VTK file of the frame with some number goes, if the run writes files.
    fn frame_path(&self, frame: usize) -> Option<PathBuf>;

    /// Where the saved state with some `name` goes, if the case can be resumed.
    fn state_path(&self, name: &str) -> Option<PathBuf>;

    /// Work that was estimated at so many `seconds` is done, or `was_saved` by an earlier run.
    fn advanced(&self, seconds: f64, was_saved: bool);
}

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub setup: &'a Setup,
    pub references: &'a References,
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
