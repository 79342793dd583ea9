//! The memory and the time that a case takes, told before it runs.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use nlpml_core::Complex64;
use nlpml_reference::Forecast;

/// The bytes of a thread's own.
pub const THREAD: f64 = 1e6;
/// The bytes for a node in a frame: of a solution, and of the outcome.
pub const VALUE: f64 = size_of::<Complex64>() as f64;
/// The bytes of a real number.
pub const REAL: f64 = size_of::<f64>() as f64;

/// What a case takes while it is solved and measured.
#[derive(Clone, Copy, Default)]
pub struct CaseResources {
    /// The most bytes without a continuous reference, and the least that such a reference needs.
    pub memory: f64,
    pub least_reference: f64,
    /// The bytes that are likely, with the reference.
    pub likely_memory: f64,
    pub seconds: f64,
    /// The threads that it can keep busy besides its own.
    pub further_threads: usize,
}

/// What computing a reference takes.
pub struct Needs {
    pub bytes: f64,
    pub seconds: f64,
}

/// How many values the outcome of a case holds.
pub struct KeptValues {
    pub snapshots: f64,
    /// Pictures count as so many values of a movie as take the same room.
    pub movie: f64,
}

/// What is foreseen of a reference that some cases share.
#[derive(Default)]
pub struct SharedForecast {
    is_counted: AtomicBool,
    /// The forecasts at its first tolerances, in their order.
    pub(super) by_tolerance: [OnceLock<Forecast>; 2],
}

impl SharedForecast {
    /// Whether the caller is the first to ask. The time of the reference counts for that case alone.
    pub(super) fn claim(&self) -> bool {
        !self.is_counted.swap(true, Ordering::Relaxed)
    }
}
