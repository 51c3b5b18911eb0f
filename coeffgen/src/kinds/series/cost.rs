//! What a series will cost.

use crate::axis::Axis;
use crate::formula::{LogPower, LogPowerSum};
use crate::kinds::common::Cost;
use crate::kinds::common::cost::{
    addition_nanoseconds, gamma_series_nanoseconds, multiplication_nanoseconds, working_bits,
};
use crate::kinds::common::paper_cost::{closed_forms_cost, lost_bits};
use crate::maths::series::ChebyshevSeries;
use crate::numbers::rational::floor_to_usize;
use crate::request::EntryType;

/// The least that smooth factors take: at each sample, a function's value and a share of the transform.
pub(super) fn of_samples(series: &ChebyshevSeries, terms: usize, number: EntryType) -> Cost {
    let bits = working_bits(number) + f64::from(series.lost_bits(terms, number.rounding()));
    let samples = series.sample_count(bits as u32) as f64;
    Cost::time(samples * (bits.sqrt() + 10.0) * multiplication_nanoseconds(bits))
}

pub(super) fn of_powers(function: &LogPowerSum, terms: usize, number: EntryType) -> Cost {
    let bits = working_bits(number) + 3.0 * function.powers.len() as f64;
    let power = |power: &LogPower| {
        let (m, order) = (floor_to_usize(&power.m) as f64, power.order() as f64);
        let lost = lost_bits(&power.m, order);
        let step = |bits: f64| {
            (order + 1.0)
                * (4.0 * addition_nanoseconds(bits + lost)
                    + multiplication_nanoseconds(bits + lost))
        };
        let length = if power.is_polynomial() { m.min(terms as f64) + 1.0 } else { terms as f64 };
        // The bound looks ahead, at low precision.
        let ahead = if power.is_polynomial() { m } else { (3.0 * length).max(m) };
        let seed = if power.m.is_integer() {
            (m + bits) * step(bits)
        } else {
            gamma_series_nanoseconds(order, bits + lost)
        };
        let cost = Cost {
            nanoseconds: 2.0 * seed + length * step(bits) + ahead * step(192.0),
            bytes: 0.0,
        };
        if number.rounding().is_some() {
            return cost;
        }
        // Adding the powers' fractions takes true gcds.
        let sums = if function.powers.len() > 1 { 20.0 } else { 1.0 };
        let (m, l) = (Axis::range("m", m as usize..m as usize + 1), power.order());
        let exact = closed_forms_cost(&m, l..l + 1, &Axis::range("n", 0..terms), number);
        cost.plus(Cost { nanoseconds: exact.nanoseconds * sums, ..exact })
    };
    // Each estimate of the tail pairs every singular term with every other.
    let singular = function.powers.iter().filter(|power| !power.is_polynomial());
    let count = singular.map(|power| power.order() + 1).sum::<usize>() as f64;
    let tails = Cost {
        nanoseconds: count
            * count
            * (terms as f64).log2().max(4.0)
            * multiplication_nanoseconds(bits),
        bytes: 0.0,
    };
    function.powers.iter().map(power).fold(tails, Cost::plus)
}
