//! What a rule needs to know of its weight. Each kind of weight has a variable t of its own, which
//! starts at 0 if the interval has a finite end, and stops at 1 if it has two.

mod decay;
mod factored;
mod moments;
mod powers;
mod sign;

pub(crate) use factored::{FactoredWeight, FactoredWeightError};

use super::recurrence::ThreeTermRecurrence;
use crate::formula::Symbolic;
use crate::numbers::{Ball, Rational};
use crate::work::WorkLimitError;

/// x = origin + span t.
pub(crate) struct Placement {
    pub origin: Symbolic,
    pub span: Symbolic,
    /// Whether the span is negative.
    pub is_reflected: bool,
    /// How many of the interval's ends are finite.
    pub ends: usize,
    /// The t that the weight is proven to be symmetric about.
    pub middle: Option<Rational>,
}

/// The bits that a weight is expected to cost, fitted to what was seen to be lost.
#[derive(Clone, Copy)]
pub(crate) struct Losses {
    /// Zero for a recurrence in closed form.
    pub in_recurrence: u32,
    /// By nodes that are tiny, or that have nearly all the weight.
    pub in_zeros: u32,
}

pub(crate) trait Measure {
    fn placement(&self) -> Placement;

    /// So many rows of the recurrence in t, and the weight's integral over x.
    fn enclose(
        &self,
        rows: usize,
        bits: u32,
    ) -> Result<(ThreeTermRecurrence<Ball>, Ball), WorkLimitError>;

    /// The same in fractions, where they are and that takes little work.
    fn fractions(&self, _rows: usize) -> Option<(ThreeTermRecurrence<Rational>, Option<Rational>)> {
        None
    }

    fn losses(&self, rows: usize) -> Losses;
}

/// A power near -1 puts nearly all the weight on one node, about this many bits from its end.
fn nearness(power: &Rational) -> u32 {
    let rise = power.numer() + power.denom();
    power.denom().bits().saturating_sub(rise.bits()) as u32
}
