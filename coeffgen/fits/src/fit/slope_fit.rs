//! The minimax quotient P/Q with real coefficients, for requirements that include a slope.
//!
//! The fits that have a given slope at a point do not form a convex set, so the error may have several
//! local minima. The search starts from the best fit that ignores the slopes. Each round finds the best fit
//! on the samples by a bisection on the error, whose questions `rival_search` answers briefly, and then adds
//! the peaks of that fit's error to the samples. When the rounds have converged, the proof of `least_error`
//! goes through all the cases. If it meets a better fit, the rounds continue from that.
//!
//! A pole and a zero that nearly cancel beside the point can give any slope there, so the best error may be
//! a limit that no fit attains. The bisection stops a little short of it, and the linear program favours a
//! large denominator, so the pole comes no closer than it has to. It is also kept far enough away for the
//! format to store the fit.

use super::approximant::{Approximant, RealFit, horner};
use super::condition::Condition;
use super::condition_rows::MARGIN;
use super::correction_step::CorrectionStep;
use super::domain::DomainPart;
use super::error_curve::ErrorCurve;
use super::free_terms::FreeTerms;
use super::problem::{FitEffort, FitError};
use super::quotient_bound::least_error;
use super::rational_function::meets_requirements;
use super::rival_search::{RivalOutcome, RivalSearch};
use super::samples::FitSamples;
use super::storage::CANCELLATION_BITS;
use crate::numbers::float::{ldexp, power_of_two};
use crate::numbers::{Ball, Magnitude};

// These constants are empirical.

const MAX_ROUNDS: usize = 60;
/// The rounds have converged once the peaks between the samples add less than a tolerance to the error.
/// That fraction doubles in each round, because a narrow peak beside a pole keeps moving.
const MIN_TOLERANCE: f64 = power_of_two(-13);
const MAX_TOLERANCE: f64 = power_of_two(-8);
/// They have not converged while a round still lowers the error to less than this fraction.
const SETTLED_FRACTION: f64 = 0.75;
/// The bisection brackets the error to within this fraction, or the next one if it starts far away.
const FINE_BRACKET: f64 = power_of_two(-9);
const COARSE_BRACKET: f64 = power_of_two(-4);
/// Until it has a bracket, each of its steps is this many times as long as the last.
const STEP_GROWTH: f64 = 8.0;
/// One round changes the error by at most this many bits, and shrinks the denominator at a slope's point
/// by at most twice as many. That keeps the program well scaled.
const ROUND_BITS: i64 = 8;
/// The first guess at the error is this many bits below the amount by which the start misses a slope.
const FIRST_GUESS_BITS: i64 = 12;
/// The slopes count as impossible if the error would exceed the size of f by this many bits.
const MAX_ERROR_BITS: i64 = 24;
/// A question of the bisection gets this many cases for each free slope, or the next number while it is
/// proving hard to meet the slopes at all.
const FEW_CASES: usize = 12;
const MANY_CASES: usize = 160;
/// The rounding of the denominator's terms at a slope's point is kept this many bits below the error.
const ROUNDING_MARGIN_BITS: i64 = 2;
/// For that purpose, the error counts as at most this fraction of f.
const MAX_ROUNDING_ERROR: Magnitude = Magnitude::power_of_two(-8);
/// The samples beside a slope's point come closer to it by this factor each.
const APPROACH_FACTOR: f64 = 4.0;
/// A pole that cancels a zero at an end hides the sample there, so another is this close to it.
const END_DISTANCE: f64 = power_of_two(-14);
/// Such a pole may cost nothing in the program, but it makes the proofs slow. So at an end with no slope,
/// one round shrinks the denominator to no less than this fraction.
const MIN_RATIO_AT_END: f64 = power_of_two(-4);

struct SlopeFitter<'a, 'b> {
    samples: &'a mut FitSamples<'b>,
    free_terms: &'a FreeTerms,
    /// Each required slope, with the cancellation that is always allowed at its point.
    slopes: Vec<(Condition, Magnitude)>,
    /// The last round's fit, and its error at the samples of that round.
    reference: Approximant,
    error: Magnitude,
    /// Whether the next round should end near the reference.
    is_close: bool,
    /// The precision that the latest round needed.
    bits: u32,
}

