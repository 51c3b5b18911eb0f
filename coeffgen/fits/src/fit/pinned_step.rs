//! A step of differential correction that meets the required slopes exactly.
//!
//! The slope of P/Q at a point is linear in the coefficients once the value there is chosen, or "pinned".
//! Newton's step leaves that value free, and misses the slope by more the further the value moves. But
//! it does point in a direction of descent. So a line search along it proposes values, and the program
//! is solved again with each of them pinned. That costs little, as all these programs share the rows of
//! the samples, which take most of a step's time.

use super::approximant::{Approximant, horner};
use super::condition::Condition;
use super::condition_rows::{ConditionRow, ConditionRows};
use super::correction_step::{CorrectionStep, MIN_DENOMINATOR_RATIO};
use super::requirement::RequiredRelation::Equal;
use super::simplex::ProgramSolution;
use crate::collect::CollectVec;
use crate::numbers::Ball;
use crate::numbers::float::ldexp;
use crate::work::WorkLimitError;

/// These fractions of Newton's step are tried in turn. The last keeps the values of the last fit, so
/// that the step is no worse than that fit if it met the requirements.
const STEP_FRACTIONS: [f64; 8] = [1.0, 0.5, 0.25, 0.125, 0.03125, 0.0078125, 0.001, 0.0];
/// If the requirements allow it, a step shrinks the denominator at a sample to no less than this fraction.
/// That is a trust region. Without it, Newton's step meets a slope by making P and Q vanish at its point.
const TRUSTED_DENOMINATOR_RATIO: f64 = 0.25;
/// Newton's method gets this many steps to meet the requirements before it is damped.
const UNDAMPED_STEPS: usize = 3;

impl CorrectionStep<'_> {
    /// Returns the next fit, given the rows of Newton's step and the last fit's excesses. Each pinned value
    /// uses up a degree of freedom, and if too few are left, the result is that of Newton's step. That
    /// step is damped according to the number of `infeasible_steps` that have led up to it.
    pub fn next_pinned_fit(
        &mut self,
        theta: f64,
        newton_rows: &[&ConditionRow],
        excesses: &[Ball],
        margin: f64,
        infeasible_steps: usize,
    ) -> Result<Option<Approximant>, WorkLimitError> {
        for min_ratio in [TRUSTED_DENOMINATOR_RATIO, MIN_DENOMINATOR_RATIO] {
            self.min_ratio = min_ratio;
            if let Some(solution) = self.solve(theta, newton_rows, margin)? {
                let pinned = self.line_search(theta, excesses, margin, &self.fit_of(&solution))?;
                let best = match pinned {
                    Some(pinned) => pinned,
                    None => self
                        .damped(theta, newton_rows, margin, infeasible_steps)?
                        .unwrap_or(solution),
                };
                return Ok(Some(self.fit_of(&best)));
            }
        }
        Ok(None)
    }

    /// Solves Newton's program in a trust region that shrinks with each step that misses the requirements,
    /// as far as it stays feasible. The linearisation becomes exact as the denominator stops changing.
    fn damped(
        &mut self,
        theta: f64,
        newton_rows: &[&ConditionRow],
        margin: f64,
        infeasible_steps: usize,
    ) -> Result<Option<ProgramSolution>, WorkLimitError> {
        for damping in (1..=infeasible_steps.saturating_sub(UNDAMPED_STEPS)).rev() {
            self.min_ratio = 1.0 - ldexp(1.0, -(damping as i64));
            if let Some(solution) = self.solve(theta, newton_rows, margin)? {
                return Ok(Some(solution));
            }
        }
        Ok(None)
    }

    /// Returns the best solution found with the values pinned somewhere on the way to `newton`.
    fn line_search(
        &self,
        theta: f64,
        excesses: &[Ball],
        margin: f64,
        newton: &Approximant,
    ) -> Result<Option<ProgramSolution>, WorkLimitError> {
        let linear = self.near_condition_rows(excesses, &|condition| !condition.is_linearised())?;
        let mut best: Option<ProgramSolution> = None;
        for fraction in STEP_FRACTIONS {
            let pinned = self.pinned_rows(&linear, newton, fraction);
            let rows = linear.rows.iter().chain(&pinned).collect_vec();
            let Some(solution) = self.solve(theta, &rows, margin)? else { continue };
            match &best {
                // The last fit has the level 1 - θ, so a lower one is progress.
                Some(best) if best.level <= solution.level && best.level < 1.0 - theta => break,
                Some(best) if best.level <= solution.level => {}
                _ => best = Some(solution),
            }
        }
        Ok(best)
    }

    /// Returns the rows of the linearised slopes and of their values, which are pinned to those of the
    /// fit at this fraction of the way to `newton`.
    fn pinned_rows(
        &self,
        linear: &ConditionRows,
        newton: &Approximant,
        fraction: f64,
    ) -> Vec<ConditionRow> {
        let fraction = Ball::float(fraction, self.samples.bits);
        let mut rows = Vec::new();
        for (index, slope) in self.samples.conditions.all.iter().enumerate() {
            if !slope.is_linearised() {
                continue;
            }
            let between = |old: &[Ball], new: &[Ball]| {
                let old = horner(old, &slope.t);
                (horner(new, &slope.t) - &old) * &fraction + old
            };
            let value = (between(&self.fit.numerator, &newton.numerator)
                / between(&self.fit.denominator, &newton.denominator))
            .midpoint();
            let pinned_slope = Condition { pinned_value: Some(value.clone()), ..slope.clone() };
            for condition in [slope.on_value(self.samples, Equal, value), pinned_slope] {
                rows.push(linear.row(index, &condition, &mut self.condition_factors(&condition)));
            }
        }
        rows.retain(|row| !row.factors.is_empty());
        rows
    }
}
