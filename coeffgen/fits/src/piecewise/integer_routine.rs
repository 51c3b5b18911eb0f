//! Builds the integer routine of a candidate piecewise table, and proves a bound on its error.
//!
//! The routine evaluates a piece's polynomial by Horner's rule in fixed point. Its variable t is
//! the position in the piece, from 0 to 1. The entries carry guard bits, which are fraction bits
//! beyond the result's, and the result is rounded and clamped at the end. A step is one unit in the
//! last place of the result.
//!
//! The distance from the real polynomials to the function f is proven once. Then ever wider integer
//! types are tried, until no operation can overflow and the dropped bits leave the total error
//! within the tolerance.

use super::candidate::{BuildOutcome, TableCandidate};
use super::indexer::PIECE;
use super::integer_index;
use super::layout::Piece;
use super::piece_fit::PieceFit;
use super::problem::PiecewiseError;
use super::solution::PiecewiseSolution;
use super::target::{PieceBound, TargetFunction, exact};
use crate::collect::CollectVec;
use crate::formula::Expression;
use crate::numbers::float::{exponent_of, ldexp};
use crate::numbers::{Ball, FixedFormat, Magnitude};
use crate::prover::AnalysisError;
use crate::routine::{FloatInterval, IntegerBounds, Routine, ScalarType, ScalarValue, Term};
use crate::{parallel, progress};

/// The widths of the accumulator and of the entries, cheapest first for a small processor.
pub(super) const WIDTHS: [(u32, u32); 5] = [(32, 8), (32, 16), (32, 32), (64, 32), (64, 64)];

/// The limit on guard bits. More would change the error by a negligible part of a step.
const MAX_GUARD_BITS: i32 = 24;

/// The number of rows that are checked first, which is enough to rule out most widths.
const SPOT_CHECKS: usize = 8;

/// A piece's polynomial in t before its coefficients are rounded to integers.
struct RealRow<'a> {
    piece: &'a Piece,
    /// The coefficients in steps of the result, with the constant term first.
    coefficients: Vec<f64>,
    /// The proven error of this polynomial in exact arithmetic. It is an unused 0 for a piece with
    /// few arguments, where the finished routine is run at each.
    bound: PieceBound,
}

/// The integer types and the scaling with which the polynomials are evaluated.
#[derive(Clone, Copy)]
struct IntegerArithmetic {
    accumulator: ScalarType,
    entry: ScalarType,
    /// How many more fraction bits an entry has than the result. This is negative if it has fewer.
    guard_bits: i32,
    /// The number of fraction bits of t.
    t_bits: u32,
}

/// A routine and its table, which are proven not to overflow.
struct IntegerRoutine {
    format: IntegerArithmetic,
    routine: Routine,
    entries: Vec<Vec<ScalarValue>>,
    /// Each row's range and rounding error before clamping. The unit is a step, or 2^-`guard_bits`
    /// steps if the guard bits are negative.
    result_ranges: Vec<IntegerBounds>,
    /// The values at which the result is clamped, in the same unit.
    limits: (i128, i128),
}

