//! Proves the error bounds of a `minimax` fit p to the function f.
//!
//! The approximation error is the maximum of |p - f|, or of |p - f| / |f|, over the interval, with the
//! stored coefficients and exact arithmetic. `maths::prover` bounds it. For a float type the output also
//! has a function that evaluates p. Its bound, `max_error`, adds the rounding errors of that function,
//! and covers the float nearest to each end even if that float is just outside the interval.

use num_traits::{One, Zero};

use super::MinimaxSpec;
use super::fixed_terms::constant_precision;
use crate::error::Error;
use crate::formula::{EndFloat, EndFloatError, EndFloatStatus, Expression, Symbolic, end_floats};
use crate::kinds::common::JobError;
use crate::maths::fit::Fit;
use crate::maths::prover::{self, ProofGoal, ProvenMaximum};
use crate::maths::routine::{Routine, ScalarType};
use crate::maths::series::{ClenshawAnalysis, ClenshawMapping};
use crate::maths::{AnalysisError, Rounding};
use crate::numbers::float::power_of_two;
use crate::numbers::{Ball, ErrorBound, FloatFormat, Magnitude, NativeFloat, Rational, ratio};
use crate::request::key;

/// The goal of a proof that only has to show that an expression is bounded.
pub(super) const ANY_FINITE_BOUND: ProofGoal =
    ProofGoal { sufficient_bound: Magnitude::INFINITE, gap_bits: 0 };
/// The approximation error is enclosed to this many bits, which is about four digits.
const ERROR_GAP_BITS: u32 = 14;
/// A bound on 1/|f| only scales a rounding error, so a few bits of it are enough.
const RECIPROCAL_GAP_BITS: u32 = 4;
/// An error within this many bits of the search's noise floor counts as none.
const NOISE_MARGIN_BITS: i64 = 12;
/// The float nearest to an end is said to set the bound if it raises it by more than this many bits.
const DOMINANCE_BITS: i64 = 2;

/// A fit with its proven bounds.
pub(super) struct ProvenFit {
    pub fit: Fit,
    pub evaluator: FitEvaluator,
    /// An upper bound on the error in exact arithmetic.
    pub approximation_error: ErrorBound,
    /// A lower bound on the same error, which is reached at some point of the interval.
    pub attained_error: Magnitude,
    /// An upper bound on the error with every rounding of the evaluator, as the file states it.
    pub max_error: ErrorBound,
    /// The same bound before it is rounded up to a float.
    pub total_error: Magnitude,
    /// The float outside the interval whose error is far above all others, if there is one.
    pub dominant_end_float: Option<OutsideEndFloat>,
}

/// A float that is nearest to the start (`side` 0) or the end (`side` 1), and is outside the interval.
#[derive(Clone, Copy)]
pub(super) struct OutsideEndFloat {
    pub side: usize,
    pub x: f64,
}

/// How the generated function evaluates the fit.
pub(super) enum FitEvaluator {
    Horner(Routine),
    /// Clenshaw's recurrence, after this mapping of the interval to [-1, 1].
    Clenshaw(ClenshawMapping),
    /// The type has no function, and the output has only the coefficients.
    None,
}

/// The outcome of trying to bound a fit's error in exact arithmetic.
pub(super) enum ErrorProof {
    Bounded(ProvenMaximum),
    /// The fit's denominator could not be shown to be free of zeros near this point.
    PossiblePole(Ball),
}

impl ProvenFit {
    /// Returns the degree of the numerator.
    pub fn degree(&self) -> usize {
        self.fit.numerator.len() - 1
    }

    /// Returns the degrees as `--degree` takes them, such as `7` or `3/2`.
    #[cfg(feature = "emit")]
    pub fn degree_text(&self) -> String {
        match self.fit.denominator.len() {
            0 => self.degree().to_string(),
            length => format!("{}/{}", self.degree(), length - 1),
        }
    }

