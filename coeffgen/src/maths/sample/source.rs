//! A formula's entries, for the precision loop.

use super::SampleGrid;
use crate::formula::Real;
use crate::formula::point::{Exactness, IndexEvaluationError, IndexEvaluator};
use crate::numbers::precision::EnclosureSource;
use crate::numbers::{Ball, Rational};

pub(super) struct FormulaSource<'a> {
    lattice: &'a SampleGrid<'a>,
    point: IndexEvaluator,
    /// The entry that was asked for last, and its value.
    last: Option<(usize, Option<Real>)>,
    /// Why that has none.
    pub gap: Option<IndexEvaluationError>,
}

impl<'a> FormulaSource<'a> {
    pub fn new(lattice: &'a SampleGrid<'a>) -> Self {
        Self { lattice, point: IndexEvaluator::new(), last: None, gap: None }
    }

    fn evaluate(&mut self, index: usize, bits: u32, care: Exactness) -> Ball {
        let value = self.point.value(self.lattice.tree, &self.lattice.indices(index), bits, care);
        self.gap = value.as_ref().err().cloned();
        let value = value.ok();
        // The exact form may have lost what cancels in the ball.
        let simplified = |value: &Real| {
            let ball = value.exact.as_ref()?.ball(bits).ok()?;
            (ball.radius() < value.ball.radius()).then_some(ball)
        };
        let ball =
            value.as_ref().map(|value| simplified(value).unwrap_or_else(|| value.ball.clone()));
        self.last = Some((index, value));
        ball.unwrap_or_else(|| Ball::indeterminate(bits))
    }
}

impl EnclosureSource for FormulaSource<'_> {
    /// Most entries need no exact value, so the first try has none.
    fn enclose(&mut self, index: usize, bits: u32) -> Ball {
        let is_first = self.last.as_ref().is_none_or(|(last, _)| *last != index);
        self.evaluate(index, bits, if is_first { Exactness::BallsOnly } else { Exactness::Exact })
    }

    fn rational(&mut self, _: usize, _: &Ball) -> Option<Rational> {
        self.last.as_ref()?.1.as_ref()?.to_rational()
    }

    fn is_pointwise(&self) -> bool {
        true
    }

    fn is_undefined(&self) -> bool {
        self.gap.as_ref().is_some_and(|gap| !gap.is_undecided())
    }

    fn enclose_unproven(&mut self, index: usize, bits: u32) -> Option<Ball> {
        Some(self.evaluate(index, bits, Exactness::AssumeIntegers))
    }
}
