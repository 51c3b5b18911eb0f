//! From a tree to a sum of powers and logarithms, or to the reason why it is none.

use num_traits::{Signed, Zero};

use super::algebra::{Algebra, ExpandedSum, TooLarge, within};
use super::constants::PrimeFactorisation;
use crate::exact::Exact;
use crate::formula::syntax::{NodeKind, SyntaxNode};
use crate::formula::{FormulaError, RationalInterval};
use crate::numbers::rational::floor_to_usize;
use crate::numbers::{Polynomial, Rational, ratio, to_rational};
use crate::{exact, limits};

/// A formula, multiplied out.
pub(super) struct Reduced {
    pub sum: ExpandedSum,
    /// The product of the sum's divisors.
    pub divisor: Exact,
}

pub(super) fn reduce(
    tree: &SyntaxNode,
    interval: &RationalInterval,
) -> Result<Reduced, FormulaError> {
    let mut reducer = Reducer { algebra: Algebra::new(), interval };
    let reduced = reducer.node(tree).and_then(|sum| {
        let divisor = reducer.algebra.divisor(&sum)?;
        Ok(Reduced { sum, divisor })
    });
    reduced.map_err(|Reason(reason)| FormulaError::new(&reducer.algebra.place, reason))
}

/// Why the part of the formula that is being expanded is refused.
struct Reason(String);

impl Reason {
    fn outside_the_family() -> Self {
        Self("this is not made of x, numbers, + - * / ^, log, log2, log10 and sqrt".into())
    }
}

impl From<TooLarge> for Reason {
    fn from(TooLarge(limit): TooLarge) -> Self {
        Self(format!("this is too large to expand, as {limit}; simplify it"))
    }
}

struct Reducer<'a> {
    algebra: Algebra,
    interval: &'a RationalInterval,
}

