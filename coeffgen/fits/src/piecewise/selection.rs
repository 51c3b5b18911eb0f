//! Chooses the cheapest layout and degree for a piecewise table, from unproven error estimates.
//!
//! A family is a shape of layout: uniform pieces, or pieces that shrink geometrically towards given
//! origins. Each refinement of a family doubles its number of pieces. For each refinement, this
//! file finds the lowest degree whose estimated error meets the tolerance at every probe, which is
//! an argument where the function is known to be hard. A cost model then weighs evaluation time
//! against table size. Its unit is one step of Horner's rule, and its constants are empirical.
//! Arguments are given as ordinals, which count the values of their type in order.

use super::arguments::ArgumentRange;
use super::candidate::TableCandidate;
use super::indexer::PieceIndexer;
use super::layout::{GeometricSide, Piece, PieceLayout};
use super::problem::PiecewiseError;
use super::search_state::TableSearch;
use crate::collect::{PushAll, concatenated};
use crate::numbers::float::ldexp;
use crate::work;

/// A table smaller than a cache line costs as much as one of that size.
const MIN_COSTED_BYTES: usize = 64;

/// Integer functions are meant for microcontrollers, where this much flash memory costs a step.
const FLASH_BYTES_PER_STEP: f64 = 256.0;

/// A float table costs up to one step for its first bytes in the processor's cache.
const CHEAP_CACHE_BYTES: usize = 8192;

/// Beyond this size, a float table starts to push the caller's data out of the cache.
const CROWDED_CACHE_BYTES: usize = 16_384;

/// The number of such further bytes that cost a step.
const CROWDED_BYTES_PER_STEP: f64 = 2048.0;

/// The refinements that are tried beyond log2 of the limit on pieces, as the first few may not yet
/// double the number of pieces.
const EXTRA_REFINEMENTS: u32 = 3;

/// An innermost piece that keeps failing is narrowed by at most 2^11 binades at once, which is
/// about the whole range of `f64`.
const MAX_BACKOFF_BITS: u32 = 11;

/// A family of layouts, during one choice.
struct LayoutFamily {
    coarsest: PieceLayout,
    /// For each degree that has been tried, the sides that suit it, if any do. They are the same at
    /// every refinement.
    by_degree: Vec<Option<Option<Vec<GeometricSide>>>>,
}

/// Returns the coarsest layout of each family. The origins are 0, each end, each of `origins`, and
/// both ends together. The widths of the innermost pieces are placeholders.
pub(super) fn families(arguments: &ArgumentRange, origins: &[i128]) -> Vec<PieceLayout> {
    let ArgumentRange { first, last, .. } = *arguments;
    let side = |origin, is_below| GeometricSide {
        origin,
        is_below,
        log_inner_width: (first..=last).contains(&origin).then_some(0),
    };
    let geometric = |sides, split| PieceLayout::Geometric { subdivision_bits: 0, sides, split };
    let mut all = vec![PieceLayout::Uniform { log_width: arguments.log_distance(first, last) + 1 }];
    for origin in concatenated(&[0, first, last], origins) {
        let layout = match origin {
            _ if origin <= first => geometric(vec![side(origin, false)], last),
            _ if origin >= last => geometric(vec![side(origin, true)], last),
            _ => geometric(vec![side(origin, true), side(origin, false)], origin),
        };
        if !all.contains(&layout) {
            all.push(layout);
        }
    }
    let middle = arguments.between(first, last, 0.5);
    if first < middle && middle + 1 < last {
        all.push(geometric(vec![side(first, false), side(last, true)], middle));
    }
    all
}

