//! Chooses which form of the formula computes which floats of one segment of the domain.
//!
//! The candidates are the formula as written, the formula rewritten near several anchors, and the
//! tails, in which it is a constant or a multiple of x. Each is tried at a few hundred probe floats,
//! with predicted kernel errors. A greedy interval cover then picks the fewest forms that pass all
//! probes, and leaves a gap where none does. This is a heuristic: the bound is proven afterwards.

use std::cell::Cell;

use super::AccuracyGoal;
use super::floats::FloatRun;
use super::gaps::with_grown_gaps;
use super::graph::{ARGUMENT, Graph, GraphNode, NodeId, RewrittenForm};
use super::join::join;
use super::kernel::KernelKind;
use super::probes::probes;
use super::propagation::{ErrorPropagation, KernelSource};
use super::rewrite::{RewriteMode, rewrite, rewrite_slope};
use super::wide::WideInterval;
use crate::formula::Expression;
use crate::numbers::Magnitude;
use crate::work::{self, WorkLimitError};

/// The formula is rewritten near these arguments and their negatives, and near the ends of the segment.
/// They fall into each of the ranges that the identities distinguish.
const ANCHORS: [f64; 4] = [0.25, 0.875, 3.0, 24.0];

/// A tail starts, and a form ends beside a gap, where its error is this share of the tolerance. The
/// rest is left for what happens between the probes, and for the polynomials of the kernels.
const SHARE_AT_BORDER: f64 = 0.75;

/// A gap is widened by at most this many probes on each side, in search of that share.
const MAX_GAP_GROWTH: usize = 12;

/// The formula is rewritten for the gaps at most this often, as each round may leave smaller ones.
const MAX_GAP_ROUNDS: usize = 3;

/// A run of floats with the form that is to compute it, or `None` for a gap.
#[derive(Clone)]
pub(super) struct CoveredRun {
    pub run: FloatRun,
    pub form: Option<RewrittenForm>,
}

struct CandidateForm {
    form: RewrittenForm,
    cost: usize,
    /// The predicted error at each probe, once it has been computed.
    errors: Vec<Cell<Option<Magnitude>>>,
}

pub(super) struct SegmentCover {
    goal: AccuracyGoal,
    run: FloatRun,
    /// Ordinals, in ascending order.
    probes: Vec<i128>,
    candidates: Vec<CandidateForm>,
    /// The candidates that are the tails below and above, if any.
    tails: [Option<usize>; 2],
}

/// Returns the kernel source for the search, in which polynomials add almost nothing to the rounding.
pub(super) fn ideal_kernels(goal: AccuracyGoal) -> KernelSource<'static> {
    KernelSource::Predicted(Magnitude::power_of_two(-goal.working.precision() - 3))
}

/// Returns the form that is computed as a constant: the limit if one is given, or else its value at x.
fn replaced_by_constant(
    graph: &mut Graph,
    form: RewrittenForm,
    x: f64,
    limit: Option<f64>,
    goal: AccuracyGoal,
) -> RewrittenForm {
    let value = || graph.exact_range(form.root, WideInterval::point(x)).low.to_f64();
    let constant = limit.unwrap_or_else(|| goal.output.nearest(value()) + 0.0);
    RewrittenForm { root: graph.add(GraphNode::Replaced { exact: form.root, constant }), ..form }
}

impl SegmentCover {
    /// Collects the candidates. `limits` has the results at -∞ and +∞, if the segment reaches them.
    pub fn new(
        graph: &mut Graph,
        formula: &Expression,
        (run, singular): (FloatRun, &[i128]),
        limits: [Option<f64>; 2],
        goal: AccuracyGoal,
    ) -> Self {
        let probes = probes(run, singular, goal);
        let mut cover = Self { goal, run, probes, candidates: Vec::new(), tails: [None; 2] };
        let (Some(&first), Some(&last)) = (cover.probes.first(), cover.probes.last()) else {
            return cover;
        };
        let ends = [first, last].map(|ordinal| goal.output.value_at(ordinal));
        let anchors =
            ANCHORS.iter().flat_map(|&x| [x, -x]).filter(|x| (ends[0]..=ends[1]).contains(x));
        let modes = anchors.chain(ends).map(RewriteMode::Near);
        for mode in [RewriteMode::AsWritten].into_iter().chain(modes) {
            if let Some(form) = rewrite(graph, formula, mode) {
                cover.add(graph, form);
            }
        }
        for side in 0..2 {
            cover.tails[side] = cover.add_tail(graph, formula, side, limits[side]);
            // Beside a singular float the formula may be constant too, as exp(-1/x) is beside 0.
            let outside = [first - 1, last + 1][side];
            if singular.contains(&outside)
                && let Some(form) = rewrite(graph, formula, RewriteMode::Near(ends[side]))
            {
                let constant = replaced_by_constant(graph, form, ends[side], None, goal);
                cover.add(graph, constant);
            }
        }
        cover
    }

