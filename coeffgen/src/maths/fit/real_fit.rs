//! The first stage of a minimax fit: the best real coefficients, before any rounding to a format.
//!
//! This file only chooses between the algorithms for polynomials and for rational functions, and
//! removes needless terms from a fit that is exact.

use super::approximant::RealFit;
use super::free_terms::FreeTerms;
use super::problem::FitError;
use super::samples::FitSamples;
use super::{polynomial, rational_function};

/// Returns the best real values of the free terms. It adds samples where the error has its peaks.
pub(super) fn best_real_fit(
    samples: &mut FitSamples,
    free_terms: &FreeTerms,
) -> Result<RealFit, FitError> {
    if free_terms.is_polynomial() {
        polynomial::best_polynomial(samples, free_terms)
    } else {
        rational_function::best_quotient(samples, free_terms)
    }
}

/// Given a polynomial whose error is below the noise floor, returns the one with the fewest leading
/// free terms for which that still holds, and reduces `free_terms` to those. If f is a polynomial,
/// the result is then f itself, with exact zeros for the higher powers.
pub(super) fn fewest_exact_terms(
    samples: &mut FitSamples,
    free_terms: &mut FreeTerms,
    mut exact_fit: RealFit,
) -> Result<RealFit, FitError> {
    // Every count below this one is known to be too small.
    let mut min_count = 0;
    while min_count < free_terms.numerator.len() {
        // The count doubles at first, because small fits are cheap, and is then found by bisection.
        let count = (2 * min_count).min((min_count + free_terms.numerator.len()) / 2);
        let trial_terms = free_terms.at_stage(count);
        let trial = best_real_fit(samples, &trial_terms)?;
        if trial.error <= samples.noise_floor {
            (*free_terms, exact_fit) = (trial_terms, trial);
        } else {
            min_count = count + 1;
        }
    }
    Ok(exact_fit)
}
