//! The formula language of `series` and `quadrature`.
//!
//! `token` and `syntax` read a formula and know nothing of what can be expanded. `reduce` brings it
//! into the family of `algebra`, and `function` and `weight` take from there what each table needs.

mod algebra;
mod constants;
mod function;
mod reduce;
pub(crate) mod syntax;
mod token;
mod weight;

use std::ops::Range;

pub(crate) use function::{Function, Power};
pub(crate) use weight::Weight;

use crate::error::{Error, Result};
use crate::limits;
use crate::numbers::Rational;
use crate::request::Key;

/// From `start` to a greater `end`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Interval {
    pub start: Rational,
    pub end: Rational,
}

impl Interval {
    pub fn width(&self) -> Rational {
        &self.end - &self.start
    }
}

/// A formula that has been read.
#[derive(Clone, Debug)]
pub(crate) struct Formula {
    /// As typed, on one line and in ASCII. No character of it can end a comment or a quotation.
    pub text: String,
    pub tree: syntax::Node,
}

/// What is wrong with a formula, and where in its text.
#[derive(Debug)]
struct Flaw {
    place: Range<usize>,
    reason: String,
}

impl Flaw {
    fn new(place: &Range<usize>, reason: impl Into<String>) -> Self {
        Self { place: place.clone(), reason: reason.into() }
    }

    /// Shows the part of the text around the place, with carets under it.
    fn into_error(self, text: &str) -> Error {
        let width = |bytes: usize| text[..bytes.min(text.len())].chars().count();
        let (start, end) = (width(self.place.start), width(self.place.end));
        let skipped = start.saturating_sub(30);
        let visible = |c: char| if c.is_control() { '?' } else { c };
        let shown: String = text.chars().skip(skipped).take(76).map(visible).collect();
        let carets = "^".repeat((end - start).clamp(1, 76 - (start - skipped)));
        let indent = " ".repeat(start - skipped);
        Error::about(Key::Expression, format!("{}\n    {shown}\n    {indent}{carets}", self.reason))
    }
}

impl Formula {
    pub fn read(typed: &str) -> Result<Self> {
        if typed.chars().count() > limits::FORMULA_LENGTH {
            let most = limits::FORMULA_LENGTH;
            let message = format!("the formula is longer than {most} characters; shorten it");
            return Err(Error::about(Key::Expression, message));
        }
        let text = token::tidy(typed);
        match token::tokens(&text).and_then(|tokens| syntax::parse(&tokens, text.len())) {
            Ok(tree) => Ok(Self { text, tree }),
            Err(flaw) => Err(flaw.into_error(&text)),
        }
    }

    /// The formula as a function to expand in a series.
    pub fn function(&self, interval: &Interval) -> Result<Function> {
        let function =
            reduce::reduce(&self.tree, interval).and_then(|sum| Function::new(&sum, interval));
        function.map_err(|flaw| flaw.into_error(&self.text))
    }

    /// The formula as the weight of a Gauss rule.
    pub fn weight(&self, interval: &Interval) -> Result<Weight> {
        let weight = |sum| Weight::new(&sum, interval, &self.tree.place);
        reduce::reduce(&self.tree, interval)
            .and_then(weight)
            .map_err(|flaw| flaw.into_error(&self.text))
    }
}
