//! From real coefficients to stored ones, where the format can't hold the best as they are.

use super::approximant::Approximant;
use super::error_curve::ErrorCurve;
use super::free_terms::{FreeTerms, most_out_of_range};
use super::samples::FitSamples;
use super::{
    CoefficientFormat, CoefficientIndex, FitError, RealFit, best_real_fit, machine_coefficients,
};
use crate::numbers::{Ball, Magnitude};

pub(super) struct StoredFit {
    pub fit: Approximant,
    pub saturated: Vec<CoefficientIndex>,
    error: Magnitude,
}

/// Terms whose sizes add up to so many bits more than their sum are said to cancel.
pub(super) const CANCELLING: i64 = 6;

/// Where the terms cancel beyond the format's precision, fewer of them may do better.
pub(super) fn best(
    samples: &mut FitSamples,
    shape: FreeTerms,
    ideal: RealFit,
) -> Result<StoredFit, FitError> {
    let format = samples.problem.format;
    let cancels = |samples: &FitSamples, fit: &RealFit| {
        let bulk = fit.max_absolute_term_sum(samples);
        bulk > samples.scale.mul_pow2(CANCELLING).max(fit.error.mul_pow2(format.precision()))
    };
    if matches!(format, CoefficientFormat::Fixed { .. }) || !cancels(samples, &ideal) {
        return within_range(samples, shape, ideal);
    }
    let mut whole = None;
    let is_exact = ideal.error <= samples.noise_floor;
    if is_exact
        || ideal.max_absolute_term_sum(samples).mul_pow2(-format.precision()) < samples.scale
    {
        let enough = ideal.error.mul_pow2(1);
        let stored = within_range(samples, shape.clone(), ideal)?;
        if stored.error <= enough {
            return Ok(stored);
        }
        whole = Some(stored);
    }
    let (mut sound, mut unsound) = (0, shape.stages());
    let mut fit = best_real_fit(samples, &shape.at_stage(0))?;
    while sound + 1 < unsound {
        let stage = (2 * sound + 2).min((sound + unsound) / 2);
        let trial = best_real_fit(samples, &shape.at_stage(stage))?;
        if cancels(samples, &trial) {
            unsound = stage;
        } else {
            (sound, fit) = (stage, trial);
        }
    }
    let part = within_range(samples, shape.at_stage(sound), fit)?;
    Ok(whole.filter(|whole| whole.error < part.error).unwrap_or(part))
}

/// A term beyond the format's range is held at its limit, and the others make up for it.
fn within_range(
    samples: &mut FitSamples,
    mut shape: FreeTerms,
    mut ideal: RealFit,
) -> Result<StoredFit, FitError> {
    let problem = samples.problem;
    let may_saturate =
        problem.may_saturate && matches!(problem.format, CoefficientFormat::Fixed { .. });
    let mut saturated = Vec::new();
    shape.remove_noise(samples, &mut ideal);
    loop {
        let (term, value) = match most_out_of_range(&ideal.approximant, problem.format) {
            Some(excess) => excess,
            None => match machine_coefficients::nearest(samples, &shape, &ideal)? {
                (_, Some(excess)) => excess,
                (fit, None) => {
                    return Ok(StoredFit {
                        error: ErrorCurve::new(samples, &fit)?.max_error(),
                        fit,
                        saturated,
                    });
                }
            },
        };
        if problem.format.is_far_outside(ideal.approximant.term(term)) {
            if !may_saturate {
                return Err(FitError::OutOfRange { term, value });
            }
            saturated.push(term);
        }
        shape.hold(term, Ball::rational(&problem.format.nearest(&value), samples.bits));
        ideal = best_real_fit(samples, &shape)?;
    }
}
