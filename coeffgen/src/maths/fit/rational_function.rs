//! The best real P/Q, by differential correction.
//!
//! If the last fit has the denominator R and the error E, the next makes the largest of
//! (|fQ - P| - θEQ) / R as small as it can. With θ = 1 that lowers the error from any start, but may
//! be slow. A lower θ aims further, and θ = 0 is Loeb's linearisation.

use num_bigint::Sign;

use super::approximant::{Approximant, basis_values, horner};
use super::error_curve::ErrorCurve;
use super::free_terms::FreeTerms;
use super::matrix::add_multiple;
use super::orthogonal_basis::OrthogonalBasis;
use super::samples::{FitSample, FitSamples};
use super::simplex::{Constraint, MinimaxProgram};
use super::{FitError, RealFit};
use crate::numbers::float::{ldexp, power_of_two};
use crate::numbers::{Ball, Magnitude};

const MOST_STEPS: usize = 60;
/// A step may shrink the denominator to this share.
const LEAST_SHARE: f64 = power_of_two(-24);
/// How near to their best the fits of lower degrees are taken.
const ROUGH: f64 = power_of_two(-5);

/// Raises both degrees a step at a time, each fit starting the next. Spare degrees would be spent
/// on poles between the samples.
pub(super) fn best(samples: &mut FitSamples, shape: &FreeTerms) -> Result<RealFit, FitError> {
    let finest = samples.problem.effort.tolerance().max(power_of_two(-22));
    let mut fit = shape.initial.clone();
    if !ErrorCurve::new(samples, &fit)?.max_scaled_error().is_finite() {
        // Terms that are held at a limit have made a pole.
        fit.denominator[1..].fill(Ball::integer(0, 64));
    }
    let mut fits = vec![fit];
    let mut stages = Vec::new();
    for stage in 0..=shape.stages() {
        let tolerance = if stage < shape.stages() { ROUGH } else { finest };
        let error = improve(samples, &shape.at_stage(stage), &mut fits, tolerance)?;
        stages.push(fits[fits.len() - 1].clone());
        if error <= samples.noise_floor {
            break;
        }
    }
    // Where the best fit is of lower degrees, the later stages only creep towards it.
    let mut best: Option<RealFit> = None;
    for fit in &stages {
        let curve = ErrorCurve::new(samples, fit)?;
        if best
            .as_ref()
            .is_none_or(|best| curve.unscaled(curve.max_scaled_error() * 1.001) < best.error)
        {
            best = Some(RealFit { approximant: fit.clone(), error: curve.max_error() });
        }
    }
    let best = best.expect("there is a first stage");
    Ok(RealFit { approximant: normalised(samples, shape, &best.approximant), ..best })
}

/// Adds better fits to `fits`, and gives the last one's error.
fn improve(
    samples: &mut FitSamples,
    shape: &FreeTerms,
    fits: &mut Vec<Approximant>,
    least_tolerance: f64,
) -> Result<Magnitude, FitError> {
    let mut curve = ErrorCurve::new(samples, &fits[fits.len() - 1])?;
    let (mut aim, mut last_gain, mut is_done, mut tolerance) = (0.0, 1.0, false, ROUGH);
    let mut best = (fits.len(), Magnitude::INFINITE);
    for _ in 0..MOST_STEPS {
        let before = curve.unscaled(curve.max_scaled_error() * (1.0 + least_tolerance));
        curve.refine_peaks(samples, &fits[fits.len() - 1], tolerance)?;
        is_done &= curve.max_error() <= before;
        // A new sample may show a pole. The first fit has none.
        while !curve.max_scaled_error().is_finite() && fits.len() > 1 {
            fits.pop();
            (curve, aim) = (ErrorCurve::new(samples, &fits[fits.len() - 1])?, 1.0);
        }
        if curve.unscaled(curve.max_scaled_error() * (1.0 - ROUGH)) < best.1 {
            best = (fits.len(), curve.max_error());
        }
        if is_done || curve.max_error() <= samples.noise_floor {
            break;
        }
        let mut gain = 0.0;
        if let Some(next) = step(samples, shape, &fits[fits.len() - 1], &curve, aim)? {
            let next_curve = ErrorCurve::new(samples, &next)?;
            let worst = ldexp(next_curve.max_scaled_error(), next_curve.exponent - curve.exponent);
            gain = (1.0 - worst / curve.max_scaled_error()).max(0.0);
            if gain > 0.0 {
                fits.push(next);
                curve = next_curve;
            }
        }
        if aim == 1.0 {
            tolerance = (gain * gain / 4.0).clamp(least_tolerance, ROUGH);
            is_done = gain < least_tolerance;
        }
        aim = if aim == 0.0 && gain > 0.25 {
            0.0
        } else if aim > 0.0 && gain > (last_gain / 3.0_f64).max(1.0 - aim).max(power_of_two(-8)) {
            // The gains are not yet shrinking, as they do near the end.
            (1.0 - 2.0 * gain).max(0.25)
        } else {
            1.0
        };
        last_gain = gain;
    }
    fits.truncate(best.0.max(1));
    Ok(best.1)
}

