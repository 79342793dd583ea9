//! How a plan is carried out.

use std::num::NonZeroUsize;

use crate::checkpoint::Slots;

/// How a plan is carried out. None of it changes a digit of the result. Start from [`Control::default`] and set fields.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Control<'a> {
    /// The most threads that share the work; by default, one. A small grid takes fewer, and a line takes one.
    pub threads: NonZeroUsize,
    /// It is told now and then what share of the work is done.
    pub progress: &'a (dyn Fn(f64) + Sync),
    /// Where its runs save their states and resume from. Whole frames of the plane from before a saved state are
    /// not handed over again, and do not count in `Estimate::scheme`.
    #[doc(hidden)]
    pub checkpoints: Slots<'a>,
}

impl Default for Control<'_> {
    fn default() -> Self {
        Self { threads: NonZeroUsize::MIN, progress: &|_| {}, checkpoints: Slots::default() }
    }
}
