//! Generates the steps with which a piecewise function of floats finds its piece and its variable
//! t.
//!
//! The steps take the distance d from the argument x to an origin, and round the bit pattern of d
//! to its sign, its exponent and a few leading bits. Those bits, the key, number the pieces, which
//! therefore shrink geometrically towards the origin. The same bits, read as a float, are the
//! distance of the piece's centre, and t = x - centre. Uniform pieces use the same steps, with an
//! origin so far away that every distance has the same exponent.
//!
//! No step converts a float to an integer or multiplies inexactly. So none is undefined in C, even
//! for NaN, and none is changed by a fused multiply-add. The quoted names become variables in the
//! generated code.

use super::indexer::{PIECE, PieceIndexer};
use super::layout::{GeometricSide, PieceLayout};
use crate::collect::{CollectVec, MapEach};
use crate::numbers::Ball;
use crate::numbers::float::{exponent_of, ldexp};
use crate::routine::{Execution, Operator, ScalarType, ScalarValue, Term, X};

/// A precision that holds the sum of any two `f64` exactly, even if one has been scaled.
const EXACT_SUM_BITS: u32 = 2300;

/// Returns the k for which distances are multiplied by 2^k. It is 0 unless the pieces reach into
/// the subnormals, whose bit patterns are spaced uniformly, and which must be made normal first.
fn magnification(indexer: &PieceIndexer) -> i64 {
    let PieceLayout::Geometric { sides, .. } = &indexer.layout else { return 0 };
    let float = indexer.arguments.scalar;
    let log_min_distance = |side: &GeometricSide| {
        let nearest = indexer.arguments.first.abs().min(indexer.arguments.last.abs());
        side.log_inner_width.unwrap_or_else(|| indexer.arguments.log_distance(0, nearest))
    };
    let is_subnormal =
        sides.iter().any(|side| log_min_distance(side) < exponent_of(float.least_normal()));
    if is_subnormal { float.precision().into() } else { 0 }
}

