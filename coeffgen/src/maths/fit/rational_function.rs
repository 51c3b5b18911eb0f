//! The minimax rational function P/Q with real coefficients, by the differential correction
//! algorithm (Cheney and Loeb, 1961; Barrodale, Powell and Roberts, 1972).
//!
//! Suppose that the last fit to the function f has the denominator R and the maximum error E. The
//! next fit is the P and Q that minimise the maximum of (|fQ - P| - θEQ) / R over the samples, which
//! is a linear program. With θ = 1 this is differential correction, which lowers the error from any
//! start but may be slow at first. A smaller θ aims at the error θE and takes a bolder step, and
//! θ = 0 is Loeb's linearisation. The search starts with θ = 0 and finishes with θ = 1.

use num_bigint::Sign;

use super::approximant::{Approximant, RealFit, basis_values, horner};
use super::error_curve::ErrorCurve;
use super::free_terms::FreeTerms;
use super::matrix::add_multiple;
use super::orthogonal_basis::OrthogonalBasis;
use super::problem::FitError;
use super::samples::{FitSample, FitSamples};
use super::simplex::{Constraint, MinimaxProgram};
use crate::numbers::float::{ldexp, power_of_two};
use crate::numbers::{Ball, Magnitude};

// These constants are empirical. A "gain" is the fraction by which one step lowers the error.

/// The number of steps after which a pair of degrees is left, whether or not it has converged.
const MAX_STEPS: usize = 60;
/// One step may shrink the denominator to this fraction of its value at a sample, and no further.
/// That keeps its sign.
const MIN_DENOMINATOR_RATIO: f64 = power_of_two(-24);
/// The relative tolerance for the fits of lower degrees, which are only starting points.
const COARSE_TOLERANCE: f64 = power_of_two(-5);
/// The final fit's tolerance is at least this. Unlike a polynomial's, its program solves for all the
/// coefficients and not for corrections, which costs accuracy.
const MIN_TOLERANCE: f64 = power_of_two(-22);
/// A fit of higher degrees is preferred only if its error is smaller by this factor.
const MIN_STAGE_IMPROVEMENT: f64 = 1.001;
/// Loeb's linearisation is repeated for as long as its gain exceeds this.
const MIN_LOEB_GAIN: f64 = 0.25;
/// A gain below this means that convergence is near, so that θ should be 1.
const MIN_BOLD_GAIN: f64 = power_of_two(-8);
/// After Loeb's linearisation has been left, θ is never below this.
const MIN_BOLD_THETA: f64 = 0.25;
/// A Loeb step aims no lower than this fraction of the error, or rounding errors would dominate it.
const MIN_LOEB_LEVEL: f64 = power_of_two(-30);

/// Returns the best quotient found. Both degrees are raised in stages, and each stage starts from the
/// last one's fit. Starting at the full degrees would spend spare ones on poles between the samples.
pub(super) fn best_quotient(
    samples: &mut FitSamples,
    free_terms: &FreeTerms,
) -> Result<RealFit, FitError> {
    let final_tolerance = samples.problem.effort.tolerance().max(MIN_TOLERANCE);
    let mut initial = free_terms.initial.clone();
    if !ErrorCurve::new(samples, &initial)?.max_scaled_error().is_finite() {
        // Coefficients that are held at a limit of the format have made a pole, so start from Q = 1.
        initial.denominator[1..].fill(Ball::integer(0, 64));
    }
    let mut history = vec![initial];
    let mut stage_results = Vec::new();
    for stage in 0..=free_terms.last_stage() {
        let is_last = stage == free_terms.last_stage();
        let tolerance = if is_last { final_tolerance } else { COARSE_TOLERANCE };
        let error = iterate(samples, &free_terms.at_stage(stage), &mut history, tolerance)?;
        stage_results.push(latest(&history).clone());
        if error <= samples.noise_floor {
            break;
        }
    }
    // If the best fit is degenerate, which means of lower degrees, later stages only creep towards it.
    let mut best: Option<RealFit> = None;
    for fit in &stage_results {
        let curve = ErrorCurve::new(samples, fit)?;
        let handicapped = || curve.unscaled(curve.max_scaled_error() * MIN_STAGE_IMPROVEMENT);
        if best.as_ref().is_none_or(|best| handicapped() < best.error) {
            best = Some(RealFit { approximant: fit.clone(), error: curve.max_error() });
        }
    }
    let best = best.expect("there is a first stage");
    Ok(RealFit { approximant: normalised(samples, free_terms, &best.approximant), ..best })
}

