//! Jobs on several threads, the longest first, within a limit on their memory.

use std::sync::{Condvar, Mutex, PoisonError};

use super::Request;

struct Queue<T> {
    /// Each job's index, memory and content, from the least work to the most.
    waiting: Vec<(usize, f64, T)>,
    running: usize,
    memory: f64,
}

/// Does `work` on each of `jobs`, and returns the results in their order. `size` gives a
/// job's memory and work. A job that is over the limit by itself runs alone.
pub fn in_parallel<T: Send, R: Send>(
    jobs: Vec<T>,
    request: &Request,
    size: impl Fn(&T) -> (f64, f64),
    work: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    let mut sized: Vec<_> = jobs.into_iter().enumerate().rev().map(|(index, job)| (index, size(&job), job)).collect();
    sized.sort_by(|a, b| a.1.1.total_cmp(&b.1.1));
    let threads = request.threads.min(sized.len());
    let waiting = sized.into_iter().map(|(index, (memory, _), job)| (index, memory, job)).collect();
    let (queue, freed) = (Mutex::new(Queue { waiting, running: 0, memory: 0.0 }), Condvar::new());

    let worker = || {
        let mut results = Vec::new();
        let mut state = queue.lock().unwrap_or_else(PoisonError::into_inner);
        while !state.waiting.is_empty() {
            let fits = |job: &(usize, f64, T)| state.running == 0 || state.memory + job.1 <= request.limits.memory;
            let Some(place) = state.waiting.iter().rposition(fits) else {
                state = freed.wait(state).unwrap_or_else(PoisonError::into_inner);
                continue;
            };
            let (index, memory, job) = state.waiting.remove(place);
            (state.running, state.memory) = (state.running + 1, state.memory + memory);
            drop(state);
            let booking = Booking { queue: &queue, freed: &freed, memory };
            results.push((index, work(job)));
            drop(booking);
            state = queue.lock().unwrap_or_else(PoisonError::into_inner);
        }
        results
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

/// A running job's share of the memory, given back however the job ends.
struct Booking<'a, T> {
    queue: &'a Mutex<Queue<T>>,
    freed: &'a Condvar,
    memory: f64,
}

impl<T> Drop for Booking<'_, T> {
    fn drop(&mut self) {
        let mut state = self.queue.lock().unwrap_or_else(PoisonError::into_inner);
        (state.running, state.memory) = (state.running - 1, state.memory - self.memory);
        self.freed.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

    use super::*;

    #[test]
    fn jobs_side_by_side_stay_within_the_memory_limit() {
        let mut request =
            Request { files: Vec::new(), studies: Vec::new(), threads: 8, limits: nlpml_core::Limits::default() };
        request.limits.memory = 10.0;
        let (in_use, most) = (AtomicUsize::new(0), AtomicUsize::new(0));
        let jobs: Vec<usize> = (0..40).map(|job| 1 + job * 7 % 9).collect();
        let results = in_parallel(
            jobs.clone(),
            &request,
            |&job| (job as f64, 1.0),
            |job| {
                most.fetch_max(in_use.fetch_add(job, SeqCst) + job, SeqCst);
                std::thread::sleep(std::time::Duration::from_millis(1));
                in_use.fetch_sub(job, SeqCst);
                job
            },
        );
        assert_eq!(results, jobs);
        assert!(most.into_inner() <= 10);
    }
}
