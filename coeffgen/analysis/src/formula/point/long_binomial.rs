//! Encloses the binomial coefficient C(x, k) = x (x - 1) ... (x - k + 1) / k!, for a real x and a
//! natural k, in a time that does not grow with k.
//!
//! The product is a quotient of values of Γ. These may be far too large to represent although the
//! quotient is not, so their logarithms are combined first.

use num_bigint::Sign;

use crate::formula::functions::{EXP, LGAMMA};
use crate::numbers::constants::pi;
use crate::numbers::rational::negate_if_odd;
use crate::numbers::{Ball, EvaluationError, Magnitude};

/// Extra bits for the factor log z in log Γ(z) ≈ z log z, and for rounding errors.
const GUARD_BITS: u32 = 32;

/// Returns an enclosure of C(x, k) for every number in the ball `x`.
pub(super) fn long_binomial(x: &Ball, k: u64) -> Result<Ball, EvaluationError> {
    let bits = x.bits();
    let k_bits = i64::from(u64::BITS - k.leading_zeros());
    // The logarithms cancel in their leading bits, which are about as many as x or k has. An x
    // beyond `huge_exponent` needs no Γ, which bounds the extra precision.
    let huge_exponent = i64::from(bits) + 2 * k_bits;
    let cancelled_bits = x.abs_upper().exponent().clamp(k_bits, huge_exponent) as u32;
    let x = x.with_bits(bits + cancelled_bits + GUARD_BITS);
    let k_ball = Ball::integer(k, x.bits());
    let log_factorial = log_gamma(&k_ball.add_integer(1))?;
    let half = Ball::float(0.5, x.bits());
    let parity = (k % 2) as usize;

    let value = if x.abs_lower().exponent() > huge_exponent {
        // Every factor is within k of x, and k² / |x| is negligible.
        let factor = x.abs().widened(Magnitude::power_of_two(k_bits));
        let absolute = EXP.ball(&(factor.ln() * &k_ball - log_factorial).require_finite()?)?;
        if x.midpoint_is_negative() { negate_if_odd(absolute, parity) } else { absolute }
    } else if (&x + &half).midpoint_is_negative() {
        // Every factor is negative: C(x, k) = (-1)^k Γ(k - x) / (Γ(-x) k!).
        let log = log_gamma(&(&k_ball - &x))? - log_gamma(&-x.clone())? - log_factorial;
        negate_if_odd(EXP.ball(&log)?, parity)
    } else if (&x - &k_ball + &half).midpoint_is_negative() {
        // The factors change sign. By the reflection formula for 1 / Γ(x - k + 1),
        // C(x, k) = (-1)^(k+1) (sin(πx) / π) Γ(x + 1) Γ(k - x) / k!.
        let log = log_gamma(&x.add_integer(1))? + log_gamma(&(&k_ball - &x))? - log_factorial;
        let pi = pi(x.bits());
        negate_if_odd((&pi * &x).sin() / pi * EXP.ball(&log)?, parity + 1)
    } else {
        // Every factor is positive: C(x, k) = Γ(x + 1) / (Γ(x - k + 1) k!).
        let log = log_gamma(&x.add_integer(1))? - log_gamma(&(&x - &k_ball).add_integer(1))?;
        EXP.ball(&(log - log_factorial))?
    };
    value.with_bits(bits).require_finite()
}

/// Returns log Γ(z). The case was chosen by the midpoint of x, so z is positive unless x is wide.
fn log_gamma(z: &Ball) -> Result<Ball, EvaluationError> {
    if z.sign() == Some(Sign::Plus) { LGAMMA.ball(z) } else { Err(EvaluationError::Undecided) }
}
