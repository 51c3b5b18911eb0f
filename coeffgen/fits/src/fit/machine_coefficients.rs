//! Chooses coefficients that are machine numbers, near the best real coefficients of a minimax fit.
//!
//! Rounding each coefficient separately can multiply the error many times over. Once each
//! coefficient's unit in the last place is fixed, however, the possible fits form a lattice, and a
//! good one is a lattice point near the real fit (Brisebarre and Chevillard, "Efficient polynomial
//! L∞-approximations", 2007). That point is found by lattice reduction and Babai's method, and a
//! thorough search improves it by branch and bound. If its coefficients call for other units, the
//! search is repeated with those.
//!
//! Such a search would trade a little error for huge coefficients that cancel, and that could not be
//! evaluated accurately. So each coefficient's distance from its real value is penalised, by about as
//! much as it adds to the rounding error of an evaluation. With n coefficients, a lattice vector has
//! 2n entries: the change in the fit in an orthonormal basis, and then the n penalties.
//!
//! Each required equality adds one more entry: its excess, times a weight. A huge weight finds
//! coefficients that meet it exactly, if there are any nearby. Otherwise a small weight makes it a
//! little more accurate than the rest of the fit. Required inequalities limit the branch and bound.

use num_bigint::BigInt;
use num_traits::Zero;

use super::approximant::{Approximant, RealFit};
use super::branch_and_bound::{self, LinearLimit};
use super::condition_rows::ConditionRows;
use super::error_curve::ErrorCurve;
use super::format::{CoefficientFormat, round_midpoint};
use super::free_terms::FreeTerms;
use super::lattice::{LatticeVector, ReducedLattice};
use super::matrix::{FloatMatrix, dot, dot_products};
use super::orthogonal_basis::OrthogonalBasis;
use super::problem::{CoefficientIndex, FitEffort, FitError};
use super::samples::{FitSamples, NOISE_MARGIN_BITS};
use crate::collect::CollectVec;
use crate::numbers::float::{ldexp, power_of_two};
use crate::numbers::{Ball, Magnitude};

// These limits are empirical. Each trades time against the last fraction of the error.

/// The search stops once its error exceeds that of the real coefficients by less than this fraction.
const QUICK_EXCESS: f64 = power_of_two(-5);
const THOROUGH_EXCESS: f64 = power_of_two(-11);
/// The number of different choices of units that a search may try.
const QUICK_UNIT_CHOICES: usize = 2;
const THOROUGH_UNIT_CHOICES: usize = 8;
/// The error of rounded coefficients peaks in other places than that of the real ones. So a thorough
/// search takes this many samples for each oscillation, if the number of terms makes that affordable.
const DENSE_SAMPLES_PER_OSCILLATION: usize = 18;
const MAX_TERMS_FOR_DENSE_SAMPLES: usize = 40;
/// Branch and bound may take about this many operations on `f64`, and at most this many nodes.
const BRANCH_OPERATIONS: usize = 1 << 27;
const MAX_BRANCH_NODES: usize = 400;
/// The lattice vectors differ in length by at most this many bits, which keeps them within `f64`.
const MAX_LENGTH_RATIO_BITS: i64 = 120;
/// A unit is made coarser if it would move the fit by this many bits less than the error.
const USEFUL_BITS_BELOW_ERROR: i64 = 20;
/// The smallest penalty has this many bits when the lattice is scaled to integers.
const INTEGER_SCALING_BITS: i64 = 16;
/// An equality that cannot be met exactly weighs 2^this times as much as the error.
const EQUALITY_WEIGHT_BITS: i64 = 4;
/// To meet an equality exactly, its finest step is made to outweigh the fit's coarsest by this much.
const EXACTNESS_WEIGHT_BITS: i64 = 20;
/// Exact equalities are worth a rise in the error of 2^this coarsest steps, or of the next fraction.
const EXACTNESS_COST_BITS: i64 = 3;
const EXACTNESS_EXCESS: f64 = power_of_two(-9);
/// Branch and bound sees the inequalities only at the samples, so it keeps this fraction of the error
/// as a margin from them. That is about how far an oscillation rises between the dense samples.
const BRANCH_MARGIN: f64 = power_of_two(-9);
/// At a special point it keeps no margin, and allows this fraction for its own rounding errors.
const TOUCH_TOLERANCE: f64 = power_of_two(-36);

/// A coefficient that is beyond the format's range, and its value.
pub(super) type OutOfRangeCoefficient = (CoefficientIndex, Ball);

