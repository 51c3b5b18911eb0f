//! Checks three generated `f32` functions at every float in their intervals: a Chebyshev series, a
//! minimax fit and a piecewise function.
//!
//! Each result is compared with the standard library's in `f64`, and the error must be within the
//! bound that coeffgen proved.

use std::f32::consts::FRAC_PI_4;

coeffs_macro::series_fn!("-x*log2(x) - (1-x)*log2(1-x)", tolerance = 1e-4, type = f32, name = entropy);
coeffs_macro::minimax_fn!(
    "sin(x)", interval = "-pi/4,pi/4", degree = 7, powers = odd, fix = "x", relative, type = f32, name = sine
);
coeffs_macro::piecewise_fn!("x^(1/2.4)", tolerance = 1e-6, type = f32, name = encode);

/// The number of arguments in one call of a slice function.
const BATCH: u32 = 4096;

/// Checks every float from 0 to `end`, which may be negative, and prints the worst error. `slice`
/// applies the generated function in place, and `error` measures a result, given its argument
/// first.
fn check(name: &str, end: f32, slice: fn(&mut [f32]), error: fn(f64, f64) -> f64, bound: f32) {
    let (first, last) = (0f32.copysign(end).to_bits(), end.to_bits());
    let mut worst = (0.0, 0.0);
    for start in (first..=last).step_by(BATCH as usize) {
        let inputs: Vec<f32> = (start..=last.min(start + BATCH - 1)).map(f32::from_bits).collect();
        let mut values = inputs.clone();
        slice(&mut values);
        for (x, value) in inputs.into_iter().zip(values) {
            let error = error(x.into(), value.into()).abs();
            assert!(error <= bound.into(), "{name}: the error at {x:e} is {error:e}");
            if error > worst.0 {
                worst = (error, x);
            }
        }
    }
    let (count, (error, x)) = (last - first + 1, worst);
    println!(
        "{name}, {count} floats: the worst error is {error:.4e} at {x:e}, and the bound {bound:.4e}"
    );
}

/// Checks all three functions, and panics at the first wrong result.
pub fn check_all() {
    fn minus_x_log2_x(x: f64) -> f64 {
        if x == 0.0 { 0.0 } else { -x * x.log2() }
    }
    check(
        "entropy",
        1.0,
        entropy_slice,
        |x, y| y - minus_x_log2_x(x) - minus_x_log2_x(1.0 - x),
        ENTROPY_MAX_ERROR,
    );
    check("encode", 1.0, encode_slice, |x, y| y - x.powf(1.0 / 2.4), ENCODE_MAX_ERROR);
    for end in [FRAC_PI_4, -FRAC_PI_4] {
        let relative = |x: f64, y| (y - x.sin()) / x.sin().abs().max(f32::MIN_POSITIVE.into());
        check("sine", end, sine_slice, relative, SINE_MAX_ERROR);
    }
}
