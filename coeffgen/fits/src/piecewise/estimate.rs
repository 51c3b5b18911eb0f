//! Estimates the error of a piece of a piecewise table at every degree, from one set of samples.
//!
//! The search compares many layouts and degrees, and cannot afford to fit and prove each. So the
//! function f is sampled at Chebyshev points. The sum of the absolute values of its Chebyshev
//! coefficients beyond degree n is close to the error of the best polynomial of that degree, and a
//! model of the routine's rounding is added to it. Nothing here is proven: a wrong estimate costs
//! time or table size, and never makes a bound false.

use super::layout::Piece;
use super::samples::{ByDegree, ChebyshevSamples, MAX_DEGREE, SampledSeries, Sampling};
use super::target::TargetFunction;
use crate::error_measure::ErrorUnit;
use crate::numbers::{Ball, Magnitude};
use crate::prover::AnalysisError;

/// The samples have this many more bits than an argument or a result. That puts the points of the
/// narrowest piece where they belong, and the noise in the values far below any tolerance.
const EXTRA_SAMPLE_BITS: u32 = 38;

/// The samples have at least this many bits, so that they hold an `f64` position exactly.
const MIN_SAMPLE_BITS: u32 = 62;

/// A peak counts as missed if it is this many bits above every sample. The large, empirical margin
/// leaves alone the estimates that are merely somewhat low.
const HIDDEN_PEAK_BITS: i64 = 20;

/// A piece counts as linear if its higher terms are this many bits below the floats' precision.
const LINEAR_MARGIN_BITS: i64 = 8;

/// In ulps, a piece is often charged for the largest ulp on it and divided by the smallest, although no
/// argument has both. Only this share of its estimated rounding counts, and the proof decides the rest.
const ULP_ROUNDING_SHARE: f64 = 0.5;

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
    /// The highest degree whose error has been estimated. The errors of the others may be infinite.
    pub max_degree: usize,
    /// The series through the samples with the smallest |f| among them, unless a zero of f was
    /// divided out.
    pub series: Option<(SampledSeries, Magnitude)>,
}

impl PieceEstimate {
    /// Estimates the errors of at least the degrees up to `max_degree`.
    pub fn new(
        target: &TargetFunction,
        piece: &Piece,
        max_degree: usize,
    ) -> Result<Self, AnalysisError> {
        if piece.first == piece.last {
            return Ok(Self::of_point(target, &target.value_at(piece.first)?));
        }
        let scalar = target.arguments.scalar;
        let precision = match target.problem.fixed {
            Some(fixed) => fixed.width.max(scalar.bits()),
            None => scalar.precision(),
        };
        let sampling =
            Sampling { max_degree, bits: (precision + EXTRA_SAMPLE_BITS).max(MIN_SAMPLE_BITS) };
        let mut samples = ChebyshevSamples::new(target, target.fitted_ends(piece)?, sampling)?;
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
                &piece.centre - &samples.points[samples.last()],
            ]
            .iter()
            .all(|distance| !distance.midpoint_is_negative());
            if holds_centre && target.value(&piece.centre)?.is_zero() {
                zero_order = samples.deflate(target, &piece.centre)?;
            }
        }
        let (series, min_abs) = (samples.series(), samples.min_abs());
        let truncation_errors = series.truncation_errors();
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
        let series = (zero_order == 0).then_some((series, min_abs));
        Ok(Self { errors, rounding, max_abs, is_linear, max_degree, series })
    }

    /// Returns the degree that is worth fitting in a table of `degree`.
    pub fn useful_degree(&self, degree: usize) -> usize {
        if self.is_linear { degree.min(1) } else { degree }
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
            max_degree: MAX_DEGREE,
            series: None,
        }
    }
}
