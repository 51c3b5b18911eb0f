//! Counting work and size as they are spent, so that a request past its limits always ends.
//!
//! No clock is read. A request is refused if the sum of all its charges is past the allowance, and
//! that sum is the same on every machine. Threads only change how soon the refusal is noticed.

use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The allowance is used up. Whoever gets this stops, and its result is thrown away.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct WorkLimitError;

/// Work, as the nanoseconds that an optimised build typically takes, and the size of results.
#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    pub nanoseconds: u64,
    pub bytes: u64,
}

/// The account of one request, which its threads share.
pub(crate) struct Meter {
    allowance: Allowance,
    nanoseconds: AtomicU64,
    bytes: AtomicU64,
}

impl Meter {
    fn is_within(&self) -> bool {
        self.nanoseconds.load(Relaxed) <= self.allowance.nanoseconds
            && self.bytes.load(Relaxed) <= self.allowance.bytes
    }
}

thread_local! {
    static METER: RefCell<Option<Arc<Meter>>> = const { RefCell::new(None) };
    /// Work that the meter has not been told of yet.
    static PENDING: Cell<u64> = const { Cell::new(0) };
}

/// Threads tell the meter no more often than this, so that they don't contend for it.
const WORTH_TELLING: u64 = 100_000;

#[inline]
pub(crate) fn charge(nanoseconds: u64) {
    PENDING.set(PENDING.get().saturating_add(nanoseconds));
}

/// Charges for a product or a quotient of integers with so many bits.
#[inline]
pub(crate) fn charge_product(first_bits: u64, second_bits: u64) {
    let (short, long) =
        (first_bits.min(second_bits) / 64 + 1, first_bits.max(second_bits) / 64 + 1);
    // Long products are subquadratic.
    charge(long * if short <= 64 { short } else { 8 * short.isqrt() });
}

/// Charges for a result that is kept.
pub(crate) fn charge_bytes(bytes: u64) {
    METER.with_borrow(|meter| meter.as_ref().map(|meter| add(&meter.bytes, bytes)));
}

/// Every loop without a small bound asks this.
pub(crate) fn check() -> Result<(), WorkLimitError> {
    if PENDING.get() >= WORTH_TELLING {
        tell();
    }
    let is_within = METER.with_borrow(|meter| meter.as_deref().is_none_or(Meter::is_within));
    if is_within { Ok(()) } else { Err(WorkLimitError) }
}

fn tell() {
    let pending = PENDING.take();
    METER.with_borrow(|meter| meter.as_ref().map(|meter| add(&meter.nanoseconds, pending)));
}

fn add(counter: &AtomicU64, amount: u64) {
    let _ = counter.fetch_update(Relaxed, Relaxed, |sum| Some(sum.saturating_add(amount)));
}

/// The result of `job`, unless it has used up the allowance.
pub(crate) fn metered<R>(
    allowance: Allowance,
    job: impl FnOnce() -> R,
) -> Result<R, WorkLimitError> {
    let meter = Arc::new(Meter { allowance, nanoseconds: 0.into(), bytes: 0.into() });
    let result = with_meter(Some(Arc::clone(&meter)), job);
    if meter.is_within() { Ok(result) } else { Err(WorkLimitError) }
}

/// This thread's meter, for a thread that helps it.
pub(crate) fn current_meter() -> Option<Arc<Meter>> {
    METER.with_borrow(Clone::clone)
}

/// Runs `job` on another account, or on none.
pub(crate) fn with_meter<R>(meter: Option<Arc<Meter>>, job: impl FnOnce() -> R) -> R {
    struct Restore(Option<Arc<Meter>>);

    impl Drop for Restore {
        fn drop(&mut self) {
            tell();
            METER.set(self.0.take());
        }
    }

    tell();
    let _restore = Restore(METER.replace(meter));
    job()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::parallel;

    const ALLOWANCE: Allowance = Allowance { nanoseconds: 1_000_000, bytes: 100 };

    #[test]
    fn the_sum_over_all_threads_decides_to_the_last_unit() {
        let run = |extra| {
            metered(ALLOWANCE, || {
                parallel::map(vec![10_000; 100], charge);
                charge(extra);
                with_meter(None, || charge(u64::MAX));
            })
        };
        assert_eq!((run(0), run(1)), (Ok(()), Err(WorkLimitError)));
    }

    #[test]
    fn an_endless_loop_ends() {
        for charge in [charge, charge_bytes] {
            let endless = || {
                while check().is_ok() {
                    charge(7);
                }
            };
            assert_eq!(metered(ALLOWANCE, endless), Err(WorkLimitError));
        }
    }
}
