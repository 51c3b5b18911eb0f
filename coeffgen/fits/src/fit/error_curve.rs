//! The error of a candidate fit at every sample, and the search for its peaks between the samples.
//!
//! A minimax fit on sample points is only as good as its samples. After each fit, the local maxima
//! of the absolute error are therefore located and added as samples, as in the second step of the
//! Remez algorithm. Errors are computed in high precision and then held as `f64`, scaled by a common
//! power of two so that they neither overflow nor underflow. Nothing here is proven.

use super::approximant::Approximant;
use super::matrix::max_norm;
use super::problem::FitError;
use super::samples::{FitSample, FitSamples};
use crate::collect::{CollectVec, MapEach};
use crate::numbers::float::{ldexp, power_of_two};
use crate::numbers::{Ball, Magnitude};
use crate::work::{self, WorkLimitError};

// The thresholds below are empirical. Each trades evaluations of f against the risk of a missed peak.

/// If the errors at two neighbouring samples differ by this fraction of the maximum, the samples are
/// too far apart for the oscillation there.
const STEEP_FRACTION: f64 = 0.9;
/// The passes over all gaps in one call, each of which bisects the steep ones.
const MAX_BISECTION_PASSES: usize = 12;
/// One call adds at most this many samples for each degree of the fit, and the next constant more.
const BISECTIONS_PER_DEGREE: usize = 16;
const BASE_BISECTIONS: usize = 256;
/// A gap is not bisected if it is this small relative to its position, which is near the resolution
/// of `f64`.
const MIN_RELATIVE_GAP: f64 = power_of_two(-50);
/// Positions count as at least this large in that test, so that bisection towards 0 ends.
const MIN_POSITION: f64 = power_of_two(-150);
/// A peak below this fraction of the maximum is unlikely to hide a new maximum, and is not refined.
const RELEVANT_PEAK_FRACTION: f64 = 0.25;
/// The errors are scaled afresh when one exceeds this, since the linear program expects about 1.
const RESCALING_THRESHOLD: f64 = 8.0;
/// Scaled errors are clamped to this, so that their squares are finite.
const MAX_SCALED_ERROR: f64 = 1e150;
/// This many golden section steps locate a kink to the last bit of its position.
const MAX_PEAK_STEPS: usize = 90;
/// The smaller part of the golden section, (3 - √5)/2.
const GOLDEN_FRACTION: f64 = 0.381_966_011_250_105;

pub(super) struct ErrorCurve {
    /// The signed error at each sample, divided by 2^`exponent`, in the order of `FitSamples::all`.
    /// It is infinite where the denominator has the wrong sign, which means that there is a pole.
    pub errors: Vec<f64>,
    pub exponent: i64,
}

/// A point on the error curve, with the sign of the error chosen so that the nearby peak is a maximum.
#[derive(Clone, Copy)]
pub(super) struct CurvePoint {
    pub position: f64,
    pub height: f64,
}

impl ErrorCurve {
    pub fn new(samples: &FitSamples, fit: &Approximant) -> Result<Self, WorkLimitError> {
        let error = |sample| work::check().map(|()| fit.error(&samples.problem.basis, sample));
        let errors: Vec<Ball> = samples.all.iter().try_map_to_vec(error)?;
        let maximum = errors.iter().max_of(Magnitude::ZERO, Ball::abs_midpoint);
        let exponent = if maximum.is_zero() { 0 } else { maximum.exponent() };
        Ok(Self { errors: errors.into_iter().map_to_vec(|e| scaled(e, exponent)), exponent })
    }

    /// Returns the largest absolute error, divided by 2^`exponent`.
    pub fn max_scaled_error(&self) -> f64 {
        max_norm(&self.errors)
    }

    pub fn max_error(&self) -> Magnitude {
        self.unscaled(self.max_scaled_error())
    }

    /// Returns about the largest error before the weights were applied.
    pub fn max_unweighted_error(&self, samples: &FitSamples) -> Magnitude {
        let mut largest = Magnitude::ZERO;
        for (sample, &error) in samples.all.iter().zip(&self.errors) {
            largest = largest.max(Magnitude::from_f64(error) * sample.abs_weight().recip());
        }
        largest.mul_pow2(self.exponent)
    }

