//! Exact fractions, and the operations on them that `num-rational` lacks or does too slowly.
//!
//! The crate uses fractions for numbers that the user typed, for closed forms, and to decide ties
//! that ball arithmetic cannot.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::Ball;
use crate::collect::MapEach;
use crate::work;

/// A fraction of two big integers.
pub type Rational = num_rational::BigRational;

/// Returns an integer as a fraction.
pub fn to_rational(value: impl Into<BigInt>) -> Rational {
    Rational::from_integer(value.into())
}

/// Returns `numerator / denominator` in lowest terms.
pub fn ratio(numerator: impl Into<BigInt>, denominator: impl Into<BigInt>) -> Rational {
    Rational::new(numerator.into(), denominator.into())
}

/// Returns `value * (-1)^power`.
pub fn negate_if_odd<T: std::ops::Neg<Output = T>>(value: T, power: usize) -> T {
    if power % 2 == 1 { -value } else { value }
}

pub fn factorial(n: usize) -> BigInt {
    (1..=n).product()
}

/// Returns n choose k, for k <= n.
pub fn binomial(n: usize, k: usize) -> BigInt {
    (0..k.min(n - k)).fold(BigInt::one(), |product, i| product * (n - i) / (i + 1))
}

/// Returns the bits of the numerator or of the denominator, whichever is longer.
pub fn bit_length(value: &Rational) -> u64 {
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
pub fn sum(x: &Rational, y: &Rational) -> Rational {
    let common = gcd(x.denom(), y.denom());
    let x_cofactor = x.denom() / &common;
    let numerator = x.numer() * (y.denom() / &common) + y.numer() * &x_cofactor;
    if numerator.is_zero() {
        return Rational::zero();
    }
    let cancelled = gcd(&numerator, &common);
    Rational::new_raw(numerator / &cancelled, x_cofactor * (y.denom() / cancelled))
}

/// Returns `x * y`, in linear time if one of them is short.
///
/// The operator `*` reduces the result with a gcd that takes quadratic time. This cancels each
/// numerator against the other denominator first, which leaves the result in lowest terms.
pub fn product(x: &Rational, y: &Rational) -> Rational {
    if x.is_zero() || y.is_zero() {
        return Rational::zero();
    }
    let (first, second) = (gcd(x.numer(), y.denom()), gcd(y.numer(), x.denom()));
    Rational::new_raw(
        (x.numer() / &first) * (y.numer() / &second),
        (x.denom() / second) * (y.denom() / first),
    )
}

/// Divides a truncated power series in ε, given from its constant term up, by `constant - ε`.
pub fn divide_by_linear(series: &mut [Rational], constant: &Rational) {
    let mut carry = Rational::zero();
    for coefficient in series {
        carry = (carry + &*coefficient) / constant;
        coefficient.clone_from(&carry);
    }
}

/// Multiplies a truncated power series in ε by `(a - ε) / (b - ε)`.
pub fn mul_linear_ratio(series: &mut [Rational], a: &Rational, b: &Rational) {
    divide_by_linear(series, b);
    let mut carry = Rational::zero();
    for coefficient in series {
        let product = &*coefficient * a - carry;
        carry = std::mem::replace(coefficient, product);
    }
}

/// Returns the floor of a fraction that the caller knows to fit in a `usize`. A negative fraction
/// gives zero.
pub fn floor_to_usize(value: &Rational) -> usize {
    value.to_integer().to_usize().unwrap_or(0)
}

/// Writes a fraction exactly: as `25e-4` if it is a terminating decimal, and otherwise as `7` or
/// `1/3`.
pub fn scientific(value: &Rational) -> String {
    // A denominator 2^a 5^b has more than max(a, b) bits, so it divides 10^places.
    let places = value.denom().bits() as u32;
    let scaled = product(value, &to_rational(BigInt::from(10).pow(places)));
    if value.is_integer() || !scaled.is_integer() {
        return value.to_string();
    }
    let digits = scaled.to_string();
    let significant = digits.trim_end_matches('0');
    format!("{significant}e-{}", places as usize - (digits.len() - significant.len()))
}

/// Returns two fractions that have the ball between them, or `None` if it is indeterminate or its
/// exponent is huge.
pub fn endpoints(ball: &Ball) -> Option<(Rational, Rational)> {
    let (low, high, exponent) = ball.dyadic_endpoints()?;
    let unit = to_rational(2).pow(i32::try_from(exponent).ok()?);
    Some((product(&to_rational(low), &unit), product(&to_rational(high), &unit)))
}

/// Returns the fraction with the least denominator between the ball's endpoints. If a narrow ball
/// encloses a simple fraction, this is it, so it is the one candidate that is worth an exact test.
pub fn simplest_fraction_in(ball: &Ball) -> Option<Rational> {
    let (low, high, exponent) = ball.dyadic_endpoints()?;
    let exponent = i32::try_from(exponent).ok()?;
    if high.is_negative() {
        return simplest_fraction_in(&-ball.clone()).map(|mirrored| -mirrored);
    }
    if !low.is_positive() {
        return Some(Rational::zero());
    }
    // Expand both endpoints, a/b and c/d, as continued fractions for as long as they agree. The
    // expansion ends when an integer lies between them. `older` and `newer` are the last two
    // convergents, each as a numerator and a denominator.
    let (mut a, mut c) = (low << exponent.max(0), high << exponent.max(0));
    let mut b = BigInt::one() << exponent.min(0).unsigned_abs();
    let mut d = b.clone();
    let (mut older, mut newer) = ([BigInt::zero(), BigInt::one()], [BigInt::one(), BigInt::zero()]);
    loop {
        let ceiling = a.div_ceil(&b);
        let is_last = &ceiling * &d <= c;
        let quotient = if is_last { ceiling } else { ceiling - 1 };
        let next = [0, 1].map_each(|i| &quotient * &newer[i] + &older[i]);
        if is_last {
            let [numerator, denominator] = next;
            return Some(Rational::new_raw(numerator, denominator));
        }
        (older, newer) = (newer, next);
        let (low_remainder, high_remainder) = (a - &quotient * &b, c - &quotient * &d);
        (a, b, c, d) = (d, high_remainder, b, low_remainder);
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
