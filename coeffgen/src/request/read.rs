//! Reading each setting's text.

use std::cmp::Ordering;

use num_traits::Signed;

use super::{Key, Request, Spelled, key};
use crate::axis::Axis;
use crate::error::{Error, Result};
use crate::formula::{End, Ends, Formula};
use crate::limits::{self, Budget};
use crate::numbers::parse::{self, Unreadable};
use crate::numbers::rational::{self, floor};
use crate::numbers::{Rational, ratio, whole};
use crate::text::{listed, quoted};

/// The values that an index may take.
pub(crate) enum Domain {
    /// Integers, from this one.
    Integers(u8),
    /// Integers of either sign. The limit is then on their count.
    Whole,
    /// Any fraction above this.
    Above(Rational),
    /// Any fraction from this.
    From(Rational),
}

/// Reads settings, and keeps each in its one spelling.
pub(crate) struct Reader<'a> {
    request: &'a Request,
    pub budget: Budget,
    pub spelled: Vec<(Key, String)>,
}

impl<'a> Reader<'a> {
    pub fn new(request: &'a Request, budget: Budget) -> Self {
        Self { request, budget, spelled: Vec::new() }
    }

    /// Puts a setting into the command that makes the table again.
    pub fn spell(&mut self, key: Key, value: impl ToString) {
        self.spelled.push((key, value.to_string()));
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
            Error::about(key, format!("{} is no {key}; choose {choices}", quoted(text)))
        };
        self.text(key).map(|text| T::from_spelling(text).ok_or_else(|| unknown(text))).transpose()
    }

    pub fn switch(&mut self, key: Key) -> Result<bool> {
        let is_on = match self.text(key).map(str::to_ascii_lowercase).as_deref() {
            None | Some("false") => false,
            Some("true") => true,
            Some(other) => {
                let message = format!("`{key}` is true or false, not {}", quoted(other));
                return Err(Error::about(key, message));
            }
        };
        if is_on {
            self.spell(key, "");
        }
        Ok(is_on)
    }

    pub fn count(&mut self, key: Key, most: usize, example: &str) -> Result<usize> {
        let text = self.required(key, example)?;
        let value = number(key, text, example)?;
        if !value.is_integer() || !value.is_positive() || value > whole(most) {
            let message =
                format!("`{key}` must be a whole number from 1 to {most}, not {}", quoted(text));
            return Err(Error::about(key, message));
        }
        self.spell(key, &value);
        Ok(floor(&value))
    }

    pub fn axis(&mut self, key: Key, domain: Domain, most: usize) -> Result<Axis> {
        let example = match domain {
            Domain::Integers(_) | Domain::Whole => "3, 1..16 or 1..=15",
            _ => "3, 1/2, 1..16 or 1..=15",
        };
        let text = self.required(key, example)?;
        let refuse =
            |reason: String| Err(Error::about(key, format!("{key} = {} {reason}", quoted(text))));
        let (first, last, is_range) = match text.split_once("..") {
            None => (number(key, text, example)?, number(key, text, example)?, false),
            Some((first, end)) => {
                let (last, is_inclusive) =
                    end.strip_prefix('=').map_or((end, false), |last| (last, true));
                if first.trim().is_empty() || last.trim().is_empty() || last.starts_with('.') {
                    return refuse(
                        "is no range with two ends; write one as 1..16 or 1..=15".into(),
                    );
                }
                let (first, last) = (number(key, first, example)?, number(key, last, example)?);
                if !first.is_integer() || !last.is_integer() {
                    return refuse(
                        "is a range, so its ends must be integers; give a fraction alone".into(),
                    );
                }
                (first, last - whole(u8::from(!is_inclusive)), true)
            }
        };
        match domain {
            _ if last < first => {
                return refuse(
                    "is empty; put the lower end first, and write a..=b to include b".into(),
                );
            }
            Domain::Integers(_) | Domain::Whole if !first.is_integer() => {
                return refuse("must be an integer".into());
            }
            Domain::Integers(least) if first < whole(least) => {
                return refuse(format!("must be {least} or more"));
            }
            Domain::From(least) if first < least => {
                return refuse(format!("must be {least} or more"));
            }
            Domain::Above(bound) if first <= bound => {
                let why = if bound == ratio(-1, 2) { ", or the integrals diverge" } else { "" };
                return refuse(format!("must be above {bound}{why}"));
            }
            Domain::Whole if first.abs().max(last.abs()) > whole(10).pow(18) => {
                return refuse(format!("is past the limit; keep {key} within 10^18"));
            }
            Domain::Whole if &last - &first >= whole(most) => {
                return refuse(format!("is past the limit; keep it within {most} values"));
            }
            Domain::Whole => {}
            _ if last > whole(most) => {
                return refuse(format!("is past the limit; keep {key} within {most}"));
            }
            _ if rational::bits(&first) > limits::INDEX_BITS => {
                return refuse("is too long; keep it within 60 digits".into());
            }
            _ => {}
        }
        let axis = Axis { name: key.name, len: floor(&(last - &first)) + 1, first, is_range };
        self.spell(key, axis.spelling());
        Ok(axis)
    }

    /// The formula in x, which must be given.
    pub fn formula(&mut self, example: &str) -> Result<Formula> {
        let formula =
            Formula::read(self.required(key::EXPRESSION, example)?).map_err(about_formula)?;
        self.spell(key::EXPRESSION, &formula.text);
        Ok(formula)
    }

    /// A finite interval.
    pub fn ends(&mut self) -> Result<Ends> {
        let ends = self.ends_or_infinite()?;
        if ends.start.is_infinite() || ends.end.is_infinite() {
            let message = format!("only `quadrature` takes the interval {ends}; give finite ends");
            return Err(Error::about(key::INTERVAL, message));
        }
        Ok(ends)
    }

    pub fn ends_or_infinite(&mut self) -> Result<Ends> {
        let (key, unit) = (key::INTERVAL, Ends { start: whole(0).into(), end: whole(1).into() });
        let Some(text) = self.text(key) else { return Ok(unit) };
        let refuse =
            |reason| Err(Error::about(key, format!("the interval {} {reason}", quoted(text))));
        let enclosed = || text.strip_prefix(['[', '('])?.strip_suffix([']', ')']);
        let Some((start, end)) = two_parts(text).or_else(|| two_parts(enclosed()?)) else {
            return refuse(
                "must be two numbers with a comma between, and decimal points: 0,4 or -0.5,1/2",
            );
        };
        let end_of = |text: &str| {
            let about = |reason| Error::about(key, format!("in the interval's end, {reason}"));
            End::read(text).map_err(about)
        };
        let ends = Ends { start: end_of(start)?, end: end_of(end)? };
        if ends.start.compare(&ends.end) != Some(Ordering::Less) {
            return refuse("is empty; put the lower end first");
        }
        if ends != unit {
            self.spell(key, &ends);
        }
        Ok(ends)
    }

    pub fn tolerance(&mut self) -> Result<Rational> {
        let (key, example) = (key::TOLERANCE, "1e-6");
        let text = self.required(key, example)?;
        let tolerance = number(key, text, example)?;
        if !tolerance.is_positive() {
            return Err(Error::about(
                key,
                format!("the tolerance must be positive, such as {example}"),
            ));
        }
        self.spell(key, rational::scientific(&tolerance));
        Ok(tolerance)
    }
}

pub(crate) fn about_formula(message: String) -> Error {
    Error::about(key::EXPRESSION, message)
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

fn number(key: Key, text: &str, example: &str) -> Result<Rational> {
    parse::number(text).map_err(|why| {
        let pointed = text.trim().replacen(',', ".", 1);
        let reason = match why {
            Unreadable::TooLong => "is too long; keep it within 1,200 digits".to_owned(),
            _ if text.contains(',') && parse::number(&pointed).is_ok() => {
                format!("has a comma; write a decimal point, as in {pointed}, and no separator of thousands")
            }
            _ => format!("is not a number; `{key}` is written like {example}"),
        };
        Error::about(key, format!("{} {reason}", quoted(text.trim())))
    })
}
