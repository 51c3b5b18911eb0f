//! Estimates the cost of a table of the Chebyshev coefficients A(m,l,n) of x^m (-log x)^l, or of
//! the constants that are computed in the same way.
//!
//! A(m,l,n) is l! times the coefficient of ε^l in a power series that depends on m and n. A
//! recurrence takes that series from m to m + 1, or from n to n + 1, by multiplying it with a ratio
//! of linear factors in ε. The highest l is called the order. Rounded entries run the recurrence in
//! balls, and closed forms run it in exact fractions, which grow as it goes.
//!
//! The estimates only decide whether a request is refused at once. Their constant factors are
//! empirical, and they are good to a small factor.

use std::ops::Range;

use super::cost::{
    Cost, addition_nanoseconds, gamma_series_nanoseconds, multiplication_nanoseconds, working_bits,
};
use crate::axis::Axis;
use crate::collect::CollectVec;
use crate::maths::Rounding;
use crate::maths::paper::seeds::term_counts;
use crate::numbers::Rational;
use crate::numbers::rational::{self, floor_to_usize};
use crate::request::EntryType;

/// The time to round one ball to the output type.
const BALL_ROUNDING_NANOSECONDS: f64 = 500.0;
/// The time for one coefficient of one step on the double-double fast path.
const FAST_STEP_NANOSECONDS: f64 = 8.0;
/// Up to this order, the fast path rarely loses so much to cancellation that it needs balls.
const MAX_FAST_ORDER: f64 = 12.0;
/// The time to build one term of a closed form, apart from the arithmetic on its fraction.
const TERM_NANOSECONDS: f64 = 1000.0;
/// The time for one term and one order, in writing the constants A(0,l,0) in π and ζ.
const EXPANSION_NANOSECONDS: f64 = 500.0;
/// The cost of closed forms is averaged over at most this many values of each index.
const MAX_SAMPLES_PER_AXIS: usize = 8;

/// Estimates the bits that cancellation costs in a series of this order at this m.
pub(in crate::kinds) fn lost_bits(m: &Rational, order: f64) -> f64 {
    order * (2.0 * floor_to_usize(m) as f64 + 1.0).log2()
}

/// Estimates the cost of all the entries on a grid of m, l and n. With no axis `n`, it is the cost
/// of n = 0 alone, for which there is no fast path.
pub(in crate::kinds) fn recurrence_cost(
    m: &Axis,
    l: &Axis,
    n: Option<&Axis>,
    entry_type: EntryType,
) -> Cost {
    let has_fast_path = n.is_some();
    let n = n.cloned().unwrap_or_else(|| Axis::range("n", 0..1));
    let Some(rounding) = entry_type.rounding() else {
        return closed_forms_cost(m, l.naturals(), &n, entry_type);
    };
    let (last_m, order) = (floor_to_usize(&m.last()) as f64, floor_to_usize(&l.last()) as f64);
    let (first_n, n_count) = (n.naturals().start as f64, n.len as f64);
    let bits = working_bits(entry_type) + lost_bits(&m.last(), order);
    let gamma_series = gamma_series_nanoseconds(order, bits);

    // A step takes four linear operations on each coefficient, with integers as long as m is.
    let words_of_m = 1.0 + rational::bit_length(&m.first) as f64 / 64.0;
    let step = 4.0 * (order + 1.0) * addition_nanoseconds(bits) * words_of_m;

    // A small integer m is reached by steps from m = 0. Any other takes gamma functions.
    let first_series = if m.first.is_integer() && last_m < bits / 2.0 {
        let at_zero = (order + 2.0) * bits * addition_nanoseconds(bits)
            + order * order * multiplication_nanoseconds(bits);
        at_zero + last_m * step
    } else {
        gamma_series
    };
    // For each m, the first n is reached by steps or by a jump through gamma functions.
    let reaching_first_n = (first_n * step).min(4.0 * bits * step + 2.0 * gamma_series);

    let is_fast = has_fast_path && matches!(rounding, Rounding::F64 | Rounding::F32);
    let steps_in_balls = if !is_fast {
        n_count
    } else if order > MAX_FAST_ORDER {
        // At a high order the coefficients cancel until n is well above m.
        n_count.min(last_m * order * 4.0 + 100.0)
    } else {
        1.0
    };
    let all_n = steps_in_balls * (step + l.len as f64 * BALL_ROUNDING_NANOSECONDS)
        + n_count * (order + 1.0) * FAST_STEP_NANOSECONDS;
    Cost::time(first_series + m.len as f64 * (reaching_first_n + step + all_n))
}

