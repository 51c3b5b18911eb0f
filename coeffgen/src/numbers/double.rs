//! Double-double arithmetic: about 106 bits from pairs of `f64`.
//!
//! Bounds are in terms of u = 2^-53 and hold short of underflow, which adds less than 2^-1068 to
//! an operation's error. Overflow gives infinity or NaN. `FMA` picks how a product's rounding
//! error is found; it is found exactly either way.

use super::float::power_of_two;
use super::{Ball, Magnitude};

/// `high + low`, with |low| <= u |high|.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DoubleDouble {
    pub high: f64,
    pub low: f64,
}

impl DoubleDouble {
    #[inline(always)]
    pub const fn exact(high: f64) -> Self {
        Self { high, low: 0.0 }
    }

    /// The nearest pair to a ball's midpoint, and its distance from anything in the ball.
    pub fn from_ball(ball: &Ball) -> (Self, Magnitude) {
        let high = ball.to_f64();
        let rest = ball - Ball::float(high, 64);
        let low = rest.to_f64();
        (Self { high, low }, (rest - Ball::float(low, 64)).abs_upper())
    }

    /// Off by at most 4u² (|x.high| + |y.high|): u² from the sum of the low parts, and 2u² from
    /// adding it to the rounding error of the high parts.
    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        let sum = two_sum(self.high, other.high);
        two_sum(sum.high, sum.low + (self.low + other.low))
    }

    #[inline(always)]
    pub fn minus(self, other: Self) -> Self {
        self.plus(Self { high: -other.high, low: -other.low })
    }

    /// Off by at most 9u² |x.high y.high|: u² for the omitted product of the low parts, u² for each
    /// cross product, 2u² for their sum and 3u² for the last addition.
    #[inline(always)]
    pub fn times<const FMA: bool>(self, other: Self) -> Self {
        let product = two_product::<FMA>(self.high, other.high);
        let cross = self.high * other.low + self.low * other.high;
        fast_two_sum(product.high, product.low + cross)
    }

    /// Off by at most 11u² of the result. With h = 1 / high and r = 1 - xh, 1/x = h (1 + r + ...).
    /// As |r| <= 2u, the omitted terms cost 4u², computing r 4u², and multiplying by h 2u².
    #[inline(always)]
    pub fn reciprocal<const FMA: bool>(self) -> Self {
        let high = 1.0 / self.high;
        let product = two_product::<FMA>(self.high, high);
        let residual = ((1.0 - product.high) - product.low) - self.low * high;
        fast_two_sum(high, residual * high)
    }
}

/// Knuth's error-free sum.
#[inline(always)]
pub(crate) fn two_sum(x: f64, y: f64) -> DoubleDouble {
    let high = x + y;
    let from_y = high - x;
    DoubleDouble { high, low: (x - (high - from_y)) + (y - from_y) }
}

/// Dekker's error-free sum, for |large| >= |small|.
#[inline(always)]
fn fast_two_sum(large: f64, small: f64) -> DoubleDouble {
    let high = large + small;
    DoubleDouble { high, low: small - (high - large) }
}

#[inline(always)]
pub(crate) fn two_product<const FMA: bool>(x: f64, y: f64) -> DoubleDouble {
    let high = x * y;
    if FMA {
        return DoubleDouble { high, low: x.mul_add(y, -high) };
    }
    let (x, y) = (halves(x), halves(y));
    let low = ((x.high * y.high - high) + x.high * y.low + x.low * y.high) + x.low * y.low;
    DoubleDouble { high, low }
}

/// Veltkamp's split into two parts of 26 bits, whose products are exact.
#[inline(always)]
fn halves(x: f64) -> DoubleDouble {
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
