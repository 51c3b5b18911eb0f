//! [`Values`], the public storage for one column of a table: a vector of entries in their native
//! Rust type.
//!
//! The mathematics fills a column one rounded entry at a time, and the emitters and macros read it.
//! Several number formats may share one variant, as `q15` and `i16` do, so a column does not say
//! how its entries are scaled.

#[cfg(feature = "emit")]
use std::borrow::Cow;

use num_bigint::BigInt;

use super::{RoundedValue, Rounding};
use crate::collect::MapEach;
use crate::exact::Exact;
use crate::numbers::precision::{EntryError, RoundingGrid};
use crate::numbers::{FixedFormat, FloatFormat, Rational};
#[cfg(feature = "cli")]
use crate::numbers::{rational, to_rational};

/// A table's entries, with the last index running fastest.
///
/// A fixed-point or integer type gives the narrowest integers that hold it: `q15` and `i12` give
/// [`Values::I16`]. A small float such as `f16` gives its exact values, as [`Values::F32`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Values {
    /// Correctly rounded `f64` numbers.
    F64(Vec<f64>),
    /// Correctly rounded numbers of the type `f32`, or of a smaller float type.
    F32(Vec<f32>),
    /// Correctly rounded decimals, written as `-2.50e-2`. Zero is `0`.
    Decimal(Vec<String>),
    /// Closed forms.
    Exact(Vec<Exact>),
    /// Integers. If the table has [`constants`](crate::Table::constants), each entry is a numerator
    /// and a denominator for each of them.
    I64(Vec<i64>),
    /// Integers, laid out as those of [`Values::I64`] are.
    I128(Vec<i128>),
    /// The nearest integers, or steps of a fixed-point type.
    I8(Vec<i8>),
    /// The nearest integers, or steps of a fixed-point type.
    I16(Vec<i16>),
    /// The nearest integers, or steps of a fixed-point type.
    I32(Vec<i32>),
    /// The nearest integers, or steps of a fixed-point type.
    U8(Vec<u8>),
    /// The nearest integers, or steps of a fixed-point type.
    U16(Vec<u16>),
    /// The nearest integers, or steps of a fixed-point type.
    U32(Vec<u32>),
    /// The nearest integers, or steps of a fixed-point type.
    U64(Vec<u64>),
    /// Pairs of the nearest `f64` and the `f64` nearest to the difference that remains.
    F64x2(Vec<[f64; 2]>),
    /// Pairs of the nearest `f32` and the `f32` nearest to the difference that remains.
    F32x2(Vec<[f32; 2]>),
    /// The nearest integers, or steps of a fixed-point type.
    U128(Vec<u128>),
    /// The nearest integers, or steps of a fixed-point type, for a type of more than 128 bits.
    BigInt(Vec<BigInt>),
}

/// Matches the listed variants, and evaluates `$body` for whichever one `$values` is. `$entries` is
/// bound to its vector, and `$wrap` to its constructor. An optional last arm takes the other
/// variants.
macro_rules! match_variants {
    ([$($variant:ident)*], $values:expr, |$entries:ident, $wrap:pat_param| $body:expr $(, $rest:pat => $other:expr)?) => {
        match $values {
            $(Values::$variant($entries) => {
                let $wrap = Values::$variant;
                $body
            })*
            $($rest => $other,)?
        }
    };
}

/// Does what `match_variants` does, for every variant.
macro_rules! match_any_variant {
    ($($rest:tt)*) => {
        match_variants!([F64 F32 Decimal Exact F64x2 F32x2 I8 I16 I32 I64 I128 U8 U16 U32 U64 U128 BigInt], $($rest)*)
    };
}

impl Values {
    /// Returns an empty column of the narrowest native type that holds numbers rounded in this way.
    #[doc(hidden)]
    pub fn new(rounding: Rounding) -> Self {
        match rounding {
            Rounding::Float(format) if format.fits_in_f32() => Self::F32(Vec::new()),
            Rounding::Float(_) => Self::F64(Vec::new()),
            Rounding::Decimal { .. } => Self::Decimal(Vec::new()),
            Rounding::FloatPair(format) if format.fits_in_f32() => Self::F32x2(Vec::new()),
            Rounding::FloatPair(_) => Self::F64x2(Vec::new()),
            Rounding::Fixed(fixed) => match (fixed.is_signed, fixed.storage_width()) {
                (true, 8) => Self::I8(Vec::new()),
                (true, 16) => Self::I16(Vec::new()),
                (true, 32) => Self::I32(Vec::new()),
                (true, 64) => Self::I64(Vec::new()),
                (true, 128) => Self::I128(Vec::new()),
                (false, 8) => Self::U8(Vec::new()),
                (false, 16) => Self::U16(Vec::new()),
                (false, 32) => Self::U32(Vec::new()),
                (false, 64) => Self::U64(Vec::new()),
                (false, 128) => Self::U128(Vec::new()),
                _ => Self::BigInt(Vec::new()),
            },
        }
    }

