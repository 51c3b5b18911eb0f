//! Defines the exponential integrals E_1 and Ei, the dilogarithm Li_2, and the complete elliptic
//! integrals K and E of the parameter m = k².
//!
//! The first two have a logarithmic singularity at 0, and the others at 1. DLMF is the NIST Digital
//! Library of Mathematical Functions.

use super::smooth_parts::{COMPLEMENTARY_E, COMPLEMENTARY_K, EXPONENTIAL_INTEGRAL};
use super::taylor::{DifferentialEquation, series_from_midpoint};
use super::{between, euler_gamma, opt_in, pi, value_from_midpoint};
use crate::collect::{CollectVec, MapEach};
use crate::formula::functions::derivative_bounds::{exponential, inverse_distance, sqrt_upper};
use crate::formula::functions::{
    DomainEnd, EXP, EXPONENTIAL_OVERFLOW_EXPONENT, ExponentialForm, Function, FunctionShape, LOG,
    TaylorResult, integer,
};
use crate::formula::{Expression, Real, Symbolic};
use crate::numbers::rational::negate_if_odd;
use crate::numbers::special::integrals::{dilogarithm, elliptic_integrals, exponential_integral};
use crate::numbers::special::series::{self, HypergeometricSeries};
use crate::numbers::{Ball, Magnitude, ratio, to_rational};

/// The principal value of the integral of e^t / t up to x, for any x but 0.
pub static EI: Function = Function {
    name: "ei",
    aliases: &["expi", "expintegralei"],
    latex: r"\mathrm{Ei}",
    poles: Symbolic::is_zero,
    overflow_exponent: EXPONENTIAL_OVERFLOW_EXPONENT,
    value: |x| value_from_midpoint(&EI, x, exponential_integral),
    series: exponential_integral_series,
    logarithmic_point: Some(0),
    rewrite: |x, point| {
        if point.is_infinite() {
            return (point < 0.0).then(|| -(-x).call(&E1));
        }
        let log_of_abs = x.clone().power(to_rational(2)).call(&LOG) / integer(2);
        Some(euler_gamma() + log_of_abs + x.clone() * x.call(&EXPONENTIAL_INTEGRAL))
    },
    derivative_bound: |x, r| exponential(x, r, &Ball::integer(1, 64)) * inverse_distance(x, r),
    exponential_form: ExponentialForm::Growth {
        coefficient_bound: scaled_exponential_integral_bound,
        below_zero: |x| -(-x).call(&E1),
    },
    ..opt_in(FunctionShape::Other)
};

/// Bounds Taylor coefficient k of g(x) = e^-x Ei(x), wherever 0 < 1/x ≤ `inverse`.
///
/// Up to its sign, derivative k of g is the principal value of the integral over t > 0 of φ(t) / (1 - t),
/// with φ(t) = t^k e^(-xt). The part where |1 - t| > 1/2 is at most twice the integral of φ, which makes
/// 2 k! / x^(k+1). The rest is the integral of (φ(1 - u) - φ(1 + u)) / u over 0 < u < 1/2, so by the mean
/// value theorem it is at most the largest |φ'| for |1 - t| ≤ 1/2. There 4t² ≥ 1, which gives
/// |φ'| ≤ 4 (k t^(k+1) + x t^(k+2)) e^(-xt). As t^j e^(-xt) ≤ j! / x^j, this is at most
/// 8 (k + 1)² k! / x^(k+1). Dividing the sum of the two parts by k! gives the coefficient's bound.
fn scaled_exponential_integral_bound(inverse: Magnitude, k: usize) -> Magnitude {
    Magnitude::from_count(2 + 8 * (k + 1) * (k + 1)) * inverse.pow(k as u64 + 1)
}

