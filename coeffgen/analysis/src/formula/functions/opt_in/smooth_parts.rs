//! Defines the power series that stand beside the logarithm in a special function, such as the F in
//! Ei x = γ + log |x| + x F(x).
//!
//! They are entries like any other, so every arithmetic can evaluate them. No formula can name
//! them. Their coefficients at zero are exact, which lets a limit see what cancels there.

use super::taylor::series_from_midpoint;
use super::{opt_in, value_from_midpoint};
use crate::collect::CollectVec;
use crate::formula::functions::derivative_bounds::{bounded_frequency, sqrt_upper};
use crate::formula::functions::{DomainEnd, Function, FunctionShape, TaylorResult};
use crate::formula::{Real, Symbolic};
use crate::numbers::special::series::{self, HypergeometricSeries};
use crate::numbers::{Ball, Magnitude};

/// Defines the entry `$entry` as the sum of the series of the same name.
macro_rules! smooth_part {
    ($entry:ident, $domain:expr, $derivative_bound:expr) => {
        pub(super) static $entry: Function = Function {
            name: stringify!($entry),
            domain: $domain,
            value: |x| value_from_midpoint(&$entry, x, |x| series::$entry.value(x)),
            exact: |x| exact_value(&series::$entry, x),
            series: |x, y, order| taylor_series(&$entry, &series::$entry, x, y, order),
            derivative_bound: $derivative_bound,
            ..opt_in(FunctionShape::Other)
        };
    };
}

const WHOLE_LINE: [DomainEnd; 2] = [DomainEnd::None; 2];

/// The series of radius 1 are needed only for the positive half of this interval.
const UNIT_DISC: [DomainEnd; 2] = [DomainEnd::Closed(-1), DomainEnd::Pole(1)];

smooth_part!(BESSEL_ZERO, WHOLE_LINE, bessel_derivative_bound);
smooth_part!(BESSEL_ONE, WHOLE_LINE, bessel_derivative_bound);
// The coefficients of the derivative are below those of e^z.
smooth_part!(EXPONENTIAL_INTEGRAL, WHOLE_LINE, |x, r| bounded_frequency(x, x.abs_upper() + r));
smooth_part!(COMPLEMENTARY_K, UNIT_DISC, elliptic_derivative_bound);
smooth_part!(COMPLEMENTARY_E, UNIT_DISC, elliptic_derivative_bound);

#[cfg(test)]
pub(in crate::formula::functions) static SMOOTH_PARTS: [&Function; 5] =
    [&BESSEL_ZERO, &BESSEL_ONE, &EXPONENTIAL_INTEGRAL, &COMPLEMENTARY_K, &COMPLEMENTARY_E];

fn exact_value(series: &HypergeometricSeries, x: &Symbolic) -> Option<Symbolic> {
    x.is_zero().then(|| series.exact_coefficients(0).remove(0).into())
}

fn taylor_series(
    function: &Function,
    series: &HypergeometricSeries,
    x: &Real,
    value: Real,
    order: usize,
) -> TaylorResult {
    if x.is_zero() {
        let coefficients = series.exact_coefficients(order);
        return Ok(coefficients.iter().map_to_vec(|c| Real::rational(c, x.bits())));
    }
    let clearance = match series.is_entire {
        true => Magnitude::INFINITE,
        false => Magnitude::ONE.sub_down(x.ball.abs_upper()),
    };
    let at_midpoint = |x: &Ball| series.taylor_coefficients(x, order);
    series_from_midpoint(function, x, value, order, clearance, &at_midpoint)
}

/// The derivative has coefficients of at most 3 / k!², and Σ |z|^k / k!² is at most e^(2√|z|).
fn bessel_derivative_bound(x: &Ball, r: Magnitude) -> Magnitude {
    Magnitude::from_count(3) * bounded_frequency(x, sqrt_upper(x.abs_upper() + r).mul_pow2(1))
}

/// The coefficients are at most 2, so the derivative is at most 2 / (1 - |z|)².
fn elliptic_derivative_bound(x: &Ball, r: Magnitude) -> Magnitude {
    Magnitude::ONE.sub_down(x.abs_upper() + r).recip().pow(2).mul_pow2(1)
}
