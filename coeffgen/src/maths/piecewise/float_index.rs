//! The piece of a float, from the exponent and the leading bits of its distance to an origin.
//!
//! That distance, rounded to so few bits, is the piece's centre. Equal pieces are those of an
//! origin so far off that every distance has one exponent. No step converts a float to an integer
//! or multiplies inexactly, so none is undefined, and none is changed by a fused multiply-add.

use super::layout::{GeometricSide, PIECE, PieceIndexer, PieceLayout};
use crate::maths::routine::{Operator, ScalarType, Term, X};
use crate::numbers::Ball;
use crate::numbers::float::{exponent_of, ldexp};

/// Distances that reach the subnormals are multiplied by 2 to this power, to make them normal.
fn magnification(index: &PieceIndexer) -> i64 {
    let PieceLayout::Geometric { wings, .. } = &index.layout else { return 0 };
    let float = index.arguments.scalar;
    let least = |wing: &GeometricSide| {
        let nearest = index.arguments.first.abs().min(index.arguments.last.abs());
        wing.depth.unwrap_or_else(|| index.arguments.log_distance(0, nearest))
    };
    let is_subnormal = wings.iter().any(|wing| least(wing) < exponent_of(float.least_normal()));
    if is_subnormal { float.precision().into() } else { 0 }
}

