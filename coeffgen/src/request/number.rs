//! The type of a table's entries.

use std::fmt;

use super::{Key, SettingsReader, Spelled, key, spelled};
use crate::error::{Error, Result};
use crate::limits;
use crate::maths::Rounding;
use crate::numbers::{FixedFormat, FloatFormat};
use crate::text::quoted;

spelled! {
    /// The type of a table's entries. Other fixed-point types are given as text, such as `"q4.12"`.
    #[non_exhaustive]
    pub enum Type {
        /// The nearest `f64`.
        F64 = "f64",
        /// The nearest `f32`.
        F32 = "f32",
        /// The nearest decimal with so many significant digits.
        Decimal = "decimal",
        /// The closed form.
        Exact = "exact",
        /// The closed form, as `i64` integers. In `sample`, the nearest integer.
        I64 = "i64",
        /// The closed form, as `i128` integers. In `sample`, the nearest integer.
        I128 = "i128",
        /// The nearest `i8`, in `sample` and `piecewise`.
        I8 = "i8",
        /// The nearest `i16`, in `sample` and `piecewise`.
        I16 = "i16",
        /// The nearest `i32`, in `sample` and `piecewise`.
        I32 = "i32",
        /// The nearest `u8`, in `sample` and `piecewise`.
        U8 = "u8",
        /// The nearest `u16`, in `sample` and `piecewise`.
        U16 = "u16",
        /// The nearest `u32`, in `sample` and `piecewise`.
        U32 = "u32",
        /// The nearest `u64`, in `sample` and `piecewise`.
        U64 = "u64",
        /// The nearest multiple of 2^-7, as an `i8`.
        Q7 = "q7",
        /// The nearest multiple of 2^-15, as an `i16`.
        Q15 = "q15",
        /// The nearest multiple of 2^-31, as an `i32`.
        Q31 = "q31",
        /// The nearest multiple of 2^-63, as an `i64`.
        Q63 = "q63",
        /// The nearest `f64`, and the one nearest to what is left.
        F64x2 = "f64x2",
        /// The nearest `f32`, and the one nearest to what is left.
        F32x2 = "f32x2",
    }
}

/// How entries are to be given.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum EntryType {
    Rounded(Rounding),
    /// The type is `Exact`, `I64` or `I128`.
    ClosedForm {
        r#type: Type,
        expand: bool,
    },
}

impl EntryType {
    /// For fixed point, the type of its integers.
    pub fn r#type(self) -> Type {
        match self {
            Self::Rounded(Rounding::Fixed(FixedFormat { is_signed, width, .. })) => {
                let name = format!("{}{width}", if is_signed { 'i' } else { 'u' });
                Type::from_spelling(&name).expect("each width has its type")
            }
            Self::Rounded(rounding) => {
                Type::from_spelling(&rounding.to_string()).expect("each format has its type")
            }
            Self::ClosedForm { r#type, .. } => r#type,
        }
    }

    pub fn fixed(self) -> Option<FixedFormat> {
        match self {
            Self::Rounded(Rounding::Fixed(fixed)) => Some(fixed),
            _ => None,
        }
    }

    pub fn is_pair(self) -> bool {
        matches!(self, Self::Rounded(Rounding::FloatPair(_)))
    }

    /// Whether closed forms are to be in π and ζ.
    pub fn is_expanded(self) -> bool {
        matches!(self, Self::ClosedForm { expand: true, .. })
    }

    /// The same, for a kind that has closed forms only in π and ζ.
    pub fn expanded(self) -> Self {
        match self {
            Self::ClosedForm { r#type, .. } => Self::ClosedForm { r#type, expand: true },
            rounded => rounded,
        }
    }

    pub fn rounding(self) -> Option<Rounding> {
        match self {
            Self::Rounded(rounding) => Some(rounding),
            Self::ClosedForm { .. } => None,
        }
    }
}

/// As `--type` spells it.
impl fmt::Display for EntryType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.fixed() {
            Some(fixed) => fixed.fmt(f),
            None => self.r#type().fmt(f),
        }
    }
}

