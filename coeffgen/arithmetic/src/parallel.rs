//! Runs independent jobs on several threads, and returns their results in order.
//!
//! This takes the place of a thread pool crate, which every user of the macros would have to
//! compile. Work that the threads do is charged to the caller's meter (see `work.rs`).

use std::num::NonZero;
use std::sync::{Mutex, OnceLock, PoisonError};
use std::thread;

use crate::collect::CollectVec;
use crate::work;

/// More threads would gain little, as the jobs become limited by memory, and the rest of the user's
/// build needs cores too.
const MAX_THREADS: usize = 8;

/// Returns the number of threads to use, including the calling one.
pub fn thread_count() -> usize {
    static COUNT: OnceLock<usize> = OnceLock::new();
    *COUNT.get_or_init(|| thread::available_parallelism().map_or(1, NonZero::get).min(MAX_THREADS))
}

/// Applies `run` to each job, and returns the results in the order of the jobs. Each thread takes
/// the next job from a shared queue, so jobs may differ in cost.
pub fn map<J: Send, R: Send>(jobs: Vec<J>, run: impl Fn(J) -> R + Sync) -> Vec<R> {
    let extra_threads = jobs.len().min(thread_count()).saturating_sub(1);
    let mut results: Vec<Option<R>> = jobs.iter().map(|_| None).collect_vec();
    let queue = Mutex::new(jobs.into_iter().zip(&mut results));
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    run_on_threads(extra_threads, &|| {
        while let Some((job, result)) = next() {
            *result = Some(run(job));
        }
    });
    results.into_iter().flatten().collect_vec()
}

/// Runs `worker` on this thread and on `extra_threads` others, and waits for all of them.
///
/// It is not generic, because the code that starts a thread is slow to compile for each closure.
fn run_on_threads(extra_threads: usize, worker: &(dyn Fn() + Sync)) {
    thread::scope(|scope| {
        for _ in 0..extra_threads {
            // A failure to start a thread is ignored, as the remaining threads empty the queue.
            let meter = work::current_meter();
            let _ =
                thread::Builder::new().spawn_scoped(scope, move || work::with_meter(meter, worker));
        }
        worker();
    });
}
