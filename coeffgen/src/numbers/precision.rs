//! The precision loop. Every number that needs big arithmetic is settled here.

use super::rational::simplest_fraction_in;
use super::{Ball, Rational};
use crate::work::{self, WorkLimitError};

/// Numbers that can be enclosed as tightly as one asks.
pub(crate) trait EnclosureSource {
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

    /// Whether an entry costs no more for following one at another precision. If so, a hard entry
    /// leaves the precision as it was.
    fn is_pointwise(&self) -> bool {
        false
    }

    /// Whether the last enclosure found that the entry has no value. The source knows why.
    fn is_undefined(&self) -> bool {
        false
    }

    /// An enclosure that takes each step that `bits` can't decide as it seems, if there is one.
    fn enclose_unproven(&mut self, _index: usize, _bits: u32) -> Option<Ball> {
        None
    }
}

/// A set of numbers to round to.
pub(crate) trait RoundingGrid {
    type Value;

    /// The accuracy that rounding typically needs.
    fn bits(&self) -> u32;

    /// What every number in the ball rounds to, or `None` if they don't agree.
    fn round(&mut self, ball: &Ball) -> Option<Result<Self::Value, RoundError>>;

    fn round_exact(&mut self, value: &Rational) -> Result<Self::Value, RoundError>;
}

/// Why an entry has no value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum RoundError {
    TooLarge {
        for_type: &'static str,
        holder: &'static str,
    },
    /// Of a fixed-point type. The value is approximate.
    OutOfRange {
        value: f64,
    },
    /// It is very near to zero or to a tie.
    Undecided {
        bits: u32,
    },
    /// Its enclosure is still wide.
    Cancelled {
        bits: u32,
    },
    Undefined,
    Exhausted,
}

/// A problem, and the entry that has it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct EntryError {
    pub index: usize,
    pub cause: RoundError,
}

impl From<WorkLimitError> for EntryError {
    fn from(_: WorkLimitError) -> Self {
        Self { index: 0, cause: RoundError::Exhausted }
    }
}

/// Bits carried beyond the expected need, so that a second try is rare. Nothing relies on them.
const SPARE_BITS: u32 = 75;

/// The loop stops short of a tie at this many times its first precision, or at `LEAST_CEILING` if
/// that is more. For an enclosure that is still wide, it goes as many times further again.
const MOST_GROWTH: u32 = 8;
pub(crate) const MIN_PRECISION_LIMIT: u32 = 1 << 13;

/// A source at the precision that its entries have needed so far.
#[derive(Clone)]
pub(crate) struct PrecisionLoop<S, G> {
    pub source: S,
    grid: G,
    first_bits: u32,
    bits: u32,
    /// The entries that were rounded as they seem, if that is allowed.
    presumed: Option<Vec<usize>>,
}

impl<S: EnclosureSource, G: RoundingGrid> PrecisionLoop<S, G> {
    pub fn new(source: S, grid: G) -> Self {
        let bits = (grid.bits() + source.lost_bits() + SPARE_BITS).next_multiple_of(64);
        Self { source, grid, first_bits: bits, bits, presumed: None }
    }

    /// Rounds what no precision decides as the tie or the zero that it seems to be.
    pub fn assuming_ties(self) -> Self {
        Self { presumed: Some(Vec::new()), ..self }
    }

    pub fn undecided(&self) -> &[usize] {
        self.presumed.as_deref().unwrap_or_default()
    }

    pub fn bits(&self) -> u32 {
        self.bits
    }

    /// Entry `index`, correctly rounded.
    pub fn round_entry(&mut self, index: usize) -> Result<G::Value, EntryError> {
        if self.source.is_pointwise() {
            self.bits = self.first_bits;
        }
        let ceiling = (self.first_bits * MOST_GROWTH).max(MIN_PRECISION_LIMIT);
        let rounded = loop {
            work::check()?;
            let ball = self.source.enclose(index, self.bits);
            if let Some(rounded) = self.decide(index, &ball) {
                break rounded;
            }
            if self.bits >= ceiling
                && let Some(rounded) = self.presume(index, &ball)
            {
                break rounded;
            }
            if self.bits >= ceiling * MOST_GROWTH {
                break Err(RoundError::Cancelled { bits: self.bits });
            }
            self.bits *= 2;
        };
        rounded.map_err(|problem| EntryError { index, cause: problem })
    }

    fn decide(&mut self, index: usize, ball: &Ball) -> Option<Result<G::Value, RoundError>> {
        if self.source.is_undefined() {
            return Some(Err(RoundError::Undefined));
        }
        let rounded = self.grid.round(ball);
        rounded.or_else(|| Some(self.grid.round_exact(&self.source.rational(index, ball)?)))
    }

