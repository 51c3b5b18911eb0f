//! Correctly rounded lookup tables, series and quadrature rules as const arrays, and approximations
//! with proven bounds as `const fn`s.
//!
//! ```
//! const GAMMA: [u8; 256] = coeffs_macro::sample!("255*(n/255)^2.2", n = 0..256, type = u8);
//! assert_eq!(GAMMA[128], 56);
//!
//! coeffs_macro::minimax_fn!("exp(x)", tolerance = 1e-5, type = f32, name = fast_exp);
//! assert!((fast_exp(1.0) - core::f32::consts::E).abs() <= FAST_EXP_MAX_ERROR);
//! ```
//!
//! The numbers are computed while your crate compiles. The generated code is `no_std`, and nothing
//! of this crate remains at run time.
//!
//! | You need | Use |
//! |---|---|
//! | A complete function for every argument | [`function!`] |
//! | A function on an interval, with its coefficients | [`minimax_fn!`], [`piecewise_fn!`] or [`series_fn!`] |
//! | An array | [`sample!`], [`minimax!`], [`series!`], [`quadrature!`], or [`table!`] and the other tables of Mathar's paper |
//!
//! # Arguments
//!
//! The keys and their values are those of the flags of the `coeffgen` program, whose manual is in
//! the `docs` folder of the repository. A value must be a literal, because a macro cannot read a
//! named constant, but it may be passed in through `macro_rules!`. These keys choose the type:
//!
//! | Key | Each entry is |
//! |---|---|
//! | `type = f64` (the default), `type = f32` | The nearest float |
//! | `type = f16`, `bf16`, `e4m3` or `e5m2` | The bit pattern of the nearest small float |
//! | `type = q15`, `type = q4.12`, `type = i1f17` | The nearest fixed-point number, as its integer. Add `saturate` to clamp entries that are out of range |
//! | `type = f64x2`, `type = f32x2` | `[high, low]`, which are the nearest float and the float nearest to the remainder |
//! | `digits = 50`, `type = decimal` | The nearest decimal, as a `&str` |
//! | `type = exact` | A closed form, as a `&str`. Add `expand` to write it in terms of π, log 2 and ζ(odd) |
//! | `type = i64`, `type = i128` | A closed form, as `[numerator, denominator]` for each of its constants. In [`sample!`] it is the nearest integer |
//!
//! An entry may be so close to zero or to a rounding tie that no precision can decide it. It is then
//! rounded as the zero or the tie that it appears to be. The `coeffgen` program names such entries in
//! its output, but a macro has no way to report them.
//!
//! # Features
//!
//! - `function` enables [`function!`].
//! - `special` adds `solve`, `integral` and the less common special functions, such as `k0` and
//!   `lambertw`, to the formulas of every macro.

mod expand;
mod parse;

use proc_macro::TokenStream;

// Defines the macros that expand to an expression. Each has the name of its kind of table.
macro_rules! expression_macros {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        $(#[$doc])*
        #[proc_macro]
        pub fn $name(input: TokenStream) -> TokenStream {
            finish(syn::parse(input).and_then(|arguments| expand::expression(stringify!($name), &arguments)))
        }
    )*};
}

expression_macros! {
    /// The Chebyshev coefficients A(m,l,n) of x^m (-log x)^l on [0, 1]. Halve the entry for n = 0 when you sum them.
    ///
    /// Each range is a dimension of the array, in the order m, l, n.
    ///
    /// ```
    /// static GRID: [[f32; 16]; 3] = coeffs_macro::table!(m = 1..=3, l = 1, n = 0..16, type = f32);
    /// assert_eq!(GRID[1][3], -1.0 / 40.0);
    /// ```
    table,
    /// The companion integrals B(m,l).
    ///
    /// ```
    /// const B: [f64; 3] = coeffs_macro::companion!(m = -1, l = 1..=3);
    /// assert_eq!(B[0], 4.0);
    /// ```
    companion,
    /// The shifted Chebyshev polynomials in powers of x. With `inverse`, it gives the inverse matrix.
    ///
    /// ```
    /// const T: [[i64; 3]; 3] = coeffs_macro::basis!(terms = 3, type = i64);
    /// assert_eq!(T[2], [1, -8, 8]);
    /// ```
    basis,
    /// The integrals of log^l(x) / √(x - x²) over [0, 1].
    ///
    /// ```
    /// assert_eq!(coeffs_macro::logsine!(l = 2, type = exact), "1/3*pi^3 + 4*pi*log(2)^2");
    /// ```
    logsine,
    /// The hypergeometric constants of Mathar's paper, which give A(m,l,0).
    ///
    /// ```
    /// assert_eq!(coeffs_macro::hypergeometric!(m = 0, l = 0), core::f64::consts::FRAC_PI_2);
    /// ```
    hypergeometric,
    /// Adamchik's generalised Stirling numbers.
    ///
    /// ```
    /// assert_eq!(coeffs_macro::stirling!(z = 4, p = 1..=4), [6.0, 11.0, 6.0, 1.0]);
    /// ```
    stirling,
    /// A lookup table: the formula at each integer n, and at each m if that is given.
    ///
    /// With an integer type such as `u8` or `i12`, each entry is the nearest integer.
    ///
    /// ```
    /// const GAMMA: [u8; 256] = coeffs_macro::sample!("255*(n/255)^2.2", n = 0..256, type = u8);
    /// assert_eq!((GAMMA[128], GAMMA[255]), (56, 255));
    ///
    /// const SINE: [i16; 5] = coeffs_macro::sample!("sin(pi*n/4)", n = -2..=2, type = q15, saturate);
    /// assert_eq!(SINE, [-32768, -23170, 0, 23170, 32767]);
    /// ```
    sample,
    /// The Chebyshev coefficients of a formula, of which none needs to be halved. See also [`series_fn!`].
    ///
    /// ```
    /// const C: &[f64] = &coeffs_macro::series!("x*log(x)", tolerance = 1e-4);
    /// assert_eq!(C.len(), 72);
    /// ```
    series,
    /// The coefficients of the best fit, from the constant term up. For `degree = "3/2"` they are a
    /// pair of arrays, the numerator and the denominator. See also [`minimax_fn!`].
    ///
    /// ```
    /// const C: [f32; 3] = coeffs_macro::minimax!("abs(x)", interval = "-1,1", degree = 2, type = f32);
    /// assert_eq!(C, [0.125, 0.0, 1.0]);
    /// ```
    minimax,
    /// The nodes and the weights of a quadrature rule, as a pair of arrays. A Kronrod rule has a
    /// third: the weights of its Gauss rule, with 0 at the added nodes.
    ///
    /// ```
    /// const KRONROD: ([f64; 3], [f64; 3], [f64; 3]) = coeffs_macro::quadrature!(rule = kronrod, points = 3);
    /// assert_eq!(KRONROD.2, [0.0, 1.0, 0.0]);
    ///
    /// const RULE: ([f64; 1], [f64; 1]) = coeffs_macro::quadrature!("-log(x)", points = 1);
    /// assert_eq!(RULE, ([0.25], [1.0]));
    /// ```
    quadrature,
}

