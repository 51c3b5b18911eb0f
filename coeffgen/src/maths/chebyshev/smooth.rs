//! The coefficients of an analytic function, from its values at the zeros of T_K.

use std::ops::Neg;

use super::cover::DiscCover;
use super::envelope::{BernsteinBound, MOST_SAMPLES};
use super::transform::interpolate;
use super::{ExactInterval, NotAnalyticError, SmoothFactor, ZeroPattern};
use crate::formula::Expression;
use crate::numbers::{Ball, Magnitude};
use crate::work::{self, WorkLimitError};

/// A formula that is proven analytic on a closed interval.
#[derive(Clone)]
pub(crate) struct AnalyticFunction {
    expression: Expression,
    frame: ExactInterval,
    shape: ZeroPattern,
    envelope: BernsteinBound,
    /// About the largest absolute value on the interval. Accuracy is relative to it.
    pub scale: Magnitude,
    /// The best so far, and the bits that were asked of it.
    best: Option<(u32, ChebyshevExpansion)>,
    /// The bits that cancel in the formula, as far as they have shown.
    lost_bits: u32,
}

/// f = Σ c_n T_n, with nothing to halve.
#[derive(Clone)]
pub(crate) struct ChebyshevExpansion {
    /// Never empty.
    pub coefficients: Vec<Ball>,
    /// A bound on the sum of |c_n| over those that follow.
    pub tail: Magnitude,
}

/// The most bits that the samples of one transform may have in all.
const MOST_BITS: u64 = 1 << 31;

impl AnalyticFunction {
    pub fn new(factor: SmoothFactor, frame: &ExactInterval) -> Result<Self, NotAnalyticError> {
        let mut cover = DiscCover::new(&factor, frame)?;
        let envelope = BernsteinBound::new(&mut cover)?;
        let scale = if cover.scale.is_zero() { envelope.tail(0) } else { cover.scale };
        let (shape, frame) = (ZeroPattern::new(&factor.expression, frame), frame.clone());
        Ok(Self {
            expression: factor.expression,
            frame,
            shape,
            envelope,
            scale,
            best: None,
            lost_bits: 0,
        })
    }

    /// About the midpoint.
    pub fn is_even(&self) -> bool {
        self.shape.lacks(1)
    }

    /// A bound on the sum of |c_n| over n >= start, which takes no samples.
    pub fn tail(&self, start: usize) -> Magnitude {
        if start >= self.shape.len() { Magnitude::ZERO } else { self.envelope.tail(start) }
    }

    /// How many terms are surely enough for so many bits.
    pub fn terms(&self, bits: u32) -> usize {
        self.envelope.terms(self.scale.mul_pow2(-i64::from(bits))).min(self.shape.len()).max(1)
    }

    /// c_n, to about so many bits of the scale.
    pub fn coefficient(&mut self, n: usize, bits: u32) -> Result<Ball, WorkLimitError> {
        if self.shape.is_zero_at(n) {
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

    /// To about so many bits of the scale, or more.
    pub fn expansion(&mut self, bits: u32) -> Result<&ChebyshevExpansion, WorkLimitError> {
        let best = match self.best.take() {
            Some(best) if best.0 >= bits => best,
            _ => (bits, self.expand(bits)?),
        };
        Ok(&self.best.insert(best).1)
    }

    fn expand(&mut self, bits: u32) -> Result<ChebyshevExpansion, WorkLimitError> {
        let target = self.scale.mul_pow2(-i64::from(bits));
        let count = self.terms(bits).next_power_of_two().max(2);
        let mut coefficients = self.interpolate(count, bits)?;
        for _ in 0..3 {
            let radius =
                coefficients.iter().map(Ball::radius).fold(Magnitude::ZERO, Magnitude::max);
            if radius <= target {
                break;
            }
            let lacking = radius.exponent() - target.exponent();
            self.lost_bits += lacking.min(i64::from(bits + self.lost_bits).max(1024)) as u32 + 32;
            coefficients = self.interpolate(count, bits)?;
        }
        // At the nodes, each T_j from j = 2K - n on is ±T_n for at most one n, or else zero.
        for (n, c) in coefficients.iter_mut().enumerate() {
            *c = match self.shape.is_zero_at(n) {
                true => Ball::integer(0, bits),
                false => c.with_bits(bits + 16).widened(self.tail(2 * count - n)),
            };
        }
        let (mut tail, small) = (self.tail(count), target.mul_pow2(1));
        while let [_, .., last] = &coefficients[..]
            && (last.is_zero() || tail + last.abs_upper() < small && self.shape.len() > count)
        {
            tail = tail + last.abs_upper();
            coefficients.pop();
        }
        Ok(ChebyshevExpansion { coefficients, tail })
    }

    fn interpolate(&self, count: usize, bits: u32) -> Result<Vec<Ball>, WorkLimitError> {
        let bits = bits + self.lost_bits + 3 * count.ilog2() + 16;
        if count > MOST_SAMPLES || count as u64 * u64::from(bits) > MOST_BITS {
            work::charge(u64::MAX);
            return Err(WorkLimitError);
        }
        let [centre, half_width] = self.frame.centre_and_half_width(bits);
        let f = |t: &Ball| {
            self.expression
                .value_on_ball(&(&centre + &half_width * t))
                .unwrap_or_else(|_| Ball::indeterminate(bits))
        };
        let mirror: Option<fn(Ball) -> Ball> = match [0, 1].map(|parity| self.shape.lacks(parity)) {
            [_, true] => Some(|value| value),
            [true, _] => Some(Neg::neg),
            _ => None,
        };
        interpolate(&f, mirror, count, bits)
    }
}
