//! Work on several threads. Only a run that is given threads has a pool of them, and all else is done in turn.

use std::num::NonZeroUsize;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

/// Does some `work` with a pool of so many `threads`, or without one if the system grants none.
pub fn with_threads<T: Send>(threads: NonZeroUsize, work: impl FnOnce() -> T + Send) -> T {
    match (threads.get() > 1).then(|| rayon::ThreadPoolBuilder::new().num_threads(threads.get()).build()) {
        Some(Ok(pool)) => pool.install(work),
        _ => work(),
    }
}

/// The number of threads that share the present work.
pub fn threads() -> usize {
    rayon::current_thread_index().map_or(1, |_| rayon::current_num_threads())
}

/// Does `work` on each of some `jobs`, and returns the results in their order.
pub fn each<T: Send, R: Send>(jobs: impl Iterator<Item = T>, work: impl Fn(T) -> R + Send + Sync) -> Vec<R> {
    if threads() == 1 {
        return jobs.map(work).collect();
    }
    jobs.collect::<Vec<T>>().into_par_iter().with_max_len(1).map(work).collect()
}

/// The value behind a `lock`. A panic elsewhere ends the run anyway, so it need not be told twice.
pub fn locked<T>(lock: &Mutex<T>) -> MutexGuard<'_, T> {
    lock.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The [largest magnitude](crate::peak) in many `values`.
pub fn peak(values: &[f64]) -> f64 {
    match threads() {
        1 => crate::peak(values),
        threads => crate::peak(&each(values.chunks(values.len() / threads + 1), crate::peak)),
    }
}
