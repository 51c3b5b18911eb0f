//! Independent jobs on all cores.

use std::num::NonZero;
use std::sync::{Mutex, OnceLock, PoisonError};
use std::thread;

use crate::work;

/// Past this, the jobs here are bound by memory, and the rest of the build wants cores too.
const MOST_THREADS: usize = 8;

pub(crate) fn thread_count() -> usize {
    static COUNT: OnceLock<usize> = OnceLock::new();
    *COUNT.get_or_init(|| thread::available_parallelism().map_or(1, NonZero::get).min(MOST_THREADS))
}

/// The results of `run`, in the order of the jobs.
pub(crate) fn map<J: Send, R: Send>(jobs: Vec<J>, run: impl Fn(J) -> R + Sync) -> Vec<R> {
    let helpers = jobs.len().min(thread_count()).saturating_sub(1);
    let mut results: Vec<Option<R>> = jobs.iter().map(|_| None).collect();
    let queue = Mutex::new(jobs.into_iter().zip(&mut results));
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    beside_helpers(helpers, &|| {
        while let Some((job, result)) = next() {
            *result = Some(run(job));
        }
    });
    results.into_iter().flatten().collect()
}

/// Not generic, as starting a thread is much code to compile.
fn beside_helpers(helpers: usize, drain: &(dyn Fn() + Sync)) {
    thread::scope(|scope| {
        for _ in 0..helpers {
            // Where no thread can be had, this one does it all.
            let meter = work::current_meter();
            let _ =
                thread::Builder::new().spawn_scoped(scope, move || work::with_meter(meter, drain));
        }
        drain();
    });
}
