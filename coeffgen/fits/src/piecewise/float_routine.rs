//! Builds the float routine of a candidate piecewise table, and proves a bound on its error.
//!
//! The routine finds the row c and the variable t of the argument's piece, and evaluates the
//! polynomial with those coefficients. Its error on a piece has two parts, which are bounded
//! separately and added. The approximation error is the distance from the stored polynomial to the
//! function f in exact arithmetic. The rounding error is that of the routine's own operations, with
//! or without fused multiply-add.

use super::candidate::{BuildOutcome, TableCandidate};
use super::indexer::PIECE;
use super::layout::Piece;
use super::piece_fit::PieceFit;
use super::problem::PiecewiseError;
use super::solution::PiecewiseSolution;
use super::target::{PieceBound, TargetFunction};
use crate::collect::{CollectVec, MapEach};
use crate::numbers::{Ball, Magnitude};
use crate::routine::{FloatInterval, Routine, ScalarValue, Term};
use crate::{parallel, progress};

/// The highest degree that is evaluated by plain Horner's rule. Above it, the latency of that one
/// chain of operations outweighs the extra product of the second-order rule.
const MAX_HORNER_DEGREE: usize = 5;

/// Returns the candidate's indexing steps, followed by the evaluation of the polynomial.
fn evaluation_routine(TableCandidate { indexer, degree }: &TableCandidate) -> Routine {
    let mut routine = indexer.routine.clone();
    let (float, t) = (routine.input, || Term::Local("t"));
    routine.set("c", float, Term::Row(Box::new(Term::Local(PIECE))));
    let entry = |power| Term::Entry("c", power);
    // This applies Horner's rule to the coefficients `lowest`, `lowest + stride`, and so on.
    let horner = |routine: &mut Routine, name, variable: Term, lowest: usize, stride: usize| {
        let powers = (lowest..degree + 1).step_by(stride).rev().map(entry);
        powers
            .reduce(|sum, next| routine.set(name, float, sum * variable.clone() + next))
            .expect("a term")
    };
    let higher_terms = match *degree {
        // Even a constant gets a term 0 · t, so that NaN gives NaN.
        0 => Term::Float(0.0),
        1..=MAX_HORNER_DEGREE => horner(&mut routine, "p", t(), 1, 1),
        _ => {
            // The even and the odd terms form two chains of half the length, which a processor runs
            // side by side.
            let square = routine.set("t2", float, t() * t());
            let even = horner(&mut routine, "even", square.clone(), 2, 2);
            let odd = horner(&mut routine, "odd", square, 1, 2);
            even * t() + odd
        }
    };
    routine.result = higher_terms * t() + entry(0);
    routine
}

/// Rounds a fit to the float coefficients of t. Also returns whether the row is usable, which it is
/// not if a coefficient or t² overflows, or if underflow loses more than two ulps of the terms'
/// sum.
fn round_row(
    target: &TargetFunction,
    piece: &Piece,
    fitted: &PieceFit,
    degree: usize,
    keeps_margin: bool,
) -> (Vec<f64>, bool) {
    let (float, ends) = (target.arguments.scalar, [piece.first, piece.last]);
    let [left, right] =
        ends.map_each(|end| (target.arguments.ball(end) - &piece.centre).abs_midpoint());
    let (mut row, mut t_power_bound) = (vec![0.0; degree + 1], Magnitude::ONE);
    let (mut term_sum, mut rounding_loss) = (Magnitude::ZERO, Magnitude::ZERO);
    for (power, coefficient) in fitted.coefficients.iter().enumerate() {
        let ideal = piece.rescaled(coefficient.clone(), power, true);
        let stored = float.nearest(ideal.to_f64());
        // The factor 16 leaves room for the sums of Horner's rule.
        if stored.abs() > float.largest() / 16.0 && power > 0 && keeps_margin
            || stored.is_infinite()
        {
            return (row, false);
        }
        // Adding 0 turns -0 into +0.
        row[power] = stored + 0.0;
        term_sum = term_sum + ideal.abs_midpoint() * t_power_bound;
        rounding_loss =
            rounding_loss + (ideal - Ball::float(stored, 64)).abs_midpoint() * t_power_bound;
        t_power_bound = t_power_bound * left.max(right).mul_pow2(-piece.log_unit);
    }
    let square_overflows =
        degree > MAX_HORNER_DEGREE && left.max(right).pow(2) > Magnitude::from_f64(float.largest());
    (row, !square_overflows && rounding_loss <= float.half_ulp(term_sum).mul_pow2(2))
}

