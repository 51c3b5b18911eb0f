//! The numbers of the tuned path. Short fractions stay exact, so that zeros and ties are settled.

use std::cmp::Ordering;
use std::f64::consts;

use num_integer::Integer;
use num_traits::ToPrimitive;

use super::near::Near;
use crate::formula::Real;
use crate::formula::syntax::Whole;
use crate::maths::{Entry, Rounding};
use crate::numbers::double::Double;
use crate::numbers::float::power_of_two;
use crate::numbers::{Fixed, Float, Rational};

/// The test below holds these to their radius.
pub(super) const PI: Near = constant(consts::PI, 1.224_646_799_147_353_2e-16);
pub(super) const LOG_2: Near = constant(consts::LN_2, 2.319_046_813_846_299_6e-17);
pub(super) const LOG_10: Near = constant(consts::LN_10, -2.170_756_223_382_249_4e-16);

const fn constant(high: f64, low: f64) -> Near {
    Near { mid: Double { high, low }, radius: power_of_two(-104) }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Quick {
    /// Not in lowest terms. The bottom is positive, and zero has no π.
    Ratio {
        top: i64,
        bottom: i64,
        has_pi: bool,
    },
    Near(Near),
}

use Quick::Ratio;

impl Quick {
    #[inline(always)]
    pub const fn integer(top: i64) -> Self {
        Ratio { top, bottom: 1, has_pi: false }
    }

    pub const fn halves(top: i64) -> Self {
        Ratio { top, bottom: 2, has_pi: false }
    }

    pub fn from_real(value: &Real) -> Option<Self> {
        let short = |ratio: Option<Rational>, has_pi| {
            let (top, bottom) = ratio?.into_raw();
            Some(Ratio { top: top.to_i64()?, bottom: bottom.to_i64()?, has_pi })
        };
        let near = Near::from_ball(&value.ball)?;
        let exact = short(value.to_rational(), false)
            .or_else(|| short(value.exact.as_ref()?.over_pi(), true));
        exact.or(Some(Self::Near(near)))
    }

    #[inline(always)]
    pub fn finite(near: Near) -> Option<Self> {
        near.is_finite().then_some(Self::Near(near))
    }

    #[inline(always)]
    pub fn near(self) -> Near {
        match self {
            Self::Near(near) => near,
            Ratio { top, bottom, has_pi: false } => Near::ratio(top, bottom),
            Ratio { top, bottom, has_pi: true } => Near::ratio(top, bottom).times(PI),
        }
    }

    #[inline(always)]
    pub fn is_zero(self) -> bool {
        matches!(self, Ratio { top: 0, .. })
    }

    #[inline(always)]
    pub fn to_integer(self) -> Option<i64> {
        match self {
            Ratio { top, bottom: 1, has_pi: false } => Some(top),
            Ratio { top, bottom, has_pi: false } if top % bottom == 0 => Some(top / bottom),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn sign(self) -> Option<Ordering> {
        match self {
            Ratio { top, .. } => Some(top.cmp(&0)),
            Self::Near(near) => near.sign(),
        }
    }

    #[inline(always)]
    pub fn negated(self) -> Self {
        match self {
            Ratio { top, bottom, has_pi } if top > i64::MIN => Ratio { top: -top, bottom, has_pi },
            _ => Self::Near(self.near().negated()),
        }
    }

    #[inline]
    pub fn plus(self, other: Self) -> Option<Self> {
        if self.is_zero() || other.is_zero() {
            return Some(if self.is_zero() { other } else { self });
        }
        if let (Ratio { top: a, bottom: b, has_pi }, Ratio { top: c, bottom: d, has_pi: same }) =
            (self, other)
            && has_pi == same
            && let Some((top, bottom)) = fraction_sum([a, b, c, d])
        {
            return Some(Ratio { top, bottom, has_pi: has_pi && top != 0 });
        }
        Self::finite(self.near().plus(other.near()))
    }

    #[inline]
    pub fn times(self, other: Self) -> Option<Self> {
        if self.is_zero() || other.is_zero() {
            return Some(Self::integer(0));
        }
        if let (Ratio { top: a, bottom: b, has_pi }, Ratio { top: c, bottom: d, has_pi: also }) =
            (self, other)
            && !(has_pi && also)
            && let (Some(top), Some(bottom)) = (a.checked_mul(c), b.checked_mul(d))
        {
            return Some(Ratio { top, bottom, has_pi: has_pi || also });
        }
        Self::finite(self.near().times(other.near()))
    }

    #[inline]
    pub fn reciprocal(self) -> Option<Self> {
        match self {
            Ratio { top: 0, .. } => None,
            Ratio { top, bottom, has_pi: false } if top > i64::MIN => {
                Some(Ratio { top: bottom * top.signum(), bottom: top.abs(), has_pi: false })
            }
            _ => Self::finite(self.near().reciprocal()?),
        }
    }

    pub fn power(self, exponent: i64) -> Option<Self> {
        let base = if exponent < 0 { self.reciprocal()? } else { self };
        if let Ratio { top: unit @ (-1 | 1), bottom: 1, has_pi: false } = base {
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

    pub fn whole(self, way: Whole) -> Option<i64> {
        match (way, self) {
            (Whole::Floor, Ratio { top, bottom, has_pi: false }) => Some(top.div_euclid(bottom)),
            (Whole::Floor, _) => self.near().floor()?.try_into().ok(),
            (Whole::Ceil, _) => self.negated().whole(Whole::Floor)?.checked_neg(),
            (Whole::Round, _) if self.sign() == Some(Ordering::Less) => {
                self.plus(Self::halves(-1))?.whole(Whole::Ceil)
            }
            (Whole::Round, _) => self.plus(Self::halves(1))?.whole(Whole::Floor),
        }
    }

    /// `None` if the bound leaves it open, or it is out of the type's range.
    #[inline]
    pub fn round(self, rounding: Rounding) -> Option<Entry> {
        match rounding {
            Rounding::F64 => self.float().map(Entry::F64),
            Rounding::F32 => self.float().map(Entry::F32),
            Rounding::Fixed(fixed) => fixed.fit(self.steps(fixed)?).map(Entry::Integer),
            Rounding::F32x2 => {
                let high: f32 = self.float()?;
                let rest = match self.near() {
                    Near { mid: Double { high: value, low: 0.0 }, radius: 0.0 } => {
                        Near::exact(value - f64::from(high))
                    }
                    near => near.plus(Near::exact(-f64::from(high))),
                };
                Some(Entry::F32x2([high, rest.nearest()?]))
            }
            Rounding::F64x2 | Rounding::Decimal { .. } => None,
        }
    }

    #[inline(always)]
    fn float<F: Float>(self) -> Option<F> {
        if self.is_zero() { Some(F::default()) } else { self.near().nearest() }
    }

    #[inline(always)]
    fn steps(self, fixed: Fixed) -> Option<i128> {
        let Ratio { top, bottom, has_pi: false } = self else {
            return self.near().shifted(fixed.fraction_bits.into()).plus(Near::exact(0.5)).floor();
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
            assert!(rest.upper().to_f64() <= near.radius);
        }
    }
}
