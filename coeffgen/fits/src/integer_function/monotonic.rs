//! Makes the table of an integer function monotonic wherever f is, and proves that by running every
//! argument.
//!
//! From one argument to the next, the result may rise only if f is proven to rise, and may fall only
//! if f is proven to fall. A minimax table breaks that rule in three ways: neighbouring pieces err in
//! opposite directions at their join, a polynomial turns back where f is nearly flat, and the bits
//! that Horner's rule discards form a sawtooth.
//!
//! The pieces are checked from left to right, and one that fails gets a new row from `refit`. The
//! check is the whole proof: it covers the error, the pinned results and overflow as well, so nothing
//! depends on how a row was found.

use std::cmp::Ordering;

use super::IntegerPlan;
use super::assemble::table_stage;
use super::refit::PieceRefit;
use super::target::IntegerTarget;
use crate::AnalysisError;
use crate::collect::{CollectVec, MapEach, PushAll};
use crate::numbers::{Ball, Magnitude};
use crate::parallel;
use crate::piecewise::{Piece, PiecewiseSolution};
use crate::routine::{Routine, ScalarValue};
use crate::work::{self, WorkLimitError};

/// The number of rows that are tried for a piece, for each limit on its last result.
const MAX_ROWS: u32 = 24;

/// The values of f that one thread computes at a time.
const CHUNK_LENGTH: usize = 1024;

/// The work that is charged for running one argument, in nominal nanoseconds.
const RUN_COST: u64 = 1000;

/// The values of f at every tabulated argument, and at the nearest argument of each tail.
pub(super) struct ExhaustiveCheck<'a> {
    pub target: &'a IntegerTarget<'a>,
    pub plan: &'a IntegerPlan,
    first: i128,
    values: Vec<Ball>,
}

pub(super) enum RepairError {
    /// No row was found for the piece that holds the argument `at`. If `is_rounding` is set, a real
    /// polynomial would do, and the integer arithmetic is too coarse to follow it.
    Piece {
        at: i128,
        is_rounding: bool,
    },
    WorkLimit(WorkLimitError),
}

impl From<WorkLimitError> for RepairError {
    fn from(error: WorkLimitError) -> Self {
        Self::WorkLimit(error)
    }
}

/// The results just before and just after a piece, where they are known.
#[derive(Clone, Copy)]
pub(super) struct NeighbourResults {
    pub before: Option<i128>,
    pub after: Option<i128>,
}

/// The reason why a row does not serve its piece.
#[derive(Clone, Copy)]
pub(super) enum RowFault {
    Overflow,
    /// The result at this argument is too far from f, or is not the pinned one.
    Value(i128),
    /// The result moves against f from this argument to the next.
    Direction(i128),
}

/// A row that passes the check, with its largest error and its last result.
struct CheckedRow {
    row: Vec<ScalarValue>,
    error: Magnitude,
    last_result: i128,
}

impl<'a> ExhaustiveCheck<'a> {
    pub fn new(
        target: &'a IntegerTarget<'a>,
        plan: &'a IntegerPlan,
    ) -> Result<Self, AnalysisError> {
        let first = plan.tabulated.first - i128::from(plan.tails[0].is_some());
        let last = plan.tabulated.last + i128::from(plan.tails[1].is_some());
        let chunk = |start: i128| {
            let arguments = (start..=last).take(CHUNK_LENGTH);
            arguments.try_map_to_vec(|argument| target.value(argument))
        };
        let mut values = Vec::new();
        for chunk in parallel::map((first..=last).step_by(CHUNK_LENGTH), chunk) {
            values.push_all(chunk?);
        }
        Ok(Self { target, plan, first, values })
    }

    pub fn value(&self, argument: i128) -> &Ball {
        &self.values[(argument - self.first) as usize]
    }

    /// Returns how f at the next argument compares with f at this one. If that is undecided, this is
    /// `Equal`, which forbids any change of the result and is therefore safe.
    pub fn direction(&self, argument: i128) -> Ordering {
        (self.value(argument + 1) - self.value(argument)).cmp_zero().unwrap_or(Ordering::Equal)
    }

