//! The requirements of a fit P/Q, sampled at points.
//!
//! A "condition" is one requirement at one point. Its "excess" is the amount by which a fit is on the
//! wrong side of the target, so an inequality holds if the excess is at most 0, and an equality if it
//! is 0. A requirement at a point gives one condition. One over the interval gives a condition at each
//! sample, and more wherever a candidate fit comes closest to breaking it, just as the peaks of the
//! error become samples. The fit is checked only at these points, so the caller must prove the result.
//!
//! Inequalities can force an equality: p(0) == 1 and p(x) <= 1 leave p'(0) no value but 0, if 0 is
//! inside the interval. The search keeps a margin from each inequality, which would be impossible
//! there, so such "implied" equalities are found first and become conditions of their own.

use super::approximant::{Approximant, basis_derivatives, horner};
use super::error_curve::{CurvePoint, maximise_peak};
use super::free_terms::FreeTerms;
use super::problem::{CoefficientIndex, FitError};
use super::requirement::{RequiredRelation, Requirement};
use super::samples::{FitSamples, NOISE_MARGIN_BITS};
use crate::collect::{CollectVec, MapEach};
use crate::numbers::{Ball, Magnitude, dot};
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

#[derive(Clone)]
pub(super) struct Condition {
    /// The index of the requirement that gave rise to it.
    requirement: usize,
    pub relation: RequiredRelation,
    derivative: usize,
    /// The position of the point, if the condition takes part in the search for the excess's peaks.
    position: Option<f64>,
    /// Whether the point is, or is beside, an end, the centre or a requirement's point. The best stored
    /// coefficients often meet an inequality exactly there.
    pub is_at_special_point: bool,
    /// The variable of the polynomial basis at the point.
    pub t: Ball,
    /// The derivatives of the basis functions at the point, of order `derivative`.
    functions: Vec<Ball>,
    /// The target, for a derivative with respect to t and not to x.
    target: Ball,
    /// For the slope of a quotient, the value of P/Q at the point, if that is prescribed too.
    pinned_value: Option<Ball>,
    /// Whether the condition was inferred numerically, so that no proof may rely on it.
    is_implied: bool,
}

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

impl Condition {
    pub fn is_equality(&self) -> bool {
        self.relation == RequiredRelation::Equal
    }

    /// Returns whether `linear_form` is proven to hold for every fit that meets the requirements.
    pub fn is_rigorous(&self, is_quotient: bool) -> bool {
        !self.is_implied && (!is_quotient || self.derivative == 0 || self.pinned_value.is_some())
    }

    fn signed(&self, value: Ball) -> Ball {
        if self.relation == RequiredRelation::AtLeast { -value } else { value }
    }

    /// Returns Σ c_k φ_k, where φ_k is the derivative of basis function k that the condition is about.
    fn combination(&self, coefficients: &[Ball]) -> Ball {
        let terms = coefficients.iter().zip(&self.functions).filter(|(c, _)| !c.is_zero());
        dot(terms, self.t.bits())
    }

    pub fn excess(&self, fit: &Approximant) -> Ball {
        let numerator = self.combination(&fit.numerator);
        let value = if fit.denominator.is_empty() {
            numerator
        } else if self.derivative == 0 {
            numerator / self.combination(&fit.denominator)
        } else {
            let denominator = horner(&fit.denominator, &self.t);
            let quotient = horner(&fit.numerator, &self.t) / &denominator;
            (numerator - quotient * self.combination(&fit.denominator)) / denominator
        };
        self.signed(value - &self.target)
    }

    /// Returns the factors by which the coefficients of P, and those of Q, enter the excess near `fit`.
    ///
    /// For a quotient the condition is multiplied by Q/R, where R is the denominator of `fit`. With the
    /// target g, a value then gives (P - gQ)/R, which is linear in all the coefficients. A slope gives
    /// (P' - vQ' - gQ - (P - vQ)R'/R)/R, where v is the value of P/Q. That is exact if v is prescribed,
    /// and is otherwise Newton's linearisation, with the v of `fit`.
    pub fn linear_form(&self, fit: &Approximant) -> [Vec<Ball>; 2] {
        if fit.denominator.is_empty() {
            return [
                self.functions.iter().map(|f| self.signed(f.clone())).collect_vec(),
                Vec::new(),
            ];
        }
        let reciprocal = horner(&fit.denominator, &self.t).recip();
        let scale = self.signed(reciprocal.clone());
        let factors = |(k, function): (usize, &Ball)| {
            if self.derivative == 0 {
                return (function * &scale, -(function * &self.target * &scale));
            }
            let own_value = || horner(&fit.numerator, &self.t) * &reciprocal;
            let value = self.pinned_value.clone().unwrap_or_else(own_value);
            let power = self.t.pow(k as u64);
            let slope = function - &power * self.combination(&fit.denominator) * &reciprocal;
            (&slope * &scale, -((slope * value + power * &self.target) * &scale))
        };
        <(Vec<Ball>, Vec<Ball>)>::into(self.functions.iter().enumerate().map(factors).unzip())
    }

