//! Why a series is refused.

use super::SeriesJob;
use crate::error::Error;
use crate::formula::{Endpoints, Expression, Formula, FormulaError, NodeKind, SyntaxNode};
use crate::kinds::common::JobError;
use crate::limits;
use crate::maths::chebyshev::{NotAnalyticError, NotAnalyticReason};
use crate::maths::prover::format_location;
use crate::maths::series::{NoSeriesError, SeriesPlanError};
use crate::numbers::{Ball, DecimalBound, EvaluationError};
use crate::request::{formula_error, key};
use crate::work::WorkLimitError;

const OTHER_KINDS: &str = "`minimax` and `piecewise` need no smoothness";

pub(super) fn obstacle(formula: &Formula, ends: &Endpoints, obstacle: NoSeriesError) -> Error {
    let NotAnalyticError { reason: cause, location: place } = match obstacle {
        NoSeriesError::NotAnalytic(rough) => rough,
        NoSeriesError::SingularAtBothEnds => {
            return formula_error(format!(
                "a term of this function is singular at both ends of the interval; a series takes a \
                 sum of terms that are each singular at one end, such as x*log(x) + sqrt(1-x), \
                 whereas {OTHER_KINDS}"
            ));
        }
        NoSeriesError::PoleInFactor(x) => {
            return formula_error(format!(
                "a series takes powers and logarithms at an end of the interval times smooth factors, \
                 and here such a factor has a pole at x = {}; {OTHER_KINDS}",
                format_location(&x)
            ));
        }
        NoSeriesError::NotIntegrable { end, power } => {
            return formula_error(format!(
                "this function has the power {power} at x = {}, so it has no Chebyshev series; \
                 powers must be above -1/2",
                [&ends.start, &ends.end][end]
            ));
        }
    };
    let inside = (ends.start.ball(256) + ends.end.ball(256) * 6) / 7;
    let culprit = culprit(&formula.tree, place.as_ref().unwrap_or(&inside));
    let at = place
        .as_ref()
        .map_or("inside the interval".to_owned(), |x| format!("at x = {}", format_location(x)));
    let near = at.replacen("at", "at or very near", 1);
    let reason = match (cause, culprit) {
        (NotAnalyticReason::Exhausted, _) => return WorkLimitError.into(),
        (_, Some((node, failure))) if !node.uses(0) || divides_by_zero(node) => match failure {
            EvaluationError::TooLarge => "this is too large to compute; scale it down",
            EvaluationError::OutsideDomain => "this is not defined; correct its argument",
            EvaluationError::Undecided if !divides_by_zero(node) => {
                "it could not be decided whether this has a value; simplify it"
            }
            _ => "this divides by zero, or is infinite; correct it",
        }
        .to_owned(),
        (NotAnalyticReason::Pole, _) => {
            format!("the function has a pole {at}; choose an interval without it")
        }
        (NotAnalyticReason::SuspectedPole, _) => {
            format!("the function has a pole {near}; choose an interval without it")
        }
        (NotAnalyticReason::Undefined, _) => {
            format!("the function is not defined {at}; choose an interval where it is")
        }
        (NotAnalyticReason::Overflow, _) => {
            format!("the function is too large to compute {at}; scale it down")
        }
        (NotAnalyticReason::Kink, _) => {
            format!(
                "the function may have a kink or a jump {at}; cut the interval there, or write the formula \
                 without `abs`, `min`, `max` and `if`; {OTHER_KINDS}"
            )
        }
        (NotAnalyticReason::BranchPoint, _) => format!(
            "the function is not smooth {at}; a term of a series is a smooth factor times rational \
             powers and logarithms that are singular at one end only, whereas {OTHER_KINDS}"
        ),
        (NotAnalyticReason::Unresolved, _) => format!(
            "the function has a singularity {near}, or changes too quickly there for a series; {OTHER_KINDS}"
        ),
        (NotAnalyticReason::FormulaTooLarge, _) => format!(
            "the formula is too large to expand, as a power of x may be at most {}, one of a \
             logarithm at most {}, and its products must stay short; simplify it",
            limits::MAX_M,
            limits::MAX_L
        ),
    };
    formula_error(match culprit {
        Some((node, _)) if cause != NotAnalyticReason::FormulaTooLarge => {
            FormulaError::new(&node.span, reason).message(&formula.text)
        }
        _ => reason,
    })
}

fn divides_by_zero(node: &SyntaxNode) -> bool {
    let is_zero = |(factor, divides): &(SyntaxNode, bool)| {
        *divides && Expression::new(factor).is_identically_zero()
    };
    matches!(&node.kind, NodeKind::Product(factors) if factors.iter().any(is_zero))
}

/// The innermost part of a formula that has no value at x.
fn culprit<'a>(node: &'a SyntaxNode, x: &Ball) -> Option<(&'a SyntaxNode, EvaluationError)> {
    let failure = Expression::new(node).value_on_ball(x).err()?;
    node.children().into_iter().find_map(|child| culprit(child, x)).or(Some((node, failure)))
}

impl SeriesJob {
    pub(super) fn overflow(&self) -> Error {
        let message = format!(
            "the series or its error bound could overflow with the type {}; scale the formula down, \
             take fewer terms, or choose a wider type",
            self.number
        );
        Error::for_key(key::TYPE, message)
    }

    pub(super) fn explain(&self, refusal: SeriesPlanError) -> JobError {
        let r#type = self.number;
        JobError::Other(match refusal {
            SeriesPlanError::Coefficient(mut fault) => {
                // The bound looks at coefficients past the table's end.
                fault.index = fault.index.min(self.max_terms() - 1);
                return fault.into();
            }
            SeriesPlanError::IntervalOutOfRange => Error::for_key(
                key::INTERVAL,
                format!(
                    "the interval is too large or too narrow for {type}; rescale x, or choose a wider type"
                ),
            ),
            SeriesPlanError::EndFloat(error) => Error::for_key(key::INTERVAL, error.to_string()),
            SeriesPlanError::FunctionTooLarge => formula_error(format!(
                "this function is too large for a series with the type {type}, whose coefficients or \
                 error bound would overflow; scale the formula down"
            )),
            SeriesPlanError::Overflow => self.overflow(),
            SeriesPlanError::ToleranceUnreachable { terms, max_error } => {
                // Rounded up, so that the figure can be asked for.
                let best = format!("{:#}", DecimalBound::upper(max_error, 3));
                let way_out = if terms < self.max_terms() {
                    format!(
                        "where rounding takes over; ask for {best} or more, or choose a wider type"
                    )
                } else {
                    let other = if self.has_evaluator() { ", or use `piecewise`" } else { "" };
                    format!("which is the limit; ask for {best} or more{other}{}", self.advice)
                };
                Error::for_key(
                    key::TOLERANCE,
                    format!(
                        "this tolerance is out of reach: the best bound in {type} is {best}, at {terms} terms, {way_out}"
                    ),
                )
            }
        })
    }
}
