//! The types that entries are rounded to, and the way from a source to them.

use super::Values;
use crate::numbers::precision::{Fault, Grid, Problem, Settler, Source};
use crate::numbers::{Ball, Binary, Decimal, Fixed, Float, Magnitude, Pair, Rational, whole};
use crate::progress;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Rounding {
    F64,
    F32,
    Decimal { digits: usize },
    Fixed(Fixed),
    F64x2,
    F32x2,
}

/// One rounded number.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Entry {
    F64(f64),
    F32(f32),
    Decimal(String),
    Integer(i128),
    F64x2([f64; 2]),
    F32x2([f32; 2]),
}

/// The grid of any type.
pub(crate) type AnyGrid = Box<dyn Grid<Value = Entry> + Send>;

/// A grid, and what makes an entry of its values.
struct Tagged<G: Grid>(G, fn(G::Value) -> Entry);

impl<G: Grid> Grid for Tagged<G> {
    type Value = Entry;

    fn bits(&self) -> u32 {
        self.0.bits()
    }

    fn round(&mut self, ball: &Ball) -> Option<Result<Entry, Problem>> {
        Some(self.0.round(ball)?.map(self.1))
    }

    fn round_exact(&mut self, value: &Rational) -> Result<Entry, Problem> {
        self.0.round_exact(value).map(self.1)
    }
}

impl Grid for AnyGrid {
    type Value = Entry;

    fn bits(&self) -> u32 {
        (**self).bits()
    }

    fn round(&mut self, ball: &Ball) -> Option<Result<Entry, Problem>> {
        (**self).round(ball)
    }

    fn round_exact(&mut self, value: &Rational) -> Result<Entry, Problem> {
        (**self).round_exact(value)
    }
}

impl Rounding {
    pub fn grid(self) -> AnyGrid {
        match self {
            Self::F64 => Box::new(Tagged(Binary::default(), Entry::F64)),
            Self::F32 => Box::new(Tagged(Binary::default(), Entry::F32)),
            Self::Decimal { digits } => Box::new(Tagged(Decimal::new(digits), Entry::Decimal)),
            Self::Fixed(fixed) => Box::new(Tagged(fixed, Entry::Integer)),
            Self::F64x2 => Box::new(Tagged(Pair::default(), Entry::F64x2)),
            Self::F32x2 => Box::new(Tagged(Pair::default(), Entry::F32x2)),
        }
    }

    /// The most that rounding moves a number no larger than `size`.
    pub fn error(self, size: Magnitude) -> Magnitude {
        match self {
            Self::F64 => f64::rounding_error(size),
            Self::F32 => f32::rounding_error(size),
            Self::Decimal { digits } => {
                size * (Ball::integer(5, 64) * &whole(10).pow(-(digits as i32))).upper()
            }
            Self::Fixed(fixed) => fixed.error(size),
            Self::F64x2 => f64::rounding_error(f64::rounding_error(size)),
            Self::F32x2 => f32::rounding_error(f32::rounding_error(size)),
        }
    }
}

/// The first `count` numbers of a source, correctly rounded.
pub(crate) fn round(source: impl Source, count: usize, to: Rounding) -> Result<Values, Fault> {
    settle_all(&mut Settler::new(source, to.grid()), count, to)
}

/// The same, but what no precision decides is rounded as it seems, and added to `undecided`.
pub(crate) fn round_or_presume(
    source: impl Source,
    count: usize,
    to: Rounding,
    undecided: &mut Vec<usize>,
) -> Result<Values, Fault> {
    let mut settler = Settler::new(source, to.grid()).presuming();
    let values = settle_all(&mut settler, count, to)?;
    undecided.extend(settler.undecided());
    Ok(values)
}

fn settle_all<S: Source>(
    settler: &mut Settler<S, AnyGrid>,
    count: usize,
    to: Rounding,
) -> Result<Values, Fault> {
    let mut values = Values::new(to);
    progress::begin(count);
    for index in 0..count {
        values.push(settler.settle(index)?);
        progress::advance(1);
    }
    Ok(values)
}
