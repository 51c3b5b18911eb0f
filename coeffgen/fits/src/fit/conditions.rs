//! The requirements of a fit P/Q, sampled at points.
//!
//! A requirement at a point gives one `condition`. One over the interval gives a condition at each
//! sample, and `excess_peaks` adds more wherever a candidate fit comes closest to breaking it. The fit
//! is checked only at these points, so the caller must prove the result.
//!
//! Inequalities can force an equality: p(0) == 1 and p(x) <= 1 leave p'(0) no value but 0, if 0 is
//! inside the interval. The search keeps a margin from each inequality, which would be impossible
//! there, so such "implied" equalities are found first and become conditions of their own.

use super::approximant::basis_derivatives;
use super::condition::Condition;
use super::free_terms::FreeTerms;
use super::problem::FitError;
use super::requirement::{RequiredRelation, Requirement};
use super::samples::{FitSample, FitSamples, NOISE_MARGIN_BITS};
use crate::collect::{CollectVec, PushAll};
use crate::numbers::{Ball, Magnitude};
use crate::sorted::sort_by;
use crate::work;

/// An inequality may be forced to touch its target at an end, the centre or a requirement's point.
/// What keeps it there is a limit at that point, so it is also sampled 2^-these half-widths away.
const APPROACH_HALVINGS: [i64; 3] = [8, 20, 64];
/// Those conditions have this many more bits, which resolves a contact of order 4 at the nearest.
const APPROACH_EXTRA_BITS: u32 = 256;
/// A target is evaluated at the precision of its point, and then at these multiples of it.
const TARGET_PRECISION_FACTORS: [u32; 3] = [1, 2, 8];
/// The target counts as smooth at a point if its slopes on the two sides agree to this many bits.
const SMOOTHNESS_BITS: i64 = 24;

/// All the conditions so far. The list only grows, and its equalities come first.
pub(super) struct Conditions {
    pub all: Vec<Condition>,
    /// The least margin to keep from each inequality, in the units of the error.
    pub min_margin: Magnitude,
    /// The number of samples at which the requirements over the interval have been imposed.
    samples_covered: usize,
}

impl Conditions {
    pub const NONE: Self =
        Self { all: Vec::new(), min_margin: Magnitude::ZERO, samples_covered: 0 };
}

