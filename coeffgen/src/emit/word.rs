//! Gives the entries of an array as the words that a memory holds.
//!
//! A word is an integer's two's complement or a float's bit pattern, at the true width of its type:
//! an entry of `i1f17` is a word of 18 bits, although Rust and C store it in 32. Memory files are
//! made of words, and templates get them too. Decimals and closed forms are text, and have none.

use num_bigint::Sign;

use super::array::Array;
use crate::maths::Values;
use crate::numbers::FixedFormat;
use crate::table::Table;

/// The bytes of the widest word.
const MAX_WORD_BYTES: usize = *FixedFormat::WIDTHS.end() as usize / 8;

/// Returns the bits of each word of an array of `table` with these elements, or `None` for text.
pub(super) fn width(table: &Table, elements: &Values) -> Option<u32> {
    let number = table.recipe.number;
    // The table of an integer function has a type of its own, which is not that of the result.
    let fixed = number.fixed().filter(|_| table.routine.is_none()).map(|fixed| fixed.width);
    let requested = fixed.or(number.small_float().map(|float| float.width()));
    // Otherwise the elements have a native type, whose name ends in its width.
    requested.or_else(|| elements.element_type_name()[1..].parse().ok())
}

impl Array<'_> {
    /// Returns an entry's word with its least significant byte first, extended to the widest word.
    /// The extension repeats the sign of an integer.
    #[inline]
    fn word(&self, index: usize) -> [u8; MAX_WORD_BYTES] {
        let extended = |bytes: &[u8], is_negative: bool| {
            let mut word = [if is_negative { u8::MAX } else { 0 }; MAX_WORD_BYTES];
            // A large `u256` comes with one byte more, for its sign.
            let len = bytes.len().min(MAX_WORD_BYTES);
            word[..len].copy_from_slice(&bytes[..len]);
            word
        };
        let integer: i128 = match (&*self.values, self.small_float) {
            (Values::F32(values), Some(float)) => float.encode(values[index].into()).into(),
            (Values::F32(values), None) => values[index].to_bits().into(),
            (Values::F64(values), _) => values[index].to_bits().into(),
            (Values::U128(values), _) => return extended(&values[index].to_le_bytes(), false),
            (Values::BigInt(values), _) => {
                let value = &values[index];
                return extended(&value.to_signed_bytes_le(), value.sign() == Sign::Minus);
            }
            (values, _) => values.integer(index).expect("text has no words"),
        };
        extended(&integer.to_le_bytes(), integer < 0)
    }

    /// Appends an entry's word of `width` bits in hexadecimal, with leading zeros.
    #[inline]
    pub fn push_hexadecimal(&self, out: &mut String, index: usize, width: u32) {
        let word = self.word(index);
        for first_bit in (0..width.div_ceil(4)).rev().map(|digit| 4 * digit) {
            // The leading digit may have fewer than four bits of the word.
            let mask = (1 << (width - first_bit).min(4)) - 1;
            let digit = word[first_bit as usize / 8] >> (first_bit % 8) & mask;
            out.push(b"0123456789abcdef"[usize::from(digit)].into());
        }
    }

    /// Appends an entry's word of `width` bits as little-endian bytes. Their number is the least
    /// power of two that holds it.
    #[inline]
    pub fn push_bytes(&self, out: &mut Vec<u8>, index: usize, width: u32) {
        out.extend(&self.word(index)[..width.div_ceil(8).next_power_of_two() as usize]);
    }
}
