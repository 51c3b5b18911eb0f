//! Evaluates the functions of a formula that take or give integers: `floor`, `ceil`, `round`,
//! factorials, binomial coefficients and Bernoulli numbers.
//!
//! A result is computed exactly while it is short compared with the working precision. A longer one
//! is enclosed through Γ or ζ, in a time that does not grow with the argument.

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

/// The greatest length of an exact integer, in bits, which is about 39,000 decimal digits.
const MAX_EXACT_BITS: u64 = 1 << 17;

/// When only a ball is wanted, an integer of up to this many times the working precision is still
/// multiplied out, as that is cheaper than Γ. The factor is empirical.
const BALLS_ONLY_LENGTH_FACTOR: u64 = 4;

/// The same factor when exact values are wanted. At the 8,192 bits where the precision loop stops
/// trying to decide a tie, it reaches [`MAX_EXACT_BITS`].
const EXACT_LENGTH_FACTOR: u64 = 16;

/// The bound on a natural argument. The factorial of a larger one would be out of range anyway.
const MAX_NATURAL: u64 = 1 << 40;

/// The last Bernoulli number that is given as an exact fraction. The time grows about as its cube.
const MAX_EXACT_BERNOULLI_INDEX: u64 = 4096;

impl IndexEvaluator {
    /// Returns `floor(x)`, `ceil(x)` or `round(x)`.
    pub(super) fn round_to_integer(
        &self,
        rounding: IntegerRounding,
        x: Real,
    ) -> Result<BigInt, IndexErrorKind> {
        let half = || Real::rational(&ratio(1, 2), self.bits);
        match rounding {
            IntegerRounding::Floor => self.floor(x),
            IntegerRounding::Ceil => Ok(-self.floor(-&x)?),
            IntegerRounding::Round if x.ball.midpoint_is_negative() => {
                Ok(-self.floor(&half() - &x)?)
            }
            IntegerRounding::Round => self.floor(&x + &half()),
        }
    }

    /// Returns the floor of x, which is undecided if x is inexact and its ball contains an integer.
    fn floor(&self, x: Real) -> Result<BigInt, IndexErrorKind> {
        if x.ball.abs_lower().exponent() > MAX_EXACT_BITS as i64 {
            return Err(EvaluationError::TooLarge.into());
        }
        let x = match self.exactness {
            Exactness::Estimate if x.to_rational().is_none() => x.ball.midpoint().into(),
            _ => self.snap_to_integer(x),
        };
        if let Some(value) = x.to_rational() {
            return Ok(value.numer().div_floor(value.denom()));
        }
        let endpoints = x.ball.dyadic_endpoints().filter(|_| x.ball.radius() < Magnitude::ONE);
        let (low, high, exponent) = endpoints.ok_or(EvaluationError::Undecided)?;
        let floor = floor_mul_pow2(&low, exponent);
        if floor == floor_mul_pow2(&high, exponent) {
            Ok(floor)
        } else {
            Err(EvaluationError::Undecided.into())
        }
    }

    /// Returns n as a non-negative integer, or fails if it is not one.
    pub(super) fn to_natural(&self, n: &Real) -> Result<u64, IndexErrorKind> {
        let floor = self.floor(n.clone())?;
        if floor.is_negative()
            || floor != self.round_to_integer(IntegerRounding::Ceil, n.clone())?
        {
            return Err(IndexErrorKind::NotNatural);
        }
        Ok(floor.to_u64().filter(|&n| n < MAX_NATURAL).ok_or(EvaluationError::TooLarge)?)
    }

    /// Returns whether a result of about `bits` bits should be computed exactly.
    fn is_short(&self, bits: u64) -> bool {
        match self.exactness {
            Exactness::BallsOnly => bits <= BALLS_ONLY_LENGTH_FACTOR * u64::from(self.bits),
            Exactness::Exact | Exactness::Estimate | Exactness::AssumeIntegers => {
                bits <= MAX_EXACT_BITS.min(EXACT_LENGTH_FACTOR * u64::from(self.bits))
            }
            Exactness::Fractions => bits <= MAX_EXACT_BITS,
        }
    }

