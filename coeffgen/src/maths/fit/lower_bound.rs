//! A proof that no real coefficients do better, from the programme's dual solution.
//!
//! Let a fit have the errors e_i at some points, and a rival the errors z_i. For polynomials,
//! y = e - z is Ad for some d, where the rows of A are the fit's gradients. For quotients the same
//! holds of y_i = (e_i - z_i) u_i, where u_i, the rival's denominator over the fit's, keeps its sign.
//! The dual gives a λ with Aᵀλ nearly 0, and so a small κ with |λ·y| <= κ max |y_i|.

use num_bigint::Sign;
use num_traits::{Signed, Zero};

use super::approximant::Approximant;
use super::error_curve::ErrorCurve;
use super::free_terms::FreeTerms;
use super::matrix::{FloatMatrix, dot_products, inverse, max_norm, transposed};
use super::orthogonal_basis::OrthogonalBasis;
use super::samples::FitSamples;
use super::simplex::{Constraint, MinimaxProgram};
use crate::numbers::float::power_of_two;
use crate::numbers::{Ball, Magnitude, Rational, rational};
use crate::sorted::sort_by;
use crate::work::{self, WorkLimitError};

/// It is 0 where the proof fails.
pub(super) fn least_error(
    samples: &FitSamples,
    fit: &Approximant,
) -> Result<Rational, WorkLimitError> {
    let basis = &samples.problem.basis;
    let terms = independent(FreeTerms::unreduced(samples), fit).terms();
    let curve = ErrorCurve::new(samples, fit)?;
    let mut points = samples.representatives();
    // The points where the error is level, and others so that the rows have full rank.
    let is_high =
        |&i: &usize| curve.errors[i].abs() > curve.max_scaled_error() * (1.0 - power_of_two(-16));
    points.extend(curve.peaks(samples).iter().map(|around| around[1]));
    points.extend((0..samples.all.len()).rev().filter(is_high).take(4 * terms.len() + 4));
    sort_by(&mut points, Ord::cmp);
    points.dedup();

    let frame = OrthogonalBasis::of(samples, fit, &terms)?;
    let mut programme = MinimaxProgram::new(terms.len());
    let (mut rows, mut radius) = (FloatMatrix::new(), Magnitude::ZERO);
    for &i in &points {
        work::check()?;
        let row: Vec<Ball> = frame.enclose(&fit.gradient(basis, &samples.all[i], &terms)).collect();
        radius = row.iter().map(Ball::radius).fold(radius, Magnitude::max);
        rows.push(row.iter().map(Ball::to_f64).collect());
        programme.push(Constraint::near(rows[rows.len() - 1].clone(), curve.errors[i]));
    }
    if !curve.max_scaled_error().is_finite() || programme.solve()?.is_none() {
        return Ok(Rational::zero());
    }
    let dual = programme.multipliers();
    let chosen: FloatMatrix = dual.iter().map(|&(k, _)| rows[k].clone()).collect();
    let multipliers: Vec<f64> = dual.iter().map(|&(_, multiplier)| multiplier).collect();
    let error = |k: usize| fit.error(basis, &samples.all[points[k]]);
    let errors: Vec<Ball> = dual.iter().map(|&(k, _)| error(k)).collect();
    let leak = |all: &FloatMatrix| leak(all, &chosen, &multipliers, radius.to_f64());
    let bound = if fit.denominator.is_empty() {
        let most =
            (0..points.len()).map(|k| error(k).abs_upper()).fold(Magnitude::ZERO, Magnitude::max);
        leak(&rows).and_then(|leak| of_polynomials(&multipliers, &errors, leak, most))
    } else {
        leak(&chosen).and_then(|leak| of_quotients(&multipliers, &errors, leak))
    };
    Ok(bound.filter(Signed::is_positive).unwrap_or_default())
}

