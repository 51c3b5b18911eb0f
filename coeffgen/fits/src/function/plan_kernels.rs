//! Makes the kernels that the regions of a plan call, and proves the bound of each region with them.
//!
//! The regions were chosen with ideal kernels. What those leave of the tolerance decides how accurate
//! the polynomials must be, and the arguments of all calls decide their ranges. If a proof with the real
//! kernels fails, they are made again with more terms.

use super::FunctionError;
use super::cover::ideal_kernels;
use super::floats::RunProof;
use super::graph::RewrittenForm;
use super::kernel::{Kernel, KernelDemand, KernelFitCache, KernelSpec};
use super::plan::{FunctionPlan, Region, RegionMethod};
use super::propagation::KernelSource;
use super::wide::WideInterval;
use crate::collect::{CollectVec, MapEach};
use crate::numbers::Magnitude;
use crate::parallel;
use crate::work::{self, Allowance};

/// The kernels are given up after this much work. Only the special functions in `f64` come near it.
const ALLOWANCE: Allowance = Allowance { nanoseconds: 5_000_000_000, bytes: u64::MAX };

/// The kernels are made at most this often, each time more accurately, until the proof succeeds.
const MAX_KERNEL_ATTEMPTS: usize = 3;

/// For the most accurate function, a polynomial's error is below the unit roundoff of the arithmetic by this
/// many bits.
const FULL_ACCURACY_BITS: i64 = 3;

/// The most accurate function is given up if its real kernels raise the planned error by more bits than this.
const MAX_EXCESS_BITS: i64 = 8;