    fn add(&mut self, graph: &Graph, form: RewrittenForm) -> usize {
        self.candidates.iter().position(|candidate| candidate.form == form).unwrap_or_else(|| {
            let cost = graph.cost(form.root, self.goal.bits());
            self.candidates.push(CandidateForm {
                form,
                cost,
                errors: vec![Cell::new(None); self.probes.len()],
            });
            self.candidates.len() - 1
        })
    }

    /// Adds the constant or the multiple of x that the formula approaches at one end, if there is one.
    fn add_tail(
        &mut self,
        graph: &mut Graph,
        formula: &Expression,
        side: usize,
        limit: Option<f64>,
    ) -> Option<usize> {
        let end = [0, self.probes.len() - 1][side];
        let (format, x) = (self.goal.output, self.goal.output.value_at(self.probes[end]));
        if x * [-1.0, 1.0][side] < 1.0 {
            return None;
        }
        let limit = limit.filter(|limit| !limit.is_nan());
        // At the very end any formula is near its own value, so a tail must also hold at half of it.
        let halfway = self.probes.partition_point(|&probe| probe < format.ordinal(x / 2.0));
        let halfway =
            if side == 1 { halfway.saturating_sub(1) } else { halfway.min(self.probes.len() - 1) };
        // An asymptotic series holds only far out. A form for a nearer anchor lets the tail begin sooner.
        let is_smooth_part = |kind: &KernelKind| matches!(kind, KernelKind::Smooth(_));
        let at_end = rewrite(graph, formula, RewriteMode::Near(x));
        let has_series =
            at_end.is_some_and(|form| graph.kernel_kinds(form.root).iter().any(is_smooth_part));
        let nearer =
            ANCHORS.into_iter().filter(|&anchor| has_series && (1.0..x.abs()).contains(&anchor));
        for anchor in nearer.map(|anchor| anchor.copysign(x)).chain([x]) {
            let constant = rewrite(graph, formula, RewriteMode::Near(anchor))
                .map(|form| replaced_by_constant(graph, form, x, limit, self.goal));
            let line = rewrite_slope(graph, formula, anchor).map(|slope| {
                let slope = replaced_by_constant(graph, slope, x, None, self.goal);
                RewrittenForm {
                    root: graph.add(GraphNode::Multiply(slope.root, ARGUMENT)),
                    ..slope
                }
            });
            for form in [constant, line].into_iter().flatten() {
                let tail = self.add(graph, form);
                if [end, halfway]
                    .iter()
                    .all(|&probe| self.error(graph, tail, probe) <= self.border_error())
                {
                    return Some(tail);
                }
                if tail + 1 == self.candidates.len() && Some(tail) != self.tails[0] {
                    self.candidates.pop();
                }
            }
        }
        None
    }

    /// Adds a float at which a proof has failed as a probe, with a form that is anchored there.
    pub fn add_probe(
        &mut self,
        graph: &mut Graph,
        formula: &Expression,
        failed: &RewrittenForm,
        ordinal: i128,
    ) {
        let position = self.probes.binary_search(&ordinal).unwrap_or_else(|position| {
            self.probes.insert(position, ordinal);
            self.candidates
                .iter_mut()
                .for_each(|candidate| candidate.errors.insert(position, Cell::new(None)));
            position
        });
        let failed = self.add(graph, failed.clone());
        self.candidates[failed].errors[position].set(Some(Magnitude::INFINITE));
        if let Some(form) =
            rewrite(graph, formula, RewriteMode::Near(self.goal.output.value_at(ordinal)))
        {
            self.add(graph, form);
        }
    }

    fn border_error(&self) -> Magnitude {
        self.goal.tolerance * Magnitude::from_f64(SHARE_AT_BORDER)
    }

    fn error(&self, graph: &Graph, candidate: usize, probe: usize) -> Magnitude {
        let CandidateForm { form, errors, .. } = &self.candidates[candidate];
        let error = errors[probe].get().unwrap_or_else(|| {
            let x = WideInterval::point(self.goal.output.value_at(self.probes[probe]));
            ErrorPropagation::new(graph, self.goal, ideal_kernels(self.goal), x).error_bound(form)
        });
        errors[probe].set(Some(error));
        error
    }

    fn passes(&self, graph: &Graph, candidate: usize, probe: usize) -> bool {
        self.error(graph, candidate, probe) <= self.goal.tolerance
    }

