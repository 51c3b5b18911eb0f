//! What takes whole numbers, or gives them.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive};

use super::{Care, Cause, Point};
use crate::formula::Real;
use crate::formula::functions::GAMMA;
use crate::formula::syntax::Whole;
use crate::numbers::constants::pi;
use crate::numbers::float::shifted;
use crate::numbers::rational::alternate;
use crate::numbers::{Ball, Failure, Magnitude, bernoulli, ratio, whole};
use crate::work;

/// No exact integer here has more bits.
const LONGEST: u64 = 1 << 17;

impl Point {
    pub(super) fn whole(&self, way: Whole, x: Real) -> Result<BigInt, Cause> {
        let half = || Real::rational(&ratio(1, 2), self.bits);
        match way {
            Whole::Floor => self.floor(x),
            Whole::Ceil => Ok(-self.floor(-&x)?),
            Whole::Round if x.ball.leans_negative() => Ok(-self.floor(&half() - &x)?),
            Whole::Round => self.floor(&x + &half()),
        }
    }

    fn floor(&self, x: Real) -> Result<BigInt, Cause> {
        if x.ball.lower().exponent() > LONGEST as i64 {
            return Err(Failure::TooLarge.into());
        }
        let x = self.snapped(x);
        if let Some(value) = x.to_rational() {
            return Ok(value.numer().div_floor(value.denom()));
        }
        let ends = x.ball.ends().filter(|_| x.ball.radius() < Magnitude::ONE);
        let (low, high, exponent) = ends.ok_or(Failure::Unsure)?;
        let floor = shifted(&low, exponent);
        if floor == shifted(&high, exponent) { Ok(floor) } else { Err(Failure::Unsure.into()) }
    }

    pub(super) fn natural(&self, n: &Real) -> Result<u64, Cause> {
        let floor = self.floor(n.clone())?;
        if floor.is_negative() || floor != self.whole(Whole::Ceil, n.clone())? {
            return Err(Cause::NotNatural);
        }
        Ok(floor.to_u64().filter(|&n| n < 1 << 40).ok_or(Failure::TooLarge)?)
    }

    /// Whether a number of about so many bits is worth having exactly.
    fn is_short(&self, bits: u64) -> bool {
        match self.care {
            Care::Rough => bits <= 4 * u64::from(self.bits),
            Care::Exact | Care::Presuming => bits <= LONGEST.min(16 * u64::from(self.bits)),
            Care::Fractions => bits <= LONGEST,
        }
    }

    pub(super) fn factorial(&self, n: &Real) -> Result<Real, Cause> {
        self.factorial_of(self.natural(n)?)
    }

    fn factorial_of(&self, n: u64) -> Result<Real, Cause> {
        if self.is_short(n * u64::from(n.max(2).ilog2())) {
            work::spend(n * (20 + n / 8));
            return Ok(self.integer((1..=n).product::<BigInt>()));
        }
        Ok(GAMMA.ball(&Ball::integer(n + 1, self.bits))?.into())
    }

    /// n (n - 1) ... (n - k + 1) / k! for any n, and 0 for a negative k.
    pub(super) fn binomial(&self, n: &Real, k: &Real) -> Result<Real, Cause> {
        let count = self.natural(&k.abs()?)?;
        if k.ball.leans_negative() && count > 0 {
            return Ok(self.integer(0));
        }
        let Some(n) = n.to_rational().filter(|n| n.is_integer()).and_then(|n| n.to_i64()) else {
            let mut product = self.integer(1);
            for i in 0..count {
                work::check()?;
                product = (&product * &(n - &self.integer(i))).over(&self.integer(i + 1))?;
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
            work::spend(count * (60 + count / 4));
            self.integer((0..count).fold(BigInt::one(), |c, i| c * (top - i) / (i + 1)))
        } else {
            let gamma = |n: u64| GAMMA.ball(&Ball::integer(BigInt::from(n) + 1, self.bits));
            (gamma(top)? / (gamma(count)? * gamma(top - count)?)).into()
        };
        Ok(if sign == 1 { -&size } else { size })
    }

    /// With B_1 = -1/2.
    pub(super) fn bernoulli(&self, n: &Real) -> Result<Real, Cause> {
        let (n, bits) = (self.natural(n)?, self.bits);
        let exact = match n {
            0 => whole(1),
            1 => ratio(-1, 2),
            _ if n % 2 == 1 => whole(0),
            _ if n < u64::from(bits / 8).max(64) || (self.care == Care::Fractions && n <= 4096) => {
                let half = n as usize / 2;
                work::spend(n * n * 8);
                bernoulli::even(half.next_power_of_two())[half - 1].reduced()
            }
            _ => {
                // |B_n| = 2 n! ζ(n) / (2π)^n. Past k, the terms of ζ add up to less than
                // k^(1-n), which is k times the last.
                let (mut zeta, one) = (Ball::integer(1, bits), Ball::integer(1, bits));
                for k in 2u64.. {
                    let term = &one / Ball::integer(k, bits).pow(n);
                    zeta = zeta + &term;
                    if term.upper().exponent() < -i64::from(bits) {
                        zeta = zeta.widened(term.upper() * Magnitude::count(k as usize));
                        break;
                    }
                }
                let size =
                    self.factorial_of(n)?.ball.shifted(1) * zeta / pi(bits).shifted(1).pow(n);
                return Ok(alternate(size, usize::from(n % 4 == 0)).into());
            }
        };
        Ok(Real::rational(&exact, bits))
    }
}
