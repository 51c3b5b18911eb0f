//! Estimates the time that a Chebyshev series will take, so that a request beyond its budget is
//! refused before any work is done. The estimates count multiprecision operations, and their
//! constant factors are empirical.

use crate::axis::Axis;
use crate::collect::CollectVec;
use crate::formula::{LogPower, LogPowerSum};
use crate::kinds::common::Cost;
use crate::kinds::common::cost::{
    addition_nanoseconds, gamma_series_nanoseconds, multiplication_nanoseconds, working_bits,
};
use crate::kinds::common::paper_cost::{closed_forms_cost, lost_bits};
use crate::maths::series::ChebyshevSeries;
use crate::numbers::rational::floor_to_usize;
use crate::request::EntryType;

/// Returns a low estimate for a formula that is sampled. Each sample costs about √bits
/// multiplications for the function's value, and about 10 for its share of the cosine transform.
pub(super) fn of_samples(series: &ChebyshevSeries, terms: usize, number: EntryType) -> Cost {
    let bits = working_bits(number) + f64::from(series.lost_bits(terms, number.rounding()));
    let samples = series.sample_count(bits as u32) as f64;
    Cost::time(samples * (bits.sqrt() + 10.0) * multiplication_nanoseconds(bits))
}

/// Returns the estimate for a sum of terms t^m (-log t)^l, which runs a recurrence for each power
/// m.
pub(super) fn of_powers(function: &LogPowerSum, terms: usize, number: EntryType) -> Cost {
    let bits = working_bits(number) + 3.0 * function.powers.len() as f64;
    let power = |power: &LogPower| {
        let (m, order) = (floor_to_usize(&power.m) as f64, power.order() as f64);
        let lost = lost_bits(&power.m, order);
        let step_cost = |bits: f64| {
            (order + 1.0)
                * (4.0 * addition_nanoseconds(bits + lost)
                    + multiplication_nanoseconds(bits + lost))
        };
        let length = if power.is_polynomial() { m.min(terms as f64) + 1.0 } else { terms as f64 };
        // The error bound computes coefficients past the last term, at a low precision.
        let lookahead_terms = if power.is_polynomial() { m } else { (3.0 * length).max(m) };
        // The recurrence starts by steps from m = 0 for an integer m, and otherwise from Γ.
        let start_cost = if power.m.is_integer() {
            (m + bits) * step_cost(bits)
        } else {
            gamma_series_nanoseconds(order, bits + lost)
        };
        let cost = Cost {
            nanoseconds: 2.0 * start_cost
                + length * step_cost(bits)
                + lookahead_terms * step_cost(192.0),
            bytes: 0.0,
        };
        if number.rounding().is_some() {
            return cost;
        }
        // Closed forms cost extra. With several powers, adding their fractions needs full gcds.
        let gcd_factor = if function.powers.len() > 1 { 20.0 } else { 1.0 };
        let (m, l) = (Axis::range("m", m as usize..m as usize + 1), power.order());
        let exact = closed_forms_cost(&m, l..l + 1, &Axis::range("n", 0..terms), number);
        cost.plus(Cost { nanoseconds: exact.nanoseconds * gcd_factor, ..exact })
    };
    // Each bound on the tail combines every singular term with every other.
    let singular = function.powers.iter().filter(|power| !power.is_polynomial());
    let count = singular.sum_of(|power| power.order() + 1) as f64;
    let tails = Cost {
        nanoseconds: count
            * count
            * (terms as f64).log2().max(4.0)
            * multiplication_nanoseconds(bits),
        bytes: 0.0,
    };
    function.powers.iter().map(power).fold(tails, Cost::plus)
}