/// Leaves out the denominator's terms whose gradients are combinations of the others'. They are
/// where P and Q could both be multiplied by 1 + x^k, which changes nothing.
fn independent(mut shape: FreeTerms, fit: &Approximant) -> FreeTerms {
    let support =
        |part: &[Ball]| -> Vec<usize> { (0..part.len()).filter(|&k| !part[k].is_zero()).collect() };
    let (above, below) = (support(&fit.numerator), support(&fit.denominator));
    let has_room =
        |support: &[usize], free: &[usize], k| support.iter().all(|j| free.contains(&(j + k)));
    let spare: Vec<usize> = (1..fit.denominator.len())
        .filter(|&k| {
            has_room(&above, &shape.numerator, k) && has_room(&below, &shape.denominator, k)
        })
        .map(|k| k + below[below.len() - 1])
        .collect();
    shape.denominator.retain(|k| !spare.contains(k));
    shape
}

/// |λ·e| <= |λ·z| + |λ·y| <= Σ|λ_i| max |z| + κ (max |e| + max |z|).
fn of_polynomials(dual: &[f64], errors: &[Ball], leak: f64, most: Magnitude) -> Option<Rational> {
    let ball = |value: f64| Ball::float(value, 128);
    let terms = dual.iter().zip(errors).map(|(&multiplier, error)| -(ball(multiplier) * error));
    let sum = terms.fold(ball(0.0), |sum, term| sum + term);
    let total = dual.iter().fold(ball(leak), |total, multiplier| total + ball(multiplier.abs()));
    least_size(&(sum.widened(ball(leak).abs_upper() * most) / total))
}

/// Suppose every |z_i| is below every |e_i|. Then each λ_i y_i has one sign if each λ_i e_i has, so
/// |λ·y| >= min |λ_i| max |y_i|, which cannot be if that factor is above κ.
fn of_quotients(dual: &[f64], errors: &[Ball], leak: f64) -> Option<Rational> {
    let agrees = |(&multiplier, error): (&f64, &Ball)| {
        multiplier.abs() > leak && (Ball::float(multiplier, 64) * error).sign() == Some(Sign::Minus)
    };
    let sizes = errors.iter().map(least_size).min()?;
    sizes.filter(|_| dual.iter().zip(errors).all(agrees))
}

fn least_size(ball: &Ball) -> Option<Rational> {
    if ball.abs_midpoint().exponent().abs() > 1 << 16 {
        return None;
    }
    let (low, high) = rational::endpoints(&ball.with_bits(64))?;
    Some(low.max(-high))
}

/// κ, where y runs over the rows of `all` and λ over those `chosen`. Each entry is the `f64`
/// nearest to a number within `radius` of the true one.
///
/// If ‖XA - I‖ <= 1/2 for some X, then max |d_j| <= 2 ‖X‖ max |y_i|, and λ·y = (Aᵀλ)·d.
fn leak(all: &FloatMatrix, chosen: &FloatMatrix, dual: &[f64], radius: f64) -> Option<f64> {
    let columns = transposed(all);
    let left_inverse = dot_products(&inverse(dot_products(&columns, &columns))?, all);
    let sum = |row: &[f64]| row.iter().map(|entry| entry.abs()).sum::<f64>();
    let norm = |rows: &[Vec<f64>]| max_norm(&rows.iter().map(|row| sum(row)).collect::<Vec<_>>());
    // What a row of A can be off by in all, with its share of the rounding in a dot product down a
    // column. The last term is for underflow.
    let slip = (all.len() + 2) as f64 * f64::EPSILON * norm(all)
        + columns.len() as f64 * (radius + power_of_two(-500));
    let mut defect = dot_products(&left_inverse, &columns);
    defect.iter_mut().enumerate().for_each(|(k, row)| row[k] -= 1.0);
    let residue = sum(&dot_products(&[dual.to_vec()], &transposed(chosen))[0]) + sum(dual) * slip;
    // Sums and products of positive numbers are off by far less than the margins in 1/4 and 3.
    let leak = 3.0 * norm(&left_inverse) * residue;
    (norm(&defect) + norm(&left_inverse) * slip <= 0.25 && leak.is_finite()).then_some(leak)
}
