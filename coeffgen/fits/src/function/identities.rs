//! The identities that express the functions of the formula language through the kernels.
//!
//! A function may have several identities, each of which suits a range of its argument: it avoids
//! cancellation or overflow there, or brings the argument into the range of a kernel. The ranges
//! only guide the choice. An identity is true wherever both sides exist and its guard is not
//! negative, and the error analysis decides where it is accurate enough. Those of the special functions
//! are in `special_identities.rs`.

use super::smooth_part::PartDefinition;
use super::special_identities::SPECIAL_IDENTITIES;
use crate::formula::functions::{CBRT, ERFC, Function, J0, J1};
use crate::numbers::Magnitude;

/// One way to write a function of x.
pub(super) struct Identity {
    /// This identity is chosen for arguments up to here, unless an earlier one is.
    pub up_to: f64,
    pub right: RightSide,
    /// A formula that must not be negative for the identity to hold.
    pub guard: Option<&'static str>,
}

pub(super) enum RightSide {
    /// The function's own kernel applies.
    Kernel,
    Formula(&'static str),
    /// The formula language's own identity at the function's logarithmic point.
    Logarithmic,
    /// `term` + `factor` · `part`(`argument`), where the other three are formulas.
    WithPart {
        term: &'static str,
        factor: &'static str,
        part: PartDefinition,
        argument: &'static str,
    },
    /// There is no identity for these arguments.
    None,
}

pub(super) const INF: f64 = f64::INFINITY;

pub(super) const fn rule(up_to: f64, formula: &'static str) -> Identity {
    Identity { up_to, right: RightSide::Formula(formula), guard: None }
}

pub(super) const fn guarded(up_to: f64, formula: &'static str, guard: &'static str) -> Identity {
    Identity { guard: Some(guard), ..rule(up_to, formula) }
}

pub(super) const fn kernel(up_to: f64) -> Identity {
    Identity { up_to, right: RightSide::Kernel, guard: None }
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
];

/// Returns the identities of a function, in ascending order of the arguments that they suit. A
/// function with none can only be fitted.
pub(super) fn identities_of(function: &Function) -> &'static [Identity] {
    let mut all = IDENTITIES.iter().chain(SPECIAL_IDENTITIES);
    all.find(|(name, _)| *name == function.name).map_or(&[], |(_, rules)| rules)
}

/// Returns whether a function's identities serve only inside those of others. J has no identity for
/// most of its arguments, so a formula in it needs a fit or a table anyway.
pub(super) fn is_only_nested(function: &Function) -> bool {
    [&J0, &J1].contains(&function)
}

/// Returns whether enclosing a function at arguments up to `max_abs` could take very long. A special
/// function, such as a Bessel function, may sum a series whose length grows with its argument.
pub(super) fn is_slow_up_to(function: &Function, max_abs: Magnitude) -> bool {
    const LARGEST_QUICK_EXPONENT: i64 = 13;
    IDENTITIES.iter().all(|(name, _)| *name != function.name)
        && ![&CBRT, &ERFC].contains(&function)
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
    use crate::formula::Expression;
    use crate::formula::functions::ALL;
    use crate::function::smooth_part::{SmoothPart, read};
    use crate::function::wide::WideInterval;
    use crate::numbers::Ball;

    const ARGUMENTS: [f64; 24] = [
        -17.5, -7.3, -1.6, -0.9, -0.36, -0.3, -0.1, 0.05, 0.2, 0.4, 0.8, 0.95, 1.4, 2.7, 3.6, 5.1,
        7.7, 12.5, 32.5, 64.5, 300.5, 1e9, 1e20, 1e30,
    ];

    fn value(formula: &Expression, x: f64) -> Option<Ball> {
        formula.value_on_ball(&Ball::float(x, 192)).ok()
    }

    /// Evaluates the right side, unless it has no value or its smooth part is outside its domain.
    fn right_side(function: &'static Function, right: &RightSide, x: f64) -> Option<Ball> {
        match right {
            RightSide::Formula(formula) => value(&read(formula), x),
            RightSide::Logarithmic => {
                value(&function.rewritten_near(function.logarithmic_point?.into())?, x)
            }
            RightSide::WithPart { term, factor, part, argument } => {
                let (part, argument) =
                    (SmoothPart::new(part, function), value(&read(argument), x)?);
                part.domain.contains(WideInterval::from_ball(&argument)).then_some(())?;
                let part = part.formula.value_on_ball(&argument).ok()?;
                Some(value(&read(term), x)? + value(&read(factor), x)? * part)
            }
            RightSide::Kernel | RightSide::None => None,
        }
    }

    /// The arguments include those just inside the range of each asymptotic series, where its remainder
    /// is largest.
    #[test]
    fn each_identity_holds_wherever_its_guard_does() {
        for &function in ALL {
            for Identity { right, guard, up_to } in identities_of(function) {
                let mut checked = 0;
                for x in ARGUMENTS.into_iter().filter(|&x| x < 1e3 || function.name == "lambertw") {
                    let is_guarded =
                        guard.is_some_and(|g| value(&read(g), x).unwrap().to_f64() < 0.0);
                    let left =
                        value(&Expression::Variable.call(function), x).filter(|_| !is_guarded);
                    let Some((left, right)) = left.zip(right_side(function, right, x)) else {
                        continue;
                    };
                    let difference = &left - right;
                    assert!(difference.abs_lower().is_zero(), "{function:?} up to {up_to} at {x}");
                    // An identity may cancel where it is not the one that is chosen.
                    let is_chosen =
                        suited_to(identities_of(function), x).is_some_and(|it| it.up_to == *up_to);
                    let is_tight = difference.radius() < left.abs_upper().mul_pow2(-58);
                    assert!(is_tight || !is_chosen, "{function:?} at {x}");
                    checked += 1;
                }
                let has_formula = !matches!(right, RightSide::Kernel | RightSide::None);
                assert!(checked >= 2 || !has_formula, "{function:?} up to {up_to}");
            }
        }
    }
}
