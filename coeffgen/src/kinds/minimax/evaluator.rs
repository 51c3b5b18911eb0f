//! Builds the function that evaluates a `minimax` fit p in a float type, and bounds its error.
//!
//! That bound is the error of p in exact arithmetic, plus the errors that `float_analysis` bounds and
//! any that `clamp` adds, all in the request's measure.

use super::MinimaxSpec;
use super::float_analysis::{FloatAnalysis, OutsideEndFloat};
use crate::collect::{CollectVec, MapEach, PushAll};
use crate::kinds::common::JobError;
use crate::maths::error_measure::ErrorMeasure;
use crate::maths::fit::Fit;
use crate::maths::routine::{Routine, ScalarType, Term};
use crate::maths::series::{ClenshawAnalysis, ClenshawMapping};
use crate::numbers::{Magnitude, NativeFloat, Rational};

/// The float nearest to an end is said to set the bound if it raises it by more than this many bits.
const DOMINANCE_BITS: i64 = 2;

/// How the generated function evaluates the fit.
pub(super) enum FitEvaluator {
    Horner(Routine),
    /// Clenshaw's recurrence, after this mapping of the interval to [-1, 1].
    Clenshaw(ClenshawMapping),
    /// The type has no function, and the output has only the coefficients.
    None,
}

pub(super) struct FitFunction {
    pub evaluator: FitEvaluator,
    /// The least and the greatest result, where the function clamps to them.
    pub clamp: [Option<f64>; 2],
    /// An upper bound on the function's error, before it is rounded up to a float.
    pub error: Magnitude,
    /// The float outside the interval whose error is far above all others, if there is one.
    pub dominant_end_float: Option<OutsideEndFloat>,
}

impl FitFunction {
    /// Returns the result for a type that has no function, and so no rounding error.
    pub fn none(error: Magnitude) -> Self {
        Self { evaluator: FitEvaluator::None, clamp: [None; 2], error, dominant_end_float: None }
    }
}

impl MinimaxSpec {
    /// Returns the function that evaluates the fit in the float type `F`.
    pub(super) fn float_function<F: NativeFloat>(
        &self,
        scalar: ScalarType,
        fit: &Fit,
        approximation_error: Magnitude,
    ) -> Result<FitFunction, JobError> {
        let mut analysis = FloatAnalysis::new::<F>(self, fit)?;
        let outside_errors = analysis.measure_fit::<F>(approximation_error)?;

        // The coefficients and the centre are numbers of `F` already, so this conversion is exact.
        let float = |value: &Rational| F::FORMAT.nearest_to_ratio(value);
        let [numerator, denominator] =
            [&fit.numerator, &fit.denominator].map_each(|all| all.iter().map_to_vec(float));
        let (evaluator, rounding_error, (clamp, clamp_error)) = if self.is_chebyshev {
            let mapping = ClenshawMapping::new::<F>(&self.ends)
                .ok_or_else(|| self.unsuited_interval_error())?;
            let clenshaw = ClenshawAnalysis::new::<F>(&mapping, &numerator);
            let rounding_error = analysis.clenshaw_rounding(&clenshaw, approximation_error)?;
            let clamp = analysis.clamp(&|| Ok(clenshaw.absolute_error()))?;
            (FitEvaluator::Clenshaw(mapping), rounding_error, clamp)
        } else {
            let mut routine =
                Routine::rational(scalar, float(&self.centre.stored), &numerator, &denominator);
            let rounding_error = analysis.horner_rounding(&routine)?;
            let (clamp, clamp_error) =
                analysis.clamp(&|| analysis.plain_rounding(&routine, false))?;
            routine.comment = self.function_comment(fit, clamp != [None; 2]);
            if clamp != [None; 2] {
                let [least, greatest] = clamp.map_each(|limit| limit.map(Term::Float));
                routine.result =
                    routine.set("y", scalar, routine.result.clone()).clamped(least, greatest);
            }
            (FitEvaluator::Horner(routine), rounding_error, (clamp, clamp_error))
        };

        let (mut exact_error, mut dominant_end_float) = (approximation_error, None);
        for ((float, _), [least, greatest]) in analysis.outside.iter().zip(outside_errors) {
            if least > (exact_error + rounding_error).mul_pow2(DOMINANCE_BITS) {
                dominant_end_float = Some(*float);
            }
            exact_error = exact_error.max(greatest);
        }
        // A plain relative rounding error is relative to |p|, which is at most (1 + exact_error) |f|.
        let factor =
            if self.is_plainly_relative() { Magnitude::ONE + exact_error } else { Magnitude::ONE };
        let error = exact_error + (rounding_error * factor).max(clamp_error);
        Ok(FitFunction { evaluator, clamp, error, dominant_end_float })
    }

    pub(super) fn is_plainly_relative(&self) -> bool {
        self.measure.measure == ErrorMeasure::RELATIVE && self.weight.is_none()
    }

    /// Returns the sentences of the generated function's doc comment.
    fn function_comment(&self, fit: &Fit, is_clamped: bool) -> Vec<String> {
        let (formula, ends) = (&self.formula.text, &self.ends);
        let outside = if fit.denominator.is_empty() {
            "the same polynomial is evaluated, and may be far from the function"
        } else {
            "the same quotient is evaluated, and may be far from the function or have poles"
        };
        let (arguments, interval) = match self.intervals.has_gaps() {
            true => (format!("in `{}`", self.intervals), "those intervals"),
            false => (format!("from `{}` to `{}`", ends.start, ends.end), "that interval"),
        };
        let mut comment = vec![
            format!("Approximates `{formula}` for x {arguments}."),
            format!("Outside {interval} no bound holds: {outside}."),
        ];
        let clamp = "The result is clamped, so that rounding cannot take it past a required bound.";
        comment.push_all(is_clamped.then(|| clamp.to_owned()));
        comment
    }
}
