//! Checks that a weight function does not change sign inside its interval, as a Gauss rule
//! requires.
//!
//! The check only decides which requests are refused with a helpful message. The proof of a rule
//! does not depend on it, because the off-diagonal squares of the Jacobi matrix are proven to be
//! positive in any case.
//!
//! Three tests are tried, from the cheapest up: the structure of the expression, the signs of its
//! smooth factors, and a proven bound on how far it goes the other way. A sign is an [`Ordering`]
//! against zero, and `None` means that no single sign could be established.

use std::cmp::Ordering;

use crate::chebyshev::{ExactInterval, split_singularities};
use crate::formula::Expression;
use crate::formula::functions::{EXP, LOG, LOG2, LOG10};
use crate::numbers::ratio;
use crate::prover::{ProofGoal, prove_maximum};
use crate::work::{self, WorkLimitError};

/// No enclosure can show that a function such as 1 - cos x touches zero without crossing it. A
/// function is accepted if it is proven not to cross by more than 2 to minus this power times a
/// typical value.
const TOUCH_TOLERANCE_BITS: i64 = 64;

/// The typical value is taken at this fraction of the interval, as a numerator and a denominator.
/// It is near the golden section, since a zero is likely at a simple point such as the middle.
const SAMPLE_POSITION: (i32, i32) = (391, 1024);
/// The precision of that value. If it does not decide the sign, the test fails.
const SAMPLE_BITS: u32 = 256;

/// Returns `true` if the weight function keeps its sign, and `false` if it does not or if that
/// could not be shown. It must already be proven to be smooth inside the interval.
pub(super) fn has_constant_sign(
    weight: &Expression,
    interval: &ExactInterval,
) -> Result<bool, WorkLimitError> {
    let sign = sign(weight, interval);
    // A test that ran out of work also gives `None`, which must not be reported as a change of
    // sign.
    work::check()?;
    Ok(sign.is_some())
}

/// Returns the sign that the expression has wherever it is defined and not zero.
fn sign(expression: &Expression, interval: &ExactInterval) -> Option<Ordering> {
    work::check().ok()?;
    let from_structure = match expression {
        Expression::Negative(inner) => return sign(inner, interval).map(Ordering::reverse),
        // An odd power has the sign of its base. Any other power is positive where it is defined.
        Expression::Power(base, power) if power.is_integer() && power.numer().bit(0) => {
            return sign(base, interval);
        }
        Expression::Power(..) | Expression::GeneralPower(_) | Expression::Abs(_) => {
            Some(Ordering::Greater)
        }
        Expression::Call(function, _) if **function == EXP => Some(Ordering::Greater),
        // A logarithm has the sign of its argument minus 1.
        Expression::Call(function, argument) if [&LOG, &LOG2, &LOG10].contains(function) => {
            return sign(&((**argument).clone() - 1.into()), interval);
        }
        Expression::Product(factors) => {
            factors.iter().try_fold(Ordering::Greater, |product, (factor, _)| {
                Some(if sign(factor, interval)?.is_lt() { product.reverse() } else { product })
            })
        }
        _ => None,
    };
    from_structure
        .or_else(|| sign_of_smooth_factors(expression, interval))
        .or_else(|| sign_from_bound(expression, interval))
}

/// Splits the expression into terms of powers and logarithms times a smooth factor, and returns the
/// sign that all those factors share. The powers and logarithms are positive, and they absorb any
/// zeros at the ends.
fn sign_of_smooth_factors(expression: &Expression, interval: &ExactInterval) -> Option<Ordering> {
    let mut common_sign = None;
    for term in split_singularities(expression, interval).ok()? {
        let term = term.without_zero_at(0, interval).ok()?.without_zero_at(1, interval).ok()?;
        if term.is_zero(interval) {
            continue;
        }
        let sign = term.factor.sign(interval).ok()?;
        if *common_sign.get_or_insert(sign) != sign {
            return None;
        }
    }
    common_sign
}

/// Returns the sign at one sample point, if the prover shows that any values of the opposite sign
/// are negligible beside the value there.
fn sign_from_bound(expression: &Expression, interval: &ExactInterval) -> Option<Ordering> {
    let [start, end] = &interval.ends;
    let position = ratio(SAMPLE_POSITION.0, SAMPLE_POSITION.1);
    let sample =
        expression.value_at(&(start + &(&(end - start) * &position.into())), SAMPLE_BITS).ok()?;
    let sign = sample.sign().ok().filter(|sign| sign.is_ne())?;
    let opposite = match sign {
        Ordering::Less => expression.clone(),
        _ => Expression::Negative(expression.clone().into()),
    };
    let overshoot = Expression::Max([opposite, 0.into()].into());
    let tolerance = sample.ball.abs_lower().mul_pow2(-TOUCH_TOLERANCE_BITS);
    // A maximum above the tolerance needs no accuracy, so the prover may stop within one bit of it.
    let goal = ProofGoal { sufficient_bound: tolerance, gap_bits: 1 };
    (prove_maximum(&overshoot, start, end, goal).ok()?.upper <= tolerance).then_some(sign)
}
