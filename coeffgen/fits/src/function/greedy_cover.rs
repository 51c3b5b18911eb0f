//! Picks, from the candidates of `cover.rs`, the cheapest few forms that pass all the probes.
//!
//! From the left, it takes the form that passes the most further probes, again and again. It then places
//! the borders between the forms, and leaves a gap where no form passes. This is a heuristic: the bound
//! is proven afterwards.

use super::cover::{CoveredRun, SegmentCover};
use super::floats::FloatRun;
use super::gaps::with_grown_gaps;
use super::graph::{Graph, NodeId};
use super::join::join;
use crate::collect::{CollectVec, PushAll};
use crate::numbers::Magnitude;
use crate::sorted::sort_by_key;
use crate::work::{self, WorkLimitError};

/// A gap is widened by at most this many probes on each side, in search of a border with little error.
const MAX_GAP_GROWTH: usize = 12;

impl SegmentCover {
    /// Covers the segment with the candidates that there are.
    ///
    /// Regions share a kernel of the same kind, so the fewest forms are not always the cheapest. Each
    /// kind of kernel is therefore forbidden in turn, and the result is kept if it costs less.
    pub fn cheapest_cover(&self, graph: &mut Graph) -> Result<Vec<CoveredRun>, WorkLimitError> {
        let mut allowed: Vec<usize> = (0..self.candidates.len()).collect_vec();
        sort_by_key(&mut allowed, |&candidate| self.candidates[candidate].cost);
        let mut best = self.greedy_cover(graph, &allowed)?;
        let roots: Vec<NodeId> =
            best.iter().filter_map(|covered| Some(covered.form.as_ref()?.root)).collect_vec();
        let mut kinds = Vec::new();
        for kind in roots.into_iter().flat_map(|root| graph.kernel_kinds(root)) {
            kinds.push_all((!kinds.contains(&kind)).then_some(kind));
        }
        for kind in kinds.iter().filter(|_| kinds.len() > 1) {
            let mut others = allowed.clone();
            others.retain(|&other| {
                !graph.kernel_kinds(self.candidates[other].form.root).contains(kind)
            });
            let cover = self.greedy_cover(graph, &others)?;
            if self.gaps_and_cost(graph, &cover) < self.gaps_and_cost(graph, &best) {
                (best, allowed) = (cover, others);
            }
        }
        Ok(best)
    }

    /// Returns the number of floats in the gaps of a cover, and the cost of its forms once joined.
    fn gaps_and_cost(&self, graph: &mut Graph, cover: &[CoveredRun]) -> (i128, usize) {
        let gaps = cover.iter().filter(|covered| covered.form.is_none());
        let roots = cover.iter().filter_map(|covered| Some(covered.form.as_ref()?.root));
        let joined = roots.reduce(|below, above| join(graph, below, above, 0.0));
        let cost = joined.map_or(0, |root| graph.cost(root, self.goal.bits()));
        (gaps.sum_of(|gap| gap.run.last + 1 - gap.run.first), cost)
    }

    /// Returns whether no float but a singular one lies between two probes.
    fn touches(&self, before: usize, after: usize) -> bool {
        after <= before || self.probes[after] - self.probes[before] <= 2
    }

