//! Evaluates a formula at integer values of its indices n and m, for `sample`, and evaluates the
//! formulas that have no variable.
//!
//! The input is a syntax tree, the values of its variables, and a precision. The output is a
//! [`Real`], which is an enclosure together with an exact symbolic value where one is known, or
//! else an error that names the subformula which has no value. The caller's precision loop tries
//! again with more bits if the result is undecided.
//!
//! This file walks the tree in ball arithmetic. The submodules do the rest:
//!
//! - `integer_functions` and `long_binomial` compute `floor`, factorials, binomial coefficients and
//!   Bernoulli numbers.
//! - `fold_cache` reuses the terms of folds (sums and products) from one entry of a table to the
//!   next.
//! - `implicit` evaluates `solve` and `integral`.
//! - `limit` takes the limit where the formula is 0/0.
//! - `error` says why a subformula has no value.
//! - `cost` estimates the work of a whole table beforehand.

mod cost;
mod error;
mod fold_cache;
#[cfg(feature = "special")]
mod implicit;
mod integer_functions;
mod limit;
mod long_binomial;

use std::cmp::Ordering;
use std::ops::Range;

use num_bigint::BigInt;
use num_traits::ToPrimitive;

pub use cost::{OperationCosts, estimate_nanoseconds};
pub use error::{IndexErrorKind, IndexEvaluationError};
pub use fold_cache::{FoldCache, free_slots};

use super::functions::EXP;
use super::syntax::{Conditional, Discrete, Fold, IntegerRounding};
use super::{NodeKind, Real, SyntaxNode};
use crate::numbers::{Ball, EvaluationError, Magnitude, ratio, rational, to_rational};
use crate::sorted::Map;
use crate::work::{self, WorkLimitError};

/// A value above 2 to this power is too large, and one below the reciprocal of that is replaced by
/// a tiny ball around zero. This keeps the exponents of long products from overflowing.
const MAX_EXPONENT: i64 = 1 << 40;

/// The bounds of a fold are below this in absolute value, so that their difference fits in `i64`.
const MAX_COUNTER: u64 = 1 << 61;

/// The running total of a fold stays an exact fraction while it has at most this many times the
/// working precision. Longer fractions are slow, and a retry with more bits keeps longer ones.
const KEPT_FRACTION_FACTOR: u64 = 4;

/// The amount of exact arithmetic that is done beside the ball arithmetic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exactness {
    /// No exact values are kept, which is fastest.
    BallsOnly,
    /// Exact values are kept while they are short compared with the working precision.
    Exact,
    /// Like `Exact`, but `floor` and its relatives round the midpoint of a ball, and long sums are
    /// sampled. The result is no enclosure, and serves only to estimate costs.
    Estimate,
    /// Fractions are kept up to the greatest supported length, for tables of exact entries.
    Fractions,
    /// Like `Exact`, but a tight ball that contains an integer is taken to be that integer. This is
    /// the last resort, and its result is not proven.
    AssumeIntegers,
}

/// An evaluator for one formula, which caches its folds from one call to the next.
pub struct IndexEvaluator {
    /// The values of the variables, indexed by slot.
    variables: Vec<i64>,
    /// The working precision.
    bits: u32,
    exactness: Exactness,
    /// The cache of each fold, keyed by the position of its counter in the text, the precision and
    /// the exactness.
    fold_caches: Map<(usize, u32, Exactness), FoldCache<Real>>,
    /// The function of each `solve` and `integral`, keyed in the same way.
    #[cfg(feature = "special")]
    prepared_forms: Map<(usize, u32, Exactness), implicit::PreparedForm>,
}

impl IndexEvaluator {
    pub fn new() -> Self {
        Self {
            variables: Vec::new(),
            bits: 64,
            exactness: Exactness::Exact,
            fold_caches: Map::new(),
            #[cfg(feature = "special")]
            prepared_forms: Map::new(),
        }
    }

