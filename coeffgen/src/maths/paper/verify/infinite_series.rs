//! The paper's infinite series for A(m,l,0) and B(m,l), with their tails bounded.
//!
//! With c_k = (2k - 1)!! / (2k)!!, which falls as k grows, they are (2/π) l! times
//!
//! ```text
//! Σ c_k / (m + 1/2 + k)^(l+1)    and    Σ (2k + 1) c_k / (m + 3/2 + k)^(l+1).
//! ```

use crate::numbers::constants::pi;
use crate::numbers::rational::factorial;
use crate::numbers::{Ball, Magnitude};

/// Below this the series converge too slowly to check anything.
pub(super) const LEAST_L: usize = 4;
const TERMS: usize = 1500;
pub(super) const BITS: u32 = 128;

pub(super) fn coefficient(m: usize, l: usize) -> Ball {
    sum(2 * m + 1, l, false)
}

/// Takes m + 1.
pub(super) fn companion(next_m: usize, l: usize) -> Ball {
    sum(2 * next_m + 1, l, true)
}

fn sum(twice_start: usize, l: usize, is_companion: bool) -> Ball {
    let (mut sum, mut c) = (Ball::integer(0, BITS), Ball::integer(1, BITS));
    let base = |k: usize| Ball::integer(twice_start + 2 * k, BITS).mul_pow2(-1);
    for k in 0..TERMS {
        let term = &c / base(k).pow(l as u64 + 1);
        sum = sum + if is_companion { term * (2 * k + 1) } else { term };
        c = c * (2 * k + 1) / (2 * k + 2);
    }
    // Each later term is positive and at most g / z^p, where z is the base: 2k + 1 <= 2z.
    // From z on those add up to at most g (1 + z / (p - 1)) / z^p.
    let (factor, power) = if is_companion { (c.mul_pow2(1), l) } else { (c, l + 1) };
    let z = base(TERMS);
    let tail: Magnitude =
        (factor * (&z / (power - 1) + Ball::integer(1, BITS)) / z.pow(power as u64)).abs_upper();
    (sum.widened(tail) * &factorial(l) / pi(BITS)).mul_pow2(1)
}
