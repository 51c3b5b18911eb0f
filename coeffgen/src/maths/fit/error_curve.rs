//! The error of a fit at the samples, and the search for its peaks between them.

use super::FitError;
use super::approximant::Approximant;
use super::matrix::max_norm;
use super::samples::{FitSample, FitSamples};
use crate::numbers::float::power_of_two;
use crate::numbers::{Ball, Magnitude};
use crate::work::{self, WorkLimitError};

pub(super) struct ErrorCurve {
    /// One for each sample, in units of 2^`exponent`. Infinite past a pole.
    pub errors: Vec<f64>,
    pub exponent: i64,
}

/// A place, and the error there with the sign that makes its peak positive.
type CurvePoint = (f64, f64);

/// Neighbours whose errors differ by this share of the largest may have a peak between them.
const STEEP: f64 = 0.9;
const MOST_HALVINGS: usize = 12;
/// Enough for the golden section to reach a kink to the last bit.
const MOST_CLIMBS: usize = 90;
const GOLDEN: f64 = 0.381_966_011_250_105;

impl ErrorCurve {
    pub fn new(samples: &FitSamples, fit: &Approximant) -> Result<Self, WorkLimitError> {
        let error = |sample| work::check().map(|()| fit.error(&samples.problem.basis, sample));
        let errors: Vec<Ball> = samples.all.iter().map(error).collect::<Result<_, _>>()?;
        let size = errors.iter().map(Ball::abs_midpoint).fold(Magnitude::ZERO, Magnitude::max);
        let exponent = if size.is_zero() { 0 } else { size.exponent() };
        Ok(Self { errors: errors.into_iter().map(|e| scaled(e, exponent)).collect(), exponent })
    }

    pub fn max_scaled_error(&self) -> f64 {
        max_norm(&self.errors)
    }

    pub fn max_error(&self) -> Magnitude {
        self.unscaled(self.max_scaled_error())
    }

    /// A number in the curve's units, as a size.
    pub fn unscaled(&self, value: f64) -> Magnitude {
        if value.is_finite() {
            Ball::float(value, 64).mul_pow2(self.exponent).abs_midpoint()
        } else {
            Magnitude::INFINITE
        }
    }

    /// The samples that are no lower than their neighbours, each between those two.
    pub fn peaks(&self, samples: &FitSamples) -> Vec<[usize; 3]> {
        let order = samples.sorted();
        let around = |k: usize| [k.saturating_sub(1), k, (k + 1).min(order.len() - 1)];
        let is_peak = |&[left, peak, right]: &[usize; 3]| {
            let height = |i: usize| self.errors[i] * self.errors[peak].signum();
            (left == peak || height(left) < height(peak)) && height(right) <= height(peak)
        };
        (0..order.len()).map(|k| around(k).map(|k| order[k])).filter(is_peak).collect()
    }

