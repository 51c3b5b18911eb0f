//! The limit of a formula where it is 0/0 or 0·log 0, as its indices move off the whole numbers.

use std::cmp::Ordering;

use super::{Exactness, IndexErrorKind, IndexEvaluationError, IndexEvaluator, free_slots};
use crate::formula::functions::GAMMA;
use crate::formula::syntax::{ComparisonOperator, Discrete, Fold};
use crate::formula::{Expression, NodeKind, Real, Symbolic, SyntaxNode};
use crate::numbers::{EvaluationError, to_rational};
use crate::sorted::sort_by;
use crate::work;

/// A sum or a product inside a limit is written out, up to this many terms in all.
const MOST_TERMS: i64 = 256;

/// A line through the point, and what went wrong in following the formula along it.
struct ApproachLine {
    /// By slot: how fast each variable moves.
    speeds: Vec<i64>,
    terms_left: i64,
    gap: Option<IndexEvaluationError>,
}

impl IndexEvaluator {
    /// `gap` is what the formula gives as it stands.
    pub(super) fn limit(
        &mut self,
        node: &SyntaxNode,
        gap: IndexEvaluationError,
    ) -> Result<Real, IndexEvaluationError> {
        work::check().map_err(|exhausted| IndexEvaluationError::new(node, exhausted))?;
        let factors = match &node.kind {
            NodeKind::Product(factors) => factors,
            // These have tried what is inside them.
            NodeKind::Parentheses(_) | NodeKind::Negative(_) | NodeKind::If(_) => return Err(gap),
            _ => return self.limit_of(&[(node, false)], gap),
        };
        // Only factors that vanish or fail take part, so `(-1)^n` and `n!` need not be smooth.
        let (mut regular, mut singular) = (self.integer(1), Vec::new());
        for (factor, divides) in factors {
            let has_failed = factor.span.start <= gap.span.start && gap.span.end <= factor.span.end;
            match if has_failed { Err(gap.clone()) } else { self.node(factor) } {
                Ok(value) if is_nonzero(&value) => {
                    let next =
                        if *divides { regular.divided_by(&value) } else { Ok(&regular * &value) };
                    regular = next.map_err(|failure| IndexEvaluationError::new(node, failure))?;
                }
                Err(other) if other.kind != gap.kind => return Err(other),
                _ => singular.push((factor, *divides)),
            }
        }
        Ok(&regular * &self.limit_of(&singular, gap)?)
    }

    /// With several variables, the limits along each of them and along a slant must agree.
    fn limit_of(
        &mut self,
        factors: &[(&SyntaxNode, bool)],
        gap: IndexEvaluationError,
    ) -> Result<Real, IndexEvaluationError> {
        let count = self.variables.len();
        let mut slots: Vec<usize> =
            factors.iter().flat_map(|(factor, _)| free_slots(factor, count)).collect();
        sort_by(&mut slots, Ord::cmp);
        slots.dedup();
        let axis = |&slot: &usize| (0..count).map(|own| i64::from(own == slot)).collect();
        let slant = (slots.len() > 1).then(|| (0..count as i64).map(|i| 5 + 7 * i * i).collect());
        let lines = slots.iter().map(|slot| (axis(slot), false)).chain(slant.map(|s| (s, true)));
        let (mut found, mut error_if_none): (Option<Real>, _) = (None, gap.clone());
        for (speeds, is_slant) in lines {
            match (self.along(speeds, factors, &gap), &found) {
                (Ok(limit), None) => found = Some(limit),
                (Ok(limit), Some(earlier)) => {
                    let difference = &limit - earlier;
                    match difference.sign() {
                        Ok(Ordering::Equal) => found = Some(limit),
                        Ok(_) => return Err(gap),
                        // Limits that no precision tells apart are taken to agree, and the entry
                        // is then listed as undecided.
                        Err(_) if self.care == Exactness::AssumeIntegers => {
                            found = Some(limit.ball.widened(difference.ball.abs_upper()).into());
                        }
                        Err(undecided) => {
                            return Err(IndexEvaluationError { kind: undecided.into(), ..gap });
                        }
                    }
                }
                // Along an axis the formula may have no value at all, as sin(n)/n has none along m.
                (Err(other), _) if other == gap && !is_slant => {}
                (Err(other), _) if other.kind == EvaluationError::OutsideDomain.into() => {}
                (Err(other), _) if other.kind == IndexErrorKind::DiscreteLimit => {
                    error_if_none.kind = other.kind;
                }
                (Err(other), _) => return Err(other),
            }
        }
        found.ok_or(error_if_none)
    }

