//! Defines the functions of the formula language that need the cargo feature `special`.
//!
//! Each is one entry, whose fields are described at [`Function`]. In the closures, x is the
//! argument, y is the function's value there, r is the radius of a complex disc around x, and
//! `point` is the singular point, possibly infinite, near which the function is rewritten. The
//! algorithms for the values are in `numbers/special`.
//!
//! Most of them are a logarithm times a smooth function, plus another smooth function. An entry
//! states that identity once, as its `rewrite` at its `logarithmic_point`, and limits, the prover
//! and `series` all use it.
//!
//! | File | Contents |
//! |---|---|
//! | `bessel` | `k0 k1 y0 y1` |
//! | `integrals` | `e1 ei li2 ellipk ellipe` |
//! | `digamma` | `digamma` |
//! | `inverse` | `erfinv lambertw` |
//! | `smooth_parts` | The power series in the logarithmic identities, as functions with no name in formulas |
//! | `taylor` | Taylor coefficients from a differential equation, and over a wide ball |

mod bessel;
mod digamma;
mod integrals;
mod inverse;
mod smooth_parts;
mod taylor;

pub use bessel::{K0, K1, Y0, Y1};
pub use digamma::DIGAMMA;
pub use integrals::{E1, EI, ELLIPE, ELLIPK, LI2};
pub use inverse::{ERFINV, LAMBERTW};

#[cfg(test)]
pub(super) use smooth_parts::SMOOTH_PARTS;

use super::{Function, FunctionShape};
use crate::collect::MapEach;
use crate::formula::{Expression, Symbolic};
use crate::numbers::{Ball, Magnitude};

/// Returns the base from which an entry takes the fields that it leaves out.
const fn opt_in(shape: FunctionShape) -> Function {
    Function { is_opt_in: true, ..Function::with_shape(shape) }
}

/// Encloses a function over a ball, given its value at an exact point and the bound on its
/// derivative.
fn value_from_midpoint(function: &Function, x: &Ball, value: impl Fn(&Ball) -> Ball) -> Ball {
    let (centre, radius) = (x.clone().midpoint(), x.radius());
    let slope = if radius.is_zero() {
        Magnitude::ZERO
    } else {
        (function.derivative_bound)(&centre, radius)
    };
    if slope.is_finite() {
        value(&centre).widened(radius * slope)
    } else {
        Ball::indeterminate(x.bits())
    }
}

fn pi() -> Expression {
    Expression::Constant(Symbolic::pi())
}

/// Returns Euler's constant γ as -ψ(1), which is also how a formula writes it.
fn euler_gamma() -> Expression {
    Expression::Constant(-&Symbolic::from(1).call(&DIGAMMA))
}

/// Returns an expression for an unknown number from `low` to `high`, which may differ for each
/// argument.
fn between(low: f64, high: f64) -> Expression {
    let [low, high] = [low, high].map_each(|end| Ball::float(end, 64));
    Expression::Enclosure((&low + &high).widened((high - low).abs_upper()).mul_pow2(-1))
}
