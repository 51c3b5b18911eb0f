//! The prover's branch-and-bound search for the maximum of |e(x)| on an interval.
//!
//! The search keeps a priority queue of subintervals that cover the interval, each with a proven upper
//! bound on |e|, and the largest value of |e| that it has proven at any point. It repeatedly takes the
//! subinterval with the largest bound and refines it in one of three ways: with more bits, by splitting
//! it at a singular point of e, or by splitting it at an ordinary point.
//!
//! A singular point is one around which e has no Taylor model, such as a kink, a jump or a 0/0. A
//! subinterval that ends there is bounded by a one-sided expansion, which leaves the point itself out.
//! If e may have an isolated value there, the point joins the queue as a subinterval of width zero.
//!
//! For other objectives, |e| stands for that objective. If it is the positive part of e, an exact zero
//! of e counts as singular too, as only an expansion can show that e is not positive beside it.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::bounded_subinterval::{BoundedSubinterval, BoundingEffort};
use super::float_taylor_model::FloatTaylorModel;
use super::objective::{LocalForm, Objective};
use super::subinterval::{COARSE_BITS, ExactSubinterval, SubintervalEnd};
use super::{AnalysisError, ProofGoal, ProvenMaximum, tuning};
use crate::collect::{CollectVec, MapEach};
use crate::formula::{Expression, Symbolic};
use crate::numbers::EvaluationError::{
    self, NotAnalytic, OutsideDomain, Pole, TooLarge, Undecided,
};
use crate::numbers::{Ball, Interval, Magnitude, TaylorPrecision, ratio};
use crate::work;

pub(super) struct MaximumSearch<'a> {
    expression: &'a Expression,
    objective: Objective<'a>,
    /// The form of the objective on the subinterval that is being worked on.
    form: LocalForm<'a>,
    /// The ends of the interval on which e is a function. The search may cover only a piece of it.
    domain: [&'a Symbolic; 2],
    goal: ProofGoal,
    taylor_order: usize,
    /// The best lower bound so far, which |e| reaches or approaches at `location`.
    lower: Magnitude,
    location: Ball,
    /// The upper bound to aim for as long as no value has been proven to be nonzero.
    target_if_zero: Magnitude,
    /// A value that the objective seems to reach at a step of the ulp. It only ends the search.
    step_height: Magnitude,
    /// The width of the whole interval.
    width: Magnitude,
    /// Whether some point that was evaluated on its own is not proven to have the value 0.
    has_nonzero_isolated_value: bool,
    /// An upper bound at the points whose limits could not be found. It cannot be refined, so it is
    /// kept out of the queue, where it would stop the search before the lower bound had risen.
    undecided_limit_bound: Magnitude,
    queue: BinaryHeap<BoundedSubinterval>,
}

impl<'a> MaximumSearch<'a> {
    pub fn run(
        e: &'a Expression,
        objective: Objective<'a>,
        piece: [&Symbolic; 2],
        domain: [&'a Symbolic; 2],
        goal: ProofGoal,
    ) -> Result<ProvenMaximum, AnalysisError> {
        let origin = Ball::integer(0, COARSE_BITS);
        let location = piece[0].ball(COARSE_BITS).map_err(AnalysisError::at(&origin))?;
        let [start, end] = piece.map_each(|x| SubintervalEnd::regular(x.clone()));
        let interval = ExactSubinterval::new(start, end).map_err(AnalysisError::at(&location))?;
        let mut search = Self {
            expression: e,
            objective: Objective::Absolute,
            form: LocalForm::plain(e),
            domain,
            goal,
            taylor_order: 0,
            lower: Magnitude::ZERO,
            location,
            target_if_zero: Magnitude::ZERO,
            step_height: Magnitude::ZERO,
            width: interval.width.abs_midpoint(),
            has_nonzero_isolated_value: false,
            undecided_limit_bound: Magnitude::ZERO,
            queue: BinaryHeap::new(),
        };
        let mut accuracy_bits = search.estimate_cancelled_bits(&interval)? + goal.gap_bits;
        let may_be_zero = search.lower.is_zero();
        search.objective = objective;
        if search.is_one_sided() {
            accuracy_bits += tuning::MARGIN_BITS;
            let negligible = search.lower.mul_pow2(-i64::from(tuning::ZERO_RESOLUTION_BITS));
            search.target_if_zero = search.target_if_zero.max(negligible);
            search.lower = Magnitude::ZERO;
        } else {
            search.select_form(&interval, COARSE_BITS);
            let is_same_expression = std::ptr::eq(search.form.e, e);
            let lower = if is_same_expression { search.lower } else { Magnitude::ZERO };
            search.lower = search.form.lower(lower);
        }
        search.taylor_order = tuning::taylor_order(accuracy_bits, max_polynomial_degree(e));
        let effort = BoundingEffort::new(tuning::initial_bits(accuracy_bits));

        let upper = if may_be_zero && search.is_zero_everywhere(&interval, effort)? {
            Magnitude::ZERO
        } else if let Some(upper) = search.bound_on_vanishing_tail(&interval, accuracy_bits) {
            upper
        } else {
            search.upper_bound(interval, effort)?
        };
        ProvenMaximum::new(search.lower, upper, search.location)
    }

    fn is_one_sided(&self) -> bool {
        matches!(self.objective, Objective::PositivePart)
    }

    fn select_form(&mut self, subinterval: &ExactSubinterval, bits: u32) {
        let bits = bits + subinterval.narrowness;
        self.form = self.objective.local_form(self.expression, subinterval, self.domain, bits);
    }

    /// Samples e at three points, and returns how many bits are lost to cancellation in evaluating it.
    /// This also sets the first lower bound, or else `target_if_zero`.
    fn estimate_cancelled_bits(
        &mut self,
        interval: &ExactSubinterval,
    ) -> Result<u32, AnalysisError> {
        let [start, end] = [&interval.ends[0].x, &interval.ends[1].x];
        let fraction = ratio(tuning::PROBE_FRACTION.0, tuning::PROBE_FRACTION.1);
        let interior = start + &(&(end - start) * &fraction.into());
        let mut term_size = Magnitude::ZERO;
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
            term_size = rounding_error.mul_pow2(precision.into());
            if !self.lower.is_zero() || rounding_error.is_zero() {
                let cancelled_bits = term_size.exponent() - self.lower.exponent();
                return Ok(cancelled_bits.clamp(0, bits.into()) as u32);
            }
        }
        let bits = tuning::zero_resolution_bits(term_size, self.goal.sufficient_bound);
        self.target_if_zero = term_size.mul_pow2(-i64::from(bits));
        Ok(bits)
    }

