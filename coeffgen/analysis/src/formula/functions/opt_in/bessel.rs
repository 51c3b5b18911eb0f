//! Defines the Bessel functions of the second kind, Y_n and K_n, for the orders n = 0 and 1.
//!
//! They are defined for x > 0. The two families differ by the sign of x² in Bessel's equation, so
//! each routine here serves both. DLMF is the NIST Digital Library of Mathematical Functions.

use super::smooth_parts::{BESSEL_ONE, BESSEL_ZERO};
use super::taylor::{DifferentialEquation, series_from_midpoint};
use super::{between, euler_gamma, opt_in, pi, value_from_midpoint};
use crate::collect::MapEach;
use crate::formula::functions::derivative_bounds::{
    bounded_frequency, exponential, inverse_distance,
};
use crate::formula::functions::{
    DomainEnd, EXP, ExponentialForm, Function, FunctionShape, I0, I1, J0, J1, LOG, TaylorResult,
    integer,
};
use crate::formula::{Expression, Real};
use crate::numbers::{Ball, Bessel, Magnitude, ratio, to_rational};

pub static K0: Function = Function { name: "k0", latex: "K_0", ..entry::<true, 0>() };

pub static K1: Function = Function { name: "k1", latex: "K_1", ..entry::<true, 1>() };

pub static Y0: Function =
    Function { name: "y0", aliases: &["y0f", "y0l"], latex: "Y_0", ..entry::<false, 0>() };

pub static Y1: Function =
    Function { name: "y1", aliases: &["y1f", "y1l"], latex: "Y_1", ..entry::<false, 1>() };

/// Returns the fields that the entries of Y_ORDER and, if `IS_MODIFIED` is set, K_ORDER share.
const fn entry<const IS_MODIFIED: bool, const ORDER: usize>() -> Function {
    Function {
        domain: [DomainEnd::Pole(0), DomainEnd::None],
        value: |x| {
            let bessel = Bessel { is_modified: IS_MODIFIED, order: ORDER };
            value_from_midpoint(second_kind(bessel), x, |x| bessel.second_kind(x))
        },
        series: |x, y, order| {
            series(Bessel { is_modified: IS_MODIFIED, order: ORDER }, x, y, order)
        },
        // e^x K_n(x) is the integral over t > 0 of e^(-x (cosh t - 1)) cosh nt.
        exponential_form: match IS_MODIFIED {
            true => ExponentialForm::Tail { rates: [-1, 0], majorant: None },
            false => ExponentialForm::None,
        },
        logarithmic_point: Some(0),
        rewrite: |x, point| {
            let bessel = Bessel { is_modified: IS_MODIFIED, order: ORDER };
            Some(if point.is_finite() { near_zero(bessel, x) } else { near_infinity(bessel, x) })
        },
        derivative_bound: |x, r| {
            derivative_bound(Bessel { is_modified: IS_MODIFIED, order: ORDER }, x, r)
        },
        ..opt_in(if IS_MODIFIED { FunctionShape::Monotonic } else { FunctionShape::Other })
    }
}

fn second_kind(bessel: Bessel) -> &'static Function {
    (if bessel.is_modified { [&K0, &K1] } else { [&Y0, &Y1] })[bessel.order]
}

/// Returns the Taylor series, from Bessel's equation x² y'' + x y' + (±x² - n²) y = 0.
fn series(bessel: Bessel, x: &Real, value: Real, order: usize) -> TaylorResult {
    let (n, sign) = (bessel.order as i32, if bessel.is_modified { -1 } else { 1 });
    let equation =
        DifferentialEquation { polynomials: [[-n, 0, sign], [0, 1, 0], [0, 0, 1]], right_side: 0 };
    let start = |x: &Ball| {
        let [zeroth, first] = [0, 1].map_each(|order| Bessel { order, ..bessel }.second_kind(x));
        if bessel.order == 0 {
            return [zeroth, -first];
        }
        let slope = if bessel.is_modified { -zeroth } else { zeroth } - &first / x;
        [first, slope]
    };
    let at_midpoint = |x: &Ball| equation.taylor_coefficients(x, order, start);
    series_from_midpoint(second_kind(bessel), x, value, order, x.ball.abs_lower(), &at_midpoint)
}

/// Returns the function as a logarithm times I_n or J_n, plus a power series (DLMF 10.8.1 and
/// 10.31.1). The order 1 also has a pole.
fn near_zero(bessel: Bessel, x: Expression) -> Expression {
    let first_kind = (if bessel.is_modified { [&I0, &I1] } else { [&J0, &J1] })[bessel.order];
    let z = x.clone().power(to_rational(2)) / integer(if bessel.is_modified { 4 } else { -4 });
    let log_term =
        ((x.clone() / integer(2)).call(&LOG) + euler_gamma()) * x.clone().call(first_kind);
    let sum = match bessel.order {
        0 => log_term - z.call(&BESSEL_ZERO),
        _ => log_term - x.clone() * z.call(&BESSEL_ONE) / integer(4),
    };
    match (bessel.is_modified, bessel.order) {
        (true, 0) => -sum,
        (true, _) => sum + integer(1) / x,
        (false, 0) => sum * (integer(2) / pi()),
        (false, _) => (sum - integer(1) / x) * (integer(2) / pi()),
    }
}

/// Returns an enclosure that holds for every positive x, and is tight for a large one.
fn near_infinity(bessel: Bessel, x: Expression) -> Expression {
    if !bessel.is_modified {
        // The modulus √(J² + Y²) is at most √(2/πx) √(1 + 3/8x²) for either order (DLMF 10.18(iii)).
        return between(-1.0, 1.0) * (integer(1) + integer(1) / x.clone()) * x.power(ratio(-1, 2));
    }
    // The remainder of Hankel's expansion lies between zero and its first omitted term.
    let correction = if bessel.order == 0 { between(-0.125, 0.0) } else { between(0.0, 0.375) };
    let root = (pi() / integer(2) / x.clone()).power(ratio(1, 2));
    root * (integer(1) + correction / x.clone()) * (-x).call(&EXP)
}

/// Bounds the derivative on a disc in the right half-plane, whose least real part is d = x - r.
///
/// K_n(z) is the integral of e^(-z cosh t) cosh nt, so |K_n(z)| ≤ K_n(d). As cosh t ≤ sinh t + 1,
/// K_0(d) ≤ K_1(d) ≤ e^-d / d + K_(1/2)(d) ≤ 2 e^-d (1 + 1/d). The derivatives are -K_1 and
/// -K_0 - K_1 / z.
///
/// Y_n is an average of waves of frequency at most 1, minus an integral of e^(-z sinh t) (DLMF
/// 10.9.7). The derivative of that integral is at most 1 / d^(n+1).
fn derivative_bound(bessel: Bessel, x: &Ball, r: Magnitude) -> Magnitude {
    let (inverse, power) = (inverse_distance(x, r), bessel.order as u64 + 1);
    if bessel.is_modified {
        let decay = exponential(&-x.clone(), r, &Ball::integer(1, 64));
        decay.mul_pow2(1) * (Magnitude::ONE + inverse).pow(power)
    } else {
        bounded_frequency(x, r) + inverse.pow(power)
    }
}
