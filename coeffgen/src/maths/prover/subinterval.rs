//! A part of the interval, and where to cut it. `upper` rests on `ball`, `interval` and `cut`, and
//! `lower` on `surrounds`. The rest is guesswork.

use crate::formula::Symbolic;
use crate::numbers::constants::pi;
use crate::numbers::rational::simplest_fraction_in;
use crate::numbers::{Ball, EvaluationError, Interval, Magnitude, ratio};

#[derive(Clone)]
pub(super) struct SubintervalEnd {
    pub x: Symbolic,
    /// The expression has no Taylor series here.
    pub is_singular: bool,
}

#[derive(Clone)]
pub(super) struct ExactSubinterval {
    pub ends: [SubintervalEnd; 2],
    pub width: Ball,
    /// The bits that the ends have in common.
    pub narrowness: u32,
}

impl ExactSubinterval {
    pub fn new(start: SubintervalEnd, end: SubintervalEnd) -> Result<Self, EvaluationError> {
        let width = (&end.x - &start.x).ball(64)?;
        let size = start.x.ball(64)?.abs_midpoint();
        let narrowness =
            if width.is_zero() { 0 } else { size.exponent() - width.abs_midpoint().exponent() };
        Ok(Self { ends: [start, end], width, narrowness: narrowness.clamp(0, 1 << 16) as u32 })
    }

    pub fn singular_end(&self) -> Option<usize> {
        self.ends.iter().position(|end| end.is_singular)
    }

    /// Every x of the span is in this ball.
    pub fn ball(&self, bits: u32) -> Result<Ball, EvaluationError> {
        let sum = &self.ends[0].x + &self.ends[1].x;
        Ok(sum.ball(bits)?.widened(self.width.abs_upper()).mul_pow2(-1))
    }

    /// Every x of the span is in this interval, which keeps an end that is a short binary fraction.
    pub fn interval(&self, bits: u32) -> Result<Interval, EvaluationError> {
        Interval::hull_of_balls(&self.ends[0].x.ball(bits)?, &self.ends[1].x.ball(bits)?)
    }

    /// Proven to lie between the ends.
    pub fn surrounds(&self, x: &Ball) -> bool {
        let side = |end: &SubintervalEnd| (x - end.x.ball(x.bits())?).cmp_zero();
        side(&self.ends[0]).is_ok_and(|side| side.is_gt())
            && side(&self.ends[1]).is_ok_and(|side| side.is_lt())
    }

    /// A short binary fraction at about 2^-halvings of the width from one end.
    pub fn near_end(&self, which: usize, halvings: u32) -> Option<Symbolic> {
        let step = self.width.clone().mul_pow2(-i64::from(halvings));
        let end = self.ends[which].x.ball(self.narrowness + halvings + 64).ok()?;
        let x = if which == 0 { end + &step } else { end - &step };
        let bits = (x.abs_midpoint().exponent() - step.abs_midpoint().exponent() + 8).max(1);
        let cut = x.with_bits(bits as u32).midpoint_to_rational()?;
        self.surrounds(&Ball::rational(&cut, x.bits())).then(|| cut.into())
    }

    /// Points inside at which a formula is likely to be singular, if it is anywhere.
    pub fn suspects(&self, constants: &[&Symbolic]) -> Vec<Symbolic> {
        let bits = self.narrowness + 64;
        let Ok(ball) = self.ball(bits) else { return Vec::new() };
        let inner = ball.clone().midpoint().widened(ball.radius() * Magnitude::from_f64(0.999));
        let fraction = |ball: Ball| simplest_fraction_in(&ball).map(Symbolic::from);
        let angle = fraction(&inner / pi(bits)).map(|turns| &turns * &Symbolic::pi());
        let root = fraction(&inner * &inner).and_then(|square| square.power(&ratio(1, 2)));
        let signed = root.iter().chain(constants.iter().copied()).flat_map(|x| [x.clone(), -x]);
        let all = fraction(ball).into_iter().chain(fraction(inner)).chain(angle).chain(signed);
        all.filter(|x| x.ball(bits).is_ok_and(|x| self.surrounds(&x))).collect()
    }

    pub fn cut(&self, at: SubintervalEnd) -> Result<[Self; 2], EvaluationError> {
        let [start, end] = self.ends.clone();
        Ok([Self::new(start, at.clone())?, Self::new(at, end)?])
    }
}