    /// Returns a column of the stored integers of a fixed-point format. Each must be in its range.
    #[doc(hidden)]
    pub fn from_integers(fixed: FixedFormat, steps: impl IntoIterator<Item = i128>) -> Self {
        Self::from_rounded(Rounding::Fixed(fixed), steps.into_iter().map(RoundedValue::Integer))
    }

    /// Returns a column of entries that are already rounded as `rounding` says.
    #[doc(hidden)]
    pub fn from_rounded(
        rounding: Rounding,
        entries: impl IntoIterator<Item = RoundedValue>,
    ) -> Self {
        let mut values = Self::new(rounding);
        for entry in entries {
            values.push(entry);
        }
        values
    }

    /// Returns an entry of a column of floats or pairs as its high and low parts. The low part of a
    /// single float is zero.
    #[doc(hidden)]
    pub fn float_parts(&self, index: usize) -> Option<[f64; 2]> {
        match self {
            Self::F64(entries) => Some([entries[index], 0.0]),
            Self::F32(entries) => Some([entries[index].into(), 0.0]),
            Self::F64x2(entries) => Some(entries[index]),
            Self::F32x2(entries) => Some(entries[index].map_each(f64::from)),
            _ => None,
        }
    }

    /// Rounds exact fractions, and returns them as a column.
    #[doc(hidden)]
    pub fn from_rationals(rounding: Rounding, entries: &[Rational]) -> Result<Self, EntryError> {
        let (mut values, mut grid) = (Self::new(rounding), rounding.grid());
        for (index, value) in entries.iter().enumerate() {
            values.push(grid.round_exact(value).map_err(|cause| EntryError { index, cause })?);
        }
        Ok(values)
    }

    /// Appends an entry, which must have been rounded to the column's type. The conversions are
    /// then exact.
    #[inline]
    #[doc(hidden)]
    pub fn push(&mut self, entry: RoundedValue) {
        match (self, entry) {
            (Self::F64(entries), RoundedValue::Float(value)) => entries.push(value),
            (Self::F32(entries), RoundedValue::Float(value)) => entries.push(value as f32),
            (Self::Decimal(entries), RoundedValue::Decimal(value)) => entries.push(value),
            (Self::F64x2(entries), RoundedValue::FloatPair(value)) => entries.push(value),
            (Self::F32x2(entries), RoundedValue::FloatPair(pair)) => {
                entries.push(pair.map_each(|half| half as f32))
            }
            (Self::I128(entries), RoundedValue::Integer(value)) => entries.push(value),
            (Self::BigInt(entries), RoundedValue::Integer(value)) => entries.push(value.into()),
            (Self::BigInt(entries), RoundedValue::WideInteger(value)) => entries.push(value),
            (Self::U128(entries), RoundedValue::WideInteger(value)) => {
                entries.push(value.try_into().expect("it is in the type's range"))
            }
            (values, RoundedValue::Integer(value)) => match_variants!(
                [I8 I16 I32 I64 U8 U16 U32 U64 U128],
                values,
                |entries, _| entries.push(value.try_into().expect("it is in the type's range")),
                _ => unreachable!("a column has one type")
            ),
            _ => unreachable!("a column has one type"),
        }
    }

    #[doc(hidden)]
    pub fn len(&self) -> usize {
        match_any_variant!(self, |entries, _| entries.len())
    }

    /// Appends a column of the same type. `total` is the length that this column will have in the
    /// end, so that it is allocated only once.
    #[doc(hidden)]
    pub fn append(&mut self, mut more: Self, total: usize) {
        if more.len() == total {
            *self = more;
            return;
        }
        macro_rules! join {
            ($($variant:ident)*) => {
                match (self, &mut more) {
                    $((Self::$variant(entries), Self::$variant(more)) => {
                        entries.reserve_exact(total - entries.len());
                        entries.append(more);
                    })*
                    _ => unreachable!("a column has one type"),
                }
            };
        }
        join!(F64 F32 Decimal F64x2 F32x2 I8 I16 I32 I64 I128 U8 U16 U32 U64 U128 BigInt);
    }

    /// Removes the entries from index `at` on, and returns them.
    #[doc(hidden)]
    pub fn split_off(&mut self, at: usize) -> Self {
        match_any_variant!(self, |entries, wrap| wrap(entries.split_off(at)))
    }

