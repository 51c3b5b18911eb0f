//! Arithmetic on polynomials in the Chebyshev basis, with balls as coefficients. A polynomial is the
//! list of its p_k in Σ p_k T_k(y), in which p_0 is not to be halved.

use crate::collect::CollectVec;
use crate::numbers::rational::negate_if_odd;
use crate::numbers::{Ball, Magnitude, Rational};
use crate::work::{self, WorkLimitError};

/// Returns Σ |p_k|, which bounds the polynomial on [-1, 1].
pub(super) fn abs_sum(p: &[Ball]) -> Magnitude {
    p.iter().sum_of(Ball::abs_upper)
}

/// Returns p(-y).
pub(super) fn reflected(p: &[Ball]) -> Vec<Ball> {
    p.iter().enumerate().map_to_vec(|(k, c)| negate_if_odd(c.clone(), k))
}

/// Returns p q, by T_j T_k = (T_(j+k) + T_|j-k|) / 2.
pub(super) fn product(p: &[Ball], q: &[Ball], bits: u32) -> Result<Vec<Ball>, WorkLimitError> {
    let mut sums = vec![Ball::integer(0, bits); p.len() + q.len() - 1];
    let q: Vec<Ball> = q.iter().map_to_vec(|c| c.with_bits(bits));
    for (j, p) in p.iter().enumerate().filter(|(_, c)| !c.is_zero()) {
        work::check()?;
        let half = p.with_bits(bits).mul_pow2(-1);
        for (k, q) in q.iter().enumerate().filter(|(_, c)| !c.is_zero()) {
            let term = &half * q;
            for n in [j + k, j.abs_diff(k)] {
                sums[n] = &sums[n] + &term;
            }
        }
    }
    Ok(sums)
}

/// Returns p(`offset` + `slope` y), with errors of about 2^-bits of the largest coefficient of p.
///
/// This is Clenshaw's recurrence b_k = p_k + 2 z b_(k+1) - b_(k+2), in which z is the linear
/// function and each b_k is a polynomial in y.
pub(super) fn substituted(
    p: &[Ball],
    offset: &Rational,
    slope: &Rational,
    bits: u32,
) -> Result<Vec<Ball>, WorkLimitError> {
    // The radii grow by a factor of at most 2 max |z| + 1 in each step.
    let max_z = Ball::rational(offset, 64).abs_upper() + Ball::rational(slope, 64).abs_upper();
    let bits = bits + (max_z.mul_pow2(1) + Magnitude::ONE).pow(p.len() as u64).exponent() as u32;
    let zero = Ball::integer(0, bits);
    let (mut next, mut after_next): (Vec<Ball>, Vec<Ball>) = Default::default();
    for (k, coefficient) in p.iter().enumerate().rev() {
        work::check()?;
        let b = |j: usize| next.get(j).unwrap_or(&zero);
        let step = |j: usize| {
            // This is coefficient j of 2 y b, by 2 y T_i = T_(i+1) + T_|i-1|.
            let neighbours = match j {
                0 => b(1).clone(),
                1 => b(0).clone().mul_pow2(1) + b(2),
                _ => b(j - 1) + b(j + 1),
            };
            let twice_z_b = neighbours * slope + (b(j) * offset).mul_pow2(1);
            // The last step takes z b_1 in place of 2 z b_1.
            twice_z_b.mul_pow2(-i64::from(k == 0)) - after_next.get(j).unwrap_or(&zero)
        };
        let mut current: Vec<Ball> = (0..=next.len()).map_to_vec(step);
        current[0] = &current[0] + coefficient;
        (next, after_next) = (current, next);
    }
    Ok(next)
}
