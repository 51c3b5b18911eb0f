//! Finds the value of a formula of indices at a removable singularity, such as sin(n)/n or n log n
//! at n = 0, by treating the indices as real variables and taking the limit.
//!
//! The variables move along a straight line through the point. That turns the formula into an
//! [`Expression`] in the distance along the line, whose limit at 0 comes from its series. With
//! several variables, the limit is taken along each axis and along one oblique line, and the
//! results must agree. That is the language's definition of such a value, and not a proof that a
//! limit exists along every path.

use std::cmp::Ordering;

use super::{Exactness, IndexErrorKind, IndexEvaluationError, IndexEvaluator};
use crate::collect::{CollectVec, MapEach};
use crate::formula::functions::GAMMA;
use crate::formula::syntax::{ComparisonOperator, Discrete, Fold};
use crate::formula::{Expression, NodeKind, Real, Symbolic, SyntaxNode};
use crate::numbers::{EvaluationError, to_rational};
use crate::work;

/// The greatest number of terms and factors into which the folds and binomial coefficients inside
/// one limit are expanded. It bounds the depth of the expression and the cost of its series.
const MAX_EXPANDED_TERMS: i64 = 256;

/// A line through the singular point, and the state of restricting the formula to it.
struct ApproachLine {
    /// The rate at which each variable changes along the line, indexed by slot.
    direction: Vec<i64>,
    /// The part of [`MAX_EXPANDED_TERMS`] that has not been used.
    terms_left: i64,
    /// The first error that was met in restricting the formula to the line.
    error: Option<IndexEvaluationError>,
}

impl IndexEvaluator {
    /// Returns the limit of `node`, whose direct evaluation has failed with `error`.
    pub(super) fn limit(
        &mut self,
        node: &SyntaxNode,
        error: IndexEvaluationError,
    ) -> Result<Real, IndexEvaluationError> {
        work::check().map_err(|exhausted| IndexEvaluationError::new(node, exhausted))?;
        let factors = match &node.kind {
            NodeKind::Product(factors) => factors,
            // The limit of the inner subformula has been tried already.
            NodeKind::Parentheses(_) | NodeKind::Negative(_) | NodeKind::If(_) => {
                return Err(error);
            }
            #[cfg(feature = "special")]
            NodeKind::Implicit(_) => return Err(error),
            _ => return self.limit_of_product(&[(node, false)], error),
        };
        // Only the factors that may vanish or have failed take part in the limit, so that a factor
        // such as `(-1)^n` need not be defined between the integers.
        let (mut regular, mut singular) = (self.integer(1), Vec::new());
        for (factor, divides) in factors {
            let has_failed =
                factor.span.start <= error.span.start && error.span.end <= factor.span.end;
            match if has_failed { Err(error.clone()) } else { self.evaluate(factor) } {
                Ok(value) if is_nonzero(&value) => {
                    let next =
                        if *divides { regular.divided_by(&value) } else { Ok(&regular * &value) };
                    regular = next.map_err(|error| IndexEvaluationError::new(node, error))?;
                }
                Err(other) if other.kind != error.kind => return Err(other),
                _ => singular.push((factor, *divides)),
            }
        }
        Ok(&regular * &self.limit_of_product(&singular, error)?)
    }

    /// Returns the limit of a product, in which each factor is paired with whether it is a divisor.
    /// A line that leaves the domain, or along which a function of integers would vary, is left
    /// out.
    fn limit_of_product(
        &mut self,
        factors: &[(&SyntaxNode, bool)],
        error: IndexEvaluationError,
    ) -> Result<Real, IndexEvaluationError> {
        let count = self.variables.len();
        let slots =
            (0..count).filter_to_vec(|&slot| factors.iter().any(|(factor, _)| factor.uses(slot)));
        let axis =
            |&slot: &usize| (0..count).map_to_vec(|other_slot| i64::from(other_slot == slot));
        // The slopes are arbitrary. They are distinct, so that n - m is not constant on the line.
        let mut lines = slots.iter().map_to_vec(|slot| (axis(slot), false));
        if slots.len() > 1 {
            lines.push(((0..count as i64).map_to_vec(|i| 5 + 7 * i * i), true));
        }
        let (mut found, mut error_if_none): (Option<Real>, _) = (None, error.clone());
        for (direction, is_oblique) in lines {
            match (self.limit_along(direction, factors, &error), &found) {
                (Ok(limit), None) => found = Some(limit),
                (Ok(limit), Some(earlier)) => {
                    let difference = &limit - earlier;
                    match difference.sign() {
                        Ok(Ordering::Equal) => found = Some(limit),
                        Ok(_) => return Err(error),
                        // Limits that no precision tells apart are taken to agree, and the entry
                        // is then listed as undecided.
                        Err(_) if self.exactness == Exactness::AssumeIntegers => {
                            found = Some(limit.ball.widened(difference.ball.abs_upper()).into());
                        }
                        Err(undecided) => {
                            return Err(IndexEvaluationError { kind: undecided.into(), ..error });
                        }
                    }
                }
                // Along an axis the formula may have no value at all, as sin(n)/n has none along m.
                (Err(other), _) if other == error && !is_oblique => {}
                (Err(other), _) if other.kind == EvaluationError::OutsideDomain.into() => {}
                (Err(other), _) if other.kind == IndexErrorKind::DiscreteLimit => {
                    error_if_none.kind = other.kind;
                }
                (Err(other), _) => return Err(other),
            }
        }
        found.ok_or(error_if_none)
    }

