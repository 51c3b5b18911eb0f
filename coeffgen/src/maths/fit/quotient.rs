//! The best real P/Q, by differential correction.
//!
//! If the last fit has the denominator R and the error E, the next makes the largest of
//! (|fQ - P| - EQ) / R as negative as it can. That keeps Q positive and lowers the error from any
//! start. The first steps leave out EQ, which is much faster while it works.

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

const MOST_STEPS: usize = 150;
/// A linearised step may shrink the denominator to this share.
const LEAST_SHARE: f64 = power_of_two(-16);

pub(super) fn best(samples: &mut Samples, shape: &Shape) -> Result<Real, Trouble> {
    let least_tolerance = samples.problem.effort.tolerance().max(power_of_two(-30));
    let mut fits = vec![shape.start.clone()];
    let mut curve = Curve::new(samples, &fits[0])?;
    if !curve.worst().is_finite() {
        // Terms that are held at a limit have made a pole.
        fits[0].denominator[1..].fill(Ball::integer(0, 64));
        curve = Curve::new(samples, &fits[0])?;
    }
    let (mut is_linear, mut tolerance) = (true, 1.0 / 16.0);
    let mut best = Real { approximant: fits[0].clone(), error: Magnitude::INFINITE };
    for _ in 0..MOST_STEPS {
        curve.explore(samples, &fits[fits.len() - 1], tolerance)?;
        // A new sample may show a pole. The first fit has none.
        while !curve.worst().is_finite() && fits.len() > 1 {
            fits.pop();
            (curve, is_linear) = (Curve::new(samples, &fits[fits.len() - 1])?, false);
        }
        let fit = &fits[fits.len() - 1];
        if curve.error().shifted(-1) < best.error {
            best = Real { approximant: fit.clone(), error: curve.error() };
        }
        if curve.error() <= samples.noise {
            break;
        }
        let mut gain = 0.0;
        if let Some(next) = step(samples, shape, fit, &curve, is_linear)? {
            let next_curve = Curve::new(samples, &next)?;
            let worst = scale(next_curve.worst(), next_curve.exponent - curve.exponent);
            gain = 1.0 - worst / curve.worst();
            if gain > least_tolerance / 16.0 {
                fits.push(next);
                curve = next_curve;
            }
        }
        if is_linear {
            is_linear = gain > 0.25;
        } else if gain > least_tolerance / 16.0 || tolerance > least_tolerance {
            tolerance = (gain.max(0.0) * gain / 4.0).clamp(least_tolerance, 1.0 / 16.0);
        } else {
            break;
        }
    }
    best.approximant = normalised(samples, shape, best.approximant);
    best.error = Curve::new(samples, &best.approximant)?.error();
    Ok(best)
}

/// The unknowns are P's free terms, a factor of all that is given, and Q's free terms. So Q may
/// have any sign at the centre, which need not be in the interval.
fn step(
    samples: &Samples,
    shape: &Shape,
    fit: &Approximant,
    curve: &Curve,
    is_linear: bool,
) -> Result<Option<Approximant>, Trouble> {
    let error = Ball::float(curve.worst(), 64).shifted(curve.exponent);
    // The factors of the unknowns in (fQ - P) / (RE), and in Q / R.
    let rows = |sample: &Sample| {
        let t = &sample.t;
        let length = shape.start.numerator.len().max(shape.start.denominator.len());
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
        if is_linear {
            programme.push(Row::near(miss, 0.0));
            programme.push(Row {
                factors: share,
                low: LEAST_SHARE,
                high: f64::INFINITY,
                slack: 0.0,
            });
            continue;
        }
        for sign in [1.0, -1.0] {
            let factors =
                miss.iter().zip(&share).map(|(miss, share)| sign * miss - share).collect();
            programme.push(Row { factors, low: f64::NEG_INFINITY, high: 0.0, slack: 1.0 });
        }
        programme.push(Row { factors: share, low: f64::NEG_INFINITY, high: 1.0, slack: 0.0 });
    }
    if is_linear {
        programme.push(Row { factors: mean, low: 1.0, high: 1.0, slack: 0.0 });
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
fn normalised(samples: &Samples, shape: &Shape, fit: Approximant) -> Approximant {
    let values = samples.all.iter().map(|sample| horner(&fit.denominator, &sample.t));
    let least = values.map(|value| value.size().exponent()).min().unwrap_or(0);
    let least = Ball::integer(1, 64).shifted(least - samples.problem.format.precision() - 8);
    let constant =
        if fit.denominator[0].size() < least.size() { &least } else { &fit.denominator[0] };
    let scaled = times(&fit, &(Ball::integer(1, samples.bits) / constant));
    let mut result = shape.start.clone();
    result.sign = constant.sign().unwrap_or(Sign::Plus);
    for term in shape.terms() {
        *result.term_mut(term) = scaled.term(term).clone();
    }
    result
}
