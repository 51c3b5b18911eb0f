//! Parses and validates the text of a request's settings.
//!
//! Each kind of table reads its settings through a [`SettingsReader`], which has a method for each
//! sort of value: a switch, a count, an index, a formula, an interval or a tolerance. A wrong value
//! gives an error that names its key and shows a right one. An accepted value is recorded, so that
//! the generated file can state the command that makes it again.

use std::cmp::Ordering;

use num_traits::Signed;

use super::intervals::listed_intervals;
use super::{Key, Request, Spelled, key};
use crate::axis::Axis;
use crate::collect::CollectVec;
use crate::error::{Error, Result};
use crate::formula::{Endpoint, Endpoints, Formula};
use crate::limits::{self, Budget};
use crate::numbers::parse::{self, ParseNumberError};
use crate::numbers::rational::{self, floor_to_usize};
use crate::numbers::{Ball, DecimalBound, Rational, ratio, to_rational};
use crate::text::{listed, quoted};

/// The values that an index may take.
pub(crate) enum IndexDomain {
    /// The integers from this one on.
    IntegersFrom(u8),
    /// Integers of either sign. The limit then applies to their count, and not to their value.
    AllIntegers,
    /// The rational numbers that are greater than this one.
    RationalsAbove(Rational),
    /// The rational numbers from this one on.
    RationalsFrom(Rational),
}

/// Reads the settings of one request.
pub(crate) struct SettingsReader<'a> {
    request: &'a Request,
    /// The time and the size that the front end allows.
    pub budget: Budget,
    /// The settings that have been accepted, as the generated file's command will give them.
    pub recorded: Vec<(Key, String)>,
}

impl<'a> SettingsReader<'a> {
    pub fn new(request: &'a Request, budget: Budget) -> Self {
        Self { request, budget, recorded: Vec::new() }
    }

    /// Adds a setting to the command that makes the table again. Defaults are usually left out.
    pub fn record(&mut self, key: Key, value: impl ToString) {
        self.recorded.push((key, value.to_string()));
    }

