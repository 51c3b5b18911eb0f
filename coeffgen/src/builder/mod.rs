//! The library's front end: the public methods of [`Request`].
//!
//! This file has a constructor for each subcommand, and `keys` a method for each flag. A method only
//! stores its value as text, and all checking happens when the request is computed.

#[cfg(feature = "emit")]
mod files;
mod keys;
mod setting;

pub use setting::Setting;

use crate::error::Error;
use crate::request::Request;
use crate::table::Table;
use crate::{kinds, limits};

impl Request {
    /// The Chebyshev coefficients A(m,l,n) of x^m (-log x)^l on [0, 1]. Needs `m`, `l` and `n`.
    ///
    /// ```
    /// # use coeffgen::*;
    /// let table = Request::table().m(2).l(1).n(3).compute()?;
    /// assert_eq!(table.values(), &Values::F64(vec![-1.0 / 40.0]));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn table() -> Self {
        Self::new(kinds::table::KIND.name)
    }

    /// The companion integrals B(m,l). Needs `m` and `l`.
    ///
    /// ```
    /// # use coeffgen::*;
    /// let table = Request::companion().m(-1).l(1).compute()?;
    /// assert_eq!(table.values(), &Values::F64(vec![4.0]));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn companion() -> Self {
        Self::new(kinds::companion::KIND.name)
    }

    /// The shifted Chebyshev polynomials in powers of x, as a square matrix. Needs `terms`.
    ///
    /// ```
    /// # use coeffgen::*;
    /// let table = Request::basis().terms(2).r#type("i64").compute()?;
    /// assert_eq!(table.values(), &Values::I64(vec![1, 0, -1, 2]));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn basis() -> Self {
        Self::new(kinds::basis::KIND.name)
    }

    /// The integrals of log^l(x) / √(x - x²) over [0, 1]. Needs `l`.
    ///
    /// ```
    /// # use coeffgen::*;
    /// let table = Request::logsine().l(0).compute()?;
    /// assert_eq!(table.values(), &Values::F64(vec![std::f64::consts::PI]));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn logsine() -> Self {
        Self::new(kinds::logsine::KIND.name)
    }

    /// The hypergeometric constants that give A(m,l,0). Needs `m` and `l`.
    ///
    /// ```
    /// # use coeffgen::*;
    /// let table = Request::hypergeometric().m(0).l(0).compute()?;
    /// assert_eq!(table.values(), &Values::F64(vec![std::f64::consts::FRAC_PI_2]));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn hypergeometric() -> Self {
        Self::new(kinds::hypergeometric::KIND.name)
    }

    /// Adamchik's generalised Stirling numbers. Needs `z` and `p`.
    ///
    /// ```
    /// # use coeffgen::*;
    /// let table = Request::stirling().z(4).p(1..=4).compute()?;
    /// assert_eq!(table.values(), &Values::F64(vec![6.0, 11.0, 6.0, 1.0]));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn stirling() -> Self {
        Self::new(kinds::stirling::KIND.name)
    }

    /// A lookup table of a formula such as `sin(2*pi*n/256)`. Needs `n`, and may have `m`.
    ///
    /// ```
    /// # use coeffgen::*;
    /// let table = Request::sample("n^2").n(0..4).compute()?;
    /// assert_eq!(table.values(), &Values::F64(vec![0.0, 1.0, 4.0, 9.0]));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn sample(expression: &str) -> Self {
        Self::new(kinds::sample::KIND.name).expression(expression)
    }

    /// The Chebyshev series of a formula such as `x*log(x)`. Needs `terms` or `tolerance`.
    ///
    /// ```
    /// # use coeffgen::*;
    /// let table = Request::series("x^2").terms(3).compute()?;
    /// assert_eq!(table.values(), &Values::F64(vec![0.375, 0.5, 0.125]));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn series(expression: &str) -> Self {
        Self::new(kinds::series::KIND.name).expression(expression)
    }

    /// The best polynomial or rational function for a formula. Needs `degree` or `tolerance`.
    ///
    /// ```
    /// # use coeffgen::*;
    /// let table = Request::minimax("exp(x)").degree(2).compute()?;
    /// assert!(table.max_error().unwrap() <= 0.009);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn minimax(expression: &str) -> Self {
        Self::new(kinds::minimax::KIND.name).expression(expression)
    }

    /// A function from a small table of polynomials, in floats or in integers. Needs `tolerance`.
    ///
    /// ```
    /// # use coeffgen::*;
    /// let table = Request::piecewise("exp(x)").tolerance(1e-3).compute()?;
    /// assert!(table.max_error().unwrap() <= 1e-3);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn piecewise(expression: &str) -> Self {
        Self::new(kinds::piecewise::KIND.name).expression(expression)
    }

    /// A fast function for every argument, by a method that is chosen for you. Needs `tolerance`,
    /// and the feature `function`, which `emit` turns on.
    ///
    /// ```
    /// # use coeffgen::*;
    /// let table = Request::function("exp(x)").r#type("f32").tolerance("2ulp").compute()?;
    /// assert!(table.max_error().unwrap() <= 2.0);
    /// # Ok::<(), Error>(())
    /// ```
    #[cfg(feature = "function")]
    pub fn function(expression: &str) -> Self {
        Self::new(kinds::function::KIND.name).expression(expression)
    }

    /// A quadrature rule. Needs `points`, and takes its weight from `expression`.
    ///
    /// ```
    /// # use coeffgen::*;
    /// let table = Request::quadrature().points(1).compute()?;
    /// assert_eq!(table.values(), &Values::F64(vec![0.5]));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn quadrature() -> Self {
        Self::new(kinds::quadrature::KIND.name)
    }

    /// Checks the request and computes its numbers.
    ///
    /// ```
    /// # use coeffgen::*;
    /// let table = Request::sample("1/n").n(1..=2).compute()?;
    /// assert_eq!(table.values(), &Values::F64(vec![1.0, 0.5]));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails if a setting is missing, wrong or past the limits, or an entry doesn't fit its type.
    pub fn compute(&self) -> Result<Table, Error> {
        kinds::check(self, limits::PROGRAM_BUDGET)?.compute()
    }
}