pub(super) fn add_steps(index: &mut PieceIndexer) -> Option<()> {
    let (arguments, magnification) = (index.arguments, magnification(index));
    let (float, word) = (arguments.scalar, ScalarType::unsigned(arguments.scalar.bits()));
    let (origins, fineness) = match &index.layout {
        PieceLayout::Uniform { log_width } => {
            let start = ldexp(ldexp(arguments.x(arguments.first), -log_width).floor(), *log_width);
            let count = ldexp(arguments.x(arguments.last) - start, -log_width) + 1.0;
            let fineness = exponent_of(count) + 1;
            let offset = ldexp(1.0, log_width + fineness);
            (offset >= float.least_normal()).then_some(())?;
            (vec![float.nearest(start - offset)], u32::try_from(fineness).ok()?)
        }
        PieceLayout::Geometric { fineness, wings, .. } => {
            (wings.iter().map(|wing| arguments.x(wing.origin)).collect(), *fineness)
        }
    };
    let shift = (float.precision() - 1).checked_sub(fineness).filter(|&shift| shift > 0)?;
    let side = index.add_side();
    let sides = index.layout.sides(&arguments);
    let by_side =
        |index: &mut PieceIndexer, name, scalar, terms: Vec<Term>| match (side, &terms[..]) {
            (Some(side), [first, second]) if first != second => index.routine.set(
                name,
                scalar,
                Term::TableSelect(side, Box::new([first.clone(), second.clone()])),
            ),
            _ => terms[0].clone(),
        };

    let origin = by_side(index, "origin", float, origins.into_iter().map(Term::Float).collect());
    let distance = (Term::Local(X) - origin.clone()) * Term::Float(ldexp(1.0, magnification));
    let name = if distance == Term::Local(X) { X } else { "d" };
    index.routine.set(name, float, distance);
    let distance = name;
    let bits = index.routine.set("bits", word, Term::Bits(distance));
    let key = bits.with(Operator::WrappingAdd, Term::BitPattern(1 << (shift - 1))) >> shift;
    let key = index.routine.set("key", word, key);

    // The first key of each side, but for its tip, and how many there are.
    let (mut firsts, mut counts) = (Vec::new(), Vec::new());
    let infinity_bits =
        (u64::MAX >> (65 - float.bits())) >> (float.precision() - 1) << (float.precision() - 1);
    for &(wing, first, last) in &sides {
        let is_below = wing.is_some_and(|wing| wing.is_below);
        let (near, far) = if is_below { (last, first) } else { (first, last) };
        let reach = index.value(distance, far)?.float().abs();
        let may_reach_top = index.uses_full_range && wing.is_some() && reach.is_finite();
        (reach < float.largest() / 2.0 || may_reach_top).then_some(())?;
        index.caps_distance |=
            (index.integer("key", far) << shift) as u64 & infinity_bits == infinity_bits;
        let first = match wing.and_then(|wing| wing.depth) {
            Some(depth) => {
                let sign = i128::from(is_below) << (float.bits() - 1);
                (float.ordinal(ldexp(1.0, depth + magnification)) + sign) >> shift
            }
            None => index.integer("key", near),
        };
        counts.push(Some(index.integer("key", far) - first + 1).filter(|&count| count > 0)?);
        firsts.push(first);
    }
    let integers = |all: &[i128]| all.iter().map(|&own| Term::Integer(own)).collect();
    let first = by_side(index, "first", word, integers(&firsts));
    let rank = index.routine.set(
        "rank",
        word,
        key.clone().with(Operator::WrappingSubtract, first.clone()),
    );
    // NaN is beyond every count, and so are both zeros and whatever else a tip takes.
    // One count serves both sides, unless -0 is within the larger, as it is near the top binade.
    let (most, minus_zero) = (*counts.iter().max()?, (1 << (float.bits() - 1 - shift)) - firsts[0]);
    let count = match (0..most).contains(&minus_zero) {
        true => by_side(index, "count", word, integers(&counts)),
        false => Term::Integer(most),
    };
    let is_counted = rank.clone().with(Operator::Less, count);
    let zero = || Term::Integer(0);
    let has_tips = sides[0].0.is_some_and(|wing| wing.depth.is_some());
    index.rows = counts.iter().map(|count| (count + i128::from(has_tips)) as usize).sum();
    let (piece, level, exponent) = if has_tips {
        let is_counted = index.routine.set("counted", ScalarType::Boolean, is_counted);
        let base = by_side(index, "base", word, vec![zero(), Term::Integer(counts[0] + 1)]);
        let own = is_counted.clone().select(rank + Term::Integer(1), zero());
        let piece = if side.is_some() { base + own } else { own };
        (
            piece,
            is_counted.clone().select(key.clone() << shift, zero()),
            is_counted.select(key, first),
        )
    } else {
        (is_counted.select(rank, zero()), key.clone() << shift, key)
    };
    index.routine.set(PIECE, word, piece);
    let level = index.routine.set("level", word, level);
    if index.caps_distance {
        // The bits of an infinity, less one, are those of the largest float of the same sign.
        let exponent_field = level.clone().with(Operator::And, Term::BitPattern(infinity_bits));
        let is_finite = exponent_field.with(Operator::Less, Term::BitPattern(infinity_bits));
        index.routine.set("level", word, is_finite.select(level.clone(), level - Term::Integer(1)));
    }

    let t = if magnification > 0 {
        index.is_scaled = true;
        Term::Local(distance) - index.routine.set("offset", float, Term::FromBits("level"))
    } else if origin == Term::Float(0.0) {
        Term::Local(X) - index.routine.set("centre", float, Term::FromBits("level"))
    } else {
        let offset = index.routine.set("offset", float, Term::FromBits("level"));
        Term::Local(X) - index.routine.set("centre", float, offset + origin)
    };
    let t = match index.layout {
        _ if !index.is_scaled => t,
        PieceLayout::Uniform { log_width } => {
            let factor = ldexp(1.0, -log_width);
            (float.least_normal()..float.largest())
                .contains(&factor)
                .then_some(t * Term::Float(factor))?
        }
        PieceLayout::Geometric { .. } => {
            let power = (exponent << shift).with(Operator::And, Term::BitPattern(infinity_bits));
            let power = index.routine.set("power", word, power);
            if index.caps_distance {
                let top_power = Term::BitPattern(infinity_bits - (1 << (float.precision() - 1)));
                index.routine.set("power", word, power.clamped(None, Some(top_power)));
            }
            t / index.routine.set("unit", float, Term::FromBits("power"))
        }
    };
    index.routine.set("t", float, t);
    if index.uses_full_range {
        for end in [arguments.first, arguments.last] {
            index.value("t", end)?.float().is_finite().then_some(())?;
        }
    }
    Some(())
}

/// The centre of the piece that has this argument, and the logarithm of its unit.
pub(super) fn frame(
    index: &PieceIndexer,
    wing: Option<GeometricSide>,
    ordinal: i128,
) -> (Ball, i64) {
    let (value, magnification) =
        (|name| index.value(name, ordinal).map(|own| own.float()), magnification(index));
    let centre = match (value("centre"), value("offset"), wing) {
        (Some(centre), ..) => Ball::float(centre, 64),
        (_, Some(offset), Some(wing)) => {
            // Enough bits for an exact sum of any two floats.
            index.arguments.ball(wing.origin) + Ball::float(offset, 2300).mul_pow2(-magnification)
        }
        _ => unreachable!("only wings are magnified"),
    };
    let log_unit = match index.layout {
        PieceLayout::Uniform { log_width } if index.is_scaled => log_width,
        _ => value("unit").map_or(0, |unit| exponent_of(unit) - magnification),
    };
    (centre, log_unit)
}
