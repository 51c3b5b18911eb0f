//! The second stage of a minimax fit: from the best real coefficients to ones that the format stores.
//!
//! `machine_coefficients` does the rounding. This file deals with the two cases in which the best
//! real fit is a bad starting point for it. If its terms cancel by more than the format's precision,
//! a fit of lower degree may round better. If a coefficient is beyond the format's range, it is fixed
//! at the limit and the others are fitted again. And if rounding breaks a required inequality, the
//! real fit is found again with a wider margin.

use super::approximant::{Approximant, RealFit};
use super::condition::Condition;
use super::condition_rows::{ConditionRows, MARGIN};
use super::error_curve::ErrorCurve;
use super::free_terms::FreeTerms;
use super::machine_coefficients::round_coefficients;
use super::orthogonal_basis::OrthogonalBasis;
use super::problem::{CoefficientIndex, FitError};
use super::real_fit::{best_real_fit, feasible_real_fit};
use super::rounded_fit::furthest_out_of_range;
use super::samples::FitSamples;
use crate::numbers::{Ball, Magnitude};

/// A fit's terms are said to cancel if their absolute values add up to this many bits more than the
/// function's maximum. The threshold is empirical: a loss of a few bits is normal for any polynomial.
pub(super) const CANCELLATION_BITS: i64 = 6;
/// The margin from the inequalities is widened at most this many times, and at least doubles each time.
const MAX_MARGIN_INCREASES: usize = 10;

/// A fit whose coefficients are numbers of the format.
pub(super) struct StoredFit {
    pub approximant: Approximant,
    /// The coefficients that were far beyond a fixed-point range, and are clamped to its limit.
    pub saturated: Vec<CoefficientIndex>,
    /// The largest error at the samples.
    error: Magnitude,
}

/// Returns the best stored fit found, given the best real fit for `free_terms`.
///
/// If no margin keeps the required inequalities, the result is the fit that breaks them least.
pub(super) fn best_stored_fit(
    samples: &mut FitSamples,
    free_terms: FreeTerms,
    mut real: RealFit,
) -> Result<StoredFit, FitError> {
    if samples.conditions.all.iter().all(Condition::is_equality) {
        return round_at_best_degree(samples, free_terms, real);
    }
    let mut best: Option<(Magnitude, StoredFit)> = None;
    for _ in 0..=MAX_MARGIN_INCREASES {
        let usual_margin = real.error * Magnitude::from_f64(MARGIN);
        let stored = match round_at_best_degree(samples, free_terms.clone(), real) {
            Err(FitError::Infeasible | FitError::OutOfRange { .. }) if best.is_some() => break,
            stored => stored?,
        };
        let violation = inequality_violation(samples, &free_terms, &stored.approximant)?;
        if violation.is_zero() {
            return Ok(stored);
        }
        if best.as_ref().is_none_or(|(least, _)| violation < *least) {
            best = Some((violation, stored));
        }
        let margin = samples.conditions.min_margin.max(usual_margin).max(violation);
        samples.conditions.min_margin = margin.mul_pow2(1);
        let Some(wider) = feasible_real_fit(samples, &free_terms)? else { break };
        real = wider;
    }
    Ok(best.expect("the first round always gives a fit").1)
}

/// Returns the distance by which `fit` breaks the required inequalities, after adding conditions
/// where it is nearest to breaking them.
fn inequality_violation(
    samples: &mut FitSamples,
    free_terms: &FreeTerms,
    fit: &Approximant,
) -> Result<Magnitude, FitError> {
    let excesses = samples.add_excess_peaks(fit)?;
    let conditions = &samples.conditions.all;
    if !conditions.iter().zip(&excesses).any(|(c, excess)| !c.violation(samples, excess).is_zero())
    {
        return Ok(Magnitude::ZERO);
    }
    let indices = free_terms.indices();
    let orthogonal = OrthogonalBasis::for_gradient(samples, fit, &indices)?;
    let max_error = ErrorCurve::new(samples, fit)?.max_unweighted_error(samples);
    let mut rows = ConditionRows::default();
    rows.extend_for_gradient(samples, (fit, &indices), &orthogonal, &|index| {
        conditions[index].is_near(samples, &excesses[index], max_error)
    })?;
    let excesses = rows.final_excesses(&|index| excesses[index].clone());
    let [_, violation] = rows.violations(&excesses, Magnitude::ZERO);
    Ok(violation)
}