impl FunctionPlan<'_> {
    fn forms(&self) -> impl Iterator<Item = (&RewrittenForm, &Region)> {
        self.regions.iter().filter_map(|region| match &region.method {
            RegionMethod::Form(form) => Some((form, region)),
            _ => None,
        })
    }

    /// Estimates the largest relative error that the polynomials of all kernels may have. The bound on
    /// each run is nearly linear in that error, so two evaluations give the line.
    fn affordable_accuracy(&self) -> Magnitude {
        let small = Magnitude::power_of_two(-self.goal.working.precision() - 3);
        let larger = small.mul_pow2(6);
        let mut accuracy = Magnitude::ONE;
        for (form, region) in self.forms() {
            for &run in &region.proof_runs {
                let [base, raised] = [small, larger].map_each(|error| {
                    self.propagation(KernelSource::Predicted(error), run).error_bound(form)
                });
                if base <= self.goal.tolerance && raised.is_finite() {
                    let headroom = self.goal.tolerance.sub_down(base);
                    accuracy =
                        accuracy.min(small + headroom * larger * raised.sub_down(base).recip());
                }
            }
        }
        accuracy
    }

    /// Returns what each kernel must take, if its polynomial has the given accuracy.
    fn demands(&self, accuracy: Magnitude) -> Vec<KernelDemand> {
        let mut demands = Vec::new();
        for (form, region) in self.forms() {
            for &run in &region.proof_runs {
                self.propagation(ideal_kernels(self.goal), run)
                    .record_demands(form.root, &mut demands);
            }
        }
        // An argument that comes from another kernel moves with that kernel's real error.
        let margin =
            accuracy.mul_pow2(2).max(Magnitude::power_of_two(-12)).min(Magnitude::power_of_two(-4));
        for KernelDemand { kind, arguments, .. } in &mut demands {
            let largest = self.goal.working.max_value();
            let widest = kind.domain().intersection(WideInterval::new(-largest, largest));
            *arguments = arguments
                .widened(margin, Magnitude::ZERO)
                .rounded_outwards(self.goal.working)
                .intersection(widest);
        }
        demands
    }

    /// Makes the kernels, and proves with them that every form meets the tolerance.
    pub fn make_kernels(&mut self, cache: &KernelFitCache) -> Result<(), FunctionError> {
        self.within_allowance(&|plan| plan.search_kernels(cache))
    }

    /// Makes each kernel as accurate as is useful, and proves a bound on every form with them. The
    /// tolerance is raised to the largest of those bounds.
    pub fn make_most_accurate_kernels(
        &mut self,
        cache: &KernelFitCache,
    ) -> Result<(), FunctionError> {
        let goal = self.goal;
        let full = Magnitude::power_of_two(-goal.working.precision() - FULL_ACCURACY_BITS);
        // In wider arithmetic, the polynomials need only be negligible beside the last rounding.
        let accuracy = match goal.working == goal.output {
            true => full,
            false => self.affordable_accuracy().mul_pow2(-1).max(full),
        };
        self.within_allowance(&|plan| {
            plan.kernels = plan.kernels_for(&plan.demands(accuracy), accuracy, cache)?;
            plan.prove_forms(goal.tolerance.mul_pow2(MAX_EXCESS_BITS))
        })?;
        self.goal.tolerance = self.regions.iter().max_of(goal.tolerance, |region| region.bound);
        Ok(())
    }

    /// Runs a search for kernels, unless the plan has no form that could call one.
    fn within_allowance(
        &mut self,
        search: &dyn Fn(&mut Self) -> Result<(), FunctionError>,
    ) -> Result<(), FunctionError> {
        let Some(last) = self.forms().last().map(|(_, region)| region.run) else { return Ok(()) };
        work::attempt(ALLOWANCE, || search(self))?.unwrap_or(Err(self.unreachable_in(last)))
    }

    fn search_kernels(&mut self, cache: &KernelFitCache) -> Result<(), FunctionError> {
        let mut accuracy = self.affordable_accuracy().min(Magnitude::power_of_two(-6));
        let (demands, goal) = (self.demands(accuracy), self.goal);
        let mut attempts = 0;
        loop {
            self.kernels = self.kernels_for(&demands, accuracy, cache)?;
            let outcome = self.prove_forms(goal.tolerance);
            // More terms cannot help once the polynomials' errors are far below the rounding errors.
            let errors = self.kernels.iter().map(|kernel| kernel.approximation_error);
            accuracy = errors.fold(Magnitude::ZERO, Magnitude::max).min(accuracy).mul_pow2(-2);
            attempts += 1;
            if !matches!(outcome, Err(FunctionError::Unreachable { .. }))
                || attempts == MAX_KERNEL_ATTEMPTS
                || accuracy < Magnitude::power_of_two(-goal.working.precision() - 6)
            {
                return outcome;
            }
        }
    }

    /// Makes a kernel for each demand. They do not depend on each other, so they are made in parallel.
    fn kernels_for(
        &self,
        demands: &[KernelDemand],
        accuracy: Magnitude,
        cache: &KernelFitCache,
    ) -> Result<Vec<Kernel>, FunctionError> {
        let goal = self.goal;
        let make = |demand: &KernelDemand| {
            Kernel::new(KernelSpec {
                demand,
                format: goal.working,
                accuracy,
                needs_ulps: goal.needs_kernel_ulps(),
                needs_relative_error: goal.needs_relative_error(),
                cache,
            })
        };
        let mut kernels = Vec::new();
        for (kernel, demand) in
            parallel::map(demands.iter().collect_vec(), make).into_iter().zip(demands)
        {
            let calls =
                |form: &RewrittenForm| self.graph.kernel_kinds(form.root).contains(&demand.kind);
            let (_, region) =
                self.forms().find(|(form, _)| calls(form)).expect("a form made the demand");
            kernels.push(kernel?.ok_or_else(|| self.unreachable_in(region.run))?);
        }
        Ok(kernels)
    }

    /// Proves the bound of every form with the plan's kernels, and fails if one exceeds `tolerance`.
    fn prove_forms(&mut self, tolerance: Magnitude) -> Result<(), FunctionError> {
        for position in 0..self.regions.len() {
            let region = &self.regions[position];
            let RegionMethod::Form(form) = &region.method else { continue };
            let kernels = KernelSource::Proven(&self.kernels);
            match self.prove(form, &region.proof_runs, kernels, tolerance)? {
                RunProof::Proven { bound, .. } => self.regions[position].bound = bound,
                RunProof::FailedAt(_) => return Err(self.unreachable_in(region.run)),
            }
        }
        Ok(())
    }
}
