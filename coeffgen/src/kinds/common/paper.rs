//! The settings and checks that the kinds `table`, `companion`, `logsine` and `hypergeometric`
//! share.
//!
//! Those kinds tabulate quantities from R. J. Mathar's paper on the Chebyshev coefficients A(m,l,n)
//! of x^m (-log x)^l on [0, 1]. They are all indexed by the power m of x and the power l of the
//! logarithm. For an integer m they have closed forms, which are sums of fractions times the "seed"
//! constants A(0,j,0) for j up to l. *Expanded* closed forms have those seeds rewritten in π, log 2
//! and values of ζ.

use crate::axis::Axis;
use crate::collect::CollectVec;
use crate::error::{Error, Result};
use crate::exact::Constant;
use crate::limits;
use crate::numbers::ratio;
use crate::numbers::rational::floor_to_usize;
use crate::request::{EntryType, IndexDomain, Key, SettingsReader, Type, ValueKind};

pub(in crate::kinds) const M: Key = Key::new(
    "m",
    ValueKind::Index,
    "The power of x: a value (3, 1/2, 0.5) or a range (0..16, 0..=15)",
);
pub(in crate::kinds) const L: Key =
    Key::new("l", ValueKind::Index, "The power of the logarithm: a value or a range");

/// Reads m, which must be above -1/2 for the integrals to converge.
pub(in crate::kinds) fn read_m(reader: &mut SettingsReader) -> Result<Axis> {
    reader.axis(M, IndexDomain::RationalsAbove(ratio(-1, 2)), limits::MAX_M)
}

/// Reads l, which is an integer from 0.
pub(in crate::kinds) fn read_l(reader: &mut SettingsReader) -> Result<Axis> {
    reader.axis(L, IndexDomain::IntegersFrom(0), limits::MAX_L)
}

/// Reads the type of the entries, which is `f64` by default. Closed forms are refused for a
/// fractional m.
pub(in crate::kinds) fn read_entry_type(
    reader: &mut SettingsReader,
    m: &Axis,
) -> Result<EntryType> {
    reader
        .entry_type(Type::F64, (!m.first.is_integer()).then_some("closed forms need an integer m"))
}

/// Returns the words that follow "reduce" in the error for a request that is too large.
pub(in crate::kinds) fn settings_to_reduce(entry_type: EntryType) -> &'static str {
    match entry_type.rounding() {
        Some(_) => "the ranges, the largest l or the digits",
        None => "the indices or their ranges, or choose the type f64 or decimal",
    }
}

/// Refuses expanded closed forms if the largest l, `order`, is too high. The number of their terms
/// grows like the number of partitions of l.
pub(in crate::kinds) fn check_expansion(entry_type: EntryType, order: usize) -> Result<()> {
    let max_order = limits::MAX_EXPANDED_L;
    if order <= max_order || !entry_type.is_expanded() {
        return Ok(());
    }
    Err(Error::refused(format!(
        "closed forms in pi and zeta are limited to l = {max_order}; reduce l, or choose the type f64 or decimal"
    )))
}

/// Returns the constants that always have a place when closed forms are stored as integers. They
/// are the seeds for every j up to the last l, so that the coefficient of each is always at
/// position j. Expanded forms list only the constant 1.
pub(in crate::kinds) fn listed_constants(l: &Axis, entry_type: EntryType) -> Vec<Constant> {
    let order = if entry_type.is_expanded() { 0 } else { floor_to_usize(&l.last()) };
    (0..=order).map_to_vec(|l| Constant::of_seed(l).0)
}
