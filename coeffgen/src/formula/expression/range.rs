//! An expression in plain interval arithmetic, which needs no smoothness and sees no cancellation.

use std::cell::Cell;
use std::cmp::{Ordering, max_by};

use num_traits::Zero;

use super::{Arithmetic, ArithmeticResult, DensePolynomial, Expression};
use crate::formula::Real;
use crate::formula::functions::Function;
use crate::formula::syntax::ComparisonOperator;
use crate::numbers::{Ball, EvaluationError, Interval, Magnitude, Rational, to_rational};

struct IntervalArithmetic<'a> {
    x: &'a Interval,
    /// Bit k is the branch for the k-th `if` that may go either way.
    branches: u32,
    forks: Cell<u32>,
}

/// So many of those are followed each way to the end. The branches of any more are merged at once.
const MOST_FORKS: u32 = 3;

impl Expression {
    pub fn range(&self, x: &Interval) -> Result<Interval, EvaluationError> {
        let run = |branches| {
            let over = IntervalArithmetic { x, branches, forks: Cell::new(0) };
            // A branch may fail only where it is not taken.
            let range = self.evaluate(&over);
            let forks = over.forks.get();
            Ok((
                range.map_err(
                    |failure| if forks > 0 { EvaluationError::Undecided } else { failure },
                )?,
                forks,
            ))
        };
        let ((mut whole, mut forks), mut branches) = (run(0)?, 1);
        while branches < 1 << forks {
            let (range, own) = run(branches)?;
            (whole, forks, branches) = (whole.hull(&range), forks.max(own), branches + 1);
        }
        Ok(whole)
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

    fn sign(&self, a: &Interval) -> Result<Ordering, EvaluationError> {
        let side = a.low.cmp_zero()?;
        if a.high.cmp_zero()? == side { Ok(side) } else { Err(EvaluationError::Undecided) }
    }

    fn max(&self, a: Interval, b: Interval) -> ArithmeticResult<Self> {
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
        if let Ok(side) = self.sign(&test) {
            return branch(comparison.holds(side));
        }
        let fork = self.forks.get();
        if fork == MOST_FORKS {
            return Ok(branch(true)?.hull(&branch(false)?));
        }
        self.forks.set(fork + 1);
        branch(self.branches >> fork & 1 == 1)
    }

    fn polynomial(&self, polynomial: &DensePolynomial, a: Interval) -> ArithmeticResult<Self> {
        let (a, horner) =
            (a.to_ball().require_finite()?, polynomial.taylor_coefficients(&a.to_ball()));
        let spread = horner[1..]
            .iter()
            .rev()
            .fold(Magnitude::ZERO, |sum, c| (sum + c.abs_upper()) * a.radius());
        Interval::from_ball(&horner[0].clone().widened(spread))
    }
}
