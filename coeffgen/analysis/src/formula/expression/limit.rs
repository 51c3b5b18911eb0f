//! Defines the value of an expression at a point, including points such as 0 in sin(x)/x.
//!
//! This file is the only definition of that value. Fits, tables and the prover all call it, and
//! `docs/formulas.md` states it for users. At a point c:
//!
//! 1. If evaluating the expression operation by operation succeeds, the result is the value.
//! 2. If that meets a division by zero, the logarithm of zero or another pole, the value is the
//!    limit as x tends to c. The limit is taken from every side on which the expression is defined,
//!    or only from the inside at an end of the interval.
//! 3. In that limit, an `if` that is continuous at c is an ordinary function of x, so
//!    `if(x > 0, sin(x), 0)/x` tends to 1 from the right. An `if` that jumps at c is held at the
//!    branch that it takes at c, so `if(x > 0, 2, 3)*sin(x)/x` is 3 at 0, and `1/if(x > 0, 1, 0)`
//!    has no value there. Likewise, a power that is 0^0 at c counts as 1.
//! 4. If there is no such limit, the continuous `if`s are held too. This is how the comparison in
//!    `if(x >= 0, sin(x), 0)/x` chooses between the two one-sided limits.
//!
//! Intervals and Taylor models enclose only values of the first kind, and fail on any set of
//! arguments that contains another. So they can never contradict this definition.

use std::cmp::Ordering;

use super::Expression;
use super::point::PointArithmetic;
use crate::collect::MapEach;
use crate::formula::{Real, Symbolic};
use crate::numbers::EvaluationError::{self, NotAnalytic, OutsideDomain, Pole, Undecided};
use crate::numbers::{Interval, Magnitude};

/// A limit is bounded by an expansion with this many terms. Only its constant term matters, and the
/// others allow for a zero of low order that cancels.
const BOUNDING_TERMS: usize = 10;

impl Expression {
    /// Returns the value at `x`. If that is a limit, it is taken from both sides.
    ///
    /// Fails with `Pole` or `NotAnalytic` if the limit is proven to be infinite or to differ
    /// between the sides, and with `Undecided` if more bits may be needed.
    pub fn value_at(&self, x: &Symbolic, bits: u32) -> Result<Real, EvaluationError> {
        LimitPoint::new(x, None, bits)?.value(self)
    }

    /// Returns the value at `x` of the expression as a function on the interval between `ends`.
    /// This differs from `value_at` only at an end, where a limit is taken from the inside.
    pub fn value_in_interval(
        &self,
        x: &Symbolic,
        ends: [&Symbolic; 2],
        bits: u32,
    ) -> Result<Real, EvaluationError> {
        LimitPoint::in_interval(x, ends, bits)?.value(self)
    }

    /// Returns the value at `x` if rule 1 gives it, and fails with `Pole` if it would take a limit.
    pub fn direct_value_at(&self, x: &Symbolic, bits: u32) -> Result<Real, EvaluationError> {
        LimitPoint::new(x, None, bits)?.direct_value(self)
    }

    /// Returns `false` only if it is proven that `value_in_interval` at `x`, if there is one, is a
    /// limit of the values nearby. Bounds on those values then cover `x` as well.
    pub fn may_have_isolated_value(&self, x: &Symbolic, ends: [&Symbolic; 2], bits: u32) -> bool {
        let Ok(mut point) = LimitPoint::in_interval(x, ends, bits) else { return true };
        point.hold_jumps(self).is_err() || point.has_held_jump
    }

