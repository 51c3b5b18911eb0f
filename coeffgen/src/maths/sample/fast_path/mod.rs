//! The tuned path: short fractions, and double-doubles with a running bound.
//!
//! It gives an entry only where its bound proves the rounding, and leaves every other to balls. So
//! the output never depends on which of them ran.

mod double_ball;
mod number;
mod program;
mod range_reduction;
mod taylor_cache;
mod taylor_piece;

use std::cmp::Ordering;

use double_ball::DoubleBall;
use number::FastNumber;
pub(super) use program::FastProgram;
use program::{BITS, FastNode};
use range_reduction::ReducedCall;
pub(super) use taylor_cache::SharedTaylorCache;
use taylor_cache::TaylorCache;

use crate::formula::SyntaxNode;
use crate::formula::point::{Exactness, FoldCache, IndexEvaluator};
use crate::formula::syntax::{Fold, IntegerRounding};
use crate::maths::{RoundedValue, Rounding};
use crate::numbers::FloatFormat;
use crate::work;

pub(super) struct FastEvaluator<'a> {
    program: &'a FastProgram<'a>,
    pieces: TaylorCache<'a>,
    /// By slot.
    variables: Vec<i64>,
    /// For each fold. A total that has overflowed is `None`, and is carried along as that.
    totals: Vec<Option<FoldCache<Option<FastNumber>>>>,
    balls: IndexEvaluator,
}

impl<'a> FastEvaluator<'a> {
    pub fn new(program: &'a FastProgram<'a>, atlas: &'a SharedTaylorCache) -> Self {
        Self {
            program,
            pieces: TaylorCache::new(atlas, program.sites),
            variables: vec![0; 2],
            totals: program.folds.iter().map(|fold| Some(FoldCache::new(fold))).collect(),
            balls: IndexEvaluator::new(),
        }
    }

    /// Whether double-doubles are precise enough for a type.
    pub fn serves(rounding: Rounding) -> bool {
        !matches!(rounding, Rounding::FloatPair(FloatFormat::F64) | Rounding::Decimal { .. })
    }

    #[inline]
    pub fn entry(&mut self, indices: [i64; 2], rounding: Rounding) -> Option<RoundedValue> {
        self.value(indices)?.round(rounding)
    }

    #[inline]
    fn value(&mut self, [n, m]: [i64; 2]) -> Option<FastNumber> {
        work::charge(self.program.cost);
        (self.variables[0], self.variables[1]) = (n, m);
        self.step(&self.program.root)
    }

    /// Leaves are most of the steps, and need no call.
    #[inline(always)]
    fn step(&mut self, step: &FastNode) -> Option<FastNumber> {
        match step {
            FastNode::Constant(value) => *value,
            FastNode::Variable(slot) => Some(FastNumber::integer(self.variables[*slot])),
            _ => self.branch(step),
        }
    }

    fn branch(&mut self, step: &FastNode) -> Option<FastNumber> {
        match step {
            FastNode::Constant(_) | FastNode::Variable(_) => unreachable!("these are leaves"),
            FastNode::Negative(inner) => Some(self.step(inner)?.negated()),
            FastNode::Sum(terms) => {
                let mut sum = self.step(&terms[0].0)?;
                for (term, is_subtracted) in &terms[1..] {
                    let term = self.step(term)?;
                    sum = sum.plus(if *is_subtracted { term.negated() } else { term })?;
                }
                Some(sum)
            }
            FastNode::Product(factors) => {
                let mut product = self.step(&factors[0].0)?;
                for (factor, divides) in &factors[1..] {
                    let factor = self.step(factor)?;
                    product =
                        product.times(if *divides { factor.reciprocal()? } else { factor })?;
                }
                Some(product)
            }
            FastNode::Call(call, argument) => call.at(self.step(argument)?, &mut self.pieces),
            FastNode::Power(power) => {
                let [base, exponent] = self.both(&power.0)?;
                self.power(base, exponent, &power.1)
            }
            FastNode::Abs(inner) => {
                self.step(inner).map(|x| extreme(x, x.negated(), Ordering::Greater))?
            }
            FastNode::Extreme(side, both) => self.both(both).map(|[x, y]| extreme(x, y, *side))?,
            FastNode::If(comparison, parts) => {
                let [left, right, then, otherwise] = &**parts;
                let side = self.step(left)?.plus(self.step(right)?.negated())?.sign()?;
                self.step(if comparison.holds(side) { then } else { otherwise })
            }
            FastNode::Whole(way, x) => self.step(x)?.whole(*way).map(FastNumber::integer),
            FastNode::Mod(both) => {
                let [n, k] = self.both(both)?;
                let times = n.times(k.reciprocal()?)?.whole(IntegerRounding::Floor)?;
                n.plus(k.times(FastNumber::integer(times))?.negated())
            }
            FastNode::Fold(fold, position, parts) => self.fold(fold, *position, parts),
            FastNode::Slow(node) => self.by_balls(node).ok()?,
        }
    }