    /// Returns the limit of a product along the line with the given direction.
    fn limit_along(
        &mut self,
        direction: Vec<i64>,
        factors: &[(&SyntaxNode, bool)],
        error: &IndexEvaluationError,
    ) -> Result<Real, IndexEvaluationError> {
        let mut line = ApproachLine { direction, terms_left: MAX_EXPANDED_TERMS, error: None };
        let mut product = Expression::from(to_rational(1));
        for (factor, divides) in factors {
            let exactness = self.exactness.max(Exactness::Exact);
            let factor = self.with_exactness(exactness, |evaluator| {
                evaluator.restrict_to_line(factor, &mut line)
            });
            product = if *divides { product / factor } else { product * factor };
        }
        let failure = match line.error {
            Some(IndexEvaluationError { kind: IndexErrorKind::Failure(error), .. }) => error,
            Some(other) => return Err(other),
            None => match product.value_at(&Symbolic::from(0), self.bits) {
                Ok(limit) => return Ok(limit),
                // This exactness is the last resort, so the error tells the caller not to retry.
                Err(EvaluationError::Undecided) if self.exactness == Exactness::AssumeIntegers => {
                    return Err(IndexEvaluationError {
                        kind: IndexErrorKind::AssumedInteger,
                        ..error.clone()
                    });
                }
                Err(error) => error,
            },
        };
        Err(IndexEvaluationError { kind: failure.into(), ..error.clone() })
    }

    /// Returns a subformula as a function of the distance along the line. If that fails, the error
    /// is recorded in `line`, and the result is meaningless.
    fn restrict_to_line(&mut self, node: &SyntaxNode, line: &mut ApproachLine) -> Expression {
        Expression::lower(node, &mut |subformula| {
            let moves = |subformula: &SyntaxNode, line: &ApproachLine| {
                line.direction
                    .iter()
                    .enumerate()
                    .any(|(slot, &slope)| slope != 0 && subformula.uses(slot))
            };
            let expression = match &subformula.kind {
                _ if !moves(subformula, line) => self.evaluate(subformula).map(Expression::from),
                NodeKind::Variable(slot) => {
                    let [start, slope] = [self.variables[*slot], line.direction[*slot]]
                        .map_each(|number| Expression::from(to_rational(number)));
                    Ok(start + slope * Expression::Variable)
                }
                NodeKind::If(conditional)
                    if conditional.comparison == ComparisonOperator::Equal =>
                {
                    Err(IndexEvaluationError::new(subformula, IndexErrorKind::DiscreteLimit))
                }
                #[cfg(feature = "special")]
                NodeKind::Implicit(_) => {
                    let error = crate::formula::expression::ImplicitError::InLimit;
                    Err(IndexEvaluationError::new(subformula, IndexErrorKind::Implicit(error)))
                }
                NodeKind::Discrete(discrete) => match &**discrete {
                    Discrete::Factorial(n) => {
                        let next =
                            self.restrict_to_line(n, line) + Expression::from(to_rational(1));
                        Ok(next.call(&GAMMA))
                    }
                    Discrete::Binomial(n, k) if !moves(k, line) => {
                        self.binomial_polynomial(n, k, line)
                    }
                    Discrete::Fold(fold)
                        if !moves(&fold.first, line) && !moves(&fold.last, line) =>
                    {
                        self.expand_fold(subformula, fold, line)
                    }
                    _ => Err(IndexEvaluationError::new(subformula, IndexErrorKind::DiscreteLimit)),
                },
                _ => return None,
            };
            Some(expression.unwrap_or_else(|error| {
                line.error.get_or_insert(error);
                Expression::Variable
            }))
        })
    }

    /// Returns binomial(n, k) as the polynomial n (n - 1) ... (n - k + 1) / k! in n, for a fixed k.
    fn binomial_polynomial(
        &mut self,
        n: &SyntaxNode,
        k: &SyntaxNode,
        line: &mut ApproachLine,
    ) -> Result<Expression, IndexEvaluationError> {
        let count = self.evaluate(k)?;
        let count = match self.to_natural(&count) {
            Ok(count) if count as i64 <= line.terms_left => count as i64,
            Err(kind) if kind == EvaluationError::Undecided.into() => {
                return Err(IndexEvaluationError::new(k, kind));
            }
            _ => return Err(IndexEvaluationError::new(k, IndexErrorKind::DiscreteLimit)),
        };
        line.terms_left -= count;
        let n = self.restrict_to_line(n, line);
        let factor = |i: i64| (n.clone() - to_rational(i).into()) / to_rational(i + 1).into();
        Ok((0..count).fold(to_rational(1).into(), |product: Expression, i| product * factor(i)))
    }

    /// Returns a fold with fixed bounds as an explicit sum or product of its terms.
    fn expand_fold(
        &mut self,
        node: &SyntaxNode,
        fold: &Fold,
        line: &mut ApproachLine,
    ) -> Result<Expression, IndexEvaluationError> {
        let counter_range = self.counter_values(fold)?;
        line.terms_left -=
            (counter_range.end - counter_range.start).clamp(0, MAX_EXPANDED_TERMS + 1);
        if line.terms_left < 0 {
            return Err(IndexEvaluationError::new(node, EvaluationError::TooLarge));
        }
        let mut total = Expression::from(to_rational(u8::from(fold.is_product)));
        for count in counter_range {
            self.variables.resize(fold.slot, 0);
            self.variables.push(count);
            let term = self.restrict_to_line(&fold.term, line);
            self.variables.truncate(fold.slot);
            total = if fold.is_product { total * term } else { total + term };
        }
        Ok(total)
    }
}

/// Returns whether a value is proven not to be zero.
fn is_nonzero(value: &Real) -> bool {
    value.sign().is_ok_and(|side| side.is_ne())
}
