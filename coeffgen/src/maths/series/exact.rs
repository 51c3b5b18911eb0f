//! The coefficients of a series in exact arithmetic.

use num_bigint::BigInt;
use num_traits::Zero;

use crate::exact::{Constant, Exact};
use crate::formula::{LogPower, LogPowerSum};
use crate::maths::paper::exact_recurrence::{ExactRecurrence, closed_form};
use crate::numbers::rational::{self, floor_to_usize};
use crate::numbers::{Rational, ratio, to_rational};
use crate::progress;
use crate::sorted::Map;
use crate::work::{self, WorkLimitError};

/// The most steps times order for which a proof is sought. Past it, a tie is reported undecided.
const INTEGER_EFFORT: usize = 20_000;
const FRACTION_EFFORT: usize = 1_000;

/// For a function with integer powers and no divisor.
pub(crate) fn closed_forms(
    function: &LogPowerSum,
    terms: usize,
) -> Result<Vec<Exact>, WorkLimitError> {
    let mut sums = vec![Exact::ZERO; terms];
    progress::begin(terms * function.powers.len());
    for power in &function.powers {
        let mut walk = ExactRecurrence::new(floor_to_usize(&power.m), 0, power.order())?;
        for (n, sum) in sums.iter_mut().enumerate() {
            work::check()?;
            *sum = share(power, &walk, power.order(), n).plus(std::mem::replace(sum, Exact::ZERO));
            walk.increment_n();
            progress::advance(1);
        }
    }
    sums[0] = sums[0].scaled(&ratio(1, 2));
    Ok(sums)
}

/// What an integer power adds to c_n.
fn share(power: &LogPower, walk: &ExactRecurrence, order: usize, n: usize) -> Exact {
    let series = walk.series();
    let term = |l| closed_form(&series, l).times(&power.weight(l, n % 2)).into_terms();
    Exact::sum((0..=order).flat_map(term))
}

/// c_n, if everything irrational in it cancels.
pub(super) fn rational_coefficient(function: &LogPowerSum, n: usize) -> Option<Rational> {
    let mut sum = Exact::ZERO;
    // Fractional powers give multiples of A(f,j,0), where f is the fractional part of m.
    let mut multiples = Map::<(Rational, usize), Exact>::new();
    for power in &function.powers {
        let Some(order) = (0..=power.order()).rfind(|&l| !power.weight(l, n % 2).is_zero()) else {
            continue;
        };
        let m = floor_to_usize(&power.m);
        if power.m.is_integer() {
            let has_formula = order + usize::from(n <= m) <= 1;
            (has_formula || (m + n) * order <= INTEGER_EFFORT).then_some(())?;
            sum = sum.plus(share(power, &ExactRecurrence::new(m, n, order).ok()?, order, n));
            continue;
        }
        ((m + n) * (order + 1) <= FRACTION_EFFORT).then_some(())?;
        for (key, multiple) in fractional_share(power, n) {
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

fn fractional_share(power: &LogPower, n: usize) -> Vec<((Rational, usize), Exact)> {
    let (m, half, one) = (&power.m, ratio(1, 2), to_rational(1));
    let fraction = m - m.floor();
    let mut series = vec![Rational::zero(); power.order() + 1];
    series[0] = to_rational(1);
    if *m < fraction {
        rational::mul_linear_ratio(&mut series, &(m + &one), &(m + &half));
    }
    for s in (0..floor_to_usize(m)).map(|rise| &fraction + to_rational(rise)) {
        rational::mul_linear_ratio(&mut series, &(&s + &half), &(&s + &one));
    }
    for k in 0..n {
        rational::mul_linear_ratio(&mut series, &(m - to_rational(k)), &(m + to_rational(k + 1)));
    }
    let mut shares = Vec::new();
    for l in 0..=power.order() {
        let (weight, mut falling) = (power.weight(l, n % 2), BigInt::from(1));
        for (j, coefficient) in series[..=l].iter().enumerate() {
            shares.push(((fraction.clone(), l - j), weight.scaled(&(coefficient * &falling))));
            falling *= l - j;
        }
    }
    shares
}
