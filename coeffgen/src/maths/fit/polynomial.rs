//! The minimax polynomial with real coefficients, by repeated linear programming.
//!
//! Each round solves the discrete minimax problem on the current samples. The peaks of the new error
//! are then added as samples, until the maximum error matches the program's optimal value, its
//! "level". That level is a lower bound on the best error. This is the Remez exchange in a form that
//! needs no alternation, so it also works with missing powers and with kinks in the function f.
//!
//! Each round fits a correction to the previous round's error, as in iterative refinement. So the
//! program can work in `f64` even if the error is far below the last bit of f.

use super::approximant::RealFit;
use super::error_curve::ErrorCurve;
use super::free_terms::FreeTerms;
use super::orthogonal_basis::OrthogonalBasis;
use super::problem::FitError;
use super::samples::FitSamples;
use super::simplex::{Constraint, MinimaxProgram};
use crate::numbers::Magnitude;
use crate::numbers::float::power_of_two;

/// The exchange usually converges in about five rounds. It takes more if the best fit is not unique.
const MAX_EXCHANGES: i64 = 30;
/// A level below this fraction of the error that was fitted is dominated by the program's rounding
/// errors. Such a round only refines the fit, and its level is not used as a lower bound.
const MIN_RELIABLE_LEVEL: f64 = power_of_two(-20);
/// A round with no reliable level must reduce the error by this many bits. Otherwise it counts as an
/// exchange, which ensures that the loop ends.
const MIN_REFINEMENT_BITS: i64 = 4;
/// A fit must beat the one with no free terms by this fraction of its error to be preferred to it.
const MIN_GAIN_OVER_ZERO: f64 = power_of_two(-24);

/// Returns the relative tolerance after this many exchanges. It is loosened by 3 bits with each
/// exchange, from 2^-54 up to 2^-9, so that a slowly converging problem stops early. The schedule is
/// empirical.
fn loosened_tolerance(exchanges: i64) -> f64 {
    power_of_two((3 * exchanges - 54).min(-9))
}

pub(super) fn best_polynomial(
    samples: &mut FitSamples,
    free_terms: &FreeTerms,
) -> Result<RealFit, FitError> {
    let problem = samples.problem;
    let indices = free_terms.indices();
    let mut fit = free_terms.initial.clone();
    let orthogonal = OrthogonalBasis::for_gradient(samples, &fit, &indices)?;
    let mut program = MinimaxProgram::new(indices.len());
    // This is the level of the last solution, if it was reliable.
    let mut level: Option<Magnitude> = None;
    let mut best: Option<RealFit> = None;
    let mut last_error = Magnitude::INFINITE;
    let mut exchanges = 0;
    loop {
        let mut curve = ErrorCurve::new(samples, &fit)?;
        let tolerance = problem.effort.tolerance().max(loosened_tolerance(exchanges));
        let has_stalled =
            level.is_none() && curve.max_error().mul_pow2(MIN_REFINEMENT_BITS) > last_error;
        last_error = curve.max_error();

        // Once the fit is optimal on the samples, add the peaks between them and test for convergence.
        if level.is_some() || has_stalled || last_error <= samples.noise_floor {
            curve.refine_peaks(samples, &fit, tolerance)?;
            exchanges += 1;
            let error = curve.max_error();
            if let Some(best) = best.as_mut().filter(|best| best.error <= error) {
                // The comparison is fair only if the earlier fit is measured on the new samples too.
                best.error = ErrorCurve::new(samples, &best.approximant)?.max_error();
            }
            if best.as_ref().is_none_or(|best| error < best.error) {
                best = Some(RealFit { approximant: fit.clone(), error });
            }
            let discounted_error = curve.unscaled(curve.max_scaled_error() * (1.0 - tolerance));
            let has_converged = level.is_some_and(|level| discounted_error <= level);
            if has_converged || error <= samples.noise_floor || exchanges == MAX_EXCHANGES {
                break;
            }
        }

        // Give each new sample a constraint, and make the current error the target of every one.
        for sample in &samples.all[program.constraints_mut().len()..] {
            let row = orthogonal.values(&fit.gradient(&problem.basis, sample, &indices));
            program.push(Constraint::within_level(row, 0.0));
        }
        for (constraint, &error) in program.constraints_mut().iter_mut().zip(&curve.errors) {
            (constraint.low, constraint.high) = (error, error);
        }
        level = None;
        if let Some(solution) = program.solve()? {
            let corrections = orthogonal.original_coefficients(&solution.point);
            for (&index, correction) in indices.iter().zip(corrections) {
                let corrected = fit.coefficient(index) + correction.mul_pow2(curve.exponent);
                *fit.coefficient_mut(index) = corrected.midpoint();
            }
            level = (solution.level > MIN_RELIABLE_LEVEL).then(|| curve.unscaled(solution.level));
        } else if best.is_some() {
            break;
        }
    }
    let best = best.expect("the loop ends only after an exchange");

    // If f oscillates faster than the polynomial can, the best free coefficients are exactly 0.
    let initial = ErrorCurve::new(samples, &free_terms.initial)?;
    if initial.unscaled(initial.max_scaled_error() * (1.0 - MIN_GAIN_OVER_ZERO)) <= best.error {
        return Ok(RealFit { approximant: free_terms.initial.clone(), error: initial.max_error() });
    }
    Ok(best)
}
