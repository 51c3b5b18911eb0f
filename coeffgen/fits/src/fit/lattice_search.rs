//! Searches for machine coefficients in one lattice after another, and judges what it finds.
//!
//! Fixing each coefficient's unit in the last place makes the possible fits a lattice, which
//! `closest_point` searches. If the result calls for other units, the search is repeated with those.
//!
//! Such a search would trade a little error for huge coefficients that cancel, and that could not be
//! evaluated accurately. So each coefficient's distance from its real value is penalised, by about as
//! much as it adds to the rounding error of an evaluation.

use super::approximant::{Approximant, RealFit};
use super::condition_rows::ConditionRows;
use super::error_curve::ErrorCurve;
use super::matrix::FloatMatrix;
use super::orthogonal_basis::OrthogonalBasis;
use super::problem::{CoefficientIndex, FitEffort, FitError};
use super::rounded_fit::RoundedFit;
use super::samples::FitSamples;
use crate::collect::CollectVec;
use crate::numbers::{Ball, Magnitude};

// These limits are empirical. Each trades time against the last fraction of the error.

/// The number of different choices of units that a search may try.
const QUICK_UNIT_CHOICES: usize = 2;
const THOROUGH_UNIT_CHOICES: usize = 8;
/// The lattice vectors differ in length by at most this many bits, which keeps them within `f64`.
const MAX_LENGTH_RATIO_BITS: i64 = 120;
/// A unit is made coarser if it would move the fit by this many bits less than the error.
const USEFUL_BITS_BELOW_ERROR: i64 = 20;

pub(super) struct LatticeSearch<'a> {
    pub samples: &'a FitSamples<'a>,
    /// The coefficients that the search may change.
    pub indices: Vec<CoefficientIndex>,
    pub real: &'a RealFit,
    pub orthogonal: OrthogonalBasis,
    /// The values of the orthonormal functions at each sample, for branch and bound. A search without
    /// that has none.
    pub sample_rows: FloatMatrix,
    /// For each coefficient, the error that a change of 1 in it is charged as.
    pub penalties: Vec<Ball>,
    /// Steps that move the fit by less than 2 to this power are too fine to be of use.
    min_step_exponent: i64,
    pub conditions: ConditionRows,
    /// Whether the search is for coefficients that meet the required equalities exactly.
    pub is_for_exactness: bool,
}

impl<'a> LatticeSearch<'a> {
    pub fn new(
        samples: &'a FitSamples<'a>,
        indices: Vec<CoefficientIndex>,
        real: &'a RealFit,
        uses_branch_and_bound: bool,
    ) -> Result<Self, FitError> {
        let (problem, fit) = (samples.problem, &real.approximant);
        let orthogonal = OrthogonalBasis::for_gradient(samples, fit, &indices)?;
        let used_samples = if uses_branch_and_bound { &samples.all[..] } else { &[] };
        let row = |sample| orthogonal.values(&fit.gradient(&problem.basis, sample, &indices));
        let sample_rows = used_samples.iter().map_to_vec(row);

        // A change in a numerator term is charged as a quarter of the unit roundoff times its size.
        let numerator_exponent = -problem.format.precision().min(MAX_LENGTH_RATIO_BITS) - 2;
        // The lattice treats the fit as linear in the denominator's terms, which holds only for
        // small changes. Their charge is therefore 8 times higher, and grows with the fit's error.
        // The function may be 0, and a requirement the only reason for an error.
        let relative_error_exponent =
            real.error.exponent() - samples.scale.max(real.error).exponent();
        let denominator_exponent = relative_error_exponent.max(numerator_exponent) + 3;
        let penalty = |(index, norm): (&CoefficientIndex, &Ball)| {
            norm.clone().mul_pow2(match index {
                CoefficientIndex::Numerator(_) => numerator_exponent,
                CoefficientIndex::Denominator(_) => denominator_exponent,
            })
        };
        let penalties = indices.iter().zip(&orthogonal.original_norms).map_to_vec(penalty);
        let mut conditions = ConditionRows::default();
        if samples.has_requirements() {
            // The search looks only at fits that are about as good as separate rounding, or better.
            let rounded = RoundedFit::new(samples, fit)?.approximant;
            let max_error = ErrorCurve::new(samples, &rounded)?.max_unweighted_error(samples);
            conditions.extend_for_gradient(samples, (fit, &indices), &orthogonal, &|index| {
                let condition = &samples.conditions.all[index];
                condition.is_near(samples, &condition.excess(fit), max_error)
            })?;
        }
        // An equality is wanted to the last bit, however large the error is.
        let resolution = if conditions.equality_count() > 0 { Magnitude::ZERO } else { real.error };
        let min_step_exponent =
            resolution.max(samples.noise_floor).exponent() - USEFUL_BITS_BELOW_ERROR;
        Ok(Self {
            samples,
            indices,
            real,
            orthogonal,
            sample_rows,
            penalties,
            min_step_exponent,
            conditions,
            is_for_exactness: false,
        })
    }

