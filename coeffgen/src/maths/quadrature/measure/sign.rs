//! Whether a weight keeps its sign.
//!
//! This only decides what is refused. A rule's proof rests on the ratios of its recurrence, which are
//! shown to be positive in any case.

use std::cmp::Ordering;

use crate::formula::Expression;
use crate::formula::functions::{EXP, LOG, LOG2, LOG10};
use crate::maths::chebyshev::{ExactInterval, split_singularities};
use crate::maths::prover::{ProofGoal, prove_maximum};
use crate::numbers::ratio;
use crate::work::{self, WorkLimitError};

/// No enclosure shows that a formula only touches zero. It is taken to, if it is proven not to cross
/// by more than 2 to minus this power of its size.
const BITS_OF_TOUCH: i64 = 64;

/// For a weight that is proven smooth inside the interval. `false` may also mean that it could not
/// be shown.
pub(super) fn keeps_its_sign(
    weight: &Expression,
    frame: &ExactInterval,
) -> Result<bool, WorkLimitError> {
    let sign = sign(weight, frame);
    work::check().map(|()| sign.is_some())
}

/// The sign wherever it is defined and not zero: by its form if that tells, or else by its values.
fn sign(e: &Expression, frame: &ExactInterval) -> Option<Ordering> {
    work::check().ok()?;
    let times =
        |product: Ordering, own: Ordering| if own.is_lt() { product.reverse() } else { product };
    let by_form = match e {
        Expression::Negative(inner) => return sign(inner, frame).map(Ordering::reverse),
        Expression::Power(base, power) if power.is_integer() && power.numer().bit(0) => {
            return sign(base, frame);
        }
        Expression::Power(..) | Expression::GeneralPower(_) | Expression::Abs(_) => {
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
    by_form.or_else(|| of_every_part(e, frame)).or_else(|| by_values(e, frame))
}

/// Powers and logarithms are positive, and take in the zeros at the ends.
fn of_every_part(e: &Expression, frame: &ExactInterval) -> Option<Ordering> {
    let mut common = None;
    for part in split_singularities(e, frame).ok()? {
        let part = part.without_zero_at(0, frame).ok()?.without_zero_at(1, frame).ok()?;
        if !part.is_zero(frame) {
            let own = part.factor.sign(frame).ok()?;
            (*common.get_or_insert(own) == own).then_some(())?;
        }
    }
    common
}

/// The sign at one point, if the prover finds no other.
fn by_values(e: &Expression, frame: &ExactInterval) -> Option<Ordering> {
    let [start, end] = &frame.ends;
    // Not the middle, where a zero is likely.
    let value = e.value_at(&(start + &(&(end - start) * &ratio(391, 1024).into())), 256).ok()?;
    let sign = value.sign().ok().filter(|sign| sign.is_ne())?;
    let opposite = if sign.is_lt() { e.clone() } else { Expression::Negative(e.clone().into()) };
    let crossing = Expression::Max([opposite, 0.into()].into());
    let goal = ProofGoal {
        sufficient_bound: value.ball.abs_lower().mul_pow2(-BITS_OF_TOUCH),
        gap_bits: 1,
    };
    (prove_maximum(&crossing, start, end, goal).ok()?.upper <= goal.sufficient_bound)
        .then_some(sign)
}
