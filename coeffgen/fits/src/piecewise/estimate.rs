//! Estimates the error of a piece of a piecewise table at every degree, from one set of samples.
//!
//! The search compares many layouts and degrees, and cannot afford to fit and prove each. So the
//! function f is sampled at Chebyshev points. The sum of the absolute values of its Chebyshev
//! coefficients beyond degree n is close to the error of the best polynomial of that degree, and a
//! model of the routine's rounding is added to it. Nothing here is proven: a wrong estimate costs
//! time or table size, and never makes a bound false.

use std::sync::OnceLock;

use super::arguments::BITS;
use super::layout::Piece;
use super::target::TargetFunction;
use crate::collect::{CollectVec, MapEach};
use crate::error_measure::ErrorUnit;
use crate::numbers::{Ball, Magnitude, constants};
use crate::prover::AnalysisError;
use crate::work;

/// The highest degree that a piece may have.
pub const MAX_DEGREE: usize = 12;
/// The samples are at the extrema of the Chebyshev polynomial of this degree. It is high enough to
/// show four coefficients beyond the highest degree.
const SAMPLE_DEGREE: usize = MAX_DEGREE + 4;

/// The work that is charged for one cosine transform, in nominal nanoseconds.
const TRANSFORM_COST: u64 = 2000;

/// A peak counts as missed if it is this many bits above every sample. The large, empirical margin
/// leaves alone the estimates that are merely somewhat low.
const HIDDEN_PEAK_BITS: i64 = 20;

/// A piece counts as linear if its higher terms are this many bits below the floats' precision.
const LINEAR_MARGIN_BITS: i64 = 8;

/// In ulps, a piece is often charged for the largest ulp on it and divided by the smallest, although no
/// argument has both. Only this share of its estimated rounding counts, and the proof decides the rest.
const ULP_ROUNDING_SHARE: f64 = 0.5;

/// An error for each degree.
pub(super) type ByDegree = [Magnitude; MAX_DEGREE + 1];

/// Returns cos(πk / SAMPLE_DEGREE) for k over a whole turn. The values come from ball arithmetic,
/// so they are the same on every platform. No request is charged for them, as only the first would
/// pay.
fn cosines() -> &'static [f64] {
    static COSINES: OnceLock<Vec<f64>> = OnceLock::new();
    let cosine = |k: usize| match k % SAMPLE_DEGREE == SAMPLE_DEGREE / 2 {
        true => 0.0,
        false => (constants::pi(64) * k / SAMPLE_DEGREE).cos().to_f64(),
    };
    COSINES
        .get_or_init(|| work::with_meter(None, || (0..2 * SAMPLE_DEGREE).map(cosine).collect_vec()))
}

/// The values of f at the Chebyshev points of a piece, from right to left.
pub(super) struct ChebyshevSamples {
    pub points: Vec<Ball>,
    pub values: Vec<Ball>,
}

impl ChebyshevSamples {
    /// Samples f between the arguments whose ordinals are `first` and `last`.
    pub fn new(target: &TargetFunction, first: i128, last: i128) -> Result<Self, AnalysisError> {
        let [start, end] = [first, last].map_each(|other| target.arguments.ball(other));
        let (middle, half) = ((&start + &end).mul_pow2(-1), (&end - &start).mul_pow2(-1));
        let point = |k: usize| match k {
            0 => end.clone(),
            SAMPLE_DEGREE => start.clone(),
            _ => (&middle + &half * Ball::float(cosines()[k], BITS)).midpoint(),
        };
        let points: Vec<Ball> = (0..=SAMPLE_DEGREE).map(point).collect_vec();
        let values = points.iter().map(|x| target.value(x)).try_collect_vec()?;
        Ok(Self { points, values })
    }

    /// Returns the largest |f| among the samples.
    pub fn max_abs(&self) -> Magnitude {
        self.values.iter().map(Ball::abs_midpoint).fold(Magnitude::ZERO, Magnitude::max)
    }

    /// Returns the smallest |f| among the samples, or 0 if their signs differ.
    pub fn min_abs(&self) -> Magnitude {
        let keeps_sign = self.values.iter().all(|value| value.sign() == self.values[0].sign());
        let min_abs =
            self.values.iter().map(Ball::abs_lower).fold(Magnitude::INFINITE, Magnitude::min);
        if keeps_sign { min_abs } else { Magnitude::ZERO }
    }

    /// Returns the largest difference between a sample and the middle one.
    fn variation(&self) -> Magnitude {
        let distance = |value: &Ball| (value - &self.values[SAMPLE_DEGREE / 2]).abs_midpoint();
        self.values.iter().map(distance).fold(Magnitude::ZERO, Magnitude::max)
    }

