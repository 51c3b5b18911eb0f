//! The library's front end: the public methods of [`Request`].
//!
//! There is a constructor for each subcommand and a method for each flag. A method only stores its
//! value as text, and all checking happens when the request is computed.

#[cfg(feature = "emit")]
mod files;
mod setting;

pub use setting::Setting;

use crate::error::Error;
use crate::request::{Request, key};
use crate::table::Table;
use crate::{kinds, limits};

// Defines methods that each set the key of the same name to a value.
macro_rules! settings {
    ($($(#[$doc:meta])* $method:ident,)*) => {$(
        $(#[$doc])*
        pub fn $method(self, value: impl Setting) -> Self {
            self.set(stringify!($method), value.text())
        }
    )*};
}

// Defines methods that each turn the key of the same name on or off.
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

    settings! {
        /// The formula. For a quadrature rule it is the weight, which is 1 by default.
        ///
        /// ```
        /// # use coeffgen::*;
        /// let table = Request::quadrature().expression("-log(x)").points(1).compute()?;
        /// assert_eq!(table.values(), &Values::F64(vec![0.25]));
        /// # Ok::<(), Error>(())
        /// ```
        expression,
        /// The power of x, or the outer index of a lookup table: a number or a range.
        ///
        /// ```
        /// # use coeffgen::*;
        /// let table = Request::table().m(1..=3).l(1).n(0..8).compute()?;
        /// assert_eq!(table.shape(), [3, 8]);
        /// # Ok::<(), Error>(())
        /// ```
        m,
        /// The power of the logarithm: a natural number or a range.
        ///
        /// ```
        /// # use coeffgen::*;
        /// let table = Request::table().m(1).l(0..3).n(0..8).compute()?;
        /// assert_eq!(table.shape(), [3, 8]);
        /// # Ok::<(), Error>(())
        /// ```
        l,
        /// The degree of the Chebyshev polynomial, or the index of a lookup table: a number or a range.
        ///
        /// ```
        /// # use coeffgen::*;
        /// let table = Request::sample("2n").n(-1..=1).compute()?;
        /// assert_eq!(table.values(), &Values::F64(vec![-2.0, 0.0, 2.0]));
        /// # Ok::<(), Error>(())
        /// ```
        n,
        /// The upper index of a Stirling number: a positive number or a range.
        ///
        /// ```
        /// # use coeffgen::*;
        /// let table = Request::stirling().z(3..=4).p(1).compute()?;
        /// assert_eq!(table.values(), &Values::F64(vec![2.0, 6.0]));
        /// # Ok::<(), Error>(())
        /// ```
        z,
        /// The lower index of a Stirling number: a positive integer or a range.
        ///
        /// ```
        /// # use coeffgen::*;
        /// let table = Request::stirling().z(4).p(2).compute()?;
        /// assert_eq!(table.values(), &Values::F64(vec![11.0]));
        /// # Ok::<(), Error>(())
        /// ```
        p,
        /// The length of a series, or the size of a basis matrix.
        ///
        /// ```
        /// # use coeffgen::*;
        /// let table = Request::series("x*log(x)").terms(8).compute()?;
        /// assert_eq!(table.shape(), [8]);
        /// # Ok::<(), Error>(())
        /// ```
        terms,
        /// The largest acceptable error, such as `1e-6`, `"2^-15"` or `"2ulp"`. It is absolute by default.
        ///
        /// ```
        /// # use coeffgen::*;
        /// let table = Request::series("exp(x)").tolerance("2^-10").compute()?;
        /// assert!(table.max_error().unwrap() <= 1.0 / 1024.0);
        /// # Ok::<(), Error>(())
        /// ```
        tolerance,
        /// With `relative` or `ulps`, a function value smaller than this is treated as this value.
        ///
        /// ```
        /// # use coeffgen::*;
        /// # #[cfg(feature = "function")] {
        /// let request = Request::function("x^2 - 2").interval("-10,10").relative(true);
        /// let table = request.floor(1).tolerance(1e-12).compute()?;
        /// assert!(table.max_error().unwrap() <= 1e-12);
        /// # }
        /// # Ok::<(), Error>(())
        /// ```
        floor,
        /// A formula by which the error of a fit is multiplied. It must not be negative.
        ///
        /// ```
        /// # use coeffgen::*;
        /// let table = Request::minimax("exp(x)").interval("-2,2").degree(4).weight("exp(-x^2)").compute()?;
        /// assert!(table.max_error().unwrap() < 2.3e-3);
        /// # Ok::<(), Error>(())
        /// ```
        weight,
        /// What a fit p must satisfy, at points or over the interval: `"p(1) == 1, p'(x) >= 0"`.
        ///
        /// ```
        /// # use coeffgen::*;
        /// let table = Request::minimax("exp2(x)").degree(2).require("p(0) == 1, p(1) == 2").compute()?;
        /// let Values::F64(c) = table.values() else { unreachable!() };
        /// assert_eq!((c[0], c[1] + c[2]), (1.0, 1.0));
        /// # Ok::<(), Error>(())
        /// ```
        require,
        /// The highest power of a fit: `7`, or `"3/2"` for a numerator and a denominator.
        ///
        /// ```
        /// # use coeffgen::*;
        /// let table = Request::minimax("exp(x)").degree("1/1").compute()?;
        /// assert!(table.denominator().is_some());
        /// # Ok::<(), Error>(())
        /// ```
        degree,
        /// The powers that a fit may use: `"odd"`, `"even"` or a list such as `"1,2,5"`.
        ///
        /// ```
        /// # use coeffgen::*;
        /// let table = Request::minimax("sin(x)").degree(3).powers("odd").compute()?;
        /// let Values::F64(c) = table.values() else { unreachable!() };
        /// assert_eq!((c[0], c[2]), (0.0, 0.0));
        /// # Ok::<(), Error>(())
        /// ```
        powers,
        /// A polynomial whose terms a fit keeps as they are, such as `"1 + x"`.
        ///
        /// ```
        /// # use coeffgen::*;
        /// let table = Request::minimax("exp(x)").degree(2).fix("1 + x").compute()?;
        /// let Values::F64(c) = table.values() else { unreachable!() };
        /// assert_eq!(c[..2], [1.0, 1.0]);
        /// # Ok::<(), Error>(())
        /// ```
        fix,
        /// The point c, for a fit in powers of x - c. The default is 0.
        ///
        /// ```
        /// # use coeffgen::*;
        /// let table = Request::minimax("x^2").degree(2).centre(1).compute()?;
        /// assert_eq!(table.values(), &Values::F64(vec![1.0, 2.0, 1.0]));
        /// # Ok::<(), Error>(())
        /// ```
        centre,
        /// The [`Type`](crate::Type) of an integer function's argument. The default is that of its result.
        ///
        /// ```
        /// # use coeffgen::*;
        /// let table = Request::piecewise("x^2").input("uq0.8").r#type("q15").tolerance(1e-2).compute()?;
        /// assert!(table.max_error().unwrap() <= 1e-2);
        /// # Ok::<(), Error>(())
        /// ```
        input,
        /// The number of nodes of a rule.
        ///
        /// ```
        /// # use coeffgen::*;
        /// let table = Request::quadrature().points(5).compute()?;
        /// assert_eq!(table.shape(), [5]);
        /// # Ok::<(), Error>(())
        /// ```
        points,
        /// The [`Rule`](crate::Rule).
        ///
        /// ```
        /// # use coeffgen::*;
        /// let table = Request::quadrature().rule(coeffgen::Rule::Lobatto).points(3).compute()?;
        /// assert_eq!(table.values(), &Values::F64(vec![0.0, 0.5, 1.0]));
        /// # Ok::<(), Error>(())
        /// ```
        rule,
        /// The two ends of the interval, as in `"0,4"` or `"-pi/4,pi/4"`. The default is `"0,1"`.
        ///
        /// ```
        /// # use coeffgen::*;
        /// let table = Request::quadrature().interval("0,4").points(1).compute()?;
        /// assert_eq!(table.values(), &Values::F64(vec![2.0]));
        /// # Ok::<(), Error>(())
        /// ```
        interval,
        /// The number of significant digits. Implies [`Type::Decimal`](crate::Type::Decimal).
        ///
        /// ```
        /// # use coeffgen::*;
        /// let table = Request::sample("n/3").n(1).digits(3).compute()?;
        /// assert_eq!(table.values(), &Values::Decimal(vec!["3.33e-1".into()]));
        /// # Ok::<(), Error>(())
        /// ```
        digits,
        /// The name of the generated symbols. The default is the kind of table.
        ///
        /// ```
        /// # use coeffgen::*;
        /// # #[cfg(feature = "emit")] {
        /// let text = Request::sample("n").n(0..4).name("ramp").format("rust").render()?;
        /// assert!(text.contains("pub const RAMP: [f64; 4]"));
        /// # }
        /// # Ok::<(), Error>(())
        /// ```
        name,
        /// The [`Format`](crate::Format). The default follows the output's extension, and is text without one.
        ///
        /// ```
        /// # use coeffgen::*;
        /// # #[cfg(feature = "emit")] {
        /// let text = Request::sample("n").n(0..4).format(coeffgen::Format::Csv).render()?;
        /// assert!(text.contains("n,value"));
        /// # }
        /// # Ok::<(), Error>(())
        /// ```
        format,
        /// The caption of a LaTeX table, as LaTeX source. It replaces the generated caption.
        ///
        /// ```
        /// # use coeffgen::*;
        /// # #[cfg(feature = "emit")] {
        /// let request = Request::sample("n^2").n(0..4).caption("The squares $n^2$.");
        /// assert!(request.format("latex").render()?.contains(r"\caption{The squares $n^2$.}"));
        /// # }
        /// # Ok::<(), Error>(())
        /// ```
        caption,
    }

    /// The [`Type`](crate::Type) of the entries.
    ///
    /// ```
    /// # use coeffgen::*;
    /// let table = Request::sample("n/4").n(0..3).r#type(coeffgen::Type::Q7).compute()?;
    /// assert_eq!(table.values(), &Values::I8(vec![0, 32, 64]));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn r#type(self, value: impl Setting) -> Self {
        self.set(key::TYPE, value.text())
    }

    /// Another spelling of [`centre`](Self::centre).
    ///
    /// ```
    /// # use coeffgen::*;
    /// let table = Request::minimax("x").degree(1).center(1).compute()?;
    /// assert_eq!(table.values(), &Values::F64(vec![1.0, 1.0]));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn center(self, value: impl Setting) -> Self {
        self.centre(value)
    }

    switches! {
        /// Measures the error relative to the function's value.
        ///
        /// ```
        /// # use coeffgen::*;
        /// let table = Request::minimax("1000*exp(x)").degree(2).relative(true).compute()?;
        /// assert!(table.max_error().unwrap() <= 0.006);
        /// # Ok::<(), Error>(())
        /// ```
        relative,
        /// Measures the error in units in the last place. A tolerance such as `"2ulp"` implies it.
        ///
        /// ```
        /// # use coeffgen::*;
        /// # #[cfg(feature = "function")] {
        /// let table = Request::function("exp2(x)").r#type("f32").ulps(true).tolerance(4).compute()?;
        /// assert!(table.max_error().unwrap() <= 4.0);
        /// # }
        /// # Ok::<(), Error>(())
        /// ```
        ulps,
        /// Makes a fit in the Chebyshev basis, which avoids cancellation at high degrees.
        ///
        /// ```
        /// # use coeffgen::*;
        /// let table = Request::minimax("x^2").degree(2).chebyshev(true).compute()?;
        /// assert_eq!(table.values(), &Values::F64(vec![0.375, 0.5, 0.125]));
        /// # Ok::<(), Error>(())
        /// ```
        chebyshev,
        /// Adds the column B(m,l) to a table, in the rows where n = 0 and l ≥ 1.
        ///
        /// ```
        /// # use coeffgen::*;
        /// let table = Request::table().m(1).l(1).n(0..2).with_companion(true).compute()?;
        /// assert!(table.companions().is_some());
        /// # Ok::<(), Error>(())
        /// ```
        with_companion,
        /// Gives the inverse basis matrix, which writes powers of x in Chebyshev polynomials.
        ///
        /// ```
        /// # use coeffgen::*;
        /// let table = Request::basis().terms(2).inverse(true).r#type("f64").compute()?;
        /// assert_eq!(table.values(), &Values::F64(vec![1.0, 0.0, 0.5, 0.5]));
        /// # Ok::<(), Error>(())
        /// ```
        inverse,
        /// Writes closed forms in π, log 2 and ζ(odd).
        ///
        /// ```
        /// # use coeffgen::*;
        /// let table = Request::table().m(1).l(2).n(1).expand(true).compute()?;
        /// let Values::Exact(forms) = table.values() else { unreachable!() };
        /// assert_eq!(forms[0].to_string(), "-3/4 - 3*log(2) + 1/6*pi^2 + 2*log(2)^2");
        /// # Ok::<(), Error>(())
        /// ```
        expand,
        /// Clamps an entry that is out of the range of a fixed-point, integer or small float type.
        ///
        /// ```
        /// # use coeffgen::*;
        /// let table = Request::sample("200n").n(0..3).r#type("u8").saturate(true).compute()?;
        /// assert_eq!(table.values(), &Values::U8(vec![0, 200, 255]));
        /// # Ok::<(), Error>(())
        /// ```
        saturate,
        /// Divides each weight of a rule by the weight function at its node.
        ///
        /// ```
        /// # use coeffgen::*;
        /// let table = Request::quadrature().rule("laguerre").points(1).scaled(true).compute()?;
        /// assert_eq!(table.weights(), Some(&Values::F64(vec![std::f64::consts::E])));
        /// # Ok::<(), Error>(())
        /// ```
        scaled,
        /// Makes LaTeX a whole document.
        ///
        /// ```
        /// # use coeffgen::*;
        /// # #[cfg(feature = "emit")] {
        /// let text = Request::sample("n").n(0..4).format("latex").standalone(true).render()?;
        /// assert!(text.contains("documentclass"));
        /// # }
        /// # Ok::<(), Error>(())
        /// ```
        standalone,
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