/// Builds the candidate's routine from the fits of these pieces, and proves its error on them.
pub(super) fn build(
    target: &TargetFunction,
    candidate: &TableCandidate,
    fitted: &[(&Piece, &PieceFit)],
    tolerance: Magnitude,
) -> Result<BuildOutcome, PiecewiseError> {
    let (routine, arguments, is_relative) =
        (evaluation_routine(candidate), target.arguments, target.problem.is_relative());
    let mut rows =
        vec![vec![ScalarValue::Float(0.0); candidate.degree + 1]; candidate.indexer.rows];
    // A large coefficient is a reason to scale. Once that is done, the proof decides about overflow.
    let keeps_margin = !candidate.indexer.uses_full_range && !candidate.indexer.is_scaled;
    for (piece, fit) in fitted {
        let (row, is_accurate) = round_row(target, piece, fit, candidate.degree, keeps_margin);
        if !is_accurate && !candidate.indexer.is_scaled {
            return Ok(BuildOutcome::NeedsScaling);
        }
        rows[piece.row] = row.into_iter().map_to_vec(ScalarValue::Float);
    }

    // The result is the maximum over all pieces. So no piece's bound needs to be tighter than the
    // worst piece's expected error, and the proofs may stop there.
    let estimated_error = fitted.iter().max_of(Magnitude::ZERO, |(_, fit)| fit.estimated_error);
    let is_smooth = target.problem.measure.is_smooth();
    let rounding = |(piece, _): &(&Piece, _)| {
        let [low, high] = [piece.first, piece.last].map_each(|end| arguments.x(end));
        let (tape, sufficient) =
            (routine.tape(low, &rows[piece.row]), estimated_error.mul_pow2(-5));
        if is_smooth {
            return tape.rounding_error_bound(low, high, is_relative, sufficient);
        }
        // The table is used only if it meets the tolerance, so that may be assumed in bounding |f|.
        tape.maximise(FloatInterval { low, high }, true, sufficient, &|local| {
            let abs_value = Magnitude::from_f64(local.value.min_abs());
            target.measure_error(local.error, target.measure().min_abs_value(abs_value, tolerance))
        })
    };
    let roundings = parallel::try_map(fitted, rounding)?;
    let total = |position: usize| fitted[position].1.estimated_error + roundings[position];
    let worst = (0..fitted.len()).max_of(Magnitude::ZERO, total);
    let sufficient_bound =
        (worst + worst.mul_pow2(-5)).min(tolerance.sub_down(tolerance.mul_pow2(-10)));

    let bound = |position: usize| -> Result<_, PiecewiseError> {
        let ((piece, fit), rounding) = (fitted[position], roundings[position]);
        let row: Vec<Ball> =
            rows[piece.row].iter().map_to_vec(|entry| Ball::float(entry.float(), 64));
        let bound =
            target.prove(piece, &row, fit.is_relative, sufficient_bound.sub_down(rounding))?;
        progress::advance(1);
        // A plain relative rounding error is relative to the polynomial p, and |p| <= (1 + error) |f|.
        let scale =
            if is_relative && is_smooth { Magnitude::ONE + bound.error } else { Magnitude::ONE };
        Ok(PieceBound { error: bound.error + rounding * scale, ..bound })
    };
    let (position, worst) = PieceBound::worst(&parallel::try_map(0..fitted.len(), bound)?);
    if worst.error > tolerance {
        return Ok(BuildOutcome::Missed(position, worst));
    }
    Ok(BuildOutcome::Met(Box::new(PiecewiseSolution {
        layout: candidate.indexer.layout.clone(),
        pieces: fitted.iter().map_to_vec(|&(piece, _)| piece.clone()),
        rows,
        entry: routine.input,
        guard_bits: 0,
        caps_distance: candidate.indexer.caps_distance,
        routine,
        max_error: worst.error,
    })))
}
