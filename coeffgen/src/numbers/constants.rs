//! π, log 2 and ζ at the integers, to any precision.

use std::sync::{Mutex, PoisonError};

use num_bigint::{BigInt, BigUint};
use num_traits::{One, Zero};

use super::{Ball, Magnitude, PowerSeries};
use crate::sorted::Map;
use crate::work;

/// Results by their exact arguments, so that no ball depends on what was asked for before.
pub(super) struct Memo<K, V>(Mutex<Map<K, V>>);

impl<K: Ord, V: Clone> Memo<K, V> {
    pub const fn new() -> Self {
        Self(Mutex::new(Map::new()))
    }

    pub fn get(&self, key: K, compute: impl FnOnce() -> V) -> V {
        let mut kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        // An editor keeps the macro loaded for days.
        if kept.len() > 256 {
            kept.clear();
        }
        // Counting this work would make a refusal depend on what was asked for before.
        kept.get_or_insert_with(key, || work::with_meter(None, compute)).clone()
    }
}

/// By Machin's formula.
pub(crate) fn pi(bits: u32) -> Ball {
    static MEMO: Memo<u32, Ball> = Memo::new();
    let kept = bits.next_multiple_of(64);
    MEMO.get(kept, || arccot(5, kept) * 16 - arccot(239, kept) * 4).with_bits(bits)
}

/// Σ (-1)^k / ((2k + 1) x^(2k+1)), in fixed point.
fn arccot(x: u32, bits: u32) -> Ball {
    let point = bits + 32;
    let mut power = (BigInt::one() << point) / x;
    let (mut sum, mut terms) = (BigInt::zero(), 0);
    while !power.is_zero() {
        let term = &power / (2 * terms + 1);
        sum = if terms % 2 == 0 { sum + term } else { sum - term };
        power /= x * x;
        terms += 1;
    }
    // Floors of floors are floors, so each term is out by less than 1. So is the alternating rest.
    Ball::integer(sum, bits).widened(Magnitude::from_count(terms + 1)).mul_pow2(-i64::from(point))
}

/// η(k) = 1 - 1/2^k + 1/3^k - ..., for k = 1 to `count`.
///
/// This is the acceleration of Cohen, Rodriguez Villegas and Zagier. With t_j the absolute values
/// of the coefficients of T*_n and d their sum, which exceeds 5.8^n / 2,
///
/// ```text
/// d η(k) = Σ_{i<n} (-1)^i (t_{i+1} + ... + t_n) / (i + 1)^k + ∫ T_n(1 - 2x) / (1 + x) dμ(x),
/// ```
///
/// where μ is the positive measure on [0, 1] with moments 1/(i + 1)^k. The integral is at most 1.
fn eta(count: usize, bits: u32) -> Vec<Ball> {
    static MEMO: Memo<(usize, u32), Vec<Ball>> = Memo::new();
    if count == 0 {
        return Vec::new();
    }
    MEMO.get((count, bits), || {
        let n = (u64::from(bits) + 32) * 2 / 5;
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
        // The integral, and the floor of each term.
        let error = Magnitude::from_count(n as usize + 1);
        let value = |[even, odd]: [BigUint; 2]| Ball::integer(even - odd, bits).widened(error);
        sums.into_iter().map(|sum| value(sum) / &total).collect()
    })
}

pub(crate) fn log_two(bits: u32) -> Ball {
    eta(1, bits.next_multiple_of(64))[0].with_bits(bits)
}

/// For k of 2 or more.
pub(crate) fn zeta(k: usize, bits: u32) -> Ball {
    let one = Ball::integer(1, bits);
    &eta(k, bits)[k - 1] / (&one - one.clone().mul_pow2(1 - k as i64))
}

/// The first Chebyshev coefficient of x^-ε on [0, 1], which is Σ A(0,l,0) ε^l / l!.
pub(crate) fn first_chebyshev_coefficient(order: usize, bits: u32) -> PowerSeries {
    // The logarithm of its half is Σ 2^k η(k) ε^k / k.
    let terms = (1..).zip(eta(order, bits)).map(|(k, eta)| eta.mul_pow2(k as i64) / k);
    let log = PowerSeries([Ball::integer(0, bits)].into_iter().chain(terms).collect());
    PowerSeries(log.exp().0.into_iter().map(|c| c.mul_pow2(1)).collect())
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;

    /// The balls overlap, and are narrow enough for that to mean something.
    #[track_caller]
    pub fn assert_agree(x: &Ball, y: &Ball, good_bits: u32) {
        let difference = x - y;
        assert!(difference.is_zero() || difference.sign().is_none(), "{x:?} is not {y:?}");
        assert!(
            difference.radius() <= x.abs_midpoint().mul_pow2(-i64::from(good_bits)),
            "{difference:?}"
        );
    }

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
