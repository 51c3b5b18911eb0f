//! What takes whole numbers, or gives them.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive};

use super::long_binomial::long_binomial;
use super::{Exactness, IndexErrorKind, IndexEvaluator};
use crate::formula::Real;
use crate::formula::functions::GAMMA;
use crate::formula::syntax::IntegerRounding;
use crate::numbers::constants::pi;
use crate::numbers::float::floor_mul_pow2;
use crate::numbers::rational::negate_if_odd;
use crate::numbers::{Ball, EvaluationError, Magnitude, bernoulli, ratio, to_rational};
use crate::work;

/// No exact integer here has more bits.
const LONGEST: u64 = 1 << 17;

impl IndexEvaluator {
    pub(super) fn whole(&self, way: IntegerRounding, x: Real) -> Result<BigInt, IndexErrorKind> {
        let half = || Real::rational(&ratio(1, 2), self.bits);
        match way {
            IntegerRounding::Floor => self.floor(x),
            IntegerRounding::Ceil => Ok(-self.floor(-&x)?),
            IntegerRounding::Round if x.ball.midpoint_is_negative() => {
                Ok(-self.floor(&half() - &x)?)
            }
            IntegerRounding::Round => self.floor(&x + &half()),
        }
    }

    fn floor(&self, x: Real) -> Result<BigInt, IndexErrorKind> {
        if x.ball.abs_lower().exponent() > LONGEST as i64 {
            return Err(EvaluationError::TooLarge.into());
        }
        let x = match self.care {
            Exactness::Estimate if x.to_rational().is_none() => x.ball.midpoint().into(),
            _ => self.snapped(x),
        };
        if let Some(value) = x.to_rational() {
            return Ok(value.numer().div_floor(value.denom()));
        }
        let ends = x.ball.dyadic_endpoints().filter(|_| x.ball.radius() < Magnitude::ONE);
        let (low, high, exponent) = ends.ok_or(EvaluationError::Undecided)?;
        let floor = floor_mul_pow2(&low, exponent);
        if floor == floor_mul_pow2(&high, exponent) {
            Ok(floor)
        } else {
            Err(EvaluationError::Undecided.into())
        }
    }

    pub(super) fn natural(&self, n: &Real) -> Result<u64, IndexErrorKind> {
        let floor = self.floor(n.clone())?;
        if floor.is_negative() || floor != self.whole(IntegerRounding::Ceil, n.clone())? {
            return Err(IndexErrorKind::NotNatural);
        }
        Ok(floor.to_u64().filter(|&n| n < 1 << 40).ok_or(EvaluationError::TooLarge)?)
    }

    /// Whether a number of about so many bits is worth having exactly.
    fn is_short(&self, bits: u64) -> bool {
        match self.care {
            Exactness::BallsOnly => bits <= 4 * u64::from(self.bits),
            Exactness::Exact | Exactness::Estimate | Exactness::AssumeIntegers => {
                bits <= LONGEST.min(16 * u64::from(self.bits))
            }
            Exactness::Fractions => bits <= LONGEST,
        }
    }

    pub(super) fn factorial(&self, n: &Real) -> Result<Real, IndexErrorKind> {
        self.factorial_of(self.natural(n)?)
    }

    fn factorial_of(&self, n: u64) -> Result<Real, IndexErrorKind> {
        if self.is_short(n * u64::from(n.max(2).ilog2())) {
            work::charge(n * (20 + n / 8));
            return Ok(self.integer((1..=n).product::<BigInt>()));
        }
        Ok(GAMMA.ball(&Ball::integer(n + 1, self.bits))?.into())
    }

    /// n (n - 1) ... (n - k + 1) / k! for any n, and 0 for a negative k.
    pub(super) fn binomial(&self, n: &Real, k: &Real) -> Result<Real, IndexErrorKind> {
        let count = self.natural(&k.abs()?)?;
        if k.ball.midpoint_is_negative() && count > 0 {
            return Ok(self.integer(0));
        }
        let Some(n) = n.to_rational().filter(|n| n.is_integer()).and_then(|n| n.to_i64()) else {
            // A value that is exact has at least about one bit for each factor.
            if !self.is_short(count) {
                return Ok(long_binomial(&n.ball, count)?.into());
            }
            let mut product = self.integer(1);
            for i in 0..count {
                work::check()?;
                product = (&product * &(n - &self.integer(i))).divided_by(&self.integer(i + 1))?;
            }
            return Ok(product);
        };
        let (top, sign) = match u64::try_from(n) {
            Ok(n) if n < count => return Ok(self.integer(0)),
            Ok(n) => (n, 0),
            Err(_) => (n.unsigned_abs() + count - 1, (count % 2) as usize),
        };
        let count = count.min(top - count);
        let size = if self.is_short((count * u64::from(top.max(2).ilog2())).min(top)) {
            work::charge(count * (60 + count / 4));
            self.integer((0..count).fold(BigInt::one(), |c, i| c * (top - i) / (i + 1)))
        } else {
            long_binomial(&Ball::integer(top, self.bits), count)?.into()
        };
        Ok(if sign == 1 { -&size } else { size })
    }

    /// With B_1 = -1/2.
    pub(super) fn bernoulli(&self, n: &Real) -> Result<Real, IndexErrorKind> {
        let (n, bits) = (self.natural(n)?, self.bits);
        let exact = match n {
            0 => to_rational(1),
            1 => ratio(-1, 2),
            _ if n % 2 == 1 => to_rational(0),
            _ if n < u64::from(bits / 8).max(64)
                || (self.care == Exactness::Fractions && n <= 4096) =>
            {
                let half = n as usize / 2;
                work::charge(n * n * 8);
                bernoulli::even_indexed(half.next_power_of_two())[half - 1].reduced()
            }
            _ => {
                // |B_n| = 2 n! ζ(n) / (2π)^n. Past k, the terms of ζ add up to less than
                // k^(1-n), which is k times the last.
                let (mut zeta, one) = (Ball::integer(1, bits), Ball::integer(1, bits));
                for k in 2u64.. {
                    let term = &one / Ball::integer(k, bits).pow(n);
                    zeta = zeta + &term;
                    if term.abs_upper().exponent() < -i64::from(bits) {
                        zeta = zeta.widened(term.abs_upper() * Magnitude::from_count(k as usize));
                        break;
                    }
                }
                let size =
                    self.factorial_of(n)?.ball.mul_pow2(1) * zeta / pi(bits).mul_pow2(1).pow(n);
                return Ok(negate_if_odd(size, usize::from(n % 4 == 0)).into());
            }
        };
        Ok(Real::rational(&exact, bits))
    }
}
