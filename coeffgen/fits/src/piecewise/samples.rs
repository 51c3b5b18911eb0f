//! Samples a function f at the Chebyshev points of a piece, and expands the samples in a series.
//!
//! The series interpolates f. Its tail estimates the error of a polynomial of any lower degree, and
//! its first terms are nearly the best such polynomial. Nothing here is proven.

use std::sync::OnceLock;

use super::arguments::BITS;
use super::target::TargetFunction;
use crate::collect::{CollectVec, MapEach};
use crate::numbers::{Ball, Magnitude, constants};
use crate::prover::AnalysisError;
use crate::work;

/// The highest degree that a piece may have.
pub const MAX_DEGREE: usize = 12;

/// An error is estimated from at least this many coefficients beyond the polynomial's degree.
const TAIL_LEN: usize = 4;

/// Unless fewer will do, the samples are at the extrema of the Chebyshev polynomial of this degree.
const SAMPLE_DEGREE: usize = MAX_DEGREE + TAIL_LEN;

/// The highest degree whose error every second sample is enough to estimate.
pub(super) const MAX_COARSE_DEGREE: usize = SAMPLE_DEGREE / 2 - TAIL_LEN;

/// The work that is charged for one cosine transform, in nominal nanoseconds.
const TRANSFORM_COST: u64 = 2000;

/// The rounding noise of the transform, relative to the largest distance of f from its chord.
const TRANSFORM_NOISE: f64 = 1e-17;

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
    COSINES.get_or_init(|| work::with_meter(None, || (0..2 * SAMPLE_DEGREE).map_to_vec(cosine)))
}

/// How many samples are taken, and how accurately.
#[derive(Clone, Copy)]
pub(super) struct Sampling {
    /// The highest degree whose error is wanted.
    pub max_degree: usize,
    /// The precision of the points, at which f is first evaluated.
    pub bits: u32,
}

impl Sampling {
    /// The sampling that shows a weak singularity, even between neighbouring arguments.
    pub const FINEST: Self = Self { max_degree: MAX_DEGREE, bits: BITS };
}

/// The values of f at the Chebyshev points of a piece, from right to left.
pub(super) struct ChebyshevSamples {
    pub points: Vec<Ball>,
    pub values: Vec<Ball>,
    /// The position of each point, from 1 down to -1.
    positions: Vec<Ball>,
}

/// The Chebyshev series through the samples, in a variable u that goes from -1 to 1.
///
/// The chord, `mean` + `slope` u, is kept in high precision. For the rest `f64` is enough.
#[derive(Clone)]
pub(super) struct SampledSeries {
    pub mean: Ball,
    pub slope: Ball,
    /// The coefficients of f minus its chord, in units of 2^`exponent`.
    pub residual: Vec<f64>,
    pub exponent: i64,
}

impl ChebyshevSamples {
    /// Samples f between the arguments whose ordinals are `ends`.
    pub fn new(
        target: &TargetFunction,
        ends: [i128; 2],
        Sampling { max_degree, bits }: Sampling,
    ) -> Result<Self, AnalysisError> {
        let [start, end] = ends.map_each(|end| target.arguments.ball(end).with_bits(bits));
        let (middle, half) = ((&start + &end).mul_pow2(-1), (&end - &start).mul_pow2(-1));
        let mut samples = Self { points: Vec::new(), values: Vec::new(), positions: Vec::new() };
        for k in (0..=SAMPLE_DEGREE).step_by(if max_degree <= MAX_COARSE_DEGREE { 2 } else { 1 }) {
            let position = Ball::float(cosines()[k], bits);
            let point = match k {
                0 => end.clone(),
                SAMPLE_DEGREE => start.clone(),
                _ => (&middle + &half * &position).midpoint(),
            };
            samples.values.push(target.value_from(&point, bits)?);
            samples.points.push(point);
            samples.positions.push(position);
        }
        Ok(samples)
    }

    /// Returns the index of the last sample, which is the leftmost.
    pub fn last(&self) -> usize {
        self.points.len() - 1
    }

    /// Returns the largest |f| among the samples.
    pub fn max_abs(&self) -> Magnitude {
        self.values.iter().max_of(Magnitude::ZERO, Ball::abs_midpoint)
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
        let distance = |value: &Ball| (value - &self.values[self.last() / 2]).abs_midpoint();
        self.values.iter().max_of(Magnitude::ZERO, distance)
    }

    /// Returns the series through the samples, by a discrete cosine transform.
    pub fn series(&self) -> SampledSeries {
        work::charge(TRANSFORM_COST);
        let (degree, cosines) = (self.last(), cosines());
        let (right, left) = (&self.values[0], &self.values[degree]);
        let (mean, slope) = ((right + left).mul_pow2(-1), (right - left).mul_pow2(-1));
        // The chord meets f at both ends, so only the samples between them count.
        let (mut residuals, mut exponent) = (Vec::new(), -1 << 40);
        for k in 1..degree {
            let residual = &self.values[k] - &mean - &slope * &self.positions[k];
            exponent = residual.abs_midpoint().exponent().max(exponent);
            residuals.push(residual);
        }
        let mut coefficients = vec![0.0; degree + 1];
        for (k, residual) in (1..).zip(residuals) {
            let share = residual.mul_pow2(-exponent).to_f64() * 2.0 / degree as f64;
            let (mut angle, step) = (0, k * SAMPLE_DEGREE / degree);
            for coefficient in &mut coefficients {
                *coefficient += share * cosines[angle];
                angle = (angle + step) % (2 * SAMPLE_DEGREE);
            }
        }
        coefficients[0] /= 2.0;
        SampledSeries { mean, slope, residual: coefficients, exponent }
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
    pub fn deflate(
        &mut self,
        target: &TargetFunction,
        centre: &Ball,
    ) -> Result<usize, AnalysisError> {
        let end_offsets = [&self.points[0], &self.points[self.last()]].map_each(|end| end - centre);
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

impl SampledSeries {
    /// Returns, for each degree, the sum of the absolute values of the higher coefficients. It is
    /// infinite for a degree that the samples are too few to judge.
    pub fn truncation_errors(&self) -> ByDegree {
        let (mut errors, mut tail) = ([Magnitude::INFINITE; MAX_DEGREE + 1], 0.0);
        let last = self.residual.len() - 1;
        for degree in (0..last).rev() {
            tail += self.residual[degree + 1].abs();
            if degree + TAIL_LEN <= last {
                errors[degree] =
                    Magnitude::from_f64(tail + TRANSFORM_NOISE).mul_pow2(self.exponent);
            }
        }
        errors[0] = errors[0] + self.slope.abs_midpoint();
        errors
    }
}
