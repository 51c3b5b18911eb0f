//! Makes the kernels that the regions of a plan call, and proves the bound of each region with them.
//!
//! The regions were chosen with ideal kernels. What those leave of the tolerance decides how accurate
//! the polynomials must be, and the arguments of all calls decide their ranges. If a proof with the real
//! kernels fails, they are made again with more terms.

use super::FunctionError;
use super::cover::ideal_kernels;
use super::floats::{FloatRun, RunProof};
use super::graph::RewrittenForm;
use super::kernel::{Kernel, KernelDemand, KernelSpec};
use super::plan::{FunctionPlan, Region, RegionMethod};
use super::propagation::KernelSource;
use super::wide::WideInterval;
use crate::numbers::Magnitude;
use crate::work::{self, Allowance};

/// The kernels are given up after this much work. Only the special functions in `f64` come near it.
const ALLOWANCE: Allowance = Allowance { nanoseconds: 5_000_000_000, bytes: u64::MAX };

/// The kernels are made at most this often, each time more accurately, until the proof succeeds.
const MAX_KERNEL_ATTEMPTS: usize = 3;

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
                let [base, raised] = [small, larger].map(|error| {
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

    /// Makes the kernels, and proves the bound of every form with them.
    pub fn make_kernels(&mut self) -> Result<(), FunctionError> {
        let Some(last) = self.forms().last().map(|(_, region)| region.run) else { return Ok(()) };
        work::attempt(ALLOWANCE, || self.search_kernels())?
            .unwrap_or(Err(self.unreachable_in(last)))
    }

    fn search_kernels(&mut self) -> Result<(), FunctionError> {
        let mut accuracy = self.affordable_accuracy().min(Magnitude::power_of_two(-6));
        let (demands, goal) = (self.demands(accuracy), self.goal);
        let mut failed = FloatRun::single(0);
        for _ in 0..MAX_KERNEL_ATTEMPTS {
            let mut kernels = Vec::new();
            for demand in &demands {
                let spec = KernelSpec {
                    demand,
                    format: goal.working,
                    accuracy,
                    needs_ulps: goal.needs_kernel_ulps(),
                    needs_relative_error: goal.needs_relative_error(),
                };
                let (_, region) = self.forms().last().expect("a form calls this kernel");
                kernels.push(Kernel::new(spec)?.ok_or_else(|| self.unreachable_in(region.run))?);
            }
            let mut bounds = Vec::new();
            for (form, region) in self.forms() {
                match self.prove(form, &region.proof_runs, KernelSource::Proven(&kernels))? {
                    RunProof::Proven { bound, .. } => bounds.push(bound),
                    RunProof::FailedAt(_) => failed = region.run,
                }
            }
            if bounds.len() == self.forms().count() {
                let forms = self
                    .regions
                    .iter_mut()
                    .filter(|region| matches!(region.method, RegionMethod::Form(_)));
                forms.zip(bounds).for_each(|(region, bound)| region.bound = bound);
                self.kernels = kernels;
                return Ok(());
            }
            // More terms cannot help once the polynomials' errors are far below the rounding errors.
            let achieved = kernels
                .iter()
                .map(|kernel| kernel.approximation_error)
                .fold(Magnitude::ZERO, Magnitude::max);
            accuracy = achieved.min(accuracy).mul_pow2(-2);
            if accuracy < Magnitude::power_of_two(-goal.working.precision() - 6) {
                break;
            }
        }
        Err(self.unreachable_in(failed))
    }
}
