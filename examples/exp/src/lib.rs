//! An example of a `no_std` crate that gets `exp`, `log` and GELU for every `f32` from
//! `function!`, with no math library and no pasted digits. Try `cargo test`.
//!
//! Each line below defines a `const fn`, its form for slices, and its proven error bound, such as
//! `exp`, `exp_slice` and `EXP_MAX_ERROR`.

#![cfg_attr(not(test), no_std)]

use coeffs_macro::function;

function!("exp(x)", tolerance = "2ulp", type = f32, name = exp);
function!("log(x)", tolerance = "2ulp", type = f32, name = log);
// The floor makes the error absolute where GELU is below 1, which is all that a network needs.
function!("x*(1 + erf(x/sqrt(2)))/2", tolerance = 1e-6, relative, floor = 1, type = f32, name = gelu);

/// Returns the logarithm of the sum of the exponentials of `values`, which it overwrites.
pub fn log_sum_exp(values: &mut [f32]) -> f32 {
    // Subtracting the maximum keeps the exponentials from overflowing.
    let maximum = values.iter().copied().fold(f32::MIN, f32::max);
    for value in values.iter_mut() {
        *value -= maximum;
    }
    exp_slice(values);
    maximum + log(values.iter().sum())
}

#[cfg(test)]
mod tests {
    use super::{GELU_MAX_ERROR, exp, gelu, log, log_sum_exp};

    #[test]
    fn they_agree_with_the_standard_library_and_with_tables() {
        let is_close = |ours: f32, theirs: f32| {
            ours.to_bits().abs_diff(theirs.to_bits()) <= 3 || (ours.is_nan() && theirs.is_nan())
        };
        for x in (0..u32::MAX).step_by(2003).map(f32::from_bits) {
            assert!(is_close(exp(x), x.exp()) && is_close(log(x), x.ln()), "{x:e}");
        }
        // GELU at 1 is the normal distribution function there.
        assert!((f64::from(gelu(1.0)) - 0.841_344_746_068_543).abs() <= GELU_MAX_ERROR.into());
        assert!(is_close(log_sum_exp(&mut [1000.0; 8]), 1000.0 + 8f32.ln()));
    }

    #[test]
    fn special_values_are_right_at_compile_time() {
        const {
            assert!(exp(0.0).to_bits() == 1f32.to_bits() && exp(f32::NAN).is_nan());
            assert!(exp(f32::INFINITY).is_infinite() && exp(f32::NEG_INFINITY).to_bits() == 0);
            assert!(log(1.0).to_bits() == 0 && log(-1.0).is_nan() && log(0.0).is_infinite());
            assert!(gelu(f32::NEG_INFINITY).to_bits() == 0);
        }
    }
}
