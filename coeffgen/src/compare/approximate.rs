//! The entries of a file as floats, which is enough to tell which entry of the table each is meant
//! to be.

use std::sync::LazyLock;

use super::number::NumberReader;
use super::parse::{EntryId, SourceFile};
use super::scaled_rational::ScaledRational;

/// Magnitudes are clamped to this range, so that sums and ratios of them stay finite.
const MAGNITUDES: (f64, f64) = (1e-300, 1e300);

/// The range of the decimal exponent of a last place. The lowest gives a unit of zero.
const UNIT_EXPONENTS: (i64, i64) = (-330, 300);

/// The relative error up to which a number is near a value. It allows for a rounding to `f32`, and
/// for a few operations in that type.
pub(super) const NEAR_TOLERANCE: f64 = 2e-6;
/// The relative error up to which a wrong number is still recognised, which is about three digits.
pub(super) const LOOSE_TOLERANCE: f64 = 2e-3;

#[derive(Clone, Copy)]
pub(super) struct ApproximateNumber {
    /// It is NaN for an expression or an absent entry, and infinite for a literal with no value.
    pub value: f64,
    /// About one unit in the last place.
    pub unit: f64,
}

impl ApproximateNumber {
    /// Returns how far a value may be from this number and still resemble it. That allows for its
    /// last place, but never for more than the rounding to two digits.
    pub fn tolerance(self, relative: f64) -> f64 {
        let size = self.value.abs().min(MAGNITUDES.1);
        (relative * size).max((1.5 * self.unit).min(0.06 * size))
    }

    pub fn shows_three_digits(self) -> bool {
        self.value.abs() >= 100.0 * self.unit
    }
}

/// An approximation of each entry of a file, in ten bytes.
pub(super) struct ApproximateEntries {
    values: Vec<f64>,
    unit_exponents: Vec<i16>,
}

impl ApproximateEntries {
    pub fn new(file: &SourceFile, reader: &mut NumberReader) -> Self {
        let approximate = |id: EntryId| {
            let (value, exponent) = match decimal(file.literal(id)) {
                Some(both) => both,
                None if !file.is_literal(id) => (f64::NAN, i64::MIN),
                None => reader.read(file.literal(id)).map_or((f64::INFINITY, i64::MIN), |number| {
                    let unit = number.unit.mul_pow2(2);
                    (
                        clamped(&number.value),
                        if unit.is_zero() { i64::MIN } else { unit.exponent() },
                    )
                }),
            };
            (value, exponent.clamp(UNIT_EXPONENTS.0, UNIT_EXPONENTS.1) as i16)
        };
        let (values, unit_exponents) = (0..file.entry_count() as EntryId).map(approximate).unzip();
        Self { values, unit_exponents }
    }

    pub fn get(&self, id: EntryId) -> ApproximateNumber {
        static POWERS_OF_TEN: LazyLock<Vec<f64>> = LazyLock::new(|| {
            (UNIT_EXPONENTS.0..=UNIT_EXPONENTS.1).flat_map(|it| format!("1e{it}").parse()).collect()
        });
        let position = i64::from(self.unit_exponents[id as usize]) - UNIT_EXPONENTS.0;
        ApproximateNumber {
            value: self.values[id as usize],
            unit: POWERS_OF_TEN[position as usize],
        }
    }
}

/// Returns the value of a decimal literal and the exponent of its last place, without big integers.
pub(super) fn decimal(literal: &str) -> Option<(f64, i64)> {
    let (significand, exponent) = literal.split_once('e').unwrap_or((literal, "0"));
    significand.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'.' | b'-')).then_some(())?;
    let places = significand.split_once('.').map_or(0, |(_, fraction)| fraction.len());
    let is_zero = !significand.contains(|c| matches!(c, '1'..='9'));
    let value = clamp(literal.parse().ok()?, is_zero, literal.starts_with('-'));
    Some((value, i64::from(exponent.parse::<i32>().ok()?) - places as i64))
}

/// Returns the nearest float within [`MAGNITUDES`]. Only zero gives zero.
pub(super) fn clamped(value: &ScaledRational) -> f64 {
    clamp(value.to_f64(), value.is_zero(), value.is_negative())
}

fn clamp(value: f64, is_zero: bool, is_negative: bool) -> f64 {
    let size = if is_zero { 0.0 } else { value.abs().clamp(MAGNITUDES.0, MAGNITUDES.1) };
    if is_negative && !is_zero { -size } else { size }
}
