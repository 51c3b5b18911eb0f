//! The type of a table's entries.

use super::{Reader, key, spelled};
use crate::error::{Error, Result};
use crate::limits;
use crate::maths::Rounding;

spelled! {
    /// The type of a table's entries.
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
        /// The closed form, as `i64` integers.
        I64 = "i64",
        /// The closed form, as `i128` integers.
        I128 = "i128",
    }
}

/// How entries are to be given.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Number {
    Rounded(Rounding),
    /// The type is `Exact`, `I64` or `I128`.
    Closed {
        r#type: Type,
        expand: bool,
    },
}

impl Number {
    pub fn r#type(self) -> Type {
        match self {
            Self::Rounded(Rounding::F64) => Type::F64,
            Self::Rounded(Rounding::F32) => Type::F32,
            Self::Rounded(Rounding::Decimal { .. }) => Type::Decimal,
            Self::Closed { r#type, .. } => r#type,
        }
    }

    /// Whether closed forms are to be in π and ζ.
    pub fn is_expanded(self) -> bool {
        matches!(self, Self::Closed { expand: true, .. })
    }

    /// The same, for a kind that has closed forms only in π and ζ.
    pub fn expanded(self) -> Self {
        match self {
            Self::Closed { r#type, .. } => Self::Closed { r#type, expand: true },
            rounded => rounded,
        }
    }

    pub fn rounding(self) -> Option<Rounding> {
        match self {
            Self::Rounded(rounding) => Some(rounding),
            Self::Closed { .. } => None,
        }
    }
}

impl Reader<'_> {
    /// Reads `type`, `digits` and `expand`. A table that lacks closed forms gives the reason.
    pub fn number(&mut self, default: Type, lacks_closed_forms: Option<&str>) -> Result<Number> {
        let has_digits = self.text(key::DIGITS).is_some();
        let expand = self.switch(key::EXPAND)?;
        let implied = if has_digits {
            Type::Decimal
        } else if expand {
            Type::Exact
        } else {
            default
        };
        let r#type = self.choice(key::TYPE)?.unwrap_or(implied);
        if has_digits && r#type != Type::Decimal {
            let message = format!("`digits` is for the type decimal, not {type}; drop one of them");
            return Err(Error::about(key::DIGITS, message));
        }
        let number = match r#type {
            Type::F64 => Number::Rounded(Rounding::F64),
            Type::F32 => Number::Rounded(Rounding::F32),
            Type::Decimal if has_digits => Number::Rounded(Rounding::Decimal {
                digits: self.count(key::DIGITS, limits::DIGITS, "30")?,
            }),
            Type::Decimal => Number::Rounded(Rounding::Decimal { digits: 30 }),
            Type::Exact | Type::I64 | Type::I128 => {
                if let Some(reason) = lacks_closed_forms {
                    let message = format!("{reason}; choose the type f64, f32 or decimal");
                    return Err(Error::about(key::TYPE, message));
                }
                Number::Closed { r#type, expand }
            }
        };
        if expand && number.rounding().is_some() {
            let message =
                format!("`expand` is for closed forms, not for {type}; choose the type exact");
            return Err(Error::about(key::EXPAND, message));
        }
        if r#type != default && !has_digits {
            self.spell(key::TYPE, r#type);
        }
        Ok(number)
    }
}
