//! The bounds of a fit: in exact arithmetic, and as the emitted function computes it.

use num_traits::Zero;

use super::MinimaxSpec;
use super::fixed_terms::constant_precision;
use crate::error::Error;
use crate::formula::{EndFloatError, EndFloatStatus, Expression, Symbolic, end_floats};
use crate::kinds::common::JobError;
use crate::maths::Rounding;
use crate::maths::fit::Fit;
use crate::maths::prover::{self, AnalysisError, ProofGoal, ProvenMaximum};
use crate::maths::routine::{Routine, ScalarType};
use crate::maths::series::{ClenshawAnalysis, ClenshawMapping};
use crate::numbers::float::{nearest_float_to_ratio, power_of_two};
use crate::numbers::{Ball, ErrorBound, FloatFormat, Magnitude, NativeFloat, Rational, ratio};
use crate::request::key;

/// To show that there is a bound at all.
pub(super) const ANY: ProofGoal = ProofGoal { sufficient_bound: Magnitude::INFINITE, gap_bits: 0 };

pub(super) struct ProvenFit {
    pub fit: Fit,
    pub evaluator: FitEvaluator,
    pub approximation_error: ErrorBound,
    pub max_error: ErrorBound,
    /// What `max_error` is rounded up from.
    pub total: Magnitude,
    pub attained_error: Magnitude,
    pub dominant_end_float: Option<(usize, f64)>,
}

pub(super) enum FitEvaluator {
    Horner(Routine),
    Clenshaw(ClenshawMapping),
    None,
}

impl ProvenFit {
    pub fn degree(&self) -> usize {
        self.fit.numerator.len() - 1
    }

    /// As `--degree` has them.
    #[cfg(feature = "emit")]
    pub fn degrees(&self) -> String {
        match self.fit.denominator.len() {
            0 => self.degree().to_string(),
            length => format!("{}/{}", self.degree(), length - 1),
        }
    }

    /// Rounded down by enough that its shortest decimal is below it too.
    pub fn least_error(&self) -> f64 {
        let least = nearest_float_to_ratio::<f64>(&self.fit.least_error).min(f64::MAX);
        if least.is_normal() { least * (1.0 - power_of_two(-50)) } else { 0.0 }
    }

    pub fn is_mostly_rounding(&self) -> bool {
        self.dominant_end_float.is_none()
            && self.total > self.fit.real_error.max(self.fit.noise_floor.mul_pow2(12)).mul_pow2(1)
    }

    pub fn stated_bound(&self) -> Magnitude {
        match self.max_error.to_f64() {
            float if float.is_normal() => Magnitude::from_f64(float),
            _ => self.total + self.total.mul_pow2(-40),
        }
    }

    pub fn meets(&self, tolerance: &Rational) -> bool {
        let stated = Ball::from_magnitude(self.stated_bound(), 64);
        stated.midpoint_to_rational().is_some_and(|stated| stated <= *tolerance)
    }
}

impl MinimaxSpec {
    /// The fit as a function of x, and its denominator.
    pub(super) fn expressions(&self, fit: &Fit) -> (Expression, Option<Expression>) {
        if self.is_chebyshev {
            let [start, end] = [&self.ends.start, &self.ends.end].map(|end| end.symbolic());
            let middle = Expression::Constant(&(start + end) * &Symbolic::from(ratio(1, 2)));
            let half = Expression::Constant(&(end - start) * &Symbolic::from(ratio(1, 2)));
            return (
                Expression::chebyshev(&fit.numerator, (Expression::Variable - middle) / half),
                None,
            );
        }
        let t = Expression::Variable - Expression::from(self.centre.stored.clone());
        let numerator = Expression::polynomial(&fit.numerator, t.clone());
        if fit.denominator.iter().skip(1).all(Zero::is_zero) {
            return (numerator, None);
        }
        let denominator = Expression::polynomial(&fit.denominator, t);
        (numerator / denominator.clone(), Some(denominator))
    }

    /// The proof, or a place where the denominator may be 0.
    pub(super) fn approximation_error(
        &self,
        fit: &Fit,
    ) -> Result<Result<ProvenMaximum, Ball>, JobError> {
        let (approximation, denominator) = self.expressions(fit);
        if let Some(denominator) = denominator {
            match self.largest(&(Expression::from(1) / denominator), ANY) {
                Ok(_) => {}
                Err(AnalysisError::At { place, .. }) => return Ok(Err(place)),
                Err(obstacle) => return Err(self.obstructed(&obstacle)),
            }
        }
        if self.is_relative && fit.error > Magnitude::power_of_two(-1) {
            // Beside a zero that keeps its sign, the search settles for an error of 1.
            let t = Expression::Variable - Expression::from(self.centre.stored.clone());
            let mut factor = vec![Rational::zero(); fit.zero_order];
            factor.push(ratio(1, 1));
            let reciprocal = Expression::polynomial(&factor, t) / self.f.clone();
            self.largest(&reciprocal, ANY).map_err(|obstacle| self.vanishing(&obstacle))?;
        }
        let error = prover::error_expression(&self.f, &approximation, self.is_relative);
        // An error that is exactly 0 may have no proof but of being tiny.
        let enough = if fit.error <= fit.noise_floor.mul_pow2(-4) {
            fit.noise_floor.mul_pow2(-3)
        } else {
            Magnitude::ZERO
        };
        let proof = self.largest(&error, ProofGoal { sufficient_bound: enough, gap_bits: 14 });
        Ok(Ok(proof.map_err(|obstacle| self.vanishing(&obstacle))?))
    }

