//! What a request will cost, estimated before any of the work. Good to a small factor.

use super::Job;
use crate::error::{Error, Result};
use crate::limits::{self, Budget};
use crate::maths::Rounding;
use crate::request::EntryType;
use crate::table::TableOutline;

#[derive(Clone, Copy, Default)]
pub(in crate::kinds) struct Cost {
    pub nanoseconds: f64,
    pub bytes: f64,
}

impl Cost {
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

/// Refuses a job that is over the budget.
pub(super) fn check(job: &dyn Job, outline: &TableOutline, budget: Budget) -> Result<()> {
    let (entries, number) = (outline.row_count(), outline.number);
    let refuse = |reason: String| Err(too_large(&reason, job.settings_to_reduce(), budget));
    let most = match number.rounding() {
        Some(_) => budget.entries,
        None => budget.entries.min(limits::MAX_EXACT_ENTRIES),
    };
    if entries > most {
        return refuse(format!("{entries} entries of type {number} are past the limit of {most}"));
    }
    let cost = total_cost(job);
    if cost.bytes > budget.bytes {
        let (size, most) = (cost.bytes / 1e6, budget.bytes / 1e6);
        return refuse(format!("this would be about {size:.0} MB, past the limit of {most:.0} MB"));
    }
    if !cost.is_within(budget) {
        let factor = (cost.nanoseconds / (budget.seconds * 1e9)).ceil().max(2.0);
        return refuse(format!("this is about {factor:.0} times the limit on work"));
    }
    Ok(())
}

/// The refusal of a request that was let through, and has used up its allowance.
pub(super) fn exhausted(levers: &str, budget: Budget) -> Error {
    too_large("this has passed the limit on work or size", levers, budget)
}

fn too_large(reason: &str, levers: &str, budget: Budget) -> Error {
    Error::refused(format!("{reason}; reduce {levers}{}", budget.advice))
}

/// The job's own estimate, and the printing of its entries.
pub(in crate::kinds) fn total_cost(job: &dyn Job) -> Cost {
    let outline = job.outline();
    let entries = outline.row_count() as f64;
    let (nanoseconds, bytes) = match outline.number.rounding() {
        Some(Rounding::Decimal { digits }) => {
            (3.0 * multiplication_nanoseconds(working_bits(outline.number)), digits as f64 + 10.0)
        }
        Some(Rounding::FloatPair(_)) => (60.0, 48.0),
        Some(_) => (30.0, 24.0),
        None => (3000.0, 100.0),
    };
    job.cost().plus(Cost { nanoseconds: entries * nanoseconds, bytes: entries * bytes })
}

pub(in crate::kinds) fn working_bits(number: EntryType) -> f64 {
    match number.rounding() {
        Some(Rounding::Decimal { digits }) => 128.0 + 3.33 * digits as f64,
        _ => 192.0,
    }
}

/// Nanoseconds for an operation on a ball and a small integer.
pub(in crate::kinds) fn addition_nanoseconds(bits: f64) -> f64 {
    50.0 + bits / 32.0
}

/// Nanoseconds for a product of two balls, and a sum.
pub(in crate::kinds) fn multiplication_nanoseconds(bits: f64) -> f64 {
    2.0 * addition_nanoseconds(bits) + 2.0 * (bits / 64.0).powf(1.75)
}

/// Nanoseconds for a quotient of gamma functions as a series.
pub(in crate::kinds) fn gamma_series_nanoseconds(order: f64, bits: f64) -> f64 {
    (order + 2.0) * bits * 4.0 * addition_nanoseconds(bits)
        + (order * order + bits / 2.0) * multiplication_nanoseconds(bits)
        + bits.powi(3) / 8000.0
}
