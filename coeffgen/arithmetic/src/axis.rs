//! One index of a table, such as n, and the values that it takes.
//!
//! A table has an entry for each combination of the values of its indices. The entries are stored
//! in one flat list in row-major order, so the last index runs fastest.

use std::ops::Range;

use num_bigint::BigInt;

use crate::numbers::{Rational, rational};

/// An index that takes the `len` values `first`, `first + 1`, and so on. It has at least one.
#[derive(Clone, Debug)]
pub struct Axis {
    /// The name of the index in flags and in output, such as `n`.
    pub name: &'static str,
    pub first: Rational,
    pub len: usize,
    /// Whether the index was given as a range. A range is a dimension of the generated array, even
    /// if it has only one value.
    pub is_range: bool,
}

impl Axis {
    /// Creates an axis over a range of natural numbers.
    pub fn range(name: &'static str, values: Range<usize>) -> Self {
        Self { name, first: rational::to_rational(values.start), len: values.len(), is_range: true }
    }

    /// Returns `first + position`. Adding an integer leaves a fraction in lowest terms, so the
    /// result needs no reduction.
    pub fn value(&self, position: usize) -> Rational {
        let (numerator, denominator) = (self.first.numer(), self.first.denom());
        Rational::new_raw(numerator + denominator * BigInt::from(position), denominator.clone())
    }

    pub fn last(&self) -> Rational {
        self.value(self.len - 1)
    }

    /// Returns the values as a range. The caller must know that they are natural numbers.
    pub fn naturals(&self) -> Range<usize> {
        let first = rational::floor_to_usize(&self.first);
        first..first + self.len
    }

    /// Returns the axis as a flag would give it, such as `1/2` or `0..=15`.
    pub fn canonical_text(&self) -> String {
        if self.is_range {
            format!("{}..={}", self.first, self.last())
        } else {
            self.first.to_string()
        }
    }
}

/// Converts the flat `index` of an entry to its position on each axis.
pub fn positions(axes: &[Axis], mut index: usize) -> Vec<usize> {
    let mut positions = vec![0; axes.len()];
    for (position, axis) in positions.iter_mut().zip(axes).rev() {
        (index, *position) = (index / axis.len, index % axis.len);
    }
    positions
}
