//! Tabulates f on the arguments that the reduction and the tails leave.
//!
//! `piecewise` supplies the cheapest table that meets the tolerance. If the function is to be
//! monotonic and `monotonic` cannot make that table so, the next one is asked for: in wider
//! arithmetic if rounding errors were the obstacle, and with more accuracy to spare if not.

use super::monotonic::{ExhaustiveCheck, RepairError};
use super::target::IntegerTarget;
use super::{IntegerFunctionError, IntegerPlan};
use crate::numbers::Magnitude;
use crate::piecewise::{self, PiecewiseError, PiecewiseSolution, TargetFunction};

/// The number of tables that are tried. It is empirical, and bounds the time that a refusal takes.
const MAX_TABLES: usize = 12;

pub(super) struct PolynomialTable {
    pub solution: PiecewiseSolution,
    /// A proven bound on the error of the table, in the problem's measure. Unless every argument was
    /// run, it leaves out the error of the clamp.
    pub error: Magnitude,
}

impl PolynomialTable {
    pub fn new(target: &IntegerTarget, plan: &IntegerPlan) -> Result<Self, IntegerFunctionError> {
        let mut problem = target.problem.piecewise(plan.tabulated);
        problem.tolerance = plan.tolerance;
        let solve = |problem: &piecewise::PiecewiseProblem, narrowest_arithmetic| {
            let mut function = TargetFunction::new(problem)?;
            function.relative_floor = target.problem.measure.floor;
            function.narrowest_arithmetic = narrowest_arithmetic;
            piecewise::solve_without_advice(&function)
        };
        let mut narrowest = (0, 0);
        let mut solution = solve(&problem, narrowest)?;
        if !target.problem.is_enumerated() {
            return Ok(Self { error: solution.max_error, solution });
        }

        let check = ExhaustiveCheck::new(target, plan)?;
        let mut obstacle = plan.tabulated.first;
        for _ in 0..MAX_TABLES {
            let is_rounding = match check.repair(&mut solution) {
                Ok(error) => return Ok(Self { solution, error }),
                Err(RepairError::WorkLimit(error)) => return Err(error.into()),
                Err(RepairError::Piece { at, is_rounding }) => {
                    obstacle = at;
                    is_rounding
                }
            };
            let wider =
                solution.wider_arithmetic().filter(|_| is_rounding && solution.degree() > 0);
            // Products of 64 bits are slow on a small processor. A lower degree has narrower pieces,
            // whose smaller products leave more guard bits, and that is worth half as many bytes again.
            if wider.is_some_and(|(accumulator, _)| accumulator > solution.accumulator_bits())
                && solution.degree() > 2
            {
                let lower = piecewise::PiecewiseProblem {
                    degrees: solution.degree() - 1..=solution.degree() - 1,

                    ..problem.clone()
                };
                if let Ok(mut lower) = solve(&lower, narrowest)
                    && lower.accumulator_bits() == solution.accumulator_bits()
                    && 2 * lower.bytes() <= 3 * solution.bytes()
                    && let Ok(error) = check.repair(&mut lower)
                {
                    return Ok(Self { solution: lower, error });
                }
            }
            match wider {
                Some(wider) => narrowest = wider,
                None => {
                    // Only the part of the error beyond the rounding of the result can shrink.
                    let rounding =
                        if problem.is_relative() { Magnitude::ZERO } else { target.steps(0.5) };
                    let reducible = solution.max_error.sub_down(rounding);
                    problem.tolerance = rounding + reducible.sub_down(reducible.mul_pow2(-2));
                }
            }
            solution = loop {
                match solve(&problem, narrowest) {
                    // A lower degree has less freedom to turn back, and a constant has none.
                    Err(PiecewiseError::Unreachable(_)) if *problem.degrees.end() > 0 => {
                        problem.degrees = 0..=usize::from(*problem.degrees.end() > 1);
                        (problem.tolerance, narrowest) = (plan.tolerance, (0, 0));
                    }
                    Err(PiecewiseError::Unreachable(_)) => {
                        return Err(IntegerFunctionError::NotMonotonic {
                            at: plan.tabulated.x(obstacle),
                        });
                    }
                    outcome => break outcome?,
                }
            };
        }
        Err(IntegerFunctionError::NotMonotonic { at: plan.tabulated.x(obstacle) })
    }
}
