//! A formula's value at whole indices, exact where it can be.

mod cost;
mod fold_cache;
mod integer_functions;
mod limit;
mod long_binomial;

use std::cmp::Ordering;
use std::ops::Range;

use num_bigint::BigInt;
use num_traits::ToPrimitive;

pub(crate) use cost::{OperationCosts, estimate_nanoseconds};
pub(crate) use fold_cache::{FoldCache, free_slots};

use super::functions::EXP;
use super::syntax::{Conditional, Discrete, Fold, IntegerRounding};
use super::{NodeKind, Real, SyntaxNode};
use crate::numbers::{Ball, EvaluationError, Magnitude, ratio, rational, to_rational};
use crate::sorted::Map;
use crate::work::{self, WorkLimitError};

/// No value may be past 2 to this power. What is as far below 1 is known only to be that small.
const LARGEST_EXPONENT: i64 = 1 << 40;

/// The bounds of a fold are below this in absolute value, so that their difference fits in `i64`.
const MAX_COUNTER: u64 = 1 << 61;

/// The part of a formula that has no value, and why.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct IndexEvaluationError {
    pub span: Range<usize>,
    pub kind: IndexErrorKind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum IndexErrorKind {
    Failure(EvaluationError),
    /// The argument must be a whole number, from 0 on.
    NotNatural,
    /// It has none if an argument is the whole number that it seems to be.
    AssumedInteger,
    /// The node is singular, and contains a function of integers through which no limit is taken.
    DiscreteLimit,
    Exhausted,
}

impl From<EvaluationError> for IndexErrorKind {
    fn from(failure: EvaluationError) -> Self {
        Self::Failure(failure)
    }
}

impl From<WorkLimitError> for IndexErrorKind {
    fn from(_: WorkLimitError) -> Self {
        Self::Exhausted
    }
}

impl IndexEvaluationError {
    fn new(node: &SyntaxNode, cause: impl Into<IndexErrorKind>) -> Self {
        Self { span: node.span.clone(), kind: cause.into() }
    }

    /// Whether more bits or more care may find a value.
    pub fn is_undecided(&self) -> bool {
        self.kind == EvaluationError::Undecided.into()
    }

    /// What a message says of the part.
    pub fn predicate(&self) -> &'static str {
        match self.kind {
            IndexErrorKind::Failure(EvaluationError::OutsideDomain) => "is outside its domain",
            IndexErrorKind::Failure(EvaluationError::Pole | EvaluationError::NotAnalytic) => {
                "has a pole, or no limit"
            }
            IndexErrorKind::Failure(EvaluationError::TooLarge) | IndexErrorKind::Exhausted => {
                "is too large to compute"
            }
            IndexErrorKind::Failure(EvaluationError::Undecided)
            | IndexErrorKind::AssumedInteger => {
                "can't be told from a pole, a jump or an edge of its domain"
            }
            IndexErrorKind::DiscreteLimit => {
                "is singular, and no limit is taken through `==` or a function of whole numbers"
            }
            IndexErrorKind::NotNatural => "needs a whole number from 0 on",
        }
    }
}

/// How much is done to find a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Exactness {
    /// Balls alone, which is quickest.
    BallsOnly,
    /// Exact values too, while they are short.
    Exact,
    /// Like `Exact`, but `floor` and its relatives round the midpoint of a ball that contains an
    /// integer. The result is no enclosure, and serves only to estimate costs.
    Estimate,
    /// Fractions however long, for entries that are to be given so.
    Fractions,
    /// As `Exact`, but a part that can't be told from a whole number is taken to be it.
    AssumeIntegers,
}

/// Evaluates one formula, and keeps its sums and products from point to point.
pub(crate) struct IndexEvaluator {
    /// By slot.
    variables: Vec<i64>,
    bits: u32,
    care: Exactness,
    /// By the place of the fold, and by how it was computed.
    totals: Map<(usize, u32, Exactness), FoldCache<Real>>,
}

impl IndexEvaluator {
    pub fn new() -> Self {
        Self { variables: Vec::new(), bits: 64, care: Exactness::Exact, totals: Map::new() }
    }

    /// The value of a part of the formula, with its variables given by slot.
    pub fn value(
        &mut self,
        node: &SyntaxNode,
        variables: &[i64],
        bits: u32,
        care: Exactness,
    ) -> Result<Real, IndexEvaluationError> {
        variables.clone_into(&mut self.variables);
        (self.bits, self.care) = (bits, care);
        self.node(node).map_err(|gap| match gap.kind {
            IndexErrorKind::Failure(EvaluationError::Pole | EvaluationError::OutsideDomain)
                if care == Exactness::AssumeIntegers =>
            {
                IndexEvaluationError { kind: IndexErrorKind::AssumedInteger, ..gap }
            }
            _ => gap,
        })
    }

