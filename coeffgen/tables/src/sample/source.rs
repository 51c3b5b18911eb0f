//! Presents a formula's values on a grid of indices to the precision loop.
//!
//! The precision loop rounds a table entry correctly by asking for enclosures of rising precision
//! until one decides the rounding. This file supplies those enclosures for `sample`. It also keeps
//! the last exact value, which decides zeros and ties, and the last error, which a message needs.

use super::SampleGrid;
use crate::formula::point::{Exactness, IndexEvaluationError, IndexEvaluator};
#[cfg(feature = "special")]
use crate::formula::syntax::ImplicitForm;
use crate::formula::{Real, SyntaxNode};
use crate::numbers::precision::{EnclosureSource, MIN_PRECISION_LIMIT, usual_precision_limits};
use crate::numbers::{Ball, Rational};

/// The cost of an integral grows with about the cube of the precision. So a formula that has one is
/// taken to be a tie at this precision, or at twice the initial one if that is more.
#[cfg(feature = "special")]
const INTEGRAL_TIE_BITS: u32 = 512;

impl SampleGrid<'_> {
    /// Returns the least precision at which an entry of this formula is taken to be a tie.
    #[cfg_attr(not(feature = "special"), allow(unused_variables, reason = "it has no integral"))]
    pub fn least_tie_bits(tree: &SyntaxNode) -> u32 {
        #[cfg(feature = "special")]
        if tree.find_form(|form| matches!(form, ImplicitForm::Integral { .. })).is_some() {
            return INTEGRAL_TIE_BITS;
        }
        MIN_PRECISION_LIMIT
    }
}

/// The source of enclosures for the entries of a [`SampleGrid`], by their flat index.
pub(super) struct FormulaSource<'a> {
    grid: &'a SampleGrid<'a>,
    evaluator: IndexEvaluator,
    /// The least precision at which an entry is taken to be a tie.
    tie_bits: u32,
    /// The index of the entry that was evaluated last, and its value if it had one.
    last: Option<(usize, Option<Real>)>,
    /// The reason why the last evaluation failed, if it did.
    pub error: Option<IndexEvaluationError>,
}

impl<'a> FormulaSource<'a> {
    pub fn new(grid: &'a SampleGrid<'a>) -> Self {
        Self {
            grid,
            evaluator: IndexEvaluator::new(),
            tie_bits: SampleGrid::least_tie_bits(grid.tree),
            last: None,
            error: None,
        }
    }

    /// Encloses an entry with a working precision of `bits`. A failure gives an indeterminate ball.
    fn evaluate(&mut self, index: usize, bits: u32, exactness: Exactness) -> Ball {
        let value =
            self.evaluator.value(self.grid.tree, &self.grid.indices(index), bits, exactness);
        self.error = value.as_ref().err().cloned();
        let value = value.ok();
        // Terms that cancel in the ball may have been simplified away in the exact form, which then
        // gives the narrower enclosure.
        let from_exact_form = |value: &Real| {
            let ball = value.exact.as_ref()?.ball(bits).ok()?;
            (ball.radius() < value.ball.radius()).then_some(ball)
        };
        let ball = value
            .as_ref()
            .map(|value| from_exact_form(value).unwrap_or_else(|| value.ball.clone()));
        self.last = Some((index, value));
        ball.unwrap_or_else(|| Ball::indeterminate(bits))
    }
}

impl EnclosureSource for FormulaSource<'_> {
    /// Encloses an entry. Exact arithmetic is slow and most entries do not need it, so it is used
    /// only from the second attempt on.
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

    fn precision_limits(&self, initial_bits: u32) -> [u32; 2] {
        if self.tie_bits == MIN_PRECISION_LIMIT {
            return usual_precision_limits(initial_bits);
        }
        let tie_limit = self.tie_bits.max(2 * initial_bits);
        [tie_limit, 2 * tie_limit]
    }

    fn is_undefined(&self) -> bool {
        self.error.as_ref().is_some_and(|error| !error.is_undecided())
    }

    fn enclose_unproven(&mut self, index: usize, bits: u32) -> Option<Ball> {
        Some(self.evaluate(index, bits, Exactness::AssumeIntegers))
    }
}