    fn both(&mut self, [x, y]: &[FastNode; 2]) -> Option<[FastNumber; 2]> {
        Some([self.step(x)?, self.step(y)?])
    }

    fn power(
        &mut self,
        base: FastNumber,
        exponent: FastNumber,
        [log, exp]: &[ReducedCall; 2],
    ) -> Option<FastNumber> {
        match exponent.to_integer() {
            Some(exponent) => base.power(exponent),
            None if base.is_zero() => exponent.sign()?.is_gt().then_some(base),
            None => exp.at(log.at(base, &mut self.pieces)?.times(exponent)?, &mut self.pieces),
        }
    }

    /// Fails if there is no value, and gives `None` if it overflows.
    fn by_balls(&mut self, node: &SyntaxNode) -> Result<Option<FastNumber>, ()> {
        let mut value = self.balls.value(node, &self.variables, BITS, Exactness::BallsOnly);
        if value.as_ref().is_err_and(|gap| gap.is_undecided()) {
            value = self.balls.value(node, &self.variables, BITS, Exactness::Exact);
        }
        match value {
            Ok(value) => Ok(FastNumber::from_real(&value)),
            Err(gap) if gap.is_undecided() => Ok(None),
            Err(_) => Err(()),
        }
    }

    fn fold(
        &mut self,
        fold: &Fold,
        position: usize,
        [first, last, term]: &[FastNode; 3],
    ) -> Option<FastNumber> {
        let mut end =
            |end, way| self.step(end)?.whole(way).filter(|end| end.unsigned_abs() < 1 << 61);
        let counts = end(first, IntegerRounding::Ceil)?..end(last, IntegerRounding::Floor)? + 1;
        let mut totals = self.totals[position].take().expect("no fold is inside itself");
        totals.set_variables(&self.variables);
        self.variables.push(0);
        let mut term = |count| {
            work::charge(self.program.cost);
            self.variables[fold.slot] = count;
            // One term that is 0/0 must not cost the whole sum in balls.
            self.step(term).map_or_else(|| self.by_balls(&fold.term), |term| Ok(Some(term)))
        };
        let join = |x: &Option<FastNumber>, y: &Option<FastNumber>| {
            Ok(x.zip(*y).and_then(|(x, y)| if fold.is_product { x.times(y) } else { x.plus(y) }))
        };
        let total = totals.total(counts, &mut term, &join);
        self.variables.pop();
        self.totals[position] = Some(totals);
        total.ok()?.unwrap_or(Some(FastNumber::integer(fold.is_product.into())))
    }
}

/// The one that is on `side` of the other.
fn extreme(x: FastNumber, y: FastNumber, side: Ordering) -> Option<FastNumber> {
    let difference = x.plus(y.negated())?;
    Some(match difference.sign() {
        Some(own) if own == side => x,
        Some(_) => y,
        None => {
            let (x, apart) = (x.enclosure(), difference.enclosure());
            FastNumber::Enclosure(DoubleBall::new(x.mid, x.radius + apart.abs_mid() + apart.radius))
        }
    })
}

#[cfg(test)]
mod tests;
