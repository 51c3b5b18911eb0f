//! From real coefficients to stored ones, where the format can't hold the best as they are.

use super::approximant::Approximant;
use super::curve::Curve;
use super::samples::Samples;
use super::shape::{Shape, most_out_of_range};
use super::{Format, Real, Term, Trouble, machine, real};
use crate::numbers::{Ball, Magnitude};

pub(super) struct Stored {
    pub fit: Approximant,
    pub saturated: Vec<Term>,
    error: Magnitude,
}

/// Terms whose sizes add up to so many bits more than their sum are said to cancel.
pub(super) const CANCELLING: i64 = 6;

/// Where the terms cancel beyond the format's precision, fewer of them may do better.
pub(super) fn best(samples: &mut Samples, shape: Shape, ideal: Real) -> Result<Stored, Trouble> {
    let format = samples.problem.format;
    let cancels = |samples: &Samples, fit: &Real| {
        let bulk = fit.bulk(samples);
        bulk > samples.scale.shifted(CANCELLING).max(fit.error.shifted(format.precision()))
    };
    if matches!(format, Format::Fixed { .. }) || !cancels(samples, &ideal) {
        return within_range(samples, shape, ideal);
    }
    let mut whole = None;
    let is_exact = ideal.error <= samples.noise;
    if is_exact || ideal.bulk(samples).shifted(-format.precision()) < samples.scale {
        let enough = ideal.error.shifted(1);
        let stored = within_range(samples, shape.clone(), ideal)?;
        if stored.error <= enough {
            return Ok(stored);
        }
        whole = Some(stored);
    }
    let (mut sound, mut unsound) = (0, shape.stages());
    let mut fit = real(samples, &shape.at_stage(0))?;
    while sound + 1 < unsound {
        let stage = (2 * sound + 2).min((sound + unsound) / 2);
        let trial = real(samples, &shape.at_stage(stage))?;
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
    samples: &mut Samples,
    mut shape: Shape,
    mut ideal: Real,
) -> Result<Stored, Trouble> {
    let problem = samples.problem;
    let may_saturate = problem.saturate && matches!(problem.format, Format::Fixed { .. });
    let mut saturated = Vec::new();
    shape.tidy(samples, &mut ideal);
    loop {
        let (term, value) = match most_out_of_range(&ideal.approximant, problem.format) {
            Some(excess) => excess,
            None => match machine::nearest(samples, &shape, &ideal)? {
                (_, Some(excess)) => excess,
                (fit, None) => {
                    return Ok(Stored {
                        error: Curve::new(samples, &fit)?.error(),
                        fit,
                        saturated,
                    });
                }
            },
        };
        if problem.format.is_far_outside(ideal.approximant.term(term)) {
            if !may_saturate {
                return Err(Trouble::OutOfRange { term, value });
            }
            saturated.push(term);
        }
        shape.hold(term, Ball::rational(&problem.format.nearest(&value), samples.bits));
        ideal = real(samples, &shape)?;
    }
}
