//! A fast function for every float, with a proven error bound, from any formula.
//!
//! A formula, a float format, an interval and a tolerance go in, and a [`Routine`] without branches
//! comes out. The stages are those that the author of a mathematical library follows by hand (Muller,
//! *Elementary Functions: Algorithms and Implementation*):
//!
//! 1. `domain` finds where the formula is defined and where its branches change, and `special_values`
//!    and `limits` find the results at its poles and at ±∞. An odd or even formula is folded onto |x|,
//!    and `periodic` reduces one with a rational period to that period. `pole_lattice` deals with
//!    the endless poles of Γ.
//! 2. `rewrite` writes the formula in several equivalent forms, as graphs of arithmetic and kernels.
//!    Where those cancel or overflow, `cancellation`, `leading_term` and `inner_fit` give further ones.
//! 3. `cover` and `plan` give each region of the floats a form, a tail, a `direct_fit` or `pieces`.
//! 4. `plan_kernels` orders argument reductions with their polynomials from `kernel`, which proves each.
//! 5. `propagation` carries those errors through the forms, on subintervals that cover every float.
//! 6. `range` decides whether the result needs a clamp, and `assemble` writes the routine.
//!
//! If that misses the tolerance, `most_accurate` goes through the same stages for the least error.
//!
//! The choices in stages 2 and 3 are heuristic. The bound rests on exact identities, on the prover,
//! on the rounding analysis of routines, on the lemmas of the kernels, and on stage 5.
//!
//! A small float such as `f16` needs none of this: `pattern_table` lists all its results.

mod approximant;
mod assemble;
mod cancellation;
mod constant;
mod cover;
mod direct_fit;
mod domain;
mod factoring;
mod floats;
mod formula_analysis;
mod gaps;
mod goal;
mod graph;
mod greedy_cover;
mod identities;
mod inner_fit;
mod join;
mod kernel;
mod leading_term;
mod limits;
mod most_accurate;
mod near_tie;
mod notation;
mod pattern_point;
mod pattern_table;
mod periodic;
mod pieces;
mod plan;
mod plan_gaps;
mod plan_kernels;
mod pole_lattice;
mod probes;
mod propagation;
mod range;
mod resolution;
mod rewrite;
mod sign_change;
mod smooth_part;
mod special_identities;
mod special_values;
mod survey;
mod terms;
#[cfg(test)]
mod tests;
mod wide;
mod wide_float;

pub use self::formula_analysis::FormulaAnalysis;
use self::goal::AccuracyGoal;
pub use self::pattern_table::PatternProblem;
pub(crate) use self::survey::{branch_starts, tail_range};
use super::error_measure::{ErrorMeasure, ErrorUnit};
use super::routine::{Routine, ScalarValue};
use crate::formula::{Expression, Real, Symbolic, Symmetry};
use crate::numbers::{EvaluationError, FloatFormat, Magnitude};
use crate::work::WorkLimitError;

/// One end of the interval of a function.
#[derive(Clone)]
pub struct FunctionEnd {
    /// The first or the last argument. It is infinite if the interval reaches beyond every float.
    pub float: f64,
    /// The end as it was given, if it is finite.
    pub exact: Option<Symbolic>,
}

impl FunctionEnd {
    /// Returns whether the end is itself a finite float.
    fn is_exact(&self) -> bool {
        self.float.is_finite() && self.exact == Some(approximant::exact(self.float).into())
    }
}

#[derive(Clone)]
pub struct FunctionProblem<'a> {
    pub formula: &'a Expression,
    /// The type of the argument and of the result.
    pub format: FloatFormat,
    pub ends: [FunctionEnd; 2],
    /// Unless it is absolute, its floor must be at least the least normal number.
    pub measure: ErrorMeasure,
    pub tolerance: Magnitude,
    /// The most pieces that a table may have. With 0, no table is tried.
    pub max_pieces: usize,
}

pub struct FunctionSolution {
    pub routine: Routine,
    /// The rows of the table that the routine reads. Most functions have none.
    pub rows: Vec<Vec<ScalarValue>>,
    /// A proven bound on the error at every argument, in the problem's measure.
    pub max_error: Magnitude,
    /// A sentence that says how the function is computed.
    pub method: String,
    /// The symmetry that the function has exactly.
    pub symmetry: Option<Symmetry>,
}

#[derive(Clone, Debug)]
pub enum FunctionError {
    /// The formula is defined at no float of the interval.
    EmptyDomain,
    /// The formula's branches or its domain change too often.
    TooManySegments,
    /// Which branch applies near x, or the value or the limit at x, could not be decided.
    Undecided {
        x: f64,
    },
    /// No method met the tolerance for the arguments from `low` to `high`.
    Unreachable {
        low: f64,
        high: f64,
    },
    WorkLimit,
}

impl From<WorkLimitError> for FunctionError {
    fn from(_: WorkLimitError) -> Self {
        Self::WorkLimit
    }
}

impl FunctionProblem<'_> {
    /// Returns the error beyond which a function is of no use: a tenth, in the problem's unit.
    pub fn useless_tolerance(&self) -> Magnitude {
        let tenth = Magnitude::from_f64(0.1);
        match self.measure.unit {
            ErrorUnit::Ulps(format) => tenth.mul_pow2(format.precision()),
            _ => tenth,
        }
    }

    /// Returns the error that says that the tolerance is out of reach, and names no particular arguments.
    fn unreachable(&self) -> FunctionError {
        FunctionError::Unreachable { low: self.ends[0].float, high: self.ends[1].float }
    }

    /// Returns the formula's value at a finite float. At an end, a limit is taken from inside.
    fn value_at(&self, x: f64, bits: u32) -> Result<Real, EvaluationError> {
        let largest = self.format.max_value();
        let end = |side: usize| {
            Symbolic::from(approximant::exact(self.ends[side].float.clamp(-largest, largest)))
        };
        self.formula.value_in_interval(&approximant::exact(x).into(), [&end(0), &end(1)], bits)
    }
}
