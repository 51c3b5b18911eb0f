//! A candidate's routine in floats, and its proof.

use super::layout::PIECE;
use super::search::{BuildOutcome, TableCandidate};
use super::target::{PieceBound, PieceFit, TargetFunction};
use super::{Piece, PiecewiseError, PiecewiseSolution};
use crate::maths::routine::{Routine, ScalarValue, Term};
use crate::numbers::{Ball, Magnitude};
use crate::{parallel, progress};

fn routine(TableCandidate { index, degree }: &TableCandidate) -> Routine {
    let mut routine = index.routine.clone();
    let (float, t) = (routine.input, || Term::Local("t"));
    routine.set("c", float, Term::Row(Box::new(Term::Local(PIECE))));
    let entry = |power| Term::Entry("c", power);
    // Horner's rule on every so many entries, from the last down to `lowest`.
    let horner = |routine: &mut Routine, name, variable: Term, lowest: usize, stride: usize| {
        let powers = (lowest..degree + 1).step_by(stride).rev().map(entry);
        powers
            .reduce(|sum, next| routine.set(name, float, sum * variable.clone() + next))
            .expect("a term")
    };
    let rest = match *degree {
        // So that NaN gives NaN.
        0 => Term::Float(0.0),
        1..=5 => horner(&mut routine, "p", t(), 1, 1),
        // Two chains half as long, which a processor runs side by side.
        _ => {
            let square = routine.set("t2", float, t() * t());
            let even = horner(&mut routine, "even", square.clone(), 2, 2);
            let odd = horner(&mut routine, "odd", square, 1, 2);
            even * t() + odd
        }
    };
    routine.result = rest * t() + entry(0);
    routine
}

/// The coefficients of t as floats, and whether they are as good as those that were fitted.
fn row(
    target: &TargetFunction,
    piece: &Piece,
    fitted: &PieceFit,
    degree: usize,
    uses_full_range: bool,
) -> (Vec<f64>, bool) {
    let (float, ends) = (target.arguments.scalar, [piece.first, piece.last]);
    let [left, right] = ends.map(|end| (target.arguments.ball(end) - &piece.centre).abs_midpoint());
    let (mut row, mut reach) = (vec![0.0; degree + 1], Magnitude::ONE);
    let (mut size, mut lost) = (Magnitude::ZERO, Magnitude::ZERO);
    for (power, coefficient) in fitted.coefficients.iter().enumerate() {
        let wanted = piece.rescaled(coefficient.clone(), power, true);
        let stored = float.nearest(wanted.to_f64());
        if stored.abs() > float.largest() / 16.0 && power > 0 && !uses_full_range
            || stored.is_infinite()
        {
            return (row, false);
        }
        row[power] = stored + 0.0;
        size = size + wanted.abs_midpoint() * reach;
        lost = lost + (wanted - Ball::float(stored, 64)).abs_midpoint() * reach;
        reach = reach * left.max(right).mul_pow2(-piece.log_unit);
    }
    let square_overflows =
        degree > 5 && left.max(right).pow(2) > Magnitude::from_f64(float.largest());
    (row, !square_overflows && lost <= float.half_ulp(size).mul_pow2(2))
}

pub(super) fn build(
    target: &TargetFunction,
    candidate: &TableCandidate,
    fitted: &[(&Piece, &PieceFit)],
    tolerance: Magnitude,
) -> Result<BuildOutcome, PiecewiseError> {
    let (routine, arguments, is_relative) =
        (routine(candidate), target.arguments, target.problem.is_relative);
    let mut rows = vec![vec![ScalarValue::Float(0.0); candidate.degree + 1]; candidate.index.rows];
    for (piece, fit) in fitted {
        let (row, is_faithful) =
            row(target, piece, fit, candidate.degree, candidate.index.uses_full_range);
        if !is_faithful && !candidate.index.is_scaled {
            return Ok(BuildOutcome::NeedsScaling);
        }
        rows[piece.row] = row.into_iter().map(ScalarValue::Float).collect();
    }

    // No piece's bound need be any closer than to the worst piece's error.
    let seen = fitted.iter().map(|(_, fit)| fit.seen).fold(Magnitude::ZERO, Magnitude::max);
    let rounding = |(piece, _): &(&Piece, _)| {
        let [low, high] = [piece.first, piece.last].map(|end| arguments.x(end));
        routine.tape(low, &rows[piece.row]).rounding_error_bound(
            low,
            high,
            is_relative,
            seen.mul_pow2(-5),
        )
    };
    let roundings = parallel::map(fitted.iter().collect(), rounding)
        .into_iter()
        .collect::<Result<Vec<_>, _>>()?;
    let wholes = fitted.iter().zip(&roundings).map(|((_, fit), &rounding)| fit.seen + rounding);
    let worst = wholes.fold(Magnitude::ZERO, Magnitude::max);
    let aim = (worst + worst.mul_pow2(-5)).min(tolerance.sub_down(tolerance.mul_pow2(-10)));

    let verdict = |(&(piece, fit), rounding): (&(&Piece, &PieceFit), Magnitude)| {
        let row: Vec<Ball> =
            rows[piece.row].iter().map(|own| Ball::float(own.float(), 64)).collect();
        let verdict = target.prove(piece, &row, fit.is_relative, aim.sub_down(rounding))?;
        progress::advance(1);
        // The rounding is relative to the polynomial, which is within that error of f.
        let scale = if is_relative { Magnitude::ONE + verdict.error } else { Magnitude::ONE };
        Ok(PieceBound { error: verdict.error + rounding * scale, ..verdict })
    };
    let verdicts = parallel::map(fitted.iter().zip(roundings).collect(), verdict);
    let (position, worst) =
        PieceBound::worst(verdicts.into_iter().collect::<Result<_, PiecewiseError>>()?);
    if worst.error > tolerance {
        return Ok(BuildOutcome::Missed(position, worst));
    }
    Ok(BuildOutcome::Met(Box::new(PiecewiseSolution {
        layout: candidate.index.layout.clone(),
        pieces: fitted.iter().map(|&(piece, _)| piece.clone()).collect(),
        rows,
        entry: routine.input,
        guard_bits: 0,
        caps_distance: candidate.index.caps_distance,
        routine,
        max_error: worst.error,
    })))
}