/// The integral of e^-t / t from a positive x to infinity, which is -Ei(-x).
pub static E1: Function = Function {
    name: "e1",
    aliases: &["exp1"],
    latex: "E_1",
    domain: [DomainEnd::Pole(0), DomainEnd::None],
    value: |x| -(EI.value)(&-x.clone()),
    exact: |x| Some(-&(-x).call(&EI)),
    series: |x, y, order| {
        let reflected = exponential_integral_series(&-x, -&y, order)?;
        Ok(reflected.iter().enumerate().map_to_vec(|(k, c)| c.scaled(negate_if_odd(-1, k), 1)))
    },
    logarithmic_point: Some(0),
    rewrite: |x, point| {
        Some(match point.is_finite() {
            true => {
                x.clone() * (-x.clone()).call(&EXPONENTIAL_INTEGRAL) - euler_gamma() - x.call(&LOG)
            }
            // For every positive x, e^x E_1(x) lies between 1 / (x + 1) and 1 / x (DLMF 6.8.2).
            false => (-x.clone()).call(&EXP) / (x + between(0.0, 1.0)),
        })
    },
    derivative_bound: |x, r| (EI.derivative_bound)(&-x.clone(), r),
    // e^x E_1(x) is the integral over t > 0 of e^(-xt) / (1 + t).
    exponential_form: ExponentialForm::Tail { rates: [-1, 0], majorant: None },
    ..opt_in(FunctionShape::Monotonic)
};

/// The dilogarithm Σ x^k / k², continued to every x ≤ 1.
pub static LI2: Function = Function {
    name: "li2",
    latex: r"\mathrm{Li}_2",
    domain: [DomainEnd::None, DomainEnd::Closed(1)],
    value: |x| value_from_midpoint(&LI2, x, dilogarithm),
    exact: exact_dilogarithm,
    series: |x, y, order| DILOGARITHM_TAYLOR.series(&LI2, x, y, order),
    logarithmic_point: Some(1),
    // These are the reflection and the inversion formulas of DLMF 25.12(i).
    rewrite: |x, point| {
        let zeta_of_two = pi() * pi() / integer(6);
        Some(if point.is_finite() {
            let complement = integer(1) - x.clone();
            zeta_of_two - x.call(&LOG) * complement.clone().call(&LOG) - complement.call(&LI2)
        } else {
            let log_squared = (-x.clone()).call(&LOG).power(to_rational(2));
            -(zeta_of_two + log_squared / integer(2) + (integer(1) / x).call(&LI2))
        })
    },
    // The derivative is the integral of 1 / (1 - zt) over [0, 1], so it is at most log(g) / (g - 1).
    derivative_bound: |x, r| bound_by_gap(x, r, |g| g.max(Magnitude::ONE).recip().mul_pow2(1)),
    ..opt_in(FunctionShape::Monotonic)
};

/// The integral of 1 / Δ over θ from 0 to π/2, where Δ² = 1 - m sin² θ.
pub static ELLIPK: Function = Function {
    name: "ellipk",
    aliases: &["elliptick", "elliptic_k"],
    latex: "K",
    domain: [DomainEnd::None, DomainEnd::Pole(1)],
    value: |x| value_from_midpoint(&ELLIPK, x, |m| elliptic_integrals(m)[0].clone()),
    exact: |x| x.is_zero().then(half_pi),
    series: |x, y, order| ELLIPTIC_K_TAYLOR.series(&ELLIPK, x, y, order),
    logarithmic_point: Some(1),
    rewrite: |x, point| {
        let z = integer(1) - x.clone();
        Some(match point.is_finite() {
            true => z.clone().call(&ELLIPK) * elliptic_log(&z) - z.call(&COMPLEMENTARY_K),
            false => (-x / z.clone()).call(&ELLIPK) * z.power(ratio(-1, 2)),
        })
    },
    // On the disc |Δ²| ≥ cos² θ + g sin² θ, so the derivative is at most K(1 - g) / 2g.
    derivative_bound: |x, r| bound_by_gap(x, r, |g| elliptic_decay(g) * g.recip()),
    ..opt_in(FunctionShape::Monotonic)
};

