//! Functions that are singular where their argument ends, written with logarithms and roots.

use crate::formula::functions::{
    ACOS, ACOSH, ASIN, ASINH, ATANH, Function, LGAMMA, LOG, LOG1P, LOG2, LOG10,
};
use crate::formula::{Expression, Symbolic};
use crate::numbers::ratio;

/// The same function of the variable in a form whose singularity can be taken out, if it needs one.
///
/// `reaches` says whether the argument has that value at an end of the interval.
pub(super) fn rewritten(function: &Function, reaches: impl Fn(i32) -> bool) -> Option<Expression> {
    let (u, pi) = (|| Expression::Variable, || Expression::Constant(Symbolic::pi()));
    let number = |value: i32| Expression::from(value);
    // Twice g of the root of half the distance.
    let halved =
        |g, distance: Expression| (distance / number(2)).power(ratio(1, 2)).call(g) * number(2);
    let is = |other: &Function| function == other;
    Some(match () {
        () if is(&LOG2) => u().call(&LOG) / number(2).call(&LOG),
        () if is(&LOG10) => u().call(&LOG) / number(10).call(&LOG),
        () if is(&LOG1P) && reaches(-1) => (number(1) + u()).call(&LOG),
        () if is(&ATANH) && (reaches(1) || reaches(-1)) => {
            ((number(1) + u()).call(&LOG) - (number(1) - u()).call(&LOG)) / number(2)
        }
        () if is(&ACOS) && reaches(1) => halved(&ASIN, number(1) - u()),
        () if is(&ACOS) && reaches(-1) => pi() - halved(&ASIN, number(1) + u()),
        () if is(&ASIN) && (reaches(1) || reaches(-1)) => pi() / number(2) - u().call(&ACOS),
        () if is(&ACOSH) && reaches(1) => halved(&ASINH, u() - number(1)),
        () if is(&LGAMMA) && reaches(0) => {
            (u() + number(1)).call(&LGAMMA) - (u() * u()).call(&LOG) / number(2)
        }
        () => return None,
    })
}
