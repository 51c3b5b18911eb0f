//! The minimax rational function P/Q with real coefficients, by the differential correction
//! algorithm (Cheney and Loeb, 1961; Barrodale, Powell and Roberts, 1972).
//!
//! Suppose that the last fit to the function f has the denominator R and the maximum error E. The
//! next fit is the P and Q that minimise the maximum of (|fQ - P| - θEQ) / R over the samples, which
//! is a linear program (`correction_step`). With θ = 1 this is differential correction, which lowers the error from any
//! start but may be slow at first. A smaller θ aims at the error θE and takes a bolder step, and
//! θ = 0 is Loeb's linearisation. The search starts with θ = 0 and finishes with θ = 1.
//!
//! Multiplied by Q, a requirement is linear in the coefficients too, and so joins the program. Until a
//! fit meets the requirements, each step is taken even if it raises the error. Required slopes are
//! ignored at first, and `slope_fit` continues from the result.

use num_bigint::Sign;

use super::approximant::{Approximant, RealFit, horner};
use super::condition::Condition;
use super::condition_rows::MIN_CONSTRAINED_TOLERANCE;
use super::correction_step::CorrectionStep;
use super::error_curve::ErrorCurve;
use super::free_terms::FreeTerms;
use super::problem::{FitEffort, FitError};
use super::samples::{FitSamples, NOISE_MARGIN_BITS};
use super::slope_fit::meet_slopes;
use crate::numbers::float::{ldexp, power_of_two};
use crate::numbers::{Ball, Magnitude};

// These constants are empirical. A "gain" is the fraction by which one step lowers the error.

/// The number of steps after which a pair of degrees is left, whether or not it has converged.
const MAX_STEPS: usize = 60;
/// Lower degrees, which only give a starting point, are left after this many steps in a row that have
/// not met the requirements.
const MAX_COARSE_INFEASIBLE_STEPS: usize = 6;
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
/// The margin from the inequalities is this fraction of a stage's tolerance.
const MARGIN_PER_TOLERANCE: f64 = 0.25;
/// A requirement counts as met if it is missed by this many bits less than the error.
const NEGLIGIBLE_VIOLATION_BITS: i64 = 24;

/// Returns the best quotient found. Both degrees are raised in stages, and each stage starts from the
/// last one's fit. Starting at the full degrees would spend spare ones on poles between the samples.
/// But a `start`, which is the best fit with fewer free terms, takes the place of the lower stages.
pub(super) fn best_quotient(
    samples: &mut FitSamples,
    free_terms: &FreeTerms,
    start: Option<&Approximant>,
) -> Result<RealFit, FitError> {
    let min_tolerance =
        if samples.has_requirements() { MIN_CONSTRAINED_TOLERANCE } else { MIN_TOLERANCE };
    let has_slopes = samples.conditions.all.iter().any(Condition::is_stated_slope);
    let effort = if has_slopes { FitEffort::Moderate } else { samples.problem.effort };
    let final_tolerance = effort.tolerance().max(min_tolerance);
    let mut initial = free_terms.initial.clone();
    if !ErrorCurve::new(samples, &initial)?.max_scaled_error().is_finite() {
        // Coefficients that are held at a limit of the format have made a pole, so start from Q = 1.
        initial.denominator[1..].fill(Ball::integer(0, 64));
    }
    let mut search = QuotientSearch { history: vec![initial], step_bits: samples.bits };
    let mut stage_results = Vec::new();
    let mut first_stage = 0;
    if let Some(start) = start.filter(|start| start.denominator_sign == Sign::Plus) {
        search.history.push(start.clone());
        first_stage = free_terms.last_stage();
    }
    for stage in first_stage..=free_terms.last_stage() {
        let is_last = stage == free_terms.last_stage();
        // The fits of an analytic function converge so steadily that the degrees can be doubled.
        let is_halved = |halvings: u32| stage == free_terms.last_stage() >> halvings;
        if samples.problem.is_analytic && !(0..usize::BITS).any(is_halved) {
            continue;
        }
        let tolerance = if is_last { final_tolerance } else { COARSE_TOLERANCE };
        let terms = free_terms.at_stage(stage);
        let error = search.iterate(samples, &terms, tolerance)?;
        if error.is_finite() || !samples.has_requirements() {
            stage_results.push(latest(&search.history).clone());
        }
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
            best = Some(RealFit::new(fit.clone(), curve.max_error()));
        }
    }
    let mut best = best.ok_or(FitError::Infeasible)?;
    if has_slopes {
        best = meet_slopes(samples, free_terms, best)?;
    }
    Ok(RealFit { approximant: normalised(samples, free_terms, &best.approximant), ..best })
}

fn latest(history: &[Approximant]) -> &Approximant {
    history.last().expect("the initial fit is never removed")
}

struct QuotientSearch {
    /// The fits so far. The earlier ones are kept to fall back on, in case a new sample reveals a pole.
    history: Vec<Approximant>,
    /// The precision that the latest step needed.
    step_bits: u32,
}

