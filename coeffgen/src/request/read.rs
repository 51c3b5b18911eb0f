//! Reading each setting's text.

use std::cmp::Ordering;

use num_traits::Signed;

use super::{Key, Request, Spelled, key};
use crate::axis::Axis;
use crate::error::{Error, Result};
use crate::formula::{Endpoint, Endpoints, Formula};
use crate::limits::{self, Budget};
use crate::numbers::parse::{self, ParseNumberError};
use crate::numbers::rational::{self, floor_to_usize};
use crate::numbers::{Ball, DecimalBound, Rational, ratio, to_rational};
use crate::text::{listed, quoted};

/// The values that an index may take.
pub(crate) enum IndexDomain {
    /// Integers, from this one.
    IntegersFrom(u8),
    /// Integers of either sign. The limit is then on their count.
    AllIntegers,
    /// Any fraction above this.
    RationalsAbove(Rational),
    /// Any fraction from this.
    RationalsFrom(Rational),
}

/// Reads settings, and keeps each in its one spelling.
pub(crate) struct SettingsReader<'a> {
    request: &'a Request,
    pub budget: Budget,
    pub recorded: Vec<(Key, String)>,
}

impl<'a> SettingsReader<'a> {
    pub fn new(request: &'a Request, budget: Budget) -> Self {
        Self { request, budget, recorded: Vec::new() }
    }

    /// Puts a setting into the command that makes the table again.
    pub fn record(&mut self, key: Key, value: impl ToString) {
        self.recorded.push((key, value.to_string()));
    }