    /// Returns a bound from plain interval arithmetic, if the goal is far below the terms of an
    /// expression that seems to be zero, and that bound meets it.
    ///
    /// This succeeds where the terms have reached their limits, as in 1 + erf(x) for x < -40. Taylor
    /// models of the same accuracy would cost a hundred times as much.
    fn bound_on_vanishing_tail(
        &self,
        interval: &ExactSubinterval,
        accuracy_bits: u32,
    ) -> Option<Magnitude> {
        let is_far_below = accuracy_bits > tuning::ZERO_RESOLUTION_BITS + self.goal.gap_bits;
        if !(matches!(self.objective, Objective::Absolute) && self.lower.is_zero() && is_far_below)
        {
            return None;
        }
        let x =
            interval.interval(tuning::initial_bits(accuracy_bits) + interval.narrowness).ok()?;
        Some(self.expression.range(&x).ok()?.abs_upper())
            .filter(|upper| *upper <= self.goal.sufficient_bound)
    }

    /// Returns whether e is proven to be exactly 0 on the whole interval.
    ///
    /// An algebraic identity holds only where e is defined, and may fail at singular points. So the
    /// search still runs until every bound is finite. That proves that e is defined, and visits each
    /// singular point. The value there is either a limit of zeros or is evaluated on its own.
    fn is_zero_everywhere(
        &mut self,
        interval: &ExactSubinterval,
        effort: BoundingEffort,
    ) -> Result<bool, AnalysisError> {
        if !self.expression.is_identically_zero() {
            return Ok(false);
        }
        let usual_settings = (self.goal, self.taylor_order);
        self.goal.sufficient_bound = Magnitude::INFINITE;
        self.taylor_order = tuning::DOMAIN_CHECK_ORDER;
        self.upper_bound(interval.clone(), effort)?;
        (self.goal, self.taylor_order) = usual_settings;
        Ok(!self.has_nonzero_isolated_value)
    }

    /// Refines the worst subinterval until the goal is met or no refinement is left, and returns the
    /// upper bound on |e| over the interval. Fails if that bound is still infinite.
    fn upper_bound(
        &mut self,
        interval: ExactSubinterval,
        effort: BoundingEffort,
    ) -> Result<Magnitude, AnalysisError> {
        self.queue.clear();
        self.enqueue(interval, effort)?;
        let mut steps = 0;
        let worst = loop {
            work::check()?;
            let worst = self.queue.pop().expect("a refinement replaces the entry that it removes");
            let is_met = worst.upper.is_finite() && worst.upper <= self.target();
            if is_met || steps == tuning::MAX_STEPS || !self.refine(&worst)? {
                break worst;
            }
            steps += 1;
        };
        if worst.upper.is_finite() {
            return Ok(worst.upper.max(self.undecided_limit_bound));
        }
        let end = &worst.subinterval.ends[worst.subinterval.singular_end().unwrap_or(0)];
        let place = end.x.ball(COARSE_BITS).unwrap_or(self.location.clone());
        Err(AnalysisError::At { place, failure: Undecided })
    }