    fn with_care<R>(&mut self, care: Exactness, job: impl FnOnce(&mut Self) -> R) -> R {
        let usual = std::mem::replace(&mut self.care, care);
        let result = job(self);
        self.care = usual;
        result
    }

    fn integer(&self, value: impl Into<BigInt>) -> Real {
        match self.care {
            Exactness::BallsOnly => Ball::integer(value, self.bits).into(),
            _ => Real::rational(&to_rational(value), self.bits),
        }
    }

    fn node(&mut self, node: &SyntaxNode) -> Result<Real, IndexEvaluationError> {
        let value = match self.plain(node) {
            Err(gap) if gap.kind == EvaluationError::Pole.into() => self.limit(node, gap)?,
            value => value?,
        };
        in_reach(self.snapped(value)).map_err(|failure| IndexEvaluationError::new(node, failure))
    }

    /// The value, if it needs no limit.
    fn plain(&mut self, node: &SyntaxNode) -> Result<Real, IndexEvaluationError> {
        let value = match &node.kind {
            NodeKind::Number(value) if self.care == Exactness::BallsOnly => {
                Ok(Ball::rational(value, self.bits).into())
            }
            NodeKind::Number(value) => Ok(Real::rational(value, self.bits)),
            NodeKind::Pi if self.care == Exactness::BallsOnly => {
                Ok(Real::pi(self.bits).ball.into())
            }
            NodeKind::Pi => Ok(Real::pi(self.bits)),
            NodeKind::E => self.integer(1).call(&EXP),
            NodeKind::Variable(slot) => Ok(self.integer(self.variables[*slot])),
            NodeKind::Parentheses(inner) => return self.node(inner),
            NodeKind::Negative(inner) => Ok(-&self.node(inner)?),
            NodeKind::Sum(terms) => {
                let mut sum = self.node(&terms[0].0)?;
                for (term, is_subtracted) in &terms[1..] {
                    let term = self.node(term)?;
                    sum = if *is_subtracted { &sum - &term } else { &sum + &term };
                }
                Ok(sum)
            }
            NodeKind::Product(factors) => {
                let mut product = self.node(&factors[0].0)?;
                for (factor, divides) in &factors[1..] {
                    let factor = self.node(factor)?;
                    let next =
                        if *divides { product.divided_by(&factor) } else { Ok(&product * &factor) };
                    product = next.map_err(|failure| IndexEvaluationError::new(node, failure))?;
                }
                Ok(product)
            }
            NodeKind::Power(base, exponent) if matches!(base.kind, NodeKind::E) => {
                self.node(exponent)?.call(&EXP)
            }
            NodeKind::Power(base, exponent) => self.node(base)?.pow(&self.node(exponent)?),
            NodeKind::Call(function, argument) => self.node(argument)?.call(function),
            NodeKind::Abs(inner) => self.node(inner)?.abs(),
            NodeKind::Min(x, y) => extreme(self.node(x)?, self.node(y)?, Ordering::Less),
            NodeKind::Max(x, y) => extreme(self.node(x)?, self.node(y)?, Ordering::Greater),
            NodeKind::If(choice) => return self.choose(node, choice),
            NodeKind::Discrete(discrete) => return self.discrete(node, discrete),
        };
        value.map_err(|failure| IndexEvaluationError::new(node, failure))
    }

    fn choose(
        &mut self,
        node: &SyntaxNode,
        choice: &Conditional,
    ) -> Result<Real, IndexEvaluationError> {
        let difference = &self.node(&choice.left)? - &self.node(&choice.right)?;
        let side = self
            .snapped(difference)
            .sign()
            .map_err(|failure| IndexEvaluationError::new(node, failure))?;
        self.node(if choice.comparison.holds(side) { &choice.then } else { &choice.otherwise })
    }

    fn discrete(
        &mut self,
        node: &SyntaxNode,
        discrete: &Discrete,
    ) -> Result<Real, IndexEvaluationError> {
        let value = match discrete {
            Discrete::Fold(fold) => return self.fold(node, fold),
            Discrete::Whole(way, x) => {
                self.node(x).map(|x| self.whole(*way, x).map(|whole| self.integer(whole)))?
            }
            Discrete::Factorial(n) => self.node(n).map(|n| self.factorial(&n))?,
            Discrete::Bernoulli(n) => self.node(n).map(|n| self.bernoulli(&n))?,
            Discrete::Binomial(n, k) => {
                let (n, k) = (self.node(n)?, self.node(k)?);
                self.binomial(&n, &k)
            }
            Discrete::Mod(n, k) => {
                let (n, k) = (self.node(n)?, self.node(k)?);
                let times = n
                    .divided_by(&k)
                    .map_err(IndexErrorKind::from)
                    .and_then(|q| self.whole(IntegerRounding::Floor, q));
                times.map(|times| &n - &(&k * &self.integer(times)))
            }
        };
        value.map_err(|cause| IndexEvaluationError::new(node, cause))
    }

