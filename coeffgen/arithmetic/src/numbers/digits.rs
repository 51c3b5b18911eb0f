//! Converts a big integer to decimal digits, faster than `num-bigint` does at moderate lengths.
//!
//! A long table of decimals or closed forms spends most of its time on this conversion. The method
//! is repeated division by 10^19, with each machine division replaced by a multiplication.

use std::fmt::Write;

use super::words::{div_rem, reciprocal};
use crate::collect::PushAll;
use num_bigint::BigUint;

/// The number 10^19. It is the largest power of ten in a word, and its top bit is set, as division
/// by a reciprocal requires.
const BASE: u64 = 10_000_000_000_000_000_000;
const RECIPROCAL: u64 = reciprocal(BASE);

/// Beyond about this many words, the subquadratic method of `num-bigint` is faster. The value is
/// empirical.
const MAX_WORDS: usize = 1000;

/// Returns the same text as `integer.to_string()`.
pub fn decimal_digits(integer: &BigUint) -> String {
    if !(2..=MAX_WORDS).contains(&integer.iter_u64_digits().len()) {
        return integer.to_string();
    }
    // Each group is 19 digits, and the least significant group comes first.
    let (mut words, mut groups) = (integer.to_u64_digits(), Vec::new());
    while !words.is_empty() {
        // One pass divides by `BASE` four times, because the processor can overlap the four chains.
        let mut remainders = [0; 4];
        for word in words.iter_mut().rev() {
            for remainder in &mut remainders {
                (*word, *remainder) = div_rem(*remainder, *word, BASE, RECIPROCAL);
            }
        }
        groups.push_all(remainders);
        words.truncate(words.iter().rposition(|&word| word != 0).map_or(0, |top| top + 1));
    }
    let mut text = String::with_capacity(19 * groups.len());
    for group in groups.iter().rev().skip_while(|&&group| group == 0) {
        let width = if text.is_empty() { 0 } else { 19 };
        write!(text, "{group:0width$}").expect("a string takes every write");
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_digits_are_those_of_the_library() {
        let mut random = fastrand::Rng::with_seed(9);
        for length in 0..600 {
            let bytes: Vec<u8> = (0..length).map(|_| random.u8(..)).collect();
            let ten = BigUint::from(10u8).pow(length);
            let any = BigUint::from_bytes_le(&bytes);
            for integer in [&any * &ten, any, &ten - 1u8, &ten + 1u8, ten] {
                assert_eq!(decimal_digits(&integer), integer.to_string());
            }
        }
    }
}
