//! Exact arithmetic on natural numbers that are stored as 64-bit words, the least significant first.
//!
//! The innermost loops of the library work on such words in place. An operation of `num-bigint`
//! allocates its result, and when a macro runs it unoptimised, it spends most of its time in layers of
//! iterators. For that reason the loops here are indexed.

use num_bigint::BigUint;

/// If both factors have more words than this, the subquadratic products of `num-bigint` are worth the
/// conversions. The value is empirical.
const MAX_SCHOOLBOOK_WORDS: usize = 64;

/// Converts words to a big integer.
pub fn to_integer(words: &[u64]) -> BigUint {
    let (length, mut k) = (words.len(), 0);
    let mut half_words = vec![0; 2 * length];
    let halves = &mut half_words[..];
    while k < length {
        (halves[2 * k], halves[2 * k + 1]) = (words[k] as u32, (words[k] >> 32) as u32);
        k += 1;
    }
    BigUint::new(half_words)
}

/// Returns the number of bits in a number whose leading word is not zero.
pub(super) fn bit_length(words: &[u64]) -> u64 {
    let [.., top] = words else { return 0 };
    64 * words.len() as u64 - top.leading_zeros() as u64
}

/// Adds `factor` times the integer with these `words` to `sum`, which must have room for the result.
pub(super) fn add_multiple(sum: &mut [u64], factor: u64, words: &[u64]) {
    let (length, factor, mut carry, mut k) = (words.len(), factor as u128, 0, 0);
    assert!(length <= sum.len());
    while k < length {
        let total = factor * words[k] as u128 + sum[k] as u128 + carry;
        (sum[k], carry) = (total as u64, total >> 64);
        k += 1;
    }
    while carry > 0 {
        let total = sum[k] as u128 + carry;
        (sum[k], carry) = (total as u64, total >> 64);
        k += 1;
    }
}

/// Adds a number to `sum`, which grows as needed and may get a leading word that is zero.
pub(super) fn add(sum: &mut Vec<u64>, words: &[u64]) {
    if sum.len() <= words.len() {
        sum.resize(words.len() + 1, 0);
    } else if let [.., 1..=u64::MAX] = **sum {
        sum.push(0);
    }
    add_multiple(sum, 1, words);
}

/// Returns x y, with `x.len() + y.len() + 1` words. The leading ones may be zero. Low words of y that
/// are zero cost nothing.
pub(super) fn product(x: &[u64], y: &[u64]) -> Vec<u64> {
    let (length, mut row) = (x.len() + y.len() + 1, 0);
    while row < y.len() && y[row] == 0 {
        row += 1;
    }
    if x.len() > MAX_SCHOOLBOOK_WORDS && y.len() - row > MAX_SCHOOLBOOK_WORDS {
        let mut words = (to_integer(x) * to_integer(y)).to_u64_digits();
        words.resize(length, 0);
        return words;
    }
    let mut words = vec![0; length];
    while row < y.len() {
        add_multiple(&mut words[row..], y[row], x);
        row += 1;
    }
    words
}

/// Replaces a number by the floor of p / q times it, and returns that without its leading zeros. The
/// last of `words` must be zero, to leave room for the product.
pub(super) fn scale(words: &mut [u64], p: u64, q: u64) -> &[u64] {
    let (mut length, mut carry, mut k) = (words.len(), 0, 0);
    while p != 1 && k < length {
        let total = p as u128 * words[k] as u128 + carry;
        (words[k], carry) = (total as u64, total >> 64);
        k += 1;
    }
    // The dividend and the divisor are both shifted up, until the divisor's top bit is set. The low bits
    // of each remainder are then zero, and take what the next word shifts out.
    let shift = q.leading_zeros();
    let (divisor, inverse) = (q << shift, reciprocal(q << shift));
    let (mut remainder, mut k) = (0, length);
    while k > 0 {
        k -= 1;
        let shifted = (words[k] as u128) << shift;
        let high = remainder | (shifted >> 64) as u64;
        (words[k], remainder) = div_rem(high, shifted as u64, divisor, inverse);
    }
    while length > 0 && words[length - 1] == 0 {
        length -= 1;
    }
    &words[..length]
}

/// Returns the reciprocal that [`div_rem`] takes, for a divisor whose top bit is set.
pub(super) const fn reciprocal(divisor: u64) -> u64 {
    (((!divisor as u128) << 64 | u64::MAX as u128) / divisor as u128) as u64
}

/// Returns the quotient and remainder of `high * 2^64 + low` by a divisor whose top bit is set, for
/// `high < divisor`. The method is from Möller and Granlund, "Improved division by invariant integers"
/// (2011).
#[inline(always)]
pub(super) fn div_rem(high: u64, low: u64, divisor: u64, reciprocal: u64) -> (u64, u64) {
    let estimate = reciprocal as u128 * high as u128 + ((high as u128) << 64 | low as u128);
    let quotient = ((estimate >> 64) as u64).wrapping_add(1);
    let remainder = low.wrapping_sub(quotient.wrapping_mul(divisor));
    // This mask is all ones if the quotient is one too large. That happens too often for a branch
    // to be predicted.
    let excess = ((remainder > estimate as u64) as u64).wrapping_neg();
    let (quotient, remainder) =
        (quotient.wrapping_add(excess), remainder.wrapping_add(divisor & excess));
    if remainder < divisor {
        (quotient, remainder)
    } else {
        correct_upwards(quotient, remainder, divisor)
    }
}

/// Corrects a quotient that is one too small, which is rare.
#[cold]
fn correct_upwards(quotient: u64, remainder: u64, divisor: u64) -> (u64, u64) {
    (quotient + 1, remainder - divisor)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_results_are_those_of_the_library() {
        let mut random = fastrand::Rng::with_seed(31);
        for _ in 0..300 {
            let mut any = || {
                let length = random.usize(..100);
                let word = |_| [0, 1, u64::MAX, random.u64(..)][random.usize(..4)];
                let words: Vec<u64> = (0..length).map(word).collect();
                let bytes: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
                BigUint::from_bytes_le(&bytes)
            };
            let (x, y) = (any(), any());
            let mut words = product(&x.to_u64_digits(), &y.to_u64_digits());
            assert_eq!(to_integer(&words), &x * &y);
            let mut sum = x.to_u64_digits();
            add(&mut sum, &y.to_u64_digits());
            assert_eq!(to_integer(&sum), &x + &y);
            let [p, q] = [(); 2].map(|()| {
                [1, u64::MAX, (random.u64(..) >> random.u32(..64)).max(1)][random.usize(..3)]
            });
            let (scaled, expected) = (scale(&mut words, p, q), x * y * p / q);
            assert_eq!(scaled, expected.to_u64_digits());
            assert_eq!(bit_length(scaled), expected.bits());
        }
    }
}
