//! A proven lower bound on the error of every quotient P/Q that meets the requirements.
//!
//! The linear program of `correction_step` asks for a fit whose error is at most θ times that of ours.
//! Its dual solution can prove that there is none, and the largest such θ gives the bound.
//!
//! That needs the requirements to be linear in the coefficients, which a slope at a point is only for
//! a given value v of P/Q there. A rival's v is close to f, since its error is small. So the range of v
//! is bisected, and each part gives linear inequalities that every rival with such a v meets. The bound
//! holds if all of these cases are ruled out.

use super::approximant::{Approximant, horner};
use super::condition::Condition;
use super::condition_rows::{ConditionRow, ConditionRows};
use super::correction_step::CorrectionStep;
use super::error_curve::ErrorCurve;
use super::free_terms::FreeTerms;
use super::lower_bound::residual_bound;
use super::matrix::{FloatMatrix, max_norm};
use super::requirement::RequiredRelation::{AtLeast, AtMost};
use super::samples::{FitSample, FitSamples};
use super::simplex::Constraint;
use crate::collect::CollectVec;
use crate::numbers::{Ball, Magnitude};
use crate::work::WorkLimitError;

/// These fractions of the error are tried in turn as its lower bound.
const TRIAL_FRACTIONS: [f64; 7] = [0.998, 0.99, 0.975, 0.9, 0.7, 0.4, 0.1];
/// The range of a value is halved at most this many times. A case that survives so many has a rival.
const MAX_HALVINGS: u32 = 8;
/// A trial is given up after this many linear programs.
const MAX_PROGRAMS: usize = 200;
/// A denominator nearly vanishes where it is this many bits below its maximum. The number is empirical.
const LIFT_BITS: i64 = 16;

/// The rivals whose value at the point of a slope condition is in a given range.
#[derive(Clone)]
struct SlopeCase {
    /// The index of the condition.
    condition: usize,
    range: [Ball; 2],
    /// Whether Q/R rises at the point, where R is our denominator. The case covers both signs, and
    /// adds no inequality, until this is set.
    is_ratio_rising: Option<bool>,
    halvings: u32,
}

/// Returns a number that the error of no quotient that meets the requirements is below. `fit` should be
/// close to the best such quotient. No effort is spent on a bound below `min_fraction` of its error.
pub(super) fn least_error(
    samples: &FitSamples,
    fit: &Approximant,
    min_fraction: f64,
) -> Result<Ball, WorkLimitError> {
    let curve = ErrorCurve::new(samples, fit)?;
    if !curve.max_scaled_error().is_finite() {
        return Ok(Ball::integer(0, 64));
    }
    let (free_terms, excesses) = (FreeTerms::unreduced(samples), samples.excesses(fit));
    let lifted_fit = with_lifted_denominator(samples, fit);
    let mut programs = Vec::new();
    for reference in [lifted_fit.as_ref(), Some(fit)].into_iter().flatten() {
        let step = CorrectionStep::new(samples, &free_terms, reference, &curve, samples.bits)?;
        let conditions =
            step.near_condition_rows(&excesses, &|condition| condition.is_rigorous(true))?;
        programs.push((step, conditions));
    }
    let mut forced = None;
    for theta in TRIAL_FRACTIONS {
        let bound = Ball::float(theta, 128) * &programs[0].0.error;
        if theta < min_fraction || forced.is_some_and(|forced| forced > bound.abs_upper()) {
            break;
        }
        for (step, conditions) in &programs {
            if step.rules_out_every_case(
                theta,
                conditions,
                slope_cases(samples, bound.abs_upper()),
            )? {
                return Ok(bound);
            }
        }
        forced = forced.or_else(|| Some(forced_error(samples)));
    }
    Ok(Ball::from_magnitude(forced.unwrap_or(Magnitude::ZERO), 64))
}

