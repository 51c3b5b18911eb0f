//! A proven lower bound on the error of every fit of a given form, from linear programming duality.
//!
//! This is the `least_error` that `minimax` reports. It generalises de la Vallée Poussin's theorem,
//! and needs no alternation of signs. Let the best fit found have the errors e_i at some sample
//! points, and let any rival fit have the errors z_i there. Let row i of the matrix A be the gradient
//! of our fit at point i with respect to its free coefficients.
//!
//! - For polynomials, y = e - z equals Ad, where d is the difference of the coefficients.
//! - For quotients, y = Ad holds for some d with y_i = (e_i - z_i) u_i. Here u_i is the rival's
//!   denominator divided by ours, which has one sign at all points, as neither has a zero.
//!
//! The dual solution of the minimax linear program is a vector λ for which Aᵀλ is nearly 0. Exactly 0
//! would give λ·y = 0, so that z could not be much smaller than e. The program is solved in `f64`,
//! so we prove a small κ with |λ·y| <= κ max |y_i| instead, and allow for it. λ itself needs no proof.
//!
//! A polynomial rival that meets the requirements also has Cd <= s, where C holds the rows of the
//! conditions and s their slack for our fit. The dual solution then has multipliers ν for these rows,
//! none of them negative except for an equality, and it is Aᵀλ + Cᵀν that is nearly 0. A quotient with
//! requirements has an argument of its own, in `quotient_bound`.

use num_bigint::Sign;
use num_traits::{Signed, Zero};

use super::approximant::Approximant;
use super::condition_rows::ConditionRows;
use super::error_curve::ErrorCurve;
use super::free_terms::FreeTerms;
use super::matrix::{FloatMatrix, dot_products, inverse, max_norm, transposed};
use super::orthogonal_basis::OrthogonalBasis;
use super::quotient_bound;
use super::samples::FitSamples;
use super::simplex::{Constraint, MinimaxProgram};
use crate::collect::CollectVec;
use crate::numbers::float::power_of_two;
use crate::numbers::{Ball, Magnitude, Rational, rational};
use crate::sorted::sort_by;
use crate::work::{self, WorkLimitError};

/// A sample whose error is within this fraction of the maximum counts as an extremal point.
const EXTREMAL_TOLERANCE: f64 = power_of_two(-16);
/// The dual solution needs one more point than there are unknowns. This many times as many of the
/// newest extremal points are offered to it, so that a flat error curve does not offer them all.
const EXTREMAL_POINTS_PER_UNKNOWN: usize = 4;
/// A bound whose binary exponent is beyond this is dropped, as its exact fraction would be too long.
const MAX_BOUND_EXPONENT: i64 = 1 << 16;
/// This is added to the error of each matrix entry, and far exceeds what underflow can contribute.
const UNDERFLOW_ALLOWANCE: f64 = power_of_two(-500);

