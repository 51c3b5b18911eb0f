//! The precision loop, which turns enclosures into correctly rounded numbers (Ziv's strategy).
//!
//! An [`EnclosureSource`] encloses an entry of a table in a ball at any working precision. A
//! [`RoundingGrid`] rounds the ball if all of its numbers round to the same value.
//! [`PrecisionLoop`] doubles the precision until that happens.
//!
//! No precision is enough for an entry that is exactly a tie between two values of the grid, or
//! exactly zero on a grid of significant digits. The loop therefore also asks the source whether it
//! can prove that the entry is a fraction, and gives up at a limit.

use super::ball::MAX_RATIONAL_EXPONENT;
use super::rational::simplest_fraction_in;
use super::{Ball, Rational};
use crate::work::{self, WorkLimitError};

/// A sequence of real numbers, the entries, each of which can be enclosed as tightly as one asks.
pub trait EnclosureSource {
    /// Estimates the bits that the computation loses to cancellation. A poor estimate costs only
    /// time.
    fn lost_bits(&self) -> u32 {
        0
    }

    /// Returns a ball that contains entry `index`, computed with `bits` of working precision.
    fn enclose(&mut self, index: usize, bits: u32) -> Ball;

    /// Returns the entry as a fraction, if the source can prove that it is one. The loop asks when
    /// the enclosure could not be rounded, because the entry may be exactly zero or a tie.
    fn rational(&mut self, _index: usize, _enclosure: &Ball) -> Option<Rational> {
        None
    }

    /// Returns whether each entry is computed independently. If so, every entry starts at the
    /// initial precision. If not, as in a recurrence, a change of precision restarts the
    /// computation, so the loop keeps the highest precision that it has needed.
    fn is_pointwise(&self) -> bool {
        false
    }

    /// Returns the precision at which to give up on separating an entry from a tie, and that at
    /// which to give up on a wide enclosure, given the initial precision.
    fn precision_limits(&self, initial_bits: u32) -> [u32; 2] {
        usual_precision_limits(initial_bits)
    }

    /// Returns whether the last call of `enclose` proved that the entry has no value. The source
    /// keeps the reason.
    fn is_undefined(&self) -> bool {
        false
    }

    /// Computes the entry on the assumption that each comparison or integer part that `bits` cannot
    /// decide is exactly at its boundary. The result is not a proven enclosure. Returns `None` if
    /// the source has no such steps.
    fn enclose_unproven(&mut self, _index: usize, _bits: u32) -> Option<Ball> {
        None
    }
}

/// A set of numbers to round to, such as the floats of one format.
pub trait RoundingGrid {
    type Value;

    /// Returns the accuracy, in bits, that is typically enough to round a number.
    fn bits(&self) -> u32;

    /// Returns what every number in the ball rounds to, or `None` if they do not all round alike.
    /// The inner error means that they are all out of range.
    fn round(&mut self, ball: &Ball) -> Option<Result<Self::Value, RoundError>>;

    /// Rounds a fraction, with ties to even.
    fn round_exact(&mut self, value: &Rational) -> Result<Self::Value, RoundError>;
}

/// Why an entry has no rounded value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RoundError {
    /// The entry overflows the float type named `for_type`. The type named `holder` can hold it.
    TooLarge { for_type: &'static str, holder: &'static str },
    /// The entry, which is approximately `value`, is outside the range of a fixed-point type.
    OutOfRange { value: f64 },
    /// At a precision of `bits` the enclosure is tight, but it still contains zero or a tie.
    Undecided { bits: u32 },
    /// At a precision of `bits` the enclosure is still wide, because too many bits cancel.
    Cancelled { bits: u32 },
    /// The source has proven that the entry has no value.
    Undefined,
    /// The request has reached its work limit.
    Exhausted,
}

/// A [`RoundError`], with the index of the entry that caused it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EntryError {
    pub index: usize,
    pub cause: RoundError,
}

impl From<WorkLimitError> for EntryError {
    fn from(_: WorkLimitError) -> Self {
        Self { index: 0, cause: RoundError::Exhausted }
    }
}

/// The bits carried beyond the estimated need. More of them make a second try rarer and the first
/// one slower. The value is empirical, and no result depends on it.
const GUARD_BITS: u32 = 75;

/// The loop gives up on separating an entry from a tie at this many times the initial precision. If
/// the enclosure is still wide there, the precision may grow by the same factor again. A larger
/// value resolves closer ties, but an exact tie then takes longer to report.
const MAX_GROWTH: u32 = 8;
/// The loop never gives up below this precision, at which an evaluation is still quick.
pub const MIN_PRECISION_LIMIT: u32 = 1 << 13;

/// Returns the [`EnclosureSource::precision_limits`] of a source whose entries are quick to compute.
pub fn usual_precision_limits(initial_bits: u32) -> [u32; 2] {
    let tie_limit = (initial_bits * MAX_GROWTH).max(MIN_PRECISION_LIMIT);
    [tie_limit, tie_limit * MAX_GROWTH]
}

/// Rounds the entries of a source to a grid, raising the working precision as needed.
#[derive(Clone)]
pub struct PrecisionLoop<S: ?Sized, G> {
    grid: G,
    initial_bits: u32,
    /// The current working precision.
    bits: u32,
    /// The indices of the entries that were assumed to be ties or zeros, or `None` if the loop may
    /// not assume that.
    assumed: Option<Vec<usize>>,
    /// This field is the last, so that a reference to the loop can forget the source's type.
    pub source: S,
}

