//! Bounding a part, and improving the worst one.

use std::collections::BinaryHeap;

use super::bounded_subinterval::{BoundedSubinterval, BoundingEffort};
use super::float_taylor_model::FloatTaylorModel;
use super::subinterval::{ExactSubinterval, SubintervalEnd};
use super::{AnalysisError, ProofGoal, ProvenMaximum};
use crate::formula::{Expression, Symbolic};
use crate::numbers::{Ball, EvaluationError, Magnitude, TaylorPrecision, ratio};
use crate::work;

/// These end every search, even one that no meter counts.
const MOST_STEPS: usize = 50_000;
const MOST_BITS: u32 = 4096;
const MOST_NARROWNESS: u32 = 1200;
const MOST_HALVINGS: i64 = 8500;
const MOST_FAILURES: u32 = 8;

/// What can't be told from zero is bounded to this many bits below its terms.
const BITS_OF_ZERO: u32 = 128;

pub(super) struct MaximumSearch<'a> {
    e: &'a Expression,
    domain: [&'a Symbolic; 2],
    has_nonzero_isolated_value: bool,
    goal: ProofGoal,
    order: usize,
    lower: Magnitude,
    at: Ball,
    /// Good enough while no value has been told from zero.
    floor: Magnitude,
    narrowest: Magnitude,
    parts: BinaryHeap<BoundedSubinterval>,
}

