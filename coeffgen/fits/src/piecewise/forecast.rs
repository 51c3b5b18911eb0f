//! Refuses a table at once if fitting and proving all of its pieces would pass the limit on work.
//!
//! Otherwise a macro would stall the build for half a minute, only to be refused. The forecast is the
//! number of pieces times the work that a few of them take. That work is discarded, so the table does
//! not depend on the limit. Each of those pieces gets a minimax fit, as any piece may need one.
//!
//! Merely finding the layout of a very large table takes seconds. So a rougher forecast comes first,
//! from the widths over which a polynomial of the highest degree follows the function f.

use super::candidate::TableCandidate;
use super::estimate::PieceEstimate;
use super::layout::Piece;
use super::problem::PiecewiseError;
use super::samples::{ChebyshevSamples, MAX_DEGREE, Sampling};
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

/// A table has at least one piece for this many of the subintervals that bisection finds. Those may be
/// half as wide as they could be, and narrower by 8^(1/13) again as they meet an eighth of the tolerance.
const SUBINTERVALS_PER_PIECE: f64 = 2.4;

/// The rough forecast is given up after this much work, which takes a macro about two seconds.
const MAX_ROUGH_NANOSECONDS: u64 = 100_000_000;

/// Returns whether a polynomial of the highest degree follows f where these samples were taken.
type IsResolved = fn(&TargetFunction, &ChebyshevSamples) -> bool;

/// Uses up the request's allowance of work, if any table for this function is forecast to do so.
pub(super) fn check_work_roughly(
    target: &TargetFunction,
    is_resolved: IsResolved,
) -> Result<(), PiecewiseError> {
    // The pieces may be spread evenly in x, or evenly over the binades, as the ordinals of floats are.
    for is_by_ordinals in [false, true] {
        let (limit, mut is_hopeless) = (work::remaining() as f64, false);
        work::trial(MAX_ROUGH_NANOSECONDS, &mut || {
            // A failure is left for the search to find and to report.
            is_hopeless =
                is_too_much_work(target, is_resolved, is_by_ordinals, limit).unwrap_or(false);
        });
        work::expect(if is_hopeless { u64::MAX } else { 0 })?;
    }
    Ok(())
}

/// Returns whether any table is forecast to take more work than `limit`.
///
/// The interval is divided into equal parts. Each is bisected towards its middle until f is resolved,
/// and the number of bisections gives its number of pieces. A few middles may lie near singularities,
/// so the answer is yes only if the first part, and most of the parts, exceed their share of the limit.
fn is_too_much_work(
    target: &TargetFunction,
    is_resolved: IsResolved,
    is_by_ordinals: bool,
    limit: f64,
) -> Result<bool, PiecewiseError> {
    let (arguments, problem) = (target.arguments, target.problem);
    let between = |first: i128, last: i128, fraction: f64| match is_by_ordinals {
        true => first + ((last - first) as f64 * fraction) as i128,
        false => arguments.between(first, last, fraction),
    };
    let boundary =
        |part| between(arguments.first, arguments.last, part as f64 / SAMPLED_ROWS as f64);
    let mut costly_parts = 0;
    for part in 0..SAMPLED_ROWS {
        let (first, last) = (boundary(part), boundary(part + 1).min(arguments.last));
        let mut piece = Piece::for_estimate(first, last, arguments.ball(first));
        let mut subintervals = 1.0;
        loop {
            // Among so few arguments a table may hold each value, which is far less work than a fit.
            if piece.has_few_arguments() {
                return Ok(false);
            }
            work::check()?;
            let ends = [piece.first, piece.last];
            if is_resolved(target, &ChebyshevSamples::new(target, ends, Sampling::FINEST)?) {
                break;
            }
            let cut = between(piece.first, piece.last, 0.5).clamp(piece.first + 1, piece.last - 1);
            if subintervals == 1.0 {
                piece.first = cut
            } else {
                piece.last = cut
            }
            subintervals *= 2.0;
        }
        piece.centre = arguments.ball(arguments.between(piece.first, piece.last, 0.5));
        let piece_work = work_of_piece(target, &piece, *problem.degrees.end(), problem.tolerance)?;
        let table_work =
            piece_work as f64 * subintervals * SAMPLED_ROWS as f64 / SUBINTERVALS_PER_PIECE;
        if table_work > limit {
            costly_parts += 1;
        } else if part == 0 {
            break;
        }
        if 2 * costly_parts > SAMPLED_ROWS {
            return Ok(true);
        }
    }
    Ok(false)
}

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
        let work = match candidate.indexer.piece_in_row(row) {
            Some(piece) => work_of_piece(target, &piece, candidate.degree, tolerance)?,
            None => 0,
        };
        if sample == 0 && work.saturating_mul(SAFE_FACTOR * rows as u64) < work::remaining() {
            return Ok(());
        }
        (total, largest) = (total + work, largest.max(work));
    }
    // The costliest row is left out, as it may be the only one of its kind.
    let forecast = ((total - largest) / (SAMPLED_ROWS as u64 - 1)).saturating_mul(rows as u64);
    Ok(work::expect(forecast)?)
}

/// Returns the work of estimating, fitting and proving one piece.
fn work_of_piece(
    target: &TargetFunction,
    piece: &Piece,
    degree: usize,
    tolerance: Magnitude,
) -> Result<u64, PiecewiseError> {
    let before = work::remaining();
    let estimate = PieceEstimate::new(target, piece, MAX_DEGREE)?;
    let fit = target.fit(piece, degree, &estimate, tolerance)?;
    if fit.estimated_error <= tolerance {
        let in_t = |(power, value): (usize, &Ball)| piece.rescaled(value.clone(), power, true);
        let mut coefficients = fit.coefficients.iter().enumerate().map_to_vec(in_t);
        coefficients.resize(degree + 1, Ball::integer(0, 64));
        target.prove(piece, &coefficients, fit.is_relative, tolerance)?;
    }
    Ok(before - work::remaining())
}
