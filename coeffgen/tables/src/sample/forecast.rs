//! Refuses a lookup table at once if computing all of its entries would pass the limit on work.
//!
//! The forecast is the number of entries times the mean work of a few, which are spread over the
//! table. It must not be too high, as that would refuse a table that is within the limit. So each
//! entry is measured only after the caches that it uses have been filled, and the mean is lowered by
//! its statistical uncertainty. The entries are always the same ones, so the forecast is the same on
//! every machine.

use crate::work::{self, WorkLimitError};

/// A shorter table is simply made, as a forecast would take a good part of the time.
const MIN_FORECAST_ENTRIES: usize = 64;
/// The forecast is given up after this much work, which takes a macro about two seconds.
const MAX_FORECAST_NANOSECONDS: u64 = 100_000_000;
/// The numbers of samples from which the forecast is trusted, and at which it is given up.
const SAMPLE_COUNTS: std::ops::Range<u32> = 6..48;
/// The samples so far settle the question, if they show that the table needs 1/this of the limit.
const SAFE_FACTOR: f64 = 8.0;
/// The mean is lowered by this many standard errors.
const STANDARD_ERRORS: f64 = 3.0;
/// It is then multiplied by this, for what the samples happen to have in common.
const MARGIN: f64 = 0.9;

/// Uses up the request's allowance of work, if a table of `len` entries is forecast to do so.
/// `compute` computes the entry with a given flat index, and returns whether that succeeded.
pub(super) fn check_work(
    len: usize,
    compute: &mut dyn FnMut(usize) -> bool,
) -> Result<(), WorkLimitError> {
    if len < MIN_FORECAST_ENTRIES {
        return Ok(());
    }
    let (limit, mut forecast) = (work::remaining(), 0.0);
    work::trial(MAX_FORECAST_NANOSECONDS, &mut || {
        forecast = low_estimate(len, limit as f64, compute).unwrap_or(0.0);
    });
    work::expect(forecast as u64)
}

/// Returns a low estimate of the table's work, as soon as there is one above `limit`.
fn low_estimate(len: usize, limit: f64, compute: &mut dyn FnMut(usize) -> bool) -> Option<f64> {
    // Multiples of the golden ratio are evenly spread, and do not favour round indices.
    const GOLDEN_FRACTION: f64 = 0.618_033_988_749_895;
    let (mut sum, mut sum_of_squares) = (0.0, 0.0);
    for count in 1..SAMPLE_COUNTS.end {
        let count_as_float = f64::from(count);
        let index = ((count_as_float * GOLDEN_FRACTION).fract() * (len - 1) as f64) as usize;
        // The neighbour displaces what is cached for this entry alone, such as the terms of its sum.
        // An entry that fails is left for the real computation to report.
        if !compute(index) || !compute(index + 1) {
            return None;
        }
        let entry_work = work::measure(&mut || _ = compute(index));
        let table_work = entry_work as f64 * len as f64;
        (sum, sum_of_squares) = (sum + table_work, sum_of_squares + table_work * table_work);
        let mean = sum / count_as_float;
        if mean * SAFE_FACTOR < limit || work::check().is_err() {
            return None;
        }
        let variance = (sum_of_squares / count_as_float - mean * mean).abs();
        let estimate = MARGIN * (mean - STANDARD_ERRORS * (variance / count_as_float).sqrt());
        if count >= SAMPLE_COUNTS.start && estimate > limit {
            return Some(estimate);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::work::Allowance;

    /// Returns whether a table of 10,000 entries with this work each is refused, under a limit of
    /// 100,000 an entry, and how many entries were computed to find out.
    fn outcome(work_of_entry: &mut dyn FnMut(usize) -> u64) -> (bool, usize) {
        let mut computed = 0;
        let mut compute = |index| {
            computed += 1;
            work::charge(work_of_entry(index));
            true
        };
        let allowance = Allowance { nanoseconds: 1_000_000_000, bytes: 0 };
        let result = work::metered(allowance, || check_work(10_000, &mut compute));
        (result != Ok(Ok(())), computed)
    }

    #[test]
    fn a_table_past_the_limit_is_refused_from_a_few_entries() {
        assert_eq!(outcome(&mut |_| 120_000), (true, 18));
        assert!(outcome(&mut |index| 40 * index as u64).0);
        assert_eq!(outcome(&mut |_| 1000), (false, 3));
    }

    #[test]
    fn no_table_at_the_limit_is_refused() {
        assert!(!outcome(&mut |_| 100_000).0);
        assert!(!outcome(&mut |index| 20 * index as u64).0);
        for period in 2..50 {
            let spikes = &mut |index| if index % period == 0 { 100_000 * period as u64 } else { 0 };
            assert!(!outcome(spikes).0, "{period}");
        }
        // Filling a cache is much work, but neighbouring entries would share it.
        let mut cached = std::collections::BTreeSet::new();
        assert!(!outcome(&mut |index| if cached.insert(index / 100) { 900_000 } else { 90_000 }).0);
    }
}
