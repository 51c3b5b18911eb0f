//! Fills the gaps of a plan, which are the runs of floats on which no rewritten form is accurate.
//!
//! A gap first gets a direct fit, then the remedies of `rewrite.rs`, and as a last resort a table.

use super::direct_fit::DirectFit;
use super::floats::FloatRun;
use super::graph::RewrittenForm;
use super::identities::is_slow_up_to;
use super::pieces::table_of_pieces;
use super::plan::{FunctionPlan, MAX_FIT_COST, Region, RegionMethod, is_too_wide_for_one_fit};
use super::resolution::resolution;
use super::{FunctionError, FunctionProblem};
use crate::collect::CollectVec;
use crate::formula::Expression;
use crate::numbers::Magnitude;

/// A direct fit is not tried on a gap that is wider than this, unless its ends are within this factor of
/// each other. The limit is generous, because the only alternative is a table.
const MAX_GAP_FIT_WIDTH: f64 = 4096.0;

impl FunctionPlan<'_> {
    /// Returns the positions of the regions that are gaps.
    fn gaps(&self) -> Vec<usize> {
        (0..self.regions.len())
            .filter_to_vec(|&i| matches!(self.regions[i].method, RegionMethod::Gap))
    }

    pub fn has_gaps(&self) -> bool {
        !self.gaps().is_empty()
    }

    /// Returns the error that names the first gap. There must be one.
    pub fn first_gap(&self) -> FunctionError {
        self.unreachable_in(self.regions[self.gaps()[0]].run)
    }

    /// Gives each gap a direct fit. If one takes none, the segments are planned again with remedies,
    /// which most formulas do not need. It fails at the first gap that then remains.
    pub fn fit_gaps(&mut self) -> Result<(), FunctionError> {
        let Some(failed) = self.fill_gaps(None)? else { return Ok(()) };
        // No remedy helps with the zeros between the poles of a lattice.
        let [low, high] = failed.values(self.goal.output);
        if low.ceil() < high && self.domain.is_on_lattice(low.ceil()) {
            return Err(self.unreachable_in(failed));
        }
        self.has_remedies = true;
        let earlier = std::mem::take(&mut self.regions);
        self.plan_segments()?;
        for fitted in earlier.into_iter().filter(|old| matches!(old.method, RegionMethod::Fit(_))) {
            if let Some(gap) =
                self.gaps().into_iter().find(|&gap| self.regions[gap].run == fitted.run)
            {
                self.regions[gap] = fitted;
            }
        }
        self.fill_gaps(Some(failed))?.map_or(Ok(()), |run| Err(self.unreachable_in(run)))
    }

    /// Fits the gaps in turn, and returns the first that takes no fit. The run `without_fit` is known to
    /// have no direct fit.
    fn fill_gaps(
        &mut self,
        without_fit: Option<FloatRun>,
    ) -> Result<Option<FloatRun>, FunctionError> {
        // A gap that is too wide shows at once that the other fits would be in vain.
        let is_too_wide = |run: &FloatRun| {
            is_too_wide_for_one_fit(run.values(self.goal.output), MAX_GAP_FIT_WIDTH)
        };
        if let Some(run) =
            self.gaps().into_iter().map(|gap| self.regions[gap].run).find(is_too_wide)
        {
            return Ok(Some(run));
        }
        while let Some(&position) = self.gaps().first() {
            let run = self.regions[position].run;
            let formula = self.domain.formula_at(run.first).expect("a region is in the domain");
            let fit = match Some(run) == without_fit {
                true => None,
                false => DirectFit::new(formula, run, self.goal, MAX_FIT_COST)?,
            };
            let regions = match fit {
                Some((fit, bound)) => {
                    vec![Region::new(run, RegionMethod::Fit(Box::new(fit)), bound)]
                }
                None if self.has_remedies => self.regions_with_inner_fit(formula, run)?,
                None => Vec::new(),
            };
            if regions.is_empty() {
                return Ok(Some(run));
            }
            self.regions.splice(position..=position, regions);
        }
        Ok(None)
    }

    /// Replaces everything from the first gap to the last by one table of pieces.
    pub fn tabulate_gaps(&mut self, problem: &FunctionProblem) -> Result<(), FunctionError> {
        let gaps = self.gaps();
        let (Some(&first), Some(&last)) = (gaps.first(), gaps.last()) else { return Ok(()) };
        let run =
            FloatRun { first: self.regions[first].run.first, last: self.regions[last].run.last };
        let formula = self
            .domain
            .segments
            .iter()
            .find(|s| s.run.contains(run.first) && s.run.contains(run.last));
        let formula =
            formula.and_then(|segment| segment.formula.as_ref()).unwrap_or(problem.formula);
        let [low, high] = run.values(self.goal.output);
        let is_slow = |part: &Expression| matches!(part, Expression::Call(function, _) if is_slow_up_to(function, Magnitude::from_f64(high - low)));
        if formula.subexpressions().into_iter().any(is_slow)
            && is_too_wide_for_one_fit([low, high], MAX_GAP_FIT_WIDTH)
        {
            return Err(self.unreachable_in(run));
        }
        let resolution = self.resolution_of_gaps();
        let table = table_of_pieces(formula, run, self.goal, resolution, problem.max_pieces)?;
        let table = table.ok_or_else(|| self.unreachable_in(run))?;
        let bound = table.max_error;
        self.regions
            .splice(first..=last, [Region::new(run, RegionMethod::Pieces(Box::new(table)), bound)]);
        Ok(())
    }

    /// Turns every region that calls a kernel into a gap, after the kernels have failed.
    pub fn abandon_kernels(&mut self) {
        for region in &mut self.regions {
            let calls_kernel =
                |form: &RewrittenForm| !self.graph.kernel_kinds(form.root).is_empty();
            if matches!(&region.method, RegionMethod::Form(form) if calls_kernel(form)) {
                *region = Region::new(region.run, RegionMethod::Gap, Magnitude::INFINITE);
            }
        }
    }

    /// Returns the largest error of correct rounding at the probes of the gaps.
    pub fn resolution_of_gaps(&self) -> Magnitude {
        let runs: Vec<FloatRun> = self.gaps().into_iter().map_to_vec(|gap| self.regions[gap].run);
        resolution(self.domain, &runs, self.goal)
    }
}
