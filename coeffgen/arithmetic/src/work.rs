//! Counts the work and the memory that a request uses, so that one past its limits always ends.
//!
//! [`metered`] runs a job with an [`Allowance`]. Arithmetic operations [`charge`] their typical
//! cost, and each long loop calls [`check`], which fails once the allowance is used up. The meter
//! is kept in a thread-local variable, so that it need not be passed through every function.
//!
//! A long job can [`measure`] a small part of itself, and give up early through [`expect`].
//!
//! No clock is read. A request is refused if the sum of all its charges exceeds the allowance, and
//! that sum is the same on every machine. Threads only change how soon the refusal is noticed.

use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

/// The allowance is used up. The code that receives this must stop, and its result is discarded.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WorkLimitError;

/// A limit on work and on the size of results.
#[derive(Clone, Copy)]
pub struct Allowance {
    /// The unit of work is the nanosecond that an optimised build typically takes. It is never
    /// timed.
    pub nanoseconds: u64,
    pub bytes: u64,
}

/// The totals that have been charged to one request, which all its threads share.
pub struct Meter {
    allowance: Allowance,
    nanoseconds: AtomicU64,
    bytes: AtomicU64,
    /// Whether the job has foreseen that it would exceed the allowance.
    is_given_up: AtomicBool,
}

impl Meter {
    fn new(allowance: Allowance) -> Arc<Self> {
        Arc::new(Self {
            allowance,
            nanoseconds: 0.into(),
            bytes: 0.into(),
            is_given_up: false.into(),
        })
    }

    fn is_within_allowance(&self) -> bool {
        self.nanoseconds.load(Relaxed) <= self.allowance.nanoseconds
            && self.bytes.load(Relaxed) <= self.allowance.bytes
            && !self.is_given_up.load(Relaxed)
    }
}

thread_local! {
    static METER: RefCell<Option<Arc<Meter>>> = const { RefCell::new(None) };
    /// The work that this thread has charged but not yet added to the shared meter.
    static PENDING: Cell<u64> = const { Cell::new(0) };
}

/// A thread adds its work to the shared meter only once it has this many nanoseconds of it, so that
/// threads seldom contend for the counter.
const FLUSH_THRESHOLD: u64 = 100_000;

/// Charges work to the current request. Only [`check`] stops a request that has used too much.
#[inline]
pub fn charge(nanoseconds: u64) {
    PENDING.set(PENDING.get().saturating_add(nanoseconds));
}

/// Charges for a product or a quotient of two integers with the given numbers of bits.
#[inline]
pub fn charge_product(first_bits: u64, second_bits: u64) {
    let (short_words, long_words) =
        (first_bits.min(second_bits) / 64 + 1, first_bits.max(second_bits) / 64 + 1);
    // Schoolbook multiplication costs one unit for each pair of 64-bit words. Past 64 words, faster
    // methods take over, and are modelled by a square root that agrees at that point.
    charge(long_words * if short_words <= 64 { short_words } else { 8 * short_words.isqrt() });
}

/// Charges for the memory of a result that is kept.
pub fn charge_bytes(bytes: u64) {
    METER.with_borrow(|meter| meter.as_ref().map(|meter| saturating_add_to(&meter.bytes, bytes)));
}

/// Fails if the current request has used up its allowance. Every loop that has no small bound on
/// its iterations must call this.
pub fn check() -> Result<(), WorkLimitError> {
    if PENDING.get() >= FLUSH_THRESHOLD {
        flush_pending();
    }
    let is_within_allowance =
        METER.with_borrow(|meter| meter.as_deref().is_none_or(Meter::is_within_allowance));
    if is_within_allowance { Ok(()) } else { Err(WorkLimitError) }
}

/// Adds this thread's pending work to the shared meter.
fn flush_pending() {
    let pending = PENDING.take();
    METER.with_borrow(|meter| {
        meter.as_ref().map(|meter| saturating_add_to(&meter.nanoseconds, pending))
    });
}

fn saturating_add_to(counter: &AtomicU64, amount: u64) {
    let _ = counter.fetch_update(Relaxed, Relaxed, |sum| Some(sum.saturating_add(amount)));
}

