//! Refuses a table at once if fitting and proving all of its pieces would pass the limit on work.
//!
//! Otherwise a macro would stall the build for half a minute, only to be refused. The forecast is the
//! number of pieces times the work that a few of them take. That work is discarded, so the table does
//! not depend on the limit. Each of those pieces gets a minimax fit, as any piece may need one.

use super::candidate::TableCandidate;
use super::estimate::PieceEstimate;
use super::problem::PiecewiseError;
use super::samples::MAX_DEGREE;
use super::target::TargetFunction;
use crate::collect::CollectVec;
use crate::numbers::{Ball, Magnitude};
use crate::work;

/// The number of evenly spread rows whose work is measured.
const SAMPLED_ROWS: usize = 7;

/// A table of up to this many rows is simply made, as a forecast would take a good part of the time.
const MAX_UNFORECAST_ROWS: usize = 4 * SAMPLED_ROWS;

/// One row settles the question, if it shows that the table needs less than 1/this of the limit.
const SAFE_FACTOR: u64 = 4;

/// Uses up the request's allowance of work, if the candidate is forecast to do so.
pub(super) fn check_work(
    target: &TargetFunction,
    candidate: &TableCandidate,
    tolerance: Magnitude,
) -> Result<(), PiecewiseError> {
    let rows = candidate.indexer.rows;
    if rows <= MAX_UNFORECAST_ROWS {
        return Ok(());
    }
    let (mut total, mut largest) = (0, 0);
    for sample in 0..SAMPLED_ROWS {
        let row = (2 * sample + 1) * rows / (2 * SAMPLED_ROWS);
        let work = work_of_row(target, candidate, row, tolerance)?;
        if sample == 0 && work.saturating_mul(SAFE_FACTOR * rows as u64) < work::remaining() {
            return Ok(());
        }
        (total, largest) = (total + work, largest.max(work));
    }
    // The costliest row is left out, as it may be the only one of its kind.
    let forecast = ((total - largest) / (SAMPLED_ROWS as u64 - 1)).saturating_mul(rows as u64);
    if forecast > work::remaining() {
        work::charge(forecast);
    }
    Ok(work::check()?)
}

/// Returns the work of estimating, fitting and proving the piece in one row.
fn work_of_row(
    target: &TargetFunction,
    candidate: &TableCandidate,
    row: usize,
    tolerance: Magnitude,
) -> Result<u64, PiecewiseError> {
    let Some(piece) = candidate.indexer.piece_in_row(row) else { return Ok(0) };
    let before = work::remaining();
    let estimate = PieceEstimate::new(target, &piece, MAX_DEGREE)?;
    let fit = target.fit(&piece, candidate.degree, &estimate, tolerance)?;
    if fit.estimated_error <= tolerance {
        let in_t = |(power, value): (usize, &Ball)| piece.rescaled(value.clone(), power, true);
        let mut coefficients = fit.coefficients.iter().enumerate().map_to_vec(in_t);
        coefficients.resize(candidate.degree + 1, Ball::integer(0, 64));
        target.prove(&piece, &coefficients, fit.is_relative, tolerance)?;
    }
    Ok(before - work::remaining())
}
