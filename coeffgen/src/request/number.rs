//! Reads the type of a table's entries from the settings `type`, `digits`, `expand` and `saturate`.
//!
//! [`Type`] is the public list of names, for the builder and for the element types of emitted
//! arrays. [`EntryType`] is what the rest of the crate works with: either a [`Rounding`] to some
//! number format, or exact closed forms.

use std::fmt;

use super::{Key, SettingsReader, Spelled, key, spelled};
use crate::error::{Error, Result};
use crate::limits;
use crate::maths::Rounding;
use crate::numbers::{FixedFormat, FixedNameError, FloatFormat};
use crate::text::quoted;

spelled! {
    /// The type of a table's entries. Other integer and fixed-point types are given as text, such as
    /// `"u10"` or `"i4f12"`.
    #[non_exhaustive]
    pub enum Type {
        /// The nearest `f64`.
        F64 = "f64",
        /// The nearest `f32`.
        F32 = "f32",
        /// The nearest decimal with the requested number of significant digits.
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
        /// The nearest `f64`, and the `f64` nearest to the difference that remains.
        F64x2 = "f64x2",
        /// The nearest `f32`, and the `f32` nearest to the difference that remains.
        F32x2 = "f32x2",
        /// The nearest half-precision float of IEEE 754.
        F16 = "f16",
        /// The nearest bfloat16.
        Bf16 = "bf16",
        /// The nearest 8-bit float with 4 bits of precision. It has no infinity, and ends at 448.
        E4M3 = "e4m3",
        /// The nearest 8-bit float with 3 bits of precision.
        E5M2 = "e5m2",
        /// The nearest `u128`, in `sample`.
        U128 = "u128",
        /// The nearest signed integer of 256 bits, in `sample`.
        I256 = "i256",
        /// The nearest unsigned integer of 256 bits, in `sample`.
        U256 = "u256",
    }
}

/// The significant digits of the type `decimal` when the request gives none.
const DEFAULT_DIGITS: usize = 30;

/// The form in which a table gives its entries.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum EntryType {
    /// Each entry is the true value, rounded once.
    Rounded(Rounding),
    /// Each entry is exact. The type is `Exact` for text, or `I64` or `I128` for the integer
    /// numerators and denominators. `expand` says whether to write the closed forms in terms of π
    /// and ζ.
    ClosedForm { r#type: Type, expand: bool },
}

impl EntryType {
    /// Returns the public name of this type. For fixed point and integers it is the narrowest type
    /// that holds the stored integers.
    pub fn r#type(self) -> Type {
        match self {
            Self::Rounded(Rounding::Fixed(fixed)) => {
                let name = FixedFormat::new(fixed.storage_width(), 0, fixed.is_signed).to_string();
                Type::from_spelling(&name).expect("each width has its type")
            }
            Self::Rounded(rounding) => {
                Type::from_spelling(&rounding.to_string()).expect("each format has its type")
            }
            Self::ClosedForm { r#type, .. } => r#type,
        }
    }

    /// Returns the format of a fixed-point or integer type that entries are rounded to.
    pub fn fixed(self) -> Option<FixedFormat> {
        match self {
            Self::Rounded(Rounding::Fixed(fixed)) => Some(fixed),
            _ => None,
        }
    }

    /// Returns the format of a float type that Rust and C lack, such as `f16`.
    pub fn small_float(self) -> Option<FloatFormat> {
        self.rounding()?.float_format().filter(|format| format.is_small())
    }

    /// Returns whether each entry is a pair of floats.
    pub fn is_pair(self) -> bool {
        matches!(self, Self::Rounded(Rounding::FloatPair(_)))
    }

    /// Returns whether the entries are closed forms in terms of π and ζ.
    pub fn is_expanded(self) -> bool {
        matches!(self, Self::ClosedForm { expand: true, .. })
    }

    /// Returns this type with `expand` set, for a kind of table whose closed forms exist only in
    /// terms of π and ζ.
    pub fn expanded(self) -> Self {
        match self {
            Self::ClosedForm { r#type, .. } => Self::ClosedForm { r#type, expand: true },
            rounded => rounded,
        }
    }

    /// Returns what entries are rounded to, or `None` for closed forms.
    pub fn rounding(self) -> Option<Rounding> {
        match self {
            Self::Rounded(rounding) => Some(rounding),
            Self::ClosedForm { .. } => None,
        }
    }
}

/// Prints the name that `--type` takes.
impl fmt::Display for EntryType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rounded(rounding) => rounding.fmt(f),
            Self::ClosedForm { r#type, .. } => r#type.fmt(f),
        }
    }
}