    /// Returns, for each degree, the sum of the absolute values of the higher Chebyshev
    /// coefficients.
    pub fn truncation_errors(&self) -> ByDegree {
        work::charge(TRANSFORM_COST);
        // The chord is subtracted in high precision, and the rest is scaled to about 1. After that,
        // `f64` is enough for the discrete cosine transform.
        let (right, left) = (&self.values[0], &self.values[SAMPLE_DEGREE]);
        let (mean, slope) = ((right + left).mul_pow2(-1), (right - left).mul_pow2(-1));
        let residual =
            |(value, &cosine): (&Ball, &f64)| value - &mean - &slope * Ball::float(cosine, BITS);
        let residuals: Vec<Ball> = self.values.iter().zip(cosines()).map(residual).collect_vec();
        let exponent = residuals
            .iter()
            .map(|residual| residual.abs_midpoint().exponent())
            .max()
            .unwrap_or(0)
            .max(-1 << 40);
        let residuals: Vec<f64> = residuals
            .into_iter()
            .map(|residual| residual.mul_pow2(-exponent).to_f64())
            .collect_vec();
        let (mut truncation_errors, mut tail) = ([Magnitude::ZERO; MAX_DEGREE + 1], 0.0);
        for degree in (1..=SAMPLE_DEGREE).rev() {
            let sum: f64 = (1..SAMPLE_DEGREE)
                .map(|k| residuals[k] * cosines()[k * degree % (2 * SAMPLE_DEGREE)])
                .sum();
            tail += sum.abs() * 2.0 / SAMPLE_DEGREE as f64;
            if let Some(entry) = truncation_errors.get_mut(degree - 1) {
                // The small constant stands for the rounding noise of the transform.
                *entry = Magnitude::from_f64(tail + 1e-17).mul_pow2(exponent);
            }
        }
        truncation_errors[0] = truncation_errors[0] + slope.abs_midpoint();
        truncation_errors
    }

    /// Estimates the absolute error that the routine's roundings add on this piece.
    pub fn rounding(&self, target: &TargetFunction) -> Magnitude {
        let scalar = target.arguments.scalar;
        match target.problem.fixed {
            // The result is rounded by half a step, and 1/32 of a step is allowed for the rest.
            Some(fixed) => Magnitude::from_count(17).mul_pow2(-5 - i64::from(fixed.fraction_bits)),
            None => {
                // The constant term and the last sum each cost half an ulp of f. The earlier steps
                // cost about three roundings of the part of f that varies.
                let max_abs = self.max_abs();
                let last = scalar.half_ulp(max_abs.sub_down(max_abs.mul_pow2(-40))).mul_pow2(1);
                last + (self.variation() * Magnitude::from_count(3))
                    .mul_pow2(-i64::from(scalar.precision()))
            }
        }
    }

    /// Divides the samples by (x - centre)^k, where k is the order of the zero of f at `centre`,
    /// and returns k. If the order is no small integer, it changes nothing and returns 0.
    fn deflate(&mut self, target: &TargetFunction, centre: &Ball) -> Result<usize, AnalysisError> {
        let end_offsets =
            [&self.points[0], &self.points[SAMPLE_DEGREE]].map_each(|end| end - centre);
        let step = end_offsets[usize::from(end_offsets[0].is_zero())].clone().midpoint();
        // Near a zero of order k, doubling the distance multiplies f by 2^k.
        let point_beside =
            |bits: i64| (centre.with_bits(2 * BITS) + step.clone().mul_pow2(-bits)).midpoint();
        let (point, value) = (point_beside(64), target.value(&point_beside(64))?);
        let ratio = target.value(&point_beside(63))? / &value;
        let zero_order = (&ratio + ratio.clone().mul_pow2(-8)).abs_midpoint().exponent();
        if !(1..=MAX_DEGREE as i64).contains(&zero_order)
            || (ratio.mul_pow2(-zero_order).to_f64() - 1.0).abs() > 1e-9
        {
            return Ok(0);
        }
        for (x, y) in self.points.iter().zip(&mut self.values) {
            let (x, other) = if (x - centre).is_zero() { (&point, &value) } else { (x, &*y) };
            *y = other / (x - centre).pow(zero_order as u64);
        }
        Ok(zero_order as usize)
    }
}