/// Returns the best fit found that also meets the required slopes, given the best that ignores them.
pub(super) fn meet_slopes(
    samples: &mut FitSamples,
    free_terms: &FreeTerms,
    start: RealFit,
) -> Result<RealFit, FitError> {
    let (mut error, mut slopes) = (start.error.max(samples.noise_floor), Vec::new());
    for slope in &samples.conditions.all {
        if slope.is_stated_slope() {
            if samples.conditions.all.iter().any(|other| slope.contradicts(other)) {
                return Err(FitError::Infeasible);
            }
            let miss = slope.violation(samples, &slope.excess(&start.approximant));
            error = error.max(miss.mul_pow2(-FIRST_GUESS_BITS) * samples.typical_weight());
            let usual = cancellation(&start.approximant, &slope.t);
            slopes.push((slope.clone(), usual.mul_pow2(CANCELLATION_BITS)));
        }
    }
    if error.is_zero() {
        return Ok(start);
    }
    let (reference, bits) = (start.approximant, samples.bits);
    SlopeFitter { samples, free_terms, slopes, reference, error, is_close: false, bits }.run()
}

impl SlopeFitter<'_, '_> {
    fn run(&mut self) -> Result<RealFit, FitError> {
        let max_error = self.samples.scale.max(self.error).mul_pow2(MAX_ERROR_BITS);
        let (mut best, mut rival, mut tolerance) = (None::<RealFit>, None, MIN_TOLERANCE);
        self.sample_near_slopes(&self.reference.clone())?;
        for _ in 0..MAX_ROUNDS {
            let fit = if rival.is_some() { rival.take() } else { self.best_on_samples()? };
            let Some(fit) = fit else {
                (self.error, self.is_close) = (self.error.mul_pow2(ROUND_BITS), false);
                if self.error >= max_error {
                    break;
                }
                continue;
            };
            let (sampled_error, sample_count) =
                (ErrorCurve::new(self.samples, &fit)?.max_error(), self.samples.all.len());
            self.sample_near_slopes(&fit)?;
            let mut curve = ErrorCurve::new(self.samples, &fit)?;
            curve.refine_peaks(self.samples, &fit, MIN_TOLERANCE)?;
            let error = curve.max_error();
            if !error.is_finite() {
                // A fit with a pole is of no use, but any new samples keep the next round from repeating it.
                if self.samples.all.len() == sample_count {
                    break;
                }
                continue;
            }
            let excesses = self.samples.add_excess_peaks(&fit)?;
            if meets_requirements(self.samples, &excesses, &curve)
                && best.as_ref().is_none_or(|best| error < best.error)
            {
                best = Some(RealFit::new(fit.clone(), error));
            }
            let sampled_error = sampled_error.max(self.samples.noise_floor);
            let has_settled = self.is_close && sampled_error > self.error_times(SETTLED_FRACTION);
            (self.reference, self.error, self.is_close) = (fit, sampled_error, true);
            tolerance = MAX_TOLERANCE.min(2.0 * tolerance);
            if let Some(best) = &mut best
                && has_settled
                && best.error <= self.error_times(1.0 + tolerance)
            {
                rival = self.prove_or_improve(best)?;
                if rival.is_none() {
                    break;
                }
            }
        }
        best.ok_or(FitError::Infeasible)
    }

    fn error_times(&self, factor: f64) -> Magnitude {
        self.error * Magnitude::from_f64(factor)
    }

    /// Returns about the best fit on the samples, or `None` if its error is far above the last round's.
    fn best_on_samples(&mut self) -> Result<Option<Approximant>, FitError> {
        let Self { free_terms, error, bits, is_close, .. } = *self;
        let step = CorrectionStep::new(self.samples, free_terms, &self.reference, error, bits)?;
        self.bits = step.needed_bits;
        let mut search = RivalSearch::new(step, &|_| true)?;
        search.margin = MARGIN.max((self.samples.conditions.min_margin * error.recip()).to_f64());

        // There is a fit with θ = `high`, and as far as a brief search can tell, none with θ = `low`.
        let (mut low, mut high, mut best) = (0.0, f64::INFINITY, None);
        let width = if is_close { FINE_BRACKET } else { COARSE_BRACKET };
        let (mut theta, mut step) = (1.0 + width, if is_close { width } else { 1.0 });
        let range = ldexp(1.0, ROUND_BITS);
        // The first question keeps the poles about where they are, so that only a real gain draws one closer.
        let mut min_ratio: f64 = if is_close { 0.5 } else { 0.0 };
        while theta * range > 1.0 && low < range && high > low * (1.0 + 1.5 * width) {
            search.min_ratios.clear();
            for (k, (slope, _)) in self.slopes.iter().enumerate() {
                let storable = self.strain(k, &self.reference, self.error_times(theta));
                let limit = min_ratio.max(storable).max(1.0 / (range * range));
                search.min_ratios.push((self.samples.nearest_to(&slope.x), limit));
            }
            for end in &self.samples.domain.inner_ends {
                let sample = self.samples.nearest_to(end);
                if !search.min_ratios.iter().any(|&(other, _)| other == sample) {
                    search.min_ratios.push((sample, min_ratio.max(MIN_RATIO_AT_END)));
                }
            }
            let is_lost = best.is_none() && theta > STEP_GROWTH && !is_close;
            let max_cases = 1 + search.slopes.len() * if is_lost { MANY_CASES } else { FEW_CASES };
            if let RivalOutcome::Found(rival) = search.run(theta, max_cases, None)? {
                high = theta.min(search.step.relative_error(&rival));
                (search.start, best) = (search.coordinates(&rival), Some(rival));
                theta = f64::max(high / (1.0 + step), (low * high).sqrt());
            } else {
                low = theta;
                theta = f64::min(low * (1.0 + step), (low * high).sqrt()).min(range);
            }
            (step, min_ratio) = (step * STEP_GROWTH, 0.0);
        }
        Ok(best.map(|best| search.step.fit_of(&best)))
    }

