//! The numbers of the tuned path. Short fractions stay exact, so that zeros and ties are settled.

use std::cmp::Ordering;
use std::f64::consts;

use num_integer::Integer;
use num_traits::ToPrimitive;

use super::double_ball::DoubleBall;
use crate::formula::Real;
use crate::formula::syntax::IntegerRounding;
use crate::maths::{RoundedValue, Rounding};
use crate::numbers::double::DoubleDouble;
use crate::numbers::float::power_of_two;
use crate::numbers::{FixedFormat, FloatFormat, NativeFloat, Rational};

/// The test below holds these to their radius.
pub(super) const PI: DoubleBall = constant(consts::PI, 1.224_646_799_147_353_2e-16);
pub(super) const LOG_2: DoubleBall = constant(consts::LN_2, 2.319_046_813_846_299_6e-17);
pub(super) const LOG_10: DoubleBall = constant(consts::LN_10, -2.170_756_223_382_249_4e-16);

const fn constant(high: f64, low: f64) -> DoubleBall {
    DoubleBall { mid: DoubleDouble { high, low }, radius: power_of_two(-104) }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum FastNumber {
    /// Not in lowest terms. The bottom is positive, and zero has no π.
    Ratio {
        numerator: i64,
        denominator: i64,
        has_pi: bool,
    },
    Enclosure(DoubleBall),
}

use FastNumber::Ratio;

impl FastNumber {
    #[inline(always)]
    pub const fn integer(top: i64) -> Self {
        Ratio { numerator: top, denominator: 1, has_pi: false }
    }

    pub const fn halves(top: i64) -> Self {
        Ratio { numerator: top, denominator: 2, has_pi: false }
    }

    pub fn from_real(value: &Real) -> Option<Self> {
        let short = |ratio: Option<Rational>, has_pi| {
            let (top, bottom) = ratio?.into_raw();
            Some(Ratio { numerator: top.to_i64()?, denominator: bottom.to_i64()?, has_pi })
        };
        let near = DoubleBall::from_ball(&value.ball)?;
        let exact = short(value.to_rational(), false)
            .or_else(|| short(value.exact.as_ref()?.as_multiple_of_pi(), true));
        exact.or(Some(Self::Enclosure(near)))
    }

    #[inline(always)]
    pub fn finite(near: DoubleBall) -> Option<Self> {
        near.is_finite().then_some(Self::Enclosure(near))
    }

    #[inline(always)]
    pub fn enclosure(self) -> DoubleBall {
        match self {
            Self::Enclosure(near) => near,
            Ratio { numerator: top, denominator: bottom, has_pi: false } => {
                DoubleBall::ratio(top, bottom)
            }
            Ratio { numerator: top, denominator: bottom, has_pi: true } => {
                DoubleBall::ratio(top, bottom).times(PI)
            }
        }
    }

    #[inline(always)]
    pub fn is_zero(self) -> bool {
        matches!(self, Ratio { numerator: 0, .. })
    }

    #[inline(always)]
    pub fn to_integer(self) -> Option<i64> {
        match self {
            Ratio { numerator: top, denominator: 1, has_pi: false } => Some(top),
            Ratio { numerator: top, denominator: bottom, has_pi: false } if top % bottom == 0 => {
                Some(top / bottom)
            }
            _ => None,
        }
    }

    #[inline(always)]
    pub fn sign(self) -> Option<Ordering> {
        match self {
            Ratio { numerator: top, .. } => Some(top.cmp(&0)),
            Self::Enclosure(near) => near.sign(),
        }
    }

    #[inline(always)]
    pub fn negated(self) -> Self {
        match self {
            Ratio { numerator: top, denominator: bottom, has_pi } if top > i64::MIN => {
                Ratio { numerator: -top, denominator: bottom, has_pi }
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
            Ratio { numerator: c, denominator: d, has_pi: same },
        ) = (self, other)
            && has_pi == same
            && let Some((top, bottom)) = fraction_sum([a, b, c, d])
        {
            return Some(Ratio { numerator: top, denominator: bottom, has_pi: has_pi && top != 0 });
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
            Ratio { numerator: c, denominator: d, has_pi: also },
        ) = (self, other)
            && !(has_pi && also)
            && let (Some(top), Some(bottom)) = (a.checked_mul(c), b.checked_mul(d))
        {
            return Some(Ratio { numerator: top, denominator: bottom, has_pi: has_pi || also });
        }
        Self::finite(self.enclosure().times(other.enclosure()))
    }

    #[inline]
    pub fn reciprocal(self) -> Option<Self> {
        match self {
            Ratio { numerator: 0, .. } => None,
            Ratio { numerator: top, denominator: bottom, has_pi: false } if top > i64::MIN => {
                Some(Ratio {
                    numerator: bottom * top.signum(),
                    denominator: top.abs(),
                    has_pi: false,
                })
            }
            _ => Self::finite(self.enclosure().reciprocal()?),
        }
    }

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

    pub fn whole(self, way: IntegerRounding) -> Option<i64> {
        match (way, self) {
            (
                IntegerRounding::Floor,
                Ratio { numerator: top, denominator: bottom, has_pi: false },
            ) => Some(top.div_euclid(bottom)),
            (IntegerRounding::Floor, _) => self.enclosure().floor()?.try_into().ok(),
            (IntegerRounding::Ceil, _) => {
                self.negated().whole(IntegerRounding::Floor)?.checked_neg()
            }
            (IntegerRounding::Round, _) if self.sign() == Some(Ordering::Less) => {
                self.plus(Self::halves(-1))?.whole(IntegerRounding::Ceil)
            }
            (IntegerRounding::Round, _) => {
                self.plus(Self::halves(1))?.whole(IntegerRounding::Floor)
            }
        }
    }

    /// `None` if the bound leaves it open, or it is out of the type's range.
    #[inline]
    pub fn round(self, rounding: Rounding) -> Option<RoundedValue> {
        match rounding {
            Rounding::F64 => self.float().map(RoundedValue::Float),
            Rounding::F32 => self.float::<f32>().map(|value| RoundedValue::Float(value.into())),
            Rounding::Fixed(fixed) => {
                fixed.checked_entry(self.steps(fixed)?).map(RoundedValue::Integer)
            }
            Rounding::FloatPair(FloatFormat::F32) => {
                let high: f32 = self.float()?;
                let rest = match self.enclosure() {
                    DoubleBall { mid: DoubleDouble { high: value, low: 0.0 }, radius: 0.0 } => {
                        DoubleBall::exact(value - f64::from(high))
                    }
                    near => near.plus(DoubleBall::exact(-f64::from(high))),
                };
                Some(RoundedValue::FloatPair([high, rest.nearest()?].map(f64::from)))
            }
            Rounding::Float(_) | Rounding::FloatPair(_) | Rounding::Decimal { .. } => None,
        }
    }

    #[inline(always)]
    fn float<F: NativeFloat>(self) -> Option<F> {
        if self.is_zero() { Some(F::default()) } else { self.enclosure().nearest() }
    }

    #[inline(always)]
    fn steps(self, fixed: FixedFormat) -> Option<i128> {
        let Ratio { numerator: top, denominator: bottom, has_pi: false } = self else {
            return self
                .enclosure()
                .shifted(fixed.fraction_bits.into())
                .plus(DoubleBall::exact(0.5))
                .floor();
        };
        // At most 63 + 64 bits.
        let scaled = i128::from(top) << fixed.fraction_bits;
        let (floor, rest) = scaled.div_mod_floor(&bottom.into());
        let side = (2 * rest).cmp(&bottom.into());
        Some(floor + i128::from(side.is_gt() || (side.is_eq() && floor.is_odd())))
    }
}

/// a/b + c/d, unless it overflows.
#[inline(always)]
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
        for (near, ball) in [(PI, pi(256)), (LOG_2, log(2)), (LOG_10, log(10))] {
            let rest = ball - Ball::float(near.mid.high, 64) - Ball::float(near.mid.low, 64);
            assert!(rest.abs_upper().to_f64() <= near.radius);
        }
    }
}
