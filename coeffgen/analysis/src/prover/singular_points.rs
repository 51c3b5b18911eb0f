//! Finds the exact points at which the prover's expression e is singular, and splits the search there.
//!
//! A singular point is one around which e has no Taylor model, such as a kink, a jump or a 0/0. A
//! subinterval that ends there is bounded by a one-sided expansion, which leaves the point itself out.
//! If e may have an isolated value there, the point joins the queue as a subinterval of width zero.
//!
//! If the objective is the positive part of e, an exact zero of e counts as singular too, as only an
//! expansion can show that e is not positive beside it.

use super::bounded_subinterval::BoundingEffort;
use super::search::MaximumSearch;
use super::subinterval::{COARSE_BITS, ExactSubinterval, SubintervalEnd};
use super::{AnalysisError, tuning};
use crate::collect::CollectVec;
use crate::formula::{Expression, Symbolic};
use crate::numbers::TaylorPrecision;

impl MaximumSearch<'_> {
    /// Looks for a singular point in the subinterval. If there is one, enqueues the subinterval again
    /// with that point as a singular end, splitting it if necessary, and returns `true`.
    pub(super) fn isolate_singular_point(
        &mut self,
        subinterval: &ExactSubinterval,
        bits: u32,
    ) -> Result<bool, AnalysisError> {
        self.select_form(subinterval, bits);
        let test_bits = bits + subinterval.narrowness + tuning::SINGULARITY_TEST_EXTRA_BITS;
        let Some(x) = self.find_singular_point(subinterval, test_bits) else { return Ok(false) };
        let point = SubintervalEnd { x, is_singular: true };
        let effort = BoundingEffort::new(bits);
        if self.form.e.may_have_isolated_value(&point.x, self.domain, test_bits) {
            let only_point = ExactSubinterval::new(point.clone(), point.clone());
            self.enqueue(only_point.map_err(AnalysisError::at(&self.location))?, effort)?;
        }
        match subinterval.ends.iter().position(|end| end.x == point.x) {
            Some(index) => {
                let mut marked = subinterval.clone();
                marked.ends[index] = point;
                self.enqueue(marked, effort)?;
            }
            None => self.enqueue_both_sides(subinterval, point, effort)?,
        }
        Ok(true)
    }

    /// Returns the first of the ends and the likely interior points around which e has no Taylor
    /// model. A point that is wrongly taken for singular costs only time.
    fn find_singular_point(&self, subinterval: &ExactSubinterval, bits: u32) -> Option<Symbolic> {
        let width = subinterval.width.abs_midpoint();
        let is_singular = |x: &Symbolic| {
            let Ok(centre) = x.ball(bits) else { return false };
            // The neighbourhood must also stay clear of 0, which is a likely pole even when it lies
            // outside the subinterval.
            let scale = match x.ball(COARSE_BITS).map(|x| x.abs_midpoint()) {
                Ok(distance_to_zero) if !distance_to_zero.is_zero() => distance_to_zero.min(width),
                _ => width,
            };
            let radius = scale.mul_pow2(-tuning::SINGULARITY_TEST_HALVINGS);
            let is_exact_zero = || self.form.e.direct_value_at(x, bits).is_ok_and(|e| e.is_zero());
            match self.form.e.taylor_model(&centre, radius, TaylorPrecision { bits, order: 1 }) {
                Ok(model) => {
                    self.is_one_sided() && model.range().abs_lower().is_zero() && is_exact_zero()
                }
                Err(_) => true,
            }
        };
        let mut constants = Vec::new();
        for subexpression in self.form.e.subexpressions() {
            if let Expression::Constant(exact) = subexpression {
                constants.push(exact);
            }
        }
        let mut candidates = subinterval.ends.iter().map_to_vec(|end| end.x.clone());
        candidates.append(&mut subinterval.singular_point_candidates(&constants));
        candidates.iter().find(|x| is_singular(x)).cloned()
    }
}
