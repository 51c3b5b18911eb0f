//! Finds the arguments at which a function must give one particular result, and those results.
//!
//! They are ±∞, where it gives the limit; the singular floats, where it gives the value, the limit or
//! an infinity; and 0, 1 and the ends of the interval, where it is exact if the true value is a float.
//! A true value counts as a float only if the formula's exact arithmetic shows that it is one.
//!
//! A limit at an end of the interval is taken from inside. If a problem is reduced to one period, that
//! holds for the ends that were asked for, and not for the ends of the period, which have two sides.

use super::approximant::exact;
use super::domain::FormulaDomain;
use super::floats::FloatRun;
use super::limits::{Approach, PRECISIONS, rounded_value};
use super::periodic::ExactPeriod;
use super::{FunctionError, FunctionProblem};
use crate::collect::{MapEach, PushAll};
use crate::formula::{Symbolic, Symmetry};
use crate::numbers::EvaluationError;
use crate::sorted::sort_by;

/// The result that one argument must give. Both may be infinite, and the result may be NaN.
#[derive(Clone, Copy, Debug)]
pub(super) struct SpecialValue {
    pub x: f64,
    pub result: f64,
}

/// Returns the results below and above a finite `x` at which evaluation fails with `error`, given the
/// limits from those sides where they are known. They differ only at a pole.
pub(super) fn values_at_singularity(
    x: f64,
    error: EvaluationError,
    limits: [Option<f64>; 2],
) -> Result<[f64; 2], FunctionError> {
    let is_undecided = error == EvaluationError::Undecided;
    match limits {
        [Some(below), Some(above)]
            if below.is_infinite() || above.is_infinite() || below == above =>
        {
            Ok([below, above])
        }
        [Some(only), None] | [None, Some(only)] if only.is_infinite() || is_undecided => {
            Ok([only; 2])
        }
        [None, None] if is_undecided => Err(FunctionError::Undecided { x }),
        _ => Ok([f64::NAN; 2]),
    }
}

/// Returns the results below and above a singular `x`, from the sides that `is_reached` names in that
/// order. It takes no notice of the problem's interval.
fn values_from_sides(
    problem: &FunctionProblem,
    x: f64,
    is_reached: [bool; 2],
) -> Result<[f64; 2], FunctionError> {
    let (formula, format) = (problem.formula, problem.format);
    let place = Symbolic::from(exact(x));
    let low = &place - &i32::from(is_reached[0]).into();
    let high = &place + &i32::from(is_reached[1]).into();
    let value = |bits| formula.value_in_interval(&place, [&low, &high], bits);
    let error = match rounded_value(format, &value) {
        Ok(value) => return Ok([value; 2]),
        Err(error) => error,
    };
    let mut limits = [None; 2];
    for (position, side) in [(0, -1), (1, 1)] {
        let nearby = format.ordinal(x) + i128::from(side);
        if is_reached[position]
            && FormulaDomain::new(formula, FloatRun::single(nearby), format)?
                .formula_at(nearby)
                .is_some()
        {
            limits[position] = Approach { point: x, side, format }.rounded_limit(formula);
        }
    }
    values_at_singularity(x, error, limits)
}

/// Returns the results at the singular ends of a periodic problem's own interval. The domain and the
/// symmetry are those of one period.
pub(super) fn values_at_periodic_ends(
    problem: &FunctionProblem,
    period: ExactPeriod,
    domain: &FormulaDomain,
    symmetry: Option<Symmetry>,
) -> Result<Vec<SpecialValue>, FunctionError> {
    let [start, end] = problem.ends.each_ref().map_each(|end| end.float);
    let mut values: Vec<SpecialValue> = Vec::new();
    for (x, is_reached) in [(end, [true, false]), (start, [false, true])] {
        if x.is_infinite() {
            continue;
        }
        // Far from 0 the floats are too sparse to show the domain beside x, so its remainder stands in.
        let phase = period.remainder(x);
        let folded = if symmetry.is_some() { phase.abs() } else { phase };
        if !domain.singular.contains(&problem.format.ordinal(folded)) {
            continue;
        }
        let result = match (symmetry.filter(|_| start == -end), values.first()) {
            (Some(Symmetry::Odd), Some(mirrored)) => -mirrored.result,
            (Some(_), Some(mirrored)) => mirrored.result,
            _ => values_from_sides(problem, phase, is_reached)?[0],
        };
        values.push(SpecialValue { x, result });
    }
    Ok(values)
}