/// Builds the cheapest routine that is proven to meet the tolerance on these pieces. If there is
/// none, the outcome names the worst piece of the routine that came closest.
pub(super) fn build<'a>(
    target: &TargetFunction,
    candidate: &TableCandidate,
    fitted: &[(&'a Piece, &PieceFit)],
    fixed: FixedFormat,
    tolerance: Magnitude,
) -> Result<BuildOutcome, PiecewiseError> {
    let bits = i64::from(fixed.fraction_bits);
    let estimated_error = fitted.iter().max_of(Magnitude::ZERO, |(_, fit)| fit.estimated_error);
    let row = |&(piece, fit): &(&'a Piece, &PieceFit)| {
        // The clamp keeps an absurd coefficient finite. No integer type will hold it anyway.
        let mut coefficients = vec![0.0; candidate.degree + 1];
        for (power, value) in fit.coefficients.iter().enumerate() {
            coefficients[power] = piece
                .rescaled(value.clone(), power, true)
                .mul_pow2(bits)
                .to_f64()
                .clamp(-1e100, 1e100);
        }
        let balls: Vec<Ball> =
            coefficients.iter().map_to_vec(|&value| Ball::float(value, 64).mul_pow2(-bits));
        let bound = match piece.has_few_arguments() {
            true => PieceBound { error: Magnitude::ZERO, at: piece.first },
            false => target.prove(
                piece,
                &balls,
                fit.is_relative,
                estimated_error + estimated_error.mul_pow2(-6),
            )?,
        };
        progress::advance(1);
        Ok::<_, AnalysisError>(RealRow { piece, coefficients, bound })
    };
    let rows = parallel::try_map(fitted, row)?;

    let mut best_miss = (0, PieceBound { error: Magnitude::INFINITE, at: rows[0].piece.first });
    for (accumulator, entry) in
        WIDTHS.into_iter().filter(|&widths| widths >= target.narrowest_arithmetic)
    {
        let Some(built) = with_most_guard_bits(target, candidate, &rows, fixed, accumulator, entry)
        else {
            continue;
        };
        let bound =
            |position: usize| built.bound(target, &rows[position], position, fixed, tolerance);
        let mut worst = best_miss;
        for stride in [rows.len().div_ceil(SPOT_CHECKS), 1] {
            let bounds = parallel::try_map((0..rows.len()).step_by(stride), bound)?;
            let (spot, bound) = PieceBound::worst(&bounds);
            worst = (spot * stride, bound);
            if bound.error > tolerance {
                break;
            }
        }
        if worst.1.error <= tolerance {
            let mut all =
                vec![vec![ScalarValue::Integer(0); candidate.degree + 1]; candidate.indexer.rows];
            for (row, entries) in rows.iter().zip(built.entries) {
                all[row.piece.row] = entries;
            }
            return Ok(BuildOutcome::Met(Box::new(PiecewiseSolution {
                layout: candidate.indexer.layout.clone(),
                pieces: rows.iter().map_to_vec(|row| row.piece.clone()),
                rows: all,
                entry: built.format.entry,
                guard_bits: built.format.guard_bits,
                caps_distance: false,
                routine: built.routine,
                max_error: worst.1.error,
            })));
        }
        best_miss = if worst.1.error < best_miss.1.error { worst } else { best_miss };
    }
    Ok(BuildOutcome::Missed(best_miss.0, best_miss.1))
}

/// Returns the routine with the most guard bits that does not overflow these widths, if there is
/// one.
fn with_most_guard_bits(
    target: &TargetFunction,
    candidate: &TableCandidate,
    rows: &[RealRow],
    fixed: FixedFormat,
    accumulator: u32,
    entry: u32,
) -> Option<IntegerRoutine> {
    // Narrow entries are unsigned where possible, which gains a bit.
    let (mut is_signed, mut largest) = (entry == accumulator, 1f64);
    for row in rows {
        for &value in &row.coefficients {
            is_signed |= value < 0.0;
            largest = largest.max(value.abs());
        }
    }
    let spare_bits = (entry - u32::from(is_signed)) as i32 - exponent_of(largest) as i32 - 1;
    let max_log_width =
        rows.iter().max_of(i64::MIN, |row| row.piece.log_unit + target.arguments.fraction_bits);
    // A product's bits are best shared evenly between its factors, if t has that many.
    let t_bits = (max_log_width as u32).min(accumulator / 2 - 1);
    // Negative guard bits need a final scaling, in which C would promote a narrow result to `int`.
    let min_guard = if fixed.storage_width() >= 32 { 1 - fixed.width as i32 } else { 0 };
    let max_guard =
        if candidate.degree == 0 { spare_bits.min(0) } else { spare_bits.min(MAX_GUARD_BITS) };
    (min_guard..=max_guard).rev().find_map(|guard_bits| {
        let entry = ScalarType::Integer { bits: entry, is_signed };
        IntegerRoutine::new(
            target,
            candidate,
            rows,
            fixed,
            IntegerArithmetic {
                accumulator: ScalarType::signed(accumulator),
                entry,
                guard_bits,
                t_bits,
            },
        )
    })
}

impl IntegerRoutine {
    /// Rounds the entries and builds the routine. Returns `None` if an entry or any operation may
    /// overflow.
    fn new(
        target: &TargetFunction,
        candidate: &TableCandidate,
        rows: &[RealRow],
        fixed: FixedFormat,
        format: IntegerArithmetic,
    ) -> Option<Self> {
        let IntegerArithmetic { accumulator, guard_bits, t_bits, .. } = format;
        let mut routine = horner(candidate, format);
        let (mut entries, mut result_ranges) = (Vec::new(), Vec::new());
        for RealRow { piece, coefficients, .. } in rows {
            let entry = |&value: &f64| {
                let ideal = ldexp(value, guard_bits.into());
                IntegerBounds::rounded(ideal.round() as i128, ideal)
            };
            let row: Vec<IntegerBounds> = coefficients.iter().map_to_vec(entry);
            let (min, max) = format.entry.limits();
            row.iter().all(|value| (min..=max).contains(&value.minimum)).then_some(())?;
            // If the piece has more arguments than t has values, t is too small by less than one
            // unit.
            let is_t_truncated = piece.log_unit + target.arguments.fraction_bits > t_bits.into();
            let error = FloatInterval { low: if is_t_truncated { -1.0 } else { 0.0 }, high: 0.0 };
            let position_in_piece = IntegerBounds { minimum: 0, maximum: (1 << t_bits) - 1, error };
            result_ranges.push(routine.truncation(
                if candidate.degree > 0 { "t" } else { "c" },
                position_in_piece,
                &row,
            )?);
            entries.push(row.iter().map_to_vec(|value| ScalarValue::Integer(value.minimum)));
        }

        let output =
            ScalarType::Integer { bits: fixed.storage_width(), is_signed: fixed.is_signed };
        // The result is clamped only at those limits that some row can pass.
        let result_shift = (-guard_bits).max(0);
        let limits = (fixed.min_integer() >> result_shift, fixed.max_integer() >> result_shift);
        let min = result_ranges
            .iter()
            .any(|range| range.minimum < limits.0)
            .then_some(Term::Integer(limits.0));
        let max = result_ranges
            .iter()
            .any(|range| range.maximum > limits.1)
            .then_some(Term::Integer(limits.1));
        let result = routine
            .set("p", accumulator, Term::Local("p").clamped(min, max))
            .cast(accumulator, output);
        (result_shift + 1 < fixed.width as i32).then_some(())?;
        routine.result =
            if result_shift > 0 { result * Term::Integer(1 << result_shift) } else { result };
        routine.output = output;
        Some(Self { format, routine, entries, result_ranges, limits })
    }

    /// Proves a bound on the routine's total error on the piece of `row`, which is at `position`.
    fn bound(
        &self,
        target: &TargetFunction,
        row: &RealRow,
        position: usize,
        fixed: FixedFormat,
        tolerance: Magnitude,
    ) -> Result<PieceBound, AnalysisError> {
        let (bits, piece) = (i64::from(fixed.fraction_bits), row.piece);
        let real = |steps: i128| Ball::integer(steps, 128).mul_pow2(-bits);
        if piece.has_few_arguments() {
            return target.max_error_by_enumeration(piece, |ordinal, value| {
                let run =
                    self.routine.run(target.arguments.number(ordinal), &self.entries[position]);
                target.difference(run.result(), value).abs_upper()
            });
        }
        let (range, result_shift) =
            (self.result_ranges[position], (-self.format.guard_bits).max(0));
        let (unit, approximation) = (i64::from(result_shift) - bits, row.bound.error);
        // A relative error needs a lower bound on |f|. The computed range less its error bounds the
        // real polynomial p, and |f| >= |p| (1 - approximation).
        let min_abs = FloatInterval::point((range.range() - range.error).min_abs())
            .magnitude()
            .mul_pow2(unit);
        let min_abs = min_abs.sub_down(min_abs * approximation);
        let mut error =
            approximation + target.measure_error(range.error.magnitude().mul_pow2(unit), min_abs);
        // Clamping moves the result towards f, unless f is itself beyond the limit. In that case
        // the error is the distance from the limit to f, or to the clamped f if the type saturates.
        let ends_of_range = [
            (range.minimum < self.limits.0, self.limits.0, fixed.min_integer()),
            (range.maximum > self.limits.1, self.limits.1, fixed.max_integer()),
        ];
        for (is_upper, (is_reached, limit, type_limit)) in
            [false, true].into_iter().zip(ends_of_range)
        {
            if !is_reached {
                continue;
            }
            let (excess, min_abs) = if fixed.saturates {
                // Relative to the clamped f, that distance is largest where f is at the type's limit.
                (
                    real(type_limit - (limit << result_shift)).abs_upper(),
                    real(type_limit).abs_lower(),
                )
            } else {
                let overshoot = target.problem.f.clone()
                    - Expression::from(exact(&real(limit << result_shift)));
                let overshoot = Expression::Max(Box::new([
                    if is_upper { overshoot } else { -overshoot },
                    Expression::from(0),
                ]));
                let sufficient_bound = if target.problem.is_relative() {
                    Magnitude::ZERO
                } else {
                    error.min(tolerance)
                };
                (
                    target
                        .prove_maximum(&overshoot, [piece.first, piece.last], sufficient_bound)?
                        .error,
                    min_abs,
                )
            };
            error = error.max(target.measure_error(excess, min_abs));
        }
        Ok(PieceBound { error, at: row.bound.at })
    }
}

/// Returns the steps up to the rounded result `p`, before it is clamped.
fn horner(
    TableCandidate { indexer, degree }: &TableCandidate,
    format: IntegerArithmetic,
) -> Routine {
    let IntegerArithmetic { accumulator, guard_bits, t_bits, .. } = format;
    let mut routine = indexer.routine.clone();
    let entry = |power| Term::Entry("c", power).cast(format.entry, accumulator);
    routine.set("c", format.entry, Term::Row(Box::new(Term::Local(PIECE))));
    if *degree > 0 {
        routine.set(
            "t",
            accumulator,
            integer_index::position_in_piece(indexer, t_bits)
                .cast(integer_index::word(indexer), accumulator),
        );
    }
    let mut sum = routine.set("p", accumulator, entry(*degree));
    for power in (0..*degree).rev() {
        // Without guard bits there is no final shift, so the last product is what must be rounded.
        let half = if power == 0 && guard_bits <= 0 { (1 << t_bits) / 2 } else { 0 };
        let product = sum * Term::Local("t") + Term::Integer(half);
        sum = routine.set("p", accumulator, (product >> t_bits) + entry(power));
    }
    if guard_bits > 0 {
        routine.set(
            "p",
            accumulator,
            (sum + Term::Integer(1 << (guard_bits - 1))) >> guard_bits as u32,
        );
    }
    routine
}
