//! Jobs on several threads, within a limit on their memory.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Condvar, Mutex, PoisonError};

use crate::lock::locked;

/// How many jobs with these `needs` in bytes may run side by side in `room`, and the bytes that they may take.
///
/// It is at least one, and at most `threads`. An allocator keeps some of what a thread has freed for that
/// thread, so each is taken to hold one of the largest jobs all the time.
pub fn side_by_side(needs: impl Iterator<Item = f64>, threads: usize, room: f64) -> (usize, f64) {
    let mut needs: Vec<f64> = needs.collect();
    needs.sort_by(|a, b| b.total_cmp(a));
    let mut count = 1;
    let mut bytes = needs.first().copied().unwrap_or(0.0);
    while count < threads.min(needs.len()) && bytes + needs[count] <= room {
        bytes += needs[count];
        count += 1;
    }
    (count, bytes)
}

/// Does `work` on each of `jobs` on so many `threads`, and returns the results in their order.
///
/// `rank` gives a job's family and its length. The longest go first. A thread finishes a family before it starts
/// another, so that no more families are under way than there are threads.
pub fn in_parallel<T: Send, R: Send>(
    jobs: Vec<T>,
    threads: usize,
    rank: impl Fn(&T) -> (usize, f64),
    work: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    let mut families: BTreeMap<usize, Vec<(usize, f64, T)>> = BTreeMap::new();
    let threads = threads.min(jobs.len());
    for (index, job) in jobs.into_iter().enumerate().rev() {
        let (family, length) = rank(&job);
        families.entry(family).or_default().push((index, length, job));
    }
    let mut families: Vec<_> = families.into_values().collect();
    let length = |family: &Vec<(usize, f64, T)>| family.iter().map(|job| job.1).sum::<f64>();
    families.sort_by(|a, b| length(b).total_cmp(&length(a)));
    families.iter_mut().for_each(|family| family.sort_by(|a, b| a.1.total_cmp(&b.1)));
    let families = families.into_iter().map(Mutex::new).collect::<Vec<_>>();
    let started = AtomicUsize::new(0);

    let worker = || {
        // With no family left to start, it helps with the others.
        let own = std::iter::from_fn(|| families.get(started.fetch_add(1, Ordering::Relaxed)));
        let jobs = own.chain(&families).flat_map(|family| std::iter::from_fn(|| locked(family).pop()));
        jobs.map(|(index, _, job)| (index, work(job))).collect::<Vec<_>>()
    };
    let mut results = std::thread::scope(|scope| {
        // If the system grants fewer threads, those that there are do all the work.
        let helpers: Vec<_> =
            (1..threads).filter_map(|_| std::thread::Builder::new().spawn_scoped(scope, worker).ok()).collect();
        let mut results = worker();
        results.extend(
            helpers
                .into_iter()
                .flat_map(|helper| helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))),
        );
        results
    });
    results.sort_by_key(|result| result.0);
    results.into_iter().map(|result| result.1).collect()
}

/// The threads of a run, of which a large case takes several.
pub struct Threads {
    free: Mutex<usize>,
    freed: Condvar,
    /// It is held while a case waits, so that smaller ones do not overtake it.
    turn: Mutex<()>,
}

impl Threads {
    pub fn new(count: usize) -> Self {
        Self { free: Mutex::new(count), freed: Condvar::new(), turn: Mutex::default() }
    }

    /// Does some `work` once so many threads are free for it. The `count` must be at most their number.
    pub fn with<R>(&self, count: usize, work: impl FnOnce() -> R) -> R {
        /// Gives the threads back even if the work panics, so that no other job waits for ever.
        struct Loan<'a>(&'a Threads, usize);
        impl Drop for Loan<'_> {
            fn drop(&mut self) {
                *locked(&self.0.free) += self.1;
                self.0.freed.notify_all();
            }
        }
        let turn = self.turn.lock();
        let free = locked(&self.free);
        *self.freed.wait_while(free, |free| *free < count).unwrap_or_else(PoisonError::into_inner) -= count;
        drop(turn);
        let _loan = Loan(self, count);
        work()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_largest_jobs_decide_how_many_run_side_by_side() {
        let needs = || [1.0, 6.0, 3.0, 1.0].into_iter();
        assert_eq!(side_by_side(needs(), 8, 10.0), (3, 10.0));
        assert_eq!(side_by_side(needs(), 2, 10.0), (2, 9.0));
        assert_eq!(side_by_side(needs(), 8, 5.0), (1, 6.0));
    }

    #[test]
    fn no_more_families_are_under_way_than_threads() {
        let jobs: Vec<usize> = (0..60).collect();
        let done = Mutex::new([0; 10]);
        let results = in_parallel(
            jobs.clone(),
            3,
            |job| (job % 10, *job as f64),
            |job| {
                std::thread::yield_now();
                let mut done = done.lock().unwrap();
                done[job % 10] += 1;
                assert!(done.iter().filter(|count| (1..6).contains(*count)).count() <= 3);
                job
            },
        );
        assert_eq!(results, jobs);
    }
}
