//! Rounds the entries of a table to the type that a request chose at run time.
//!
//! [`Rounding`] names that type in terms of the number formats in `numbers`. [`round`] runs the
//! precision loop on each entry of a source, and collects the correctly rounded results in a
//! column.

use std::fmt;

use num_bigint::BigInt;

use super::Values;
use crate::numbers::precision::{
    EnclosureSource, EntryError, PrecisionLoop, RoundError, RoundingGrid,
};
use crate::numbers::{
    Ball, DecimalGrid, FixedFormat, FloatFormat, FloatPairGrid, Magnitude, Rational, to_rational,
};
use crate::progress;

/// The set of numbers that entries are rounded to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rounding {
    Float(FloatFormat),
    /// The nearest float, and the float nearest to the difference that remains.
    FloatPair(FloatFormat),
    /// Decimals with this many significant digits.
    Decimal {
        digits: usize,
    },
    /// Fixed-point numbers or integers.
    Fixed(FixedFormat),
}

/// One entry, rounded as the [`Rounding`] of the same name says.
#[derive(Clone, Debug, PartialEq)]
pub enum RoundedValue {
    /// A number of the float format, held exactly in an `f64`.
    Float(f64),
    /// The high part and the low part.
    FloatPair([f64; 2]),
    Decimal(String),
    /// The integer that a fixed-point format stores, if `i128` holds it.
    Integer(i128),
    /// Any other integer that a fixed-point format stores.
    WideInteger(BigInt),
}

/// A placeholder for an entry that has not been computed yet.
impl Default for RoundedValue {
    fn default() -> Self {
        Self::Integer(0)
    }
}

impl From<BigInt> for RoundedValue {
    fn from(integer: BigInt) -> Self {
        i128::try_from(&integer).map_or(Self::WideInteger(integer), Self::Integer)
    }
}

impl Rounding {
    pub const F64: Self = Self::Float(FloatFormat::F64);
    pub const F32: Self = Self::Float(FloatFormat::F32);

    /// What follows the name of a float format in the name of its pairs, as in `f64x2`.
    pub const PAIR_SUFFIX: &str = "x2";

    /// Returns the format of a float, or of each half of a pair.
    pub fn float_format(self) -> Option<FloatFormat> {
        match self {
            Self::Float(format) | Self::FloatPair(format) => Some(format),
            Self::Decimal { .. } | Self::Fixed(_) => None,
        }
    }

    /// Returns whether an entry that is out of range is clamped to it.
    pub fn saturates(self) -> bool {
        match self {
            Self::Float(format) => format.saturates,
            Self::Fixed(format) => format.saturates,
            Self::FloatPair(_) | Self::Decimal { .. } => false,
        }
    }

    /// Returns the format in which a table of this type states its error bound.
    pub fn error_bound_format(self) -> FloatFormat {
        if self == Self::F32 { FloatFormat::F32 } else { FloatFormat::F64 }
    }

    /// Returns the grid with which the precision loop rounds to this type.
    pub fn grid(self) -> AnyGrid {
        match self {
            Self::Float(format) => AnyGrid::Float(format),
            Self::FloatPair(format) => AnyGrid::FloatPair(FloatPairGrid(format)),
            Self::Decimal { digits } => AnyGrid::Decimal(DecimalGrid::new(digits)),
            Self::Fixed(format) => AnyGrid::Fixed(format),
        }
    }

    /// Returns the accuracy, in bits, that is typically enough to round a number to this type.
    pub fn bits(self) -> u32 {
        self.grid().bits()
    }

    /// Returns a bound on the error of rounding a number whose absolute value is at most `bound`.
    pub fn max_error(self, bound: Magnitude) -> Magnitude {
        match self {
            Self::Float(format) => format.max_rounding_error(bound),
            // The low part is the rounded error of the high part.
            Self::FloatPair(format) => format.max_rounding_error(format.max_rounding_error(bound)),
            Self::Decimal { digits } => {
                // Half a unit in the last digit is at most 5 * 10^-digits of the number.
                let relative = Ball::integer(5, 64) * &to_rational(10).pow(-(digits as i32));
                bound * relative.abs_upper()
            }
            Self::Fixed(format) => format.max_rounding_error(bound),
        }
    }
}

/// Prints the name that `--type` takes.
impl fmt::Display for Rounding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Float(format) => f.write_str(format.name),
            Self::FloatPair(format) => write!(f, "{}{}", format.name, Self::PAIR_SUFFIX),
            Self::Decimal { .. } => f.write_str("decimal"),
            Self::Fixed(format) => format.fmt(f),
        }
    }
}

/// The grid of a type that is chosen at run time. It lets the precision loop be compiled once for
/// all types.
#[derive(Clone)]
pub enum AnyGrid {
    Float(FloatFormat),
    FloatPair(FloatPairGrid),
    Decimal(DecimalGrid),
    Fixed(FixedFormat),
}

impl RoundingGrid for AnyGrid {
    type Value = RoundedValue;

    fn bits(&self) -> u32 {
        match self {
            Self::Float(grid) => grid.bits(),
            Self::FloatPair(grid) => grid.bits(),
            Self::Decimal(grid) => grid.bits(),
            Self::Fixed(grid) => grid.bits(),
        }
    }

    fn round(&mut self, ball: &Ball) -> Option<Result<RoundedValue, RoundError>> {
        Some(match self {
            Self::Float(grid) => grid.round(ball)?.map(RoundedValue::Float),
            Self::FloatPair(grid) => grid.round(ball)?.map(RoundedValue::FloatPair),
            Self::Decimal(grid) => grid.round(ball)?.map(RoundedValue::Decimal),
            Self::Fixed(grid) => grid.round(ball)?.map(RoundedValue::from),
        })
    }

    fn round_exact(&mut self, value: &Rational) -> Result<RoundedValue, RoundError> {
        match self {
            Self::Float(grid) => grid.round_exact(value).map(RoundedValue::Float),
            Self::FloatPair(grid) => grid.round_exact(value).map(RoundedValue::FloatPair),
            Self::Decimal(grid) => grid.round_exact(value).map(RoundedValue::Decimal),
            Self::Fixed(grid) => grid.round_exact(value).map(RoundedValue::from),
        }
    }
}

/// Returns the first `count` entries of a source, correctly rounded.
pub fn round(
    source: impl EnclosureSource,
    count: usize,
    to: Rounding,
) -> Result<Values, EntryError> {
    round_entries(&mut PrecisionLoop::new(source, to.grid()), count, to)
}

/// Does what [`round`] does, but does not fail at an entry that no precision separates from a tie
/// or from zero. Such an entry is rounded as if it were that tie or zero, and its index is added to
/// `undecided`, so that the caller can warn of it.
pub fn round_assuming_ties(
    source: impl EnclosureSource,
    count: usize,
    to: Rounding,
    undecided: &mut Vec<usize>,
) -> Result<Values, EntryError> {
    let mut precision_loop = PrecisionLoop::new(source, to.grid()).assuming_ties();
    let values = round_entries(&mut precision_loop, count, to)?;
    undecided.extend_from_slice(precision_loop.undecided());
    Ok(values)
}

fn round_entries(
    precision_loop: &mut PrecisionLoop<dyn EnclosureSource + '_, AnyGrid>,
    count: usize,
    to: Rounding,
) -> Result<Values, EntryError> {
    let mut values = Values::new(to);
    progress::begin(count);
    for index in 0..count {
        values.push(precision_loop.run(index)?);
        progress::advance(1);
    }
    Ok(values)
}
