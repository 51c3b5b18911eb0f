//! The cheapest candidate whose estimates meet the tolerance at every probe.

use super::layout::{GeometricSide, PieceIndexer};
use super::search::{TableCandidate, TableSearch};
use super::{ArgumentRange, Piece, PieceLayout, PiecewiseError};
use crate::numbers::float::ldexp;
use crate::work;

/// The layouts that might suit, at their coarsest, and with no depths yet.
pub(super) fn families(arguments: &ArgumentRange, origins: &[i128]) -> Vec<PieceLayout> {
    let ArgumentRange { first, last, .. } = *arguments;
    let wing = |origin, is_below| GeometricSide {
        origin,
        is_below,
        depth: (first..=last).contains(&origin).then_some(0),
    };
    let graded = |wings, split| PieceLayout::Geometric { fineness: 0, wings, split };
    let mut all = vec![PieceLayout::Uniform { log_width: arguments.log_distance(first, last) + 1 }];
    for &origin in [0, first, last].iter().chain(origins) {
        let layout = match origin {
            _ if origin <= first => graded(vec![wing(origin, false)], last),
            _ if origin >= last => graded(vec![wing(origin, true)], last),
            _ => graded(vec![wing(origin, true), wing(origin, false)], origin),
        };
        all.extend((!all.contains(&layout)).then_some(layout));
    }
    let middle = arguments.between(first, last, 0.5);
    if first < middle && middle + 1 < last {
        all.push(graded(vec![wing(first, false), wing(last, true)], middle));
    }
    all
}

