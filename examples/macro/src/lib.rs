//! An example of a crate whose tables are computed at compile time by coeffgen's macros, with no
//! build script. Try `cargo test`, and `cargo run --example kernel`.

#![no_std]

/// The Chebyshev coefficients of -x log x.
pub const XLOGX: [f64; 16] = coeffs_macro::table!(m = 1, l = 1, n = 0..16);

// This defines the function `entropy`, and its proven error bound `ENTROPY_MAX_ERROR`.
coeffs_macro::series_fn!("-x*log2(x) - (1-x)*log2(1-x)", tolerance = 1e-4, type = f32, name = entropy);

#[test]
fn the_fourth_coefficient_is_a_fraction() {
    assert_eq!(XLOGX[3].to_bits(), (1.0f64 / 24.0).to_bits());
}

#[test]
fn the_function_runs_at_compile_time() {
    const { assert!((entropy(0.5) - 1.0).abs() <= ENTROPY_MAX_ERROR) };
}
