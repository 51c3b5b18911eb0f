//! Range reduction for the function calls of the fast path of `sample`.
//!
//! The fast path evaluates a function from Taylor polynomials on short pieces of its domain, and
//! each piece is expensive to build. The standard identities for the trigonometric functions,
//! exponentials, logarithms and the square root bring any argument into a short range, so that a
//! few pieces serve a whole table. The file `special` reduces
//! some special functions, and the others use only their symmetry. All arithmetic here is
//! exact or in balls, so the error of the reduction is part of the result's radius. `None` means
//! that the caller must fall back on arbitrary precision.

use std::cmp::Ordering;
use std::f64::consts::{FRAC_2_PI, LOG2_E};

use super::double_ball::{DoubleBall, nearest_integer};
use super::number::{FastNumber, LOG_2, LOG_10, PI};
#[cfg(feature = "special")]
use super::special::{self, SpecialReduction};
use super::taylor_cache::TaylorCache;
use crate::formula::functions::{COS, EXP, Function, LOG, Parity, SIN, SQRT};
use crate::numbers::float::{exponent_of, power_of_two};

/// A function call at one place in a formula.
#[derive(Clone, Copy)]
pub(super) struct ReducedCall {
    function: &'static Function,
    reduction: RangeReduction,
    /// The first of this call's two slots in the cache of recently used pieces. A trigonometric
    /// call needs both, as it alternates between the polynomials of sin and of cos.
    site: usize,
}

/// The identity that reduces the argument x.
#[derive(Clone, Copy)]
enum RangeReduction {
    /// The function is sin(x + kπ/2) with this k, and x is reduced modulo π/2.
    Sine(i64),
    /// The function is sin(x) / cos(x).
    Tangent,
    /// The function is exp(x log b). This holds log b, unless the base b is e.
    Exponential(Option<DoubleBall>),
    /// The function is log(x) / log b. This holds 1 / log b, unless the base b is e.
    Logarithm(Option<DoubleBall>),
    /// The identity is sqrt(4^k y) = 2^k sqrt(y).
    SquareRoot,
    /// A special function is reduced on a part of its domain.
    #[cfg(feature = "special")]
    Special(SpecialReduction),
    /// There is no reduction.
    Direct,
}

impl ReducedCall {
    /// Chooses the reduction for `function`, and takes its slots from the counter `call_sites`.
    pub fn new(function: &'static Function, call_sites: &mut usize) -> Self {
        #[cfg(feature = "special")]
        if let Some(reduction) = SpecialReduction::of(function).map(RangeReduction::Special) {
            *call_sites += special::CALL_SITES;
            return Self { function, reduction, site: *call_sites - special::CALL_SITES };
        }
        let reduction = match function.name {
            "sin" => RangeReduction::Sine(0),
            "cos" => RangeReduction::Sine(1),
            "tan" => RangeReduction::Tangent,
            "exp" => RangeReduction::Exponential(None),
            "exp2" => RangeReduction::Exponential(Some(LOG_2)),
            "exp10" => RangeReduction::Exponential(Some(LOG_10)),
            "log" => RangeReduction::Logarithm(None),
            "log2" => RangeReduction::Logarithm(LOG_2.reciprocal()),
            "log10" => RangeReduction::Logarithm(LOG_10.reciprocal()),
            "sqrt" => RangeReduction::SquareRoot,
            _ => RangeReduction::Direct,
        };
        *call_sites += 2;
        Self { function, reduction, site: *call_sites - 2 }
    }

    /// Returns the function's value at `x`.
    #[inline]
    pub fn evaluate(&self, x: FastNumber, pieces: &mut TaylorCache) -> Option<FastNumber> {
        let scaled =
            |x: DoubleBall, factor: Option<DoubleBall>| factor.map_or(x, |factor| x.times(factor));
        FastNumber::finite(match self.reduction {
            RangeReduction::Sine(phase) => {
                let (quarters, reduced) = quarter_turns(x)?;
                return self.sine(quarters & 3, phase, reduced, pieces);
            }
            RangeReduction::Tangent => {
                let (quarters, reduced) = quarter_turns(x)?;
                let cosine = self.sine(quarters & 3, 1, reduced, pieces)?;
                return self.sine(quarters & 3, 0, reduced, pieces)?.times(cosine.reciprocal()?);
            }
            RangeReduction::Exponential(_) if x.is_zero() => return Some(FastNumber::integer(1)),
            RangeReduction::Exponential(log) => {
                self.exponential(scaled(x.enclosure(), log), pieces)?
            }
            RangeReduction::Logarithm(factor) => {
                scaled(self.logarithm(x.enclosure(), pieces)?, factor)
            }
            RangeReduction::SquareRoot if x.is_zero() => return Some(x),
            RangeReduction::SquareRoot => {
                let half_exponent = (positive_exponent(x.enclosure())? + 1) >> 1;
                pieces
                    .value(&SQRT, self.site, x.enclosure().mul_pow2(-2 * half_exponent))?
                    .mul_pow2(half_exponent)
            }
            #[cfg(feature = "special")]
            RangeReduction::Special(reduction) if reduction.applies_to(x.enclosure()) => {
                return reduction.evaluate(x, self.site, pieces);
            }
            _ if x.is_zero() && self.function.parity == Some(Parity::Odd) => {
                return Some(x);
            }
            _ => evaluate_by_symmetry(self.function, self.site, x.enclosure(), pieces)?,
        })
    }

