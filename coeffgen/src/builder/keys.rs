//! The methods of [`Request`] that each set one key. Each has the name of its flag.

use super::Setting;
use crate::request::{Request, key};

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
}
