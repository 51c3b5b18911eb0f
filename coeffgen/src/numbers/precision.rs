//! The precision loop. Every number that needs big arithmetic is settled here.

use super::{Ball, Rational};
use crate::work::{self, Exhausted};

/// Numbers that can be enclosed as tightly as one asks.
pub(crate) trait Source {
    /// The bits that the computation is expected to lose. A poor estimate costs only time.
    fn lost_bits(&self) -> u32 {
        0
    }

    /// A ball around entry `index`, computed with `bits` of working precision.
    fn enclose(&mut self, index: usize, bits: u32) -> Ball;

    /// The entry, if it can be shown to be rational. Precision alone may never settle a zero or a tie.
    fn rational(&mut self, _index: usize, _enclosure: &Ball) -> Option<Rational> {
        None
    }
}

/// A set of numbers to round to.
pub(crate) trait Grid {
    type Value;

    /// The accuracy that rounding typically needs.
    fn bits(&self) -> u32;

    /// What every number in the ball rounds to, or `None` if they don't agree.
    fn round(&mut self, ball: &Ball) -> Option<Result<Self::Value, Problem>>;

    fn round_exact(&mut self, value: &Rational) -> Result<Self::Value, Problem>;
}

/// Why an entry has no value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Problem {
    TooLarge { for_type: &'static str, holder: &'static str },
    Undecided { bits: u32 },
    Exhausted,
}

/// A problem, and the entry that has it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Fault {
    pub index: usize,
    pub problem: Problem,
}

impl From<Exhausted> for Fault {
    fn from(_: Exhausted) -> Self {
        Self { index: 0, problem: Problem::Exhausted }
    }
}

/// Bits carried beyond the expected need, so that a second try is rare. Nothing relies on them.
const SPARE_BITS: u32 = 75;

/// The loop gives up at this many times its first precision, or at `LEAST_CEILING` if that is more.
const MOST_GROWTH: u32 = 8;
const LEAST_CEILING: u32 = 1 << 13;

/// A source at the precision that its entries have needed so far.
#[derive(Clone)]
pub(crate) struct Settler<S, G> {
    pub source: S,
    grid: G,
    bits: u32,
    ceiling: u32,
}

impl<S: Source, G: Grid> Settler<S, G> {
    pub fn new(source: S, grid: G) -> Self {
        let bits = (grid.bits() + source.lost_bits() + SPARE_BITS).next_multiple_of(64);
        Self { source, grid, bits, ceiling: (bits * MOST_GROWTH).max(LEAST_CEILING) }
    }

    pub fn bits(&self) -> u32 {
        self.bits
    }

    /// Entry `index`, correctly rounded.
    pub fn settle(&mut self, index: usize) -> Result<G::Value, Fault> {
        let rounded = loop {
            work::check()?;
            let ball = self.source.enclose(index, self.bits);
            if let Some(rounded) = self.grid.round(&ball) {
                break rounded;
            }
            if let Some(value) = self.source.rational(index, &ball) {
                break self.grid.round_exact(&value);
            }
            if self.bits >= self.ceiling {
                break Err(Problem::Undecided { bits: self.bits });
            }
            self.bits *= 2;
        };
        rounded.map_err(|problem| Fault { index, problem })
    }
}

/// The result of the last computation, kept while its key stays the same.
#[derive(Clone)]
pub(crate) struct Last<K, V>(Option<(K, V)>);

impl<K, V> Default for Last<K, V> {
    fn default() -> Self {
        Self(None)
    }
}

impl<K: PartialEq, V> Last<K, V> {
    pub fn last(&self) -> Option<&V> {
        self.0.as_ref().map(|(_, value)| value)
    }

    pub fn get(&mut self, key: K, compute: impl FnOnce() -> V) -> &mut V {
        self.0.take_if(|(kept, _)| *kept != key);
        &mut self.0.get_or_insert_with(|| (key, compute())).1
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numbers::{Decimal, ratio, whole};

    /// A fraction that is known only through balls.
    struct Hidden(Rational);

    impl Source for Hidden {
        fn enclose(&mut self, _: usize, bits: u32) -> Ball {
            Ball::rational(&self.0, bits) / 3 * 3
        }
    }

    #[test]
    fn a_near_tie_takes_more_precision() {
        let source = Hidden(ratio(1, 4) + whole(10).pow(-900));
        assert_eq!(Settler::new(source, Decimal::new(1)).settle(0).unwrap(), "3e-1");
    }

    #[test]
    fn a_tie_without_proof_is_an_error() {
        let fault = Settler::new(Hidden(ratio(1, 4)), Decimal::new(1)).settle(7).unwrap_err();
        assert_eq!(fault, Fault { index: 7, problem: Problem::Undecided { bits: 1 << 13 } });
    }
}
