//! Defines the inverse error function, and the principal branch of Lambert's W.
//!
//! As an inverse function, each solves an equation y' = φ(y) with an elementary φ. That equation
//! gives its Taylor coefficients, and a bound on its derivative in the complex plane.

use super::{between, opt_in};
use crate::formula::functions::derivative_bounds::{
    bounded_frequency, exponential, inverse_distance,
};
use crate::formula::functions::series::integral;
use crate::formula::functions::{
    DomainEnd, EXP, Function, FunctionShape, LOG, LOG1P, Parity, TaylorResult, integer, rewrite_odd,
};
use crate::formula::{Expression, Real, Symbolic};
use crate::numbers::special::inverse::{inverse_erf, lambert_w};
use crate::numbers::{Ball, Magnitude, ratio};

/// The y with erf y = x.
pub static ERFINV: Function = Function {
    name: "erfinv",
    aliases: &["inverseerf", "erf_inv"],
    latex: r"\mathrm{erf}^{-1}",
    parity: Some(Parity::Odd),
    domain: [DomainEnd::Pole(-1), DomainEnd::Pole(1)],
    value: inverse_erf,
    series: |_, y, order| inverse_erf_series(y, order),
    // erf² y is the Gaussian measure of a square. That lies between the measures of the inscribed
    // disc and of the disc of equal area, which are 1 - e^(-y²) and 1 - e^(-4y²/π).
    rewrite: |x, point| {
        Some(rewrite_odd(x, point, |x| {
            let log = ((integer(1) - x.clone()) * (integer(1) + x)).call(&LOG);
            between(0.875, 1.0) * (-log).power(ratio(1, 2))
        }))
    },
    // The derivative is e^(y²) √π / 2.
    derivative_bound: |x, r| {
        let y = inverse_erf(x);
        inverse_derivative_bound(r, |reach| bounded_frequency(x, (y.abs_upper() + reach).pow(2)))
    },
    ..opt_in(FunctionShape::Monotonic)
};

/// The y ≥ -1 with y e^y = x.
pub static LAMBERTW: Function = Function {
    name: "lambertw",
    aliases: &["productlog", "lambert_w", "lambert_w0"],
    latex: "W",
    domain: [DomainEnd::ClosedAt(|| times_own_exponential(-1)), DomainEnd::None],
    value: lambert_w,
    exact: |x| (-1..=1).find(|&y| (x - &times_own_exponential(y)).is_zero()).map(Symbolic::from),
    series: |_, y, order| lambert_w_series(y, order),
    rewrite: |x, point| {
        if point.is_infinite() {
            // For y ≥ 0, 1 + y e^y lies between e^y and e^(2y).
            return Some(between(0.5, 1.0) * x.call(&LOG1P));
        }
        // Put p² = 2 (e x + 1) and v = y + 1. Then p² / v² = Σ 2 (k + 1) v^k / (k + 2)!, which is
        // between 1 and 1 / (1 - v/3)² term by term. So v lies between p - p²/3 and p.
        let e = Expression::Constant(Symbolic::from(1).exp());
        let square = integer(2) * (e * x + integer(1));
        Some(
            square.clone().power(ratio(1, 2))
                - between(0.0, 1.0) * square / integer(3)
                - integer(1),
        )
    },
    // The derivative is e^-y / (1 + y).
    derivative_bound: |x, r| {
        let y = lambert_w(x);
        inverse_derivative_bound(r, |reach| {
            exponential(&-y.clone(), reach, &Ball::integer(1, 64))
                * inverse_distance(&y.add_integer(1), reach)
        })
    },
    ..opt_in(FunctionShape::Monotonic)
};

/// Returns y e^y.
fn times_own_exponential(y: i32) -> Symbolic {
    &Symbolic::from(y) * &Symbolic::from(y).exp()
}

/// Returns Σ a_j b_(n-1-j), where both lists have n > 0 entries.
fn convolution(a: &[Real], b: &[Real]) -> Real {
    let products = a.iter().zip(b.iter().rev()).map(|(a, b)| a * b);
    products.reduce(|sum, product| &sum + &product).expect("the lists are not empty")
}

/// Returns the Taylor series of the inverse error function where its value is y. The reciprocal g
/// of its derivative d satisfies g' = -2y, and g d = 1 gives each coefficient of d in turn.
fn inverse_erf_series(y: Real, order: usize) -> TaylorResult {
    let root_of_pi = Real::pi(y.bits()).power(&ratio(1, 2))?;
    let mut d = vec![(&(&y * &y).call(&EXP)? * &root_of_pi).scaled(1, 2)];
    // These are the coefficients of -g, from the first power on.
    let mut minus_g = vec![y.scaled(2, 1)];
    for k in 1..order {
        d.push(&convolution(&minus_g, &d) * &d[0]);
        minus_g.push(d[k - 1].scaled(2, k * (k + 1)));
    }
    Ok(integral(y, &d))
}

/// Returns the Taylor series of W where its value is y. With u = e^-W, its derivative d satisfies
/// (1 + W) d = u and u' = -d u.
fn lambert_w_series(y: Real, order: usize) -> TaylorResult {
    let inverse = y.integer(1).divided_by(&(&y + &y.integer(1)))?;
    let mut u = vec![(-&y).call(&EXP)?];
    let mut d = vec![&u[0] * &inverse];
    let mut w = vec![y, d[0].clone()];
    for k in 1..order {
        u.push(convolution(&d, &u).scaled(-1, k));
        d.push(&(&u[k] - &convolution(&w[1..], &d)) * &inverse);
        w.push(d[k].scaled(1, k + 1));
    }
    Ok(w)
}

/// The trial distances b, as multiples of r times the derivative at the centre. If φ grows
/// exponentially, a multiple of e is the last that can succeed.
const REACH_FACTORS: [f64; 3] = [1.25, 2.0, 2.7];

/// Bounds |y'| on a disc of radius r, where y' = φ(y). `bound_within(b)` bounds |φ| within b of the
/// value at the centre, and is infinite unless φ is analytic there.
///
/// If that bound M has r M ≤ b, then by the Cauchy-Picard theorem y is analytic on the disc and
/// stays within b of that value. So |y'| ≤ M.
fn inverse_derivative_bound(
    r: Magnitude,
    bound_within: impl Fn(Magnitude) -> Magnitude,
) -> Magnitude {
    let linear_reach = r * bound_within(Magnitude::ZERO);
    let reaches =
        REACH_FACTORS.into_iter().map(|factor| linear_reach * Magnitude::from_f64(factor));
    let mut trials = reaches.map(|reach| (reach, bound_within(reach)));
    trials
        .find(|&(reach, bound)| r * bound <= reach)
        .map_or(Magnitude::INFINITE, |(_, bound)| bound)
}
