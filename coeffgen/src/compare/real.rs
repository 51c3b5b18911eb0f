//! Exact numbers with a power of ten apart, as a pasted exponent may be of any size.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Pow, Signed, Zero};

use crate::numbers::float::nearest_float_to_ratio;
use crate::numbers::{NativeFloat, Rational};

/// `top / bottom * 10^tens`, with a positive `bottom`. It is never reduced, which would cost a gcd.
#[derive(Clone, Debug)]
pub(super) struct Real {
    top: BigInt,
    bottom: BigInt,
    tens: i64,
}

fn ten_to(power: i64) -> BigInt {
    BigInt::from(10).pow(power.unsigned_abs())
}

impl From<Rational> for Real {
    fn from(value: Rational) -> Self {
        let (top, bottom) = value.into_raw();
        Self { top, bottom, tens: 0 }
    }
}

impl Real {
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

    /// Times a power of two.
    pub fn shifted(&self, twos: i64) -> Self {
        let (top, bottom) = (&self.top << twos.max(0), &self.bottom << (-twos).max(0));
        Self { top, bottom, tens: self.tens }
    }

    /// By a number that is not zero.
    pub fn over(&self, other: &Self) -> Self {
        let top = &self.top * &other.bottom * other.top.signum();
        Self { top, bottom: &self.bottom * other.top.abs(), tens: self.tens - other.tens }
    }

    /// Exact, unless one is below the other by a hundred digits more than both have: then it is dropped.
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

    /// The floor of log10 of its size, which must not be zero.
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

    /// For a number of moderate size. Ties go away from zero.
    pub fn nearest_integer(&self) -> BigInt {
        if self.is_zero() || self.exponent() < -1 {
            return BigInt::zero();
        }
        let (top, bottom) = self.fraction().into_raw();
        (top.abs() * 2u8 + &bottom).div_floor(&(bottom * 2u8)) * top.signum()
    }

    /// So many significant digits, and the power of ten of the last. It must not be zero.
    pub fn significant(&self, digits: usize) -> (BigInt, i64) {
        let last = self.exponent() + 1 - digits as i64;
        let rounded = self.over(&Self::decimal(1, last)).nearest_integer();
        if rounded.abs() == ten_to(digits as i64) {
            (rounded / 10, last + 1)
        } else {
            (rounded, last)
        }
    }

    /// For a number of moderate size.
    pub fn fraction(&self) -> Rational {
        let (up, down) = (ten_to(self.tens.max(0)), ten_to(self.tens.min(0)));
        Rational::new_raw(&self.top * up, &self.bottom * down)
    }

    /// It may be infinite.
    pub fn nearest<F: NativeFloat>(&self) -> f64 {
        let length = (self.top.bits() + self.bottom.bits()) as i64;
        let tens = if self.is_zero() { 0 } else { self.tens.clamp(-length - 400, length + 400) };
        nearest_float_to_ratio::<F>(&Self { tens, ..self.clone() }.fraction()).into()
    }

    /// With so many significant digits, and an exponent only where it is shorter.
    pub fn written(&self, digits: usize) -> String {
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

/// An integer's digits, with a point before the last `places`.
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
                (Real::from(Rational::from_float(value).unwrap()), random.usize(1..20));
            let expected = format!("{value:.*e}", digits - 1);
            assert_eq!(real.written(digits).parse::<f64>(), expected.parse(), "{expected}");
            assert_eq!(real.nearest::<f64>(), value);
        }
    }

    #[test]
    fn huge_exponents_cost_nothing() {
        let (huge, tiny) = (Real::decimal(3, 999_999_999), Real::decimal(-2, -999_999_999));
        assert_eq!(tiny.minus(&huge).written(2), "-3.0e999999999");
        assert_eq!((huge.nearest::<f32>(), tiny.nearest::<f64>()), (f64::INFINITY, 0.0));
        assert!(Real::zero().compare(&tiny).is_gt());
    }
}
