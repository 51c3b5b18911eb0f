//! Estimates the time and the size of a request before any work is done, and refuses one that is
//! over its budget.
//!
//! The estimates let a hopeless request fail at once, rather than when the work meter runs out.
//! They are good only to a small factor. Each kind counts its operations, and multiplies by the
//! times that this file gives for arithmetic on balls (multiprecision numbers with an error
//! radius). All those times are empirical, and are for an optimised build.

use super::Job;
use crate::error::{Error, Result};
use crate::limits::{self, Budget};
use crate::maths::Rounding;
use crate::request::EntryType;
use crate::table::TableOutline;

/// An estimate of the time that some work takes, and of the size of its result.
#[derive(Clone, Copy, Default)]
pub(in crate::kinds) struct Cost {
    pub nanoseconds: f64,
    pub bytes: f64,
}

impl Cost {
    /// Returns a cost that is only time.
    pub fn time(nanoseconds: f64) -> Self {
        Self { nanoseconds, bytes: 0.0 }
    }

    pub fn plus(self, other: Self) -> Self {
        Self { nanoseconds: self.nanoseconds + other.nanoseconds, bytes: self.bytes + other.bytes }
    }

    pub fn times(self, factor: f64) -> Self {
        Self { nanoseconds: self.nanoseconds * factor, bytes: self.bytes * factor }
    }

    pub fn is_within(self, budget: Budget) -> bool {
        self.nanoseconds <= budget.seconds * 1e9 && self.bytes <= budget.bytes
    }
}

/// Refuses a job whose number of entries, estimated size or estimated time is over the budget.
pub(super) fn check_estimate(job: &dyn Job, outline: &TableOutline, budget: Budget) -> Result<()> {
    let (entries, entry_type) = (outline.row_count(), outline.number);
    let refuse = |reason: String| Err(too_large_error(&reason, job.settings_to_reduce(), budget));
    let limit = match entry_type.rounding() {
        Some(_) => budget.entries,
        None => budget.entries.min(limits::MAX_EXACT_ENTRIES),
    };
    if entries > limit {
        return refuse(format!(
            "{entries} entries of type {entry_type} are past the limit of {limit}"
        ));
    }
    let cost = total_cost(job);
    if cost.bytes > budget.bytes {
        let (size, limit) = (cost.bytes / 1e6, budget.bytes / 1e6);
        return refuse(format!(
            "the output would be about {size:.0} MB, past the limit of {limit:.0} MB"
        ));
    }
    if !cost.is_within(budget) {
        let factor = (cost.nanoseconds / (budget.seconds * 1e9)).ceil().max(2.0);
        return refuse(format!(
            "this request would take about {factor:.0} times the limit on work"
        ));
    }
    Ok(())
}

/// Returns the error for a request that passed the estimate, and then ran out of metered work.
pub(super) fn work_limit_error(settings_to_reduce: &str, budget: Budget) -> Error {
    too_large_error(
        "this request has exceeded the limit on work or size",
        settings_to_reduce,
        budget,
    )
}

fn too_large_error(reason: &str, settings_to_reduce: &str, budget: Budget) -> Error {
    Error::refused(format!("{reason}; reduce {settings_to_reduce}{}", budget.advice))
}

/// Returns the job's own estimate, plus the cost of printing its entries.
pub(in crate::kinds) fn total_cost(job: &dyn Job) -> Cost {
    let outline = job.outline();
    job.cost().plus(printing_cost(outline.number).times(outline.row_count() as f64))
}

/// Estimates the cost of printing one entry. A closed form that is long is charged for by its kind.
fn printing_cost(entry_type: EntryType) -> Cost {
    match entry_type.rounding() {
        Some(Rounding::Decimal { digits }) => Cost {
            nanoseconds: 3.0 * multiplication_nanoseconds(working_bits(entry_type)),
            // The sign, the point, the exponent and the separator take about ten bytes.
            bytes: digits as f64 + 10.0,
        },
        Some(Rounding::FloatPair(_)) => Cost { nanoseconds: 60.0, bytes: 48.0 },
        Some(Rounding::Fixed(fixed)) if fixed.width > 128 => {
            Cost { nanoseconds: 300.0, bytes: 80.0 }
        }
        Some(_) => Cost { nanoseconds: 30.0, bytes: 24.0 },
        None => Cost { nanoseconds: 3000.0, bytes: 100.0 },
    }
}

/// Estimates the precision at which entries of this type are computed, before any bits that an
/// algorithm loses. It is that of the type, plus about two machine words of guard bits.
pub(in crate::kinds) fn working_bits(entry_type: EntryType) -> f64 {
    const GUARD_BITS: f64 = 128.0;
    const BITS_PER_DIGIT: f64 = 3.33;
    match entry_type.rounding() {
        Some(Rounding::Decimal { digits }) => GUARD_BITS + BITS_PER_DIGIT * digits as f64,
        Some(Rounding::Fixed(fixed)) => GUARD_BITS + f64::from(fixed.width.max(64)),
        _ => GUARD_BITS + 64.0,
    }
}

/// Estimates the time of an operation that is linear in the precision: a sum of two balls, or a
/// product or quotient of a ball and a small integer. It is a fixed overhead, and 2 ns for each
/// word.
pub(in crate::kinds) fn addition_nanoseconds(bits: f64) -> f64 {
    50.0 + bits / 32.0
}

/// Estimates the time of a product of two balls followed by a sum. The exponent lies between those
/// of schoolbook and Karatsuba multiplication.
pub(in crate::kinds) fn multiplication_nanoseconds(bits: f64) -> f64 {
    let words = bits / 64.0;
    2.0 * addition_nanoseconds(bits) + 2.0 * words.powf(1.75)
}

/// Estimates the time to expand a quotient of gamma functions as a power series up to this order.
pub(in crate::kinds) fn gamma_series_nanoseconds(order: f64, bits: f64) -> f64 {
    // Shifting the argument up takes linear operations on each coefficient, in proportion to the
    // bits.
    let argument_shift = (order + 2.0) * bits * 4.0 * addition_nanoseconds(bits);
    // Stirling's series takes multiplications, and so does the exponential of a power series.
    let series = (order * order + bits / 2.0) * multiplication_nanoseconds(bits);
    let bernoulli_numbers = bits.powi(3) / 8000.0;
    argument_shift + series + bernoulli_numbers
}