/// The integral of Δ over θ from 0 to π/2, where Δ² = 1 - m sin² θ.
pub static ELLIPE: Function = Function {
    name: "ellipe",
    aliases: &["elliptice", "elliptic_e"],
    latex: "E",
    domain: [DomainEnd::None, DomainEnd::Closed(1)],
    value: |x| value_from_midpoint(&ELLIPE, x, |m| elliptic_integrals(m)[1].clone()),
    exact: |x| x.is_zero().then(half_pi).or_else(|| (*x == 1.into()).then(|| 1.into())),
    series: |x, y, order| ELLIPTIC_E_TAYLOR.series(&ELLIPE, x, y, order),
    logarithmic_point: Some(1),
    rewrite: |x, point| {
        let z = integer(1) - x.clone();
        Some(if point.is_finite() {
            let log_term = (z.clone().call(&ELLIPK) - z.clone().call(&ELLIPE)) * elliptic_log(&z);
            integer(1) + log_term - z.clone() * z.call(&COMPLEMENTARY_E) / integer(2)
        } else {
            (-x / z.clone()).call(&ELLIPE) * z.power(ratio(1, 2))
        })
    },
    // The derivative is the integral of -sin² θ / 2Δ, so it is at most K(1 - g) / 2.
    derivative_bound: |x, r| bound_by_gap(x, r, elliptic_decay),
    ..opt_in(FunctionShape::Monotonic)
};

/// Returns the Taylor series of Ei, whose derivative e^x / x satisfies x y'' + (1 - x) y' = 0.
fn exponential_integral_series(x: &Real, value: Real, order: usize) -> TaylorResult {
    let equation =
        DifferentialEquation { polynomials: [[0; 3], [1, -1, 0], [0, 1, 0]], right_side: 0 };
    // The equation does not involve y itself, and the given value replaces the first coefficient.
    let start = |x: &Ball| [Ball::integer(0, x.bits()), x.exp() / x];
    let at_midpoint = |x: &Ball| equation.taylor_coefficients(x, order, start);
    series_from_midpoint(&EI, x, value, order, x.ball.abs_lower(), &at_midpoint)
}

/// Returns Li_2 at 0, ±1 and 1/2, where it has closed forms.
fn exact_dilogarithm(x: &Symbolic) -> Option<Symbolic> {
    let twelfths = |count: i32| &(&Symbolic::pi() * &Symbolic::pi()) * &ratio(count, 12).into();
    match x.to_rational()? {
        x if x == to_rational(0) => Some(0.into()),
        x if x == to_rational(1) => Some(twelfths(2)),
        x if x == to_rational(-1) => Some(twelfths(-1)),
        x if x == ratio(1, 2) => {
            let log = Symbolic::from(2).log()?;
            Some(&twelfths(1) - &(&(&log * &log) * &x.into()))
        }
        _ => None,
    }
}

fn half_pi() -> Symbolic {
    &Symbolic::pi() * &ratio(1, 2).into()
}

/// Returns log(16 / z) / π.
fn elliptic_log(z: &Expression) -> Expression {
    -(z.clone() / integer(16)).call(&LOG) / pi()
}

/// Returns `factor(g)` times 2 + |⌊log2 g⌋|, where 1 - g bounds the real parts on the disc. The
/// result is infinite unless g is positive.
fn bound_by_gap(x: &Ball, r: Magnitude, factor: fn(Magnitude) -> Magnitude) -> Magnitude {
    match x.add_integer(-1).abs_lower().sub_down(r) {
        gap if gap.is_zero() => Magnitude::INFINITE,
        gap => factor(gap) * Magnitude::from_f64((2 + gap.exponent().unsigned_abs()) as f64),
    }
}

/// Returns 1 / √max(g, 1), with which [`bound_by_gap`] bounds K(1 - g). That is because K(1 - g) ≤
/// π/2 - log √g for g ≤ 1 (DLMF 19.9.1), and K(1 - g) = K(1 - 1/g) / √g.
fn elliptic_decay(gap: Magnitude) -> Magnitude {
    sqrt_upper(gap.max(Magnitude::ONE).recip())
}

/// How to compute the Taylor series of a function that is singular at 1 and regular at 0, although
/// its differential equation is singular at both.
struct RegularSolution {
    equation: DifferentialEquation,
    /// Returns the value and the derivative at an exact point other than 0 and 1.
    start: fn(&Ball) -> [Ball; 2],
    /// The series F from which the function is built near zero.
    series: &'static HypergeometricSeries,
    /// Returns a and b such that the function is (a + b x) F(x), plus a constant.
    multiplier: fn() -> [Symbolic; 2],
}

/// Within 2 to this power of zero, the recurrence would lose so many bits that the power series is
/// quicker.
const POWER_SERIES_EXPONENT: i64 = -5;

