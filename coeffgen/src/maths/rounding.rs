//! The types that entries are rounded to, and the way from a source to them.

use super::Values;
use crate::numbers::precision::{
    EnclosureSource, EntryError, PrecisionLoop, RoundError, RoundingGrid,
};
use crate::numbers::{
    Ball, DecimalGrid, FixedFormat, FloatGrid, FloatPairGrid, Magnitude, NativeFloat, Rational,
    to_rational,
};
use crate::progress;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Rounding {
    F64,
    F32,
    Decimal { digits: usize },
    Fixed(FixedFormat),
    F64x2,
    F32x2,
}

/// One rounded number.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum RoundedValue {
    F64(f64),
    F32(f32),
    Decimal(String),
    Integer(i128),
    F64x2([f64; 2]),
    F32x2([f32; 2]),
}

/// The grid of any type.
pub(crate) type AnyGrid = Box<dyn RoundingGrid<Value = RoundedValue> + Send>;

/// A grid, and what makes an entry of its values.
struct Tagged<G: RoundingGrid>(G, fn(G::Value) -> RoundedValue);

impl<G: RoundingGrid> RoundingGrid for Tagged<G> {
    type Value = RoundedValue;

    fn bits(&self) -> u32 {
        self.0.bits()
    }

    fn round(&mut self, ball: &Ball) -> Option<Result<RoundedValue, RoundError>> {
        Some(self.0.round(ball)?.map(self.1))
    }

    fn round_exact(&mut self, value: &Rational) -> Result<RoundedValue, RoundError> {
        self.0.round_exact(value).map(self.1)
    }
}

impl RoundingGrid for AnyGrid {
    type Value = RoundedValue;

    fn bits(&self) -> u32 {
        (**self).bits()
    }

    fn round(&mut self, ball: &Ball) -> Option<Result<RoundedValue, RoundError>> {
        (**self).round(ball)
    }

    fn round_exact(&mut self, value: &Rational) -> Result<RoundedValue, RoundError> {
        (**self).round_exact(value)
    }
}

impl Rounding {
    pub fn grid(self) -> AnyGrid {
        match self {
            Self::F64 => Box::new(Tagged(FloatGrid::default(), RoundedValue::F64)),
            Self::F32 => Box::new(Tagged(FloatGrid::default(), RoundedValue::F32)),
            Self::Decimal { digits } => {
                Box::new(Tagged(DecimalGrid::new(digits), RoundedValue::Decimal))
            }
            Self::Fixed(fixed) => Box::new(Tagged(fixed, RoundedValue::Integer)),
            Self::F64x2 => Box::new(Tagged(FloatPairGrid::default(), RoundedValue::F64x2)),
            Self::F32x2 => Box::new(Tagged(FloatPairGrid::default(), RoundedValue::F32x2)),
        }
    }

    /// The most that rounding moves a number no larger than `size`.
    pub fn max_error(self, size: Magnitude) -> Magnitude {
        match self {
            Self::F64 => f64::max_rounding_error(size),
            Self::F32 => f32::max_rounding_error(size),
            Self::Decimal { digits } => {
                size * (Ball::integer(5, 64) * &to_rational(10).pow(-(digits as i32))).abs_upper()
            }
            Self::Fixed(fixed) => fixed.max_rounding_error(size),
            Self::F64x2 => f64::max_rounding_error(f64::max_rounding_error(size)),
            Self::F32x2 => f32::max_rounding_error(f32::max_rounding_error(size)),
        }
    }
}

/// The first `count` numbers of a source, correctly rounded.
pub(crate) fn round(
    source: impl EnclosureSource,
    count: usize,
    to: Rounding,
) -> Result<Values, EntryError> {
    settle_all(&mut PrecisionLoop::new(source, to.grid()), count, to)
}

/// The same, but what no precision decides is rounded as it seems, and added to `undecided`.
pub(crate) fn round_assuming_ties(
    source: impl EnclosureSource,
    count: usize,
    to: Rounding,
    undecided: &mut Vec<usize>,
) -> Result<Values, EntryError> {
    let mut settler = PrecisionLoop::new(source, to.grid()).assuming_ties();
    let values = settle_all(&mut settler, count, to)?;
    undecided.extend(settler.undecided());
    Ok(values)
}

fn settle_all<S: EnclosureSource>(
    settler: &mut PrecisionLoop<S, AnyGrid>,
    count: usize,
    to: Rounding,
) -> Result<Values, EntryError> {
    let mut values = Values::new(to);
    progress::begin(count);
    for index in 0..count {
        values.push(settler.round_entry(index)?);
        progress::advance(1);
    }
    Ok(values)
}
