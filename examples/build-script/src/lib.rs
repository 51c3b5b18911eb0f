//! An example of a crate whose build script generates its tables with coeffgen. Try `cargo test`.
//!
//! `tables.rs` comes from `coeffgen.toml`, and defines the function `entropy` with its proven error
//! bound. `rule.rs` comes from `build.rs`, and has the nodes and weights of a Gauss rule.

#![no_std]

include!(concat!(env!("OUT_DIR"), "/tables.rs"));
include!(concat!(env!("OUT_DIR"), "/rule.rs"));

/// Approximates the integral of -log(x) f(x) over [0, 1].
pub fn integrate(f: impl Fn(f64) -> f64) -> f64 {
    RULE_NODES.iter().zip(RULE_WEIGHTS).map(|(&x, w)| w * f(x)).sum()
}

#[test]
fn a_fair_coin_has_one_bit() {
    assert!((entropy(0.5) - 1.0).abs() <= ENTROPY_MAX_ERROR);
}

#[test]
fn the_rule_is_exact_for_a_cubic() {
    assert!((integrate(|x| x * x * x) - 1.0 / 16.0).abs() < 1e-16);
}
