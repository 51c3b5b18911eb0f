//! The Taylor series of log Γ at a positive point, and Euler's beta function, in ball arithmetic.
//!
//! The constant term of the series is log Γ itself, the next is the digamma function ψ, and the
//! later ones are values of Hurwitz's zeta function ζ(k, z), divided by k. The method is to shift
//! the argument up with Γ(z + 1) = z Γ(z) until Stirling's series is accurate enough. Each series
//! is in a formal variable ε, and is cut after ε^`order`.

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::constants::pi;
use super::memo::Memo;
use super::rational::{factorial, floor_to_usize, negate_if_odd};
use super::{Ball, Magnitude, PowerSeries, Rational, bernoulli, to_rational};
use crate::collect::CollectVec;

/// The midpoint of a ball is converted to an exact fraction, which is too slow beyond 2 to this
/// power.
const MAX_ARGUMENT_EXPONENT: i64 = 1 << 16;

/// The bits carried beyond the precision of a ball, to absorb rounding errors.
const GUARD_BITS: u32 = 16;

/// Returns the series of log Γ(z - ε), for a positive z.
pub fn log_gamma_descending(z: &Rational, order: usize, bits: u32) -> PowerSeries {
    // From this argument on, the terms of Stirling's series fall below 2^-bits before they start to
    // grow.
    let min_argument = bits as usize / 2 + order;
    let shift = min_argument.saturating_sub(z.to_integer().to_usize().unwrap_or(min_argument));
    let mut series = stirling(&(z + to_rational(shift)), order, bits);

    // Undo the shift, by Γ(z - ε) = Γ(z + shift - ε) / Π (z + i - ε) and
    // -log(w - ε) = -log w + Σ (ε / w)^k / k. `product` is Π (z + i), and
    // `sums[k - 1]` is Σ (z + i)^-k.
    // The numerators are multiplied exactly until they fill the precision, which is much cheaper than
    // an operation on a ball for each.
    let (mut product, mut numerators) = (Ball::integer(1, bits), BigInt::from(1));
    let mut sums = vec![Ball::integer(0, bits); order];
    for i in 0..shift {
        let numerator = z.numer() + z.denom() * i;
        numerators *= &numerator;
        if numerators.bits() > bits.into() || i + 1 == shift {
            product = product * &std::mem::replace(&mut numerators, 1.into());
        }
        let mut power = Ball::integer(1, bits);
        for sum in &mut sums {
            power = power * z.denom() / &numerator;
            *sum = &*sum + &power;
        }
    }
    if shift > 0 {
        let denominators = Ball::integer(z.denom().clone(), bits).pow(shift as u64);
        series[0] = &series[0] - (product / denominators).ln();
    }
    for (k, sum) in (1..).zip(sums) {
        series[k] = &series[k] + sum / k;
    }
    PowerSeries(series)
}

/// Returns the coefficients in ε of Stirling's series at w = z - ε, for a large z:
///
/// ```text
/// log Γ(w) = (w - 1/2) log w - w + log(2π) / 2 + Σ_j B_2j / (2j (2j - 1) w^(2j - 1)).
/// ```
///
/// The B_2j are the Bernoulli numbers. By Binet's integral, the remainder is the Laplace transform
/// of a function of t that lies between zero and the function whose transform is the first omitted
/// term. Differentiating only multiplies both functions by -t. So in every coefficient, the
/// remainder is at most that coefficient of the first omitted term.
fn stirling(z: &Rational, order: usize, bits: u32) -> Vec<Ball> {
    // First expand the terms that come before the sum.
    let (value, inverse) = (Ball::rational(z, bits), z.recip());
    let log = value.ln();
    let half = Ball::float(0.5, bits);
    let mut series = vec![(&value - &half) * &log - &value + log_two_pi(bits) * &half];
    let mut power = Ball::integer(1, bits);
    for k in 1..=order {
        let leading = if k == 1 { -log.clone() } else { &power / (k * (k - 1)) };
        power = power * &inverse;
        series.push(leading + &power / (2 * k));
    }

    // Then add the terms of the sum. The last one is not added, but widens the result as the bound
    // on the remainder.
    let count = terms_needed(z, order, bits);
    let bernoulli_numbers = bernoulli::even_indexed(count);
    let mut odd_power = Ball::rational(&inverse, bits);
    let inverse_square = &inverse * &inverse;
    for j in 1..=count {
        let mut term = &odd_power * &bernoulli_numbers[j - 1] / (2 * j * (2 * j - 1));
        for (k, sum) in series.iter_mut().enumerate() {
            *sum = if j < count { &*sum + &term } else { sum.clone().widened(term.abs_upper()) };
            if k < order {
                term = term * &(z.denom() * (2 * j - 1 + k)) / &(z.numer() * (k + 1));
            }
        }
        odd_power = odd_power * &inverse_square;
    }
    series
}