    /// Returns the trimmed text of a setting, if it is given.
    pub fn text(&self, key: Key) -> Option<&'a str> {
        self.request.settings.get(key.name).map(|text| text.trim())
    }

    /// Returns the text of a setting, or an error that shows `example` if it is missing.
    pub fn required(&self, key: Key, example: &str) -> Result<&'a str> {
        let kind = self.request.kind;
        // The command line takes the formula without a flag, so its key alone would mean nothing there.
        let what = if key == key::EXPRESSION { "a formula as its " } else { "" };
        self.text(key)
            .ok_or_else(|| Error::refused(format!("{kind} needs {what}`{key}`, such as {example}")))
    }

    /// Reads a setting that names a variant of `T`, if it is given. The caller records it.
    pub fn choice<T: Spelled>(&self, key: Key) -> Result<Option<T>> {
        let unknown = |text| {
            let choices = listed(T::SPELLINGS, "or");
            Error::for_key(key, format!("{} is not a known {key}; choose {choices}", quoted(text)))
        };
        self.text(key).map(|text| T::from_spelling(text).ok_or_else(|| unknown(text))).transpose()
    }

    /// Reads a boolean setting, which is false by default.
    pub fn switch(&mut self, key: Key) -> Result<bool> {
        let is_on = match self.text(key).map(str::to_ascii_lowercase).as_deref() {
            None | Some("false") => false,
            Some("true") => true,
            Some(other) => {
                let message = format!("`{key}` must be true or false, not {}", quoted(other));
                return Err(Error::for_key(key, message));
            }
        };
        if is_on {
            self.record(key, "");
        }
        Ok(is_on)
    }

    /// Reads a required integer from 1 to `max`.
    pub fn count(&mut self, key: Key, max: usize, example: &str) -> Result<usize> {
        let text = self.required(key, example)?;
        let value = rational_number(key, text, example)?;
        if !value.is_integer() || !value.is_positive() || value > to_rational(max) {
            let message =
                format!("`{key}` must be a whole number from 1 to {max}, not {}", quoted(text));
            return Err(Error::for_key(key, message));
        }
        self.record(key, &value);
        Ok(floor_to_usize(&value))
    }

    /// Reads a required index: a single value, or a range of integers written `a..b` or `a..=b`.
    /// Its values must lie in `domain` and be at most `max`.
    pub fn axis(&mut self, key: Key, domain: IndexDomain, max: usize) -> Result<Axis> {
        let is_integral = matches!(domain, IndexDomain::IntegersFrom(_) | IndexDomain::AllIntegers);
        let example = if is_integral { "3, 1..16 or 1..=15" } else { "3, 1/2, 1..16 or 1..=15" };
        let text = self.required(key, example)?;
        let refuse =
            |reason: String| Err(Error::for_key(key, format!("{key} = {} {reason}", quoted(text))));
        let (first, last, is_range) = match text.split_once("..") {
            None if is_integral && split_at_comma(text).is_some() => {
                return refuse("has a comma; write a range as 1..16 or 1..=15".into());
            }
            None => {
                (rational_number(key, text, example)?, rational_number(key, text, example)?, false)
            }
            Some((first, end)) => {
                let (last, is_inclusive) =
                    end.strip_prefix('=').map_or((end, false), |last| (last, true));
                if first.trim().is_empty() || last.trim().is_empty() || last.starts_with('.') {
                    return refuse(
                        "is not a range with two ends; write one as 1..16 or 1..=15".into(),
                    );
                }
                let (first, last) =
                    (rational_number(key, first, example)?, rational_number(key, last, example)?);
                if !first.is_integer() || !last.is_integer() {
                    return refuse(
                        "is a range, so its ends must be integers; give a fraction as a single \
                         value"
                            .into(),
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
            IndexDomain::IntegersFrom(min) if first < to_rational(min) => {
                return refuse(format!("must be {min} or more"));
            }
            IndexDomain::RationalsFrom(min) if first < min => {
                return refuse(format!("must be {min} or more"));
            }
            IndexDomain::RationalsAbove(bound) if first <= bound => {
                let why = if bound == ratio(-1, 2) { ", or the integrals diverge" } else { "" };
                return refuse(format!("must be above {bound}{why}"));
            }
            // Rows are labelled with `i64` values, so both ends must fit one.
            IndexDomain::AllIntegers if first.abs().max(last.abs()) > to_rational(10).pow(18) => {
                return refuse(format!("is past the limit; keep {key} within 10^18"));
            }
            IndexDomain::AllIntegers if &last - &first >= to_rational(max) => {
                return refuse(format!("is past the limit; keep it within {max} values"));
            }
            IndexDomain::AllIntegers => {}
            _ if last > to_rational(max) => {
                return refuse(format!("is past the limit; keep {key} within {max}"));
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

    /// Reads the required formula in x.
    pub fn formula(&mut self, example: &str) -> Result<Formula> {
        let formula =
            Formula::read(self.required(key::EXPRESSION, example)?).map_err(formula_error)?;
        self.record(key::EXPRESSION, &formula.text);
        Ok(formula)
    }

    /// Fails with the cause if a `solve` or an `integral` in the formula is found to have no value
    /// somewhere in one of the finite `intervals`.
    #[cfg_attr(
        not(feature = "special"),
        allow(unused_variables, reason = "there are no such forms")
    )]
    pub fn check_implicit_forms(&self, formula: &Formula, intervals: &[Endpoints]) -> Result<()> {
        #[cfg(feature = "special")]
        for Endpoints { start, end } in intervals {
            formula
                .check_implicit_forms([start.symbolic(), end.symbolic()])
                .map_err(formula_error)?;
        }
        Ok(())
    }

    /// Reads the interval, and refuses an infinite end.
    pub fn finite_interval(&mut self) -> Result<Endpoints> {
        let ends = self.interval()?;
        if ends.start.is_infinite() || ends.end.is_infinite() {
            let message = format!(
                "only `quadrature` and `function` take the interval {ends}; give finite ends"
            );
            return Err(Error::for_key(key::INTERVAL, message));
        }
        Ok(ends)
    }

    /// Reads the interval, written `a,b` with or without brackets. The default is [0, 1].
    pub fn interval(&mut self) -> Result<Endpoints> {
        self.interval_or(Endpoints { start: to_rational(0).into(), end: to_rational(1).into() })
    }

    /// Reads the interval as [`Self::interval`] does, with another default.
    pub fn interval_or(&mut self, default: Endpoints) -> Result<Endpoints> {
        let key = key::INTERVAL;
        let Some(text) = self.text(key) else { return Ok(default) };
        if listed_intervals(text).is_some() {
            let message = "only `minimax` and `bound` take several intervals; give one";
            return Err(Error::for_key(key, message));
        }
        let ends = parse_interval(text)?;
        if ends != default {
            self.record(key, &ends);
        }
        Ok(ends)
    }

    /// Reads the required tolerance.
    pub fn tolerance(&mut self) -> Result<Rational> {
        let (key, example) = (key::TOLERANCE, "1e-6");
        self.positive_number(key, self.required(key, example)?, example)
    }

    /// Reads `text` as the positive value of `key`. An irrational value is rounded down, so a result
    /// that meets the returned tolerance also meets the requested one.
    pub(super) fn positive_number(
        &mut self,
        key: Key,
        text: &str,
        example: &str,
    ) -> Result<Rational> {
        let constant = constant(key, text, example)?;
        if constant.compare(&to_rational(0).into()) != Some(Ordering::Greater) {
            let message = format!("the {key} must be positive, such as {example}");
            return Err(Error::for_key(key, message));
        }
        let value = constant.rational().cloned().or_else(|| rational_just_below(&constant));
        // A plain number has one spelling, so that `0.01` and `1e-2` give the same file.
        match parse::number(text) {
            Ok(number) => self.record(key, rational::scientific(&number)),
            Err(_) => self.record(key, &constant),
        }
        value.ok_or_else(|| {
            let message = format!(
                "the {key} {} can't be evaluated accurately; give a number such as {example}",
                quoted(text)
            );
            Error::for_key(key, message)
        })
    }
}

/// Creates an error for which the request's formula is at fault.
pub(crate) fn formula_error(message: String) -> Error {
    Error::for_key(key::EXPRESSION, message)
}

/// Parses one interval, written `a,b` with or without brackets.
pub(super) fn parse_interval(text: &str) -> Result<Endpoints> {
    let key = key::INTERVAL;
    let refuse =
        |reason| Err(Error::for_key(key, format!("the interval {} {reason}", quoted(text))));
    let without_brackets = || text.strip_prefix(['[', '('])?.strip_suffix([']', ')']);
    let Some((start, end)) = split_at_comma(text).or_else(|| split_at_comma(without_brackets()?))
    else {
        return refuse("must be two numbers separated by a comma, such as 0,4 or -0.5,1/2");
    };
    let read_endpoint = |text: &str| {
        let explain = |reason| Error::for_key(key, format!("in the interval's end, {reason}"));
        Endpoint::read(text).map_err(explain)
    };
    let ends = Endpoints { start: read_endpoint(start)?, end: read_endpoint(end)? };
    if ends.start.compare(&ends.end) != Some(Ordering::Less) {
        return refuse("is empty; put the lower end first");
    }
    Ok(ends)
}

/// Splits the text at the commas that stand outside all parentheses and brackets.
fn split_outside_brackets(text: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    text.split(move |c| {
        depth += i32::from("([".contains(c)) - i32::from(")]".contains(c));
        c == ',' && depth == 0
    })
}

/// Returns the trimmed items of a list, which may have commas of their own inside brackets.
pub(crate) fn split_list(text: &str) -> Vec<&str> {
    split_outside_brackets(text).map_to_vec(str::trim)
}

/// Splits the text at its comma, if exactly one stands outside all parentheses and brackets.
fn split_at_comma(text: &str) -> Option<(&str, &str)> {
    let mut items = split_outside_brackets(text);
    (items.next().zip(items.next())).filter(|_| items.next().is_none())
}

/// Reads a finite real number, which may be written as a formula without variables, such as `2^-15`.
fn constant(key: Key, text: &str, example: &str) -> Result<Endpoint> {
    let with_point = text.trim().replacen(',', ".", 1);
    let reason = if parse::number(text) == Err(ParseNumberError::TooLong) {
        "is too long; keep it within 1,200 digits".to_owned()
    } else if text.contains(',') && parse::number(&with_point).is_ok() {
        format!(
            "has a comma; write a decimal point, as in {with_point}, and leave out thousands \
             separators"
        )
    } else if text.trim().strip_suffix(['e', 'E']).is_some_and(|rest| parse::number(rest).is_ok()) {
        // As a formula this would be a multiple of Euler's number, which is seldom what was meant.
        "has no exponent after its e; add one, or write *e for Euler's number".to_owned()
    } else {
        let not_a_number = format!("is not a number; write `{key}` like {example}");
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
            format!("{text} is not known to be rational; write `{key}` like {example}"),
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
    let ball = constant.ball(*PRECISIONS.iter().find(|&&bits| is_accurate(&constant.ball(bits)))?);
    parse::number(&DecimalBound::lower(ball.abs_lower(), DIGITS).to_string()).ok()
}
