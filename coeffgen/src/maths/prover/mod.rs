//! The one prover of error bounds: the largest absolute value of an expression on an interval.
//!
//! The interval is cut into parts, each with a proven bound, so the largest of those is `upper`.
//! `lower` is a proven value at some point, or a limit of such. The part with the largest bound is
//! improved until the two meet. A part's bound comes from one of three enclosures:
//!
//! - a Taylor model, where the expression is smooth;
//! - an expansion in powers and logarithms, beside an exact point where it is not;
//! - plain intervals, where neither can be had.
//!
//! Where to cut, and with how many bits and terms to work, are guesses that cost only time.

mod part;
mod search;
mod sketch;
mod span;
#[cfg(test)]
mod tests;

use std::fmt;

use search::Search;

use crate::formula::{Expression, Symbolic};
use crate::numbers::{Ball, Failure, Magnitude};
use crate::work::Exhausted;

/// When to stop.
#[derive(Clone, Copy)]
pub(crate) struct Goal {
    /// A finite upper bound that is no larger than this is good enough.
    pub enough: Magnitude,
    /// So is one within 2 to minus this power of the lower bound. At most 36.
    pub gap_bits: u32,
}

impl Default for Goal {
    fn default() -> Self {
        Self { enough: Magnitude::ZERO, gap_bits: 11 }
    }
}

/// Both bounds always hold. They miss the goal only if the search has run out of cuts or of bits, as
/// it does for an error that is zero in a way that it can't see.
pub(crate) struct Proof {
    pub lower: Magnitude,
    pub upper: Magnitude,
    /// Where `lower` is reached or approached.
    pub at: Ball,
}

/// Why there is no bound.
#[derive(Clone, Debug)]
pub(crate) enum Obstacle {
    At { place: Ball, failure: Failure },
    Exhausted,
}

impl From<Exhausted> for Obstacle {
    fn from(_: Exhausted) -> Self {
        Self::Exhausted
    }
}

/// What follows the name of the expression in a sentence.
impl fmt::Display for Obstacle {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self::At { place, failure } = self else {
            return formatter.write_str("takes too much work to bound");
        };
        let x = short(place);
        match failure {
            Failure::Pole => write!(formatter, "has a pole at x = {x}"),
            Failure::Outside => write!(formatter, "is not defined at x = {x}"),
            Failure::TooLarge => write!(formatter, "is too large to compute at x = {x}"),
            Failure::NoSeries => write!(formatter, "has no limit at x = {x}"),
            Failure::Unsure => write!(formatter, "seems to have a pole or a gap near x = {x}"),
        }
    }
}

/// A place, to ten digits at most.
pub(crate) fn short(place: &Ball) -> String {
    let x = if place.sign().is_some() { place.to_f64() } else { 0.0 };
    let x = format!("{x:.9e}").parse().unwrap_or(x);
    if x == 0.0 || (1e-4..1e10).contains(&x.abs()) { format!("{x}") } else { format!("{x:e}") }
}

pub(crate) fn error(f: &Expression, approximation: &Expression, relative: bool) -> Expression {
    let difference = approximation.clone() - f.clone();
    if relative { difference / f.clone() } else { difference }
}

/// Encloses the largest |e(x)| for x from `start` to `end`, which is no smaller.
pub(crate) fn largest(
    e: &Expression,
    start: &Symbolic,
    end: &Symbolic,
    goal: Goal,
) -> Result<Proof, Obstacle> {
    Search::run(e, start, end, goal)
}
