//! The four arithmetic operations on balls, each with the bound on its error.

use std::borrow::Borrow;
use std::ops::{Add, Div, Mul, Neg, Sub};

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};

use super::Ball;
use crate::numbers::short_integer::ShortInteger;
use crate::numbers::{Magnitude, Rational, product};
use crate::work;

impl Ball {
    /// Encloses `self - other` if `subtract` is set, and otherwise `self + other`.
    fn add_or_subtract(&self, other: &Self, subtract: bool) -> Self {
        let bits = self.bits.max(other.bits);
        let radius = self.radius + other.radius;
        let (mut x, mut y) = (ShortInteger::ZERO, ShortInteger::ZERO);
        let are_short = x.load(&self.mantissa) && y.load(&other.mantissa);
        let (own_length, other_length) = match are_short {
            true => (x.bits() as i64, y.bits() as i64),
            false => (self.mantissa.bits() as i64, other.mantissa.bits() as i64),
        };
        // An operand that lies far below the other's last bit is added to the radius, because
        // aligning the two mantissas could take an arbitrarily long shift. `lead` is the number of
        // places by which the top bit of `self` lies above that of `other`.
        let gap = self.exponent - other.exponent;
        let (lead, negligible_lead) = (gap + own_length - other_length, bits as i64 + 2);
        if other_length == 0 || (own_length > 0 && lead > negligible_lead) {
            return Self::new(
                self.mantissa.clone(),
                self.exponent,
                radius + other.abs_midpoint(),
                bits,
            );
        }
        if own_length == 0 || -lead > negligible_lead {
            let mantissa = if subtract { -&other.mantissa } else { other.mantissa.clone() };
            return Self::new(mantissa, other.exponent, radius + self.abs_midpoint(), bits);
        }
        y.is_negative ^= subtract;
        if are_short && gap >= 0 && y.add_shifted(&x, gap as u64) {
            return Self::from_short(&mut y, other.exponent, radius, bits);
        }
        if are_short && gap < 0 && x.add_shifted(&y, -gap as u64) {
            return Self::from_short(&mut x, self.exponent, radius, bits);
        }
        let mantissa = match (gap >= 0, subtract) {
            (true, false) => (&self.mantissa << gap) + &other.mantissa,
            (true, true) => (&self.mantissa << gap) - &other.mantissa,
            (false, false) => &self.mantissa + (&other.mantissa << -gap),
            (false, true) => &self.mantissa - (&other.mantissa << -gap),
        };
        Self::new(mantissa, self.exponent.min(other.exponent), radius, bits)
    }

    fn product(&self, other: &Self) -> Self {
        // An indeterminate ball may stand for a pole, so even zero times it is indeterminate.
        if !self.is_finite() || !other.is_finite() {
            return Self::indeterminate(self.bits.max(other.bits));
        }
        let (mut x, mut y) = (ShortInteger::ZERO, ShortInteger::ZERO);
        let are_short = x.load(&self.mantissa) && y.load(&other.mantissa);
        let (own_size, other_size) = match are_short {
            true => (x.abs_upper().mul_pow2(self.exponent), y.abs_upper().mul_pow2(other.exponent)),
            false => (self.abs_midpoint(), other.abs_midpoint()),
        };
        // With midpoints x and y and errors d and e,
        // |(x + d)(y + e) - xy| <= (|x| + |d|) |e| + |y| |d|.
        let radius = (own_size + self.radius) * other.radius + other_size * self.radius;
        let (exponent, bits) = (self.exponent + other.exponent, self.bits.max(other.bits));
        if are_short {
            work::charge_product(x.bits(), y.bits());
            x.multiply(&y);
            return Self::from_short(&mut x, exponent, radius, bits);
        }
        work::charge_product(self.mantissa.bits(), other.mantissa.bits());
        let Some((high_part, shift)) =
            product::truncated_product(&self.mantissa, &other.mantissa, bits)
        else {
            return Self::new(&self.mantissa * &other.mantissa, exponent, radius, bits);
        };
        let truncation_error = Magnitude::power_of_two(exponent + shift + product::ERROR_BITS);
        Self::new(high_part, exponent + shift, radius + truncation_error, bits)
    }

