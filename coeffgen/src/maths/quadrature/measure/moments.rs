//! The moments of powers and logarithms at both ends against the Chebyshev polynomials.

use crate::numbers::rational::{binomial, factorial, floor_to_usize};
use crate::numbers::{Ball, PowerSeries, Rational, dot, gamma, to_rational};
use crate::work::{self, WorkLimitError};

/// A series in ε and η, by powers of ε and then of η.
type Series = Vec<Vec<Ball>>;

/// The integrals M_k of T_k(2t - 1) t^α (1 - t)^β (-log t)^l (-log(1 - t))^m over [0, 1].
///
/// They are l! m! [ε^l η^m] of those of t^(α - ε) (1 - t)^(β - η). The derivative of T_k times
/// t^(α + 1) (1 - t)^(β + 1) has the integral 0. With s = α + β + 2 and M_(-1) = M_1, that says
///
/// ```text
/// (s + k) M_(k+1) = 2 (α - β) M_k - (s - k) M_(k-1).
/// ```
pub(super) fn chebyshev_moments(
    powers: &[Rational; 2],
    [l, m]: [usize; 2],
    count: usize,
    bits: u32,
) -> Result<Vec<Ball>, WorkLimitError> {
    let [alpha, beta] = powers;
    // Radii grow through the steps like a power of k.
    let working = bits
        + (2 * (floor_to_usize(alpha) + floor_to_usize(beta) + l + m + 2)
            * (count.ilog2() as usize + 1))
            .min(3 * count) as u32;
    let (s, gap) = (
        Ball::rational(&(alpha + beta + to_rational(2)), working),
        Ball::rational(&(alpha - beta), working),
    );
    let zero = Ball::integer(0, working);
    // The coefficient at (i, j) of ε times a series, and of η times it.
    let lower = |series: &Series, i: usize, j: usize| {
        let by_epsilon = i.checked_sub(1).map_or(&zero, |i| &series[i][j]).clone();
        (by_epsilon, j.checked_sub(1).map_or(&zero, |j| &series[i][j]).clone())
    };
    let (mut current, mut before) =
        (beta_series(powers, [l, m], working), vec![vec![zero.clone(); m + 1]; l + 1]);
    let mut moments = Vec::new();
    for k in 0..count {
        work::check()?;
        moments.push((&current[l][m] * &(factorial(l) * factorial(m))).with_bits(bits));
        let (above, below) = (&s + Ball::integer(k, 64), &s - Ball::integer(k, 64));
        let mut next = before.clone();
        for (i, j) in (0..=l).flat_map(|i| (0..=m).map(move |j| (i, j))) {
            let [own, earlier, later] =
                [&current, &before, &next].map(|series| lower(series, i, j));
            let from_current = (&gap * &current[i][j] - own.0 + own.1).mul_pow2((k > 0).into());
            let from_before = &below * &before[i][j] - earlier.0 - earlier.1;
            next[i][j] = (from_current - from_before + later.0 + later.1) / &above;
        }
        (current, before) = (next, current);
    }
    Ok(moments)
}

/// B(α + 1 - ε, β + 1 - η).
fn beta_series(powers: &[Rational; 2], [l, m]: [usize; 2], bits: u32) -> Series {
    let [a, b] = powers.each_ref().map(|power| power + to_rational(1));
    match (l, m) {
        (_, 0) => return gamma::beta(&a, &b, l, bits).0.into_iter().map(|c| vec![c]).collect(),
        (0, _) => return vec![gamma::beta(&b, &a, m, bits).0],
        _ => {}
    }
    let (first, second) = (
        gamma::log_gamma_descending(&a, l, bits).exp().0,
        gamma::log_gamma_descending(&b, m, bits).exp().0,
    );
    // 1/Γ(a + b - ε - η), by powers of ε + η.
    let PowerSeries(log) = gamma::log_gamma_descending(&(a + b), l + m, bits);
    let inverse = PowerSeries(log.into_iter().map(|c| -c).collect()).exp().0;
    let with_second = |i: usize, j: usize| {
        let row: Vec<Ball> = (0..=j).map(|q| &inverse[i + q] * &binomial(i + q, q)).collect();
        dot(row.iter().rev().zip(&second), bits)
    };
    let halfway: Series = (0..=l).map(|i| (0..=m).map(|j| with_second(i, j)).collect()).collect();
    let with_both =
        |i: usize, j: usize| dot(halfway[..=i].iter().rev().map(|row| &row[j]).zip(&first), bits);
    (0..=l).map(|i| (0..=m).map(|j| with_both(i, j)).collect()).collect()
}