    /// Returns sin((quarters + phase) π/2 + reduced). The rational values 0, ±1/2 and ±1 are exact
    /// if `reduced` is 0 or exactly ±π/6.
    #[inline]
    fn sine(
        &self,
        quarters: i64,
        phase: i64,
        reduced: FastNumber,
        pieces: &mut TaylorCache,
    ) -> Option<FastNumber> {
        let quarters = quarters + phase;
        let value = match (quarters & 1 == 1, reduced) {
            (is_cosine, _) if reduced.is_zero() => FastNumber::integer(is_cosine.into()),
            (false, FastNumber::Ratio { numerator, denominator, has_pi: true })
                if numerator.checked_mul(6 * numerator.signum()) == Some(denominator) =>
            {
                FastNumber::halves(numerator.signum())
            }
            (false, _) => FastNumber::Enclosure(evaluate_by_symmetry(
                &SIN,
                self.site,
                reduced.enclosure(),
                pieces,
            )?),
            (true, _) => FastNumber::Enclosure(evaluate_by_symmetry(
                &COS,
                self.site + 1,
                reduced.enclosure(),
                pieces,
            )?),
        };
        Some(if quarters & 2 == 2 { value.negated() } else { value })
    }

    /// Computes exp(x) as 2^k exp(x - k log 2), where k is the integer nearest to x / log 2.
    #[inline]
    fn exponential(&self, x: DoubleBall, pieces: &mut TaylorCache) -> Option<DoubleBall> {
        // Here exp(x) < exp(-699) < 2^-1000, so a ball around zero encloses it.
        if x.mid.high < -700.0 && x.radius < 1.0 {
            return Some(DoubleBall { radius: power_of_two(-1000), ..DoubleBall::exact(0.0) });
        }
        let exponent =
            nearest_integer(x.mid.high * LOG2_E).filter(|exponent| exponent.abs() <= 1022)?;
        let reduced =
            if exponent == 0 { x } else { x.plus(LOG_2.times(DoubleBall::integer(-exponent))) };
        Some(pieces.value(&EXP, self.site, reduced)?.mul_pow2(exponent))
    }

    /// Computes log(x) as k log 2 + log(x / 2^k).
    #[inline]
    fn logarithm(&self, x: DoubleBall, pieces: &mut TaylorCache) -> Option<DoubleBall> {
        // The reduced argument is from 3/4 to 3/2. So k is 0 near x = 1, where the two terms would
        // otherwise cancel.
        let exponent = positive_exponent(x).map(|_| exponent_of(x.mid.high * (4.0 / 3.0)))?;
        let log = pieces.value(&LOG, self.site, x.mul_pow2(-exponent))?;
        Some(if exponent == 0 { log } else { log.plus(LOG_2.times(DoubleBall::integer(exponent))) })
    }
}

/// Returns the binary exponent of `x`, if `x` is proven positive and is far enough from overflow
/// and underflow to be scaled by that power of two.
#[cfg_attr(not(debug_assertions), inline(always))]
fn positive_exponent(x: DoubleBall) -> Option<i64> {
    let exponent = exponent_of(x.mid.high);
    (x.sign() == Some(Ordering::Greater) && exponent.abs() < 1000).then_some(exponent)
}

/// Returns k and r such that x = kπ/2 + r, where |r| is at most about π/4. If x is an exact
/// multiple of π, then so is r.
#[inline]
fn quarter_turns(x: FastNumber) -> Option<(i64, FastNumber)> {
    match x {
        FastNumber::Ratio { numerator: 0, .. } => Some((0, x)),
        FastNumber::Ratio { numerator, denominator, has_pi: true }
            if (numerator.unsigned_abs() | denominator as u64) < 1 << 60 =>
        {
            // The guard above keeps this arithmetic within `i64`.
            let quarters = (4 * numerator + denominator).div_euclid(2 * denominator);
            let numerator = 2 * numerator - quarters * denominator;
            Some((
                quarters,
                FastNumber::Ratio {
                    numerator,
                    denominator: 2 * denominator,
                    has_pi: numerator != 0,
                },
            ))
        }
        _ => {
            let x = x.enclosure();
            let quarters = nearest_integer(x.mid.high * FRAC_2_PI)?;
            let subtract_turns = || x.plus(PI.times(DoubleBall::exact(-0.5 * quarters as f64)));
            Some((
                quarters,
                FastNumber::Enclosure(if quarters == 0 { x } else { subtract_turns() }),
            ))
        }
    }
}

/// Evaluates a function from its Taylor pieces. An even or odd function is evaluated at |x|, so
/// that it needs pieces on one side of 0 only.
#[inline]
fn evaluate_by_symmetry(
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