    /// Returns the share by which the upper bound may exceed the lower bound.
    fn relative_gap(&self) -> Magnitude {
        Magnitude::power_of_two(-i64::from(self.goal.gap_bits))
    }

    /// Returns the upper bound that would meet the goal, given the current lower bound.
    fn target(&self) -> Magnitude {
        let reached = self.lower.max(self.step_height);
        let near_lower_bound = if reached.is_zero() {
            self.target_if_zero
        } else {
            reached + reached * self.relative_gap()
        };
        near_lower_bound.max(self.goal.sufficient_bound)
    }

    /// Records that |e| is at least `lower` at a point of the interval, or as a limit at that point.
    /// The argument is the size of the current form's expression.
    fn raise_lower_bound(&mut self, size: Magnitude, location: &Ball) {
        let lower = self.form.lower(size);
        if lower > self.lower {
            (self.lower, self.location) = (lower, location.clone());
        }
    }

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
    fn sample(&mut self, x: &Ball) -> Result<Option<Ball>, AnalysisError> {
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
    fn enqueue(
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
            &self.form.e.taylor_model(&midpoint, x.radius(), precision)?,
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
        let (range, limit) = self.form.e.one_sided_range(end, inwards, width, terms, bits)?;
        self.raise_lower_bound(self.objective.min_size(&limit), &end.ball(bits)?);
        self.note_step_height(limit.abs_lower(), &entry.subinterval);
        let sign = || self.form.e.one_sided_sign(end, inwards, width, terms, bits);
        let is_never_positive = self.is_one_sided() && sign().is_ok_and(Ordering::is_le);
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

    /// Enqueues entries that cover the same subinterval as `entry` and should have tighter bounds.
    /// Returns `false`, having enqueued nothing, if every way to do so has reached its limit.
    fn refine(&mut self, entry: &BoundedSubinterval) -> Result<bool, AnalysisError> {
        let (subinterval, mut effort) = (&entry.subinterval, entry.effort);
        if entry.needs_more_bits {
            effort.bits = tuning::raised_bits(effort.bits);
        }
        let only_needs_bits = entry.needs_more_bits && entry.has_taylor_model;
        if subinterval.is_point() || only_needs_bits {
            if entry.effort.bits >= tuning::MAX_BITS {
                return Ok(false);
            }
            self.enqueue(subinterval.clone(), effort)?;
            return Ok(true);
        }

        let singular_end = subinterval.singular_end();
        if singular_end.is_none()
            && entry.may_be_singular
            && self.isolate_singular_point(subinterval, entry.effort.bits)?
        {
            return Ok(true);
        }

        let is_hopeless = match singular_end {
            Some(_) => effort.expansion_failures > tuning::MAX_EXPANSION_FAILURES,
            None => {
                !entry.upper.is_finite()
                    && subinterval.narrowness > tuning::MAX_UNBOUNDED_NARROWNESS
            }
        };
        let is_too_narrow = subinterval.narrowness > tuning::MAX_NARROWNESS
            || subinterval.width.abs_midpoint() < self.width.mul_pow2(-tuning::MAX_HALVINGS);
        if is_hopeless || is_too_narrow {
            return Ok(false);
        }
        // With exactly one singular end the split is close to that end, and otherwise in the middle.
        let split_point = match singular_end {
            Some(index) if !subinterval.ends[1 - index].is_singular => {
                let halvings = tuning::halvings_towards_singularity(effort.expansion_failures);
                subinterval.split_point(index, halvings)
            }
            _ => subinterval.split_point(0, 1),
        };
        let Some(x) = split_point else { return Ok(false) };
        self.enqueue_both_sides(subinterval, SubintervalEnd::regular(x), effort)?;
        Ok(true)
    }

    fn enqueue_both_sides(
        &mut self,
        subinterval: &ExactSubinterval,
        point: SubintervalEnd,
        effort: BoundingEffort,
    ) -> Result<(), AnalysisError> {
        let sides = subinterval.split(point).map_err(AnalysisError::at(&self.location))?;
        sides.into_iter().try_for_each(|side| self.enqueue(side, effort))
    }

    /// Looks for a singular point in the subinterval. If there is one, enqueues the subinterval again
    /// with that point as a singular end, splitting it if necessary, and returns `true`.
    fn isolate_singular_point(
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
        let constants: Vec<&Symbolic> = (self.form.e.subexpressions().into_iter())
            .filter_map(|subexpression| match subexpression {
                Expression::Constant(exact) => Some(exact),
                _ => None,
            })
            .collect_vec();
        let ends = subinterval.ends.iter().map(|end| end.x.clone());
        ends.chain(subinterval.singular_point_candidates(&constants)).find(is_singular)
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
