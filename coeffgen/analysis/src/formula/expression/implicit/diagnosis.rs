//! Finds an x at which a `solve` or an `integral` in a formula has no value, and the reason.
//!
//! The prover and the searches see these forms as ordinary functions, and could report only that
//! the formula is not defined somewhere. So this search runs before them. It tries the ends of the
//! interval, and then bisects wherever the formula has no range. It proves nothing if it finds nothing.

use std::collections::VecDeque;

use super::{ImplicitError, ImplicitFunction, MIN_BITS};
use crate::collect::MapEach;
use crate::formula::expression::point::PointArithmetic;
use crate::formula::{Expression, Real, Symbolic};
use crate::numbers::{Ball, EvaluationError, Interval};

/// The search gives up after this many intervals, as it finds nothing at a singular point of any
/// other function.
const MAX_INTERVALS: usize = 48;

/// A form that has no proven value at some x.
pub struct FailingForm {
    pub x: Ball,
    /// The name of the form in a formula.
    pub name: &'static str,
    pub cause: ImplicitError,
}

impl Expression {
    /// Searches for a failing form between two values of the variable.
    pub fn find_failing_form(&self, ends: [&Symbolic; 2]) -> Option<FailingForm> {
        let [a, b] = ends.map_each(|end| Real::from_exact(end.clone(), MIN_BITS));
        let (a, b) = (a.ok()?, b.ok()?);
        if let Some(found) = self.failing_form_at(&a).or_else(|| self.failing_form_at(&b)) {
            return Some(found);
        }
        let mut pending = VecDeque::from([[a, b]]);
        for _ in 0..MAX_INTERVALS {
            let [a, b] = pending.pop_front()?;
            if self.range(&Interval::hull_of_balls(&a.ball, &b.ball).ok()?).is_err() {
                let middle = (&a + &b).scaled(1, 2);
                if let Some(found) = self.failing_form_at(&middle) {
                    return Some(found);
                }
                pending.extend([[a, middle.clone()], [middle, b]]);
            }
        }
        None
    }

    /// Returns the innermost form that fails at x, outside the branches that are not taken.
    fn failing_form_at(&self, x: &Real) -> Option<FailingForm> {
        let value = |part: &Self| part.evaluate(&PointArithmetic(x.clone()));
        if let Self::If(comparison, operands) = self {
            return match value(&operands[0]).and_then(|test| test.sign()) {
                Ok(sign) => operands[Self::branch_index(comparison.holds(sign))].failing_form_at(x),
                Err(_) => operands[0].failing_form_at(x),
            };
        }
        let in_children = self.children().into_iter().find_map(|child| child.failing_form_at(x));
        let (None, Self::Implicit(function, argument)) = (&in_children, self) else {
            return in_children;
        };
        let name =
            if matches!(**function, ImplicitFunction::Inverse(_)) { "solve" } else { "integral" };
        match function.value_or_cause(&value(argument).ok()?).err()? {
            ImplicitError::Evaluation(EvaluationError::Undecided) => None,
            cause => Some(FailingForm { x: x.ball.clone(), name, cause }),
        }
    }
}
