//! Analyses a formula once, and then runs the stages that make a function for any tolerance.

use super::domain::FormulaDomain;
use super::floats::FloatRun;
use super::goal::AccuracyGoal;
use super::kernel::KernelFitCache;
use super::limits::Approach;
use super::periodic::ExactPeriod;
use super::plan::{FunctionPlan, PlanAim};
use super::pole_lattice::PoleLattice;
use super::special_values::SpecialValue;
use super::{
    FunctionError, FunctionProblem, FunctionSolution, assemble, notation, range, special_values,
};
use crate::collect::CollectVec;
use crate::error_measure::ErrorUnit;
use crate::formula::Symmetry;
use crate::numbers::{FloatFormat, Magnitude};

/// What is known of a formula before any tolerance is considered.
pub struct FormulaAnalysis {
    pub(super) domain: FormulaDomain,
    symmetry: Option<Symmetry>,
    pub(super) special: Vec<SpecialValue>,
    /// If there is a period, the fields above describe the formula on one period only.
    period: Option<ExactPeriod>,
    /// If there is a period, the results at the singular ends of the whole interval.
    singular_ends: Vec<SpecialValue>,
    pub(super) kernel_fits: KernelFitCache,
}

impl FormulaAnalysis {
    pub fn new(problem: &FunctionProblem) -> Result<Self, FunctionError> {
        // The reduction gives NaN at an infinity, which is right only if there is no limit.
        let at_infinity = Approach { point: f64::INFINITY, side: -1, format: problem.format };
        let period = ExactPeriod::for_problem(problem)
            .filter(|_| at_infinity.rounded_limit(problem.formula).is_some_and(f64::is_nan));
        let Some(period) = period else { return Self::on_interval(problem, None, &[]) };
        let exact_ends = problem.ends.iter().filter(|end| end.is_exact()).map(|end| end.float);
        let also_exact: Vec<f64> = exact_ends.chain([1.0]).map(|x| period.remainder(x)).collect();
        let on_period = Self::on_interval(&period.reduced(problem), Some(period), &also_exact)?;
        let singular_ends = special_values::values_at_periodic_ends(
            problem,
            period,
            &on_period.domain,
            on_period.symmetry,
        )?;
        Ok(Self { singular_ends, ..on_period })
    }

    /// Analyses the formula on the problem's interval, which is one period if that is given. See
    /// [`special_values::special_values`] for `also_exact`.
    fn on_interval(
        problem: &FunctionProblem,
        period: Option<ExactPeriod>,
        also_exact: &[f64],
    ) -> Result<Self, FunctionError> {
        let (format, largest) = (problem.format, problem.format.max_value());
        let [first, last] =
            [0, 1].map(|side| format.ordinal(problem.ends[side].float.clamp(-largest, largest)));
        let (run, lattice) = (FloatRun { first, last }, PoleLattice::of(problem));
        let mut domain = FormulaDomain::with_lattice(problem.formula, run, format, lattice)?;
        if domain.segments.iter().all(|segment| segment.formula.is_none()) {
            return Err(FunctionError::EmptyDomain);
        }
        let is_mirrored = problem.ends[0].float == -problem.ends[1].float && domain.is_symmetric();
        let symmetry = is_mirrored.then(|| problem.formula.symmetry(&0.into())).flatten();
        let symmetry = symmetry.filter(|&symmetry| holds_at_borders(problem, &domain, symmetry));
        if symmetry.is_some() {
            domain.keep_non_negative();
        }
        let special = special_values::special_values(
            problem,
            &domain,
            symmetry.is_some(),
            period.is_some(),
            also_exact,
        )?;
        Ok(Self {
            domain,
            symmetry,
            special,
            period,
            singular_ends: Vec::new(),
            kernel_fits: KernelFitCache::default(),
        })
    }

    /// Returns whether the problem has been reduced to one period of its formula.
    pub fn is_periodic(&self) -> bool {
        self.period.is_some()
    }

    /// Finds a fast function that meets the problem's tolerance.
    pub fn solve(&self, problem: &FunctionProblem) -> Result<FunctionSolution, FunctionError> {
        self.on_every_period(problem, &|problem| self.solve_on_interval(problem))
    }

    /// Finds the most accurate function that needs no table. It ignores the problem's tolerance.
    pub fn most_accurate(
        &self,
        problem: &FunctionProblem,
    ) -> Result<FunctionSolution, FunctionError> {
        let problem = FunctionProblem { tolerance: problem.useless_tolerance(), ..problem.clone() };
        self.on_every_period(&problem, &|problem| self.most_accurate_on_interval(problem))
    }

    /// Solves the problem on one period if it has one, and extends the result to the whole interval.
    fn on_every_period(
        &self,
        problem: &FunctionProblem,
        solve: &dyn Fn(&FunctionProblem) -> Result<FunctionSolution, FunctionError>,
    ) -> Result<FunctionSolution, FunctionError> {
        if let Some(lattice) = self.domain.lattice {
            lattice.check_zeros(problem)?;
        }
        let Some(period) = self.period else { return solve(problem) };
        let solution = solve(&period.reduced(problem))?;
        let is_mirrored = problem.ends[0].float == -problem.ends[1].float;
        let length = notation::number(period.length());
        Ok(FunctionSolution {
            routine: period.extended(problem, &solution, &self.singular_ends),
            max_error: with_special_errors(problem, &self.singular_ends, solution.max_error)?,
            method: format!(
                "The argument is reduced exactly by the period {length}. {}",
                solution.method
            ),
            symmetry: self.symmetry.filter(|_| is_mirrored),
            ..solution
        })
    }

