//! Bounds the errors of a `minimax` fit p when it is evaluated in a float type.
//!
//! These are the rounding error of Horner's rule or of Clenshaw's recurrence, in the request's measure,
//! and the error of p at the float nearest to each end, which may be just outside the interval.

use super::MinimaxSpec;
use super::fixed_terms::constant_precision;
use crate::collect::MapEach;
use crate::error::Error;
use crate::formula::{EndFloat, EndFloatError, EndFloatStatus, Endpoints, Expression, end_floats};
use crate::kinds::common::JobError;
use crate::maths::AnalysisError;
use crate::maths::error_measure::{ErrorMeasure, ErrorUnit};
use crate::maths::fit::Fit;
use crate::maths::prover::ProofGoal;
use crate::maths::routine::{FloatInterval, Routine};
use crate::maths::series::ClenshawAnalysis;
use crate::numbers::{Ball, FloatFormat, Interval, Magnitude, NativeFloat, Rational};
use crate::request::key;

/// The goal for a bound that only scales a rounding error, so that a few bits of it are enough.
const ROUGH_BOUND: ProofGoal = ProofGoal { gap_bits: 4, sufficient_bound: Magnitude::ZERO };

/// A float that is nearest to the start (`side` 0) or the end (`side` 1) of a part of the interval, and
/// is outside that part.
#[derive(Clone, Copy)]
pub(super) struct OutsideEndFloat {
    pub part: usize,
    pub side: usize,
    pub x: f64,
}

/// What is known of a fit at all the floats that its function's bound covers.
pub(super) struct FloatAnalysis<'a> {
    pub spec: &'a MinimaxSpec,
    pub fit: &'a Fit,
    pub format: FloatFormat,
    /// The first and the last float of each part of the interval.
    float_ranges: Vec<FloatInterval>,
    /// Each of those floats that is outside the interval, with the value of f there.
    pub outside: Vec<(OutsideEndFloat, Ball)>,
    /// The request's measure, with a floor that is at least the least normal number.
    pub measure: ErrorMeasure,
    /// A bound on the weight, which is 1 if there is none.
    pub max_weight: Magnitude,
    /// Unless the error is absolute, a bound on the error in exact arithmetic without the weight.
    pub unweighted_error: Magnitude,
}

impl<'a> FloatAnalysis<'a> {
    /// Finds the floats at the ends. No other float lies between an end and the float nearest to it.
    pub fn new<F: NativeFloat>(spec: &'a MinimaxSpec, fit: &'a Fit) -> Result<Self, JobError> {
        let (mut float_ranges, mut outside) = (Vec::new(), Vec::new());
        for (part, ends) in spec.intervals.parts.iter().enumerate() {
            let floats = end_floats::<F>(&spec.f, ends).map_err(undecided_end_error)?;
            if !floats.iter().all(|end| end.x.is_finite()) {
                return Err(spec.unsuited_interval_error().into());
            }
            float_ranges.push(FloatInterval { low: floats[0].x, high: floats[1].x });
            for (side, EndFloat { x, status }) in floats.into_iter().enumerate() {
                if let EndFloatStatus::Outside(value) = status {
                    outside.push((OutsideEndFloat { part, side, x }, value));
                }
            }
        }
        let floor = spec.measure.measure.floor.max(Magnitude::from_f64(F::FORMAT.min_normal()));
        Ok(Self {
            spec,
            fit,
            format: F::FORMAT,
            float_ranges,
            outside,
            measure: ErrorMeasure { floor, ..spec.measure.measure },
            max_weight: Magnitude::ONE,
            unweighted_error: Magnitude::ZERO,
        })
    }

    /// Encloses an expression at a float. The result is `None` if it is proven to have no value there.
    pub fn value_at(&self, expression: &Expression, x: f64) -> Result<Option<Ball>, ()> {
        // Each term of the fit may cancel a few more bits.
        let bits = constant_precision(self.spec.rounding) + 4 * self.fit.numerator.len() as u32;
        let x = Rational::from_float(x).expect("the float is finite").into();
        expression.decided_at(&x, bits).map_err(drop)
    }

