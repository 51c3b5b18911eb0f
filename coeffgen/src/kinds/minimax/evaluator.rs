//! Builds the function that evaluates a `minimax` fit p in a float type, and bounds its error.
//!
//! That bound is the error of p in exact arithmetic plus the rounding error of Horner's rule or of
//! Clenshaw's recurrence, both in the request's measure. It also covers the float nearest to each end,
//! even if that float is just outside the interval. If a requirement bounds p by a constant and the
//! rounding errors could take the result past it, the function clamps its result.

use super::MinimaxSpec;
use super::fixed_terms::constant_precision;
use crate::collect::{CollectVec, MapEach, PushAll};
use crate::error::Error;
use crate::formula::{
    EndFloat, EndFloatError, EndFloatStatus, Endpoints, Expression, Symbolic, end_floats,
};
use crate::kinds::common::JobError;
use crate::maths::AnalysisError;
use crate::maths::error_measure::{ErrorMeasure, ErrorUnit};
use crate::maths::fit::{Fit, RequiredRelation};
use crate::maths::prover::ProofGoal;
use crate::maths::routine::{FloatInterval, Routine, ScalarType, Term};
use crate::maths::series::{ClenshawAnalysis, ClenshawMapping};
use crate::numbers::{Ball, FloatFormat, Interval, Magnitude, NativeFloat, Rational};
use crate::request::key;

/// The goal for a bound that only scales a rounding error, so that a few bits of it are enough.
const ROUGH_BOUND: ProofGoal = ProofGoal { gap_bits: 4, sufficient_bound: Magnitude::ZERO };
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

/// A float that is nearest to the start (`side` 0) or the end (`side` 1) of a part of the interval, and
/// is outside that part.
#[derive(Clone, Copy)]
pub(super) struct OutsideEndFloat {
    pub part: usize,
    pub side: usize,
    pub x: f64,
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

/// What is known of a fit at all the floats that its function's bound covers.
struct FloatAnalysis<'a> {
    spec: &'a MinimaxSpec,
    fit: &'a Fit,
    format: FloatFormat,
    /// The first and the last float of each part of the interval.
    float_ranges: Vec<FloatInterval>,
    /// Each of those floats that is outside the interval, with the value of f there.
    outside: Vec<(OutsideEndFloat, Ball)>,
    /// The request's measure, with a floor that is at least the least normal number.
    measure: ErrorMeasure,
    /// A bound on the weight, which is 1 if there is none.
    max_weight: Magnitude,
    /// Unless the error is absolute, a bound on the error in exact arithmetic without the weight.
    unweighted_error: Magnitude,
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