/// Returns a number that the maximum error of no real coefficients is below. If the proof fails,
/// that number is 0, which is always true. The proof may also give up below `min_fraction` of the error
/// of `fit`.
pub(super) fn least_error(
    samples: &FitSamples,
    fit: &Approximant,
    min_fraction: f64,
) -> Result<Rational, WorkLimitError> {
    let basis = &samples.problem.basis;
    if samples.has_requirements() && !fit.denominator.is_empty() {
        let all_terms = FreeTerms::unreduced(samples);
        return quotient_bound::least_error(samples, &all_terms, fit, min_fraction, &mut |_| false);
    }
    // A rival need not share the symmetry that the search assumed, so all free terms count here.
    let indices = without_dependent_terms(FreeTerms::unreduced(samples), fit).indices();
    let curve = ErrorCurve::new(samples, fit)?;
    let points = choose_points(samples, &curve, indices.len());

    // A is taken in an orthonormal basis, which spans the same vectors y.
    let orthogonal = OrthogonalBasis::for_gradient(samples, fit, &indices)?;
    let mut program = MinimaxProgram::new(indices.len());
    let (mut rows, mut entry_radius) = (FloatMatrix::new(), Magnitude::ZERO);
    for &i in &points {
        work::check()?;
        let gradient = fit.gradient(basis, &samples.all[i], &indices);
        let enclosures: Vec<Ball> = orthogonal.enclose_values(&gradient);
        entry_radius = enclosures.iter().max_of(entry_radius, Ball::radius);
        let row: Vec<f64> = enclosures.iter().map_to_vec(Ball::to_f64);
        program.push(Constraint::within_level(row.clone(), curve.errors[i]));
        rows.push(row);
    }
    let mut conditions = ConditionRows::default();
    let (excesses, max_error) = (samples.excesses(fit), curve.max_unweighted_error(samples));
    conditions.extend_for_gradient(samples, (fit, &indices), &orthogonal, &|index| {
        let condition = &samples.conditions.all[index];
        !condition.is_implied && condition.is_near(samples, &excesses[index], max_error)
    })?;
    let excesses = conditions.excesses(&|index| excesses[index].clone());
    for (row, excess) in conditions.rows.iter().zip(&excesses) {
        program.push(row.constraint(row.limits(excess, curve.exponent, 0.0)));
    }
    let min_level = min_fraction * curve.max_scaled_error();
    if !min_level.is_finite() || program.solve()?.is_none_or(|solution| solution.level < min_level)
    {
        return Ok(Rational::zero());
    }

    // λ is 0 except at the points whose constraints are active. ν follows it in the same vector, and
    // the slacks follow the errors.
    let error_at = |k: usize| fit.error(basis, &samples.all[points[k]]);
    let (mut lambda, mut active_rows, mut active_errors) = (Vec::new(), Vec::new(), Vec::new());
    let mut error_multipliers = Vec::new();
    for (k, multiplier) in program.multipliers() {
        if let Some(index) = k.checked_sub(points.len()) {
            let row = &conditions.rows[index];
            entry_radius = entry_radius.max(row.radius);
            lambda.push(if row.is_equality { multiplier } else { multiplier.max(0.0) });
            active_rows.push(row.factors.clone());
            active_errors.push(-excesses[index].clone());
        } else {
            error_multipliers.push(multiplier);
            lambda.push(multiplier);
            active_rows.push(rows[k].clone());
            active_errors.push(error_at(k));
        }
    }
    let kappa_over = |rows: &FloatMatrix| {
        ResidualBound::new(rows)?.kappa(&active_rows, &lambda, entry_radius.to_f64())
    };
    let bound = if fit.denominator.is_empty() {
        let errors = (0..points.len()).map(|k| error_at(k).abs_upper());
        let max_error = errors.fold(Magnitude::ZERO, Magnitude::max);
        kappa_over(&rows).and_then(|kappa| {
            polynomial_bound(&lambda, &active_errors, &error_multipliers, kappa, max_error)
        })
    } else {
        kappa_over(&active_rows).and_then(|kappa| alternation_bound(&lambda, &active_errors, kappa))
    };
    Ok(bound.filter(Signed::is_positive).unwrap_or_default())
}

/// Returns the indices of the samples to use: those where the error is extremal, and some that are
/// spread over the interval so that A has full rank.
fn choose_points(samples: &FitSamples, curve: &ErrorCurve, unknowns: usize) -> Vec<usize> {
    // With requirements there may be too few extremal points to hold the fit without their neighbours.
    if samples.has_requirements() {
        return (0..samples.all.len()).collect_vec();
    }
    let threshold = curve.max_scaled_error() * (1.0 - EXTREMAL_TOLERANCE);
    let mut points = samples.representatives();
    for [_, peak, _] in curve.peaks(samples) {
        points.push(peak);
    }
    let max_points = points.len() + EXTREMAL_POINTS_PER_UNKNOWN * (unknowns + 1);
    for i in (0..samples.all.len()).rev() {
        if points.len() < max_points && curve.errors[i].abs() > threshold {
            points.push(i);
        }
    }
    sort_by(&mut points, Ord::cmp);
    points.dedup();
    points
}

/// Removes the denominator terms whose gradients are linear combinations of the others, which gives
/// A full rank without changing its range. There is one for each k such that both P and Q could be
/// multiplied by 1 + t^k within their free terms, since that leaves P/Q unchanged.
fn without_dependent_terms(mut free_terms: FreeTerms, fit: &Approximant) -> FreeTerms {
    let can_shift = |coefficients: &[Ball], free: &[usize], k: usize| {
        (0..coefficients.len()).all(|j| coefficients[j].is_zero() || free.contains(&(j + k)))
    };
    let mut dependent = Vec::new();
    let degree = fit.denominator.iter().rposition(|c| !c.is_zero()).unwrap_or(0);
    for k in 1..fit.denominator.len() {
        if can_shift(&fit.numerator, &free_terms.numerator, k)
            && can_shift(&fit.denominator, &free_terms.denominator, k)
        {
            dependent.push(k + degree);
        }
    }
    free_terms.denominator =
        free_terms.denominator.into_iter().filter_to_vec(|k| !dependent.contains(k));
    free_terms
}

/// Returns a lower bound on max |z_i| for polynomials, where `max_error` bounds max |e_i|.
///
/// As e = z + y and ν·Cd <= ν·s, we have -λ·e - ν·s <= Σ|λ_i| max |z_i| + κ (max |e_i| + max |z_i|).
/// It follows that max |z_i| >= (-λ·e - ν·s - κ max |e_i|) / (Σ|λ_i| + κ). `multipliers` holds both λ
/// and ν, and `limits` the matching entries of e and s.
fn polynomial_bound(
    multipliers: &[f64],
    limits: &[Ball],
    lambda: &[f64],
    kappa: f64,
    max_error: Magnitude,
) -> Option<Rational> {
    let ball = |value: f64| Ball::float(value, 128);
    let terms = multipliers.iter().zip(limits).map(|(&factor, limit)| -(ball(factor) * limit));
    let inner_product = terms.fold(ball(0.0), |sum, term| sum + term);
    let divisor = lambda.iter().fold(ball(kappa), |sum, multiplier| sum + ball(multiplier.abs()));
    let bound = inner_product.widened(ball(kappa).abs_upper() * max_error) / divisor;
    abs_lower_bound(&bound).filter(|_| !bound.midpoint_is_negative())
}

