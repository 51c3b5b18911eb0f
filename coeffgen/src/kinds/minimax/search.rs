//! Finds a `minimax` fit of given degrees, and repeats the search until the proof agrees with it.
//!
//! The search in `maths::fit` sees the function f only at sample points, so it can miss a narrow peak
//! of the error or a pole of its own denominator, or a place where a requirement is broken. The prover
//! then finds that point. This file turns the
//! request into a problem for the search, and gives such points back to it as further samples.

use num_traits::{One, Zero};

use super::proof::{ANY_FINITE_BOUND, ErrorProof, ProvenFit};
use super::violations::Violations;
use super::{DegreeChoice, FreePowers, MinimaxSpec};
use crate::collect::{CollectVec, PushAll};
use crate::formula::Expression;
use crate::kinds::common::JobError;
use crate::maths::fit::{
    self, Fit, FitEffort, FitError, FitProblem, PolynomialBasis, RequiredRelation,
};
use crate::maths::prover::ProvenMaximum;
use crate::numbers::{Ball, Rational};
use crate::progress;
use crate::request::measure::check_weight;

/// The number of times that the search is repeated with more samples. Each repeat doubles the grid.
const MAX_RETRIES: usize = 5;
/// The first repeat adds this many evenly spaced samples, since one missed peak suggests others.
const FIRST_GRID_POINTS: usize = 64;
/// The proof agrees with the search if it finds an error at most 2^-this larger, which is under 1%.
const AGREEMENT_BITS: i64 = 7;

impl MinimaxSpec {
    /// Returns the fit that the request asks for, with its proven bounds.
    pub(super) fn find_fit(&self) -> Result<ProvenFit, JobError> {
        // Proving first that f is bounded gives a pole or a gap in its domain a clear message.
        self.prove_maximum(&self.f, ANY_FINITE_BOUND)
            .map_err(|error| self.analysis_error(&error))?;
        if let Some(weight) = &self.weight {
            check_weight(weight, &self.intervals)?;
        }
        for (index, requirement) in self.requirements.all.iter().enumerate() {
            self.prove_maximum(&requirement.target, ANY_FINITE_BOUND)
                .map_err(|error| self.unbounded_requirement_error(index, &error))?;
        }
        match &self.degree_choice {
            DegreeChoice::Degrees(degrees) => {
                self.prove_or_refit(*degrees, self.fit(*degrees, &[])?)
            }
            DegreeChoice::Tolerance(tolerance) => self.lowest_degree_fit(tolerance),
        }
    }

    /// Encloses `expression` at a point of the interval, taking the limit at an exact 0/0. The
    /// result is indeterminate if the point's precision is not enough.
    pub(super) fn evaluate(&self, expression: &Expression, x: &Ball) -> Ball {
        let symbolically = || {
            let exact_x = x.midpoint_to_rational().filter(|_| x.radius().is_zero())?.into();
            // A limit is one-sided at an end of any part, and the other parts make no difference.
            let mut parts = self
                .intervals
                .parts
                .iter()
                .map(|part| [part.start.symbolic(), part.end.symbolic()]);
            let whole = [self.ends.start.symbolic(), self.ends.end.symbolic()];
            let ends = parts.find(|ends| ends.contains(&&exact_x)).unwrap_or(whole);
            Some(expression.value_in_interval(&exact_x, ends, x.bits()).ok()?.ball)
        };
        let value = expression.value_on_ball(x).ok().filter(Ball::is_finite);
        value.or_else(symbolically).unwrap_or_else(|| Ball::indeterminate(x.bits()))
    }

    /// Calls `solve` with this request's problem for the given degrees. The problem borrows a closure,
    /// so it cannot be returned.
    pub(super) fn with_problem<R>(
        &self,
        [numerator_degree, denominator_degree]: [usize; 2],
        solve: impl FnOnce(FitProblem) -> R,
    ) -> R {
        let mut fixed_coefficients = self.fix.stored.clone();
        fixed_coefficients.resize(numerator_degree + 1, Rational::zero());
        // An odd or even rational function has an even denominator.
        let step = if matches!(self.powers, FreePowers::Parity(_)) { 2 } else { 1 };
        let weight = self.weight.as_ref().map(|weight| move |x: &Ball| self.evaluate(weight, x));
        solve(FitProblem {
            is_analytic: false,
            f: &|x| self.evaluate(&self.f, x),
            ends: self.interval.ends.clone(),
            end_precision: self.interval.end_precision,
            basis: match self.is_chebyshev {
                true => PolynomialBasis::Chebyshev,
                false => PolynomialBasis::Powers { centre: self.centre.stored.clone() },
            },
            free_powers: (0..=numerator_degree).filter_to_vec(|&power| self.is_free(power)),
            fixed_coefficients,
            denominator: (step..=denominator_degree).step_by(step).collect_vec(),
            measure: self.measure.measure,
            weight: weight.as_ref().map(|weight| weight as _),
            gaps: self.interval.gaps.clone(),
            requirements: &self.requirements.all,
            format: self.format(),
            may_saturate: self.rounding.saturates(),
            effort: FitEffort::Thorough,
            extra_points: Vec::new(),
        })
    }

