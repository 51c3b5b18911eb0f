//! The best real polynomial: solve the programme on the samples, add the peaks, and again.
//!
//! Each round fits what the last one left, so `f64` need only hold the error and not f itself.

use super::error_curve::ErrorCurve;
use super::free_terms::FreeTerms;
use super::orthogonal_basis::OrthogonalBasis;
use super::samples::FitSamples;
use super::simplex::{Constraint, MinimaxProgram};
use super::{FitError, RealFit};
use crate::numbers::Magnitude;
use crate::numbers::float::power_of_two;

/// The exchange takes about five rounds, and more where the best fit is not unique.
const MOST_ROUNDS: i64 = 30;
/// A level this far below what was fitted is mostly the programme's rounding.
const TRUSTED: f64 = power_of_two(-20);

pub(super) fn best(samples: &mut FitSamples, shape: &FreeTerms) -> Result<RealFit, FitError> {
    let problem = samples.problem;
    let terms = shape.terms();
    let mut fit = shape.initial.clone();
    let frame = OrthogonalBasis::of(samples, &fit, &terms)?;
    let mut programme = MinimaxProgram::new(terms.len());
    // The programme's last level, if it can be trusted. No fit is better.
    let mut level: Option<Magnitude> = None;
    let mut best: Option<RealFit> = None;
    let mut last_error = Magnitude::INFINITE;
    let mut round = 0;
    loop {
        let mut curve = ErrorCurve::new(samples, &fit)?;
        let tolerance = problem.effort.tolerance().max(power_of_two((3 * round - 54).min(-9)));
        // Every round that is not an exchange must gain many bits.
        let is_stuck = level.is_none() && curve.max_error().mul_pow2(4) > last_error;
        last_error = curve.max_error();
        if level.is_some() || is_stuck || last_error <= samples.noise_floor {
            curve.refine_peaks(samples, &fit, tolerance)?;
            round += 1;
            let error = curve.max_error();
            if let Some(best) = best.as_mut().filter(|best| best.error <= error) {
                // It has not met the newest samples.
                best.error = ErrorCurve::new(samples, &best.approximant)?.max_error();
            }
            if best.as_ref().is_none_or(|best| error < best.error) {
                best = Some(RealFit { approximant: fit.clone(), error });
            }
            let is_level =
                Some(curve.unscaled(curve.max_scaled_error() * (1.0 - tolerance))) <= level;
            if is_level || error <= samples.noise_floor || round == MOST_ROUNDS {
                break;
            }
        }
        for sample in &samples.all[programme.rows().len()..] {
            programme.push(Constraint::near(
                frame.row(&fit.gradient(&problem.basis, sample, &terms)),
                0.0,
            ));
        }
        for (row, &error) in programme.rows().iter_mut().zip(&curve.errors) {
            (row.low, row.high) = (error, error);
        }
        level = None;
        if let Some(solution) = programme.solve()? {
            for (&term, change) in terms.iter().zip(frame.coefficients(&solution.point)) {
                *fit.term_mut(term) = (fit.term(term) + change.mul_pow2(curve.exponent)).midpoint();
            }
            level = (solution.level > TRUSTED).then(|| curve.unscaled(solution.level));
        } else if best.is_some() {
            break;
        }
    }
    let best = best.expect("the loop ends after a round");
    // Where f swings too fast to be followed, no terms at all are best.
    let bare = ErrorCurve::new(samples, &shape.initial)?;
    if bare.unscaled(bare.max_scaled_error() * (1.0 - power_of_two(-24))) <= best.error {
        return Ok(RealFit { approximant: shape.initial.clone(), error: bare.max_error() });
    }
    Ok(best)
}