/// Returns the special values of the arguments in the domain. With `is_folded`, the domain is the
/// non-negative half of a symmetric one. The arguments `also_exact` are treated as 0 and 1 are.
/// With `is_one_period`, the formula continues beyond both ends of the interval.
pub(super) fn special_values(
    problem: &FunctionProblem,
    domain: &FormulaDomain,
    is_folded: bool,
    is_one_period: bool,
    also_exact: &[f64],
) -> Result<Vec<SpecialValue>, FunctionError> {
    let (format, mut values) = (problem.format, Vec::new());
    let ends = [domain.segments[0].run.first, domain.segments[domain.segments.len() - 1].run.last];
    for (side, end) in [(1, 0), (-1, 1)] {
        let x = problem.ends[end].float;
        if x.is_infinite() && domain.formula_at(ends[end]).is_some() && !(is_folded && end == 0) {
            // Between ever later poles of a lattice, the inner function takes each nonzero value again
            // and again. The outer one is not constant, so there is no limit.
            let result = match domain.lattice {
                Some(_) if x < 0.0 => Some(f64::NAN),
                _ => Approach { point: x, side, format }.rounded_limit(problem.formula),
            };
            values.push(SpecialValue { x, result: result.ok_or(FunctionError::Undecided { x })? });
        }
    }

    values.push_all(domain.lattice.into_iter().flat_map(|lattice| lattice.values_at_ends(problem)));

    for &ordinal in &domain.singular {
        let x = format.value_at(ordinal);
        if is_one_period && x.abs() == problem.ends[1].float {
            // Between two infinities each end takes the one from inside, so that tan(πx) is +∞ at 1/2.
            let [below, above] = values_from_sides(problem, x, [true; 2])?;
            let takes_below = x > 0.0 && below.is_infinite() && above.is_infinite();
            values.push(SpecialValue { x, result: if takes_below { below } else { above } });
            continue;
        }
        let from = |side: i32| {
            // The other half of a folded domain mirrors this one.
            let nearby = ordinal + i128::from(side);
            domain.formula_at(if is_folded { nearby.abs() } else { nearby })?;
            Approach { point: x, side, format }.rounded_limit(problem.formula)
        };
        let at_point = rounded_value(format, &|bits| problem.value_at(x, bits));
        let [below, above] = match at_point {
            Ok(value) => [value; 2],
            Err(error) => values_at_singularity(x, error, [from(-1), from(1)])?,
        };
        // The sign of a zero picks the side of a pole at 0. Any other pole is approached from above.
        values.push(SpecialValue { x, result: above });
        values.push_all(
            (ordinal == 0 && !is_folded).then_some(SpecialValue { x: -0.0, result: below }),
        );
    }

    let mut exact_arguments = vec![0, format.ordinal(1.0)];
    exact_arguments.push_all(also_exact.iter().map(|&x| format.ordinal(x)));
    exact_arguments.push_all(
        problem.ends.iter().filter(|end| end.is_exact()).map(|end| format.ordinal(end.float)),
    );
    exact_arguments.iter_mut().filter(|_| is_folded).for_each(|ordinal| *ordinal = ordinal.abs());
    sort_by(&mut exact_arguments, Ord::cmp);
    exact_arguments.dedup();
    exact_arguments.retain(|&ordinal| {
        domain.formula_at(ordinal).is_some()
            && !domain.singular.contains(&ordinal)
            && !domain.is_on_lattice(format.value_at(ordinal))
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
            values.push_all((x == 0.0 && !is_folded).then_some(SpecialValue { x: -0.0, result }));
        }
    }
    Ok(values)
}