    fn is_plainly_relative(&self) -> bool {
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

impl<'a> FloatAnalysis<'a> {
    /// Finds the floats at the ends. No other float lies between an end and the float nearest to it.
    fn new<F: NativeFloat>(spec: &'a MinimaxSpec, fit: &'a Fit) -> Result<Self, JobError> {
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
    fn value_at(&self, expression: &Expression, x: f64) -> Result<Option<Ball>, ()> {
        // Each term of the fit may cancel a few more bits.
        let bits = constant_precision(self.spec.rounding) + 4 * self.fit.numerator.len() as u32;
        let x = Rational::from_float(x).expect("the float is finite").into();
        expression.decided_at(&x, bits).map_err(drop)
    }

    /// Sets `max_weight` and `unweighted_error`. Returns a lower and an upper bound on the fit's error in
    /// exact arithmetic at each float outside the interval.
    fn measure_fit<F: NativeFloat>(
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
    fn plain_rounding(&self, routine: &Routine, is_relative: bool) -> Result<Magnitude, JobError> {
        let mut bound = Magnitude::ZERO;
        for floats in &self.float_ranges {
            bound =
                bound.max(routine.rounding_error_bound(floats.low, floats.high, is_relative)?);
        }
        Ok(bound)
    }

    /// Bounds the rounding error of Horner's rule in the request's measure. For a plain relative error,
    /// the bound is relative to |p| and not to |f|.
    fn horner_rounding(&self, routine: &Routine) -> Result<Magnitude, JobError> {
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
    fn clenshaw_rounding(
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

    /// Returns the limits to which the result must be clamped, and a bound on the error that this adds.
    /// `absolute_rounding` bounds the rounding error of the unclamped result.
    ///
    /// A clamped result L lies between the computed value and p, unless p itself is beyond L. So its
    /// distance from p is at most the larger of the rounding error and the amount by which p passes L.
    fn clamp(
        &self,
        absolute_rounding: &dyn Fn() -> Result<Magnitude, JobError>,
    ) -> Result<([Option<f64>; 2], Magnitude), JobError> {
        let (mut clamp, mut error) = ([None; 2], Magnitude::ZERO);
        for (side, relation) in
            [RequiredRelation::AtLeast, RequiredRelation::AtMost].into_iter().enumerate()
        {
            let Some(limit) = self.tightest_limit(relation) else { continue };
            let exact_limit = Expression::from(Rational::from_float(limit).expect("it is finite"));
            let above = self.spec.fit_expression(self.fit) - exact_limit;
            let excess = if relation == RequiredRelation::AtMost { above } else { -above };
            let rounding = Ball::from_magnitude(absolute_rounding()?, 64).midpoint_to_rational();
            if let Some(rounding) = rounding
                && self.positive_part(&(excess.clone() + rounding.into()))?.is_zero()
            {
                continue;
            }
            clamp[side] = Some(limit);
            let overshoot = self.positive_part(&excess)?;
            let abs_f = self.measure.min_abs_value(
                Magnitude::from_f64(limit.abs()).sub_down(overshoot),
                self.unweighted_error,
            );
            error = error.max(overshoot * self.max_weight * self.measure.divisor(abs_f).recip());
        }
        Ok((clamp, error))
    }

    /// Returns the outermost float that meets every requirement which bounds p(x) by a constant with
    /// this relation, if there is such a requirement within the range of the type.
    fn tightest_limit(&self, relation: RequiredRelation) -> Option<f64> {
        let inwards = if relation == RequiredRelation::AtMost { -1 } else { 1 };
        let inner_float = |bound: &Symbolic| {
            let nearest = self.format.nearest(bound.ball(128).ok()?.to_f64());
            let offset = &Symbolic::from(Rational::from_float(nearest)?) - bound;
            let order = offset.ball(constant_precision(self.spec.rounding)).ok()?.cmp_zero();
            let meets = order.is_ok_and(|order| order as i128 != -inwards);
            Some(if meets {
                nearest
            } else {
                self.format.value_at(self.format.ordinal(nearest) + inwards)
            })
        };
        let mut tightest = None;
        for requirement in &self.spec.requirements.all {
            let is_on_value = requirement.derivative == 0 && requirement.point.is_none();
            if is_on_value
                && requirement.relation == relation
                && let Expression::Constant(bound) = &requirement.target
                && let Some(limit) = inner_float(bound)
                && limit.is_finite()
            {
                let other = tightest.unwrap_or(limit);
                tightest = Some(if inwards < 0 { limit.min(other) } else { limit.max(other) });
            }
        }
        tightest
    }

    /// Bounds the positive part of an expression on the interval and at the floats outside it.
    fn positive_part(&self, expression: &Expression) -> Result<Magnitude, JobError> {
        let proof = self.spec.prove_positive_part(expression);
        let inside = proof.map_err(|error| self.spec.analysis_error(&error))?.upper;
        let at_float = |(float, _): &(OutsideEndFloat, Ball)| match self
            .value_at(expression, float.x)
        {
            Ok(Some(value)) if value.cmp_zero().is_ok_and(|order| order.is_le()) => Magnitude::ZERO,
            Ok(Some(value)) => value.abs_upper(),
            _ => Magnitude::INFINITE,
        };
        Ok(self.outside.iter().max_of(inside, at_float))
    }
}

fn undecided_end_error(error: EndFloatError) -> Error {
    Error::for_key(key::INTERVAL, error.to_string())
}
