//! A subinterval with exact ends, as the prover uses it, and the choice of points at which to split.
//!
//! The ends are exact symbolic numbers, so that one can lie precisely on a singular point such as 1/3
//! or π/2. The prover's upper bound relies on `ball`, `interval` and `split` losing no point, and its
//! lower bound on `strictly_contains`. The methods that choose points are only heuristics.

use crate::collect::{CollectVec, PushAll};
use crate::formula::Symbolic;
use crate::numbers::constants::pi;
use crate::numbers::rational::simplest_fraction_in;
use crate::numbers::{Ball, EvaluationError, Interval, Magnitude, ratio};

/// The precision of widths and locations, which only need to be known roughly.
pub(super) const COARSE_BITS: u32 = 64;

/// The narrowness is capped at this, which is far beyond the point where the search stops splitting.
const NARROWNESS_CAP: i64 = 1 << 16;

/// A split point is rounded to this many bits below its distance from the end.
const SPLIT_POINT_BITS: i64 = 8;

/// Candidates for a singular point are also sought in this central part of a subinterval. Otherwise
/// an end that is a simple fraction would hide a less simple one inside.
const INTERIOR_SHARE: f64 = 0.999;

#[derive(Clone)]
pub(super) struct SubintervalEnd {
    pub x: Symbolic,
    /// Whether the search has found that the expression has no Taylor model around this point.
    pub is_singular: bool,
}

impl SubintervalEnd {
    pub fn regular(x: Symbolic) -> Self {
        Self { x, is_singular: false }
    }
}

#[derive(Clone)]
pub(super) struct ExactSubinterval {
    /// The left end and the right end. They are equal if the subinterval is a single point.
    pub ends: [SubintervalEnd; 2],
    pub width: Ball,
    /// The number of leading bits that the ends have in common. It is added to every precision.
    pub narrowness: u32,
}

impl ExactSubinterval {
    pub fn new(start: SubintervalEnd, end: SubintervalEnd) -> Result<Self, EvaluationError> {
        let width = (&end.x - &start.x).ball(COARSE_BITS)?;
        let start_exponent = start.x.ball(COARSE_BITS)?.abs_midpoint().exponent();
        let common_bits =
            if width.is_zero() { 0 } else { start_exponent - width.abs_midpoint().exponent() };
        let narrowness = common_bits.clamp(0, NARROWNESS_CAP) as u32;
        Ok(Self { ends: [start, end], width, narrowness })
    }

    pub fn is_point(&self) -> bool {
        self.width.is_zero()
    }

    /// Returns the index of the first singular end, which is 0 for the left and 1 for the right.
    pub fn singular_end(&self) -> Option<usize> {
        self.ends.iter().position(|end| end.is_singular)
    }

    /// Returns a ball that contains the whole subinterval.
    pub fn ball(&self, bits: u32) -> Result<Ball, EvaluationError> {
        let sum_of_ends = &self.ends[0].x + &self.ends[1].x;
        Ok(sum_of_ends.ball(bits)?.widened(self.width.abs_upper()).mul_pow2(-1))
    }

    /// Returns an interval that contains the whole subinterval. Unlike `ball`, it does not overshoot
    /// an end that is a short binary fraction, which matters where a function's domain ends there.
    pub fn interval(&self, bits: u32) -> Result<Interval, EvaluationError> {
        Interval::hull_of_balls(&self.ends[0].x.ball(bits)?, &self.ends[1].x.ball(bits)?)
    }

    /// Returns whether every number in the ball is proven to lie strictly between the ends.
    pub fn strictly_contains(&self, x: &Ball) -> bool {
        let compare_with = |end: &SubintervalEnd| (x - end.x.ball(x.bits())?).cmp_zero();
        compare_with(&self.ends[0]).is_ok_and(|order| order.is_gt())
            && compare_with(&self.ends[1]).is_ok_and(|order| order.is_lt())
    }

    /// Returns a short binary fraction whose distance from the given end is about 2^-halvings of the
    /// width. Returns `None` if that point cannot be proven to lie inside.
    pub fn split_point(&self, end_index: usize, halvings: u32) -> Option<Symbolic> {
        let distance = self.width.clone().mul_pow2(-i64::from(halvings));
        let end = self.ends[end_index].x.ball(self.narrowness + halvings + COARSE_BITS).ok()?;
        let x = if end_index == 0 { end + &distance } else { end - &distance };
        let bits_above_distance = x.abs_midpoint().exponent() - distance.abs_midpoint().exponent();
        let bits = (bits_above_distance + SPLIT_POINT_BITS).max(1);
        let point = x.with_bits(bits as u32).midpoint_to_rational()?;
        self.strictly_contains(&Ball::rational(&point, x.bits())).then(|| point.into())
    }

    /// Returns the interior points at which a formula is most likely to be singular. They are the
    /// simplest fraction, fraction of π and square root of a fraction, and the formula's own
    /// `constants` with either sign.
    pub fn singular_point_candidates(&self, constants: &[&Symbolic]) -> Vec<Symbolic> {
        let bits = self.narrowness + COARSE_BITS;
        let Ok(ball) = self.ball(bits) else { return Vec::new() };
        let interior_radius = ball.radius() * Magnitude::from_f64(INTERIOR_SHARE);
        let interior = ball.clone().midpoint().widened(interior_radius);
        let simplest_in = |ball: Ball| simplest_fraction_in(&ball).map(Symbolic::from);

        let multiple_of_pi =
            simplest_in(&interior / pi(bits)).map(|multiple| &multiple * &Symbolic::pi());
        let square_root =
            simplest_in(&interior * &interior).and_then(|square| square.power(&ratio(1, 2)));
        let mut candidates = Vec::new();
        candidates.push_all(simplest_in(ball));
        candidates.push_all(simplest_in(interior));
        candidates.push_all(multiple_of_pi);
        let mut push_with_both_signs = |x: &Symbolic| {
            candidates.push(x.clone());
            candidates.push(-x);
        };
        if let Some(root) = &square_root {
            push_with_both_signs(root);
        }
        for constant in constants {
            push_with_both_signs(constant);
        }
        candidates
            .into_iter()
            .filter_to_vec(|x| x.ball(bits).is_ok_and(|x| self.strictly_contains(&x)))
    }

    /// Returns the two subintervals on either side of an interior point.
    pub fn split(&self, point: SubintervalEnd) -> Result<[Self; 2], EvaluationError> {
        let [start, end] = self.ends.clone();
        Ok([Self::new(start, point.clone())?, Self::new(point, end)?])
    }
}
