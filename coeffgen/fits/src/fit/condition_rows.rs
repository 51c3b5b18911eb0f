//! The conditions of a fit as constraints on the unknowns of a linear program.
//!
//! Each condition is a row: the factors by which the unknowns change its excess. The equalities are
//! eliminated first, by subtracting from every later row its projection on them (Gram-Schmidt). What
//! remains is scaled to length 1, so that its excess is a distance in the space of the unknowns. As
//! those belong to an orthonormal basis, that distance is in the units of the fit's error.
//!
//! The search keeps one small distance, the "margin", from every inequality, so that rounding the
//! coefficients does not break it. Where the equalities or the fixed terms force an inequality to
//! touch its target, the remaining row tends to 0 as fast as the excess does. The scaling therefore
//! divides out their common factor, and the margin asks for nothing impossible.

use super::approximant::Approximant;
use super::condition::Condition;
use super::matrix;
use super::orthogonal_basis::OrthogonalBasis;
use super::problem::CoefficientIndex;
use super::samples::FitSamples;
use super::simplex::Constraint;
use crate::numbers::float::power_of_two;
use crate::numbers::{Ball, Magnitude, dot};
use crate::work::{self, WorkLimitError};

/// The usual margin, as a fraction of the error. It raises the error by a small multiple of that.
pub(super) const MARGIN: f64 = power_of_two(-16);
/// With requirements, the exchange may converge only linearly. It stops at this relative tolerance,
/// which is about what the margin costs anyway.
pub(super) const MIN_CONSTRAINED_TOLERANCE: f64 = power_of_two(-14);
/// A row counts as 0 unless it is this many bits above its rounding errors.
const MIN_ROW_BITS: i64 = 32;
/// A row is close to an equality if eliminating the equalities shortens it by this many bits.
const NEAR_EQUALITY_BITS: i64 = 4;
/// Scaled excesses are clamped to this, which keeps the program finite and is far beyond its reach.
const MAX_SCALED_EXCESS: f64 = 1e30;

/// One condition, less a combination of the equalities before it, and scaled to length 1.
pub(super) struct ConditionRow {
    /// The index of the condition.
    pub condition: usize,
    pub is_equality: bool,
    pub factors: Vec<f64>,
    /// Each factor is the `f64` nearest to a number within this of the true one.
    pub radius: Magnitude,
    /// The exact multiple of each equality's row that was subtracted.
    projections: Vec<Ball>,
    /// The exact number by which the remainder was multiplied.
    pub scale: Ball,
    is_near_equality: bool,
}

#[derive(Default)]
pub(super) struct ConditionRows {
    /// The rows that are not 0. Those of the equalities come first.
    pub rows: Vec<ConditionRow>,
    /// The row of each equality in high precision, with the reciprocal of its squared length.
    equalities: Vec<(Vec<Ball>, Ball)>,
    /// The conditions whose rows are 0, so that the equalities and the fixed terms decide them.
    decided: Vec<ConditionRow>,
    conditions_seen: usize,
}

impl ConditionRows {
    /// Adds the rows of the conditions that are new since the last call. Given a condition's index,
    /// `factors_of` returns its factors, or `None` to leave it out.
    pub fn extend(
        &mut self,
        samples: &FitSamples,
        factors_of: &dyn Fn(usize) -> Option<Vec<Ball>>,
    ) -> Result<(), WorkLimitError> {
        let conditions = &samples.conditions.all;
        for (index, condition) in conditions.iter().enumerate().skip(self.conditions_seen) {
            work::check()?;
            let Some(mut entries) = factors_of(index) else { continue };
            let row = self.row(index, condition, &mut entries);
            if row.factors.is_empty() {
                self.decided.push(row);
                continue;
            }
            if row.is_equality {
                for entry in &mut entries {
                    *entry = &*entry * &row.scale;
                }
                let reciprocal = dot(entries.iter().zip(&entries), 64).recip().midpoint();
                self.equalities.push((entries, reciprocal));
            }
            self.rows.push(row);
        }
        self.conditions_seen = conditions.len();
        Ok(())
    }

    /// Does the same for unknowns that change the coefficients of `fit` at `indices`, in the
    /// orthonormal basis of those. `is_wanted` selects conditions by their index.
    pub fn extend_for_gradient(
        &mut self,
        samples: &FitSamples,
        (fit, indices): (&Approximant, &[CoefficientIndex]),
        orthogonal: &OrthogonalBasis,
        is_wanted: &dyn Fn(usize) -> bool,
    ) -> Result<(), WorkLimitError> {
        self.extend(samples, &|index| {
            let gradient = || samples.conditions.all[index].gradient(fit, indices);
            is_wanted(index).then(|| orthogonal.enclose_values(&gradient()))
        })
    }