    /// Once f and the fit are known to have bounds, only a zero of f can deny a relative error one.
    fn vanishing(&self, obstacle: &AnalysisError) -> JobError {
        match obstacle {
            AnalysisError::At { place, .. } if self.is_relative => self.zero_error(place).into(),
            _ => self.obstructed(obstacle),
        }
    }

    pub(super) fn with_evaluator(
        &self,
        mut fit: Fit,
        proof: &ProvenMaximum,
    ) -> Result<ProvenFit, JobError> {
        if fit.zero_order > 0 && proof.upper >= Magnitude::ONE {
            fit.least_error = Rational::zero();
        }
        let (evaluator, total, dominant_end_float) = match self.rounding {
            Rounding::F64 => self.evaluator::<f64>(ScalarType::F64, &fit, proof)?,
            Rounding::F32 => self.evaluator::<f32>(ScalarType::F32, &fit, proof)?,
            _ => (FitEvaluator::None, proof.upper, None),
        };
        let max_error = ErrorBound::new(total, self.rounding.error_bound_format());
        match (max_error, ErrorBound::new(proof.upper, FloatFormat::F64)) {
            (Some(max_error), Some(approximation_error)) => Ok(ProvenFit {
                fit,
                evaluator,
                approximation_error,
                max_error,
                total,
                attained_error: proof.lower,
                dominant_end_float,
            }),
            _ => Err(self.overflow().into()),
        }
    }

    /// The function, and a bound at every float from the one nearest to each end.
    fn evaluator<F: NativeFloat>(
        &self,
        scalar: ScalarType,
        fit: &Fit,
        proof: &ProvenMaximum,
    ) -> Result<(FitEvaluator, Magnitude, Option<(usize, f64)>), JobError> {
        let float = |value: &Rational| -> f64 { nearest_float_to_ratio::<F>(value).into() };
        let floats = |part: &[Rational]| part.iter().map(float).collect::<Vec<f64>>();
        let undecided = |error: EndFloatError| Error::for_key(key::INTERVAL, error.to_string());
        let end_floats = end_floats::<F>(&self.f, &self.ends).map_err(undecided)?;
        let nearest = [end_floats[0].x, end_floats[1].x];
        if !nearest.iter().all(|end| end.is_finite()) {
            return Err(self.unsuited_interval().into());
        }
        let (evaluator, rounding) = if self.is_chebyshev {
            let mapping =
                ClenshawMapping::new::<F>(&self.ends).ok_or_else(|| self.unsuited_interval())?;
            let clenshaw = ClenshawAnalysis::new::<F>(&mapping, &floats(&fit.numerator));
            let rounding = if self.is_relative {
                // The fit is at least |f| (1 - error).
                let goal = ProofGoal { sufficient_bound: Magnitude::ZERO, gap_bits: 4 };
                let inverse = self.largest(&(Expression::from(1) / self.f.clone()), goal);
                let inverse = inverse.map_or(Magnitude::INFINITE, |inverse| inverse.upper);
                clenshaw.relative_error(inverse * Magnitude::ONE.sub_down(proof.upper).recip())
            } else {
                clenshaw.absolute_error()
            };
            (FitEvaluator::Clenshaw(mapping), rounding)
        } else {
            let (numerator, denominator) = (floats(&fit.numerator), floats(&fit.denominator));
            let mut routine =
                Routine::rational(scalar, float(&self.centre.stored), &numerator, &denominator);
            routine.comment = self.about(fit);
            let rounding =
                routine.rounding_error_bound(nearest[0], nearest[1], self.is_relative)?;
            (FitEvaluator::Horner(routine), rounding)
        };
        // No other float lies between an end and the one nearest to it. Where f has no value, it
        // has no error either.
        let error = prover::error_expression(&self.f, &self.expressions(fit).0, self.is_relative);
        let bits = constant_precision(self.rounding) + 4 * fit.numerator.len() as u32;
        let mut exact = proof.upper;
        let mut dominant = None;
        for (side, end_float) in end_floats.iter().enumerate() {
            let EndFloatStatus::Outside(_) = end_float.status else { continue };
            let x = Rational::from_float(end_float.x).expect("the float is finite").into();
            match error.decided_at(&x, bits) {
                Ok(Some(error)) => {
                    if error.abs_lower() > (exact + rounding).mul_pow2(2) {
                        dominant = Some((side, end_float.x));
                    }
                    exact = exact.max(error.abs_upper());
                }
                Ok(None) if self.is_relative => {
                    let end = [&self.ends.start, &self.ends.end][side];
                    return Err(self.zero_at_end_float_error(end, end_float.x).into());
                }
                Ok(None) => return Err(self.keeps_its_pole().into()),
                Err(_) => {
                    return Err(
                        undecided(EndFloatError::new::<F>(&self.ends, side, end_float.x)).into()
                    );
                }
            }
        }
        // A relative bound on rounding is relative to the fit, which is within 1 + exact of f.
        let factor = if self.is_relative { Magnitude::ONE + exact } else { Magnitude::ONE };
        Ok((evaluator, exact + rounding * factor, dominant))
    }

    /// The function's comment.
    fn about(&self, fit: &Fit) -> Vec<String> {
        let (formula, ends) = (&self.formula.text, &self.ends);
        let outside = match fit.denominator.is_empty() {
            true => "the same polynomial is evaluated, and may be far from the function",
            false => {
                "the same quotient is evaluated, and may be far from the function or have poles"
            }
        };
        vec![
            format!("Approximates `{formula}` for x from `{}` to `{}`.", ends.start, ends.end),
            format!("Outside that interval no bound holds: {outside}."),
        ]
    }
}
