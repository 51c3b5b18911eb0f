//! The error analysis of a routine of integers: Horner's rule in fixed point.
//!
//! Interval propagation proves that no operation overflows, and bounds the error that the right
//! shifts and the rounded coefficients cause. The error of each value is measured against its ideal
//! value. That is the result of the same steps in real arithmetic, where a right shift is an exact
//! division, a table entry is the real number that it was rounded from, and a constant that is
//! added only to round the result is 0.

use super::{FloatInterval, Operator, Routine, ScalarType, Term};
use crate::numbers::float::power_of_two;
use crate::work;

/// The approximate time to analyse one step, in nanoseconds, for the work limit.
const NANOSECONDS_PER_STEP: u64 = 100;

/// The range and the error of one integer value, over all the arguments of a piece.
#[derive(Clone, Copy, Debug)]
pub struct IntegerBounds {
    pub minimum: i128,
    pub maximum: i128,
    /// An enclosure of the computed value minus the ideal value.
    pub error: FloatInterval,
}

impl IntegerBounds {
    /// Returns the bounds of the constant `value`, which stands for the real number `ideal`.
    pub fn rounded(value: i128, ideal: f64) -> Self {
        let error = FloatInterval::integer(value) - FloatInterval::point(ideal);
        Self { minimum: value, maximum: value, error }
    }

    /// Returns an enclosure of the computed values.
    pub fn range(self) -> FloatInterval {
        FloatInterval {
            low: FloatInterval::integer(self.minimum).low,
            high: FloatInterval::integer(self.maximum).high,
        }
    }

    /// Returns these bounds if every value fits in the type, and `None` if one may overflow it.
    fn checked(self, scalar: ScalarType) -> Option<Self> {
        let (minimum, maximum) = scalar.limits();
        (minimum <= self.minimum && self.maximum <= maximum).then_some(self)
    }
}

impl Routine {
    /// Analyses the steps that follow the assignment of `variable`, given the bounds of that variable
    /// and of the entries in the table row. Returns the bounds of the last step, or `None` if any
    /// operation may overflow.
    pub fn truncation(
        &self,
        variable: &'static str,
        variable_bounds: IntegerBounds,
        row: &[IntegerBounds],
    ) -> Option<IntegerBounds> {
        work::charge(NANOSECONDS_PER_STEP * self.steps.len() as u64);
        let mut names = vec![(variable, variable_bounds)];
        for step in self.steps.iter().skip_while(|step| step.name != variable).skip(1) {
            if !matches!(step.term, Term::Row(_)) {
                names.push((step.name, term_bounds(&step.term, step.scalar, &names, row)?));
            }
        }
        names.pop().map(|(_, bounds)| bounds)
    }
}

/// Returns the bounds of a term that is computed in the type `scalar`, or `None` if it may overflow.
fn term_bounds(
    term: &Term,
    scalar: ScalarType,
    names: &[(&str, IntegerBounds)],
    row: &[IntegerBounds],
) -> Option<IntegerBounds> {
    let bounds_of = |operand| term_bounds(operand, scalar, names, row);
    let bounds = match term {
        Term::Local(name) => names.iter().rev().find(|(assigned, _)| assigned == name)?.1,
        Term::Integer(value) => IntegerBounds::rounded(*value, 0.0),
        Term::Entry(_, position) => row[*position],
        Term::Cast(to, inner) => bounds_of(inner)?.checked(*to)?,
        Term::Binary(operator, operands) => {
            operation_bounds(*operator, bounds_of(&operands[0])?, bounds_of(&operands[1])?)?
        }
        _ => unreachable!("Horner's rule has no other term"),
    };
    bounds.checked(scalar)
}

/// Returns the bounds of `a operator b`, without regard to the range of their type.
fn operation_bounds(
    operator: Operator,
    a: IntegerBounds,
    b: IntegerBounds,
) -> Option<IntegerBounds> {
    Some(match operator {
        Operator::Add => IntegerBounds {
            minimum: a.minimum + b.minimum,
            maximum: a.maximum + b.maximum,
            error: a.error + b.error,
        },
        Operator::Multiply => {
            let corners = [
                a.minimum * b.minimum,
                a.minimum * b.maximum,
                a.maximum * b.minimum,
                a.maximum * b.maximum,
            ];
            // With ideal values A and B, the error is ab - AB = (a - A) b + A (b - B).
            let ideal_a = a.range() - a.error;
            let error = a.error * b.range() + ideal_a * b.error;
            IntegerBounds {
                minimum: *corners.iter().min()?,
                maximum: *corners.iter().max()?,
                error,
            }
        }
        Operator::ShiftRight => {
            // The count is a constant. Rounding down discards between 0 and 1 - 2^-count.
            let count = b.minimum;
            let scale = FloatInterval::point(power_of_two(-count as i64));
            let discarded = FloatInterval { low: (scale - FloatInterval::ONE).low, high: 0.0 };
            IntegerBounds {
                minimum: a.minimum >> count,
                maximum: a.maximum >> count,
                error: a.error * scale + discarded,
            }
        }
        _ => unreachable!("Horner's rule has no other operator"),
    })
}
