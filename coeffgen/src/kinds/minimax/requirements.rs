//! Reads the setting `require`, a list such as `p(1) == 1, p'(x) >= 0`.
//!
//! Each item compares p, p' or p'' with a formula. With a constant as the argument it applies at that
//! point, and with x over the whole interval. Only such comparisons are linear in the coefficients,
//! which is what lets the search treat them as constraints of its linear program.

use std::cmp::Ordering;

use super::REQUIRE;
use crate::error::{Error, Result};
use crate::formula::{Endpoint, Endpoints, Expression, Formula};
use crate::maths::fit::{RequiredRelation, Requirement};
use crate::request::{IntervalUnion, SettingsReader, split_list};
use crate::text::quoted;

/// Finding the requirements at fault takes a trial fit for each, so their number is limited.
const MAX_REQUIREMENTS: usize = 64;
const MAX_DERIVATIVE: usize = 2;

const RELATIONS: [(&str, RequiredRelation); 3] = [
    ("==", RequiredRelation::Equal),
    ("<=", RequiredRelation::AtMost),
    (">=", RequiredRelation::AtLeast),
];

const ALLOWED_FORMS: &str = "compare p, p' or p'' alone with a formula, by ==, <= or >=: at a point, \
     as in \"p(1) == 1, p'(pi/2) == 0\", or over the interval, as in \"p'(x) >= 0, p(x) <= exp(x)\"";

/// The requirements of a request, with the text of each as a file states it.
#[derive(Default)]
pub(super) struct StatedRequirements {
    pub all: Vec<Requirement>,
    pub texts: Vec<String>,
    /// Each requirement in LaTeX's math mode.
    #[cfg(feature = "emit")]
    pub latex: Vec<String>,
}

impl StatedRequirements {
    /// Reads the setting, if it is given. `is_quotient` says whether the fit has a denominator.
    pub fn read(
        reader: &mut SettingsReader,
        intervals: &IntervalUnion,
        is_quotient: bool,
    ) -> Result<Self> {
        let mut requirements = Self::default();
        let Some(list) = reader.text(REQUIRE) else { return Ok(requirements) };
        let list =
            list.replace('≤', "<=").replace('≥', ">=").replace(['′', '’'], "'").replace('″', "''");
        let items = split_list(&list);
        if items.len() > MAX_REQUIREMENTS {
            let message =
                format!("there are too many requirements; give at most {MAX_REQUIREMENTS}");
            return Err(Error::for_key(REQUIRE, message));
        }
        for item in items {
            let refuse = |reason| Error::for_key(REQUIRE, format!("{} {reason}", quoted(item)));
            let (requirement, text, point) = parse(item).map_err(refuse)?;
            if is_quotient {
                check_for_quotient(&requirement, point.as_ref(), intervals).map_err(refuse)?;
            }
            #[cfg(feature = "emit")]
            requirements.latex.push(typeset(&requirement, &text, point.as_ref()));
            requirements.all.push(requirement);
            requirements.texts.push(text);
        }
        reader.record(REQUIRE, requirements.texts.join(", "));
        Ok(requirements)
    }
}

/// Splits `p''(argument)` into the order of the derivative and the argument.
fn split_call(side: &str) -> Option<(usize, &str)> {
    let after_name = side.trim().strip_prefix('p')?.trim_start();
    let after_primes = after_name.trim_start_matches('\'');
    let argument = after_primes.trim_start().strip_prefix('(')?.strip_suffix(')')?;
    // In `p(0) + p(1)`, the first parenthesis closes before the end.
    let step = |depth: usize, c| (depth + usize::from(c == '(')).checked_sub(usize::from(c == ')'));
    argument.chars().try_fold(0, step)?;
    Some((after_name.len() - after_primes.len(), argument))
}

/// Returns whether a formula has p as a word of its own.
fn mentions_fit(formula: &str) -> bool {
    formula.split(|c: char| !c.is_ascii_alphabetic()).any(|word| word == "p")
}

/// Returns the position of the first comparison outside all parentheses, with its relation.
fn find_relation(item: &str) -> Option<(usize, RequiredRelation)> {
    let mut depth = 0;
    item.char_indices().find_map(|(position, c)| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        let found = RELATIONS.iter().find(|(symbol, _)| item[position..].starts_with(symbol));
        found.filter(|_| depth == 0).map(|&(_, relation)| (position, relation))
    })
}

