//! The error function, Γ, and Bessel functions.

use num_bigint::Sign;
use num_traits::{Signed, ToPrimitive};

use super::series::{continued, integral, tangent};
use super::{
    EXP, EXPONENTIAL, Function, FunctionShape, LOG, Parity, SIN, TaylorResult, USUAL,
    derivative_bounds, integer, odd_terms, swing,
};
use crate::formula::{Expression, Real, Symbolic};
use crate::numbers::constants::pi;
use crate::numbers::gamma::log_gamma_of_ball;
use crate::numbers::rational::{factorial, negate_if_odd};
use crate::numbers::{Ball, Bessel, Interval, Magnitude, PowerSeries, ratio, to_rational};

pub(crate) static ERF: Function = Function {
    name: "erf",
    latex: r"\mathrm{erf}",
    parity: Some(Parity::Odd),
    value: Ball::erf,
    series: |x, y, order| error_series(x, y, 2, order),
    derivative_bound: derivative_bounds::bell,
    rewritten: |x, place| Some(odd_terms(x, place, |x| integer(1) - x.call(&ERFC))),
    ..USUAL
};

pub(crate) static ERFC: Function = Function {
    name: "erfc",
    latex: r"\mathrm{erfc}",
    value: Ball::erfc,
    exact: |x| Some(&Symbolic::from(1) - &x.call(&ERF)),
    series: |x, y, order| error_series(x, y, -2, order),
    derivative_bound: derivative_bounds::bell,
    rewritten: |x, place| {
        // For a positive x it lies between 0 and e^(-x²).
        let share =
            Expression::Enclosure(Ball::float(0.5, 64).widened(Magnitude::power_of_two(-1)));
        let tail = share * (-x.power(to_rational(2))).call(&EXP);
        Some(if place < 0.0 { integer(2) - tail } else { tail })
    },
    ..USUAL
};

pub(crate) static GAMMA: Function = Function {
    name: "gamma",
    aliases: &["tgamma"],
    latex: r"\Gamma",
    poles: is_pole_of_gamma,
    shape: FunctionShape::Other,
    reach: EXPONENTIAL,
    value: |x| gamma(x, 0).remove(0),
    exact: exact_gamma,
    series: |x, y, order| Ok(starting_with(y, gamma(&x.ball, order))),
    derivative_bound: gamma_slope,
    rewritten: |x, place| {
        let pi = || Expression::Constant(Symbolic::pi());
        place
            .is_finite()
            .then(|| pi() / (pi() * x.clone()).call(&SIN) / (integer(1) - x).call(&GAMMA))
    },
    ..USUAL
};

/// The logarithm of |Γ|, as in C.
pub(crate) static LGAMMA: Function = Function {
    name: "lgamma",
    aliases: &["gammaln", "loggamma"],
    latex: r"\log\Gamma",
    poles: is_pole_of_gamma,
    shape: FunctionShape::Other,
    value: |x| log_gamma(x, 0).0.remove(0),
    exact: |x| {
        x.call(&GAMMA).log().filter(|_| x.to_rational().is_none_or(|x| x.abs() < to_rational(100)))
    },
    series: |x, y, order| Ok(starting_with(y, log_gamma(&x.ball, order).0)),
    derivative_bound: log_gamma_slope,
    rewritten: |x, _| Some(Expression::Abs(x.call(&GAMMA).into()).call(&LOG)),
    ..USUAL
};

pub(crate) static J0: Function =
    Function { name: "j0", latex: "J_0", shape: FunctionShape::Wave, ..bessel::<false, 0>() };

pub(crate) static J1: Function =
    Function { name: "j1", latex: "J_1", shape: FunctionShape::Wave, ..bessel::<false, 1>() };

pub(crate) static I0: Function =
    Function { name: "i0", latex: "I_0", shape: FunctionShape::Valley, ..bessel::<true, 0>() };

pub(crate) static I1: Function = Function { name: "i1", latex: "I_1", ..bessel::<true, 1>() };