/// The estimated errors of one piece, absolute or relative as the problem asks.
#[derive(Clone)]
pub(super) struct PieceEstimate {
    /// The routine's total error at each degree.
    pub errors: ByDegree,
    /// The part of the total that is due to rounding.
    pub rounding: Magnitude,
    /// The largest |f| among the samples.
    pub max_abs: Magnitude,
    /// Whether the error is relative, and f is a straight line to well within the floats' rounding.
    /// A table over many binades may have thousands of such pieces, and they need no higher powers.
    pub is_linear: bool,
}

impl PieceEstimate {
    pub fn new(target: &TargetFunction, piece: &Piece) -> Result<Self, AnalysisError> {
        if piece.first == piece.last {
            return Ok(Self::of_point(target, &target.value_at(piece.first)?));
        }
        let [first, last] = target.fitted_ends(piece)?;
        let mut samples = ChebyshevSamples::new(target, first, last)?;
        let (max_abs, is_float) = (samples.max_abs(), target.problem.fixed.is_none());
        // A float polynomial can share a zero that f has at the centre. The relative error then
        // stays bounded, and is that of f with the zero divided out.
        let mut zero_order = 0;
        if target.problem.is_relative()
            && is_float
            && max_abs > target.relative_floor.mul_pow2(1)
            && samples.min_abs().is_zero()
        {
            let holds_centre = [
                &samples.points[0] - &piece.centre,
                &piece.centre - &samples.points[SAMPLE_DEGREE],
            ]
            .iter()
            .all(|distance| !distance.midpoint_is_negative());
            if holds_centre && target.value(&piece.centre)?.is_zero() {
                zero_order = samples.deflate(target, &piece.centre)?;
            }
        }
        let (truncation_errors, min_abs) = (samples.truncation_errors(), samples.min_abs());
        // Each factor that was divided out costs one more rounded product.
        let products = Magnitude::from_count(zero_order)
            .mul_pow2(-i64::from(target.arguments.scalar.precision()));
        let mut rounding = target.measure_error(samples.rounding(target), min_abs) + products;
        if let ErrorUnit::Ulps(format) = target.problem.measure.unit {
            rounding = (rounding + products.mul_pow2(format.precision()))
                * Magnitude::from_f64(ULP_ROUNDING_SHARE);
        }
        let errors = std::array::from_fn(|degree| match degree.checked_sub(zero_order) {
            // With no more arguments than coefficients, the polynomial interpolates them all.
            _ if piece.last - piece.first <= degree as i128 => rounding,
            // An innermost piece's constant term is fixed, which about doubles its error.
            Some(free_degree) => {
                target
                    .measure_error(truncation_errors[free_degree], min_abs)
                    .mul_pow2(piece.is_innermost.into())
                    + rounding
            }
            None => Magnitude::INFINITE,
        });
        let linear_bits = i64::from(target.arguments.scalar.precision()) + LINEAR_MARGIN_BITS;
        let is_linear = target.problem.is_relative()
            && is_float
            && zero_order == 0
            && truncation_errors[1] < min_abs.mul_pow2(-linear_bits);
        Ok(Self { errors, rounding, max_abs, is_linear })
    }

    /// Returns whether the samples give no hint that |f| reaches `peak` on the piece.
    pub fn misses(&self, peak: Magnitude) -> bool {
        self.max_abs.mul_pow2(HIDDEN_PEAK_BITS) < peak
    }

    /// Makes every error infinite if the piece's `arguments` contain a peak that the samples
    /// missed. Each peak is an argument and |f| there.
    pub fn accounting_for_peaks(
        mut self,
        arguments: std::ops::RangeInclusive<i128>,
        peaks: &[(i128, Magnitude)],
    ) -> Self {
        if peaks.iter().any(|(at, peak)| arguments.contains(at) && self.misses(*peak)) {
            self.errors.fill(Magnitude::INFINITE);
        }
        self
    }

    /// Returns the estimate for a piece of one argument, whose only error is that of rounding
    /// `value`.
    fn of_point(target: &TargetFunction, value: &Ball) -> Self {
        let nearest = match target.problem.fixed {
            Some(fixed) => {
                let bits = i64::from(fixed.fraction_bits);
                Ball::float(value.clone().mul_pow2(bits).to_f64().round().clamp(-1e300, 1e300), 64)
                    .mul_pow2(-bits)
            }
            None => Ball::float(target.arguments.scalar.nearest(value.to_f64()), 64),
        };
        let rounding = target.measure_error((nearest - value).abs_midpoint(), value.abs_lower());
        Self {
            errors: [rounding; MAX_DEGREE + 1],
            rounding,
            max_abs: value.abs_midpoint(),
            is_linear: false,
        }
    }
}
