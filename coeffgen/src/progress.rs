//! How far the work has come. The mathematics only counts; the command line may draw it.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

static DONE: AtomicUsize = AtomicUsize::new(0);
static TOTAL: AtomicUsize = AtomicUsize::new(0);

/// Starts a stage of so many steps.
pub(crate) fn begin(steps: usize) {
    DONE.store(0, Relaxed);
    TOTAL.store(steps, Relaxed);
}

pub(crate) fn advance(steps: usize) {
    DONE.fetch_add(steps, Relaxed);
}

/// The steps done, and the steps in the stage.
#[cfg(feature = "cli")]
pub(crate) fn read() -> (usize, usize) {
    (DONE.load(Relaxed), TOTAL.load(Relaxed))
}
