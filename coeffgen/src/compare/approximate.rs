//! The entries of a file as floats, which is enough to tell which entry of the table each is meant
//! to be.

use super::number::{self, WordMeaning};
use super::parse::{EntryId, SourceFile};
use crate::numbers::Ball;

/// Magnitudes are clamped to this range, so that sums and ratios of them stay finite.
const MIN_MAGNITUDE: f64 = 1e-300;
const MAX_MAGNITUDE: f64 = 1e300;

/// The relative error up to which a number is near a value. It allows for a rounding to `f32`, and
/// for a few operations in that type.
pub(super) const NEAR_TOLERANCE: f64 = 2e-6;
/// The relative error up to which a wrong number is still recognised, which is about three digits.
pub(super) const LOOSE_TOLERANCE: f64 = 2e-3;

#[derive(Clone, Copy)]
pub(super) struct ApproximateNumber {
    /// It is NaN for an entry that is absent or unknown, and infinite for a literal with no value.
    pub value: f64,
    /// One unit in the last place.
    pub unit: f64,
}

impl ApproximateNumber {
    /// Returns how far a value may be from this number and still resemble it. That allows for its
    /// last place, but never for more than the rounding to two digits.
    pub fn tolerance(self, relative: f64) -> f64 {
        let size = self.value.abs().min(MAX_MAGNITUDE);
        (relative * size).max((1.5 * self.unit).min(0.06 * size))
    }

    /// Returns whether this number seems to be `value`, rounded.
    pub fn seems_rounded(self, value: f64) -> bool {
        (self.value - value).abs() <= (0.51 * self.unit).max(NEAR_TOLERANCE * value.abs())
    }

    pub fn shows_three_digits(self) -> bool {
        self.value.abs() >= 99.9 * self.unit
    }
}

/// Returns an approximation of each entry of the file.
pub(super) fn entries(file: &SourceFile, meaning: WordMeaning) -> Vec<ApproximateNumber> {
    let in_balls = |id: EntryId| match number::read(file.literal(id), meaning, 20) {
        Some(number) => (clamped(&number.value), clamped(&number.unit)),
        None => (if file.is_literal(id) { f64::INFINITY } else { f64::NAN }, 0.0),
    };
    let both = |id: EntryId| decimal(file.literal(id)).unwrap_or_else(|| in_balls(id));
    file.ids().map(both).map(|(value, unit)| ApproximateNumber { value, unit }).collect()
}

/// Returns the value and the unit of a decimal of moderate size, without the cost of big integers.
fn decimal(literal: &str) -> Option<(f64, f64)> {
    let (significand, exponent) = literal.split_once('e').unwrap_or((literal, "0"));
    let places = significand.split_once('.').map_or(0, |(_, fraction)| fraction.len());
    let unit = 10f64.powi(exponent.parse::<i32>().ok()?.saturating_sub(places as i32));
    let value = literal.parse::<f64>().ok()?;
    (unit >= MIN_MAGNITUDE && value.abs().max(unit) <= MAX_MAGNITUDE && !value.is_nan())
        .then_some((value, unit))
}

/// Returns the nearest float within the range of magnitudes. Only zero gives zero.
pub(super) fn clamped(value: &Ball) -> f64 {
    let float = value.to_f64();
    let size = if value.is_zero() { 0.0 } else { float.abs().clamp(MIN_MAGNITUDE, MAX_MAGNITUDE) };
    if value.midpoint_is_negative() { -size } else { size }
}
