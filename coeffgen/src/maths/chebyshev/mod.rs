//! Chebyshev coefficients of any smooth formula, with proven bounds.
//!
//! `split` takes the powers and logarithms at an interval's ends out of a formula. For a factor that
//! is left, `cover` proves that it is analytic around the interval and bounds it there, `envelope`
//! turns that into a bound on every coefficient, and `smooth` computes them from samples.

mod cover;
mod disc;
mod envelope;
mod identities;
mod part;
mod shape;
mod smooth;
mod split;
#[cfg(test)]
mod tests;
mod transform;

pub(crate) use part::{Factor, Part};
pub(crate) use shape::Shape;
pub(crate) use smooth::{Expansion, Smooth};
pub(crate) use split::split;

use crate::formula::{Ends, Expression, Symbolic};
use crate::numbers::{Ball, Failure, ratio};
use crate::work::Exhausted;

/// An interval with exact ends.
#[derive(Clone, Debug)]
pub(crate) struct Frame {
    pub ends: [Symbolic; 2],
    centre: Symbolic,
    half_width: Symbolic,
}

impl Frame {
    pub fn new(start: Symbolic, end: Symbolic) -> Self {
        let half = Symbolic::from(ratio(1, 2));
        let (centre, half_width) = (&(&start + &end) * &half, &(&end - &start) * &half);
        Self { ends: [start, end], centre, half_width }
    }

    /// The centre and half the width, with enough more bits to tell points of the interval apart.
    pub fn balls(&self, bits: u32) -> [Ball; 2] {
        let both = |bits| [&self.centre, &self.half_width].map(|x| enclosure(x, bits));
        let [centre, half_width] = both(bits);
        match (centre.size().exponent() - half_width.size().exponent()).clamp(0, 1 << 14) {
            0 => [centre, half_width],
            lost => both(bits + lost as u32),
        }
    }

    /// The distance from one end, over the width.
    fn distance(&self, end: usize) -> Expression {
        let [own, other] = [end, 1 - end].map(|end| &self.ends[end]);
        (Expression::Variable - Expression::Constant(own.clone()))
            / Expression::Constant(other - own)
    }

    fn rough_at(&self, end: usize, cause: Cause) -> Rough {
        Rough { cause, place: Some(enclosure(&self.ends[end], 64)) }
    }
}

impl From<&Ends> for Frame {
    fn from(ends: &Ends) -> Self {
        Self::new(ends.start.symbolic().clone(), ends.end.symbolic().clone())
    }
}

fn enclosure(value: &Symbolic, bits: u32) -> Ball {
    value.ball(bits).unwrap_or_else(|_| Ball::unknown(bits))
}

/// Why a formula is not taken as smooth, and at which x.
#[derive(Clone, Debug)]
pub(crate) struct Rough {
    pub cause: Cause,
    pub place: Option<Ball>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cause {
    Pole,
    /// It grows as beside a pole, whose exact place was not found.
    Blowup,
    Undefined,
    /// `abs`, `min`, `max` or `if` changes sides.
    Kink,
    /// A root, a logarithm or an essential singularity that can't be taken out.
    Branch,
    /// A singularity is too close to the interval, or could not be ruled out.
    Sharp,
    /// A value is past what a ball holds.
    Huge,
    /// The formula has too many terms when it is multiplied out, or too high a power.
    TooLong,
    Exhausted,
}

impl From<Failure> for Cause {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Outside => Self::Undefined,
            Failure::Pole => Self::Pole,
            Failure::TooLarge => Self::Huge,
            Failure::Unsure => Self::Sharp,
            Failure::NoSeries => Self::Branch,
        }
    }
}

impl From<Cause> for Rough {
    fn from(cause: Cause) -> Self {
        Self { cause, place: None }
    }
}

impl From<Exhausted> for Rough {
    fn from(_: Exhausted) -> Self {
        Cause::Exhausted.into()
    }
}
