//! A pasted number: its value, and how finely it is written.

use num_bigint::BigInt;

use super::form;
use super::real::{Real, with_point};
use crate::exact::{ClosedFormEvaluator, Exact};
use crate::numbers::Rational;

/// The longest entry that is read. Reading takes time as the square of this.
const LONGEST: usize = 1 << 17;
/// The most that the exponent of a hexadecimal float may be.
const MOST_TWOS: i64 = 20_000;
/// Those that a closed form is evaluated to.
const FORM_DIGITS: usize = 60;

pub(super) struct Shown {
    pub value: Real,
    /// The worth of its last digit. A fraction and a closed form have none.
    pub unit: Real,
    /// The significant ones, as decimal digits.
    pub digits: usize,
    pub notation: Notation,
}

pub(super) enum Notation {
    /// `places` digits after the point, and then the exponent as it was written.
    Positional {
        radix: u32,
        places: usize,
        exponent: String,
    },
    /// The bits of a float, or of an integer of this width.
    Bits(usize),
    Fraction,
    Form(Exact),
}

/// What an integer in hexadecimal stands for.
#[derive(Clone, Copy, Default)]
pub(super) enum Hexadecimal {
    #[default]
    Itself,
    /// Two's complement, of this width.
    Signed(u32),
    /// The bits of an `f32` or an `f64`, if it has 8 or 16 digits.
    Float,
}

#[derive(Default)]
pub(super) struct Parser {
    hexadecimal: Hexadecimal,
    evaluator: ClosedFormEvaluator,
}

impl Parser {
    pub fn new(hexadecimal: Hexadecimal) -> Self {
        Self { hexadecimal, evaluator: ClosedFormEvaluator::default() }
    }

    /// `text` is in the spelling of `Source`. `None` if it has no value.
    pub fn read(&mut self, text: &str) -> Option<Shown> {
        if text.contains(['i', 'l', 'z']) || (text.contains('A') && !text.contains('x')) {
            text.split(['+', '-']).all(|term| term.len() <= LONGEST).then_some(())?;
            let form = form::read(text)?;
            let value = decimal(&form::value(&form, FORM_DIGITS, &mut self.evaluator)?)?;
            return Some(Shown {
                notation: Notation::Form(form),
                digits: FORM_DIGITS - 20,
                ..value
            });
        }
        (text.len() <= LONGEST).then_some(())?;
        let Some((top, bottom)) = text.split_once('/') else { return self.literal(text) };
        let (top, bottom) =
            (self.literal(top)?, self.literal(bottom).filter(|it| !it.value.is_zero())?);
        let (value, digits) = (top.value.over(&bottom.value), top.digits + bottom.digits);
        Some(Shown { value, unit: Real::zero(), digits, notation: Notation::Fraction })
    }

    fn literal(&self, text: &str) -> Option<Shown> {
        let (sign, size) = text.strip_prefix('-').map_or((1, text), |size| (-1, size));
        let Some((radix, size)) = [(16, "0x"), (2, "0b")]
            .into_iter()
            .find_map(|(radix, prefix)| Some((radix, size.strip_prefix(prefix)?)))
        else {
            return decimal(text);
        };
        let (mantissa, twos) = size.split_once('p').unwrap_or((size, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let mut integer: BigInt =
            BigInt::parse_bytes([whole, fraction].concat().as_bytes(), radix)? * sign;
        let digits = (integer.bits() as usize * 3).div_ceil(10);
        let exponent = size[mantissa.len()..].to_owned();
        let mut notation = Notation::Positional { radix: 16, places: fraction.len(), exponent };
        match self.hexadecimal {
            _ if whole.len() < size.len() || sign < 0 => {}
            Hexadecimal::Signed(width) if integer.bits() <= width.into() => {
                if integer.bits() == u64::from(width) {
                    integer -= BigInt::from(1) << width;
                }
                notation = Notation::Bits(width as usize);
            }
            Hexadecimal::Float if radix == 16 && matches!(whole.len(), 8 | 16) => {
                return float(u64::try_from(integer).ok()?, 4 * whole.len());
            }
            _ => {}
        }
        let twos =
            twos.parse::<i64>().ok().filter(|twos| (-MOST_TWOS..MOST_TWOS).contains(twos))?
                - 4 * fraction.len() as i64;
        let [value, unit] = [integer, 1.into()].map(|count| Real::decimal(count, 0).shifted(twos));
        Some(Shown { value, unit, digits, notation })
    }
}

fn float(bits: u64, width: usize) -> Option<Shown> {
    let [value, neighbour] = [bits, bits ^ 1].map(|bits| {
        let value =
            if width == 32 { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits) };
        Rational::from_float(value).map(Real::from)
    });
    let (value, digits) = (value?, if width == 32 { 8 } else { 16 });
    Some(Shown {
        unit: value.minus(&neighbour?).abs(),
        value,
        digits,
        notation: Notation::Bits(width),
    })
}

/// `-0.125e-3`.
pub(super) fn decimal(text: &str) -> Option<Shown> {
    let (mantissa, tens) = text.split_once('e').unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let all = [whole, fraction].concat();
    let tens = i64::from(tens.parse::<i32>().ok()?) - fraction.len() as i64;
    let exponent = text[mantissa.len()..].to_owned();
    Some(Shown {
        value: Real::decimal(all.parse::<BigInt>().ok()?, tens),
        unit: Real::decimal(1, tens),
        digits: all.trim_start_matches(['-', '0']).len(),
        notation: Notation::Positional { radix: 10, places: fraction.len(), exponent },
    })
}

impl Shown {
    /// Another value with the same last place and exponent, unless that would hardly show it.
    pub fn rewritten(&self, value: &Real, least_digits: usize) -> Option<String> {
        let Notation::Positional { radix, places, exponent } = &self.notation else { return None };
        let units = if self.unit.is_zero() { return None } else { value.over(&self.unit) };
        let digits = if units.is_zero() { return None } else { units.exponent() + 1 };
        (least_digits as i64..=self.digits as i64 + 3).contains(&digits).then_some(())?;
        Some(with_point(&units.nearest_integer(), *radix, *places) + exponent)
    }
}
