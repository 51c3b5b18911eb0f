//! Finds the polynomial of the lowest degree whose proven error bound meets a tolerance, for
//! `minimax --tolerance`.
//!
//! The best error with real coefficients falls as the degree rises, and is cheap to estimate. So
//! bisection on that estimate finds the first degree worth trying. From there each degree is fitted and
//! proven in turn, because the bound also includes rounding errors, which can grow with the degree. If
//! the bound stops improving, the error message reports the best one that was reached.

use super::MinimaxSpec;
use super::proof::ProvenFit;
use crate::collect::{CollectVec, concatenated};
use crate::kinds::common::JobError;
use crate::maths::error_measure::ErrorUnit;
use crate::maths::fit::{self, FitEffort, FitError, FitProblem};
use crate::numbers::{Ball, Magnitude, Rational};

// These thresholds are empirical. They trade time against the chance of a better degree.

/// The search gives up after this many degrees in a row have made no progress. One is not enough, as
/// every other power is useless for an odd or even function.
const MAX_DEGREES_WITHOUT_PROGRESS: usize = 3;
/// A degree makes progress if it lowers the bound by the fraction 2^-this.
const PROGRESS_BITS: i64 = 8;
/// A higher degree counts as the best so far only if it lowers the bound by the fraction 2^-this.
const TIE_BITS: i64 = 30;
/// A bound within the fraction 2^-this of the real coefficients' error has no rounding worth saving.
const NEGLIGIBLE_ROUNDING_BITS: i64 = 7;
/// A quick estimate may exceed the best error by the fraction 2^-this.
const ESTIMATE_BITS: i64 = 5;
/// Requirements that no polynomial of this degree meets are refused, without trying higher ones.
const MAX_INFEASIBLE_DEGREE: usize = 24;
/// Requirements are taken to limit the error if, without them, it would be this many bits smaller.
const LIMITED_BY_REQUIREMENTS_BITS: i64 = 4;
/// From this degree on, a trial fit costs more than a lower bound for the highest degree.
const MIN_COSTLY_DEGREE: usize = 80;
/// At a kink, that lower bound is up to about this many bits below the best error.
const DEGREE_BOUND_SHORTFALL_BITS: i64 = 2;

impl MinimaxSpec {
    pub(super) fn lowest_degree_fit(&self, tolerance: &Rational) -> Result<ProvenFit, JobError> {
        let target = Ball::rational(tolerance, 64).abs_upper();
        let degrees = self.candidate_degrees();
        let first = self.first_worth_trying(&degrees, tolerance)?;
        let mut best: Option<ProvenFit> = None;
        let mut degrees_without_progress = 0;
        for &degree in &degrees[first..] {
            let fit = match self.feasible_fit([degree, 0], &[]) {
                // The coefficients have outgrown a fixed-point range, so a lower degree was the best.
                Err(JobError::Entry(_)) if best.is_some() => break,
                fit => fit?,
            };
            let Some(fit) = fit else {
                if best.is_some() {
                    break;
                }
                if degree >= MAX_INFEASIBLE_DEGREE || Some(&degree) == degrees.last() {
                    return Err(self.infeasibility_error([degree, 0]));
                }
                continue;
            };
            // If this degree misses narrowly, and not because of rounding, the next one will probably
            // do. That spares a proof.
            let misses_narrowly = fit.real_error > target && fit.real_error < target.mul_pow2(1);
            let rounds_well = fit.error < fit.real_error.mul_pow2(1);
            if misses_narrowly && rounds_well && Some(&degree) != degrees.last() {
                continue;
            }
            let proven = self.prove_or_refit([degree, 0], fit)?;
            if proven.meets(tolerance) {
                return Ok(proven);
            }
            let improves_by = |bits: i64| {
                let with_margin = proven.function.error + proven.function.error.mul_pow2(-bits);
                best.as_ref().is_none_or(|best| with_margin < best.function.error)
            };
            degrees_without_progress =
                if improves_by(PROGRESS_BITS) { 0 } else { degrees_without_progress + 1 };
            if improves_by(TIE_BITS) {
                best = Some(proven);
            }
            if degrees_without_progress == MAX_DEGREES_WITHOUT_PROGRESS {
                break;
            }
        }
        let best = best.expect("the last degree gives a fit or an error");
        let best = self.best_at_lower_degrees(best, &degrees[..first])?;
        let is_last_degree = degrees.last() == Some(&best.degree());
        Err(self.unreachable_tolerance_error(&best, is_last_degree).into())
    }

