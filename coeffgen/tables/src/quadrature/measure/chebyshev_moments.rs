//! Encloses the Chebyshev moments of a weight function with powers and logarithms at both ends:
//!
//! ```text
//! M_k = ∫ T_k(2t - 1) t^α (1 - t)^β (-log t)^l (-log(1 - t))^m dt,  over [0, 1].
//! ```
//!
//! Quadrature rules for such a weight times a smooth factor are built from these moments.
//!
//! The logarithms come from differentiating with respect to the exponents. M_k is l! m! times the
//! coefficient of ε^l η^m in the moment of t^(α - ε) (1 - t)^(β - η). So the computation runs on
//! truncated power series in ε and η, starting from Euler's beta function at k = 0.

use crate::collect::{CollectVec, MapEach};
use crate::numbers::rational::{binomial, factorial, floor_to_usize};
use crate::numbers::{Ball, PowerSeries, Rational, dot, gamma, to_rational};
use crate::work::{self, WorkLimitError};

/// A truncated power series in two variables. Entry `[i][j]` is the coefficient of ε^i η^j.
type BivariateSeries = Vec<Vec<Ball>>;

/// Returns M_k for k below `count`, given `exponents` = [α, β].
///
/// The derivative of T_k(2t - 1) t^(α + 1) (1 - t)^(β + 1) has the integral 0. Without logarithms,
/// and with s = α + β + 2 and M_(-1) = M_1, that gives the recurrence
///
/// ```text
/// (s + k) M_(k+1) = 2 (α - β) M_k - (s - k) M_(k-1).
/// ```
///
/// For the series, s becomes s - ε - η, and α - β becomes α - β - ε + η.
pub(super) fn chebyshev_moments(
    exponents: &[Rational; 2],
    [l, m]: [usize; 2],
    count: usize,
    bits: u32,
) -> Result<Vec<Ball>, WorkLimitError> {
    let [alpha, beta] = exponents;
    let working_bits =
        bits + guard_bits(floor_to_usize(alpha) + floor_to_usize(beta) + l + m, count);
    let s = Ball::rational(&(alpha + beta + to_rational(2)), working_bits);
    let alpha_minus_beta = Ball::rational(&(alpha - beta), working_bits);
    let zero = Ball::integer(0, working_bits);
    // These give the coefficient of ε^i η^j in ε times a series, and in η times it.
    let times_epsilon = |series: &BivariateSeries, i: usize, j: usize| {
        if i > 0 { series[i - 1][j].clone() } else { zero.clone() }
    };
    let times_eta = |series: &BivariateSeries, i: usize, j: usize| {
        if j > 0 { series[i][j - 1].clone() } else { zero.clone() }
    };

    let mut current = beta_series(exponents, [l, m], working_bits);
    let mut previous = vec![vec![zero.clone(); m + 1]; l + 1];
    let mut moments = Vec::new();
    for k in 0..count {
        work::check()?;
        moments.push((&current[l][m] * &(factorial(l) * factorial(m))).with_bits(bits));
        let (s_plus_k, s_minus_k) = (&s + Ball::integer(k, 64), &s - Ball::integer(k, 64));
        // At k = 0, M_(-1) = M_1 reduces the recurrence to s M_1 = (α - β) M_0, with no factor 2.
        let doublings = i64::from(k > 0);
        let mut next = previous.clone();
        for (i, j) in (0..=l).flat_map(|i| (0..=m).map(move |j| (i, j))) {
            let current_term = &alpha_minus_beta * &current[i][j] - times_epsilon(&current, i, j)
                + times_eta(&current, i, j);
            let previous_term = &s_minus_k * &previous[i][j]
                - times_epsilon(&previous, i, j)
                - times_eta(&previous, i, j);
            let right_side = current_term.mul_pow2(doublings) - previous_term;
            // Dividing by s + k - ε - η uses the lower coefficients of the quotient, which are
            // known.
            next[i][j] =
                (right_side + times_epsilon(&next, i, j) + times_eta(&next, i, j)) / &s_plus_k;
        }
        (current, previous) = (next, current);
    }
    Ok(moments)
}

/// Estimates the bits that `count` steps of the recurrence lose, given the sum of α, β, l and m.
///
/// The radii grow like k to twice the power s + l + m, but by no more than about three bits in a
/// step.
fn guard_bits(sum_of_exponents: usize, count: usize) -> u32 {
    let polynomial_growth = 2 * (sum_of_exponents + 2) * (count.ilog2() as usize + 1);
    polynomial_growth.min(3 * count) as u32
}

/// Returns B(a - ε, b - η) = Γ(a - ε) Γ(b - η) / Γ(a + b - ε - η) up to ε^l η^m, where a = α + 1
/// and b = β + 1.
fn beta_series(exponents: &[Rational; 2], [l, m]: [usize; 2], bits: u32) -> BivariateSeries {
    let [a, b] = exponents.each_ref().map_each(|exponent| exponent + to_rational(1));
    match (l, m) {
        (_, 0) => return gamma::beta(&a, &b, l, bits).0.into_iter().map_to_vec(|c| vec![c]),
        (0, _) => return vec![gamma::beta(&b, &a, m, bits).0],
        _ => {}
    }
    let gamma_a = gamma::log_gamma_descending(&a, l, bits).exp().0;
    let gamma_b = gamma::log_gamma_descending(&b, m, bits).exp().0;
    // The reciprocal of the denominator is a series in ε + η, which the binomial theorem expands.
    let PowerSeries(log_denominator) = gamma::log_gamma_descending(&(a + b), l + m, bits);
    let reciprocal = PowerSeries(log_denominator.into_iter().map_to_vec(|c| -c)).exp().0;
    let tabulate = |coefficient: &dyn Fn(usize, usize) -> Ball| -> BivariateSeries {
        (0..=l).map_to_vec(|i| (0..=m).map_to_vec(|j| coefficient(i, j)))
    };
    // Multiplying by Γ(b - η) is a convolution in j, and multiplying by Γ(a - ε) is one in i.
    let with_gamma_b = tabulate(&|i, j| {
        let row: Vec<Ball> = (0..=j).map_to_vec(|q| &reciprocal[i + q] * &binomial(i + q, q));
        dot(row.iter().rev().zip(&gamma_b), bits)
    });
    tabulate(&|i, j| dot(with_gamma_b[..=i].iter().rev().map(|row| &row[j]).zip(&gamma_a), bits))
}