fn latest(history: &[Approximant]) -> &Approximant {
    history.last().expect("the initial fit is never removed")
}

/// Takes steps from the last fit in `history` until the gain is below `final_tolerance`, and appends
/// each better fit. Returns the error of the fit that is last afterwards. The earlier fits are kept
/// to fall back on, in case a new sample reveals a pole.
fn iterate(
    samples: &mut FitSamples,
    free_terms: &FreeTerms,
    history: &mut Vec<Approximant>,
    final_tolerance: f64,
) -> Result<Magnitude, FitError> {
    let mut curve = ErrorCurve::new(samples, latest(history))?;
    let (mut theta, mut last_gain) = (0.0, 1.0);
    let (mut has_converged, mut peak_tolerance) = (false, COARSE_TOLERANCE);
    // The best fit so far is the last of the first `best_length` in the history.
    let (mut best_length, mut best_error) = (history.len(), Magnitude::INFINITE);
    for _ in 0..MAX_STEPS {
        // Convergence on the samples counts only if the peaks between them are no higher.
        let accepted_error = curve.unscaled(curve.max_scaled_error() * (1.0 + final_tolerance));
        curve.refine_peaks(samples, latest(history), peak_tolerance)?;
        has_converged &= curve.max_error() <= accepted_error;
        while !curve.max_scaled_error().is_finite() && history.len() > 1 {
            history.pop();
            (curve, theta) = (ErrorCurve::new(samples, latest(history))?, 1.0);
        }
        // A later fit was measured on more samples, so it is preferred even if it seems a bit worse.
        if curve.unscaled(curve.max_scaled_error() * (1.0 - COARSE_TOLERANCE)) < best_error {
            (best_length, best_error) = (history.len(), curve.max_error());
        }
        if has_converged || curve.max_error() <= samples.noise_floor {
            break;
        }

        let mut gain = 0.0;
        if let Some(next) = correction_step(samples, free_terms, latest(history), &curve, theta)? {
            let next_curve = ErrorCurve::new(samples, &next)?;
            let next_error =
                ldexp(next_curve.max_scaled_error(), next_curve.exponent - curve.exponent);
            gain = (1.0 - next_error / curve.max_scaled_error()).max(0.0);
            if gain > 0.0 {
                history.push(next);
                curve = next_curve;
            }
        }
        if theta == 1.0 {
            // Convergence is quadratic, so the next gain should be about the square of this one.
            peak_tolerance = (gain * gain / 4.0).clamp(final_tolerance, COARSE_TOLERANCE);
            has_converged = gain < final_tolerance;
        }
        theta = next_theta(theta, gain, last_gain);
        last_gain = gain;
    }
    history.truncate(best_length.max(1));
    Ok(best_error)
}

/// Chooses θ for the next step from the gains of the last two.
fn next_theta(theta: f64, gain: f64, last_gain: f64) -> f64 {
    // Near the optimum the gains shrink fast. If they do not, and the last step gained the 1 - θ
    // that it aimed at, then the next step aims at twice that gain.
    let is_far_from_optimum = gain > (last_gain / 3.0).max(1.0 - theta).max(MIN_BOLD_GAIN);
    if theta == 0.0 && gain > MIN_LOEB_GAIN {
        0.0
    } else if theta > 0.0 && is_far_from_optimum {
        (1.0 - 2.0 * gain).max(MIN_BOLD_THETA)
    } else {
        1.0
    }
}