    /// Returns the excess of each condition's row for a fit that will not be corrected.
    pub fn excesses(&self, fit: &Approximant) -> Vec<Ball> {
        self.conditions.final_excesses(&|index| self.samples.conditions.all[index].excess(fit))
    }

    /// Rounds each coefficient of `fit`, and judges the result by its error and by the requirements.
    pub fn judge(&self, fit: &Approximant) -> Result<RoundedFit, FitError> {
        let rounded = RoundedFit::new(self.samples, fit)?;
        let excesses = self.excesses(&rounded.approximant);
        let [of_equalities, violation] = self.conditions.violations(&excesses, Magnitude::ZERO);
        let is_inexact = self.is_for_exactness && of_equalities > self.samples.noise_floor;
        Ok(RoundedFit { is_inexact, violation, ..rounded })
    }

    /// Returns the binary exponents of the finest and the coarsest step that these units give the fit.
    pub fn step_exponents(&self, unit_exponents: &[i64]) -> [i64; 2] {
        let step = |(&exponent, norm): (&i64, &Ball)| {
            (self.samples.problem.format.unit(exponent, 64) * norm).abs_midpoint().exponent()
        };
        let steps = || unit_exponents.iter().zip(&self.orthogonal.original_norms).map(step);
        [steps().min().unwrap_or(0), steps().max().unwrap_or(0)]
    }

    /// Improves `best` by searching one lattice after another, each with the units that the last
    /// result calls for. Returns the last result that was out of the format's range, if there was one.
    pub fn improve(
        &self,
        best: &mut RoundedFit,
        sufficient_error: Magnitude,
    ) -> Result<Option<RoundedFit>, FitError> {
        let max_choices = match self.samples.problem.effort {
            FitEffort::Quick => QUICK_UNIT_CHOICES,
            FitEffort::Moderate | FitEffort::Thorough => THOROUGH_UNIT_CHOICES,
        };
        let mut out_of_range = None;
        let mut tried: Vec<Vec<i64>> = Vec::new();
        let mut exponents = self.unit_exponents(&self.real.approximant, None);
        while !best.is_sufficient(sufficient_error)
            && !tried.contains(&exponents)
            && tried.len() < max_choices
        {
            let found = self.closest_point(&exponents)?;
            let candidate = self.judge(&found)?;
            if candidate.clamped.is_some() {
                out_of_range = Some(candidate);
            } else if candidate.rank() < best.rank() {
                *best = candidate;
            } else if self.samples.has_requirements() && !tried.is_empty() {
                break;
            }
            let next = self.unit_exponents(&found, Some(&exponents));
            tried.push(std::mem::replace(&mut exponents, next));
        }
        Ok(out_of_range)
    }

    /// Returns the exponent of the unit to use for each coefficient of `fit`. That is its unit in the
    /// last place, unless this is needlessly fine. `previous` holds the exponents that gave `fit`.
    pub fn unit_exponents(&self, fit: &Approximant, previous: Option<&[i64]>) -> Vec<i64> {
        let format = self.samples.problem.format;
        let ulp_exponent = |(k, &index): (usize, &CoefficientIndex)| {
            match (fit.coefficient(index), previous) {
                // A coefficient that became 0 is treated as if it were one of its previous units.
                (value, Some(previous)) if value.is_zero() => {
                    format.ulp_exponent(&format.unit(previous[k], 64))
                }
                // Shrinking the value slightly gives a power of the radix the finer unit below it.
                (value, _) => {
                    format.ulp_exponent(&(value - value.clone().mul_pow2(-format.precision() - 4)))
                }
            }
        };
        let ulps: Vec<i64> = self.indices.iter().enumerate().map_to_vec(ulp_exponent);

        // A step of one unit moves the fit by about that unit times the norm of its basis function.
        let norms = &self.orthogonal.original_norms;
        let ulps_and_norms =
            || ulps.iter().zip(norms).map(|(&ulp, norm)| (ulp, norm.abs_midpoint().exponent()));
        let step = |(ulp, norm)| format.unit(ulp, 64).abs_midpoint().exponent() + norm;
        let coarsest_step = ulps_and_norms().map(step).max().unwrap_or(0);
        let finest_step = self.min_step_exponent.max(coarsest_step - MAX_LENGTH_RATIO_BITS);
        ulps_and_norms().map_to_vec(|(ulp, norm)| ulp.max(format.exponent_near(finest_step - norm)))
    }
}