fn log_two_pi(bits: u32) -> Ball {
    static MEMO: Memo<u32, Ball> = Memo::new();
    let cached_bits = bits.next_multiple_of(64);
    MEMO.get(cached_bits, || pi(cached_bits).mul_pow2(1).ln()).with_bits(bits)
}

/// Estimates the number of terms after which Stirling's series is negligible in the coefficient of
/// ε^`order`, which converges slowest. A poor estimate only widens the result.
fn terms_needed(z: &Rational, order: usize, bits: u32) -> usize {
    // Term j + 1 is about (2j + order)(2j + order + 1) / (2πz)² times term j, and 39 is just under
    // (2π)².
    let decay = Magnitude::reciprocal_of_integer((z.to_integer().pow(2) * 39u8).magnitude());
    let (mut term, mut count) = (Magnitude::ONE, 1);
    while term.exponent() > -i64::from(bits) && count < bits as usize {
        term = term * decay * Magnitude::from_count((2 * count + order) * (2 * count + order + 1));
        count += 1;
    }
    count
}

/// Returns the series of log Γ(z + ε), for a positive z.
pub fn log_gamma_ascending(z: &Rational, order: usize, bits: u32) -> PowerSeries {
    let PowerSeries(descending) = log_gamma_descending(z, order, bits);
    PowerSeries(descending.into_iter().enumerate().map_to_vec(|(k, c)| negate_if_odd(c, k)))
}

/// Encloses log Γ(x) by its cached Taylor polynomial at 1, if x = 1 + ε is close enough to 1. By
/// reflection, this serves every tiny argument of Γ, and those are half of all floats.
///
/// The coefficient of ε^k is ±ζ(k)/k, which is below 1/2 from k = 3 on. So for |ε| ≤ 1/2, the omitted
/// terms add up to less than the first omitted power of |ε|.
fn log_gamma_near_one(x: &Ball) -> Option<Ball> {
    const DEGREE: usize = 8;
    /// At a higher precision, few arguments are close enough to repay the polynomial.
    const MAX_BITS: u32 = 512;
    static MEMO: Memo<u32, Vec<Ball>> = Memo::new();
    let (bits, offset) = (x.bits(), x.add_integer(-1));
    let distance = offset.abs_upper();
    if bits > MAX_BITS
        || distance.pow(DEGREE as u64) > Magnitude::power_of_two(-i64::from(bits) - 8)
    {
        return None;
    }
    let cached_bits = (bits + GUARD_BITS).next_multiple_of(64);
    let series =
        MEMO.get(cached_bits, || log_gamma_ascending(&to_rational(1), DEGREE, cached_bits).0);
    // The constant term is exactly 0.
    let mut sum = Ball::integer(0, bits);
    for coefficient in series[1..].iter().rev() {
        sum = (sum + coefficient) * &offset;
    }
    Some(sum.with_bits(bits).widened(distance.pow(DEGREE as u64 + 1)))
}

/// Returns a series whose coefficients enclose those of log Γ(x + ε) for every x in the ball. They
/// are indeterminate unless the ball is positive.
pub fn log_gamma_of_ball(x: &Ball, order: usize) -> PowerSeries {
    if order == 0
        && let Some(value) = log_gamma_near_one(x)
    {
        return PowerSeries(vec![value]);
    }
    let (bits, min_x) = (x.bits(), x.abs_lower());
    let is_supported =
        !min_x.is_zero() && !x.midpoint_is_negative() && min_x.exponent() <= MAX_ARGUMENT_EXPONENT;
    let Some(centre) = x.midpoint_to_rational().filter(|_| is_supported) else {
        return PowerSeries(vec![Ball::indeterminate(bits); order + 1]);
    };
    let PowerSeries(series) = log_gamma_ascending(&centre, order, bits + GUARD_BITS);
    // Widen each coefficient by the radius times a bound on its derivative in x. For the constant
    // term that derivative is ψ(x), which is within 1/x of log x, and |log x| <= 0.7 |log2 x|. For
    // the coefficient of ε^k it is ±ζ(k + 1, x), which is at most x^-k (1/x + 1), by comparison
    // with an integral.
    let inverse = min_x.recip();
    let max_abs_log2 = x.abs_upper().exponent().abs().max(min_x.exponent().abs()) + 1;
    let mut derivative_bound =
        inverse + Magnitude::from_count(max_abs_log2 as usize) * Magnitude::from_f64(0.7);
    let mut power = inverse + Magnitude::ONE;
    let widened = series.into_iter().map(|coefficient| {
        let error = derivative_bound * x.radius();
        power = power * inverse;
        derivative_bound = power;
        coefficient.with_bits(bits).widened(error)
    });
    PowerSeries(widened.collect_vec())
}