    /// Returns the entries of `linear_form` for the coefficients at `indices`.
    pub fn gradient(&self, fit: &Approximant, indices: &[CoefficientIndex]) -> Vec<Ball> {
        let [by_numerator, by_denominator] = self.linear_form(fit);
        let derivative = |index: &CoefficientIndex| match *index {
            CoefficientIndex::Numerator(k) => by_numerator[k].clone(),
            CoefficientIndex::Denominator(k) => by_denominator[k].clone(),
        };
        indices.iter().map(derivative).collect_vec()
    }

    /// Returns by how much this excess breaks the condition, as a change in the value of the fit. For
    /// a derivative, that change is taken to happen over a half-width.
    pub fn violation(&self, samples: &FitSamples, excess: &Ball) -> Magnitude {
        if !self.is_equality() && excess.midpoint_is_negative() {
            return Magnitude::ZERO;
        }
        excess.abs_lower() * samples.domain.t_half_width().pow(self.derivative as u64)
    }

    /// Returns whether this excess is no more than rounding a fixed coefficient could cause, as when
    /// 1/3 is both a fixed term and a target, or when `q15` stores 1 as its largest number.
    pub fn is_explained_by_rounding(&self, samples: &FitSamples, excess: &Ball) -> bool {
        let format = samples.problem.format;
        let unit = format.unit(format.ulp_exponent(&self.target), 64).abs_upper();
        let noise = samples.max_abs_value().mul_pow2(-i64::from(samples.accuracy));
        excess.abs_lower() <= unit.mul_pow2(2)
            || self.violation(samples, excess) <= noise.mul_pow2(NOISE_MARGIN_BITS)
    }

    fn is_at(&self, t: &Ball) -> bool {
        (&self.t - t).abs_lower().is_zero()
    }
}

