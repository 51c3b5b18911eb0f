//! Computes in exact arithmetic the Chebyshev coefficients c_n of a log-power sum, which is a
//! linear combination of terms t^m (-log t)^l in the scaled distance t to an end of the interval.
//!
//! This has two uses. [`closed_forms`] gives the coefficients for the type `exact`.
//! [`rational_coefficient`] proves that a coefficient is a fraction, which the precision loop needs
//! where it is exactly zero or a rounding tie, because no enclosure can decide those.
//!
//! A(m,l,n) is the n-th Chebyshev coefficient of t^m (-log t)^l, with the one at n = 0 doubled.

use num_bigint::BigInt;
use num_traits::Zero;

use crate::exact::{Constant, Exact};
use crate::formula::{LogPower, LogPowerSum};
use crate::numbers::rational::{self, floor_to_usize};
use crate::numbers::{Rational, ratio, to_rational};
use crate::paper::exact_recurrence::{ExactRecurrence, closed_form};
use crate::progress;
use crate::sorted::Map;
use crate::work::{self, WorkLimitError};

/// The most steps of the recurrence, times its order, that a proof may take for an integer power.
/// Past this limit a tie is reported as undecided, and not computed for minutes.
const MAX_INTEGER_POWER_STEPS: usize = 20_000;
/// The same limit for a fractional power, whose steps need gcds and are far slower.
const MAX_FRACTIONAL_POWER_STEPS: usize = 1_000;

/// Returns the first `terms` coefficients. The function must have integer powers and no divisor.
pub fn closed_forms(function: &LogPowerSum, terms: usize) -> Result<Vec<Exact>, WorkLimitError> {
    let mut sums = vec![Exact::ZERO; terms];
    progress::begin(terms * function.powers.len());
    for power in &function.powers {
        let mut recurrence = ExactRecurrence::new(floor_to_usize(&power.m), 0, power.order())?;
        for (n, sum) in sums.iter_mut().enumerate() {
            work::check()?;
            *sum = integer_contribution(power, &recurrence, power.order(), n)
                .plus(std::mem::replace(sum, Exact::ZERO));
            recurrence.increment_n();
            progress::advance(1);
        }
    }
    sums[0] = sums[0].scaled(&ratio(1, 2));
    Ok(sums)
}

/// Returns what an integer power adds to c_n, given its recurrence at that n.
fn integer_contribution(
    power: &LogPower,
    recurrence: &ExactRecurrence,
    order: usize,
    n: usize,
) -> Exact {
    let series = recurrence.series();
    let term = |l| closed_form(&series, l).times(&power.weight(l, n % 2)).into_terms();
    Exact::sum((0..=order).flat_map(term))
}

/// Returns c_n if everything irrational in it is seen to cancel. `None` means only "not proven".
pub(super) fn rational_coefficient(function: &LogPowerSum, n: usize) -> Option<Rational> {
    let mut sum = Exact::ZERO;
    // A fractional power contributes multiples of A(f,j,0), where f is the fractional part of m.
    // They are collected here by f and j, and must all cancel.
    let mut multiples = Map::<(Rational, usize), Exact>::new();
    for power in &function.powers {
        let Some(order) = (0..=power.order()).rfind(|&l| !power.weight(l, n % 2).is_zero()) else {
            continue;
        };
        let m = floor_to_usize(&power.m);
        if power.m.is_integer() {
            let has_formula = order + usize::from(n <= m) <= 1;
            (has_formula || (m + n) * order <= MAX_INTEGER_POWER_STEPS).then_some(())?;
            sum = sum.plus(integer_contribution(
                power,
                &ExactRecurrence::new(m, n, order).ok()?,
                order,
                n,
            ));
            continue;
        }
        ((m + n) * (order + 1) <= MAX_FRACTIONAL_POWER_STEPS).then_some(())?;
        for (key, multiple) in fractional_contribution(power, n) {
            let total = multiples.remove(&key).unwrap_or(Exact::ZERO);
            multiples.insert(key, total.plus(multiple));
        }
    }
    // A(1/2,1,0) = (2 - 2 log 2) A(1/2,0,0), which can cancel against the logarithm of a constant.
    if let Some(multiple) = multiples.remove(&(ratio(1, 2), 1)) {
        let factor = Exact::sum([
            (Constant::ONE, to_rational(2)),
            (Constant::of_seed(1).0, to_rational(-2)),
        ]);
        let base = multiples.get_or_insert_with((ratio(1, 2), 0), || Exact::ZERO);
        *base = multiple.times(&factor).plus(base.clone());
    }
    let value =
        multiples.values().all(Exact::is_zero).then(|| sum.ratio_to(&function.divisor))??;
    Some(if n == 0 { value / to_rational(2) } else { value })
}

/// Returns what a fractional power adds to c_n, as multiples of A(f,j,0) that are keyed by f and j.
fn fractional_contribution(power: &LogPower, n: usize) -> Vec<((Rational, usize), Exact)> {
    let (m, half, one) = (&power.m, ratio(1, 2), to_rational(1));
    let fraction = m - m.floor();
    // The n-th coefficient of t^(m-ε) is a rational power series in ε times the first of t^(f-ε).
    // Build that series by stepping from f to m, and then from 0 to n.
    let mut series = vec![Rational::zero(); power.order() + 1];
    series[0] = to_rational(1);
    if *m < fraction {
        rational::mul_linear_ratio(&mut series, &(m + &one), &(m + &half));
    }
    for s in (0..floor_to_usize(m)).map(|offset| &fraction + to_rational(offset)) {
        rational::mul_linear_ratio(&mut series, &(&s + &half), &(&s + &one));
    }
    for k in 0..n {
        rational::mul_linear_ratio(&mut series, &(m - to_rational(k)), &(m + to_rational(k + 1)));
    }
    // Leibniz's rule gives the l-th derivative in ε of that product.
    let mut contributions = Vec::new();
    for l in 0..=power.order() {
        let (weight, mut falling_factorial) = (power.weight(l, n % 2), BigInt::from(1));
        for (j, coefficient) in series[..=l].iter().enumerate() {
            contributions.push((
                (fraction.clone(), l - j),
                weight.scaled(&(coefficient * &falling_factorial)),
            ));
            falling_factorial *= l - j;
        }
    }
    contributions
}