    /// Sets `max_weight` and `unweighted_error`. Returns a lower and an upper bound on the fit's error in
    /// exact arithmetic at each float outside the interval.
    pub fn measure_fit<F: NativeFloat>(
        &mut self,
        approximation_error: Magnitude,
    ) -> Result<Vec<[Magnitude; 2]>, JobError> {
        let (spec, is_absolute) = (self.spec, self.measure.unit == ErrorUnit::Absolute);
        let difference = spec.fit_expression(self.fit) - spec.f.clone();
        let mut unweighted_error = approximation_error;
        if let Some(weight) = &spec.weight {
            let explain = |error| spec.analysis_error(&error);
            self.max_weight = spec.prove_maximum(weight, ROUGH_BOUND).map_err(explain)?.upper;
            if !is_absolute {
                let goal = ProofGoal { sufficient_bound: self.fit.noise_floor, ..ROUGH_BOUND };
                unweighted_error = spec.prove_measured(&difference, goal).map_err(explain)?.upper;
            }
        }
        let mut errors = Vec::new();
        for (float, value) in &self.outside {
            let error = self.unweighted_error_at::<F>(&difference, *float, value)?;
            // Where the weight has no value, the largest weight in the interval stands for it.
            let weight = spec.weight.as_ref().map(|weight| match self.value_at(weight, float.x) {
                Ok(Some(weight)) => weight.abs_upper(),
                _ => self.max_weight,
            });
            self.max_weight = self.max_weight.max(weight.unwrap_or(Magnitude::ZERO));
            unweighted_error = unweighted_error.max(error[1]);
            errors.push(error.map_each(|error| weight.map_or(error, |weight| error * weight)));
        }
        self.unweighted_error = unweighted_error;
        Ok(errors)
    }

    /// Returns a lower and an upper bound on the error at a float where f has this value.
    fn unweighted_error_at<F: NativeFloat>(
        &self,
        difference: &Expression,
        float: OutsideEndFloat,
        value: &Ball,
    ) -> Result<[Magnitude; 2], Error> {
        let spec = self.spec;
        let ends: &Endpoints = &spec.intervals.parts[float.part];
        let is_relative = spec.measure.measure == ErrorMeasure::RELATIVE;
        let error =
            if is_relative { difference.clone() / spec.f.clone() } else { difference.clone() };
        match self.value_at(&error, float.x) {
            Ok(Some(error)) if is_relative || self.measure.unit == ErrorUnit::Absolute => {
                Ok([error.abs_lower(), error.abs_upper()])
            }
            Ok(Some(error)) => {
                let factor = spec.measure.measure.divisor(value.abs_lower()).recip();
                Ok([error.abs_lower() * factor, error.abs_upper() * factor])
            }
            Ok(None) if is_relative => {
                Err(spec.zero_at_end_float_error([&ends.start, &ends.end][float.side], float.x))
            }
            Ok(None) => Err(spec.persistent_pole_error()),
            Err(()) => Err(undecided_end_error(EndFloatError::new::<F>(ends, float.side, float.x))),
        }
    }

    /// Bounds the absolute rounding error of Horner's rule, or that error relative to |p|.
    pub fn plain_rounding(
        &self,
        routine: &Routine,
        is_relative: bool,
    ) -> Result<Magnitude, JobError> {
        let mut bound = Magnitude::ZERO;
        for floats in &self.float_ranges {
            bound =
                bound.max(routine.rounding_error_bound(floats.low, floats.high, is_relative)?);
        }
        Ok(bound)
    }