impl<S: EnclosureSource, G: RoundingGrid> PrecisionLoop<S, G> {
    pub fn new(source: S, grid: G) -> Self {
        // Big integers are stored in 64-bit words, so the rest of the last word is free.
        let bits = (grid.bits() + source.lost_bits() + GUARD_BITS).next_multiple_of(64);
        Self { source, grid, initial_bits: bits, bits, assumed: None }
    }

    /// Lets the loop round an entry that no precision separates from a tie or from zero as if it
    /// were exactly that. Such entries are listed by [`Self::undecided`].
    pub fn assuming_ties(self) -> Self {
        Self { assumed: Some(Vec::new()), ..self }
    }

    /// Returns the indices of the entries whose rounding was assumed and not proven.
    pub fn undecided(&self) -> &[usize] {
        self.assumed.as_deref().unwrap_or_default()
    }

    /// Returns the current working precision.
    pub fn bits(&self) -> u32 {
        self.bits
    }

    /// Returns entry `index`, correctly rounded.
    pub fn round_entry(&mut self, index: usize) -> Result<G::Value, EntryError> {
        PrecisionLoop::<dyn EnclosureSource, G>::run(self, index)
    }
}

/// The loop itself, which is compiled once for all sources.
impl<G: RoundingGrid> PrecisionLoop<dyn EnclosureSource + '_, G> {
    /// Does the work of [`PrecisionLoop::round_entry`].
    pub(crate) fn run(&mut self, index: usize) -> Result<G::Value, EntryError> {
        if self.source.is_pointwise() {
            self.bits = self.initial_bits;
        }
        let [tie_limit, last_limit] = self.source.precision_limits(self.initial_bits);
        let rounded = loop {
            work::check()?;
            let ball = self.source.enclose(index, self.bits);
            if let Some(rounded) = self.try_round(index, &ball) {
                break rounded;
            }
            if self.bits >= tie_limit
                && let Some(rounded) = self.resolve_at_limit(index, &ball)
            {
                break rounded;
            }
            if self.bits >= last_limit {
                break Err(RoundError::Cancelled { bits: self.bits });
            }
            self.bits *= 2;
        };
        rounded.map_err(|cause| EntryError { index, cause })
    }

    /// Rounds the entry from its enclosure, or else from its exact value if the source can prove
    /// that. Returns `None` if neither decides it.
    fn try_round(&mut self, index: usize, ball: &Ball) -> Option<Result<G::Value, RoundError>> {
        if self.source.is_undefined() {
            return Some(Err(RoundError::Undefined));
        }
        match self.grid.round(ball) {
            None => Some(self.grid.round_exact(&self.source.rational(index, ball)?)),
            rounded => rounded,
        }
    }

    /// Handles an entry that is still undecided at the precision limit for ties: it is an error, or
    /// it is assumed to be a tie if that is allowed. Returns `None` if the enclosure is still wide,
    /// so that more precision may help.
    fn resolve_at_limit(
        &mut self,
        index: usize,
        ball: &Ball,
    ) -> Option<Result<G::Value, RoundError>> {
        let bits = self.bits;
        if self.assumed.is_none() {
            return is_tight(ball, bits).then_some(Err(RoundError::Undecided { bits }));
        }
        let rounded = match self.round_as_tie(ball) {
            Some(rounded) => rounded,
            None => {
                let ball = self.source.enclose_unproven(index, bits)?;
                match self.try_round(index, &ball) {
                    Some(rounded) => rounded,
                    None => self.round_as_tie(&ball)?,
                }
            }
        };
        self.assumed.as_mut()?.push(index);
        Some(rounded)
    }

    /// Rounds the tie or zero that a tight ball contains, or returns `None` if the ball is not
    /// tight. In so narrow a ball, that number is the fraction with the least denominator.
    fn round_as_tie(&mut self, ball: &Ball) -> Option<Result<G::Value, RoundError>> {
        is_tight(ball, self.bits).then_some(())?;
        let apparent_value = match ball.sign() {
            None => Rational::default(),
            Some(_) if ball.abs_midpoint().exponent().abs() < MAX_RATIONAL_EXPONENT => {
                simplest_fraction_in(ball)?
            }
            Some(_) => return None,
        };
        Some(self.grid.round_exact(&apparent_value))
    }
}

/// Returns whether a ball is accurate to at least half of the working precision `bits`: relatively,
/// or absolutely if it contains zero. A wider ball is a sign of cancellation, and no evidence of a
/// tie or a zero.
pub fn is_tight(ball: &Ball, bits: u32) -> bool {
    let width = if ball.sign().is_some() { ball.relative_radius() } else { ball.radius() };
    width.exponent() < -i64::from(bits / 2)
}

/// A cache of one entry. A source uses it to keep what it has computed at the current precision.
#[derive(Clone)]
pub struct LastResult<K, V>(Option<(K, V)>);

impl<K, V> Default for LastResult<K, V> {
    fn default() -> Self {
        Self(None)
    }
}

impl<K: PartialEq, V> LastResult<K, V> {
    /// Returns the cached value if it has this key, and otherwise computes and caches a new one.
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