    /// Returns the degrees at which the polynomial gains a term, from the highest fixed power up.
    fn candidate_degrees(&self) -> Vec<usize> {
        let highest_fixed = self.fix.powers.last().copied();
        let higher = highest_fixed.map_or(0, |power| power + 1)..=self.max_degree();
        concatenated(highest_fixed.as_slice(), &higher.filter_to_vec(|&power| self.is_free(power)))
    }

    /// Returns the index in `degrees` of the first whose real coefficients meet `target`, or have less
    /// error than rounding will add. If there is none, it returns the last index, or the one after which
    /// the requirements keep the error from falling. It fails if a high degree is proven not to be enough.
    fn first_worth_trying(
        &self,
        degrees: &[usize],
        tolerance: &Rational,
    ) -> Result<usize, JobError> {
        let (format, target) = (self.format(), Ball::rational(tolerance, 64).abs_upper());
        let mut has_checked_limit = false;
        let (mut low, mut high) = (0, degrees.len() - 1);
        let mut previous: Option<(usize, Magnitude)> = None;
        while low < high {
            // The index doubles at first, because low degrees are cheap, and is then bisected.
            let mut index = (2 * low + 3).min((low + high) / 2);
            if degrees[index] >= MIN_COSTLY_DEGREE && !has_checked_limit {
                has_checked_limit = true;
                let least_error = self.least_error_of_degree(degrees[high])?;
                if least_error > target {
                    return Err(self
                        .degree_limit_error(tolerance, degrees[high], least_error)
                        .into());
                }
                // If the highest degree is likely to fail, one trial beside it replaces the bisection.
                if least_error.mul_pow2(DEGREE_BOUND_SHORTFALL_BITS) > target {
                    index = high - 1;
                }
            }
            let estimate = self.with_problem([degrees[index], 0], |problem| {
                fit::estimate(&FitProblem { effort: FitEffort::Quick, ..problem })
            });
            let estimate = match estimate {
                Err(FitError::Infeasible) if degrees[index] < MAX_INFEASIBLE_DEGREE => {
                    low = index + 1;
                    continue;
                }
                estimate => {
                    estimate.map_err(|error| self.search_error(error, [degrees[index], 0]))?
                }
            };
            if let Some((earlier, error)) = previous.replace((index, estimate.error))
                && earlier + MAX_DEGREES_WITHOUT_PROGRESS <= index
                && error < estimate.error + estimate.error.mul_pow2(-ESTIMATE_BITS)
                && self.is_limited_by_requirements(degrees[index], estimate.error)
            {
                return Ok(earlier);
            }
            // This is a low estimate of what rounding adds: an eighth of a fixed-point step, or half
            // the unit roundoff of each term.
            let rounding_error = match format.fixed_point() {
                Some(fixed)
                    if self.measure.measure.unit == ErrorUnit::Absolute
                        && self.weight.is_none() =>
                {
                    Magnitude::power_of_two(-i64::from(fixed.fraction_bits) - 3)
                }
                _ => estimate.absolute_term_sum.mul_pow2(-format.precision() - 1),
            };
            if estimate.error <= (target + target.mul_pow2(-ESTIMATE_BITS)).max(rounding_error) {
                high = index;
            } else {
                low = index + 1;
            }
        }
        Ok(high)
    }

    /// Returns whether a polynomial of this degree would do far better than `error` with no requirements.
    fn is_limited_by_requirements(&self, degree: usize, error: Magnitude) -> bool {
        !self.requirements.all.is_empty()
            && self.with_problem([degree, 0], |problem| {
                let free = FitProblem { requirements: &[], effort: FitEffort::Quick, ..problem };
                fit::estimate(&free)
                    .is_ok_and(|free| free.error.mul_pow2(LIMITED_BY_REQUIREMENTS_BITS) < error)
            })
    }

    /// Tries `lower_degrees` from the highest down, for as long as one could have a better bound than
    /// `best`. That is possible because a lower degree has less rounding error.
    fn best_at_lower_degrees(
        &self,
        mut best: ProvenFit,
        lower_degrees: &[usize],
    ) -> Result<ProvenFit, JobError> {
        for &degree in lower_degrees.iter().rev() {
            let real_error = best.fit.real_error;
            if best.function.error <= real_error + real_error.mul_pow2(-NEGLIGIBLE_ROUNDING_BITS) {
                break;
            }
            let Some(fit) = self.feasible_fit([degree, 0], &[])? else { break };
            if fit.real_error > best.function.error {
                break;
            }
            let proven = self.prove_or_refit([degree, 0], fit)?;
            if proven.function.error <= best.function.error {
                best = proven;
            }
        }
        Ok(best)
    }
}
