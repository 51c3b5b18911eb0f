//! An example of a complete `exp` for `f32`, built from coeffgen's macros with no standard library
//! and no pasted digits. Try `cargo test`.
//!
//! With x = k log(2)/32 + r, e^x = 2^(k/32) (1 + expm1(r)). A table gives the first factor, and a
//! polynomial the second.

#![cfg_attr(not(test), no_std)]

/// The correctly rounded values of 2^(n/32).
const POWERS: [f32; 32] = coeffs_macro::sample!("2^(n/32)", n = 0..32, type = f32);

// The interval is a little wider than ±log(2)/64, because k comes from a rounded product.
coeffs_macro::minimax_fn!("expm1(x)", interval = "-0.011,0.011", degree = 3, fix = "x", type = f32, name = kernel);

/// log(2)/32 is split into this and `STEP_LOW`. This part has so few bits that its product with k
/// is exact.
const STEP_HIGH: f32 = 1420.0 / 65536.0;
#[expect(clippy::cast_possible_truncation, reason = "the rest is far below the result's last bit")]
const STEP_LOW: f32 = (core::f64::consts::LN_2 / 32.0 - STEP_HIGH as f64) as f32;

/// This is 1.5 × 2^23. Adding it to a much smaller number rounds that to an integer, which is then
/// in the low bits of the sum.
const ROUNDER: f32 = 12_582_912.0;

/// Returns e^x, less than two units in the last place from the true value.
#[must_use]
pub const fn exp(x: f32) -> f32 {
    // Beyond these limits the result is 0 or infinite anyway. A NaN passes through unchanged.
    let x = x.clamp(-105.0, 89.0);
    let shifted = x * (32.0 * core::f32::consts::LOG2_E) + ROUNDER;
    let (steps, k) = (shifted - ROUNDER, shifted.to_bits().wrapping_sub(ROUNDER.to_bits()));
    let r = (x - steps * STEP_HIGH) - steps * STEP_LOW;
    let power = POWERS[k as usize % 32];
    // The scaling is applied in two halves, because 2^exponent itself may be out of range.
    let exponent = k.cast_signed() >> 5;
    (power + power * kernel(r)) * two_to(exponent / 2) * two_to(exponent - exponent / 2)
}

/// Returns 2^exponent, which must be a normal `f32`.
const fn two_to(exponent: i32) -> f32 {
    f32::from_bits((exponent + 127).cast_unsigned() << 23)
}

#[cfg(test)]
mod tests {
    use super::exp;

    #[test]
    fn it_agrees_with_the_standard_library() {
        for x in (0..u32::MAX).step_by(2003).map(f32::from_bits).filter(|x| !x.is_nan()) {
            let (ours, theirs) = (exp(x), x.exp());
            assert!(ours.to_bits().abs_diff(theirs.to_bits()) <= 1, "{x}: {ours} for {theirs}");
        }
    }

    #[test]
    fn special_values_are_right_at_compile_time() {
        const {
            assert!(exp(0.0).to_bits() == 1f32.to_bits() && exp(f32::NAN).is_nan());
            assert!(exp(f32::INFINITY).is_infinite() && exp(f32::NEG_INFINITY).to_bits() == 0);
        }
    }
}