    pub fn text(&self, key: Key) -> Option<&'a str> {
        self.request.settings.get(key.name).map(|text| text.trim())
    }

    pub fn required(&self, key: Key, example: &str) -> Result<&'a str> {
        let kind = self.request.kind;
        self.text(key)
            .ok_or_else(|| Error::refused(format!("{kind} needs `{key}`, such as {example}")))
    }

    pub fn choice<T: Spelled>(&self, key: Key) -> Result<Option<T>> {
        let unknown = |text| {
            let choices = listed(T::SPELLINGS, "or");
            Error::for_key(key, format!("{} is no {key}; choose {choices}", quoted(text)))
        };
        self.text(key).map(|text| T::from_spelling(text).ok_or_else(|| unknown(text))).transpose()
    }

    pub fn switch(&mut self, key: Key) -> Result<bool> {
        let is_on = match self.text(key).map(str::to_ascii_lowercase).as_deref() {
            None | Some("false") => false,
            Some("true") => true,
            Some(other) => {
                let message = format!("`{key}` is true or false, not {}", quoted(other));
                return Err(Error::for_key(key, message));
            }
        };
        if is_on {
            self.record(key, "");
        }
        Ok(is_on)
    }

    pub fn count(&mut self, key: Key, most: usize, example: &str) -> Result<usize> {
        let text = self.required(key, example)?;
        let value = rational_number(key, text, example)?;
        if !value.is_integer() || !value.is_positive() || value > to_rational(most) {
            let message =
                format!("`{key}` must be a whole number from 1 to {most}, not {}", quoted(text));
            return Err(Error::for_key(key, message));
        }
        self.record(key, &value);
        Ok(floor_to_usize(&value))
    }

    pub fn axis(&mut self, key: Key, domain: IndexDomain, most: usize) -> Result<Axis> {
        let example = match domain {
            IndexDomain::IntegersFrom(_) | IndexDomain::AllIntegers => "3, 1..16 or 1..=15",
            _ => "3, 1/2, 1..16 or 1..=15",
        };
        let text = self.required(key, example)?;
        let refuse =
            |reason: String| Err(Error::for_key(key, format!("{key} = {} {reason}", quoted(text))));
        let (first, last, is_range) = match text.split_once("..") {
            None => {
                (rational_number(key, text, example)?, rational_number(key, text, example)?, false)
            }
            Some((first, end)) => {
                let (last, is_inclusive) =
                    end.strip_prefix('=').map_or((end, false), |last| (last, true));
                if first.trim().is_empty() || last.trim().is_empty() || last.starts_with('.') {
                    return refuse(
                        "is no range with two ends; write one as 1..16 or 1..=15".into(),
                    );
                }
                let (first, last) =
                    (rational_number(key, first, example)?, rational_number(key, last, example)?);
                if !first.is_integer() || !last.is_integer() {
                    return refuse(
                        "is a range, so its ends must be integers; give a fraction alone".into(),
                    );
                }
                (first, last - to_rational(u8::from(!is_inclusive)), true)
            }
        };
        match domain {
            _ if last < first => {
                return refuse(
                    "is empty; put the lower end first, and write a..=b to include b".into(),
                );
            }
            IndexDomain::IntegersFrom(_) | IndexDomain::AllIntegers if !first.is_integer() => {
                return refuse("must be an integer".into());
            }
            IndexDomain::IntegersFrom(least) if first < to_rational(least) => {
                return refuse(format!("must be {least} or more"));
            }
            IndexDomain::RationalsFrom(least) if first < least => {
                return refuse(format!("must be {least} or more"));
            }
            IndexDomain::RationalsAbove(bound) if first <= bound => {
                let why = if bound == ratio(-1, 2) { ", or the integrals diverge" } else { "" };
                return refuse(format!("must be above {bound}{why}"));
            }
            IndexDomain::AllIntegers if first.abs().max(last.abs()) > to_rational(10).pow(18) => {
                return refuse(format!("is past the limit; keep {key} within 10^18"));
            }
            IndexDomain::AllIntegers if &last - &first >= to_rational(most) => {
                return refuse(format!("is past the limit; keep it within {most} values"));
            }
            IndexDomain::AllIntegers => {}
            _ if last > to_rational(most) => {
                return refuse(format!("is past the limit; keep {key} within {most}"));
            }
            _ if rational::bit_length(&first) > limits::MAX_INDEX_BITS => {
                return refuse("is too long; keep it within 60 digits".into());
            }
            _ => {}
        }
        let axis =
            Axis { name: key.name, len: floor_to_usize(&(last - &first)) + 1, first, is_range };
        self.record(key, axis.canonical_text());
        Ok(axis)
    }

    /// The formula in x, which must be given.
    pub fn formula(&mut self, example: &str) -> Result<Formula> {
        let formula =
            Formula::read(self.required(key::EXPRESSION, example)?).map_err(formula_error)?;
        self.record(key::EXPRESSION, &formula.text);
        Ok(formula)
    }

    /// A finite interval.
    pub fn finite_interval(&mut self) -> Result<Endpoints> {
        let ends = self.interval()?;
        if ends.start.is_infinite() || ends.end.is_infinite() {
            let message = format!("only `quadrature` takes the interval {ends}; give finite ends");
            return Err(Error::for_key(key::INTERVAL, message));
        }
        Ok(ends)
    }

    pub fn interval(&mut self) -> Result<Endpoints> {
        let (key, unit) =
            (key::INTERVAL, Endpoints { start: to_rational(0).into(), end: to_rational(1).into() });
        let Some(text) = self.text(key) else { return Ok(unit) };
        let refuse =
            |reason| Err(Error::for_key(key, format!("the interval {} {reason}", quoted(text))));
        let enclosed = || text.strip_prefix(['[', '('])?.strip_suffix([']', ')']);
        let Some((start, end)) = two_parts(text).or_else(|| two_parts(enclosed()?)) else {
            return refuse(
                "must be two numbers with a comma between, and decimal points: 0,4 or -0.5,1/2",
            );
        };
        let end_of = |text: &str| {
            let about = |reason| Error::for_key(key, format!("in the interval's end, {reason}"));
            Endpoint::read(text).map_err(about)
        };
        let ends = Endpoints { start: end_of(start)?, end: end_of(end)? };
        if ends.start.compare(&ends.end) != Some(Ordering::Less) {
            return refuse("is empty; put the lower end first");
        }
        if ends != unit {
            self.record(key, &ends);
        }
        Ok(ends)
    }

    pub fn tolerance(&mut self) -> Result<Rational> {
        let (key, example) = (key::TOLERANCE, "1e-6");
        let text = self.required(key, example)?;
        let constant = constant(key, text, example)?;
        if constant.compare(&to_rational(0).into()) != Some(Ordering::Greater) {
            let message = format!("the tolerance must be positive, such as {example}");
            return Err(Error::for_key(key, message));
        }
        let tolerance = constant.rational().cloned().or_else(|| rational_just_below(&constant));
        self.record(key, &constant);
        tolerance.ok_or_else(|| {
            let message = format!(
                "the tolerance {} can't be evaluated accurately; give a number such as {example}",
                quoted(text)
            );
            Error::for_key(key, message)
        })
    }
}

