//! Defines the special functions of the formula language: the error functions, Γ and log |Γ|, and
//! the Bessel functions J and I of orders 0 and 1. The algorithms for their values are in
//! `numbers`. This file adds the reflection formula of Γ, exact values, Taylor series and bounds on
//! derivatives. ψ is the digamma function Γ'/Γ.
//!
//! Each function is one entry, whose fields are described at [`Function`]. In the closures, x is
//! the argument, y is the function's value there, r is the radius of a complex disc around x, and
//! `point` is the singular point, possibly infinite, near which the function is rewritten.

use num_bigint::Sign;
use num_traits::{Signed, ToPrimitive};

use super::series::{extend_by_recurrence, integral, tangent};
use super::{
    DEFAULT_OVERFLOW_EXPONENT, EXP, EXPONENTIAL_OVERFLOW_EXPONENT, ExponentialForm, Function,
    FunctionShape, LOG, Parity, SIN, TaylorResult, bounded_oscillation, derivative_bounds, integer,
    rewrite_odd,
};
use crate::collect::{CollectVec, MapEach};
use crate::formula::{Expression, Real, Symbolic};
use crate::numbers::constants::pi;
use crate::numbers::gamma::log_gamma_of_ball;
use crate::numbers::rational::{factorial, negate_if_odd};
use crate::numbers::{Ball, Bessel, Interval, Magnitude, PowerSeries, ratio, to_rational};

/// The error function. At infinity it is rewritten as ±(1 - erfc |x|).
pub static ERF: Function = Function {
    name: "erf",
    latex: r"\mathrm{erf}",
    parity: Some(Parity::Odd),
    value: Ball::erf,
    series: |x, y, order| erf_series(x, y, 2, order),
    derivative_bound: derivative_bounds::gaussian,
    rewrite: |x, point| Some(rewrite_odd(x, point, |x| integer(1) - x.call(&ERFC))),
    exponential_form: ExponentialForm::Identity(|x, is_positive| {
        (ERF.rewrite)(x, if is_positive { 1.0 } else { -1.0 })
    }),
    ..Function::with_shape(FunctionShape::Monotonic)
};

/// The complementary error function 1 - erf x, computed without cancellation for a large x.
pub static ERFC: Function = Function {
    name: "erfc",
    latex: r"\mathrm{erfc}",
    value: Ball::erfc,
    exact: |x| Some(&Symbolic::from(1) - &x.call(&ERF)),
    series: |x, y, order| erf_series(x, y, -2, order),
    derivative_bound: derivative_bounds::gaussian,
    rewrite: |x, point| {
        // For a positive x, erfc x lies between 0 and e^(-x²), and erfc(-x) = 2 - erfc x.
        let unit_interval =
            Expression::Enclosure(Ball::float(0.5, 64).widened(Magnitude::power_of_two(-1)));
        let tail = unit_interval * (-x.power(to_rational(2))).call(&EXP);
        Some(if point < 0.0 { integer(2) - tail } else { tail })
    },
    // e^(x²) erfc x is the integral over t > 0 of e^(-2xt) times the positive 2 e^(-t²) / √π.
    exponential_form: ExponentialForm::Tail { rates: [0, -1], majorant: None },
    ..Function::with_shape(FunctionShape::Monotonic)
};

/// The gamma function. At its poles it is rewritten by the reflection formula Γ(x) = π / (sin(πx)
/// Γ(1 - x)).
pub static GAMMA: Function = Function {
    name: "gamma",
    aliases: &["tgamma"],
    latex: r"\Gamma",
    poles: is_pole_of_gamma,
    overflow_exponent: EXPONENTIAL_OVERFLOW_EXPONENT,
    value: |x| gamma(x, 0).remove(0),
    exact: exact_gamma,
    series: |x, y, order| Ok(with_constant_term(y, gamma(&x.ball, order))),
    derivative_bound: gamma_derivative_bound,
    rewrite: |x, point| {
        let pi = || Expression::Constant(Symbolic::pi());
        point
            .is_finite()
            .then(|| pi() / (pi() * x.clone()).call(&SIN) / (integer(1) - x).call(&GAMMA))
    },
    exponential_form: ExponentialForm::Identity(|x, is_positive| {
        is_positive.then(|| x.call(&LGAMMA).call(&EXP))
    }),
    ..Function::with_shape(FunctionShape::Other)
};

