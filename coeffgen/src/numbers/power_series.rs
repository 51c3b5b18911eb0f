//! Power series in ε, cut after a fixed order, with balls as coefficients.

use std::ops::{Add, Mul, Sub};

use num_bigint::BigInt;
use num_traits::{One, ToPrimitive, Zero};

use super::{Ball, Magnitude, float};
use crate::work;

/// The coefficients of 1, ε, ε², and so on. Never empty.
#[derive(Clone, Debug)]
pub(crate) struct PowerSeries(pub Vec<Ball>);

impl PowerSeries {
    pub fn order(&self) -> usize {
        self.0.len() - 1
    }

    pub fn bits(&self) -> u32 {
        self.0[0].bits()
    }

    /// Multiplies by (N - kε) / (D - kε), given as `top`, a positive `bottom` and `slope`:
    ///
    /// ```text
    /// q_j = (a_j + k q_(j-1)) / D,    a'_j = N q_j - k q_(j-1) = (N/D) a_j + (N/D - 1) k q_(j-1).
    /// ```
    ///
    /// Tables of many digits spend their time here, so it works in place, on mantissas with one
    /// exponent. Then only the division rounds, by less than a unit, and the last form shows how
    /// old errors carry over.
    pub fn mul_linear_ratio(&mut self, top: &BigInt, bottom: &BigInt, slope: &BigInt) {
        let words = (1 + u64::from(self.bits()) / 64) * (1 + bottom.bits() / 64);
        work::charge(self.0.len() as u64 * (150 + 8 * words));
        let unit = Magnitude::power_of_two(self.align(bottom.bits()));
        let size = |integer: &BigInt| Magnitude::from_integer_up(integer.magnitude());
        let reciprocal = Magnitude::reciprocal_of_integer(bottom.magnitude());
        let (top_size, slope_size) = (size(top), size(slope));
        let carried_gain = size(&(top - bottom)) * reciprocal;
        // k q_(j-1), and a bound on its error.
        let (mut carry, mut carry_error) = (BigInt::ZERO, Magnitude::ZERO);
        for Ball { mantissa, radius, .. } in &mut self.0 {
            let mut quotient = std::mem::take(mantissa) + &carry;
            let rounding = if quotient.is_zero() { Magnitude::ZERO } else { unit };
            match bottom.to_u64() {
                Some(word) => quotient /= word,
                None => quotient /= bottom,
            }
            *mantissa = &quotient * top - &carry;
            let own_error = *radius * reciprocal + rounding;
            *radius = own_error * top_size + carry_error * carried_gain;
            carry_error = (own_error + carry_error * reciprocal) * slope_size;
            carry = if slope.is_one() { quotient } else { quotient * slope };
        }
    }

    /// Gives every coefficient one exponent, at which the least has `spare_bits` beyond the precision.
    fn align(&mut self, spare_bits: u64) -> i64 {
        let sizes =
            self.0.iter().map(Ball::abs_upper).filter(|size| !size.is_zero() && size.is_finite());
        let least = sizes.map(Magnitude::exponent).min().unwrap_or(0);
        let wanted = least - i64::from(self.bits()) - spare_bits as i64;
        // With some room, most steps need no shift.
        let current = self.0[0].exponent;
        let exponent =
            if (wanted - 64..=wanted).contains(&current) { current } else { wanted - 32 };
        for ball in self.0.iter_mut().filter(|ball| ball.exponent != exponent) {
            if ball.exponent < exponent && !ball.mantissa.is_zero() {
                ball.radius = ball.radius + Magnitude::power_of_two(exponent);
            }
            ball.mantissa = float::floor_mul_pow2(&ball.mantissa, ball.exponent - exponent);
            ball.exponent = exponent;
        }
        exponent
    }

    /// From (exp f)' = f' exp f.
    pub fn exp(&self) -> Self {
        let slopes: Vec<Ball> = (1..).zip(&self.0[1..]).map(|(k, c)| c * k).collect();
        let mut result = vec![self.0[0].exp()];
        for k in 1..=self.order() {
            result.push(dot(slopes.iter().zip(result.iter().rev()), self.bits()) / k);
        }
        Self(result)
    }
}

/// The sum of the pairs' products.
pub(crate) fn dot<'a>(pairs: impl Iterator<Item = (&'a Ball, &'a Ball)>, bits: u32) -> Ball {
    pairs.map(|(x, y)| x * y).reduce(Add::add).unwrap_or_else(|| Ball::integer(0, bits))
}

impl Add for PowerSeries {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.into_iter().zip(other.0).map(|(x, y)| x + y).collect())
    }
}

impl Sub for PowerSeries {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0.into_iter().zip(other.0).map(|(x, y)| x - y).collect())
    }
}

impl Mul for &PowerSeries {
    type Output = PowerSeries;

    fn mul(self, other: Self) -> PowerSeries {
        let coefficient = |k| dot(self.0.iter().zip(other.0[..=k].iter().rev()), self.bits());
        PowerSeries((0..=self.order()).map(coefficient).collect())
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
