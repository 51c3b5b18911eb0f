//! A table of polynomials, one for each piece of an interval, and the routine that reads it.
//!
//! A survey finds where f is hard. A search then picks a layout and a degree from estimates. Only
//! then is each piece fitted and its error proven, and a piece that fails sends the search on.

mod arguments;
mod best_tolerance;
mod estimate;
mod float_index;
mod float_routine;
mod hard_points;
mod integer_index;
mod integer_routine;
mod layout;
mod search;
mod selection;
mod target;

pub(crate) use arguments::ArgumentRange;
pub(crate) use best_tolerance::BestTolerance;
pub(crate) use estimate::MAX_DEGREE;
pub(crate) use layout::{Piece, PieceLayout};

use self::search::TableSearch;
use self::target::TargetFunction;
use crate::formula::Expression;
use crate::maths::prover::AnalysisError;
use crate::maths::routine::{Routine, ScalarType, ScalarValue};
use crate::numbers::{Ball, FixedFormat, Magnitude};
use crate::work::WorkLimitError;

#[derive(Clone)]
pub(crate) struct PiecewiseProblem<'a> {
    pub f: &'a Expression,
    pub arguments: ArgumentRange,
    /// The result's type, unless it is the argument's float type.
    pub fixed: Option<FixedFormat>,
    pub tolerance: Magnitude,
    pub is_relative: bool,
    /// Those that the search may choose.
    pub degrees: std::ops::RangeInclusive<usize>,
    pub max_pieces: usize,
}

pub(crate) struct PiecewiseSolution {
    pub layout: PieceLayout,
    /// From left to right. A row that no argument takes has none.
    pub pieces: Vec<Piece>,
    pub rows: Vec<Vec<ScalarValue>>,
    /// The type of the entries.
    pub entry: ScalarType,
    /// An integer entry has this many more fraction bits than the result.
    pub guard_bits: i32,
    /// Whether a rounded distance that would overflow is replaced by the largest float.
    pub caps_distance: bool,
    pub routine: Routine,
    /// Proven, for every argument.
    pub max_error: Magnitude,
}

#[derive(Debug)]
pub(crate) enum PiecewiseError {
    /// f has no value somewhere, or no bound.
    Obstacle(AnalysisError),
    Jump {
        at: f64,
        size: f64,
    },
    /// A zero that keeps a relative error from any bound.
    Zero {
        at: f64,
    },
    /// A value that the result's type is too narrow for.
    OutOfRange {
        at: f64,
        value: Ball,
    },
    /// The tolerance can be met only against f clamped to the range of the result.
    NeedsSaturation {
        at: f64,
        value: Ball,
    },
    Unreachable(BestTolerance),
}

impl From<AnalysisError> for PiecewiseError {
    fn from(obstacle: AnalysisError) -> Self {
        Self::Obstacle(obstacle)
    }
}

impl From<WorkLimitError> for PiecewiseError {
    fn from(_: WorkLimitError) -> Self {
        Self::Obstacle(AnalysisError::Exhausted)
    }
}

pub(crate) fn solve(problem: &PiecewiseProblem) -> Result<PiecewiseSolution, PiecewiseError> {
    let target = TargetFunction::new(problem)?;
    let survey = hard_points::survey(&target)?;
    let mut search = TableSearch::new(&target, &survey);
    if let Some(solution) = search.solution(problem.tolerance)? {
        return Ok(solution);
    }
    if let Some(fixed) = problem.fixed.filter(|fixed| !fixed.saturates)
        && let Some(ordinal) = target.furthest_out_of_range(fixed)?
    {
        let saturated = PiecewiseProblem { fixed: Some(fixed.saturating(true)), ..problem.clone() };
        let saturated = TargetFunction::new(&saturated)?;
        if TableSearch::new(&saturated, &survey).solution(problem.tolerance)?.is_some() {
            return Err(PiecewiseError::NeedsSaturation {
                at: problem.arguments.x(ordinal),
                value: target.value_at(ordinal)?,
            });
        }
    }
    Err(best_tolerance::explain(&mut search, &survey)?)
}

impl PiecewiseSolution {
    pub fn degree(&self) -> usize {
        self.rows[0].len() - 1
    }

    pub fn bytes(&self) -> usize {
        self.rows.len() * self.rows[0].len() * self.entry.bits() as usize / 8
    }

    /// At each of these arguments, f and the routine's error, as the problem counts it.
    #[cfg(feature = "cli")]
    pub fn samples(
        &self,
        problem: &PiecewiseProblem,
        ordinals: &[i128],
    ) -> Result<Vec<[f64; 2]>, PiecewiseError> {
        let target = TargetFunction::new(problem)?;
        let sample = |&ordinal: &i128| {
            let piece = &self.pieces[self.pieces.partition_point(|piece| piece.last < ordinal)];
            let run = self.routine.run(problem.arguments.number(ordinal), &self.rows[piece.row]);
            let value = target.value_at(ordinal)?;
            let error = target.difference(run.result(), &value);
            let size = target.weighted(error.abs_midpoint(), value.abs_lower()).to_f64();
            Ok([value.to_f64(), if error.midpoint_is_negative() { -size } else { size }])
        };
        ordinals.iter().map(sample).collect()
    }
}