pub(crate) fn formula_error(message: String) -> Error {
    Error::for_key(key::EXPRESSION, message)
}

/// What stands on each side of the one comma that is in no parentheses.
fn two_parts(text: &str) -> Option<(&str, &str)> {
    let mut depth = 0;
    let mut commas = text.char_indices().filter(|&(_, c)| {
        depth += i32::from("([".contains(c)) - i32::from(")]".contains(c));
        c == ',' && depth == 0
    });
    let (position, _) = commas.next().filter(|_| commas.next().is_none())?;
    Some((&text[..position], &text[position + 1..]))
}

/// Reads a finite real number, which may be written as a formula without variables, such as `2^-15`.
fn constant(key: Key, text: &str, example: &str) -> Result<Endpoint> {
    let with_point = text.trim().replacen(',', ".", 1);
    let reason = if parse::number(text) == Err(ParseNumberError::TooLong) {
        "is too long; keep it within 1,200 digits".to_owned()
    } else if text.contains(',') && parse::number(&with_point).is_ok() {
        format!(
            "has a comma; write a decimal point, as in {with_point}, and no separator of thousands"
        )
    } else if text.trim().strip_suffix(['e', 'E']).is_some_and(|rest| parse::number(rest).is_ok()) {
        // As a formula this would be a multiple of Euler's number, which is seldom what was meant.
        "has no exponent after its e; add one, or write *e for Euler's number".to_owned()
    } else {
        let not_a_number = format!("is not a number; `{key}` is written like {example}");
        match Endpoint::read(text) {
            Ok(constant) if !constant.is_infinite() => return Ok(constant),
            Ok(_) => not_a_number,
            Err(why) => format!("{not_a_number}. Read as a formula, {why}"),
        }
    };
    Err(Error::for_key(key, format!("{} {reason}", quoted(text.trim()))))
}

/// Reads a number that must be exactly rational, such as an index or a count.
fn rational_number(key: Key, text: &str, example: &str) -> Result<Rational> {
    constant(key, text, example)?.rational().cloned().ok_or_else(|| {
        let text = quoted(text.trim());
        Error::for_key(
            key,
            format!("{text} is not known to be rational; `{key}` is written like {example}"),
        )
    })
}

/// Returns a decimal that is below a positive constant by about a part in 10^14 at most. An error
/// that is within this decimal is also within the constant.
fn rational_just_below(constant: &Endpoint) -> Option<Rational> {
    /// The higher precisions are for a formula whose terms nearly cancel.
    const PRECISIONS: [u32; 3] = [128, 1 << 10, 1 << 13];
    const DIGITS: usize = 15;
    let is_accurate = |ball: &Ball| ball.radius().mul_pow2(60) < ball.abs_lower();
    let ball = PRECISIONS.into_iter().map(|bits| constant.ball(bits)).find(is_accurate)?;
    parse::number(&DecimalBound::lower(ball.abs_lower(), DIGITS).to_string()).ok()
}