    /// Bounds the absolute value of `value_in_interval` at `x`, without deciding whether the limit
    /// that defines it exists. If it does, it lies in the range of the values next to `x`.
    pub fn bound_on_limit(
        &self,
        x: &Symbolic,
        ends: [&Symbolic; 2],
        bits: u32,
    ) -> Result<Magnitude, EvaluationError> {
        let mut point = LimitPoint::in_interval(x, ends, bits)?;
        if !matches!(point.direct_value(self), Err(Pole)) {
            return Err(Undecided);
        }
        // Either rule 3 or rule 4 may give the value, so both expressions are bounded.
        let continuous = point.hold_jumps(self)?;
        let one_branch = point.hold_every_if(&continuous)?;
        let width = Magnitude::power_of_two(-i64::from(bits));
        let mut bound = Magnitude::ZERO;
        for direction in point.direction.map_or(vec![-1, 1], |only| vec![only]) {
            for expression in [&continuous, &one_branch] {
                // A failure at this width proves nothing about the limit.
                let range = expression
                    .expansion_beside(x, direction, width, BOUNDING_TERMS, bits)
                    .and_then(|side| side.range())
                    .map_err(|_| Undecided)?;
                bound = bound.max(range.abs_upper());
            }
        }
        Ok(bound)
    }

    fn contains_if(&self) -> bool {
        matches!(self, Self::If(..)) || self.children().into_iter().any(Self::contains_if)
    }
}

/// A point at which an expression is evaluated, and the sides from which it may be approached.
struct LimitPoint {
    x: Real,
    /// This is 1 for limits from the right, -1 for limits from the left, and `None` for both.
    direction: Option<i32>,
    /// Whether `hold_jumps` has changed the values of some subexpression near the point.
    has_held_jump: bool,
}

impl LimitPoint {
    fn new(x: &Symbolic, direction: Option<i32>, bits: u32) -> Result<Self, EvaluationError> {
        Ok(Self { x: Real::from_exact(x.clone(), bits)?, direction, has_held_jump: false })
    }

    fn in_interval(x: &Symbolic, ends: [&Symbolic; 2], bits: u32) -> Result<Self, EvaluationError> {
        let direction = match ends.map_each(|end| end == x) {
            [true, false] => Some(1),
            [false, true] => Some(-1),
            _ => None,
        };
        Self::new(x, direction, bits)
    }

    /// Returns the value that the four rules at the top of this file define.
    fn value(&mut self, expression: &Expression) -> Result<Real, EvaluationError> {
        match self.direct_value(expression) {
            Err(Pole) => {}
            outcome => return outcome,
        }
        let continuous = self.hold_jumps(expression)?;
        match self.continuous_value(&continuous) {
            // A pole of a subexpression may still cancel, so `hold_jumps` leaves this case of
            // rule 4 until the whole expression is known to have one.
            Err(Pole) if continuous.contains_if() => {
                self.continuous_value(&self.hold_every_if(&continuous)?)
            }
            outcome => outcome,
        }
    }

    /// Evaluates operation by operation, without taking any limit.
    fn direct_value(&self, expression: &Expression) -> Result<Real, EvaluationError> {
        expression.evaluate(&PointArithmetic(self.x.clone()))
    }

    /// Returns the value of an expression that `hold_jumps` has returned.
    fn continuous_value(&self, expression: &Expression) -> Result<Real, EvaluationError> {
        match self.direct_value(expression) {
            Err(Pole) => self.limit(expression),
            outcome => outcome,
        }
    }

    /// Returns the ordinary limit, from the permitted sides on which the expression is defined.
    fn limit(&self, expression: &Expression) -> Result<Real, EvaluationError> {
        if let Some(direction) = self.direction {
            return expression.one_sided_limit(&self.x, direction);
        }
        let [left, right] =
            [-1, 1].map_each(|direction| expression.one_sided_limit(&self.x, direction));
        let (left, right) = match (left, right) {
            (Err(OutsideDomain), only_side) | (only_side, Err(OutsideDomain)) => return only_side,
            (Err(Pole), _) | (_, Err(Pole)) => return Err(Pole),
            (left, right) => (left?, right?),
        };
        match (&left - &right).sign() {
            Ok(Ordering::Equal) => Ok(right),
            Ok(_) => Err(NotAnalytic),
            // The sides cannot be told apart, so the result encloses both.
            Err(_) => Ok(Interval::hull_of_balls(&left.ball, &right.ball)?.to_ball().into()),
        }
    }

