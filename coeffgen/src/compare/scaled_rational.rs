//! Exact arithmetic on fractions times a power of ten.
//!
//! The power is kept apart, because a literal may have any exponent: `1e999999999` must not become
//! an integer of a billion digits.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Pow, Signed, Zero};

use crate::numbers::{FloatFormat, Rational};

/// `top / bottom * 10^tens`, with a positive `bottom`. It is never reduced, which would cost a gcd.
#[derive(Clone, Debug)]
pub(super) struct ScaledRational {
    top: BigInt,
    bottom: BigInt,
    tens: i64,
}

fn ten_to(power: i64) -> BigInt {
    BigInt::from(10).pow(power.unsigned_abs())
}

impl From<Rational> for ScaledRational {
    fn from(value: Rational) -> Self {
        let (top, bottom) = value.into_raw();
        Self { top, bottom, tens: 0 }
    }
}

impl ScaledRational {
    pub fn decimal(digits: impl Into<BigInt>, tens: i64) -> Self {
        Self { top: digits.into(), bottom: BigInt::one(), tens }
    }

    pub fn zero() -> Self {
        Self::decimal(0, 0)
    }

    pub fn is_zero(&self) -> bool {
        self.top.is_zero()
    }

    pub fn is_negative(&self) -> bool {
        self.top.is_negative()
    }

    pub fn abs(&self) -> Self {
        Self { top: self.top.abs(), ..self.clone() }
    }

    pub fn negated(&self) -> Self {
        Self { top: -&self.top, ..self.clone() }
    }

    pub fn mul_pow2(&self, twos: i64) -> Self {
        let (top, bottom) = (&self.top << twos.max(0), &self.bottom << (-twos).max(0));
        Self { top, bottom, tens: self.tens }
    }

    /// Divides by a number that is not zero.
    pub fn divided_by(&self, other: &Self) -> Self {
        let top = &self.top * &other.bottom * other.top.signum();
        Self { top, bottom: &self.bottom * other.top.abs(), tens: self.tens - other.tens }
    }

    /// Subtracts exactly, unless one operand is smaller than the other by 100 digits more than both
    /// have. Then the smaller one is dropped, which changes no comparison that is made here.
    pub fn minus(&self, other: &Self) -> Self {
        let length = [self, other].map(|x| x.top.bits() + x.bottom.bits()).iter().sum::<u64>();
        let gap = self.tens - other.tens;
        let is_far = gap.unsigned_abs() > length + 100;
        if other.is_zero() || (is_far && gap > 0 && !self.is_zero()) {
            return self.clone();
        } else if self.is_zero() || is_far {
            return other.negated();
        }
        let (first, second) = (&self.top * &other.bottom, &other.top * &self.bottom);
        let top = if gap > 0 { first * ten_to(gap) - second } else { first - second * ten_to(gap) };
        Self { top, bottom: &self.bottom * &other.bottom, tens: self.tens.min(other.tens) }
    }

    pub fn compare(&self, other: &Self) -> Ordering {
        self.minus(other).top.cmp(&BigInt::ZERO)
    }

    /// Returns the floor of log10 of the magnitude, which must not be zero.
    pub fn exponent(&self) -> i64 {
        let bits = self.top.bits() as i64 - self.bottom.bits() as i64;
        // 0.30103 is just above log10(2), so this is not too low.
        let mut exponent = (bits + 1) * 30_103 / 100_000 + 1 + self.tens;
        let size = self.abs();
        while size.compare(&Self::decimal(1, exponent)).is_lt() {
            exponent -= 1;
        }
        exponent
    }

    /// Returns log10 of the magnitude, approximately.
    pub fn log10(&self) -> f64 {
        let exponent = if self.is_zero() { 0 } else { self.exponent() };
        exponent as f64 + self.abs().divided_by(&Self::decimal(1, exponent)).to_f64().log10()
    }

    /// Rounds a number of moderate size to an integer. Ties go away from zero.
    pub fn nearest_integer(&self) -> BigInt {
        if self.is_zero() || self.exponent() < -1 {
            return BigInt::zero();
        }
        let (top, bottom) = self.to_rational().into_raw();
        (top.abs() * 2u8 + &bottom).div_floor(&(bottom * 2u8)) * top.signum()
    }

    /// Rounds a number that is not zero to `digits` significant digits. Returns them as an integer,
    /// with the exponent of the last.
    pub fn significant(&self, digits: usize) -> (BigInt, i64) {
        let last = self.exponent() + 1 - digits as i64;
        let rounded = self.divided_by(&Self::decimal(1, last)).nearest_integer();
        if rounded.abs() == ten_to(digits as i64) {
            (rounded / 10, last + 1)
        } else {
            (rounded, last)
        }
    }

    /// Returns a number of moderate size as a fraction, which is not reduced.
    pub fn to_rational(&self) -> Rational {
        let (up, down) = (ten_to(self.tens.max(0)), ten_to(self.tens.min(0)));
        Rational::new_raw(&self.top * up, &self.bottom * down)
    }

    pub fn to_f64(&self) -> f64 {
        self.nearest(FloatFormat::F64)
    }

    /// Returns the nearest float of a format, which may be infinite.
    pub fn nearest(&self, format: FloatFormat) -> f64 {
        // Beyond these exponents the result is zero or infinite anyway.
        let length = (self.top.bits() + self.bottom.bits()) as i64;
        let tens = if self.is_zero() { 0 } else { self.tens.clamp(-length - 400, length + 400) };
        format.nearest_to_ratio(&Self { tens, ..self.clone() }.to_rational())
    }

    /// Writes `digits` significant digits, with an exponent only where that is shorter.
    pub fn to_decimal(&self, digits: usize) -> String {
        if self.is_zero() {
            return "0".to_owned();
        }
        let (integer, last) = self.significant(digits);
        let exponent = last + digits as i64 - 1;
        match last <= 0 && exponent >= -4 {
            true => with_point(&integer, 10, -last as usize),
            false => format!("{}e{exponent}", with_point(&integer, 10, digits - 1)),
        }
    }
}

/// Writes an integer's digits, with a point before the last `places`.
pub(super) fn with_point(integer: &BigInt, radix: u32, places: usize) -> String {
    let digits = integer.magnitude().to_str_radix(radix);
    let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
    let (whole, fraction) = digits.split_at(digits.len() - places);
    let (sign, point) =
        (if integer.is_negative() { "-" } else { "" }, if places > 0 { "." } else { "" });
    let prefix = if radix == 16 { "0x" } else { "" };
    format!("{sign}{prefix}{whole}{point}{fraction}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_the_standard_library_on_floats() {
        let mut random = fastrand::Rng::with_seed(5);
        for _ in 0..500 {
            let value = -f64::from_bits(random.u64(1..0x7ff << 52));
            let (real, digits) =
                (ScaledRational::from(Rational::from_float(value).unwrap()), random.usize(1..20));
            let expected = format!("{value:.*e}", digits - 1);
            assert_eq!(real.to_decimal(digits).parse::<f64>(), expected.parse(), "{expected}");
            assert_eq!(real.to_f64(), value);
        }
    }

    #[test]
    fn huge_exponents_cost_nothing() {
        let (huge, tiny) =
            (ScaledRational::decimal(3, 999_999_999), ScaledRational::decimal(-2, -999_999_999));
        assert_eq!(tiny.minus(&huge).to_decimal(2), "-3.0e999999999");
        assert_eq!((huge.nearest(FloatFormat::F32), tiny.to_f64()), (f64::INFINITY, 0.0));
        assert!(ScaledRational::zero().compare(&tiny).is_gt());
    }
}
