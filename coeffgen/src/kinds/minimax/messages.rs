//! The error messages and warnings that arise while `minimax` computes a fit to the function f.
//!
//! The mathematics reports only what went wrong and where. This file puts that in terms of the request,
//! and chooses the change of settings that is most likely to help. The messages about a zero of f in a
//! relative fit are in `zeros`, and those about settings that conflict are in `read`.

use super::float_analysis::OutsideEndFloat;
use super::proof::ProvenFit;
use super::{DEGREE, DegreeChoice, FreePowers, MinimaxSpec, TOLERANCE};
use crate::error::Error;
use crate::kinds::common::JobError;
use crate::limits;
use crate::maths::fit::{CoefficientIndex, FitError};
use crate::maths::{AnalysisError, Rounding};
use crate::numbers::precision::{EntryError, RoundError, RoundingGrid};
use crate::numbers::{Ball, DecimalBound, DecimalGrid, FloatFormat};
use crate::request::{formula_error, key};
use crate::work::WorkLimitError;

/// A fit is useless if it improves on the zero function by less than the fraction 2^-this, about 1%.
const USEFUL_GAIN_BITS: i64 = 7;
/// A new centre is suggested if the present one is over 2^-this of the width from the middle.
const OFF_CENTRE_BITS: i64 = 3;

/// Rounds a number to at most `digits` significant digits, for a message.
pub(super) fn format_number(value: &Ball, digits: usize) -> String {
    let exact = value.midpoint_to_rational().unwrap_or_default();
    in_usual_notation(DecimalGrid::new(digits).round_exact(&exact).unwrap_or_default())
}

/// Rewrites a short decimal in scientific notation as people type it: with no trailing zeros, and with
/// no exponent if its size is moderate.
pub(super) fn in_usual_notation(text: String) -> String {
    match text.parse::<f64>() {
        Ok(float) if text == "0" || (1e-4..1e9).contains(&float.abs()) => float.to_string(),
        Ok(float) if float.is_normal() => format!("{float:e}"),
        _ => text,
    }
}

impl MinimaxSpec {
    /// Explains why the search for a fit with these degrees failed.
    pub(super) fn search_error(&self, error: FitError, degrees: [usize; 2]) -> JobError {
        match error {
            FitError::Exhausted => WorkLimitError.into(),
            FitError::Infeasible => self.infeasibility_error(degrees),
            FitError::Zero { at } => self.zero_error(&at).into(),
            FitError::Unevaluated { at } => formula_error(format!(
                "the formula could not be evaluated at x = {}, even with more precision; choose \
                 an interval without that point",
                format_number(&at, 10)
            ))
            .into(),
            FitError::OutOfRange { .. }
                if self.format().fixed_point().is_none()
                    && self.format().small_float().is_none() =>
            {
                self.overflow_error().into()
            }
            FitError::OutOfRange { term, value } => {
                // Entries are numbered through the numerator's column and then the denominator's.
                let rows = match self.degree_choice {
                    DegreeChoice::Degrees([_, denominator]) => degrees[0].max(denominator) + 1,
                    DegreeChoice::Tolerance(_) => 0,
                };
                let index = match term {
                    CoefficientIndex::Numerator(power) => power,
                    CoefficientIndex::Denominator(power) => rows + power,
                };
                let cause = match self.format().small_float() {
                    Some(format) => format.overflow_error(value.abs_upper()),
                    None => RoundError::OutOfRange {
                        value: format_number(&value, 7).parse().unwrap_or(f64::INFINITY),
                    },
                };
                EntryError { index, cause }.into()
            }
        }
    }

    /// Explains why the prover found no bound.
    pub(super) fn analysis_error(&self, error: &AnalysisError) -> JobError {
        match error {
            AnalysisError::Exhausted => WorkLimitError.into(),
            AnalysisError::InconsistentBounds => {
                formula_error(format!("the formula {error}")).into()
            }
            AnalysisError::At { .. } => {
                formula_error(format!("the formula {error}; choose an interval without that point"))
                    .into()
            }
        }
    }