/// The logarithm of |Γ|, as in C's `lgamma`.
pub static LGAMMA: Function = Function {
    name: "lgamma",
    aliases: &["gammaln", "loggamma"],
    latex: r"\log\Gamma",
    poles: is_pole_of_gamma,
    value: |x| log_gamma(x, 0).0.remove(0),
    exact: |x| {
        x.call(&GAMMA)
            .log()
            .filter(|_| x.to_rational().is_none_or(|x| x.abs() < to_rational(MAX_EXACT_LOG_GAMMA)))
    },
    series: |x, y, order| Ok(with_constant_term(y, log_gamma(&x.ball, order).0)),
    derivative_bound: log_gamma_derivative_bound,
    rewrite: |x, _| Some(Expression::Abs(x.call(&GAMMA).into()).call(&LOG)),
    ..Function::with_shape(FunctionShape::Other)
};

pub static J0: Function =
    Function { name: "j0", latex: "J_0", ..bessel::<false, 0>(FunctionShape::Oscillating) };

pub static J1: Function =
    Function { name: "j1", latex: "J_1", ..bessel::<false, 1>(FunctionShape::Oscillating) };

/// e^-x I_n(x) is the mean over θ of e^(-x (1 - cos θ)) cos nθ, which gives both orders their tails.
pub static I0: Function = Function {
    name: "i0",
    latex: "I_0",
    exponential_form: ExponentialForm::Tail { rates: [1, 0], majorant: None },
    ..bessel::<true, 0>(FunctionShape::EvenMonotonic)
};

pub static I1: Function = Function {
    name: "i1",
    latex: "I_1",
    exponential_form: ExponentialForm::Tail { rates: [1, 0], majorant: Some(&I0) },
    ..bessel::<true, 1>(FunctionShape::Monotonic)
};

/// Γ is kept exact at the integers up to this one. Its value there has nearly the 2^17 bits that a
/// symbolic value may have.
const MAX_EXACT_INTEGER: usize = 10_000;

/// Γ is kept exact at the half-integers below this in absolute value. The limit is lower than for
/// integers, because each operation on the resulting fraction takes a gcd.
const MAX_EXACT_HALF_INTEGER: usize = 1000;

/// log |Γ| is written as the logarithm of an exact Γ only below this, since a factorial has to be
/// split into prime factors for that.
const MAX_EXACT_LOG_GAMMA: u32 = 100;

/// An argument below 2 to this power is reflected although it is positive. The reflection formula
/// isolates the pole at 0, so that Stirling's series is used only near 1.
const REFLECTION_EXPONENT: i64 = -10;

/// Returns the Taylor series of erf if `factor` is 2, or of erfc if it is -2. The derivative d =
/// `factor` e^(-x²) / √π satisfies d' = -2x d.
fn erf_series(x: &Real, value: Real, factor: i64, order: usize) -> TaylorResult {
    let gaussian = match x.exact {
        Some(_) => (-&(x * x)).call(&EXP)?,
        None => EXP
            .range(&Interval::from_ball(&x.ball)?.pow_rational(&to_rational(2))?.negated())?
            .to_ball()
            .into(),
    };
    let first = (&gaussian * &Real::pi(x.bits()).power(&ratio(-1, 2))?).scaled(factor, 1);
    let second = (x * &first).scaled(-2, 1);
    let next = |d: &[Real], k: usize| (&(x * &d[k - 1]) + &d[k - 2]).scaled(-2, k);
    Ok(integral(value, &extend_by_recurrence(vec![first, second], order - 1, next)))
}

/// Replaces the first coefficient of a series by `value`, which may be exact.
fn with_constant_term(value: Real, series: Vec<Ball>) -> Vec<Real> {
    [value].into_iter().chain(series.into_iter().skip(1).map(Real::from)).collect_vec()
}

pub(super) fn is_pole_of_gamma(x: &Symbolic) -> bool {
    x.to_rational().is_some_and(|x| x.is_integer() && !x.is_positive())
}

/// Returns Γ(x) exactly, if x is an integer or a half-integer of moderate size.
fn exact_gamma(x: &Symbolic) -> Option<Symbolic> {
    let twice =
        Some(x.to_rational()? * to_rational(2)).filter(|twice| twice.is_integer())?.to_i16()?;
    let n = usize::from((twice >> 1).unsigned_abs());
    if twice % 2 == 0 {
        return (twice > 0 && n < MAX_EXACT_INTEGER).then(|| to_rational(factorial(n - 1)).into());
    }
    // Γ(1/2 + n) = √π (2n - 1)!! / 2^n, and Γ(1/2 - n) Γ(1/2 + n) = (-1)^n π.
    let double_factorial = (n < MAX_EXACT_HALF_INTEGER)
        .then(|| (0..n).map(|k| 2 * k + 1).product::<num_bigint::BigInt>())?;
    let rising = to_rational(double_factorial) / to_rational(2).pow(n as i32);
    let multiple = if twice > 0 { rising } else { negate_if_odd(rising.recip(), n) };
    Some(&Symbolic::pi().power(&ratio(1, 2))? * &multiple.into())
}

