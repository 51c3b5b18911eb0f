//! An exact real constant of a formula, with the approximations of it that the analysis needs often.
//!
//! `function` rounds such constants to floats in the code that it makes, and its error bound must
//! include that rounding.

use super::wide::WideInterval;
use crate::formula::Symbolic;
use crate::numbers::{Ball, FloatFormat, Magnitude};

/// This many bits leave about 50 beyond what a reduction in `f64` with three constants uses.
const CONSTANT_BITS: u32 = 254;

#[derive(Clone, Debug)]
pub(super) struct ExactConstant {
    pub symbolic: Symbolic,
    pub ball: Ball,
    pub enclosure: WideInterval,
    nearest_f64: f64,
    /// A bound on the distance from the constant to `nearest_f64`.
    residual: Magnitude,
    /// An enclosure of the constant minus `nearest_f64`.
    remainder: WideInterval,
}

impl ExactConstant {
    pub fn new(symbolic: Symbolic) -> Self {
        let ball = symbolic.ball(CONSTANT_BITS).unwrap_or(Ball::indeterminate(CONSTANT_BITS));
        let nearest_f64 = ball.to_f64();
        let (residual, remainder) = match nearest_f64.is_finite() {
            true => {
                let remainder = &ball - Ball::float(nearest_f64, CONSTANT_BITS);
                (remainder.abs_upper(), WideInterval::from_ball(&remainder))
            }
            false => (Magnitude::INFINITE, WideInterval::ENTIRE),
        };
        Self {
            enclosure: WideInterval::from_ball(&ball),
            symbolic,
            ball,
            nearest_f64,
            residual,
            remainder,
        }
    }

    /// Returns the float that stands for the constant in a format, and a bound on their distance.
    pub fn rounded(&self, format: FloatFormat) -> (f64, Magnitude) {
        let value = format.nearest(self.nearest_f64);
        match value.is_finite() {
            true => (value, Magnitude::from_f64(value - self.nearest_f64) + self.residual),
            false => (value, Magnitude::INFINITE),
        }
    }

    /// Returns two floats whose sum stands for the constant, and a bound on its distance from that.
    pub fn rounded_to_pair(&self, format: FloatFormat) -> ([f64; 2], Magnitude) {
        let high = self.rounded(format).0;
        let rest = -self.distance_from_self(WideInterval::point(high));
        let low = format.nearest(rest.low.to_f64());
        ([high, low], (rest - WideInterval::point(low)).max_abs())
    }

    /// Encloses x minus the constant, tightly even for the floats that are nearest to it.
    pub fn distance_from_self(&self, x: WideInterval) -> WideInterval {
        (x - WideInterval::point(self.nearest_f64)) - self.remainder
    }

    /// Returns whether the constant is a power of two or its negative, by which products are exact.
    pub fn is_power_of_two(&self) -> bool {
        let abs = Magnitude::from_f64(self.nearest_f64);
        self.residual.is_zero() && !abs.is_zero() && abs == abs.next_power_of_two()
    }
}

impl PartialEq for ExactConstant {
    fn eq(&self, other: &Self) -> bool {
        self.symbolic == other.symbolic
    }
}