/// The derivative d = factor e^(-x²) / √π has d' = -2x d.
fn error_series(x: &Real, value: Real, factor: i64, order: usize) -> TaylorResult {
    let bell = match x.exact {
        Some(_) => (-&(x * x)).call(&EXP)?,
        None => EXP
            .range(&Interval::from_ball(&x.ball)?.pow_rational(&to_rational(2))?.negated())?
            .to_ball()
            .into(),
    };
    let first = (&bell * &Real::pi(x.bits()).power(&ratio(-1, 2))?).scaled(factor, 1);
    let second = (x * &first).scaled(-2, 1);
    let next = |d: &[Real], k: usize| (&(x * &d[k - 1]) + &d[k - 2]).scaled(-2, k);
    Ok(integral(value, &continued(vec![first, second], order - 1, next)))
}

fn starting_with(value: Real, series: Vec<Ball>) -> Vec<Real> {
    [value].into_iter().chain(series.into_iter().skip(1).map(Real::from)).collect()
}

fn is_pole_of_gamma(x: &Symbolic) -> bool {
    x.to_rational().is_some_and(|x| x.is_integer() && !x.is_positive())
}

/// At integers and half-integers, while that is short.
fn exact_gamma(x: &Symbolic) -> Option<Symbolic> {
    let twice =
        Some(x.to_rational()? * to_rational(2)).filter(|twice| twice.is_integer())?.to_i16()?;
    let n = usize::from((twice >> 1).unsigned_abs());
    if twice % 2 == 0 {
        return (twice > 0 && n < 10_000).then(|| to_rational(factorial(n - 1)).into());
    }
    // Γ(1/2 + n) = √π (2n - 1)!! / 2^n, and Γ(1/2 - n) Γ(1/2 + n) = (-1)^n π.
    let odd = (n < 1000).then(|| (0..n).map(|k| 2 * k + 1).product::<num_bigint::BigInt>())?;
    let rising = to_rational(odd) / to_rational(2).pow(n as i32);
    let multiple = if twice > 0 { rising } else { negate_if_odd(rising.recip(), n) };
    Some(&Symbolic::pi().power(&ratio(1, 2))? * &multiple.into())
}

/// With the bits that the size of log Γ and of πx take.
fn with_room(x: &Ball) -> Ball {
    x.with_bits(x.bits() + 8 + x.abs_midpoint().exponent().clamp(0, 64) as u32)
}

fn is_reflected(x: &Ball) -> bool {
    x.midpoint_is_negative() || x.abs_midpoint().exponent() < -10
}

fn log_gamma(x: &Ball, order: usize) -> PowerSeries {
    if !is_reflected(x) {
        return log_gamma_of_ball(x, order);
    }
    // Γ(x) Γ(1 - x) = π / sin πx. The slope of -log |sin a| is -cot a, for which y' = 1 + y².
    let (bits, x) = (x.bits(), with_room(x));
    let (pi, mirrored) = (pi(x.bits()), log_gamma_of_ball(&-x.add_integer(-1), order));
    let (sine, cosine) = ((&pi * &x).sin(), (&pi * &x).cos());
    let slopes = tangent((-cosine / &sine).into(), sine.recip().pow(2).into(), 1, order);
    let own = integral((&pi / sine.abs()).ln().into(), &slopes);
    let mut scale = Ball::integer(1, x.bits());
    let series = own.iter().zip(mirrored.0).enumerate().map(|(k, (own, mirrored))| {
        let coefficient = &own.ball * &scale - negate_if_odd(mirrored, k);
        scale = &scale * &pi;
        coefficient.with_bits(bits)
    });
    PowerSeries(series.collect())
}

fn gamma(x: &Ball, order: usize) -> Vec<Ball> {
    let roomy = with_room(x);
    let sine = is_reflected(x).then(|| (pi(roomy.bits()) * &roomy).sin());
    let sign = sine.map_or(Some(Sign::Plus), |sine| sine.sign());
    let PowerSeries(series) = log_gamma(&roomy, order).exp();
    let signed = |c: Ball| match sign {
        Some(Sign::Plus) => c.with_bits(x.bits()),
        Some(Sign::Minus) => -c.with_bits(x.bits()),
        _ => Ball::indeterminate(x.bits()),
    };
    series.into_iter().map(signed).collect()
}

