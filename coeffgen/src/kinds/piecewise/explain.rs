//! Why there is no table, and the way out.

use super::{PiecewiseSpec, TOLERANCE};
use crate::error::Error;
use crate::maths::piecewise::{BestTolerance, MAX_DEGREE, PiecewiseError};
use crate::maths::prover::{AnalysisError, format_location};
use crate::maths::routine::ScalarType;
use crate::numbers::{Ball, DecimalBound};
use crate::request::{formula_error, key};
use crate::work::WorkLimitError;

impl PiecewiseSpec {
    pub(super) fn explain(&self, trouble: PiecewiseError) -> Error {
        let output = self.output;
        match trouble {
            PiecewiseError::Obstacle(AnalysisError::Exhausted) => WorkLimitError.into(),
            PiecewiseError::Obstacle(error @ AnalysisError::InconsistentBounds) => {
                formula_error(format!("the formula {error}"))
            }
            PiecewiseError::Obstacle(obstacle) => formula_error(format!(
                "the formula {obstacle}; choose an interval without that point"
            )),
            PiecewiseError::Jump { at, size } => formula_error(format!(
                "the formula jumps by {size:.3e} at x = {}, which is more than the tolerance; make a \
                 function for each side, or close the gap",
                self.place(at)
            )),
            PiecewiseError::Zero { at } => Error::for_key(
                key::RELATIVE,
                format!(
                    "the formula has a zero near x = {}, where no table meets this relative error; drop \
                 `relative`, or choose an interval without that point",
                    self.place(at)
                ),
            ),
            PiecewiseError::OutOfRange { at, value } => {
                let way_out = match output.fixed() {
                    Some(_) => {
                        "choose a type with more integer bits, or set `saturate` (--saturate) to clamp it"
                    }
                    None => "scale it down, or choose a wider type",
                };
                let (value, at) = (format_location(&value), self.place(at));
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
                    self.place(at)
                ),
            ),
            PiecewiseError::Unreachable(reach) => Error::for_key(
                TOLERANCE,
                format!("this tolerance is out of reach: {}", self.reach(&reach)),
            ),
        }
    }

    fn place(&self, x: f64) -> String {
        match self.arguments.scalar {
            ScalarType::F32 => {
                format_location(&Ball::float(format!("{:e}", x as f32).parse().unwrap_or(x), 64))
            }
            _ => format_location(&Ball::float(x, 64)),
        }
    }

    fn reach(&self, reach: &BestTolerance) -> String {
        let (output, place) = (self.output, self.place(reach.at));
        let Some(best) = reach.best else {
            let ends = [self.arguments.first, self.arguments.last].map(|end| self.arguments.x(end));
            if output.fixed().is_none()
                && ends[1] - ends[0] >= self.arguments.scalar.largest() / 4.0
            {
                return format!("the interval is too wide for {output}; rescale x");
            }
            let way_out = if self.is_relative { "drop `relative`, or choose" } else { "choose" };
            return format!(
                "no table follows the formula near x = {place}; {way_out} an interval without that point"
            );
        };
        let best = DecimalBound::upper(best, 3);
        if reach.is_rounding {
            let wider = match (self.arguments.scalar, output.fixed()) {
                (ScalarType::F32, _) => "choose the type f64",
                (_, Some(_)) => "choose a type with more fraction bits",
                _ if self.is_relative => "use `series` in decimals",
                _ => "scale the formula down, or set `relative`",
            };
            return format!(
                "the best bound in {output} is about {best}, where rounding takes over; ask for {best} or more, or {wider}"
            );
        }
        let (degree, most) = (*self.degrees.end(), self.most_pieces);
        let way_out =
            if degree < MAX_DEGREE { "raise the degree" } else { "split the interval there" };
        format!(
            "the best bound in {output} with up to {most} pieces of degree {degree} is about {best}, and the \
             formula is hardest near x = {place}; ask for {best} or more, or {way_out}{}",
            self.advice
        )
    }
}
