//! Why there is no fit, and the way out.

use super::fixed_terms::format_of;
use super::proof::ProvenFit;
use super::{CENTRE, DEGREE, FreePowers, MinimaxSpec, TOLERANCE};
use crate::error::Error;
use crate::formula::Endpoint;
use crate::kinds::common::JobError;
use crate::limits;
use crate::maths::Rounding;
use crate::maths::fit::{CoefficientIndex, FitError};
use crate::maths::prover::AnalysisError;
use crate::numbers::precision::{EntryError, RoundError, RoundingGrid};
use crate::numbers::{Ball, DecimalGrid, FloatFormat, Magnitude};
use crate::request::{formula_error, key};
use crate::work::WorkLimitError;

/// To so many digits at most, in the notation that people type.
pub(super) fn short(value: &Ball, digits: usize) -> String {
    let exact = value.clone().midpoint().midpoint_to_rational().unwrap_or_default();
    let text = DecimalGrid::new(digits).round_exact(&exact).unwrap_or_default();
    match text.parse::<f64>() {
        Ok(float) if text == "0" || (1e-4..1e9).contains(&float.abs()) => float.to_string(),
        Ok(float) if float.is_normal() => format!("{float:e}"),
        _ => text,
    }
}

impl MinimaxSpec {
    pub(super) fn troubled(&self, trouble: FitError, degree: usize) -> JobError {
        match trouble {
            FitError::Exhausted => WorkLimitError.into(),
            FitError::Zero { at } => self.zero(&at).into(),
            FitError::Undefined { at } => {
                let at = short(&at, 10);
                formula_error(format!(
                    "the formula has no value at x = {at}; keep the interval clear of it"
                ))
                .into()
            }
            FitError::OutOfRange { term, value } => {
                let rows = match self.size {
                    super::DegreeChoice::Degrees([_, below]) => degree.max(below) + 1,
                    super::DegreeChoice::Tolerance(_) => 0,
                };
                let index = match term {
                    CoefficientIndex::Numerator(power) => power,
                    CoefficientIndex::Denominator(power) => rows + power,
                };
                match self.rounding {
                    Rounding::Fixed(_) => {
                        let value = short(&value, 7).parse().unwrap_or(f64::INFINITY);
                        EntryError { index, cause: RoundError::OutOfRange { value } }.into()
                    }
                    _ => self.overflow().into(),
                }
            }
        }
    }

    pub(super) fn obstructed(&self, obstacle: &AnalysisError) -> JobError {
        match obstacle {
            AnalysisError::Exhausted => WorkLimitError.into(),
            _ => formula_error(format!("the formula {obstacle}; keep the interval clear of it"))
                .into(),
        }
    }

    /// A relative error has no bound at this zero of f.
    pub(super) fn zero(&self, place: &Ball) -> Error {
        let [start, end] = self.end_balls();
        let resolution = (&end - &start).abs_midpoint().mul_pow2(-40);
        let is_at = |point: &Ball| (place - point).abs_midpoint() <= resolution;
        let at = match [(&start, &self.ends.start), (&end, &self.ends.end)]
            .iter()
            .find(|end| is_at(end.0))
        {
            Some((_, end)) => end.to_string(),
            None if is_at(&Ball::integer(0, 64)) => "0".to_owned(),
            None => short(place, 10),
        };
        let centre = Ball::rational(&self.centre.stored, start.bits());
        let is_centre = (place - &centre).abs_midpoint()
            <= resolution
                .max(centre.abs_midpoint().mul_pow2(1 - format_of(self.rounding).precision()));
        // A centre must be the zero exactly, in any type.
        let is_plain = is_at(&Ball::float((place.to_f64() * 4096.0).round() / 4096.0, 64));
        let (key, way_out) = if self.is_chebyshev {
            (key::RELATIVE, format!("drop `chebyshev` and set `centre` (--centre {at})"))
        } else if !is_centre && !is_plain {
            let way_out = format!(
                "shift the formula to have its zero at 0, as `centre` (--centre {at}) helps only \
                 where the type holds the zero exactly"
            );
            (key::RELATIVE, way_out)
        } else if !is_centre {
            (key::RELATIVE, format!("set `centre` (--centre {at}) if that is its only zero"))
        } else if self.centre.is_rounded() {
            let number = self.number();
            (
                CENTRE,
                format!(
                    "as {number} can't hold that `centre`, shift the formula to have its zero at 0"
                ),
            )
        } else {
            let way_out = "no power of x - centre with these fixed terms vanishes as it does, so \
                           divide the formula by its factor that vanishes";
            (key::RELATIVE, way_out.to_owned())
        };
        let message = format!(
            "the formula is 0 at x = {at}, where the relative error has no bound; {way_out}, or drop `relative`"
        );
        Error::for_key(key, message)
    }