    /// Bounds the rounding error of Horner's rule in the request's measure. For a plain relative error,
    /// the bound is relative to |p| and not to |f|.
    pub fn horner_rounding(&self, routine: &Routine) -> Result<Magnitude, JobError> {
        let (spec, is_absolute) = (self.spec, self.measure.unit == ErrorUnit::Absolute);
        if spec.is_plainly_relative() || is_absolute && spec.weight.is_none() {
            return self.plain_rounding(routine, !is_absolute);
        }
        let range = |expression: &Expression, x: FloatInterval| {
            let [low, high] = [x.low, x.high].map_each(|end| Ball::float(end, 64));
            expression.range(&Interval { low, high }).ok()
        };
        let mut bound = Magnitude::ZERO;
        for &floats in &self.float_ranges {
            let tape = routine.tape(floats.low, &[]);
            bound = bound.max(tape.maximise(floats, !is_absolute, Magnitude::ZERO, &|local| {
                let weight = spec.weight.as_ref().and_then(|weight| range(weight, local.argument));
                let weight = weight.map_or(self.max_weight, |w| w.abs_upper().min(self.max_weight));
                let mut abs_f = self.measure.min_abs_value(
                    Magnitude::from_f64(local.value.min_abs()),
                    self.unweighted_error,
                );
                // Beside a power of two, only f itself shows that the ulp is the larger one.
                if self.measure.divisor(abs_f)
                    < self.measure.divisor(Magnitude::from_f64(local.value.max_abs()))
                    && matches!(self.measure.unit, ErrorUnit::Ulps(_))
                    && let Some(range) = range(&spec.f, local.argument)
                {
                    abs_f = abs_f.max(range.abs_lower());
                }
                match local.error.is_finite() {
                    true => local.error * weight * self.measure.divisor(abs_f).recip(),
                    false => Magnitude::INFINITE,
                }
            })?);
        }
        Ok(bound)
    }

    /// Does the same for Clenshaw's recurrence, whose analysis also covers any gaps in the interval.
    pub fn clenshaw_rounding(
        &self,
        clenshaw: &ClenshawAnalysis,
        approximation_error: Magnitude,
    ) -> Result<Magnitude, JobError> {
        let spec = self.spec;
        let weighted = |error: Magnitude| match spec.weight {
            Some(_) => error * self.max_weight,
            None => error,
        };
        if self.measure.unit == ErrorUnit::Absolute {
            return Ok(weighted(clenshaw.absolute_error()));
        }
        let reciprocal = Expression::from(1) / spec.f.clone();
        let mut max_reciprocal = match spec.prove_maximum(&reciprocal, ROUGH_BOUND) {
            Ok(proof) => proof.upper,
            Err(AnalysisError::At { .. }) => Magnitude::INFINITE,
            Err(error) => return Err(spec.analysis_error(&error)),
        };
        if spec.is_plainly_relative() && !spec.intervals.has_gaps() {
            // Since |p| >= |f| (1 - approximation_error), this bounds 1/|p|.
            let fit_reciprocal =
                max_reciprocal * Magnitude::ONE.sub_down(approximation_error).recip();
            return Ok(clenshaw.relative_error(fit_reciprocal));
        }
        for (_, value) in &self.outside {
            max_reciprocal = max_reciprocal.max(value.abs_lower().recip());
        }
        // The rounding error is bounded both by itself and relative to |p|, and either can be tighter.
        let min_abs = Ball::from_magnitude(max_reciprocal, 64).recip().abs_lower();
        let from_absolute = clenshaw.absolute_error() * self.measure.divisor(min_abs).recip();
        let from_relative = clenshaw.relative_error(Magnitude::INFINITE)
            * (Magnitude::ONE + self.measure.as_relative_error(self.unweighted_error))
            * self.measure.relative_factor(Magnitude::ZERO, Magnitude::INFINITE);
        Ok(weighted(from_absolute.min(from_relative)))
    }
}

fn undecided_end_error(error: EndFloatError) -> Error {
    Error::for_key(key::INTERVAL, error.to_string())
}
