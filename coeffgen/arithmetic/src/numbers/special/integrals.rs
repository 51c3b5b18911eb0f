//! The exponential integral Ei, the dilogarithm Li_2, and the complete elliptic integrals K and E.
//!
//! Ei is a logarithm plus a power series, or else an asymptotic series. The functional equations of
//! Li_2 bring its argument to at most 1/2 in absolute value. K and E come from the
//! arithmetic-geometric mean.

use super::GUARD_BITS;
use super::series::{DILOGARITHM, EXPONENTIAL_INTEGRAL, euler_gamma};
use crate::collect::MapEach;
use crate::numbers::constants::pi;
use crate::numbers::{Ball, Magnitude};

/// Encloses Ei(x) for an exact x other than zero.
pub fn exponential_integral(x: &Ball) -> Ball {
    let bits = x.bits() + GUARD_BITS;
    let size = x.to_f64().abs();
    // The least term of the asymptotic series is about e^-|x|, which is below 2^(-1.4 |x|).
    if 1.4 * size > f64::from(bits + GUARD_BITS) {
        return asymptotic_exponential_integral(&x.with_bits(bits)).with_bits(x.bits());
    }
    // For a negative x the result is about e^x, so |x| log2(e) < 1.5 |x| bits cancel.
    let cancelled_bits = if x.midpoint_is_negative() { 1.5 * size } else { 0.0 };
    let y = x.with_bits(bits + cancelled_bits as u32);
    (euler_gamma(y.bits()) + y.abs().ln() + &y * EXPONENTIAL_INTEGRAL.value(&y)).with_bits(x.bits())
}

/// Sums Ei(x) ~ e^x / x · Σ k! / x^k.
///
/// After n terms, the remainder is at most the first omitted term for a negative x, and at most
/// 1 + χ(n + 1) times that term for a positive x, where χ(n) ≤ n + 1 (DLMF 6.12(i)).
fn asymptotic_exponential_integral(x: &Ball) -> Ball {
    let (bits, inverse) = (x.bits(), x.recip());
    let (mut sum, mut term, mut n) = (Ball::integer(0, bits), Ball::integer(1, bits), 0);
    while term.abs_upper().exponent() > -i64::from(bits) && n < bits as usize {
        sum = sum + &term;
        n += 1;
        term = term * &inverse * n;
    }
    sum.widened(term.abs_upper() * Magnitude::from_count(n + 3)) * x.exp() * inverse
}

/// Encloses Li_2(x) for an exact x ≤ 1. The functional equations are in DLMF 25.12(i).
pub fn dilogarithm(x: &Ball) -> Ball {
    let y = x.with_bits(x.bits() + GUARD_BITS);
    let complement = -y.add_integer(-1);
    let series = |z: &Ball| z * DILOGARITHM.value(z);
    let zeta_of_two = || pi(y.bits()).pow(2) / 6;
    let half_square_of_log = |z: &Ball| z.ln().pow(2).mul_pow2(-1);
    let value = match y.to_f64() {
        ..-2.0 => -(series(&y.recip()) + zeta_of_two() + half_square_of_log(&y.abs())),
        // Landen's identity is followed by the reflection formula, for an argument 1 / (1 - x).
        ..-1.0 => {
            let z = complement.recip();
            series(&z) - zeta_of_two() + z.ln() * (y.abs() * &z).ln() - half_square_of_log(&z)
        }
        ..-0.5 => -(series(&(y.abs() / &complement)) + half_square_of_log(&complement)),
        ..=0.5 => series(&y),
        _ if complement.is_zero() => zeta_of_two(),
        _ => zeta_of_two() - y.ln() * complement.ln() - series(&complement),
    };
    value.with_bits(x.bits())
}

/// The mean takes about log2 of the precision plus log2 |log(1 - m)| steps, which is far fewer.
const MAX_MEAN_STEPS: i64 = 128;

/// Encloses K(m) and E(m) for an exact parameter m ≤ 1. At m = 1, K is indeterminate.
///
/// Start from a = 1 and b = √(1 - m), and replace them by their arithmetic and geometric means.
/// With c_0² = m and c_(n+1) = (a_n - b_n) / 2, their common limit M gives K = π / 2M and
/// E = K (1 - Σ 2^(n-1) c_n²), as in DLMF 19.8(i).
pub fn elliptic_integrals(m: &Ball) -> [Ball; 2] {
    let bits = m.bits() + 2 * GUARD_BITS;
    let mut a = Ball::integer(1, bits);
    let mut b = (&a - m).sqrt();
    if b.is_zero() {
        return [Ball::indeterminate(m.bits()), Ball::integer(1, m.bits())];
    }
    let mut quotient = &a - m.clone().mul_pow2(-1);
    for n in 0..MAX_MEAN_STEPS {
        let c = (&a - &b).mul_pow2(-1);
        let term = (&c * &c).mul_pow2(n);
        quotient = quotient - &term;
        (a, b) = ((&a + &b).mul_pow2(-1), (&a * &b).sqrt());
        if c.abs_lower() <= a.abs_lower().mul_pow2(-i64::from(bits / 2)) {
            // The limit lies between a and b. Each later c is at most half of the one before it, so
            // the omitted terms add up to at most the last one.
            let mean = a.clone().widened((a - b).abs_upper());
            let first_kind = (pi(bits) / mean).mul_pow2(-1);
            let second_kind = &first_kind * quotient.widened(term.abs_upper());
            return [first_kind, second_kind].map_each(|value| value.with_bits(m.bits()));
        }
    }
    [(); 2].map_each(|()| Ball::indeterminate(m.bits()))
}
