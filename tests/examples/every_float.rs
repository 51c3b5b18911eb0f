//! Checks the bounds of a series, a fit and a piecewise function in `f32` at every float, against libm in `f64`.
//!
//! `cargo run --release --example every_float`

use std::f32::consts::FRAC_PI_4;

coeffs_macro::series_fn!("-x*log2(x) - (1-x)*log2(1-x)", tolerance = 1e-4, type = f32, name = entropy);
coeffs_macro::minimax_fn!(
    "sin(x)", interval = "-pi/4,pi/4", degree = 7, powers = odd, fix = "x", relative, type = f32, name = sine
);
coeffs_macro::piecewise_fn!("x^(1/2.4)", tolerance = 1e-6, type = f32, name = encode);

/// Tries each float from 0 to `end`, which may be negative. `error` takes it and the result.
fn check(name: &str, end: f32, slice: fn(&mut [f32]), error: fn(f64, f64) -> f64, bound: f32) {
    let (first, last) = (0f32.copysign(end).to_bits(), end.to_bits());
    let mut worst = (0.0, 0.0);
    for start in (first..=last).step_by(4096) {
        let inputs: Vec<f32> = (start..=last.min(start + 4095)).map(f32::from_bits).collect();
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

fn main() {
    fn part(x: f64) -> f64 {
        if x == 0.0 { 0.0 } else { -x * x.log2() }
    }
    check("entropy", 1.0, entropy_slice, |x, y| y - part(x) - part(1.0 - x), ENTROPY_MAX_ERROR);
    check("encode", 1.0, encode_slice, |x, y| y - x.powf(1.0 / 2.4), ENCODE_MAX_ERROR);
    for end in [FRAC_PI_4, -FRAC_PI_4] {
        let relative = |x: f64, y| (y - x.sin()) / x.sin().abs().max(f32::MIN_POSITIVE.into());
        check("sine", end, sine_slice, relative, SINE_MAX_ERROR);
    }
}
