//! Enclosures of mathematical constants at any precision: π, log 2, the Riemann zeta function ζ at
//! the integers, and the constants that start the tables of Chebyshev coefficients.
//!
//! All but π come from Dirichlet's eta function η. The costly results are cached.

use num_bigint::{BigInt, BigUint};
use num_traits::{One, Zero};

use super::memo::Memo;
use super::{Ball, Magnitude, PowerSeries};
use crate::collect::CollectVec;

/// The bits that a sum carries beyond the precision, to absorb the rounding error of each term.
const GUARD_BITS: u32 = 32;

/// Encloses π, by Machin's formula π = 16 arccot 5 - 4 arccot 239.
pub fn pi(bits: u32) -> Ball {
    static MEMO: Memo<u32, Ball> = Memo::new();
    // Rounding the precision up lets similar requests share one cached value.
    let cached_bits = bits.next_multiple_of(64);
    MEMO.get(cached_bits, || arccot(5, cached_bits) * 16 - arccot(239, cached_bits) * 4)
        .with_bits(bits)
}

/// Encloses arccot x = Σ (-1)^k / ((2k + 1) x^(2k+1)), which is summed in fixed point.
fn arccot(x: u32, bits: u32) -> Ball {
    let fraction_bits = bits + GUARD_BITS;
    let mut power = (BigInt::one() << fraction_bits) / x;
    let (mut sum, mut terms) = (BigInt::zero(), 0);
    while !power.is_zero() {
        let term = &power / (2 * terms + 1);
        sum = if terms % 2 == 0 { sum + term } else { sum - term };
        power /= x * x;
        terms += 1;
    }
    // Repeated integer division gives the floor of the exact quotient, so each term errs by less
    // than one unit. The omitted terms alternate and decrease, so they also add up to less than one
    // unit.
    Ball::integer(sum, bits)
        .widened(Magnitude::from_count(terms + 1))
        .mul_pow2(-i64::from(fraction_bits))
}

/// Encloses η(k) = 1 - 1/2^k + 1/3^k - ..., for k from 1 to `count`.
///
/// The method is from Cohen, Rodriguez Villegas and Zagier, "Convergence acceleration of
/// alternating series" (2000). Let t_j be the absolute values of the coefficients of the shifted
/// Chebyshev polynomial T_n(1 - 2x), and d their sum, which exceeds 5.8^n / 2. Then
///
/// ```text
/// d η(k) = Σ_{i<n} (-1)^i (t_{i+1} + ... + t_n) / (i + 1)^k + ∫ T_n(1 - 2x) / (1 + x) dμ(x),
/// ```
///
/// where μ is the positive measure on [0, 1] with moments 1/(i + 1)^k. The integral is at most 1 in
/// absolute value.
fn eta(count: usize, bits: u32) -> Vec<Ball> {
    static MEMO: Memo<(usize, u32), Vec<Ball>> = Memo::new();
    if count == 0 {
        return Vec::new();
    }
    MEMO.get((count, bits), || {
        // Each term gains log2(5.8) > 5/2 bits.
        let n = u64::from(bits + GUARD_BITS) * 2 / 5;
        // In step i, `coefficient` goes from t_{i+1} to t_i, and `weight` is t_{i+1} + ... + t_n.
        let mut coefficient = BigUint::one() << (2 * n - 1);
        let mut weight = BigUint::zero();
        let mut sums = vec![[BigUint::zero(), BigUint::zero()]; count];
        for i in (0..n).rev() {
            weight += &coefficient;
            coefficient = coefficient * ((i + 1) * (2 * i + 1)) / (2 * (n + i) * (n - i));
            let mut term = weight.clone();
            for by_parity in &mut sums {
                term /= i + 1;
                by_parity[i as usize % 2] += &term;
            }
        }
        let total = BigInt::from(weight + coefficient);
        // The integral and the floor of each of the n terms each contribute at most one unit.
        let error = Magnitude::from_count(n as usize + 1);
        let value = |[even, odd]: [BigUint; 2]| Ball::integer(even - odd, bits).widened(error);
        sums.into_iter().map_to_vec(|sum| value(sum) / &total)
    })
}

/// Encloses log 2, which is η(1).
pub fn log_two(bits: u32) -> Ball {
    eta(1, bits.next_multiple_of(64))[0].with_bits(bits)
}

/// Encloses ζ(k) = η(k) / (1 - 2^(1-k)), for k >= 2.
pub fn zeta(k: usize, bits: u32) -> Ball {
    let one = Ball::integer(1, bits);
    &eta(k, bits)[k - 1] / (&one - one.clone().mul_pow2(1 - k as i64))
}

/// Returns the coefficient of T_0 in the Chebyshev series of x^-ε on [0, 1], as a power series in ε
/// up to ε^`order`. It is Σ A(0,l,0) ε^l / l!, where A(m,l,n) is the nth Chebyshev coefficient of
/// x^m (-log x)^l, in the convention that the series halves its first term.
pub fn first_chebyshev_coefficient(order: usize, bits: u32) -> PowerSeries {
    // The logarithm of half of this coefficient is Σ 2^k η(k) ε^k / k, over k >= 1.
    let terms = (1..).zip(eta(order, bits)).map(|(k, eta)| eta.mul_pow2(k as i64) / k);
    let log = PowerSeries([Ball::integer(0, bits)].into_iter().chain(terms).collect_vec());
    PowerSeries(log.exp().0.into_iter().map_to_vec(|c| c.mul_pow2(1)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numbers::assert_agree;

    #[test]
    fn eulers_values_of_zeta() {
        for bits in [53, 64, 200, 1000, 5000] {
            assert_agree(&(zeta(2, bits) * 6), &pi(bits).pow(2), bits - 12);
            assert_agree(&(zeta(10, bits) * 93555), &pi(bits).pow(10), bits - 12);
        }
    }

    #[test]
    fn the_constants_of_the_standard_library() {
        assert_eq!(pi(128).to_f64(), std::f64::consts::PI);
        assert_eq!(log_two(128).to_f64(), std::f64::consts::LN_2);
    }
}
