//! What the kinds that rest on the paper's recurrence share: its indices, and its cost.

use std::ops::Range;

use super::cost::{
    Cost, addition_nanoseconds, gamma_series_nanoseconds, multiplication_nanoseconds, working_bits,
};
use crate::axis::Axis;
use crate::error::{Error, Result};
use crate::exact::Constant;
use crate::limits;
use crate::maths::Rounding;
use crate::maths::paper::seeds::term_counts;
use crate::numbers::rational::{self, floor_to_usize};
use crate::numbers::{Rational, ratio};
use crate::request::{EntryType, IndexDomain, Key, SettingsReader, Type, ValueKind};

pub(in crate::kinds) const M: Key = Key::new(
    "m",
    ValueKind::Index,
    "The power of x: a value (3, 1/2, 0.5) or a range (0..16, 0..=15)",
);
pub(in crate::kinds) const L: Key =
    Key::new("l", ValueKind::Index, "The power of the logarithm: a value or a range");

pub(in crate::kinds) fn read_m(reader: &mut SettingsReader) -> Result<Axis> {
    reader.axis(M, IndexDomain::RationalsAbove(ratio(-1, 2)), limits::MAX_M)
}

pub(in crate::kinds) fn read_l(reader: &mut SettingsReader) -> Result<Axis> {
    reader.axis(L, IndexDomain::IntegersFrom(0), limits::MAX_L)
}

pub(in crate::kinds) fn read_number_type(
    reader: &mut SettingsReader,
    m: &Axis,
) -> Result<EntryType> {
    reader
        .entry_type(Type::F64, (!m.first.is_integer()).then_some("closed forms need an integer m"))
}

pub(in crate::kinds) fn settings_to_reduce(number: EntryType) -> &'static str {
    match number.rounding() {
        Some(_) => "the ranges, the largest l or the digits",
        None => "the indices or their ranges, or choose the type f64 or decimal",
    }
}

/// Refuses to write A(0,l,0) in π and ζ for too large an l.
pub(in crate::kinds) fn check_expansion(number: EntryType, order: usize) -> Result<()> {
    let most = limits::MAX_EXPANDED_L;
    if order <= most || !number.is_expanded() {
        return Ok(());
    }
    Err(Error::refused(format!(
        "closed forms in pi and zeta are limited to l = {most}; reduce l, or choose the type f64 or decimal"
    )))
}

/// Every A(0,j,0) up to the last l, so that the weight of each is always at position j.
pub(in crate::kinds) fn listed_constants(l: &Axis, number: EntryType) -> Vec<Constant> {
    let order = if number.is_expanded() { 0 } else { floor_to_usize(&l.last()) };
    (0..=order).map(|l| Constant::of_seed(l).0).collect()
}

pub(in crate::kinds) fn lost_bits(m: &Rational, order: f64) -> f64 {
    order * (2.0 * floor_to_usize(m) as f64 + 1.0).log2()
}

/// The product recurrence over a grid, or without `n` at n = 0 alone.
pub(in crate::kinds) fn recurrence_cost(
    m: &Axis,
    l: &Axis,
    n: Option<&Axis>,
    number: EntryType,
) -> Cost {
    let (has_fast_path, n) = (n.is_some(), n.cloned().unwrap_or_else(|| Axis::range("n", 0..1)));
    let (top, order, end) = (
        floor_to_usize(&m.last()) as f64,
        floor_to_usize(&l.last()) as f64,
        n.naturals().end as f64,
    );
    let (rows, columns) = (m.len as f64, n.len as f64);
    let Some(rounding) = number.rounding() else {
        return closed_forms_cost(m, l.naturals(), &n, number);
    };
    let bits = working_bits(number) + lost_bits(&m.last(), order);
    let step = 4.0
        * (order + 1.0)
        * addition_nanoseconds(bits)
        * (1.0 + rational::bit_length(&m.first) as f64 / 64.0);
    let stepped_seed = (order + 2.0) * bits * addition_nanoseconds(bits)
        + order * order * multiplication_nanoseconds(bits)
        + top.min(bits) * step;
    let seed = if m.first.is_integer() && top < bits / 2.0 {
        stepped_seed
    } else {
        gamma_series_nanoseconds(order, bits)
    };
    let approach = ((end - columns) * step)
        .min(4.0 * bits * step + 2.0 * gamma_series_nanoseconds(order, bits));
    // Double-doubles give up where coefficients cancel: for high l, while n is not far above m.
    let is_fast = has_fast_path && matches!(rounding, Rounding::F64 | Rounding::F32);
    let slow = if !is_fast {
        columns
    } else if order > 12.0 {
        columns.min(top * order * 4.0 + 100.0)
    } else {
        1.0
    };
    let entries = slow * (step + l.len as f64 * 500.0) + columns * (order + 1.0) * 8.0;
    Cost { nanoseconds: seed + rows * (approach + step + entries), bytes: 0.0 }
}

