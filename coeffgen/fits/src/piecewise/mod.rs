//! Approximates a function by a table of polynomials, one for each piece of an interval.
//!
//! A [`PiecewiseProblem`] goes in: a function f, the machine numbers that are its arguments, and a
//! tolerance. A [`PiecewiseSolution`] comes out: the table, the straight-line routine that
//! evaluates it in floats or in integers, and a proven bound on that routine's error at every
//! argument.
//!
//! The method is piecewise minimax approximation (see J.-M. Muller, "Elementary Functions:
//! Algorithms and Implementation"). The pieces are uniform, or shrink geometrically towards a
//! singularity, so that the routine finds a piece from the bits of its argument without a search.
//! The stages are:
//!
//! - `hard_points` finds the singularities of f, and with `zeros` its zeros.
//! - `selection` picks the cheapest layout and degree that the unproven errors from `estimate`
//!   allow.
//! - `pieces` lists the pieces of that layout, and `piece_fit` fits a polynomial to each, unless
//!   the one from `quick_fit` is as good. Before that, `forecast` refuses a table that is too much work.
//! - `float_routine` or `integer_routine` builds the routine and proves its error.
//! - `search` repeats the last three stages until a proof succeeds.
//! - `best_tolerance` works out what to tell the user if none does.

mod arguments;
mod best_tolerance;
mod candidate;
mod estimate;
mod float_index;
mod float_routine;
mod forecast;
mod hard_points;
mod indexer;
mod integer_index;
#[cfg(feature = "function")]
mod integer_parts;
mod integer_routine;
mod layout;
mod piece_fit;
mod pieces;
mod problem;
mod quick_fit;
mod samples;
mod search;
mod search_state;
mod selection;
mod solution;
mod target;
mod zeros;

pub use arguments::ArgumentRange;
pub use layout::Piece;
#[cfg(feature = "emit")]
pub use layout::PieceLayout;
pub use problem::{BestTolerance, PiecewiseError, PiecewiseProblem};
pub use samples::MAX_DEGREE;
pub use solution::PiecewiseSolution;
pub use target::TargetFunction;
#[cfg(feature = "function")]
pub use target::exact;

use self::search_state::TableSearch;

/// Returns a table whose proven error meets the problem's tolerance, or the reason why none was
/// found.
pub fn solve(problem: &PiecewiseProblem) -> Result<PiecewiseSolution, PiecewiseError> {
    let target = &TargetFunction::new(problem)?;
    let hard_points = hard_points::find(target)?;
    let mut search = TableSearch::new(target, &hard_points);
    if let Some(solution) = search.solution(problem.tolerance)? {
        return Ok(solution);
    }
    // Where f leaves the range of an integer result, the excess counts as error. Saturation is
    // recommended only if a table that uses it has been found and proven.
    if let Some(fixed) = problem.fixed.filter(|fixed| !fixed.saturates)
        && let Some(ordinal) = target.furthest_out_of_range(fixed)?
    {
        let saturated = PiecewiseProblem { fixed: Some(fixed.saturating(true)), ..problem.clone() };
        let saturated = TargetFunction::new(&saturated)?;
        if TableSearch::new(&saturated, &hard_points).solution(problem.tolerance)?.is_some() {
            return Err(PiecewiseError::NeedsSaturation {
                at: problem.arguments.x(ordinal),
                value: target.value_at(ordinal)?,
            });
        }
    }
    Err(best_tolerance::explain(&mut search, &hard_points)?)
}

/// Does what [`solve`] does, for a caller that tries other tolerances itself. It spends no work on a
/// tolerance out of reach, and takes the error of rounding as the best that there could be.
#[cfg(feature = "function")]
pub fn solve_without_advice(target: &TargetFunction) -> Result<PiecewiseSolution, PiecewiseError> {
    let (tolerance, hard_points) = (target.problem.tolerance, hard_points::find(target)?);
    let mut search = TableSearch::new(target, &hard_points);
    search.solution(tolerance)?.ok_or_else(|| {
        PiecewiseError::Unreachable(BestTolerance {
            best: Some(hard_points.rounding),
            is_limited_by_rounding: tolerance <= hard_points.rounding.mul_pow2(2),
            at: target.arguments.x(search.probes[0]),
        })
    })
}