/// Returns `fit` with a constant added to its denominator R, if R nearly vanishes at a linearised slope's
/// point. The proof holds for any R of one sign, but such a one makes its programs ill conditioned.
fn with_lifted_denominator(samples: &FitSamples, fit: &Approximant) -> Option<Approximant> {
    let mut largest = Magnitude::ZERO;
    for sample in &samples.all {
        largest = largest.max(horner(&fit.denominator, &sample.t).abs_midpoint());
    }
    let lift = largest.mul_pow2(-LIFT_BITS);
    for condition in &samples.conditions.all {
        if condition.is_linearised()
            && let value = horner(&fit.denominator, &condition.t)
            && value.abs_midpoint() < lift
        {
            let (mut lifted, lift) = (fit.clone(), Ball::from_magnitude(lift, samples.bits));
            let lift = if value.midpoint_is_negative() { -lift } else { lift };
            lifted.denominator[0] = (&fit.denominator[0] + lift).midpoint();
            return Some(lifted);
        }
    }
    None
}

/// Encloses f and the weight at the point of a condition, which is in the interval.
fn sample_at(samples: &FitSamples, condition: &Condition) -> Option<FitSample> {
    let (x, value) = (&condition.x, samples.evaluate(&condition.x).ok()?);
    samples.sample_with_value(samples.domain.position_of(x), x, value).ok()
}

/// Returns the largest error that a condition on the value forces at its own point. The program cannot
/// show this bound, as it admits a P and a Q that are both 0 there.
fn forced_error(samples: &FitSamples) -> Magnitude {
    let mut largest = Magnitude::ZERO;
    for condition in &samples.conditions.all {
        if condition.derivative == 0
            && !condition.is_implied
            && let Some(sample) = sample_at(samples, condition)
        {
            let difference = &sample.value - &condition.target;
            let allowed = if difference.midpoint_is_negative() { AtMost } else { AtLeast };
            if condition.relation != allowed {
                largest = largest.max(sample.weighted(difference).abs_lower());
            }
        }
    }
    largest
}

/// Returns a case for each slope that is not linear, which covers all rivals with errors up to `error`.
fn slope_cases(samples: &FitSamples, error: Magnitude) -> Vec<SlopeCase> {
    let mut cases = Vec::new();
    for (index, condition) in samples.conditions.all.iter().enumerate() {
        if !condition.is_implied
            && condition.is_linearised()
            && let Some(sample) = sample_at(samples, condition)
            && let distance = error * sample.abs_weight().recip()
            && distance.is_finite()
        {
            let distance = Ball::from_magnitude(distance, samples.bits);
            let range = [&sample.value - &distance, &sample.value + &distance];
            cases.push(SlopeCase { condition: index, range, is_ratio_rising: None, halvings: 0 });
        }
    }
    cases
}

impl SlopeCase {
    /// Returns two cases that together cover this one.
    fn split(&self) -> [Self; 2] {
        let mut halves = [self.clone(), self.clone()];
        let middle = (&self.range[0] + &self.range[1]).mul_pow2(-1).midpoint();
        for (k, half) in halves.iter_mut().enumerate() {
            half.halvings += 1;
            match self.is_ratio_rising {
                None => half.is_ratio_rising = Some(k == 0),
                Some(_) => half.range[k] = middle.clone(),
            }
        }
        halves
    }

    /// Returns linear inequalities that hold for every rival of this case.
    ///
    /// Let the rival have the value u and the slope s at the point, where the target is g. The linear
    /// form of `Condition::gradient` for the value v then equals (s - g) Q/R + (u - v) (Q/R)', and Q/R is
    /// positive. With v at the proper end of the range of u, the second term has the sign that the
    /// requirement gives the first, so the form has that sign too.
    fn inequalities(&self, samples: &FitSamples) -> Vec<Condition> {
        let Some(is_rising) = self.is_ratio_rising else { return Vec::new() };
        let slope = &samples.conditions.all[self.condition];
        let mut inequalities = Vec::new();
        for (end, relation) in [(0, AtLeast), (1, AtMost)] {
            inequalities.push(slope.on_value(samples, relation, self.range[end].clone()));
            if slope.is_equality() || slope.relation == relation {
                let value = self.range[if is_rising { end } else { 1 - end }].clone();
                inequalities.push(Condition {
                    relation,
                    pinned_value: Some(value),
                    ..slope.clone()
                });
            }
        }
        inequalities
    }
}

