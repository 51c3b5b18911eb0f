//! Maps the infinite part of an integral's range to a finite one, by the substitution t = ±1/u.
//!
//! The new integrand is then expanded at u = 0. An expansion can bound an exponential that decays
//! but not one that grows, so the exponentials are first gathered into one factor. For example,
//! 1/(1 + exp(t)) becomes exp(-t)/(exp(-t) + 1). Every step is an identity, so the numerical guess
//! at which term dominates affects only whether the expansion succeeds.

use crate::formula::Expression;
use crate::formula::functions::{COSH, EXP, EXPM1, SINH};
use crate::numbers::Ball;

/// Exponents are compared at u = 2 to this power, where t is large.
const COMPARISON_EXPONENT: i64 = -40;

/// Returns f(direction/u)/u², as an expression in u.
pub(super) fn tail_integrand(f: &Expression, direction: i32) -> Expression {
    let u = || Expression::Variable;
    let (exponent, rest) =
        split_exponential(&f.with_argument(&(Expression::from(direction) / u())));
    times_exponential(rest, exponent) / (u() * u())
}

fn times_exponential(factor: Expression, exponent: Expression) -> Expression {
    if is_zero(&exponent) { factor } else { factor * exponent.call(&EXP) }
}

fn is_zero(exponent: &Expression) -> bool {
    matches!(exponent, Expression::Constant(constant) if constant.is_zero())
}

/// Returns E and R such that the expression is exp(E) R.
fn split_exponential(expression: &Expression) -> (Expression, Expression) {
    let exp = |exponent: Expression| Expression::Call(&EXP, exponent.into());
    match expression {
        Expression::Call(function, a) if **function == EXP => (*a.clone(), 1.into()),
        Expression::Call(function, a) if **function == EXPM1 => {
            split_exponential(&(exp(*a.clone()) - 1.into()))
        }
        Expression::Call(function, a) if **function == COSH => {
            split_exponential(&((exp(*a.clone()) + exp(-*a.clone())) / 2.into()))
        }
        Expression::Call(function, a) if **function == SINH => {
            split_exponential(&((exp(*a.clone()) - exp(-*a.clone())) / 2.into()))
        }
        Expression::Negative(inner) => {
            let (exponent, rest) = split_exponential(inner);
            (exponent, -rest)
        }
        Expression::Power(base, power) => match split_exponential(base) {
            (exponent, _) if is_zero(&exponent) => (exponent, expression.clone()),
            (exponent, rest) => (exponent * power.clone().into(), rest.power(power.clone())),
        },
        Expression::Product(factors) => {
            let (mut total, mut rests) = (Expression::from(0), Vec::new());
            for (factor, divides) in factors {
                let (exponent, rest) = split_exponential(factor);
                total = if *divides { total - exponent } else { total + exponent };
                rests.push((rest, *divides));
            }
            (total, Expression::Product(rests))
        }
        Expression::Sum(terms) => {
            let mut parts: Vec<_> = terms.iter().map(split_exponential).collect();
            let u = Ball::integer(1, 128).mul_pow2(COMPARISON_EXPONENT);
            let size = |k: usize| parts[k].0.value_on_ball(&u).map_or(0.0, |size| size.to_f64());
            let largest = (0..parts.len()).max_by(|&i, &j| size(i).total_cmp(&size(j)));
            let Some(largest) = largest else { return (0.into(), 0.into()) };
            let (dominant, first) = parts.remove(largest);
            let others = parts
                .into_iter()
                .map(|(exponent, rest)| times_exponential(rest, exponent - dominant.clone()));
            let sum = Expression::Sum([first].into_iter().chain(others).collect());
            (dominant, sum)
        }
        _ => (0.into(), expression.clone()),
    }
}
