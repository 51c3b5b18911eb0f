//! A candidate's routine in integers, and its proof.
//!
//! The real coefficients are proven once. Then ever wider integers are tried, until the bits that
//! they drop leave the error within the tolerance.

use super::layout::PIECE;
use super::search::{BuildOutcome, TableCandidate};
use super::target::{PieceBound, PieceFit, TargetFunction, exact};
use super::{Piece, PiecewiseError, PiecewiseSolution, integer_index};
use crate::formula::Expression;
use crate::maths::prover::AnalysisError;
use crate::maths::routine::{FloatInterval, IntegerBounds, Routine, ScalarType, ScalarValue, Term};
use crate::numbers::float::{exponent_of, ldexp};
use crate::numbers::{Ball, FixedFormat, Magnitude};
use crate::{parallel, progress};

/// The bits of the arithmetic and of the entries, from the cheapest on a small processor.
const WIDTHS: [(u32, u32); 5] = [(32, 8), (32, 16), (32, 32), (64, 32), (64, 64)];

/// A piece's polynomial in its place t, from 0 to 1, and in steps of the result.
struct RealRow<'a> {
    piece: &'a Piece,
    coefficients: Vec<f64>,
    /// Of these coefficients in exact arithmetic. A piece of few arguments needs none.
    verdict: PieceBound,
}

#[derive(Clone, Copy)]
struct IntegerArithmetic {
    work: ScalarType,
    entry: ScalarType,
    /// The fraction bits of an entry beyond the result's.
    guard: i32,
    place_bits: u32,
}

/// A routine that is proven not to overflow.
struct IntegerRoutine {
    format: IntegerArithmetic,
    routine: Routine,
    entries: Vec<Vec<ScalarValue>>,
    /// Each row's result before it saturates, in units of 2^-`guard` steps if that is negative.
    spans: Vec<IntegerBounds>,
    /// What the result saturates at, in those units.
    limits: (i128, i128),
}

pub(super) fn build(
    target: &TargetFunction,
    candidate: &TableCandidate,
    fitted: &[(&Piece, &PieceFit)],
    fixed: FixedFormat,
    tolerance: Magnitude,
) -> Result<BuildOutcome, PiecewiseError> {
    let bits = i64::from(fixed.fraction_bits);
    let seen = fitted.iter().map(|(_, fit)| fit.seen).fold(Magnitude::ZERO, Magnitude::max);
    let row = |&(piece, fit): &(&'_ Piece, &PieceFit)| {
        let mut coefficients = vec![0.0; candidate.degree + 1];
        for (power, own) in fit.coefficients.iter().enumerate() {
            coefficients[power] = piece
                .rescaled(own.clone(), power, true)
                .mul_pow2(bits)
                .to_f64()
                .clamp(-1e100, 1e100);
        }
        let balls: Vec<Ball> =
            coefficients.iter().map(|&own| Ball::float(own, 64).mul_pow2(-bits)).collect();
        let verdict = match piece.is_few() {
            true => PieceBound { error: Magnitude::ZERO, at: piece.first },
            false => target.prove(piece, &balls, fit.is_relative, seen + seen.mul_pow2(-6))?,
        };
        progress::advance(1);
        Ok::<_, AnalysisError>((coefficients, verdict))
    };
    let mut rows = Vec::new();
    for (own, &(piece, _)) in parallel::map(fitted.iter().collect(), row).into_iter().zip(fitted) {
        let (coefficients, verdict) = own?;
        rows.push(RealRow { piece, coefficients, verdict });
    }

    let mut nearest = (0, PieceBound { error: Magnitude::INFINITE, at: rows[0].piece.first });
    for (work, entry) in WIDTHS {
        let Some(built) = widest(target, candidate, &rows, fixed, work, entry) else { continue };
        let verdict =
            |position: usize| built.verdict(target, &rows[position], position, fixed, tolerance);
        // A few rows are enough to rule out most formats.
        let mut worst = nearest;
        for stride in [rows.len().div_ceil(8), 1] {
            let verdicts = parallel::map((0..rows.len()).step_by(stride).collect(), verdict);
            let (place, verdict) =
                PieceBound::worst(verdicts.into_iter().collect::<Result<_, _>>()?);
            worst = (place * stride, verdict);
            if verdict.error > tolerance {
                break;
            }
        }
        if worst.1.error <= tolerance {
            let mut all =
                vec![vec![ScalarValue::Integer(0); candidate.degree + 1]; candidate.index.rows];
            rows.iter().zip(built.entries).for_each(|(row, entries)| all[row.piece.row] = entries);
            return Ok(BuildOutcome::Met(Box::new(PiecewiseSolution {
                layout: candidate.index.layout.clone(),
                pieces: rows.iter().map(|row| row.piece.clone()).collect(),
                rows: all,
                entry: built.format.entry,
                guard_bits: built.format.guard,
                caps_distance: false,
                routine: built.routine,
                max_error: worst.1.error,
            })));
        }
        nearest = if worst.1.error < nearest.1.error { worst } else { nearest };
    }
    Ok(BuildOutcome::Missed(nearest.0, nearest.1))
}

