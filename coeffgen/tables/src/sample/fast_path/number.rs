//! The number type of the fast path of `sample`: an exact small fraction, or else a double-double
//! ball.
//!
//! A ball can never prove that a value is exactly zero, or exactly halfway between two results, and
//! lookup tables are full of such values, such as sin(2πn/256) at n = 128. So fractions of 64-bit
//! integers, and such fractions times π, are kept exact for as long as possible. An operation whose
//! result has no such form gives a ball. A method returns `None` when it overflows or cannot decide
//! something, and the caller then falls back on arbitrary precision.

use std::cmp::Ordering;
use std::f64::consts;

use num_integer::Integer;
use num_traits::ToPrimitive;

use super::double_ball::DoubleBall;
use crate::collect::MapEach;
use crate::formula::Real;
use crate::formula::syntax::IntegerRounding;
use crate::numbers::double::DoubleDouble;
use crate::numbers::float::power_of_two;
use crate::numbers::{FixedFormat, FloatFormat, NativeFloat, Rational};
use crate::{RoundedValue, Rounding};

/// π as a double-double ball. The test at the end of the file checks the radius of each constant.
pub(super) const PI: DoubleBall = constant(consts::PI, 1.224_646_799_147_353_2e-16);
pub(super) const LOG_2: DoubleBall = constant(consts::LN_2, 2.319_046_813_846_299_6e-17);
pub(super) const LOG_10: DoubleBall = constant(consts::LN_10, -2.170_756_223_382_249_4e-16);

/// The most fraction bits of a fixed-point type that the fast path serves. An `i64` that is shifted
/// by this many still fits in `i128`.
pub(super) const MAX_FRACTION_BITS: u32 = 64;

const fn constant(high: f64, low: f64) -> DoubleBall {
    DoubleBall { mid: DoubleDouble { high, low }, radius: power_of_two(-104) }
}

/// A real number that is either known exactly or enclosed.
#[derive(Clone, Copy, Debug)]
pub(super) enum FastNumber {
    /// Exactly `numerator / denominator`, times π if `has_pi` is set. The denominator is positive,
    /// and zero never has `has_pi`. The fraction is not reduced, which spares a gcd in each
    /// operation.
    Ratio {
        numerator: i64,
        denominator: i64,
        has_pi: bool,
    },
    Enclosure(DoubleBall),
    /// A number below 2^-1075 in absolute value, which rounds to zero in `f64`. No ball can show
    /// that, as its radius has to allow for underflow.
    #[cfg_attr(not(feature = "special"), allow(dead_code, reason = "only `special` finds one"))]
    Underflow,
}

use FastNumber::Ratio;

impl FastNumber {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub const fn integer(numerator: i64) -> Self {
        Ratio { numerator, denominator: 1, has_pi: false }
    }

    /// Returns `numerator / 2`.
    pub const fn halves(numerator: i64) -> Self {
        Ratio { numerator, denominator: 2, has_pi: false }
    }

    /// Converts a finite float exactly, as a fraction if its numerator and denominator fit.
    #[cfg(feature = "function")]
    pub fn from_float(value: f64) -> Self {
        let is_whole = |&shift: &i64| (value * power_of_two(shift)).fract() == 0.0;
        match (0..62).find(is_whole).filter(|_| value.abs() < power_of_two(62)) {
            Some(shift) => Ratio {
                numerator: (value * power_of_two(shift)) as i64,
                denominator: 1 << shift,
                has_pi: false,
            },
            None => Self::Enclosure(DoubleBall::exact(value)),
        }
    }

    /// Converts a value of the arbitrary-precision evaluator, keeping it exact where possible.
    pub fn from_real(value: &Real) -> Option<Self> {
        let small_ratio = |ratio: Option<Rational>, has_pi| {
            let (numerator, denominator) = ratio?.into_raw();
            Some(Ratio {
                numerator: numerator.to_i64()?,
                denominator: denominator.to_i64()?,
                has_pi,
            })
        };
        let ball = DoubleBall::from_ball(&value.ball)?;
        let exact = small_ratio(value.to_rational(), false)
            .or_else(|| small_ratio(value.exact.as_ref()?.as_multiple_of_pi(), true));
        exact.or(Some(Self::Enclosure(ball)))
    }

