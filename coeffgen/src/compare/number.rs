//! Encloses the value of a literal, and says how finely it is written.

use num_bigint::BigInt;
use num_traits::{One, ToPrimitive};

use super::evaluate;
use super::parse::split_word;
use crate::numbers::{Ball, FloatFormat};

/// The longest number that is read. The time to read one grows as the square of its length.
pub(super) const MAX_LITERAL_BYTES: usize = 1 << 17;

/// A number as a file writes it.
pub(super) struct WrittenNumber {
    pub value: Ball,
    /// One unit in its last place. It is zero for a fraction or a formula, which must be exact.
    pub unit: Ball,
    /// The number of significant decimal digits that it shows, which is zero for those too.
    pub digits: usize,
}

/// What a word of bits, such as `0x8000` or `8'd200`, stands for in a table.
#[derive(Clone, Copy)]
pub(super) enum WordMeaning {
    Unsigned,
    /// A two's complement integer of this width.
    Signed(u32),
    /// The bits of a float of this format, which is narrower than `f32`.
    SmallFloat(FloatFormat),
    /// The bits of an `f32` or an `f64`, if it has 8 or 16 hexadecimal digits. A word up to this
    /// size is an integer all the same.
    FloatAbove(f64),
}

/// Returns a working precision that holds `digits` decimal or hexadecimal digits, with 64 bits to
/// spare for the rounding errors in a power of ten.
pub(super) fn bits_for(digits: usize) -> u32 {
    4 * digits.min(MAX_LITERAL_BYTES) as u32 + 64
}

/// Reads a literal in the parser's normal spelling, to a precision of at least `digits`. Returns
/// `None` if it has no value.
pub(super) fn read(literal: &str, meaning: WordMeaning, digits: usize) -> Option<WrittenNumber> {
    let bits = bits_for(digits.max(literal.len()));
    let plain = |text: &str| {
        (text.len() < MAX_LITERAL_BYTES).then_some(())?;
        decimal(text, bits).or_else(|| word(text, meaning, bits))
    };
    plain(literal).or_else(|| {
        let fraction = literal.split_once('/').and_then(|it| plain(it.0).zip(plain(it.1)));
        let value = match fraction {
            Some((top, bottom)) => top.value / bottom.value,
            None if literal.is_empty() => return None,
            None => enclose_rounded(&evaluate::formula(literal, digits)?),
        };
        let unit = Ball::integer(0, bits);
        value.is_finite().then_some(WrittenNumber { value, unit, digits: 0 })
    })
}

/// Encloses the numbers that round to a decimal of coeffgen's. Only an exact zero is rounded to zero.
pub(super) fn enclose_rounded(text: &str) -> Ball {
    let Some(number) = decimal(text, bits_for(text.len())) else { return Ball::indeterminate(64) };
    let half_unit = number.unit.mul_pow2(-1).abs_upper();
    if number.value.is_zero() { number.value } else { number.value.widened(half_unit) }
}

/// Reads a decimal such as `-0.125e-3`.
fn decimal(literal: &str, bits: u32) -> Option<WrittenNumber> {
    let (significand, exponent) = literal.split_once('e').unwrap_or((literal, "0"));
    let (whole, fraction) = significand.split_once('.').unwrap_or((significand, ""));
    let digits = [whole, fraction].concat();
    let last_place = i64::from(exponent.parse::<i32>().ok()?) - fraction.len() as i64;
    let integer = Ball::integer(digits.parse::<BigInt>().ok()?, bits);
    let power = Ball::integer(10, bits).pow(last_place.unsigned_abs());
    Some(WrittenNumber {
        value: if last_place < 0 { integer / &power } else { integer * &power },
        unit: if last_place < 0 { power.recip() } else { power },
        digits: digits.trim_start_matches(['-', '0']).len(),
    })
}

/// Reads a literal that names its radix, such as `0x7f`, `8'h7f` or `-0x1.8p-3`.
fn word(literal: &str, meaning: WordMeaning, bits: u32) -> Option<WrittenNumber> {
    let (sign, size) = literal.strip_prefix('-').map_or((1, literal), |size| (-1, size));
    let (width, radix, digits) = split_word(size)?;
    let (significand, exponent) = digits.split_once('p').unwrap_or((digits, "0"));
    let (whole, fraction) = significand.split_once('.').unwrap_or((significand, ""));
    let mut integer = BigInt::parse_bytes([whole, fraction].concat().as_bytes(), radix)?;
    // Verilog drops the bits that do not fit in the width.
    if let Some(width) = width.filter(|&width| integer.bits() > width.into()) {
        integer &= (BigInt::one() << width) - 1;
    }
    let (length, is_float_sized) =
        (integer.bits() as u32, radix == 16 && matches!(whole.len(), 8 | 16));
    let meaning = match (meaning, width) {
        _ if sign < 0 || whole.len() < digits.len() => WordMeaning::Unsigned,
        (WordMeaning::SmallFloat(format), _) => return float_from_bits(&integer, format),
        (WordMeaning::FloatAbove(limit), _) if is_float_sized && integer.to_f64() > Some(limit) => {
            let format = if whole.len() == 8 { FloatFormat::F32 } else { FloatFormat::F64 };
            return float_from_bits(&integer, format);
        }
        (_, Some(width)) if size.contains('s') => WordMeaning::Signed(width),
        (WordMeaning::Signed(own), Some(width)) => WordMeaning::Signed(width.max(own)),
        _ => meaning,
    };
    // The sign may be extended to the width of a native type.
    let is_native = length.is_power_of_two() && length >= 8;
    let has_sign_bit = |width| length == width || (length > width && is_native);
    if matches!(meaning, WordMeaning::Signed(width) if has_sign_bit(width)) {
        integer -= BigInt::one() << length;
    }
    let last_place = i64::from(exponent.parse::<i32>().ok()?) - 4 * fraction.len() as i64;
    let [value, unit] =
        [integer * sign, BigInt::one()].map(|it| Ball::dyadic(it, last_place, bits));
    Some(WrittenNumber { value, unit, digits: (length as usize * 3).div_ceil(10) })
}

/// Returns the float that has these bits, unless it is infinite or NaN.
fn float_from_bits(bits: &BigInt, format: FloatFormat) -> Option<WrittenNumber> {
    let (bits, sign_bit) = (bits.to_i128()?, 1 << (format.width() - 1));
    // Without its sign, a float's bits count the floats from zero up to it.
    let ordinal = Some(bits & !sign_bit).filter(|&it| it <= format.ordinal(format.max_value()))?;
    let (size, neighbour) = (format.value_at(ordinal), format.value_at((ordinal - 1).abs()));
    Some(WrittenNumber {
        value: Ball::float(if bits & sign_bit == 0 { size } else { -size }, bits_for(16)),
        unit: Ball::float((size - neighbour).abs(), bits_for(16)),
        digits: format.round_trip_digits() - 1,
    })
}
