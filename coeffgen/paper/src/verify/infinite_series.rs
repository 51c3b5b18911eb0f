//! Encloses A(m,l,0), the first Chebyshev coefficient of x^m (-log x)^l, and the companion integral
//! B(m,l) by summing the infinite series of Mathar's paper, with a bound on the tail. The `verify`
//! subcommand compares the closed forms with these enclosures.
//!
//! With c_k = (2k - 1)!! / (2k)!!, which decreases as k grows, the sums over k >= 0 are
//!
//! ```text
//! A(m,l,0) = (2/π) l! Σ c_k / (m + 1/2 + k)^(l+1)
//! B(m,l)   = (2/π) l! Σ (2k + 1) c_k / (m + 3/2 + k)^(l+1).
//! ```

use crate::numbers::constants::pi;
use crate::numbers::rational::factorial;
use crate::numbers::{Ball, Magnitude};

/// For a smaller l the series converge too slowly to check anything.
pub(super) const MIN_L: usize = 4;
/// The number of terms that are summed. The tail falls only like a power of this number, so more
/// terms would buy few digits for their time.
const TERMS: usize = 1500;
/// The working precision, at which rounding is negligible beside the tail.
pub(super) const BITS: u32 = 128;

/// Returns an enclosure of A(m,l,0).
pub(super) fn coefficient(m: usize, l: usize) -> Ball {
    sum(2 * m + 1, l, false)
}

/// Returns an enclosure of B(m,l), given m + 1, so that m may be -1.
pub(super) fn companion(next_m: usize, l: usize) -> Ball {
    sum(2 * next_m + 1, l, true)
}

/// Sums either series. The base of the power in term k is z = `twice_first_base` / 2 + k.
fn sum(twice_first_base: usize, l: usize, is_companion: bool) -> Ball {
    let (mut sum, mut c) = (Ball::integer(0, BITS), Ball::integer(1, BITS));
    let base = |k: usize| Ball::integer(twice_first_base + 2 * k, BITS).mul_pow2(-1);
    for k in 0..TERMS {
        let term = &c / base(k).pow(l as u64 + 1);
        sum = sum + if is_companion { term * (2 * k + 1) } else { term };
        c = c * (2 * k + 1) / (2 * k + 2);
    }
    // Each omitted term is positive and at most factor / z^power, because c_k decreases and 2k + 1
    // <= 2z. Comparing with an integral, the terms from the base z on add up to at most factor (1 +
    // z / (power - 1)) / z^power.
    let (factor, power) = if is_companion { (c.mul_pow2(1), l) } else { (c, l + 1) };
    let z = base(TERMS);
    let tail: Magnitude =
        (factor * (&z / (power - 1) + Ball::integer(1, BITS)) / z.pow(power as u64)).abs_upper();
    (sum.widened(tail) * &factorial(l) / pi(BITS)).mul_pow2(1)
}