/// Returns x at a higher precision, which makes up for the bits that are lost to the integer parts
/// of πx and of log Γ(x).
fn with_guard_bits(x: &Ball) -> Ball {
    x.with_bits(x.bits() + 8 + x.abs_midpoint().exponent().clamp(0, 64) as u32)
}

/// Returns whether Γ(x) is computed from Γ(1 - x).
fn is_reflected(x: &Ball) -> bool {
    x.midpoint_is_negative() || x.abs_midpoint().exponent() < REFLECTION_EXPONENT
}

/// Returns the Taylor series of log |Γ| at x.
pub(super) fn log_gamma(x: &Ball, order: usize) -> PowerSeries {
    if !is_reflected(x) {
        return log_gamma_of_ball(x, order);
    }
    // By the reflection formula, log |Γ(x)| = log(π / |sin πx|) - log Γ(1 - x). With a = πx, the
    // derivative of -log |sin a| is y = -cot a, which satisfies y' = 1 + y² as the tangent does.
    // Coefficient k in a is scaled by π^k to give that in x.
    let (bits, x) = (x.bits(), with_guard_bits(x));
    let (pi, reflected) = (pi(x.bits()), log_gamma_of_ball(&-x.add_integer(-1), order));
    let sine = (&pi * &x).sin();
    if order == 0 {
        return PowerSeries(vec![((&pi / sine.abs()).ln() - &reflected.0[0]).with_bits(bits)]);
    }
    let cotangent = (&pi * &x).cos() / &sine;
    let derivatives = tangent((-cotangent).into(), sine.recip().pow(2).into(), 1, order);
    let reflection_term = integral((&pi / sine.abs()).ln().into(), &derivatives);
    let mut scale = Ball::integer(1, x.bits());
    let series = reflection_term.iter().zip(reflected.0).enumerate().map(
        |(k, (reflection_term, reflected))| {
            let coefficient = &reflection_term.ball * &scale - negate_if_odd(reflected, k);
            scale = &scale * &pi;
            coefficient.with_bits(bits)
        },
    );
    PowerSeries(series.collect_vec())
}

/// Returns the Taylor series of Γ at x, as the exponential of that of log |Γ|. By the reflection
/// formula, the sign of Γ(x) for x < 1 is that of sin πx.
fn gamma(x: &Ball, order: usize) -> Vec<Ball> {
    let precise_x = with_guard_bits(x);
    if order == 0 && is_reflected(x) {
        // The value alone is π / (sin πx Γ(1 - x)), which saves a logarithm and a sine.
        let precise_x = with_guard_bits(&precise_x);
        let (pi, reflected) = (pi(precise_x.bits()), -precise_x.add_integer(-1));
        let inverse = (-log_gamma_of_ball(&reflected, 0).0.remove(0)).exp();
        return vec![(&pi / (&pi * &precise_x).sin() * inverse).with_bits(x.bits())];
    }
    let sine = is_reflected(x).then(|| (pi(precise_x.bits()) * &precise_x).sin());
    let sign = sine.map_or(Some(Sign::Plus), |sine| sine.sign());
    let PowerSeries(series) = log_gamma(&precise_x, order).exp();
    let signed = |c: Ball| match sign {
        Some(Sign::Plus) => c.with_bits(x.bits()),
        Some(Sign::Minus) => -c.with_bits(x.bits()),
        _ => Ball::indeterminate(x.bits()),
    };
    series.into_iter().map_to_vec(signed)
}

/// Returns the distance from x to the nearest pole of Γ.
pub(super) fn distance_to_pole(x: &Ball) -> Ball {
    if !x.midpoint_is_negative() {
        return x.clone();
    }
    let pi = pi(x.bits());
    derivative_bounds::distance_to_multiple_of_pi(&(&pi * x).sin(), &(&pi * x).cos()) / &pi
}

/// Bounds |ψ(z)| on the disc |z - x| ≤ r.
///
/// ψ(z) - ψ(x) is the sum over k ≥ 0 of (z - x) / ((z + k) (x + k)). If d is the distance from x to
/// the nearest pole, then |z + k| ≥ |x + k| (1 - r/d). So the difference is at most ψ'(x) r d / (d
/// - r).
fn log_gamma_derivative_bound(x: &Ball, r: Magnitude) -> Magnitude {
    let (distance, PowerSeries(series)) = (distance_to_pole(x), log_gamma(x, 2));
    let offset_bound = r * distance.abs_upper() * derivative_bounds::inverse_distance(&distance, r);
    series[1].abs_upper() + series[2].abs_upper().mul_pow2(1) * offset_bound
}