    /// Returns the value of a subformula, given the values of its variables by slot.
    pub fn value(
        &mut self,
        node: &SyntaxNode,
        variables: &[i64],
        bits: u32,
        exactness: Exactness,
    ) -> Result<Real, IndexEvaluationError> {
        variables.clone_into(&mut self.variables);
        (self.bits, self.exactness) = (bits, exactness);
        self.evaluate(node).map_err(|error| match error.kind {
            IndexErrorKind::Failure(EvaluationError::Pole | EvaluationError::OutsideDomain)
                if exactness == Exactness::AssumeIntegers =>
            {
                IndexEvaluationError { kind: IndexErrorKind::AssumedInteger, ..error }
            }
            _ => error,
        })
    }

    /// Runs `job` with another exactness, and then restores the previous one.
    fn with_exactness<R>(&mut self, exactness: Exactness, job: impl FnOnce(&mut Self) -> R) -> R {
        let previous = std::mem::replace(&mut self.exactness, exactness);
        let result = job(self);
        self.exactness = previous;
        result
    }

    /// Returns an integer at the current precision and exactness.
    fn integer(&self, value: impl Into<BigInt>) -> Real {
        match self.exactness {
            Exactness::BallsOnly => Ball::integer(value, self.bits).into(),
            _ => Real::rational(&to_rational(value), self.bits),
        }
    }

    /// Returns the value of a node, which is its limit if evaluating it directly meets a pole.
    fn evaluate(&mut self, node: &SyntaxNode) -> Result<Real, IndexEvaluationError> {
        let value = match self.evaluate_directly(node) {
            Err(error) if error.kind == EvaluationError::Pole.into() => self.limit(node, error)?,
            value => value?,
        };
        check_exponent_range(self.snap_to_integer(value))
            .map_err(|error| IndexEvaluationError::new(node, error))
    }

    /// Returns the value of a node from the values of its operands, with no limit at this level.
    fn evaluate_directly(&mut self, node: &SyntaxNode) -> Result<Real, IndexEvaluationError> {
        let value = match &node.kind {
            NodeKind::Number(value) if self.exactness == Exactness::BallsOnly => {
                Ok(Ball::rational(value, self.bits).into())
            }
            NodeKind::Number(value) => Ok(Real::rational(value, self.bits)),
            NodeKind::Pi if self.exactness == Exactness::BallsOnly => {
                Ok(Real::pi(self.bits).ball.into())
            }
            NodeKind::Pi => Ok(Real::pi(self.bits)),
            NodeKind::E => self.integer(1).call(&EXP),
            NodeKind::Variable(slot) => Ok(self.integer(self.variables[*slot])),
            NodeKind::Parentheses(inner) => return self.evaluate(inner),
            NodeKind::Negative(inner) => Ok(-&self.evaluate(inner)?),
            NodeKind::Sum(terms) => {
                let mut sum = self.evaluate(&terms[0].0)?;
                for (term, is_subtracted) in &terms[1..] {
                    let term = self.evaluate(term)?;
                    sum = if *is_subtracted { &sum - &term } else { &sum + &term };
                }
                Ok(sum)
            }
            NodeKind::Product(factors) => {
                let mut product = self.evaluate(&factors[0].0)?;
                for (factor, divides) in &factors[1..] {
                    let factor = self.evaluate(factor)?;
                    let next =
                        if *divides { product.divided_by(&factor) } else { Ok(&product * &factor) };
                    product = next.map_err(|error| IndexEvaluationError::new(node, error))?;
                }
                Ok(product)
            }
            NodeKind::Power(base, exponent) if matches!(base.kind, NodeKind::E) => {
                self.evaluate(exponent)?.call(&EXP)
            }
            NodeKind::Power(base, exponent) => self.evaluate(base)?.pow(&self.evaluate(exponent)?),
            NodeKind::Call(function, argument) => self.evaluate(argument)?.call(function),
            NodeKind::Abs(inner) => self.evaluate(inner)?.abs(),
            NodeKind::Min(x, y) => extremum(self.evaluate(x)?, self.evaluate(y)?, Ordering::Less),
            NodeKind::Max(x, y) => {
                extremum(self.evaluate(x)?, self.evaluate(y)?, Ordering::Greater)
            }
            NodeKind::If(conditional) => return self.conditional(node, conditional),
            #[cfg(feature = "special")]
            NodeKind::Implicit(form) => return self.implicit(node, form),
            NodeKind::Discrete(discrete) => return self.discrete(node, discrete),
        };
        value.map_err(|error| IndexEvaluationError::new(node, error))
    }

