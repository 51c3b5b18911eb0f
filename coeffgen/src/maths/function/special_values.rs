//! Finds the arguments at which a function must give one particular result, and those results.
//!
//! They are ±∞, where it gives the limit; the singular floats, where it gives the value, the limit or
//! an infinity; and 0, 1 and the ends of the interval, where it is exact if the true value is a float.
//! Limits come from the asymptotic expansions of the formula language. A limit at ±∞ is taken as that
//! of f(±1/t) as t falls to 0.

use super::approximant::exact;
use super::domain::{FormulaDomain, with_operands};
use super::graph::{ExactRanges, Graph};
use super::rewrite::{RewriteMode, rewrite};
use super::wide::{WideFloat, WideInterval};
use super::{FunctionError, FunctionProblem};
use crate::formula::{Expression, Real, Symbolic};
use crate::numbers::{Ball, EvaluationError, FloatFormat};

/// The precisions at which a value is tried, until it is clear how it rounds.
const PRECISIONS: [u32; 2] = [192, 2400];

/// The result that one argument must give. Both may be infinite, and the result may be NaN.
#[derive(Clone, Copy, Debug)]
pub(super) struct SpecialValue {
    pub x: f64,
    pub result: f64,
}

/// Returns the float nearest to every number in a ball, with zero as +0, if they all round alike.
pub(super) fn rounded(ball: &Ball, format: FloatFormat) -> Option<f64> {
    let (low, high, exponent) = ball.dyadic_endpoints()?;
    let [low, high] = [low, high].map(|end| format.nearest_to_dyadic(&end, exponent));
    (low == high).then_some(high + 0.0)
}

/// Rounds a value that is computed at a given precision, and raises that if need be.
fn rounded_value(
    format: FloatFormat,
    value: &dyn Fn(u32) -> Result<Real, EvaluationError>,
) -> Result<f64, EvaluationError> {
    let mut attempts = PRECISIONS
        .iter()
        .map(|&bits| rounded(&value(bits)?.ball, format).ok_or(EvaluationError::Undecided));
    attempts
        .find(|result| *result != Err(EvaluationError::Undecided))
        .unwrap_or(Err(EvaluationError::Undecided))
}

/// Returns the limit of a formula from one side of a point, with +∞ for an infinite limit of either sign.
fn one_sided_limit(
    formula: &Expression,
    x: &Symbolic,
    side: i32,
    format: FloatFormat,
) -> Result<f64, EvaluationError> {
    let other = x + &side.into();
    let ends = if side > 0 { [x, &other] } else { [&other, x] };
    match rounded_value(format, &|bits| formula.value_in_interval(x, ends, bits)) {
        Err(EvaluationError::Pole) => Ok(f64::INFINITY),
        result => result,
    }
}

/// Returns the limit of a formula without branches as x tends to `point` from `side`, where `point`
/// may be infinite. `nearby` is the float next to the point on that side.
fn limit(
    formula: &Expression,
    point: f64,
    side: i32,
    nearby: f64,
    format: FloatFormat,
) -> Option<f64> {
    let (argument, place, direction) = match point.is_finite() {
        true => (Expression::Variable, exact(point).into(), side),
        false => (Expression::from(-side) / Expression::Variable, Symbolic::from(0), 1),
    };
    let limit_of = |formula: &Expression| one_sided_limit(formula, &place, direction, format).ok();

    // An expansion cannot hold an exponential that grows. Rewriting moves it out of every sum, and
    // if it is a factor of the whole, then the reciprocal decays.
    let mut graph = Graph::new();
    let beyond = WideInterval::new(nearby.min(point), nearby.max(point));
    let mut rewritten = |formula: &Expression| {
        let form = rewrite(&mut graph, formula, RewriteMode::Near(nearby))?;
        let holds = ExactRanges::new(&graph, beyond).satisfies_guards(&form);
        holds.then(|| {
            (
                graph.expression(form.root, &argument),
                graph.exact_range(form.root, WideInterval::point(nearby)),
            )
        })
    };
    let (form, reciprocal) =
        (rewritten(formula), rewritten(&(Expression::from(1) / formula.clone())));
    let vanishes = |reciprocal: &Expression| {
        let other = &place + &direction.into();
        let ends = if direction > 0 { [&place, &other] } else { [&other, &place] };
        reciprocal.value_in_interval(&place, ends, PRECISIONS[0]).is_ok_and(|limit| limit.is_zero())
    };
    let value = limit_of(&substituted(formula, &argument))
        .or_else(|| limit_of(&form.as_ref()?.0))
        .or_else(|| vanishes(&reciprocal?.0).then_some(f64::INFINITY))?;
    if value.is_finite() {
        return Some(value);
    }
    // An infinite limit takes the sign of the nearest float's value, so that the result is monotonic.
    let at_nearby = || formula.value_at(&exact(nearby).into(), PRECISIONS[1]).ok()?.sign().ok();
    let sign = form.and_then(|(_, range)| range.sign()).or_else(at_nearby)?;
    sign.is_ne().then(|| value.abs() * f64::from(sign as i8))
}