/// Solves the linear program of one step from `fit`, whose error is `curve`. Returns `None` if the
/// program could not be solved.
///
/// The unknowns are the free coefficients of P, a common factor of all the coefficients that are not
/// free, and the free coefficients of Q. Because of that factor, Q's constant term may take either
/// sign. That matters if the centre of the powers is outside the interval.
fn correction_step(
    samples: &FitSamples,
    free_terms: &FreeTerms,
    fit: &Approximant,
    curve: &ErrorCurve,
    theta: f64,
) -> Result<Option<Approximant>, FitError> {
    let FreeTerms { numerator: free_numerator, denominator: free_denominator, initial } =
        free_terms;
    let error = Ball::float(curve.max_scaled_error(), 64).mul_pow2(curve.exponent);
    let power_count = free_numerator.iter().chain(free_denominator).max().map_or(0, |k| k + 1);
    // This gives the factors of the unknowns in the residual (fQ - P) / (RE), weighted, and in the
    // ratio Q / R.
    let rows_at = |sample: &FitSample| {
        let t = &sample.t;
        let powers = basis_values(&samples.problem.basis, t, power_count);
        let reciprocal = Ball::integer(1, samples.bits) / horner(&fit.denominator, t);
        let weight = sample.weighted(&reciprocal / &error);
        let weighted_value = &sample.value * &weight;
        let (mut residual, mut ratio) = (Vec::new(), Vec::new());
        for &k in free_numerator {
            residual.push(-(&powers[k] * &weight));
            ratio.push(Ball::integer(0, 64));
        }
        let fixed_denominator = horner(&initial.denominator, t);
        residual
            .push(&fixed_denominator * &weighted_value - horner(&initial.numerator, t) * &weight);
        ratio.push(fixed_denominator * &reciprocal);
        for &k in free_denominator {
            residual.push(&powers[k] * &weighted_value);
            ratio.push(&powers[k] * &reciprocal);
        }
        [residual, ratio]
    };
    let representative_rows: Vec<_> =
        samples.representatives().into_iter().flat_map(|i| rows_at(&samples.all[i])).collect();
    let orthogonal = OrthogonalBasis::from_rows(&representative_rows, samples.bits)?;

    let unknowns = representative_rows[0].len();
    let mut program = MinimaxProgram::new(unknowns);
    let mut mean_ratio = vec![0.0; unknowns];
    for sample in &samples.all {
        let [residual, ratio] = rows_at(sample).map(|row| orthogonal.values(&row));
        add_multiple(&mut mean_ratio, 1.0 / samples.all.len() as f64, &ratio);
        // These two constraints say that |residual| - θ ratio <= level.
        for sign in [1.0, -1.0] {
            let mut factors: Vec<f64> = residual.iter().map(|factor| sign * factor).collect();
            add_multiple(&mut factors, -theta, &ratio);
            let low = f64::NEG_INFINITY;
            program.push(Constraint { factors, low, high: 0.0, level_factor: 1.0 });
        }
        program.push(Constraint::between(ratio, MIN_DENOMINATOR_RATIO, f64::INFINITY));
    }
    // P and Q can be scaled together, so the mean of Q / R is normalised to 1.
    program.push(Constraint::between(mean_ratio, 1.0, 1.0));
    if theta == 0.0 {
        program.push(Constraint::within_level(vec![0.0; unknowns], MIN_LOEB_LEVEL));
    }
    let Some(solution) = program.solve()? else { return Ok(None) };

    let mut coefficients = orthogonal.original_coefficients(&solution.point);
    let common_factor = coefficients.remove(free_numerator.len());
    let mut next = scaled(initial, &common_factor);
    for (index, coefficient) in free_terms.indices().into_iter().zip(coefficients) {
        *next.coefficient_mut(index) = coefficient;
    }
    Ok(Some(next))
}

/// Multiplies both P and Q by `factor`.
fn scaled(fit: &Approximant, factor: &Ball) -> Approximant {
    let scale =
        |coefficients: &[Ball]| coefficients.iter().map(|c| (c * factor).midpoint()).collect();
    Approximant {
        numerator: scale(&fit.numerator),
        denominator: scale(&fit.denominator),
        denominator_sign: fit.denominator_sign,
    }
}

/// Scales P and Q so that Q's constant term is 1. If that term is practically 0, as it is for
/// f = 1/x, it is first replaced by one that is 8 bits below the last bit of every value of Q.
fn normalised(samples: &FitSamples, free_terms: &FreeTerms, fit: &Approximant) -> Approximant {
    let values = samples.all.iter().map(|sample| horner(&fit.denominator, &sample.t));
    let min_exponent = values.map(|value| value.abs_midpoint().exponent()).min().unwrap_or(0);
    let negligible =
        Ball::integer(1, 64).mul_pow2(min_exponent - samples.problem.format.precision() - 8);
    let mut constant = &fit.denominator[0];
    if constant.abs_midpoint() < negligible.abs_midpoint() {
        constant = &negligible;
    }
    let divided = scaled(fit, &(Ball::integer(1, samples.bits) / constant));
    // The coefficients that are not free get their exact values back.
    let mut result = free_terms.initial.clone();
    result.denominator_sign = constant.sign().unwrap_or(Sign::Plus);
    for index in free_terms.indices() {
        *result.coefficient_mut(index) = divided.coefficient(index).clone();
    }
    result
}