/// The unknowns are P's free terms, a factor of all that is given, and Q's free terms. So Q may
/// have any sign at the centre, which need not be in the interval.
fn step(
    samples: &FitSamples,
    shape: &FreeTerms,
    fit: &Approximant,
    curve: &ErrorCurve,
    aim: f64,
) -> Result<Option<Approximant>, FitError> {
    let error = Ball::float(curve.max_scaled_error(), 64).mul_pow2(curve.exponent);
    // The factors of the unknowns in (fQ - P) / (RE), and in Q / R.
    let rows = |sample: &FitSample| {
        let t = &sample.t;
        let length =
            shape.numerator.iter().chain(&shape.denominator).max().map_or(0, |last| last + 1);
        let powers = basis_values(&samples.problem.basis, t, length);
        let reciprocal = Ball::integer(1, samples.bits) / horner(&fit.denominator, t);
        let weight = sample.weighted(&reciprocal / &error);
        let value = &sample.value * &weight;
        let (mut miss, mut share) = (Vec::new(), Vec::new());
        for &k in &shape.numerator {
            miss.push(-(&powers[k] * &weight));
            share.push(Ball::integer(0, 64));
        }
        let given = horner(&shape.initial.denominator, t);
        miss.push(&given * &value - horner(&shape.initial.numerator, t) * &weight);
        share.push(given * &reciprocal);
        for &k in &shape.denominator {
            miss.push(&powers[k] * &value);
            share.push(&powers[k] * &reciprocal);
        }
        [miss, share]
    };
    let few: Vec<_> =
        samples.representatives().into_iter().flat_map(|i| rows(&samples.all[i])).collect();
    let frame = OrthogonalBasis::orthogonal(&few, samples.bits)?;

    let unknowns = few[0].len();
    let mut programme = MinimaxProgram::new(unknowns);
    let mut mean = vec![0.0; unknowns];
    for sample in &samples.all {
        let [miss, share] = rows(sample).map(|row| frame.row(&row));
        add_multiple(&mut mean, 1.0 / samples.all.len() as f64, &share);
        for sign in [1.0, -1.0] {
            let mut factors: Vec<f64> = miss.iter().map(|factor| sign * factor).collect();
            add_multiple(&mut factors, -aim, &share);
            programme.push(Constraint { factors, low: f64::NEG_INFINITY, high: 0.0, slack: 1.0 });
        }
        programme.push(Constraint {
            factors: share,
            low: LEAST_SHARE,
            high: f64::INFINITY,
            slack: 0.0,
        });
    }
    programme.push(Constraint { factors: mean, low: 1.0, high: 1.0, slack: 0.0 });
    if aim == 0.0 {
        // A lower level would be lost in the programme's rounding.
        programme.push(Constraint::near(vec![0.0; unknowns], power_of_two(-30)));
    }
    let Some(solution) = programme.solve()? else { return Ok(None) };

    let mut coefficients = frame.coefficients(&solution.point);
    let factor = coefficients.remove(shape.numerator.len());
    let mut next = times(&shape.initial, &factor);
    for (term, coefficient) in shape.terms().into_iter().zip(coefficients) {
        *next.term_mut(term) = coefficient;
    }
    Ok(Some(next))
}

fn times(fit: &Approximant, factor: &Ball) -> Approximant {
    let scaled = |part: &[Ball]| part.iter().map(|c| (c * factor).midpoint()).collect();
    Approximant {
        numerator: scaled(&fit.numerator),
        denominator: scaled(&fit.denominator),
        denominator_sign: fit.denominator_sign,
    }
}

/// With 1 as the denominator's constant term. If that should be 0, as for 1/x, one that is too
/// small to matter stands in.
fn normalised(samples: &FitSamples, shape: &FreeTerms, fit: &Approximant) -> Approximant {
    let values = samples.all.iter().map(|sample| horner(&fit.denominator, &sample.t));
    let least = values.map(|value| value.abs_midpoint().exponent()).min().unwrap_or(0);
    let least = Ball::integer(1, 64).mul_pow2(least - samples.problem.format.precision() - 8);
    let constant = if fit.denominator[0].abs_midpoint() < least.abs_midpoint() {
        &least
    } else {
        &fit.denominator[0]
    };
    let scaled = times(fit, &(Ball::integer(1, samples.bits) / constant));
    let mut result = shape.initial.clone();
    result.denominator_sign = constant.sign().unwrap_or(Sign::Plus);
    for term in shape.terms() {
        *result.term_mut(term) = scaled.term(term).clone();
    }
    result
}