    /// Returns the lower bound on the error of any fit. It is lowered by a few units in the last place,
    /// so that both the float and its shortest decimal are still lower bounds.
    pub fn least_error_as_float(&self) -> f64 {
        let nearest = FloatFormat::F64.nearest_to_ratio(&self.fit.least_error).min(f64::MAX);
        if nearest.is_normal() { nearest * (1.0 - power_of_two(-50)) } else { 0.0 }
    }

    /// Returns whether rounding, of the coefficients or in the evaluator, at least doubles the error.
    pub fn is_mostly_rounding(&self) -> bool {
        let unrounded = self.fit.real_error.max(self.fit.noise_floor.mul_pow2(NOISE_MARGIN_BITS));
        self.dominant_end_float.is_none() && self.total_error > unrounded.mul_pow2(1)
    }

    /// Returns the value that `max_error` has in the file. Below the normal range of `f64` the file has
    /// a decimal of 17 digits, and the result is a little above that.
    pub fn stated_bound(&self) -> Magnitude {
        match self.max_error.to_f64() {
            float if float.is_normal() => Magnitude::from_f64(float),
            _ => self.total_error + self.total_error.mul_pow2(-40),
        }
    }

    /// Returns whether the bound that the file states is at most `tolerance`.
    pub fn meets(&self, tolerance: &Rational) -> bool {
        let stated = Ball::from_magnitude(self.stated_bound(), 64);
        stated.midpoint_to_rational().is_some_and(|stated| stated <= *tolerance)
    }
}

impl MinimaxSpec {
    /// Encloses the maximum of |`expression`| over the interval.
    pub(super) fn prove_maximum(
        &self,
        expression: &Expression,
        goal: ProofGoal,
    ) -> Result<ProvenMaximum, AnalysisError> {
        prover::prove_maximum(
            expression,
            self.ends.start.symbolic(),
            self.ends.end.symbolic(),
            goal,
        )
    }

    /// Returns the variable of the fit's basis, as a function of x.
    fn basis_variable(&self) -> Expression {
        if !self.is_chebyshev {
            return Expression::Variable - Expression::from(self.centre.stored.clone());
        }
        let (start, end) = (self.ends.start.symbolic(), self.ends.end.symbolic());
        let half = |value: Symbolic| Expression::Constant(&value * &Symbolic::from(ratio(1, 2)));
        (Expression::Variable - half(start + end)) / half(end - start)
    }

    /// Returns the fit's denominator as a function of x, unless it is the constant 1.
    fn denominator_expression(&self, fit: &Fit) -> Option<Expression> {
        let is_constant = fit.denominator.iter().skip(1).all(Zero::is_zero);
        (!is_constant).then(|| Expression::polynomial(&fit.denominator, self.basis_variable()))
    }

    /// Returns the fit's signed error, p - f or (p - f) / f, as a function of x.
    pub(super) fn error_expression(&self, fit: &Fit) -> Expression {
        let numerator = match self.is_chebyshev {
            true => Expression::chebyshev(&fit.numerator, self.basis_variable()),
            false => Expression::polynomial(&fit.numerator, self.basis_variable()),
        };
        let approximation = match self.denominator_expression(fit) {
            Some(denominator) => numerator / denominator,
            None => numerator,
        };
        prover::error_expression(&self.f, &approximation, self.is_relative)
    }

