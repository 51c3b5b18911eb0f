//! The comparison of two balls that the tests of every crate use.

use super::Ball;

/// Asserts that the balls overlap, and that both are accurate to `good_bits`, so that the
/// overlap means something.
#[track_caller]
pub fn assert_agree(x: &Ball, y: &Ball, good_bits: u32) {
    let difference = x - y;
    assert!(difference.is_zero() || difference.sign().is_none(), "{x:?} is not {y:?}");
    assert!(
        difference.radius() <= x.abs_midpoint().mul_pow2(-i64::from(good_bits)),
        "{difference:?}"
    );
}