    pub(super) fn factorial(&self, n: &Real) -> Result<Real, IndexErrorKind> {
        self.factorial_of(self.to_natural(n)?)
    }

    fn factorial_of(&self, n: u64) -> Result<Real, IndexErrorKind> {
        // n! has about n log2(n) bits.
        if self.is_short(n * u64::from(n.max(2).ilog2())) {
            work::charge(n * (20 + n / 8));
            return Ok(self.integer((1..=n).product::<BigInt>()));
        }
        Ok(GAMMA.ball(&Ball::integer(n + 1, self.bits))?.into())
    }

    /// Returns n (n - 1) ... (n - k + 1) / k! for any real n and integer k, and 0 if k is negative.
    pub(super) fn binomial(&self, n: &Real, k: &Real) -> Result<Real, IndexErrorKind> {
        let factors = self.to_natural(&k.abs()?)?;
        if k.ball.midpoint_is_negative() && factors > 0 {
            return Ok(self.integer(0));
        }
        let Some(n) = n.to_rational().filter(|n| n.is_integer()).and_then(|n| n.to_i64()) else {
            // A value that is exact has at least about one bit for each factor.
            if !self.is_short(factors) {
                return Ok(long_binomial(&n.ball, factors)?.into());
            }
            let mut product = self.integer(1);
            for i in 0..factors {
                work::check()?;
                product = (&product * &(n - &self.integer(i))).divided_by(&self.integer(i + 1))?;
            }
            return Ok(product);
        };
        // For a negative integer n, C(n, k) = (-1)^k C(k - n - 1, k).
        let (upper, parity) = match u64::try_from(n) {
            Ok(n) if n < factors => return Ok(self.integer(0)),
            Ok(n) => (n, 0),
            Err(_) => (n.unsigned_abs() + factors - 1, (factors % 2) as usize),
        };
        // C(n, k) = C(n, n - k), and it is below both n^k and 2^n.
        let factors = factors.min(upper - factors);
        let absolute = if self.is_short((factors * u64::from(upper.max(2).ilog2())).min(upper)) {
            work::charge(factors * (60 + factors / 4));
            self.integer((0..factors).fold(BigInt::one(), |c, i| c * (upper - i) / (i + 1)))
        } else {
            long_binomial(&Ball::integer(upper, self.bits), factors)?.into()
        };
        Ok(if parity == 1 { -&absolute } else { absolute })
    }

    /// Returns the Bernoulli number B_n, with the convention that B_1 = -1/2.
    pub(super) fn bernoulli(&self, n: &Real) -> Result<Real, IndexErrorKind> {
        let (n, bits) = (self.to_natural(n)?, self.bits);
        let exact = match n {
            0 => to_rational(1),
            1 => ratio(-1, 2),
            _ if n % 2 == 1 => to_rational(0),
            // For a small n, the series of ζ(n) below would need too many terms. From n = bits / 8
            // on, it needs at most about 2^8.
            _ if n < u64::from(bits / 8).max(64)
                || (self.exactness == Exactness::Fractions && n <= MAX_EXACT_BERNOULLI_INDEX) =>
            {
                let half = n as usize / 2;
                work::charge(n * n * 8);
                bernoulli::even_indexed(half.next_power_of_two())[half - 1].reduced()
            }
            _ => {
                // |B_n| = 2 n! ζ(n) / (2π)^n, and B_n is negative if 4 divides n. By comparison
                // with an integral, the terms of ζ(n) after the k-th add up to less than k^(1-n),
                // which is k times the k-th.
                let (mut zeta, one) = (Ball::integer(1, bits), Ball::integer(1, bits));
                for k in 2u64.. {
                    let term = &one / Ball::integer(k, bits).pow(n);
                    zeta = zeta + &term;
                    if term.abs_upper().exponent() < -i64::from(bits) {
                        zeta = zeta.widened(term.abs_upper() * Magnitude::from_count(k as usize));
                        break;
                    }
                }
                let absolute =
                    self.factorial_of(n)?.ball.mul_pow2(1) * zeta / pi(bits).mul_pow2(1).pow(n);
                return Ok(negate_if_odd(absolute, usize::from(n % 4 == 0)).into());
            }
        };
        Ok(Real::rational(&exact, bits))
    }
}