/// A fit whose coefficients have been rounded to the format.
struct RoundedFit {
    approximant: Approximant,
    /// The largest error at the samples. If a coefficient had to be clamped, this is the error before
    /// rounding, which says whether a search with that coefficient held at its limit is promising.
    error: Magnitude,
    clamped: Option<OutOfRangeCoefficient>,
    /// Whether it misses a required equality, in a search for coefficients that meet them exactly.
    is_inexact: bool,
    /// The distance by which it breaks a required inequality, or 0 if it keeps them all.
    violation: Magnitude,
}

struct LatticeSearch<'a> {
    samples: &'a FitSamples<'a>,
    /// The coefficients that the search may change.
    indices: Vec<CoefficientIndex>,
    real: &'a RealFit,
    orthogonal: OrthogonalBasis,
    /// The values of the orthonormal functions at each sample, for branch and bound. A search without
    /// that has none.
    sample_rows: FloatMatrix,
    /// For each coefficient, the error that a change of 1 in it is charged as.
    penalties: Vec<Ball>,
    /// Steps that move the fit by less than 2 to this power are too fine to be of use.
    min_step_exponent: i64,
    conditions: ConditionRows,
    /// Whether the search is for coefficients that meet the required equalities exactly.
    is_for_exactness: bool,
}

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

/// Returns the coefficient that is furthest beyond the format's range, if any is beyond it.
pub(super) fn furthest_out_of_range(
    fit: &Approximant,
    format: CoefficientFormat,
) -> Option<OutOfRangeCoefficient> {
    let excesses =
        fit.indices().into_iter().map(|index| (index, format.excess(fit.coefficient(index))));
    let (index, excess) = excesses.reduce(|max, next| if next.1 > max.1 { next } else { max })?;
    (!excess.is_zero()).then(|| (index, fit.coefficient(index).clone()))
}

impl RoundedFit {
    /// Rounds each coefficient of `fit` separately.
    fn new(samples: &FitSamples, fit: &Approximant) -> Result<Self, FitError> {
        let format = samples.problem.format;
        let clamped = furthest_out_of_range(fit, format);
        let mut approximant = fit.clone();
        for index in fit.indices() {
            let coefficient = approximant.coefficient_mut(index);
            if format.excess(coefficient).is_finite() {
                *coefficient = Ball::rational(&format.nearest(coefficient), samples.bits);
            }
        }
        let judged = if clamped.is_some() { fit } else { &approximant };
        let error = ErrorCurve::new(samples, judged)?.max_error();
        Ok(Self { approximant, error, clamped, is_inexact: false, violation: Magnitude::ZERO })
    }

    fn is_sufficient(&self, sufficient_error: Magnitude) -> bool {
        !self.is_inexact && self.violation.is_zero() && self.error <= sufficient_error
    }

    /// Returns a key that is smaller for a better fit. The requirements count before the error.
    fn rank(&self) -> (bool, Magnitude, Magnitude) {
        (self.is_inexact, self.violation, self.error)
    }

    /// Returns this fit, and the coefficient that keeps `other` from being used if it would be better.
    fn with_better_out_of_range(
        self,
        other: Option<Self>,
    ) -> (Approximant, Option<OutOfRangeCoefficient>) {
        let better = other.filter(|other| other.error < self.error);
        (self.approximant, better.and_then(|fit| fit.clamped))
    }
}

