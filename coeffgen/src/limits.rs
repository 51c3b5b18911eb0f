//! Every limit on a request. docs/command-line.md lists them.

use crate::work::Allowance;

pub(crate) const MAX_M: usize = 10_000;
pub(crate) const MAX_L: usize = 200;
pub(crate) const MAX_N: usize = 100_000_000;
pub(crate) const MAX_ENTRIES: usize = 20_000_000;
pub(crate) const MAX_EXACT_ENTRIES: usize = 500_000;
pub(crate) const MAX_DIGITS: usize = 10_000;
pub(crate) const MAX_EXPANDED_L: usize = 50;
pub(crate) const MAX_BASIS_TERMS: usize = 700;
pub(crate) const MAX_SERIES_TERMS: usize = 100_000;
pub(crate) const MAX_CHEBYSHEV_DEGREE: usize = 200;
pub(crate) const MAX_MONOMIAL_DEGREE: usize = 64;
pub(crate) const MAX_RATIONAL_DEGREE: usize = 20;
pub(crate) const MAX_PIECES: usize = 65_536;
pub(crate) const MAX_GAUSS_POINTS: usize = 10_000;
pub(crate) const MAX_LINLOG_POINTS: usize = 100;
/// Of the numerator or denominator of m, z, or a power in a formula. About 60 digits.
pub(crate) const MAX_INDEX_BITS: u64 = 200;
pub(crate) const MAX_NAME_LENGTH: usize = 48;
#[cfg(feature = "emit")]
pub(crate) const MAX_TEMPLATE_ENTRIES: usize = 1_000_000;
#[cfg(feature = "cli")]
pub(crate) const MAX_COMPARED_BYTES: u64 = 100_000_000;

pub(crate) const MAX_FORMULA_LENGTH: usize = 2_000;
pub(crate) const MAX_FORMULA_NESTING: usize = 32;
/// Of any number, typed or derived. About 1,200 digits.
pub(crate) const MAX_NUMBER_BITS: u64 = 4_096;
pub(crate) const MAX_FORMULA_DEGREE: usize = 256;
pub(crate) const MAX_FORMULA_TERMS: usize = 1_000;

/// What a front end is prepared to wait for.
#[derive(Clone, Copy)]
pub(crate) struct Budget {
    /// In an optimised build. An estimate past this or the next is refused at once.
    pub seconds: f64,
    pub bytes: f64,
    pub entries: usize,
    /// What is let through is counted against this. It has room for the estimates' errors.
    pub allowance: Allowance,
    /// The way out, besides asking for less.
    pub advice: &'static str,
}

pub(crate) const PROGRAM_BUDGET: Budget = Budget {
    seconds: 600.0,
    bytes: 1e9,
    entries: MAX_ENTRIES,
    allowance: Allowance { nanoseconds: 900_000_000_000, bytes: 1_500_000_000 },
    advice: "",
};

/// A macro runs some 25 times slower than that, and an editor runs it again on every change.
pub(crate) const MACRO_BUDGET: Budget = Budget {
    seconds: 0.4,
    bytes: 5e6,
    entries: 200_000,
    allowance: Allowance { nanoseconds: 1_500_000_000, bytes: 20_000_000 },
    advice: ", or make this table in build.rs with coeffgen::Request, as a macro this large would \
             stall your editor",
};
