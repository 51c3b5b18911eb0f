//! Chooses the precision and the Taylor order of the prover's search for the maximum of |e|.
//!
//! Both must cover the bits that cancel between the terms of e and its maximum. That maximum is first
//! estimated from three samples. They may all lie where e has died away, so the choice is made again if
//! a slow search has found a far larger value. A slow search also turns to Taylor models that keep
//! exponents apart, which cost more but hold on far wider subintervals. No bound depends on any of
//! this for its truth.

use super::bounded_subinterval::{BoundedSubinterval, BoundingEffort};
use super::objective::Objective;
use super::search::MaximumSearch;
use super::subinterval::ExactSubinterval;
use super::{AnalysisError, tuning};
use crate::formula::Expression;
use crate::numbers::{Magnitude, ratio};

impl MaximumSearch<'_> {
    /// Sets the Taylor order for results of this accuracy, and returns the effort to start with.
    pub(super) fn set_accuracy(&mut self, accuracy_bits: u32) -> BoundingEffort {
        self.accuracy_bits = accuracy_bits;
        self.taylor_order =
            tuning::taylor_order(accuracy_bits, max_polynomial_degree(self.expression));
        BoundingEffort::new(tuning::initial_bits(accuracy_bits))
    }

    /// Changes the method of a search that has had this `cost` so far, if it has proved slow. Returns the
    /// effort with which to start again, if that is worthwhile. `worst` has the largest bound.
    pub(super) fn change_of_method(
        &mut self,
        worst: &BoundedSubinterval,
        cost: u32,
    ) -> Option<BoundingEffort> {
        if cost < tuning::SLOW_SEARCH_COST {
            return None;
        }
        let lower_accuracy = self.far_lower_accuracy();
        let is_newly_scaled = !self.keeps_exponents && self.expression.has_exponential();
        self.keeps_exponents |= is_newly_scaled;
        // Where plain models have failed, the subintervals may be too narrow by now for scaled ones.
        let has_failed = !worst.has_taylor_model
            || worst.upper > self.target().mul_pow2(tuning::FAILED_MODEL_BITS);
        (lower_accuracy.is_some() || is_newly_scaled && has_failed)
            .then(|| self.set_accuracy(lower_accuracy.unwrap_or(self.accuracy_bits)))
    }

    /// Returns the accuracy that the present lower bound calls for, if that saves so much that the
    /// search should start again.
    fn far_lower_accuracy(&self) -> Option<u32> {
        if self.lower.is_zero() || !matches!(self.objective, Objective::Absolute) {
            return None;
        }
        let cancelled_bits = self.term_size.exponent() - self.lower.exponent();
        let needed = cancelled_bits.clamp(0, self.accuracy_bits.into()) as u32 + self.goal.gap_bits;
        (2 * needed + tuning::RESTART_BITS < self.accuracy_bits).then_some(needed)
    }

    /// Samples e at three points, and returns how many bits are lost to cancellation in evaluating it.
    /// This also sets `term_size`, and the first lower bound, or else `target_if_zero`.
    pub(super) fn estimate_cancelled_bits(
        &mut self,
        interval: &ExactSubinterval,
    ) -> Result<u32, AnalysisError> {
        let [start, end] = [&interval.ends[0].x, &interval.ends[1].x];
        let fraction = ratio(tuning::PROBE_FRACTION.0, tuning::PROBE_FRACTION.1);
        let interior = start + &(&(end - start) * &fraction.into());
        for bits in tuning::PROBE_BITS {
            let precision = bits + interval.narrowness;
            let mut rounding_error = Magnitude::ZERO;
            for x in [start, end, &interior] {
                let x = x.ball(precision).map_err(AnalysisError::at(&self.location))?;
                if let Some(value) = self.sample(&x)? {
                    rounding_error = rounding_error.max(value.radius());
                }
            }
            // The rounding error reveals the size of the terms that were added up to give e.
            self.term_size = rounding_error.mul_pow2(precision.into());
            if !self.lower.is_zero() || rounding_error.is_zero() {
                let cancelled_bits = self.term_size.exponent() - self.lower.exponent();
                return Ok(cancelled_bits.clamp(0, bits.into()) as u32);
            }
        }
        let bits = tuning::zero_resolution_bits(self.term_size, self.goal.sufficient_bound);
        self.target_if_zero = self.term_size.mul_pow2(-i64::from(bits));
        Ok(bits)
    }
}

/// Returns the highest degree of an approximating polynomial in the expression, or 0 if it has none.
fn max_polynomial_degree(e: &Expression) -> usize {
    let degrees = e.subexpressions().into_iter().map(|subexpression| match subexpression {
        Expression::Polynomial(polynomial, _) => polynomial.degree(),
        _ => 0,
    });
    degrees.max().unwrap_or(0)
}
