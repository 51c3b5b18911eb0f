//! Turns the errors of `maths::series` into messages for the user. Each says what is wrong and how
//! to get around it, and marks the offending part of the formula where one can be found.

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

/// The advice that ends each message about a formula that is not smooth enough.
const ALTERNATIVES: &str = "`minimax` and `piecewise` accept functions that are not smooth";

/// The advice on what a build without the feature `special` cannot do.
const FEATURE_ADVICE: &str = if cfg!(feature = "special") {
    ""
} else {
    "; an irrational power, or a term that is singular at both ends, needs the feature `special`"
};

/// Returns the message for a formula whose series cannot be computed.
pub(super) fn no_series(formula: &Formula, ends: &Endpoints, error: NoSeriesError) -> Error {
    let NotAnalyticError { reason: cause, location: place } = match error {
        NoSeriesError::NotAnalytic(error) => error,
        NoSeriesError::SingularAtBothEnds => {
            return formula_error(format!(
                "a term of this function is singular at both ends of the interval{FEATURE_ADVICE}; \
                 {ALTERNATIVES}"
            ));
        }
        NoSeriesError::PoleInFactor(x) => {
            return formula_error(format!(
                "a series takes powers and logarithms at an end of the interval times smooth factors, \
                 and here such a factor has a pole at x = {}; {ALTERNATIVES}",
                format_location(&x)
            ));
        }
        NoSeriesError::NotIntegrable { end, power } => {
            let rounded =
                || power.ball(64).map(|power| format_location(&power)).unwrap_or_default();
            let power = power.to_rational().map_or_else(rounded, |power| power.to_string());
            return formula_error(format!(
                "this function has the power {power} at x = {}, so it has no Chebyshev series; \
                 powers must be above -1/2",
                [&ends.start, &ends.end][end]
            ));
        }
    };
    // If the error has no location, look for the failing part at an arbitrary interior point.
    let inside = (ends.start.ball(256) + ends.end.ball(256) * 6) / 7;
    let failing_part = failing_part(&formula.tree, place.as_ref().unwrap_or(&inside));
    let at = place
        .as_ref()
        .map_or("inside the interval".to_owned(), |x| format!("at x = {}", format_location(x)));
    let near = at.replacen("at", "at or very near", 1);
    let reason = match (cause, failing_part) {
        (NotAnalyticReason::Exhausted, _) => return WorkLimitError.into(),
        // A part that fails at every x is a mistake in the formula, and not in the interval.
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
                 without `abs`, `min`, `max` and `if`; {ALTERNATIVES}"
            )
        }
        (NotAnalyticReason::BranchPoint, _) => format!(
            "the function is not smooth {at}; a series needs a sum of smooth factors times powers \
             and logarithms that are singular only at the ends{FEATURE_ADVICE}; {ALTERNATIVES}"
        ),
        (NotAnalyticReason::Unresolved, _) => format!(
            "the function has a singularity {near}, or changes too quickly there for a series; {ALTERNATIVES}"
        ),
        (NotAnalyticReason::FormulaTooLarge, _) => format!(
            "the formula is too large to expand, as a power of x may be at most {}, one of a \
             logarithm at most {}, and its products must stay short; simplify it",
            limits::MAX_M,
            limits::MAX_L
        ),
    };
    formula_error(match failing_part {
        Some((node, _)) if cause != NotAnalyticReason::FormulaTooLarge => {
            FormulaError::new(&node.span, reason).message(&formula.text)
        }
        _ => reason,
    })
}

/// Returns whether the node is a quotient whose divisor is identically zero.
fn divides_by_zero(node: &SyntaxNode) -> bool {
    let is_zero = |(factor, divides): &(SyntaxNode, bool)| {
        *divides && Expression::new(factor).is_identically_zero()
    };
    matches!(&node.kind, NodeKind::Product(factors) if factors.iter().any(is_zero))
}

/// Returns the innermost part of a formula that cannot be evaluated at x, and the reason.
fn failing_part<'a>(node: &'a SyntaxNode, x: &Ball) -> Option<(&'a SyntaxNode, EvaluationError)> {
    let failure = Expression::new(node).value_on_ball(x).err()?;
    node.children().into_iter().find_map(|child| failing_part(child, x)).or(Some((node, failure)))
}

impl SeriesJob {
    /// Returns the message for a series whose generated function or error bound might overflow.
    pub(super) fn overflow(&self) -> Error {
        let message = format!(
            "the series or its error bound could overflow with the type {}; scale the formula down, \
             take fewer terms, or choose a wider type",
            self.number
        );
        Error::for_key(key::TYPE, message)
    }

    /// Returns the message for a series whose length or error bound could not be settled.
    pub(super) fn explain(&self, error: SeriesPlanError) -> JobError {
        let r#type = self.number;
        JobError::Other(match error {
            SeriesPlanError::Coefficient(mut error) => {
                // The error bound also uses coefficients past the end of the table, which have no
                // name.
                error.index = error.index.min(self.max_terms() - 1);
                return error.into();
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
                // The bound is rounded up, so that asking for this figure succeeds.
                let best = format!("{:#}", DecimalBound::upper(max_error, 3));
                let way_out = if terms < self.max_terms() {
                    format!(
                        "where rounding errors dominate; ask for {best} or more, or choose a \
                         wider type"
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
