//! The identities that express the functions of the formula language through the kernels.
//!
//! A function may have several identities, each of which suits a range of its argument: it avoids
//! cancellation or overflow there, or brings the argument into the range of a kernel. The ranges
//! only guide the choice. An identity is true wherever both sides exist and its guard is not
//! negative, and the error analysis decides where it is accurate enough.

use crate::formula::functions::{CBRT, Function};
use crate::numbers::Magnitude;

/// One way to write a function of x.
pub(super) struct Identity {
    /// This identity is chosen for arguments up to here, unless an earlier one is.
    up_to: f64,
    /// The right-hand side. It is `None` where the function's own kernel applies.
    pub formula: Option<&'static str>,
    /// A formula that must not be negative for the identity to hold.
    pub guard: Option<&'static str>,
}

const INF: f64 = f64::INFINITY;

const fn rule(up_to: f64, formula: &'static str) -> Identity {
    Identity { up_to, formula: Some(formula), guard: None }
}

const fn guarded(up_to: f64, formula: &'static str, guard: &'static str) -> Identity {
    Identity { up_to, formula: Some(formula), guard: Some(guard) }
}

const fn kernel(up_to: f64) -> Identity {
    Identity { up_to, formula: None, guard: None }
}

#[rustfmt::skip]
static IDENTITIES: &[(&str, &[Identity])] = &[
    ("exp", &[kernel(INF)]),
    ("exp2", &[rule(INF, "exp(x*log(2))")]),
    ("exp10", &[rule(INF, "exp(x*log(10))")]),
    ("expm1", &[rule(-1.0, "exp(x) - 1"), kernel(1.0), rule(INF, "exp(x) - 1")]),
    ("log", &[kernel(INF)]),
    ("log2", &[rule(INF, "log(x)/log(2)")]),
    ("log10", &[rule(INF, "log(x)/log(10)")]),
    ("log1p", &[kernel(2.0), rule(INF, "log(1 + x)")]),
    ("sin", &[kernel(INF)]),
    ("cos", &[kernel(INF)]),
    ("tan", &[rule(INF, "sin(x)/cos(x)")]),
    ("atan", &[
        guarded(-1.0, "-pi/2 - atan(1/x)", "-x"),
        kernel(1.0),
        guarded(INF, "pi/2 - atan(1/x)", "x"),
    ]),
    ("asin", &[
        rule(-0.5, "2*asin(sqrt((1 + x)/2)) - pi/2"),
        kernel(0.5),
        rule(INF, "pi/2 - 2*asin(sqrt((1 - x)/2))"),
    ]),
    ("acos", &[rule(INF, "pi/2 - asin(x)")]),
    ("sinh", &[
        rule(-1.0, "(exp(x) - exp(-x))/2"),
        rule(1.0, "(expm1(x) + expm1(x)/(expm1(x) + 1))/2"),
        rule(INF, "(exp(x) - exp(-x))/2"),
    ]),
    ("cosh", &[rule(INF, "(exp(x) + exp(-x))/2")]),
    ("tanh", &[
        rule(-0.5, "2/(exp(-2*x) + 1) - 1"),
        rule(0.5, "expm1(2*x)/(expm1(2*x) + 2)"),
        rule(INF, "1 - 2/(exp(2*x) + 1)"),
    ]),
    ("asinh", &[
        rule(-2.0, "-log(sqrt(1 + x^2) - x)"),
        rule(-0.125, "-log1p(x^2/(1 + sqrt(1 + x^2)) - x)"),
        rule(2.0, "log1p(x + x^2/(1 + sqrt(1 + x^2)))"),
        rule(INF, "log(x + sqrt(1 + x^2))"),
    ]),
    ("acosh", &[
        rule(2.0, "log1p(x - 1 + sqrt((x - 1)*(x + 1)))"),
        rule(INF, "log(x + sqrt(x^2 - 1))"),
    ]),
    ("atanh", &[rule(-0.125, "-log1p(-2*x/(1 + x))/2"), rule(INF, "log1p(2*x/(1 - x))/2")]),
    ("erf", &[rule(-1.0, "erfc(-x) - 1"), kernel(1.0), rule(INF, "1 - erfc(x)")]),
    ("erfc", &[rule(-0.5, "2 - erfc(-x)"), rule(0.5, "1 - erf(x)"), kernel(INF)]),
];

/// Returns the identities of a function, in ascending order of the arguments that they suit. A
/// function with none can only be fitted.
pub(super) fn identities_of(function: &Function) -> &'static [Identity] {
    IDENTITIES.iter().find(|(name, _)| *name == function.name).map_or(&[], |(_, rules)| rules)
}

/// Returns whether enclosing a function at arguments up to `max_abs` could take very long. A function
/// without identities, such as a Bessel function, may sum a series whose length grows with its argument.
pub(super) fn is_slow_up_to(function: &Function, max_abs: Magnitude) -> bool {
    const LARGEST_QUICK_EXPONENT: i64 = 13;
    identities_of(function).is_empty()
        && *function != CBRT
        && max_abs.exponent() > LARGEST_QUICK_EXPONENT
}

/// Returns the identity that suits the given argument. One that stands exactly on the border of two
/// ranges takes the identity that is nearer to 0.
pub(super) fn suited_to(
    identities: &'static [Identity],
    argument: f64,
) -> Option<&'static Identity> {
    identities.iter().find(|rule| argument < rule.up_to || argument == rule.up_to && argument > 0.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::{Expression, Formula};
    use crate::numbers::Ball;

    #[test]
    fn each_identity_holds_wherever_its_guard_does() {
        let value = |formula: &str, x: f64| {
            let expression = Expression::new(&Formula::read(formula).unwrap().tree);
            expression.value_on_ball(&Ball::float(x, 128)).ok()
        };
        for (name, identities) in IDENTITIES {
            for Identity { formula, guard, .. } in *identities {
                let Some(formula) = formula else { continue };
                let mut checked = 0;
                for x in [-7.3, -1.6, -0.9, -0.3, 0.2, 0.8, 1.4, 5.1] {
                    let is_guarded = guard.is_some_and(|g| value(g, x).unwrap().to_f64() < 0.0);
                    let sides = value(&format!("{name}(x)"), x).zip(value(formula, x));
                    if let Some((left, right)) = sides.filter(|_| !is_guarded) {
                        assert!((left - right).abs_upper().exponent() < -90, "{formula} at {x}");
                        checked += 1;
                    }
                }
                assert!(checked >= 2, "{formula}");
            }
        }
    }
}
