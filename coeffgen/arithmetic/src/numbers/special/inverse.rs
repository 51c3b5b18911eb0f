//! The inverse error function, and the principal branch of Lambert's W, which inverts y e^y.
//!
//! Both are found by Halley's method from a rough formula. The iteration itself is not trusted: a
//! last step in ball arithmetic proves that the root lies in the result.

use super::GUARD_BITS;
use crate::numbers::constants::pi;
use crate::numbers::{Ball, Magnitude};

/// The iteration needs fewer steps than this, including one for each increase of the precision.
const MAX_STEPS: usize = 64;

/// The precision of the first guess and of the first steps, beside any bits that cancel.
const FIRST_BITS: u32 = 64;

/// Encloses the y with erf y = x, for every x in a narrow ball between -1 and 1.
pub fn inverse_erf(x: &Ball) -> Ball {
    if x.midpoint_is_negative() {
        return -inverse_erf(&-x.clone());
    }
    let slope = |y: &Ball| (-(y * y)).exp().mul_pow2(1) / pi(y.bits()).sqrt();
    let bend = |y: &Ball| -y.clone();
    if x.to_f64() <= 0.5 {
        let guess = x.with_bits(FIRST_BITS);
        return increasing_root(guess, x, 0, Ball::erf, slope, bend).with_bits(x.bits());
    }
    // Near 1 the equation is solved as -erfc y = x - 1, which does not cancel. The guess inverts
    // erfc y ≈ e^(-y²) / (y √π).
    let target = x.add_integer(-1);
    let log = -target.abs().midpoint().with_bits(FIRST_BITS).ln();
    let guess = (&log - (&log * pi(FIRST_BITS)).ln().mul_pow2(-1)).sqrt();
    increasing_root(guess, &target, 0, |y| -y.erfc(), slope, bend).with_bits(x.bits())
}

/// Encloses the y > -1 with y e^y = x, for every x in a narrow ball above -1/e.
pub fn lambert_w(x: &Ball) -> Ball {
    let centre = x.clone().midpoint();
    let (guess, cancelled_bits) = if x.to_f64() < -0.25 {
        // Near the branch point, y + 1 is about p / (1 + p/3), where p² = 2 (e x + 1).
        let e = Ball::integer(1, 2 * x.bits() + FIRST_BITS).exp();
        let p = (e * centre).add_integer(1).mul_pow2(1).sqrt();
        let cancelled_bits = (-2 * p.abs_midpoint().exponent()).clamp(0, 4 * i64::from(x.bits()));
        ((&p / (&p / 3).add_integer(1)).add_integer(-1), cancelled_bits as u32)
    } else {
        // This is about x for a small x, and about log x - log log x for a large one.
        let log = centre.with_bits(FIRST_BITS).ln_1p();
        (&log - &log * log.ln_1p() / log.add_integer(2), 0)
    };
    let slope = |y: &Ball| y.add_integer(1) * y.exp();
    let bend = |y: &Ball| (y.add_integer(2) / y.add_integer(1)).mul_pow2(-1);
    increasing_root(guess, x, cancelled_bits, |y| y * y.exp(), slope, bend).with_bits(x.bits())
}

/// Encloses a y with f(y) = `target` at which the derivative `slope` is positive, for every target
/// in the ball. The result is indeterminate if none is proven to lie near the guess. `bend` is
/// f''/(2 f'), which only speeds up the iteration.
///
/// If f' ≥ d > 0 within b of an approximation y, and |f(y) - target| ≤ b d, then the mean value
/// theorem puts a root within |f(y) - target| / d of y.
fn increasing_root(
    guess: Ball,
    target: &Ball,
    cancelled_bits: u32,
    f: impl Fn(&Ball) -> Ball,
    slope: impl Fn(&Ball) -> Ball,
    bend: impl Fn(&Ball) -> Ball,
) -> Ball {
    let full_bits = target.bits() + GUARD_BITS;
    let (mut y, mut bits) = (guess, FIRST_BITS.min(full_bits));
    for _ in 0..MAX_STEPS {
        y = y.with_bits(bits + cancelled_bits).midpoint();
        let newton_step = ((f(&y) - target.clone().midpoint()) / slope(&y)).midpoint();
        let correction = &newton_step * bend(&y);
        // Far from the root, Halley's correction could reverse the step.
        let step = match correction.abs_midpoint() < Magnitude::power_of_two(-1) {
            true => (newton_step / (-correction).add_integer(1)).midpoint(),
            false => newton_step,
        };
        y = (y - &step).midpoint();
        // Convergence is cubic, so a step of a third of the precision leaves an error of all of it.
        let settled_bits = i64::from(bits + cancelled_bits + GUARD_BITS) / 3;
        if step.abs_midpoint() <= y.abs_midpoint().min(Magnitude::ONE).mul_pow2(-settled_bits) {
            if bits == full_bits {
                break;
            }
            bits = full_bits.min(3 * bits - 2 * GUARD_BITS);
        }
    }
    let residual = (f(&y) - target).abs_upper();
    let coarse = y.with_bits(FIRST_BITS + cancelled_bits);
    let reach = (residual * slope(&coarse).abs_lower().recip()).mul_pow2(1);
    let slopes = slope(&coarse.widened(reach));
    let distance = residual * slopes.abs_lower().recip();
    if distance <= reach && !slopes.midpoint_is_negative() && !slopes.abs_lower().is_zero() {
        y.widened(distance)
    } else {
        Ball::indeterminate(target.bits())
    }
}