    /// `None` if the entry is short of bits, and not at a tie.
    fn presume(&mut self, index: usize, ball: &Ball) -> Option<Result<G::Value, RoundError>> {
        let bits = self.bits;
        if self.presumed.is_none() {
            return is_tight(ball, bits).then_some(Err(RoundError::Undecided { bits }));
        }
        let rounded = self.as_it_seems(ball).or_else(|| {
            let ball = self.source.enclose_unproven(index, bits)?;
            self.decide(index, &ball).or_else(|| self.as_it_seems(&ball))
        })?;
        self.presumed.iter_mut().for_each(|presumed| presumed.push(index));
        Some(rounded)
    }

    /// In so narrow a ball, the tie or the zero is by far the simplest fraction.
    fn as_it_seems(&mut self, ball: &Ball) -> Option<Result<G::Value, RoundError>> {
        is_tight(ball, self.bits).then_some(())?;
        let seeming = match ball.sign() {
            None => Rational::default(),
            Some(_) if ball.abs_midpoint().exponent().abs() < 1 << 20 => {
                simplest_fraction_in(ball)?
            }
            Some(_) => return None,
        };
        Some(self.grid.round_exact(&seeming))
    }
}

/// Whether half of the working precision is left in a ball. A wider one has only cancelled.
pub(crate) fn is_tight(ball: &Ball, bits: u32) -> bool {
    let width = if ball.sign().is_some() { ball.relative_radius() } else { ball.radius() };
    width.exponent() < -i64::from(bits / 2)
}

/// The result of the last computation, kept while its key stays the same.
#[derive(Clone)]
pub(crate) struct LastResult<K, V>(Option<(K, V)>);

impl<K, V> Default for LastResult<K, V> {
    fn default() -> Self {
        Self(None)
    }
}

impl<K: PartialEq, V> LastResult<K, V> {
    pub fn get(&mut self, key: K, compute: impl FnOnce() -> V) -> &mut V {
        self.0.take_if(|(kept, _)| *kept != key);
        &mut self.0.get_or_insert_with(|| (key, compute())).1
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numbers::{DecimalGrid, ratio, to_rational};

    /// A fraction that is known only through balls.
    struct Hidden(Rational);

    impl EnclosureSource for Hidden {
        fn enclose(&mut self, _: usize, bits: u32) -> Ball {
            Ball::rational(&self.0, bits) / 3 * 3
        }

        fn is_pointwise(&self) -> bool {
            true
        }
    }

    #[test]
    fn a_near_tie_takes_more_precision() {
        let source = Hidden(ratio(1, 4) + to_rational(10).pow(-900));
        assert_eq!(PrecisionLoop::new(source, DecimalGrid::new(1)).round_entry(0).unwrap(), "3e-1");
    }

    #[test]
    fn a_tie_without_proof_is_an_error() {
        let fault = PrecisionLoop::new(Hidden(ratio(1, 4)), DecimalGrid::new(1))
            .round_entry(7)
            .unwrap_err();
        assert_eq!(fault, EntryError { index: 7, cause: RoundError::Undecided { bits: 1 << 13 } });
    }

    #[test]
    fn a_tie_without_proof_may_be_presumed() {
        for (value, even) in [(ratio(1, 4), "2e-1"), (ratio(-35, 100), "-4e-1")] {
            let mut settler =
                PrecisionLoop::new(Hidden(value), DecimalGrid::new(1)).assuming_ties();
            assert_eq!(settler.round_entry(7).unwrap(), even);
            assert_eq!(settler.undecided(), [7]);
        }
    }

    /// 1/3 with an error that takes `index` bits to remove.
    struct Cancelling;

    impl EnclosureSource for Cancelling {
        fn enclose(&mut self, index: usize, bits: u32) -> Ball {
            let large = Ball::integer(1, bits).mul_pow2(index as i64);
            Ball::rational(&ratio(1, 3), bits) + &large - large
        }

        fn is_pointwise(&self) -> bool {
            true
        }
    }

    #[test]
    fn cancellation_is_no_tie_and_leaves_no_trace() {
        let mut settler = PrecisionLoop::new(Cancelling, DecimalGrid::new(1)).assuming_ties();
        assert_eq!(settler.round_entry(20_000).unwrap(), "3e-1");
        assert_eq!((settler.round_entry(0).unwrap(), settler.bits()), ("3e-1".into(), 128));
        assert!(matches!(
            settler.round_entry(1 << 20).unwrap_err().cause,
            RoundError::Cancelled { .. }
        ));
        assert_eq!(settler.undecided(), []);
    }
}