/// The routine with the most guard bits that these widths have room for.
fn widest(
    target: &TargetFunction,
    candidate: &TableCandidate,
    rows: &[RealRow],
    fixed: FixedFormat,
    work: u32,
    entry: u32,
) -> Option<IntegerRoutine> {
    let all = || rows.iter().flat_map(|row| &row.coefficients);
    let is_signed = entry == work || all().any(|&own| own < 0.0);
    let largest = all().fold(1f64, |most, own| most.max(own.abs()));
    let room = (entry - u32::from(is_signed)) as i32 - exponent_of(largest) as i32 - 1;
    let widest =
        rows.iter().map(|row| row.piece.log_unit + target.arguments.fraction_bits).max()?;
    // A product's bits are best shared evenly, if the place has that many.
    let place_bits = (widest as u32).min(work / 2 - 1);
    // C would widen a narrower result to `int` to scale it up.
    let least = if fixed.width >= 32 { 1 - fixed.width as i32 } else { 0 };
    let most = if candidate.degree == 0 { room.min(0) } else { room.min(24) };
    (least..=most).rev().find_map(|guard| {
        let entry = ScalarType::Integer { bits: entry, is_signed };
        IntegerRoutine::new(
            target,
            candidate,
            rows,
            fixed,
            IntegerArithmetic { work: ScalarType::signed(work), entry, guard, place_bits },
        )
    })
}

impl IntegerRoutine {
    fn new(
        target: &TargetFunction,
        candidate: &TableCandidate,
        rows: &[RealRow],
        fixed: FixedFormat,
        format: IntegerArithmetic,
    ) -> Option<Self> {
        let IntegerArithmetic { work, guard, place_bits, .. } = format;
        let mut routine = horner(candidate, format);
        let (mut entries, mut spans) = (Vec::new(), Vec::new());
        for RealRow { piece, coefficients, .. } in rows {
            let entry = |&own: &f64| {
                let ideal = ldexp(own, guard.into());
                IntegerBounds::rounded(ideal.round() as i128, ideal)
            };
            let row: Vec<IntegerBounds> = coefficients.iter().map(entry).collect();
            let (least, most) = format.entry.limits();
            row.iter().all(|own| (least..=most).contains(&own.minimum)).then_some(())?;
            let is_cut = piece.log_unit + target.arguments.fraction_bits > place_bits.into();
            let error = FloatInterval { low: if is_cut { -1.0 } else { 0.0 }, high: 0.0 };
            let place = IntegerBounds { minimum: 0, maximum: (1 << place_bits) - 1, error };
            spans.push(routine.truncation(
                if candidate.degree > 0 { "t" } else { "c" },
                place,
                &row,
            )?);
            entries.push(row.iter().map(|own| ScalarValue::Integer(own.minimum)).collect());
        }

        let output = ScalarType::Integer { bits: fixed.width, is_signed: fixed.is_signed };
        let lift = (-guard).max(0);
        let limits = (fixed.min_integer() >> lift, fixed.max_integer() >> lift);
        let least =
            spans.iter().any(|span| span.minimum < limits.0).then_some(Term::Integer(limits.0));
        let most =
            spans.iter().any(|span| span.maximum > limits.1).then_some(Term::Integer(limits.1));
        let result =
            routine.set("p", work, Term::Local("p").clamped(least, most)).cast(work, output);
        (lift + 1 < fixed.width as i32).then_some(())?;
        routine.result = if lift > 0 { result * Term::Integer(1 << lift) } else { result };
        routine.output = output;
        Some(Self { format, routine, entries, spans, limits })
    }

