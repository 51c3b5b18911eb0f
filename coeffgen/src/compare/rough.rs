//! Numbers as floats: enough to tell which entry of a table a pasted one is meant to be.

use std::sync::LazyLock;

use super::shown::Parser;
use super::source::{Id, Source, UNREAD};

/// Sizes beyond these count as equal.
const LEAST: f64 = 1e-300;
const MOST: f64 = 1e300;

/// Beyond the rounding of a float to single precision, and of a few operations on it.
pub(super) const NEAR: f64 = 2e-6;
/// What a number that went wrong is still recognised by.
pub(super) const LOOSE: f64 = 2e-3;

#[derive(Clone, Copy)]
pub(super) struct Rough {
    /// NaN for an expression, and infinite for what has no value.
    pub value: f64,
    /// The worth of its last digit, at most.
    pub unit: f64,
}

impl Rough {
    /// How far off it may be for no other reason than its few digits, as long as it shows two.
    pub fn tolerance(self, relative: f64) -> f64 {
        let size = self.value.abs().min(MOST);
        (relative * size).max((1.5 * self.unit).min(0.06 * size))
    }
}

/// Every entry of a source.
pub(super) struct Sketch {
    values: Vec<f64>,
    /// The power of ten of each unit.
    units: Vec<i16>,
}

impl Sketch {
    pub fn new(source: &Source, parser: &mut Parser) -> Self {
        let mut entry = |text: &str| match quick(text) {
            Some(both) => both,
            None if text == UNREAD => (f64::NAN, i64::MIN),
            None => parser.read(text).map_or((f64::INFINITY, i64::MIN), |shown| {
                let unit =
                    if shown.unit.is_zero() { i64::MIN } else { shown.unit.shifted(2).exponent() };
                (
                    clamped(
                        shown.value.nearest::<f64>(),
                        shown.value.is_zero(),
                        shown.value.is_negative(),
                    ),
                    unit,
                )
            }),
        };
        let entries = (0..source.len()).map(|id| entry(source.text(id)));
        let (values, units) =
            entries.map(|(value, unit)| (value, unit.clamp(-330, 300) as i16)).unzip();
        Self { values, units }
    }

    pub fn get(&self, id: Id) -> Rough {
        static POWERS: LazyLock<Vec<f64>> =
            LazyLock::new(|| (-330..=300).flat_map(|power| format!("1e{power}").parse()).collect());
        Rough {
            value: self.values[id as usize],
            unit: POWERS[(self.units[id as usize] + 330) as usize],
        }
    }
}

/// A decimal's value, and the power of ten of its last digit.
pub(super) fn quick(text: &str) -> Option<(f64, i64)> {
    let (mantissa, tens) = text.split_once('e').unwrap_or((text, "0"));
    mantissa.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'.' | b'-')).then_some(())?;
    let places = mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len());
    let is_zero = !mantissa.contains(|c| matches!(c, '1'..='9'));
    let value = clamped(text.parse().ok()?, is_zero, text.starts_with('-'));
    Some((value, i64::from(tens.parse::<i32>().ok()?) - places as i64))
}

pub(super) fn clamped(value: f64, is_zero: bool, is_negative: bool) -> f64 {
    match (is_zero, is_negative) {
        (true, _) => 0.0,
        (false, true) => -value.abs().clamp(LEAST, MOST),
        (false, false) => value.abs().clamp(LEAST, MOST),
    }
}
