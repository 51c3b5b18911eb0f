//! The weight by which the error at a sample is multiplied, if it is not plainly absolute or relative.
//!
//! The weight is the problem's own weight function, over the divisor of its error measure. That divisor
//! has a step wherever |f| passes a power of two, if the error is in ulps, and a kink wherever |f| passes
//! the floor. The error often peaks exactly there, and the stretch in which |f| is below the floor may
//! be far narrower than the distance between samples. So these points are located by bisection before
//! the search starts, and sampled on both sides.
//!
//! This serves the minimax fit, which minimises the largest weighted error at its sample points.

use num_bigint::Sign;

use super::problem::FitError;
use super::samples::{FitSample, FitSamples};
use crate::collect::{CollectVec, MapEach};
use crate::error_measure::{ErrorMeasure, ErrorUnit};
use crate::numbers::{Ball, Magnitude};

/// A step is located until f agrees to this many bits on its two sides.
const STEP_BITS: i64 = 14;
/// Bisection ends at this depth, which is about the resolution of a position.
const MAX_STEP_BISECTIONS: u32 = 56;
/// No more steps are located once there are this many samples.
const MAX_SAMPLES_WITH_STEPS: usize = 4096;
/// Steps crowd towards a zero of f at the centre. Those within 2^-this half-widths of it are left out,
/// as the error at them is practically that at the next one.
const CENTRE_CLEARANCE_HALVINGS: i64 = 12;
/// A divisor is raised by the fraction 2^-this, to cover the rounding of the floor.
const DIVISOR_MARGIN_BITS: i64 = 44;

impl FitSamples<'_> {
    /// Returns whether the problem has a weight function, a floor or ulps.
    pub fn has_general_weight(&self) -> bool {
        self.problem.weight.is_some() || !self.problem.measure.is_smooth()
    }

    /// Returns the weight at `x`, where f has this value. `reciprocal` is 1/f if the error is relative.
    /// The weight is never above the true one, so that a lower bound on the error stays valid.
    pub(super) fn weight_at(
        &self,
        x: &Ball,
        value: &Ball,
        reciprocal: Option<Ball>,
    ) -> Result<Option<Ball>, FitError> {
        let mut weight = reciprocal;
        let measure = self.problem.measure;
        if !measure.is_smooth() {
            let divisor = measure.divisor(value.abs_upper());
            let divisor = divisor + divisor.mul_pow2(-DIVISOR_MARGIN_BITS);
            // The sign of f keeps the error continuous through a zero that the fit shares.
            let is_negative = measure.vanishes_with_function() && value.midpoint_is_negative();
            let reciprocal = Ball::from_magnitude(divisor, 64).recip().midpoint();
            weight = Some(if is_negative { -reciprocal } else { reciprocal });
        }
        let Some(weight_function) = self.problem.weight else { return Ok(weight) };
        let factor =
            Ball::from_magnitude(self.evaluate_function(weight_function, x)?.abs_lower(), 64);
        Ok(Some(weight.map_or(factor.clone(), |weight| weight * factor)))
    }

    /// Samples the steps and kinks of the divisor, and raises the precision by the spread of the weights.
    pub(super) fn analyse_weights(&mut self) -> Result<(), FitError> {
        let measure = self.problem.measure;
        if !measure.is_smooth() {
            for pair in self.sorted_indices().windows(2) {
                let [left, right] = [0, 1].map_each(|k| self.all[pair[k]].clone());
                if !self.domain.spans_gap(left.position, right.position) {
                    self.sample_steps(measure, [&left, &right], 0)?;
                }
            }
            // Each stretch below the floor is a spike of the weight, which orthogonalisation must see.
            let order = self.sorted_indices();
            let is_floored = |&i: &usize| self.all[i].value.abs_midpoint() < measure.floor;
            let stretches = order.chunk_by(|i, j| is_floored(i) == is_floored(j));
            self.spikes = stretches.map(|stretch| stretch[0]).filter_to_vec(is_floored);
        }
        // At a shared zero the weight is huge, but the terms of the fit vanish with f.
        let deflated = |sample: &FitSample| sample.weighted(sample.t.pow(self.zero_order as u64));
        let weights = self.all.iter().map(|sample| deflated(sample).abs_midpoint());
        let exponents: Vec<i64> = weights.filter(|w| !w.is_zero()).map_to_vec(Magnitude::exponent);
        let spread = exponents.iter().max().unwrap_or(&0) - exponents.iter().min().unwrap_or(&0);
        self.allow_for_spread(spread);
        Ok(())
    }

    /// Adds a sample on both sides of each step or kink between two samples.
    fn sample_steps(
        &mut self,
        measure: ErrorMeasure,
        [left, right]: [&FitSample; 2],
        depth: u32,
    ) -> Result<(), FitError> {
        let clearance = self.domain.t_half_width().mul_pow2(-CENTRE_CLEARANCE_HALVINGS);
        let is_at_zero =
            self.zero_order > 0 && left.t.abs_midpoint().max(right.t.abs_midpoint()) < clearance;
        let has_step = smooth_piece(measure, &left.value) != smooth_piece(measure, &right.value);
        if !has_step || is_at_zero || self.all.len() >= MAX_SAMPLES_WITH_STEPS {
            return Ok(());
        }
        let change = (&left.value - &right.value).abs_midpoint();
        if change.mul_pow2(STEP_BITS) < left.value.abs_midpoint() || depth == MAX_STEP_BISECTIONS {
            let old_count = self.all.len();
            for side in [left, right] {
                if self.all[..old_count].iter().all(|old| old.position != side.position) {
                    let mut side = side.clone();
                    side.is_beside_step = true;
                    self.all.push(side);
                }
            }
            return Ok(());
        }
        let middle = self.sample_at((left.position + right.position) / 2.0)?;
        self.sample_steps(measure, [left, &middle], depth + 1)?;
        self.sample_steps(measure, [&middle, right], depth + 1)
    }
}

/// Returns a key that is the same for two values of f if the divisor is smooth between them.
fn smooth_piece(measure: ErrorMeasure, value: &Ball) -> Option<(Option<Sign>, Option<Magnitude>)> {
    let size = value.abs_upper();
    let ulp = matches!(measure.unit, ErrorUnit::Ulps(_)).then(|| measure.divisor(size));
    (size >= measure.floor).then_some((value.sign(), ulp))
}
