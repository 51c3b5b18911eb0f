//! Runs independent jobs on several threads, and returns their results in order.
//!
//! This takes the place of a thread pool crate, which every user of the macros would have to
//! compile. Work that the threads do is charged to the caller's meter (see `work.rs`).

use std::num::NonZero;
use std::sync::{Mutex, OnceLock, PoisonError};
use std::thread;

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
pub fn map<J: Send, R: Send>(
    jobs: impl IntoIterator<Item = J>,
    run: impl Fn(J) -> R + Sync,
) -> Vec<R> {
    let mut results = Vec::new();
    for task in &mut completed_tasks(jobs.into_iter(), &run) {
        results.push(task.take_result());
    }
    results
}

/// Does what [`map`] does for jobs that can fail. All of them are run, and the error is that of the
/// first job that failed, so it does not depend on the timing of the threads.
pub fn try_map<J: Send, T: Send, E: Send>(
    jobs: impl IntoIterator<Item = J>,
    run: impl Fn(J) -> Result<T, E> + Sync,
) -> Result<Vec<T>, E> {
    let mut values = Vec::new();
    for task in &mut completed_tasks(jobs.into_iter(), &run) {
        values.push(task.take_result()?);
    }
    Ok(values)
}

/// A job, which is replaced by its result when it has run.
struct Task<'a, J, R> {
    job: Option<J>,
    function: &'a (dyn Fn(J) -> R + Sync),
    result: Option<R>,
}

impl<J, R> Task<'_, J, R> {
    fn take_result(&mut self) -> R {
        let Some(result) = self.result.take() else { unreachable!("every task has run") };
        result
    }
}

/// Hides the types of a [`Task`], because the code that shares tasks among threads is slow to
/// compile for each of them.
trait AnyTask: Send {
    fn run(&mut self);
}

impl<J: Send, R: Send> AnyTask for Task<'_, J, R> {
    fn run(&mut self) {
        if let Some(job) = self.job.take() {
            self.result = Some((self.function)(job));
        }
    }
}

fn completed_tasks<J: Send, R: Send>(
    jobs: impl Iterator<Item = J>,
    function: &(dyn Fn(J) -> R + Sync),
) -> Vec<Task<'_, J, R>> {
    let mut tasks = Vec::new();
    for job in jobs {
        tasks.push(Task { job: Some(job), function, result: None });
    }
    let mut queue: Vec<&mut dyn AnyTask> = Vec::new();
    for task in &mut tasks {
        queue.push(task);
    }
    run_on_threads(queue);
    tasks
}

/// Runs the tasks on this thread and on as many others as are useful, and waits for all of them.
fn run_on_threads(tasks: Vec<&mut dyn AnyTask>) {
    let extra_threads = tasks.len().min(thread_count()).saturating_sub(1);
    let queue = Mutex::new(tasks.into_iter());
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    let worker = || {
        while let Some(task) = next() {
            task.run();
        }
    };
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
