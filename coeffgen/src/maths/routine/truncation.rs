//! A proof that a routine of integers cannot overflow, and a bound on the bits that it drops.
//!
//! Each value is compared with an ideal one, for which a shift is a true division, an entry is the
//! real number that it was rounded from, and a constant that only rounds is 0.

use super::{FloatInterval, Operator, Routine, ScalarType, Term};
use crate::numbers::float::power_of_two;
use crate::work;

/// What is known of an integer over a piece.
#[derive(Clone, Copy, Debug)]
pub(crate) struct IntegerBounds {
    pub minimum: i128,
    pub maximum: i128,
    /// Holds the value less its ideal.
    pub error: FloatInterval,
}

impl IntegerBounds {
    /// An integer that stands for a real number.
    pub fn rounded(value: i128, ideal: f64) -> Self {
        Self {
            minimum: value,
            maximum: value,
            error: FloatInterval::integer(value) - FloatInterval::point(ideal),
        }
    }

    pub fn range(self) -> FloatInterval {
        FloatInterval {
            low: FloatInterval::integer(self.minimum).low,
            high: FloatInterval::integer(self.maximum).high,
        }
    }

    fn fitting(self, scalar: ScalarType) -> Option<Self> {
        let (least, most) = scalar.limits();
        (least <= self.minimum && self.maximum <= most).then_some(self)
    }
}

impl Routine {
    /// Follows the steps after the one that sets `name`, whose value is within `given`, and gives
    /// the span of the last. `None` if any operation may overflow.
    pub fn truncation(
        &self,
        name: &'static str,
        given: IntegerBounds,
        row: &[IntegerBounds],
    ) -> Option<IntegerBounds> {
        work::charge(100 * self.steps.len() as u64);
        let mut names = vec![(name, given)];
        for step in self.steps.iter().skip_while(|step| step.name != name).skip(1) {
            if !matches!(step.term, Term::Row(_)) {
                names.push((step.name, span(&step.term, step.scalar, &names, row)?));
            }
        }
        names.pop().map(|(_, span)| span)
    }
}

fn span(
    term: &Term,
    scalar: ScalarType,
    names: &[(&str, IntegerBounds)],
    row: &[IntegerBounds],
) -> Option<IntegerBounds> {
    let of = |term| span(term, scalar, names, row);
    let own = match term {
        Term::Local(name) => names.iter().rev().find(|(own, _)| own == name)?.1,
        Term::Integer(value) => IntegerBounds::rounded(*value, 0.0),
        Term::Entry(_, place) => row[*place],
        Term::Cast(to, inner) => of(inner)?.fitting(*to)?,
        Term::Binary(operator, operands) => {
            let (a, b) = (of(&operands[0])?, of(&operands[1])?);
            match operator {
                Operator::Add => IntegerBounds {
                    minimum: a.minimum + b.minimum,
                    maximum: a.maximum + b.maximum,
                    error: a.error + b.error,
                },
                Operator::Multiply => {
                    let ends = [
                        a.minimum * b.minimum,
                        a.minimum * b.maximum,
                        a.maximum * b.minimum,
                        a.maximum * b.maximum,
                    ];
                    let error = a.error * b.range() + (a.range() - a.error) * b.error;
                    IntegerBounds {
                        minimum: *ends.iter().min()?,
                        maximum: *ends.iter().max()?,
                        error,
                    }
                }
                Operator::ShiftRight => {
                    let (count, unit) =
                        (b.minimum, FloatInterval::point(power_of_two(-b.minimum as i64)));
                    let dropped = FloatInterval { low: (unit - FloatInterval::ONE).low, high: 0.0 };
                    IntegerBounds {
                        minimum: a.minimum >> count,
                        maximum: a.maximum >> count,
                        error: a.error * unit + dropped,
                    }
                }
                _ => unreachable!("Horner's rule has no other operator"),
            }
        }
        _ => unreachable!("Horner's rule has no other term"),
    };
    own.fitting(scalar)
}
