//! The truncated product of two big integers, also called the short or high product.
//!
//! Multiplying two balls keeps only the upper half of the product of their mantissas. Schoolbook
//! multiplication that skips the lower columns gets that half for about half the work. A word is 64
//! bits, and column c is the sum of the products of words i and j with i + j = c.

use crate::collect::PushAll;
use num_bigint::{BigInt, BigUint};

/// The lengths of the shorter factor, in words, for which this is faster than the full product of
/// `num-bigint`. Below them the overhead dominates, and above them its subquadratic methods win.
/// The range is empirical, but [`ERROR_BITS`] depends on its upper end.
const PROFITABLE_WORDS: std::ops::Range<u64> = 10..400;

/// The result of [`truncated_product`] is too small in absolute value by less than 2 to this power.
pub(super) const ERROR_BITS: i64 = 16;

/// Returns `(p, shift)`, where p is x y / 2^shift, moved towards zero by less than
/// 2^[`ERROR_BITS`]. The integer p has more than `bits + 32` bits, so that error is less than
/// 2^-(bits + 16) of it.
///
/// Returns `None` if little work would be saved, or if the exact product may fit in `bits`.
pub(super) fn truncated_product(x: &BigInt, y: &BigInt, bits: u32) -> Option<(BigInt, i64)> {
    let dropped_words = (x.bits() + y.bits()).checked_sub(u64::from(bits) + 34)? / 64;
    let shorter_words = x.bits().min(y.bits()) / 64;
    if !PROFITABLE_WORDS.contains(&shorter_words) || dropped_words < PROFITABLE_WORDS.start - 2 {
        return None;
    }
    // If the dropped words are all zero, the full product can stay exact.
    if x.trailing_zeros()? + y.trailing_zeros()? >= 64 * dropped_words {
        return None;
    }
    let (first, mut second) = (x.magnitude().to_u64_digits(), y.magnitude().to_u64_digits());
    // With one factor reversed, a column is a dot product of two slices.
    second.reverse();

    // Column `start` is summed only for its carry. Each skipped column has at most 400 products of
    // two words, so together they add up to less than 401 units of column `start + 1`, which is the
    // first that is kept.
    let (start, end) = (dropped_words as usize - 1, first.len() + second.len());
    let mut half_words = Vec::with_capacity(2 * (end - start));
    let mut sum = 0u128;
    for column in start..end {
        let lowest = (column + 1).saturating_sub(second.len());
        let mut carries = 0u64;
        for (&a, &b) in first[lowest..].iter().zip(&second[second.len() + lowest - column - 1..]) {
            let overflows;
            (sum, overflows) = sum.overflowing_add(u128::from(a) * u128::from(b));
            carries += u64::from(overflows);
        }
        if column > start {
            half_words.push_all([sum as u32, (sum >> 32) as u32]);
        }
        sum = sum >> 64 | u128::from(carries) << 64;
    }
    Some((
        BigInt::from_biguint(x.sign() * y.sign(), BigUint::new(half_words)),
        64 * dropped_words as i64,
    ))
}

#[cfg(test)]
mod tests {
    use num_bigint::Sign;
    use num_traits::Signed;

    use super::*;

    #[test]
    fn it_is_just_short_of_the_whole_product() {
        let (mut random, mut taken) = (fastrand::Rng::with_seed(17), 0);
        for _ in 0..600 {
            let mut any = || {
                let (length, least) = (random.usize(70..900), [0, 255][random.usize(..2)]);
                let bytes: Vec<u8> = (0..length).map(|_| random.u8(least..)).collect();
                BigInt::from_bytes_le(if random.bool() { Sign::Plus } else { Sign::Minus }, &bytes)
            };
            let (x, y, bits) = (any(), any(), random.u32(64..7000));
            let Some((part, shift)) = truncated_product(&x, &y, bits) else { continue };
            let whole = x * y;
            let lost = (whole.abs() >> shift) - part.abs();
            assert!(part.sign() == whole.sign() && !lost.is_negative() && lost.bits() < 16);
            assert!(part.bits() > u64::from(bits) + 32);
            taken += 1;
        }
        assert!(taken > 300);
    }
}
