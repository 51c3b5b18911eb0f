//! A number as a ball, with its exact value while that stays short.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg, Sub};

use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use super::Symbolic;
use super::functions::{EXP, Function, LOG};
use crate::numbers::constants::pi;
use crate::numbers::{Ball, EvaluationError, Interval, Rational, ratio, to_rational};

#[derive(Clone, Debug)]
pub(crate) struct Real {
    pub ball: Ball,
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

    pub fn from_exact(exact: Symbolic, bits: u32) -> Result<Self, EvaluationError> {
        Ok(Self { ball: exact.ball(bits)?, exact: Some(exact) })
    }

    /// An integer with this number's bits, which is exact if this is.
    pub fn integer(&self, value: i32) -> Self {
        Self {
            ball: Ball::integer(value, self.bits()),
            exact: self.exact.as_ref().map(|_| value.into()),
        }
    }

    /// A fraction has the tightest ball, and needs no other.
    fn result(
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

    fn combined(
        &self,
        other: &Self,
        exact: fn(&Symbolic, &Symbolic) -> Symbolic,
        ball: fn(&Ball, &Ball) -> Ball,
    ) -> Self {
        let exact = self.exact.as_ref().zip(other.exact.as_ref()).map(|(x, y)| exact(x, y));
        Self::result(exact, self.bits().max(other.bits()), || Ok(ball(&self.ball, &other.ball)))
            .expect("the ball is given")
    }

    pub fn bits(&self) -> u32 {
        self.ball.bits()
    }

    /// Proven, and not only likely.
    pub fn is_zero(&self) -> bool {
        self.ball.is_zero()
    }

    pub fn sign(&self) -> Result<Ordering, EvaluationError> {
        self.ball.cmp_zero()
    }

    /// The exact value, if it is known to be a fraction.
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

    /// `self * top / bottom`.
    pub fn scaled(&self, top: i64, bottom: usize) -> Self {
        let ball = match top {
            1 => &self.ball / bottom,
            _ => &self.ball * &BigInt::from(top) / bottom,
        };
        let exact = self.exact.as_ref().map(|exact| exact * &ratio(top, bottom).into());
        Self { ball, exact: exact.and_then(Symbolic::if_small) }
    }

    pub fn divided_by(&self, other: &Self) -> Result<Self, EvaluationError> {
        if other.sign()? == Ordering::Equal {
            return Err(EvaluationError::Pole);
        }
        let exact =
            self.exact.as_ref().zip(other.exact.as_ref()).and_then(|(x, y)| x.checked_div(y));
        Self::result(exact, self.bits().max(other.bits()), || {
            (&self.ball / &other.ball).require_finite()
        })
    }

    /// A power that is no integer is defined from zero on, and 0^0 is 1.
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
        Self::result(exact, self.bits(), || {
            let ball = match self.ball.relative_radius().exponent() {
                -16.. if !exponent.is_integer() => {
                    Interval::from_ball(&self.ball)?.pow_rational(exponent)?.to_ball()
                }
                _ => self.ball.pow_rational(exponent),
            };
            // With a narrow base, only the size of the result can be in the way.
            let spread =
                (Ball::from_magnitude(self.ball.relative_radius(), 64) * exponent).abs_upper();
            let is_narrow = spread.exponent() < -8;
            ball.require_finite()
                .map_err(|unsure| if is_narrow { EvaluationError::TooLarge } else { unsure })
        })
    }

    pub fn pow(&self, exponent: &Self) -> Result<Self, EvaluationError> {
        match (exponent.to_rational(), self.sign()) {
            (Some(fraction), _) => self.power(&fraction),
            (None, Ok(Ordering::Equal)) if exponent.sign()?.is_gt() => Ok(self.clone()),
            // A negative base is outside the domain only if the exponent is no integer.
            (None, Ok(Ordering::Less))
                if (&exponent.ball * pi(exponent.bits())).sin().sign().is_none() =>
            {
                Err(EvaluationError::Undecided)
            }
            (None, _) => (exponent * &self.call(&LOG)?).call(&EXP),
        }
    }

    pub fn call(&self, function: &'static Function) -> Result<Self, EvaluationError> {
        let Some(exact) = &self.exact else { return Ok(function.ball(&self.ball)?.into()) };
        function.check_domain(&self.ball)?;
        if function.has_pole_at(exact) {
            return Err(EvaluationError::Pole);
        }
        Self::result(Some(exact.call(function)), self.bits(), || function.ball(&self.ball))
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