    /// Returns whether the expression tends to `value`. Fails if that cannot be decided.
    fn tends_to(&self, expression: &Expression, value: &Real) -> Result<bool, EvaluationError> {
        match if_defined(self.limit(expression))? {
            Some(limit) => Ok((&limit - value).sign()?.is_eq()),
            None => Ok(false),
        }
    }

    /// Applies rules 3 and 4 from the leaves up. The result has the same value at the point as
    /// `expression`, and every operation that contributes to that value is continuous there.
    fn hold_jumps(&mut self, expression: &Expression) -> Result<Expression, EvaluationError> {
        if let Expression::If(comparison, operands) = expression {
            let mut operands = operands.clone();
            operands[0] = self.hold_jumps(&operands[0])?;
            let Some(test) = if_defined(self.continuous_value(&operands[0]))? else {
                // No branch is taken at the point itself, so there is none to hold.
                return Ok(Expression::If(*comparison, operands));
            };
            let test_sign = test.sign()?;
            let taken = Expression::branch_index(comparison.holds(test_sign));
            let branch = self.hold_jumps(&operands[taken])?;
            if test_sign.is_ne() {
                // The test is continuous and not zero, so the same branch is taken nearby.
                return Ok(branch);
            }
            operands[taken] = branch.clone();
            let both_branches = Expression::If(*comparison, operands);
            return match if_defined(self.continuous_value(&branch))? {
                Some(value) if self.tends_to(&both_branches, &value)? => Ok(both_branches),
                _ => Ok(self.held(branch)),
            };
        }

        let result = expression.try_map_children(|child| self.hold_jumps(child))?;
        if self.is_zero_to_the_zero(&result) && !self.tends_to(&result, &self.x.integer(1))? {
            return Ok(self.held(1.into()));
        }
        if result.contains_if() && matches!(self.continuous_value(&result), Err(NotAnalytic)) {
            let one_branch = self.hold_every_if(&result)?;
            if if_defined(self.continuous_value(&one_branch))?.is_some() {
                return Ok(self.held(one_branch));
            }
        }
        Ok(result)
    }

    /// Records that `replacement` stands in for a subexpression that jumps, and returns it.
    fn held(&mut self, replacement: Expression) -> Expression {
        self.has_held_jump = true;
        replacement
    }

    /// Returns whether the expression is a power whose base and exponent are both proven to be 0.
    /// If one of them is 0 without that being provable, no limit of the power is found either.
    fn is_zero_to_the_zero(&self, expression: &Expression) -> bool {
        let is_zero = |operand| self.continuous_value(operand).is_ok_and(|value| value.is_zero());
        matches!(expression, Expression::GeneralPower(operands) if operands.iter().all(is_zero))
    }

    /// Replaces each `if` by the branch that it takes at the point, in a result of `hold_jumps`.
    fn hold_every_if(&self, expression: &Expression) -> Result<Expression, EvaluationError> {
        let Expression::If(comparison, operands) = expression else {
            return expression.try_map_children(|child| self.hold_every_if(child));
        };
        match if_defined(self.continuous_value(&operands[0]))? {
            Some(test) => {
                let taken = Expression::branch_index(comparison.holds(test.sign()?));
                self.hold_every_if(&operands[taken])
            }
            None => Ok(expression.clone()),
        }
    }
}

/// Returns `None` if there is proven to be no value, and an error if that could not be decided.
fn if_defined(value: Result<Real, EvaluationError>) -> Result<Option<Real>, EvaluationError> {
    match value {
        Ok(value) => Ok(Some(value)),
        Err(Pole | NotAnalytic | OutsideDomain) => Ok(None),
        Err(unknown @ (Undecided | EvaluationError::TooLarge)) => Err(unknown),
    }
}
