//! Rewrites functions that are singular at the edge of their domain, such as acos at 1, in terms of
//! the natural logarithm and square roots. Those are the only singularities that `split.rs` can
//! separate from a formula at an end of the interval.
//!
//! This is a step towards the Chebyshev series of a formula on an interval: its singular factors
//! are expanded in closed form, and only the smooth rest numerically.

use crate::formula::functions::{
    ACOS, ACOSH, ASIN, ASINH, ATANH, Function, LGAMMA, LOG, LOG1P, LOG2, LOG10,
};
use crate::formula::{Expression, Symbolic};
use crate::numbers::ratio;

/// Returns an equal expression in the function's argument, or `None` if no rewriting is needed.
///
/// `reaches(v)` says whether the argument has the value v at an end of the interval.
pub(super) fn rewrite_with_log_and_sqrt(
    function: &Function,
    reaches: impl Fn(i32) -> bool,
) -> Option<Expression> {
    let (u, pi) = (|| Expression::Variable, || Expression::Constant(Symbolic::pi()));
    let number = |value: i32| Expression::from(value);
    // This builds 2 g(√(distance / 2)), as in acos(u) = 2 asin(√((1 - u) / 2)).
    let half_angle_form =
        |g, distance: Expression| (distance / number(2)).power(ratio(1, 2)).call(g) * number(2);
    let is = |other: &Function| function == other;
    Some(match () {
        () if is(&LOG2) => u().call(&LOG) / number(2).call(&LOG),
        () if is(&LOG10) => u().call(&LOG) / number(10).call(&LOG),
        () if is(&LOG1P) && reaches(-1) => (number(1) + u()).call(&LOG),
        () if is(&ATANH) && (reaches(1) || reaches(-1)) => {
            ((number(1) + u()).call(&LOG) - (number(1) - u()).call(&LOG)) / number(2)
        }
        () if is(&ACOS) && reaches(1) => half_angle_form(&ASIN, number(1) - u()),
        () if is(&ACOS) && reaches(-1) => pi() - half_angle_form(&ASIN, number(1) + u()),
        () if is(&ASIN) && (reaches(1) || reaches(-1)) => pi() / number(2) - u().call(&ACOS),
        () if is(&ACOSH) && reaches(1) => half_angle_form(&ASINH, u() - number(1)),
        () if is(&LGAMMA) && reaches(0) => {
            (u() + number(1)).call(&LGAMMA) - (u() * u()).call(&LOG) / number(2)
        }
        () => return None,
    })
}