    /// Adds samples until each peak is known to within `tolerance` of the largest.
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
        let worst = self.max_scaled_error();
        for around in self.peaks(samples) {
            let height = self.errors[around[1]];
            let is_inner = around[0] != around[1] && around[1] != around[2];
            if worst.is_finite() && is_inner && height.abs() > worst / 4.0 {
                let point = |i: usize| (samples.all[i].position, self.errors[i] * height.signum());
                let error = |sample: &FitSample| self.at(samples, fit, sample) * height.signum();
                if let Some(top) =
                    maximise_peak(samples, error, around.map(point), tolerance * worst)?
                {
                    self.add(samples, fit, top);
                }
            }
        }
        // A peak far above the samples calls for other units.
        if self.max_scaled_error() > 8.0 && self.max_scaled_error().is_finite() {
            *self = Self::new(samples, fit)?;
        }
        Ok(())
    }

    fn at(&self, samples: &FitSamples, fit: &Approximant, sample: &FitSample) -> f64 {
        scaled(fit.error(&samples.problem.basis, sample), self.exponent)
    }

    fn add(&mut self, samples: &mut FitSamples, fit: &Approximant, sample: FitSample) {
        self.errors.push(self.at(samples, fit, &sample));
        samples.all.push(sample);
    }

    /// Halves the gaps that are too wide for the ripples in them, as at a singular end.
    fn bisect_steep_gaps(
        &mut self,
        samples: &mut FitSamples,
        fit: &Approximant,
    ) -> Result<(), FitError> {
        let most = samples.all.len() + 16 * samples.problem.total_degree() + 256;
        for _ in 0..MOST_HALVINGS {
            let (worst, known) = (self.max_scaled_error(), samples.all.len());
            for pair in samples.sorted().windows(2) {
                let [left, right] = [0, 1].map(|k| samples.all[pair[k]].position);
                let is_steep = (self.errors[pair[0]] - self.errors[pair[1]]).abs() > STEEP * worst;
                let is_wide = right - left > power_of_two(-50) * (left.abs() + power_of_two(-150));
                if is_steep && is_wide && samples.all.len() < most {
                    let middle = samples.at((left + right) / 2.0)?;
                    self.add(samples, fit, middle);
                }
            }
            if samples.all.len() == known {
                break;
            }
        }
        Ok(())
    }
}

fn scaled(error: Ball, exponent: i64) -> f64 {
    let finite = || error.clone().mul_pow2(-exponent).to_f64().clamp(-1e150, 1e150);
    if error.is_finite() { finite() } else { f64::INFINITY }
}

/// A sample that is higher than the middle point by more than `tolerance`, if there is one. It
/// takes parabolas through the three highest points, and the golden section where they fail.
fn maximise_peak(
    samples: &FitSamples,
    error: impl Fn(&FitSample) -> f64,
    [left, middle, right]: [CurvePoint; 3],
    tolerance: f64,
) -> Result<Option<FitSample>, FitError> {
    let (mut low, mut high, mut top) = (left, right, None);
    let mut highest = if left.1 > right.1 { [middle, left, right] } else { [middle, right, left] };
    let mut steps = [f64::INFINITY; 2];
    for _ in 0..MOST_CLIMBS {
        let (here, height) = highest[0];
        let wider = if here - low.0 > high.0 - here { low.0 } else { high.0 };
        let mut place = here + GOLDEN * (wider - here);
        if let Some((vertex, gain)) = vertex(highest).filter(|v| low.0 < v.0 && v.0 < high.0) {
            if gain < tolerance / 4.0 {
                break;
            }
            if (vertex - here).abs() < steps[0] / 2.0 {
                place = vertex;
            }
        }
        let is_flat = height - low.1.min(high.1) < tolerance / 4.0;
        if is_flat || place == here || place == wider || !height.is_finite() {
            break;
        }
        steps = [steps[1], (place - here).abs()];
        let sample = samples.at(place)?;
        let value = error(&sample);
        let point = (place, if value.is_finite() { value } else { f64::INFINITY });
        if point.1 > height {
            *if place < here { &mut high } else { &mut low } = highest[0];
            top = Some(sample);
        } else {
            *if place < here { &mut low } else { &mut high } = point;
        }
        if let Some(rank) = highest.iter().position(|other| point.1 > other.1) {
            highest[rank..].rotate_right(1);
            highest[rank] = point;
        }
    }
    Ok(top.filter(|_| highest[0].1 > middle.1 + tolerance / 4.0))
}

/// The place of a parabola's top, and how far that is above the first point.
fn vertex([first, second, third]: [CurvePoint; 3]) -> Option<CurvePoint> {
    let slope = |other: CurvePoint| (other.1 - first.1) / (other.0 - first.0);
    let bend = (slope(third) - slope(second)) / (third.0 - second.0);
    let tangent = slope(second) - bend * (second.0 - first.0);
    let step = -tangent / (2.0 * bend);
    (bend < 0.0).then_some((first.0 + step, tangent * step / 2.0))
}