/// Appends the steps that set the row and t, and records the number of rows. Returns `None` if the
/// layout would need more bits or more range than the float type has.
pub(super) fn add_steps(indexer: &mut PieceIndexer) -> Option<()> {
    let (arguments, magnification) = (indexer.arguments, magnification(indexer));
    let (float, word) = (arguments.scalar, ScalarType::unsigned(arguments.scalar.bits()));
    let (origins, subdivision_bits) = match &indexer.layout {
        // The origin is a power of two below the first centre, so all pieces lie in one binade of
        // d.
        PieceLayout::Uniform { log_width } => {
            let start = ldexp(ldexp(arguments.x(arguments.first), -log_width).floor(), *log_width);
            let count = ldexp(arguments.x(arguments.last) - start, -log_width) + 1.0;
            let subdivision_bits = exponent_of(count) + 1;
            let offset = ldexp(1.0, log_width + subdivision_bits);
            (offset >= float.least_normal()).then_some(())?;
            (vec![float.nearest(start - offset)], u32::try_from(subdivision_bits).ok()?)
        }
        PieceLayout::Geometric { subdivision_bits, sides, .. } => {
            (sides.iter().map_to_vec(|side| arguments.x(side.origin)), *subdivision_bits)
        }
    };
    // The key drops this many low bits of the distance.
    let shift = (float.precision() - 1).checked_sub(subdivision_bits).filter(|&shift| shift > 0)?;
    let side_flag = indexer.add_side_flag();
    let segments = indexer.layout.segments(&arguments);
    // This gives the term that applies to the argument's side, with a step only if the two differ.
    let select_by_side = |indexer: &mut PieceIndexer, name, scalar, terms: Vec<Term>| match (
        side_flag,
        &terms[..],
    ) {
        (Some(side_flag), [first, second]) if first != second => indexer.routine.set(
            name,
            scalar,
            Term::TableSelect(side_flag, Box::new([first.clone(), second.clone()])),
        ),
        _ => terms[0].clone(),
    };

    let origin = select_by_side(
        indexer,
        "origin",
        float,
        origins.iter().map_to_vec(|&origin| Term::Float(origin)),
    );
    let distance = (Term::Local(X) - origin.clone()) * Term::Float(ldexp(1.0, magnification));
    let name = if distance == Term::Local(X) { X } else { "d" };
    indexer.routine.set(name, float, distance);
    let distance = name;
    let bits = indexer.routine.set("bits", word, Term::Local(distance).bit_pattern());
    // Adding half of the dropped range rounds to nearest. A carry moves into the exponent, as it
    // should.
    let key = bits.with(Operator::WrappingAdd, Term::BitPattern(1 << (shift - 1))) >> shift;
    let key = indexer.routine.set("key", word, key);

    // Find each side's first key and its number of keys, both without the innermost piece.
    let (mut first_keys, mut counts) = (Vec::new(), Vec::new());
    let infinity_bits =
        (u64::MAX >> (65 - float.bits())) >> (float.precision() - 1) << (float.precision() - 1);
    for &(side, first, last) in &segments {
        let is_below = side.is_some_and(|side| side.is_below);
        let (inner, outer) = if is_below { (last, first) } else { (first, last) };
        let max_distance = indexer.value(distance, outer)?.float().abs();
        let may_reach_top = indexer.uses_full_range && side.is_some() && max_distance.is_finite();
        (max_distance < float.largest() / 2.0 || may_reach_top).then_some(())?;
        indexer.caps_distance |=
            (indexer.integer("key", outer) << shift) as u64 & infinity_bits == infinity_bits;
        let first = match side.and_then(|side| side.log_inner_width) {
            Some(log_inner_width) => {
                let sign = i128::from(is_below) << (float.bits() - 1);
                (float.ordinal(ldexp(1.0, log_inner_width + magnification)) + sign) >> shift
            }
            None => indexer.integer("key", inner),
        };
        counts.push(Some(indexer.integer("key", outer) - first + 1).filter(|&count| count > 0)?);
        indexer.side_starts.push((origins[first_keys.len()], first));
        first_keys.push(first);
    }
    indexer.key_shift = shift;
    let integers = |all: &[i128]| all.iter().map_to_vec(|&value| Term::Integer(value));
    let first = select_by_side(indexer, "first", word, integers(&first_keys));
    let rank = indexer.routine.set(
        "rank",
        word,
        key.clone().with(Operator::WrappingSubtract, first.clone()),
    );
    // The rank wraps around, so one unsigned comparison rejects the keys on both sides of the
    // counted ones. The innermost piece takes those, and NaN gets some valid row. The larger count
    // serves both sides, unless it would accept the key of -0, as it can near the top binade.
    let (max_count, minus_zero) =
        (*counts.iter().max()?, (1 << (float.bits() - 1 - shift)) - first_keys[0]);
    let count = match (0..max_count).contains(&minus_zero) {
        true => select_by_side(indexer, "count", word, integers(&counts)),
        false => Term::Integer(max_count),
    };
    let is_counted = rank.clone().with(Operator::Less, count);
    let zero = || Term::Integer(0);
    let has_inner_pieces = segments[0].0.is_some_and(|side| side.log_inner_width.is_some());
    indexer.rows = counts.iter().sum_of(|count| (count + i128::from(has_inner_pieces)) as usize);
    // Each side's rows start with its innermost piece, if any, whose centre is the origin itself.
    let (piece, centre_bits, exponent) = if has_inner_pieces {
        let is_counted = indexer.routine.set("counted", ScalarType::Boolean, is_counted);
        let base =
            select_by_side(indexer, "base", word, vec![zero(), Term::Integer(counts[0] + 1)]);
        let value = is_counted.clone().select(rank + Term::Integer(1), zero());
        let piece = if side_flag.is_some() { base + value } else { value };
        (
            piece,
            is_counted.clone().select(key.clone() << shift, zero()),
            is_counted.select(key, first),
        )
    } else {
        (is_counted.select(rank, zero()), key.clone() << shift, key)
    };
    indexer.routine.set(PIECE, word, piece);
    let centre_bits = indexer.routine.set("level", word, centre_bits);
    if indexer.caps_distance {
        // The bits of an infinity, less one, are those of the largest float of the same sign.
        let exponent_field =
            centre_bits.clone().with(Operator::And, Term::BitPattern(infinity_bits));
        let is_finite = exponent_field.with(Operator::Less, Term::BitPattern(infinity_bits));
        indexer.routine.set(
            "level",
            word,
            is_finite.select(centre_bits.clone(), centre_bits - Term::Integer(1)),
        );
    }

    // A magnified distance gives a magnified t, which the scaling below must undo.
    let t = if magnification > 0 {
        indexer.is_scaled = true;
        Term::Local(distance)
            - indexer.routine.set("offset", float, Term::Local("level").reinterpreted_as_float())
    } else if origin == Term::Float(0.0) {
        Term::Local(X)
            - indexer.routine.set("centre", float, Term::Local("level").reinterpreted_as_float())
    } else {
        let offset =
            indexer.routine.set("offset", float, Term::Local("level").reinterpreted_as_float());
        Term::Local(X) - indexer.routine.set("centre", float, offset + origin)
    };
    // Scaling divides t by a power of two: a uniform piece's width, or the leading power of two of
    // a geometric piece's distance.
    let t = match indexer.layout {
        _ if !indexer.is_scaled => t,
        PieceLayout::Uniform { log_width } => {
            let factor = ldexp(1.0, -log_width);
            (float.least_normal()..float.largest())
                .contains(&factor)
                .then_some(t * Term::Float(factor))?
        }
        PieceLayout::Geometric { .. } => {
            let power = (exponent << shift).with(Operator::And, Term::BitPattern(infinity_bits));
            let power = indexer.routine.set("power", word, power);
            if indexer.caps_distance {
                let top_power = Term::BitPattern(infinity_bits - (1 << (float.precision() - 1)));
                indexer.routine.set("power", word, power.clamped(None, Some(top_power)));
            }
            t / indexer.routine.set("unit", float, Term::Local("power").reinterpreted_as_float())
        }
    };
    indexer.routine.set("t", float, t);
    // A centre is a sum, which may overflow in an outermost piece.
    if indexer.uses_full_range {
        for end in [arguments.first, arguments.last] {
            indexer.value("t", end)?.float().is_finite().then_some(())?;
        }
    }
    Some(())
}