    /// Bounds the fit's error in exact arithmetic, after proving that its denominator has no zero.
    pub(super) fn prove_approximation_error(&self, fit: &Fit) -> Result<ErrorProof, JobError> {
        if let Some(denominator) = self.denominator_expression(fit) {
            match self.prove_maximum(&(Expression::from(1) / denominator), ANY_FINITE_BOUND) {
                Ok(_) => {}
                Err(AnalysisError::At { place, .. }) => return Ok(ErrorProof::PossiblePole(place)),
                Err(error) => return Err(self.analysis_error(&error)),
            }
        }
        // Both f and p are now known to be bounded, so only a zero of f can make the error unbounded.
        let explain = |error: AnalysisError| match error {
            AnalysisError::At { place, .. } if self.is_relative => self.zero_error(&place).into(),
            _ => self.analysis_error(&error),
        };
        if self.is_relative && fit.error > Magnitude::power_of_two(-1) {
            // The samples do not reveal a zero at which f keeps its sign, and the search then settles
            // for an error near 1. Such a zero is a pole of (x - centre)^zero_order / f.
            let mut monomial = vec![Rational::zero(); fit.zero_order];
            monomial.push(Rational::one());
            let t = Expression::Variable - Expression::from(self.centre.stored.clone());
            let reciprocal = Expression::polynomial(&monomial, t) / self.f.clone();
            self.prove_maximum(&reciprocal, ANY_FINITE_BOUND).map_err(explain)?;
        }
        // If the fit seems exact, the prover may be unable to show that its error is 0, and would never
        // reach a relative gap. Any bound well below the noise floor is accepted then.
        let seems_exact = fit.error <= fit.noise_floor.mul_pow2(-4);
        let sufficient_bound =
            if seems_exact { fit.noise_floor.mul_pow2(-3) } else { Magnitude::ZERO };
        let goal = ProofGoal { sufficient_bound, gap_bits: ERROR_GAP_BITS };
        self.prove_maximum(&self.error_expression(fit), goal)
            .map(ErrorProof::Bounded)
            .map_err(explain)
    }

    /// Completes a fit whose approximation error is `proof`, with its evaluator and `max_error`.
    pub(super) fn with_evaluator(
        &self,
        mut fit: Fit,
        proof: &ProvenMaximum,
    ) -> Result<ProvenFit, JobError> {
        // The lower bound assumes that f has a zero of this order at the centre. A relative error below
        // 1 proves that, because p has such a zero.
        if fit.zero_order > 0 && proof.upper >= Magnitude::ONE {
            fit.least_error = Rational::zero();
        }
        let (evaluator, total_error, dominant_end_float) = match self.rounding {
            Rounding::F64 => self.float_function::<f64>(ScalarType::F64, &fit, proof.upper)?,
            Rounding::F32 => self.float_function::<f32>(ScalarType::F32, &fit, proof.upper)?,
            _ => (FitEvaluator::None, proof.upper, None),
        };
        let bound =
            |error, format| ErrorBound::new(error, format).ok_or_else(|| self.overflow_error());
        Ok(ProvenFit {
            fit,
            evaluator,
            approximation_error: bound(proof.upper, FloatFormat::F64)?,
            attained_error: proof.lower,
            max_error: bound(total_error, self.rounding.error_bound_format())?,
            total_error,
            dominant_end_float,
        })
    }

    /// Returns the function that evaluates the fit in the float type `F`, a bound on its error at every
    /// float that it must cover, and any float outside the interval that dominates that bound.
    fn float_function<F: NativeFloat>(
        &self,
        scalar: ScalarType,
        fit: &Fit,
        approximation_error: Magnitude,
    ) -> Result<(FitEvaluator, Magnitude, Option<OutsideEndFloat>), JobError> {
        let end_floats = end_floats::<F>(&self.f, &self.ends).map_err(undecided_end_error)?;
        if !end_floats.iter().all(|end| end.x.is_finite()) {
            return Err(self.unsuited_interval_error().into());
        }
        // The coefficients and the centre are numbers of `F` already, so this conversion is exact.
        let float = |value: &Rational| F::FORMAT.nearest_to_ratio(value);
        let [numerator, denominator] = [&fit.numerator, &fit.denominator]
            .map(|all| all.iter().map(float).collect::<Vec<f64>>());
        let (evaluator, rounding_error) = if self.is_chebyshev {
            self.clenshaw_evaluator::<F>(&numerator, approximation_error)?
        } else {
            let mut routine =
                Routine::rational(scalar, float(&self.centre.stored), &numerator, &denominator);
            routine.comment = self.function_comment(fit);
            let [first, last] = &end_floats;
            let rounding_error = routine.rounding_error_bound(first.x, last.x, self.is_relative)?;
            (FitEvaluator::Horner(routine), rounding_error)
        };

        // No other float lies between an end and the float nearest to it, so at most two floats outside
        // the interval need to be covered.
        let (mut exact_error, mut dominant) = (approximation_error, None);
        for (side, EndFloat { x, status }) in end_floats.into_iter().enumerate() {
            if let EndFloatStatus::Outside(_) = status {
                let error = self.error_at::<F>(fit, OutsideEndFloat { side, x })?;
                if error.abs_lower() > (exact_error + rounding_error).mul_pow2(DOMINANCE_BITS) {
                    dominant = Some(OutsideEndFloat { side, x });
                }
                exact_error = exact_error.max(error.abs_upper());
            }
        }
        // A relative rounding error is relative to |p|, which is at most (1 + exact_error) |f|.
        let factor = if self.is_relative { Magnitude::ONE + exact_error } else { Magnitude::ONE };
        Ok((evaluator, exact_error + rounding_error * factor, dominant))
    }