    /// Returns |`value`| times 2^`exponent`.
    pub fn unscaled(&self, value: f64) -> Magnitude {
        if value.is_finite() {
            Ball::float(value, 64).mul_pow2(self.exponent).abs_midpoint()
        } else {
            Magnitude::INFINITE
        }
    }

    /// Returns the sample indices `[left, peak, right]` of each local extremum of the error and of
    /// its neighbours. At an end of a part of the interval, the missing neighbour is the peak itself.
    pub fn peaks(&self, samples: &FitSamples) -> Vec<[usize; 3]> {
        let order = samples.sorted_indices();
        let position = |k: usize| samples.all[order[k]].position;
        let neighbourhood = |k: usize| {
            [k.saturating_sub(1), k, (k + 1).min(order.len() - 1)].map_each(|j| {
                if samples.domain.spans_gap(position(j), position(k)) { k } else { j }
            })
        };
        let is_peak = |&[left, peak, right]: &[usize; 3]| {
            let height = |i: usize| self.errors[i] * self.errors[peak].signum();
            (left == peak || height(left) < height(peak)) && height(right) <= height(peak)
        };
        (0..order.len()).map(|k| neighbourhood(k).map_each(|k| order[k])).filter_to_vec(is_peak)
    }

    /// Adds samples until the height of each peak is known to within `tolerance` times the maximum.
    pub fn refine_peaks(
        &mut self,
        samples: &mut FitSamples,
        fit: &Approximant,
        tolerance: f64,
    ) -> Result<(), FitError> {
        if self.max_error() <= samples.noise_floor {
            return Ok(());
        }
        self.bisect_steep_gaps(samples, fit)?;
        let maximum = self.max_scaled_error();
        for bracket @ [left, peak, right] in self.peaks(samples) {
            let is_interior = left != peak && peak != right;
            let is_relevant = self.errors[peak].abs() > maximum * RELEVANT_PEAK_FRACTION;
            if maximum.is_finite() && is_interior && is_relevant {
                let sign = self.errors[peak].signum();
                let bracket = bracket.map_each(|i| CurvePoint {
                    position: samples.all[i].position,
                    height: self.errors[i] * sign,
                });
                let probe = |position: f64| {
                    let sample = samples.sample_at(position)?;
                    Ok((self.error_at(samples, fit, &sample) * sign, sample))
                };
                if let Some(top) = maximise_peak(probe, bracket, tolerance * maximum)? {
                    self.add_sample(samples, fit, top);
                }
            }
        }
        if self.max_scaled_error() > RESCALING_THRESHOLD && self.max_scaled_error().is_finite() {
            *self = Self::new(samples, fit)?;
        }
        Ok(())
    }

    /// Scales the errors down, if that is needed for `size` to be about 1 in their units.
    pub fn make_room_for(&mut self, size: Magnitude) {
        if size.is_finite() && size > self.max_error() {
            let shift = self.exponent - size.exponent();
            self.errors.iter_mut().for_each(|error| *error = ldexp(*error, shift));
            self.exponent = size.exponent();
        }
    }

    fn error_at(&self, samples: &FitSamples, fit: &Approximant, sample: &FitSample) -> f64 {
        scaled(fit.error(&samples.problem.basis, sample), self.exponent)
    }

    fn add_sample(&mut self, samples: &mut FitSamples, fit: &Approximant, sample: FitSample) {
        self.errors.push(self.error_at(samples, fit, &sample));
        samples.all.push(sample);
    }

    /// Bisects the gaps in which the error oscillates faster than the samples show, as it does near
    /// a singularity of f.
    fn bisect_steep_gaps(
        &mut self,
        samples: &mut FitSamples,
        fit: &Approximant,
    ) -> Result<(), FitError> {
        let allowance = BISECTIONS_PER_DEGREE * samples.problem.total_degree() + BASE_BISECTIONS;
        let max_samples = samples.all.len() + allowance;
        for _ in 0..MAX_BISECTION_PASSES {
            let (maximum, count_before) = (self.max_scaled_error(), samples.all.len());
            for pair in samples.sorted_indices().windows(2) {
                let [left, right] = [0, 1].map_each(|k| samples.all[pair[k]].position);
                let rise = (self.errors[pair[0]] - self.errors[pair[1]]).abs();
                let is_wide = right - left > MIN_RELATIVE_GAP * (left.abs() + MIN_POSITION)
                    && !samples.domain.spans_gap(left, right);
                if rise > STEEP_FRACTION * maximum && is_wide && samples.all.len() < max_samples {
                    let middle = samples.sample_at((left + right) / 2.0)?;
                    self.add_sample(samples, fit, middle);
                }
            }
            if samples.all.len() == count_before {
                break;
            }
        }
        Ok(())
    }
}