/// Bounds |Γ'(z)| = |ψ(z) Γ(z)| on the disc |z - x| ≤ r. If |ψ| ≤ B there, then log Γ changes by at
/// most B r, so |Γ(z)| ≤ |Γ(x)| e^(B r).
fn gamma_derivative_bound(x: &Ball, r: Magnitude) -> Magnitude {
    let psi = log_gamma_derivative_bound(x, r);
    psi * gamma(x, 0)[0].abs_upper() * derivative_bounds::bounded_frequency(x, psi * r)
}

/// Returns the fields that the entries of J_ORDER and, if `IS_MODIFIED` is set, I_ORDER share.
const fn bessel<const IS_MODIFIED: bool, const ORDER: usize>(shape: FunctionShape) -> Function {
    Function {
        parity: Some(if ORDER == 0 { Parity::Even } else { Parity::Odd }),
        overflow_exponent: if IS_MODIFIED {
            EXPONENTIAL_OVERFLOW_EXPONENT
        } else {
            DEFAULT_OVERFLOW_EXPONENT
        },
        value: |x| Bessel { is_modified: IS_MODIFIED, order: ORDER }.evaluate(x),
        // This is for order 0. An odd function's zero at the origin is handled before this is
        // called.
        exact: |x| x.is_zero().then(|| 1.into()),
        series: |x, y, order| bessel_series(IS_MODIFIED, ORDER, x, y, order),
        // At infinity, √|x| |J(x)| stays below 0.83 for either order.
        rewrite: |x, _| {
            (!IS_MODIFIED)
                .then(|| bounded_oscillation() * Expression::Abs(x.into()).power(ratio(-1, 2)))
        },
        derivative_bound: if IS_MODIFIED {
            derivative_bounds::bounded_growth_rate
        } else {
            derivative_bounds::bounded_frequency
        },
        ..Function::with_shape(shape)
    }
}

/// Returns the Taylor series at x, up to `order`, of the Bessel function J or I of order
/// `bessel_order`. The series of order 0 is computed, and J_1 = -J_0' and I_1 = I_0' follow from
/// it.
///
/// The recurrence is unstable, so it runs at one exact point with extra bits: the midpoint of x, or
/// zero if x is tiny. The coefficients are then widened to hold over the whole ball.
fn bessel_series(
    is_modified: bool,
    bessel_order: usize,
    x: &Real,
    value: Real,
    order: usize,
) -> TaylorResult {
    let sign = if is_modified { 1 } else { -1 };
    let [zeroth, first] = [0, 1].map_each(|order| Bessel { is_modified, order });
    let is_tiny = x.ball.abs_midpoint().exponent() < -i64::from(x.bits());
    let (series, distance) = if is_tiny {
        let next = |c: &[Real], k: usize| c[k - 2].scaled(sign, k * k);
        (
            extend_by_recurrence(vec![x.integer(1), x.integer(0)], order + 1, next),
            x.ball.abs_upper(),
        )
    } else {
        // The recurrence comes from x y'' + y' = ±x y. Each step divides by x, and so loses up to
        // about log2(1/|x|) + 2 bits.
        let lost_bits = (order + 1) as u32 * (2 - x.ball.abs_midpoint().exponent().min(0)) as u32;
        let centre = x.ball.clone().midpoint().with_bits(x.bits() + lost_bits);
        let start = vec![
            zeroth.evaluate(&centre).into(),
            Real::from(first.evaluate(&centre)).scaled(sign, 1),
        ];
        let inverse = Real::from(centre.recip());
        let next = |c: &[Real], k: usize| {
            let derivative_term = c[k - 1].scaled(-((k - 1) as i64).pow(2), 1);
            let sum =
                if k < 3 { derivative_term } else { &derivative_term + &c[k - 3].scaled(sign, 1) };
            (&(&sum * &inverse) + &c[k - 2].scaled(sign, 1)).scaled(1, k * (k - 1))
        };
        (extend_by_recurrence(start, order + 1, next), x.ball.radius())
    };
    // If B bounds every derivative of the function, then coefficient k changes by at most B / k!
    // times the distance from the point of expansion.
    let mut error = distance * zeroth.derivative_bound(&x.ball.clone().widened(distance));
    let mut result = vec![value];
    for k in 1..=order {
        error = error * Magnitude::from_count(k).recip();
        let c = if bessel_order == 0 {
            series[k].clone()
        } else {
            series[k + 1].scaled(sign * (k as i64 + 1), 1)
        };
        result.push(if x.is_zero() { c } else { c.ball.with_bits(x.bits()).widened(error).into() });
    }
    Ok(result)
}