    fn along(
        &mut self,
        speeds: Vec<i64>,
        factors: &[(&SyntaxNode, bool)],
        gap: &IndexEvaluationError,
    ) -> Result<Real, IndexEvaluationError> {
        let mut line = ApproachLine { speeds, terms_left: MOST_TERMS, gap: None };
        let mut product = Expression::from(to_rational(1));
        for (factor, divides) in factors {
            let care = self.care.max(Exactness::Exact);
            let factor = self.with_care(care, |point| point.lower(factor, &mut line));
            product = if *divides { product / factor } else { product * factor };
        }
        let failure = match line.gap {
            Some(IndexEvaluationError { kind: IndexErrorKind::Failure(failure), .. }) => failure,
            Some(other) => return Err(other),
            None => match product.value_at(&Symbolic::from(0), self.bits) {
                Ok(limit) => return Ok(limit),
                // This is the last resort, and yet more bits would only take long.
                Err(EvaluationError::Undecided) if self.care == Exactness::AssumeIntegers => {
                    return Err(IndexEvaluationError {
                        kind: IndexErrorKind::AssumedInteger,
                        ..gap.clone()
                    });
                }
                Err(failure) => failure,
            },
        };
        Err(IndexEvaluationError { kind: failure.into(), ..gap.clone() })
    }

    /// A part of the formula, as a function of the distance along the line.
    fn lower(&mut self, node: &SyntaxNode, line: &mut ApproachLine) -> Expression {
        Expression::lower(node, &mut |part| {
            let moves = |part: &SyntaxNode, line: &ApproachLine| {
                line.speeds.iter().enumerate().any(|(slot, &speed)| speed != 0 && part.uses(slot))
            };
            let lowered = match &part.kind {
                _ if !moves(part, line) => self.node(part).map(Expression::from),
                NodeKind::Variable(slot) => {
                    let [start, speed] = [self.variables[*slot], line.speeds[*slot]]
                        .map(|number| Expression::from(to_rational(number)));
                    Ok(start + speed * Expression::Variable)
                }
                NodeKind::If(choice) if choice.comparison == ComparisonOperator::Equal => {
                    Err(IndexEvaluationError::new(part, IndexErrorKind::DiscreteLimit))
                }
                NodeKind::Discrete(discrete) => match &**discrete {
                    Discrete::Factorial(n) => {
                        let next = self.lower(n, line) + Expression::from(to_rational(1));
                        Ok(next.call(&GAMMA))
                    }
                    Discrete::Binomial(n, k) if !moves(k, line) => self.falling(n, k, line),
                    Discrete::Fold(fold)
                        if !moves(&fold.first, line) && !moves(&fold.last, line) =>
                    {
                        self.write_out(part, fold, line)
                    }
                    _ => Err(IndexEvaluationError::new(part, IndexErrorKind::DiscreteLimit)),
                },
                _ => return None,
            };
            Some(lowered.unwrap_or_else(|gap| {
                line.gap.get_or_insert(gap);
                Expression::Variable
            }))
        })
    }

    /// A binomial coefficient, as a polynomial in n.
    fn falling(
        &mut self,
        n: &SyntaxNode,
        k: &SyntaxNode,
        line: &mut ApproachLine,
    ) -> Result<Expression, IndexEvaluationError> {
        let count = self.node(k)?;
        let count = match self.natural(&count) {
            Ok(count) if count as i64 <= line.terms_left => count as i64,
            Err(kind) if kind == EvaluationError::Undecided.into() => {
                return Err(IndexEvaluationError::new(k, kind));
            }
            _ => return Err(IndexEvaluationError::new(k, IndexErrorKind::DiscreteLimit)),
        };
        line.terms_left -= count;
        let n = self.lower(n, line);
        let factor = |i: i64| (n.clone() - to_rational(i).into()) / to_rational(i + 1).into();
        Ok((0..count).fold(to_rational(1).into(), |product: Expression, i| product * factor(i)))
    }

    fn write_out(
        &mut self,
        node: &SyntaxNode,
        fold: &Fold,
        line: &mut ApproachLine,
    ) -> Result<Expression, IndexEvaluationError> {
        let counts = self.counts(fold)?;
        line.terms_left -= (counts.end - counts.start).clamp(0, MOST_TERMS + 1);
        if line.terms_left < 0 {
            return Err(IndexEvaluationError::new(node, EvaluationError::TooLarge));
        }
        let mut total = Expression::from(to_rational(u8::from(fold.is_product)));
        for count in counts {
            self.variables.resize(fold.slot, 0);
            self.variables.push(count);
            let term = self.lower(&fold.term, line);
            self.variables.truncate(fold.slot);
            total = if fold.is_product { total * term } else { total + term };
        }
        Ok(total)
    }
}

/// Proven, and not only likely.
fn is_nonzero(value: &Real) -> bool {
    value.sign().is_ok_and(|side| side.is_ne())
}