    /// Returns an entry of a column of integers whose type `i128` holds, or `None` for any other column.
    #[inline]
    #[cfg(feature = "emit")]
    #[doc(hidden)]
    pub fn integer(&self, index: usize) -> Option<i128> {
        if let Self::I128(entries) = self {
            return Some(entries[index]);
        }
        match_variants!([I8 I16 I32 I64 U8 U16 U32 U64], self, |entries, _| Some(entries[index].into()), _ => None)
    }

    /// Returns an entry of a column of integers of any width, or `None` for any other column.
    #[cfg(feature = "cli")]
    #[doc(hidden)]
    pub fn big_integer(&self, index: usize) -> Option<BigInt> {
        match self {
            Self::U128(entries) => Some(entries[index].into()),
            Self::BigInt(entries) => Some(entries[index].clone()),
            _ => self.integer(index).map(BigInt::from),
        }
    }

    /// Returns a column of small floats as their bit patterns, which is how Rust and C store them.
    #[doc(hidden)]
    pub fn bit_patterns(&self, format: FloatFormat) -> Self {
        let word = FixedFormat::new(format.width(), 0, false);
        let pattern = |index| {
            let [value, _] = self.float_parts(index).expect("the column has floats");
            format.encode(value).into()
        };
        Self::from_integers(word, (0..self.len()).map(pattern))
    }

    /// Returns an entry's exact value. For fixed point that is the stored integer, without its
    /// scale. Returns `None` for an irrational closed form, or for a decimal whose exponent is too
    /// large.
    #[cfg(feature = "cli")]
    #[doc(hidden)]
    pub fn rational(&self, index: usize) -> Option<Rational> {
        if let Some([high, low]) = self.float_parts(index) {
            let high = Rational::from_float(high)?;
            return Some(if low == 0.0 { high } else { high + Rational::from_float(low)? });
        }
        match self {
            Self::Decimal(entries) => decimal_to_rational(&entries[index]),
            Self::Exact(entries) => entries[index].to_rational(),
            _ => self.big_integer(index).map(to_rational),
        }
    }
}

#[cfg(feature = "emit")]
impl Values {
    /// Returns the name that `--type` gives to one element, where each half of a pair is an
    /// element. Big integers count as `i256`, whatever their sign.
    #[doc(hidden)]
    pub fn element_type_name(&self) -> &'static str {
        match self {
            Self::F64(_) | Self::F64x2(_) => "f64",
            Self::F32(_) | Self::F32x2(_) => "f32",
            Self::Decimal(_) => "decimal",
            Self::Exact(_) => "exact",
            Self::I8(_) => "i8",
            Self::I16(_) => "i16",
            Self::I32(_) => "i32",
            Self::I64(_) => "i64",
            Self::I128(_) => "i128",
            Self::U8(_) => "u8",
            Self::U16(_) => "u16",
            Self::U32(_) => "u32",
            Self::U64(_) => "u64",
            Self::U128(_) => "u128",
            Self::BigInt(_) => "i256",
        }
    }

    /// Returns a column of pairs as single floats, with each high part before its low part. Any
    /// other column is returned as it is.
    #[doc(hidden)]
    pub fn flattened(&self) -> Cow<'_, Self> {
        match self {
            Self::F64x2(pairs) => Cow::Owned(Self::F64(pairs.concat())),
            Self::F32x2(pairs) => Cow::Owned(Self::F32(pairs.concat())),
            _ => Cow::Borrowed(self),
        }
    }

    /// Splits a column of pairs into its high parts and its low parts. Returns `None` for any other
    /// column.
    #[doc(hidden)]
    pub fn halves(&self) -> Option<[Self; 2]> {
        let half = |half: usize| match self {
            Self::F64x2(pairs) => Some(Self::F64(pairs.iter().map(|pair| pair[half]).collect())),
            Self::F32x2(pairs) => Some(Self::F32(pairs.iter().map(|pair| pair[half]).collect())),
            _ => None,
        };
        Some([half(0)?, half(1)?])
    }
}

/// A decimal is converted to a fraction only if its exponent is within this limit, as the fraction
/// has about that many digits.
#[cfg(feature = "cli")]
const MAX_DECIMAL_EXPONENT: i32 = 1 << 20;

/// Returns the exact value of an entry of [`Values::Decimal`].
#[cfg(feature = "cli")]
fn decimal_to_rational(text: &str) -> Option<Rational> {
    // Only zero is written without an exponent.
    let (significand, exponent) = text.split_once('e').unwrap_or(("0", "0"));
    let exponent = exponent.parse::<i32>().ok().filter(|e| e.abs() < MAX_DECIMAL_EXPONENT)?;
    let places = significand.split_once('.').map_or(0, |(_, fraction)| fraction.len());
    let digits: BigInt = significand.replace('.', "").parse().ok()?;
    Some(rational::product(&to_rational(digits), &to_rational(10).pow(exponent - places as i32)))
}
