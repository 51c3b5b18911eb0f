//! Whether a weight keeps its sign. It may touch zero, so no enclosure of its values can show that.

use std::cmp::Ordering;

use crate::formula::Expression;
use crate::formula::functions::{EXP, LOG, LOG2, LOG10};
use crate::maths::chebyshev::{Frame, split};
use crate::maths::prover::{Goal, has_no_zero, largest};
use crate::numbers::{Magnitude, ratio};
use crate::work::{self, Exhausted};

/// For a weight that is proven smooth inside the interval. `false` may also mean that it could not
/// be shown.
pub(super) fn keeps_its_sign(weight: &Expression, frame: &Frame) -> Result<bool, Exhausted> {
    let sign = sign(weight, frame);
    work::check().map(|()| sign.is_some())
}

/// The sign wherever it is defined and not zero: by its form if that tells, or else by its values.
fn sign(e: &Expression, frame: &Frame) -> Option<Ordering> {
    work::check().ok()?;
    let times =
        |product: Ordering, own: Ordering| if own.is_lt() { product.reverse() } else { product };
    let by_form = match e {
        Expression::Negative(inner) => return sign(inner, frame).map(Ordering::reverse),
        Expression::Power(base, power) if power.is_integer() && power.numer().bit(0) => {
            return sign(base, frame);
        }
        Expression::Power(..) | Expression::Raised(_) | Expression::Abs(_) => {
            Some(Ordering::Greater)
        }
        Expression::Call(function, _) if **function == EXP => Some(Ordering::Greater),
        Expression::Call(function, argument) if [&LOG, &LOG2, &LOG10].contains(function) => {
            return sign(&((**argument).clone() - 1.into()), frame);
        }
        Expression::Product(factors) => {
            factors.iter().try_fold(Ordering::Greater, |product, (factor, _)| {
                Some(times(product, sign(factor, frame)?))
            })
        }
        _ => None,
    };
    by_form.or_else(|| by_values(e, frame)).or_else(|| {
        // Each half has a zero in the middle at its end, and only one of the singular ends.
        let [start, end] = frame.ends.clone();
        let middle = &(&start + &end) * &ratio(1, 2).into();
        let lower = by_values(e, &Frame::new(start, middle.clone()))?;
        (by_values(e, &Frame::new(middle, end))? == lower).then_some(lower)
    })
}

fn by_values(e: &Expression, frame: &Frame) -> Option<Ordering> {
    of_every_part(e, frame).or_else(|| without_zero(e, frame))
}

/// Powers and logarithms are positive, and take in the zeros at the ends.
fn of_every_part(e: &Expression, frame: &Frame) -> Option<Ordering> {
    let mut common = None;
    for part in split(e, frame).ok()? {
        let part = part.without_zero_at(0, frame).ok()?.without_zero_at(1, frame).ok()?;
        if !part.is_zero(frame) {
            let own = part.factor.sign(frame).ok()?;
            (*common.get_or_insert(own) == own).then_some(())?;
        }
    }
    common
}

/// A bounded part of the weight has no pole to change its sign at.
fn without_zero(e: &Expression, frame: &Frame) -> Option<Ordering> {
    let [start, end] = &frame.ends;
    has_no_zero(e, start, end).ok()?.then_some(())?;
    largest(e, start, end, Goal { enough: Magnitude::INFINITE, ..Goal::default() }).ok()?;
    // An `if` may give an end a value of its own, but the weight is smooth inside.
    e.at(&(&(start + end) * &ratio(1, 2).into()), 256).ok()?.sign().ok()
}
