//! Estimates the resolution of a function: the error that it would have if every result were correctly
//! rounded. Only a function whose results are exact can do better, so no fit or table is tried for a
//! smaller tolerance.

use super::AccuracyGoal;
use super::domain::FormulaDomain;
use super::floats::FloatRun;
use super::graph::{ExactRanges, Graph};
use super::probes::probes;
use super::rewrite::{RewriteMode, rewrite};
use super::wide::WideInterval;
use crate::numbers::Magnitude;

/// Returns the largest half ulp of the formula's values at the probes of these runs, in the goal's
/// measure. Each run must lie in one segment of the domain.
pub(super) fn resolution(
    domain: &FormulaDomain,
    runs: &[FloatRun],
    goal: AccuracyGoal,
) -> Magnitude {
    let (mut graph, mut largest) = (Graph::new(), Magnitude::ZERO);
    for &run in runs {
        let formula = domain.formula_at(run.first).expect("the run is in the domain");
        let Some(form) = rewrite(&mut graph, formula, RewriteMode::ForEnclosure) else { continue };
        for probe in probes(run, &domain.singular, goal) {
            let x = WideInterval::point(goal.output.value_at(probe));
            let value = ExactRanges::new(&graph, x).of_form(&form).min_abs();
            let value = value.min(Magnitude::from_f64(goal.output.max_value()));
            let error = goal.output.max_rounding_error(value) * goal.measure.divisor(value).recip();
            largest = largest.max(error);
        }
    }
    largest
}
