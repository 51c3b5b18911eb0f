//! Power series in ε, cut after a fixed order, with balls as coefficients.

use std::ops::{Add, Mul, Sub};

use num_bigint::BigInt;
use num_traits::One;

use super::Ball;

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

    /// Multiplies by (top - slope ε) / (bottom - slope ε), in O(order) operations.
    pub fn step(&mut self, top: &BigInt, bottom: &BigInt, slope: &BigInt) {
        let sloped = |quotient: Ball| if slope.is_one() { quotient } else { quotient * slope };
        // Each coefficient of the quotient by the denominator is multiplied by the numerator.
        let mut quotient = &self.0[0] / bottom;
        self.0[0] = &quotient * top;
        for coefficient in &mut self.0[1..] {
            let carry = sloped(quotient);
            quotient = (&*coefficient + &carry) / bottom;
            *coefficient = &quotient * top - carry;
        }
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
