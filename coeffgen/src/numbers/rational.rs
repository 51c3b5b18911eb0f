//! Helpers for exact integers and fractions.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::Ball;
use crate::work;

pub(crate) type Rational = num_rational::BigRational;

pub(crate) fn to_rational(value: impl Into<BigInt>) -> Rational {
    Rational::from_integer(value.into())
}

pub(crate) fn ratio(numerator: impl Into<BigInt>, denominator: impl Into<BigInt>) -> Rational {
    Rational::new(numerator.into(), denominator.into())
}

/// `value * (-1)^power`.
pub(crate) fn negate_if_odd<T: std::ops::Neg<Output = T>>(value: T, power: usize) -> T {
    if power % 2 == 1 { -value } else { value }
}

pub(crate) fn factorial(n: usize) -> BigInt {
    (1..=n).product()
}

pub(crate) fn binomial(n: usize, k: usize) -> BigInt {
    (0..k.min(n - k)).fold(BigInt::one(), |product, i| product * (n - i) / (i + 1))
}

/// The length of the longer of the numerator and the denominator.
pub(crate) fn bit_length(value: &Rational) -> u64 {
    value.numer().bits().max(value.denom().bits())
}

/// Returns the greatest common divisor of `a` and `b`, neither of which may be zero. One division
/// comes first, so the time is linear if either is small.
fn gcd(a: &BigInt, b: &BigInt) -> BigInt {
    let (large, small) = if a.bits() < b.bits() { (b, a) } else { (a, b) };
    work::charge(100 + small.bits() * (4 + small.bits() / 64));
    work::charge_product(8 * large.bits(), small.bits());
    small.gcd(&(large % small))
}

/// Returns `x + y`, in linear time if either is small, where `+` takes a quadratic gcd of the
/// result. Only a common factor of the denominators can cancel (Knuth, TAOCP volume 2, 4.5.1).
pub(crate) fn sum(x: &Rational, y: &Rational) -> Rational {
    let common = gcd(x.denom(), y.denom());
    let x_cofactor = x.denom() / &common;
    let numerator = x.numer() * (y.denom() / &common) + y.numer() * &x_cofactor;
    if numerator.is_zero() {
        return Rational::zero();
    }
    let cancelled = gcd(&numerator, &common);
    Rational::new_raw(numerator / &cancelled, x_cofactor * (y.denom() / cancelled))
}

/// `x * y`, in linear time when one is small, where `*` takes a quadratic gcd of the result.
pub(crate) fn product(x: &Rational, y: &Rational) -> Rational {
    if x.is_zero() || y.is_zero() {
        return Rational::zero();
    }
    let (first, second) = (gcd(x.numer(), y.denom()), gcd(y.numer(), x.denom()));
    Rational::new_raw(
        (x.numer() / &first) * (y.numer() / &second),
        (x.denom() / second) * (y.denom() / first),
    )
}

/// Divides a power series in ε by `constant - ε`.
pub(crate) fn divide_by_linear(series: &mut [Rational], constant: &Rational) {
    let mut carry = Rational::zero();
    for coefficient in series {
        carry = (carry + &*coefficient) / constant;
        coefficient.clone_from(&carry);
    }
}

/// Multiplies a power series in ε by `(top - ε) / (bottom - ε)`.
pub(crate) fn mul_linear_ratio(series: &mut [Rational], top: &Rational, bottom: &Rational) {
    divide_by_linear(series, bottom);
    let mut carry = Rational::zero();
    for coefficient in series {
        let product = &*coefficient * top - carry;
        carry = std::mem::replace(coefficient, product);
    }
}

/// The floor of a fraction that a check has already bounded. Zero for a negative one.
pub(crate) fn floor_to_usize(value: &Rational) -> usize {
    value.to_integer().to_usize().unwrap_or(0)
}

/// A terminating decimal as `25e-4`, and any other fraction as it is.
pub(crate) fn scientific(value: &Rational) -> String {
    let places = value.denom().bits() as u32;
    let scaled = product(value, &to_rational(BigInt::from(10).pow(places)));
    if value.is_integer() || !scaled.is_integer() {
        return value.to_string();
    }
    let digits = scaled.to_string();
    let significant = digits.trim_end_matches('0');
    format!("{significant}e-{}", places as usize - (digits.len() - significant.len()))
}

/// Two fractions with the ball between them.
pub(crate) fn endpoints(ball: &Ball) -> Option<(Rational, Rational)> {
    let (low, high, exponent) = ball.dyadic_endpoints()?;
    let unit = to_rational(2).pow(i32::try_from(exponent).ok()?);
    Some((product(&to_rational(low), &unit), product(&to_rational(high), &unit)))
}

/// The fraction with the least denominator in a ball: the one candidate worth an exact test.
pub(crate) fn simplest_fraction_in(ball: &Ball) -> Option<Rational> {
    let (low, high) = endpoints(ball)?;
    if high.is_negative() {
        return simplest_fraction_in(&-ball.clone()).map(|mirrored| -mirrored);
    }
    if !low.is_positive() {
        return Some(Rational::zero());
    }
    // Follow the continued fraction that both ends share, with its last two convergents.
    let ((mut a, mut b), (mut c, mut d)) = (low.into_raw(), high.into_raw());
    let (mut older, mut newer) = ([BigInt::zero(), BigInt::one()], [BigInt::one(), BigInt::zero()]);
    loop {
        let ceiling = a.div_ceil(&b);
        let is_last = &ceiling * &d <= c;
        let quotient = if is_last { ceiling } else { ceiling - 1 };
        let next = [0, 1].map(|i| &quotient * &newer[i] + &older[i]);
        if is_last {
            let [numerator, denominator] = next;
            return Some(Rational::new_raw(numerator, denominator));
        }
        (older, newer) = (newer, next);
        let (low_rest, high_rest) = (a - &quotient * &b, c - &quotient * &d);
        (a, b, c, d) = (d, high_rest, b, low_rest);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_narrow_ball_gives_its_fraction_back() {
        for value in [ratio(0, 1), ratio(7, 1), ratio(-1, 40), ratio(355, 113), ratio(1, 1 << 30)] {
            let ball = Ball::rational(&value, 128) / 3 * 3;
            assert_eq!(simplest_fraction_in(&ball), Some(value));
        }
    }
}
