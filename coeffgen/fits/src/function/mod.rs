//! A fast function for every float, with a proven error bound, from any formula.
//!
//! A formula, a float format, an interval and a tolerance go in, and a [`Routine`] without branches
//! comes out. The stages are those that the author of a mathematical library follows by hand (Muller,
//! *Elementary Functions: Algorithms and Implementation*):
//!
//! 1. `domain` finds where the formula is defined and where its branches change, and `special_values`
//!    and `limits` find the results at its poles and at ±∞. An odd or even formula is folded onto |x|,
//!    and `periodic` reduces one with a rational period to that period. `pole_lattice` deals with
//!    the endless poles of Γ.
//! 2. `rewrite` writes the formula in several equivalent forms, as graphs of arithmetic and kernels.
//!    Where those cancel or overflow, `cancellation`, `leading_term` and `inner_fit` give further ones.
//! 3. `cover` and `plan` give each region of the floats a form, a tail, a `direct_fit` or `pieces`.
//! 4. `plan_kernels` orders argument reductions with their polynomials from `kernel`, which proves each.
//! 5. `propagation` carries those errors through the forms, on subintervals that cover every float.
//! 6. `range` decides whether the result needs a clamp, and `assemble` writes the routine.
//!
//! If that misses the tolerance, `most_accurate` goes through the same stages for the least error.
//!
//! The choices in stages 2 and 3 are heuristic. The bound rests on exact identities, on the prover,
//! on the rounding analysis of routines, on the lemmas of the kernels, and on stage 5.
//!
//! A small float such as `f16` needs none of this: `pattern_table` lists all its results.

mod approximant;
mod assemble;
mod cancellation;
mod constant;
mod cover;
mod direct_fit;
mod domain;
mod floats;
mod gaps;
mod goal;
mod graph;
mod greedy_cover;
mod identities;
mod inner_fit;
mod join;
mod kernel;
mod leading_term;
mod limits;
mod most_accurate;
mod near_tie;
mod notation;
mod pattern_point;
mod pattern_table;
mod periodic;
mod pieces;
mod plan;
mod plan_kernels;
mod pole_lattice;
mod probes;
mod propagation;
mod range;
mod resolution;
mod rewrite;
mod sign_change;
mod smooth_part;
mod special_identities;
mod special_values;
mod survey;
mod terms;
#[cfg(test)]
mod tests;
mod wide;
mod wide_float;

use self::domain::FormulaDomain;
use self::floats::FloatRun;
use self::goal::AccuracyGoal;
use self::kernel::KernelFitCache;
use self::limits::Approach;
pub use self::pattern_table::PatternProblem;
use self::periodic::ExactPeriod;
use self::plan::{FunctionPlan, PlanAim};
use self::pole_lattice::PoleLattice;
use self::special_values::SpecialValue;
pub(crate) use self::survey::{branch_starts, tail_range};
use super::error_measure::{ErrorMeasure, ErrorUnit};
use super::routine::{Routine, ScalarValue};
use crate::collect::CollectVec;
use crate::formula::{Expression, Real, Symbolic, Symmetry};
use crate::numbers::{EvaluationError, FloatFormat, Magnitude};
use crate::work::WorkLimitError;

/// One end of the interval of a function.
#[derive(Clone)]
pub struct FunctionEnd {
    /// The first or the last argument. It is infinite if the interval reaches beyond every float.
    pub float: f64,
    /// The end as it was given, if it is finite.
    pub exact: Option<Symbolic>,
}

impl FunctionEnd {
    /// Returns whether the end is itself a finite float.
    fn is_exact(&self) -> bool {
        self.float.is_finite() && self.exact == Some(approximant::exact(self.float).into())
    }
}

#[derive(Clone)]
pub struct FunctionProblem<'a> {
    pub formula: &'a Expression,
    /// The type of the argument and of the result.
    pub format: FloatFormat,
    pub ends: [FunctionEnd; 2],
    /// Unless it is absolute, its floor must be at least the least normal number.
    pub measure: ErrorMeasure,
    pub tolerance: Magnitude,
    /// The most pieces that a table may have. With 0, no table is tried.
    pub max_pieces: usize,
}

pub struct FunctionSolution {
    pub routine: Routine,
    /// The rows of the table that the routine reads. Most functions have none.
    pub rows: Vec<Vec<ScalarValue>>,
    /// A proven bound on the error at every argument, in the problem's measure.
    pub max_error: Magnitude,
    /// A sentence that says how the function is computed.
    pub method: String,
    /// The symmetry that the function has exactly.
    pub symmetry: Option<Symmetry>,
}

#[derive(Clone, Debug)]
pub enum FunctionError {
    /// The formula is defined at no float of the interval.
    EmptyDomain,
    /// The formula's branches or its domain change too often.
    TooManySegments,
    /// Which branch applies near x, or the value or the limit at x, could not be decided.
    Undecided {
        x: f64,
    },
    /// No method met the tolerance for the arguments from `low` to `high`.
    Unreachable {
        low: f64,
        high: f64,
    },
    WorkLimit,
}

impl From<WorkLimitError> for FunctionError {
    fn from(_: WorkLimitError) -> Self {
        Self::WorkLimit
    }
}

impl FunctionProblem<'_> {
    /// Returns the error beyond which a function is of no use: a tenth, in the problem's unit.
    pub fn useless_tolerance(&self) -> Magnitude {
        let tenth = Magnitude::from_f64(0.1);
        match self.measure.unit {
            ErrorUnit::Ulps(format) => tenth.mul_pow2(format.precision()),
            _ => tenth,
        }
    }

    /// Returns the error that says that the tolerance is out of reach, and names no particular arguments.
    fn unreachable(&self) -> FunctionError {
        FunctionError::Unreachable { low: self.ends[0].float, high: self.ends[1].float }
    }

    /// Returns the formula's value at a finite float. At an end, a limit is taken from inside.
    fn value_at(&self, x: f64, bits: u32) -> Result<Real, EvaluationError> {
        let largest = self.format.max_value();
        let end = |side: usize| {
            Symbolic::from(approximant::exact(self.ends[side].float.clamp(-largest, largest)))
        };
        self.formula.value_in_interval(&approximant::exact(x).into(), [&end(0), &end(1)], bits)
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
            .is_ok_and(|value| value.to_rational() == Some(approximant::exact(result)));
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

/// What is known of a formula before any tolerance is considered.
pub struct FormulaAnalysis {
    domain: FormulaDomain,
    symmetry: Option<Symmetry>,
    special: Vec<SpecialValue>,
    /// If there is a period, the fields above describe the formula on one period only.
    period: Option<ExactPeriod>,
    /// If there is a period, the results at the singular ends of the whole interval.
    singular_ends: Vec<SpecialValue>,
    kernel_fits: KernelFitCache,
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

    fn finish(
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