    /// Tries forms and fits in the function's own format, then for `f32` the same in `f64`, and then a
    /// table.
    fn solve_on_interval(
        &self,
        problem: &FunctionProblem,
    ) -> Result<FunctionSolution, FunctionError> {
        let FunctionProblem { format, measure, tolerance, .. } = *problem;
        let goal = AccuracyGoal { output: format, working: format, measure, tolerance };
        let mut plan = FunctionPlan::draft(&self.domain, &self.special, goal, PlanAim::Speed)?;
        let is_hopeless = tolerance < plan.resolution_of_gaps();
        let mut outcome = if is_hopeless {
            Err(plan.first_gap())
        } else {
            plan.fit_gaps().and_then(|()| plan.make_kernels(&self.kernel_fits))
        };
        let may_retry = |outcome: &Result<(), FunctionError>| {
            !is_hopeless && matches!(outcome, Err(FunctionError::Unreachable { .. }))
        };

        if may_retry(&outcome) && format != FloatFormat::F64 {
            let wide_goal = AccuracyGoal { working: FloatFormat::F64, ..goal };
            let mut wide =
                FunctionPlan::draft(&self.domain, &self.special, wide_goal, PlanAim::Speed)?;
            outcome = wide.fit_gaps().and_then(|()| wide.make_kernels(&self.kernel_fits));
            if outcome.is_ok() {
                plan = wide;
            }
        }
        if may_retry(&outcome) && problem.max_pieces > 0 {
            if !plan.has_gaps() {
                plan.abandon_kernels();
            }
            outcome =
                plan.tabulate_gaps(problem).and_then(|()| plan.make_kernels(&self.kernel_fits));
        }
        outcome?;
        self.finish(problem, plan)
    }

    pub(super) fn finish(
        &self,
        problem: &FunctionProblem,
        plan: FunctionPlan,
    ) -> Result<FunctionSolution, FunctionError> {
        let clamp = range::range_clamp(
            problem,
            &plan,
            &self.special,
            self.symmetry == Some(Symmetry::Odd),
        )?;
        let max_error = plan.regions.iter().max_of(clamp.error, |region| region.bound);
        let max_error = with_special_errors(problem, &self.special, max_error)?;
        let variable = if self.symmetry.is_some() { "|x|" } else { "x" };
        let wider = if plan.goal.working == plan.goal.output { "" } else { " in f64" };
        let method = match plan.regions.is_empty() {
            true => "The formula is singular at every argument in its domain.".to_owned(),
            false => {
                format!("It is computed{wider} as {}.", plan.region_phrases(variable).join("; "))
            }
        };
        let (routine, rows) =
            assemble::assemble(problem, plan, self.symmetry, &self.special, &clamp);
        Ok(FunctionSolution { routine, rows, max_error, method, symmetry: self.symmetry })
    }
}

/// Checks an odd or even symmetry at the floats where a branch changes or the formula is singular. The
/// symbolic proof of a symmetry leaves out such isolated points.
fn holds_at_borders(problem: &FunctionProblem, domain: &FormulaDomain, symmetry: Symmetry) -> bool {
    /// Two values count as equal if they agree to this many bits, far more than any bound resolves.
    const EQUAL_BITS: i64 = 150;
    let ends = domain.segments.iter().flat_map(|segment| [segment.run.first, segment.run.last]);
    let largest = problem.format.ordinal(problem.format.max_value());
    let mut borders = ends.chain(domain.singular.iter().copied()).filter(|end| end.abs() < largest);
    symmetry != Symmetry::OddPlusConstant
        && borders.all(|ordinal| {
            let value = |ordinal| problem.value_at(problem.format.value_at(ordinal), 256);
            match (value(ordinal), value(-ordinal)) {
                (Ok(right), Ok(left)) => {
                    let mismatch =
                        if symmetry == Symmetry::Odd { &right + &left } else { &right - &left };
                    mismatch.ball.abs_upper() <= right.ball.abs_lower().mul_pow2(-EQUAL_BITS)
                }
                (right, left) => right.err() == left.err(),
            }
        })
}

/// Extends an error bound to the special values, which are rounded to nearest unless they are exact.
/// It fails if the bound then exceeds the tolerance.
fn with_special_errors(
    problem: &FunctionProblem,
    special: &[SpecialValue],
    mut max_error: Magnitude,
) -> Result<Magnitude, FunctionError> {
    for &SpecialValue { x, result } in
        special.iter().filter(|value| value.x.is_finite() && value.result.is_finite())
    {
        let (abs, measure) = (Magnitude::from_f64(result), problem.measure);
        let is_exact = problem
            .value_at(x, 128)
            .is_ok_and(|value| value.to_rational() == Some(super::approximant::exact(result)));
        let half_ulp = problem
            .format
            .max_rounding_error(abs.max(Magnitude::from_f64(problem.format.min_normal())));
        let rounding = match measure.unit {
            _ if is_exact => Magnitude::ZERO,
            ErrorUnit::Ulps(_) => Magnitude::power_of_two(-1),
            _ => {
                half_ulp.mul_pow2(i64::from(abs == abs.next_power_of_two()))
                    * measure.divisor(abs.sub_down(half_ulp)).recip()
            }
        };
        max_error = max_error.max(rounding);
    }
    if max_error > problem.tolerance {
        return Err(problem.unreachable());
    }
    Ok(max_error)
}