    /// Returns the tails, and the run between them as a gap. A tail's error falls towards its end, so
    /// its start is found by bisection.
    pub fn tails_and_middle(&self, graph: &Graph) -> Vec<CoveredRun> {
        let (mut middle, mut runs) = (self.run, Vec::new());
        let positions: Vec<usize> = (0..self.probes.len()).collect();
        for (side, tail) in self.tails.into_iter().enumerate() {
            let Some(tail) = tail else { continue };
            let holds = |probe: usize| self.error(graph, tail, probe) <= self.border_error();
            let form = Some(self.candidates[tail].form.clone());
            if side == 0 {
                let count = positions.partition_point(|&probe| holds(probe)).max(1);
                middle.first = self.probes[count - 1] + 1;
                runs.push(CoveredRun {
                    run: FloatRun { last: middle.first - 1, ..self.run },
                    form,
                });
            } else {
                let start =
                    positions.partition_point(|&probe| !holds(probe)).min(positions.len() - 1);
                middle.last = self.probes[start].max(middle.first - 1).min(self.run.last - 1);
                runs.push(CoveredRun {
                    run: FloatRun { first: middle.last + 1, ..self.run },
                    form,
                });
            }
        }
        runs.extend(
            (middle.first <= middle.last).then_some(CoveredRun { run: middle, form: None }),
        );
        runs.sort_by_key(|covered| covered.run.first);
        runs
    }

    /// Returns the cost of the cheapest form that is not a tail and passes at the given float's probe.
    pub fn cheapest_cost_near(&self, graph: &Graph, ordinal: i128) -> Option<usize> {
        let probe = self
            .probes
            .partition_point(|&probe| probe < ordinal)
            .min(self.probes.len().checked_sub(1)?);
        let passing = (0..self.candidates.len())
            .filter(|&c| !self.tails.contains(&Some(c)) && self.passes(graph, c, probe));
        passing.map(|candidate| self.candidates[candidate].cost).min()
    }

    /// Returns each probe's argument, with the predicted error of the form that is best there.
    pub fn least_errors(
        &mut self,
        graph: &mut Graph,
        formula: &Expression,
    ) -> Result<Vec<(f64, Magnitude)>, WorkLimitError> {
        self.cover(graph, formula)?;
        let mut least = Vec::new();
        for (probe, &ordinal) in self.probes.iter().enumerate() {
            work::check()?;
            let errors = (0..self.candidates.len()).map(|form| self.error(graph, form, probe));
            let error = errors.fold(Magnitude::INFINITE, Magnitude::min);
            least.push((self.goal.output.value_at(ordinal), error));
        }
        Ok(least)
    }

    /// Covers the segment with forms, and leaves gaps where no form passes. The formula is also
    /// rewritten for each gap, as an identity may suit it that suits none of the fixed anchors.
    pub fn cover(
        &mut self,
        graph: &mut Graph,
        formula: &Expression,
    ) -> Result<Vec<CoveredRun>, WorkLimitError> {
        let mut runs = self.cheapest_cover(graph)?;
        for _ in 0..MAX_GAP_ROUNDS {
            let count = self.candidates.len();
            for gap in runs.iter().filter(|covered| covered.form.is_none()) {
                let mut inside = self.probes.clone();
                inside.retain(|&probe| gap.run.contains(probe));
                let anchor = inside.get(inside.len() / 2).copied().unwrap_or(gap.run.middle());
                let mode = RewriteMode::Near(self.goal.output.value_at(anchor));
                if let Some(form) = rewrite(graph, formula, mode) {
                    self.add(graph, form);
                }
            }
            if self.candidates.len() == count {
                break;
            }
            runs = self.cheapest_cover(graph)?;
        }
        Ok(runs)
    }

    /// Covers the segment with the candidates that there are.
    ///
    /// Regions share a kernel of the same kind, so the fewest forms are not always the cheapest. Each
    /// kind of kernel is therefore forbidden in turn, and the result is kept if it costs less.
    fn cheapest_cover(&self, graph: &mut Graph) -> Result<Vec<CoveredRun>, WorkLimitError> {
        let mut allowed: Vec<usize> = (0..self.candidates.len()).collect();
        allowed.sort_by_key(|&candidate| self.candidates[candidate].cost);
        let mut best = self.greedy_cover(graph, &allowed)?;
        let roots: Vec<NodeId> =
            best.iter().filter_map(|covered| Some(covered.form.as_ref()?.root)).collect();
        let mut kinds = Vec::new();
        for kind in roots.into_iter().flat_map(|root| graph.kernel_kinds(root)) {
            kinds.extend((!kinds.contains(&kind)).then_some(kind));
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
        (gaps.map(|gap| gap.run.last + 1 - gap.run.first).sum(), cost)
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
                runs.extend((next < run.first).then_some(CoveredRun {
                    run: FloatRun { first: next, last: run.first - 1 },
                    form: None,
                }));
                runs.push(CoveredRun { run, form: Some(self.candidates[candidate].form.clone()) });
                next = run.last + 1;
            }
            has_gap_before = has_gap_after;
        }
        runs.extend(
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
