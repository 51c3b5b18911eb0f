//! The Taylor series of log Γ at a positive fraction. Its coefficients are ψ and Hurwitz's ζ.

use num_traits::ToPrimitive;

use super::constants::pi;
use super::rational::{factorial, floor_to_usize, negate_if_odd};
use super::{Ball, Magnitude, PowerSeries, Rational, bernoulli, to_rational};

/// log Γ(z - ε) up to ε^order.
pub(crate) fn log_gamma_descending(z: &Rational, order: usize, bits: u32) -> PowerSeries {
    // From here on, the terms of Stirling's series fall below 2^-bits before they turn to grow.
    let far = bits as usize / 2 + order;
    let shift = far.saturating_sub(z.to_integer().to_usize().unwrap_or(far));
    let mut series = stirling(&(z + to_rational(shift)), order, bits);

    // Γ(z - ε) = Γ(z + shift - ε) / Π (z + i - ε), and -log(w - ε) = -log w + Σ (ε / w)^k / k.
    let mut product = Ball::integer(1, bits);
    let mut sums = vec![Ball::integer(0, bits); order];
    for i in 0..shift {
        let top = z.numer() + z.denom() * i;
        product = product * &top / z.denom();
        let mut power = Ball::integer(1, bits);
        for sum in &mut sums {
            power = power * z.denom() / &top;
            *sum = &*sum + &power;
        }
    }
    series[0] = &series[0] - product.ln();
    for (k, sum) in (1..).zip(sums) {
        series[k] = &series[k] + sum / k;
    }
    PowerSeries(series)
}

/// Stirling's series at w = z - ε:
///
/// ```text
/// log Γ(w) = (w - 1/2) log w - w + log(2π) / 2 + Σ_j B_2j / (2j (2j - 1) w^(2j - 1)).
/// ```
///
/// In Binet's integral the remainder is the Laplace transform of a function that lies between zero
/// and the function whose transform is the first omitted term. A derivative only multiplies both by
/// t, so in every coefficient the remainder is at most that of the first omitted term.
fn stirling(z: &Rational, order: usize, bits: u32) -> Vec<Ball> {
    let (value, inverse) = (Ball::rational(z, bits), z.recip());
    let log = value.ln();
    let half = Ball::float(0.5, bits);
    let mut series = vec![(&value - &half) * &log - &value + pi(bits).mul_pow2(1).ln() * &half];
    let mut power = Ball::integer(1, bits);
    for k in 1..=order {
        let leading = if k == 1 { -log.clone() } else { &power / (k * (k - 1)) };
        power = power * &inverse;
        series.push(leading + &power / (2 * k));
    }

    let count = terms_needed(z, order, bits);
    let numbers = bernoulli::even_indexed(count);
    let mut odd_power = Ball::rational(&inverse, bits);
    let inverse_square = &inverse * &inverse;
    for j in 1..=count {
        let mut term = &odd_power * &numbers[j - 1] / (2 * j * (2 * j - 1));
        for (k, sum) in series.iter_mut().enumerate() {
            *sum = if j < count { &*sum + &term } else { sum.clone().widened(term.abs_upper()) };
            term = term * &(z.denom() * (2 * j - 1 + k)) / &(z.numer() * (k + 1));
        }
        odd_power = odd_power * &inverse_square;
    }
    series
}

/// Where the terms become negligible in the last coefficient, which is the slowest. An estimate.
fn terms_needed(z: &Rational, order: usize, bits: u32) -> usize {
    // 39 is just under (2π)².
    let shrink = Magnitude::reciprocal_of_integer((z.to_integer().pow(2) * 39u8).magnitude());
    let (mut size, mut count) = (Magnitude::ONE, 1);
    while size.exponent() > -i64::from(bits) && count < bits as usize {
        size = size * shrink * Magnitude::from_count((2 * count + order) * (2 * count + order + 1));
        count += 1;
    }
    count
}

/// log Γ(z + ε) up to ε^order.
pub(crate) fn log_gamma_ascending(z: &Rational, order: usize, bits: u32) -> PowerSeries {
    let PowerSeries(descending) = log_gamma_descending(z, order, bits);
    PowerSeries(descending.into_iter().enumerate().map(|(k, c)| negate_if_odd(c, k)).collect())
}

/// log Γ(x + ε) up to ε^order, for every x in a positive ball.
pub(crate) fn log_gamma_of_ball(x: &Ball, order: usize) -> PowerSeries {
    let (bits, least) = (x.bits(), x.abs_lower());
    let is_in_reach = !least.is_zero() && !x.midpoint_is_negative() && least.exponent() <= 1 << 16;
    let Some(centre) = x.midpoint_to_rational().filter(|_| is_in_reach) else {
        return PowerSeries(vec![Ball::indeterminate(bits); order + 1]);
    };
    let PowerSeries(series) = log_gamma_ascending(&centre, order, bits + 16);
    // The slope of the first coefficient is ψ(x), which is within 1/x of log x. That of coefficient
    // k is ±ζ(k + 1, x), at most x^-k (1/x + 1) by comparison with an integral.
    let inverse = least.recip();
    let log = x.abs_upper().exponent().abs().max(least.exponent().abs()) + 1;
    let mut slope = inverse + Magnitude::from_count(log as usize) * Magnitude::from_f64(0.7);
    let mut power = inverse + Magnitude::ONE;
    let widened = series.into_iter().map(|coefficient| {
        let error = slope * x.radius();
        power = power * inverse;
        slope = power;
        coefficient.with_bits(bits).widened(error)
    });
    PowerSeries(widened.collect())
}

/// Euler's B(a - ε, b) = Γ(a - ε) Γ(b) / Γ(a + b - ε), up to ε^order.
pub(crate) fn beta(a: &Rational, b: &Rational, order: usize, bits: u32) -> PowerSeries {
    if b.is_integer() && *b <= to_rational(bits) {
        // (b - 1)! / ((a - ε) ... (a + b - 1 - ε)), which spares the Bernoulli numbers.
        let mut series = vec![Ball::integer(0, bits); order + 1];
        series[0] = Ball::integer(1, bits) * &factorial(floor_to_usize(b) - 1);
        for inverse in (0..floor_to_usize(b)).map(|rise| (a + to_rational(rise)).recip()) {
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
    use crate::numbers::constants::tests::assert_agree;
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
}
