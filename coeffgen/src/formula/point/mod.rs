//! A formula's value at whole indices, exact where it can be.

mod limit;
mod totals;
mod whole;

use std::cmp::Ordering;
use std::ops::Range;

use num_bigint::BigInt;
use num_traits::ToPrimitive;

pub(crate) use totals::{Totals, free_slots};

use super::functions::EXP;
use super::syntax::{Choice, Discrete, Fold, Whole};
use super::{Form, Node, Real};
use crate::numbers::{Ball, Failure, Magnitude, ratio, rational, whole};
use crate::sorted::Map;
use crate::work::{self, Exhausted};

/// No value may be past 2 to this power. What is as far below 1 is known only to be that small.
const LARGEST_EXPONENT: i64 = 1 << 40;

/// The part of a formula that has no value, and why.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Gap {
    pub place: Range<usize>,
    pub cause: Cause,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cause {
    Failure(Failure),
    /// The argument must be a whole number, from 0 on.
    NotNatural,
    /// It has none if an argument is the whole number that it seems to be.
    Presumed,
    Exhausted,
}

impl From<Failure> for Cause {
    fn from(failure: Failure) -> Self {
        Self::Failure(failure)
    }
}

impl From<Exhausted> for Cause {
    fn from(_: Exhausted) -> Self {
        Self::Exhausted
    }
}

impl Gap {
    fn new(node: &Node, cause: impl Into<Cause>) -> Self {
        Self { place: node.place.clone(), cause: cause.into() }
    }

    /// Whether more bits or more care may find a value.
    pub fn is_unsure(&self) -> bool {
        self.cause == Failure::Unsure.into()
    }

    /// What a message says of the part.
    pub fn predicate(&self) -> &'static str {
        match self.cause {
            Cause::Failure(Failure::Outside) => "is outside its domain",
            Cause::Failure(Failure::Pole | Failure::NoSeries) => "has a pole, or no limit",
            Cause::Failure(Failure::TooLarge) | Cause::Exhausted => "is too large to compute",
            Cause::Failure(Failure::Unsure) | Cause::Presumed => {
                "can't be told from a pole, a jump or an edge of its domain"
            }
            Cause::NotNatural => "needs a whole number from 0 on",
        }
    }
}

/// How much is done to find a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Care {
    /// Balls alone, which is quickest.
    Rough,
    /// Exact values too, while they are short.
    Exact,
    /// Fractions however long, for entries that are to be given so.
    Fractions,
    /// As `Exact`, but a part that can't be told from a whole number is taken to be it.
    Presuming,
}

/// Evaluates one formula, and keeps its sums and products from point to point.
pub(crate) struct Point {
    /// By slot.
    variables: Vec<i64>,
    bits: u32,
    care: Care,
    /// By the place of the fold, and by how it was computed.
    totals: Map<(usize, u32, Care), Totals<Real>>,
}

impl Point {
    pub fn new() -> Self {
        Self { variables: Vec::new(), bits: 64, care: Care::Exact, totals: Map::new() }
    }

    /// The value of a part of the formula, with its variables given by slot.
    pub fn value(
        &mut self,
        node: &Node,
        variables: &[i64],
        bits: u32,
        care: Care,
    ) -> Result<Real, Gap> {
        variables.clone_into(&mut self.variables);
        (self.bits, self.care) = (bits, care);
        self.node(node).map_err(|gap| match gap.cause {
            Cause::Failure(Failure::Pole | Failure::Outside) if care == Care::Presuming => {
                Gap { cause: Cause::Presumed, ..gap }
            }
            _ => gap,
        })
    }

    fn with_care<R>(&mut self, care: Care, job: impl FnOnce(&mut Self) -> R) -> R {
        let usual = std::mem::replace(&mut self.care, care);
        let result = job(self);
        self.care = usual;
        result
    }

    fn integer(&self, value: impl Into<BigInt>) -> Real {
        match self.care {
            Care::Rough => Ball::integer(value, self.bits).into(),
            _ => Real::rational(&whole(value), self.bits),
        }
    }

    fn node(&mut self, node: &Node) -> Result<Real, Gap> {
        let value = match self.plain(node) {
            Err(gap) if gap.cause == Failure::Pole.into() => self.limit(node, gap)?,
            value => value?,
        };
        in_reach(self.snapped(value)).map_err(|failure| Gap::new(node, failure))
    }

    /// The value, if it needs no limit.
    fn plain(&mut self, node: &Node) -> Result<Real, Gap> {
        let value = match &node.form {
            Form::Number(value) if self.care == Care::Rough => {
                Ok(Ball::rational(value, self.bits).into())
            }
            Form::Number(value) => Ok(Real::rational(value, self.bits)),
            Form::Pi if self.care == Care::Rough => Ok(Real::pi(self.bits).ball.into()),
            Form::Pi => Ok(Real::pi(self.bits)),
            Form::E => self.integer(1).call(&EXP),
            Form::Variable(slot) => Ok(self.integer(self.variables[*slot])),
            Form::Parentheses(inner) => return self.node(inner),
            Form::Negative(inner) => Ok(-&self.node(inner)?),
            Form::Sum(terms) => {
                let mut sum = self.node(&terms[0].0)?;
                for (term, is_subtracted) in &terms[1..] {
                    let term = self.node(term)?;
                    sum = if *is_subtracted { &sum - &term } else { &sum + &term };
                }
                Ok(sum)
            }
            Form::Product(factors) => {
                let mut product = self.node(&factors[0].0)?;
                for (factor, divides) in &factors[1..] {
                    let factor = self.node(factor)?;
                    let next =
                        if *divides { product.over(&factor) } else { Ok(&product * &factor) };
                    product = next.map_err(|failure| Gap::new(node, failure))?;
                }
                Ok(product)
            }
            Form::Power(base, exponent) if matches!(base.form, Form::E) => {
                self.node(exponent)?.call(&EXP)
            }
            Form::Power(base, exponent) => self.node(base)?.pow(&self.node(exponent)?),
            Form::Call(function, argument) => self.node(argument)?.call(function),
            Form::Abs(inner) => self.node(inner)?.abs(),
            Form::Min(x, y) => extreme(self.node(x)?, self.node(y)?, Ordering::Less),
            Form::Max(x, y) => extreme(self.node(x)?, self.node(y)?, Ordering::Greater),
            Form::If(choice) => return self.choose(node, choice),
            Form::Discrete(discrete) => return self.discrete(node, discrete),
        };
        value.map_err(|failure| Gap::new(node, failure))
    }

