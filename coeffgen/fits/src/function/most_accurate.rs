//! Makes the most accurate function that forms, kernels and direct fits can give, whatever the tolerance.
//!
//! The ordinary search plans for a tolerance, and fails if the proof misses it. Finding the least
//! tolerance that way would take many searches. This one instead predicts the least error from the
//! probes, plans for that, makes each kernel as accurate as it can be, and takes whatever bound is proven.
//!
//! The result does not depend on the request's tolerance. So it serves every request whose tolerance is
//! at least its bound, and a refusal can name that bound in the certainty that it can be had.

use super::cover::SegmentCover;
use super::floats::FloatRun;
use super::graph::Graph;
use super::plan::{FunctionPlan, PlanAim, SmoothRun, smooth_runs};
use super::resolution::resolution;
use super::{AccuracyGoal, FormulaAnalysis, FunctionError, FunctionProblem, FunctionSolution};
use crate::collect::{CollectVec, MapEach, PushAll};
use crate::numbers::{FloatFormat, Magnitude};
use crate::work::WorkLimitError;

/// A direct fit in the result's own format errs by about this many times the resolution.
const DIRECT_FIT_RATIO: f64 = 8.0;

/// The same ratio for a fit in a wider format, whose result is rounded once.
const WIDER_FIT_RATIO: f64 = 1.0625;

/// Where the forms are inaccurate on a stretch no wider than this, as beside a zero, a direct fit is
/// expected to replace them.
const MAX_PEAK_WIDTH: f64 = 2.0;

/// A plan with direct fits is tried for these multiples of their expected error, as long as that is
/// less than half the error of the forms alone.
const MARGINS_WITH_FITS: [f64; 3] = [1.0, 4.0, 32.0];

/// A plan with forms alone is tried for these multiples of their predicted error.
const MARGINS_OF_FORMS: [f64; 3] = [1.0625, 1.5, 4.0];

impl FormulaAnalysis {
    /// See [`FormulaAnalysis::most_accurate`]. The problem is on one period, if there is one.
    pub(super) fn most_accurate_on_interval(
        &self,
        problem: &FunctionProblem,
    ) -> Result<FunctionSolution, FunctionError> {
        let FunctionProblem { format, measure, .. } = *problem;
        let ratio = if format == FloatFormat::F64 { DIRECT_FIT_RATIO } else { WIDER_FIT_RATIO };
        let of_fits = self.resolution(problem) * Magnitude::from_f64(ratio);
        let goal = |tolerance| AccuracyGoal {
            output: format,
            working: FloatFormat::F64,
            measure,
            tolerance,
        };
        let mut outcome = Err(problem.unreachable());
        if of_fits > problem.useless_tolerance() {
            return outcome;
        }
        let [of_forms, outside_peaks] = self.predicted_errors(goal(of_fits.mul_pow2(1)))?;
        let times = |error: Magnitude, margin: f64| error * Magnitude::from_f64(margin);
        let with_fits = times(outside_peaks, MARGINS_OF_FORMS[0]).max(of_fits);
        let mut tolerances = MARGINS_WITH_FITS.map_each(|margin| times(with_fits, margin)).to_vec();
        tolerances.retain(|tolerance| tolerance.mul_pow2(1) < of_forms);
        tolerances.push_all(MARGINS_OF_FORMS.map_each(|margin| times(of_forms, margin)));
        tolerances.retain(|&tolerance| tolerance <= problem.useless_tolerance());

        for tolerance in tolerances {
            let mut plan = FunctionPlan::draft(
                &self.domain,
                &self.special,
                goal(tolerance),
                PlanAim::Accuracy,
            )?;
            outcome = plan
                .fit_gaps()
                .and_then(|()| plan.make_most_accurate_kernels(&self.kernel_fits))
                .and_then(|()| self.finish(problem, plan));
            if !matches!(outcome, Err(FunctionError::Unreachable { .. })) {
                break;
            }
        }
        outcome
    }

    /// Estimates the error that correctly rounded results would have. No inexact function has less.
    pub fn resolution(&self, problem: &FunctionProblem) -> Magnitude {
        let FunctionProblem { format, measure, tolerance, .. } = *problem;
        let goal = AccuracyGoal { output: format, working: format, measure, tolerance };
        let runs: Vec<FloatRun> =
            smooth_runs(&self.domain, &self.special, format).iter().map_to_vec(|part| part.run);
        resolution(&self.domain, &runs, goal)
    }

    /// Predicts the largest error that is left if each probe takes the form that is best for it. The
    /// second result leaves out the narrow peaks. The goal's tolerance only decides which tails there are.
    fn predicted_errors(&self, goal: AccuracyGoal) -> Result<[Magnitude; 2], WorkLimitError> {
        let (mut graph, mut largest) =
            (Graph::with_lattice(self.domain.lattice), [Magnitude::ZERO; 2]);
        for SmoothRun { formula, run, limits } in
            smooth_runs(&self.domain, &self.special, goal.output)
        {
            let mut cover =
                SegmentCover::new(&mut graph, formula, (run, &self.domain.singular), limits, goal);
            let errors = cover.least_errors(&mut graph, formula)?;
            largest[0] = errors.iter().map(|&(_, error)| error).fold(largest[0], Magnitude::max);
            largest[1] = largest[1].max(largest_outside_peaks(&errors));
        }
        Ok(largest)
    }
}

/// Returns the highest level that the errors keep to on some stretch that is wider than a peak. Each
/// error comes with its argument, and those ascend.
fn largest_outside_peaks(errors: &[(f64, Magnitude)]) -> Magnitude {
    let mut largest = Magnitude::ZERO;
    for (start, &(first, _)) in errors.iter().enumerate() {
        let mut level = Magnitude::INFINITE;
        for &(x, error) in &errors[start..] {
            level = level.min(error);
            if x - first > MAX_PEAK_WIDTH {
                largest = largest.max(level);
                break;
            }
        }
    }
    largest
}