impl CorrectionStep<'_> {
    /// Returns whether [`Self::rules_out`] succeeds for every combination of the parts of `cases`.
    fn rules_out_every_case(
        &self,
        theta: f64,
        conditions: &ConditionRows,
        cases: Vec<SlopeCase>,
    ) -> Result<bool, WorkLimitError> {
        let mut pending = vec![cases];
        for _ in 0..MAX_PROGRAMS {
            let Some(cases) = pending.pop() else { break };
            let (mut case_rows, mut widest) = (Vec::new(), 0);
            for (k, case) in cases.iter().enumerate() {
                for inequality in case.inequalities(self.samples) {
                    let mut factors = self.condition_factors(&inequality);
                    case_rows.push(conditions.row(case.condition, &inequality, &mut factors));
                }
                if case.halvings < cases[widest].halvings {
                    widest = k;
                }
            }
            case_rows.retain(|row| !row.factors.is_empty());
            if self.rules_out(theta, &conditions.rows.iter().chain(&case_rows).collect_vec())? {
                continue;
            }
            if cases.is_empty() || cases[widest].halvings > MAX_HALVINGS {
                return Ok(false);
            }
            for half in cases[widest].split() {
                let mut refined = cases.clone();
                refined[widest] = half;
                pending.push(refined);
            }
        }
        Ok(pending.is_empty())
    }

    /// Returns whether it is proven that no fit that meets the requirements has an error of θE or less.
    ///
    /// Such a rival can be scaled so that its ratios are positive and their mean is 1. Let y hold its
    /// residuals and ratios at the N samples. As |residual| <= θ ratio, no entry of y is above N. The
    /// rival makes each inequality's row at most 0, each ratio's negative too, and each equality's row
    /// 0. The dual solution combines these rows, with no negative multiple of an inequality, and
    /// subtracts μ times the mean ratio. The combination is then at most -μ. But its factors nearly
    /// cancel, so that it is at least -κ max |y_i|, which is a contradiction if μ > κN.
    fn rules_out(&self, theta: f64, conditions: &[&ConditionRow]) -> Result<bool, WorkLimitError> {
        let mut constraints = self.constraints(theta, conditions, 0.0);
        // The inequalities may contradict each other. Easing them by the level keeps a dual solution.
        for (constraint, row) in constraints.iter_mut().rev().zip(conditions.iter().rev()) {
            constraint.level_factor = f64::from(!row.is_equality);
        }
        let mut program = self.program(constraints.clone());
        if program.solve()?.is_none_or(|solution| solution.level <= 0.0) {
            return Ok(false);
        }
        let (mut mu, mut lambda, mut active_rows) = (0.0, Vec::new(), Vec::new());
        let (count, mut radius) = (self.rows.len(), self.radius.mul_pow2(1));
        for (place, multiplier) in program.multipliers() {
            let Constraint { factors, low, high, .. } = &constraints[place];
            if place == 3 * count {
                mu = -multiplier;
            } else if place > 3 * count {
                radius = radius.max(conditions[place - 3 * count - 1].radius);
            }
            let has_right_sign = if multiplier > 0.0 { high.is_finite() } else { low.is_finite() };
            lambda.push(if has_right_sign { multiplier } else { 0.0 });
            active_rows.push(factors.clone());
        }
        let rows: FloatMatrix = self.rows.iter().flatten().cloned().collect_vec();
        // An active row is a sum of at most N rounded rows, with weights that add up to at most 2.
        let largest = rows.iter().map(|row| max_norm(row)).fold(0.0, f64::max);
        let radius = radius.to_f64() + (count + 4) as f64 * f64::EPSILON * largest;
        let kappa = residual_bound(&rows, &active_rows, &lambda, radius);
        // The factor 2 covers the rounding of this product.
        Ok(kappa.is_some_and(|kappa| mu > 2.0 * kappa * count as f64))
    }
}
