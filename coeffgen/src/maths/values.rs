//! Entries in each type, and the way from a source to them.

use crate::exact::Exact;
use crate::numbers::precision::{Fault, Grid, Settler, Source};
use crate::numbers::{Binary, Decimal};
use crate::progress;

/// A table's entries, with the last index running fastest.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Values {
    /// Correctly rounded.
    F64(Vec<f64>),
    /// Correctly rounded.
    F32(Vec<f32>),
    /// Correctly rounded, and written as `-2.50e-2`. Zero is `0`.
    Decimal(Vec<String>),
    /// Closed forms.
    Exact(Vec<Exact>),
    /// Integers. If the table has [`constants`](Table::constants), each entry is a numerator and a
    /// denominator for each of them.
    I64(Vec<i64>),
    /// Laid out as [`Values::I64`] is.
    I128(Vec<i128>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Rounding {
    F64,
    F32,
    Decimal { digits: usize },
}

/// The first `count` numbers of a source, correctly rounded.
pub(crate) fn round(source: impl Source, count: usize, to: Rounding) -> Result<Values, Fault> {
    Ok(match to {
        Rounding::F64 => Values::F64(settle_all(source, count, Binary::default())?),
        Rounding::F32 => Values::F32(settle_all(source, count, Binary::default())?),
        Rounding::Decimal { digits } => {
            Values::Decimal(settle_all(source, count, Decimal::new(digits))?)
        }
    })
}

fn settle_all<G: Grid>(source: impl Source, count: usize, grid: G) -> Result<Vec<G::Value>, Fault> {
    let mut settler = Settler::new(source, grid);
    progress::begin(count);
    (0..count).map(|index| settler.settle(index).inspect(|_| progress::advance(1))).collect()
}