/// Returns the series of Euler's beta function B(a - ε, b) = Γ(a - ε) Γ(b) / Γ(a + b - ε), for
/// positive a and b.
pub fn beta(a: &Rational, b: &Rational, order: usize, bits: u32) -> PowerSeries {
    if b.is_integer() && *b <= to_rational(bits) {
        // For a small integer b this is (b - 1)! / ((a - ε) ... (a + b - 1 - ε)), which needs no
        // Bernoulli numbers.
        let mut series = vec![Ball::integer(0, bits); order + 1];
        series[0] = Ball::integer(1, bits) * &factorial(floor_to_usize(b) - 1);
        for inverse in (0..floor_to_usize(b)).map(|i| (a + to_rational(i)).recip()) {
            let mut quotient = Ball::integer(0, bits);
            for coefficient in &mut series {
                quotient = (quotient + &*coefficient) * &inverse;
                *coefficient = quotient.clone();
            }
        }
        return PowerSeries(series);
    }
    let mut log =
        log_gamma_descending(a, order, bits) - log_gamma_descending(&(a + b), order, bits);
    log.0[0] = &log.0[0] + &log_gamma_descending(b, 0, bits).0[0];
    log.exp()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numbers::assert_agree;
    use crate::numbers::constants::zeta;
    use crate::numbers::ratio;

    #[test]
    fn coefficients_at_one_are_values_of_zeta() {
        for bits in [64, 150, 1200] {
            let series = log_gamma_descending(&to_rational(1), 40, bits);
            for k in 2..=40 {
                assert_agree(&(&series.0[k] * k), &zeta(k, bits), bits - 16);
            }
        }
    }

    #[test]
    fn factorials_and_the_reflection_formula() {
        let gamma = |z: Rational| log_gamma_descending(&z, 0, 300).0[0].exp();
        assert_agree(&gamma(to_rational(1001)), &Ball::integer(factorial(1000), 300), 260);
        assert_agree(&(gamma(ratio(1, 6)) * gamma(ratio(5, 6))), &(pi(300) * 2), 260);
    }

    #[test]
    fn beta_is_symmetric_though_only_one_order_takes_the_product() {
        let (a, b) = (ratio(7, 3), to_rational(5));
        let (by_product, by_gamma) = (beta(&a, &b, 0, 200), beta(&b, &a, 0, 200));
        assert_agree(&by_product.0[0], &by_gamma.0[0], 170);
    }

    #[test]
    fn the_recurrence_holds_far_from_the_origin() {
        let z = ratio(700_000_001, 7);
        let ratio = (log_gamma_descending(&(&z + to_rational(1)), 6, 256)
            - log_gamma_descending(&z, 6, 256))
        .exp();
        assert_agree(&ratio.0[0], &Ball::rational(&z, 256), 200);
        assert_agree(&ratio.0[1], &Ball::integer(-1, 256), 200);
        assert!(ratio.0[2..].iter().all(|c| c.sign().is_none() && c.abs_upper().exponent() < -200));
    }

    #[test]
    fn the_polynomial_at_one_agrees_with_stirlings_series() {
        for (sign, exponent) in [(1, -18), (-1, -18), (-1, -40), (1, -100)] {
            let x = to_rational(1) + to_rational(sign) * to_rational(2).pow(exponent);
            let near = log_gamma_near_one(&Ball::rational(&x, 128)).unwrap();
            assert_agree(&near, &log_gamma_ascending(&x, 0, 320).0[0], 120);
        }
        assert!(log_gamma_near_one(&Ball::float(1.001, 128)).is_none());
    }
}