    fn quotient(&self, other: &Self) -> Self {
        let bits = self.bits.max(other.bits);
        let divisor_lower = other.abs_lower();
        if divisor_lower.is_zero() {
            return Self::indeterminate(bits);
        }
        // Divide by the midpoint y first. For a divisor y + e, the quotient x / (y + e) differs
        // from x / y by |x / y| |e| / |y + e|.
        let by_midpoint = self.div_integer(&other.mantissa, bits).mul_pow2(-other.exponent);
        let error = by_midpoint.abs_upper() * other.radius * divisor_lower.recip();
        by_midpoint.widened(error)
    }

    fn mul_integer(&self, factor: &BigInt) -> Self {
        let radius = self.radius * Magnitude::from_integer_up(factor.magnitude());
        work::charge_product(self.mantissa.bits(), factor.bits());
        Self::new(&self.mantissa * factor, self.exponent, radius, self.bits)
    }

    /// Encloses the quotient by an integer that is not zero, at a precision of `bits`.
    fn div_integer(&self, divisor: &BigInt, bits: u32) -> Self {
        let mut radius = self.radius * Magnitude::reciprocal_of_integer(divisor.magnitude());
        // Dividing by a power of two only changes the exponent.
        if divisor.magnitude().count_ones() == 1 {
            let mantissa =
                if divisor.is_negative() { -&self.mantissa } else { self.mantissa.clone() };
            return Self::new(mantissa, self.exponent + 1 - divisor.bits() as i64, radius, bits);
        }
        // Scale the dividend so that the integer quotient has about `bits` bits.
        let shift = (u64::from(bits) + divisor.bits()).saturating_sub(self.mantissa.bits() + 1);
        let exponent = self.exponent - shift as i64;
        work::charge_product(2 * u64::from(bits), divisor.bits());
        let (mantissa, remainder) = (&self.mantissa << shift).div_rem(divisor);
        if !remainder.is_zero() {
            radius = radius + Magnitude::power_of_two(exponent);
        }
        Self::new(mantissa, exponent, radius, bits)
    }
}

/// Implements an operator twice: for an owned and for a borrowed ball on the left.
macro_rules! operator {
    ($name:ident $method:ident, $right:ty, |$x:ident, $y:ident| $body:expr) => {
        operator!(@one $name $method, Ball, $right, $x, $y, $body);
        operator!(@one $name $method, &Ball, $right, $x, $y, $body);
    };
    (@one $name:ident $method:ident, $left:ty, $right:ty, $x:ident, $y:ident, $body:expr) => {
        impl $name<$right> for $left {
            type Output = Ball;

            fn $method(self, $y: $right) -> Ball {
                let $x: &Ball = self.borrow();
                $body
            }
        }
    };
}

operator!(Add add, &Ball, |x, y| x.add_or_subtract(y, false));
operator!(Add add, Ball, |x, y| x.add_or_subtract(&y, false));
operator!(Sub sub, &Ball, |x, y| x.add_or_subtract(y, true));
operator!(Sub sub, Ball, |x, y| x.add_or_subtract(&y, true));
operator!(Mul mul, &Ball, |x, y| x.product(y));
operator!(Mul mul, Ball, |x, y| x.product(&y));
operator!(Div div, &Ball, |x, y| x.quotient(y));
operator!(Div div, Ball, |x, y| x.quotient(&y));
operator!(Mul mul, &BigInt, |x, y| x.mul_integer(y));
operator!(Div div, &BigInt, |x, y| x.div_integer(y, x.bits));
operator!(Mul mul, usize, |x, y| x.mul_integer(&y.into()));
operator!(Div div, usize, |x, y| x.div_integer(&y.into(), x.bits));
operator!(Mul mul, &Rational, |x, y| x.mul_integer(y.numer()).div_integer(y.denom(), x.bits));

impl Neg for Ball {
    type Output = Self;

    fn neg(self) -> Self {
        Self { mantissa: -self.mantissa, ..self }
    }
}
