//! The Rust values that the methods of a request accept.
//!
//! A request stores each setting as the text that its flag would take. This file converts numbers,
//! ranges and enums to that text, so that `.n(0..16)` and `.n("0..16")` mean the same.

use std::ops::{Range, RangeInclusive};

use crate::kinds::quadrature::Rule;
use crate::numbers::Rational;
use crate::request::{Format, Type};

/// A value for a setting of a [`Request`](crate::Request).
///
/// That is any text that the flag of the same name takes, such as `"1/2"` or `"0..16"`, or the same
/// as an integer, a range, a fraction or one of this crate's enums. A float stands for its shortest
/// decimal, so `0.1` is exactly one tenth.
///
/// ```
/// use coeffgen::Request;
///
/// let typed = Request::table().m(0.5).l(1).n(0..4).compute()?;
/// let as_text = Request::table().m("1/2").l("1").n("0..=3").compute()?;
/// assert_eq!(typed.values(), as_text.values());
/// # Ok::<(), coeffgen::Error>(())
/// ```
pub trait Setting: Sealed {}

impl<T: Sealed> Setting for T {}

/// The conversion to text. It is not exported, so other crates can't implement [`Setting`].
pub trait Sealed {
    fn text(&self) -> String;
}

// Implements [`Sealed`] for each of the types, with the given format string.
macro_rules! written_as {
    ($format:literal: $($type:ty),*) => {$(
        impl Sealed for $type {
            fn text(&self) -> String {
                format!($format, self)
            }
        }
    )*};
}

/// Implements [`Sealed`] for each float type. A small number gets an exponent, as a tolerance is
/// usually typed, because a generated file shows this text.
macro_rules! floats {
    ($($type:ty),*) => {$(
        impl Sealed for $type {
            fn text(&self) -> String {
                let is_small = *self != 0.0 && self.abs() < 0.1;
                if is_small { format!("{self:e}") } else { format!("{self:?}") }
            }
        }
    )*};
}

// Implements [`Sealed`] for each integer type and for its ranges.
macro_rules! integers {
    ($($type:ty),*) => {
        written_as!("{:?}": $($type, Range<$type>, RangeInclusive<$type>),*);
    };
}

written_as!("{}": str, String, Rational, Type, Format, Rule);
floats!(f32, f64);
integers!(i8, i16, i32, i64, isize, u8, u16, u32, u64, usize);

impl<T: Sealed + ?Sized> Sealed for &T {
    fn text(&self) -> String {
        (**self).text()
    }
}