    /// Proves a lower bound for `best`, or returns a better fit on the samples that the format can store.
    fn prove_or_improve(&self, best: &mut RealFit) -> Result<Option<Approximant>, FitError> {
        let (samples, free_terms) = (&*self.samples, self.free_terms);
        // Once rounding has called for a wider margin, the bound is already known.
        if samples.problem.effort != FitEffort::Thorough
            || best.error <= samples.noise_floor
            || !samples.conditions.min_margin.is_zero()
        {
            return Ok(None);
        }
        let mut rival = None;
        let mut takes_rival = |found| {
            let is_storable = |k| self.strain(k, &found, best.error) < 1.0;
            rival = (0..self.slopes.len()).all(is_storable).then_some(found);
            rival.is_some()
        };
        let bound = least_error(samples, free_terms, &best.approximant, 0.0, &mut takes_rival)?;
        // A bound for fewer terms than the problem allows would not hold for all of its fits.
        if rival.is_none() && free_terms.indices() == FreeTerms::unreduced(samples).indices() {
            best.least_error = Some(bound);
        }
        Ok(rival)
    }

    /// Returns the cancellation in `fit` at slope `k`, as a fraction of the most that keeps the effect of
    /// rounding below `error`. However large that error is, a few bits of the slope must survive.
    fn strain(&self, k: usize, fit: &Approximant, error: Magnitude) -> f64 {
        let (slope, always_allowed) = &self.slopes[k];
        let relative_error = (error * self.samples.scale.recip()).min(MAX_ROUNDING_ERROR);
        let bits = self.samples.problem.format.precision() - ROUNDING_MARGIN_BITS;
        let allowed = always_allowed.max(relative_error.mul_pow2(bits));
        (cancellation(fit, &slope.t) * allowed.recip()).to_f64()
    }

    /// Adds samples at the point of each slope, and ever closer beside it until the denominator of `fit` is
    /// constant to within a quarter. A narrow peak of the error, or a pole, would otherwise go unseen there.
    fn sample_near_slopes(&mut self, fit: &Approximant) -> Result<(), FitError> {
        let (domain, mut positions) = (&self.samples.domain, Vec::new());
        for &DomainPart { end_positions: [start, end], .. } in &domain.parts {
            positions.push(start + END_DISTANCE * (end - start));
            positions.push(end - END_DISTANCE * (end - start));
        }
        for (slope, _) in &self.slopes {
            let (centre, value) =
                (domain.position_of(&slope.x), horner(&fit.denominator, &slope.t));
            positions.push(centre);
            let (mut distance, mut is_flat) = (1.0, false);
            while !is_flat && centre + distance != centre {
                (distance, is_flat) = (distance / APPROACH_FACTOR, true);
                for position in [centre - distance, centre + distance] {
                    let t = domain.basis_variable(&domain.x_at(position), self.samples.bits);
                    let change = (horner(&fit.denominator, &t) - &value).abs_midpoint();
                    is_flat &= change.mul_pow2(2) < value.abs_midpoint();
                    positions.push(position);
                }
            }
        }
        for position in positions {
            if self.samples.domain.is_interior(position)
                && !self.samples.all.iter().any(|sample| sample.position == position)
            {
                self.samples.all.push(self.samples.sample_at(position)?);
            }
        }
        Ok(())
    }
}

/// Returns the sum of the absolute values of the denominator's terms at `t`, divided by its own.
fn cancellation(fit: &Approximant, t: &Ball) -> Magnitude {
    let mut sum = Magnitude::ZERO;
    for coefficient in fit.denominator.iter().rev() {
        sum = sum * t.abs_midpoint() + coefficient.abs_midpoint();
    }
    sum * horner(&fit.denominator, t).abs_midpoint().recip()
}
