//! The library's front end: a method for each subcommand and each flag.

#[cfg(feature = "emit")]
mod files;
mod setting;

pub use setting::Setting;

use crate::error::Error;
use crate::request::{Request, key};
use crate::table::Table;
use crate::{kinds, limits};

/// Each method sets the key of its own name.
macro_rules! settings {
    ($($(#[$doc:meta])* $method:ident,)*) => {$(
        $(#[$doc])*
        pub fn $method(self, value: impl Setting) -> Self {
            self.set(stringify!($method), value.text())
        }
    )*};
}

macro_rules! switches {
    ($($(#[$doc:meta])* $method:ident,)*) => {$(
        $(#[$doc])*
        pub fn $method(self, on: bool) -> Self {
            self.set(stringify!($method), on)
        }
    )*};
}

impl Request {
    /// The Chebyshev coefficients A(m,l,n) of x^m (-log x)^l on [0, 1]. Needs `m`, `l` and `n`.
    pub fn table() -> Self {
        Self::new(kinds::table::KIND.name)
    }

    /// The companion integrals B(m,l). Needs `m` and `l`.
    pub fn companion() -> Self {
        Self::new(kinds::companion::KIND.name)
    }

    /// The shifted Chebyshev polynomials over monomials, as a square matrix. Needs `terms`.
    pub fn basis() -> Self {
        Self::new(kinds::basis::KIND.name)
    }

    /// The integrals of log^l(x) / √(x - x²) over [0, 1]. Needs `l`.
    pub fn logsine() -> Self {
        Self::new(kinds::logsine::KIND.name)
    }

    /// The hypergeometric constants behind A(m,l,0). Needs `m` and `l`.
    pub fn hypergeometric() -> Self {
        Self::new(kinds::hypergeometric::KIND.name)
    }

    /// Adamchik's generalised Stirling numbers. Needs `z` and `p`.
    pub fn stirling() -> Self {
        Self::new(kinds::stirling::KIND.name)
    }

    /// A lookup table of a formula such as `sin(2*pi*n/256)`. Needs `n`, and may have `m`.
    pub fn sample(expression: &str) -> Self {
        Self::new(kinds::sample::KIND.name).expression(expression)
    }

    /// The Chebyshev series of a formula such as `x*log(x)`. Needs `terms` or `tolerance`.
    pub fn series(expression: &str) -> Self {
        Self::new(kinds::series::KIND.name).expression(expression)
    }

    /// The best polynomial or rational function for a formula. Needs `degree` or `tolerance`.
    pub fn minimax(expression: &str) -> Self {
        Self::new(kinds::minimax::KIND.name).expression(expression)
    }

    /// A function from a small table of polynomials, in floats or in integers. Needs `tolerance`.
    pub fn piecewise(expression: &str) -> Self {
        Self::new(kinds::piecewise::KIND.name).expression(expression)
    }

    /// A quadrature rule. Needs `points`, and takes its weight from `expression`.
    pub fn quadrature() -> Self {
        Self::new(kinds::quadrature::KIND.name)
    }

    settings! {
        /// The formula. For a quadrature rule it is the weight, which is 1 by default.
        expression,
        /// The power of x, or the outer index of a lookup table: a number or a range.
        m,
        /// The power of the logarithm: a natural number or a range.
        l,
        /// The degree of the Chebyshev polynomial, or the index of a lookup table: a number or a range.
        n,
        /// The upper index of a Stirling number: a positive number or a range.
        z,
        /// The lower index of a Stirling number: a positive integer or a range.
        p,
        /// The length of a series, or the size of a basis matrix.
        terms,
        /// The most that the error bound may be. It decides the terms, the degree or the pieces.
        tolerance,
        /// The highest power of a fit: `7`, or `"3/2"` for a numerator and a denominator.
        degree,
        /// The powers that a fit may use: `"odd"`, `"even"` or a list such as `"1,2,5"`.
        powers,
        /// A polynomial whose terms a fit keeps as they are, such as `"1 + x"`.
        fix,
        /// A fit is in powers of x minus this. The default is 0.
        centre,
        /// The [`Type`](crate::Type) of an integer function's argument. The default is that of its result.
        input,
        /// The number of nodes of a rule.
        points,
        /// The [`Rule`](crate::Rule).
        rule,
        /// Both ends, as in `"0,4"` or `"-pi/4,pi/4"`. The default is `"0,1"`.
        interval,
        /// Significant digits. Implies [`Type::Decimal`](crate::Type::Decimal).
        digits,
        /// The name of the generated symbols. The default is the kind of table.
        name,
        /// The [`Format`](crate::Format). The default follows the output's extension, and is text without one.
        format,
    }

    /// The [`Type`](crate::Type) of the entries.
    pub fn r#type(self, value: impl Setting) -> Self {
        self.set(key::TYPE, value.text())
    }

    /// The same as [`centre`](Self::centre).
    pub fn center(self, value: impl Setting) -> Self {
        self.centre(value)
    }

    switches! {
        /// Divides a fit's error by the function's value.
        relative,
        /// Makes a fit in Chebyshev polynomials, as high degrees need.
        chebyshev,
        /// Adds the column B(m,l) to a table, in the rows where n = 0 and l ≥ 1.
        with_companion,
        /// Gives the inverse basis matrix: monomials over Chebyshev polynomials.
        inverse,
        /// Writes closed forms in π, log 2 and ζ(odd).
        expand,
        /// Clamps an entry that is out of the range of a fixed-point or integer type.
        saturate,
        /// Divides each weight of a rule by the weight function at its node.
        scaled,
        /// Makes LaTeX a whole document.
        standalone,
    }

    /// Computes the numbers.
    ///
    /// # Errors
    ///
    /// If a setting is missing, wrong or past the limits, or an entry doesn't fit its type.
    pub fn compute(&self) -> Result<Table, Error> {
        kinds::check(self, limits::PROGRAM_BUDGET)?.compute()
    }
}
