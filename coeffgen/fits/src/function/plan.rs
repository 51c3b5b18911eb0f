//! Divides the floats into regions, and decides how each region is computed.
//!
//! A segment takes the formula as written if that is accurate everywhere. Otherwise `cover.rs` divides
//! it among several forms. One direct fit between the tails replaces either if it is cheaper. `plan_gaps.rs`
//! fills any gaps that are left. In this file the errors of the kernels are only
//! predicted. `plan_kernels.rs` then makes the kernels, and proves the bounds with their real errors.

use super::cover::{CoveredRun, SegmentCover, ideal_kernels};
use super::direct_fit::DirectFit;
use super::domain::FormulaDomain;
use super::floats::{FloatRun, RunProof, prove_on_runs};
use super::graph::{ExactRanges, Graph, RewrittenForm};
use super::kernel::Kernel;
use super::propagation::{ErrorPropagation, KernelSource};
use super::rewrite::{RewriteMode, rewrite};
use super::special_values::SpecialValue;
use super::wide::WideInterval;
use super::{AccuracyGoal, FunctionError};
use crate::collect::{CollectVec, MapEach, PushAll};
use crate::formula::Expression;
use crate::numbers::{FloatFormat, Magnitude};
use crate::piecewise::PiecewiseSolution;
use crate::sorted::sort_by;

/// The cover is chosen again at most this often, when its proof fails between two probes.
const MAX_COVER_ATTEMPTS: usize = 6;

/// Every region is evaluated for every argument, so with more regions than this a table is faster.
const MAX_REGIONS_PER_SEGMENT: usize = 7;

/// Both limits above are multiplied by this with remedies, as no table may serve those formulas.
const PATIENCE_WITH_REMEDIES: usize = 2;

/// The most that a direct fit may cost, in multiply-adds, where no form competes with it.
pub(super) const MAX_FIT_COST: usize = 28;

/// The most that a direct fit may cost where it competes with the forms. A larger one takes seconds to
/// find, and gains little.
const MAX_COMPETING_FIT_COST: usize = 20;

/// One direct fit is not tried in place of the forms on a run that is wider than this, unless its
/// ends are within this factor of each other.
const MAX_FIT_WIDTH: f64 = 64.0;

/// If the aim is accuracy, a form is kept while its bound is within 2 to this power times the tolerance.
const ACCURACY_SLACK_BITS: i64 = 2;

pub(super) fn is_too_wide_for_one_fit([low, high]: [f64; 2], limit: f64) -> bool {
    high - low > limit && !(1.0 / limit..limit).contains(&(high / low))
}

/// A run of floats on which the formula has no branch and no pole.
pub(super) struct SmoothRun<'a> {
    pub formula: &'a Expression,
    pub run: FloatRun,
    /// The results at -∞ and +∞, if the run reaches them.
    pub limits: [Option<f64>; 2],
}

/// Cuts the segments of the domain at their poles, as no form or fit reaches across one.
pub(super) fn smooth_runs<'a>(
    domain: &'a FormulaDomain,
    special: &[SpecialValue],
    format: FloatFormat,
) -> Vec<SmoothRun<'a>> {
    let poles = special.iter().filter(|value| value.x.is_finite() && !value.result.is_finite());
    let mut poles: Vec<i128> = poles.map_to_vec(|value| format.ordinal(value.x));
    sort_by(&mut poles, Ord::cmp);
    poles.dedup();
    let solid = domain.lattice.map_or(i128::MIN, |lattice| format.ordinal(lattice.solid_below()));
    let limit = |end: i128, x: f64| {
        let is_reached = format.value_at(end) == format.max_value().copysign(x);
        special.iter().find(|value| value.x == x && is_reached).map(|value| value.result)
    };
    let mut runs = Vec::new();
    for segment in &domain.segments {
        let Some(formula) = &segment.formula else { continue };
        for run in (FloatRun { first: segment.run.first.max(solid), ..segment.run }).without(&poles)
        {
            let limits = [limit(run.first, f64::NEG_INFINITY), limit(run.last, f64::INFINITY)];
            if !run.without(&domain.singular).is_empty() {
                runs.push(SmoothRun { formula, run, limits });
            }
        }
    }
    runs
}

pub(super) enum RegionMethod {
    Form(RewrittenForm),
    Fit(Box<DirectFit>),
    Pieces(Box<PiecewiseSolution>),
    /// No method has been found yet.
    Gap,
}

