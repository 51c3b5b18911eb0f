//! The best real P/Q, by differential correction.
//!
//! If the last fit has the denominator R and the error E, the next makes the largest of
//! (|fQ - P| - θEQ) / R as small as it can. With θ = 1 that lowers the error from any start, but may
//! be slow. A lower θ aims further, and θ = 0 is Loeb's linearisation.

use num_bigint::Sign;

use super::approximant::{Approximant, functions, horner};
use super::curve::Curve;
use super::frame::Frame;
use super::matrix::add_multiple;
use super::programme::{Programme, Row};
use super::samples::{Sample, Samples};
use super::shape::Shape;
use super::{Real, Trouble};
use crate::numbers::float::{power_of_two, scale};
use crate::numbers::{Ball, Magnitude};

const MOST_STEPS: usize = 60;
/// A step may shrink the denominator to this share.
const LEAST_SHARE: f64 = power_of_two(-24);
/// How near to their best the fits of lower degrees are taken.
const ROUGH: f64 = power_of_two(-5);

/// Raises both degrees a step at a time, each fit starting the next. Spare degrees would be spent
/// on poles between the samples.
pub(super) fn best(samples: &mut Samples, shape: &Shape) -> Result<Real, Trouble> {
    let finest = samples.problem.effort.tolerance().max(power_of_two(-22));
    let mut fit = shape.start.clone();
    if !Curve::new(samples, &fit)?.worst().is_finite() {
        // Terms that are held at a limit have made a pole.
        fit.denominator[1..].fill(Ball::integer(0, 64));
    }
    let mut fits = vec![fit];
    let mut stages = Vec::new();
    for stage in 0..=shape.stages() {
        let tolerance = if stage < shape.stages() { ROUGH } else { finest };
        let error = improve(samples, &shape.at_stage(stage), &mut fits, tolerance)?;
        stages.push(fits[fits.len() - 1].clone());
        if error <= samples.noise {
            break;
        }
    }
    // Where the best fit is of lower degrees, the later stages only creep towards it.
    let mut best: Option<Real> = None;
    for fit in &stages {
        let curve = Curve::new(samples, fit)?;
        if best.as_ref().is_none_or(|best| curve.size_of(curve.worst() * 1.001) < best.error) {
            best = Some(Real { approximant: fit.clone(), error: curve.error() });
        }
    }
    let best = best.expect("there is a first stage");
    Ok(Real { approximant: normalised(samples, shape, &best.approximant), ..best })
}

/// Adds better fits to `fits`, and gives the last one's error.
fn improve(
    samples: &mut Samples,
    shape: &Shape,
    fits: &mut Vec<Approximant>,
    least_tolerance: f64,
) -> Result<Magnitude, Trouble> {
    let mut curve = Curve::new(samples, &fits[fits.len() - 1])?;
    let (mut aim, mut last_gain, mut is_done, mut tolerance) = (0.0, 1.0, false, ROUGH);
    let mut best = (fits.len(), Magnitude::INFINITE);
    for _ in 0..MOST_STEPS {
        let before = curve.size_of(curve.worst() * (1.0 + least_tolerance));
        curve.explore(samples, &fits[fits.len() - 1], tolerance)?;
        is_done &= curve.error() <= before;
        // A new sample may show a pole. The first fit has none.
        while !curve.worst().is_finite() && fits.len() > 1 {
            fits.pop();
            (curve, aim) = (Curve::new(samples, &fits[fits.len() - 1])?, 1.0);
        }
        if curve.size_of(curve.worst() * (1.0 - ROUGH)) < best.1 {
            best = (fits.len(), curve.error());
        }
        if is_done || curve.error() <= samples.noise {
            break;
        }
        let mut gain = 0.0;
        if let Some(next) = step(samples, shape, &fits[fits.len() - 1], &curve, aim)? {
            let next_curve = Curve::new(samples, &next)?;
            let worst = scale(next_curve.worst(), next_curve.exponent - curve.exponent);
            gain = (1.0 - worst / curve.worst()).max(0.0);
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
    samples: &Samples,
    shape: &Shape,
    fit: &Approximant,
    curve: &Curve,
    aim: f64,
) -> Result<Option<Approximant>, Trouble> {
    let error = Ball::float(curve.worst(), 64).shifted(curve.exponent);
    // The factors of the unknowns in (fQ - P) / (RE), and in Q / R.
    let rows = |sample: &Sample| {
        let t = &sample.t;
        let length = shape.free.iter().chain(&shape.denominator).max().map_or(0, |last| last + 1);
        let powers = functions(&samples.problem.basis, t, length);
        let reciprocal = Ball::integer(1, samples.bits) / horner(&fit.denominator, t);
        let weight = sample.weighted(&reciprocal / &error);
        let value = &sample.value * &weight;
        let (mut miss, mut share) = (Vec::new(), Vec::new());
        for &k in &shape.free {
            miss.push(-(&powers[k] * &weight));
            share.push(Ball::integer(0, 64));
        }
        let given = horner(&shape.start.denominator, t);
        miss.push(&given * &value - horner(&shape.start.numerator, t) * &weight);
        share.push(given * &reciprocal);
        for &k in &shape.denominator {
            miss.push(&powers[k] * &value);
            share.push(&powers[k] * &reciprocal);
        }
        [miss, share]
    };
    let few: Vec<_> = samples.few().into_iter().flat_map(|i| rows(&samples.all[i])).collect();
    let frame = Frame::orthogonal(&few, samples.bits)?;

    let unknowns = few[0].len();
    let mut programme = Programme::new(unknowns);
    let mut mean = vec![0.0; unknowns];
    for sample in &samples.all {
        let [miss, share] = rows(sample).map(|row| frame.row(&row));
        add_multiple(&mut mean, 1.0 / samples.all.len() as f64, &share);
        for sign in [1.0, -1.0] {
            let mut factors: Vec<f64> = miss.iter().map(|factor| sign * factor).collect();
            add_multiple(&mut factors, -aim, &share);
            programme.push(Row { factors, low: f64::NEG_INFINITY, high: 0.0, slack: 1.0 });
        }
        programme.push(Row { factors: share, low: LEAST_SHARE, high: f64::INFINITY, slack: 0.0 });
    }
    programme.push(Row { factors: mean, low: 1.0, high: 1.0, slack: 0.0 });
    if aim == 0.0 {
        // A lower level would be lost in the programme's rounding.
        programme.push(Row::near(vec![0.0; unknowns], power_of_two(-30)));
    }
    let Some(solution) = programme.solve()? else { return Ok(None) };

    let mut coefficients = frame.coefficients(&solution.point);
    let factor = coefficients.remove(shape.free.len());
    let mut next = times(&shape.start, &factor);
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
        sign: fit.sign,
    }
}

/// With 1 as the denominator's constant term. If that should be 0, as for 1/x, one that is too
/// small to matter stands in.
fn normalised(samples: &Samples, shape: &Shape, fit: &Approximant) -> Approximant {
    let values = samples.all.iter().map(|sample| horner(&fit.denominator, &sample.t));
    let least = values.map(|value| value.size().exponent()).min().unwrap_or(0);
    let least = Ball::integer(1, 64).shifted(least - samples.problem.format.precision() - 8);
    let constant =
        if fit.denominator[0].size() < least.size() { &least } else { &fit.denominator[0] };
    let scaled = times(fit, &(Ball::integer(1, samples.bits) / constant));
    let mut result = shape.start.clone();
    result.sign = constant.sign().unwrap_or(Sign::Plus);
    for term in shape.terms() {
        *result.term_mut(term) = scaled.term(term).clone();
    }
    result
}