/// Returns `error` divided by 2^`exponent`, or infinity if it is indeterminate.
fn scaled(error: Ball, exponent: i64) -> f64 {
    if error.is_finite() {
        error.mul_pow2(-exponent).to_f64().clamp(-MAX_SCALED_ERROR, MAX_SCALED_ERROR)
    } else {
        f64::INFINITY
    }
}

/// Maximises a height between `left` and `right` to within `tolerance`, in the manner of Brent's
/// method: by parabolic interpolation where that converges, and otherwise by the golden section.
/// `probe` returns the height at a position, with the sample that it made there. The result is the
/// highest sample, unless it is hardly higher than `middle`.
pub(super) fn maximise_peak<Sample>(
    probe: impl Fn(f64) -> Result<(f64, Sample), FitError>,
    [left, middle, right]: [CurvePoint; 3],
    tolerance: f64,
) -> Result<Option<Sample>, FitError> {
    // The tests below only estimate what can still be gained, so they keep a margin.
    let negligible = tolerance / 4.0;
    let (mut low, mut high, mut best_sample) = (left, right, None);
    // These are the three highest points so far, in descending order of height.
    let mut highest =
        if left.height > right.height { [middle, left, right] } else { [middle, right, left] };
    let mut last_two_steps = [f64::INFINITY; 2];
    for _ in 0..MAX_PEAK_STEPS {
        let best = highest[0];
        let is_left_wider = best.position - low.position > high.position - best.position;
        let far_end = if is_left_wider { low.position } else { high.position };
        let mut position = best.position + GOLDEN_FRACTION * (far_end - best.position);
        if let Some((vertex, gain)) = parabola_maximum(highest)
            && low.position < vertex
            && vertex < high.position
        {
            if gain < negligible {
                break;
            }
            // Parabolic steps are trusted only while they shrink quickly.
            if (vertex - best.position).abs() < last_two_steps[0] / 2.0 {
                position = vertex;
            }
        }
        let is_flat = best.height - low.height.min(high.height) < negligible;
        if is_flat || position == best.position || position == far_end || !best.height.is_finite() {
            break;
        }
        last_two_steps = [last_two_steps[1], (position - best.position).abs()];

        let (value, sample) = probe(position)?;
        // A pole counts as the highest possible point, whichever sign the peak has.
        let point =
            CurvePoint { position, height: if value.is_finite() { value } else { f64::INFINITY } };
        match (point.height > best.height, position < best.position) {
            (true, true) => (high, best_sample) = (best, Some(sample)),
            (true, false) => (low, best_sample) = (best, Some(sample)),
            (false, true) => low = point,
            (false, false) => high = point,
        }
        if let Some(rank) = highest.iter().position(|other| point.height > other.height) {
            highest.copy_within(rank..2, rank + 1);
            highest[rank] = point;
        }
    }
    Ok(best_sample.filter(|_| highest[0].height > middle.height + negligible))
}

/// Returns the position of the maximum of the parabola through three points, and its height above
/// the first point. Returns `None` if the parabola has no maximum.
fn parabola_maximum([first, second, third]: [CurvePoint; 3]) -> Option<(f64, f64)> {
    let slope_to =
        |other: CurvePoint| (other.height - first.height) / (other.position - first.position);
    // At a distance d from the first point, the parabola has risen by linear d + quadratic d².
    let quadratic = (slope_to(third) - slope_to(second)) / (third.position - second.position);
    let linear = slope_to(second) - quadratic * (second.position - first.position);
    let step = -linear / (2.0 * quadratic);
    (quadratic < 0.0).then_some((first.position + step, linear * step / 2.0))
}