    /// From the left, takes the candidate that passes the most further probes, again and again.
    fn greedy_cover(
        &self,
        graph: &Graph,
        candidates: &[usize],
    ) -> Result<Vec<CoveredRun>, WorkLimitError> {
        // Each choice is a candidate, and the first and the last probe that it passes in a row.
        let mut choices: Vec<(usize, usize, usize)> = Vec::new();
        let (mut next, count) = (0, self.probes.len());
        while next < count {
            work::check()?;
            let farthest_from = |start: usize| {
                let mut best: Option<(usize, usize)> = None;
                for &candidate in candidates {
                    let to_beat = best.map_or(next, |(_, end)| end);
                    if to_beat < count && self.passes(graph, candidate, to_beat) {
                        let end =
                            (start..count).find(|&probe| !self.passes(graph, candidate, probe));
                        best = Some((candidate, end.unwrap_or(count)))
                            .filter(|&(_, end)| end > to_beat)
                            .or(best);
                    }
                }
                best
            };
            // A candidate that overlaps the last choice is preferred, as it leaves no gap.
            let needs_overlap = choices
                .last()
                .is_some_and(|&(.., last)| last + 1 == next && !self.touches(last, next));
            let overlapping = needs_overlap.then(|| farthest_from(next - 1)).flatten();
            let Some((candidate, end)) = overlapping.or_else(|| farthest_from(next)) else {
                next += 1;
                continue;
            };
            let earliest = choices.last().map_or(next, |&(_, first, _)| first + 1).min(next);
            let first = (earliest..next)
                .rev()
                .take_while(|&probe| self.passes(graph, candidate, probe))
                .last();
            choices.push((candidate, first.unwrap_or(next), end - 1));
            next = end;
        }
        Ok(with_grown_gaps(self.with_borders(graph, &choices), self.goal.output))
    }

    /// Turns the choices into runs. Two forms that overlap meet where the larger of their errors is least.
    fn with_borders(&self, graph: &Graph, choices: &[(usize, usize, usize)]) -> Vec<CoveredRun> {
        let (mut runs, mut next) = (Vec::new(), self.run.first);
        let is_good = |candidate, probe| self.error(graph, candidate, probe) <= self.border_error();
        let mut has_gap_before = choices.first().is_none_or(|&(_, first, _)| first > 0);
        for (position, &(candidate, mut first, mut last)) in choices.iter().enumerate() {
            first = first.max(self.probes.partition_point(|&probe| probe < next)).min(last);
            if has_gap_before {
                first = (first..=last)
                    .take(MAX_GAP_GROWTH)
                    .find(|&probe| is_good(candidate, probe))
                    .unwrap_or(first);
            }
            let following = choices.get(position + 1);
            let has_gap_after = following
                .map_or(last + 1 < self.probes.len(), |&(_, start, _)| !self.touches(last, start));
            if has_gap_after {
                last = (first..=last)
                    .rev()
                    .take(MAX_GAP_GROWTH)
                    .find(|&probe| is_good(candidate, probe))
                    .unwrap_or(last);
            } else if let Some(&(other, start, _)) = following {
                last = self
                    .best_border(graph, [candidate, other], start.max(first)..=last)
                    .unwrap_or(last);
            }
            let run = FloatRun {
                first: if has_gap_before { self.probes[first].max(next) } else { next },
                last: if following.is_none() && !has_gap_after {
                    self.run.last
                } else {
                    self.probes[last]
                },
            };
            // A form that passes a lone probe between two gaps is of no use.
            if run.first < run.last || run.first == run.last && !(has_gap_before && has_gap_after) {
                runs.push_all((next < run.first).then_some(CoveredRun {
                    run: FloatRun { first: next, last: run.first - 1 },
                    form: None,
                }));
                runs.push(CoveredRun { run, form: Some(self.candidates[candidate].form.clone()) });
                next = run.last + 1;
            }
            has_gap_before = has_gap_after;
        }
        runs.push_all(
            (next <= self.run.last)
                .then_some(CoveredRun { run: FloatRun { first: next, ..self.run }, form: None }),
        );
        runs
    }

    /// Returns a probe where the larger error of two forms is about least. Of those it takes the one
    /// nearest to ±1/2, which keeps the ranges of the kernels short.
    fn best_border(
        &self,
        graph: &Graph,
        pair: [usize; 2],
        overlap: std::ops::RangeInclusive<usize>,
    ) -> Option<usize> {
        let error =
            |probe| self.error(graph, pair[0], probe).max(self.error(graph, pair[1], probe));
        let least = overlap.clone().map(error).fold(Magnitude::INFINITE, Magnitude::min);
        let half = self.goal.output.ordinal(0.5);
        let acceptable = (least + least.mul_pow2(-3)).max(self.goal.tolerance.mul_pow2(-2));
        overlap
            .filter(|&probe| error(probe) <= acceptable)
            .min_by_key(|&probe| (self.probes[probe].abs() - half).abs())
    }
}
