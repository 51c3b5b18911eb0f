//! Double-double arithmetic: about 106 bits of precision from a pair of `f64`.
//!
//! It is much faster than ball arithmetic, so the fast paths try it first, and use the error bounds
//! stated here to tell whether the result can be rounded correctly.
//!
//! The bounds are in terms of the unit roundoff u = 2^-53. They hold unless there is an underflow,
//! which adds less than 2^-1068 to an operation's error. An overflow gives an infinity or NaN. The
//! parameter `FMA` says whether to find the rounding error of a product with a fused multiply-add
//! or by Dekker's method. Both find it exactly.

use super::float::power_of_two;
use super::{Ball, Magnitude};

/// The unevaluated sum `high + low`, where |low| <= u |high|.
#[derive(Clone, Copy, Debug)]
pub struct DoubleDouble {
    pub high: f64,
    pub low: f64,
}

impl DoubleDouble {
    #[inline(always)]
    pub const fn exact(high: f64) -> Self {
        Self { high, low: 0.0 }
    }

    /// Returns the pair nearest to a ball's midpoint, and a bound on its distance from every number
    /// in the ball.
    pub fn from_ball(ball: &Ball) -> (Self, Magnitude) {
        let high = ball.to_f64();
        let residual = ball - Ball::float(high, 64);
        let low = residual.to_f64();
        (Self { high, low }, (residual - Ball::float(low, 64)).abs_upper())
    }

    /// Returns x + y with an error of at most 4u² (|x.high| + |y.high|). Adding the low parts costs
    /// u² of that scale, and adding their sum to the rounding error of the high parts costs 2u².
    /// The last u² covers terms of higher order.
    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        let sum = two_sum(self.high, other.high);
        two_sum(sum.high, sum.low + (self.low + other.low))
    }

    /// Returns x - y, with the error bound of [`Self::plus`].
    #[inline(always)]
    pub fn minus(self, other: Self) -> Self {
        self.plus(Self { high: -other.high, low: -other.low })
    }

    /// Returns x y with an error of at most 9u² |x.high y.high|. The omitted product of the low
    /// parts costs u² of that scale, each cross product u², their sum 2u², and the last addition
    /// 3u². The last u² covers terms of higher order.
    #[inline(always)]
    pub fn times<const FMA: bool>(self, other: Self) -> Self {
        let product = two_product::<FMA>(self.high, other.high);
        let cross = self.high * other.low + self.low * other.high;
        fast_two_sum(product.high, product.low + cross)
    }

    /// Returns 1 / x with a relative error of at most 11u².
    ///
    /// Let h be the rounded 1 / x.high and r = 1 - x h. Then 1 / x = h (1 + r + r² + ...), and this
    /// computes h + h r. As |r| <= 2u, the omitted terms cost 4u², computing r costs 4u², and
    /// multiplying it by h costs 2u².
    #[inline(always)]
    pub fn reciprocal<const FMA: bool>(self) -> Self {
        let high = 1.0 / self.high;
        let product = two_product::<FMA>(self.high, high);
        let residual = ((1.0 - product.high) - product.low) - self.low * high;
        fast_two_sum(high, residual * high)
    }
}

/// Returns exactly x + y, as the rounded sum and its rounding error (Knuth's TwoSum).
#[inline(always)]
pub fn two_sum(x: f64, y: f64) -> DoubleDouble {
    let high = x + y;
    let from_y = high - x;
    DoubleDouble { high, low: (x - (high - from_y)) + (y - from_y) }
}

/// Does what [`two_sum`] does in fewer operations, provided that |large| >= |small| (Dekker's
/// FastTwoSum).
#[inline(always)]
fn fast_two_sum(large: f64, small: f64) -> DoubleDouble {
    let high = large + small;
    DoubleDouble { high, low: small - (high - large) }
}

/// Returns exactly x y, as the rounded product and its rounding error.
#[inline(always)]
pub fn two_product<const FMA: bool>(x: f64, y: f64) -> DoubleDouble {
    let high = x * y;
    if FMA {
        return DoubleDouble { high, low: x.mul_add(y, -high) };
    }
    let (x, y) = (veltkamp_split(x), veltkamp_split(y));
    let low = ((x.high * y.high - high) + x.high * y.low + x.low * y.high) + x.low * y.low;
    DoubleDouble { high, low }
}

/// Splits x exactly into two parts of at most 26 bits, so that products of parts are exact in
/// `f64`.
#[inline(always)]
fn veltkamp_split(x: f64) -> DoubleDouble {
    const SPLITTER: f64 = power_of_two(27) + 1.0;
    let spread = x * SPLITTER;
    let high = spread - (spread - x);
    DoubleDouble { high, low: x - high }
}

#[cfg(test)]
mod tests {
    use num_traits::Signed;

    use super::*;
    use crate::numbers::{Rational, to_rational};

    fn value(x: DoubleDouble) -> Rational {
        Rational::from_float(x.high).unwrap() + Rational::from_float(x.low).unwrap()
    }

    fn check<const FMA: bool>(x: DoubleDouble, y: DoubleDouble) {
        let within = |computed: DoubleDouble, exact: Rational, units: u8, size: f64| {
            let bound =
                to_rational(units) * to_rational(2).pow(-106) * Rational::from_float(size).unwrap();
            assert!((value(computed) - exact).abs() <= bound, "{x:?}, {y:?}");
            assert!(computed.low.abs() <= computed.high.abs() * power_of_two(-53));
        };
        within(x.minus(y), value(x) - value(y), 4, x.high.abs() + y.high.abs());
        within(x.times::<FMA>(y), value(x) * value(y), 9, (x.high * y.high).abs());
        within(x.reciprocal::<FMA>(), value(x).recip(), 11, 1.0 / x.high.abs());
    }

    #[test]
    fn the_stated_bounds_hold_against_fractions() {
        let mut random = fastrand::Rng::with_seed(5);
        for _ in 0..1500 {
            let mut any = || {
                let high = 1.0 + random.f64() * power_of_two(random.i64(-52..=0));
                two_sum(high, (random.f64() - 0.5) * power_of_two(-52))
            };
            let (x, y) = (any(), any());
            check::<true>(x, y);
            check::<false>(x, y);
        }
    }
}
