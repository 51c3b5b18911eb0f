//! Gives a literal its exact value, and says how finely it is written.

use num_bigint::BigInt;
use num_traits::{One, ToPrimitive};

use super::closed_form;
use super::parse::sized_literal;
use super::scaled_rational::{ScaledRational, with_point};
use crate::exact::{ClosedFormEvaluator, Exact};
use crate::numbers::{FloatFormat, Rational};

/// The longest literal that is read. The time to read one grows as the square of its length.
const MAX_LITERAL_BYTES: usize = 1 << 17;
/// The largest binary exponent of a hexadecimal float. Those of quadruple precision are below it.
const MAX_BINARY_EXPONENT: i64 = 20_000;
/// A closed form is evaluated to this many digits, and counts as showing 20 fewer.
const CLOSED_FORM_DIGITS: usize = 60;

/// A number as a file writes it.
pub(super) struct WrittenNumber {
    pub value: ScaledRational,
    /// One unit in its last place. It is zero for a fraction, which must be exact.
    pub unit: ScaledRational,
    /// The number of significant decimal digits that it shows.
    pub digits: usize,
    pub notation: NumberNotation,
}

pub(super) enum NumberNotation {
    /// It has `places` digits after the point, and then `exponent` as it was written.
    Positional {
        radix: u32,
        places: usize,
        exponent: String,
    },
    /// The two's complement of an integer of this width.
    IntegerBits(u32),
    FloatBits(FloatFormat),
    Fraction,
    ClosedForm(Exact),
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

pub(super) struct NumberReader {
    meaning: WordMeaning,
    evaluator: ClosedFormEvaluator,
}

impl NumberReader {
    pub fn new(meaning: WordMeaning) -> Self {
        Self { meaning, evaluator: ClosedFormEvaluator::default() }
    }

    /// Reads a literal in the parser's normal spelling. Returns `None` if it has no value.
    pub fn read(&mut self, literal: &str) -> Option<WrittenNumber> {
        // These letters are in the names pi, log, zeta and A, and in no other number.
        if literal.contains(['i', 'l', 'z']) || literal.contains("A(") || literal.contains("A_") {
            literal.split(['+', '-']).all(|term| term.len() <= MAX_LITERAL_BYTES).then_some(())?;
            let form = closed_form::read(literal)?;
            let text = closed_form::value(&form, CLOSED_FORM_DIGITS, &mut self.evaluator)?;
            let notation = NumberNotation::ClosedForm(form);
            return Some(WrittenNumber {
                notation,
                digits: CLOSED_FORM_DIGITS - 20,
                ..decimal(&text)?
            });
        }
        (literal.len() <= MAX_LITERAL_BYTES).then_some(())?;
        let Some((top, bottom)) = literal.split_once('/') else { return self.positional(literal) };
        let (top, bottom) = (self.positional(top)?, self.positional(bottom)?);
        (!bottom.value.is_zero()).then(|| WrittenNumber {
            value: top.value.divided_by(&bottom.value),
            unit: ScaledRational::zero(),
            digits: top.digits + bottom.digits,
            notation: NumberNotation::Fraction,
        })
    }