    /// Wraps a ball, unless it has overflowed.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn finite(ball: DoubleBall) -> Option<Self> {
        ball.is_finite().then_some(Self::Enclosure(ball))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn enclosure(self) -> DoubleBall {
        match self {
            Self::Enclosure(ball) => ball,
            Self::Underflow => DoubleBall::new(DoubleDouble::exact(0.0), 0.0),
            Ratio { numerator, denominator, has_pi: false } => {
                DoubleBall::ratio(numerator, denominator)
            }
            Ratio { numerator, denominator, has_pi: true } => {
                DoubleBall::ratio(numerator, denominator).times(PI)
            }
        }
    }

    /// Returns whether the number is known to be exactly zero.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn is_zero(self) -> bool {
        matches!(self, Ratio { numerator: 0, .. })
    }

    /// Returns the number if it is known to be exactly an integer.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn to_integer(self) -> Option<i64> {
        match self {
            Ratio { numerator, denominator: 1, has_pi: false } => Some(numerator),
            Ratio { numerator, denominator, has_pi: false } if numerator % denominator == 0 => {
                Some(numerator / denominator)
            }
            _ => None,
        }
    }

    /// Returns the sign, or `None` if the number is a ball that may contain zero.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn sign(self) -> Option<Ordering> {
        match self {
            Ratio { numerator, .. } => Some(numerator.cmp(&0)),
            Self::Enclosure(ball) => ball.sign(),
            Self::Underflow => None,
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn negated(self) -> Self {
        match self {
            Ratio { numerator, denominator, has_pi } if numerator > i64::MIN => {
                Ratio { numerator: -numerator, denominator, has_pi }
            }
            _ => Self::Enclosure(self.enclosure().negated()),
        }
    }

    #[inline]
    pub fn plus(self, other: Self) -> Option<Self> {
        if self.is_zero() || other.is_zero() {
            return Some(if self.is_zero() { other } else { self });
        }
        if let (
            Ratio { numerator: a, denominator: b, has_pi },
            Ratio { numerator: c, denominator: d, has_pi: other_has_pi },
        ) = (self, other)
            && has_pi == other_has_pi
            && let Some((numerator, denominator)) = fraction_sum([a, b, c, d])
        {
            return Some(Ratio { numerator, denominator, has_pi: has_pi && numerator != 0 });
        }
        Self::finite(self.enclosure().plus(other.enclosure()))
    }

    #[inline]
    pub fn times(self, other: Self) -> Option<Self> {
        if self.is_zero() || other.is_zero() {
            return Some(Self::integer(0));
        }
        if let (
            Ratio { numerator: a, denominator: b, has_pi },
            Ratio { numerator: c, denominator: d, has_pi: other_has_pi },
        ) = (self, other)
            && !(has_pi && other_has_pi)
            && let (Some(numerator), Some(denominator)) = (a.checked_mul(c), b.checked_mul(d))
        {
            return Some(Ratio { numerator, denominator, has_pi: has_pi || other_has_pi });
        }
        Self::finite(self.enclosure().times(other.enclosure()))
    }

    #[inline]
    pub fn reciprocal(self) -> Option<Self> {
        match self {
            Ratio { numerator: 0, .. } => None,
            Ratio { numerator, denominator, has_pi: false } if numerator > i64::MIN => {
                Some(Ratio {
                    numerator: denominator * numerator.signum(),
                    denominator: numerator.abs(),
                    has_pi: false,
                })
            }
            _ => Self::finite(self.enclosure().reciprocal()?),
        }
    }

    /// Raises the number to an integer power by binary exponentiation.
    pub fn power(self, exponent: i64) -> Option<Self> {
        let base = if exponent < 0 { self.reciprocal()? } else { self };
        if let Ratio { numerator: unit @ (-1 | 1), denominator: 1, has_pi: false } = base {
            return Some(Self::integer(if exponent % 2 == 0 { 1 } else { unit }));
        }
        let (mut power, count) = (Self::integer(1), exponent.unsigned_abs());
        for bit in (0..u64::BITS - count.leading_zeros()).rev() {
            power = power.times(power)?;
            if count >> bit & 1 == 1 {
                power = power.times(base)?;
            }
        }
        Some(power)
    }

    /// Computes the formula language's `floor`, `ceil` or `round`. The last rounds ties away from
    /// zero.
    pub fn round_to_integer(self, direction: IntegerRounding) -> Option<i64> {
        match (direction, self) {
            (IntegerRounding::Floor, Ratio { numerator, denominator, has_pi: false }) => {
                Some(numerator.div_euclid(denominator))
            }
            (IntegerRounding::Floor, _) => self.enclosure().floor()?.try_into().ok(),
            (IntegerRounding::Ceil, _) => {
                self.negated().round_to_integer(IntegerRounding::Floor)?.checked_neg()
            }
            (IntegerRounding::Round, _) if self.sign() == Some(Ordering::Less) => {
                self.plus(Self::halves(-1))?.round_to_integer(IntegerRounding::Ceil)
            }
            (IntegerRounding::Round, _) => {
                self.plus(Self::halves(1))?.round_to_integer(IntegerRounding::Floor)
            }
        }
    }

    /// Returns the correctly rounded table entry. Returns `None` if the enclosure does not decide
    /// it, if it is out of the type's range, or if the fast path does not serve that type.
    #[inline]
    pub fn round(self, rounding: Rounding) -> Option<RoundedValue> {
        match rounding {
            Rounding::Float(format) if format.is_small() => {
                self.enclosure().nearest_small(format).map(RoundedValue::Float)
            }
            Rounding::F64 => self.float().map(RoundedValue::Float),
            Rounding::F32 => self.float::<f32>().map(|value| RoundedValue::Float(value.into())),
            Rounding::Fixed(fixed) if fixed.fraction_bits <= MAX_FRACTION_BITS => {
                fixed.checked_entry(self.round_to_steps(fixed)?).map(RoundedValue::Integer)
            }
            Rounding::FloatPair(FloatFormat::F32) => {
                // The second float of a pair is the one nearest to what the first leaves over.
                let high: f32 = self.float()?;
                let remainder = match self.enclosure() {
                    DoubleBall { mid: DoubleDouble { high: value, low: 0.0 }, radius: 0.0 } => {
                        DoubleBall::exact(value - f64::from(high))
                    }
                    ball => ball.plus(DoubleBall::exact(-f64::from(high))),
                };
                Some(RoundedValue::FloatPair([high, remainder.nearest()?].map_each(f64::from)))
            }
            _ => None,
        }
    }

    /// Returns the nearest float of the type `F`, if that is decided.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn float<F: NativeFloat>(self) -> Option<F> {
        match self {
            Ratio { numerator: 0, .. } | Self::Underflow => Some(F::default()),
            _ => self.enclosure().nearest(),
        }
    }

    /// Returns the nearest count of the format's steps, with ties to even, before any range check.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn round_to_steps(self, fixed: FixedFormat) -> Option<i128> {
        let Ratio { numerator, denominator, has_pi: false } = self else {
            // A ball that contains a tie has no single floor, so no tie is rounded the wrong way
            // here.
            return self
                .enclosure()
                .mul_pow2(fixed.fraction_bits.into())
                .plus(DoubleBall::exact(0.5))
                .floor();
        };
        // The numerator has at most 63 bits and the shift is at most 64, so this fits in `i128`.
        let scaled = i128::from(numerator) << fixed.fraction_bits;
        let (floor, remainder) = scaled.div_mod_floor(&denominator.into());
        let side = (2 * remainder).cmp(&denominator.into());
        Some(floor + i128::from(side.is_gt() || (side.is_eq() && floor.is_odd())))
    }
}

/// Returns the numerator and the denominator of a/b + c/d, unless they overflow.
#[cfg_attr(not(debug_assertions), inline(always))]
fn fraction_sum([a, b, c, d]: [i64; 4]) -> Option<(i64, i64)> {
    if b == d {
        return Some((a.checked_add(c)?, b));
    }
    Some((a.checked_mul(d)?.checked_add(c.checked_mul(b)?)?, b.checked_mul(d)?))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numbers::Ball;
    use crate::numbers::constants::pi;

    #[test]
    fn the_constants_are_within_their_radius() {
        let log = |of: u8| Ball::integer(of, 256).ln();
        for (constant, reference) in [(PI, pi(256)), (LOG_2, log(2)), (LOG_10, log(10))] {
            let remainder =
                reference - Ball::float(constant.mid.high, 64) - Ball::float(constant.mid.low, 64);
            assert!(remainder.abs_upper().to_f64() <= constant.radius);
        }
    }
}