impl FitSamples<'_> {
    pub fn has_requirements(&self) -> bool {
        !self.problem.requirements.is_empty()
    }

    /// Returns the indices of the requirements that must hold over the whole interval.
    fn interval_requirements(&self) -> Vec<usize> {
        let requirements = self.problem.requirements;
        (0..requirements.len()).filter(|&index| requirements[index].point.is_none()).collect_vec()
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
            t,
            target: target * self.domain.x_per_t().pow(*derivative as u64),
            pinned_value: None,
            is_implied: false,
        })
    }

    fn basis_derivatives(&self, t: &Ball, order: usize) -> Vec<Ball> {
        let denominator_length = self.problem.denominator.last().map_or(0, |last| last + 1);
        let count = self.problem.numerator_length().max(denominator_length);
        basis_derivatives(&self.problem.basis, t, count, order)
    }

    fn condition_at_position(&self, requirement: usize, position: f64) -> Option<Condition> {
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
            conditions.extend(self.condition_at(index, &x, bits));
            special_points.push(x);
        }
        special_points.extend([self.domain.centre.clone(), Ball::integer(0, bits)]);
        special_points.extend(self.domain.parts.iter().flat_map(|part| part.inner_ends.clone()));

        let over_interval = self.interval_requirements();
        let fixed = FreeTerms::unreduced(self);
        for (k, x) in special_points.iter().enumerate() {
            if special_points[..k].iter().any(|other| (other - x).abs_lower().is_zero()) {
                continue;
            }
            work::check()?;
            let beside = |(halvings, side)| self.domain.step_from(x, side, halvings, bits);
            let steps = APPROACH_HALVINGS.into_iter().flat_map(|h| [(h, -1), (h, 1)]);
            for point in steps.map(beside).chain([x.clone()]) {
                if self.domain.contains(&point) {
                    let at_point = |&index: &usize| self.condition_at(index, &point, bits);
                    conditions.extend(over_interval.iter().filter_map(at_point));
                }
            }
            self.add_implied_equalities(&mut conditions, x, bits, &fixed);
        }
        if !fixed.is_polynomial() {
            pin_values(&mut conditions, &fixed);
        }
        let (equalities, inequalities): (Vec<_>, Vec<_>) =
            conditions.into_iter().partition(Condition::is_equality);
        self.conditions.all = [equalities, inequalities].concat();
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
                here.extend(self.tangency(&condition, x, bits));
            }
        }
        conditions.extend(here.split_off(given));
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
                self.conditions.all.extend(condition);
            }
        }
        self.conditions.samples_covered = self.all.len();
        Ok(())
    }

    /// Adds a condition at each local maximum of the excess that may come near 0 between the points
    /// that are already sampled.
    pub(super) fn add_excess_peaks(&mut self, fit: &Approximant) -> Result<(), FitError> {
        for requirement in self.interval_requirements() {
            let own = self.conditions.all.iter().filter(|c| c.requirement == requirement);
            let mut curve: Vec<(f64, Ball)> =
                own.filter_map(|c| Some((c.position?, c.excess(fit)))).collect_vec();
            sort_by(&mut curve, |a, b| a.0.total_cmp(&b.0));
            curve.dedup_by_key(|(position, _)| *position);
            for k in 0..curve.len() {
                work::check()?;
                let peak = self.excess_peak(requirement, fit, &curve, k)?;
                self.conditions.all.extend(peak);
            }
        }
        Ok(())
    }

    /// Returns the condition at the top of the excess, if point `k` of `curve` is a local maximum.
    fn excess_peak(
        &self,
        requirement: usize,
        fit: &Approximant,
        curve: &[(f64, Ball)],
        k: usize,
    ) -> Result<Option<Condition>, FitError> {
        /// A peak is located until it could rise by no more than this fraction of its own height.
        const PEAK_TOLERANCE: f64 = 1.0 / 16.0;
        /// The search beside an end starts this fraction of the way to the next point.
        const FIRST_STEP_FROM_END: f64 = 1.0 / 1024.0;

        let neighbours = [k.saturating_sub(1), (k + 1).min(curve.len() - 1)];
        let [left, right] = neighbours
            .map_each(|j| if self.domain.spans_gap(curve[j].0, curve[k].0) { k } else { j });
        let size = [left, k, right].map_each(|j| curve[j].1.abs_midpoint());
        let size = size.into_iter().fold(Magnitude::ZERO, Magnitude::max);
        let scaled = |excess: &Ball| excess.clone().mul_pow2(-size.exponent()).to_f64();
        let point = |j: usize| CurvePoint { position: curve[j].0, height: scaled(&curve[j].1) };
        let is_above_noise = curve[k].1.radius().mul_pow2(NOISE_MARGIN_BITS) < size;
        if left == right
            || !is_above_noise
            || point(left).height.max(point(right).height) > point(k).height
        {
            return Ok(None);
        }
        let probe = |position: f64| {
            let condition = self.condition_at_position(requirement, position);
            let height = condition.as_ref().map_or(f64::MIN, |c| scaled(&c.excess(fit)));
            Ok((height, condition))
        };
        let (mut middle, mut found) = (point(k), None);
        if left == k || right == k {
            // If the excess rises on leaving an end, it has a peak before the next point.
            let inwards = curve[left + right - k].0 - middle.position;
            let position = middle.position + inwards * FIRST_STEP_FROM_END;
            let (height, condition) = probe(position)?;
            if height <= middle.height {
                return Ok(None);
            }
            (middle, found) = (CurvePoint { position, height }, condition);
        }
        let tolerance = PEAK_TOLERANCE * middle.height.abs();
        let top = maximise_peak(probe, [point(left), middle, point(right)], tolerance)?;
        Ok(top.flatten().or(found))
    }
}

/// Gives each condition on the slope of a quotient the value that P/Q must have at its point, if a
/// requirement prescribes that, or if the point is the centre and P's constant term is not free.
fn pin_values(conditions: &mut [Condition], fixed: &FreeTerms) {
    for k in 0..conditions.len() {
        let t = &conditions[k].t;
        let is_value = |c: &&Condition| c.is_equality() && c.derivative == 0 && !c.is_implied;
        let required = conditions.iter().filter(is_value).find(|other| other.is_at(t));
        let is_fixed = t.is_zero() && !fixed.numerator.contains(&0);
        conditions[k].pinned_value = (required.map(|other| other.target.clone()))
            .or_else(|| is_fixed.then(|| fixed.initial.numerator[0].clone()));
    }
}