static DILOGARITHM_TAYLOR: RegularSolution = RegularSolution {
    equation: DifferentialEquation { polynomials: [[0; 3], [1, -1, 0], [0, 1, -1]], right_side: 1 },
    // The equation does not involve y itself, so its value is not needed.
    start: |x| [Ball::integer(0, x.bits()), -(-x.add_integer(-1)).ln() / x],
    series: &series::DILOGARITHM,
    multiplier: || [0.into(), 1.into()],
};

/// The equations and the derivatives of K and E are those of DLMF 19.4, written in m.
static ELLIPTIC_K_TAYLOR: RegularSolution = RegularSolution {
    equation: DifferentialEquation {
        polynomials: [[-1, 0, 0], [4, -8, 0], [0, 4, -4]],
        right_side: 0,
    },
    start: |m| {
        let [k, e] = elliptic_integrals(m);
        let slope = -((e / m.add_integer(-1) + &k) / m).mul_pow2(-1);
        [k, slope]
    },
    series: &series::ELLIPTIC_K,
    multiplier: || [half_pi(), 0.into()],
};

static ELLIPTIC_E_TAYLOR: RegularSolution = RegularSolution {
    equation: DifferentialEquation {
        polynomials: [[1, 0, 0], [4, -4, 0], [0, 4, -4]],
        right_side: 0,
    },
    start: |m| {
        let [k, e] = elliptic_integrals(m);
        let slope = ((&e - k) / m).mul_pow2(-1);
        [e, slope]
    },
    series: &series::ELLIPTIC_E,
    multiplier: || [0.into(), &half_pi() * &ratio(-1, 4).into()],
};

impl RegularSolution {
    fn series(&self, function: &Function, x: &Real, value: Real, order: usize) -> TaylorResult {
        let clearance = x.ball.add_integer(-1).abs_lower();
        let exponent = x.ball.abs_midpoint().exponent();
        if exponent >= POWER_SERIES_EXPONENT {
            // The equation's other solution is singular at 0, and its coefficients grow like
            // 1 / |x|^k, so it magnifies the rounding errors by as much.
            let bits = x.bits() + order as u32 * (-exponent).max(0) as u32;
            let at_midpoint =
                |x: &Ball| self.equation.taylor_coefficients(&x.with_bits(bits), order, self.start);
            return series_from_midpoint(function, x, value, order, clearance, &at_midpoint);
        }
        let [a, b] = (self.multiplier)().map_each(|factor| Real::from_exact(factor, x.bits()));
        let (a, b) = (a?, b?);
        // This multiplies the Taylor series of F at x by a + b x. The constant term is not needed.
        let multiplied = |x: &Real, f: Vec<Real>| {
            let at_x = &a + &(&b * x);
            let higher = f.windows(2).map(|pair| &(&at_x * &pair[1]) + &(&b * &pair[0]));
            [value.clone()].into_iter().chain(higher).collect_vec()
        };
        if x.is_zero() && x.exact.is_some() {
            let exact = self.series.exact_coefficients(order);
            return Ok(multiplied(x, exact.iter().map_to_vec(|c| Real::rational(c, x.bits()))));
        }
        let at_midpoint = |x: &Ball| {
            let f = self.series.taylor_coefficients(x, order).into_iter().map(Real::from);
            multiplied(&x.clone().into(), f.collect_vec()).into_iter().map_to_vec(|c| c.ball)
        };
        series_from_midpoint(function, x, value.clone(), order, clearance, &at_midpoint)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// As g' = 1/x - g, the Taylor coefficients satisfy (k + 1) g_(k+1) = (-1)^k / x^(k+1) - g_k.
    #[test]
    fn the_taylor_coefficients_of_the_scaled_exponential_integral_are_within_their_bound() {
        for x in [0.001, 0.3, 1.0, 2.5, 7.0, 20.0, 45.0, 300.0].map(|x| Ball::float(x, 600)) {
            let mut coefficient = exponential_integral(&x) / x.exp();
            let mut of_reciprocal = x.recip();
            for k in 0..50 {
                let bound = scaled_exponential_integral_bound(x.abs_lower().recip(), k);
                assert!(coefficient.abs_upper() <= bound, "coefficient {k} at {x:?}");
                coefficient = (&of_reciprocal - coefficient) / (k + 1);
                of_reciprocal = -of_reciprocal / &x;
            }
        }
    }
}