impl FitSamples<'_> {
    pub fn has_requirements(&self) -> bool {
        !self.problem.requirements.is_empty()
    }

    /// Returns the indices of the requirements that must hold over the whole interval.
    pub(super) fn interval_requirements(&self) -> Vec<usize> {
        let requirements = self.problem.requirements;
        (0..requirements.len()).filter_to_vec(|&index| requirements[index].point.is_none())
    }

    /// Returns a requirement's condition at `x`, or `None` if its target could not be evaluated there.
    fn condition_at(&self, requirement: usize, x: &Ball, bits: u32) -> Option<Condition> {
        let Requirement { derivative, relation, target, .. } =
            &self.problem.requirements[requirement];
        let target_with = |factor: u32| {
            let bits = factor * bits.max(x.bits());
            let as_limit = || target.value_at(&x.midpoint_to_rational()?.into(), bits).ok();
            let is_exact = x.radius().is_zero();
            let direct = target.value_on_ball(&x.with_bits(bits)).ok();
            direct.or_else(|| Some(is_exact.then(as_limit)??.ball)).filter(Ball::is_finite)
        };
        let target = TARGET_PRECISION_FACTORS.into_iter().find_map(target_with)?;
        let t = self.domain.basis_variable(x, bits);
        Some(Condition {
            requirement,
            relation: *relation,
            derivative: *derivative,
            position: None,
            is_at_special_point: true,
            functions: self.basis_derivatives(&t, *derivative),
            x: x.clone(),
            t,
            target: target * self.domain.x_per_t().pow(*derivative as u64),
            pinned_value: None,
            is_implied: false,
        })
    }

    /// Encloses f and the weight at the point of a condition, which must be in the interval.
    pub(super) fn sample_at_condition(&self, condition: &Condition) -> Option<FitSample> {
        let (x, value) = (&condition.x, self.evaluate(&condition.x).ok()?);
        self.sample_with_value(self.domain.position_of(x), x, value).ok()
    }

    pub(super) fn basis_derivatives(&self, t: &Ball, order: usize) -> Vec<Ball> {
        let denominator_length = self.problem.denominator.last().map_or(0, |last| last + 1);
        let count = self.problem.numerator_length().max(denominator_length);
        basis_derivatives(&self.problem.basis, t, count, order)
    }

    pub(super) fn condition_at_position(
        &self,
        requirement: usize,
        position: f64,
    ) -> Option<Condition> {
        let condition = self.condition_at(requirement, &self.domain.x_at(position), self.bits)?;
        let is_at_special_point = !self.domain.is_interior(position) || condition.t.is_zero();
        Some(Condition { position: Some(position), is_at_special_point, ..condition })
    }

    /// Makes the first conditions: those at the special points, the equalities that they imply, and
    /// those at the samples.
    pub(super) fn impose_requirements(&mut self) -> Result<(), FitError> {
        let bits = self.bits + APPROACH_EXTRA_BITS;
        let (mut conditions, mut special_points) = (Vec::new(), Vec::new());
        for (index, requirement) in self.problem.requirements.iter().enumerate() {
            let Some(x) = requirement.point.as_ref().and_then(|x| x.ball(bits).ok()) else {
                continue;
            };
            conditions.push_all(self.condition_at(index, &x, bits));
            special_points.push(x);
        }
        special_points.push(self.domain.centre.clone());
        special_points.push(Ball::integer(0, bits));
        for part in &self.domain.parts {
            special_points.extend_from_slice(&part.inner_ends);
        }

        let over_interval = self.interval_requirements();
        let fixed = FreeTerms::unreduced(self);
        for (k, x) in special_points.iter().enumerate() {
            if special_points[..k].iter().any(|other| (other - x).abs_lower().is_zero()) {
                continue;
            }
            work::check()?;
            let mut points = Vec::new();
            for halvings in APPROACH_HALVINGS {
                points.push(self.domain.step_from(x, -1, halvings, bits));
                points.push(self.domain.step_from(x, 1, halvings, bits));
            }
            points.push(x.clone());
            for point in &points {
                if self.domain.contains(point) {
                    for &index in &over_interval {
                        conditions.push_all(self.condition_at(index, point, bits));
                    }
                }
            }
            self.add_implied_equalities(&mut conditions, x, bits, &fixed);
        }
        if !fixed.is_polynomial() {
            pin_values(&mut conditions, self.problem.requirements, &fixed);
        }
        sort_by(&mut conditions, |a, b| b.is_equality().cmp(&a.is_equality()));
        self.conditions.all = conditions;
        self.impose_at_new_samples()
    }

    /// Adds the equalities that the conditions at `x` imply. Opposite inequalities with the same target
    /// imply that value. If an inequality over the interval is forced to touch a smooth target at an
    /// interior point, it must be tangent to it, which prescribes the next derivative.
    fn add_implied_equalities(
        &self,
        conditions: &mut Vec<Condition>,
        x: &Ball,
        bits: u32,
        fixed: &FreeTerms,
    ) {
        let t = self.domain.basis_variable(x, bits);
        let mut here: Vec<Condition> =
            conditions.iter().filter(|c| c.is_at(&t)).cloned().collect_vec();
        sort_by(&mut here, |a, b| a.derivative.cmp(&b.derivative));
        let given = here.len();
        for k in 0..given {
            let condition = here[k].clone();
            if condition.is_equality() {
                continue;
            }
            let meets = |other: &Condition| {
                let distance = (&other.target - &condition.target).abs_lower();
                let noise = condition.target.abs_midpoint().mul_pow2(-i64::from(self.accuracy));
                other.derivative == condition.derivative && distance <= noise
            };
            let is_pinched =
                here.iter().any(|other| other.relation != condition.relation && meets(other));
            if is_pinched && !here.iter().any(|other| other.is_equality() && meets(other)) {
                let relation = RequiredRelation::Equal;
                here.push(Condition { relation, is_implied: true, ..condition.clone() });
            }
            let is_fixed = fixed.numerator.iter().all(|&k| condition.functions[k].is_zero())
                && (fixed.is_polynomial() || t.is_zero());
            let touches = is_fixed && condition.excess(&fixed.initial).abs_lower().is_zero();
            if is_pinched || touches {
                here.push_all(self.tangency(&condition, x, bits));
            }
        }
        conditions.push_all(here.split_off(given));
    }

    /// Returns the equality that makes the fit tangent to the target of `condition` at `x`, if that
    /// target applies on both sides of `x` and is smooth there.
    fn tangency(&self, condition: &Condition, x: &Ball, bits: u32) -> Option<Condition> {
        if self.problem.requirements[condition.requirement].point.is_some() {
            return None;
        }
        // A central difference with this step is accurate to below the noise floor.
        let halvings = i64::from(self.accuracy) / 2 + NOISE_MARGIN_BITS;
        let slope_towards = |side| {
            let point = self.domain.step_from(x, side, halvings, bits);
            let beside = self.condition_at(condition.requirement, &point, bits)?;
            let slope = (beside.target - &condition.target) / (beside.t - &condition.t);
            (self.domain.contains(&point) && slope.is_finite()).then_some(slope)
        };
        let (left, right) = (slope_towards(-1)?, slope_towards(1)?);
        let size = self.max_abs_value().max(condition.target.abs_midpoint());
        let usual_slope =
            size * self.domain.t_half_width().recip().pow(condition.derivative as u64 + 1);
        let kink = (&left - &right).abs_midpoint().mul_pow2(SMOOTHNESS_BITS);
        let derivative = condition.derivative + 1;
        (kink <= usual_slope.max(left.abs_midpoint())).then(|| Condition {
            relation: RequiredRelation::Equal,
            derivative,
            functions: self.basis_derivatives(&condition.t, derivative),
            target: (left + right).mul_pow2(-1).midpoint(),
            is_implied: true,
            ..condition.clone()
        })
    }

    /// Imposes the requirements over the interval at each sample that was added since the last call.
    pub(super) fn impose_at_new_samples(&mut self) -> Result<(), FitError> {
        for requirement in self.interval_requirements() {
            for index in self.conditions.samples_covered..self.all.len() {
                work::check()?;
                let condition = self.condition_at_position(requirement, self.all[index].position);
                self.conditions.all.push_all(condition);
            }
        }
        self.conditions.samples_covered = self.all.len();
        Ok(())
    }
}

/// Gives each condition on the slope of a quotient the value that P/Q must have at its point, if a
/// requirement prescribes that, or if the point is the centre and P's constant term is not free.
fn pin_values(conditions: &mut [Condition], requirements: &[Requirement], fixed: &FreeTerms) {
    for k in 0..conditions.len() {
        let Condition { t, is_implied, requirement, .. } = &conditions[k];
        // A condition that a proof may use must not rest on an implied value. Nor may it rest on a point
        // that is only close to its own, because P/Q can change by any amount beside a pole.
        let point = &requirements[*requirement].point;
        let is_at_same_point = |other: &Condition| match is_implied {
            true => other.is_at(t),
            false => !other.is_implied && requirements[other.requirement].point == *point,
        };
        let required = conditions
            .iter()
            .find(|other| other.is_equality() && other.derivative == 0 && is_at_same_point(other));
        let is_fixed = t.is_zero() && !fixed.numerator.contains(&0);
        conditions[k].pinned_value = (required.map(|other| other.target.clone()))
            .or_else(|| is_fixed.then(|| fixed.initial.numerator[0].clone()));
    }
}