    /// Returns the evaluator for Chebyshev coefficients, and a bound on its rounding error.
    fn clenshaw_evaluator<F: NativeFloat>(
        &self,
        coefficients: &[f64],
        approximation_error: Magnitude,
    ) -> Result<(FitEvaluator, Magnitude), JobError> {
        let mapping =
            ClenshawMapping::new::<F>(&self.ends).ok_or_else(|| self.unsuited_interval_error())?;
        let analysis = ClenshawAnalysis::new::<F>(&mapping, coefficients);
        if !self.is_relative {
            return Ok((FitEvaluator::Clenshaw(mapping), analysis.absolute_error()));
        }
        let goal = ProofGoal { sufficient_bound: Magnitude::ZERO, gap_bits: RECIPROCAL_GAP_BITS };
        let max_reciprocal = match self.prove_maximum(&(Expression::from(1) / self.f.clone()), goal)
        {
            Ok(proof) => proof.upper,
            Err(AnalysisError::At { .. }) => Magnitude::INFINITE,
            Err(error) => return Err(self.analysis_error(&error)),
        };
        // Since |p| >= |f| (1 - approximation_error), this bounds 1/|p|.
        let fit_reciprocal = max_reciprocal * Magnitude::ONE.sub_down(approximation_error).recip();
        Ok((FitEvaluator::Clenshaw(mapping), analysis.relative_error(fit_reciprocal)))
    }

    /// Encloses the fit's error in exact arithmetic at a float where f is defined.
    fn error_at<F: NativeFloat>(&self, fit: &Fit, float: OutsideEndFloat) -> Result<Ball, Error> {
        // Each term of the fit may cancel a few more bits.
        let bits = constant_precision(self.rounding) + 4 * fit.numerator.len() as u32;
        let x = Rational::from_float(float.x).expect("the float is finite").into();
        match self.error_expression(fit).decided_at(&x, bits) {
            Ok(Some(error)) => Ok(error),
            Ok(None) if self.is_relative => {
                let end = [&self.ends.start, &self.ends.end][float.side];
                Err(self.zero_at_end_float_error(end, float.x))
            }
            Ok(None) => Err(self.persistent_pole_error()),
            Err(_) => {
                Err(undecided_end_error(EndFloatError::new::<F>(&self.ends, float.side, float.x)))
            }
        }
    }

    /// Returns the sentences of the generated function's doc comment.
    fn function_comment(&self, fit: &Fit) -> Vec<String> {
        let (formula, ends) = (&self.formula.text, &self.ends);
        let outside = if fit.denominator.is_empty() {
            "the same polynomial is evaluated, and may be far from the function"
        } else {
            "the same quotient is evaluated, and may be far from the function or have poles"
        };
        vec![
            format!("Approximates `{formula}` for x from `{}` to `{}`.", ends.start, ends.end),
            format!("Outside that interval no bound holds: {outside}."),
        ]
    }
}

fn undecided_end_error(error: EndFloatError) -> Error {
    Error::for_key(key::INTERVAL, error.to_string())
}