    fn positional(&self, literal: &str) -> Option<WrittenNumber> {
        let (is_negative, size) =
            literal.strip_prefix('-').map_or((false, literal), |it| (true, it));
        let (width, radix, digits) = match (sized_literal(size), size.split_at_checked(2)) {
            (Some(parts), _) => parts,
            (_, Some(("0x", digits))) => (None, 16, digits),
            (_, Some(("0b", digits))) => (None, 2, digits),
            _ => return decimal(literal),
        };
        let (significand, exponent) = digits.split_once('p').unwrap_or((digits, "0"));
        let (whole, fraction) = significand.split_once('.').unwrap_or((significand, ""));
        let mut integer = BigInt::parse_bytes([whole, fraction].concat().as_bytes(), radix)?;
        // Verilog drops the bits that do not fit in the width.
        if let Some(width) = width.filter(|&width| integer.bits() > width.into()) {
            integer &= (BigInt::one() << width) - 1;
        }
        let shown_digits = (integer.bits() as usize * 3).div_ceil(10);
        let mut notation = NumberNotation::Positional {
            radix: if radix == 10 { 10 } else { 16 },
            places: fraction.len(),
            exponent: digits[significand.len()..].to_owned(),
        };
        let is_word = !is_negative && whole.len() == digits.len();
        let meaning = match (self.meaning, width) {
            (WordMeaning::SmallFloat(_), _) => self.meaning,
            (_, Some(width)) if size.contains('s') => WordMeaning::Signed(width),
            (WordMeaning::Signed(own), Some(width)) => WordMeaning::Signed(width.max(own)),
            _ => self.meaning,
        };
        match meaning {
            _ if !is_word => {}
            WordMeaning::Signed(width) => {
                // The sign may be extended to the width of a native type.
                let bits = integer.bits();
                let is_extended = bits > width.into() && bits.is_power_of_two() && bits >= 8;
                if bits == u64::from(width) || is_extended {
                    integer -= BigInt::one() << bits;
                }
                if radix != 10 {
                    notation =
                        NumberNotation::IntegerBits(if is_extended { bits as u32 } else { width });
                }
            }
            WordMeaning::SmallFloat(format) => return float_from_bits(&integer, format),
            WordMeaning::FloatAbove(limit) if radix == 16 && integer.to_f64() > Some(limit) => {
                match whole.len() {
                    8 => return float_from_bits(&integer, FloatFormat::F32),
                    16 => return float_from_bits(&integer, FloatFormat::F64),
                    _ => {}
                }
            }
            _ => {}
        }
        let exponent = exponent
            .parse::<i64>()
            .ok()
            .filter(|it| it.abs_diff(0) < MAX_BINARY_EXPONENT as u64)?;
        let [value, unit] =
            [if is_negative { -integer } else { integer }, BigInt::one()].map(|count| {
                ScaledRational::decimal(count, 0).mul_pow2(exponent - 4 * fraction.len() as i64)
            });
        Some(WrittenNumber { value, unit, digits: shown_digits, notation })
    }
}

/// Returns the float that has these bits, unless it is infinite or NaN.
fn float_from_bits(bits: &BigInt, format: FloatFormat) -> Option<WrittenNumber> {
    let (bits, sign_bit) = (bits.to_i128()?, 1 << (format.width() - 1));
    // Without its sign, a float's bits count the floats from zero up to it.
    let (ordinal, largest) = (bits & !sign_bit, format.ordinal(format.max_value()));
    (ordinal <= largest).then_some(())?;
    let neighbour = if ordinal == 0 { 1 } else { ordinal - 1 };
    let [size, neighbour] = [ordinal, neighbour]
        .map(|ordinal| Rational::from_float(format.value_at(ordinal)).map(ScaledRational::from));
    let size = size?;
    Some(WrittenNumber {
        unit: size.minus(&neighbour?).abs(),
        value: if bits & sign_bit == 0 { size } else { size.negated() },
        digits: format.round_trip_digits() - 1,
        notation: NumberNotation::FloatBits(format),
    })
}

/// Reads a decimal such as `-0.125e-3`.
pub(super) fn decimal(literal: &str) -> Option<WrittenNumber> {
    let (significand, exponent) = literal.split_once('e').unwrap_or((literal, "0"));
    let (whole, fraction) = significand.split_once('.').unwrap_or((significand, ""));
    let digits = [whole, fraction].concat();
    let last_place = i64::from(exponent.parse::<i32>().ok()?) - fraction.len() as i64;
    let exponent = literal[significand.len()..].to_owned();
    Some(WrittenNumber {
        value: ScaledRational::decimal(digits.parse::<BigInt>().ok()?, last_place),
        unit: ScaledRational::decimal(1, last_place),
        digits: digits.trim_start_matches(['-', '0']).len(),
        notation: NumberNotation::Positional { radix: 10, places: fraction.len(), exponent },
    })
}

impl WrittenNumber {
    /// Writes another value with this number's last place and exponent. Returns `None` if that would
    /// show fewer than `min_digits`, or many more than this number does.
    pub fn rewrite(&self, value: &ScaledRational, min_digits: usize) -> Option<String> {
        let NumberNotation::Positional { radix, places, exponent } = &self.notation else {
            return None;
        };
        (!self.unit.is_zero() && !value.is_zero()).then_some(())?;
        let units = value.divided_by(&self.unit);
        (min_digits as i64..=self.digits as i64 + 3)
            .contains(&(units.exponent() + 1))
            .then_some(())?;
        Some(with_point(&units.nearest_integer(), *radix, *places) + exponent)
    }
}
