//! Generates the steps with which a piecewise function of integers finds its piece and its variable
//! t.
//!
//! The steps take the unsigned distance d from the argument to an origin. The leading bits of d
//! select the piece, and the bits after them are t, the position within the piece from 0 to 1. For
//! uniform pieces the origin is the first argument, and the split is at a fixed bit. For geometric
//! pieces it is a fixed number of bits below the highest set bit, as in a float, so the pieces
//! shrink towards the origin. The quoted names become variables in the generated code.

use super::indexer::{PIECE, PieceIndexer};
use super::layout::{GeometricSide, PieceLayout};
use crate::collect::{CollectVec, MapEach};
use crate::routine::{Execution, Operator, ScalarType, Term, X};

/// The type of a bit position or a shift count.
const SHIFT_TYPE: ScalarType = ScalarType::unsigned(32);

/// Returns the type of the distance. With at least 32 bits, C does not promote it to a signed
/// `int`, whether that has 16 or 32 bits.
pub(super) fn word(indexer: &PieceIndexer) -> ScalarType {
    ScalarType::unsigned(indexer.arguments.scalar.bits().max(32))
}

/// Appends the steps that set the row, and records the number of rows. Returns `None` if the layout
/// needs a shift by the word's whole width.
pub(super) fn add_steps(indexer: &mut PieceIndexer) -> Option<()> {
    let (arguments, word) = (indexer.arguments, word(indexer));
    let (side_flag, segments) = (indexer.add_side_flag(), indexer.layout.segments(&arguments));
    let x = Term::Local(X).cast(arguments.scalar, word);
    // A negative value wraps when it is cast to the word. The distance is still right modulo the
    // word's range, provided that the subtraction wraps too.
    let distance = |&(side, first, _): &(Option<GeometricSide>, i128, i128)| {
        let (origin, is_below) = side.map_or((first, false), |side| (side.origin, side.is_below));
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
    let d = match side_flag {
        Some(side_flag) => {
            Term::Local(side_flag).select(distance(&segments[1]), distance(&segments[0]))
        }
        None => distance(&segments[0]),
    };
    let d = indexer.routine.set("d", word, d);
    let rank = match indexer.layout {
        PieceLayout::Uniform { log_width } => {
            d >> u32::try_from(log_width).ok().filter(|&bits| bits < word.bits())?
        }
        PieceLayout::Geometric { subdivision_bits, ref sides, .. } => {
            // The pieces stop shrinking at the innermost width. Setting a bit of d gives every
            // smaller distance the same shift, as with the subnormals of a float.
            let log_inner_width =
                sides.iter().filter_map(|side| side.log_inner_width).min().unwrap_or(1).max(1)
                    as u32;
            (log_inner_width + subdivision_bits < word.bits()).then_some(())?;
            let floor = Term::BitPattern(1 << (log_inner_width + subdivision_bits));
            indexer.routine.set("lead", word, d.clone().with(Operator::Or, floor));
            let top = indexer.routine.set("top", SHIFT_TYPE, Term::Log2("lead"));
            let shift = indexer.routine.set(
                "shift",
                SHIFT_TYPE,
                top - Term::Integer(subdivision_bits.into()),
            );
            let halvings =
                (shift.clone() - Term::Integer(log_inner_width.into())).cast(SHIFT_TYPE, word);
            (halvings << subdivision_bits) + d.with(Operator::ShiftRight, shift)
        }
    };
    indexer.routine.set(PIECE, word, rank);

    // Renumber the pieces so that the rows start at 0, and the second side's follow the first's.
    let ranks = |&(_, first, last): &(_, i128, i128)| {
        let ends = [first, last].map_each(|end| indexer.integer(PIECE, end));
        (ends[0].min(ends[1]), ends[0].max(ends[1]))
    };
    let ranks: Vec<_> = segments.iter().map_to_vec(ranks);
    let (piece, (min_rank, max_rank)) = (Term::Local(PIECE), ranks[0]);
    let (piece, rows) = match side_flag {
        Some(side_flag) => {
            let moved = piece.clone() + Term::Integer(max_rank + 1);
            (Term::Local(side_flag).select(moved, piece), max_rank + ranks[1].1 + 2)
        }
        None => (piece - Term::Integer(min_rank), max_rank - min_rank + 1),
    };
    indexer.routine.set(PIECE, word, piece);
    indexer.rows = usize::try_from(rows).ok()?;
    Some(())
}

/// Returns the term for t, as a fraction with this many bits.
pub(super) fn position_in_piece(indexer: &PieceIndexer, bits: u32) -> Term {
    let (d, width) = (Term::Local("d"), word(indexer).bits());
    match indexer.layout {
        PieceLayout::Uniform { log_width } => {
            let mask = Term::BitPattern((1 << bits) - 1);
            (d >> (log_width as u32 - bits)).with(Operator::And, mask)
        }
        PieceLayout::Geometric { .. } => {
            // Shifting left discards the bits that selected the piece.
            let leading = Term::Integer(width.into()) - Term::Local("shift");
            d.with(Operator::ShiftLeft, leading) >> (width - bits)
        }
    }
}

/// Returns the argument at which t is 0 in a piece, and log2 of the piece's width in steps, from a
/// run of the steps on the argument `ordinal` of that piece. The first is the end nearer to the
/// origin. It lies outside the range of arguments if the range cuts the piece short.
pub(super) fn start_and_width(
    indexer: &PieceIndexer,
    is_below: bool,
    ordinal: i128,
    run: &Execution,
) -> (i128, i64) {
    let integer = |name| run.get(name).expect("a step has set it").integer();
    let shift = match indexer.layout {
        PieceLayout::Uniform { log_width } => log_width,
        PieceLayout::Geometric { .. } => integer("shift") as i64,
    };
    let offset = integer("d") & ((1 << shift) - 1);
    (if is_below { ordinal + offset } else { ordinal - offset }, shift)
}