/// Guesses the two ends of a piece, in any order, from a run of the steps on one of its arguments.
/// That is on the side with the index `side`.
pub(super) fn guess_ends(indexer: &PieceIndexer, side: usize, run: &Execution) -> [i128; 2] {
    let (float, shift) = (indexer.arguments.scalar, indexer.key_shift);
    let ((origin, first_key), magnification) = (indexer.side_starts[side], magnification(indexer));
    let sign_bit = 1 << (float.bits() - 1);
    // This gives the x whose distance is just rounded up to the least one that has this key.
    let start_of = |key: i128| {
        let bits = (key << shift) - (1 << (shift - 1));
        let [below, distance] = [1, 0].map_each(|less| {
            let ordinal = ((bits & (sign_bit - 1)) - less).clamp(0, float.ordinal(float.largest()));
            ldexp(float.float_at(if bits < sign_bit { ordinal } else { -ordinal }), -magnification)
        });
        indexer.arguments.nearest((origin + distance) - (distance - below) / 2.0)
    };
    match (run.get("counted"), run.get("key")) {
        (None | Some(ScalarValue::Integer(1)), Some(key)) => {
            [start_of(key.integer()), start_of(key.integer() + 1)]
        }
        _ => [indexer.arguments.nearest(origin), start_of(first_key)],
    }
}

/// Returns the centre of a piece, and the k for which the piece's variable is
/// t = (x - centre) / 2^k. Both are read from a run of the steps on one of its arguments.
pub(super) fn centre_and_unit(
    indexer: &PieceIndexer,
    side: Option<GeometricSide>,
    run: &Execution,
) -> (Ball, i64) {
    let (value, magnification) =
        (|name| run.get(name).map(ScalarValue::float), magnification(indexer));
    let centre = match (value("centre"), value("offset"), side) {
        (Some(centre), ..) => Ball::float(centre, 64),
        (_, Some(offset), Some(side)) => {
            indexer.arguments.ball(side.origin)
                + Ball::float(offset, EXACT_SUM_BITS).mul_pow2(-magnification)
        }
        _ => unreachable!("only geometric layouts are magnified"),
    };
    let log_unit = match indexer.layout {
        PieceLayout::Uniform { log_width } if indexer.is_scaled => log_width,
        _ => value("unit").map_or(0, |unit| exponent_of(unit) - magnification),
    };
    (centre, log_unit)
}