    pub(super) fn zero_beside(&self, end: &Endpoint, float: f64) -> Error {
        let message = format!(
            "the end {end} rounds to a float where the formula is 0, at x = {float:?}; give that as \
             the end, or drop `relative`"
        );
        Error::for_key(key::INTERVAL, message)
    }

    pub(super) fn overflow(&self) -> Error {
        let is_zero_near =
            if self.is_relative && self.is_chebyshev { ", or round to 0" } else { "" };
        let message = format!(
            "the fit or its error bound could overflow with the type {}{is_zero_near}; scale the formula or x, \
             lower the degree, or choose a wider type",
            self.number()
        );
        Error::for_key(key::TYPE, message)
    }

    pub(super) fn unsuited_interval(&self) -> Error {
        let message = format!(
            "the interval is too large or too narrow for {}; rescale x, or choose a wider type",
            self.number()
        );
        Error::for_key(key::INTERVAL, message)
    }

    pub(super) fn keeps_its_pole(&self) -> Error {
        let message = "each fit of these degrees that was found has a pole in the interval, as \
                       when the best one is of lower degrees; lower both by one";
        Error::for_key(DEGREE, message)
    }

    /// What helps where the terms cancel.
    fn against_cancellation(&self, found: &ProvenFit) -> Option<String> {
        if self.is_chebyshev || !found.fit.has_cancellation {
            return None;
        }
        let [start, end] = self.end_balls();
        let middle = (&start + &end).mul_pow2(-1);
        let offset = (&middle - Ball::rational(&self.centre.stored, 64)).abs_midpoint();
        let centre = (offset.mul_pow2(3) > (end - start).abs_midpoint())
            .then(|| format!("`centre` (--centre {})", short(&middle, 6)));
        let chebyshev =
            found.fit.denominator.is_empty().then(|| "`chebyshev` (--chebyshev)".to_owned());
        let ways: Vec<String> = centre.into_iter().chain(chebyshev).collect();
        (!ways.is_empty()).then(|| ways.join(" or "))
    }

    /// For standard error.
    pub(super) fn remark(&self, found: &ProvenFit) -> Option<String> {
        let ways = self.against_cancellation(found).filter(|_| found.is_mostly_rounding())?;
        Some(format!(
            "the terms of this fit cancel, so its error is mostly rounding; {ways} may lower it"
        ))
    }

    pub(super) fn unreachable(&self, best: &ProvenFit, is_last: bool) -> Error {
        // Rounded up, so that the figure can be asked for.
        let above = best
            .total
            .max(Magnitude::from_f64(best.max_error.to_f64()).min(best.total.mul_pow2(1)));
        let bound = Ball::from_magnitude(above, 64) * 1006 / 1000;
        let bound = DecimalGrid::new(3)
            .round_exact(&bound.midpoint().midpoint_to_rational().unwrap_or_default())
            .unwrap_or_default();
        let wider = match self.rounding {
            Rounding::Float(format) if format.fits_in_f32() => "f64",
            Rounding::Float(_) | Rounding::FloatPair(FloatFormat::F32) => "f64x2",
            Rounding::FloatPair(_) => "decimal with 50 digits",
            Rounding::Decimal { .. } => "one with more digits",
            Rounding::Fixed(fixed) if fixed.width < 32 => "q8.24 or f32",
            Rounding::Fixed(_) => "f64 or f64x2",
        };
        let (why, way_out) =
            if let Some(ways) = self.against_cancellation(best).filter(|_| !is_last) {
                (
                    "where the terms begin to cancel",
                    format!("set {ways}, use `piecewise`, or choose a wider type, such as {wider}"),
                )
            } else if best.is_mostly_rounding() {
                ("where rounding takes over", format!("or choose a wider type, such as {wider}"))
            } else if is_last && best.degree() + 1 >= self.max_degree() {
                let higher = if best.degree() + 1 < limits::MAX_CHEBYSHEV_DEGREE {
                    "set `chebyshev` (--chebyshev), "
                } else {
                    ""
                };
                ("which is the limit", format!("{higher}or use `piecewise`"))
            } else {
                let first = match self.powers {
                    FreePowers::All if self.is_chebyshev => "give a far higher `degree`",
                    FreePowers::All => "set `chebyshev` (--chebyshev)",
                    _ => "free more powers",
                };
                ("past which these powers gain nothing", format!("{first}, or use `piecewise`"))
            };
        let message = format!(
            "this tolerance is out of reach: the best bound in {} is {bound}, at degree {}, {why}; \
             ask for {bound} or more, {way_out}",
            self.number(),
            best.degree()
        );
        Error::for_key(TOLERANCE, message)
    }
}
