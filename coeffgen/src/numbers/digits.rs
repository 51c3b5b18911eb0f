//! The decimal digits of a big integer. Long tables spend most of their time on them.

use std::fmt::Write;

use num_bigint::BigUint;

/// 10^19, which fills a word to its top bit.
const BASE: u64 = 10_000_000_000_000_000_000;
/// Past this many words, the library's subquadratic method is faster.
const MOST_WORDS: usize = 1000;

pub(crate) fn decimal_digits(integer: &BigUint) -> String {
    if !(2..=MOST_WORDS).contains(&integer.iter_u64_digits().len()) {
        return integer.to_string();
    }
    let (mut words, mut groups) = (integer.to_u64_digits(), Vec::new());
    while !words.is_empty() {
        // Four divisions in one pass, which the processor overlaps.
        let mut remainders = [0; 4];
        for word in words.iter_mut().rev() {
            for remainder in &mut remainders {
                (*word, *remainder) = divide(*remainder, *word);
            }
        }
        groups.extend(remainders);
        words.truncate(words.iter().rposition(|&word| word != 0).map_or(0, |top| top + 1));
    }
    let mut text = String::with_capacity(19 * groups.len());
    for group in groups.iter().rev().skip_while(|&&group| group == 0) {
        let width = if text.is_empty() { 0 } else { 19 };
        write!(text, "{group:0width$}").expect("a string takes every write");
    }
    text
}

/// (high 2^64 + low) by `BASE`, for a smaller `high`: Möller and Granlund's division by a reciprocal.
#[inline(always)]
fn divide(high: u64, low: u64) -> (u64, u64) {
    const RECIPROCAL: u128 = u128::MAX / BASE as u128 - (1 << 64);
    let estimate = RECIPROCAL * u128::from(high) + (u128::from(high) << 64 | u128::from(low));
    let quotient = ((estimate >> 64) as u64).wrapping_add(1);
    let remainder = low.wrapping_sub(quotient.wrapping_mul(BASE));
    // All ones if the quotient is one too large. That is too common for a branch.
    let excess = u64::from(remainder > estimate as u64).wrapping_neg();
    let (quotient, remainder) =
        (quotient.wrapping_add(excess), remainder.wrapping_add(BASE & excess));
    if remainder < BASE { (quotient, remainder) } else { one_more(quotient, remainder) }
}

#[cold]
fn one_more(quotient: u64, remainder: u64) -> (u64, u64) {
    (quotient + 1, remainder - BASE)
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