impl QuotientSearch {
    /// Takes steps from the last fit until the gain is below `final_tolerance`, and appends
    /// each better fit. Returns the error of the fit that is last afterwards. The error is infinite if no
    /// fit met the requirements.
    fn iterate(
        &mut self,
        samples: &mut FitSamples,
        free_terms: &FreeTerms,
        final_tolerance: f64,
    ) -> Result<Magnitude, FitError> {
        let Self { history, step_bits } = self;
        let max_infeasible_steps = match final_tolerance == COARSE_TOLERANCE {
            true => MAX_COARSE_INFEASIBLE_STEPS,
            false => MAX_STEPS,
        };
        let mut curve = ErrorCurve::new(samples, latest(history))?;
        let (mut theta, mut last_gain) = (0.0, 1.0);
        let (mut has_converged, mut peak_tolerance) = (false, COARSE_TOLERANCE);
        // The best fit so far is the last of the first `best_length` in the history.
        let (mut best_length, mut best_error) = (history.len(), Magnitude::INFINITE);
        let mut infeasible_steps = 0;
        for _ in 0..MAX_STEPS {
            // Convergence on the samples counts only if the peaks between them are no higher.
            let accepted_error = curve.unscaled(curve.max_scaled_error() * (1.0 + final_tolerance));
            curve.refine_peaks(samples, latest(history), peak_tolerance)?;
            has_converged &= curve.max_error() <= accepted_error;
            while !curve.max_scaled_error().is_finite() && history.len() > 1 {
                history.pop();
                (curve, theta) = (ErrorCurve::new(samples, latest(history))?, 1.0);
            }
            let excesses = samples.add_excess_peaks(latest(history))?;
            let is_feasible = meets_requirements(samples, &excesses, &curve);
            infeasible_steps = if is_feasible { 0 } else { infeasible_steps + 1 };
            if infeasible_steps > max_infeasible_steps {
                break;
            }
            // A later fit was measured on more samples, so it is preferred even if it seems a bit worse.
            if is_feasible
                && curve.unscaled(curve.max_scaled_error() * (1.0 - COARSE_TOLERANCE)) < best_error
            {
                (best_length, best_error) = (history.len(), curve.max_error());
            }
            if is_feasible && (has_converged || curve.max_error() <= samples.noise_floor) {
                break;
            }

            let mut gain = 0.0;
            let margin = MARGIN_PER_TOLERANCE * final_tolerance;
            let step = CorrectionStep::new(
                samples,
                free_terms,
                latest(history),
                curve.max_error(),
                *step_bits,
            )?;
            *step_bits = step.needed_bits;
            let max_error = curve.max_unweighted_error(samples);
            let rows = step.condition_rows(&|index| {
                let condition = &samples.conditions.all[index];
                !condition.is_stated_slope()
                    && condition.is_near(samples, &excesses[index], max_error)
            })?;
            if let Some(solution) = step.solve(theta, &rows, margin)? {
                let next = step.fit_of(&solution);
                let next_curve = ErrorCurve::new(samples, &next)?;
                let next_error =
                    ldexp(next_curve.max_scaled_error(), next_curve.exponent - curve.exponent);
                gain = (1.0 - next_error / curve.max_scaled_error()).max(0.0);
                if gain > 0.0 || !is_feasible {
                    history.push(next);
                    curve = next_curve;
                }
            } else if !is_feasible {
                break;
            }
            if theta == 1.0 {
                // Convergence is quadratic, so the next gain should be about the square of this one.
                peak_tolerance = (gain * gain / 4.0).clamp(final_tolerance, COARSE_TOLERANCE);
                has_converged = gain < final_tolerance && is_feasible;
            }
            theta = next_theta(theta, gain, last_gain);
            last_gain = gain;
        }
        history.truncate(best_length.max(1));
        Ok(best_error)
    }
}

/// Returns whether a fit meets the requirements on its values, given its excess at each condition and its error.
pub(super) fn meets_requirements(
    samples: &FitSamples,
    excesses: &[Ball],
    curve: &ErrorCurve,
) -> bool {
    let noise = samples.max_abs_value().mul_pow2(NOISE_MARGIN_BITS - i64::from(samples.accuracy));
    let negligible =
        curve.max_unweighted_error(samples).mul_pow2(-NEGLIGIBLE_VIOLATION_BITS).max(noise);
    samples.conditions.all.iter().zip(excesses).all(|(condition, excess)| {
        condition.derivative > 0
            || excess.is_finite() && condition.violation(samples, excess) <= negligible
    })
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
    let divided = fit.scaled(&(Ball::integer(1, samples.bits) / constant));
    // The coefficients that are not free get their exact values back.
    let mut result = free_terms.initial.clone();
    result.denominator_sign = constant.sign().unwrap_or(Sign::Plus);
    for index in free_terms.indices() {
        *result.coefficient_mut(index) = divided.coefficient(index).clone();
    }
    result
}
