//! Describes how the arguments of a piecewise function are divided into pieces.
//!
//! Only layouts in which a few bit operations find an argument's piece are offered. Uniform pieces
//! suit a smooth function. Geometric pieces shrink towards a point, the origin, as floats do
//! towards 0, which suits a singularity there. Arguments are given as ordinals, which count the
//! values of their type in order. Widths and distances are in units of x for floats, and in steps
//! for integers.

use super::arguments::ArgumentRange;
use crate::numbers::Ball;

/// A rule that divides a range of arguments into pieces.
#[derive(Clone, Debug, PartialEq)]
pub enum PieceLayout {
    /// Every piece is 2^`log_width` wide.
    Uniform { log_width: i64 },
    /// Each halving of the distance from an origin has 2^`subdivision_bits` pieces.
    ///
    /// There are one or two sides. Two sides either share an origin inside the range, or have their
    /// origins at its ends. The second then takes the arguments above `split`.
    Geometric { subdivision_bits: u32, sides: Vec<GeometricSide>, split: i128 },
}

/// The pieces on one side of an origin.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GeometricSide {
    pub origin: i128,
    /// Whether the pieces lie below the origin.
    pub is_below: bool,
    /// The subdivision stops at an innermost piece, which takes the distances below about 2 to this
    /// power. This is `None` if the origin is outside the range, as there is then no such piece.
    pub log_inner_width: Option<i64>,
}

/// The consecutive arguments from `first` to `last`, which share one row of the table.
///
/// The row holds a polynomial in t = ±(x - centre) / 2^`log_unit`.
#[derive(Clone, Debug)]
pub struct Piece {
    pub row: usize,
    pub first: i128,
    pub last: i128,
    pub centre: Ball,
    pub log_unit: i64,
    /// Whether t has the minus sign, and so grows as x falls.
    pub is_reversed: bool,
    /// Whether the piece is centred on an origin. Its constant term is then the function's value
    /// there, rounded, so that an exact value such as sqrt(0) stays exact.
    pub is_innermost: bool,
}

impl PieceLayout {
    /// Returns each side with its first and last argument. A uniform layout gives the whole range,
    /// with no side.
    pub(super) fn segments(
        &self,
        arguments: &ArgumentRange,
    ) -> Vec<(Option<GeometricSide>, i128, i128)> {
        let ArgumentRange { first, last, .. } = *arguments;
        match self {
            Self::Uniform { .. } => vec![(None, first, last)],
            Self::Geometric { sides, .. } if sides.len() == 1 => {
                vec![(Some(sides[0]), first, last)]
            }
            Self::Geometric { sides, split, .. } => {
                vec![(Some(sides[0]), first, *split), (Some(sides[1]), split + 1, last)]
            }
        }
    }
}

/// A piece with at most this many arguments is checked at each of them. That is cheaper than a
/// proof over the reals, and ignores what the function does between the arguments.
const MAX_ENUMERATED_ARGUMENTS: i128 = 32;

impl Piece {
    /// Returns a piece that belongs to no table, on which the error of a polynomial in x - `centre` can be
    /// estimated.
    pub(super) fn for_estimate(first: i128, last: i128, centre: Ball) -> Self {
        Self { row: 0, first, last, centre, log_unit: 0, is_reversed: false, is_innermost: false }
    }

    /// Returns whether the piece's error is proven by trying every argument.
    pub(super) fn has_few_arguments(&self) -> bool {
        self.last - self.first < MAX_ENUMERATED_ARGUMENTS
    }

    /// Converts the coefficient of (x - centre)^`power` into that of t^`power` if `is_to_t` is set,
    /// and otherwise converts the other way. Both are exact.
    pub(super) fn rescaled(&self, coefficient: Ball, power: usize, is_to_t: bool) -> Ball {
        let scaled = coefficient
            .mul_pow2(power as i64 * if is_to_t { self.log_unit } else { -self.log_unit });
        if self.is_reversed && power % 2 == 1 { -scaled } else { scaled }
    }
}