    /// Evaluates an `if`. Only the selected branch is evaluated.
    fn conditional(
        &mut self,
        node: &SyntaxNode,
        conditional: &Conditional,
    ) -> Result<Real, IndexEvaluationError> {
        let difference = &self.evaluate(&conditional.left)? - &self.evaluate(&conditional.right)?;
        let ordering = self
            .snap_to_integer(difference)
            .sign()
            .map_err(|error| IndexEvaluationError::new(node, error))?;
        self.evaluate(if conditional.comparison.holds(ordering) {
            &conditional.then
        } else {
            &conditional.otherwise
        })
    }

    /// Evaluates a fold or a function of integers.
    fn discrete(
        &mut self,
        node: &SyntaxNode,
        discrete: &Discrete,
    ) -> Result<Real, IndexEvaluationError> {
        let value = match discrete {
            Discrete::Fold(fold) => return self.fold(node, fold),
            Discrete::Whole(rounding, x) => self.evaluate(x).map(|x| {
                self.round_to_integer(*rounding, x).map(|integer| self.integer(integer))
            })?,
            Discrete::Factorial(n) => self.evaluate(n).map(|n| self.factorial(&n))?,
            Discrete::Bernoulli(n) => self.evaluate(n).map(|n| self.bernoulli(&n))?,
            Discrete::Binomial(n, k) => {
                let (n, k) = (self.evaluate(n)?, self.evaluate(k)?);
                self.binomial(&n, &k)
            }
            Discrete::Mod(n, k) => {
                let (n, k) = (self.evaluate(n)?, self.evaluate(k)?);
                let quotient = n
                    .divided_by(&k)
                    .map_err(IndexErrorKind::from)
                    .and_then(|q| self.round_to_integer(IntegerRounding::Floor, q));
                quotient.map(|quotient| &n - &(&k * &self.integer(quotient)))
            }
        };
        value.map_err(|kind| IndexEvaluationError::new(node, kind))
    }

    /// Returns the integers that lie between a fold's bounds.
    fn counter_values(&mut self, fold: &Fold) -> Result<Range<i64>, IndexEvaluationError> {
        let mut end = |end: &SyntaxNode, rounding| {
            let value = self.evaluate(end)?;
            let integer = self.round_to_integer(rounding, value);
            let integer = integer.map_err(|kind| IndexEvaluationError::new(end, kind))?;
            let integer = integer.to_i64().filter(|integer| integer.unsigned_abs() < MAX_COUNTER);
            integer.ok_or_else(|| IndexEvaluationError::new(end, EvaluationError::TooLarge))
        };
        Ok(end(&fold.first, IntegerRounding::Ceil)?..end(&fold.last, IntegerRounding::Floor)? + 1)
    }

