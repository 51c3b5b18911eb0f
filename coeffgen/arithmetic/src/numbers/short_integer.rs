//! Integers of a few words on the stack, for the sums and products of balls at everyday precisions.
//!
//! With `num-bigint`, such an operation takes several allocations, and most of a macro's time. Here
//! only the final mantissa is allocated. The results are exactly those of `num-bigint`.

use num_bigint::{BigInt, BigUint, Sign};

use super::{Magnitude, words};

/// The most words that an operand may have. Beyond that, truncated products start to pay.
const MAX_OPERAND_WORDS: usize = 8;
/// The room for a product of two operands, and for a carry.
const CAPACITY: usize = 2 * MAX_OPERAND_WORDS + 1;

/// An integer in sign and magnitude. The words from `length` on are zero, and the one before is not.
pub(super) struct ShortInteger {
    pub is_negative: bool,
    length: usize,
    words: [u64; CAPACITY],
}

impl ShortInteger {
    pub const ZERO: Self = Self { is_negative: false, length: 0, words: [0; CAPACITY] };

    /// Sets this number, which must be zero, to `integer`. Returns whether that is short enough.
    pub fn load(&mut self, integer: &BigInt) -> bool {
        let mut digits = integer.iter_u64_digits();
        let (length, mut k) = (digits.len(), 0);
        if length > MAX_OPERAND_WORDS {
            return false;
        }
        while k < length {
            let Some(word) = digits.next() else { break };
            (self.words[k], k) = (word, k + 1);
        }
        (self.length, self.is_negative) = (length, matches!(integer.sign(), Sign::Minus));
        true
    }

    /// Returns the number of bits in the absolute value.
    pub fn bits(&self) -> u64 {
        match self.length {
            0 => 0,
            length => 64 * length as u64 - self.words[length - 1].leading_zeros() as u64,
        }
    }

    /// Returns an upper bound on the absolute value.
    pub fn abs_upper(&self) -> Magnitude {
        Magnitude::from_words_up(&self.words[..self.length])
    }

    /// Multiplies by `other`. Neither number may have more than [`MAX_OPERAND_WORDS`].
    pub fn multiply(&mut self, other: &Self) {
        let (factors, columns, mut row) = (self.words, &other.words[..other.length], 0);
        self.words = [0; CAPACITY];
        while row < self.length {
            words::add_multiple(&mut self.words[row..], factors[row], columns);
            row += 1;
        }
        self.is_negative ^= other.is_negative;
        self.trim(self.length + other.length);
    }

    /// Adds `other` times 2^`shift`. Neither number may have more than [`MAX_OPERAND_WORDS`]. Returns
    /// false, and changes nothing, if there is no room for the result.
    pub fn add_shifted(&mut self, other: &Self, shift: u64) -> bool {
        if shift / 64 >= (CAPACITY - 1 - other.length) as u64 {
            return false;
        }
        let (offset, bit_shift) = ((shift / 64) as usize, shift % 64);
        // The shift may fill one more word, and the carry another.
        let end = offset + other.length + 1;
        let end = if end > self.length { end + 1 } else { self.length + 1 };
        let is_difference = self.is_negative != other.is_negative;
        let (mut shifted, mut carry, mut k) = (0u128, 0i128, offset);
        while k < end {
            shifted = shifted >> 64 | (other.words[k - offset] as u128) << bit_shift;
            let term = shifted as u64 as i128;
            carry += self.words[k] as i128 + if is_difference { -term } else { term };
            (self.words[k], carry, k) = (carry as u64, carry >> 64, k + 1);
        }
        if carry < 0 {
            // The difference is negative, and the words hold its two's complement.
            (self.is_negative, carry, k) = (other.is_negative, 0, 0);
            while k < end {
                carry -= self.words[k] as i128;
                (self.words[k], carry, k) = (carry as u64, carry >> 64, k + 1);
            }
        }
        self.trim(end);
        true
    }

    /// Replaces this number by the floor of its quotient by 2^`shift`, for a shift of at most its
    /// bits. Returns whether that division was exact.
    pub fn shift_down(&mut self, shift: u64) -> bool {
        let (offset, bit_shift) = ((shift / 64) as usize, shift % 64);
        let (mut dropped, mut k) = (self.words[offset] & ((1 << bit_shift) - 1), 0);
        while k < self.length {
            dropped |= if k < offset { self.words[k] } else { 0 };
            let low = if k + offset < CAPACITY { self.words[k + offset] } else { 0 };
            let high = if k + offset + 1 < CAPACITY { self.words[k + offset + 1] } else { 0 };
            self.words[k] = (((high as u128) << 64 | low as u128) >> bit_shift) as u64;
            k += 1;
        }
        // The floor of a negative quotient lies further from zero. The shift has made room for a carry.
        if dropped != 0 && self.is_negative {
            words::add_multiple(&mut self.words, 1, &[1]);
        }
        self.trim(self.length);
        dropped == 0
    }

    pub fn to_integer(&self) -> BigInt {
        let magnitude = match self.length {
            ..=2 => BigUint::from((self.words[1] as u128) << 64 | self.words[0] as u128),
            _ => {
                let (mut halves, mut k) = ([0; 2 * CAPACITY], 0);
                while k < self.length {
                    let word = self.words[k];
                    (halves[2 * k], halves[2 * k + 1]) = (word as u32, (word >> 32) as u32);
                    k += 1;
                }
                BigUint::from_slice(&halves[..2 * k])
            }
        };
        BigInt::from_biguint(if self.is_negative { Sign::Minus } else { Sign::Plus }, magnitude)
    }

    /// Sets the length, given that it is at most `length`.
    fn trim(&mut self, mut length: usize) {
        while length > 0 && self.words[length - 1] == 0 {
            length -= 1;
        }
        self.length = length;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Words of all zeros, all ones and one bit give the longest carries.
    #[test]
    fn the_results_are_those_of_the_library() {
        let (mut random, mut sums) = (fastrand::Rng::with_seed(32), 0);
        for _ in 0..5000 {
            let mut any = || {
                let length = random.usize(..=MAX_OPERAND_WORDS);
                let word = |_| [0, 1, u64::MAX, random.u64(..)][random.usize(..4)];
                let words: Vec<u64> = (0..length).map(word).collect();
                BigInt::from(words::to_integer(&words)) * if random.bool() { 1 } else { -1 }
            };
            let (x, y) = (any(), any());
            let [mut product, mut sum, other] = [&x, &x, &y].map(|integer| {
                let mut short = ShortInteger::ZERO;
                assert!(short.load(integer));
                short
            });
            product.multiply(&other);
            let mut results = vec![(product, &x * &y)];
            let shift = [0, 63, random.u64(..1100)][random.usize(..3)];
            if sum.add_shifted(&other, shift) {
                results.push((sum, &x + (&y << shift)));
                sums += 1;
            }
            for (mut short, expected) in results {
                assert_eq!((short.to_integer(), short.bits()), (expected.clone(), expected.bits()));
                let shift = random.u64(..=expected.bits());
                let floor = &expected >> shift;
                assert_eq!(short.shift_down(shift), &floor << shift == expected);
                assert_eq!(short.to_integer(), floor);
            }
        }
        assert!(sums > 4000);
    }
}
