//! An expression in plain interval arithmetic, which needs no smoothness and sees no cancellation.

use std::cell::Cell;
use std::cmp::{Ordering, max_by};

use super::{Arithmetic, Dense, Expression, Outcome};
use crate::formula::Real;
use crate::formula::functions::Function;
use crate::formula::syntax::Comparison;
use crate::numbers::{Ball, Failure, Interval, Magnitude, Rational, whole};

struct Over<'a> {
    x: &'a Interval,
    /// Bit k is the branch for the k-th `if` that may go either way.
    branches: u32,
    forks: Cell<u32>,
}

/// So many of those are followed each way to the end. The branches of any more are merged at once.
const MOST_FORKS: u32 = 3;

impl Expression {
    pub fn range(&self, x: &Interval) -> Result<Interval, Failure> {
        let run = |branches| {
            let over = Over { x, branches, forks: Cell::new(0) };
            // A branch may fail only where it is not taken.
            let range = self.evaluate(&over);
            let forks = over.forks.get();
            Ok((range.map_err(|failure| if forks > 0 { Failure::Unsure } else { failure })?, forks))
        };
        let ((mut whole, mut forks), mut branches) = (run(0)?, 1);
        while branches < 1 << forks {
            let (range, own) = run(branches)?;
            (whole, forks, branches) = (whole.hull(&range), forks.max(own), branches + 1);
        }
        Ok(whole)
    }
}

impl Arithmetic for Over<'_> {
    type Value = Interval;

    fn bits(&self) -> u32 {
        self.x.low.bits()
    }

    fn variable(&self) -> Interval {
        self.x.clone()
    }

    fn constant(&self, value: &Real) -> Outcome<Self> {
        Interval::around(&value.ball)
    }

    fn negative(&self, a: Interval) -> Interval {
        a.negated()
    }

    fn sum(&self, a: Interval, b: Interval) -> Outcome<Self> {
        a.plus(&b)
    }

    fn product(&self, a: Interval, b: Interval) -> Outcome<Self> {
        a.times(&b)
    }

    fn quotient(&self, a: Interval, b: Interval) -> Outcome<Self> {
        a.times(&b.power(&whole(-1))?)
    }

    fn power(&self, a: Interval, exponent: &Rational) -> Outcome<Self> {
        a.power(exponent)
    }

    fn call(&self, function: &'static Function, a: Interval) -> Outcome<Self> {
        function.range(&a)
    }

    fn sign(&self, a: &Interval) -> Result<Ordering, Failure> {
        let side = a.low.side()?;
        if a.high.side()? == side { Ok(side) } else { Err(Failure::Unsure) }
    }

    fn max(&self, a: Interval, b: Interval) -> Outcome<Self> {
        Ok(Interval {
            low: max_by(a.low, b.low, Ball::compare),
            high: max_by(a.high, b.high, Ball::compare),
        })
    }

    fn abs(&self, a: Interval) -> Outcome<Self> {
        Ok(a.abs())
    }

    fn choice(
        &self,
        test: Interval,
        comparison: Comparison,
        branch: &dyn Fn(bool) -> Outcome<Self>,
    ) -> Outcome<Self> {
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

    fn polynomial(&self, polynomial: &Dense, a: Interval) -> Outcome<Self> {
        let (a, horner) = (a.ball().known()?, polynomial.about(&a.ball()));
        let spread =
            horner[1..].iter().rev().fold(Magnitude::ZERO, |sum, c| (sum + c.upper()) * a.radius());
        Interval::around(&horner[0].clone().widened(spread))
    }
}
