//! Finds the points where a fit comes closest to breaking an inequality over the interval.
//!
//! These are the local maxima of the excess, which `condition` defines. They become conditions of their
//! own, just as the peaks of the error become samples.

use super::approximant::Approximant;
use super::condition::Condition;
use super::error_curve::{CurvePoint, maximise_peak};
use super::problem::FitError;
use super::samples::{FitSamples, NOISE_MARGIN_BITS};
use crate::collect::{MapEach, PushAll};
use crate::numbers::{Ball, Magnitude};
use crate::sorted::sort_by;
use crate::work;

impl FitSamples<'_> {
    /// Returns the excess of every condition for `fit`.
    pub(super) fn excesses(&self, fit: &Approximant) -> Vec<Ball> {
        let mut excesses = Vec::with_capacity(self.conditions.all.len());
        for condition in &self.conditions.all {
            excesses.push(condition.excess(fit));
        }
        excesses
    }

    /// Adds a condition at each local maximum of the excess that may come near 0 between the points
    /// that are already sampled. Returns the excess of every condition for `fit`, the new ones included.
    pub(super) fn add_excess_peaks(&mut self, fit: &Approximant) -> Result<Vec<Ball>, FitError> {
        let (mut excesses, mut peaks) = (self.excesses(fit), Vec::new());
        for requirement in self.interval_requirements() {
            let mut curve: Vec<(f64, &Ball)> = Vec::new();
            for (index, condition) in self.conditions.all.iter().enumerate() {
                if let Some(position) = condition.position
                    && condition.requirement == requirement
                {
                    curve.push((position, &excesses[index]));
                }
            }
            sort_by(&mut curve, |a, b| a.0.total_cmp(&b.0));
            curve.dedup_by_key(|(position, _)| *position);
            for k in 0..curve.len() {
                work::check()?;
                peaks.push_all(self.excess_peak(requirement, fit, &curve, k)?);
            }
        }
        for peak in peaks {
            excesses.push(peak.excess(fit));
            self.conditions.all.push(peak);
        }
        Ok(excesses)
    }

    /// Returns the condition at the top of the excess, if point `k` of `curve` is a local maximum.
    fn excess_peak(
        &self,
        requirement: usize,
        fit: &Approximant,
        curve: &[(f64, &Ball)],
        k: usize,
    ) -> Result<Option<Condition>, FitError> {
        /// A peak is located until it could rise by no more than this fraction of its own height.
        const PEAK_TOLERANCE: f64 = 1.0 / 16.0;
        /// The search beside an end starts this fraction of the way to the next point.
        const FIRST_STEP_FROM_END: f64 = 1.0 / 1024.0;

        let neighbours = [k.saturating_sub(1), (k + 1).min(curve.len() - 1)];
        let [left, right] = neighbours
            .map_each(|j| if self.domain.spans_gap(curve[j].0, curve[k].0) { k } else { j });
        let is_higher = |j: usize| (curve[k].1 - curve[j].1).midpoint_is_negative();
        if left == right || is_higher(left) || is_higher(right) {
            return Ok(None);
        }
        let size = [left, k, right].map_each(|j| curve[j].1.abs_midpoint());
        let size = size.into_iter().fold(Magnitude::ZERO, Magnitude::max);
        let scaled = |excess: &Ball| excess.clone().mul_pow2(-size.exponent()).to_f64();
        let point = |j: usize| CurvePoint { position: curve[j].0, height: scaled(curve[j].1) };
        if curve[k].1.radius().mul_pow2(NOISE_MARGIN_BITS) >= size {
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
