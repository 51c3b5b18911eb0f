//! A global counter of how far the current stage of a computation has come.
//!
//! Long computations call [`begin`] and [`advance`], and the command line reads the counter from
//! another thread to draw a progress bar. No result depends on it.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

static DONE: AtomicUsize = AtomicUsize::new(0);
static TOTAL: AtomicUsize = AtomicUsize::new(0);

/// Starts a new stage that has the given number of steps.
pub fn begin(steps: usize) {
    DONE.store(0, Relaxed);
    TOTAL.store(steps, Relaxed);
}

/// Records that more steps of the current stage are done.
pub fn advance(steps: usize) {
    DONE.fetch_add(steps, Relaxed);
}

/// Returns the number of steps done, and the number of steps in the current stage.
#[cfg(feature = "cli")]
pub fn read() -> (usize, usize) {
    (DONE.load(Relaxed), TOTAL.load(Relaxed))
}