    fn verdict(
        &self,
        target: &TargetFunction,
        row: &RealRow,
        position: usize,
        fixed: FixedFormat,
        tolerance: Magnitude,
    ) -> Result<PieceBound, AnalysisError> {
        let (bits, piece) = (i64::from(fixed.fraction_bits), row.piece);
        let real = |steps: i128| Ball::integer(steps, 128).mul_pow2(-bits);
        if piece.is_few() {
            return target.at_each(piece, |ordinal, value| {
                let run =
                    self.routine.run(target.arguments.number(ordinal), &self.entries[position]);
                target.difference(run.result(), value).abs_upper()
            });
        }
        let (span, lift) = (self.spans[position], (-self.format.guard).max(0));
        let (unit, approximation) = (i64::from(lift) - bits, row.verdict.error);
        // For a relative error, a bound below |p|, and from that one below |f|.
        let least =
            FloatInterval::point((span.range() - span.error).min_abs()).magnitude().mul_pow2(unit);
        let least = least.sub_down(least * approximation);
        let mut error =
            approximation + target.weighted(span.error.magnitude().mul_pow2(unit), least);
        // Saturation brings the result nearer to f, unless f is beyond the limit itself.
        let sides = [
            (span.minimum < self.limits.0, self.limits.0, fixed.min_integer()),
            (span.maximum > self.limits.1, self.limits.1, fixed.max_integer()),
        ];
        for (is_upper, (is_reached, limit, own)) in [false, true].into_iter().zip(sides) {
            if !is_reached {
                continue;
            }
            let (excess, least) = if fixed.saturates {
                // As a share of the clamped f, the gap is largest where that is at the type's limit.
                (real(own - (limit << lift)).abs_upper(), real(own).abs_lower())
            } else {
                let beyond =
                    target.problem.f.clone() - Expression::from(exact(&real(limit << lift)));
                let beyond = Expression::Max(Box::new([
                    if is_upper { beyond } else { -beyond },
                    Expression::from(0),
                ]));
                let enough =
                    if target.problem.is_relative { Magnitude::ZERO } else { error.min(tolerance) };
                (target.largest(&beyond, [piece.first, piece.last], enough)?.error, least)
            };
            error = error.max(target.weighted(excess, least));
        }
        Ok(PieceBound { error, at: row.verdict.at })
    }
}

/// The steps up to the result `p`, before it saturates.
fn horner(TableCandidate { index, degree }: &TableCandidate, format: IntegerArithmetic) -> Routine {
    let IntegerArithmetic { work, guard, place_bits, .. } = format;
    let mut routine = index.routine.clone();
    let entry = |power| Term::Entry("c", power).cast(format.entry, work);
    routine.set("c", format.entry, Term::Row(Box::new(Term::Local(PIECE))));
    if *degree > 0 {
        routine.set(
            "t",
            work,
            integer_index::place(index, place_bits).cast(integer_index::word(index), work),
        );
    }
    let mut sum = routine.set("p", work, entry(*degree));
    for power in (0..*degree).rev() {
        // With no guard bits, the last product is what must be rounded.
        let half = if power == 0 && guard <= 0 { (1 << place_bits) / 2 } else { 0 };
        let product = sum * Term::Local("t") + Term::Integer(half);
        sum = routine.set("p", work, (product >> place_bits) + entry(power));
    }
    if guard > 0 {
        routine.set("p", work, (sum + Term::Integer(1 << (guard - 1))) >> guard as u32);
    }
    routine
}