// Defines the macros that expand to a function and its constants, each for the given kind of table.
macro_rules! item_macros {
    ($($(#[$doc:meta])* $name:ident = $kind:literal,)*) => {$(
        $(#[$doc])*
        #[proc_macro]
        pub fn $name(input: TokenStream) -> TokenStream {
            finish(syn::parse(input).and_then(|arguments| expand::items($kind, &arguments)))
        }
    )*};
}

item_macros! {
    /// Defines a `const fn` that sums a Chebyshev series, with its slice form, coefficients and error bound.
    ///
    /// ```
    /// coeffs_macro::series_fn!("-x*log2(x) - (1-x)*log2(1-x)", tolerance = 1e-4, type = f32, name = entropy);
    ///
    /// const AT_HALF: f32 = entropy(0.5);
    /// assert!((AT_HALF - 1.0).abs() <= ENTROPY_MAX_ERROR);
    ///
    /// let mut values = [0.5; 100];
    /// entropy_slice(&mut values);
    /// assert_eq!(values[99], AT_HALF);
    /// ```
    series_fn = "series",
    /// Defines a `const fn` that evaluates a minimax fit, with its slice form, coefficients and error bound.
    ///
    /// ```
    /// coeffs_macro::minimax_fn!("exp2(x)", interval = "-1/2,1/2", tolerance = 1e-6, type = f32, name = exp2_kernel);
    ///
    /// const ROOT: f32 = exp2_kernel(0.5);
    /// assert!((ROOT - core::f32::consts::SQRT_2).abs() <= EXP2_KERNEL_MAX_ERROR);
    /// ```
    minimax_fn = "minimax",
    /// Defines a `const fn` that reads a table of polynomials, with its slice form, table and error bound.
    ///
    /// With a fixed-point or integer type the function uses integers only.
    ///
    /// ```
    /// coeffs_macro::piecewise_fn!("sin(pi*x/2)", type = q15, degree = 1, tolerance = 6e-5, name = sine);
    ///
    /// const AT_HALF: i16 = sine(1 << 14);
    /// assert!((f64::from(AT_HALF) / 32768.0 - 0.5_f64.sqrt()).abs() <= SINE_MAX_ERROR);
    /// ```
    piecewise_fn = "piecewise",
}

/// Defines a `const fn` that is valid for every argument, with its slice form and error bound.
///
/// It chooses the method itself, for floats or for fixed point. It needs the feature `function`.
///
/// ```
/// # #[cfg(feature = "function")] {
/// coeffs_macro::function!("exp(x)", tolerance = "2ulp", type = f32, name = exp);
///
/// const ONE: f32 = exp(0.0);
/// assert_eq!((ONE, exp(f32::NEG_INFINITY), exp(100.0)), (1.0, 0.0, f32::INFINITY));
/// assert!(EXP_MAX_ERROR <= 2.0);
/// # }
/// ```
#[proc_macro]
pub fn function(input: TokenStream) -> TokenStream {
    if !cfg!(feature = "function") {
        let message = "`function!` needs the feature `function` of coeffs-macro; add \
                       `features = [\"function\"]` to that dependency in Cargo.toml";
        return finish(Err(syn::Error::new(proc_macro2::Span::call_site(), message)));
    }
    finish(syn::parse(input).and_then(|arguments| expand::items("function", &arguments)))
}

/// Returns the expansion, or a `compile_error!` at the tokens that are at fault.
fn finish(expansion: syn::Result<TokenStream>) -> TokenStream {
    expansion.unwrap_or_else(|error| error.into_compile_error().into())
}
