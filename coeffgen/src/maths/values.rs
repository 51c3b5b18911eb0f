//! A column of entries, in each type.

use num_bigint::BigInt;

use super::{RoundedValue, Rounding};
use crate::exact::Exact;
use crate::numbers::precision::EntryError;
use crate::numbers::{FixedFormat, Rational, to_rational};

/// A table's entries, with the last index running fastest.
///
/// A fixed-point type gives the integers of its width: `q15` gives [`Values::I16`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Values {
    /// Correctly rounded.
    F64(Vec<f64>),
    /// Correctly rounded.
    F32(Vec<f32>),
    /// Correctly rounded, and written as `-2.50e-2`. Zero is `0`.
    Decimal(Vec<String>),
    /// Closed forms.
    Exact(Vec<Exact>),
    /// Integers. If the table has [`constants`](crate::Table::constants), each entry is a numerator
    /// and a denominator for each of them.
    I64(Vec<i64>),
    /// Laid out as [`Values::I64`] is.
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
    /// The nearest `f64`, and the one nearest to what is left.
    F64x2(Vec<[f64; 2]>),
    /// The nearest `f32`, and the one nearest to what is left.
    F32x2(Vec<[f32; 2]>),
}

/// Runs `$body` on the vector of any of these variants, with `$wrap` as the variant.
macro_rules! among {
    ([$($variant:ident)*], $values:expr, |$all:ident, $wrap:pat_param| $body:expr $(, $rest:pat => $other:expr)?) => {
        match $values {
            $(Values::$variant($all) => {
                let $wrap = Values::$variant;
                $body
            })*
            $($rest => $other,)?
        }
    };
}

macro_rules! any {
    ($($rest:tt)*) => {
        among!([F64 F32 Decimal Exact F64x2 F32x2 I8 I16 I32 I64 I128 U8 U16 U32 U64], $($rest)*)
    };
}

impl Values {
    /// With no entries yet.
    pub(crate) fn new(rounding: Rounding) -> Self {
        match rounding {
            Rounding::Float(format) if format.fits_in_f32() => Self::F32(Vec::new()),
            Rounding::Float(_) => Self::F64(Vec::new()),
            Rounding::Decimal { .. } => Self::Decimal(Vec::new()),
            Rounding::FloatPair(format) if format.fits_in_f32() => Self::F32x2(Vec::new()),
            Rounding::FloatPair(_) => Self::F64x2(Vec::new()),
            Rounding::Fixed(fixed) => match (fixed.is_signed, fixed.width) {
                (true, 8) => Self::I8(Vec::new()),
                (true, 16) => Self::I16(Vec::new()),
                (true, 32) => Self::I32(Vec::new()),
                (true, 64) => Self::I64(Vec::new()),
                (true, _) => Self::I128(Vec::new()),
                (false, 8) => Self::U8(Vec::new()),
                (false, 16) => Self::U16(Vec::new()),
                (false, 32) => Self::U32(Vec::new()),
                (false, _) => Self::U64(Vec::new()),
            },
        }
    }

    /// Each must be in the type's range.
    pub(crate) fn from_integers(fixed: FixedFormat, steps: impl IntoIterator<Item = i128>) -> Self {
        let mut values = Self::new(Rounding::Fixed(fixed));
        steps.into_iter().for_each(|steps| values.push(RoundedValue::Integer(steps)));
        values
    }

    /// Returns a column of entries that are already rounded as `rounding` says.
    pub(crate) fn from_rounded(
        rounding: Rounding,
        entries: impl IntoIterator<Item = RoundedValue>,
    ) -> Self {
        let mut values = Self::new(rounding);
        entries.into_iter().for_each(|entry| values.push(entry));
        values
    }

    /// Returns an entry of a column of floats or pairs as its high and low parts. The low part of a
    /// single float is zero.
    pub(crate) fn float_parts(&self, index: usize) -> Option<[f64; 2]> {
        match self {
            Self::F64(all) => Some([all[index], 0.0]),
            Self::F32(all) => Some([all[index].into(), 0.0]),
            Self::F64x2(all) => Some(all[index]),
            Self::F32x2(all) => Some(all[index].map(f64::from)),
            _ => None,
        }
    }

