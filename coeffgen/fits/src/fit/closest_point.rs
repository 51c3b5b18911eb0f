//! Finds a good fit in one lattice of machine coefficients, near the best real fit.
//!
//! With n coefficients, a lattice vector has 2n entries: the change in the fit in an orthonormal basis,
//! and then the n penalties of `lattice_search`. Lattice reduction and Babai's method give a first
//! point, which a thorough search improves by branch and bound.
//!
//! Each required equality adds one more entry: its excess, times a weight. A huge weight finds
//! coefficients that meet it exactly, if there are any nearby. Otherwise a small weight makes it a
//! little more accurate than the rest of the fit. Required inequalities limit the branch and bound.

use num_bigint::BigInt;
use num_traits::Zero;

use super::approximant::Approximant;
use super::branch_and_bound::{self, LinearLimit};
use super::error_curve::ErrorCurve;
use super::format::round_midpoint;
use super::lattice::{LatticeVector, ReducedLattice};
use super::lattice_search::LatticeSearch;
use super::matrix::{FloatMatrix, dot, dot_products};
use super::problem::FitError;
use crate::collect::{CollectVec, PushAll, concatenated};
use crate::numbers::Ball;
use crate::numbers::float::{ldexp, power_of_two};

// These limits are empirical. Each trades time against the last fraction of the error.

/// Branch and bound may take about this many operations on `f64`, and at most this many nodes.
const BRANCH_OPERATIONS: usize = 1 << 27;
const MAX_BRANCH_NODES: usize = 400;
/// The smallest penalty has this many bits when the lattice is scaled to integers.
const INTEGER_SCALING_BITS: i64 = 16;
/// An equality that cannot be met exactly weighs 2^this times as much as the error.
const EQUALITY_WEIGHT_BITS: i64 = 4;
/// To meet an equality exactly, its finest step is made to outweigh the fit's coarsest by this much.
const EXACTNESS_WEIGHT_BITS: i64 = 20;
/// Branch and bound sees the inequalities only at the samples, so it keeps this fraction of the error
/// as a margin from them. That is about how far an oscillation rises between the dense samples.
const BRANCH_MARGIN: f64 = power_of_two(-9);
/// At a special point it keeps no margin, and allows this fraction for its own rounding errors.
const TOUCH_TOLERANCE: f64 = power_of_two(-36);

impl LatticeSearch<'_> {
    /// Returns the best fit found whose coefficients are multiples of the units with these exponents.
    pub(super) fn closest_point(&self, exponents: &[i64]) -> Result<Approximant, FitError> {
        let (format, bits) = (self.samples.problem.format, self.samples.bits);
        let count = self.indices.len();
        let units: Vec<Ball> = exponents.iter().map_to_vec(|&e| format.unit(e, bits));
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
            // Beside a pole, a slope changes far more than the fit does, so it needs a weight of its own.
            let mut scale = row.scale.abs_midpoint();
            if condition.derivative > 0 && !self.real.approximant.denominator.is_empty() {
                let reach = self.samples.domain.t_half_width() * self.samples.typical_weight();
                scale = scale.max(reach.mul_pow2(-EQUALITY_WEIGHT_BITS));
            }
            let scale = Ball::from_magnitude(scale, 64).mul_pow2(weight_bits);
            let weighted = |value: Ball| to_entry(value * &scale);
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
            vector.to_floats().into_iter().map_to_vec(|entry| ldexp(entry, shift))
        };
        let vectors: FloatMatrix = lattice.basis.iter().map_to_vec(in_curve_units);
        // Each column holds a vector's effect at every sample, followed by its penalties.
        let mut columns = dot_products(&vectors, &self.sample_rows);
        for (column, vector) in columns.iter_mut().zip(&vectors) {
            column.extend_from_slice(&vector[count..2 * count]);
            column.push_all(vector[2 * count..].iter().map(|&entry| ldexp(entry, equality_shift)));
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
            .map_to_vec(|(row, excess)| LinearLimit {
                factors: vectors.iter().map_to_vec(|vector| dot(vector, &row.factors)),
                slack: row.limits(excess, curve.exponent, margin_at(row.condition)).1,
            });
        let errors =
            concatenated(&curve.errors, &vec![0.0; count + self.conditions.equality_count()]);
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
