//! The prover's branch-and-bound search for the maximum of |e(x)| on an interval.
//!
//! The search keeps a priority queue of subintervals that cover the interval, each with a proven upper
//! bound on |e|, and the largest value of |e| that it has proven at any point. It repeatedly takes the
//! subinterval with the largest bound and refines it in one of three ways: with more bits, by splitting
//! it at a singular point of e, or by splitting it at an ordinary point.
//!
//! `enclosure` bounds each subinterval, `singular_points` finds the kinks and jumps, and `accuracy`
//! chooses the precision. For other objectives, |e| stands for that objective.

use std::collections::BinaryHeap;

use super::bounded_subinterval::{BoundedSubinterval, BoundingEffort};
use super::objective::{LocalForm, Objective};
use super::subinterval::{COARSE_BITS, ExactSubinterval, SubintervalEnd};
use super::{AnalysisError, ProofGoal, ProvenMaximum, tuning};
use crate::collect::MapEach;
use crate::formula::{Expression, Symbolic};
use crate::numbers::EvaluationError::Undecided;
use crate::numbers::{Ball, Magnitude};
use crate::work;

pub(super) struct MaximumSearch<'a> {
    pub expression: &'a Expression,
    pub objective: Objective<'a>,
    /// The form of the objective on the subinterval that is being worked on.
    pub form: LocalForm<'a>,
    /// The ends of the interval on which e is a function. The search may cover only a piece of it.
    pub domain: [&'a Symbolic; 2],
    pub goal: ProofGoal,
    /// The bits to which the terms of e must be known, and the order of the models that achieves it.
    pub accuracy_bits: u32,
    pub taylor_order: usize,
    /// Whether the models keep the exponents of exponentials apart.
    pub keeps_exponents: bool,
    /// About the size of the terms that are added up to give e.
    pub term_size: Magnitude,
    /// The best lower bound so far, which |e| reaches or approaches at `location`.
    pub lower: Magnitude,
    pub location: Ball,
    /// The upper bound to aim for as long as no value has been proven to be nonzero.
    pub target_if_zero: Magnitude,
    /// A value that the objective seems to reach at a step of the ulp. It only ends the search.
    pub step_height: Magnitude,
    /// The width of the whole interval.
    pub width: Magnitude,
    /// Whether some point that was evaluated on its own is not proven to have the value 0.
    pub has_nonzero_isolated_value: bool,
    /// An upper bound at the points whose limits could not be found. It cannot be refined, so it is
    /// kept out of the queue, where it would stop the search before the lower bound had risen.
    pub undecided_limit_bound: Magnitude,
    pub queue: BinaryHeap<BoundedSubinterval>,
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
            accuracy_bits: 0,
            taylor_order: 0,
            keeps_exponents: false,
            term_size: Magnitude::ZERO,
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
        let effort = search.set_accuracy(accuracy_bits);

        let upper = if may_be_zero && search.is_zero_everywhere(&interval, effort)? {
            Magnitude::ZERO
        } else if let Some(upper) = search.bound_on_vanishing_tail(&interval, accuracy_bits) {
            upper
        } else {
            search.upper_bound(interval, effort)?
        };
        ProvenMaximum::new(search.lower, upper, search.location)
    }

    pub fn is_one_sided(&self) -> bool {
        matches!(self.objective, Objective::PositivePart)
    }

    pub fn select_form(&mut self, subinterval: &ExactSubinterval, bits: u32) {
        let bits = bits + subinterval.narrowness;
        self.form = self.objective.local_form(self.expression, subinterval, self.domain, bits);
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
        self.enqueue(interval.clone(), effort)?;
        // A search that starts again has already proved slow.
        let (mut steps, mut cost) =
            (0, if self.keeps_exponents { tuning::SLOW_SEARCH_COST } else { 0 });
        let worst = loop {
            work::check()?;
            let worst = self.queue.pop().expect("a refinement replaces the entry that it removes");
            let is_met = worst.upper.is_finite() && worst.upper <= self.target();
            cost += tuning::step_cost(worst.effort.bits, self.taylor_order);
            if !is_met && let Some(effort) = self.change_of_method(&worst, cost) {
                return self.upper_bound(interval, effort);
            }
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
    pub fn relative_gap(&self) -> Magnitude {
        Magnitude::power_of_two(-i64::from(self.goal.gap_bits))
    }

    /// Returns the upper bound that would meet the goal, given the current lower bound.
    pub fn target(&self) -> Magnitude {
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
    pub fn raise_lower_bound(&mut self, size: Magnitude, location: &Ball) {
        let lower = self.form.lower(size);
        if lower > self.lower {
            (self.lower, self.location) = (lower, location.clone());
        }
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

    pub fn enqueue_both_sides(
        &mut self,
        subinterval: &ExactSubinterval,
        point: SubintervalEnd,
        effort: BoundingEffort,
    ) -> Result<(), AnalysisError> {
        let sides = subinterval.split(point).map_err(AnalysisError::at(&self.location))?;
        sides.into_iter().try_for_each(|side| self.enqueue(side, effort))
    }
}
