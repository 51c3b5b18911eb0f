//! The fast path of `sample`, which computes most entries without arbitrary precision.
//!
//! A formula and a pair of indices go in, and a correctly rounded entry comes out, or `None`. This
//! is the first stage of Ziv's strategy (A. Ziv, "Fast evaluation of elementary mathematical
//! functions with correctly rounded last bit", ACM TOMS 17, 1991): compute with a little extra
//! precision and a proven error bound, and accept the result only if the whole enclosure rounds to
//! one value. Every other entry, including every undefined one, is left to the caller's
//! arbitrary-precision loop. So the output never depends on which path ran.
//!
//! `program` compiles the formula, and this file evaluates it. The arithmetic is in `number` and
//! `double_ball`. A function call goes through `range_reduction` to a Taylor polynomial, which
//! `taylor_piece` builds and `taylor_cache` keeps. `special` has the reductions of special
//! functions.
//!
//! The arithmetic is inlined by force only where debug assertions are off. In an unoptimised build,
//! such as that of the macros, the copies would take longer to compile than they save.

mod double_ball;
mod number;
mod program;
mod range_reduction;
#[cfg(feature = "special")]
mod special;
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

use crate::collect::CollectVec;
use crate::formula::SyntaxNode;
use crate::formula::point::{Exactness, FoldCache, IndexEvaluator};
use crate::formula::syntax::{Fold, IntegerRounding};
use crate::numbers::FloatFormat;
use crate::work;
use crate::{RoundedValue, Rounding};

/// One thread's state for evaluating a compiled formula at many indices.
pub(super) struct FastEvaluator<'a> {
    program: &'a FastProgram<'a>,
    pieces: TaylorCache<'a>,
    /// The values of n, of m, and of the counters of the folds that are being evaluated. A fold is
    /// a `sum` or `product` over a counter.
    variables: Vec<i64>,
    /// The value of x, if the formula is a function of that real variable and not of indices.
    argument: Option<FastNumber>,
    /// The partial totals of each fold, which later entries may reuse. A cache is `None` while its
    /// fold is being evaluated. A total is `None` if it has overflowed or is undecided.
    fold_caches: Vec<Option<FoldCache<Option<FastNumber>>>>,
    /// The arbitrary-precision evaluator, for the subexpressions that the fast path cannot do.
    balls: IndexEvaluator,
}

impl<'a> FastEvaluator<'a> {
    pub fn new(program: &'a FastProgram<'a>, shared_cache: &'a SharedTaylorCache) -> Self {
        Self {
            program,
            pieces: TaylorCache::new(shared_cache, program.call_sites),
            variables: vec![0; 2],
            argument: None,
            fold_caches: program.folds.iter().map_to_vec(|fold| Some(FoldCache::new(fold))),
            balls: IndexEvaluator::new(),
        }
    }

    /// Returns an evaluator that builds every Taylor polynomial that it needs, however seldom it is
    /// used. Once it has them, no other evaluator computes an entry with less work.
    pub fn eager(program: &'a FastProgram<'a>, shared_cache: &'a SharedTaylorCache) -> Self {
        let mut evaluator = Self::new(program, shared_cache);
        evaluator.pieces.grant_credit();
        evaluator
    }

    /// Returns whether double-doubles are precise enough for entries of this type.
    pub fn serves(rounding: Rounding) -> bool {
        match rounding {
            Rounding::FloatPair(FloatFormat::F64) | Rounding::Decimal { .. } => false,
            Rounding::Fixed(fixed) => fixed.fraction_bits <= number::MAX_FRACTION_BITS,
            Rounding::Float(_) | Rounding::FloatPair(_) => true,
        }
    }

    /// Returns the correctly rounded entry at [n, m], or `None` if the fast path cannot prove it.
    #[inline]
    pub fn entry(&mut self, indices: [i64; 2], rounding: Rounding) -> Option<RoundedValue> {
        self.value(indices)?.round(rounding)
    }

    /// Does what [`Self::entry`] does for a formula in x, at a finite `x`.
    #[cfg(feature = "function")]
    pub fn entry_at(&mut self, x: f64, rounding: Rounding) -> Option<RoundedValue> {
        self.argument = Some(FastNumber::from_float(x));
        self.entry([0, 0], rounding)
    }

    #[inline]
    fn value(&mut self, [n, m]: [i64; 2]) -> Option<FastNumber> {
        work::charge(self.program.cost);
        (self.variables[0], self.variables[1]) = (n, m);
        self.evaluate(&self.program.root)
    }

