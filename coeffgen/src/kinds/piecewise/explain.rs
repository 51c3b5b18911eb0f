//! Words the error messages of the `piecewise` subcommand.
//!
//! The algorithm reports why it found no table as plain data. Each message here says what is wrong,
//! at which x, and which change to the request would help.

use super::{PiecewiseSpec, TOLERANCE};
use crate::collect::MapEach;
use crate::error::Error;
use crate::maths::piecewise::{BestTolerance, MAX_DEGREE, PiecewiseError};
use crate::maths::prover::{AnalysisError, format_location};
use crate::maths::routine::ScalarType;
use crate::numbers::{Ball, DecimalBound};
use crate::request::{EntryType, formula_error, key};
use crate::work::WorkLimitError;

/// Returns the message for an error, attached to the setting that the user should change. `location`
/// formats an argument, and `explain_limit` says which tolerance can be met instead.
pub(in crate::kinds) fn explain_obstacle(
    error: PiecewiseError,
    output: EntryType,
    location: &dyn Fn(f64) -> String,
    explain_limit: &dyn Fn(&BestTolerance) -> String,
) -> Error {
    match error {
        PiecewiseError::Analysis(AnalysisError::Exhausted) => WorkLimitError.into(),
        PiecewiseError::Analysis(error @ AnalysisError::InconsistentBounds) => {
            formula_error(format!("the formula {error}"))
        }
        PiecewiseError::Analysis(error) => {
            formula_error(format!("the formula {error}; choose an interval without that point"))
        }
        PiecewiseError::Jump { at, height } => formula_error(format!(
            "the formula jumps by at least {} at x = {}, which is more than the tolerance; make a \
             function for each side, or close the gap",
            DecimalBound::lower(height, 4),
            location(at)
        )),
        PiecewiseError::Zero { at } => Error::for_key(
            key::RELATIVE,
            format!(
                "the formula has a zero near x = {}, where no table meets this tolerance; set `floor` \
                 (--floor) to the least value that matters, drop `relative` or `ulps`, or choose an interval without that point",
                location(at)
            ),
        ),
        PiecewiseError::OutOfRange { at, value } => {
            let way_out = match output.fixed() {
                Some(fixed) if !fixed.is_signed && value.midpoint_is_negative() => {
                    "choose a signed type, or set `saturate` (--saturate) to clamp it"
                }
                Some(_) => {
                    "choose a type with more integer bits, or set `saturate` (--saturate) to clamp it"
                }
                None => "scale it down, or choose a wider type",
            };
            let (value, at) = (format_location(&value), location(at));
            Error::for_key(
                key::TYPE,
                format!(
                    "the formula is {value} at x = {at}, beyond what {output} can give; {way_out}"
                ),
            )
        }
        PiecewiseError::NeedsSaturation { at, value } => Error::for_key(
            TOLERANCE,
            format!(
                "this tolerance is out of reach: the formula is {} at x = {}, just beyond what {output} can give, and that \
                 distance counts as error; set `saturate` (--saturate) to measure against the clamped formula",
                format_location(&value),
                location(at)
            ),
        ),
        PiecewiseError::Unreachable(limit) => Error::for_key(
            TOLERANCE,
            format!("this tolerance is out of reach: {}", explain_limit(&limit)),
        ),
    }
}

impl PiecewiseSpec {
    pub(super) fn explain(&self, error: PiecewiseError) -> Error {
        explain_obstacle(error, self.output, &|x| self.format_argument(x), &|limit| {
            self.explain_limit(limit)
        })
    }

    /// Formats an argument. An `f32` is shown by its own shortest decimal, and not by that of the
    /// `f64` that holds it.
    fn format_argument(&self, x: f64) -> String {
        match self.arguments.scalar {
            ScalarType::F32 => {
                format_location(&Ball::float(format!("{:e}", x as f32).parse().unwrap_or(x), 64))
            }
            _ => format_location(&Ball::float(x, 64)),
        }
    }

    /// Says which tolerance can be met instead of the requested one, and how to do better.
    fn explain_limit(&self, limit: &BestTolerance) -> String {
        let (output, location) = (self.output, self.format_argument(limit.at));
        let Some(best) = limit.best else {
            let ends =
                [self.arguments.first, self.arguments.last].map_each(|end| self.arguments.x(end));
            if output.fixed().is_none()
                && ends[1] - ends[0] >= self.arguments.scalar.largest() / 4.0
            {
                return format!("the interval is too wide for {output}; rescale x");
            }
            let way_out = match self.measure.measure.vanishes_with_function() {
                true => {
                    format!("set `floor` (--floor), drop `{}`, or choose", self.measure.unit_key())
                }
                false => "choose".to_owned(),
            };
            return format!(
                "no table is accurate enough near x = {location}; {way_out} an interval without \
                 that point"
            );
        };
        // The figure is rounded up, so that it can be requested as it is printed.
        let best = DecimalBound::upper(best, 3);
        if limit.is_limited_by_rounding {
            let wider = match (self.arguments.scalar, output.fixed()) {
                _ if self.measure.unit_key() != key::RELATIVE => "use `function`",
                (ScalarType::F32, _) => "choose the type f64",
                (_, Some(_)) => "choose a type with more fraction bits",
                _ if self.problem().is_relative() => "use `series` in decimals",
                _ => "scale the formula down, or set `relative`",
            };
            return format!(
                "the best bound in {output} is about {best}, where rounding errors dominate; ask \
                 for {best} or more, or {wider}"
            );
        }
        let (degree, max_pieces) = (*self.degrees.end(), self.max_pieces);
        let way_out = match degree < MAX_DEGREE {
            true => "raise the degree",
            false if self.measure.floor_text.is_some() => "raise `floor`",
            false => "split the interval there",
        };
        format!(
            "the best bound in {output} with up to {max_pieces} pieces of degree {degree} is about {best}, and the \
             formula is hardest near x = {location}; ask for {best} or more, or {way_out}{}",
            self.size_advice
        )
    }
}
