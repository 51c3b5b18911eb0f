//! The minimax polynomial with real coefficients, by repeated linear programming.
//!
//! Each round solves the discrete minimax problem on the current samples. The peaks of the new error
//! are then added as samples, until the maximum error matches the program's optimal value, its
//! "level". That level is a lower bound on the best error. This is the Remez exchange in a form that
//! needs no alternation, so it also works with missing powers and with kinks in the function f.
//!
//! Each round fits a correction to the previous round's error, as in iterative refinement. So the
//! program can work in `f64` even if the error is far below the last bit of f.
//!
//! Requirements are further constraints of the same program. The points where a fit comes closest to
//! breaking them are added along with the peaks of the error.

use super::approximant::{Approximant, RealFit};
use super::condition_rows::{ConditionRows, MARGIN, MIN_CONSTRAINED_TOLERANCE};
use super::error_curve::ErrorCurve;
use super::free_terms::FreeTerms;
use super::orthogonal_basis::OrthogonalBasis;
use super::problem::{CoefficientIndex, FitError};
use super::samples::FitSamples;
use super::simplex::{Constraint, MinimaxProgram, ProgramSolution};
use crate::numbers::float::power_of_two;
use crate::numbers::{Ball, Magnitude};
use crate::work::WorkLimitError;

/// The exchange usually converges in about five rounds. It takes more if the best fit is not unique.
const MAX_EXCHANGES: i64 = 30;
/// A level below this fraction of the error that was fitted is dominated by the program's rounding
/// errors. Such a round only refines the fit, and its level is not used as a lower bound.
const MIN_RELIABLE_LEVEL: f64 = power_of_two(-20);
/// With requirements, a level below this fraction is not used either. The margin was chosen for the
/// error that was fitted, and would be too large a part of such a level.
const MIN_CONSTRAINED_LEVEL: f64 = 0.125;
/// A requirement counts as met if it is missed by this many bits less than the error.
const NEGLIGIBLE_VIOLATION_BITS: i64 = 28;
/// A round with no reliable level must reduce the error by this many bits. Otherwise it counts as an
/// exchange, which ensures that the loop ends.
const MIN_REFINEMENT_BITS: i64 = 4;
/// A fit must beat the one with no free terms by this fraction of its error to be preferred to it.
const MIN_GAIN_OVER_ZERO: f64 = power_of_two(-24);

/// Returns the relative tolerance after this many exchanges. It is loosened by 3 bits with each
/// exchange, from 2^-54 up to 2^-9, so that a slowly converging problem stops early. The schedule is
/// empirical.
fn loosened_tolerance(exchanges: i64) -> f64 {
    power_of_two((3 * exchanges - 54).min(-9))
}

/// The linear program for a correction to a fit, which grows with the samples and the conditions.
struct CorrectionProgram {
    indices: Vec<CoefficientIndex>,
    orthogonal: OrthogonalBasis,
    program: MinimaxProgram,
    rows: ConditionRows,
    /// The place among the program's constraints of each sample, and of each condition's row.
    sample_places: Vec<usize>,
    row_places: Vec<usize>,
    /// The margin that the last solution keeps from the inequalities.
    margin: Magnitude,
}

impl CorrectionProgram {
    fn new(samples: &FitSamples, free_terms: &FreeTerms) -> Result<Self, WorkLimitError> {
        let indices = free_terms.indices();
        Ok(Self {
            orthogonal: OrthogonalBasis::for_gradient(samples, &free_terms.initial, &indices)?,
            program: MinimaxProgram::new(indices.len()),
            indices,
            rows: ConditionRows::default(),
            sample_places: Vec::new(),
            row_places: Vec::new(),
            margin: Magnitude::ZERO,
        })
    }

    /// Makes rows for new conditions, and returns the excess of each row, given those of the conditions.
    fn row_excesses(
        &mut self,
        samples: &FitSamples,
        fit: &Approximant,
        excesses: &[Ball],
    ) -> Result<Vec<Ball>, WorkLimitError> {
        self.rows
            .extend_for_gradient(samples, (fit, &self.indices), &self.orthogonal, &|_| true)?;
        Ok(self.rows.excesses(&|index| excesses[index].clone()))
    }

    /// Returns whether a fit with this error meets every condition, with a quarter of the margin left.
    fn is_feasible(&self, samples: &FitSamples, row_excesses: &[Ball], error: Magnitude) -> bool {
        let negligible = error.mul_pow2(-NEGLIGIBLE_VIOLATION_BITS).max(samples.noise_floor);
        let violations = self.rows.violations(row_excesses, self.margin.mul_pow2(-2));
        violations[0].max(violations[1]) <= negligible
    }