/// A few values spread over an axis, and how many each stands for.
fn samples(axis: &Axis) -> impl Iterator<Item = (f64, f64)> {
    let (first, len, count) = (floor_to_usize(&axis.first), axis.len, axis.len.min(8));
    (0..count)
        .map(move |i| ((first + (2 * i + 1) * len / (2 * count)) as f64, len as f64 / count as f64))
}

/// Closed forms over a grid.
pub(in crate::kinds) fn closed_forms_cost(
    m: &Axis,
    l: Range<usize>,
    n: &Axis,
    number: EntryType,
) -> Cost {
    let order = l.end - 1;
    let counts = if number.is_expanded() { term_counts(order) } else { vec![1.0; order + 1] };
    // How many terms, over all l, have the coefficient of ε^k in their weight.
    let uses: Vec<f64> =
        (0..=order).map(|k| counts[l.start.saturating_sub(k)..=order - k].iter().sum()).collect();
    let mut cost = Cost::time(counts.iter().sum::<f64>() * order as f64 * 500.0);
    for (m, rows) in samples(m) {
        for (n, columns) in samples(n) {
            let sizes = RationalSeriesSize::at(m, n);
            let mut each = Cost::time(sizes.step(order));
            for (k, uses) in uses.iter().enumerate().skip(sizes.zeros) {
                let bits = sizes.bits(k);
                let reducing = if k > sizes.zeros {
                    sizes.reach / 50.0 * addition_nanoseconds(bits / 2.0)
                } else {
                    0.0
                };
                each = each.plus(Cost {
                    nanoseconds: reducing
                        + uses * (1000.0 + 4.0 * multiplication_nanoseconds(bits / 2.0)),
                    bytes: uses * (16.0 + 0.28 * bits),
                });
            }
            cost = cost.plus(each.times(rows * columns));
        }
    }
    // Getting to the first entry, unless it has a formula.
    let (m, n) = (floor_to_usize(&m.first) as f64, floor_to_usize(&n.first) as f64);
    let sizes = RationalSeriesSize::at(m, n);
    let steps = if order > sizes.zeros { m + n } else { m };
    cost.plus(Cost::time(steps * sizes.step(order) / 2.0))
}

/// The rational series behind the closed forms at one m and n.
struct RationalSeriesSize {
    /// The bits of its leading coefficient, above and below.
    leading: f64,
    /// The largest number that its steps divide by.
    reach: f64,
    /// Past m it has a factor ε.
    zeros: usize,
}

impl RationalSeriesSize {
    fn at(m: f64, n: f64) -> Self {
        let binomial =
            if n > m { (2.0 * m + 1.0) * (n / (2.0 * m + 1.0) + 0.5).log2() } else { 0.0 };
        Self { leading: 4.0 * m + binomial, reach: m + m.max(n), zeros: usize::from(n > m) }
    }

    /// Of the coefficient of ε^k. The least common multiple of 1 to r has 1.44 r bits.
    fn bits(&self, k: usize) -> f64 {
        self.leading + 2.0 * 1.44 * self.reach * k.saturating_sub(self.zeros) as f64
    }

    fn step(&self, order: usize) -> f64 {
        8.0 * (order as f64 + 1.0) * addition_nanoseconds(self.bits(order) / 2.0)
            + 4.0 * addition_nanoseconds(self.leading)
    }
}