    /// The values that a fold's counter takes.
    fn counts(&mut self, fold: &Fold) -> Result<Range<i64>, IndexEvaluationError> {
        let mut end = |end: &SyntaxNode, way| {
            let value = self.node(end)?;
            let whole =
                self.whole(way, value).map_err(|cause| IndexEvaluationError::new(end, cause))?;
            let whole = whole.to_i64().filter(|whole| whole.unsigned_abs() < MAX_COUNTER);
            whole.ok_or_else(|| IndexEvaluationError::new(end, EvaluationError::TooLarge))
        };
        Ok(end(&fold.first, IntegerRounding::Ceil)?..end(&fold.last, IntegerRounding::Floor)? + 1)
    }

    fn fold(&mut self, node: &SyntaxNode, fold: &Fold) -> Result<Real, IndexEvaluationError> {
        let counts = self.counts(fold)?;
        let key = (fold.counter.start, self.bits, self.care);
        let mut totals = self.totals.remove(&key).unwrap_or_else(|| FoldCache::new(fold));
        totals.set_variables(&self.variables);
        let longest =
            if self.care == Exactness::Fractions { u64::MAX } else { 4 * u64::from(self.bits) };
        let join = |x: &Real, y: &Real| {
            let total = if fold.is_product { x * y } else { x + y };
            // Long fractions are slow, and a higher precision keeps longer ones.
            let fraction = total.exact.as_ref().and_then(|exact| exact.to_rational());
            let is_long =
                fraction.is_some_and(|fraction| rational::bit_length(&fraction) > longest);
            in_reach(if is_long { total.ball.into() } else { total })
                .map_err(|failure| IndexEvaluationError::new(node, failure))
        };
        let total = totals.total(counts, &mut |count| self.term(fold, count), &join);
        self.totals.insert(key, totals);
        match total {
            Ok(total) => Ok(total.unwrap_or_else(|| self.integer(u8::from(fold.is_product)))),
            Err(gap) => Err(gap.unwrap_or_else(|| IndexEvaluationError::new(node, WorkLimitError))),
        }
    }

    fn term(&mut self, fold: &Fold, count: i64) -> Result<Real, IndexEvaluationError> {
        self.variables.resize(fold.slot, 0);
        self.variables.push(count);
        let term = match self.node(&fold.term) {
            // One hard term need not make the others slow.
            Err(gap) if gap.is_undecided() && self.care == Exactness::BallsOnly => {
                self.with_care(Exactness::Exact, |point| point.node(&fold.term))
            }
            term => term,
        };
        self.variables.truncate(fold.slot);
        term
    }

    /// The whole number that a value seems to be, where that may be presumed.
    fn snapped(&self, value: Real) -> Real {
        let is_narrow = value.ball.radius().exponent() < -i64::from(self.bits / 2);
        if self.care != Exactness::AssumeIntegers || !is_narrow || value.to_rational().is_some() {
            return value;
        }
        let centre = (&value.ball + Ball::rational(&ratio(1, 2), self.bits)).midpoint();
        match centre.midpoint_to_rational().map(|centre| centre.floor()) {
            Some(near) if (&value.ball - Ball::rational(&near, self.bits)).sign().is_none() => {
                Real::rational(&near, self.bits)
            }
            _ => value,
        }
    }
}

fn in_reach(value: Real) -> Result<Real, EvaluationError> {
    work::charge(50);
    let tiny = Magnitude::power_of_two(-LARGEST_EXPONENT);
    match value.ball.abs_upper() {
        _ if value.ball.abs_lower().exponent() > LARGEST_EXPONENT => Err(EvaluationError::TooLarge),
        upper if upper < tiny && !upper.is_zero() => {
            Ok(Ball::around_zero(tiny, value.bits()).into())
        }
        upper if upper.is_finite() => Ok(value),
        _ => Err(EvaluationError::Undecided),
    }
}

/// The one that is on `side` of the other.
fn extreme(x: Real, y: Real, side: Ordering) -> Result<Real, EvaluationError> {
    let difference = &x - &y;
    Ok(match difference.sign() {
        Ok(own) if own == side => x,
        Ok(_) => y,
        Err(_) => x.ball.widened(difference.ball.abs_upper()).into(),
    })
}
