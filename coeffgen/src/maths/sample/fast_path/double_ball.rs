//! Double-doubles with a running bound on their error.

use std::cmp::Ordering;

use crate::numbers::double::{DoubleDouble, two_product, two_sum};
use crate::numbers::float::{next_up, power_of_two};
use crate::numbers::{Ball, NativeFloat};

/// Without the instruction, `mul_add` is a slow call. The results are the same.
pub(super) const FMA: bool = cfg!(any(target_arch = "aarch64", target_feature = "fma"));

/// 16u², which covers the rounding of each operation of `Double`.
const ROUNDING: f64 = power_of_two(-102);
/// Covers what underflow adds to an operation, and to its bound.
pub(super) const TINY: f64 = power_of_two(-1000);
/// Covers the roundings of a bound itself, and the low parts that it leaves out.
const SLACK: f64 = 1.0 + power_of_two(-45);

/// A number within `radius` of `mid`. After an overflow one of them is not finite, and every test
/// here is written so that it then fails.
#[derive(Clone, Copy, Debug)]
pub(super) struct DoubleBall {
    pub mid: DoubleDouble,
    pub radius: f64,
}

impl DoubleBall {
    #[inline(always)]
    pub fn new(mid: DoubleDouble, error: f64) -> Self {
        Self { mid, radius: error * SLACK + TINY }
    }

    #[inline(always)]
    pub const fn exact(value: f64) -> Self {
        Self { mid: DoubleDouble::exact(value), radius: 0.0 }
    }

    #[inline(always)]
    pub fn integer(value: i64) -> Self {
        let high = value as f64;
        if value.unsigned_abs() <= 1 << 53 {
            return Self::exact(high);
        }
        Self {
            mid: DoubleDouble { high, low: (i128::from(value) - high as i128) as f64 },
            radius: 0.0,
        }
    }

    /// For a positive `bottom`.
    #[inline(always)]
    pub fn ratio(top: i64, bottom: i64) -> Self {
        if bottom == 1 {
            return Self::integer(top);
        }
        if top.unsigned_abs() | bottom.unsigned_abs() > 1 << 53 {
            let reciprocal = Self::integer(bottom).reciprocal().expect("it is exact, and not zero");
            return Self::integer(top).times(reciprocal);
        }
        // The remainder of a rounded quotient is a float, so only the low part's two steps round.
        let (top, bottom) = (top as f64, bottom as f64);
        let (high, reciprocal) = (top / bottom, 1.0 / bottom);
        let product = two_product::<FMA>(high, bottom);
        let low = ((top - product.high) - product.low) * reciprocal;
        Self { mid: two_sum(high, low), radius: low.abs() * power_of_two(-51) }
    }

    pub fn from_ball(ball: &Ball) -> Option<Self> {
        (ball.abs_upper().exponent() < 990).then(|| {
            let (mid, error) = DoubleDouble::from_ball(ball);
            Self::new(mid, error.to_f64())
        })
    }

    #[inline(always)]
    pub fn abs_mid(self) -> f64 {
        self.mid.high.abs()
    }

    #[inline(always)]
    pub fn is_finite(self) -> bool {
        self.abs_mid() + self.radius < f64::INFINITY
    }

    #[inline(always)]
    pub fn sign(self) -> Option<Ordering> {
        let side = if self.mid.high < 0.0 { Ordering::Less } else { Ordering::Greater };
        (self.abs_mid() > self.radius * SLACK).then_some(side)
    }

    #[inline(always)]
    pub fn negated(self) -> Self {
        Self { mid: DoubleDouble { high: -self.mid.high, low: -self.mid.low }, ..self }
    }

    /// Times 2 to a power from -1022 to 1023.
    #[inline(always)]
    pub fn shifted(self, shift: i64) -> Self {
        let factor = power_of_two(shift);
        let mid = DoubleDouble { high: self.mid.high * factor, low: self.mid.low * factor };
        Self::new(mid, self.radius * factor)
    }

    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        let rounding = (self.abs_mid() + other.abs_mid()) * ROUNDING;
        Self::new(self.mid.plus(other.mid), self.radius + other.radius + rounding)
    }

    #[inline(always)]
    pub fn times(self, other: Self) -> Self {
        let mid = self.mid.times::<FMA>(other.mid);
        let carried = (self.abs_mid() + self.radius) * other.radius + other.abs_mid() * self.radius;
        Self::new(mid, carried + mid.high.abs() * ROUNDING)
    }

    /// With s = radius / |x| <= 1/2, 1/(x ± radius) is within 2s |1/x| of 1/x.
    #[inline(always)]
    pub fn reciprocal(self) -> Option<Self> {
        let mid = self.mid.reciprocal::<FMA>();
        let spread = self.radius * mid.high.abs();
        (spread < 0.25).then(|| Self::new(mid, mid.high.abs() * (2.0 * spread + ROUNDING)))
    }

    /// The floor of every number within the bound.
    #[inline]
    pub fn floor(self) -> Option<i128> {
        // Each split is exact, so only the sum rounds.
        let (first, high) = split(self.mid.high)?;
        let (second, low) = split(self.mid.low)?;
        let (third, rest) = split(high + low)?;
        let doubt = self.radius * SLACK + (high + low).abs() * power_of_two(-52);
        let is_clear = rest.abs() > doubt && rest.abs() + doubt < 1.0;
        is_clear.then(|| first + second + third - i128::from(rest < 0.0))
    }

    /// The `F` that every number within the bound rounds to. Zero has no sign.
    #[inline(always)]
    pub fn nearest<F: NativeFloat>(self) -> Option<F> {
        let DoubleDouble { high, low } = self.mid;
        // With this reach, the rounded `low ± reach` still lie outside `low ± radius`.
        let reach = (self.radius + low.abs() * power_of_two(-52)) * SLACK;
        let [mut below, mut above] = [high + (low - reach), high + (low + reach)];
        if F::PRECISION < 53 && reach != 0.0 {
            // They are rounded once already, so step past that.
            let step = |end: f64| next_up(end.abs()) - end.abs();
            (below, above) = (below - step(below), above + step(above));
        }
        let rounded = F::from_f64(below);
        let is_settled = rounded == F::from_f64(above) && rounded.into().is_finite();
        is_settled.then(|| F::from_f64(rounded.into() + 0.0))
    }
}

/// The whole part, towards zero, and the rest.
#[inline(always)]
fn split(value: f64) -> Option<(i128, f64)> {
    if value.abs() < power_of_two(62) {
        let whole = value as i64;
        Some((whole.into(), value - whole as f64))
    } else {
        (value.abs() < power_of_two(125)).then_some((value as i128, 0.0))
    }
}

/// The whole number nearest to a value below 2^50.
#[inline(always)]
pub(super) fn nearest_integer(value: f64) -> Option<i64> {
    // From 2^52 on, floats are whole.
    const LARGE: f64 = 1.5 * power_of_two(52);
    (value.abs() < power_of_two(50)).then_some(((value + LARGE) - LARGE) as i64)
}
