//! Proves the error bounds of a `minimax` fit p to the function f.
//!
//! The approximation error is the maximum over the interval of |p - f| in the request's measure, with
//! the stored coefficients and exact arithmetic. `maths::prover` bounds it. For a float type the output
//! also has a function that evaluates p, and `evaluator` extends the bound to that, as `max_error`.

use num_traits::{One, Zero};

use super::MinimaxSpec;
use super::evaluator::FitFunction;
use crate::collect::CollectVec;
use crate::formula::{Expression, Symbolic};
use crate::kinds::common::JobError;
use crate::maths::error_measure::ErrorMeasure;
use crate::maths::fit::Fit;
use crate::maths::prover::{self, ProofGoal, ProvenMaximum};
use crate::maths::routine::ScalarType;
use crate::maths::{AnalysisError, Rounding};
use crate::numbers::float::power_of_two;
use crate::numbers::{Ball, ErrorBound, FloatFormat, Magnitude, Rational, ratio};

/// The goal of a proof that only has to show that an expression is bounded.
pub(super) const ANY_FINITE_BOUND: ProofGoal =
    ProofGoal { sufficient_bound: Magnitude::INFINITE, gap_bits: 0 };
/// The approximation error is enclosed to this many bits, which is about four digits.
const ERROR_GAP_BITS: u32 = 14;
/// An error within this many bits of the search's noise floor counts as none.
const NOISE_MARGIN_BITS: i64 = 12;

/// A fit with its proven bounds.
pub(super) struct ProvenFit {
    pub fit: Fit,
    pub function: FitFunction,
    /// An upper bound on the error in exact arithmetic.
    pub approximation_error: ErrorBound,
    /// A lower bound on the same error, which is reached at some point of the interval.
    pub attained_error: Magnitude,
    /// An upper bound on the error with every rounding of the evaluator, as the file states it.
    pub max_error: ErrorBound,
    /// A bound on the amount by which each requirement is missed.
    pub violations: Vec<ErrorBound>,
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
        self.function.dominant_end_float.is_none() && self.function.error > unrounded.mul_pow2(1)
    }

    /// Returns the value that `max_error` has in the file. Below the normal range of `f64` the file has
    /// a decimal of 17 digits, and the result is a little above that.
    pub fn stated_bound(&self) -> Magnitude {
        match self.max_error.to_f64() {
            float if float.is_normal() => Magnitude::from_f64(float),
            _ => self.function.error + self.function.error.mul_pow2(-40),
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
        self.intervals.maximum(|[start, end]| prover::prove_maximum(expression, start, end, goal))
    }

    /// Encloses the maximum of a difference from f, divided as the request's measure says.
    pub(super) fn prove_measured(
        &self,
        difference: &Expression,
        goal: ProofGoal,
    ) -> Result<ProvenMaximum, AnalysisError> {
        let measure = self.measure.measure;
        self.intervals.maximum(|part| {
            prover::prove_measured_error(&self.f, difference, measure, [part; 2], goal)
        })
    }

    /// Returns half the width of the whole interval.
    pub(super) fn half_width(&self) -> Expression {
        let width = self.ends.end.symbolic() - self.ends.start.symbolic();
        Expression::Constant(&width * &Symbolic::from(ratio(1, 2)))
    }

    /// Returns the variable of the fit's basis, as a function of x.
    fn basis_variable(&self) -> Expression {
        if !self.is_chebyshev {
            return Expression::Variable - Expression::from(self.centre.stored.clone());
        }
        let middle = Expression::Constant(self.ends.start.symbolic().clone()) + self.half_width();
        (Expression::Variable - middle) / self.half_width()
    }

    /// Returns the sum of these coefficients times the functions of the fit's basis.
    pub(super) fn sum_expression(&self, coefficients: &[Rational]) -> Expression {
        match self.is_chebyshev {
            true => Expression::chebyshev(coefficients, self.basis_variable()),
            false => Expression::polynomial(coefficients, self.basis_variable()),
        }
    }

    /// Returns the fit's denominator as a function of x, unless it is the constant 1.
    fn denominator_expression(&self, fit: &Fit) -> Option<Expression> {
        let is_constant = fit.denominator.iter().skip(1).all(Zero::is_zero);
        (!is_constant).then(|| self.sum_expression(&fit.denominator))
    }

    /// Returns the fit p as a function of x.
    pub(super) fn fit_expression(&self, fit: &Fit) -> Expression {
        let numerator = self.sum_expression(&fit.numerator);
        match self.denominator_expression(fit) {
            Some(denominator) => numerator / denominator,
            None => numerator,
        }
    }

    /// Returns p - f, times the weight if there is one.
    pub(super) fn weighted_difference(&self, fit: &Fit) -> Expression {
        prover::weighted_difference(&self.f, &self.fit_expression(fit), self.weight.as_ref())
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
            AnalysisError::At { place, .. } if self.needs_shared_zeros() => {
                self.zero_error(&place).into()
            }
            _ => self.analysis_error(&error),
        };
        if self.needs_shared_zeros() && fit.error > fit.scale.mul_pow2(-1) {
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
        self.prove_measured(&self.weighted_difference(fit), goal)
            .map(ErrorProof::Bounded)
            .map_err(explain)
    }

    /// Returns whether the error of every fit that lacks a zero of f is infinite. It need not be in ulps,
    /// which stop shrinking at the subnormal numbers, or with a weight, which may vanish there too. The
    /// lower bound then holds only for the fits that have no power below the order of the zero.
    pub(super) fn forces_shared_zeros(&self) -> bool {
        self.measure.measure == ErrorMeasure::RELATIVE && self.weight.is_none()
    }

    /// Completes a fit whose approximation error is `proof`, with its evaluator and `max_error`.
    pub(super) fn with_evaluator(
        &self,
        mut fit: Fit,
        proof: &ProvenMaximum,
        violations: &[Magnitude],
    ) -> Result<ProvenFit, JobError> {
        // The lower bound assumes that f has a zero of this order at the centre. A relative error below
        // 1 proves that, because p has such a zero.
        if fit.zero_order > 0 && self.forces_shared_zeros() && proof.upper >= Magnitude::ONE {
            fit.least_error = Rational::zero();
        }
        // Coefficients that miss a requirement may beat all that meet it. A lower figure is still true.
        if violations.iter().any(|amount| !amount.is_zero()) {
            let attained = Ball::from_magnitude(proof.lower, 64).midpoint_to_rational();
            fit.least_error = fit.least_error.min(attained.unwrap_or_default());
        }
        let function = match self.rounding {
            Rounding::F64 => self.float_function::<f64>(ScalarType::F64, &fit, proof.upper)?,
            Rounding::F32 => self.float_function::<f32>(ScalarType::F32, &fit, proof.upper)?,
            _ => FitFunction::none(proof.upper),
        };
        let bound =
            |error, format| ErrorBound::new(error, format).ok_or_else(|| self.overflow_error());
        Ok(ProvenFit {
            fit,
            approximation_error: bound(proof.upper, FloatFormat::F64)?,
            attained_error: proof.lower,
            max_error: bound(function.error, self.rounding.error_bound_format())?,
            violations: violations
                .iter()
                .try_map_to_vec(|&amount| bound(amount, FloatFormat::F64))?,
            function,
        })
    }
}
