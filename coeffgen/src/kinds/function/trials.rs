//! Runs the trials behind the advice in a refusal, and searches for the least tolerance that can be met.
//!
//! The trials share an allowance of work with the search that failed. So a refusal is prompt however
//! long that search took, and its advice is the same on every machine.

use super::FunctionSpec;
use crate::maths::error_measure::ErrorUnit;
use crate::numbers::{DecimalBound, Magnitude, Rational, parse};
use crate::work::{self, Allowance};

/// Optional trials stop when the whole request has taken this much work, in nominal nanoseconds.
const REFUSAL_NANOSECONDS: u64 = 1_600_000_000;

/// While no way out is known they stop later, and they get the second amount in any case.
const FIRST_ADVICE_END_NANOSECONDS: u64 = 2_400_000_000;
const FIRST_ADVICE_NANOSECONDS: u64 = 600_000_000;

/// The most accurate function is given up after this much work. That of a special function in `f64` takes
/// up to three quarters of it.
const MOST_ACCURATE_NANOSECONDS: u64 = 3_000_000_000;

/// The most work for one trial that can only improve on a known way out.
const OPTIONAL_TRIAL_NANOSECONDS: u64 = 700_000_000;

/// A series of trials gets at most one of this many parts of the request's allowance. That matters in a
/// macro, which runs unoptimised and takes about a second for such a part.
const PARTS_OF_ALLOWANCE: u64 = 32;

/// The bisection for the least tolerance stops once it is known within this ratio.
const BEST_TOLERANCE_RATIO: f64 = 1.1;

/// There is no time for many failures that take this much work. After one, the next trial is larger by at
/// least the ratio below.
const SLOW_FAILURE_NANOSECONDS: u64 = 400_000_000;
const RATIO_AFTER_SLOW_FAILURE: f64 = 4096.0;

/// A failure costs more than a success, so no trial is below the best tolerance by more than this ratio.
const MAX_TIGHTENING_RATIO: f64 = 16.0;

/// A proven bound is raised by 2 to minus this power, which covers the margin that a request's tolerance
/// loses before the search.
const BOUND_MARGIN_BITS: i64 = 16;

/// The work that is set aside for a series of trials.
#[derive(Clone, Copy)]
pub(super) struct TrialBudget {
    /// The trials stop when the request has taken this much work.
    end: u64,
    per_trial: u64,
}

impl TrialBudget {
    /// Returns the budget for finding a way out while none is known.
    pub fn for_first_advice(spec: &FunctionSpec) -> Self {
        let left = FIRST_ADVICE_END_NANOSECONDS.saturating_sub(work::spent());
        Self::new(spec, left.max(FIRST_ADVICE_NANOSECONDS), u64::MAX)
    }

    /// Returns the budget for making the most accurate function.
    pub fn for_most_accurate(spec: &FunctionSpec) -> Self {
        Self::new(spec, MOST_ACCURATE_NANOSECONDS, u64::MAX)
    }

    /// Returns the budget for finding a better way out, or another one.
    pub fn for_more_advice(spec: &FunctionSpec) -> Self {
        Self::new(
            spec,
            REFUSAL_NANOSECONDS.saturating_sub(work::spent()),
            OPTIONAL_TRIAL_NANOSECONDS,
        )
    }

    fn new(spec: &FunctionSpec, nanoseconds: u64, per_trial: u64) -> Self {
        let most = spec.budget.allowance.nanoseconds / PARTS_OF_ALLOWANCE;
        Self { end: work::spent() + nanoseconds.min(most), per_trial }
    }

    fn left(self) -> u64 {
        self.end.saturating_sub(work::spent())
    }

    /// Runs one trial, and gives `None` if it runs out of work.
    pub fn run<R>(self, trial: impl FnOnce() -> R) -> Option<R> {
        let nanoseconds = Some(self.left().min(self.per_trial)).filter(|&left| left > 0)?;
        work::attempt(Allowance { nanoseconds, bytes: u64::MAX }, trial).ok().flatten()
    }
}

/// A tolerance of two significant digits, which a message can state exactly.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) struct ShortTolerance(f64);

impl ShortTolerance {
    /// Rounds a finite, positive number up.
    pub fn at_least(tolerance: f64) -> Self {
        // A decimal such as 1e-6 may be slightly below its float, and is not to be rounded up for that.
        let digits = DecimalBound::upper(Magnitude::from_f64(tolerance.next_down()), 2);
        Self(digits.to_string().parse().expect("it is a decimal"))
    }

    /// Returns the least tolerance that a function with this proven bound meets.
    pub fn met_by(bound: Magnitude) -> Self {
        let bound = bound + bound.mul_pow2(-BOUND_MARGIN_BITS);
        Self::at_least(bound.to_f64().max(f64::MIN_POSITIVE))
    }

    /// Returns the number that the request reads from the tolerance's text.
    pub fn value(self) -> Rational {
        parse::number(&format!("{:e}", self.0)).expect("it is a decimal")
    }

    /// Returns the tolerance as the user should type it, which for ulps is with their suffix.
    pub fn text(self, unit: ErrorUnit) -> String {
        match unit {
            ErrorUnit::Ulps(_) => format!("{}ulp", self.0),
            _ => format!("{:e}", self.0),
        }
    }
}

/// The search for the least tolerance that can be met. Its result is exactly a request that succeeded.
pub(super) struct ToleranceSearch<'a> {
    /// Returns whether a function is found and proven for a tolerance.
    pub is_met: &'a dyn Fn(ShortTolerance) -> bool,
    /// The largest tolerance that has failed, or that is certain to.
    pub failed: f64,
    pub best: Option<ShortTolerance>,
}

impl ToleranceSearch<'_> {
    /// Tries `trial`, and then raises it by `factor`, by its square and so on, until it is met. A function
    /// with an error beyond `useless` is not looked for.
    pub fn loosen(&mut self, budget: TrialBudget, mut trial: f64, mut factor: f64, useless: f64) {
        while self.best.is_none() && self.failed < useless && budget.left() > 0 {
            let before = work::spent();
            self.attempt(budget, ShortTolerance::at_least(trial.min(useless)));
            if work::spent() - before > SLOW_FAILURE_NANOSECONDS {
                factor = factor.max(RATIO_AFTER_SLOW_FAILURE);
            }
            if trial >= useless {
                break;
            }
            (trial, factor) = (trial * factor, factor * factor);
        }
    }

    /// Lowers the best tolerance by bisection on a logarithmic scale.
    pub fn tighten(&mut self, budget: TrialBudget) {
        while let Some(best @ ShortTolerance(met)) = self.best.filter(|_| budget.left() > 0) {
            let middle = (met.sqrt() * self.failed.sqrt()).max(met / MAX_TIGHTENING_RATIO);
            let trial = ShortTolerance::at_least(middle);
            if met <= self.failed * BEST_TOLERANCE_RATIO || trial >= best {
                break;
            }
            self.attempt(budget, trial);
        }
    }

    fn attempt(&mut self, budget: TrialBudget, tolerance: ShortTolerance) {
        match budget.run(|| (self.is_met)(tolerance)) {
            Some(true) => self.best = Some(tolerance),
            _ => self.failed = tolerance.0,
        }
    }
}
