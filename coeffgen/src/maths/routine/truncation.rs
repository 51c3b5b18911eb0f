//! A proof that a routine of integers cannot overflow, and a bound on the bits that it drops.
//!
//! Each value is compared with an ideal one, for which a shift is a true division, an entry is the
//! real number that it was rounded from, and a constant that only rounds is 0.

use super::{Operator, Range, Routine, Scalar, Term};
use crate::numbers::float::power_of_two;
use crate::work;

/// What is known of an integer over a piece.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub least: i128,
    pub most: i128,
    /// Holds the value less its ideal.
    pub error: Range,
}

impl Span {
    /// An integer that stands for a real number.
    pub fn rounded(value: i128, ideal: f64) -> Self {
        Self { least: value, most: value, error: Range::integer(value) - Range::point(ideal) }
    }

    pub fn range(self) -> Range {
        Range { low: Range::integer(self.least).low, high: Range::integer(self.most).high }
    }

    fn fitting(self, scalar: Scalar) -> Option<Self> {
        let (least, most) = scalar.limits();
        (least <= self.least && self.most <= most).then_some(self)
    }
}

impl Routine {
    /// Follows the steps after the one that sets `name`, whose value is within `given`, and gives
    /// the span of the last. `None` if any operation may overflow.
    pub fn truncation(&self, name: &'static str, given: Span, row: &[Span]) -> Option<Span> {
        work::spend(100 * self.steps.len() as u64);
        let mut names = vec![(name, given)];
        for step in self.steps.iter().skip_while(|step| step.name != name).skip(1) {
            if !matches!(step.term, Term::Row(_)) {
                names.push((step.name, span(&step.term, step.scalar, &names, row)?));
            }
        }
        names.pop().map(|(_, span)| span)
    }
}

fn span(term: &Term, scalar: Scalar, names: &[(&str, Span)], row: &[Span]) -> Option<Span> {
    let of = |term| span(term, scalar, names, row);
    let own = match term {
        Term::Local(name) => names.iter().rev().find(|(own, _)| own == name)?.1,
        Term::Integer(value) => Span::rounded(*value, 0.0),
        Term::Entry(_, place) => row[*place],
        Term::Cast(to, inner) => of(inner)?.fitting(*to)?,
        Term::Binary(operator, operands) => {
            let (a, b) = (of(&operands[0])?, of(&operands[1])?);
            match operator {
                Operator::Add => Span {
                    least: a.least + b.least,
                    most: a.most + b.most,
                    error: a.error + b.error,
                },
                Operator::Multiply => {
                    let ends =
                        [a.least * b.least, a.least * b.most, a.most * b.least, a.most * b.most];
                    let error = a.error * b.range() + (a.range() - a.error) * b.error;
                    Span { least: *ends.iter().min()?, most: *ends.iter().max()?, error }
                }
                Operator::ShiftRight => {
                    let (count, unit) = (b.least, Range::point(power_of_two(-b.least as i64)));
                    let dropped = Range { low: (unit - Range::ONE).low, high: 0.0 };
                    Span {
                        least: a.least >> count,
                        most: a.most >> count,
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
