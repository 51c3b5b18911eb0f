//! The mathematics. It takes checked arguments, gives numbers, and knows no output format.

pub(crate) mod basis;
pub(crate) mod companion;
mod evaluate;
mod exact_walk;
pub(crate) mod expand;
pub(crate) mod hypergeometric;
pub(crate) mod logsine;
pub(crate) mod quadrature;
pub(crate) mod series;
pub(crate) mod stirling;
pub(crate) mod table;
#[cfg(feature = "cli")]
pub(crate) mod verify;
mod walk;

use num_bigint::Sign;

pub(crate) use evaluate::Evaluator;

use crate::numbers::precision::{Fault, Grid, Settler, Source};
use crate::numbers::{Binary, Decimal};
use crate::{Exact, Values, progress};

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

/// The sign of a closed form, unless it is too close to zero to tell.
pub(crate) fn sign(form: &Exact) -> Option<Sign> {
    let source = Evaluator::default().source(std::slice::from_ref(form));
    let rounded = Settler::new(source, Decimal::new(1)).settle(0).ok()?;
    Some(match rounded.as_str() {
        "0" => Sign::NoSign,
        _ if rounded.starts_with('-') => Sign::Minus,
        _ => Sign::Plus,
    })
}
