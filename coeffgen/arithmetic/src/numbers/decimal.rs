//! Rounds numbers to a given count of significant decimal digits, for the type `decimal`.
//!
//! A number is multiplied by a power of ten, 10^scale, that leaves the wanted digits before the
//! point, and is then rounded to an integer, the significand, with ties to even.

use std::cmp::Ordering;
use std::f64::consts::LOG10_2;

use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use num_traits::{Pow, Zero};

use super::float::round_abs_to_integer;
use super::precision::{RoundError, RoundingGrid};
use super::{Ball, Magnitude, Rational};
use crate::collect::MapEach;
use crate::sorted::Map;

/// The cache of powers of ten is emptied when it has more entries than this, to bound its memory.
const MAX_CACHED_POWERS: usize = 512;

/// The decimals with `digits` significant digits. They are written as `-1.25e-3`, and zero as `0`.
#[derive(Clone)]
pub struct DecimalGrid {
    digits: usize,
    /// The number 10^digits. A significand may round up to it, but a larger one has too many
    /// digits.
    significand_limit: BigInt,
    /// Recent powers of ten, by exponent and precision. Neighbouring entries tend to need the same
    /// ones.
    powers_of_ten: Map<(i64, u32), Ball>,
}

impl DecimalGrid {
    pub fn new(digits: usize) -> Self {
        Self { digits, significand_limit: BigInt::from(10).pow(digits), powers_of_ten: Map::new() }
    }

    /// Returns the scale that gives a number of about this absolute value `digits` digits before
    /// the point. Just above a power of ten it may give one digit more, but it never gives fewer.
    fn estimate_scale(&self, abs_value: Magnitude) -> i64 {
        let log = abs_value.log2() * LOG10_2;
        // The first margin covers a relative radius of 2^-24, and the second the rounding error of
        // the logarithm.
        self.digits as i64 - 1 - (log - 1e-6 - log.abs() * 1e-14).floor() as i64
    }

    fn power_of_ten(&mut self, exponent: i64, bits: u32) -> &Ball {
        if self.powers_of_ten.len() > MAX_CACHED_POWERS {
            self.powers_of_ten.clear();
        }
        self.powers_of_ten.get_or_insert_with((exponent, bits), || {
            let power = Ball::integer(5, bits).pow(exponent.unsigned_abs());
            if exponent < 0 { Ball::integer(1, bits) / power } else { power }.mul_pow2(exponent)
        })
    }

    /// Writes `significand / 10^scale`, for a significand from 10^(digits - 1) to 10^digits.
    fn write(&self, sign: Sign, significand: &BigInt, scale: i64) -> String {
        let text = super::decimal_digits(significand.magnitude());
        let exponent = text.len() as i64 - 1 - scale;
        let mut number = String::with_capacity(self.digits + 12);
        number += if sign == Sign::Minus { "-" } else { "" };
        number += &text[..1];
        number += if self.digits > 1 { "." } else { "" };
        number += &text[1..self.digits];
        number + &format!("e{exponent:+}")
    }
}

impl RoundingGrid for DecimalGrid {
    type Value = String;

    fn bits(&self) -> u32 {
        // A decimal digit takes log2(10) < 3.322 bits.
        (self.digits * 3322 / 1000 + 1) as u32
    }

    fn round(&mut self, ball: &Ball) -> Option<Result<String, RoundError>> {
        if ball.is_zero() {
            return Some(Ok("0".to_owned()));
        }
        // The estimate of the scale must hold for the whole ball, so the ball must be narrow.
        if ball.relative_radius() > Magnitude::power_of_two(-24) {
            return None;
        }
        let mut scale = self.estimate_scale(ball.abs_midpoint());
        loop {
            let (low, high, exponent) =
                (ball * self.power_of_ten(scale, ball.bits())).dyadic_endpoints()?;
            let [low, high] = [low, high].map_each(|end| round_abs_to_integer(&end, exponent));
            if low > self.significand_limit && high > self.significand_limit {
                scale -= 1;
            } else if low == high {
                return Some(Ok(self.write(ball.sign()?, &low, scale)));
            } else {
                return None;
            }
        }
    }

    fn round_exact(&mut self, value: &Rational) -> Result<String, RoundError> {
        if value.is_zero() {
            return Ok("0".to_owned());
        }
        let mut scale = self.estimate_scale(Ball::rational(value, 64).abs_midpoint());
        loop {
            let power = |exponent: i64| BigInt::from(10).pow(exponent.max(0) as u64);
            let numerator = BigInt::from(value.numer().magnitude().clone()) * power(scale);
            let denominator = value.denom() * power(-scale);
            let (floor, remainder) = numerator.div_rem(&denominator);
            let rounds_up = match (remainder << 1u8).cmp(&denominator) {
                Ordering::Equal => floor.is_odd(),
                side => side.is_gt(),
            };
            let significand = floor + u32::from(rounds_up);
            if significand <= self.significand_limit {
                return Ok(self.write(value.numer().sign(), &significand, scale));
            }
            scale -= 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numbers::{ratio, to_rational};

    #[test]
    fn ties_and_powers_of_ten() {
        let cases = [
            (ratio(-1, 40), 1, "-2e-2"),
            (ratio(35, 1), 1, "4e+1"),
            (ratio(95, 1), 1, "1e+2"),
            (ratio(1, 10), 3, "1.00e-1"),
            (ratio(9994, 10), 3, "9.99e+2"),
            (ratio(99_999_994, 1), 7, "9.999999e+7"),
            (ratio(100_000_051, 1), 8, "1.0000005e+8"),
        ];
        for (value, digits, text) in cases {
            assert_eq!(DecimalGrid::new(digits).round_exact(&value).unwrap(), text);
        }
    }

    #[test]
    fn balls_round_as_the_standard_formatter_rounds_floats() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..2000 {
            let near_ten = 10f64.powi(random.i32(-20..20)) * (1.0 + (random.f64() - 0.5) * 1e-6);
            let any = -f64::from_bits(random.u64(1..0x7ff << 52));
            let (value, digits) = (if random.bool() { near_ten } else { any }, random.usize(1..30));
            let expected = format!("{value:.*e}", digits - 1);
            let mut grid = DecimalGrid::new(digits);
            let exact = grid.round_exact(&Rational::from_float(value).unwrap()).unwrap();
            assert_eq!(exact.replace('+', ""), expected);
            let rounded = grid.round(&Ball::float(value, 256)).unwrap().unwrap();
            assert_eq!(rounded, exact);
        }
        assert!(
            DecimalGrid::new(1).round(&(Ball::rational(&to_rational(25), 99) / 3 * 3)).is_none()
        );
    }
}
