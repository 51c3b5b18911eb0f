//! Truncated power series in a formal variable ε, with balls as coefficients.
//!
//! A series carries a function's value together with its derivatives in a parameter. The crate
//! needs this because differentiating x^m with respect to m brings down powers of log x, so one
//! series gives the results for all those powers. Unlike a Taylor model, a series bounds only its
//! coefficients, and says nothing of the omitted terms.

use std::ops::{Add, Mul, Sub};

use num_bigint::BigInt;
use num_traits::{One, ToPrimitive, Zero};

use super::{Ball, Magnitude, dot, float};
use crate::collect::CollectVec;
use crate::work;

/// The coefficients of 1, ε, ε², and so on. There is always at least one.
#[derive(Clone, Debug)]
pub struct PowerSeries(pub Vec<Ball>);

impl PowerSeries {
    /// Returns the highest power of ε that is kept.
    pub fn order(&self) -> usize {
        self.0.len() - 1
    }

    /// Returns the working precision.
    pub fn bits(&self) -> u32 {
        self.0[0].bits()
    }

    /// Multiplies the series by (N - kε) / (D - kε), where N is `numerator`, D is `denominator`,
    /// which must be positive, and k is `slope`. With a the old coefficients, q those of the
    /// quotient by D - kε, and a' the new ones,
    ///
    /// ```text
    /// q_j = (a_j + k q_(j-1)) / D,    a'_j = N q_j - k q_(j-1) = (N/D) a_j + (N/D - 1) k q_(j-1).
    /// ```
    ///
    /// Tables of many digits spend most of their time here, so this works in place, on mantissas
    /// that share one exponent. Then only the division rounds, by less than one unit. The last form
    /// of a'_j shows how earlier errors propagate: that of a_j by the factor N/D, and that of k
    /// q_(j-1) by N/D - 1.
    pub fn mul_linear_ratio(&mut self, numerator: &BigInt, denominator: &BigInt, slope: &BigInt) {
        let words = (1 + u64::from(self.bits()) / 64) * (1 + denominator.bits() / 64);
        work::charge(self.0.len() as u64 * (150 + 8 * words));
        let unit = Magnitude::power_of_two(self.align(denominator.bits()));
        let abs_bound = |integer: &BigInt| Magnitude::from_integer_up(integer.magnitude());
        let reciprocal = Magnitude::reciprocal_of_integer(denominator.magnitude());
        let (numerator_bound, slope_bound) = (abs_bound(numerator), abs_bound(slope));
        let carried_gain = abs_bound(&(numerator - denominator)) * reciprocal;
        // `carry` is k q_(j-1), and `carry_error` is a bound on its error.
        let (mut carry, mut carry_error) = (BigInt::ZERO, Magnitude::ZERO);
        for Ball { mantissa, radius, .. } in &mut self.0 {
            let mut quotient = std::mem::take(mantissa) + &carry;
            let rounding = if quotient.is_zero() { Magnitude::ZERO } else { unit };
            match denominator.to_u64() {
                Some(word) => quotient /= word,
                None => quotient /= denominator,
            }
            *mantissa = &quotient * numerator - &carry;
            let own_error = *radius * reciprocal + rounding;
            *radius = own_error * numerator_bound + carry_error * carried_gain;
            carry_error = (own_error + carry_error * reciprocal) * slope_bound;
            carry = if slope.is_one() { quotient } else { quotient * slope };
        }
    }

    /// Gives every coefficient the same exponent, and returns it. The smallest coefficient then has
    /// at least `guard_bits` beyond the working precision.
    fn align(&mut self, guard_bits: u64) -> i64 {
        let mut least = Magnitude::INFINITE;
        for ball in &self.0 {
            let bound = ball.abs_upper();
            if !bound.is_zero() {
                least = least.min(bound);
            }
        }
        let min_exponent = if least.is_finite() { least.exponent() } else { 0 };
        let max_exponent = min_exponent - i64::from(self.bits()) - guard_bits as i64;
        // Any exponent within 64 of the maximum will do. A new one is taken from the middle of that
        // window, so that most calls need no shift.
        let current = self.0[0].exponent;
        let exponent = if (max_exponent - 64..=max_exponent).contains(&current) {
            current
        } else {
            max_exponent - 32
        };
        for ball in &mut self.0 {
            if ball.exponent == exponent {
                continue;
            }
            if ball.exponent < exponent && !ball.mantissa.is_zero() {
                ball.radius = ball.radius + Magnitude::power_of_two(exponent);
            }
            ball.mantissa = float::floor_mul_pow2(&ball.mantissa, ball.exponent - exponent);
            ball.exponent = exponent;
        }
        exponent
    }

    /// Returns the exponential of the series f, by the recurrence that follows from (exp f)' = f'
    /// exp f.
    pub fn exp(&self) -> Self {
        let derivative: Vec<Ball> = (1..).zip(&self.0[1..]).map_to_vec(|(k, c)| c * k);
        let mut result = vec![self.0[0].exp()];
        for k in 1..=self.order() {
            result.push(dot(derivative.iter().zip(result.iter().rev()), self.bits()) / k);
        }
        Self(result)
    }
}

impl Add for PowerSeries {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.into_iter().zip(other.0).map_to_vec(|(x, y)| x + y))
    }
}

impl Sub for PowerSeries {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0.into_iter().zip(other.0).map_to_vec(|(x, y)| x - y))
    }
}

impl Mul for &PowerSeries {
    type Output = PowerSeries;

    fn mul(self, other: Self) -> PowerSeries {
        let coefficient = |k| dot(self.0.iter().zip(other.0[..=k].iter().rev()), self.bits());
        PowerSeries((0..=self.order()).map_to_vec(coefficient))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numbers::{Rational, ratio, rational};

    #[test]
    fn steps_enclose_the_same_steps_in_fractions() {
        let mut random = fastrand::Rng::with_seed(8);
        for _ in 0..200 {
            let bits = random.u32(8..100);
            let mut any = |_| ratio(random.i32(-9..9), 3) * ratio(2, 1).pow(random.i32(-70..70));
            let mut exact: Vec<Rational> = (0..4).map(&mut any).collect();
            let mut series = PowerSeries(exact.iter().map(|c| Ball::rational(c, bits)).collect());
            for _ in 0..12 {
                let (top, bottom, slope) =
                    (random.i32(-30..30), random.i32(1..30), random.i32(1..5));
                series.mul_linear_ratio(&top.into(), &bottom.into(), &slope.into());
                rational::mul_linear_ratio(&mut exact, &ratio(top, slope), &ratio(bottom, slope));
                for (ball, exact) in series.0.iter().zip(&exact) {
                    let (low, high) = rational::endpoints(ball).unwrap();
                    assert!(low <= *exact && *exact <= high, "{exact} is outside {ball:?}");
                }
            }
        }
    }
}