impl<'a> MaximumSearch<'a> {
    pub fn run(
        e: &'a Expression,
        [start, end]: [&Symbolic; 2],
        domain: [&'a Symbolic; 2],
        goal: ProofGoal,
    ) -> Result<ProvenMaximum, AnalysisError> {
        let at = start.ball(64).map_err(AnalysisError::at(&Ball::integer(0, 64)))?;
        let [start, end] =
            [start, end].map(|x| SubintervalEnd { x: x.clone(), is_singular: false });
        let span = ExactSubinterval::new(start, end).map_err(AnalysisError::at(&at))?;
        let (lower, floor, parts) = (Magnitude::ZERO, Magnitude::ZERO, BinaryHeap::new());
        let narrowest = span.width.abs_midpoint().mul_pow2(-MOST_HALVINGS);
        let has_nonzero_isolated_value = false;
        let mut search = Self {
            e,
            domain,
            has_nonzero_isolated_value,
            goal,
            order: 0,
            lower,
            at,
            floor,
            narrowest,
            parts,
        };
        let effort = BoundingEffort { bits: search.survey(&span)?, failures: 0 };
        let upper = if search.lower.is_zero() && search.is_zero_everywhere(&span, effort)? {
            Magnitude::ZERO
        } else {
            search.add(span, effort)?;
            search.improve_all()?;
            search.parts.peek().map_or(Magnitude::ZERO, |worst| worst.upper)
        };
        if search.lower > upper {
            return Err(AnalysisError::InconsistentBounds);
        }
        Ok(ProvenMaximum { lower: search.lower, upper, location: search.at })
    }

    /// An identity leaves only the domain and the isolated values to check.
    fn is_zero_everywhere(
        &mut self,
        span: &ExactSubinterval,
        effort: BoundingEffort,
    ) -> Result<bool, AnalysisError> {
        if !self.e.is_identically_zero() {
            return Ok(false);
        }
        let usual = (self.goal, self.order);
        (self.goal.sufficient_bound, self.order) = (Magnitude::INFINITE, 8);
        self.add(span.clone(), effort)?;
        self.improve_all()?;
        (self.goal, self.order) = usual;
        self.parts.clear();
        Ok(!self.has_nonzero_isolated_value)
    }

    /// Looks at a few points, to see how much cancels. That gives the order, and the bits.
    fn survey(&mut self, span: &ExactSubinterval) -> Result<u32, AnalysisError> {
        let [start, end] = [&span.ends[0].x, &span.ends[1].x];
        let inside = start + &(&(end - start) * &ratio(391, 1024).into());
        let mut lost = BITS_OF_ZERO;
        for bits in [128, 384, 1152] {
            let mut values = Vec::new();
            for x in [start, end, &inside] {
                let x = x.ball(bits + span.narrowness).map_err(AnalysisError::at(&self.at))?;
                values.extend(self.sample(&x)?);
            }
            let noise = values.iter().map(Ball::radius).fold(Magnitude::ZERO, Magnitude::max);
            let scale = noise.mul_pow2((bits + span.narrowness).into());
            if !self.lower.is_zero() || noise.is_zero() {
                lost = (scale.exponent() - self.lower.exponent()).clamp(0, bits.into()) as u32;
                break;
            }
            self.floor = scale.mul_pow2(-i64::from(BITS_OF_ZERO));
        }
        let degrees = self.e.subexpressions().into_iter().map(|part| match part {
            Expression::Polynomial(polynomial, _) => polynomial.degree(),
            _ => 0,
        });
        let wanted = lost + self.goal.gap_bits;
        let terms = (wanted as usize / 3).min(40 + wanted as usize / 10);
        self.order = 4 + terms + degrees.max().unwrap_or(0) / 6;
        Ok((wanted + 40).next_multiple_of(64) - 2)
    }

    fn improve_all(&mut self) -> Result<(), AnalysisError> {
        for step in 0.. {
            work::check()?;
            let Some(worst) = self.parts.pop() else { break };
            let is_met = worst.upper.is_finite() && worst.upper <= self.target();
            if is_met || step == MOST_STEPS || !self.improve(&worst)? {
                if !worst.upper.is_finite() {
                    let singular = worst.span.ends.iter().find(|end| end.is_singular);
                    let place = singular.unwrap_or(&worst.span.ends[0]).x.ball(64);
                    return Err(AnalysisError::at(&place.unwrap_or(self.at.clone()))(
                        EvaluationError::Undecided,
                    ));
                }
                self.parts.push(worst);
                break;
            }
        }
        Ok(())
    }

    fn gap(&self) -> Magnitude {
        Magnitude::power_of_two(-i64::from(self.goal.gap_bits))
    }

    fn target(&self) -> Magnitude {
        let near =
            if self.lower.is_zero() { self.floor } else { self.lower + self.lower * self.gap() };
        near.max(self.goal.sufficient_bound)
    }

    /// Takes note that |e| is at least `lower` at a point of the interval, or as a limit there.
    fn see(&mut self, lower: Magnitude, at: &Ball) {
        if lower > self.lower {
            (self.lower, self.at) = (lower, at.clone());
        }
    }

    /// The value at a point of the interval, unless it takes a limit or more bits.
    fn sample(&mut self, x: &Ball) -> Result<Option<Ball>, AnalysisError> {
        match self.e.taylor_model(x, Magnitude::ZERO, TaylorPrecision { bits: x.bits(), order: 1 })
        {
            Ok(model) => {
                self.see(model.range().abs_lower(), x);
                Ok(Some(model.range()))
            }
            Err(failure @ (EvaluationError::OutsideDomain | EvaluationError::TooLarge)) => {
                Err(AnalysisError::at(x)(failure))
            }
            Err(_) => Ok(None),
        }
    }

    /// Bounds |e| over the span, and keeps that as a part.
    fn add(&mut self, span: ExactSubinterval, effort: BoundingEffort) -> Result<(), AnalysisError> {
        let bits = effort.bits + span.narrowness;
        let x = span.ball(bits).map_err(AnalysisError::at(&self.at))?;
        let middle = x.clone().midpoint();
        let mut part = BoundedSubinterval {
            span,
            upper: Magnitude::INFINITE,
            has_model: false,
            effort,
            needs_bits: false,
            is_suspect: false,
        };
        let outcome = match part.span.singular_end() {
            _ if part.span.width.is_zero() => self.bound_point(&mut part, bits),
            Some(which) => self.bound_beside(&mut part, which, bits),
            None => self.bound_smooth(&mut part, &x),
        };
        match outcome {
            Ok(()) => part.effort.failures = 0,
            Err(failure @ (EvaluationError::Undecided | EvaluationError::NotAnalytic)) => {
                let range = part.span.interval(bits).and_then(|x| self.e.range(&x));
                part.upper = range.map_or(Magnitude::INFINITE, |range| range.abs_upper());
                part.is_suspect =
                    failure == EvaluationError::NotAnalytic || !part.upper.is_finite();
                part.effort.failures += u32::from(part.span.singular_end().is_some());
            }
            Err(failure) => {
                let pole = part
                    .span
                    .ends
                    .iter()
                    .find(|end| end.is_singular && failure == EvaluationError::Pole);
                let place = pole.and_then(|end| end.x.ball(64).ok()).unwrap_or(middle);
                return Err(AnalysisError::at(&place)(failure));
            }
        }
        if !part.has_model && part.span.surrounds(&middle) {
            let noise = self.sample(&middle)?.map_or(Magnitude::INFINITE, |value| value.radius());
            part.needs_bits = noise.mul_pow2(2) > part.upper.min(self.target() * self.gap());
        }
        // An end may only seem singular, because the precision cannot separate it from a pole or
        // from the edge of the domain.
        if let Some(which) = part.span.singular_end().filter(|_| !part.upper.is_finite()) {
            let value = self.e.direct_value_at(&part.span.ends[which].x, bits);
            part.needs_bits |= matches!(value, Err(EvaluationError::Undecided));
        }
        self.parts.push(part);
        Ok(())
    }

    fn bound_smooth(
        &mut self,
        part: &mut BoundedSubinterval,
        x: &Ball,
    ) -> Result<(), EvaluationError> {
        let (middle, detail) =
            (x.clone().midpoint(), TaylorPrecision { bits: x.bits(), order: self.order });
        let sketch = FloatTaylorModel::new(&self.e.taylor_model(&middle, x.radius(), detail)?);
        let peak = sketch.peak(self.target(), self.gap().mul_pow2(-2));
        let at = middle + peak.at * Ball::from_magnitude(x.radius(), x.bits());
        if peak.lower > self.lower && part.span.surrounds(&at) {
            self.see(peak.lower, &at);
        }
        (part.upper, part.needs_bits) =
            (peak.upper, sketch.slack.rounding > sketch.slack.truncation);
        part.has_model = true;
        Ok(())
    }

    /// The singular end itself is left out: either e is continuous there, or `mark` has added it.
    fn bound_beside(
        &mut self,
        part: &mut BoundedSubinterval,
        which: usize,
        bits: u32,
    ) -> Result<(), EvaluationError> {
        let (end, direction) = (&part.span.ends[which].x, [1, -1][which]);
        let terms = 4 + self.order / 12 + 3 * part.effort.failures as usize;
        let (range, limit) =
            self.e.one_sided_range(end, direction, part.span.width.abs_upper(), (terms, bits))?;
        self.see(limit.abs_lower(), &end.ball(bits)?);
        part.upper = range.abs_upper();
        Ok(())
    }

    fn bound_point(
        &mut self,
        part: &mut BoundedSubinterval,
        bits: u32,
    ) -> Result<(), EvaluationError> {
        let x = &part.span.ends[0].x;
        part.needs_bits = true;
        let value = match self.e.value_in_interval(x, self.domain, bits) {
            // A single point at which the two one-sided limits differ has no value to bound.
            Err(EvaluationError::NotAnalytic) if part.span.singular_end().is_some() => {
                part.upper = Magnitude::ZERO;
                return Ok(());
            }
            value => value.map(|value| value.ball),
        };
        self.has_nonzero_isolated_value |= !value.as_ref().is_ok_and(Ball::is_zero);
        let value = value?;
        self.see(value.abs_lower(), &x.ball(bits)?);
        part.upper = value.abs_upper();
        Ok(())
    }

    /// Adds parts that make up this one. `false` if there is no way left.
    fn improve(&mut self, part: &BoundedSubinterval) -> Result<bool, AnalysisError> {
        let (span, mut effort) = (&part.span, part.effort);
        let singular = span.singular_end();
        if part.needs_bits {
            effort.bits = (2 * effort.bits + 2).min(MOST_BITS);
        }
        if span.width.is_zero() || part.needs_bits && part.has_model {
            let has_room = part.effort.bits < MOST_BITS;
            return if has_room {
                self.add(span.clone(), effort).map(|()| true)
            } else {
                Ok(false)
            };
        }
        if singular.is_none() && part.is_suspect && self.mark(span, part.effort.bits)? {
            return Ok(true);
        }
        let is_stuck = !part.upper.is_finite() && singular.is_none() && span.narrowness > 256;
        let is_too_narrow =
            span.narrowness > MOST_NARROWNESS || span.width.abs_midpoint() < self.narrowest;
        if is_stuck || is_too_narrow || singular.is_some() && effort.failures > MOST_FAILURES {
            return Ok(false);
        }
        // Cuts close in on a singular end, and faster while nothing is known there.
        let cut = match singular {
            Some(which) if !span.ends[1 - which].is_singular => {
                span.near_end(which, 4.max(1 << effort.failures))
            }
            _ => span.near_end(0, 1),
        };
        let Some(x) = cut else { return Ok(false) };
        self.add_pieces(span, SubintervalEnd { x, is_singular: false }, effort).map(|()| true)
    }

    fn add_pieces(
        &mut self,
        span: &ExactSubinterval,
        at: SubintervalEnd,
        effort: BoundingEffort,
    ) -> Result<(), AnalysisError> {
        let pieces = span.cut(at).map_err(AnalysisError::at(&self.at))?;
        pieces.into_iter().try_for_each(|piece| self.add(piece, effort))
    }

    /// Looks for an exact point of the span at which e has no model, and starts again from there.
    fn mark(&mut self, span: &ExactSubinterval, bits: u32) -> Result<bool, AnalysisError> {
        let effort = BoundingEffort { bits, failures: 0 };
        let parts = self.e.subexpressions();
        let constants = parts.iter().filter_map(|part| match part {
            Expression::Constant(exact) => Some(exact),
            _ => None,
        });
        let detail = TaylorPrecision { bits: effort.bits + span.narrowness + 128, order: 1 };
        // Far below the distance to 0, which is a likely pole even if it is outside the span.
        let radius = |x: &Symbolic| match x.ball(64).map(|x| x.abs_midpoint()) {
            Ok(size) if !size.is_zero() => size.min(span.width.abs_midpoint()).mul_pow2(-96),
            _ => span.width.abs_midpoint().mul_pow2(-96),
        };
        let is_singular = |x: &Symbolic| {
            x.ball(detail.bits)
                .is_ok_and(|ball| self.e.taylor_model(&ball, radius(x), detail).is_err())
        };
        let mut suspects = span
            .ends
            .iter()
            .map(|end| end.x.clone())
            .chain(span.suspects(&constants.collect::<Vec<_>>()));
        let Some(x) = suspects.find(is_singular) else { return Ok(false) };
        let mark = SubintervalEnd { x, is_singular: true };
        if self.e.may_have_isolated_value(&mark.x, self.domain, detail.bits) {
            self.add(
                ExactSubinterval::new(mark.clone(), mark.clone())
                    .map_err(AnalysisError::at(&self.at))?,
                effort,
            )?;
        }
        match span.ends.iter().position(|end| end.x == mark.x) {
            Some(which) => {
                let mut span = span.clone();
                span.ends[which] = mark;
                self.add(span, effort)?;
            }
            None => self.add_pieces(span, mark, effort)?,
        }
        Ok(true)
    }
}
