//! Finds the zeros of the function f before a fit that minimises the relative error.
//!
//! That error is bounded at a zero of f only if the fit vanishes there to the same order. In powers
//! of t = x - centre, the search can arrange this for a zero at the centre whose order m is an integer,
//! by leaving out the powers below m. This file estimates m, and reports any other zero that shows as
//! a change of sign between samples. These are numerical tests, and the caller's proof confirms them.

use num_traits::Zero;

use super::problem::FitError;
use super::samples::{FitSample, FitSamples, ZERO_OFFSET_HALVINGS, may_be_zero};
use crate::collect::{CollectVec, MapEach};
use crate::numbers::Ball;
use crate::numbers::float::power_of_two;

/// The ratio that estimates the order must match a power of two to this many bits.
const ORDER_TEST_BITS: i64 = 12;
/// An order above this exceeds every degree that is allowed, and means that f is flat at the centre.
const MAX_ZERO_ORDER: i64 = 1000;
/// This many bisections locate a change of sign to the resolution of a position, for the message.
const SIGN_CHANGE_BISECTIONS: usize = 64;
/// The guard bits of the working precision absorb weights that vary by up to this many bits.
const HARMLESS_SPREAD_BITS: i64 = 8;
/// At most about this many bits are added for the weights. It covers the whole range of `f64`.
const MAX_SPREAD_BITS: i64 = 2200;

impl FitSamples<'_> {
    /// Sets `zero_order` and `weight_spread_bits`, and raises the working precision by that spread.
    /// Fails with `FitError::Zero` at a zero that the fit cannot share.
    pub(super) fn analyse_zeros(&mut self) -> Result<(), FitError> {
        self.zero_order = self.order_at_centre()?;

        // With its zero at the centre divided out, f must keep one sign on each part.
        let deflated = |sample: &FitSample| &sample.value / sample.t.pow(self.zero_order as u64);
        let order = self.sorted_indices();
        let values: Vec<Ball> = order.iter().map_to_vec(|&i| deflated(&self.all[i]));
        let position = |k: usize| self.all[order[k]].position;
        let changes_sign = |&k: &usize| {
            values[k].sign() != values[k + 1].sign()
                && !self.domain.spans_gap(position(k), position(k + 1))
        };
        if let Some(k) = (0..values.len() - 1).find(changes_sign) {
            let [mut low, mut high] = [k, k + 1].map_each(position);
            for _ in 0..SIGN_CHANGE_BISECTIONS {
                let middle = (low + high) / 2.0;
                if deflated(&self.sample_at(middle)?).sign() == values[k].sign() {
                    low = middle;
                } else {
                    high = middle;
                }
            }
            return Err(FitError::Zero { at: self.domain.x_at(low) });
        }

        // Where f is smallest, the terms of the fit cancel by as many bits as f varies.
        let exponents = || values.iter().map(|value| value.abs_midpoint().exponent());
        self.allow_for_spread(exponents().max().unwrap_or(0) - exponents().min().unwrap_or(0));
        Ok(())
    }

    /// Raises the working precision, if the weights vary by more bits than was known before.
    pub(super) fn allow_for_spread(&mut self, spread_bits: i64) {
        if spread_bits <= self.weight_spread_bits {
            return;
        }
        self.weight_spread_bits = spread_bits;
        if spread_bits > HARMLESS_SPREAD_BITS {
            self.bits += (spread_bits.min(MAX_SPREAD_BITS) as u32).next_multiple_of(64);
            for sample in &mut self.all {
                sample.t = sample.t.with_bits(self.bits);
            }
        }
    }

    /// Returns the order of the zero of f at the centre, or 0 if the interval has no zero there. Fails
    /// if the order is not an integer, or if a fixed coefficient of a lower power is not 0.
    fn order_at_centre(&self) -> Result<usize, FitError> {
        let domain = &self.domain;
        let position = domain.position_of(&domain.centre);
        let is_in_interval = domain.is_centre_position(position) && domain.contains_centre();
        if !is_in_interval || !may_be_zero(&self.evaluate(&domain.x_at(position))?) {
            return Ok(0);
        }
        // Near a zero of order m, f(centre + 2h) / f(centre + h) is about 2^m.
        let [far, near] = [ZERO_OFFSET_HALVINGS, ZERO_OFFSET_HALVINGS + 1]
            .map_each(|halvings| self.evaluate(&domain.beside_centre(halvings)));
        let ratio = far? / near?;
        // The ratio is increased slightly, so that one just below 2^m has the exponent m.
        let order = (&ratio + ratio.clone().mul_pow2(-ORDER_TEST_BITS)).abs_midpoint().exponent();
        let is_integer_order = (1..=MAX_ZERO_ORDER).contains(&order)
            && (ratio.mul_pow2(-order).to_f64() - 1.0).abs() < power_of_two(-ORDER_TEST_BITS);
        let mut lower_terms = self.problem.fixed_coefficients.iter().take(order.max(0) as usize);
        if is_integer_order && lower_terms.all(Zero::is_zero) {
            Ok(order as usize)
        } else {
            Err(FitError::Zero { at: domain.x_at(position) })
        }
    }
}
