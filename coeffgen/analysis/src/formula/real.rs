//! A real number as a ball, together with its exact symbolic value for as long as that stays short.
//!
//! A ball alone can never show that sin(π) is zero, or that a table's entry is exactly a tie. The exact
//! form can: whenever it simplifies to a rational number, the ball is replaced by that number's. This
//! type also checks the domain of each operation, which the symbolic rules themselves take for granted.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg, Sub};

use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use super::Symbolic;
use super::functions::{EXP, Function, LOG};
use crate::numbers::constants::pi;
use crate::numbers::{Ball, EvaluationError, Interval, Rational, ratio, to_rational};

/// A base whose relative radius reaches 2 to this power is raised at its two ends, because ball
/// arithmetic overestimates a fractional power of a wide ball.
const WIDE_BASE_EXPONENT: i64 = -16;

/// A power whose relative error would be below 2 to this power cannot have failed for want of bits.
const ACCURATE_POWER_EXPONENT: i64 = -8;

/// A real number that is enclosed by a ball, and may also be known exactly.
#[derive(Clone, Debug)]
pub struct Real {
    pub ball: Ball,
    /// The exact value. It is `None` if an operand had none, or if it grew too long to keep.
    pub exact: Option<Symbolic>,
}

impl From<Ball> for Real {
    fn from(ball: Ball) -> Self {
        Self { ball, exact: None }
    }
}

impl Real {
    pub fn rational(value: &Rational, bits: u32) -> Self {
        Self { ball: Ball::rational(value, bits), exact: Symbolic::from(value.clone()).if_small() }
    }

    pub fn pi(bits: u32) -> Self {
        Self { ball: pi(bits), exact: Some(Symbolic::pi()) }
    }

    /// Encloses an exact value with the given precision, and keeps it.
    pub fn from_exact(exact: Symbolic, bits: u32) -> Result<Self, EvaluationError> {
        Ok(Self { ball: exact.ball(bits)?, exact: Some(exact) })
    }

    /// Returns an integer with this number's precision, which has an exact form only if this number
    /// has.
    pub fn integer(&self, value: i32) -> Self {
        Self {
            ball: Ball::integer(value, self.bits()),
            exact: self.exact.as_ref().map(|_| value.into()),
        }
    }

    /// Builds the result of an operation. If the exact result is rational, that gives the tightest
    /// ball, and `ball` is not called.
    fn from_exact_or_ball(
        exact: Option<Symbolic>,
        bits: u32,
        ball: impl FnOnce() -> Result<Ball, EvaluationError>,
    ) -> Result<Self, EvaluationError> {
        let exact = exact.and_then(Symbolic::if_small);
        let ball = match exact.as_ref().and_then(Symbolic::to_rational) {
            Some(value) => Ball::rational(&value, bits),
            None => ball()?,
        };
        Ok(Self { ball, exact })
    }

    /// Applies a binary operation that cannot fail, both to the exact forms and to the balls.
    fn combined(
        &self,
        other: &Self,
        exact: fn(&Symbolic, &Symbolic) -> Symbolic,
        ball: fn(&Ball, &Ball) -> Ball,
    ) -> Self {
        let exact = self.exact.as_ref().zip(other.exact.as_ref()).map(|(x, y)| exact(x, y));
        Self::from_exact_or_ball(exact, self.bits().max(other.bits()), || {
            Ok(ball(&self.ball, &other.ball))
        })
        .expect("the ball is given")
    }

    pub fn bits(&self) -> u32 {
        self.ball.bits()
    }

    /// Returns whether the number is proven to be zero. A ball that merely contains zero is not.
    pub fn is_zero(&self) -> bool {
        self.ball.is_zero()
    }

    /// Returns how the number compares with zero. Fails with `Undecided` if the ball does not show
    /// it.
    pub fn sign(&self) -> Result<Ordering, EvaluationError> {
        self.ball.cmp_zero()
    }

    /// Returns the exact value, if it is known to be rational.
    pub fn to_rational(&self) -> Option<Rational> {
        match &self.exact {
            _ if self.ball.radius().is_zero() => self.ball.midpoint_to_rational(),
            exact => exact.as_ref()?.to_rational(),
        }
    }

    pub fn abs(&self) -> Result<Self, EvaluationError> {
        Ok(match self.sign() {
            Ok(Ordering::Less) => -self,
            Ok(_) => self.clone(),
            Err(_) => self.ball.abs().require_finite()?.into(),
        })
    }

    /// Returns `self * numerator / denominator`.
    pub fn scaled(&self, numerator: i64, denominator: usize) -> Self {
        let ball = match numerator {
            1 => &self.ball / denominator,
            _ => &self.ball * &BigInt::from(numerator) / denominator,
        };
        let exact = self.exact.as_ref().map(|exact| exact * &ratio(numerator, denominator).into());
        Self { ball, exact: exact.and_then(Symbolic::if_small) }
    }