    pub fn pinned(&self, argument: i128) -> Option<i128> {
        self.plan.pins.iter().find(|pin| pin.argument == argument).map(|pin| pin.result)
    }

    /// Replaces the rows that fail the check, and returns the largest error of the table.
    pub fn repair(&self, solution: &mut PiecewiseSolution) -> Result<Magnitude, RepairError> {
        let stage = table_stage(solution, self.target.problem.output, self.plan.range, None);
        let horner = solution.unclamped_routine();
        let mut before = self.plan.tails[0].map(|tail| tail.result);
        let mut max_error = Magnitude::ZERO;
        for position in 0..solution.pieces.len() {
            let piece = &solution.pieces[position];
            // The piece first tries to leave the next one as it is, then to meet it half way, and
            // then leaves the join to it.
            let mut afters = match solution.pieces.get(position + 1) {
                None => vec![self.plan.tails[1].map(|tail| tail.result)],
                Some(next) if self.pinned(next.first).is_some() => vec![self.pinned(next.first)],
                Some(next) => {
                    let [own, next] = [(piece.last, piece.row), (next.first, next.row)]
                        .map_each(|(argument, row)| result(&stage, argument, &solution.rows[row]));
                    vec![Some(next), Some(own.midpoint(next)), None]
                }
            };
            afters.dedup();
            let (mut found, mut is_rounding) = (None, false);
            for after in afters {
                let neighbours = NeighbourResults { before, after };
                let check = |row: Vec<ScalarValue>| {
                    solution.unclamped_range(&horner, piece, &row).ok_or(RowFault::Overflow)?;
                    self.check(&stage, piece, row, neighbours)
                };
                let mut outcome = check(solution.rows[piece.row].clone());
                let mut refit = None;
                for attempt in 0..MAX_ROWS {
                    work::check()?;
                    let Err(fault) = outcome else { break };
                    let refit = refit
                        .get_or_insert_with(|| PieceRefit::new(self, solution, piece, neighbours));
                    let Some(row) = refit.next_row(fault, attempt)? else { break };
                    is_rounding |= attempt + 1 == MAX_ROWS;
                    outcome = check(row);
                }
                found = outcome.ok();
                if found.is_some() {
                    break;
                }
            }
            let checked = found
                .ok_or(RepairError::Piece { at: piece.first.midpoint(piece.last), is_rounding })?;
            (before, max_error) = (Some(checked.last_result), max_error.max(checked.error));
            let row = piece.row;
            solution.rows[row] = checked.row;
        }
        Ok(max_error)
    }

    /// Runs `stage` with this row on every argument of a piece, and stops at the first fault.
    fn check(
        &self,
        stage: &Routine,
        piece: &Piece,
        row: Vec<ScalarValue>,
        neighbours: NeighbourResults,
    ) -> Result<CheckedRow, RowFault> {
        let check_step = |argument: i128, from: Option<i128>, to: Option<i128>| match from.zip(to) {
            Some((from, to)) if from != to && to.cmp(&from) != self.direction(argument) => {
                Err(RowFault::Direction(argument))
            }
            _ => Ok(()),
        };
        // The right join is a likely fault, and would otherwise be found last.
        let last_result = result(stage, piece.last, &row);
        check_step(piece.last, Some(last_result), neighbours.after)?;
        let (mut previous, mut max_error) = (neighbours.before, Magnitude::ZERO);
        for argument in piece.first..=piece.last {
            let result = result(stage, argument, &row);
            check_step(argument - 1, previous, Some(result))?;
            let error = self.target.error(result, self.value(argument));
            if error > self.plan.tolerance
                || self.pinned(argument).is_some_and(|pinned| pinned != result)
            {
                return Err(RowFault::Value(argument));
            }
            (previous, max_error) = (Some(result), max_error.max(error));
        }
        Ok(CheckedRow { row, error: max_error, last_result })
    }
}

fn result(stage: &Routine, argument: i128, row: &[ScalarValue]) -> i128 {
    work::charge(RUN_COST);
    stage.run(ScalarValue::Integer(argument), row).result().integer()
}