pub(super) struct Region {
    pub run: FloatRun,
    pub method: RegionMethod,
    /// A bound on the error at each float of the run that is not singular.
    pub bound: Magnitude,
    /// The runs into which the last proof of a form has cut the region.
    pub proof_runs: Vec<FloatRun>,
}

impl Region {
    pub fn new(run: FloatRun, method: RegionMethod, bound: Magnitude) -> Self {
        Self { run, method, bound, proof_runs: Vec::new() }
    }
}

/// What a plan is chosen for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum PlanAim {
    /// The fastest function that meets the tolerance.
    Speed,
    /// A function whose error is near the tolerance at the probes. Its proven bound may be larger.
    Accuracy,
}

/// How every float of the domain is computed, with a proven bound for each region.
pub(super) struct FunctionPlan<'a> {
    pub domain: &'a FormulaDomain,
    pub goal: AccuracyGoal,
    special: &'a [SpecialValue],
    aim: PlanAim,
    /// Whether the gaps are rewritten with the remedies of `rewrite.rs`, and may get inner fits.
    pub has_remedies: bool,
    pub graph: Graph,
    /// In ascending order. Floats outside the domain belong to none.
    pub regions: Vec<Region>,
    pub kernels: Vec<Kernel>,
}

impl<'a> FunctionPlan<'a> {
    /// Makes a plan without kernels, in which some regions may still be gaps.
    pub fn draft(
        domain: &'a FormulaDomain,
        special: &'a [SpecialValue],
        goal: AccuracyGoal,
        aim: PlanAim,
    ) -> Result<Self, FunctionError> {
        let mut plan = Self {
            domain,
            goal,
            special,
            aim,
            has_remedies: false,
            graph: Graph::with_lattice(domain.lattice),
            regions: Vec::new(),
            kernels: Vec::new(),
        };
        plan.plan_segments()?;
        Ok(plan)
    }

    pub fn plan_segments(&mut self) -> Result<(), FunctionError> {
        let runs = smooth_runs(self.domain, self.special, self.goal.output);
        for SmoothRun { formula, run, limits } in runs {
            let regions = self.plan_segment(formula, run, limits)?;
            self.regions.push_all(regions);
        }
        Ok(())
    }

