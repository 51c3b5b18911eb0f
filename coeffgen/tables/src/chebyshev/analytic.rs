//! Encloses the Chebyshev coefficients c_n of a function that is analytic on a closed interval.
//!
//! The function is interpolated at the K zeros of T_K, in ball arithmetic. The interpolant's
//! coefficients differ from the true ones by aliasing of those from 2K - n on. The proven bound of
//! `bernstein.rs` covers that error, and says how large K must be for a given accuracy.

use std::ops::Neg;

use super::bernstein::{BernsteinBound, MAX_SAMPLES};
use super::cover::DiscCover;
use super::transform::interpolate;
use super::{ExactInterval, NotAnalyticError, SmoothFactor, ZeroPattern};
use crate::collect::{CollectVec, MapEach};
use crate::formula::Expression;
use crate::numbers::{Ball, Magnitude};
use crate::work::{self, WorkLimitError};

/// A formula that is proven analytic on a closed interval.
#[derive(Clone)]
pub struct AnalyticFunction {
    expression: Expression,
    interval: ExactInterval,
    zero_pattern: ZeroPattern,
    bernstein: BernsteinBound,
    /// An estimate of the largest absolute value on the interval. Accuracies are relative to it.
    pub scale: Magnitude,
    /// The most accurate expansion so far, with the bits that were asked of it.
    cached: Option<(u32, ChebyshevExpansion)>,
    /// The bits that evaluating the formula has been seen to lose by cancellation.
    lost_bits: u32,
}

/// The series f = Σ c_n T_n, in which c_0 is not to be halved.
#[derive(Clone)]
pub struct ChebyshevExpansion {
    /// Enclosures of the first coefficients. There is at least one.
    pub coefficients: Vec<Ball>,
    /// A bound on the sum of |c_n| over all later n.
    pub tail: Magnitude,
}

/// The limit on the total bits of the samples in one transform, which is 256 MiB.
const MAX_TRANSFORM_BITS: u64 = 1 << 31;

/// How often a transform is repeated with more precision when the formula cancels. After that the wide
/// enclosures are returned, and the caller's precision loop decides what to do.
const MAX_RETRIES: usize = 3;

impl AnalyticFunction {
    /// Proves that the factor is analytic on the interval, and bounds its coefficients.
    pub fn new(factor: SmoothFactor, interval: &ExactInterval) -> Result<Self, NotAnalyticError> {
        let mut cover = DiscCover::new(&factor, interval)?;
        let bernstein = BernsteinBound::new(&mut cover)?;
        let scale = if cover.scale.is_zero() { bernstein.tail(0) } else { cover.scale };
        let (zero_pattern, interval) =
            (ZeroPattern::new(&factor.expression, interval), interval.clone());
        Ok(Self {
            expression: factor.expression,
            interval,
            zero_pattern,
            bernstein,
            scale,
            cached: None,
            lost_bits: 0,
        })
    }

    /// Returns whether the function is known to be even about the midpoint.
    pub fn is_even(&self) -> bool {
        self.zero_pattern.lacks_parity(1)
    }

    /// Bounds the sum of |c_n| over n >= start, without taking any samples.
    pub fn tail(&self, start: usize) -> Magnitude {
        if start >= self.zero_pattern.len() { Magnitude::ZERO } else { self.bernstein.tail(start) }
    }

    /// Returns a number of terms whose tail is at most 2^-bits of the scale.
    pub fn terms(&self, bits: u32) -> usize {
        self.bernstein
            .terms(self.scale.mul_pow2(-i64::from(bits)))
            .min(self.zero_pattern.len())
            .max(1)
    }

    /// Encloses c_n, with an error of about 2^-bits of the scale.
    pub fn coefficient(&mut self, n: usize, bits: u32) -> Result<Ball, WorkLimitError> {
        if self.zero_pattern.is_zero_at(n) {
            return Ok(Ball::integer(0, bits));
        }
        let bound = self.tail(n);
        let ChebyshevExpansion { coefficients, tail } = self.expansion(bits)?;
        Ok(match coefficients.get(n) {
            Some(c) if c.radius() < bound => c.clone(),
            Some(_) => Ball::around_zero(bound, bits),
            None => Ball::around_zero(bound.min(*tail), bits),
        })
    }

    /// Returns an expansion whose error is about 2^-bits of the scale, or smaller.
    pub fn expansion(&mut self, bits: u32) -> Result<&ChebyshevExpansion, WorkLimitError> {
        let cached = match self.cached.take() {
            Some(cached) if cached.0 >= bits => cached,
            _ => (bits, self.expand(bits)?),
        };
        Ok(&self.cached.insert(cached).1)
    }

    fn expand(&mut self, bits: u32) -> Result<ChebyshevExpansion, WorkLimitError> {
        let target = self.scale.mul_pow2(-i64::from(bits));
        let count = self.terms(bits).next_power_of_two().max(2);
        let mut coefficients = self.interpolate(count, bits)?;
        for _ in 0..MAX_RETRIES {
            let radius = coefficients.iter().max_of(Magnitude::ZERO, Ball::radius);
            if radius <= target {
                break;
            }
            let missing_bits = radius.exponent() - target.exponent();
            // Add the missing bits and a margin. An indeterminate ball misses any number of them,
            // so the increase is capped.
            self.lost_bits +=
                missing_bits.min(i64::from(bits + self.lost_bits).max(1024)) as u32 + 32;
            coefficients = self.interpolate(count, bits)?;
        }
        // Add the aliasing error. At the K nodes, each T_j with j >= K equals zero or ±T_n for one
        // n < K, and the first j that equals ±T_n is 2K - n.
        for (n, c) in coefficients.iter_mut().enumerate() {
            *c = match self.zero_pattern.is_zero_at(n) {
                true => Ball::integer(0, bits),
                false => c.with_bits(bits + 16).widened(self.tail(2 * count - n)),
            };
        }
        // Move trailing zeros into the tail, and negligible coefficients too unless f is a
        // polynomial.
        let (mut tail, negligible) = (self.tail(count), target.mul_pow2(1));
        while let [_, .., last] = &coefficients[..]
            && (last.is_zero()
                || tail + last.abs_upper() < negligible && self.zero_pattern.len() > count)
        {
            tail = tail + last.abs_upper();
            coefficients.pop();
        }
        Ok(ChebyshevExpansion { coefficients, tail })
    }

    /// Returns the coefficients of the interpolant at `count` nodes, which must be a power of two.
    fn interpolate(&self, count: usize, bits: u32) -> Result<Vec<Ball>, WorkLimitError> {
        // The guard bits allow 3 for each level of the transform.
        let bits = bits + self.lost_bits + 3 * count.ilog2() + 16;
        if count > MAX_SAMPLES || count as u64 * u64::from(bits) > MAX_TRANSFORM_BITS {
            // Use up the work limit, so that the request is refused as too large.
            work::charge(u64::MAX);
            return Err(WorkLimitError);
        }
        let [centre, half_width] = self.interval.centre_and_half_width(bits);
        let f = |t: &Ball| {
            self.expression
                .value_on_ball(&(&centre + &half_width * t))
                .unwrap_or_else(|_| Ball::indeterminate(bits))
        };
        let mirror: Option<fn(Ball) -> Ball> =
            match [0, 1].map_each(|parity| self.zero_pattern.lacks_parity(parity)) {
                [_, true] => Some(|value| value),
                [true, _] => Some(Neg::neg),
                _ => None,
            };
        interpolate(&f, mirror, count, bits)
    }
}
