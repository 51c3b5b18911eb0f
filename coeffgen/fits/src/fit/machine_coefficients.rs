//! Chooses coefficients that are machine numbers, near the best real coefficients of a minimax fit.
//!
//! Rounding each coefficient separately can multiply the error many times over. Once each
//! coefficient's unit in the last place is fixed, however, the possible fits form a lattice, and a
//! good one is a lattice point near the real fit (Brisebarre and Chevillard, "Efficient polynomial
//! L∞-approximations", 2007). That point is found by lattice reduction and Babai's method, and a
//! thorough search improves it by branch and bound.
//!
//! `lattice_search` chooses the units, and `closest_point` searches one lattice. This file decides which
//! searches to run. Required equalities are first tried exactly, and are otherwise only made a little
//! more accurate than the rest of the fit.

use super::approximant::{Approximant, RealFit};
use super::free_terms::FreeTerms;
use super::lattice_search::LatticeSearch;
use super::problem::{CoefficientIndex, FitEffort, FitError};
use super::rounded_fit::{OutOfRangeCoefficient, RoundedFit};
use super::samples::{FitSamples, NOISE_MARGIN_BITS};
use crate::numbers::float::power_of_two;
use crate::numbers::{Ball, Magnitude};

// These limits are empirical. Each trades time against the last fraction of the error.

/// The search stops once its error exceeds that of the real coefficients by less than this fraction.
const QUICK_EXCESS: f64 = power_of_two(-5);
const THOROUGH_EXCESS: f64 = power_of_two(-11);
/// The error of rounded coefficients peaks in other places than that of the real ones. So a thorough
/// search takes this many samples for each oscillation, if the number of terms makes that affordable.
const DENSE_SAMPLES_PER_OSCILLATION: usize = 18;
const MAX_TERMS_FOR_DENSE_SAMPLES: usize = 40;
/// Exact equalities are worth a rise in the error of 2^this coarsest steps, or of the next fraction.
const EXACTNESS_COST_BITS: i64 = 3;
const EXACTNESS_EXCESS: f64 = power_of_two(-9);

/// Returns the best fit found whose coefficients are numbers of the format. If a better lattice point
/// has a coefficient beyond the format's range, that coefficient is returned too.
pub(super) fn round_coefficients(
    samples: &mut FitSamples,
    free_terms: &FreeTerms,
    real: &RealFit,
) -> Result<(Approximant, Option<OutOfRangeCoefficient>), FitError> {
    let is_quick = samples.problem.effort == FitEffort::Quick;
    let excess = if is_quick { QUICK_EXCESS } else { THOROUGH_EXCESS };
    let sufficient_error = (real.error * Ball::float(1.0 + excess, 64).abs_midpoint())
        .max(samples.noise_floor.mul_pow2(NOISE_MARGIN_BITS));
    let indices = free_terms.indices();
    if samples.has_requirements() && !indices.is_empty() {
        return round_with_requirements(samples, indices, real, sufficient_error);
    }
    let mut best = RoundedFit::new(samples, &real.approximant)?;
    if best.error <= sufficient_error || indices.is_empty() {
        return Ok((best.approximant, None));
    }
    if !is_quick && indices.len() <= MAX_TERMS_FOR_DENSE_SAMPLES {
        samples.add_chebyshev_points(DENSE_SAMPLES_PER_OSCILLATION)?;
        best = RoundedFit::new(samples, &real.approximant)?;
    }
    let out_of_range = LatticeSearch::new(samples, indices, real, !is_quick)?
        .improve(&mut best, sufficient_error)?;
    Ok(best.with_better_out_of_range(out_of_range))
}

/// Does the work of [`round_coefficients`] for a problem with requirements. Branch and bound is tried
/// only if Babai's method alone is not good enough.
fn round_with_requirements(
    samples: &mut FitSamples,
    indices: Vec<CoefficientIndex>,
    real: &RealFit,
    sufficient_error: Magnitude,
) -> Result<(Approximant, Option<OutOfRangeCoefficient>), FitError> {
    let search = LatticeSearch::new(samples, indices.clone(), real, false)?;
    let (best, out_of_range) = search.best_with_requirements(sufficient_error)?;
    if best.is_sufficient(sufficient_error) {
        return Ok(best.with_better_out_of_range(out_of_range));
    }
    if indices.len() <= MAX_TERMS_FOR_DENSE_SAMPLES {
        samples.add_chebyshev_points(DENSE_SAMPLES_PER_OSCILLATION)?;
        samples.impose_at_new_samples()?;
    }
    let search = LatticeSearch::new(samples, indices, real, true)?;
    let (best, out_of_range) = search.best_with_requirements(sufficient_error)?;
    Ok(best.with_better_out_of_range(out_of_range))
}

impl LatticeSearch<'_> {
    /// Returns the best fit found for a problem with requirements, and the last one that was out of the
    /// format's range. It meets the equalities exactly, if that costs little more than rounding does.
    fn best_with_requirements(
        mut self,
        sufficient_error: Magnitude,
    ) -> Result<(RoundedFit, Option<RoundedFit>), FitError> {
        let has_equalities = self.conditions.equality_count() > 0;
        self.is_for_exactness = has_equalities;
        let mut first = self.judge(&self.real.approximant)?;
        let out_of_range = self.improve(&mut first, sufficient_error)?;
        let [_, coarsest] = self.step_exponents(&self.unit_exponents(&self.real.approximant, None));
        let is_worth_more_than = |error: Magnitude| {
            let affordable = error
                + error * Magnitude::from_f64(EXACTNESS_EXCESS)
                + Magnitude::power_of_two(coarsest + EXACTNESS_COST_BITS);
            !first.is_inexact && first.error <= affordable
        };
        if !has_equalities || first.violation.is_zero() && is_worth_more_than(self.real.error) {
            return Ok((first, out_of_range));
        }

        // Separate rounding takes no care of the equalities, so any lattice point may replace it.
        self.is_for_exactness = false;
        let mut near = self.judge(&self.real.approximant)?;
        near.error = Magnitude::INFINITE;
        let out_of_range = self.improve(&mut near, sufficient_error)?;
        let near = self.judge(&near.approximant)?;
        let prefers_exact = is_worth_more_than(near.error) && first.violation <= near.violation;
        Ok((if prefers_exact { first } else { near }, out_of_range))
    }
}