/// Parses one item, and returns it with its text and its point. The error completes a sentence whose
/// subject is the item.
fn parse(item: &str) -> Result<(Requirement, String, Option<Endpoint>), String> {
    let wrong_form = || format!("is not a requirement that a fit can take; {ALLOWED_FORMS}");
    let (position, relation) = find_relation(item).ok_or_else(wrong_form)?;
    let (left, right) = (&item[..position], &item[position + 2..]);
    if find_relation(right).is_some() {
        return Err(
            "has two comparisons; separate them with a comma: \"p(x) >= 0, p(x) <= 1\"".into()
        );
    }
    let (call, target, relation) = match (mentions_fit(left), relation) {
        (true, _) => (left, right, relation),
        (false, RequiredRelation::AtMost) => (right, left, RequiredRelation::AtLeast),
        (false, RequiredRelation::AtLeast) => (right, left, RequiredRelation::AtMost),
        (false, RequiredRelation::Equal) => (right, left, relation),
    };
    let (derivative, argument) = split_call(call).ok_or_else(wrong_form)?;
    if derivative > MAX_DERIVATIVE || mentions_fit(target) || mentions_fit(argument) {
        return Err(wrong_form());
    }

    let constant = |text: &str, role: &str| match Endpoint::read(text.trim()) {
        Ok(constant) if constant.is_infinite() => {
            Err(format!("has an infinite {role}; give a finite one"))
        }
        Ok(constant) => Ok(constant),
        Err(reason) => Err(format!("needs a constant as its {role}, but {reason}")),
    };
    let (point, target, target_text) = if argument.trim() != "x" {
        let (point, value) = (constant(argument, "point")?, constant(target, "value")?);
        (Some(point), Expression::Constant(value.symbolic().clone()), value.to_string())
    } else if relation == RequiredRelation::Equal {
        return Err(
            "leaves nothing to fit; use <= or >= over the interval, and == at a point".into()
        );
    } else {
        let formula = Formula::read(target.trim())
            .map_err(|reason| format!("has a mistake in its formula: {reason}"))?;
        (None, Expression::new(&formula.tree), formula.text)
    };
    let symbol = RELATIONS.iter().find(|(_, other)| *other == relation).map_or("", |entry| entry.0);
    let argument = point.as_ref().map_or("x".to_owned(), Endpoint::to_string);
    let text = format!("p{}({argument}) {symbol} {target_text}", "'".repeat(derivative));
    let exact_point = point.as_ref().map(|point| point.symbolic().clone());
    Ok((Requirement { derivative, relation, point: exact_point, target }, text, point))
}

/// Returns a requirement in LaTeX's math mode, given the text that `parse` made for it.
#[cfg(feature = "emit")]
fn typeset(requirement: &Requirement, text: &str, point: Option<&Endpoint>) -> String {
    let relation = match requirement.relation {
        RequiredRelation::Equal => "=",
        RequiredRelation::AtMost => r"\le",
        RequiredRelation::AtLeast => r"\ge",
    };
    let target =
        find_relation(text).and_then(|(position, _)| Formula::read(&text[position + 2..]).ok());
    format!(
        "p{}({}) {relation} {}",
        "'".repeat(requirement.derivative),
        point.map_or("x".to_owned(), Endpoint::latex),
        target.map(|target| crate::formula::latex::typeset(&target)).unwrap_or_default()
    )
}

/// Refuses what is not linear in the coefficients of a rational function, and any point at which its
/// denominator is not kept from 0.
fn check_for_quotient(
    requirement: &Requirement,
    point: Option<&Endpoint>,
    intervals: &IntervalUnion,
) -> Result<(), String> {
    if requirement.derivative > usize::from(point.is_some()) {
        return Err("is only for polynomials, as a rational function takes values and slopes at \
                    points, and values over the interval; drop it, or the denominator's degree"
            .into());
    }
    let is_ordered =
        |low: &Endpoint, high: &Endpoint| low.compare(high).is_some_and(Ordering::is_le);
    let is_inside = |point| {
        let contains =
            |part: &Endpoints| is_ordered(&part.start, point) && is_ordered(point, &part.end);
        intervals.parts.iter().any(contains)
    };
    if point.is_none_or(is_inside) {
        return Ok(());
    }
    Err("is outside the interval, where a rational function may have poles; widen the interval, or \
         drop the denominator's degree"
        .into())
}