impl<'a> LatticeSearch<'a> {
    fn new(
        samples: &'a FitSamples<'a>,
        indices: Vec<CoefficientIndex>,
        real: &'a RealFit,
        uses_branch_and_bound: bool,
    ) -> Result<Self, FitError> {
        let (problem, fit) = (samples.problem, &real.approximant);
        let orthogonal = OrthogonalBasis::for_gradient(samples, fit, &indices)?;
        let used_samples = if uses_branch_and_bound { &samples.all[..] } else { &[] };
        let row = |sample| orthogonal.values(&fit.gradient(&problem.basis, sample, &indices));
        let sample_rows = used_samples.iter().map(row).collect_vec();

        // A change in a numerator term is charged as a quarter of the unit roundoff times its size.
        let numerator_exponent = -problem.format.precision().min(MAX_LENGTH_RATIO_BITS) - 2;
        // The lattice treats the fit as linear in the denominator's terms, which holds only for
        // small changes. Their charge is therefore 8 times higher, and grows with the fit's error.
        let relative_error_exponent = real.error.exponent() - samples.scale.exponent();
        let denominator_exponent = relative_error_exponent.max(numerator_exponent) + 3;
        let penalty = |(index, norm): (&CoefficientIndex, &Ball)| {
            norm.clone().mul_pow2(match index {
                CoefficientIndex::Numerator(_) => numerator_exponent,
                CoefficientIndex::Denominator(_) => denominator_exponent,
            })
        };
        let penalties = indices.iter().zip(&orthogonal.original_norms).map(penalty).collect_vec();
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
    fn excesses(&self, fit: &Approximant) -> Vec<Ball> {
        self.conditions.final_excesses(&|index| self.samples.conditions.all[index].excess(fit))
    }

    /// Rounds each coefficient of `fit`, and judges the result by its error and by the requirements.
    fn judge(&self, fit: &Approximant) -> Result<RoundedFit, FitError> {
        let rounded = RoundedFit::new(self.samples, fit)?;
        let excesses = self.excesses(&rounded.approximant);
        let [of_equalities, violation] = self.conditions.violations(&excesses, Magnitude::ZERO);
        let is_inexact = self.is_for_exactness && of_equalities > self.samples.noise_floor;
        Ok(RoundedFit { is_inexact, violation, ..rounded })
    }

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

    /// Returns the binary exponents of the finest and the coarsest step that these units give the fit.
    fn step_exponents(&self, unit_exponents: &[i64]) -> [i64; 2] {
        let step = |(&exponent, norm): (&i64, &Ball)| {
            (self.samples.problem.format.unit(exponent, 64) * norm).abs_midpoint().exponent()
        };
        let steps = || unit_exponents.iter().zip(&self.orthogonal.original_norms).map(step);
        [steps().min().unwrap_or(0), steps().max().unwrap_or(0)]
    }

    /// Improves `best` by searching one lattice after another, each with the units that the last
    /// result calls for. Returns the last result that was out of the format's range, if there was one.
    fn improve(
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
    fn unit_exponents(&self, fit: &Approximant, previous: Option<&[i64]>) -> Vec<i64> {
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
        let ulps: Vec<i64> = self.indices.iter().enumerate().map(ulp_exponent).collect_vec();

        // A step of one unit moves the fit by about that unit times the norm of its basis function.
        let norms = &self.orthogonal.original_norms;
        let ulps_and_norms =
            || ulps.iter().zip(norms).map(|(&ulp, norm)| (ulp, norm.abs_midpoint().exponent()));
        let step = |(ulp, norm)| format.unit(ulp, 64).abs_midpoint().exponent() + norm;
        let coarsest_step = ulps_and_norms().map(step).max().unwrap_or(0);
        let finest_step = self.min_step_exponent.max(coarsest_step - MAX_LENGTH_RATIO_BITS);
        ulps_and_norms()
            .map(|(ulp, norm)| ulp.max(format.exponent_near(finest_step - norm)))
            .collect_vec()
    }

    /// Returns the best fit found whose coefficients are multiples of the units with these exponents.
    fn closest_point(&self, exponents: &[i64]) -> Result<Approximant, FitError> {
        let (format, bits) = (self.samples.problem.format, self.samples.bits);
        let count = self.indices.len();
        let units: Vec<Ball> = exponents.iter().map(|&e| format.unit(e, bits)).collect_vec();
        let penalty_exponents = (units.iter().zip(&self.penalties))
            .map(|(unit, penalty)| (unit * penalty).abs_midpoint().exponent());
        // The entries of the lattice vectors are integers that count 2 to this power.
        let entry_exponent = penalty_exponents.min().unwrap_or(0) - INTEGER_SCALING_BITS;
        let to_entry = |value: Ball| round_midpoint(&value.mul_pow2(-entry_exponent));
        let zero_vector = || LatticeVector {
            entries: vec![BigInt::zero(); 2 * count + self.conditions.equality_count()],
            multiples: vec![BigInt::zero(); count],
        };

        // Basis vector k adds one unit to coefficient k. The `multiples` of `point` are the
        // coefficients of a fit, counted in units, and its `entries` are that fit minus the real one.
        let mut basis = Vec::new();
        let mut point = zero_vector();
        for (k, (&index, unit)) in self.indices.iter().zip(&units).enumerate() {
            let real = self.real.approximant.coefficient(index);
            let multiple = format.nearest_multiple(real, exponents[k]);
            let rounding_error = unit * &multiple - real;
            let mut vector = zero_vector();
            for (i, coordinate) in self.orthogonal.original_in_orthonormal[k].iter().enumerate() {
                if !coordinate.is_zero() {
                    vector.entries[i] = to_entry(coordinate * unit);
                    point.entries[i] += to_entry(coordinate * &rounding_error);
                }
            }
            vector.entries[count + k] = to_entry(&self.penalties[k] * unit);
            point.entries[count + k] = to_entry(&self.penalties[k] * rounding_error);
            (vector.multiples[k], point.multiples[k]) = (1.into(), multiple);
            basis.push(vector);
        }
        let fit_at = |point: &LatticeVector| {
            let mut fit = self.real.approximant.clone();
            for ((&index, unit), multiple) in self.indices.iter().zip(&units).zip(&point.multiples)
            {
                *fit.coefficient_mut(index) = (unit * multiple).midpoint();
            }
            fit
        };
        let [finest_step, coarsest_step] = self.step_exponents(exponents);
        let weight_bits = match self.is_for_exactness {
            true => coarsest_step - finest_step + EXACTNESS_WEIGHT_BITS,
            false => EQUALITY_WEIGHT_BITS,
        };
        let equalities = &self.conditions.rows[..self.conditions.equality_count()];
        for (entry, row) in (2 * count..).zip(equalities) {
            let condition = &self.samples.conditions.all[row.condition];
            let weighted = |value: Ball| to_entry((value * &row.scale).mul_pow2(weight_bits));
            let gradient = condition.gradient(&self.real.approximant, &self.indices);
            for ((vector, derivative), unit) in basis.iter_mut().zip(gradient).zip(&units) {
                vector.entries[entry] = weighted(derivative * unit);
            }
            let excess = condition.excess(&fit_at(&point));
            if excess.is_finite() {
                point.entries[entry] = weighted(excess);
            }
        }
        let lattice = ReducedLattice::new(basis)?;
        lattice.size_reduce(&mut point);

        let babai_fit = fit_at(&point);
        if self.sample_rows.is_empty()
            || self.is_for_exactness && self.judge(&babai_fit)?.is_inexact
        {
            return Ok(babai_fit);
        }
        let curve = ErrorCurve::new(self.samples, &babai_fit)?;
        if !curve.max_scaled_error().is_finite() {
            return Ok(babai_fit);
        }
        // The penalties may grow as large as the error, but an equality must stay within a step.
        let equality_shift = (curve.exponent - coarsest_step).max(0);
        let multiples =
            self.minimise_max_error(&lattice, entry_exponent, equality_shift, &babai_fit, curve)?;
        for (multiple, vector) in multiples.into_iter().zip(&lattice.basis) {
            point.subtract(-multiple, vector);
        }
        Ok(fit_at(&point))
    }

    /// Returns the multiples of the reduced basis to add to `fit`, whose error is `curve`, so as to
    /// lower the largest of its errors and of the penalties for the change. The change in each
    /// equality's entry is a penalty too, once it is multiplied by 2^`equality_shift`.
    fn minimise_max_error(
        &self,
        lattice: &ReducedLattice,
        entry_exponent: i64,
        equality_shift: i64,
        fit: &Approximant,
        curve: ErrorCurve,
    ) -> Result<Vec<f64>, FitError> {
        let count = self.indices.len();
        let in_curve_units = |vector: &LatticeVector| -> Vec<f64> {
            let shift = entry_exponent - curve.exponent;
            vector.to_floats().into_iter().map(|entry| ldexp(entry, shift)).collect_vec()
        };
        let vectors: FloatMatrix = lattice.basis.iter().map(in_curve_units).collect_vec();
        // Each column holds a vector's effect at every sample, followed by its penalties.
        let mut columns = dot_products(&vectors, &self.sample_rows);
        for (column, vector) in columns.iter_mut().zip(&vectors) {
            column.extend(&vector[count..2 * count]);
            column.extend(vector[2 * count..].iter().map(|&entry| ldexp(entry, equality_shift)));
        }
        let min_margin = self.samples.conditions.min_margin.mul_pow2(-curve.exponent - 2);
        let margin = BRANCH_MARGIN.max(min_margin.to_f64());
        let margin_at = |condition: usize| {
            let may_touch = self.samples.conditions.all[condition].is_at_special_point;
            if may_touch { -TOUCH_TOLERANCE } else { margin }
        };
        let excesses = self.excesses(fit);
        let limits: Vec<LinearLimit> = (self.conditions.rows.iter().zip(&excesses))
            .filter(|(row, _)| !row.is_equality)
            .map(|(row, excess)| LinearLimit {
                factors: vectors.iter().map(|vector| dot(vector, &row.factors)).collect_vec(),
                slack: row.limits(excess, curve.exponent, margin_at(row.condition)).1,
            })
            .collect_vec();
        let errors = [curve.errors, vec![0.0; count + self.conditions.equality_count()]].concat();
        let operations_per_node = (errors.len() + limits.len()) * count * count;
        let max_nodes = (BRANCH_OPERATIONS / operations_per_node).clamp(1, MAX_BRANCH_NODES);
        Ok(branch_and_bound::best_multiples(
            &columns,
            &lattice.gram_schmidt,
            &errors,
            &limits,
            max_nodes,
        )?)
    }
}
