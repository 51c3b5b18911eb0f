//! Checks that the operations on balls enclose the results of exact arithmetic.

use super::*;
use crate::numbers::{ratio, rational, words};

#[test]
fn chains_of_operations_enclose_the_rational_result() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..3000 {
        let bits = random.u32(8..200);
        let (mut ball, mut exact) = (Ball::integer(1, bits), ratio(1, 1));
        for _ in 0..8 {
            let sign = if random.bool() { 1 } else { -1 };
            let value = ratio(sign * random.i64(1..1000), random.i64(1..40))
                * ratio(2, 1).pow(random.i32(-90..90) * random.i32(0..2));
            let other = Ball::rational(&value, random.u32(8..200));
            (ball, exact) = match random.u8(0..6) {
                0 => (ball + other, exact + value),
                1 => (other - ball, value - exact),
                2 => (ball * other, exact * value),
                3 => (ball / other, exact / value),
                4 if !exact.is_zero() => (other / ball, value / exact),
                _ => (ball * &value, exact * value),
            };
            if let Some((low, high)) = rational::endpoints(&ball) {
                assert!(low <= exact && exact <= high, "{exact} is outside {ball:?}");
            }
        }
    }
}

/// The lengths lie on both sides of the limit of `ShortInteger`, and the precisions and shifts lie
/// around word boundaries. An error is largest where both operands are at an end of their balls.
#[test]
fn sums_and_products_enclose_the_integer_result_at_word_boundaries() {
    const RADIUS_BITS: i64 = 20;
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..3000 {
        let mut any = || {
            let length = random.usize(..11);
            let word = |_| [0, 1, u64::MAX, random.u64(..)][random.usize(..4)];
            let mantissa = BigInt::from(words::to_integer(&Vec::from_iter((0..length).map(word))));
            let mantissa = if random.bool() { mantissa } else { -mantissa };
            let exponent = 64 * random.i64(1..18) + random.i64(-1..=1);
            let bits = 64 * random.u32(1..20) + random.u32(..3) - 1;
            let offset = BigInt::from([0, 0, 1, -1][random.usize(..4)]) << (exponent - RADIUS_BITS);
            let radius = Magnitude::power_of_two(exponent - RADIUS_BITS);
            let radius = if offset.is_zero() { Magnitude::ZERO } else { radius };
            let end = (&mantissa << exponent) + offset;
            (Ball { mantissa, exponent, radius, bits }, end)
        };
        let ((x, x_end), (y, y_end)) = (any(), any());
        let results =
            [(&x + &y, &x_end + &y_end), (&x - &y, &x_end - &y_end), (&x * &y, &x_end * &y_end)];
        for (ball, exact) in results {
            let error = ((&ball.mantissa << ball.exponent) - &exact).abs();
            let radius = Ball::from_magnitude(ball.radius, 64);
            let bound = float::floor_mul_pow2(&radius.mantissa, radius.exponent);
            assert!(error <= bound, "{x:?}, {y:?}");
            if x.radius.is_zero() && y.radius.is_zero() {
                let last_place = exact.bits() as i64 - i64::from(ball.bits);
                assert!(ball.radius <= Magnitude::power_of_two(last_place + 2), "{x:?}, {y:?}");
            }
        }
    }
}

#[test]
fn a_result_beyond_the_range_of_exponents_is_still_enclosed() {
    let [huge, tiny] = [MAX_EXPONENT, -MAX_EXPONENT].map(|e| Ball::dyadic(3.into(), e, 64));
    assert!(!(&huge * &huge).is_finite());
    let square = &tiny * &tiny;
    assert!(square.sign().is_none());
    assert!(square.radius >= Magnitude::from_count(9).mul_pow2(-2 * MAX_EXPONENT));
    assert_eq!((&huge * &tiny).to_f64(), 9.0);
    assert!((&tiny - &huge + &huge).radius >= tiny.abs_upper());
}

#[test]
fn exact_results_stay_exact() {
    let value = (Ball::integer(15, 64) / 5 + Ball::float(0.5, 64)) / 8;
    assert!(value.radius().is_zero());
    assert_eq!(value.to_f64(), 0.4375);
    assert!((Ball::indeterminate(64) * &BigInt::ZERO).is_zero());
}

#[test]
fn zero_does_not_hide_a_pole() {
    assert!(!(Ball::indeterminate(64) * Ball::integer(0, 64)).is_finite());
}

#[test]
fn a_wide_ball_has_a_reciprocal() {
    let reciprocal = Ball::float(1.5, 64).widened(Magnitude::ONE).recip();
    assert!((2.0..2.001).contains(&reciprocal.abs_upper().to_f64()));
}

#[test]
fn division_by_a_ball_around_zero_knows_nothing() {
    let third = Ball::rational(&ratio(1, 3), 64);
    assert!(!(&third / (&third - &third)).radius().is_finite());
}
