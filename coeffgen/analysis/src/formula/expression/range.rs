//! Encloses the range of an expression by plain interval arithmetic.
//!
//! This needs no smoothness, so the prover falls back on it around kinks and jumps. It does not see
//! cancellation, as x - x on [0, 1] becomes [-1, 1], so it is useful only on narrow intervals.
//!
//! An `if` whose comparison may go either way on the interval is called a fork. The whole expression
//! is evaluated once for each combination of branches at the first few forks, and the results are
//! joined. That keeps a quotient such as 1/if(x < 0, -1, 1) away from zero.

use std::cell::Cell;
use std::cmp::{Ordering, max_by};

use num_traits::Zero;

use super::{Arithmetic, ArithmeticResult, DensePolynomial, Expression};
use crate::formula::Real;
use crate::formula::functions::Function;
use crate::formula::syntax::ComparisonOperator;
use crate::numbers::{Ball, EvaluationError, Interval, Magnitude, Rational, to_rational};

/// Each fork doubles the number of evaluations, so only this many are followed separately. At any
/// later fork, the two branches are joined at once, which is valid but less tight.
const MAX_FORKS: u32 = 3;

/// Interval arithmetic over `x`, for one combination of branches.
struct IntervalArithmetic<'a> {
    x: &'a Interval,
    /// Bit k says whether the comparison is taken to hold at the k-th fork.
    branch_mask: u32,
    /// The number of forks that this evaluation has followed so far.
    forks_met: Cell<u32>,
}

impl Expression {
    /// Returns an interval that contains the value for every argument in `x`.
    pub fn range(&self, x: &Interval) -> Result<Interval, EvaluationError> {
        let (mut range, mut max_forks) = self.range_of_branches(x, 0)?;
        let mut branch_mask = 1;
        // A branch may lead to further forks, so the number of combinations can grow as they are tried.
        while branch_mask < 1 << max_forks {
            let (branch_range, forks) = self.range_of_branches(x, branch_mask)?;
            range = range.hull(&branch_range);
            max_forks = max_forks.max(forks);
            branch_mask += 1;
        }
        Ok(range)
    }

    /// Returns the range for one combination of branches, and the number of forks that it met.
    fn range_of_branches(
        &self,
        x: &Interval,
        branch_mask: u32,
    ) -> Result<(Interval, u32), EvaluationError> {
        let arithmetic = IntervalArithmetic { x, branch_mask, forks_met: Cell::new(0) };
        match (self.evaluate(&arithmetic), arithmetic.forks_met.get()) {
            (Ok(range), forks) => Ok((range, forks)),
            (Err(failure), 0) => Err(failure),
            // The branch may have failed only for arguments at which it is not really taken.
            (Err(_), _) => Err(EvaluationError::Undecided),
        }
    }
}

impl Arithmetic for IntervalArithmetic<'_> {
    type Value = Interval;

    fn bits(&self) -> u32 {
        self.x.low.bits()
    }

    fn variable(&self) -> Interval {
        self.x.clone()
    }

    fn constant(&self, value: &Real) -> ArithmeticResult<Self> {
        Interval::from_ball(&value.ball)
    }

    fn negative(&self, a: Interval) -> Interval {
        a.negated()
    }

    fn sum(&self, a: Interval, b: Interval) -> ArithmeticResult<Self> {
        a.plus(&b)
    }

    fn product(&self, a: Interval, b: Interval) -> ArithmeticResult<Self> {
        a.times(&b)
    }

    fn quotient(&self, a: Interval, b: Interval) -> ArithmeticResult<Self> {
        a.times(&b.pow_rational(&to_rational(-1))?)
    }

    fn power(&self, a: Interval, exponent: &Rational) -> ArithmeticResult<Self> {
        if exponent.is_zero() {
            // The power 0 is 1 even if the base is 0.
            return Interval::from_ball(&Ball::integer(1, self.bits()));
        }
        a.pow_rational(exponent)
    }

    fn call(&self, function: &'static Function, a: Interval) -> ArithmeticResult<Self> {
        function.range(&a)
    }

    #[cfg(feature = "special")]
    fn implicit(&self, function: &super::ImplicitFunction, a: Interval) -> ArithmeticResult<Self> {
        function.range(&a.low.into(), &a.high.into())
    }

    fn sign(&self, a: &Interval) -> Result<Ordering, EvaluationError> {
        let sign = a.low.cmp_zero()?;
        if a.high.cmp_zero()? == sign { Ok(sign) } else { Err(EvaluationError::Undecided) }
    }

    fn max(&self, a: Interval, b: Interval) -> ArithmeticResult<Self> {
        // The ends of an interval have no radius, so comparing their midpoints is exact.
        Ok(Interval {
            low: max_by(a.low, b.low, Ball::cmp_midpoints),
            high: max_by(a.high, b.high, Ball::cmp_midpoints),
        })
    }

    fn abs(&self, a: Interval) -> ArithmeticResult<Self> {
        Ok(a.abs())
    }

    fn conditional(
        &self,
        test: Interval,
        comparison: ComparisonOperator,
        branch: &dyn Fn(bool) -> ArithmeticResult<Self>,
    ) -> ArithmeticResult<Self> {
        if let Ok(sign) = self.sign(&test) {
            return branch(comparison.holds(sign));
        }
        let fork = self.forks_met.get();
        if fork == MAX_FORKS {
            return Ok(branch(true)?.hull(&branch(false)?));
        }
        self.forks_met.set(fork + 1);
        branch((self.branch_mask >> fork) & 1 == 1)
    }

    /// With Taylor coefficients c_k at the midpoint of an argument of radius r, the polynomial stays
    /// within Σ |c_k| r^k of c_0, where the sum starts at k = 1.
    fn polynomial(&self, polynomial: &DensePolynomial, a: Interval) -> ArithmeticResult<Self> {
        let radius = a.to_ball().require_finite()?.radius();
        let coefficients = polynomial.taylor_coefficients(&a.to_ball());
        let horner_step = |sum: Magnitude, c: &Ball| (sum + c.abs_upper()) * radius;
        let deviation = coefficients[1..].iter().rev().fold(Magnitude::ZERO, horner_step);
        Interval::from_ball(&coefficients[0].clone().widened(deviation))
    }
}
