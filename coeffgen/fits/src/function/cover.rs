//! Chooses which form of the formula computes which floats of one segment of the domain.
//!
//! The candidates are the formula as written, the formula rewritten near several anchors, and the
//! tails, in which it is a constant or a multiple of x. Each is tried at a few hundred probe floats,
//! with predicted kernel errors. `greedy_cover.rs` then picks the fewest forms that pass all
//! probes, and leaves a gap where none does. The formula is rewritten again for each gap. This is a
//! heuristic: the bound is proven afterwards.

use std::cell::Cell;

use super::AccuracyGoal;
use super::floats::FloatRun;
use super::graph::{ARGUMENT, Graph, GraphNode, RewrittenForm};
use super::kernel::KernelKind;
use super::probes::probes;
use super::propagation::{ErrorPropagation, KernelSource};
use super::rewrite::{Remedy, RewriteMode, rewrite, rewrite_slope, rewrite_with};
use super::wide::WideInterval;
use crate::collect::{CollectVec, MapEach, PushAll};
use crate::formula::Expression;
use crate::numbers::Magnitude;
use crate::sorted::sort_by_key;
use crate::work::{self, WorkLimitError};

/// The formula is rewritten near these arguments and their negatives, and near the ends of the segment.
/// They fall into each of the ranges that the identities distinguish.
const ANCHORS: [f64; 4] = [0.25, 0.875, 3.0, 24.0];

/// A tail starts, and a form ends beside a gap, where its error is this share of the tolerance. The
/// rest is left for what happens between the probes, and for the polynomials of the kernels.
const SHARE_AT_BORDER: f64 = 0.75;

/// The formula is rewritten for the gaps at most this often, as each round may leave smaller ones.
const MAX_GAP_ROUNDS: usize = 3;
const MAX_GAP_ROUNDS_WITH_REMEDIES: usize = 5;

/// With remedies, a gap that has fewer probes than this gets as many more.
const GAP_PROBES: i128 = 12;

/// A wide probe has 2 to minus this power of the floats of a binade.
const WIDE_PROBE_BITS: i64 = 8;

/// A run of floats with the form that is to compute it, or `None` for a gap.
#[derive(Clone)]
pub(super) struct CoveredRun {
    pub run: FloatRun,
    pub form: Option<RewrittenForm>,
}

pub(super) struct CandidateForm {
    pub form: RewrittenForm,
    pub cost: usize,
    /// The predicted error at each probe, once it has been computed.
    errors: Vec<Cell<Option<Magnitude>>>,
}

