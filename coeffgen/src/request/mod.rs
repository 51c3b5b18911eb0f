//! A request: what a front end builds, and the one check that it passes.

mod check;
mod cost;
mod job;
mod key;
mod name;
mod read;
mod setting;

use std::collections::BTreeMap;

pub(crate) use job::{Checked, Job, Number};
pub use key::{Format, Rule, Type};
pub(crate) use key::{Key, Kind, Spelled};
pub use setting::Setting;

use crate::{Error, Table, compute, limits};

/// A table to make.
///
/// Each constructor is a subcommand of `coeffgen`, and each method is the flag of the same name.
/// Nothing is checked until the request is carried out.
///
/// ```
/// use coeffgen::{Request, Values};
///
/// let table = Request::table().m(2).l(1).n(3..5).compute()?;
/// assert_eq!(table.values(), &Values::F64(vec![-1.0 / 40.0, 1.0 / 240.0]));
/// # Ok::<(), coeffgen::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "a request does nothing until it is computed, rendered or built"]
pub struct Request {
    pub(crate) kind: Kind,
    pub(crate) settings: BTreeMap<Key, String>,
    #[cfg(feature = "emit")]
    pub(crate) files: crate::files::Paths,
}

macro_rules! settings {
    ($($(#[$doc:meta])* $method:ident: $key:ident,)*) => {$(
        $(#[$doc])*
        pub fn $method(self, value: impl Setting) -> Self {
            self.set(Key::$key, value.text())
        }
    )*};
}

impl Request {
    pub(crate) fn new(kind: Kind) -> Self {
        Self {
            kind,
            settings: BTreeMap::new(),
            #[cfg(feature = "emit")]
            files: Default::default(),
        }
    }

    pub(crate) fn set(mut self, key: Key, value: impl ToString) -> Self {
        self.settings.insert(key, value.to_string());
        self
    }

    /// The Chebyshev coefficients A(m,l,n) of x^m (-log x)^l on [0, 1]. Needs `m`, `l` and `n`.
    pub fn table() -> Self {
        Self::new(Kind::Table)
    }

    /// The companion integrals B(m,l). Needs `m` and `l`.
    pub fn companion() -> Self {
        Self::new(Kind::Companion)
    }

    /// The shifted Chebyshev polynomials over monomials, as a square matrix. Needs `terms`.
    pub fn basis() -> Self {
        Self::new(Kind::Basis)
    }

    /// The integrals of log^l(x) / √(x - x²) over [0, 1]. Needs `l`.
    pub fn logsine() -> Self {
        Self::new(Kind::Logsine)
    }

    /// The hypergeometric constants behind A(m,l,0). Needs `m` and `l`.
    pub fn hypergeometric() -> Self {
        Self::new(Kind::Hypergeometric)
    }

    /// Adamchik's generalised Stirling numbers. Needs `z` and `p`.
    pub fn stirling() -> Self {
        Self::new(Kind::Stirling)
    }

    /// The Chebyshev series of a formula such as `x*log(x)`. Needs `terms` or `tolerance`.
    pub fn series(expression: &str) -> Self {
        Self::new(Kind::Series).expression(expression)
    }

    /// A quadrature rule. Needs `points`, and takes its weight from `expression`.
    pub fn quadrature() -> Self {
        Self::new(Kind::Quadrature)
    }

    settings! {
        /// The formula of a series, or the weight of a Gauss rule, which is 1 by default.
        expression: Expression,
        /// The power of x: a number or a range.
        m: M,
        /// The power of the logarithm: a natural number or a range.
        l: L,
        /// The degree of the Chebyshev polynomial: a natural number or a range.
        n: N,
        /// The upper index of a Stirling number: a positive number or a range.
        z: Z,
        /// The lower index of a Stirling number: a positive integer or a range.
        p: P,
        /// The length of a series, or the size of a basis matrix.
        terms: Terms,
        /// The error that a series may have. It gets the fewest terms whose bound meets this.
        tolerance: Tolerance,
        /// The number of nodes of a rule.
        points: Points,
        /// The [`Rule`].
        rule: Rule,
        /// Both ends, as in `"0,4"`. The default is `"0,1"`.
        interval: Interval,
        /// The [`Type`] of the entries.
        r#type: Type,
        /// Significant digits. Implies [`Type::Decimal`].
        digits: Digits,
        /// The name of the generated symbols. The default is the kind of table.
        name: Name,
        /// The [`Format`]. The default follows the output's extension, and is text without one.
        format: Format,
    }

    /// Adds the column B(m,l) to a table, in the rows where n = 0 and l ≥ 1.
    pub fn with_companion(self, on: bool) -> Self {
        self.set(Key::WithCompanion, on)
    }

    /// Gives the inverse basis matrix: monomials over Chebyshev polynomials.
    pub fn inverse(self, on: bool) -> Self {
        self.set(Key::Inverse, on)
    }

    /// Writes closed forms in π, log 2 and ζ(odd).
    pub fn expand(self, on: bool) -> Self {
        self.set(Key::Expand, on)
    }

    /// Makes LaTeX a whole document.
    pub fn standalone(self, on: bool) -> Self {
        self.set(Key::Standalone, on)
    }

    /// Computes the numbers.
    ///
    /// # Errors
    ///
    /// If a setting is missing, wrong or past the limits, or an entry doesn't fit its type.
    pub fn compute(&self) -> Result<Table, Error> {
        compute::table(self.check(limits::PROGRAM)?)
    }
}
