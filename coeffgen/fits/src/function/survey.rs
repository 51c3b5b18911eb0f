//! Quick facts about a formula on a range of arguments, for the functions of integers and small floats.
//!
//! The domain analysis finds branches, and the rewritten forms enclose a formula at arguments where it
//! overflows every ball as it is written, as 1/(1 + exp(-x)) does at -2^63.

use super::domain::FormulaDomain;
use super::floats::FloatRun;
use super::graph::{ExactRanges, Graph};
use super::rewrite::{RewriteMode, rewrite};
use crate::collect::CollectVec;
use crate::formula::Expression;
use crate::numbers::FloatFormat;

const FORMAT: FloatFormat = FloatFormat::F64;

fn run_between([first, last]: [f64; 2]) -> FloatRun {
    FloatRun { first: FORMAT.ordinal(first), last: FORMAT.ordinal(last) }
}

/// Returns the first `f64` of each branch of the formula between two numbers, but the lowest. If the
/// branches cannot be found, it returns none.
pub fn branch_starts(formula: &Expression, ends: [f64; 2]) -> Vec<f64> {
    let is_branch = |part: &&Expression| {
        matches!(part, Expression::If(..) | Expression::Abs(_) | Expression::Max(_))
    };
    let has_branches = formula.subexpressions().iter().any(is_branch);
    let domain = has_branches.then(|| FormulaDomain::new(formula, run_between(ends), FORMAT).ok());
    let segments = domain.flatten().map_or(Vec::new(), |domain| domain.segments);
    segments.iter().skip(1).map_to_vec(|segment| FORMAT.value_at(segment.run.first))
}

/// Encloses the values of a formula between two large numbers of one sign. It returns `None` unless the
/// formula has one branch there, and no singular point. An end of the result may be infinite.
pub fn tail_range(formula: &Expression, ends: [f64; 2]) -> Option<[f64; 2]> {
    let run = run_between(ends);
    let domain = FormulaDomain::new(formula, run, FORMAT).ok()?;
    let ([segment], []) = (&domain.segments[..], &domain.singular[..]) else { return None };
    let mut graph = Graph::new();
    let form = rewrite(&mut graph, segment.formula.as_ref()?, RewriteMode::Near(ends[0]))?;
    let range = ExactRanges::new(&graph, run.interval(FORMAT)).of_form(&form);
    // The conversions are exact unless they underflow or overflow, which one step outwards allows for.
    Some([range.low.to_f64().next_down(), range.high.to_f64().next_up()])
}