    pub(crate) fn from_rationals(rounding: Rounding, all: &[Rational]) -> Result<Self, EntryError> {
        let (mut values, mut grid) = (Self::new(rounding), rounding.grid());
        for (index, value) in all.iter().enumerate() {
            values.push(
                grid.round_exact(value).map_err(|problem| EntryError { index, cause: problem })?,
            );
        }
        Ok(values)
    }

    #[inline]
    pub(crate) fn push(&mut self, entry: RoundedValue) {
        match (self, entry) {
            (Self::F64(all), RoundedValue::Float(value)) => all.push(value),
            (Self::F32(all), RoundedValue::Float(value)) => all.push(value as f32),
            (Self::Decimal(all), RoundedValue::Decimal(value)) => all.push(value),
            (Self::F64x2(all), RoundedValue::FloatPair(value)) => all.push(value),
            (Self::F32x2(all), RoundedValue::FloatPair(pair)) => {
                all.push(pair.map(|half| half as f32))
            }
            (Self::I128(all), RoundedValue::Integer(value)) => all.push(value),
            (values, RoundedValue::Integer(value)) => among!(
                [I8 I16 I32 I64 U8 U16 U32 U64],
                values,
                |all, _| all.push(value.try_into().expect("it is in the type's range")),
                _ => unreachable!("a column has one type")
            ),
            _ => unreachable!("a column has one type"),
        }
    }

    pub(crate) fn len(&self) -> usize {
        any!(self, |all, _| all.len())
    }

    /// Adds entries of the same type, to a column that will have `total` in the end.
    pub(crate) fn append(&mut self, mut more: Self, total: usize) {
        if more.len() == total {
            *self = more;
            return;
        }
        macro_rules! join {
            ($($variant:ident)*) => {
                match (self, &mut more) {
                    $((Self::$variant(all), Self::$variant(more)) => {
                        all.reserve_exact(total - all.len());
                        all.append(more);
                    })*
                    _ => unreachable!("a column has one type"),
                }
            };
        }
        join!(F64 F32 Decimal F64x2 F32x2 I8 I16 I32 I64 I128 U8 U16 U32 U64);
    }

    pub(crate) fn split_off(&mut self, at: usize) -> Self {
        any!(self, |all, wrap| wrap(all.split_off(at)))
    }

    /// The entry, if the type is one of machine integers.
    #[inline]
    pub(crate) fn integer(&self, index: usize) -> Option<i128> {
        if let Self::I128(all) = self {
            return Some(all[index]);
        }
        among!([I8 I16 I32 I64 U8 U16 U32 U64], self, |all, _| Some(all[index].into()), _ => None)
    }

    /// What the entry holds, which for fixed point is its count of steps.
    pub(crate) fn rational(&self, index: usize) -> Option<Rational> {
        let sum =
            |[high, low]: [f64; 2]| Some(Rational::from_float(high)? + Rational::from_float(low)?);
        match self {
            Self::F64(all) => Rational::from_float(all[index]),
            Self::F32(all) => Rational::from_float(all[index]),
            Self::F64x2(all) => sum(all[index]),
            Self::F32x2(all) => sum(all[index].map(f64::from)),
            Self::Decimal(all) => {
                let (mantissa, exponent) = all[index].split_once('e').unwrap_or(("0", "0"));
                let places = mantissa.split_once('.').map_or(0, |(_, places)| places.len());
                let digits: BigInt = mantissa.replace('.', "").parse().ok()?;
                let power = to_rational(10).pow(
                    exponent.parse::<i32>().ok().filter(|e| e.abs() < 1 << 20)? - places as i32,
                );
                Some(crate::numbers::rational::product(&to_rational(digits), &power))
            }
            Self::Exact(all) => all[index].to_rational(),
            _ => self.integer(index).map(to_rational),
        }
    }
}