impl TableSearch<'_> {
    /// Returns the cost of a table in Horner steps. Each geometric side takes about one step to
    /// index, each doubling of the size costs half a step, and the memory itself costs as the
    /// constants say.
    fn cost(&self, layout: &PieceLayout, rows: usize, degree: usize) -> f64 {
        let problem = self.target.problem;
        // An integer polynomial's entries usually need guard bits, and so twice the result's width.
        let bits = match problem.fixed {
            Some(fixed) => fixed.storage_width() * if degree > 0 { 2 } else { 1 },
            None => problem.arguments.scalar.bits(),
        };
        let bytes = rows.saturating_mul((degree + 1) * bits as usize / 8).max(MIN_COSTED_BYTES);
        // This is a piecewise linear log2, plus 1. Unlike the library's, it is the same on every
        // platform.
        let log_bytes = f64::from(bytes.ilog2()) + ldexp(bytes as f64, -i64::from(bytes.ilog2()));
        let memory_cost = match problem.fixed {
            Some(_) => bytes as f64 / FLASH_BYTES_PER_STEP,
            None => {
                let cached = bytes.min(CHEAP_CACHE_BYTES) as f64 / CHEAP_CACHE_BYTES as f64;
                cached + bytes.saturating_sub(CROWDED_CACHE_BYTES) as f64 / CROWDED_BYTES_PER_STEP
            }
        };
        let sides = if let PieceLayout::Geometric { sides, .. } = layout { sides.len() } else { 0 };
        (degree + sides) as f64 + log_bytes / 2.0 + memory_cost
    }

    /// Returns the cheapest candidate whose estimates meet the tolerance at every probe, if there
    /// is one.
    pub(super) fn choose(&mut self) -> Result<Option<TableCandidate>, PiecewiseError> {
        let (problem, arguments) = (self.target.problem, self.target.arguments);
        let mut best: Option<(f64, TableCandidate)> = None;
        // The families are refined side by side, so that a good one soon rules out the others on
        // cost.
        let mut families = Vec::new();
        for family in self.families.clone() {
            families.push(LayoutFamily { coarsest: family, by_degree: Vec::new() });
        }
        for refinement in 0..problem.max_pieces.ilog2() + EXTRA_REFINEMENTS {
            let mut alive = Vec::new();
            for mut family in families {
                // Refining only adds rows, so a family is dropped once every degree has too many.
                let (mut degree, mut is_alive) = (*problem.degrees.start(), false);
                let mut built: Option<(PieceLayout, Option<PieceIndexer>)> = None;
                while degree <= *problem.degrees.end() {
                    work::check()?;
                    let Some(layout) = self.refined(&mut family, refinement, degree)? else {
                        degree += 1;
                        continue;
                    };
                    // Neighbouring degrees often have the same layout.
                    let (layout, indexer) = match &mut built {
                        Some(known) if known.0 == layout => known,
                        other => {
                            let indexer = PieceIndexer::new(
                                &layout,
                                &arguments,
                                self.is_scaled,
                                self.uses_full_range,
                            );
                            other.insert((layout, indexer))
                        }
                    };
                    let Some(indexer) = indexer else {
                        (degree, is_alive) = (degree + 1, true);
                        continue;
                    };
                    let to_beat = best.as_ref().map_or(f64::INFINITY, |best| best.0);
                    let is_affordable = |degree: &usize| {
                        indexer.rows <= problem.max_pieces
                            && self.cost(layout, indexer.rows, *degree) < to_beat
                    };
                    let Some(max_affordable) =
                        (degree..=*problem.degrees.end()).take_while(is_affordable).last()
                    else {
                        // A higher degree may allow a wider innermost piece, and so fewer rows.
                        degree += 1;
                        continue;
                    };
                    is_alive = true;
                    let needed = self.degree_needed(indexer, degree, max_affordable)?;
                    if needed == degree {
                        best = Some((
                            self.cost(layout, indexer.rows, degree),
                            TableCandidate { indexer: indexer.clone(), degree },
                        ));
                    }
                    degree = needed.max(degree + 1);
                }
                if is_alive {
                    alive.push(family);
                }
            }
            families = alive;
        }
        Ok(best.map(|(_, candidate)| candidate))
    }

    /// Returns the lowest degree from `min_degree` up that every probe allows, or else some degree
    /// above `max_degree`. A probe that rules the layout out is moved to the front.
    fn degree_needed(
        &mut self,
        indexer: &PieceIndexer,
        min_degree: usize,
        max_degree: usize,
    ) -> Result<usize, PiecewiseError> {
        let (mut degree, tolerance) = (min_degree, self.tolerance);
        for at in self.probes_of(indexer) {
            let piece = indexer.piece_at(at);
            if !piece.is_innermost {
                let errors = &self.estimate(&piece)?.errors;
                degree = (degree..errors.len())
                    .find(|&other| errors[other] <= tolerance)
                    .unwrap_or(errors.len());
            }
            if degree > max_degree {
                if self.probes.contains(&at) {
                    self.promote(at);
                }
                break;
            }
        }
        Ok(degree)
    }

    /// Returns the probes for a layout. To the search's own it adds, on each geometric side, the
    /// two widest binades, the piece after the innermost, and the origin.
    pub(super) fn probes_of(&self, indexer: &PieceIndexer) -> Vec<i128> {
        let (mut probes, arguments) = (self.probes.clone(), &self.target.arguments);
        for (side, first, last) in indexer.layout.segments(arguments) {
            let Some(side) = side else { continue };
            let outermost =
                arguments.log_distance(side.origin, if side.is_below { first } else { last });
            let at = |distance| at_distance(arguments, side, distance).clamp(first, last);
            probes.push_all([at(outermost), at(outermost - 1)]);
            probes.push_all(side.log_inner_width.map(at));
            probes.push(side.origin.clamp(first, last));
        }
        probes
    }

    /// Returns a family's layout after `refinement` doublings, with innermost pieces that are
    /// narrow enough for `degree`. Returns `None` if that degree does not suit the layout.
    fn refined(
        &mut self,
        family: &mut LayoutFamily,
        refinement: u32,
        degree: usize,
    ) -> Result<Option<PieceLayout>, PiecewiseError> {
        let arguments = self.target.arguments;
        let PieceLayout::Geometric { split, .. } = family.coarsest else {
            let log_width =
                arguments.log_distance(arguments.first, arguments.last) + 1 - i64::from(refinement);
            // With one integer argument to a piece, only a constant makes sense.
            let is_lookup = log_width == 0 && !arguments.scalar.is_float();
            return Ok((!is_lookup || degree == 0).then_some(PieceLayout::Uniform { log_width }));
        };
        if family.by_degree.len() <= degree {
            family.by_degree.resize(degree + 1, None);
        }
        let sides = match &mut family.by_degree[degree] {
            Some(known) => known,
            unknown => unknown.insert(self.sides_for(&family.coarsest, degree)?),
        };
        let geometric =
            |sides| PieceLayout::Geometric { subdivision_bits: refinement, sides, split };
        Ok(sides.clone().map(geometric))
    }

    /// Returns the sides of a geometric layout, with the widest innermost pieces that `degree` allows.
    fn sides_for(
        &mut self,
        layout: &PieceLayout,
        degree: usize,
    ) -> Result<Option<Vec<GeometricSide>>, PiecewiseError> {
        let mut sides = Vec::new();
        for (side, first, last) in layout.segments(&self.target.arguments) {
            let Some(mut side) = side else { continue };
            if side.log_inner_width.is_some() {
                side.log_inner_width = self.widest_inner_piece(side, [first, last], degree)?;
                if side.log_inner_width.is_none() {
                    return Ok(None);
                }
            }
            sides.push(side);
        }
        Ok(Some(sides))
    }

    /// Returns log2 of the width of the widest innermost piece whose estimate meets the tolerance,
    /// on the side whose arguments run between `ends`. Returns `None` if even the narrowest one
    /// fails.
    fn widest_inner_piece(
        &mut self,
        side: GeometricSide,
        ends: [i128; 2],
        degree: usize,
    ) -> Result<Option<i64>, PiecewiseError> {
        let (arguments, step) = (self.target.arguments, if side.is_below { -1 } else { 1 });
        let min_log_width = match arguments.scalar.is_float() {
            true => arguments.log_distance(side.origin, side.origin + step),
            false => 1,
        };
        let mut bad = arguments.log_distance(side.origin, ends[usize::from(!side.is_below)]) + 1;
        if let Some(&(log_inner_width, failures)) =
            self.failed_inner_pieces.get(&(side.origin, side.is_below, degree))
        {
            bad = if log_inner_width > min_log_width {
                // Each failed proof doubles the number of binades by which the piece is narrowed.
                let backoff = 1 << (failures - 1).min(MAX_BACKOFF_BITS);
                (log_inner_width + 1 - backoff).max(min_log_width + 1)
            } else {
                min_log_width
            };
        }
        // The answer is usually near the wide end. So the search takes growing strides from there,
        // until those would pass the middle, and then bisects.
        let (mut good, mut stride) = (min_log_width - 1, 2);
        while bad - good > 1 {
            let log_inner_width = (good + (bad - good) / 2).max(bad - stride);
            let far = at_distance(&arguments, side, log_inner_width) - step;
            let (first, last) =
                (far.min(side.origin).max(ends[0]), far.max(side.origin).min(ends[1]));
            let centre = arguments.ball(side.origin);
            let innermost =
                Piece { is_innermost: true, ..Piece::for_estimate(first, last, centre) };
            let tolerance = self.tolerance;
            let is_met = first > last || self.estimate(&innermost)?.errors[degree] <= tolerance;
            if is_met {
                good = log_inner_width;
            } else {
                bad = log_inner_width;
            }
            stride *= 4;
        }
        Ok((good >= min_log_width).then_some(good))
    }
}

/// Returns the argument on a side whose distance from the origin is 2^`log_distance`.
pub(super) fn at_distance(
    arguments: &ArgumentRange,
    side: GeometricSide,
    log_distance: i64,
) -> i128 {
    let sign = if side.is_below { -1 } else { 1 };
    if arguments.scalar.is_float() {
        arguments.nearest(arguments.x(side.origin) + ldexp(sign.into(), log_distance))
    } else {
        side.origin + (i128::from(sign) << log_distance.max(0))
    }
}
