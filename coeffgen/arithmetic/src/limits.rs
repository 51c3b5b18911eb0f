//! The limits on a request, which keep a mistyped one from running for hours or filling the memory.
//!
//! The constants limit single settings, and a [`Budget`] limits a whole request. The letters m, l
//! and n are the indices of the Chebyshev coefficients A(m,l,n) of x^m (-log x)^l. The values are
//! round numbers well above practical needs. docs/limits.md lists them for users.

use crate::work::Allowance;

/// The largest power m of x, and the largest upper index z of a Stirling number.
pub const MAX_M: usize = 10_000;
/// The largest power l of the logarithm.
pub const MAX_L: usize = 200;
/// The largest degree n of a Chebyshev polynomial in the tables of A(m,l,n).
pub const MAX_N: usize = 100_000_000;
/// The maximum number of rounded entries in a table.
pub const MAX_ENTRIES: usize = 20_000_000;
/// The maximum number of entries in a table of closed forms.
pub const MAX_EXACT_ENTRIES: usize = 500_000;
/// The maximum number of significant digits of a decimal entry.
pub const MAX_DIGITS: usize = 10_000;
/// The largest l for which closed forms are expanded in π, log 2 and ζ(odd).
pub const MAX_EXPANDED_L: usize = 50;
/// The maximum number of rows of a change-of-basis matrix.
pub const MAX_BASIS_TERMS: usize = 700;
/// The maximum number of terms of a Chebyshev series.
pub const MAX_SERIES_TERMS: usize = 100_000;
/// The maximum degree of a minimax polynomial in the Chebyshev basis.
pub const MAX_CHEBYSHEV_DEGREE: usize = 200;
/// The maximum degree of a minimax polynomial in powers of x, which are far worse conditioned.
pub const MAX_MONOMIAL_DEGREE: usize = 64;
/// The maximum degree of the numerator and of the denominator of a rational fit.
pub const MAX_RATIONAL_DEGREE: usize = 20;
/// The maximum number of pieces of a piecewise polynomial.
pub const MAX_PIECES: usize = 65_536;
/// The maximum number of nodes of a Gauss, Radau, Lobatto or Kronrod rule.
pub const MAX_GAUSS_POINTS: usize = 10_000;
/// The maximum number of nodes of a rule for integrands p(x) + q(x) log(x).
pub const MAX_LINLOG_POINTS: usize = 100;
/// The maximum size of the numerator or denominator of m, z, or a power in a formula. It is about
/// 60 decimal digits.
pub const MAX_INDEX_BITS: u64 = 200;
/// The maximum number of characters in the name of a table.
pub const MAX_NAME_LENGTH: usize = 48;
/// The maximum number of entries for LaTeX or a user's template, which hold all their text in
/// memory.
#[cfg(feature = "emit")]
pub const MAX_TEMPLATE_ENTRIES: usize = 1_000_000;
/// The maximum size of a file that `--compare` reads.
#[cfg(feature = "cli")]
pub const MAX_COMPARED_BYTES: u64 = 100_000_000;

/// The maximum number of characters in a formula.
pub const MAX_FORMULA_LENGTH: usize = 2_000;
/// The maximum nesting depth of a formula, which keeps recursion within the stack.
pub const MAX_FORMULA_NESTING: usize = 32;
/// The maximum size of any number, typed or derived. It is about 1,200 decimal digits.
pub const MAX_NUMBER_BITS: u64 = 4_096;
/// The maximum degree of a polynomial that arises when a formula is multiplied out.
pub const MAX_FORMULA_DEGREE: usize = 256;
/// The maximum number of terms that arise when a formula is multiplied out.
pub const MAX_FORMULA_TERMS: usize = 1_000;

/// The time and the size that a front end allows for one request.
///
/// A request whose estimate exceeds `seconds`, `bytes` or `entries` is refused at once. Any other
/// is run, and is stopped if it exceeds `allowance`.
#[derive(Clone, Copy)]
pub struct Budget {
    /// The maximum estimated time, in an optimised build.
    pub seconds: f64,
    /// The maximum estimated size of the output.
    pub bytes: f64,
    pub entries: usize,
    /// The limit on the work and size actually counted. It is larger, as estimates can be too low.
    pub allowance: Allowance,
    /// Text that is appended to a refusal, to offer a way out other than asking for less.
    pub advice: &'static str,
}

/// The budget of the command line, of manifests and of the builder.
pub const PROGRAM_BUDGET: Budget = Budget {
    seconds: 600.0,
    bytes: 1e9,
    entries: MAX_ENTRIES,
    allowance: Allowance { nanoseconds: 900_000_000_000, bytes: 1_500_000_000 },
    advice: "",
};

/// The budget of a macro. It is small, because a macro runs unoptimised, some 25 times slower than
/// these times assume, and an editor runs it again on every change. Version 0.1.0 allowed 1.5 s of
/// metered work. The rest is room for the checks that have been added, so that its macros still compile.
pub const MACRO_BUDGET: Budget = Budget {
    seconds: 0.4,
    bytes: 5e6,
    entries: 200_000,
    allowance: Allowance { nanoseconds: 1_700_000_000, bytes: 20_000_000 },
    advice: ", or make this table in build.rs with coeffgen::Request, as a macro this large would \
             stall your editor",
};
