//! The tuned path: short fractions, and double-doubles with a running bound.
//!
//! It gives an entry only where its bound proves the rounding, and leaves every other to balls. So
//! the output never depends on which of them ran.

mod atlas;
mod near;
mod number;
mod piece;
mod program;
mod reduce;

use std::cmp::Ordering;

pub(super) use atlas::Atlas;
use atlas::Pieces;
use near::Near;
use number::Quick;
pub(super) use program::Program;
use program::{BITS, Step};
use reduce::Call;

use crate::formula::Node;
use crate::formula::point::{Care, Point, Totals};
use crate::formula::syntax::{Fold, Whole};
use crate::maths::{Entry, Rounding};
use crate::work;

pub(super) struct Worker<'a> {
    program: &'a Program<'a>,
    pieces: Pieces<'a>,
    /// By slot.
    variables: Vec<i64>,
    /// For each fold. A total that has overflowed is `None`, and is carried along as that.
    totals: Vec<Option<Totals<Option<Quick>>>>,
    balls: Point,
}

impl<'a> Worker<'a> {
    pub fn new(program: &'a Program<'a>, atlas: &'a Atlas) -> Self {
        Self {
            program,
            pieces: Pieces::new(atlas, program.sites),
            variables: vec![0; 2],
            totals: program.folds.iter().map(|fold| Some(Totals::new(fold))).collect(),
            balls: Point::new(),
        }
    }

    /// Whether double-doubles are precise enough for a type.
    pub fn serves(rounding: Rounding) -> bool {
        !matches!(rounding, Rounding::F64x2 | Rounding::Decimal { .. })
    }

    #[inline]
    pub fn entry(&mut self, indices: [i64; 2], rounding: Rounding) -> Option<Entry> {
        self.value(indices)?.round(rounding)
    }

    #[inline]
    fn value(&mut self, [n, m]: [i64; 2]) -> Option<Quick> {
        work::spend(self.program.cost);
        (self.variables[0], self.variables[1]) = (n, m);
        self.step(&self.program.root)
    }

    /// Leaves are most of the steps, and need no call.
    #[inline(always)]
    fn step(&mut self, step: &Step) -> Option<Quick> {
        match step {
            Step::Constant(value) => *value,
            Step::Variable(slot) => Some(Quick::integer(self.variables[*slot])),
            _ => self.branch(step),
        }
    }

    fn branch(&mut self, step: &Step) -> Option<Quick> {
        match step {
            Step::Constant(_) | Step::Variable(_) => unreachable!("these are leaves"),
            Step::Negative(inner) => Some(self.step(inner)?.negated()),
            Step::Sum(terms) => {
                let mut sum = self.step(&terms[0].0)?;
                for (term, is_subtracted) in &terms[1..] {
                    let term = self.step(term)?;
                    sum = sum.plus(if *is_subtracted { term.negated() } else { term })?;
                }
                Some(sum)
            }
            Step::Product(factors) => {
                let mut product = self.step(&factors[0].0)?;
                for (factor, divides) in &factors[1..] {
                    let factor = self.step(factor)?;
                    product =
                        product.times(if *divides { factor.reciprocal()? } else { factor })?;
                }
                Some(product)
            }
            Step::Call(call, argument) => call.at(self.step(argument)?, &mut self.pieces),
            Step::Power(power) => {
                let [base, exponent] = self.both(&power.0)?;
                self.power(base, exponent, &power.1)
            }
            Step::Abs(inner) => {
                self.step(inner).map(|x| extreme(x, x.negated(), Ordering::Greater))?
            }
            Step::Extreme(side, both) => self.both(both).map(|[x, y]| extreme(x, y, *side))?,
            Step::If(comparison, parts) => {
                let [left, right, then, otherwise] = &**parts;
                let side = self.step(left)?.plus(self.step(right)?.negated())?.sign()?;
                self.step(if comparison.holds(side) { then } else { otherwise })
            }
            Step::Whole(way, x) => self.step(x)?.whole(*way).map(Quick::integer),
            Step::Mod(both) => {
                let [n, k] = self.both(both)?;
                let times = n.times(k.reciprocal()?)?.whole(Whole::Floor)?;
                n.plus(k.times(Quick::integer(times))?.negated())
            }
            Step::Fold(fold, position, parts) => self.fold(fold, *position, parts),
            Step::Slow(node) => self.by_balls(node).ok()?,
        }
    }

    fn both(&mut self, [x, y]: &[Step; 2]) -> Option<[Quick; 2]> {
        Some([self.step(x)?, self.step(y)?])
    }

    fn power(&mut self, base: Quick, exponent: Quick, [log, exp]: &[Call; 2]) -> Option<Quick> {
        match exponent.to_integer() {
            Some(exponent) => base.power(exponent),
            None if base.is_zero() => exponent.sign()?.is_gt().then_some(base),
            None => exp.at(log.at(base, &mut self.pieces)?.times(exponent)?, &mut self.pieces),
        }
    }

    /// Fails if there is no value, and gives `None` if it overflows.
    fn by_balls(&mut self, node: &Node) -> Result<Option<Quick>, ()> {
        let mut value = self.balls.value(node, &self.variables, BITS, Care::Rough);
        if value.as_ref().is_err_and(|gap| gap.is_unsure()) {
            value = self.balls.value(node, &self.variables, BITS, Care::Exact);
        }
        match value {
            Ok(value) => Ok(Quick::from_real(&value)),
            Err(gap) if gap.is_unsure() => Ok(None),
            Err(_) => Err(()),
        }
    }

    fn fold(
        &mut self,
        fold: &Fold,
        position: usize,
        [first, last, term]: &[Step; 3],
    ) -> Option<Quick> {
        let mut end =
            |end, way| self.step(end)?.whole(way).filter(|end| end.unsigned_abs() < 1 << 61);
        let counts = end(first, Whole::Ceil)?..end(last, Whole::Floor)? + 1;
        let mut totals = self.totals[position].take().expect("no fold is inside itself");
        totals.enter(&self.variables);
        self.variables.push(0);
        let mut term = |count| {
            work::spend(self.program.cost);
            self.variables[fold.slot] = count;
            // One term that is 0/0 must not cost the whole sum in balls.
            self.step(term).map_or_else(|| self.by_balls(&fold.term), |term| Ok(Some(term)))
        };
        let join = |x: &Option<Quick>, y: &Option<Quick>| {
            Ok(x.zip(*y).and_then(|(x, y)| if fold.is_product { x.times(y) } else { x.plus(y) }))
        };
        let total = totals.total(counts, &mut term, &join);
        self.variables.pop();
        self.totals[position] = Some(totals);
        total.ok()?.unwrap_or(Some(Quick::integer(fold.is_product.into())))
    }
}

/// The one that is on `side` of the other.
fn extreme(x: Quick, y: Quick, side: Ordering) -> Option<Quick> {
    let difference = x.plus(y.negated())?;
    Some(match difference.sign() {
        Some(own) if own == side => x,
        Some(_) => y,
        None => {
            let (x, apart) = (x.near(), difference.near());
            Quick::Near(Near::new(x.mid, x.radius + apart.size() + apart.radius))
        }
    })
}

#[cfg(test)]
mod tests;