    pub(super) fn overflow_error(&self) -> Error {
        // The relative rounding error of a Chebyshev sum also has no bound if the sum may round to 0.
        let other_cause =
            if self.needs_shared_zeros() && self.is_chebyshev { ", or round to 0" } else { "" };
        let message = format!(
            "the fit or its error bound could overflow with the type {}{other_cause}; scale the \
             formula or x, lower the degree, or choose a wider type",
            self.entry_type()
        );
        Error::for_key(key::TYPE, message)
    }

    pub(super) fn unsuited_interval_error(&self) -> Error {
        let message = format!(
            "the interval is too large or too narrow for {}; rescale x, or choose a wider type",
            self.entry_type()
        );
        Error::for_key(key::INTERVAL, message)
    }

    pub(super) fn persistent_pole_error(&self) -> Error {
        let message = "every fit that was found at these degrees may have a pole in the interval, which can \
             happen when the best fit has lower degrees; lower both by one";
        Error::for_key(DEGREE, message)
    }

    /// Returns the error for a tolerance that no degree met. `best` is the fit with the least bound, and
    /// `is_last_degree` says whether its degree is the highest that the request allows.
    pub(super) fn unreachable_tolerance_error(
        &self,
        best: &ProvenFit,
        is_last_degree: bool,
    ) -> Error {
        // The bound is rounded up, so asking for the printed figure succeeds.
        let bound = DecimalBound::upper(best.stated_bound(), 3);
        let wider = self.wider_type();
        let cancellation_remedies = self.cancellation_remedies(best).filter(|_| !is_last_degree);
        let (reason, advice) = if let Some(advice) = self.end_float_advice(best) {
            (
                "where a float just outside the interval has the largest error",
                format!("or {advice}"),
            )
        } else if let Some(remedies) = cancellation_remedies {
            let advice =
                format!("set {remedies}, use `piecewise`, or choose a wider type, such as {wider}");
            ("where the terms begin to cancel", advice)
        } else if best.is_mostly_rounding() {
            ("where rounding errors dominate", format!("or choose a wider type, such as {wider}"))
        } else if is_last_degree && best.degree() + 1 >= self.max_degree() {
            let has_higher_limit = best.degree() + 1 < limits::MAX_CHEBYSHEV_DEGREE;
            let first = if has_higher_limit { "set `chebyshev` (--chebyshev), " } else { "" };
            ("which is the limit", format!("{first}or use `piecewise`"))
        } else if !self.requirements.all.is_empty() {
            ("past which a higher degree gains nothing", "or loosen `require`".to_owned())
        } else {
            let first = match self.powers {
                FreePowers::All if self.is_chebyshev => "give a far higher `degree`",
                FreePowers::All => "set `chebyshev` (--chebyshev)",
                _ => "free more powers",
            };
            ("past which these powers gain nothing", format!("{first}, or use `piecewise`"))
        };
        let message = format!(
            "this tolerance is out of reach: the best bound in {} is {bound}, at degree {}, {reason}; \
             ask for {bound} or more, {advice}",
            self.entry_type(),
            best.degree()
        );
        Error::for_key(TOLERANCE, message)
    }

