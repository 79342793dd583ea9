//! Locks that outlive a panic. The panic is told where it happens, so it need not be told again at each lock.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// The value behind a `lock`.
pub fn locked<T>(lock: &Mutex<T>) -> MutexGuard<'_, T> {
    lock.lock().unwrap_or_else(PoisonError::into_inner)
}
