//! Checks the bound of one `f32` series at every float in [0, 1], against libm in `f64`.
//!
//! `cargo run --release --example every_float`

coeffs_macro::series_fn!("-x*log2(x) - (1-x)*log2(1-x)", tolerance = 1e-4, type = f32, name = entropy);

fn main() {
    let part = |x: f64| if x == 0.0 { 0.0 } else { -x * x.log2() };
    let (end, mut worst) = (1f32.to_bits() + 1, (0.0, 0.0));
    for start in (0..end).step_by(4096) {
        let inputs: Vec<f32> = (start..end.min(start + 4096)).map(f32::from_bits).collect();
        let mut values = inputs.clone();
        entropy_slice(&mut values);
        for (x, value) in inputs.into_iter().zip(values) {
            let error = (f64::from(value) - part(x.into()) - part(1.0 - f64::from(x))).abs();
            assert!(error <= ENTROPY_MAX_ERROR.into(), "the error at {x:e} is {error:e}");
            if error > worst.0 {
                worst = (error, x);
            }
        }
    }
    let (terms, (error, x)) = (ENTROPY_COEFFS.len(), worst);
    println!(
        "{end} floats, {terms} terms: the worst error is {error:.4e} at {x:e}, and the bound {ENTROPY_MAX_ERROR:.4e}"
    );
}
