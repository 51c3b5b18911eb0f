//! Identities that bring an argument into a short range, so that a few pieces serve a whole table.
//!
//! A function that has none is taken from its pieces as it is.

use std::cmp::Ordering;
use std::f64::consts::{FRAC_2_PI, LOG2_E};

use super::atlas::Pieces;
use super::near::{Near, nearest_whole};
use super::number::{LOG_2, LOG_10, PI, Quick};
use crate::formula::functions::{COS, EXP, Function, LOG, Parity, SIN, SQRT};
use crate::numbers::float::{exponent_of, power_of_two};

/// A function at one place in a formula, which has two sites in `Pieces`.
#[derive(Clone, Copy)]
pub(super) struct Call {
    function: &'static Function,
    route: Route,
    site: usize,
}

#[derive(Clone, Copy)]
enum Route {
    /// The sine, so many quarter turns on.
    Sine(i64),
    Tangent,
    /// With the logarithm of the base, unless that is e.
    Exponential(Option<Near>),
    /// With the reciprocal of that.
    Logarithm(Option<Near>),
    Root,
    Direct,
}

impl Call {
    pub fn new(function: &'static Function, sites: &mut usize) -> Self {
        let route = match function.name {
            "sin" => Route::Sine(0),
            "cos" => Route::Sine(1),
            "tan" => Route::Tangent,
            "exp" => Route::Exponential(None),
            "exp2" => Route::Exponential(Some(LOG_2)),
            "exp10" => Route::Exponential(Some(LOG_10)),
            "log" => Route::Logarithm(None),
            "log2" => Route::Logarithm(LOG_2.reciprocal()),
            "log10" => Route::Logarithm(LOG_10.reciprocal()),
            "sqrt" => Route::Root,
            _ => Route::Direct,
        };
        *sites += 2;
        Self { function, route, site: *sites - 2 }
    }

    #[inline]
    pub fn at(&self, x: Quick, pieces: &mut Pieces) -> Option<Quick> {
        let scaled = |x: Near, factor: Option<Near>| factor.map_or(x, |factor| x.times(factor));
        Quick::finite(match self.route {
            Route::Sine(ahead) => {
                let (quarters, rest) = quarter_turns(x)?;
                return self.sine(quarters & 3, ahead, rest, pieces);
            }
            Route::Tangent => {
                let (quarters, rest) = quarter_turns(x)?;
                let cosine = self.sine(quarters & 3, 1, rest, pieces)?;
                return self.sine(quarters & 3, 0, rest, pieces)?.times(cosine.reciprocal()?);
            }
            Route::Exponential(_) if x.is_zero() => return Some(Quick::integer(1)),
            Route::Exponential(log) => self.exponential(scaled(x.near(), log), pieces)?,
            Route::Logarithm(factor) => scaled(self.logarithm(x.near(), pieces)?, factor),
            Route::Root if x.is_zero() => return Some(x),
            Route::Root => {
                let half = (binade(x.near())? + 1) >> 1;
                pieces.value(&SQRT, self.site, x.near().shifted(-2 * half))?.shifted(half)
            }
            Route::Direct if x.is_zero() && self.function.parity == Some(Parity::Odd) => {
                return Some(x);
            }
            Route::Direct => mirrored(self.function, self.site, x.near(), pieces)?,
        })
    }

    /// sin((quarters + ahead) π/2 + rest)
    #[inline]
    fn sine(&self, quarters: i64, ahead: i64, rest: Quick, pieces: &mut Pieces) -> Option<Quick> {
        let quarters = quarters + ahead;
        let value = match (quarters & 1 == 1, rest) {
            (is_cosine, _) if rest.is_zero() => Quick::integer(is_cosine.into()),
            (false, Quick::Ratio { top, bottom, has_pi: true })
                if top.checked_mul(6 * top.signum()) == Some(bottom) =>
            {
                Quick::halves(top.signum())
            }
            (false, _) => Quick::Near(mirrored(&SIN, self.site, rest.near(), pieces)?),
            (true, _) => Quick::Near(mirrored(&COS, self.site + 1, rest.near(), pieces)?),
        };
        Some(if quarters & 2 == 2 { value.negated() } else { value })
    }

    #[inline]
    fn exponential(&self, x: Near, pieces: &mut Pieces) -> Option<Near> {
        if x.mid.high < -700.0 && x.radius < 1.0 {
            return Some(Near { radius: power_of_two(-1000), ..Near::exact(0.0) });
        }
        let twos = nearest_whole(x.mid.high * LOG2_E).filter(|twos| twos.abs() <= 1022)?;
        let rest = if twos == 0 { x } else { x.plus(LOG_2.times(Near::integer(-twos))) };
        Some(pieces.value(&EXP, self.site, rest)?.shifted(twos))
    }

    #[inline]
    fn logarithm(&self, x: Near, pieces: &mut Pieces) -> Option<Near> {
        // The rest is from 3/4 to 3/2, so that nothing cancels near 1.
        let twos = binade(x).map(|_| exponent_of(x.mid.high * (4.0 / 3.0)))?;
        let log = pieces.value(&LOG, self.site, x.shifted(-twos))?;
        Some(if twos == 0 { log } else { log.plus(LOG_2.times(Near::integer(twos))) })
    }
}

/// The exponent of a number that is positive, and not extreme.
#[inline(always)]
fn binade(x: Near) -> Option<i64> {
    let exponent = exponent_of(x.mid.high);
    (x.sign() == Some(Ordering::Greater) && exponent.abs() < 1000).then_some(exponent)
}

/// As a multiple of π/2, and a rest of about π/4 at most.
#[inline]
fn quarter_turns(x: Quick) -> Option<(i64, Quick)> {
    match x {
        Quick::Ratio { top: 0, .. } => Some((0, x)),
        Quick::Ratio { top, bottom, has_pi: true }
            if (top.unsigned_abs() | bottom as u64) < 1 << 60 =>
        {
            let quarters = (4 * top + bottom).div_euclid(2 * bottom);
            let top = 2 * top - quarters * bottom;
            Some((quarters, Quick::Ratio { top, bottom: 2 * bottom, has_pi: top != 0 }))
        }
        _ => {
            let x = x.near();
            let quarters = nearest_whole(x.mid.high * FRAC_2_PI)?;
            let turned = || x.plus(PI.times(Near::exact(-0.5 * quarters as f64)));
            Some((quarters, Quick::Near(if quarters == 0 { x } else { turned() })))
        }
    }
}

/// An even or odd function needs pieces on one side only.
#[inline]
fn mirrored(
    function: &'static Function,
    site: usize,
    x: Near,
    pieces: &mut Pieces,
) -> Option<Near> {
    match function.parity {
        Some(parity) if x.mid.high < 0.0 => {
            let value = pieces.value(function, site, x.negated())?;
            Some(if parity == Parity::Odd { value.negated() } else { value })
        }
        _ => pieces.value(function, site, x),
    }
}