/// Rounds the real fit, or one of lower degree if that gives a smaller error.
fn round_at_best_degree(
    samples: &mut FitSamples,
    free_terms: FreeTerms,
    real: RealFit,
) -> Result<StoredFit, FitError> {
    let format = samples.problem.format;
    // A fit is ill conditioned if its terms cancel, and rounding them would outweigh its error.
    let is_ill_conditioned = |samples: &FitSamples, fit: &RealFit| {
        let cancelling = samples.scale.mul_pow2(CANCELLATION_BITS);
        let outweighing = fit.error.mul_pow2(format.precision());
        fit.approximant.max_absolute_term_sum(samples) > cancelling.max(outweighing)
    };
    // The rounding error of a fixed-point coefficient does not grow with its size.
    if format.fixed_point().is_some() || !is_ill_conditioned(samples, &real) {
        return round_within_range(samples, free_terms, real);
    }

    // The full degree is still worth a try if the fit is exact, or if rounding leaves any bits of it.
    let mut full_degree = None;
    let is_exact = real.error <= samples.noise_floor;
    let rounding_error =
        || real.approximant.max_absolute_term_sum(samples).mul_pow2(-format.precision());
    if is_exact || rounding_error() < samples.scale {
        let sufficient_error = real.error.mul_pow2(1);
        let stored = round_within_range(samples, free_terms.clone(), real.clone())?;
        if stored.error <= sufficient_error {
            return Ok(stored);
        }
        // Requirements make every trial costly, and one may show that no suitable stage can do better.
        if samples.has_requirements()
            && let Some(stage) = free_terms.last_stage().checked_sub(2)
            && feasible_real_fit(samples, &free_terms.at_stage(stage))?
                .is_some_and(|fit| fit.error >= stored.error && is_ill_conditioned(samples, &fit))
        {
            return Ok(stored);
        }
        full_degree = Some(stored);
    }

    // Find the highest well-conditioned stage, by doubling and then by bisection.
    let (mut good_stage, mut bad_stage) = (0, free_terms.last_stage());
    // A stage that is too low to meet the requirements has no fit.
    let mut good_fit = feasible_real_fit(samples, &free_terms.at_stage(0))?;
    while good_stage + 1 < bad_stage {
        let stage = (2 * good_stage + 2).min((good_stage + bad_stage) / 2);
        let trial = feasible_real_fit(samples, &free_terms.at_stage(stage))?;
        if trial.as_ref().is_some_and(|trial| is_ill_conditioned(samples, trial)) {
            bad_stage = stage;
        } else {
            (good_stage, good_fit) = (stage, trial);
        }
    }
    let Some(good_fit) = good_fit else {
        return full_degree.map_or_else(|| round_within_range(samples, free_terms, real), Ok);
    };
    if let Some(full) = full_degree.take_if(|full| full.error < good_fit.error) {
        return Ok(full);
    }
    let lower_degree = round_within_range(samples, free_terms.at_stage(good_stage), good_fit)?;
    Ok(full_degree.filter(|full| full.error < lower_degree.error).unwrap_or(lower_degree))
}

/// Rounds a real fit. Each coefficient that is beyond the format's range is fixed at the limit in
/// turn, and the others are fitted again to make up for it. That is an error if the coefficient is
/// far outside, unless the problem allows saturation.
fn round_within_range(
    samples: &mut FitSamples,
    mut free_terms: FreeTerms,
    mut real: RealFit,
) -> Result<StoredFit, FitError> {
    let format = samples.problem.format;
    let can_clamp = format.fixed_point().is_some() || format.small_float().is_some();
    let may_saturate = samples.problem.may_saturate && can_clamp;
    let mut saturated = Vec::new();
    free_terms.remove_noise(samples, &mut real);
    loop {
        let (index, value) = match furthest_out_of_range(&real.approximant, format) {
            Some(out_of_range) => out_of_range,
            None => match round_coefficients(samples, &free_terms, &real)? {
                (_, Some(out_of_range)) => out_of_range,
                (approximant, None) => {
                    let error = ErrorCurve::new(samples, &approximant)?.max_error();
                    return Ok(StoredFit { approximant, saturated, error });
                }
            },
        };
        if format.is_far_outside(real.approximant.coefficient(index)) {
            if !may_saturate {
                return Err(FitError::OutOfRange { term: index, value });
            }
            saturated.push(index);
        }
        free_terms.fix(index, Ball::rational(&format.nearest(&value), samples.bits));
        real = best_real_fit(samples, &free_terms)?;
    }
}