    /// Returns the quotient. Fails with `Pole` if the divisor is zero, and with `Undecided` if it
    /// may be.
    pub fn divided_by(&self, other: &Self) -> Result<Self, EvaluationError> {
        if other.sign()? == Ordering::Equal {
            return Err(EvaluationError::Pole);
        }
        let exact =
            self.exact.as_ref().zip(other.exact.as_ref()).and_then(|(x, y)| x.checked_div(y));
        Self::from_exact_or_ball(exact, self.bits().max(other.bits()), || {
            (&self.ball / &other.ball).require_finite()
        })
    }

    /// Raises to a rational power. Unless that is an integer, the base must not be negative. 0^0 is
    /// 1.
    pub fn power(&self, exponent: &Rational) -> Result<Self, EvaluationError> {
        if exponent.is_zero() {
            return Ok(Self::rational(&to_rational(1), self.bits()));
        }
        if exponent.is_negative() || !exponent.is_integer() {
            match self.sign()? {
                Ordering::Less if !exponent.is_integer() => {
                    return Err(EvaluationError::OutsideDomain);
                }
                Ordering::Equal if exponent.is_negative() => return Err(EvaluationError::Pole),
                Ordering::Equal => return Ok(self.clone()),
                _ => {}
            }
        }
        let exact = self.exact.as_ref().and_then(|exact| exact.power(exponent));
        Self::from_exact_or_ball(exact, self.bits(), || {
            let ball = match self.ball.relative_radius().exponent() {
                WIDE_BASE_EXPONENT.. if !exponent.is_integer() => {
                    Interval::from_ball(&self.ball)?.pow_rational(exponent)?.to_ball()
                }
                _ => self.ball.pow_rational(exponent),
            };
            // The power multiplies the base's relative error by the exponent. If that is still small,
            // a result that is not finite must have overflowed.
            let relative_error =
                (Ball::from_magnitude(self.ball.relative_radius(), 64) * exponent).abs_upper();
            let is_narrow = relative_error.exponent() < ACCURATE_POWER_EXPONENT;
            ball.require_finite()
                .map_err(|undecided| if is_narrow { EvaluationError::TooLarge } else { undecided })
        })
    }

    /// Raises to any real power, by `power` if it is rational and otherwise as exp(exponent ×
    /// log(self)).
    pub fn pow(&self, exponent: &Self) -> Result<Self, EvaluationError> {
        match (exponent.to_rational(), self.sign()) {
            (Some(fraction), _) => self.power(&fraction),
            (None, Ok(Ordering::Equal)) if exponent.sign()?.is_gt() => Ok(self.clone()),
            // A negative base is allowed if the exponent y is an integer. That is ruled out only if
            // sin(πy) is proven to be nonzero, and the logarithm below then reports the domain error.
            (None, Ok(Ordering::Less))
                if (&exponent.ball * pi(exponent.bits())).sin().sign().is_none() =>
            {
                Err(EvaluationError::Undecided)
            }
            (None, _) => (exponent * &self.call(&LOG)?).call(&EXP),
        }
    }

    /// Applies a function, after checking that the number is in its domain and is not a pole of it.
    pub fn call(&self, function: &'static Function) -> Result<Self, EvaluationError> {
        let Some(exact) = &self.exact else { return Ok(function.ball(&self.ball)?.into()) };
        if !function.is_irrational_end(exact) {
            function.check_domain(&self.ball)?;
        }
        if function.has_pole_at(exact) {
            return Err(EvaluationError::Pole);
        }
        Self::from_exact_or_ball(Some(exact.call(function)), self.bits(), || {
            function.ball(&self.ball)
        })
    }
}

impl Add for &Real {
    type Output = Real;

    fn add(self, other: Self) -> Real {
        self.combined(other, |x, y| x + y, |x, y| x + y)
    }
}

impl Sub for &Real {
    type Output = Real;

    fn sub(self, other: Self) -> Real {
        self.combined(other, |x, y| x - y, |x, y| x - y)
    }
}

/// A product with zero is zero exactly, even if the other factor has no exact form.
impl Mul for &Real {
    type Output = Real;

    fn mul(self, other: Self) -> Real {
        match (self.is_zero(), other.is_zero()) {
            (true, false) if other.ball.is_finite() => self.clone(),
            (false, true) if self.ball.is_finite() => other.clone(),
            _ => self.combined(other, |x, y| x * y, |x, y| x * y),
        }
    }
}

impl Neg for &Real {
    type Output = Real;

    fn neg(self) -> Real {
        Real { ball: -self.ball.clone(), exact: self.exact.as_ref().map(Neg::neg) }
    }
}
