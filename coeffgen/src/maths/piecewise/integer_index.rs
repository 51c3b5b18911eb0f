//! The piece of an integer, from the leading bits of its distance to an origin. The bits after
//! those are its place in the piece.

use super::layout::{GeometricSide, PIECE, PieceIndexer, PieceLayout};
use crate::maths::routine::{Operator, ScalarType, Term, X};
use crate::numbers::Ball;

const COUNT: ScalarType = ScalarType::unsigned(32);

/// The type of a distance. C computes in it as it is, whatever the width of `int`.
pub(super) fn word(index: &PieceIndexer) -> ScalarType {
    ScalarType::unsigned(index.arguments.scalar.bits().max(32))
}

pub(super) fn add_steps(index: &mut PieceIndexer) -> Option<()> {
    let (arguments, word) = (index.arguments, word(index));
    let (side, sides) = (index.add_side(), index.layout.sides(&arguments));
    let x = Term::Local(X).cast(arguments.scalar, word);
    let distance = |&(wing, first, _): &(Option<GeometricSide>, i128, i128)| {
        let (origin, is_below) = wing.map_or((first, false), |wing| (wing.origin, wing.is_below));
        let unsigned = Term::Integer(origin & word.limits().1);
        match (is_below, origin) {
            (true, 0..) if first >= 0 => unsigned - x.clone(),
            (true, _) => {
                Term::Cast(word, Box::new(unsigned)).with(Operator::WrappingSubtract, x.clone())
            }
            (false, 0..) => x.clone() - unsigned,
            (false, _) => x.clone().with(Operator::WrappingAdd, Term::Integer(-origin)),
        }
    };
    let d = match side {
        Some(side) => Term::Local(side).select(distance(&sides[1]), distance(&sides[0])),
        None => distance(&sides[0]),
    };
    let d = index.routine.set("d", word, d);
    let rank = match index.layout {
        PieceLayout::Uniform { log_width } => {
            d >> u32::try_from(log_width).ok().filter(|&own| own < word.bits())?
        }
        PieceLayout::Geometric { fineness, ref wings, .. } => {
            // Up to 2^(depth + fineness), the pieces are as wide as the tip.
            let depth = wings.iter().filter_map(|wing| wing.depth).min().unwrap_or(1).max(1) as u32;
            (depth + fineness < word.bits()).then_some(())?;
            let floor = Term::BitPattern(1 << (depth + fineness));
            index.routine.set("lead", word, d.clone().with(Operator::Or, floor));
            let top = index.routine.set("top", COUNT, Term::Log2("lead"));
            let shift = index.routine.set("shift", COUNT, top - Term::Integer(fineness.into()));
            let halvings = (shift.clone() - Term::Integer(depth.into())).cast(COUNT, word);
            (halvings << fineness) + d.with(Operator::ShiftRight, shift)
        }
    };
    index.routine.set(PIECE, word, rank);

    let ranks = |&(_, first, last): &(_, i128, i128)| {
        let ends = [first, last].map(|end| index.integer(PIECE, end));
        (ends[0].min(ends[1]), ends[0].max(ends[1]))
    };
    let ranks: Vec<_> = sides.iter().map(ranks).collect();
    let (piece, (least, most)) = (Term::Local(PIECE), ranks[0]);
    let (piece, rows) = match side {
        Some(side) => {
            let moved = piece.clone() + Term::Integer(most + 1);
            (Term::Local(side).select(moved, piece), most + ranks[1].1 + 2)
        }
        None => (piece - Term::Integer(least), most - least + 1),
    };
    index.routine.set(PIECE, word, piece);
    index.rows = usize::try_from(rows).ok()?;
    Some(())
}

/// The place in the piece, as a fraction with so many bits.
pub(super) fn place(index: &PieceIndexer, bits: u32) -> Term {
    let (d, width) = (Term::Local("d"), word(index).bits());
    match index.layout {
        PieceLayout::Uniform { log_width } => {
            let mask = Term::BitPattern((1 << bits) - 1);
            (d >> (log_width as u32 - bits)).with(Operator::And, mask)
        }
        PieceLayout::Geometric { .. } => {
            let leading = Term::Integer(width.into()) - Term::Local("shift");
            d.with(Operator::ShiftLeft, leading) >> (width - bits)
        }
    }
}

/// The centre of a piece, which is its end nearer the origin, and the logarithm of its width.
pub(super) fn frame(
    index: &PieceIndexer,
    wing: Option<GeometricSide>,
    first: i128,
    last: i128,
) -> (Ball, i64) {
    let shift = match index.layout {
        PieceLayout::Uniform { log_width } => log_width,
        PieceLayout::Geometric { .. } => index.integer("shift", first) as i64,
    };
    let is_below = wing.is_some_and(|wing| wing.is_below);
    let nearer = if is_below { last } else { first };
    let beyond = index.integer("d", nearer) & ((1 << shift) - 1);
    let centre = if is_below { nearer + beyond } else { nearer - beyond };
    (index.arguments.ball(centre), shift - index.arguments.fraction_bits)
}
