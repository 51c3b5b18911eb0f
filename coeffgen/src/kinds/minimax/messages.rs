//! Why there is no fit, and the way out.

use super::proof::ProvenFit;
use super::{DEGREE, FreePowers, MinimaxSpec, TOLERANCE};
use crate::error::Error;

use crate::kinds::common::JobError;
use crate::limits;
use crate::maths::Rounding;
use crate::maths::fit::{CoefficientIndex, FitError};
use crate::maths::prover::AnalysisError;
use crate::numbers::precision::{EntryError, RoundError, RoundingGrid};
use crate::numbers::{Ball, DecimalBound, DecimalGrid, FloatFormat};
use crate::request::{formula_error, key};
use crate::work::WorkLimitError;

/// To so many digits at most, in the notation that people type.
pub(super) fn short(value: &Ball, digits: usize) -> String {
    let exact = value.clone().midpoint().midpoint_to_rational().unwrap_or_default();
    as_typed(DecimalGrid::new(digits).round_exact(&exact).unwrap_or_default())
}

pub(super) fn as_typed(text: String) -> String {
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
            FitError::Zero { at } => self.zero_error(&at).into(),
            FitError::Unevaluated { at } => {
                let at = short(&at, 10);
                formula_error(format!(
                    "the formula could not be evaluated at x = {at}, even with more precision; keep the \
                     interval clear of it"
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
        let message = "each fit of these degrees that was found may have a pole in the interval, as \
                       when the best one is of lower degrees; lower both by one";
        Error::for_key(DEGREE, message)
    }

    /// What helps where the terms cancel.
    fn against_cancellation(&self, found: &ProvenFit) -> Option<String> {
        if self.is_chebyshev || !found.fit.has_cancellation {
            return None;
        }
        let [start, end] = self.interval.ends.clone();
        let middle = (&start + &end).mul_pow2(-1);
        let offset = (&middle - Ball::rational(&self.centre.stored, 64)).abs_midpoint();
        let centre = (offset.mul_pow2(3) > (end - start).abs_midpoint())
            .then(|| format!("`centre` (--centre {})", short(&middle, 6)));
        let chebyshev =
            found.fit.denominator.is_empty().then(|| "`chebyshev` (--chebyshev)".to_owned());
        let ways: Vec<String> = centre.into_iter().chain(chebyshev).collect();
        (!ways.is_empty()).then(|| ways.join(" or "))
    }

    /// Returns a warning if the fit is practically no closer to f than the zero function is.
    pub(super) fn uselessness_warning(&self, found: &ProvenFit) -> Option<String> {
        let fit = &found.fit;
        let threshold = fit.scale.sub_down(fit.scale.mul_pow2(-7));
        if threshold.is_zero() || found.attained_error < threshold {
            return None;
        }
        let advice = if fit.real_error < threshold {
            format!(
                "{} can't hold the coefficients that it needs, so scale the formula or choose a wider type",
                self.number()
            )
        } else if self.is_chebyshev && matches!(self.powers, FreePowers::Parity(_)) {
            "`powers` selects Chebyshev polynomials that are odd or even about the middle of the interval, so drop `powers`".to_owned()
        } else if !matches!(self.powers, FreePowers::All) {
            "drop `powers`, which may leave out the terms that it needs, or raise the degree"
                .to_owned()
        } else if !self.fix.powers.is_empty() {
            "drop `fix`, or raise the degree".to_owned()
        } else {
            "raise the degree, or use `piecewise`".to_owned()
        };
        Some(format!(
            "this fit is of no use, as its error is as large as the function itself; {advice}"
        ))
    }

    pub(super) fn end_float_advice(&self, found: &ProvenFit) -> Option<String> {
        let (side, float) = found.dominant_end_float?;
        let format = self.rounding.float_format()?;
        let inner = format.value_at(format.ordinal(float) + [1, -1][side]);
        Some(format!(
            "move the end {} inwards, to {}",
            [&self.ends.start, &self.ends.end][side],
            format.literal(inner)
        ))
    }

    pub(super) fn end_float_warning(&self, found: &ProvenFit) -> Option<String> {
        let advice = self.end_float_advice(found)?;
        Some(format!(
            "the error bound is set by the float nearest to an end, which is outside the interval; to leave that float out, {advice}"
        ))
    }

    /// For standard error.
    pub(super) fn remark(&self, found: &ProvenFit) -> Option<String> {
        let ways = self.against_cancellation(found).filter(|_| found.is_mostly_rounding())?;
        Some(format!(
            "the terms of this fit cancel, so its error is mostly rounding; {ways} may lower it"
        ))
    }

    pub(super) fn unreachable(&self, best: &ProvenFit, is_last: bool) -> Error {
        let bound = DecimalBound::upper(best.stated_bound(), 3);
        let wider = match self.rounding {
            Rounding::Float(format) if format.fits_in_f32() => "f64",
            Rounding::Float(_) | Rounding::FloatPair(FloatFormat::F32) => "f64x2",
            Rounding::FloatPair(_) => "decimal with 50 digits",
            Rounding::Decimal { .. } => "one with more digits",
            Rounding::Fixed(fixed) if fixed.width < 32 => "q8.24 or f32",
            Rounding::Fixed(_) => "f64 or f64x2",
        };
        let (why, way_out) = if let Some(advice) = self.end_float_advice(best) {
            ("where a float just outside the interval sets it", format!("or {advice}"))
        } else if let Some(ways) = self.against_cancellation(best).filter(|_| !is_last) {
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
