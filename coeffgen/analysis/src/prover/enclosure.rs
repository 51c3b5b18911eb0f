//! Bounds |e| on one subinterval of the prover's search, and puts it into the queue.
//!
//! A single point is evaluated, a subinterval with a singular end gets an expansion there, and any other
//! gets a Taylor model. Plain interval arithmetic is the fallback. Each of these also raises the search's
//! lower bound where it can, and notes whether more bits or a split would tighten the result.

use std::cmp::Ordering;

use super::bounded_subinterval::{BoundedSubinterval, BoundingEffort};
use super::float_taylor_model::FloatTaylorModel;
use super::search::MaximumSearch;
use super::subinterval::{COARSE_BITS, ExactSubinterval};
use super::{AnalysisError, tuning};
use crate::numbers::EvaluationError::{
    self, NotAnalytic, OutsideDomain, Pole, TooLarge, Undecided,
};
use crate::numbers::{Ball, Interval, Magnitude, TaylorPrecision};

impl MaximumSearch<'_> {
    /// Records the size of the current form's expression on a subinterval that may hold a step of the
    /// ulp. If the subinterval is narrow, its bound is practically reached on one side of the step.
    fn note_step_height(&mut self, size: Magnitude, subinterval: &ExactSubinterval) {
        let narrow = self.width.mul_pow2(-tuning::ULP_STEP_HALVINGS);
        if self.form.is_within_one_step && subinterval.width.abs_midpoint() < narrow {
            self.step_height = self.step_height.max(self.form.upper(size));
        }
    }

    /// Evaluates e on a narrow ball that contains a point of the interval, and raises the lower bound.
    /// Returns `None` if the value would take a limit or more bits, which leaves the bounds valid.
    pub(super) fn sample(&mut self, x: &Ball) -> Result<Option<Ball>, AnalysisError> {
        let precision = TaylorPrecision { bits: x.bits(), order: 1 };
        match self.form.e.taylor_model(x, Magnitude::ZERO, precision) {
            Ok(model) => {
                self.raise_lower_bound(self.objective.min_size(&model.range()), x);
                Ok(Some(model.range()))
            }
            Err(failure @ (OutsideDomain | TooLarge)) => Err(AnalysisError::at(x)(failure)),
            Err(Pole | Undecided | NotAnalytic) => Ok(None),
        }
    }

    /// Bounds |e| over the subinterval with the best enclosure that applies, and adds it to the queue.
    pub(super) fn enqueue(
        &mut self,
        subinterval: ExactSubinterval,
        effort: BoundingEffort,
    ) -> Result<(), AnalysisError> {
        self.select_form(&subinterval, effort.bits);
        let bits = effort.bits + subinterval.narrowness;
        let x = subinterval.ball(bits).map_err(AnalysisError::at(&self.location))?;
        let midpoint = x.clone().midpoint();
        let singular_end = subinterval.singular_end();
        let mut entry = BoundedSubinterval {
            subinterval,
            upper: Magnitude::INFINITE,
            has_taylor_model: false,
            effort,
            needs_more_bits: false,
            may_be_singular: false,
        };
        let outcome = match singular_end {
            _ if entry.subinterval.is_point() => self.bound_at_point(&mut entry, bits),
            Some(end_index) => self.bound_by_expansion(&mut entry, end_index, bits),
            None => self.bound_by_taylor_model(&mut entry, &x),
        };
        let singular_point = singular_end.map(|index| &entry.subinterval.ends[index].x);
        match outcome {
            Ok(()) => entry.effort.expansion_failures = 0,
            Err(failure @ (Undecided | NotAnalytic)) => {
                // If interval arithmetic fails too, the infinite bound forces a refinement.
                let range = entry.subinterval.interval(bits).and_then(|x| self.form.e.range(&x));
                entry.upper =
                    range.map_or(Magnitude::INFINITE, |range| self.objective.max_size(&range));
                entry.may_be_singular = failure == NotAnalytic || !entry.upper.is_finite();
                entry.effort.expansion_failures += u32::from(singular_end.is_some());
            }
            Err(failure @ (Pole | OutsideDomain | TooLarge)) => {
                let pole = singular_point.filter(|_| failure == Pole);
                let place = pole.and_then(|x| x.ball(COARSE_BITS).ok()).unwrap_or(midpoint);
                return Err(AnalysisError::At { place, failure });
            }
        }
        if entry.upper.is_finite() {
            entry.upper = self.form.upper(entry.upper);
        }
        // Only a Taylor model tracks its own rounding error, so for the other enclosures it is
        // estimated at the midpoint. It should be below a quarter of both the bound and the gap.
        if !entry.has_taylor_model && entry.subinterval.strictly_contains(&midpoint) {
            let value = self.sample(&midpoint)?;
            let rounding_error = value.map_or(Magnitude::INFINITE, |value| value.radius());
            let resolution = entry.upper.min(self.target() * self.relative_gap());
            entry.needs_more_bits = self.form.upper(rounding_error).mul_pow2(2) > resolution;
        }
        // An end may only seem singular, because the precision cannot separate it from a pole or
        // from the edge of the domain.
        if let Some(x) = singular_point.filter(|_| !entry.upper.is_finite()) {
            // The test is on a ball, as the expansion uses balls even where the end is a fraction.
            let value = x.ball(bits).and_then(|x| self.form.e.value_on_ball(&x));
            // More bits would be wasted on an end that exact arithmetic proves to be singular.
            entry.needs_more_bits |= matches!(value, Err(Undecided))
                && !matches!(self.form.e.direct_value_at(x, bits), Err(Pole));
        }
        self.queue.push(entry);
        Ok(())
    }

    /// Bounds the entry with a Taylor model over `x`, a ball that contains its subinterval.
    fn bound_by_taylor_model(
        &mut self,
        entry: &mut BoundedSubinterval,
        x: &Ball,
    ) -> Result<(), EvaluationError> {
        let midpoint = x.clone().midpoint();
        let precision = TaylorPrecision { bits: x.bits(), order: self.taylor_order };
        let model = FloatTaylorModel::new(
            &self.form.e.scaled_taylor_model(
                &midpoint,
                x.radius(),
                precision,
                self.keeps_exponents,
            )?,
            self.is_one_sided(),
        );
        // The bisection uses a quarter of the gap, and leaves the rest for the model's remainder.
        let maximum =
            model.maximum(self.form.size_for(self.target()), self.relative_gap().mul_pow2(-2));
        let location = midpoint + maximum.location * Ball::from_magnitude(x.radius(), x.bits());
        // The ball may overshoot the subinterval, and a value outside it would prove nothing.
        if self.form.lower(maximum.lower) > self.lower
            && entry.subinterval.strictly_contains(&location)
        {
            self.raise_lower_bound(maximum.lower, &location);
        }
        self.note_step_height(maximum.lower, &entry.subinterval);
        entry.upper = maximum.upper;
        entry.may_be_singular = self.is_one_sided() && self.lower.is_zero();
        entry.needs_more_bits = model.remainder.rounding > model.remainder.truncation;
        entry.has_taylor_model = true;
        Ok(())
    }

    /// Bounds the entry with an expansion at its singular end. The end itself is left out, because
    /// either its value is a limit of nearby values or `isolate_singular_point` has enqueued it.
    fn bound_by_expansion(
        &mut self,
        entry: &mut BoundedSubinterval,
        end_index: usize,
        bits: u32,
    ) -> Result<(), EvaluationError> {
        let end = &entry.subinterval.ends[end_index].x;
        let inwards = if end_index == 0 { 1 } else { -1 };
        let width = entry.subinterval.width.abs_upper();
        let terms = tuning::expansion_terms(self.taylor_order, entry.effort.expansion_failures);
        let expansion = self.form.e.expansion_beside(end, inwards, width, terms, bits)?;
        let range = expansion.range()?;
        let is_never_positive = self.is_one_sided() && expansion.sign().is_ok_and(Ordering::is_le);
        let limit = expansion.into_limit().ball;
        self.raise_lower_bound(self.objective.min_size(&limit), &end.ball(bits)?);
        self.note_step_height(limit.abs_lower(), &entry.subinterval);
        entry.upper =
            if is_never_positive { Magnitude::ZERO } else { self.objective.max_size(&range) };
        Ok(())
    }

    /// Bounds an entry that is a single point by the value of e there.
    fn bound_at_point(
        &mut self,
        entry: &mut BoundedSubinterval,
        bits: u32,
    ) -> Result<(), EvaluationError> {
        let point = &entry.subinterval.ends[0];
        entry.needs_more_bits = true;
        let value =
            self.form.e.value_in_interval(&point.x, self.domain, bits).map(|value| value.ball);
        if point.is_singular && matches!(value, Err(NotAnalytic)) {
            // The two one-sided limits differ, so there is no value to bound.
            entry.upper = Magnitude::ZERO;
            return Ok(());
        }
        self.has_nonzero_isolated_value |= !value.as_ref().is_ok_and(Ball::is_zero);
        let is_last_attempt = entry.effort.bits >= tuning::MAX_BITS;
        if point.is_singular && is_last_attempt && matches!(value, Err(Undecided)) {
            // There may be no limit at all, as for sin(1/x). An upper bound need not decide that.
            let bound = self.form.upper(self.form.e.bound_on_limit(&point.x, self.domain, bits)?);
            self.undecided_limit_bound = self.undecided_limit_bound.max(bound);
            entry.upper = Magnitude::ZERO;
            return Ok(());
        }
        let value = value?;
        self.raise_lower_bound(self.objective.min_size(&value), &point.x.ball(bits)?);
        entry.upper = match self.is_one_sided() {
            true => self.objective.max_size(&Interval::from_ball(&value)?),
            false => value.abs_upper(),
        };
        Ok(())
    }
}