    fn choose(&mut self, node: &Node, choice: &Choice) -> Result<Real, Gap> {
        let difference = &self.node(&choice.left)? - &self.node(&choice.right)?;
        let side = self.snapped(difference).sign().map_err(|failure| Gap::new(node, failure))?;
        self.node(if choice.comparison.holds(side) { &choice.then } else { &choice.otherwise })
    }

    fn discrete(&mut self, node: &Node, discrete: &Discrete) -> Result<Real, Gap> {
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
                let times =
                    n.over(&k).map_err(Cause::from).and_then(|q| self.whole(Whole::Floor, q));
                times.map(|times| &n - &(&k * &self.integer(times)))
            }
        };
        value.map_err(|cause| Gap::new(node, cause))
    }

    /// The values that a fold's counter takes.
    fn counts(&mut self, fold: &Fold) -> Result<Range<i64>, Gap> {
        let mut end = |end: &Node, way| {
            let value = self.node(end)?;
            let whole = self.whole(way, value).map_err(|cause| Gap::new(end, cause))?;
            let whole = whole.to_i64().filter(|whole| whole.unsigned_abs() < 1 << 61);
            whole.ok_or_else(|| Gap::new(end, Failure::TooLarge))
        };
        Ok(end(&fold.first, Whole::Ceil)?..end(&fold.last, Whole::Floor)? + 1)
    }

    fn fold(&mut self, node: &Node, fold: &Fold) -> Result<Real, Gap> {
        let counts = self.counts(fold)?;
        let key = (fold.counter.start, self.bits, self.care);
        let mut totals = self.totals.remove(&key).unwrap_or_else(|| Totals::new(fold));
        totals.enter(&self.variables);
        let longest =
            if self.care == Care::Fractions { u64::MAX } else { 4 * u64::from(self.bits) };
        let join = |x: &Real, y: &Real| {
            let total = if fold.is_product { x * y } else { x + y };
            // Long fractions are slow, and a higher precision keeps longer ones.
            let fraction = total.exact.as_ref().and_then(|exact| exact.rational());
            let is_long = fraction.is_some_and(|fraction| rational::bits(&fraction) > longest);
            in_reach(if is_long { total.ball.into() } else { total })
                .map_err(|failure| Gap::new(node, failure))
        };
        let total = totals.total(counts, &mut |count| self.term(fold, count), &join);
        self.totals.insert(key, totals);
        match total {
            Ok(total) => Ok(total.unwrap_or_else(|| self.integer(u8::from(fold.is_product)))),
            Err(gap) => Err(gap.unwrap_or_else(|| Gap::new(node, Exhausted))),
        }
    }

    fn term(&mut self, fold: &Fold, count: i64) -> Result<Real, Gap> {
        self.variables.resize(fold.slot, 0);
        self.variables.push(count);
        let term = match self.node(&fold.term) {
            // One hard term need not make the others slow.
            Err(gap) if gap.is_unsure() && self.care == Care::Rough => {
                self.with_care(Care::Exact, |point| point.node(&fold.term))
            }
            term => term,
        };
        self.variables.truncate(fold.slot);
        term
    }

    /// The whole number that a value seems to be, where that may be presumed.
    fn snapped(&self, value: Real) -> Real {
        let is_narrow = value.ball.radius().exponent() < -i64::from(self.bits / 2);
        if self.care != Care::Presuming || !is_narrow || value.to_rational().is_some() {
            return value;
        }
        let centre = (&value.ball + Ball::rational(&ratio(1, 2), self.bits)).midpoint();
        match centre.to_rational().map(|centre| centre.floor()) {
            Some(near) if (&value.ball - Ball::rational(&near, self.bits)).sign().is_none() => {
                Real::rational(&near, self.bits)
            }
            _ => value,
        }
    }
}

fn in_reach(value: Real) -> Result<Real, Failure> {
    work::spend(50);
    let tiny = Magnitude::power_of_two(-LARGEST_EXPONENT);
    match value.ball.upper() {
        _ if value.ball.lower().exponent() > LARGEST_EXPONENT => Err(Failure::TooLarge),
        upper if upper < tiny && !upper.is_zero() => Ok(Ball::within(tiny, value.bits()).into()),
        upper if upper.is_finite() => Ok(value),
        _ => Err(Failure::Unsure),
    }
}

/// The one that is on `side` of the other.
fn extreme(x: Real, y: Real, side: Ordering) -> Result<Real, Failure> {
    let difference = &x - &y;
    Ok(match difference.sign() {
        Ok(own) if own == side => x,
        Ok(_) => y,
        Err(_) => x.ball.widened(difference.ball.upper()).into(),
    })
}