impl TableSearch<'_> {
    /// Weighs time against size, in steps of Horner's rule.
    ///
    /// Each wing takes about one more, and twice the bytes cost half a step. The first 8 KB of a
    /// processor's cache cost a step, and so does each 2 KB past 16, which crowds out the caller's
    /// data. Integers are for a microcontroller, whose flash is far dearer.
    fn cost(&self, layout: &PieceLayout, rows: usize, degree: usize) -> f64 {
        let problem = self.target.problem;
        let bits = match problem.fixed {
            Some(fixed) => fixed.width * if degree > 0 { 2 } else { 1 },
            None => problem.arguments.scalar.bits(),
        };
        let bytes = rows.saturating_mul((degree + 1) * bits as usize / 8).max(64);
        let log = f64::from(bytes.ilog2()) + ldexp(bytes as f64, -i64::from(bytes.ilog2()));
        let room = match problem.fixed {
            Some(_) => bytes as f64 / 256.0,
            None => bytes.min(8192) as f64 / 8192.0 + bytes.saturating_sub(16_384) as f64 / 2048.0,
        };
        let wings = if let PieceLayout::Geometric { wings, .. } = layout { wings.len() } else { 0 };
        (degree + wings) as f64 + log / 2.0 + room
    }

    pub(super) fn choose(&mut self) -> Result<Option<TableCandidate>, PiecewiseError> {
        let (problem, arguments) = (self.target.problem, self.target.arguments);
        let mut best: Option<(f64, TableCandidate)> = None;
        // The families are refined side by side, so that a good one soon rules out the rest.
        let mut families = self.families.clone();
        for refinement in 0..problem.max_pieces.ilog2() + 3 {
            let mut alive = Vec::new();
            for family in families {
                let mut degree = *problem.degrees.start();
                let mut is_alive = true;
                while degree <= *problem.degrees.end() {
                    work::check()?;
                    let Some(layout) = self.refined(&family, refinement, degree)? else {
                        degree += 1;
                        continue;
                    };
                    let index = layout.index(&arguments, self.is_scaled, self.uses_full_range);
                    let Some(index) = index.filter(|index| index.rows <= problem.max_pieces) else {
                        degree += 1;
                        continue;
                    };
                    let to_beat = best.as_ref().map_or(f64::INFINITY, |best| best.0);
                    let is_dear =
                        |search: &Self, degree| search.cost(&layout, index.rows, degree) >= to_beat;
                    let Some(dearest) = (degree..=*problem.degrees.end())
                        .take_while(|&own| !is_dear(self, own))
                        .last()
                    else {
                        // A higher degree may have a shallower wing.
                        is_alive &= degree > *problem.degrees.start()
                            || matches!(family, PieceLayout::Geometric { .. });
                        degree += 1;
                        continue;
                    };
                    let needed = self.degree_needed(&index, degree, dearest)?;
                    if needed == degree {
                        best = Some((
                            self.cost(&layout, index.rows, degree),
                            TableCandidate { index, degree },
                        ));
                    }
                    degree = needed.max(degree + 1);
                }
                alive.extend(is_alive.then_some(family));
            }
            families = alive;
        }
        Ok(best.map(|(_, candidate)| candidate))
    }

    /// The least degree from `least` up that every probe allows, or some degree above `most`.
    fn degree_needed(
        &mut self,
        index: &PieceIndexer,
        least: usize,
        most: usize,
    ) -> Result<usize, PiecewiseError> {
        let (mut degree, tolerance) = (least, self.tolerance);
        for at in self.probes_of(index) {
            let piece = index.piece_at(at);
            if !piece.is_tip {
                let errors = &self.profile(&piece)?.errors;
                degree = (degree..errors.len())
                    .find(|&own| errors[own] <= tolerance)
                    .unwrap_or(errors.len());
            }
            if degree > most {
                if self.probes.contains(&at) {
                    self.promote(at);
                }
                break;
            }
        }
        Ok(degree)
    }

    /// The probes, and in each wing the tip, the piece after it, and the widest.
    pub(super) fn probes_of(&self, index: &PieceIndexer) -> Vec<i128> {
        let (mut probes, arguments) = (self.probes.clone(), &self.target.arguments);
        for (wing, first, last) in index.layout.sides(arguments) {
            let Some(wing) = wing else { continue };
            let outermost =
                arguments.log_distance(wing.origin, if wing.is_below { first } else { last });
            let distances = [outermost, outermost - 1].into_iter().chain(wing.depth);
            let all = distances
                .map(|distance| at_distance(arguments, wing, distance))
                .chain([wing.origin]);
            probes.extend(all.map(|at| at.clamp(first, last)));
        }
        probes
    }

    /// A family's layout, with each wing as deep as a degree needs.
    fn refined(
        &mut self,
        family: &PieceLayout,
        refinement: u32,
        degree: usize,
    ) -> Result<Option<PieceLayout>, PiecewiseError> {
        let arguments = self.target.arguments;
        let PieceLayout::Geometric { split, .. } = *family else {
            let log_width =
                arguments.log_distance(arguments.first, arguments.last) + 1 - i64::from(refinement);
            let is_lookup = log_width == 0 && !arguments.scalar.is_float();
            return Ok((!is_lookup || degree == 0).then_some(PieceLayout::Uniform { log_width }));
        };
        let mut wings = Vec::new();
        for (wing, first, last) in family.sides(&arguments) {
            let Some(mut wing) = wing else { continue };
            if wing.depth.is_some() {
                wing.depth = self.depth(wing, [first, last], degree)?;
                if wing.depth.is_none() {
                    return Ok(None);
                }
            }
            wings.push(wing);
        }
        Ok(Some(PieceLayout::Geometric { fineness: refinement, wings, split }))
    }

    /// The widest tip that meets the tolerance. At the deepest, it holds the origin alone.
    fn depth(
        &mut self,
        wing: GeometricSide,
        ends: [i128; 2],
        degree: usize,
    ) -> Result<Option<i64>, PiecewiseError> {
        let (arguments, step) = (self.target.arguments, if wing.is_below { -1 } else { 1 });
        let deepest = match arguments.scalar.is_float() {
            true => arguments.log_distance(wing.origin, wing.origin + step),
            false => 1,
        };
        let mut bad = arguments.log_distance(wing.origin, ends[usize::from(!wing.is_below)]) + 1;
        if let Some(&(depth, times)) = self.failed_tips.get(&(wing.origin, wing.is_below, degree)) {
            bad = if depth > deepest {
                (depth + 1 - (1 << (times - 1).min(11))).max(deepest + 1)
            } else {
                deepest
            };
        }
        let (mut good, mut stride) = (deepest - 1, 2);
        while bad - good > 1 {
            let depth = (good + (bad - good) / 2).max(bad - stride);
            let far = at_distance(&arguments, wing, depth) - step;
            let (first, last) =
                (far.min(wing.origin).max(ends[0]), far.max(wing.origin).min(ends[1]));
            let centre = arguments.ball(wing.origin);
            let tip = Piece {
                row: 0,
                first,
                last,
                centre,
                log_unit: 0,
                is_reversed: false,
                is_tip: true,
            };
            let tolerance = self.tolerance;
            let is_met = first > last || self.profile(&tip)?.errors[degree] <= tolerance;
            *if is_met { &mut good } else { &mut bad } = depth;
            stride *= 4;
        }
        Ok((good >= deepest).then_some(good))
    }
}

/// The argument of a wing that is 2^`log_distance` from its origin.
fn at_distance(arguments: &ArgumentRange, wing: GeometricSide, log_distance: i64) -> i128 {
    let sign = if wing.is_below { -1 } else { 1 };
    if arguments.scalar.is_float() {
        arguments.near(arguments.x(wing.origin) + ldexp(sign.into(), log_distance))
    } else {
        wing.origin + (i128::from(sign) << log_distance.max(0))
    }
}
