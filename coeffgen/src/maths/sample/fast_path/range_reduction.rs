//! Identities that bring an argument into a short range, so that a few pieces serve a whole table.
//!
//! A function that has none is taken from its pieces as it is.

use std::cmp::Ordering;
use std::f64::consts::{FRAC_2_PI, LOG2_E};

use super::double_ball::{DoubleBall, nearest_integer};
use super::number::{FastNumber, LOG_2, LOG_10, PI};
use super::taylor_cache::TaylorCache;
use crate::formula::functions::{COS, EXP, Function, LOG, Parity, SIN, SQRT};
use crate::numbers::float::{exponent_of, power_of_two};

/// A function at one place in a formula, which has two sites in `Pieces`.
#[derive(Clone, Copy)]
pub(super) struct ReducedCall {
    function: &'static Function,
    route: RangeReduction,
    site: usize,
}

#[derive(Clone, Copy)]
enum RangeReduction {
    /// The sine, so many quarter turns on.
    Sine(i64),
    Tangent,
    /// With the logarithm of the base, unless that is e.
    Exponential(Option<DoubleBall>),
    /// With the reciprocal of that.
    Logarithm(Option<DoubleBall>),
    Root,
    Direct,
}

impl ReducedCall {
    pub fn new(function: &'static Function, sites: &mut usize) -> Self {
        let route = match function.name {
            "sin" => RangeReduction::Sine(0),
            "cos" => RangeReduction::Sine(1),
            "tan" => RangeReduction::Tangent,
            "exp" => RangeReduction::Exponential(None),
            "exp2" => RangeReduction::Exponential(Some(LOG_2)),
            "exp10" => RangeReduction::Exponential(Some(LOG_10)),
            "log" => RangeReduction::Logarithm(None),
            "log2" => RangeReduction::Logarithm(LOG_2.reciprocal()),
            "log10" => RangeReduction::Logarithm(LOG_10.reciprocal()),
            "sqrt" => RangeReduction::Root,
            _ => RangeReduction::Direct,
        };
        *sites += 2;
        Self { function, route, site: *sites - 2 }
    }

    #[inline]
    pub fn at(&self, x: FastNumber, pieces: &mut TaylorCache) -> Option<FastNumber> {
        let scaled =
            |x: DoubleBall, factor: Option<DoubleBall>| factor.map_or(x, |factor| x.times(factor));
        FastNumber::finite(match self.route {
            RangeReduction::Sine(ahead) => {
                let (quarters, rest) = quarter_turns(x)?;
                return self.sine(quarters & 3, ahead, rest, pieces);
            }
            RangeReduction::Tangent => {
                let (quarters, rest) = quarter_turns(x)?;
                let cosine = self.sine(quarters & 3, 1, rest, pieces)?;
                return self.sine(quarters & 3, 0, rest, pieces)?.times(cosine.reciprocal()?);
            }
            RangeReduction::Exponential(_) if x.is_zero() => return Some(FastNumber::integer(1)),
            RangeReduction::Exponential(log) => {
                self.exponential(scaled(x.enclosure(), log), pieces)?
            }
            RangeReduction::Logarithm(factor) => {
                scaled(self.logarithm(x.enclosure(), pieces)?, factor)
            }
            RangeReduction::Root if x.is_zero() => return Some(x),
            RangeReduction::Root => {
                let half = (binade(x.enclosure())? + 1) >> 1;
                pieces.value(&SQRT, self.site, x.enclosure().shifted(-2 * half))?.shifted(half)
            }
            RangeReduction::Direct if x.is_zero() && self.function.parity == Some(Parity::Odd) => {
                return Some(x);
            }
            RangeReduction::Direct => mirrored(self.function, self.site, x.enclosure(), pieces)?,
        })
    }