/// Returns a few evenly spread values of an axis, each with the number of values that it stands
/// for.
fn sample_axis(axis: &Axis) -> impl Iterator<Item = (f64, f64)> {
    let (first, len) = (floor_to_usize(&axis.first), axis.len);
    let count = len.min(MAX_SAMPLES_PER_AXIS);
    (0..count).map(move |i| {
        let middle_of_group = first + (2 * i + 1) * len / (2 * count);
        (middle_of_group as f64, len as f64 / count as f64)
    })
}

/// Estimates the cost of the closed forms on a grid of m, l and n.
pub(in crate::kinds) fn closed_forms_cost(
    m: &Axis,
    l: Range<usize>,
    n: &Axis,
    entry_type: EntryType,
) -> Cost {
    let order = l.end - 1;
    // A closed form is a sum over k of the coefficient of ε^k times the constant A(0,l-k,0). Each
    // such constant is one term, unless it is expanded.
    let terms_per_constant =
        if entry_type.is_expanded() { term_counts(order) } else { vec![1.0; order + 1] };
    // This counts the terms, over all l, in which the coefficient of ε^k appears.
    let terms_using: Vec<f64> = (0..=order)
        .map_to_vec(|k| terms_per_constant[l.start.saturating_sub(k)..=order - k].iter().sum());

    let all_terms: f64 = terms_per_constant.iter().sum();
    let mut cost = Cost::time(all_terms * order as f64 * EXPANSION_NANOSECONDS);
    for (m, m_count) in sample_axis(m) {
        for (n, n_count) in sample_axis(n) {
            let size = RationalSeriesSize::at(m, n);
            let mut at_sample = Cost::time(size.step_nanoseconds(order));
            for (k, &terms) in terms_using.iter().enumerate().skip(size.leading_power) {
                at_sample = at_sample.plus(size.coefficient_cost(k, terms));
            }
            cost = cost.plus(at_sample.times(m_count * n_count));
        }
    }
    // The recurrence must also reach the first entry, with fractions that are half as long on
    // average. No steps in n are needed if only the leading coefficient is, as that has a formula.
    let (m, n) = (floor_to_usize(&m.first) as f64, floor_to_usize(&n.first) as f64);
    let size = RationalSeriesSize::at(m, n);
    let steps = if order > size.leading_power { m + n } else { m };
    cost.plus(Cost::time(steps * size.step_nanoseconds(order) / 2.0))
}

/// An estimate of how long the fractions in the exact power series are, at one m and n.
struct RationalSeriesSize {
    /// The bits of the leading coefficient, in its numerator and its denominator together.
    leading_bits: f64,
    /// The largest integer that the recurrence has divided by.
    largest_divisor: f64,
    /// The power of ε in the leading term. It is 1 for n > m, and 0 otherwise.
    leading_power: usize,
}

impl RationalSeriesSize {
    fn at(m: f64, n: f64) -> Self {
        let binomial_bits =
            if n > m { (2.0 * m + 1.0) * (n / (2.0 * m + 1.0) + 0.5).log2() } else { 0.0 };
        Self {
            leading_bits: 4.0 * m + binomial_bits,
            largest_divisor: m + m.max(n),
            leading_power: usize::from(n > m),
        }
    }

    /// Estimates the bits in the coefficient of ε^k. Each power past the leading one multiplies
    /// both the numerator and the denominator by the least common multiple of 1 to r, where r is
    /// the largest divisor. That is about e^r, which has 1.44 r bits.
    fn coefficient_bits(&self, k: usize) -> f64 {
        let powers_past_leading = k.saturating_sub(self.leading_power) as f64;
        self.leading_bits + 2.0 * 1.44 * self.largest_divisor * powers_past_leading
    }

    /// Estimates the time of one step of the recurrence.
    fn step_nanoseconds(&self, order: usize) -> f64 {
        8.0 * (order as f64 + 1.0) * addition_nanoseconds(self.coefficient_bits(order) / 2.0)
            + 4.0 * addition_nanoseconds(self.leading_bits)
    }

    /// Estimates the cost of reducing the coefficient of ε^k to lowest terms, and of building and
    /// printing the `terms` terms that use it.
    fn coefficient_cost(&self, k: usize, terms: f64) -> Cost {
        let bits = self.coefficient_bits(k);
        let reduction = if k > self.leading_power {
            self.largest_divisor / 50.0 * addition_nanoseconds(bits / 2.0)
        } else {
            0.0
        };
        let per_term = TERM_NANOSECONDS + 4.0 * multiplication_nanoseconds(bits / 2.0);
        // A term is printed as the name of its constant, and about 0.28 digits for each bit.
        Cost { nanoseconds: reduction + terms * per_term, bytes: terms * (16.0 + 0.28 * bits) }
    }
}