    pub fn propagation<'b>(
        &'b self,
        kernels: KernelSource<'b>,
        run: FloatRun,
    ) -> ErrorPropagation<'b> {
        ErrorPropagation::new(&self.graph, self.goal, kernels, run.interval(self.goal.output))
    }

    /// Bounds the error of a form on some runs, or returns a float at which that failed.
    pub fn prove(
        &self,
        form: &RewrittenForm,
        runs: &[FloatRun],
        kernels: KernelSource,
        tolerance: Magnitude,
    ) -> Result<RunProof, FunctionError> {
        let bound_on = |run: FloatRun| {
            // A pole of a lattice gets its result separately.
            let is_pole = run.first == run.last
                && self.domain.is_on_lattice(self.goal.output.value_at(run.first));
            if is_pole { Magnitude::ZERO } else { self.propagation(kernels, run).error_bound(form) }
        };
        Ok(prove_on_runs(runs, tolerance, &bound_on)?)
    }

    /// Turns a cover into regions, or returns a form and a float at which it is not accurate enough.
    fn checked(
        &self,
        cover: Vec<CoveredRun>,
    ) -> Result<Result<Vec<Region>, (RewrittenForm, i128)>, FunctionError> {
        let tolerance = match self.aim {
            PlanAim::Speed => self.goal.tolerance,
            PlanAim::Accuracy => self.goal.tolerance.mul_pow2(ACCURACY_SLACK_BITS),
        };
        let mut regions = Vec::new();
        for CoveredRun { run, form } in cover {
            let Some(form) = form else {
                regions.push(Region::new(run, RegionMethod::Gap, Magnitude::INFINITE));
                continue;
            };
            match self.prove(
                &form,
                &run.without(&self.domain.singular),
                ideal_kernels(self.goal),
                tolerance,
            )? {
                RunProof::Proven { bound, runs } => {
                    regions.push(Region {
                        proof_runs: runs,
                        ..Region::new(run, RegionMethod::Form(form), bound)
                    });
                }
                RunProof::FailedAt(ordinal) => return Ok(Err((form, ordinal))),
            }
        }
        Ok(Ok(regions))
    }

    fn plan_segment(
        &mut self,
        formula: &Expression,
        run: FloatRun,
        limits: [Option<f64>; 2],
    ) -> Result<Vec<Region>, FunctionError> {
        let mut cover = SegmentCover::new(
            &mut self.graph,
            formula,
            (run, &self.domain.singular),
            limits,
            self.goal,
        );
        cover.has_remedies = self.has_remedies;
        let patience = if self.has_remedies { PATIENCE_WITH_REMEDIES } else { 1 };
        if self.aim == PlanAim::Speed {
            if let Some(regions) = self.one_fit_between_tails(formula, &cover)? {
                return Ok(regions);
            }
            let as_written = rewrite(&mut self.graph, formula, RewriteMode::AsWritten);
            if as_written.is_some()
                && let Ok(regions) = self.checked(vec![CoveredRun { run, form: as_written }])?
            {
                return Ok(regions);
            }
        }
        for _ in 0..MAX_COVER_ATTEMPTS * patience {
            let runs = cover.cover(&mut self.graph, formula)?;
            if runs.len() > MAX_REGIONS_PER_SEGMENT * patience {
                break;
            }
            match self.checked(runs)? {
                Ok(regions) => return Ok(regions),
                Err((form, ordinal)) => {
                    // If the form is accurate at that float, its proof has run out of bisections.
                    let mut at_float =
                        self.propagation(ideal_kernels(self.goal), FloatRun::single(ordinal));
                    let has_run_out = at_float.error_bound(&form) <= self.goal.tolerance;
                    if has_run_out && self.goal.working != self.goal.output {
                        cover.widen_probes();
                    } else if has_run_out && self.domain.lattice.is_some() {
                        // It has been bisecting towards one pole after another, and would do so again.
                        break;
                    }
                    cover.add_probe(&mut self.graph, formula, &form, ordinal);
                }
            }
        }
        let only_tails = self.checked(cover.tails_and_middle(&self.graph))?;
        Ok(only_tails
            .unwrap_or_else(|_| vec![Region::new(run, RegionMethod::Gap, Magnitude::INFINITE)]))
    }

    /// Tries one direct fit for all that the tails leave, if it can be cheaper than the forms there.
    fn one_fit_between_tails(
        &self,
        formula: &Expression,
        cover: &SegmentCover,
    ) -> Result<Option<Vec<Region>>, FunctionError> {
        let runs = cover.tails_and_middle(&self.graph);
        let Some(position) = runs.iter().position(|covered| covered.form.is_none()) else {
            return Ok(None);
        };
        let (middle, format) = (runs[position].run, self.goal.output);
        let [low, high] = middle.values(format);
        if is_too_wide_for_one_fit([low, high], MAX_FIT_WIDTH) {
            return Ok(None);
        }
        let samples = [0.125, 0.875].map_each(|share| format.ordinal(low + (high - low) * share));
        let costs =
            samples.map_each(|x| cover.cheapest_cost_near(&self.graph, x).unwrap_or(MAX_FIT_COST));
        // Where the two differ, two forms would be computed.
        let both = if costs[0] == costs[1] { costs[0] } else { costs[0] + costs[1] };
        let max_cost = both.saturating_sub(1).min(MAX_COMPETING_FIT_COST);
        let Some((fit, bound)) = DirectFit::new(formula, middle, self.goal, max_cost)? else {
            return Ok(None);
        };
        Ok(self.checked(runs)?.ok().map(|mut regions| {
            regions[position] = Region::new(middle, RegionMethod::Fit(Box::new(fit)), bound);
            regions
        }))
    }

    pub fn unreachable_in(&self, run: FloatRun) -> FunctionError {
        let [low, high] = run.values(self.goal.output);
        FunctionError::Unreachable { low, high }
    }

    /// Returns enclosures of the formula's true values and of the computed ones, on a part of a region.
    pub fn ranges(&self, region: &Region, run: FloatRun) -> [WideInterval; 2] {
        match &region.method {
            RegionMethod::Form(form) => [
                ExactRanges::new(&self.graph, run.interval(self.goal.output)).of_form(form),
                self.propagation(KernelSource::Proven(&self.kernels), run)
                    .computed_range(form.root),
            ],
            RegionMethod::Fit(fit) => fit.ranges(run.values(self.goal.output)),
            RegionMethod::Pieces(_) | RegionMethod::Gap => [WideInterval::ENTIRE; 2],
        }
    }
}