impl Reducer<'_> {
    fn node(&mut self, node: &SyntaxNode) -> Result<ExpandedSum, Reason> {
        self.algebra.place = node.span.clone();
        Ok(match &node.kind {
            NodeKind::Number(value) => self.algebra.constant(&Exact::rational(value.clone()))?,
            NodeKind::Variable(_) => {
                let x = vec![self.interval.start.clone(), self.interval.width()];
                self.algebra.polynomial(Polynomial::new(x))?
            }
            NodeKind::Parentheses(inner) => self.node(inner)?,
            NodeKind::Negative(inner) => self.node(inner)?.negated(),
            NodeKind::Sum(terms) => {
                let mut sum = ExpandedSum::default();
                for (term, is_subtracted) in terms {
                    let term = self.node(term)?;
                    sum = self
                        .algebra
                        .add(sum, if *is_subtracted { term.negated() } else { term })?;
                }
                sum
            }
            NodeKind::Product(factors) => {
                let mut product = self.algebra.constant(&Exact::one())?;
                for (factor, divides) in factors {
                    let factor = self.part(factor, factor)?;
                    let factor = if *divides { self.reciprocal(&factor)? } else { factor };
                    self.algebra.place = node.span.clone();
                    product = self.algebra.multiply(&product, &factor)?;
                }
                product
            }
            NodeKind::Power(base, exponent) => {
                let exponent = self.part(exponent, exponent)?;
                let exponent = self.fraction(&exponent)?.ok_or_else(|| {
                    Reason("a power must be a rational number, such as 2 or (1/3)".into())
                })?;
                let base = self.part(base, node)?;
                self.power(&base, &exponent)?
            }
            NodeKind::Call(function, argument) => {
                let argument = self.part(argument, node)?;
                self.call(function.name, &argument)?
            }
            _ => return Err(Reason::outside_the_family()),
        })
    }

    /// Reduces `part`, and leaves any later blame with `whole`.
    fn part(&mut self, part: &SyntaxNode, whole: &SyntaxNode) -> Result<ExpandedSum, Reason> {
        let sum = self.node(part)?;
        self.algebra.place = whole.span.clone();
        Ok(sum)
    }

    fn fraction(&mut self, sum: &ExpandedSum) -> Result<Option<Rational>, Reason> {
        let divisor = self.algebra.divisor(sum)?;
        let constant = sum.as_monomial().filter(|(_, powers)| powers.iter().all(Zero::is_zero));
        Ok(constant.and_then(|(constant, _)| constant.ratio_to(&divisor)))
    }

    fn call(&mut self, function: &str, argument: &ExpandedSum) -> Result<ExpandedSum, Reason> {
        let base = match function {
            "sqrt" => return self.power(argument, &ratio(1, 2)),
            "log" => None,
            "log2" => Some(2),
            "log10" => Some(10),
            _ => return Err(Reason::outside_the_family()),
        };
        let (constant, powers) = self.positive_monomial(argument, "the argument of a logarithm")?;
        let mut log = self.algebra.constant(&constant.log())?;
        for (power, logs) in powers.into_iter().zip([[1, 0], [0, 1]]) {
            let term =
                self.algebra.monomial(&Exact::rational(-power), &Default::default(), logs)?;
            log = self.algebra.add(log, term)?;
        }
        log.divisors
            .extend(base.map(|base| PrimeFactorisation::of_fraction(&to_rational(base)).log()));
        Ok(log)
    }

    fn power(&mut self, base: &ExpandedSum, exponent: &Rational) -> Result<ExpandedSum, Reason> {
        let size = exponent.abs().min(to_rational(limits::MAX_M + 1)).ceil();
        within(floor_to_usize(&size), limits::MAX_M, "a power")?;
        if exponent.is_integer() {
            let base = if exponent.is_negative() { &self.reciprocal(base)? } else { base };
            return Ok(self.algebra.pow(base, floor_to_usize(&size))?);
        }
        if base.terms.is_empty() && exponent.is_positive() {
            return Ok(ExpandedSum::default());
        }
        let (constant, powers) = self.positive_monomial(base, "what stands under a root")?;
        self.raised(&constant, &powers, exponent)
    }

    fn raised(
        &mut self,
        constant: &PrimeFactorisation,
        powers: &[Rational; 2],
        exponent: &Rational,
    ) -> Result<ExpandedSum, Reason> {
        let too_long = || TooLarge("a number may have at most 1,200 digits".into());
        let constant = constant.pow(exponent).ok_or_else(too_long)?;
        Ok(self.algebra.monomial(
            &constant,
            &powers.each_ref().map(|power| power * exponent),
            [0, 0],
        )?)
    }

    fn reciprocal(&mut self, sum: &ExpandedSum) -> Result<ExpandedSum, Reason> {
        let Some((constant, powers)) = sum.as_monomial() else {
            let ends = self.distances();
            return Err(Reason(format!("a divisor must be a constant times powers of {ends}")));
        };
        // A sum of constants can be zero in a way that their factors don't show.
        let is_nonzero = constant.terms().len() == 1 || exact::sign(&constant).is_some();
        let Some((_, leading)) = constant.terms().next().filter(|_| is_nonzero) else {
            return Err(Reason("this divides by zero".into()));
        };
        let normalised = constant.scaled(&leading.recip());
        let above = self.algebra.divisor(sum)?.scaled(&leading.recip());
        let above = self.algebra.constant(&above)?;
        let below = match PrimeFactorisation::new(&normalised) {
            Some(roots) => self.raised(&roots, &powers, &to_rational(-1))?,
            None => {
                let terms = self
                    .algebra
                    .monomial(&Exact::one(), &powers.map(|power| -power), [0, 0])?
                    .terms;
                ExpandedSum { terms, divisors: vec![normalised] }
            }
        };
        Ok(self.algebra.multiply(&above, &below)?)
    }

    fn positive_monomial(
        &mut self,
        sum: &ExpandedSum,
        what: &str,
    ) -> Result<(PrimeFactorisation, [Rational; 2]), Reason> {
        let divisor = self.algebra.divisor(sum)?;
        let RationalInterval { start, end } = self.interval;
        let Some((constant, powers)) = sum.as_monomial() else {
            return Err(Reason(format!(
                "{what} must be a constant, or be linear and vanish at an end of the interval; \
                 on [{start}, {end}] that is a multiple of {}",
                self.distances()
            )));
        };
        let bits = constant
            .terms()
            .map(|(_, weight)| crate::numbers::rational::bit_length(weight))
            .sum::<u64>();
        self.algebra.spend(1000, bits / 8)?;
        let constant = match constant.ratio_to(&divisor) {
            Some(fraction) => Some(Exact::rational(fraction)),
            None => sum.divisors.is_empty().then_some(constant),
        };
        let reason = || {
            Reason(format!(
                "{what} must be positive inside [{start}, {end}], and have no logarithm in it"
            ))
        };
        Ok((constant.as_ref().and_then(PrimeFactorisation::new).ok_or_else(reason)?, powers))
    }

    /// `x or 1 - x`
    fn distances(&self) -> String {
        let RationalInterval { start, end } = self.interval;
        let from_start = match start {
            _ if start.is_zero() => "x".to_owned(),
            _ if start.is_negative() => format!("x + {}", -start),
            _ => format!("x - {start}"),
        };
        if end.is_zero() {
            format!("{from_start} or -x")
        } else {
            format!("{from_start} or {end} - x")
        }
    }
}