/// Runs `job` with a new meter. Returns its result, unless it has exceeded the allowance.
pub fn metered<R>(allowance: Allowance, job: impl FnOnce() -> R) -> Result<R, WorkLimitError> {
    let meter = Meter::new(allowance);
    let result = with_meter(Some(Arc::clone(&meter)), job);
    if meter.is_within_allowance() { Ok(result) } else { Err(WorkLimitError) }
}

/// Runs a part of a request under an allowance of its own, and then charges its work to the request.
/// Returns `None` if the part used up its own allowance, and an error if the request's is used up.
#[cfg(feature = "function")]
pub fn attempt<R>(
    allowance: Allowance,
    job: impl FnOnce() -> R,
) -> Result<Option<R>, WorkLimitError> {
    let is_cut_short = remaining() < allowance.nanoseconds;
    let allowance = Allowance { nanoseconds: allowance.nanoseconds.min(remaining()), ..allowance };
    let meter = Meter::new(allowance);
    let result = with_meter(Some(Arc::clone(&meter)), job);
    // How far threads run past an allowance depends on timing, so that excess is not charged.
    charge(meter.nanoseconds.load(Relaxed).min(allowance.nanoseconds.saturating_add(1)));
    flush_pending();
    // The part might have succeeded with its whole allowance, so the request may not go on without it.
    if is_cut_short && meter.is_given_up.load(Relaxed) {
        give_up();
    }
    check().map(|()| meter.is_within_allowance().then_some(result))
}

/// Returns the work that has been charged to the current request. No other thread may be working for it.
#[cfg(feature = "function")]
pub fn spent() -> u64 {
    flush_pending();
    current_meter().map_or(0, |meter| meter.nanoseconds.load(Relaxed))
}

/// Returns the work that is left of the current request's allowance.
pub fn remaining() -> u64 {
    flush_pending();
    current_meter().map_or(u64::MAX, |meter| {
        meter.allowance.nanoseconds.saturating_sub(meter.nanoseconds.load(Relaxed))
    })
}

/// Runs `job`, and returns the work that it charged. No other thread may be working for the request.
pub fn measure(job: &mut dyn FnMut()) -> u64 {
    let before = remaining();
    job();
    before - remaining()
}

/// Runs `job` as a trial, which is stopped at `nanoseconds` of work and is not charged to the request.
pub fn trial(nanoseconds: u64, job: &mut dyn FnMut()) {
    let _ = metered(Allowance { nanoseconds, bytes: u64::MAX }, job);
}

/// Ends the job at once if the work that is still to come, by a low estimate, would use up its allowance.
/// Otherwise a macro would stall the build for half a minute, only to be refused. No other thread may
/// be working for the request.
pub fn expect(nanoseconds: u64) -> Result<(), WorkLimitError> {
    if nanoseconds > remaining() {
        give_up();
    }
    check()
}

/// Ends the current job as if it had used up its allowance. The work that this saves is not charged.
fn give_up() {
    METER.with_borrow(|meter| meter.as_ref().map(|meter| meter.is_given_up.store(true, Relaxed)));
}

/// Returns this thread's meter, so that a worker thread can charge the same request.
pub fn current_meter() -> Option<Arc<Meter>> {
    METER.with_borrow(Clone::clone)
}

/// Runs `job` with its work charged to `meter`, or to nothing if that is `None`. The previous meter
/// is restored afterwards, even after a panic.
pub fn with_meter<R>(meter: Option<Arc<Meter>>, job: impl FnOnce() -> R) -> R {
    struct Restore(Option<Arc<Meter>>);

    impl Drop for Restore {
        fn drop(&mut self) {
            flush_pending();
            METER.set(self.0.take());
        }
    }

    flush_pending();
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

    #[cfg(feature = "function")]
    #[test]
    fn a_part_that_gives_up_ends_the_request_only_if_the_request_limited_it() {
        let run = |nanoseconds| {
            metered(ALLOWANCE, || {
                (attempt(Allowance { nanoseconds, ..ALLOWANCE }, give_up), spent())
            })
        };
        assert_eq!((run(1000), run(u64::MAX)), (Ok((Ok(None), 0)), Err(WorkLimitError)));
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
