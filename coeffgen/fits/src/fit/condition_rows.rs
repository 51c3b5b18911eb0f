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
use super::conditions::Condition;
use super::orthogonal_basis::{OrthogonalBasis, root_mean_square};
use super::problem::CoefficientIndex;
use super::samples::FitSamples;
use super::simplex::Constraint;
use crate::collect::CollectVec;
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
    /// Adds the rows of the conditions that are new since the last call. `factors_of` returns a
    /// condition's factors, or `None` to leave it out.
    pub fn extend(
        &mut self,
        samples: &FitSamples,
        factors_of: impl Fn(&Condition) -> Option<Vec<Ball>>,
    ) -> Result<(), WorkLimitError> {
        let conditions = &samples.conditions.all;
        for (index, condition) in conditions.iter().enumerate().skip(self.conditions_seen) {
            work::check()?;
            if let Some(factors) = factors_of(condition) {
                self.push(index, condition, factors);
            }
        }
        self.conditions_seen = conditions.len();
        Ok(())
    }

    /// Does the same for unknowns that change the coefficients of `fit` at `indices`, in the
    /// orthonormal basis of those.
    pub fn extend_for_gradient(
        &mut self,
        samples: &FitSamples,
        fit: &Approximant,
        indices: &[CoefficientIndex],
        orthogonal: &OrthogonalBasis,
    ) -> Result<(), WorkLimitError> {
        self.extend(samples, |condition| {
            Some(orthogonal.enclose_values(&condition.gradient(fit, indices)).collect_vec())
        })
    }

    fn push(&mut self, index: usize, condition: &Condition, mut entries: Vec<Ball>) {
        let bits = condition.t.bits();
        let largest = |entries: &[Ball], size: fn(&Ball) -> Magnitude| {
            entries.iter().map(size).fold(Magnitude::ZERO, Magnitude::max)
        };
        let original_size = largest(&entries, Ball::abs_midpoint);
        let mut projections = Vec::new();
        for (equality, reciprocal) in &self.equalities {
            let projection = (dot(entries.iter().zip(equality), bits) * reciprocal).midpoint();
            for (entry, other) in entries.iter_mut().zip(equality) {
                *entry = &*entry - other * &projection;
            }
            projections.push(projection);
        }
        let size = largest(&entries, Ball::abs_midpoint);
        let noise = largest(&entries, Ball::radius).max(original_size.mul_pow2(-i64::from(bits)));
        let mut row = ConditionRow {
            condition: index,
            is_equality: condition.is_equality(),
            factors: Vec::new(),
            radius: Magnitude::ZERO,
            projections,
            scale: Ball::integer(1, 64),
            is_near_equality: size.mul_pow2(NEAR_EQUALITY_BITS) < original_size,
        };
        if size <= noise.mul_pow2(MIN_ROW_BITS) {
            return self.decided.push(row);
        }
        let length = root_mean_square(&entries) * Ball::float((entries.len() as f64).sqrt(), 64);
        row.scale = length.recip().midpoint();
        let entries: Vec<Ball> = entries.into_iter().map(|entry| entry * &row.scale).collect_vec();
        row.factors = entries.iter().map(Ball::to_f64).collect_vec();
        row.radius = largest(&entries, Ball::radius);
        if row.is_equality {
            let reciprocal = dot(entries.iter().zip(&entries), bits).recip().midpoint();
            self.equalities.push((entries, reciprocal));
        }
        self.rows.push(row);
    }

    pub fn equality_count(&self) -> usize {
        self.equalities.len()
    }

    /// Encloses the excess of each row for `fit`.
    pub fn excesses(&self, samples: &FitSamples, fit: &Approximant) -> Vec<Ball> {
        let mut excesses: Vec<Ball> = Vec::with_capacity(self.rows.len());
        for row in &self.rows {
            let excess = samples.conditions.all[row.condition].excess(fit);
            excesses.push((excess - row.share_of_equalities(&excesses)) * &row.scale);
        }
        excesses
    }

    /// Returns the same excesses for a fit that may miss the equalities and will not be corrected.
    /// Only the rows that are close to an equality are excused for its error.
    pub fn final_excesses(&self, samples: &FitSamples, fit: &Approximant) -> Vec<Ball> {
        let excesses = self.excesses(samples, fit);
        let unexcused = |(row, excess): (&ConditionRow, &Ball)| {
            let share = row.share_of_equalities(&excesses) * &row.scale;
            let is_excused = row.is_equality || row.is_near_equality;
            if is_excused || share.midpoint_is_negative() { excess.clone() } else { excess + share }
        };
        self.rows.iter().zip(&excesses).map(unexcused).collect_vec()
    }

    /// Returns how far the equalities are missed, and how far the inequalities are if each must keep
    /// `margin`. What may be only rounding error in `excesses` does not count.
    pub fn violations(&self, excesses: &[Ball], margin: Magnitude) -> [Magnitude; 2] {
        let (equalities, inequalities) = excesses.split_at(self.equality_count());
        let margin = Ball::from_magnitude(margin, 64);
        let broken = inequalities.iter().map(|excess| excess + &margin);
        let broken = broken.filter(|excess| !excess.midpoint_is_negative());
        [
            equalities.iter().map(Ball::abs_lower).fold(Magnitude::ZERO, Magnitude::max),
            broken.map(|excess| excess.abs_lower()).fold(Magnitude::ZERO, Magnitude::max),
        ]
    }

    /// Returns whether the conditions that no unknown affects will hold, once `fit` has been
    /// corrected to meet the equalities that have rows.
    pub fn decided_conditions_hold(&self, samples: &FitSamples, fit: &Approximant) -> bool {
        let excesses = self.excesses(samples, fit);
        self.decided.iter().all(|row| {
            let condition = &samples.conditions.all[row.condition];
            let excess = condition.excess(fit) - row.share_of_equalities(&excesses);
            condition.is_explained_by_rounding(samples, &excess)
        })
    }
}

impl ConditionRow {
    /// Returns the part of this condition's excess that is due to those of the equalities.
    fn share_of_equalities(&self, excesses: &[Ball]) -> Ball {
        dot(self.projections.iter().zip(excesses), 64)
    }

    /// Returns the limits of the factors times the unknowns, for unknowns that count 2^`exponent`,
    /// given the present excess. `margin` is in the same units as the unknowns.
    pub fn limits(&self, excess: &Ball, exponent: i64, margin: f64) -> (f64, f64) {
        let excess = excess.clone().mul_pow2(-exponent);
        let slack = -excess.to_f64().clamp(-MAX_SCALED_EXCESS, MAX_SCALED_EXCESS);
        if self.is_equality {
            return (slack, slack);
        }
        // An excess that is known only roughly gets the benefit of the doubt.
        (f64::NEG_INFINITY, slack + excess.radius().to_f64() - margin)
    }

    /// Returns the constraint with these limits.
    pub fn constraint(&self, (low, high): (f64, f64)) -> Constraint {
        Constraint::between(self.factors.clone(), low, high)
    }
}