    /// Evaluates a sum or a product, through its cache.
    fn fold(&mut self, node: &SyntaxNode, fold: &Fold) -> Result<Real, IndexEvaluationError> {
        let counter_range = self.counter_values(fold)?;
        if self.exactness == Exactness::Estimate
            && let Some(sum) = self.approximate_long_sum(fold, &counter_range)
        {
            return Ok(sum);
        }
        let key = (fold.counter.start, self.bits, self.exactness);
        let mut cache = self.fold_caches.remove(&key).unwrap_or_else(|| FoldCache::new(fold));
        cache.set_variables(&self.variables);
        let max_fraction_bits = if self.exactness == Exactness::Fractions {
            u64::MAX
        } else {
            KEPT_FRACTION_FACTOR * u64::from(self.bits)
        };
        let combine = |x: &Real, y: &Real| {
            let total = if fold.is_product { x * y } else { x + y };
            // Long fractions are slow, and a higher precision keeps longer ones.
            let fraction = total.exact.as_ref().and_then(|exact| exact.to_rational());
            let is_long = fraction
                .is_some_and(|fraction| rational::bit_length(&fraction) > max_fraction_bits);
            check_exponent_range(if is_long { total.ball.into() } else { total })
                .map_err(|error| IndexEvaluationError::new(node, error))
        };
        let total = cache.total(counter_range, &mut |counter| self.term(fold, counter), &combine);
        self.fold_caches.insert(key, cache);
        match total {
            Ok(total) => Ok(total.unwrap_or_else(|| self.integer(u8::from(fold.is_product)))),
            Err(error) => {
                Err(error.unwrap_or_else(|| IndexEvaluationError::new(node, WorkLimitError)))
            }
        }
    }

    /// Evaluates a fold's term for one value of its counter.
    fn term(&mut self, fold: &Fold, counter: i64) -> Result<Real, IndexEvaluationError> {
        self.variables.resize(fold.slot, 0);
        self.variables.push(counter);
        let term = match self.evaluate(&fold.term) {
            // Retrying only this term exactly spares the others the cost of exact arithmetic.
            Err(error) if error.is_undecided() && self.exactness == Exactness::BallsOnly => {
                self.with_exactness(Exactness::Exact, |evaluator| evaluator.evaluate(&fold.term))
            }
            term => term,
        };
        self.variables.truncate(fold.slot);
        term
    }

    /// Under [`Exactness::AssumeIntegers`], replaces a value by an integer that its ball contains,
    /// provided that the ball has kept half of the working precision. Any other value is unchanged.
    fn snap_to_integer(&self, value: Real) -> Real {
        let is_narrow = value.ball.radius().exponent() < -i64::from(self.bits / 2);
        if self.exactness != Exactness::AssumeIntegers
            || !is_narrow
            || value.to_rational().is_some()
        {
            return value;
        }
        let centre = (&value.ball + Ball::rational(&ratio(1, 2), self.bits)).midpoint();
        match centre.midpoint_to_rational().map(|centre| centre.floor()) {
            Some(nearest)
                if (&value.ball - Ball::rational(&nearest, self.bits)).sign().is_none() =>
            {
                Real::rational(&nearest, self.bits)
            }
            _ => value,
        }
    }
}

/// Applies [`MAX_EXPONENT`] to the value of a node, and charges for the node's work.
fn check_exponent_range(value: Real) -> Result<Real, EvaluationError> {
    work::charge(50);
    let tiny = Magnitude::power_of_two(-MAX_EXPONENT);
    match value.ball.abs_upper() {
        _ if value.ball.abs_lower().exponent() > MAX_EXPONENT => Err(EvaluationError::TooLarge),
        upper if upper < tiny && !upper.is_zero() => {
            Ok(Ball::around_zero(tiny, value.bits()).into())
        }
        upper if upper.is_finite() => Ok(value),
        _ => Err(EvaluationError::Undecided),
    }
}

/// Returns the minimum of x and y if `wanted` is `Less`, and the maximum if it is `Greater`.
fn extremum(x: Real, y: Real, wanted: Ordering) -> Result<Real, EvaluationError> {
    let difference = &x - &y;
    Ok(match difference.sign() {
        Ok(ordering) if ordering == wanted => x,
        Ok(_) => y,
        // Whichever it is, it lies within |x - y| of x.
        Err(_) => x.ball.widened(difference.ball.abs_upper()).into(),
    })
}