    /// Finds the correction to `fit`, whose error is `curve`. The solution is in the units of the
    /// curve, which is rescaled if the requirements call for a larger correction than the error does.
    fn solve(
        &mut self,
        samples: &FitSamples,
        fit: &Approximant,
        curve: &mut ErrorCurve,
        excesses: &[Ball],
    ) -> Result<Option<ProgramSolution>, WorkLimitError> {
        for violation in self.rows.violations(excesses, samples.conditions.min_margin) {
            curve.make_room_for(violation);
        }
        for sample in &samples.all[self.sample_places.len()..] {
            let gradient = fit.gradient(&samples.problem.basis, sample, &self.indices);
            self.sample_places.push(
                self.program.push(Constraint::within_level(self.orthogonal.values(&gradient), 0.0)),
            );
        }
        for row in &self.rows.rows[self.row_places.len()..] {
            self.row_places.push(self.program.push(row.constraint((0.0, 0.0))));
        }
        for (&place, &error) in self.sample_places.iter().zip(&curve.errors) {
            self.program.set_limits(place, (error, error));
        }
        // Inequalities may leave no room for a margin, and still have a solution.
        let min_margin = samples.conditions.min_margin.mul_pow2(-curve.exponent).to_f64();
        let attempts = if excesses.len() > self.rows.equality_count() { 2 } else { 1 };
        for margin in [MARGIN.max(min_margin), 0.0].into_iter().take(attempts) {
            for ((row, excess), &place) in self.rows.rows.iter().zip(excesses).zip(&self.row_places)
            {
                self.program.set_limits(place, row.limits(excess, curve.exponent, margin));
            }
            self.margin = curve.unscaled(margin);
            if let Some(solution) = self.program.solve()? {
                return Ok(Some(solution));
            }
        }
        Ok(None)
    }
}

pub(super) fn best_polynomial(
    samples: &mut FitSamples,
    free_terms: &FreeTerms,
) -> Result<RealFit, FitError> {
    let is_constrained = samples.has_requirements();
    let (min_tolerance, min_level) = match is_constrained {
        true => (MIN_CONSTRAINED_TOLERANCE, MIN_CONSTRAINED_LEVEL),
        false => (0.0, MIN_RELIABLE_LEVEL),
    };
    let min_tolerance = min_tolerance.max(samples.problem.effort.tolerance());
    let mut fit = free_terms.initial.clone();
    let mut correction = CorrectionProgram::new(samples, free_terms)?;
    correction.rows.extend_for_gradient(
        samples,
        (&fit, &correction.indices),
        &correction.orthogonal,
        &|_| true,
    )?;
    if !correction.rows.decided_conditions_hold(samples, &fit) {
        return Err(FitError::Infeasible);
    }
    // This is the level of the last solution, if it was reliable.
    let mut level: Option<Magnitude> = None;
    let mut best: Option<RealFit> = None;
    let mut last_error = Magnitude::INFINITE;
    let mut exchanges = 0;
    loop {
        let mut curve = ErrorCurve::new(samples, &fit)?;
        let tolerance = min_tolerance.max(loosened_tolerance(exchanges));
        let has_stalled =
            level.is_none() && curve.max_error().mul_pow2(MIN_REFINEMENT_BITS) > last_error;
        last_error = curve.max_error();

        // Once the fit is optimal on the samples, add the peaks between them and test for convergence.
        let is_optimal = level.is_some() || has_stalled || last_error <= samples.noise_floor;
        let excesses = if is_optimal {
            curve.refine_peaks(samples, &fit, tolerance)?;
            samples.add_excess_peaks(&fit)?
        } else {
            samples.excesses(&fit)
        };
        let excesses = correction.row_excesses(samples, &fit, &excesses)?;
        if is_optimal {
            exchanges += 1;
            let error = curve.max_error();
            let is_last = exchanges == MAX_EXCHANGES;
            // As a last resort, a fit that nearly meets the requirements is left to the caller's proof.
            if correction.is_feasible(samples, &excesses, error) || is_last && best.is_none() {
                if let Some(best) = best.as_mut().filter(|best| best.error <= error) {
                    // The comparison is fair only if the earlier fit is measured on the new samples too.
                    best.error = ErrorCurve::new(samples, &best.approximant)?.max_error();
                }
                if best.as_ref().is_none_or(|best| error < best.error) {
                    best = Some(RealFit::new(fit.clone(), error));
                }
                let discounted_error = curve.unscaled(curve.max_scaled_error() * (1.0 - tolerance));
                let has_converged = level.is_some_and(|level| discounted_error <= level);
                if has_converged || error <= samples.noise_floor {
                    break;
                }
            }
            if is_last {
                break;
            }
        }

        level = None;
        if let Some(solution) = correction.solve(samples, &fit, &mut curve, &excesses)? {
            let changes = correction.orthogonal.original_coefficients(&solution.point);
            for (&index, change) in correction.indices.iter().zip(changes) {
                let corrected = fit.coefficient(index) + change.mul_pow2(curve.exponent);
                *fit.coefficient_mut(index) = corrected.midpoint();
            }
            level = (solution.level > min_level).then(|| curve.unscaled(solution.level));
        } else if best.is_some() || is_constrained {
            break;
        }
    }
    let best = best.ok_or(FitError::Infeasible)?;
    if is_constrained {
        return Ok(best);
    }

    // If f oscillates faster than the polynomial can, the best free coefficients are exactly 0.
    let initial = ErrorCurve::new(samples, &free_terms.initial)?;
    if initial.unscaled(initial.max_scaled_error() * (1.0 - MIN_GAIN_OVER_ZERO)) <= best.error {
        return Ok(RealFit::new(free_terms.initial.clone(), initial.max_error()));
    }
    Ok(best)
}