/// ψ(z) - ψ(x) = Σ (z - x) / ((z + k) (x + k)), and |z + k| >= |x + k| (1 - r/d) where d is the
/// distance to the nearest pole. So that is at most ψ'(x) r d / (d - r).
fn log_gamma_slope(x: &Ball, r: Magnitude) -> Magnitude {
    let (pi, PowerSeries(series)) = (pi(x.bits()), log_gamma(x, 2));
    let distance = match x.midpoint_is_negative() {
        true => derivative_bounds::from_half_turns(&(&pi * x).sin(), &(&pi * x).cos()) / &pi,
        false => x.clone(),
    };
    let spread = r * distance.abs_upper() * derivative_bounds::nearness(&distance, r);
    series[1].abs_upper() + series[2].abs_upper().mul_pow2(1) * spread
}

/// Γ' = ψ Γ, and log Γ moves by at most r times the bound on ψ.
fn gamma_slope(x: &Ball, r: Magnitude) -> Magnitude {
    let psi = log_gamma_slope(x, r);
    psi * gamma(x, 0)[0].abs_upper() * derivative_bounds::wave(x, psi * r)
}

const fn bessel<const IS_MODIFIED: bool, const ORDER: usize>() -> Function {
    Function {
        parity: Some(if ORDER == 0 { Parity::Even } else { Parity::Odd }),
        reach: if IS_MODIFIED { EXPONENTIAL } else { USUAL.reach },
        value: |x| Bessel { is_modified: IS_MODIFIED, order: ORDER }.evaluate(x),
        exact: |x| x.is_zero().then(|| 1.into()),
        series: |x, y, order| bessel_series(IS_MODIFIED, ORDER, x, y, order),
        // √|x| |J(x)| is below 0.83 for either order.
        rewritten: |x, _| {
            (!IS_MODIFIED).then(|| swing() * Expression::Abs(x.into()).power(ratio(-1, 2)))
        },
        derivative_bound: if IS_MODIFIED {
            derivative_bounds::growth
        } else {
            derivative_bounds::wave
        },
        ..USUAL
    }
}

/// The function of order 1 is the derivative of that of order 0, but for J's sign.
fn bessel_series(
    is_modified: bool,
    kind: usize,
    x: &Real,
    value: Real,
    order: usize,
) -> TaylorResult {
    let sign = if is_modified { 1 } else { -1 };
    let [zeroth, first] = [0, 1].map(|order| Bessel { is_modified, order });
    let is_tiny = x.ball.abs_midpoint().exponent() < -i64::from(x.bits());
    let (series, distance) = if is_tiny {
        let next = |c: &[Real], k: usize| c[k - 2].scaled(sign, k * k);
        (continued(vec![x.integer(1), x.integer(0)], order + 1, next), x.ball.abs_upper())
    } else {
        // From x y'' + y' = ±x y, each step of which loses the bits of 1 / x.
        let lost = (order + 1) as u32 * (2 - x.ball.abs_midpoint().exponent().min(0)) as u32;
        let centre = x.ball.clone().midpoint().with_bits(x.bits() + lost);
        let start = vec![
            zeroth.evaluate(&centre).into(),
            Real::from(first.evaluate(&centre)).scaled(sign, 1),
        ];
        let inverse = Real::from(centre.recip());
        let next = |c: &[Real], k: usize| {
            let slope = c[k - 1].scaled(-((k - 1) as i64).pow(2), 1);
            let sum = if k < 3 { slope } else { &slope + &c[k - 3].scaled(sign, 1) };
            (&(&sum * &inverse) + &c[k - 2].scaled(sign, 1)).scaled(1, k * (k - 1))
        };
        (continued(start, order + 1, next), x.ball.radius())
    };
    // Coefficient k has a slope of at most the bound on the derivatives over k!.
    let mut error = distance * zeroth.derivative_bound(&x.ball.clone().widened(distance));
    let mut result = vec![value];
    for k in 1..=order {
        error = error * Magnitude::from_count(k).recip();
        let c = if kind == 0 {
            series[k].clone()
        } else {
            series[k + 1].scaled(sign * (k as i64 + 1), 1)
        };
        result.push(if x.is_zero() { c } else { c.ball.with_bits(x.bits()).widened(error).into() });
    }
    Ok(result)
}