/// Returns min |e_i| as a lower bound on max |z_i| for quotients, if the following argument applies.
///
/// Suppose that every |z_i| is below every |e_i|. Then e_i - z_i is not 0 and has the sign of e_i.
/// If all λ_i e_i have one sign, then so have all λ_i y_i, and |λ·y| >= min |λ_i| max |y_i|. That
/// contradicts |λ·y| <= κ max |y_i| if min |λ_i| > κ.
fn alternation_bound(lambda: &[f64], errors: &[Ball], kappa: f64) -> Option<Rational> {
    let meets_conditions = |(&multiplier, error): (&f64, &Ball)| {
        multiplier.abs() > kappa
            && (Ball::float(multiplier, 64) * error).sign() == Some(Sign::Minus)
    };
    let min_error = errors.iter().map(abs_lower_bound).min()?;
    min_error.filter(|_| lambda.iter().zip(errors).all(meets_conditions))
}

/// Returns a lower bound on the absolute value of every number in the ball. It may be negative.
pub(super) fn abs_lower_bound(ball: &Ball) -> Option<Rational> {
    if ball.abs_midpoint().exponent().abs() > MAX_BOUND_EXPONENT {
        return None;
    }
    let (low, high) = rational::endpoints(&ball.with_bits(64))?;
    Some(low.max(-high))
}

/// What is needed of a matrix A to find κ such that |λ·y| <= κ max |y_i| for every y = Ad.
///
/// Let X be an approximate left inverse of A. If ‖XA - I‖ <= 1/2, then d = Xy - (XA - I)d gives
/// max |d_j| <= 2 ‖X‖ max |y_i|. As λ·y = (Aᵀλ)·d, we can take κ = 2 ‖X‖ Σ|(Aᵀλ)_j|. The code uses
/// 1/4 for 1/2 and 3 for 2. Those margins far exceed the rounding errors in its sums and products of
/// positive numbers. Matrix norms are maximum row sums.
pub(super) struct ResidualBound {
    row_count: usize,
    /// The computed norms of A, of X and of XA - I.
    norms: [f64; 3],
}

impl ResidualBound {
    /// Takes the rows of A. Returns `None` if A seems to lack full rank.
    pub fn new(rows: &FloatMatrix) -> Option<Self> {
        // X is the pseudoinverse, (AᵀA)⁻¹Aᵀ.
        let columns = transposed(rows);
        let left_inverse = dot_products(&inverse(dot_products(&columns, &columns))?, rows);
        let mut defect = dot_products(&left_inverse, &columns);
        defect.iter_mut().enumerate().for_each(|(k, row)| row[k] -= 1.0);
        Some(Self {
            row_count: rows.len(),
            norms: [norm(rows), norm(&left_inverse), norm(&defect)],
        })
    }

    /// Returns κ, or `None` if A may lack full rank. `active_rows` holds the rows of A or C that belong to
    /// the entries of `lambda`. Each entry of those and of A is the `f64` nearest to a number within
    /// `entry_radius` of the true entry.
    pub fn kappa(
        &self,
        active_rows: &FloatMatrix,
        lambda: &[f64],
        entry_radius: f64,
    ) -> Option<f64> {
        let [rows_norm, inverse_norm, defect_norm] = self.norms;
        let residual = &dot_products(&[lambda.to_vec()], &transposed(active_rows))[0];
        // A computed product vᵀA is within Σ|v_i| times `row_error` of the true one, summed over its
        // entries. The first term covers rounding the entries and the dot products down the columns.
        let row_error =
            (self.row_count + 2) as f64 * f64::EPSILON * rows_norm.max(norm(active_rows))
                + residual.len() as f64 * (entry_radius + UNDERFLOW_ALLOWANCE);
        let is_inverse = defect_norm + inverse_norm * row_error <= 0.25;
        let kappa = 3.0 * inverse_norm * (abs_sum(residual) + abs_sum(lambda) * row_error);
        (is_inverse && kappa.is_finite() && !residual.is_empty()).then_some(kappa)
    }
}

fn abs_sum(row: &[f64]) -> f64 {
    row.iter().sum_of(|entry| entry.abs())
}

fn norm(rows: &FloatMatrix) -> f64 {
    max_norm(&rows.iter().map_to_vec(|row| abs_sum(row)))
}