    /// Subtracts from the factors in `entries` their projections on the equalities, and returns the row
    /// of what remains. That row has no factors if it is 0.
    pub fn row(&self, index: usize, condition: &Condition, entries: &mut [Ball]) -> ConditionRow {
        let bits = condition.t.bits();
        let original_size = sizes(entries).0;
        let mut projections = Vec::new();
        for (equality, reciprocal) in &self.equalities {
            let projection = (dot(entries.iter().zip(equality), bits) * reciprocal).midpoint();
            for k in 0..entries.len() {
                entries[k] = &entries[k] - &equality[k] * &projection;
            }
            projections.push(projection);
        }
        let (size, radius) = sizes(entries);
        let mut row = ConditionRow {
            condition: index,
            is_equality: condition.is_equality(),
            factors: Vec::new(),
            radius: Magnitude::ZERO,
            projections,
            scale: Ball::integer(1, 64),
            is_near_equality: size.mul_pow2(NEAR_EQUALITY_BITS) < original_size,
        };
        if size <= radius.max(original_size.mul_pow2(-i64::from(bits))).mul_pow2(MIN_ROW_BITS) {
            return row;
        }
        for entry in &*entries {
            let abs = entry.abs_midpoint().mul_pow2(-size.exponent()).to_f64();
            row.factors.push(if entry.midpoint_is_negative() { -abs } else { abs });
        }
        let scale = 1.0 / matrix::dot(&row.factors, &row.factors).sqrt();
        for factor in &mut row.factors {
            *factor *= scale;
        }
        row.scale = Ball::float(scale, 64).mul_pow2(-size.exponent());
        // No factor is much above 1, and each was rounded up to 53 bits before it was scaled.
        row.radius = radius * row.scale.abs_upper() + Magnitude::power_of_two(-51);
        row
    }

    pub fn equality_count(&self) -> usize {
        self.equalities.len()
    }

    /// Encloses the excess of each row, given that of each condition.
    pub fn excesses(&self, excess_of: &dyn Fn(usize) -> Ball) -> Vec<Ball> {
        let mut excesses: Vec<Ball> = Vec::with_capacity(self.rows.len());
        for row in &self.rows {
            let mut excess = excess_of(row.condition);
            if !row.projections.is_empty() {
                excess = excess - row.share_of_equalities(&excesses);
            }
            excesses.push(excess * &row.scale);
        }
        excesses
    }

    /// Returns the same excesses for a fit that may miss the equalities and will not be corrected.
    /// Only the rows that are close to an equality are excused for its error.
    pub fn final_excesses(&self, excess_of: &dyn Fn(usize) -> Ball) -> Vec<Ball> {
        let mut excesses = self.excesses(excess_of);
        for (k, row) in self.rows.iter().enumerate() {
            if !(row.is_equality || row.is_near_equality || row.projections.is_empty()) {
                let share = row.share_of_equalities(&excesses) * &row.scale;
                if !share.midpoint_is_negative() {
                    excesses[k] = &excesses[k] + share;
                }
            }
        }
        excesses
    }

    /// Returns how far the equalities are missed, and how far the inequalities are if each must keep
    /// `margin`. What may be only rounding error in `excesses` does not count.
    pub fn violations(&self, excesses: &[Ball], margin: Magnitude) -> [Magnitude; 2] {
        let mut violations = [Magnitude::ZERO; 2];
        for (k, excess) in excesses.iter().enumerate() {
            let is_inequality = k >= self.equality_count();
            let violation = match is_inequality {
                false => excess.abs_lower(),
                true if excess.midpoint_is_negative() => margin.sub_down(excess.abs_upper()),
                true => (margin + excess.abs_midpoint()).sub_down(excess.radius()),
            };
            let largest = &mut violations[usize::from(is_inequality)];
            *largest = largest.max(violation);
        }
        violations
    }

    /// Returns whether the conditions that no unknown affects will hold, once `fit` has been
    /// corrected to meet the equalities that have rows.
    pub fn decided_conditions_hold(&self, samples: &FitSamples, fit: &Approximant) -> bool {
        let excesses = self.excesses(&|index| samples.conditions.all[index].excess(fit));
        self.decided.iter().all(|row| {
            let condition = &samples.conditions.all[row.condition];
            let excess = condition.excess(fit) - row.share_of_equalities(&excesses);
            condition.is_explained_by_rounding(samples, &excess)
        })
    }
}

/// Returns the largest absolute value of a midpoint, and the largest radius.
fn sizes(entries: &[Ball]) -> (Magnitude, Magnitude) {
    let (mut size, mut radius) = (Magnitude::ZERO, Magnitude::ZERO);
    for entry in entries {
        (size, radius) = (size.max(entry.abs_midpoint()), radius.max(entry.radius()));
    }
    (size, radius)
}

impl ConditionRow {
    /// Returns the part of this condition's excess that is due to those of the equalities.
    fn share_of_equalities(&self, excesses: &[Ball]) -> Ball {
        dot(self.projections.iter().zip(excesses), 64)
    }

    /// Returns the limits of the factors times the unknowns, for unknowns that count 2^`exponent`,
    /// given the present excess. `margin` is in the same units as the unknowns.
    pub fn limits(&self, excess: &Ball, exponent: i64, margin: f64) -> (f64, f64) {
        let size = excess.abs_midpoint().mul_pow2(-exponent).to_f64().min(MAX_SCALED_EXCESS);
        let slack = if excess.midpoint_is_negative() { size } else { -size };
        if self.is_equality {
            return (slack, slack);
        }
        // An excess that is known only roughly gets the benefit of the doubt.
        (f64::NEG_INFINITY, slack + excess.radius().mul_pow2(-exponent).to_f64() - margin)
    }

    /// Returns the constraint with these limits.
    pub fn constraint(&self, (low, high): (f64, f64)) -> Constraint {
        Constraint::between(self.factors.clone(), low, high)
    }
}
