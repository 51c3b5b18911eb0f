//! Why a series is refused.

use super::Expansion;
use crate::error::Error;
use crate::formula::{Ends, Expression, Flaw, Form, Formula, Node};
use crate::kinds::common::Failure;
use crate::limits;
use crate::maths::chebyshev::{Cause, Rough};
use crate::maths::prover::short;
use crate::maths::series::{Obstacle, Refusal};
use crate::numbers::precision::Grid;
use crate::numbers::{self, Ball, Decimal, ratio};
use crate::request::{about_formula, key};
use crate::work::Exhausted;

const OTHER_KINDS: &str = "`minimax` and `piecewise` need no smoothness";

pub(super) fn obstacle(formula: &Formula, ends: &Ends, obstacle: Obstacle) -> Error {
    let Rough { cause, place } = match obstacle {
        Obstacle::Rough(rough) => rough,
        Obstacle::BothEnds => {
            return about_formula(format!(
                "a term of this function is singular at both ends of the interval; a series takes a \
                 sum of terms that are each singular at one end, such as x*log(x) + sqrt(1-x), \
                 whereas {OTHER_KINDS}"
            ));
        }
        Obstacle::Tangled(x) => {
            return about_formula(format!(
                "a series takes powers and logarithms at an end of the interval times smooth factors, \
                 and here such a factor has a pole at x = {}; {OTHER_KINDS}",
                short(&x)
            ));
        }
        Obstacle::Steep { end, power } => {
            return about_formula(format!(
                "this function has the power {power} at x = {}, so it has no Chebyshev series; \
                 powers must be above -1/2",
                [&ends.start, &ends.end][end]
            ));
        }
    };
    let inside = (ends.start.ball(256) + ends.end.ball(256) * 6) / 7;
    let culprit = culprit(&formula.tree, place.as_ref().unwrap_or(&inside));
    let at =
        place.as_ref().map_or("inside the interval".to_owned(), |x| format!("at x = {}", short(x)));
    let near = at.replacen("at", "at or very near", 1);
    let reason = match (cause, culprit) {
        (Cause::Exhausted, _) => return Exhausted.into(),
        (_, Some((node, failure))) if !node.uses(0) || divides_by_zero(node) => match failure {
            numbers::Failure::TooLarge => "this is too large to compute; scale it down".to_owned(),
            numbers::Failure::Outside => "this is not defined; correct its argument".to_owned(),
            _ => "this divides by zero, or is infinite; correct it".to_owned(),
        },
        (Cause::Pole, _) => format!("the function has a pole {at}; choose an interval without it"),
        (Cause::Blowup, _) => {
            format!("the function has a pole {near}; choose an interval without it")
        }
        (Cause::Undefined, _) => {
            format!("the function is not defined {at}; choose an interval where it is")
        }
        (Cause::Huge, _) => format!("the function is too large to compute {at}; scale it down"),
        (Cause::Kink, _) => {
            format!(
                "the function has a kink or a jump {at}; cut the interval there, or note that {OTHER_KINDS}"
            )
        }
        (Cause::Branch, _) => format!(
            "the function is not smooth {at}; a term of a series is a smooth factor times rational \
             powers and logarithms that are singular at one end only, whereas {OTHER_KINDS}"
        ),
        (Cause::Sharp, _) => format!(
            "the function has a singularity {near}, or changes too quickly there for a series; {OTHER_KINDS}"
        ),
        (Cause::TooLong, _) => format!(
            "the formula is too large to expand, as a power of x may be at most {}, one of a \
             logarithm at most {}, and its products must stay short; simplify it",
            limits::M,
            limits::L
        ),
    };
    about_formula(match culprit {
        Some((node, _)) if cause != Cause::TooLong => {
            Flaw::new(&node.place, reason).message(&formula.text)
        }
        _ => reason,
    })
}

fn divides_by_zero(node: &Node) -> bool {
    let is_zero = |(factor, divides): &(Node, bool)| *divides && Expression::new(factor).is_zero();
    matches!(&node.form, Form::Product(factors) if factors.iter().any(is_zero))
}

/// The innermost part of a formula that has no value at x.
fn culprit<'a>(node: &'a Node, x: &Ball) -> Option<(&'a Node, numbers::Failure)> {
    let failure = Expression::new(node).ball(x).err()?;
    node.children().into_iter().find_map(|child| culprit(child, x)).or(Some((node, failure)))
}

impl Expansion {
    pub(super) fn overflow(&self) -> Error {
        let message = format!(
            "the series or its error bound could overflow with the type {}; scale the formula down, \
             take fewer terms, or choose a wider type",
            self.number
        );
        Error::about(key::TYPE, message)
    }

    pub(super) fn explain(&self, refusal: Refusal) -> Failure {
        let r#type = self.number;
        Failure::Refused(match refusal {
            Refusal::Entry(mut fault) => {
                // The bound looks at coefficients past the table's end.
                fault.index = fault.index.min(self.most_terms() - 1);
                return fault.into();
            }
            Refusal::Interval => Error::about(
                key::INTERVAL,
                format!(
                    "the interval is too large or too narrow for {type}; rescale x, or choose a wider type"
                ),
            ),
            Refusal::Overflow => self.overflow(),
            Refusal::Unreachable { terms, max_error } => {
                // Rounded up, so that the figure can be asked for.
                let best = (Ball::magnitude(max_error, 256) * &ratio(201, 200)).midpoint();
                let best = Decimal::new(3).round(&best).and_then(Result::ok);
                let best = best.expect("an exact number rounds");
                let way_out = if terms < self.most_terms() {
                    format!(
                        "where rounding takes over; ask for {best} or more, or choose a wider type"
                    )
                } else {
                    let other = if self.has_evaluator() { ", or use `piecewise`" } else { "" };
                    format!("which is the limit; ask for {best} or more{other}{}", self.advice)
                };
                Error::about(
                    key::TOLERANCE,
                    format!(
                        "this tolerance is out of reach: the best bound in {type} is {best}, at {terms} terms, {way_out}"
                    ),
                )
            }
        })
    }
}