    /// Runs the search once. The error of the result is not yet proven.
    pub(super) fn fit(&self, degrees: [usize; 2], extra_points: &[Ball]) -> Result<Fit, JobError> {
        self.feasible_fit(degrees, extra_points)?.ok_or_else(|| self.infeasibility_error(degrees))
    }

    /// Does the same, but returns `None` if no fit was found that meets the requirements.
    pub(super) fn feasible_fit(
        &self,
        degrees: [usize; 2],
        extra_points: &[Ball],
    ) -> Result<Option<Fit>, JobError> {
        let result = self.with_problem(degrees, |problem| {
            fit::best_fit(&FitProblem { extra_points: extra_points.to_vec(), ..problem })
        });
        let mut fit = match result {
            Err(FitError::Infeasible) => return Ok(None),
            result => result.map_err(|error| self.search_error(error, degrees))?,
        };
        // The denominator's array has the requested length, even if its highest powers are not free.
        if degrees[1] > 0 {
            fit.denominator.resize(degrees[1] + 1, Rational::zero());
            fit.denominator[0] = Rational::one();
        }
        Ok(Some(fit))
    }

    /// Proves the error of `fit`. While that is larger than the search saw, or a requirement is broken,
    /// it searches again with more samples. Returns the fit with the least proven bound among those
    /// that break the fewest requirements.
    pub(super) fn prove_or_refit(
        &self,
        degrees: [usize; 2],
        mut fit: Fit,
    ) -> Result<ProvenFit, JobError> {
        let mut extra_points = Vec::new();
        let mut best: Option<(Fit, ProvenMaximum, Violations)> = None;
        for retry in 0..=MAX_RETRIES {
            progress::begin(1);
            let missed_point = match self.prove_approximation_error(&fit)? {
                ErrorProof::Bounded(proof) => {
                    let expected = fit.error + fit.error.mul_pow2(-AGREEMENT_BITS);
                    let agrees = proof.lower <= expected.max(fit.noise_floor);
                    let violations = self.prove_requirements(&fit)?;
                    let broken_at = violations.unexplained.first().map(|(_, x)| x.clone());
                    let peak = broken_at.or((!agrees).then(|| proof.location.clone()));
                    let rank = (violations.unexplained.len(), proof.upper);
                    if best
                        .as_ref()
                        .is_none_or(|(_, best, its)| rank < (its.unexplained.len(), best.upper))
                    {
                        best = Some((fit, proof, violations));
                    }
                    let Some(peak) = peak else { break };
                    peak
                }
                ErrorProof::PossiblePole(pole) => pole,
            };
            if retry == MAX_RETRIES {
                break;
            }
            extra_points.push_all(self.retry_points(&missed_point, retry));
            fit = self.fit(degrees, &extra_points)?;
        }
        let (fit, proof, violations) = best.ok_or_else(|| self.persistent_pole_error())?;
        // Only an equality may be the reason why the file states a violation.
        let has_equality =
            self.requirements.all.iter().any(|r| r.relation == RequiredRelation::Equal);
        if !has_equality && !violations.unexplained.is_empty() {
            let broken: Vec<usize> = violations.unexplained.iter().map_to_vec(|(index, _)| *index);
            return Err(self.unstorable_requirements_error(&broken).into());
        }
        self.with_evaluator(fit, &proof, &violations.amounts)
    }

    /// Returns the samples to add after the search has missed a point: that point, an even grid, and
    /// points on both sides of it.
    fn retry_points(&self, missed: &Ball, retry: usize) -> Vec<Ball> {
        let [start, end] = &self.interval.ends;
        let width = end - start;
        let mut points = vec![missed.clone()];
        let count = FIRST_GRID_POINTS << retry;
        points.push_all((0..count).map(|k| start + &width * (2 * k + 1) / (2 * count)));
        // The peak's width is unknown, so the distances run from 2^-7 of the interval down to 2^-37,
        // in steps of a factor 8. Each repeat halves them, to fill in the gaps.
        for bits in (7..40).step_by(3) {
            let distance = width.clone().mul_pow2(-bits - retry as i64);
            points.push(missed - &distance);
            points.push(missed + &distance);
        }
        points
    }
}