    /// Names a type with more precision than the request's.
    fn wider_type(&self) -> &'static str {
        match self.rounding {
            Rounding::Float(format) if format.is_small() => "f32",
            Rounding::Float(format) if format.fits_in_f32() => "f64",
            Rounding::Float(_) | Rounding::FloatPair(FloatFormat::F32) => "f64x2",
            Rounding::FloatPair(_) => "decimal with 50 digits",
            Rounding::Decimal { .. } => "one with more digits",
            Rounding::Fixed(fixed) if fixed.width < 32 => "q8.24 or f32",
            Rounding::Fixed(fixed) if fixed.width > 64 => "one with more fraction bits",
            Rounding::Fixed(_) => "f64 or f64x2",
        }
    }

    /// If the fit's terms are far larger than their sum, names the settings that could cure that.
    fn cancellation_remedies(&self, proven: &ProvenFit) -> Option<String> {
        if self.is_chebyshev || !proven.fit.has_cancellation {
            return None;
        }
        let [start, end] = &self.interval.ends;
        let middle = (start + end).mul_pow2(-1);
        let offset = (&middle - Ball::rational(&self.centre.stored, 64)).abs_midpoint();
        let mut remedies = Vec::new();
        if offset.mul_pow2(OFF_CENTRE_BITS) > (end - start).abs_midpoint() {
            remedies.push(format!("`centre` (--centre {})", format_number(&middle, 6)));
        }
        if proven.fit.denominator.is_empty() {
            remedies.push("`chebyshev` (--chebyshev)".to_owned());
        }
        (!remedies.is_empty()).then(|| remedies.join(" or "))
    }

    /// Returns a note for standard error if cancellation has made rounding dominate the error.
    pub(super) fn cancellation_note(&self, proven: &ProvenFit) -> Option<String> {
        let remedies =
            self.cancellation_remedies(proven).filter(|_| proven.is_mostly_rounding())?;
        Some(format!(
            "the terms of this fit cancel, so its error is mostly rounding; {remedies} may lower it"
        ))
    }

    /// Returns a warning if the fit is practically no closer to f than the zero function is.
    pub(super) fn uselessness_warning(&self, proven: &ProvenFit) -> Option<String> {
        let fit = &proven.fit;
        let threshold = fit.scale.sub_down(fit.scale.mul_pow2(-USEFUL_GAIN_BITS));
        if threshold.is_zero() || proven.attained_error < threshold {
            return None;
        }
        let type_advice = format!(
            "{} can't hold the coefficients that it needs, so scale the formula or choose a wider type",
            self.entry_type()
        );
        let advice = match self.powers {
            // The prover found an error that the samples did not show, even after the retries.
            _ if fit.error < threshold => "choose an interval without the formula's jump or spike",
            _ if fit.real_error < threshold => &type_advice,
            _ if !self.requirements.all.is_empty() => "loosen `require`, or raise the degree",
            FreePowers::Parity(_) if self.is_chebyshev => {
                "`powers` selects Chebyshev polynomials that are odd or even about the middle of the \
                 interval, so drop `powers`"
            }
            FreePowers::Parity(_) | FreePowers::Listed(_) => {
                "drop `powers`, which may leave out the terms that it needs, or raise the degree"
            }
            FreePowers::All if !self.fix.powers.is_empty() => "drop `fix`, or raise the degree",
            FreePowers::All => "raise the degree, or use `piecewise`",
        };
        Some(format!(
            "this fit is of no use, as its error is as large as the function itself; {advice}"
        ))
    }

    /// Returns a warning if the error bound is set by a float just outside the interval.
    pub(super) fn end_float_warning(&self, proven: &ProvenFit) -> Option<String> {
        let advice = self.end_float_advice(proven)?;
        Some(format!(
            "the error bound is set by the float nearest to an end, which is outside the interval; to \
             leave that float out, {advice}"
        ))
    }

    /// If such a float sets the bound, suggests its neighbour inside the interval as the end.
    fn end_float_advice(&self, proven: &ProvenFit) -> Option<String> {
        let OutsideEndFloat { part, side, x } = proven.function.dominant_end_float?;
        let ends = &self.intervals.parts[part];
        let format = self.rounding.float_format()?;
        let (end, inwards) = [(&ends.start, 1), (&ends.end, -1)][side];
        let neighbour = format.value_at(format.ordinal(x) + inwards);
        Some(format!("move the end {end} inwards, to {}", format.literal(neighbour)))
    }
}
