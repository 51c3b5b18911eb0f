//! A request that has passed its check.

use super::{Format, Key, Kind, Type};
use crate::axis::Axis;
use crate::formula::{Formula, Function, Weight};
use crate::maths::Rounding;
use crate::maths::series::Length;

#[derive(Clone, Debug)]
pub(crate) struct Checked {
    pub kind: Kind,
    pub job: Job,
    pub number: Number,
    pub name: String,
    pub format: Option<Format>,
    pub standalone: bool,
    /// The settings that decide the numbers and their name, each in its one spelling.
    pub settings: Vec<(Key, String)>,
    /// What a refusal for size adds to its advice.
    pub advice: &'static str,
}

/// Which numbers are wanted.
#[derive(Clone, Debug)]
pub(crate) enum Job {
    Table { m: Axis, l: Axis, n: Axis, with_companion: bool },
    Companion { m: Axis, l: Axis },
    Basis { terms: usize, inverse: bool },
    Logsine { l: Axis },
    Hypergeometric { m: Axis, l: Axis },
    Stirling { z: Axis, p: Axis },
    Series { formula: Formula, function: Function, length: Length },
    Gauss { formula: Formula, weight: Weight, points: usize },
    Linlog { points: usize },
}

/// How they are to be given.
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

    pub fn rounding(self) -> Option<Rounding> {
        match self {
            Self::Rounded(rounding) => Some(rounding),
            Self::Closed { .. } => None,
        }
    }
}

impl Job {
    /// The table's indices. A series by tolerance has its longest.
    pub fn axes(&self) -> Vec<Axis> {
        match self {
            Self::Table { m, l, n, .. } => vec![m.clone(), l.clone(), n.clone()],
            Self::Companion { m, l } | Self::Hypergeometric { m, l } => vec![m.clone(), l.clone()],
            Self::Basis { terms, .. } => {
                vec![Axis::range("n", 0..*terms), Axis::range("k", 0..*terms)]
            }
            Self::Logsine { l } => vec![l.clone()],
            Self::Stirling { z, p } => vec![z.clone(), p.clone()],
            Self::Series {
                length: Length::Terms(terms) | Length::Tolerance { most_terms: terms, .. },
                ..
            } => {
                vec![Axis::range("n", 0..*terms)]
            }
            Self::Gauss { points, .. } | Self::Linlog { points } => {
                vec![Axis::range("i", 0..*points)]
            }
        }
    }

    pub fn entries(&self) -> usize {
        self.axes().iter().fold(1, |entries, axis| entries.saturating_mul(axis.len))
    }
}