/// Returns an expression with `argument` in place of its variable.
fn substituted(expression: &Expression, argument: &Expression) -> Expression {
    match expression {
        Expression::Variable => argument.clone(),
        _ => with_operands(
            expression,
            expression.children().iter().map(|child| substituted(child, argument)).collect(),
        ),
    }
}

/// Returns whether a formula has a sine or a cosine whose argument is not bounded beyond `far`.
fn oscillates_beyond(formula: &Expression, far: f64) -> bool {
    let beyond = WideInterval::point(far).hull(WideInterval::point(far * f64::INFINITY));
    formula.subexpressions().into_iter().any(|expression| match expression {
        Expression::Call(function, argument) if ["sin", "cos", "tan"].contains(&function.name) => {
            let mut graph = Graph::new();
            let form = rewrite(&mut graph, argument, RewriteMode::Near(far));
            form.is_none_or(|form| {
                graph.exact_range(form.root, beyond).max_abs() >= WideFloat::INFINITY.abs()
            })
        }
        _ => false,
    })
}

/// Returns the special values of the arguments in the domain. With `is_folded`, the domain is the
/// non-negative half of a symmetric one.
pub(super) fn special_values(
    problem: &FunctionProblem,
    domain: &FormulaDomain,
    is_folded: bool,
) -> Result<Vec<SpecialValue>, FunctionError> {
    let (format, mut values) = (problem.format, Vec::new());
    let ends = [domain.segments[0].run.first, domain.segments[domain.segments.len() - 1].run.last];
    for (side, end) in [(1, 0), (-1, 1)] {
        let (x, far) = (problem.ends[end].float, format.value_at(ends[end]));
        if let Some(formula) =
            domain.formula_at(ends[end]).filter(|_| x.is_infinite() && !(is_folded && end == 0))
        {
            let no_limit = || oscillates_beyond(formula, far).then_some(f64::NAN);
            let result = limit(formula, x, side, far, format).or_else(no_limit);
            values.push(SpecialValue { x, result: result.ok_or(FunctionError::Undecided { x })? });
        }
    }

    for &ordinal in &domain.singular {
        let x = format.value_at(ordinal);
        let from = |side: i32| {
            let nearby = ordinal + i128::from(side);
            limit(domain.formula_at(nearby)?, x, side, format.value_at(nearby), format)
        };
        let at_point = rounded_value(format, &|bits| problem.value_at(x, bits));
        let [below, above] = match at_point {
            Ok(value) => [value; 2],
            Err(error) => match [from(-1), from(1)] {
                [Some(below), Some(above)]
                    if below.is_infinite() || above.is_infinite() || below == above =>
                {
                    [below, above]
                }
                [Some(only), None] | [None, Some(only)]
                    if only.is_infinite() || error == EvaluationError::Undecided =>
                {
                    [only; 2]
                }
                [None, None] if error == EvaluationError::Undecided => {
                    return Err(FunctionError::Undecided { x });
                }
                _ => [f64::NAN; 2],
            },
        };
        // The sign of a zero picks the side of a pole at 0. Any other pole is approached from above.
        values.push(SpecialValue { x, result: above });
        values.extend(
            (ordinal == 0 && !is_folded).then_some(SpecialValue { x: -0.0, result: below }),
        );
    }

    let mut exact_arguments = vec![0, format.ordinal(1.0)];
    exact_arguments.extend(
        problem.ends.iter().filter(|end| end.is_exact()).map(|end| format.ordinal(end.float)),
    );
    exact_arguments.iter_mut().filter(|_| is_folded).for_each(|ordinal| *ordinal = ordinal.abs());
    exact_arguments.sort_unstable();
    exact_arguments.dedup();
    exact_arguments.retain(|&ordinal| {
        domain.formula_at(ordinal).is_some() && !domain.singular.contains(&ordinal)
    });
    for x in exact_arguments.into_iter().map(|ordinal| format.value_at(ordinal)) {
        let Some(value) =
            problem.value_at(x, PRECISIONS[0]).ok().and_then(|value| value.to_rational())
        else {
            continue;
        };
        let result = format.nearest_to_ratio(&value) + 0.0;
        if result.is_finite() && exact(result) == value {
            values.push(SpecialValue { x, result });
            values.extend((x == 0.0 && !is_folded).then_some(SpecialValue { x: -0.0, result }));
        }
    }
    Ok(values)
}