    /// Evaluates a node. Most nodes are leaves, so those are handled inline, without a call.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn evaluate(&mut self, node: &FastNode) -> Option<FastNumber> {
        match node {
            FastNode::Constant(value) => *value,
            FastNode::Variable(slot) => {
                self.argument.or(Some(FastNumber::integer(self.variables[*slot])))
            }
            _ => self.evaluate_operation(node),
        }
    }

    /// Evaluates a node that is not a leaf.
    fn evaluate_operation(&mut self, node: &FastNode) -> Option<FastNumber> {
        match node {
            FastNode::Constant(_) | FastNode::Variable(_) => unreachable!("these are leaves"),
            FastNode::Negative(inner) => Some(self.evaluate(inner)?.negated()),
            FastNode::Sum(terms) => {
                let mut sum = self.evaluate(&terms[0].0)?;
                for (term, is_subtracted) in &terms[1..] {
                    let term = self.evaluate(term)?;
                    sum = sum.plus(if *is_subtracted { term.negated() } else { term })?;
                }
                Some(sum)
            }
            FastNode::Product(factors) => {
                let mut product = self.evaluate(&factors[0].0)?;
                for (factor, divides) in &factors[1..] {
                    let factor = self.evaluate(factor)?;
                    product =
                        product.times(if *divides { factor.reciprocal()? } else { factor })?;
                }
                Some(product)
            }
            FastNode::Call(call, argument) => {
                call.evaluate(self.evaluate(argument)?, &mut self.pieces)
            }
            FastNode::Power(power) => {
                let [base, exponent] = self.evaluate_pair(&power.0)?;
                self.power(base, exponent, &power.1)
            }
            FastNode::Abs(inner) => {
                self.evaluate(inner).map(|x| min_or_max(x, x.negated(), Ordering::Greater))?
            }
            FastNode::MinOrMax(side, pair) => {
                self.evaluate_pair(pair).map(|[x, y]| min_or_max(x, y, *side))?
            }
            FastNode::If(comparison, parts) => {
                let [left, right, then, otherwise] = &**parts;
                let side = self.evaluate(left)?.plus(self.evaluate(right)?.negated())?.sign()?;
                self.evaluate(if comparison.holds(side) { then } else { otherwise })
            }
            FastNode::RoundToInteger(direction, x) => {
                self.evaluate(x)?.round_to_integer(*direction).map(FastNumber::integer)
            }
            FastNode::Mod(pair) => {
                let [n, k] = self.evaluate_pair(pair)?;
                let quotient =
                    n.times(k.reciprocal()?)?.round_to_integer(IntegerRounding::Floor)?;
                n.plus(k.times(FastNumber::integer(quotient))?.negated())
            }
            // These two know only integer variables.
            FastNode::Fold(..) | FastNode::BallsOnly(_) if self.argument.is_some() => None,
            FastNode::Fold(fold, position, parts) => self.fold(fold, *position, parts),
            FastNode::BallsOnly(node) => self.evaluate_with_balls(node).ok()?,
        }
    }

    fn evaluate_pair(&mut self, [x, y]: &[FastNode; 2]) -> Option<[FastNumber; 2]> {
        Some([self.evaluate(x)?, self.evaluate(y)?])
    }

    /// Computes a power by repeated multiplication if the exponent is an integer, and otherwise as
    /// exp(exponent · log(base)).
    fn power(
        &mut self,
        base: FastNumber,
        exponent: FastNumber,
        [log, exp]: &[ReducedCall; 2],
    ) -> Option<FastNumber> {
        match exponent.to_integer() {
            Some(exponent) => base.power(exponent),
            None if base.is_zero() => exponent.sign()?.is_gt().then_some(base),
            None => exp
                .evaluate(log.evaluate(base, &mut self.pieces)?.times(exponent)?, &mut self.pieces),
        }
    }

    /// Evaluates a subexpression in arbitrary precision. Returns an error if that fails for good,
    /// and `Ok(None)` if the value is undecided or too large for a double-double.
    fn evaluate_with_balls(&mut self, node: &SyntaxNode) -> Result<Option<FastNumber>, ()> {
        let mut value = self.balls.value(node, &self.variables, BITS, Exactness::BallsOnly);
        if value.as_ref().is_err_and(|error| error.is_undecided()) {
            value = self.balls.value(node, &self.variables, BITS, Exactness::Exact);
        }
        match value {
            Ok(value) => Ok(FastNumber::from_real(&value)),
            Err(error) if error.is_undecided() => Ok(None),
            Err(_) => Err(()),
        }
    }

    /// Evaluates a sum or a product over the integers between two limits.
    fn fold(
        &mut self,
        fold: &Fold,
        position: usize,
        [first, last, term]: &[FastNode; 3],
    ) -> Option<FastNumber> {
        // The limits are kept below 2^61, so that no arithmetic on them overflows.
        let mut end = |end, direction| {
            self.evaluate(end)?
                .round_to_integer(direction)
                .filter(|end| end.unsigned_abs() < 1 << 61)
        };
        let counts = end(first, IntegerRounding::Ceil)?..end(last, IntegerRounding::Floor)? + 1;
        let mut cache = self.fold_caches[position].take().expect("no fold is inside itself");
        cache.set_variables(&self.variables);
        self.variables.push(0);
        let mut term = |count| {
            work::charge(self.program.cost);
            self.variables[fold.slot] = count;
            // A term that fails here, such as a 0/0, is computed alone in arbitrary precision, so
            // that the rest of the sum stays on the fast path.
            self.evaluate(term)
                .map_or_else(|| self.evaluate_with_balls(&fold.term), |term| Ok(Some(term)))
        };
        let join = |x: &Option<FastNumber>, y: &Option<FastNumber>| {
            Ok(x.zip(*y).and_then(|(x, y)| if fold.is_product { x.times(y) } else { x.plus(y) }))
        };
        let total = cache.total(counts, &mut term, &join);
        self.variables.pop();
        self.fold_caches[position] = Some(cache);
        // An empty sum is 0, and an empty product is 1.
        total.ok()?.unwrap_or(Some(FastNumber::integer(fold.is_product.into())))
    }
}

/// Returns the minimum of `x` and `y` if `side` is `Less`, and their maximum if it is `Greater`.
fn min_or_max(x: FastNumber, y: FastNumber, side: Ordering) -> Option<FastNumber> {
    let difference = x.plus(y.negated())?;
    Some(match difference.sign() {
        Some(sign) if sign == side => x,
        Some(_) => y,
        None => {
            // The order is undecided, so the result is a ball around x that also contains y.
            let (x, difference) = (x.enclosure(), difference.enclosure());
            FastNumber::Enclosure(DoubleBall::new(
                x.mid,
                x.radius + difference.abs_mid() + difference.radius,
            ))
        }
    })
}

#[cfg(test)]
mod tests;