/// With integer types as the nearest integer.
fn named(name: &str) -> Option<EntryType> {
    Some(EntryType::Rounded(match Type::from_spelling(name) {
        Some(Type::Decimal) => Rounding::Decimal { digits: 30 },
        Some(Type::Exact) => {
            return Some(EntryType::ClosedForm { r#type: Type::Exact, expand: false });
        }
        _ => binary_format(&name.trim().to_ascii_lowercase())?,
    }))
}

/// Returns the float, pair or fixed-point type with this name, which must be in lower case.
fn binary_format(name: &str) -> Option<Rounding> {
    if let Some(half) = name.strip_suffix(Rounding::PAIR_SUFFIX) {
        return FloatFormat::from_name(half).map(Rounding::FloatPair);
    }
    let float = FloatFormat::from_name(name).map(Rounding::Float);
    float.or_else(|| FixedFormat::from_name(name).map(Rounding::Fixed))
}

fn unknown(key: Key, text: &str) -> Error {
    let choices = if text.trim_start_matches(['u', 'U']).starts_with(['q', 'Q']) {
        "the bits of qM.N or uqM.N must add up to 8, 16, 32 or 64, with or without the sign's, as \
         in q2.14 or uq8.8"
    } else {
        "choose f64, f32, decimal, exact, fixed point such as q15 or uq8.8, an integer type from \
         i8 to i128 or u8 to u64, f64x2 or f32x2"
    };
    Error::for_key(key, format!("{} is no type; {choices}", quoted(text)))
}

impl SettingsReader<'_> {
    /// The type that a key names, if it is given.
    pub fn type_of(&self, key: Key) -> Result<Option<EntryType>> {
        self.text(key).map(|text| named(text).ok_or_else(|| unknown(key, text))).transpose()
    }

    /// Reads the type and its settings, where `i64` and `i128` hold closed forms. A table that lacks
    /// those gives the reason.
    pub fn entry_type(
        &mut self,
        default: Type,
        lacks_closed_forms: Option<&str>,
    ) -> Result<EntryType> {
        let mut given = self.type_of(key::TYPE)?;
        if let Some(number) = given
            && let Some(integer) = number.fixed().filter(|fixed| fixed.is_integer())
        {
            let r#type @ (Type::I64 | Type::I128) = number.r#type() else {
                let sign = if integer.is_signed { "" } else { "u" };
                let message = format!(
                    "{integer} is a type of `sample` and `piecewise`; for the nearest integer here, \
                     choose {sign}q{}.0",
                    integer.width
                );
                return Err(Error::for_key(key::TYPE, message));
            };
            given = Some(EntryType::ClosedForm { r#type, expand: false });
        }
        self.refined(given, default, lacks_closed_forms)
    }

    /// The same, where each integer type holds the nearest integer.
    pub fn entry_type_with_plain_integers(
        &mut self,
        lacks_closed_forms: Option<&str>,
    ) -> Result<EntryType> {
        self.refined(self.type_of(key::TYPE)?, Type::F64, lacks_closed_forms)
    }

    /// Applies `digits`, `expand` and `saturate`.
    fn refined(
        &mut self,
        given: Option<EntryType>,
        default: Type,
        lacks_closed_forms: Option<&str>,
    ) -> Result<EntryType> {
        let has_digits = self.text(key::DIGITS).is_some();
        let (expand, saturates) = (self.switch(key::EXPAND)?, self.switch(key::SATURATE)?);
        let implied = match (has_digits, expand) {
            (true, _) => Type::Decimal,
            (false, true) => Type::Exact,
            (false, false) => default,
        };
        let mut number = given.or(named(implied.spelling())).expect("each type has a name");
        let misplaced = |key: Key, wanted: &str, way_out: &str| {
            Err(Error::for_key(key, format!("`{key}` is for {wanted} {number}; {way_out}")))
        };
        if has_digits && number.r#type() != Type::Decimal {
            return misplaced(key::DIGITS, "the type decimal, not", "drop one of them");
        }
        if expand && number.rounding().is_some() {
            return misplaced(key::EXPAND, "closed forms, not for", "choose the type exact");
        }
        if saturates && number.fixed().is_none() {
            let way_out = "drop it, or choose a type such as q15";
            return misplaced(key::SATURATE, "fixed point, not for", way_out);
        }
        match (&mut number, lacks_closed_forms) {
            (EntryType::ClosedForm { .. }, Some(reason)) => {
                let message = format!("{reason}; choose the type f64, f32 or decimal");
                return Err(Error::for_key(key::TYPE, message));
            }
            (EntryType::ClosedForm { expand: expands, .. }, None) => *expands = expand,
            (EntryType::Rounded(Rounding::Decimal { digits }), _) if has_digits => {
                *digits = self.count(key::DIGITS, limits::MAX_DIGITS, "30")?;
            }
            (EntryType::Rounded(Rounding::Fixed(fixed)), _) => *fixed = fixed.saturating(saturates),
            (EntryType::Rounded(_), _) => {}
        }
        if number.r#type() != default && !has_digits {
            self.record(key::TYPE, number);
        }
        Ok(number)
    }
}