pub(super) struct SegmentCover {
    pub goal: AccuracyGoal,
    pub run: FloatRun,
    singular: Vec<i128>,
    /// Whether the gaps are also rewritten with each [`Remedy`], which takes longer.
    pub has_remedies: bool,
    /// The number of floats after each probe at which the forms are tried together with it.
    probe_width: i128,
    /// Ordinals, in ascending order.
    pub probes: Vec<i128>,
    pub candidates: Vec<CandidateForm>,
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
        let mut probes = probes(run, singular, goal);
        // A probe on a lattice of poles moves to the next float.
        if let Some(lattice) = graph.lattice {
            for probe in &mut probes {
                *probe += i128::from(lattice.contains(goal.output.value_at(*probe)));
            }
            probes.dedup();
            probes.retain(|&probe| run.contains(probe));
        }
        let mut cover = Self {
            goal,
            run,
            singular: singular.to_vec(),
            has_remedies: false,
            probe_width: 0,
            probes,
            candidates: Vec::new(),
            tails: [None; 2],
        };
        let (Some(&first), Some(&last)) = (cover.probes.first(), cover.probes.last()) else {
            return cover;
        };
        let ends = [first, last].map_each(|ordinal| goal.output.value_at(ordinal));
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
        let position = self.insert_probe(ordinal);
        let failed = self.add(graph, failed.clone());
        self.candidates[failed].errors[position].set(Some(Magnitude::INFINITE));
        self.add_forms_at(graph, formula, ordinal);
    }

    /// From now on, tries the forms on short runs instead of single floats. A form that cancels can be
    /// accurate at each float in a wider format, and still need too many subintervals for its proof.
    pub fn widen_probes(&mut self) {
        self.probe_width = 1 << (self.goal.output.precision() - 1 - WIDE_PROBE_BITS);
        for error in self.candidates.iter().flat_map(|candidate| &candidate.errors) {
            error.set(error.get().filter(|error| !error.is_finite()));
        }
    }

    pub fn border_error(&self) -> Magnitude {
        self.goal.tolerance * Magnitude::from_f64(SHARE_AT_BORDER)
    }

    pub fn error(&self, graph: &Graph, candidate: usize, probe: usize) -> Magnitude {
        let CandidateForm { form, errors, .. } = &self.candidates[candidate];
        let error = errors[probe].get().unwrap_or_else(|| {
            let first = self.probes[probe];
            // The floats nearest to 0 are too sparse for a wide probe.
            let width = self.probe_width.min(first.abs() >> WIDE_PROBE_BITS);
            let x = FloatRun { first, last: (first + width).min(self.run.last) }
                .interval(self.goal.output);
            ErrorPropagation::new(graph, self.goal, ideal_kernels(self.goal), x).error_bound(form)
        });
        errors[probe].set(Some(error));
        error
    }

    pub fn passes(&self, graph: &Graph, candidate: usize, probe: usize) -> bool {
        self.error(graph, candidate, probe) <= self.goal.tolerance
    }

    /// Returns the tails, and the run between them as a gap. A tail's error falls towards its end, so
    /// its start is found by bisection.
    pub fn tails_and_middle(&self, graph: &Graph) -> Vec<CoveredRun> {
        let (mut middle, mut runs) = (self.run, Vec::new());
        let positions: Vec<usize> = (0..self.probes.len()).collect_vec();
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
        runs.push_all(
            (middle.first <= middle.last).then_some(CoveredRun { run: middle, form: None }),
        );
        sort_by_key(&mut runs, |covered| covered.run.first);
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
        for _ in 0..if self.has_remedies { MAX_GAP_ROUNDS_WITH_REMEDIES } else { MAX_GAP_ROUNDS } {
            let counts = (self.candidates.len(), self.probes.len());
            for gap in runs.iter().filter(|covered| covered.form.is_none()) {
                self.explore_gap(graph, formula, gap.run);
            }
            if (self.candidates.len(), self.probes.len()) == counts {
                break;
            }
            runs = self.cheapest_cover(graph)?;
        }
        Ok(runs)
    }

    /// Adds the forms that are anchored at a float, with each remedy that is allowed.
    fn add_forms_at(&mut self, graph: &mut Graph, formula: &Expression, ordinal: i128) {
        let anchor = self.goal.output.value_at(ordinal);
        let mut forms = vec![rewrite(graph, formula, RewriteMode::Near(anchor))];
        if self.has_remedies {
            let remedies = [Remedy::Cancellation, Remedy::LeadingTerm];
            let [rearranged, leading] =
                remedies.map_each(|remedy| rewrite_with(graph, formula, anchor, remedy, None));
            // A tail may only show once the formula no longer cancels.
            let constant = rearranged
                .clone()
                .map(|form| replaced_by_constant(graph, form, anchor, None, self.goal));
            let is_tail = anchor.abs() > ANCHORS[ANCHORS.len() - 1];
            forms.push_all([rearranged, leading, constant.filter(|_| is_tail)]);
        }
        for form in forms.into_iter().flatten() {
            self.add(graph, form);
        }
    }

    /// Adds a probe unless it exists, and returns its position.
    fn insert_probe(&mut self, ordinal: i128) -> usize {
        self.probes.binary_search(&ordinal).unwrap_or_else(|position| {
            self.probes.insert(position, ordinal);
            for candidate in &mut self.candidates {
                candidate.errors.insert(position, Cell::new(None));
            }
            position
        })
    }

    /// Adds forms for a gap. With remedies, they are also anchored at its ends, and a gap with few probes
    /// gets more, as two forms may overlap between them.
    fn explore_gap(&mut self, graph: &mut Graph, formula: &Expression, gap: FloatRun) {
        let mut inside = self.probes.clone();
        inside.retain(|&probe| gap.contains(probe));
        let middle = inside.get(inside.len() / 2).copied().unwrap_or(gap.middle());
        self.add_forms_at(graph, formula, middle);
        if !self.has_remedies {
            return;
        }
        for &end in inside.first().into_iter().chain(inside.last()) {
            self.add_forms_at(graph, formula, end);
        }
        let (step, has_zero) = ((gap.last - gap.first) / GAP_PROBES, gap.contains(0));
        if step > 0 && !has_zero && (inside.len() as i128) < GAP_PROBES {
            for ordinal in (1..GAP_PROBES).map(|k| gap.first + k * step) {
                if !self.singular.contains(&ordinal) {
                    self.insert_probe(ordinal);
                }
            }
        }
    }
}