    /// sin((quarters + ahead) π/2 + rest)
    #[inline]
    fn sine(
        &self,
        quarters: i64,
        ahead: i64,
        rest: FastNumber,
        pieces: &mut TaylorCache,
    ) -> Option<FastNumber> {
        let quarters = quarters + ahead;
        let value = match (quarters & 1 == 1, rest) {
            (is_cosine, _) if rest.is_zero() => FastNumber::integer(is_cosine.into()),
            (false, FastNumber::Ratio { numerator: top, denominator: bottom, has_pi: true })
                if top.checked_mul(6 * top.signum()) == Some(bottom) =>
            {
                FastNumber::halves(top.signum())
            }
            (false, _) => {
                FastNumber::Enclosure(mirrored(&SIN, self.site, rest.enclosure(), pieces)?)
            }
            (true, _) => {
                FastNumber::Enclosure(mirrored(&COS, self.site + 1, rest.enclosure(), pieces)?)
            }
        };
        Some(if quarters & 2 == 2 { value.negated() } else { value })
    }

    #[inline]
    fn exponential(&self, x: DoubleBall, pieces: &mut TaylorCache) -> Option<DoubleBall> {
        if x.mid.high < -700.0 && x.radius < 1.0 {
            return Some(DoubleBall { radius: power_of_two(-1000), ..DoubleBall::exact(0.0) });
        }
        let twos = nearest_integer(x.mid.high * LOG2_E).filter(|twos| twos.abs() <= 1022)?;
        let rest = if twos == 0 { x } else { x.plus(LOG_2.times(DoubleBall::integer(-twos))) };
        Some(pieces.value(&EXP, self.site, rest)?.shifted(twos))
    }

    #[inline]
    fn logarithm(&self, x: DoubleBall, pieces: &mut TaylorCache) -> Option<DoubleBall> {
        // The rest is from 3/4 to 3/2, so that nothing cancels near 1.
        let twos = binade(x).map(|_| exponent_of(x.mid.high * (4.0 / 3.0)))?;
        let log = pieces.value(&LOG, self.site, x.shifted(-twos))?;
        Some(if twos == 0 { log } else { log.plus(LOG_2.times(DoubleBall::integer(twos))) })
    }
}

/// The exponent of a number that is positive, and not extreme.
#[inline(always)]
fn binade(x: DoubleBall) -> Option<i64> {
    let exponent = exponent_of(x.mid.high);
    (x.sign() == Some(Ordering::Greater) && exponent.abs() < 1000).then_some(exponent)
}

/// As a multiple of π/2, and a rest of about π/4 at most.
#[inline]
fn quarter_turns(x: FastNumber) -> Option<(i64, FastNumber)> {
    match x {
        FastNumber::Ratio { numerator: 0, .. } => Some((0, x)),
        FastNumber::Ratio { numerator: top, denominator: bottom, has_pi: true }
            if (top.unsigned_abs() | bottom as u64) < 1 << 60 =>
        {
            let quarters = (4 * top + bottom).div_euclid(2 * bottom);
            let top = 2 * top - quarters * bottom;
            Some((
                quarters,
                FastNumber::Ratio { numerator: top, denominator: 2 * bottom, has_pi: top != 0 },
            ))
        }
        _ => {
            let x = x.enclosure();
            let quarters = nearest_integer(x.mid.high * FRAC_2_PI)?;
            let turned = || x.plus(PI.times(DoubleBall::exact(-0.5 * quarters as f64)));
            Some((quarters, FastNumber::Enclosure(if quarters == 0 { x } else { turned() })))
        }
    }
}

/// An even or odd function needs pieces on one side only.
#[inline]
fn mirrored(
    function: &'static Function,
    site: usize,
    x: DoubleBall,
    pieces: &mut TaylorCache,
) -> Option<DoubleBall> {
    match function.parity {
        Some(parity) if x.mid.high < 0.0 => {
            let value = pieces.value(function, site, x.negated())?;
            Some(if parity == Parity::Odd { value.negated() } else { value })
        }
        _ => pieces.value(function, site, x),
    }
}