/// Returns the type with this name, in any letter case. Every integer type is read as rounding to
/// the nearest integer.
fn parse_type_name(name: &str) -> Result<EntryType, FixedNameError> {
    Ok(EntryType::Rounded(match Type::from_spelling(name) {
        Some(Type::Decimal) => Rounding::Decimal { digits: DEFAULT_DIGITS },
        Some(Type::Exact) => {
            return Ok(EntryType::ClosedForm { r#type: Type::Exact, expand: false });
        }
        _ => binary_format(&name.trim().to_ascii_lowercase())?,
    }))
}

/// Returns the float, pair or fixed-point type with this name, which must be in lower case.
fn binary_format(name: &str) -> Result<Rounding, FixedNameError> {
    let half = name.strip_suffix(Rounding::PAIR_SUFFIX).and_then(FloatFormat::from_name);
    let pair = half.filter(|half| !half.is_small()).map(Rounding::FloatPair);
    let float = pair.or(FloatFormat::from_name(name).map(Rounding::Float));
    float.map_or_else(|| FixedFormat::from_name(name).map(Rounding::Fixed), Ok)
}

/// Returns the error for a name that is not a type, with the choices that the user most likely
/// meant.
fn type_name_error(key: Key, text: &str, cause: FixedNameError) -> Error {
    let (name, (least, most)) = (quoted(text), FixedFormat::WIDTHS.into_inner());
    let message = match cause {
        FixedNameError::Unknown => format!(
            "{name} is not a type; choose f64, f32, f16, bf16, e4m3, e5m2, decimal, exact, fixed \
             point such as q15, uq8.8 or i1f17, an integer type such as u8 or i12, f64x2 or \
             f32x2"
        ),
        FixedNameError::Width(width) => {
            format!("{name} has a width of {width}; choose a type of {least} to {most} bits")
        }
        FixedNameError::Ambiguous { with_sign, without_sign } => format!(
            "{name} has two meanings, as its integer bits may or may not count the sign; choose \
             {with_sign} for {} bits, or {without_sign} for {}",
            with_sign.width, without_sign.width
        ),
    };
    Error::for_key(key, message)
}

impl SettingsReader<'_> {
    /// Returns the type that a key names, or `None` if the request does not give that key.
    pub fn type_of(&self, key: Key) -> Result<Option<EntryType>> {
        self.text(key)
            .map(|text| parse_type_name(text).map_err(|cause| type_name_error(key, text, cause)))
            .transpose()
    }

    /// Reads the type and its settings, for a kind of table in which `i64` and `i128` mean closed
    /// forms, and the other integer types are refused. If this table has no closed forms,
    /// `lacks_closed_forms` is the reason to give when they are asked for.
    pub fn entry_type(
        &mut self,
        default: Type,
        lacks_closed_forms: Option<&str>,
    ) -> Result<EntryType> {
        let mut given = self.type_of(key::TYPE)?;
        if let Some(named_type) = given
            && let Some(integer) = named_type.fixed().filter(|fixed| fixed.is_integer())
        {
            let Some(r#type @ (Type::I64 | Type::I128)) = Type::from_spelling(&integer.to_string())
            else {
                let message = format!(
                    "{integer} is a type of `sample`, `piecewise` and `function`; for the nearest \
                     integer here, choose {integer}f0"
                );
                return Err(Error::for_key(key::TYPE, message));
            };
            given = Some(EntryType::ClosedForm { r#type, expand: false });
        }
        self.apply_type_settings(given, default, lacks_closed_forms)
    }

    /// Does what [`Self::entry_type`] does, for a kind of table in which every integer type means
    /// the nearest integer. The default is `f64`.
    pub fn entry_type_with_plain_integers(
        &mut self,
        lacks_closed_forms: Option<&str>,
    ) -> Result<EntryType> {
        self.apply_type_settings(self.type_of(key::TYPE)?, Type::F64, lacks_closed_forms)
    }

    /// Combines the type that was given, if any, with `digits`, `expand` and `saturate`, and
    /// refuses a setting that does not apply to it. Without a type, `digits` implies `decimal` and
    /// `expand` implies `exact`.
    fn apply_type_settings(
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
        let mut entry_type =
            given.or(parse_type_name(implied.spelling()).ok()).expect("each type has a name");
        let misplaced = |key: Key, applies_to: &str, way_out: &str| {
            Err(Error::for_key(key, format!("`{key}` is for {applies_to} {entry_type}; {way_out}")))
        };
        if has_digits && entry_type.r#type() != Type::Decimal {
            return misplaced(key::DIGITS, "the type decimal, not", "drop one of them");
        }
        if expand && entry_type.rounding().is_some() {
            return misplaced(key::EXPAND, "closed forms, not for", "choose the type exact");
        }
        if saturates && entry_type.fixed().is_none() && entry_type.small_float().is_none() {
            let way_out = "drop it, or choose a type such as q15";
            return misplaced(
                key::SATURATE,
                "fixed point, integers and small floats, not for",
                way_out,
            );
        }
        match (&mut entry_type, lacks_closed_forms) {
            (EntryType::ClosedForm { .. }, Some(reason)) => {
                let message = format!("{reason}; choose the type f64, f32 or decimal");
                return Err(Error::for_key(key::TYPE, message));
            }
            (EntryType::ClosedForm { expand: expands, .. }, None) => *expands = expand,
            (EntryType::Rounded(Rounding::Decimal { digits }), _) if has_digits => {
                *digits = self.count(key::DIGITS, limits::MAX_DIGITS, "30")?;
            }
            (EntryType::Rounded(Rounding::Fixed(fixed)), _) => *fixed = fixed.saturating(saturates),
            (EntryType::Rounded(Rounding::Float(float)), _) => *float = float.saturating(saturates),
            (EntryType::Rounded(_), _) => {}
        }
        // The command that a file records names the type only where the other settings do not imply
        // it.
        if entry_type.r#type() != default && !has_digits {
            self.record(key::TYPE, entry_type);
        }
        Ok(entry_type)
    }
}
