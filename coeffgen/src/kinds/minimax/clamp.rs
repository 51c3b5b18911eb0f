//! Decides whether the function of a `minimax` fit p must clamp its result.
//!
//! It must if a requirement bounds p by a constant, and rounding errors could take the result past it.

use super::fixed_terms::constant_precision;
use super::float_analysis::{FloatAnalysis, OutsideEndFloat};
use crate::collect::CollectVec;
use crate::formula::{Expression, Symbolic};
use crate::kinds::common::JobError;
use crate::maths::fit::RequiredRelation;
use crate::numbers::{Ball, Magnitude, Rational};

impl FloatAnalysis<'_> {
    /// Returns the limits to which the result must be clamped, and a bound on the error that this adds.
    /// `absolute_rounding` bounds the rounding error of the unclamped result.
    ///
    /// A clamped result L lies between the computed value and p, unless p itself is beyond L. So its
    /// distance from p is at most the larger of the rounding error and the amount by which p passes L.
    pub fn clamp(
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
