//! An index of a table, and the values that it takes.

use std::ops::Range;

use num_bigint::BigInt;

use crate::numbers::{Rational, rational};

/// `len` values from `first`, in steps of one.
#[derive(Clone, Debug)]
pub(crate) struct Axis {
    pub name: &'static str,
    pub first: Rational,
    pub len: usize,
    /// A range is a dimension of the array, even if it has one value.
    pub is_range: bool,
}

impl Axis {
    pub fn range(name: &'static str, values: Range<usize>) -> Self {
        Self { name, first: rational::to_rational(values.start), len: values.len(), is_range: true }
    }

    pub fn value(&self, position: usize) -> Rational {
        let (numerator, denominator) = (self.first.numer(), self.first.denom());
        Rational::new_raw(numerator + denominator * BigInt::from(position), denominator.clone())
    }

    pub fn last(&self) -> Rational {
        self.value(self.len - 1)
    }

    /// The values of an axis of natural numbers.
    pub fn naturals(&self) -> Range<usize> {
        let first = rational::floor_to_usize(&self.first);
        first..first + self.len
    }

    /// As it is typed: `1/2` or `0..=15`.
    pub fn canonical_text(&self) -> String {
        if self.is_range {
            format!("{}..={}", self.first, self.last())
        } else {
            self.first.to_string()
        }
    }
}

/// The position on each axis of entry `index`, with the last axis running fastest.
pub(crate) fn positions(axes: &[Axis], mut index: usize) -> Vec<usize> {
    let mut positions = vec![0; axes.len()];
    for (position, axis) in positions.iter_mut().zip(axes).rev() {
        (index, *position) = (index / axis.len, index % axis.len);
    }
    positions
}
