//! The first stage of a minimax fit: the best real coefficients, before any rounding to a format.
//!
//! This file only chooses between the algorithms for polynomials and for rational functions, and
//! removes the terms that a symmetry or an exact fit makes needless.

use super::approximant::RealFit;
use super::condition::Condition;
use super::free_terms::FreeTerms;
use super::problem::FitError;
use super::samples::FitSamples;
use super::{lower_bound, polynomial, rational_function};
use crate::numbers::Ball;
use crate::numbers::float::power_of_two;

/// A symmetric fit is preferred unless its error is larger by the fraction 2^-this.
const SYMMETRIC_EXCESS_BITS: i64 = 8;

/// Returns the best real values of the free terms. It adds samples where the error has its peaks.
pub(super) fn best_real_fit(
    samples: &mut FitSamples,
    free_terms: &FreeTerms,
) -> Result<RealFit, FitError> {
    if free_terms.is_polynomial() {
        polynomial::best_polynomial(samples, free_terms)
    } else {
        rational_function::best_quotient(samples, free_terms, None)
    }
}

/// Returns the same fit, or `None` if these terms cannot meet the requirements.
pub(super) fn feasible_real_fit(
    samples: &mut FitSamples,
    free_terms: &FreeTerms,
) -> Result<Option<RealFit>, FitError> {
    match best_real_fit(samples, free_terms) {
        Err(FitError::Infeasible) => Ok(None),
        fit => fit.map(Some),
    }
}

/// Chooses the free terms, and returns them with their best real values.
///
/// A symmetry of f makes some terms useless, unless the requirements, the gaps or the weight lack it.
/// If the problem has any, the fit without those terms is kept only if the full one is no better. The
/// lower bound usually shows that, at a fraction of the cost of finding the full one.
pub(super) fn best_terms_and_fit(
    samples: &mut FitSamples,
) -> Result<(FreeTerms, RealFit), FitError> {
    let (symmetric_terms, all_terms) = (FreeTerms::new(samples)?, FreeTerms::unreduced(samples));
    let may_be_asymmetric = samples.has_requirements()
        || !samples.problem.gaps.is_empty()
        || samples.problem.weight.is_some();
    if !may_be_asymmetric || symmetric_terms.indices() == all_terms.indices() {
        let fit = best_real_fit(samples, &symmetric_terms)?;
        return Ok((symmetric_terms, fit));
    }
    let is_worth_trying = all_terms.is_polynomial() || !has_one_sided_slope(samples);
    let symmetric =
        if is_worth_trying { feasible_real_fit(samples, &symmetric_terms)? } else { None };
    let Some(symmetric) = symmetric else {
        let full = best_real_fit(samples, &all_terms)?;
        return Ok((all_terms, full));
    };
    let worthwhile = symmetric.error.sub_down(symmetric.error.mul_pow2(-SYMMETRIC_EXCESS_BITS));
    if worthwhile <= samples.noise_floor {
        return Ok((symmetric_terms, symmetric));
    }
    let min_fraction = 1.0 - power_of_two(-SYMMETRIC_EXCESS_BITS);
    let least_error = lower_bound::least_error(samples, &symmetric.approximant, min_fraction)?;
    if Ball::rational(&least_error, 64).abs_lower() >= worthwhile {
        return Ok((symmetric_terms, RealFit { least_error: Some(least_error), ..symmetric }));
    }
    let full = match all_terms.is_polynomial() {
        true => polynomial::best_polynomial(samples, &all_terms),
        false => {
            rational_function::best_quotient(samples, &all_terms, Some(&symmetric.approximant))
        }
    };
    match full {
        Ok(full) if full.error < worthwhile => Ok((all_terms, full)),
        Ok(RealFit { least_error, .. }) => {
            Ok((symmetric_terms, RealFit { least_error, ..symmetric }))
        }
        Err(FitError::Infeasible) => Ok((symmetric_terms, symmetric)),
        Err(error) => Err(error),
    }
}

/// Returns whether a slope is prescribed at a point, and none at its mirror image. A symmetric fit would
/// have to meet it at both.
fn has_one_sided_slope(samples: &FitSamples) -> bool {
    let all = &samples.conditions.all;
    all.iter().any(|slope| {
        let is_mirror_image =
            |other: &Condition| other.derivative > 0 && other.is_at(&-slope.t.clone());
        slope.is_stated_slope() && slope.is_equality() && !all.iter().any(is_mirror_image)
    })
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
        let trial = feasible_real_fit(samples, &trial_terms)?;
        if let Some(trial) = trial.filter(|trial| trial.error <= samples.noise_floor) {
            (*free_terms, exact_fit) = (trial_terms, trial);
        } else {
            min_count = count + 1;
        }
    }
    Ok(exact_fit)
}
